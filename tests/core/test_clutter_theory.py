"""Models of random ground, and their statistics against Ridley's (2019) closed forms."""

import numpy as np
import pytest
from numpy.testing import assert_allclose
from scipy import special

from gravstudio import (
    ClutterModel,
    Sensor,
    SettingError,
    autocorrelation,
    density_structure_function,
    power_spectrum,
    structure_function,
)
from gravstudio.core.clutter.covariance import Covariance, contrasts, distances_between
from gravstudio.core.clutter.spectra import long_wave_power, undamped_spectrum
from gravstudio.core.clutter.statistics import Divergent
from tests.references import G

SOIL = ClutterModel(model="delta", amplitude=300)
GZ = Sensor(field="gz", height=0.7)
TZZ = Sensor(field="tzz", height=0.7)
POINTS = np.random.default_rng(0).uniform((100, -20), (130, -8), (15, 2))


def equation_10(lag, heights=1.4):
    """The covariance of gz over `SOIL`."""
    return np.pi * (G * 300) ** 2 / np.hypot(heights, lag)


def equation_21(nu, lag, heights=1.4):
    """The structure function of gz for A = 100. Past ν = 3 it is right but for a term in r²."""
    scale = 400 * (np.pi * G) ** 2 * (heights / 2) ** (nu - 1)
    scale /= nu * np.sin(np.pi * nu) * special.gamma(nu / 2) ** 2
    return scale * (1 - special.hyp2f1((1 - nu) / 2, 1 - nu / 2, 1, -((lag / heights) ** 2)))


def test_a_title_gives_the_values_that_matter_to_three_figures():
    model = ClutterModel(amplitude=1234, exponent=3.14159, outer_scale=45.67, thickness=0.5)
    assert model.title == "A 1230, ν 3.14, outer 45.7 m, 0.5 m thick"
    assert model.replace(model="delta").title == "d0 1230, 0.5 m thick"
    assert ClutterModel().title == "A 100, ν 3.5"


def test_only_a_power_law_has_an_outer_scale():
    assert ClutterModel(outer_scale=4).k0 == np.pi / 2
    assert SOIL.replace(outer_scale=4).k0 == ClutterModel().k0 == 0


def test_a_cover_and_two_heights_count_by_their_sum():
    sensor = Sensor(field="gz", height=0, second_height=3)
    found = autocorrelation(SOIL.replace(cover=0.4), sensor, [0, -2, 40])
    assert_allclose(found, equation_10(np.array([0, 2, 40]), heights=3.8), rtol=1e-8)


def test_a_layer_is_a_half_space_less_a_deeper_one():
    lag = np.array([0, 2, 9])
    expected = equation_10(lag) - equation_10(lag, heights=7.4)
    assert_allclose(autocorrelation(SOIL.replace(thickness=3), GZ, lag), expected, rtol=1e-8)


def test_a_baseline_takes_the_difference_of_two_gravimeters():
    lag = np.array([0, 1, 9])
    expected = equation_10(lag, 1.4) - 2 * equation_10(lag, 1.9) + equation_10(lag, 2.4)
    found = autocorrelation(SOIL, TZZ.replace(baseline=0.5), lag)
    assert_allclose(found, expected / 0.5**2, rtol=1e-7)


@pytest.mark.parametrize("nu", [1.5, 3.5, 5.5])
def test_an_outer_scale_gives_the_spectrum_of_equation_17(nu):
    k = np.array([0.02, 0.4, 6])
    squared = k**2 + 0.3**2
    expected = 2 * np.pi * 100 * G**2 * np.exp(-1.4 * k) / (k * squared ** (nu / 2))
    expected *= special.beta(0.5, nu / 2 + 0.5)
    expected *= special.hyp2f1(nu / 2, 0.5, 1 + nu / 2, 0.3**2 / squared)
    model = ClutterModel(exponent=nu, outer_scale=2 * np.pi / 0.3)
    assert_allclose(power_spectrum(model, GZ, k), expected, rtol=1e-6)


def test_a_layer_far_thinner_than_a_wave_is_a_sheet_of_mass():
    # The density's spectrum for ν = 2, summed over kz / 2π, is A / 2k.
    sheet = 1e-3**2 * 100 / (2 * 0.01)
    found = undamped_spectrum(ClutterModel(exponent=2, thickness=1e-3, cover=9), GZ, np.array(0.01))
    assert_allclose(found, (2 * np.pi * G) ** 2 * sheet, rtol=1e-4)


@pytest.mark.parametrize("sensor", [GZ, TZZ])
@pytest.mark.parametrize("thickness", [None, 3])
@pytest.mark.parametrize("model", [SOIL, ClutterModel(exponent=2.7), ClutterModel(outer_scale=20)])
def test_the_long_wave_power_is_the_slope_of_the_spectrum(model, thickness, sensor):
    model = model.replace(thickness=thickness)
    longer, shorter = power_spectrum(model, sensor, [1e-8, 1e-7])
    slope = np.log10(shorter / longer)
    assert long_wave_power(model, sensor.field) == pytest.approx(slope, abs=1e-4)


@pytest.mark.parametrize("nu", [1.5, 2.5, 2.95])
def test_the_structure_function_is_equation_21_even_where_long_waves_rule_it(nu):
    lag = np.array([0.003, 0.4, 25, 900])
    found = structure_function(ClutterModel(exponent=nu), GZ, lag)
    assert_allclose(found, equation_21(nu, lag), rtol=1e-8)


def test_many_lags_are_interpolated_without_loss():
    lag = np.append(0, np.geomspace(0.3, 80, 699)).reshape(7, 100)
    assert_allclose(autocorrelation(SOIL, GZ, lag), equation_10(lag), rtol=1e-7)
    assert_allclose(autocorrelation(SOIL, GZ, np.zeros(700)), equation_10(0), rtol=1e-8)


@pytest.mark.parametrize(
    ("statistic", "model", "sensor", "words"),
    [
        (autocorrelation, ClutterModel(), GZ, "variance of gz is infinite for every power law"),
        (autocorrelation, ClutterModel(exponent=3), TZZ, "variance of tzz is infinite for ν ≥ 3:"),
        (structure_function, ClutterModel(exponent=5.5, thickness=2), GZ, "function .* ν ≥ 5:"),
    ],
)
def test_a_divergent_statistic_names_its_limit_and_its_remedy(statistic, model, sensor, words):
    with pytest.raises(Divergent, match=words) as refusal:
        statistic(model, sensor, 1)
    assert isinstance(refusal.value, SettingError)
    assert refusal.value.settings == ("outer_scale",)


@pytest.mark.parametrize("nu", [3.1, 4.9])
def test_the_densitys_structure_function_is_equation_16_over_two_pi_cubed(nu):
    printed = -800 * np.pi * 7 ** (nu - 3) * special.gamma(2 - nu) * np.sin(np.pi * nu / 2)
    found = density_structure_function(ClutterModel(exponent=nu), -7)
    assert found == pytest.approx(printed / (2 * np.pi) ** 3, rel=1e-12)


def test_with_an_outer_scale_and_an_exponent_of_4_density_has_an_exponential_covariance():
    lag = np.array([0, 1e-5, 0.5, 30])
    variance = 100 / (8 * np.pi * 0.3)
    found = density_structure_function(ClutterModel(exponent=4, outer_scale=2 * np.pi / 0.3), lag)
    assert_allclose(found, -2 * variance * np.expm1(-0.3 * lag), rtol=1e-8)


@pytest.mark.parametrize(
    ("model", "remedy"),
    [
        (SOIL, "model"),
        (ClutterModel(exponent=3, outer_scale=9), "exponent"),
        (ClutterModel(exponent=5), "outer_scale"),
    ],
)
def test_infinite_differences_of_density_are_refused(model, remedy):
    with pytest.raises(Divergent) as refusal:
        density_structure_function(model, 1)
    assert refusal.value.settings == (remedy,)


def test_distances_are_euclidean():
    points = np.array([(1, 1), (4, 5), (4, 1)])
    assert_allclose(distances_between(points), [[0, 5, 3], [5, 0, 4], [3, 4, 0]])


@pytest.mark.parametrize(
    ("points", "unknowns"),
    [
        (POINTS, 3),
        (POINTS + 1e7, 3),
        (POINTS * (1, 1e-4), 3),
        (POINTS * 1e-11, 3),
        (POINTS[:, :1], 2),
        (POINTS[:, :1] * (1, 2), 2),
        (np.ones((15, 2)), 1),
    ],
)
def test_contrasts_span_all_that_no_plane_explains(points, unknowns):
    basis = contrasts(points)
    plane = 5 + (points - points[0]).sum(axis=1)
    assert_allclose(basis.T @ basis, np.eye(15 - unknowns), atol=1e-12)
    assert_allclose(basis.T @ plane, 0, atol=1e-10)


@pytest.mark.parametrize("nu", [None, 2.5, 3.5, 4.9])
def test_contrasts_have_the_covariance_of_theory_even_where_the_variance_diverges(nu):
    points = np.vstack([POINTS, POINTS[0], POINTS[1] + 0.01])
    distances = distances_between(points)
    model = SOIL if nu is None else ClutterModel(exponent=nu)
    theory = equation_10(distances) if nu is None else -equation_21(nu, distances) / 2

    basis = contrasts(points)
    expected = basis.T @ theory @ basis
    found = basis.T @ Covariance(distances, 0.7).of(model, GZ) @ basis
    assert_allclose(found, expected, atol=1e-5 * np.abs(expected).max())


def test_stations_at_one_place_do_not_differ():
    assert not Covariance(np.zeros((3, 3)), 0.7).of(SOIL, GZ).any()
