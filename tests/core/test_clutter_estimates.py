"""Statistics estimated from data, against slow and obvious versions."""

from itertools import combinations, pairwise

import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_array_equal

from gravstudio import ClutterModel, DataError, Grid, Patch, Sensor, generate_clutter
from gravstudio.core.clutter.estimates import estimate_spectrum, grid_structure, point_structure
from gravstudio.core.clutter.expectation import Expectation
from gravstudio.core.clutter.periodogram import Curvature, Periodogram, Slopes, flattest_periodogram
from gravstudio.core.clutter.rings import Rings, taper
from gravstudio.core.fourier import Wavenumbers
from gravstudio.core.progress import silent
from tests.references import G

SPACING = (0.5, 0.8)


def noise(shape):
    return np.random.default_rng(0).standard_normal(shape)


def grid_of(values):
    return Grid(origin=(3, 4), spacing=SPACING, fields={"gz": values})


def wavenumbers(shape):
    """Those of a full transform, east and north."""
    rows, columns = shape
    kx = 2 * np.pi * np.fft.fftfreq(columns, 0.5)
    ky = 2 * np.pi * np.fft.fftfreq(rows, 0.8)
    return np.meshgrid(kx, ky)


def ring_means(values):
    """Average over rings of whole cycles up to 8, and then over rings that grow by 12 %."""
    rows, columns = values.shape
    cycles = np.hypot(*wavenumbers(values.shape)) * min(0.8 * rows, 0.5 * columns) / (2 * np.pi)
    edges = [*np.arange(0.5, 8), *(8 * np.exp(0.113 * np.arange(0.5, 30)))]
    ring = np.digitize(cycles, edges)
    return np.array([values[ring == each].mean() for each in np.unique(ring)])


def test_a_taper_falls_as_a_cosine_over_its_share_of_each_side():
    rise = np.sin(np.radians([22.5, 67.5])) ** 2
    north = [*rise, 1, 1, 1, 1, *rise[::-1]]
    assert_allclose(taper((8, 4), share=0.5), np.outer(north, [0.5, 1, 1, 0.5]))


@pytest.mark.parametrize("shape", [(30, 41), (21, 50)])
def test_rings_average_over_the_whole_plane(shape):
    rings = Rings(shape, SPACING)
    values = noise(shape)
    assert rings.counts.sum() == values.size
    assert_allclose(rings.wavenumber, ring_means(np.hypot(*wavenumbers(shape))))
    assert_allclose(rings.periodogram(values), ring_means(np.abs(np.fft.fft2(values)) ** 2))


def test_a_spectrum_integrates_to_the_variance_under_hanns_window():
    values = 40 + noise((20, 31))
    values[4:9, 7:12] = np.nan
    north = np.sin(np.pi * np.arange(0.5, 20) / 20) ** 2
    east = np.sin(np.pi * np.arange(0.5, 31) / 31) ** 2
    known = ~np.isnan(values)
    variance = np.cov(values[known], aweights=np.outer(north, east)[known] ** 2, ddof=0)

    spectrum, areas = estimate_spectrum(grid_of(values), "gz")
    assert spectrum.values @ areas == pytest.approx(variance, rel=1e-12)
    assert areas.sum() == pytest.approx(1 / (0.5 * 0.8))
    assert_allclose(spectrum.at, ring_means(np.hypot(*wavenumbers(values.shape))))


def test_a_grids_structure_is_taken_along_rows_and_columns_out_to_half_its_size():
    values = noise((4, 7))
    values[1, 2] = np.nan
    differences = {
        0.5: values[:, 1:] - values[:, :-1],
        0.8: values[1:] - values[:-1],
        1.0: values[:, 2:] - values[:, :-2],
        1.5: values[:, 3:] - values[:, :-3],
        1.6: values[2:] - values[:-2],
    }
    found = grid_structure(grid_of(values), "gz")
    assert_allclose(found.at, list(differences))
    assert_allclose(found.values, [np.nanmean(each**2) for each in differences.values()])


def test_rows_and_columns_are_pooled_at_the_same_lag_and_empty_lags_are_left_out():
    values = np.array([[0, 1, np.nan, np.nan], [3, 6, np.nan, np.nan]])
    found = grid_structure(Grid(origin=(0, 0), spacing=(2, 2), fields={"gz": values}), "gz")
    assert_array_equal(found.at, [2])
    assert_array_equal(found.values, [(1 + 9 + 9 + 25) / 4])


def test_the_structure_of_stations_is_the_mean_over_pairs_in_each_bin():
    points = np.random.default_rng(1).uniform(0, (30, 10), (40, 2))
    points[1] = points[0]
    values = 9 + noise(40)
    pairs = list(combinations(range(40), 2))
    lags = np.array([np.linalg.norm(points[a] - points[b]) for a, b in pairs])
    squares = np.array([(values[a] - values[b]) ** 2 for a, b in pairs])
    edges = lags[lags > 0].min() * np.exp(0.3 * np.arange(30))
    near = lags <= 0.6 * lags.max()
    bins = [near & (low <= lags) & (lags < high) for low, high in pairwise(edges)]
    full = [members for members in bins if members.sum() >= 5]

    found = point_structure(points, values)
    assert_allclose(found.at, [lags[members].mean() for members in full])
    assert_allclose(found.values, [squares[members].mean() for members in full])


def test_a_bin_needs_five_pairs():
    line = np.arange(6.0)
    found = point_structure(line[:, None], 3 * line)
    assert_array_equal([found.at, found.values], [[1], [9]])
    assert point_structure(line[:2, None], line[:2]).at.size == 0


@pytest.mark.parametrize("differences", [Slopes(), Curvature(), Curvature(passes=2, boost=0.5)])
def test_the_gain_of_differences_is_what_they_do_to_a_wave(differences):
    waves = Wavenumbers((12, 15), SPACING)
    phase = waves.kx[0, 2] * 0.5 * np.arange(15) + waves.ky[3, 0] * 0.8 * np.arange(12)[:, None]
    power = np.sum(np.abs(differences.apply(np.exp(1j * phase))) ** 2, axis=0)
    assert_allclose(power, differences.gain(waves)[3, 2])


def test_a_periodogram_is_that_of_the_tapered_laplacian_with_the_laplacian_undone():
    values = noise((14, 20))
    values[5, 6] = np.nan
    neighbours = values[:-2, 1:-1] + values[2:, 1:-1] + values[1:-1, :-2] + values[1:-1, 2:]
    laplacian = 4 * values[1:-1, 1:-1] - neighbours
    window = np.where(np.isnan(laplacian), 0, taper((12, 18), 0.6))
    laplacian = np.nan_to_num(laplacian)
    power = np.abs(np.fft.fft2(window * (laplacian - np.average(laplacian, weights=window)))) ** 2
    kx, ky = wavenumbers(power.shape)
    gain = (4 - 2 * np.cos(0.5 * kx) - 2 * np.cos(0.8 * ky)) ** 2
    gain[0, 0] = np.inf

    periodogram = Periodogram(values, SPACING, Curvature(), taper_share=0.6)
    assert_allclose(periodogram.flattened_power(values), ring_means(power), atol=1e-20)
    assert_allclose(periodogram.power(values), ring_means(power / gain))


def test_a_periodogram_does_not_see_a_plane():
    values = noise((14, 20))
    plane = 50 + 3 * np.arange(20) - 7 * np.arange(14)[:, None]
    periodogram = Periodogram(values, SPACING, Slopes())
    assert_allclose(periodogram.power(values + plane), periodogram.power(values))


def test_a_periodogram_is_cropped_to_a_fast_transform():
    assert Periodogram(noise((27, 14)), SPACING, Slopes()).window.shape == (25, 12)


def test_a_periodogram_needs_fifty_differences():
    values = noise((6, 11))
    assert Periodogram(values, SPACING, Slopes()).window.size == 50
    values[-1, -1] = np.nan
    with pytest.raises(DataError, match="too few neighbouring values"):
        Periodogram(values, SPACING, Slopes())


def test_a_flat_spectrum_gets_gentle_differences_and_little_taper():
    periodogram = flattest_periodogram(noise((41, 41)).cumsum(0).cumsum(1), SPACING, silent)
    assert periodogram.window[10:-10, 10:-10].min() == 1
    assert flattest_periodogram(noise((41, 41)), SPACING, silent).differences == Slopes()


def test_a_steep_spectrum_is_boosted_only_on_a_large_grid_without_gaps():
    values = np.array(generate_clutter(ClutterModel(), Sensor(height=0.6), Patch(size=64))["tzz"])
    assert flattest_periodogram(values, (1, 1), silent).differences.passes > 0
    assert flattest_periodogram(values[1:], (1, 1), silent).differences == Curvature()
    values[0, 0] = np.nan
    assert flattest_periodogram(values, (1, 1), silent).differences == Curvature()


# Low sensors also feel waves beyond the nine bands, which are only nearly white.
@pytest.mark.parametrize(
    ("height", "differences", "rtol"),
    [(0.6, Curvature(), 3e-3), (0.3, Slopes(), 1e-2), (0.03, Slopes(), 1e-2)],
)
def test_the_expected_periodogram_follows_from_the_nodes_covariance(height, differences, rtol):
    shape = (13, 17)
    gaps = np.zeros(shape)
    gaps[4, 9:11] = np.nan
    northing, easting = np.meshgrid(0.8 * np.arange(13), 0.5 * np.arange(17), indexing="ij")
    nodes = (easting + 1j * northing).ravel()
    squared = np.abs(nodes[:, None] - nodes) ** 2
    heights = 2 * height
    # Ridley's equation 11, and white noise.
    clutter = np.pi * (G * 300) ** 2 * (2 * heights**2 - squared) / (heights**2 + squared) ** 2.5
    deviation = 0.2 * np.sqrt(clutter[0, 0])
    factor = np.linalg.cholesky(clutter + deviation**2 * np.eye(len(nodes)))

    # A periodogram is quadratic, so its mean is its sum over the columns of any such factor.
    periodogram = Periodogram(gaps, SPACING, differences, taper_share=0.7)
    mean = sum(periodogram.power(column.reshape(shape)) for column in factor.T)
    used = np.arange(len(mean)) >= 3
    expectation = Expectation(periodogram, used, silent)
    model = ClutterModel(model="delta", amplitude=300, cover=height / 4)
    sensor = Sensor(height=0.75 * height, noise=deviation)
    assert_allclose(expectation.of(model, sensor), mean[used], rtol=rtol)
    assert_allclose(
        expectation.by_wavenumber(model, sensor).sum(axis=1),
        expectation.of(model, sensor.replace(noise=0)),
    )
