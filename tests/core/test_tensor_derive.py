"""Deriving the tensor, against single waves and point masses."""

import numpy as np
import pytest
from numpy.testing import assert_allclose

import gravstudio as gs
from gravstudio.core.fourier import Frame
from gravstudio.core.progress import silent
from gravstudio.core.tensor.derive import with_uv
from gravstudio.core.tensor.levels import pull_of_copies
from gravstudio.core.tensor.recover import default_components, gz_spectrum, transform_all
from tests.references import E

NORTH, EAST = np.meshgrid(3.0 * np.arange(12), 2.0 * np.arange(20), indexing="ij")
KX = 2 * np.pi * 3 / 40
KY = 2 * np.pi / 36
K = np.hypot(KX, KY)
COSINE = 1e-6 * np.cos(KX * EAST + KY * NORTH + 0.4)
SINE = 1e-6 * np.sin(KX * EAST + KY * NORTH + 0.4)
# The derivatives of the potential cos(kx x + ky y) exp(k z) / k.
WAVE = {
    "gx": -KX / K * SINE,
    "gy": -KY / K * SINE,
    "gz": COSINE,
    "txx": -(KX**2) / K * COSINE,
    "txy": -KX * KY / K * COSINE,
    "txz": -KX * SINE,
    "tyy": -(KY**2) / K * COSINE,
    "tyz": -KY * SINE,
    "tzz": K * COSINE,
}
UV = (WAVE["tyy"] - WAVE["txx"]) / 2


def grid(**fields):
    return gs.Grid(origin=(0, 0), spacing=(2, 3), fields=fields, height=1.5)


def periodic(survey, **settings):
    return gs.derive_tensor(survey, gs.TensorSettings(edges="none", **settings))


def passed(wavelength):
    return 0.5 ** ((wavelength * K / (2 * np.pi)) ** 2)


@pytest.mark.parametrize(
    ("settings", "gain", "height"),
    [
        ({}, 1, 1.5),
        ({"continuation": 2}, np.exp(-2 * K), 3.5),
        ({"continuation": -1, "most_gain": 1e6}, np.exp(K), 0.5),
        ({"continuation": -2, "most_gain": 1e6}, np.exp(2 * K), 0),
        ({"shortest": 2 * np.pi / K}, 0.5, 1.5),
        ({"longest": 20}, 1 - passed(20), 1.5),
        ({"longest": 20, "shortest": 5}, (1 - passed(20)) * passed(5), 1.5),
    ],
)
def test_a_wave_gives_its_potentials_derivatives_times_the_filters_gain(settings, gain, height):
    derived = periodic(grid(gz=COSINE), **settings)
    assert derived.height == height
    for name, expected in WAVE.items():
        assert_allclose(derived[name] - derived[name].mean(), gain * expected, atol=1e-15)


def test_downward_continuation_keeps_the_mean_and_peaks_at_about_the_most_gain():
    gain = gs.TensorSettings(continuation=-3, most_gain=50).gain(np.linspace(0, 5, 2000))
    assert gain[0] == 1
    assert gain.max() == pytest.approx(50, rel=0.011)


def test_a_regional_plane_survives_continuation_but_not_a_longest_wave():
    plane = 1e-5 + 3 * E * EAST - 7 * E * NORTH
    continued = gs.derive_tensor(grid(gz=plane), gs.TensorSettings(continuation=4))
    assert_allclose(continued["gz"], plane)
    assert_allclose(continued["txz"], 3 * E)
    assert_allclose(continued["tyz"], -7 * E)
    filtered = gs.derive_tensor(grid(gz=plane), gs.TensorSettings(longest=30))
    assert_allclose([filtered["gz"], filtered["txz"]], 0, atol=1e-18)


@pytest.mark.parametrize(
    ("measured", "levels"),
    [
        ({"tzz": 4}, {"txx": -2, "tyy": -2, "tzz": 4}),
        ({"tuv": 3, "txy": 5, "gx": 900, "gy": 0}, {"txx": -3, "tyy": 3, "txy": 5, "gx": 900}),
        ({"txx": 1, "tzz": 4}, {"txx": 1, "tyy": -5, "tzz": 4}),
        ({"tyy": 1, "tuv": 3, "tzz": 4}, {"txx": -5, "tyy": 1, "tzz": 4}),
        ({"txz": 2, "tyz": -6}, {"txz": 2, "tyz": -6}),
    ],
)
def test_measured_levels_return_and_leave_the_trace_zero(measured, levels):
    wave = {**WAVE, "tuv": UV}
    derived = periodic(grid(**{name: wave[name] + E * measured[name] for name in measured}))
    for name in WAVE.keys() - {"gz"}:
        assert_allclose(derived[name], WAVE[name] + E * levels.get(name, 0), atol=1e-15)


def test_the_levels_of_txz_and_tyz_are_the_slopes_of_gz():
    flat = np.ones(EAST.shape)
    gz = gs.derive_tensor(grid(txz=2 * E * flat, tyz=-6 * E * flat))["gz"]
    assert_allclose(gz, 2 * E * (EAST - EAST.mean()) - 6 * E * (NORTH - NORTH.mean()), atol=1e-20)


def test_continued_gradients_are_not_pulled_back_to_the_measured_level():
    derived = periodic(grid(tzz=WAVE["tzz"] + 4 * E), continuation=1)
    assert_allclose(derived["tzz"], np.exp(-K) * WAVE["tzz"], atol=1e-15)


def test_gz_and_a_gradient_weigh_the_same_and_gz_keeps_its_level():
    survey = grid(gz=COSINE + 1e-4, tzz=3 * WAVE["tzz"])
    assert default_components(survey) == ("gz",)
    assert_allclose(periodic(survey, components=("gz", "tzz"))["gz"], 2 * COSINE + 1e-4)


def test_damping_shrinks_a_wave_by_how_blind_the_component_is_to_it():
    frame = Frame(grid(tyz=WAVE["tyz"]), "none")
    spectrum = gz_spectrum(frame, transform_all(frame, ("tyz",), silent), damping=0.2)
    seen = (KY / K) ** 2
    expected = seen / (seen + 0.2 * (1 - seen)) * COSINE
    assert_allclose(frame.inverse(spectrum.values), expected, atol=1e-15)


def test_only_nodes_that_every_component_lacks_stay_gaps():
    txz = WAVE["txz"].copy()
    tyz = WAVE["tyz"].copy()
    txz[2, 3:5] = np.nan
    tyz[2, 4:6] = np.nan
    for values in gs.derive_tensor(grid(txz=txz, tyz=tyz)).fields.values():
        assert np.argwhere(np.isnan(values)).tolist() == [[2, 4]]


def test_the_pull_of_small_copies_is_that_of_a_lattice_of_points():
    east, north = np.meshgrid(10.0 * np.arange(-48, 49), 16.0 * np.arange(-30, 31))
    distance = np.hypot(east, north)
    distance[30, 48] = np.inf
    g_times_mass = 10 * 16 / (2 * np.pi)
    txx = g_times_mass * (3 * east**2 / distance**5 - 1 / distance**3).sum()
    tyy = g_times_mass * (3 * north**2 / distance**5 - 1 / distance**3).sum()
    assert pull_of_copies((0.02, 0.05), (10, 16)) == pytest.approx((txx, tyy), rel=1e-3)


def test_the_pull_of_large_copies_is_that_of_thin_sheets():
    nodes, weights = np.polynomial.legendre.leggauss(4)
    centre_east, centre_north = np.meshgrid(10.0 * np.arange(-48, 49), 16.0 * np.arange(-30, 31))
    copies = np.hypot(centre_east, centre_north) > 0
    east = centre_east[copies, None, None] + 2 * nodes
    north = centre_north[copies, None, None] + 3.5 * nodes[:, None]
    masses = 10 * 16 / (2 * np.pi) * np.outer(weights, weights) / 4
    txx = (masses * (2 * east**2 - north**2) / np.hypot(east, north) ** 5).sum()
    tyy = (masses * (2 * north**2 - east**2) / np.hypot(east, north) ** 5).sum()
    assert pull_of_copies((4, 7), (10, 16)) == pytest.approx((txx, tyy), rel=1e-3)


@pytest.mark.parametrize(("edges", "within"), [("smooth", 0.04), ("ramp", 0.07)])
def test_the_diagonal_has_the_right_mean_on_a_long_grid(edges, within):
    sphere = gs.Sphere(easting=50, northing=22, depth=3, radius=1)
    exact = gs.exact_fields([sphere], easting=np.arange(96), northing=0.8 * np.arange(60)[:, None])
    survey = gs.Grid(origin=(0, 0), spacing=(1, 0.8), fields={"gz": exact["gz"]})
    derived = gs.derive_tensor(survey, gs.TensorSettings(edges=edges))
    for name in ("txx", "tyy"):
        error = (derived[name] - exact[name])[15:45, 30:70].mean()
        assert abs(error) < within * exact["tzz"].mean()


@pytest.mark.parametrize("values", [{"components": ()}, {"shortest": 5, "longest": 5}])
def test_settings_that_leave_nothing_are_refused(values):
    with pytest.raises(gs.SettingError) as refusal:
        gs.TensorSettings(**values)
    assert refusal.value.settings == tuple(values)


def test_a_grid_without_gravity_is_refused():
    with pytest.raises(gs.DataError, match="neither gravity"):
        gs.derive_tensor(grid(density=COSINE))


def test_uv_is_half_of_tyy_less_txx():
    assert with_uv({"txx": 3, "tyy": 11}) == {"txx": 3, "tyy": 11, "tuv": 4}


def test_swapping_east_and_north_swaps_the_components():
    gz = 1e-6 * np.exp(-((EAST - 17) ** 2 + (NORTH - 20) ** 2) / 40)
    settings = gs.TensorSettings(edges="ramp")
    plain = gs.derive_tensor(grid(gz=gz), settings)
    swapped = gs.derive_tensor(
        gs.Grid(origin=(0, 0), spacing=(3, 2), fields={"gz": gz.T}), settings
    )
    for name, other in (("txx", "tyy"), ("tyy", "txx"), ("txz", "tyz"), ("gx", "gy")):
        assert_allclose(swapped[other].T, plain[name], atol=1e-9 * plain[name].max())
