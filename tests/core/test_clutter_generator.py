"""The waves that stand for a spectrum, and the realisations that are drawn from them."""

import numpy as np
import pytest
from numpy.testing import assert_allclose
from scipy import integrate

from gravstudio import ClutterModel, Patch, Sensor, generate_clutter, power_spectrum
from gravstudio.core.clutter.generator import Generator
from tests.references import G

SOIL = ClutterModel(model="delta", amplitude=300)


def complex_noise(seed, stream, shape):
    parts = np.random.default_rng([seed, stream, 1]).standard_normal((*shape, 2), np.float32)
    return parts[..., 0] + 1j * parts[..., 1]


@pytest.mark.parametrize("height", [0.02, 0.2, 0.6, 2.5])
def test_the_waves_add_up_to_the_covariance_of_equation_10_in_every_direction(height):
    generator = Generator(SOIL.replace(cover=height / 2), height / 2, (20, 30), 0.5)
    on_lattices = [*generator.fft_waves(), *generator.sub_harmonics()]
    shortest = generator.shortest()
    for east, north in [(0, 0), (0.5, 0), (0, 0.5), (1.5, -2), (14, 0), (0, 9)]:
        found = sum(
            np.sum(waves.variance * np.cos(waves.kx * east + waves.ky * north))
            for waves in on_lattices
        )
        if shortest is not None and east == north == 0:
            found += shortest.variance.sum()
        expected = np.pi * (G * 300) ** 2 / np.sqrt(4 * height**2 + east**2 + north**2)
        variance = np.pi * (G * 300) ** 2 / (2 * height)
        # Between nodes, the short waves are taken to be uncorrelated, which is only nearly so.
        tolerance = 1e-2 if height < 0.1 else 1e-3
        assert_allclose(found, expected, atol=tolerance * variance)


@pytest.mark.parametrize(
    ("model", "finite_orders"),
    [
        (SOIL, [0, 2, 4]),
        (ClutterModel(outer_scale=1e6), [0, 2, 4]),
        (ClutterModel(exponent=2.5), [2, 4]),
        (ClutterModel(exponent=4.7), [4]),
    ],
)
def test_the_last_ring_has_the_level_slope_and_curvature_of_all_longer_waves(model, finite_orders):
    generator = Generator(model, 1, (20, 30), 0.5)
    *_, finest, ring = generator.sub_harmonics()
    hand_over = 4 * (finest.kx[1] - finest.kx[0])
    k = np.geomspace(1e-40, 3 * hand_over, 4000)
    spectrum = power_spectrum(model, Sensor(field="gz"), k) * np.exp(-((k / hand_over) ** 6))
    for order in finite_orders:
        expected = integrate.trapezoid(spectrum * k ** (2 + order), np.log(k)) / (2 * np.pi)
        assert_allclose(np.sum(ring.variance * ring.k**order), expected, rtol=1e-6)
    assert_allclose(np.sum(ring.variance * ring.kx**2), np.sum(ring.variance * ring.ky**2))


def test_a_realisation_is_the_sum_of_its_waves_each_with_its_own_random_size():
    shape = (70, 9)
    generator = Generator(ClutterModel(exponent=2.5, outer_scale=900), 0.7, shape, 0.5)
    streams = [*enumerate(generator.fft_waves()), *enumerate(generator.sub_harmonics(), start=10)]
    assert len(streams) == 9 + 5

    expected = np.zeros((4, *shape))
    for stream, waves in streams:
        northing = 0.5 * np.arange(70)[:, None]
        easting = 0.5 * np.arange(9)
        if stream >= 10:  # long waves have their phase at the grid's centre
            northing -= northing.mean()
            easting -= easting.mean()
        gz = complex_noise(3, stream, waves.k.shape) * np.sqrt(waves.variance)
        gains = [1, 1j * waves.kx, 1j * waves.ky, (1 - np.exp(-0.4 * waves.k)) / 0.4]
        north = np.exp(1j * northing * waves.ky.T)
        east = np.exp(1j * waves.kx[:, None] * easting)
        expected += [(north @ (gain * gz) @ east).real for gain in gains]

    found = generator.draw(3, ["gz", "txz", "tyz", Sensor(baseline=0.4)])
    for values, sum_of_waves in zip(found, expected, strict=True):
        assert_allclose(values, sum_of_waves, atol=1e-5 * sum_of_waves.std())


def test_waves_too_short_for_the_grid_give_the_components_their_true_covariance():
    names = ["txx", "txy", "txz", "tyy", "tyz", "tzz"]
    fields = Generator(SOIL, 0.02, (150, 200), 1).draw(1, names)
    variance_of_tzz = 2 * np.pi * (G * 300) ** 2 / 0.04**3  # Ridley's equation 11
    # The means round a circle of products of cosines and sines, in eighths.
    eighths = [
        [3, 0, 0, 1, 0, -4],
        [0, 1, 0, 0, 0, 0],
        [0, 0, 4, 0, 0, 0],
        [1, 0, 0, 3, 0, -4],
        [0, 0, 0, 0, 4, 0],
        [-4, 0, 0, -4, 0, 8],
    ]
    found = np.cov(np.reshape(fields, (6, -1))) / variance_of_tzz
    assert_allclose(8 * found, eighths, atol=0.15)


def test_low_sensors_see_the_same_ground_whichever_components_are_drawn():
    generator = Generator(SOIL, 0.05, (8, 10), 1)
    (alone,) = generator.draw(1, ["tzz"])
    _, together = generator.draw(1, ["txy", "tzz"])
    assert_allclose(alone, together, atol=1e-5 * alone.std())


def test_only_gravity_of_infinite_variance_loses_its_mean():
    def levels(model):
        fields = Generator(model, 1, (8, 10), 0.5).draw(1, ["gx", Sensor(field="gz"), "tzz"])
        return [abs(field.mean()) > 1e-6 * field.std() for field in fields]

    assert levels(ClutterModel(exponent=3, thickness=2)) == [False, False, True]
    assert levels(ClutterModel(exponent=2.9, thickness=2)) == [True, True, True]


@pytest.mark.parametrize("baseline", [None, 0.4])
def test_a_patch_is_centred_and_is_read_by_its_sensor_with_noise(baseline):
    sensor = Sensor(height=0.5, second_height=1.5, baseline=baseline, noise=2e-9)
    grid = generate_clutter(SOIL, sensor, Patch(size=9, spacing=0.5, seed=4))
    (clutter,) = Generator(SOIL, 1, (9, 9), 0.5).draw(4, [sensor])
    assert_allclose(grid["tzz"] - clutter, 2e-9 * complex_noise(4, 30, (9, 9)).real, rtol=1e-5)
    assert (grid.origin, grid.spacing, grid.height) == ((-2, -2), (0.5, 0.5), 1)


@pytest.mark.parametrize(
    ("model", "sensor", "released"),
    [
        (SOIL, Sensor(height=0.05), [9.781408e-07, 1.312388e-06, 1.898437e-06]),
        (
            ClutterModel(exponent=5.5),
            Sensor(field="gz"),
            [-4.307358e-07, -4.504890e-07, -4.431191e-07],
        ),
    ],
)
def test_a_seed_gives_the_ground_that_it_gave_in_the_first_release(model, sensor, released):
    # Projects store the seed of their clutter, and not its values.
    grid = generate_clutter(model, sensor, Patch(size=13, spacing=0.5, seed=7))
    assert_allclose(grid[sensor.field][0, ::6], released, atol=1e-5 * np.abs(released).max())
