"""Wavenumber imaging and DEXP, against single waves, points and lines."""

import numpy as np
import pytest
from numpy.testing import assert_allclose
from scipy.special import gammainc

import gravstudio as gs
from gravstudio.core.imaging import spreading, wavenumber
from gravstudio.core.imaging.dexp import _extremes
from gravstudio.core.machine import WORKERS
from tests.references import G, rms, window_weights

NORTH, EAST = np.meshgrid(3.0 * np.arange(12), 2.0 * np.arange(20), indexing="ij")
KX = 2 * np.pi * 2 / 40
KY = 2 * np.pi / 36
K = np.hypot(KX, KY)
WAVE = 1e-6 * np.cos(KX * EAST + KY * NORTH + 0.4)
SETTINGS = gs.WavenumberSettings(
    depth=10, layers=5, top=1, bottom=6, order=3, iterations=3, edges="none"
)
FACES = np.linspace(1.5, 11.5, 6)
SHARES = np.diff(gammainc(4, 4 * K * FACES)) * window_weights(np.arange(1, 10, 2), 10, 1, 6)
LEFT = 1 - SHARES.sum()


def grid(**fields):
    return gs.Grid(origin=(7, -4), spacing=(2, 3), fields=fields, height=1.5, crs="EPSG:32633")


def test_a_wave_is_spread_over_the_layers_by_the_incomplete_gamma_function(monkeypatch):
    # Small batches and tasks make every seam between them count.
    monkeypatch.setattr(spreading, "_VALUES_IN_BATCH", 1)
    monkeypatch.setattr(spreading, "_FEWEST_IN_BATCH", 7)
    monkeypatch.setattr(wavenumber, "_NODES_IN_TASK", 2 * WAVE.size)
    image = gs.image_density(grid(gz=WAVE + 1e-5), SETTINGS.replace(regional=25))
    kept = 1 - 0.5 ** ((25 * K / (2 * np.pi)) ** 2)
    field_of_layer = 2 * np.pi * G * -np.diff(np.exp(-K * FACES)) / K
    density = np.multiply.outer(kept * (1 + LEFT + LEFT**2) * SHARES / field_of_layer, WAVE)
    assert_allclose(image.volume["density"], density, atol=1e-5 * density.max())
    assert_allclose(image.residual["gz"], kept * LEFT**3 * WAVE, atol=1e-16)
    assert_allclose(image.background["gz"], 1e-5 + (1 - kept) * WAVE)
    assert_allclose(image.convergence["gz"], kept * rms(WAVE) * LEFT ** np.arange(4))
    assert image.iterations == 3
    volume = image.volume
    assert (volume.origin, volume.spacing, volume.thickness) == ((7, -4), (2, 3), 2)
    assert volume.crs == "EPSG:32633"


def test_components_that_disagree_each_keep_their_difference_from_the_mean():
    image = gs.image_density(
        grid(gz=WAVE, tzz=3 * K * WAVE), SETTINGS.replace(components=("gz", "tzz"), tolerance=0.9)
    )
    assert image.iterations == 1
    left = 2 * LEFT ** np.arange(2)
    assert_allclose(image.convergence["gz"], abs(left - 1) * rms(WAVE))
    assert_allclose(image.convergence["tzz"], (left + 1) * K * rms(WAVE))
    assert_allclose(image.residual["tzz"], (left[-1] + 1) * K * WAVE, atol=1e-16)


def test_every_component_must_meet_the_tolerance_and_there_is_always_one_iteration():
    survey = grid(gz=WAVE, tzz=3 * K * WAVE)
    both = SETTINGS.replace(components=("gz", "tzz"), iterations=9)
    assert gs.image_density(survey, both.replace(tolerance=0.3)).iterations == 9
    assert gs.image_density(survey, both.replace(tolerance=1)).iterations == 1


def test_the_paddings_residual_is_counted_over_the_surveys_own_nodes():
    survey = grid(gz=np.tile(1e-6 * np.cos(np.pi * (np.arange(20) + 0.5) / 10), (12, 1)))
    curve = gs.image_density(survey, SETTINGS.replace(edges="mirror")).convergence["gz"]
    assert curve[0] == pytest.approx(2 * rms(survey["gz"]), rel=0.01)


@pytest.mark.parametrize(
    ("method", "record"),
    [(gs.image_density, gs.WavenumberSettings), (gs.image_dexp, gs.DexpSettings)],
)
def test_damping_dims_the_image_of_a_wave_that_is_seen_askew(method, record):
    survey = grid(tyy=-(KY**2) / K * WAVE)
    settings = record(depth=10, layers=2, edges="none", damping=1e-8)
    plain = method(survey, settings).volume["density"]
    damped = method(survey, settings.replace(damping=1)).volume["density"]
    assert_allclose(damped, (KY / K) ** 4 * plain, atol=1e-5 * plain.max())


def test_gaps_stay_in_their_own_residual_and_shared_ones_in_the_volume():
    gz = WAVE.copy()
    tzz = K * WAVE
    gz[2, 3:5] = np.nan
    tzz[2, 4:6] = np.nan
    settings = gs.ImagingSettings(components=("gz", "tzz"), layers=2)
    image = gs.image_density(grid(gz=gz, tzz=tzz), settings)
    assert (np.isnan(image.residual["tzz"]) == np.isnan(tzz)).all()
    for volume in (image.volume, gs.image_dexp(grid(gz=gz, tzz=tzz), settings).volume):
        assert np.argwhere(np.isnan(volume["density"])).tolist() == [[0, 2, 4], [1, 2, 4]]


@pytest.mark.parametrize("derivative", [1, 2, 3])
def test_dexp_places_and_weighs_a_sphere_and_reads_its_density(derivative):
    sphere = gs.Sphere(easting=43.1, northing=27.1, depth=3.3, radius=2, density=-800)
    easting = 3 + np.arange(80)
    northing = -9 + 1.2 * np.arange(64)[:, None]
    gz = gs.exact_fields([sphere], easting=easting, northing=northing, height=0.7)["gz"]
    survey = gs.Grid(origin=(3, -9), spacing=(1, 1.2), fields={"gz": gz}, height=0.7)
    found = gs.image_dexp(survey, gs.DexpSettings(depth=7, layers=14, derivative=derivative))
    point = found.points[0]
    assert_allclose([point.easting, point.northing, point.depth], [43.1, 27.1, 3.3], atol=0.06)
    assert point.mass == pytest.approx(-800 * 4 / 3 * np.pi * 8, rel=0.03)
    assert found.volume["density"].min() == pytest.approx(-800, rel=0.04)
    assert found.volume.thickness == 0.5


def test_dexp_weighs_a_pipe_by_the_metre_and_nothing_between_a_pipe_and_a_point():
    east = np.arange(256) - 128
    gz = np.tile(2 * G * 900 * np.pi * 2**2 * 4 / (east**2 + 4**2), (4, 1))
    survey = gs.Grid(origin=(-128, 0), spacing=(1, 1), fields={"gz": gz})
    settings = gs.DexpSettings(depth=8, layers=16, index=1, derivative=2, edges="none")
    found = gs.image_dexp(survey, settings)
    assert found.points[0].depth == pytest.approx(4, abs=0.02)
    assert found.points[0].mass == pytest.approx(900 * np.pi * 2**2, rel=0.01)
    assert found.volume["density"].max() == pytest.approx(900, rel=0.01)
    assert np.isnan(gs.image_dexp(survey, settings.replace(index=1.5)).points[0].mass)


def test_without_an_extreme_the_image_is_sized_for_a_sheet_at_its_last_layer():
    settings = gs.DexpSettings(depth=10, layers=2, index=0, derivative=0, edges="none")
    found = gs.image_dexp(grid(gz=WAVE), settings)
    heights = np.array([4.0, 9.0])
    gain = np.exp(-K * heights) * (heights / 9) ** 0.25 * np.sqrt(2) / (2 * np.pi * G * 9 / 2)
    density = found.volume["density"]
    assert not found.points
    assert_allclose(
        density - density.mean(axis=(1, 2), keepdims=True), np.multiply.outer(gain, WAVE), atol=1e-3
    )


def test_an_extreme_is_placed_at_the_top_of_a_paraboloid():
    layer, row, column = np.indices((5, 6, 7))
    values = 100 - (layer - 2.3) ** 2 - 2 * (row - 2.6) ** 2 - 3 * (column - 3.2) ** 2
    assert_allclose(_extremes(-values, np.full((6, 7), False)), [[2.3, 2.6, 3.2, -100]])


def test_extremes_that_are_faint_on_a_side_or_under_a_gap_are_dropped():
    values = np.zeros((3, 7, 15))
    values[1, 1, 1:12:2] = [8.1, 7.9, -50, 60, 100, 20]
    values[0, 4, 2] = values[2, 4, 4] = values[1, 6, 6] = values[1, 4, 14] = values[1, 4, 0] = 90
    values[1, 5, 11] = 10
    missing = np.full((7, 15), False)
    missing[1, 7] = True
    assert [each.value for each in _extremes(values, missing)] == [100, -50, 20, 10, 8.1]


def test_only_the_thirty_strongest_extremes_are_kept():
    values = np.zeros((3, 3, 81))
    values[1, 1, 1::2] = np.arange(61, 101)
    found = _extremes(values, np.full((3, 81), False))
    assert [each.value for each in found] == list(range(100, 70, -1))


@pytest.mark.parametrize(("method", "size"), [(gs.image_density, 0.8), (gs.image_dexp, 2.2)])
def test_an_image_too_big_for_memory_is_refused_with_its_size(monkeypatch, method, size):
    monkeypatch.setattr("psutil.virtual_memory", lambda: type("Memory", (), {"available": 2e8}))
    with pytest.raises(gs.LimitError, match=f"1000 layers needs about {size} GB"):
        method(grid(gz=np.zeros((320, 500))), gs.ImagingSettings(layers=1000, edges="none"))


def test_an_images_memory_counts_its_cells_and_each_threads_padded_spectra(monkeypatch):
    sizes = []
    monkeypatch.setattr(wavenumber, "require_memory_for_image", lambda size, _: sizes.append(size))
    gs.image_density(grid(gz=WAVE), SETTINGS.replace(edges="mirror"))
    assert sizes == [5 * 5 * WAVE.size + 8 * (6 + 2 * WORKERS) * 4 * WAVE.size]
