"""Templates, backgrounds, lines and searches, against closed forms and slow versions."""

import numpy as np
import pytest
from scipy import integrate, stats

import gravstudio as gs
from gravstudio import ClutterModel, Sensor, TunnelSettings
from gravstudio.core.errors import DataError
from gravstudio.core.tunnel.background import candidate_backgrounds, known_background, scaled
from gravstudio.core.tunnel.line import Line
from gravstudio.core.tunnel.notes import TunnelNote
from gravstudio.core.tunnel.search import Search, chance_of, threshold
from gravstudio.core.tunnel.templates import paper_filter, signal
from tests.references import E, G, tunnel_field

STATIONS = np.sort(np.random.default_rng(0).uniform(100, 130, 16))
ERRORS = np.random.default_rng(1).uniform(1, 3, 16) * E
TREND = np.vander(STATIONS - 115, 2)


def line_of(stations, height=1, error=None, values=None, notes=None, **settings):
    values = np.zeros(len(stations)) if values is None else values
    profile = gs.Profile(distance=stations, fields={"tzz": values}, height=height, error=error)
    return Line.of(profile, TunnelSettings(**settings), [] if notes is None else notes)


def test_a_tunnels_signal_is_that_of_a_line_of_point_masses():
    def along_the_axis(integrand):
        return G * 700 * np.pi * integrate.quad(integrand, -np.inf, np.inf)[0]

    gz = along_the_axis(lambda y: 3 / (2**2 + y**2 + 3**2) ** 1.5)
    tzz = along_the_axis(lambda y: (2 * 3**2 - 2**2 - y**2) / (2**2 + y**2 + 3**2) ** 2.5)
    assert signal("gz", 2, 3, 700) == pytest.approx(gz, rel=1e-8, abs=0)
    assert signal("tzz", 2, 3, 700) == pytest.approx(tzz, rel=1e-8, abs=0)


@pytest.mark.parametrize("field", ["gz", "tzz"])
@pytest.mark.parametrize(
    ("stations", "count"),
    [
        (5 + 0.5 * np.arange(21), 21),
        (np.array([0, 1, 2, 3.3, 4, 5, 6, 7, 8, 9]), 10),
        (np.array([0, 1, 2, 3, 4, 5, 6, 11]), 12),
        (np.array([0, 1, 2, 3, 4, 5, 6, 70]), 16),
    ],
    ids=["even", "uneven", "gap", "wide gap"],
)
def test_the_papers_filter_interpolates_detrends_and_correlates_circularly(field, stations, count):
    readings = np.random.default_rng(2).normal(0, 1e-8, len(stations))
    even, step = np.linspace(stations[0], stations[-1], count, retstep=True)
    values = np.interp(even, stations, readings)
    values -= np.polyval(np.polyfit(even, values, 1), even)
    energy, _ = integrate.quad(lambda x: (tunnel_field(field, x, 2.5, 1) / E) ** 2, -np.inf, np.inf)
    lags = np.arange(count) - count // 2
    template = tunnel_field(field, step * lags, 2.5, 1) / (energy * E**2)
    expected = [step * template @ values[(index + lags) % count] for index in range(count)]

    positions, matrix = paper_filter(field, stations, 2.5, -2000)
    assert positions == pytest.approx(even)
    assert matrix @ readings == pytest.approx(expected, rel=1e-6)


def delta_covariance(amplitude, height):
    """Ridley's equation 11."""
    squared = (STATIONS - STATIONS[:, None]) ** 2
    z = 2 * height
    return np.pi * G**2 * amplitude**2 * (2 * z**2 - squared) / (z**2 + squared) ** 2.5


@pytest.mark.parametrize("noise", [0, 2 * E])
def test_a_known_background_whitens_clutter_noise_and_errors_and_ignores_a_trend(noise):
    model = ClutterModel(model="delta", amplitude=60)
    errors = ERRORS if noise else None
    background = known_background(STATIONS, model, Sensor(height=0.7, noise=noise), errors)
    covariance = delta_covariance(60, 0.7)
    if noise:
        covariance += np.diag(noise**2 + ERRORS**2)
    whitener = background.whitener
    assert whitener.T @ covariance @ whitener == pytest.approx(np.eye(14), abs=2e-3)
    assert TREND.T @ background.axes == pytest.approx(0, abs=1e-12)
    assert background.colour() @ whitener == pytest.approx(np.eye(14), abs=1e-9)
    assert (background.clutter, background.noise) == (model, noise)


def test_without_noise_the_shortest_waves_keep_a_floor_of_variance():
    variances = known_background(np.arange(60) / 20, ClutterModel(), Sensor(height=2)).variances
    assert variances.min() / variances.max() == pytest.approx(1e-9, rel=0.01)


def test_one_huge_error_does_not_raise_the_floor_under_the_others():
    errors = np.append(np.full(15, E), 1e6 * E)
    variances = known_background(STATIONS, None, Sensor(noise=0), errors).variances
    assert variances[:-1] / E**2 == pytest.approx(1, rel=0.01)


@pytest.mark.parametrize("height", [0, 0.7])
def test_each_candidate_background_is_the_clutter_and_the_noise_that_it_names(height):
    errors = np.append([0, 0.01 * E], ERRORS[2:])
    relative = np.maximum(errors / np.median(errors[1:]), 0.1)
    sensor = Sensor(height=height, noise=0)
    candidates = candidate_backgrounds(STATIONS, sensor, errors)
    for candidate in candidates[::7]:
        background = scaled(candidate, 4 * E**2)
        named = known_background(STATIONS, background.clutter, sensor, 2 * E * relative)
        white = named.colour() @ background.whitener
        assert background.noise == pytest.approx(2 * E, abs=0)
        assert white.T @ white == pytest.approx(np.eye(14), abs=1e-4)

    noise_alone, *mixtures = candidates
    surface = height or np.median(np.diff(STATIONS)) / 2
    kinds = [each.clutter for each in mixtures[::12]]
    assert noise_alone.clutter is None
    assert [each.cover + height for each in kinds] == pytest.approx(surface * np.r_[1, 1, 1, 2.5])
    assert [each.exponent for each in kinds if each.model != "delta"] == [3.5, 2.4, 3]
    ratios = [each.variances.max() - 1 for each in mixtures[:12]]
    assert np.log10(ratios) == pytest.approx(np.linspace(0.25, 6.3, 12))


def test_too_many_stations_are_averaged_by_their_errors():
    notes = []
    stations = np.arange(1002.0)
    error = np.tile([E, 2 * E], 501)
    line = line_of(stations, error=error, values=E * stations, notes=notes, noise=E)
    assert line.stations == pytest.approx(stations[::2] + 0.2)
    assert line.values / E == pytest.approx(stations[::2] + 0.2)
    assert line.errors / E == pytest.approx(np.sqrt(0.8))
    assert line.sensor.noise / E == pytest.approx(np.sqrt(0.5))
    assert [note.kind for note in notes] == [TunnelNote.STATIONS_AVERAGED]
    assert len(line_of(stations[:1000]).stations) == 1000


def test_averaging_ignores_errors_if_any_is_zero():
    line = line_of(np.arange(2001.0), error=E * np.arange(2001))
    assert line.stations == pytest.approx(np.arange(1, 2001, 3))
    assert line.errors is None


@pytest.mark.parametrize(("height", "shallowest"), [(0.1, 1.5), (1.5, 0.5), (4, 1)])
def test_depths_run_from_what_the_spacing_resolves_to_a_third_of_the_length(height, shallowest):
    line = line_of(50 + 2 * np.arange(30.0), height)
    distances = line.depths() + height
    assert (line.spacing, line.length) == (2, 60)
    assert line.depths()[[0, -1]] == pytest.approx([shallowest, 20 - height])
    assert distances[1:] / distances[:-1] == pytest.approx(1.2, abs=0.015)


def test_crowded_stations_do_not_make_the_search_shallower_without_end():
    stations = np.append(np.arange(20) / 1000, 100)
    assert line_of(stations, height=0).shallowest == pytest.approx(0.08, rel=1e-3)


@pytest.mark.parametrize(("depth", "count"), [(4, 62), (0.5, 122)])
def test_five_positions_are_tried_to_a_signals_width_but_at_most_four_to_a_station(depth, count):
    places = line_of(50 + 2 * np.arange(30.0), depth=depth).places()
    assert places[:, 0] == pytest.approx(np.linspace(50, 108, count))
    assert places[:, 1] == pytest.approx(depth)


def test_slopes_are_the_derivatives_of_the_signal():
    found = line_of(STATIONS, height=0.7).signals_and_slopes(np.array([[112.0, 2]]))[0]
    x = STATIONS - 112
    expected = [
        tunnel_field("tzz", x, 2.7, 1),
        tunnel_field("tzz", x - 1e-20j, 2.7, 1).imag / 1e-20,
        tunnel_field("tzz", x, 2.7 + 1e-20j, 1).imag / 1e-20,
    ]
    assert found / E == pytest.approx(np.array(expected) / E, abs=1e-6)


def test_a_line_needs_eight_places_and_three_times_the_tunnels_distance():
    line_of(np.arange(8.0))
    line_of(np.arange(12.0), depth=3)
    with pytest.raises(DataError):
        line_of(np.append(np.arange(7.0), 6))
    with pytest.raises(DataError) as refusal:
        line_of(np.arange(12.0), depth=3.01)
    assert refusal.value.settings == ("depth",)


def test_leaving_a_reading_out_takes_its_error_too():
    line = line_of(STATIONS, error=ERRORS, values=-ERRORS).without(0)
    assert np.array_equal(
        [line.stations, -line.values, line.errors], [STATIONS[1:], ERRORS[1:], ERRORS[1:]]
    )


TEMPLATES = np.array([tunnel_field("tzz", STATIONS - at, 3, 1) for at in (106, 112, 118, 124)])


def misfit(readings, errors, *signals):
    """χ² after fitting a level, a trend and some signals, and the size of the last of them."""
    design = np.column_stack([TREND, *(each / E for each in signals)]) * E / errors[:, None]
    sizes, (squares,), *_ = np.linalg.lstsq(design, readings / errors)
    return squares, sizes[-1]


def noisy_lines(count):
    random = np.random.default_rng(3)
    return random.normal(0, ERRORS, (count, 16)) + random.normal(0, 0.1, (count, 4)) @ TEMPLATES


@pytest.mark.parametrize("signed", [True, False])
def test_a_templates_strength_is_the_root_of_the_fall_in_chi_squared(signed):
    background = known_background(STATIONS, None, Sensor(noise=0), ERRORS)
    lines = np.vstack([noisy_lines(6), -TEMPLATES.sum(axis=0)])
    found = Search([background], TEMPLATES, signed).run(lines)
    for row, readings in enumerate(lines):
        before, _ = misfit(readings, ERRORS)
        fits = [misfit(readings, ERRORS, template) for template in TEMPLATES]
        falls = [before - after if size > 0 or not signed else 0 for after, size in fits]
        assert found.strength[row] == pytest.approx(np.sqrt(max(falls)), rel=1e-5)
        assert falls[found.template[row]] == max(falls)


@pytest.mark.parametrize("explained", [None, TEMPLATES[:1]])
def test_among_backgrounds_of_unknown_size_the_likeliest_is_chosen_with_and_without(explained):
    choices = [ERRORS, 5 * ERRORS[::-1], np.full(16, 0.2 * E)]
    backgrounds = [known_background(STATIONS, None, Sensor(noise=0), each) for each in choices]
    known = [] if explained is None else list(explained)
    lines = noisy_lines(8)
    found = Search(backgrounds, TEMPLATES[1:], signed=False, explained=explained).run(lines)

    def twice_log_likelihood(readings, errors, *signals):
        squares, _ = misfit(readings, errors, *known, *signals)
        _, of_trend = np.linalg.slogdet(TREND.T / errors**2 @ TREND)
        return -(14 - len(known)) * np.log(squares) - 2 * np.log(errors).sum() - of_trend

    for row, readings in enumerate(lines):
        without = [twice_log_likelihood(readings, errors) for errors in choices]
        table = np.array(
            [
                [twice_log_likelihood(readings, errors, each) for each in TEMPLATES[1:]]
                for errors in choices
            ]
        )
        assert found.strength[row] ** 2 == pytest.approx(table.max() - max(without), abs=1e-3)
        assert table[found.with_it[row], found.template[row]] == table.max()
        assert found.without_it[row] == np.argmax(without)


def test_by_chance_one_template_is_as_strong_as_a_normal_deviate():
    background = known_background(STATIONS, ClutterModel(), Sensor(noise=0), ERRORS)
    fractions = []
    strengths = Search([background], TEMPLATES[:1], signed=False).by_chance(0, fractions.append)
    assert stats.halfnorm.cdf(strengths) == pytest.approx(np.linspace(0, 1, 20_000), abs=0.01)
    assert fractions == pytest.approx(np.arange(40) / 40)


def test_chances_are_counted_and_in_the_tail_follow_the_law_of_a_maximum():
    by_chance = np.arange(1, 1001) / 250
    anchor = 961 / 250
    assert chance_of(3, by_chance) == 0.251
    assert chance_of(anchor, by_chance) == 0.04
    fall = stats.rayleigh.pdf(5) / stats.rayleigh.pdf(anchor)
    assert chance_of(5, by_chance) == pytest.approx(0.04 * fall)
    assert threshold(0.04 * fall, by_chance) == pytest.approx(5, abs=1e-3)
    assert threshold(0.25, by_chance) == pytest.approx(3, abs=0.002)


@pytest.mark.parametrize(("affordable", "drawn"), [(10, 1000), (1200, 1500)])
def test_a_dear_search_draws_fewer_empty_lines_but_at_least_1000(monkeypatch, affordable, drawn):
    monkeypatch.setattr("gravstudio.core.tunnel.search._EFFORT", affordable * 4 * 14)
    background = known_background(STATIONS, None, Sensor(noise=E))
    assert len(Search([background], TEMPLATES, signed=True).by_chance(0)) == drawn
