from itertools import pairwise

import numpy as np
import pytest
from scipy import integrate, special

import gravstudio as gs
from gravstudio import ClutterModel, GravstudioError, Patch, Sensor
from gravstudio.core.clutter.estimates import estimate_spectrum
from gravstudio.core.clutter.generator import Generator
from tests.references import E, G, correlation, expected_structure, rms

PAPER, TZZ, GZ = ClutterModel(amplitude=100, exponent=3.5), Sensor(), Sensor(field="gz")


def quad(function, low, high, **more):
    return integrate.quad(function, low, high, epsabs=0, epsrel=1e-10, limit=400, **more)[0]


def equation_7(model, sensor, k):
    """Ridley's integral over the vertical wavenumber, with the layer's factor corrected."""

    def spectrum(kz):
        if model.model == "delta":
            return model.amplitude**2 / (k**2 + kz**2)
        return (
            model.amplitude * (k**2 + kz**2 + model.k0**2) ** (-model.exponent / 2) / (k**2 + kz**2)
        )

    def over_logs(function, low, high):
        return quad(lambda u: function(np.exp(u)) * np.exp(u), np.log(low), np.log(high))

    if model.thickness is None:
        total = over_logs(spectrum, 1e-12 * k, 1e12 * max(k, model.k0))
    else:
        za, fade = model.thickness, np.exp(-k * model.thickness)
        split = 4 * np.pi / za

        def near(kz):
            return spectrum(kz) * (np.expm1(-k * za) ** 2 + 4 * fade * np.sin(kz * za / 2) ** 2)

        total = over_logs(near, 1e-12 * min(k, split), split)
        total += (1 + fade**2) * over_logs(spectrum, split, 1e12 * max(k, split))
        waves = integrate.quad(spectrum, split, np.inf, weight="cos", wvar=za, epsabs=1e-10 * total)
        total -= 2 * fade * waves[0]
    gain = 1 if sensor.field == "gz" else k
    if sensor.baseline:
        gain = np.expm1(-k * sensor.baseline) / sensor.baseline
    heights = sensor.height + (sensor.second_height or sensor.height)
    return 4 * np.pi * G**2 * total * np.exp(-k * heights) * gain**2


def hankel(model, sensor, lag, differences):
    """Adaptive quadrature from zero to zero of J0, of a spectrum that the test above has
    checked."""

    def integrand(u):
        k = np.exp(u)
        x = k * lag
        kernel = special.j0(x)
        if differences:
            kernel = 2 * (1 - kernel) if x > 1e-2 else x**2 / 2 * (1 - x**2 / 16)
        return gs.power_spectrum(model, sensor, k) * kernel * k**2 / (2 * np.pi)

    top = 16 / sensor.height
    edges = np.log([1e-22, 1e-6, *np.arange(0.75, top * lag / np.pi, 4) * np.pi / lag, top])
    return sum(
        integrate.quad(integrand, *each, epsabs=0, epsrel=1e-8)[0] for each in pairwise(edges)
    )


MODELS = [
    ClutterModel(model="delta", amplitude=300),
    ClutterModel(model="delta", amplitude=300, thickness=3),
    *(PAPER.replace(exponent=nu) for nu in (1.5, 2, 3, 4)),
    *(
        PAPER.replace(exponent=nu, outer_scale=size)
        for nu, size in ((2, 1), (3, 40), (5, 1e4), (5.5, 300))
    ),
    *(PAPER.replace(exponent=nu, thickness=za) for nu, za in ((1.5, 0.1), (3, 5), (5, 1000))),
    PAPER.replace(exponent=4, thickness=5, outer_scale=20),
]


@pytest.mark.parametrize("model", MODELS, ids=lambda each: each.title)
def test_spectra_agree_with_quadrature_of_equation_7(model):
    for sensor in (GZ, Sensor(height=0.1, second_height=3), Sensor(baseline=0.5)):
        for k in (1e-3, 0.07, 0.5, 9):
            expected = equation_7(model, sensor, k)
            assert gs.power_spectrum(model, sensor, k) == pytest.approx(expected, rel=1e-6, abs=0)


@pytest.mark.parametrize("model", MODELS, ids=lambda each: each.title)
def test_structure_functions_and_autocorrelations_agree_with_quadrature(model):
    stationary = model.model == "delta" or model.outer_scale
    for sensor, lag in ((TZZ, 0.3), (Sensor(height=2, baseline=1), 30), (GZ, 5)):
        if sensor.field == "tzz" or stationary or model.exponent < 2.5:
            expected = hankel(model, sensor, lag, True)
            assert gs.structure_function(model, sensor, lag) == pytest.approx(
                expected, rel=1e-6, abs=0
            )
        if stationary:
            variance = gs.autocorrelation(model, sensor, 0)
            expected = hankel(model, sensor, lag, False)
            assert gs.autocorrelation(model, sensor, lag) == pytest.approx(
                expected, abs=1e-6 * variance
            )


def test_the_reference_values():
    found = np.sqrt(gs.structure_function(PAPER, TZZ, [1, 10, 100])) / E
    assert found == pytest.approx([0.28727, 1.60782, 4.01950], abs=1e-5)
    assert gs.power_spectrum(PAPER, TZZ, 0.5) / E**2 == pytest.approx(7.27268, abs=1e-5)
    layer = PAPER.replace(outer_scale=2 * np.pi / 0.3, thickness=5)
    assert gs.power_spectrum(layer, TZZ, 0.5) / E**2 == pytest.approx(4.41944, abs=1e-5)
    assert gs.autocorrelation(MODELS[0], GZ, 0) ** 0.5 / 9.80665e-9 == pytest.approx(
        2.558, abs=2e-3
    )
    assert gs.density_structure_function(PAPER, 0.1) ** 0.5 == pytest.approx(2.31, abs=5e-3)


@pytest.mark.parametrize("nu", [3.5, 4, 5])
def test_density_with_an_outer_scale_has_the_matern_structure_function(nu):
    model, lag, mu = (
        PAPER.replace(exponent=nu, outer_scale=30),
        np.array([0.5, 4, 60]),
        (nu - 3) / 2,
    )
    variance = quad(lambda k: 100 * (k**2 + model.k0**2) ** (-nu / 2) * k**2, 0, np.inf) / (
        2 * np.pi**2
    )
    x = model.k0 * lag
    expected = 2 * variance * (1 - 2 * (x / 2) ** mu * special.kv(mu, x) / special.gamma(mu))
    assert gs.density_structure_function(model, lag) == pytest.approx(expected, rel=1e-6)


@pytest.mark.parametrize(("sensor", "nu"), [(GZ, 3), (TZZ, 5)])
def test_a_divergent_statistic_is_explained(sensor, nu):
    with pytest.raises(GravstudioError, match=f"ν ≥ {nu}.*outer scale"):
        gs.structure_function(PAPER.replace(exponent=nu), sensor, 1)


def test_a_parameter_out_of_range_is_refused_with_the_range():
    with pytest.raises(GravstudioError, match=r"1\.1.* 6"):
        ClutterModel(exponent=9)


@pytest.mark.parametrize(
    "model", [MODELS[0], PAPER, MODELS[5], MODELS[-1]], ids=lambda each: each.title
)
@pytest.mark.parametrize("height", [0.1, 1])
def test_the_generator_expects_the_structure_function_of_theory(model, height):
    lags = 0.25 * np.array([1, 2, 5, 13, 32])
    expected = expected_structure(Generator(model, height, (128, 128), 0.25), lags)
    assert expected / gs.structure_function(model, Sensor(height=height), lags) == pytest.approx(
        1, abs=0.015
    )


def test_an_ensemble_has_the_structure_function_of_theory():
    generator, steps = Generator(PAPER, 1, (64, 64), 0.5), np.array([1, 4, 16, 63])
    draws = np.array([generator.draw(seed, ["tzz"])[0] for seed in range(600)])
    squares = np.array([((draws[..., n:] - draws[..., :-n]) ** 2).mean(axis=(1, 2)) for n in steps])
    ratio = squares / gs.structure_function(PAPER, TZZ, 0.5 * steps)[:, None]
    assert (np.abs(ratio.mean(axis=1) - 1) < 3.5 * ratio.std(axis=1) / 600**0.5).all()


def test_the_estimated_spectrum_integrates_to_the_variance():
    grid = gs.generate_clutter(MODELS[0], TZZ, Patch(size=512))
    estimate, areas = estimate_spectrum(grid, "tzz")
    assert (estimate.values * areas).sum() / grid["tzz"].var() == pytest.approx(1, abs=0.04)


def test_one_realisation_gives_a_consistent_tensor():
    grid = gs.simulate(
        gs.Scene(clutter=PAPER, width=16, length=16, spacing=0.125, height=1)
    ).observed
    assert rms(grid["txx"] + grid["tyy"] + grid["tzz"]) < 1e-5 * rms(grid["tzz"])
    for name, of, axis in (("txz", "gz", 1), ("tyz", "gz", 0), ("txx", "gx", 1), ("txy", "gx", 0)):
        slope = np.gradient(grid[of], 0.125, axis=axis, edge_order=2)
        assert rms(slope - grid[name]) < 0.02 * grid[name].std()


def test_with_the_seed_held_the_ground_morphs():
    def ground(seed, nu):
        return gs.generate_clutter(PAPER.replace(exponent=nu), TZZ, Patch(size=64, seed=seed))[
            "tzz"
        ]

    assert correlation(ground(1, 3.0), ground(1, 3.05)) > 0.995
    assert abs(correlation(ground(1, 3.0), ground(2, 3.0))) < 0.8


def test_random_voxels_have_the_variance_of_theory():
    scene = gs.Scene(clutter=MODELS[0], voxels=True, width=24, length=24, spacing=1, height=1)
    draws = [gs.simulate(scene.replace(seed=seed)).observed["tzz"] for seed in range(4)]
    assert rms(draws) / gs.autocorrelation(MODELS[0], TZZ, 0) ** 0.5 == pytest.approx(1, abs=0.12)


@pytest.mark.parametrize(("nu", "gaps"), [(2.5, False), (4, True)])
def test_a_fit_recovers_the_exponent_and_the_noise(nu, gaps):
    grid = gs.generate_clutter(PAPER.replace(exponent=nu), Sensor(noise=0.02 * E))
    values = grid["tzz"] + 300 * E
    if gaps:
        values[40:70, 100:160] = np.nan
    best = gs.fit_clutter(
        grid.with_fields({"tzz": values}), gs.ClutterFitSettings(model="power-law")
    ).best
    assert best.model.exponent == pytest.approx(nu, abs=0.1)
    assert best.sensor.noise / E == pytest.approx(0.02, rel=0.1)


def test_a_fit_to_stations_tells_uncorrelated_ground_from_fractal():
    grid = gs.generate_clutter(MODELS[0], GZ, Patch(size=128))
    rows, columns = np.random.default_rng(0).integers(0, 128, (2, 250))
    values = grid["gz"][rows, columns] + np.random.default_rng(1).normal(0, 2e-9, 250)
    stations = gs.Stations(easting=columns / 4, northing=rows / 4, fields={"gz": values}, height=1)
    best = gs.fit_clutter(stations).best
    assert best.model.model == "delta"
    assert best.model.amplitude == pytest.approx(300, rel=0.25)
