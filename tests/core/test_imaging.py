import numpy as np
import pytest

from gravstudio import GravstudioError, ImagingSettings, Scene, Sphere, image_density, simulate
from gravstudio.core.forward.voxels import correlation_with
from gravstudio.core.imaging.data import prepare_imaging
from tests.references import (
    G,
    correlation,
    grid_of,
    looped_image,
    rms,
    scene,
    survey,
    window_weights,
)

MODEL_1 = ImagingSettings(depth=20000, top=1000, bottom=10000)


def point_mass(depth, height=0.0):
    body = Sphere(depth=depth, radius=1)
    return simulate(Scene(bodies=[body], width=128, length=128, height=height)).exact


@pytest.mark.parametrize("order", range(2, 10))
def test_the_closed_form_equals_the_looped_iteration_and_converges(order):
    values = survey("model-2", height=300)["gz"][::2, :126:2]
    settings = MODEL_1.replace(order=order, layers=12, iterations=7, edges="none")
    image = image_density(grid_of(values, 2000, height=300), settings)
    faces = np.linspace(0, 20000, 13)
    weights = window_weights((faces[1:] + faces[:-1]) / 2, 20000, 1000, 10000)
    density, residuals = looped_image(values, 2000, faces + 300, weights, order, 7)
    np.testing.assert_allclose(image.volume["density"], density, atol=2e-6 * density.max())
    np.testing.assert_allclose(image.residual["gz"], residuals[-1], atol=1e-9 * values.max())
    np.testing.assert_allclose(
        image.convergence["gz"], [rms(each) for each in residuals], rtol=1e-7
    )
    assert (np.diff(image.convergence["gz"]) < 0).all()


def test_model_1_is_recovered_within_its_window():
    volume = image_density(survey("model-1"), MODEL_1).volume
    truth = np.zeros(volume.shape)
    truth[2:20, 52:76, 52:76] = 150
    assert correlation(volume["density"], truth) >= 0.84
    assert correlation_with(scene("model-1").bodies, volume) == pytest.approx(
        correlation(volume["density"], truth), abs=1e-4
    )


@pytest.mark.parametrize("order", [2, 5])
def test_without_a_window_a_point_mass_peaks_at_a_third_of_its_depth(order):
    settings = ImagingSettings(depth=12, layers=60, window=False, iterations=1, order=order)
    volume = image_density(point_mass(12), settings).volume
    assert volume.depth[volume["density"][:, 64, 64].argmax()] == pytest.approx(4, abs=0.25)


@pytest.mark.parametrize(
    ("components", "least"),
    [
        (("tzz",), 0.99),
        (("txz", "tyz"), 0.99),
        (("txx", "txy", "tyy"), 0.98),
        (("gz", "tzz"), 0.99),
        (("txz",), 0.9),
        (("txx",), 0.75),
        (("txy",), 0.5),
    ],
)
def test_gradients_give_the_image_that_gz_gives(components, least):
    exact = simulate(scene("model-1")).exact
    from_gz = image_density(exact, MODEL_1).volume["density"]
    only = exact.with_fields({name: exact[name] for name in components})
    found = image_density(only, MODEL_1).volume["density"]
    assert correlation(found, from_gz) > least
    assert found.std() == pytest.approx(from_gz.std(), rel=1.1 - least)


def test_components_that_a_grid_lacks_are_derived():
    image = image_density(survey("model-1"), MODEL_1.replace(components=("tzz",)))
    assert list(image.residual.fields) == ["tzz"]
    assert correlation_with(scene("model-1").bodies, image.volume) > 0.83


def test_iteration_stops_at_the_tolerance_and_the_survey_meets_it():
    image = image_density(survey("model-1"), MODEL_1.replace(iterations=500, tolerance=0.1))
    curve = image.convergence["gz"]
    assert curve[-1] <= 0.1 * curve[0] < curve[-2]
    assert rms(image.residual["gz"]) <= curve[-1]


def test_a_level_goes_to_the_background():
    grid = survey("model-1")
    plain, raised = (
        image_density(grid.with_fields({"gz": grid["gz"] + level}), MODEL_1) for level in (0, 1e-3)
    )
    np.testing.assert_allclose(raised.volume["density"], plain.volume["density"], atol=1e-3)
    np.testing.assert_allclose(raised.background["gz"] - plain.background["gz"], 1e-3)


def test_the_regional_filter_halves_its_own_wavelength():
    wave = np.tile(1e-5 * np.cos(2 * np.pi * np.arange(64) / 16), (32, 1))
    image = image_density(grid_of(wave), ImagingSettings(regional=16, edges="none"))
    np.testing.assert_allclose(image.background["gz"], wave / 2, atol=1e-15)


def test_the_spectrums_slope_gives_a_point_masss_depth_below_the_ground():
    radial = prepare_imaging(point_mass(4, height=1), None, "smooth", 1e-3).radial
    fit = radial.fit(0.3, 1.5)
    assert fit.depth == pytest.approx(4, rel=0.02)
    mass = 500 * 4 / 3 * np.pi
    assert np.exp(fit.intercept) == pytest.approx((2 * np.pi * G * mass / 129) ** 2, rel=0.1)


def test_the_first_spectral_zero_gives_the_half_width():
    axes = prepare_imaging(
        survey("horst-500", bodies=scene("horst-500").bodies[:1]), None, "smooth", 1e-3
    ).axes
    assert (axes["east"].half_width, axes["north"].half_width) == pytest.approx(
        (10000, 3000), rel=0.03
    )
    assert prepare_imaging(point_mass(8), None, "smooth", 1e-3).axes["east"].half_width is None


@pytest.mark.parametrize("name", ["model-1", "model-2", "small-block", "bunker"])
def test_the_default_window_reaches_the_bodies_at_any_scale(name):
    image, bodies = image_density(survey(name)), scene(name).bodies
    assert image.window.top < np.mean([body.bottom for body in bodies])
    assert image.window.bottom > np.mean([body.top for body in bodies])
    assert correlation_with(bodies, image.volume) > 0.3


@pytest.mark.parametrize("shape", [(2, 2), (3, 200), (9, 9)])
def test_a_constant_grid_images_to_nothing(shape):
    assert np.abs(image_density(grid_of(np.full(shape, 1e-4))).volume["density"]).max() < 1e-6


def test_an_image_too_big_for_memory_is_refused_with_its_size(monkeypatch):
    monkeypatch.setattr("psutil.virtual_memory", lambda: type("Memory", (), {"available": 2e8}))
    with pytest.raises(GravstudioError, match=r"needs about \d\.\d GB"):
        image_density(grid_of(np.zeros((400, 400))), ImagingSettings(layers=1000))
