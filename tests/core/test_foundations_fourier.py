from types import SimpleNamespace

import numpy as np
import psutil
import pytest
from numpy.testing import assert_allclose, assert_array_equal

from gravstudio import Grid, LimitError
from gravstudio.core.edges import Plane, border_level, border_plane, extend, margins
from gravstudio.core.fourier import Frame, Wavenumbers, from_gz, padded_grid

SPACING = (3.0, 5.0)
SHAPES = [(6, 8), (7, 9), (6, 9), (7, 8)]


def grid_with(**fields):
    return Grid(origin=(100, -50), spacing=SPACING, fields=fields, height=2)


def noise(shape):
    return np.random.default_rng(0).normal(size=shape)


def tilted(shape):
    """A plane that is 7 at the grid's centre, and rises 0.2 a metre east and -0.3 north."""
    north, east = np.indices(shape) * np.array([5.0, 3.0])[:, None, None]
    return 7 + 0.2 * (east - east.mean()) - 0.3 * (north - north.mean())


def test_a_plane_is_evaluated_about_the_grids_centre():
    assert_allclose(Plane(7, 0.2, -0.3).on((4, 7), SPACING), tilted((4, 7)))
    assert not Plane().on((4, 7), SPACING).any()


@pytest.mark.parametrize("shape", [(9, 12), (40, 67)])
def test_the_border_plane_ignores_an_anomaly_that_the_border_cuts(shape):
    values = tilted(shape)
    values[:2, 3:5] += 1000
    plane = border_plane(values, SPACING)
    assert (plane.level, plane.east, plane.north) == pytest.approx((7, 0.2, -0.3))


def test_the_border_plane_is_made_of_medians_over_a_sixteenth_of_each_side():
    def slope(values, baseline):
        rows, columns = values.shape
        starts = [(row, column) for row in (0, rows - 1) for column in range(columns - baseline)]
        starts += [(row, column) for row in range(rows) for column in (0, columns - 1 - baseline)]
        rises = [values[row, column + baseline] - values[row, column] for row, column in starts]
        return np.median(rises) / baseline

    values = noise((20, 48))
    plane = border_plane(values, SPACING)
    assert plane.east == pytest.approx(slope(values, 3) / 3.0)
    assert plane.north == pytest.approx(slope(values.T, 1) / 5.0)
    assert border_level(values - plane.on(values.shape, SPACING)) == pytest.approx(0, abs=1e-12)


def test_the_border_level_is_the_median_of_all_four_sides():
    values = noise((5, 8))
    assert border_level(values) == np.median([*values[0], *values[4], *values[:, 0], *values[:, 7]])


def test_margins_double_a_grid_and_round_it_up_to_a_fast_size():
    assert margins((37, 64), "smooth") == ((19, 19), (32, 32))  # 75 and 128
    assert margins((2, 9), "ramp") == ((8, 8), (8, 8))  # 18 and 25
    assert margins((37, 4), "mirror") == ((18, 19), (2, 2))
    assert margins((37, 4), "none") == ((0, 0), (0, 0))


def test_the_simple_treatments_ramp_repeat_and_mirror():
    values = np.array([[8.0, 16.0], [1.0, 2.0]])
    assert_allclose(extend(values, "ramp")[8], [*range(9), *range(16, -1, -2)])
    assert_array_equal(extend(values, "repeat")[0], np.repeat([8, 16], 9))
    assert_array_equal(extend(np.arange(8.0).reshape(2, 4), "mirror")[0], [1, 0, 0, 1, 2, 3, 3, 2])
    assert_array_equal(extend(values, "none"), values)


def continued_slowly(edge, inner, count):
    """Carry each cosine wave of the slope outwards by itself, and taper the sum."""
    fade = min(24, count / 2)
    distance = np.arange(1, count + 1)[:, None]
    lines = np.tile(edge, (count, 1))
    for number in range(len(edge)):
        wavenumber = np.pi * number / len(edge)
        wave = np.cos(wavenumber * (np.arange(len(edge)) + 0.5))
        slope = wave * ((edge - inner) @ wave) / (wave @ wave)
        rate = 1 / fade + wavenumber
        lines += slope * (1 - np.exp(-rate * distance)) / rate
    return lines * np.cos(np.pi / 2 * distance / (count + 1)) ** 2


@pytest.mark.parametrize("shape", [(5, 11), (3, 800)])
def test_a_smooth_edge_continues_each_wave_of_the_slope_and_tapers(shape):
    values = noise(shape)
    (south, north), (west, east) = margins(shape, "smooth")
    to_west = continued_slowly(values[:, 0], values[:, 1], west)[::-1]
    to_east = continued_slowly(values[:, -1], values[:, -2], east)
    wide = np.hstack([to_west.T, values, to_east.T])
    to_south = continued_slowly(wide[0], wide[1], south)[::-1]
    to_north = continued_slowly(wide[-1], wide[-2], north)
    assert_allclose(extend(values, "smooth"), np.vstack([to_south, wide, to_north]), atol=1e-7)


def test_each_component_of_a_wave_is_a_derivative_of_its_potential():
    # The potential is cos(phase) exp(k z) / k, with z down.
    kx = 2 * np.pi * 2 / (10 * 3.0)
    ky = -2 * np.pi / (7 * 5.0)
    k = np.hypot(kx, ky)
    phase = kx * 3.0 * np.arange(10) + ky * 5.0 * np.arange(7)[:, None] + 0.4
    expected = {
        "gx": -kx / k * np.sin(phase),
        "gy": -ky / k * np.sin(phase),
        "gz": np.cos(phase),
        "txx": -kx * kx / k * np.cos(phase),
        "txy": -kx * ky / k * np.cos(phase),
        "tyy": -ky * ky / k * np.cos(phase),
        "txz": -kx * np.sin(phase),
        "tyz": -ky * np.sin(phase),
        "tzz": k * np.cos(phase),
    }
    expected["tuv"] = (expected["tyy"] - expected["txx"]) / 2
    frame = Frame(grid_with(gz=np.cos(phase)), "none")
    spectrum = np.fft.rfft2(np.cos(phase))
    for name, values in expected.items():
        assert_allclose(frame.inverse(spectrum * frame.operator(name)), values, atol=1e-12)
        factor = from_gz(name, frame.kx, frame.ky, frame.k)
        assert_allclose(frame.inverse(spectrum * factor), values, atol=1e-12)
        assert name == "gz" or factor[0, 0] == 0


@pytest.mark.parametrize("shape", SHAPES)
def test_odd_operators_pass_over_nyquist_waves_and_only_those(shape):
    waves = Wavenumbers(shape, SPACING)
    east_nyquist = np.isclose(np.abs(waves.kx), np.pi / 3.0)
    north_nyquist = np.isclose(np.abs(waves.ky), np.pi / 5.0)
    dropped = {
        "gx": east_nyquist,
        "txz": east_nyquist,
        "gy": north_nyquist,
        "tyz": north_nyquist,
        "txy": east_nyquist | north_nyquist,
    }
    for name in (*dropped, "txx", "tyy", "tzz", "tuv"):
        plain = from_gz(name, waves.kx, waves.ky, waves.k)
        assert_array_equal(waves.operator(name), np.where(dropped.get(name, False), 0, plain))


@pytest.mark.parametrize("shape", SHAPES)
def test_a_quadrant_unfolds_to_the_half_plane_and_folds_from_the_whole(shape):
    waves = Wavenumbers(shape, SPACING)
    assert_array_equal(waves.unfolded(waves.quadrant), waves.k)
    assert_allclose(waves.inverse_k * waves.k, np.where(waves.k > 0, 1, 0))
    assert waves.inverse_k[0, 0] == 0

    rows, columns = shape
    whole = np.abs(np.fft.fft2(noise(shape))) ** 2
    expected = np.zeros(waves.quadrant.shape)
    for (row, column), power in np.ndenumerate(whole):
        expected[min(row, rows - row), min(column, columns - column)] += power
    assert_allclose(waves.folded(whole[:, : columns // 2 + 1]), expected)


@pytest.mark.parametrize("edges", ["smooth", "ramp", "repeat", "mirror", "none"])
@pytest.mark.parametrize("field", ["gz", "txz"])
def test_a_field_comes_back_from_its_spectrum_and_its_plane(edges, field):
    values = tilted((7, 22)) + noise((7, 22))
    frame = Frame(grid_with(**{field: values}), edges)
    spectrum = frame.transform(field)
    assert_allclose(frame.inverse(spectrum.values) + spectrum.plane.on((7, 22), SPACING), values)


def test_only_extended_gz_loses_its_slope_and_a_gradient_is_ramped():
    values = tilted((6, 9))
    grid = grid_with(gz=values, tzz=values)
    padded, plane = Frame(grid, "smooth").pad("gz")
    assert_allclose(padded, 0, atol=1e-9)
    assert plane.east == pytest.approx(0.2)
    padded, _ = Frame(grid, "none").pad("gz")
    assert_allclose(padded, values - 7)
    for edges, used in (("smooth", "ramp"), ("mirror", "mirror")):
        padded, _ = Frame(grid, edges).pad("tzz")
        assert_allclose(padded, extend(values - 7, used), atol=1e-12)


def test_gz_is_extended_smoothly_when_that_is_asked_for():
    values = noise((6, 9))
    padded, plane = Frame(grid_with(gz=values), "smooth").pad("gz")
    assert_allclose(padded, extend(values - plane.on((6, 9), SPACING), "smooth"))


def test_the_padded_grid_keeps_each_node_in_its_place_and_has_no_gaps():
    values = np.zeros((7, 23))
    values[2, 5] = 1
    values[4, 15] = np.nan
    padded = padded_grid(grid_with(gz=values), "gz", "ramp")
    assert padded.sample("gz", 115, -40) == pytest.approx(1)
    assert np.isfinite(padded["gz"]).all()
    assert padded.height == 2


def test_a_node_is_missing_only_where_every_field_is():
    nan = np.nan
    grid = grid_with(txz=np.array([[nan, nan], [1, 1]]), tyz=np.array([[nan, 1], [nan, 1]]))
    assert_array_equal(Frame(grid, "none").missing(("txz", "tyz")), [[True, False], [False, False]])


def test_a_frames_memory_is_eight_bytes_a_node(monkeypatch):
    monkeypatch.setattr(psutil, "virtual_memory", lambda: SimpleNamespace(available=1e9))
    frame = Frame(grid_with(gz=np.zeros((10, 50))), "mirror")
    with pytest.raises(LimitError, match=r"The tensor needs about 28\.0 GB"):
        frame.require_memory("The tensor", spectra=1e6, grids=3e6)
