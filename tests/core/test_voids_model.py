"""The void model's field, prior and likelihood, against slow and obvious versions."""

from itertools import product

import numpy as np
import pytest
from scipy import stats
from scipy.special import logsumexp

import gravstudio as gs
from gravstudio import ClutterModel, VoidSettings
from gravstudio.core.errors import DataError, SettingError
from gravstudio.core.voids import coordinates, kernel
from gravstudio.core.voids.cuboid import cuboid_field
from gravstudio.core.voids.model import VoidModel
from gravstudio.core.voids.priors import with_priors
from gravstudio.core.voids.soil import soil_covariance
from tests.references import G

COUNT = 19
PRIORS = VoidSettings(
    distance=4,
    distance_spread=0.5,
    size=1.5,
    size_spread=0.7,
    elongation=0.6,
    elongation_spread=0.4,
    contrast=-1500,
    contrast_spread=200,
    noise=3e-8,
    noise_spread=0.6,
    offset=4e-8,
    offset_spread=5e-8,
)
SOILS = ["correlated", "none"]


def scattered(field="gz"):
    """Stations far from the origin, with unequal heights and errors."""
    random = np.random.default_rng(0)
    error = random.uniform(1e-8, 3e-8, COUNT)
    error[:2] = (0, 1e-10)
    return gs.Stations(
        easting=random.uniform(100, 112, COUNT),
        northing=random.uniform(-60, -40, COUNT),
        height=random.uniform(0.5, 2, COUNT),
        fields={field: random.normal(1e-7, 2e-8, COUNT)},
        error=error,
    )


def places(stations):
    return np.column_stack([stations.easting, stations.northing])


def ridleys_covariance(points, heights, field):
    """Equations 10 and 11, over π G² d0²."""
    covariance = np.empty((len(points), len(points)))
    for i, j in np.ndindex(covariance.shape):
        z = heights[i] + heights[j]
        r = np.hypot(*(points[i] - points[j]))
        if field == "gz":
            covariance[i, j] = 1 / np.hypot(z, r)
        else:
            covariance[i, j] = (2 * z**2 - r**2) / np.hypot(z, r) ** 5
    return covariance


def corner_sums(station, centre, half_sides, angle):
    """gz and tzz over G times the density, by the textbook sum over eight corners."""
    east, north, height = station
    turned = complex(centre[0] - east, centre[1] - north) * np.exp(-1j * angle)
    middle = np.array([turned.real, turned.imag, centre[2] + height])
    gz = 0
    tzz = 0
    for signs in product((-1, 1), repeat=3):
        x, y, z = middle + np.multiply(signs, half_sides)
        r = np.sqrt(x**2 + y**2 + z**2)
        arc = np.arctan2(x * y, z * r)
        gz -= np.prod(signs) * (x * np.log(y + r) + y * np.log(x + r) - z * arc)
        tzz -= np.prod(signs) * arc
    return {"gz": gz, "tzz": tzz}


@pytest.mark.parametrize("field", ["gz", "tzz"])
@pytest.mark.parametrize("depth", [0.5, 0.55, 2], ids=["outcrop", "shallow", "deep"])
def test_the_cuboids_field_is_the_sum_over_its_corners(field, depth):
    random = np.random.default_rng(1)
    stations = np.column_stack([*random.uniform(-4, 4, (2, 60)), random.choice([0, 0.4], 60)])
    cuboid = ((0.3, -0.6, depth), (2.0, 1.2, 0.5), 0.7)
    found = np.empty(len(stations))
    cuboid_field(stations, (0.3, -0.6, float(depth)), *cuboid[1:], field == "tzz", found)
    expected = [corner_sums(station, *cuboid)[field] for station in stations]
    assert found == pytest.approx(expected, rel=0, abs=5e-11)


def papers_parameters(model, points):
    """Brown's equation 2, inverted, from the parameters that are reported."""
    reported = model.parameters(points, np.zeros(len(points)))
    east = reported["easting"] - model.stations.easting.mean()
    north = reported["northing"] - model.stations.northing.mean()
    distance = np.sqrt(east**2 + north**2 + reported["depth"] ** 2)
    return {
        "d": distance,
        "nu": reported["volume"] / distance**2,
        "gamma": np.sqrt(reported["length"] / reported["width"]) - 1,
        "sigma": reported["noise"],
        "alpha": reported["depth"] / distance,
        "beta": reported["thickness"] / (2 * reported["depth"]),
        "theta": np.arctan2(north, east) % (2 * np.pi),
        "phi": np.radians(reported["rotation"]) % np.pi,
        "contrast": reported["contrast"],
        "xi": reported.get("soil_fraction", stats.norm.cdf(points[:, coordinates.LOG_SOIL_NOISE])),
    }


EQUATION_3 = {
    "d": stats.lognorm(0.5, scale=4),
    "nu": stats.lognorm(0.7, scale=1.5),
    "gamma": stats.lognorm(0.4, scale=0.6),
    "sigma": stats.lognorm(0.6, scale=3e-8),
    "alpha": stats.uniform(),
    "beta": stats.uniform(),
    "theta": stats.uniform(0, 2 * np.pi),
    "phi": stats.uniform(0, np.pi),
    "contrast": stats.norm(-1500, 200),
    "xi": stats.uniform(),
}


@pytest.mark.parametrize("soil", SOILS)
def test_draws_from_the_prior_follow_browns_equation_3(soil):
    model = VoidModel(scattered(), PRIORS.replace(soil=soil))
    drawn = papers_parameters(model, model.from_prior(20_000, np.random.default_rng(2)))
    shares = np.array([prior.cdf(drawn[name]) for name, prior in EQUATION_3.items()])
    assert np.abs(np.sort(shares) - np.linspace(0, 1, 20_000)).max() < 0.015
    assert np.corrcoef(shares) == pytest.approx(np.eye(10), abs=0.03)


@pytest.mark.parametrize("soil", SOILS)
def test_the_priors_density_is_equation_3_times_the_jacobian(soil):
    model = VoidModel(scattered(), PRIORS.replace(soil=soil))
    steps = 1e-6 * np.eye(10)
    for point in model.from_prior(3, np.random.default_rng(3)):
        here = papers_parameters(model, point[None])
        ahead = papers_parameters(model, point + steps)
        behind = papers_parameters(model, point - steps)
        jacobian = [(ahead[name] - behind[name]) / 2e-6 for name in here]
        density = sum(prior.logpdf(here[name][0]) for name, prior in EQUATION_3.items())
        expected = density + np.linalg.slogdet(jacobian).logabsdet
        assert kernel.log_prior(point, model.problem) == pytest.approx(expected, abs=1e-5)


@pytest.mark.parametrize(
    ("index", "allowed", "refused"),
    [
        (coordinates.CONTRAST_DEVIATE, -7.4, -7.6),
        (coordinates.STRETCH_COS, 11.9, 12.1),
        (coordinates.EAST, -29.9, -30.1),
        (coordinates.LOG_SOIL_NOISE, 29.9, 30.1),
    ],
)
def test_the_prior_ends_where_the_contrast_changes_sign_or_numbers_would_overflow(
    index, allowed, refused
):
    problem = VoidModel(scattered(), PRIORS).problem
    point = np.full(10, 0.1)
    point[index] = allowed
    assert np.isfinite(kernel.log_prior(point, problem))
    point[index] = refused
    assert kernel.log_prior(point, problem) == -np.inf


def test_a_contrast_drawn_from_a_wide_prior_keeps_its_sign():
    model = VoidModel(scattered(), PRIORS.replace(contrast_spread=750))
    drawn = papers_parameters(model, model.from_prior(1000, np.random.default_rng(4)))
    assert drawn["contrast"].max() == pytest.approx(-1.5)


def test_stored_coordinates_keep_their_meaning():
    stations = scattered()
    size = np.ptp(stations.northing)
    spread = stations["gz"].std()
    log = np.log
    stretch = log(2) * np.exp(2j * np.radians(30))
    point = [0.1, -0.2, log(0.3), log(0.012), 0, stretch.real, stretch.imag, 1.5, log(3), log(4)]
    found = VoidModel(stations, PRIORS).parameters(np.array([point]), np.array([2.0]))
    side = np.sqrt(0.01 / 0.3) * size
    expected = {
        "easting": stations.easting.mean() + 0.1 * size,
        "northing": stations.northing.mean() - 0.2 * size,
        "depth": 0.3 * size,
        "volume": 0.01 * size**3,
        "length": 2 * side,
        "width": side / 2,
        "thickness": 0.3 * size,
        "rotation": 30,
        "contrast": -1800,
        "offset": 4e-8 + 2 * spread,
        "noise": 5 * spread,
        "soil_fraction": 16 / 25,
    }
    values = {name: value.item() for name, value in found.items()}
    assert values == pytest.approx(expected, rel=1e-12, abs=0)


def test_axes_either_side_of_north_are_reported_side_by_side():
    points = np.zeros((3, 10))
    doubled = 2 * np.radians([80, 86, -85])
    points[:, coordinates.STRETCH_COS] = np.cos(doubled)
    points[:, coordinates.STRETCH_SIN] = np.sin(doubled)
    found = VoidModel(scattered(), PRIORS).parameters(points, np.zeros(3))
    assert found["rotation"] == pytest.approx([80, 86, 95])


def noise_parts(stations, *, centred=False):
    """The white noise's covariance and the soil's, each over its variance."""
    relative = stations.error / np.median(stations.error[1:])
    soil = ridleys_covariance(places(stations), stations.height, stations.main_field)
    if centred:
        centring = np.eye(COUNT) - 1 / COUNT
        soil = centring @ soil @ centring
    return np.diag(np.maximum(relative, 0.1) ** 2), soil / np.diag(soil).mean()


def log_likelihood(stations, residual, covariance):
    """Of a residual with the offset's prior added to the noise, less the model's constant."""
    white, _ = noise_parts(stations)
    spread = stations[stations.main_field].std()
    whole = covariance + 1e-6 * spread**2 * white + PRIORS.offset_spread**2
    solved = np.linalg.solve(whole, residual[:, None])[..., 0]
    determinant = np.linalg.slogdet(whole / spread**2).logabsdet - np.log(np.diag(white)).sum()
    return -(solved @ residual + determinant) / 2


@pytest.mark.parametrize(
    ("field", "soil", "clutter"),
    [
        ("gz", "correlated", None),
        ("tzz", "none", None),
        ("tzz", "correlated", None),
        ("gz", "correlated", ClutterModel(model="delta")),
    ],
)
def test_the_likelihood_and_the_offset_are_those_of_the_full_covariance(field, soil, clutter):
    stations = scattered(field)
    model = VoidModel(stations, PRIORS.replace(soil=soil, clutter=clutter))
    white, correlation = noise_parts(stations, centred=clutter is not None)
    points = model.from_prior(3, np.random.default_rng(5))
    reported = model.parameters(points, np.zeros(3))
    residuals = stations[field] - PRIORS.offset - model.anomalies(points, model.problem.stations)
    found = kernel.likelihoods(points, model.problem, True)
    offsets = model.parameters(points, model.offsets(points, np.full(3, 2.0)))["offset"]
    tolerance = 1e-3 if clutter else 1e-8

    for row, residual in enumerate(residuals):
        share = reported["soil_fraction"][row] if soil == "correlated" else 0
        noise = reported["noise"][row] ** 2 * ((1 - share) * white + share * correlation)
        expected = log_likelihood(stations, residual, noise)
        assert found.log_likelihood[row] == pytest.approx(expected, rel=tolerance)

        weights = np.linalg.inv(noise + 1e-6 * stations[field].var() * white).sum(axis=0)
        precision = weights.sum() + PRIORS.offset_spread**-2
        two_sigma_up = PRIORS.offset + weights @ residual / precision + 2 / np.sqrt(precision)
        assert offsets[row] == pytest.approx(two_sigma_up, rel=tolerance, abs=0)


@pytest.mark.parametrize("soil", SOILS)
@pytest.mark.parametrize(("noise", "noise_spread"), [(3e-8, 0.6), (3e-8, 0.01), (1e-9, 0.3)])
def test_the_evidence_of_noise_alone_is_its_likelihood_averaged_over_the_prior(
    soil, noise, noise_spread
):
    stations = scattered()
    white, correlation = noise_parts(stations)
    residual = stations["gz"] - PRIORS.offset
    deviates, step = np.linspace(-6, 16, 111, retstep=True)
    sigmas = noise * np.exp(noise_spread * deviates)[:, None, None]
    shares = np.zeros(1)
    weights = np.ones(1)
    if soil == "correlated":
        nodes, weights = np.polynomial.legendre.leggauss(16)
        shares = (nodes + 1) / 2
    terms = [
        log_likelihood(stations, residual, sigmas**2 * ((1 - share) * white + share * correlation))
        + stats.norm.logpdf(deviates)
        + np.log(step * weight / weights.sum())
        for share, weight in zip(shares, weights, strict=True)
    ]
    model = VoidModel(stations, PRIORS.replace(soil=soil, noise=noise, noise_spread=noise_spread))
    assert model.log_evidence_without_void() == pytest.approx(logsumexp(terms), abs=0.01)


@pytest.mark.parametrize("field", ["gz", "tzz"])
@pytest.mark.parametrize("cover", [0, 0.7])
@pytest.mark.parametrize("heights", [np.full(6, 0.8), np.linspace(0.5, 2, 6)])
def test_a_delta_model_at_any_heights_gives_ridleys_closed_form(field, cover, heights):
    points = places(scattered())[:6] / 4
    model = ClutterModel(model="delta", amplitude=3, cover=cover)
    expected = np.pi * G**2 * 3**2 * ridleys_covariance(points, heights + cover, field)
    found = soil_covariance(points, heights, field, model)
    assert found == pytest.approx(expected, rel=0, abs=1e-3 * expected.max())


def test_sensors_on_bare_soil_are_lifted_by_an_eighth_of_the_surveys_spacing():
    survey = [(0, 0), (0, 0), (4, 0), (8, 0), (30, 0)]
    points = np.array([*survey, (0.1, 0), (0.2, 0), (0.3, 0)])
    heights = np.array([0, 0.2, 2, 0, 0, 0, 0, 0])
    expected = ridleys_covariance(points, np.maximum(heights, 0.5), "gz")
    assert soil_covariance(points, heights, "gz", None, among=5) == pytest.approx(expected)


def test_sensors_on_covered_soil_stay_on_the_ground():
    points = np.array([(0, 0), (8, 0)])
    model = ClutterModel(model="delta", amplitude=1, cover=0.25)
    found = soil_covariance(points, np.zeros(2), "gz", model)
    assert found[0, 0] / (np.pi * G**2) == pytest.approx(1 / 0.5, rel=1e-3)


@pytest.mark.parametrize(
    ("exponent", "outer_scale", "applied"),
    [(3.5, None, 40), (3, None, 40), (2.5, None, None), (2.5, 41, 40), (2.5, 39, 39)],
)
def test_endless_or_very_long_waves_are_cut_at_eight_survey_lengths(exponent, outer_scale, applied):
    points = np.array([(0, 0), (3, 4), (30, 40)])
    model = ClutterModel(exponent=exponent, outer_scale=outer_scale)
    sensor = gs.Sensor(field="tzz", height=1)
    expected = gs.autocorrelation(model.replace(outer_scale=applied), sensor, [0, 5, 50])
    found = soil_covariance(points, np.ones(3), "tzz", model, among=2)
    assert found[0] == pytest.approx(expected, rel=1e-6, abs=0)


def test_open_priors_follow_the_survey_and_given_ones_are_kept():
    readings = np.array([1, 2, 3, 10]) * 1e-8
    stations = gs.Stations(easting=[5, 9, 7, 6], northing=[10, 20, 57, 30], fields={"gz": readings})
    expected = VoidSettings(distance=2.4, size=2.4, noise=7.1e-9, offset_spread=7.1e-8)
    assert with_priors(stations, VoidSettings()) == expected.replace(offset=np.median(readings))
    assert with_priors(stations, PRIORS.replace(offset=0)) == PRIORS.replace(offset=0)


@pytest.mark.parametrize(("easting", "readings"), [([0, 1], [9.8, 9.8 + 1e-13]), ([1, 1], [0, 1])])
def test_readings_all_alike_or_at_one_place_are_refused(easting, readings):
    stations = gs.Stations(easting=easting, northing=[0, 0], fields={"gz": readings})
    with pytest.raises(DataError):
        with_priors(stations, VoidSettings())


def test_a_contrast_must_be_twice_its_spread():
    VoidSettings(contrast=-100, contrast_spread=50)
    with pytest.raises(SettingError) as refusal:
        VoidSettings(contrast=99, contrast_spread=50)
    assert refusal.value.settings == ("contrast", "contrast_spread")


def test_the_default_priors_are_the_papers():
    settings = VoidSettings()
    assert (settings.contrast, settings.contrast_spread, settings.elongation) == (-1800, 50, 1)
    for name in ("distance", "size", "elongation", "noise"):
        assert getattr(settings, f"{name}_spread") == 1
