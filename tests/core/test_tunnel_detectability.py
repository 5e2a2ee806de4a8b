"""Simulated lines, and the chances that are counted on them."""

import numpy as np
import pytest
from scipy import stats

import gravstudio as gs
from gravstudio import ClutterModel, TunnelTrial
from gravstudio.core.errors import SettingError
from gravstudio.core.tunnel.detectability import Chance, empty_peaks, roc_curve, smallest_radii
from gravstudio.core.tunnel.detector import Detector
from tests.references import E, G, tunnel_field

BARE = ClutterModel(amplitude=1e-20)
TRIAL = TunnelTrial(length=12, spacing=1, height=0.6, depth=1.5, contrast=-1500, lines=4000, seed=2)


def test_a_chance_has_wilsons_interval():
    found = Chance.of_exceeding(np.arange(20.0), np.array([-1, 14, 19]))
    assert found.value.tolist() == [1, 0.25, 0]
    for index, count in enumerate([20, 5, 0]):
        expected = stats.binomtest(count, 20).proportion_ci(0.95, "wilson")
        assert (found.low[index], found.high[index]) == pytest.approx(expected, abs=1e-5)


@pytest.mark.parametrize("field", ["gz", "tzz"])
def test_a_simulated_line_holds_the_trials_tunnel(field):
    trial = TRIAL.replace(field=field, clutter=BARE, noise=0, radius=0.3, position=0.25)
    line = gs.simulate_line(trial)
    expected = tunnel_field(field, np.arange(12) - 2.75, 2.1, 0.3, -1500)
    assert line.distance == pytest.approx(np.arange(12))
    assert line.mean_height == pytest.approx(0.6)
    assert line[field] / E == pytest.approx(expected / E, abs=1e-6)


def test_a_simulated_line_has_the_variance_of_its_clutter_and_of_its_noise():
    clutter = ClutterModel(model="delta", amplitude=100)
    trial = TRIAL.replace(length=1500, spacing=6, radius=0, noise=0, clutter=clutter)
    ground = gs.simulate_line(trial)["tzz"]
    noise = gs.simulate_line(trial.replace(noise=5 * E))["tzz"] - ground
    assert ground.std() / E == pytest.approx(100 * G * np.sqrt(2 * np.pi / 1.2**3) / E, rel=0.12)
    assert noise.std() / E == pytest.approx(5, rel=0.12)
    assert abs(np.corrcoef(ground, noise)[0, 1]) < 0.2


@pytest.mark.parametrize("peak", ["signed", "absolute"])
def test_the_whitened_detector_in_white_noise_is_a_matched_filter_on_detrended_lines(peak):
    trial = TRIAL.replace(clutter=BARE, noise=3 * E, peak=peak, lines=20_000)
    x = np.arange(12.0)
    trend = np.vander(x, 2)
    templates = tunnel_field("tzz", x - x[:, None], 2.1, 1, -1500)
    templates -= templates @ trend @ np.linalg.pinv(trend)
    templates /= np.linalg.norm(templates, axis=1, keepdims=True)
    random = np.random.default_rng(0)
    empty = random.normal(size=(20_000, 12))
    tunnels = tunnel_field("tzz", x - random.uniform(2.2, 8.8, (20_000, 1)), 2.1, 0.25, -1500)

    def peaks(lines):
        outputs = lines @ templates.T
        return (outputs if peak == "signed" else np.abs(outputs)).max(axis=1)

    expected = peaks(empty + tunnels / (3 * E))
    assert stats.ks_2samp(Detector(trial, "whitened").peaks(0.25), expected).statistic < 0.02
    limits = np.quantile(peaks(empty), [0.95, 0.7])
    detected = np.mean(expected[:, None] > limits, axis=0)
    assert roc_curve(trial.replace(radius=0.25), "whitened", (0.05, 0.3)).value == pytest.approx(
        detected, abs=0.02
    )


def test_tunnels_are_spread_evenly_over_the_middle_60_percent_of_the_line():
    detector = Detector(TRIAL.replace(clutter=BARE, noise=0), "paper")
    positions = np.linspace(2.2, 8.8, 25)[:, None]
    lines = tunnel_field("tzz", np.arange(12) - positions, 2.1, 0.3, -1500)
    expected = np.sort((lines @ detector.matrix).max(axis=1))
    assert detector.peaks(0.3, lines=25) == pytest.approx(expected, rel=1e-5)


def test_lines_drawn_in_several_batches_are_all_different():
    fractions = []
    peaks = empty_peaks(TunnelTrial(lines=20_100), progress=fractions.append)
    assert len(peaks) == 20_100
    assert len(np.unique(peaks)) > 20_000
    assert fractions == pytest.approx([0, 100 / 201, 200 / 201])


@pytest.mark.parametrize("filter", ["paper", "whitened"])
@pytest.mark.parametrize(("false_alarms", "lines"), [(0.01, 3000), (0.004, 5000)])
def test_on_the_planners_own_lines_its_radii_are_detected_as_asked(filter, false_alarms, lines):
    trial = TRIAL.replace(false_alarms=false_alarms, detection=0.7, lines=8000)
    for depth, radius in zip((1, 3), smallest_radii(trial, filter, (1, 3)), strict=True):
        aimed = trial.replace(depth=depth, radius=radius, lines=lines)
        assert roc_curve(aimed, filter, (false_alarms,)).value == pytest.approx([0.7], abs=1.5e-3)


def test_rows_of_realisations_carry_the_sensors_noise():
    trial = TRIAL.replace(length=8, depth=1, clutter=BARE, lines=1000).model_copy(
        update={"lines": 83}
    )
    from_grids = empty_peaks(trial, "grids")
    assert len(from_grids) == 11 * 8
    assert stats.ks_2samp(from_grids, empty_peaks(trial.replace(lines=4000))).statistic < 0.15


@pytest.mark.parametrize(
    ("allowed", "refused", "settings"),
    [
        ({"spacing": 0.025}, {"spacing": 25 / 1001}, ("length", "spacing")),
        ({"spacing": 25 / 8}, {"spacing": 25 / 7}, ("length", "spacing")),
        ({"length": 9}, {"length": 8.99}, ("length", "depth")),
        ({"contrast": -1}, {"contrast": 0.99}, ("contrast",)),
    ],
)
def test_a_trial_is_refused_just_past_its_limits(allowed, refused, settings):
    TunnelTrial(**allowed)
    with pytest.raises(SettingError) as refusal:
        TunnelTrial(**refused)
    assert refusal.value.settings == settings


def test_fewer_lines_are_the_first_of_the_trials_own():
    detector = Detector(TunnelTrial(lines=12_000), "paper")
    fewer = detector.peaks(lines=10_500)
    assert len(fewer) == 10_500
    assert np.mean(np.isin(fewer, detector.peaks())) > 0.95
