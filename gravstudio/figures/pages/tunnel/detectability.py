"""The Detectability page: what a planned line could find, and how often it would be wrong."""

from collections.abc import Mapping

import numpy as np

from gravstudio.core.fields import Array
from gravstudio.core.tunnel.detectability import Chance, empty_peaks, roc_curve, smallest_radii
from gravstudio.core.tunnel.settings import TunnelTrial
from gravstudio.figures.charts import Axis, Band, Line, Matrix, Page, Plot, Rule, Series
from gravstudio.figures.pages.pieces import Fact, marker
from gravstudio.figures.pages.tunnel.controls import greatest_depth, trial_sliders, trial_unit
from gravstudio.figures.ticks import chance, quantity
from gravstudio.project.study import Study

_FILTER_LABELS = {"whitened": "whitened", "paper": "the paper's"}

# False alarms are drawn for these multiples of the trial's depth, and of its noise.
_DEPTH_FACTORS = np.array([0.5, 1, 2])
_NOISE_FACTORS = np.array([0, 1, 2.5])
# The multiples are held within what `TunnelTrial` allows, in SI, forgiving a share for rounding.
_LEAST_DEPTH = 1e-3
_MOST_NOISE = 1
_ROUNDING = 1e-9

# The axis of radii ends where only this many of the empty lines still raise an alarm.
_FEWEST_ALARMS = 10
# Stands in for a squared radius that is not positive, in m², so that its logarithm exists.
_LEAST_SQUARED_RADIUS = 1e-30
_RADIUS_COUNT = 120
# The probabilities of a false alarm that the ROC curves run over.
_LEAST_RATE = 1e-3
_RATE_COUNT = 30
# The smallest tunnel is found at this many depths, down from the greatest over this ratio.
_DEPTH_COUNT = 9
_DEEPEST_OVER_SHALLOWEST = 12
# A little wider than 0 to 1, so that a curve at either end can be seen.
_PROBABILITY_LIMITS = (-0.02, 1.02)


def detectability_page(study: Study) -> Page:
    """Plot false alarms, ROC curves and the smallest tunnel that shows, for a simulated line."""
    trial = study.get(TunnelTrial)
    unit = trial_unit(study)
    # What a chart does not depend on is fixed, so that the cache spares it when that slider moves.
    with_tunnel = trial.replace(position=0.5, detection=0.9, false_alarms=0.01)
    empty = with_tunnel.replace(radius=0)

    peaks = study.compute(empty_peaks, empty)
    rates = tuple(np.unique([*np.geomspace(_LEAST_RATE, 1, _RATE_COUNT), trial.false_alarms]))
    detections = {
        name: study.compute(roc_curve, with_tunnel, name, rates) for name in _FILTER_LABELS
    }
    roc = _roc_plot(np.array(rates), detections, trial.false_alarms)
    smallest = _smallest_radius_plot(study, trial)
    by_depth = _false_alarm_plot(study, _at_other_depths(empty), "The paper's filter, by depth")
    by_noise = _false_alarm_plot(
        study, _with_other_noise(empty, unit), "The paper's filter, by sensor noise"
    )
    return Page(
        charts={"plots": Matrix([[by_depth, by_noise], [roc, smallest]])},
        facts=_facts(trial, peaks, rates, detections),
        caption=(
            f"In clutter of {trial.clutter.title}, with the tunnel's depth "
            "known. Bands are 95 % intervals."
        ),
        unit=unit,
        sliders=trial_sliders(trial),
    )


def _at_other_depths(trial: TunnelTrial) -> dict[str, TunnelTrial]:
    """Vary a trial's depth, as far as its line allows, and label each variant."""
    deepest = greatest_depth(trial.length, trial.height) * (1 + _ROUNDING)
    return {
        quantity(depth, "m"): trial.replace(depth=depth)
        for depth in trial.depth * _DEPTH_FACTORS
        if _LEAST_DEPTH <= depth <= deepest
    }


def _with_other_noise(trial: TunnelTrial, unit: str) -> dict[str, TunnelTrial]:
    """Vary a trial's noise, and label each variant."""
    levels = np.minimum(trial.noise * _NOISE_FACTORS, _MOST_NOISE)
    return {quantity(noise, unit): trial.replace(noise=noise) for noise in levels}


def _false_alarm_plot(study: Study, trials: Mapping[str, TunnelTrial], title: str) -> Plot:
    """Plot, for each labelled trial, how often an empty line shows a tunnel of each radius."""
    peaks = {label: study.compute(empty_peaks, trial) for label, trial in trials.items()}
    widest = max(_rare_radius(ascending) for ascending in peaks.values())
    decade = 10 ** np.floor(np.log10(widest))
    radii = np.linspace(0, np.ceil(widest / decade) * decade, _RADIUS_COUNT)
    series: list[Series] = []
    for colour, (label, ascending) in enumerate(peaks.items()):
        series += _curve_with_band(radii, Chance.of_exceeding(ascending, radii**2), label, colour)
    return Plot(
        x=Axis("Radius", "m", limits=(0, radii[-1])),
        y=Axis("False alarms", "%", limits=_PROBABILITY_LIMITS),
        title=title,
        series=series,
    )


def _rare_radius(squared_radii: Array) -> float:
    """Return the radius that only a few empty lines reach, from their ascending peaks."""
    return np.sqrt(max(squared_radii[-_FEWEST_ALARMS], _LEAST_SQUARED_RADIUS))


def _roc_plot(rates: Array, detections: Mapping[str, Chance], chosen_rate: float) -> Plot:
    """Plot each filter's detections against false alarms, with a rule at the chosen rate."""
    series: list[Series] = [Rule("x", chosen_rate)]
    for colour, (name, label) in enumerate(_FILTER_LABELS.items()):
        series += _curve_with_band(rates, detections[name], label, colour)
    return Plot(
        x=Axis("False alarms", "%", log=True, limits=(_LEAST_RATE, 1)),
        y=Axis("Detections", "%", limits=_PROBABILITY_LIMITS),
        title="ROC curves for this tunnel",
        series=series,
    )


def _curve_with_band(x: Array, probability: Chance, label: str, colour: int) -> list[Series]:
    """Draw a probability within its confidence band."""
    return [
        Band(x, probability.low, probability.high, colour=colour),
        Line(x, probability.value, label=label, colour=colour, width=1.2),
    ]


def _smallest_radius_plot(study: Study, trial: TunnelTrial) -> Plot:
    """Plot the smallest tunnel that each filter finds at each depth, and mark the trial's own."""
    deepest = greatest_depth(trial.length, trial.height)
    depths = np.linspace(deepest / _DEEPEST_OVER_SHALLOWEST, deepest, _DEPTH_COUNT)
    # The trial's own tunnel plays no part, so it is fixed for the cache's sake.
    survey = trial.replace(radius=0, position=0.5, depth=depths[0])
    series: list[Series] = []
    for colour, (name, label) in enumerate(_FILTER_LABELS.items()):
        radii = study.compute(smallest_radii, survey, name, tuple(depths))
        series.append(Line(depths, radii, label=label, colour=colour, width=1.2))
    series.append(marker(trial.depth, trial.radius, label="this tunnel", colour="accent", size=1.3))
    return Plot(
        x=Axis("Depth", "m"),
        y=Axis("Radius", "m"),
        title=f"Smallest found {chance(trial.detection)} of the time",
        series=series,
    )


def _facts(
    trial: TunnelTrial, peaks: Array, rates: tuple[float, ...], detections: Mapping[str, Chance]
) -> list[Fact]:
    """Quote the false alarms at the trial's radius, and the detections at its rate of them."""
    false_alarms = float(np.mean(peaks > trial.radius**2))
    facts = [("False alarms at this radius", chance(false_alarms))]
    chosen = rates.index(trial.false_alarms)
    for name, label in _FILTER_LABELS.items():
        facts.append((f"Detected, {label}", chance(detections[name].value[chosen])))
    return facts
