import numpy as np
import pytest

import gravstudio as gs
from gravstudio import GravstudioError, TunnelSettings, TunnelTrial
from gravstudio.core.tunnel.detectability import empty_peaks, roc_curve, smallest_radii
from gravstudio.core.tunnel.mapping import map_tunnels
from tests.references import FALSE_ALARM_CASES, FALSE_ALARMS, E, tunnel_field

EVEN = np.arange(0, 40, 0.5)
UNEVEN = np.sort(np.random.default_rng(3).uniform(0, 40, 45))


def line(x, values, field="tzz", **more):
    return gs.Profile(distance=x, fields={field: values}, height=1, **more)


@pytest.mark.parametrize("field", ["gz", "tzz"])
@pytest.mark.parametrize("x", [EVEN, UNEVEN], ids=["even", "uneven"])
def test_without_noise_a_tunnel_is_recovered_whatever_the_level_and_trend(field, x):
    signal = tunnel_field(field, x - 17.3, 3.7, 0.6)
    values = signal + np.abs(signal).max() * (500 + 0.2 * x)
    (found,) = gs.scan_for_tunnels(line(x, values, field)).candidates
    assert found.radius == pytest.approx(0.6, rel=0.01)
    assert found.depth == pytest.approx(2.7, rel=0.02)
    assert found.position == pytest.approx(17.3, abs=0.05)


def test_two_tunnels_are_told_apart_and_bad_readings_with_large_errors_are_not_believed():
    random, error = np.random.default_rng(0), np.full(len(EVEN), 0.5 * E)
    error[[7, 40, 41]] = 60 * E
    values = tunnel_field("tzz", EVEN - 11, 2.5, 0.4) + tunnel_field("tzz", EVEN - 29, 4, 0.6)
    values += random.normal(0, error)
    values[60:63] = np.nan
    found = gs.scan_for_tunnels(line(EVEN, values, error=error)).candidates
    found = sorted(
        (each for each in found if each.p_false_alarm < 0.05), key=lambda each: each.position
    )
    for each, truth in zip(found, [(11, 1.5, 0.4), (29, 3, 0.6)], strict=True):
        errors = each.position_error, each.depth_error, each.radius_error
        assert (
            np.abs(np.subtract((each.position, each.depth, each.radius), truth))
            < 4 * np.array(errors)
        ).all()


@pytest.mark.parametrize(("spacing", "peak", "expected"), FALSE_ALARMS)
def test_the_papers_filter_gives_the_false_alarm_table(spacing, peak, expected):
    found = [
        gs.false_alarm_probability(
            TunnelTrial(
                spacing=spacing, peak=peak, depth=depth, noise=noise, radius=radius, lines=40000
            )
        )
        for depth, noise, radius in FALSE_ALARM_CASES
    ]
    assert found == pytest.approx(expected, abs=0.015)


def test_rows_of_realisations_give_the_peaks_that_the_covariance_gives():
    from scipy.stats import ks_2samp

    trial = TunnelTrial(spacing=1, noise=0, lines=1000)
    assert (
        ks_2samp(empty_peaks(trial, "grids"), empty_peaks(trial.replace(lines=10000))).statistic
        < 0.1
    )


@pytest.mark.parametrize(
    ("radius", "depth", "whitened", "paper"), [(0.2, 2, 0.74, 0.54), (0.3, 4, 0.45, 0.29)]
)
def test_whitening_detects_more(radius, depth, whitened, paper):
    trial = TunnelTrial(radius=radius, depth=depth, lines=60000)
    for name, expected in (("whitened", whitened), ("paper", paper)):
        assert roc_curve(trial, name, (0.01,)).value[0] == pytest.approx(expected, abs=0.03)


def test_the_planners_radius_is_detected_as_often_as_asked():
    trial = TunnelTrial(depth=3, detection=0.8)
    (radius,) = smallest_radii(trial, "whitened", (3,))
    assert roc_curve(trial.replace(radius=radius, seed=5), "whitened", (0.01,)).value[
        0
    ] == pytest.approx(0.8, abs=0.04)


def test_a_line_that_cannot_show_the_tunnel_says_why():
    with pytest.raises(GravstudioError, match="stations"):
        gs.scan_for_tunnels(line(EVEN[:4], E * EVEN[:4] ** 2))
    with pytest.raises(GravstudioError, match="too short"):
        gs.scan_for_tunnels(line(EVEN, E * np.sin(EVEN)), TunnelSettings(depth=60))


def test_an_estimated_background_is_said_to_be_so():
    assert "estimated" in " ".join(gs.scan_for_tunnels(gs.simulate_line()).notes)


def test_a_map_shows_a_tunnels_strike():
    x, y = np.meshgrid(np.arange(80) / 2, np.arange(64) / 2)
    across = (x - 20) * np.cos(np.radians(20)) - (y - 16) * np.sin(np.radians(20))
    values = tunnel_field("tzz", across, 3, 0.4) + np.random.default_rng(0).normal(
        0, 2 * E, x.shape
    )
    grid = gs.Grid(origin=(0, 0), spacing=(0.5, 0.5), fields={"tzz": values}, height=1)
    assert map_tunnels(grid, TunnelSettings(depth=2)).strike == pytest.approx(20, abs=3)
