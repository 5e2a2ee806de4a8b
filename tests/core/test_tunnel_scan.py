"""What a scan of a line or of a grid reports."""

from dataclasses import replace

import numpy as np
import pytest

import gravstudio as gs
from gravstudio import TunnelSettings
from gravstudio.core.notes import Severity
from gravstudio.core.tunnel.candidates import Fit, described
from gravstudio.core.tunnel.mapping import map_tunnels
from gravstudio.core.tunnel.notes import TunnelNote
from tests.references import E, tunnel_field

X = 100 + np.arange(40.0)
HEIGHT = 0.7
KNOWN = TunnelSettings(noise=E)
ERRORS = np.random.default_rng(0).uniform(0.5, 2, 40) * E


def tunnel(position, depth, radius, at=X):
    return tunnel_field("tzz", at - position, depth + HEIGHT, radius)


def noise(seed, size=E):
    return size * np.random.default_rng(seed).normal(size=40)


def scan(values, settings=KNOWN, at=X, error=None, **more):
    profile = gs.Profile(distance=at, fields={"tzz": values}, height=HEIGHT, error=error)
    return gs.scan_for_tunnels(profile, settings, **more)


def geometry(candidate):
    return candidate.position, candidate.depth, candidate.radius


def kinds(found):
    return [note.kind for note in found.notes]


def strength(signal, errors=E):
    """The length of a signal in standard deviations, once a straight line is taken from it."""
    weights = np.ones(40) / errors
    return np.linalg.norm((signal - np.polyval(np.polyfit(X, signal, 1, w=weights), X)) * weights)


@pytest.mark.parametrize("depth", [None, 2.2], ids=["searched", "given"])
def test_a_candidates_errors_are_those_of_linearised_least_squares(depth):
    truth = np.array([113.3, 2.2, 0.4])
    (found,) = scan(tunnel(*truth), KNOWN.replace(depth=depth), error=ERRORS).candidates
    free = [0, 2] if depth else [0, 1, 2]
    slopes = [tunnel(*(truth + 1e-20j * np.eye(3)[index])).imag / 1e-20 for index in free]
    design = (
        np.column_stack([*slopes, np.full(40, E), E * (X - 120)]) / np.hypot(E, ERRORS)[:, None]
    )
    expected = np.zeros(3)
    expected[free] = np.sqrt(np.diag(np.linalg.inv(design.T @ design)))[:-2]
    assert geometry(found) == pytest.approx(truth, abs=1e-5)
    errors = (found.position_error, found.depth_error, found.radius_error)
    assert errors == pytest.approx(expected, rel=1e-4)
    assert found.contrast == -2000


def test_a_dense_body_is_found_only_if_peaks_of_either_sign_count():
    values = -tunnel(120.4, 3, 0.5)
    either = scan(values, KNOWN.replace(peak="absolute"))
    (found,) = either.candidates
    assert geometry(found) == pytest.approx((120.4, 3, 0.5), abs=1e-4)
    assert found.contrast == 2000
    assert either.field_of([found], X) / E == pytest.approx(values / E, abs=1e-3)
    assert all(each.contrast == -2000 for each in scan(values).candidates)


@pytest.mark.parametrize(("depth", "fitted"), [(0.15, 0.15), (0.05, 0.125), (18, 18), (25, 18.95)])
def test_a_fit_may_go_a_little_past_the_depths_that_are_searched(depth, fitted):
    found = scan(tunnel(120.5, depth, 0.03 * (depth + HEIGHT) ** 1.5), KNOWN.replace(noise=0.2 * E))
    assert found.candidates[0].depth == pytest.approx(fitted, abs=0.01)


@pytest.mark.parametrize(("stations", "most"), [(15, 1), (23, 2), (26, 3), (60, 5)])
def test_at_most_five_tunnels_are_listed_or_one_for_eight_readings(stations, most):
    at = np.arange(float(stations))
    positions = (np.arange(6) + 0.5) * stations / 6
    values = tunnel(positions[:, None], 0.5, 0.3, at).sum(axis=0)
    found = scan(values, KNOWN.replace(depth=0.5), at).candidates
    assert len(found) == most
    assert all(np.abs(each.position - positions).min() < 0.3 for each in found)


def test_a_faint_tunnel_is_listed_if_it_is_the_best_but_not_beside_a_clear_one():
    faint = tunnel(130, 2, 1) / strength(tunnel(130, 2, 1))
    (alone,) = scan(1.5 * faint).candidates
    assert alone.p_false_alarm > 0.5
    assert len(scan(1.5 * faint + tunnel(108, 2, 0.5)).candidates) == 1
    clear, doubtful = scan(3 * faint + tunnel(108, 2, 0.5)).candidates
    assert clear.p_false_alarm < 1e-9
    assert 0.02 < doubtful.p_false_alarm < 0.3


def test_candidates_as_unlikely_to_be_false_are_ordered_by_how_sure_their_radii_are():
    found = scan(noise(0))
    fits = [Fit(np.array([120.0, 2]), size, chance) for size, chance in [(1, 0), (9, 0.1), (4, 0)]]
    assert [each.radius for each in described(found.line, fits, found.background)] == [2, 1, 3]


@pytest.mark.parametrize("false_alarms", [0.001, 0.05])
def test_a_tunnel_at_the_threshold_has_the_false_alarm_probability_asked_for(false_alarms):
    settings = KNOWN.replace(depth=2, false_alarms=false_alarms)
    signal = tunnel(X[0] + 39 * 30 / 75, 2, 1)
    limit = scan(noise(0), settings).threshold
    (found,) = scan(limit * signal / strength(signal), settings).candidates
    assert found.p_false_alarm == pytest.approx(false_alarms, rel=0.02)


def test_the_response_at_a_tunnel_is_its_squared_radius():
    found = scan(tunnel(113.3, 2.2, 0.4) + E * X, error=ERRORS)
    sizes, deviations = found.response(2.2, np.array([113.3]))
    assert sizes == pytest.approx([0.16])
    assert deviations == pytest.approx([1 / strength(tunnel(113.3, 2.2, 1), np.hypot(E, ERRORS))])


def test_the_trend_is_fitted_to_what_the_tunnels_leave_with_softened_weights():
    values = tunnel(113.3, 2.2, 0.4) + E * X + noise(1)
    found = scan(values, error=ERRORS)
    rest = values - tunnel(*geometry(found.candidates[0]))
    expected = np.polyval(np.polyfit(X, rest, 1, w=1 / (ERRORS + np.median(ERRORS))), [90, 150])
    trend = found.trend(found.candidates[:1], np.array([90, 150]))
    assert trend / E == pytest.approx(expected / E)


@pytest.mark.parametrize(("peak", "sign"), [("signed", 1), ("absolute", -1)])
def test_the_papers_filter_is_judged_against_its_own_peaks_in_empty_lines(peak, sign):
    values = sign * tunnel(120, 2, 0.15)
    found = scan(values, KNOWN.replace(filter="paper", peak=peak, false_alarms=0.1))
    depths = found.line.depths()
    matrices = np.array([found.line.paper_filter(depth).matrix for depth in depths])
    deviations = E * np.sqrt((matrices**2).sum(axis=2).mean(axis=1))
    filters = np.vstack(matrices / deviations[:, None, None])
    outputs = np.random.default_rng(2).normal(0, E, (4000, 40)) @ filters.T
    peaks = (outputs if peak == "signed" else np.abs(outputs)).max(axis=1)
    best, column = divmod(np.abs(filters @ values).argmax(), 40)

    (candidate,) = found.candidates
    size = abs(matrices[best, column] @ values)
    assert geometry(candidate) == pytest.approx((120, depths[best], np.sqrt(size)))
    assert candidate.contrast == -2000 * sign
    assert candidate.p_false_alarm == pytest.approx(
        np.mean(peaks > size / deviations[best]), abs=0.03
    )
    assert found.threshold == pytest.approx(np.quantile(peaks, 0.9), abs=0.06)
    sizes, spread = found.response(depths[best], X)
    assert sizes == pytest.approx(matrices[best] @ values)
    assert spread == pytest.approx(E * np.linalg.norm(matrices[best], axis=1))


@pytest.mark.parametrize(("size", "dropped"), [(4.7, ()), (4.9, (120,)), (-4.9, (120,))])
def test_a_reading_is_a_spike_from_4_8_standard_deviations(size, dropped):
    spike = np.eye(40)[20]
    found = scan(size * spike / strength(spike), KNOWN.replace(depth=3))
    assert found.dropped == dropped
    assert kinds(found) == [TunnelNote.SPIKES_DROPPED for _ in dropped]
    assert not np.isin(dropped, found.line.stations).any()


@pytest.mark.parametrize(("stations", "most"), [(8, 0), (9, 1), (17, 2), (16, 1), (70, 6)])
def test_the_worst_spikes_go_first_up_to_six_or_one_in_eight_readings(stations, most):
    at = np.arange(float(stations))
    values = np.zeros(stations)
    values[1:8] = E * (-5.0) ** np.arange(9, 2, -1)
    assert scan(values, KNOWN.replace(depth=1.9), at).dropped == tuple(range(1, 1 + most))


@pytest.mark.parametrize("filter", ["whitened", "paper"])
def test_a_straight_line_has_no_candidates(filter):
    assert scan(3000 * E + E * X, KNOWN.replace(filter=filter)).candidates == ()


def test_a_convincing_candidate_wider_than_it_is_deep_is_warned_of():
    (note,) = scan(tunnel(120, 2, 2.05)).notes
    assert (note.kind, note.severity) == (TunnelNote.RADIUS_EXCEEDS_DEPTH, Severity.WARNING)
    assert not scan(tunnel(120, 2, 1.95)).notes
    assert not scan(tunnel(120, 2, 2.05), KNOWN.replace(noise=1000 * E)).notes


def test_stations_more_than_50_m_apart_are_warned_of():
    assert kinds(scan(np.zeros(40), at=50 * X)) == []
    assert kinds(scan(np.zeros(40), at=51 * X)) == [TunnelNote.STATIONS_TOO_SPARSE]


def test_noise_is_estimated_from_what_convincing_tunnels_leave():
    at = X[:32]
    errors = noise(4, 0.4 * E)[:32]
    values = tunnel(108, 2, 0.5, at) + tunnel(123, 2, 0.3, at) + errors
    fractions = []
    found = scan(values, TunnelSettings(depth=2), at, progress=fractions.append)
    first, second = found.candidates[:2]
    rest = values - tunnel(*geometry(first), at) - tunnel(*geometry(second), at)
    assert sorted([first.position, second.position]) == pytest.approx([108, 123], abs=0.1)
    # The first was found while the second still looked like clutter, and must be judged again.
    assert second.p_false_alarm < 1e-9
    assert np.mean((rest @ found.background.whitener) ** 2) == pytest.approx(1)
    assert found.background.noise / E == pytest.approx(0.4, rel=0.2)
    assert [(note.kind, note.severity) for note in found.notes] == [
        (TunnelNote.CLUTTER_ESTIMATED, Severity.REMARK)
    ]
    assert fractions == sorted(fractions)

    empty = scan(errors, TunnelSettings(depth=2, false_alarms=0.001), at)
    detrended = errors - np.polyval(np.polyfit(at, errors, 1), at)
    assert empty.background.noise / E == pytest.approx(np.sqrt(np.sum(detrended**2) / 30) / E)


def test_a_clutter_model_alone_is_taken_as_given():
    found = scan(noise(0), TunnelSettings(clutter=gs.ClutterModel(), depth=2))
    assert (found.background.clutter, found.background.noise) == (gs.ClutterModel(), 0)


def grid_across(strike, shape=(36, 50), radius=0.4, noise=0):
    """A tunnel 2 m deep through easting 122 m and northing -38 m."""
    east, north = np.meshgrid(100 + 0.8 * np.arange(shape[1]), -60 + np.arange(shape[0]))
    angle = np.radians(strike)
    across = (east - 122) * np.cos(angle) - (north + 38) * np.sin(angle)
    values = tunnel(0, 2, radius, across) + np.random.default_rng(0).normal(0, noise, shape)
    return gs.Grid(origin=(100, -60), spacing=(0.8, 1), fields={"tzz": values}, height=HEIGHT)


@pytest.mark.parametrize(
    ("strike", "direction"), [(25, "rows"), (60, "columns"), (120, "columns"), (155, "rows")]
)
def test_a_map_gives_the_course_and_runs_along_the_lines_that_cross_it(strike, direction):
    fractions = []
    found = map_tunnels(grid_across(strike), KNOWN, progress=fractions.append)
    east, north = found.through
    angle = np.radians(found.strike)
    assert found.direction == direction
    assert found.strike == pytest.approx(strike, abs=2)
    assert (east - 122) * np.cos(angle) - (north + 38) * np.sin(angle) == pytest.approx(0, abs=0.45)
    assert fractions == sorted(fractions)
    assert 0.9 < fractions[-1] < 1


@pytest.mark.parametrize(("peak", "sign"), [("signed", 1), ("absolute", -1)])
def test_a_maps_strength_is_in_standard_deviations_and_its_gaps_stay(peak, sign):
    values = np.tile(sign * tunnel(113, 2, 0.4), (20, 1))
    values[0, 35] = np.nan
    grid = gs.Grid(origin=(100, 0), spacing=(1, 0.5), fields={"tzz": values}, height=HEIGHT)
    found = map_tunnels(grid, KNOWN.replace(depth=2, peak=peak), "rows")
    expected = strength(tunnel(113, 2, 0.4))
    assert found.strength[1:, 13] == pytest.approx(expected)
    assert found.mean_strength == pytest.approx(expected, rel=1e-3)
    assert np.array_equal(np.isnan(found.strength), np.isnan(values))


def test_a_map_keeps_the_best_of_its_depths():
    grid = replace(grid_across(0), origin=(100.4, -60))
    searched = map_tunnels(grid, KNOWN, "rows").strength.max()
    aimed = map_tunnels(grid, KNOWN.replace(depth=2), "rows").strength.max()
    assert searched == pytest.approx(aimed, rel=0.02)


def test_a_map_estimates_its_noise_from_the_grid():
    grid = grid_across(0, shape=(80, 40), radius=0, noise=3 * E)
    estimated = map_tunnels(grid, TunnelSettings(depth=2), "rows").strength
    known = map_tunnels(grid, TunnelSettings(depth=2, noise=3 * E), "rows").strength
    assert estimated == pytest.approx(known, rel=0.04)


@pytest.mark.parametrize(("rows", "step"), [(400, 1), (401, 2)])
def test_a_grid_of_more_than_400_nodes_a_side_is_thinned(rows, step):
    grid = grid_across(0, shape=(rows, 24))
    thinned = map_tunnels(grid, KNOWN.replace(depth=2), "rows").grid
    assert thinned.spacing == (0.8 * step, step)
    assert np.array_equal(thinned["tzz"], grid["tzz"][::step, ::step])


def test_a_course_is_as_wide_as_the_coarser_spacing():
    values = np.tile(tunnel(113, 2, 0.4), (10, 1))
    grid = gs.Grid(origin=(100, 0), spacing=(1, 2), fields={"tzz": values}, height=HEIGHT)
    found = map_tunnels(grid, KNOWN.replace(depth=2), "rows")
    assert found.mean_strength == pytest.approx(found.strength[0, 13:15].mean(), rel=0.01)


def test_a_line_without_noise_is_given_a_millionth_of_its_spread():
    at = X[:10]
    values = tunnel(104.3, 2, 0.4, at)
    background = scan(values, TunnelSettings(depth=2), at).background
    assert background.noise == pytest.approx(1e-6 * values.std(), abs=0, rel=1e-6)


def test_the_papers_filter_reports_its_progress_in_eighths():
    fractions = []
    scan(noise(0), KNOWN.replace(filter="paper", depth=2), progress=fractions.append)
    assert fractions[-8:] == pytest.approx(np.arange(8) / 8)
