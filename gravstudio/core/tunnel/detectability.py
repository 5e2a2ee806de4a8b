"""What a survey could detect: false alarms, detections, and the smallest tunnel that shows."""

import math
from dataclasses import dataclass
from typing import Literal, Self

import numpy as np

from gravstudio.core.clutter.generator import Generator
from gravstudio.core.fields import Array
from gravstudio.core.machine import one_thread_for_algebra
from gravstudio.core.profile import Profile
from gravstudio.core.progress import Progress, part, silent
from gravstudio.core.tunnel.detector import Detector
from gravstudio.core.tunnel.settings import TunnelTrial
from gravstudio.core.tunnel.templates import signal

# A normal deviate lies within so many standard deviations 95 % of the time.
_Z_95 = 1.96
# Ridley takes lines of 25 m from the middle of realisations 256 m across.
_LINES_ACROSS_A_GRID = 10.24
_MOST_NODES_ACROSS = 4096
# The planner uses at least so many lines, and enough to hold so many false alarms.
_FEWEST_PLANNING_LINES = 3000
_FEWEST_FALSE_ALARMS = 20
# Joined to the seed, so that the line which is shown has a random stream of its own.
_SHOWN_LINE_STREAM = 4


@dataclass(frozen=True)
class Chance:
    """Probabilities found by counting.

    Attributes
    ----------
    value
        The share that was counted, from 0 to 1.
    low, high
        The ends of Wilson's 95 % interval round it.
    """

    value: Array
    low: Array
    high: Array

    @classmethod
    def of_exceeding(cls, ascending: Array, limits: Array) -> Self:
        """Count how often some draws exceed each of some limits.

        Parameters
        ----------
        ascending
            The draws, sorted.
        limits
            In the same unit.

        Returns
        -------
        Chance
            Shaped as `limits`.
        """
        count = len(ascending)
        share = 1 - np.searchsorted(ascending, limits, side="right") / count
        middle = share + _Z_95**2 / (2 * count)
        half_width = _Z_95 * np.sqrt(share * (1 - share) / count + _Z_95**2 / (4 * count**2))
        divisor = 1 + _Z_95**2 / count
        low = np.clip((middle - half_width) / divisor, 0, 1)
        high = np.clip((middle + half_width) / divisor, 0, 1)
        return cls(share, low, high)


@one_thread_for_algebra
def empty_peaks(
    trial: TunnelTrial,
    route: Literal["covariance", "grids"] = "covariance",
    *,
    progress: Progress = silent,
) -> Array:
    """Run the paper's filter on lines with no tunnel.

    Parameters
    ----------
    trial
        The line, its clutter and noise, and the depth that is looked at.
    route
        "covariance" draws the lines from their exact covariance. "grids" is the paper's own and
        much slower way to the same distribution: the middle rows of realisations ten lines wide.
    progress
        Told the fraction done.

    Returns
    -------
    Array
        The greatest squared radius that it reports in each line, ascending, in m².

    References
    ----------
    Ridley (2019), section 4.
    """
    detector = Detector(trial, "paper")
    if route == "covariance":
        return detector.peaks(progress=progress)
    return _peaks_from_grids(detector, progress)


def _peaks_from_grids(detector: Detector, progress: Progress) -> Array:
    """Take the peak of every row of the middle square of enough realisations, ascending."""
    trial = detector.trial
    station_count = len(trial.stations)
    nodes = min(round(_LINES_ACROSS_A_GRID * station_count), _MOST_NODES_ACROSS)
    generator = Generator(trial.clutter, trial.height, (nodes, nodes), trial.spacing)
    middle = slice((nodes - station_count) // 2, (nodes + station_count) // 2)
    grid_count = math.ceil(trial.lines / station_count)
    random = np.random.default_rng(trial.seed)
    peaks = []
    for index in range(grid_count):
        progress(index / grid_count)
        (ground,) = generator.draw(trial.seed * grid_count + index, [trial.field])
        lines = ground[middle, middle]
        lines = lines + trial.noise * random.standard_normal(lines.shape)
        peaks.append(detector.peak(lines @ detector.matrix))
    return np.sort(np.concatenate(peaks))


def false_alarm_probability(
    trial: TunnelTrial | None = None, *, progress: Progress = silent
) -> float:
    """Give the chance that Ridley's filter finds a tunnel of the trial's radius where none is.

    Lines of clutter and noise are drawn from their exact covariance, detrended, and correlated
    circularly with the signal of a tunnel at the trial's depth. A line is a false alarm if its
    highest peak stands for a larger radius than the trial's.

    Parameters
    ----------
    trial
        The line, its clutter and noise, the tunnel's depth and radius, and how many lines to draw.
    progress
        Told the fraction done.

    Returns
    -------
    float
        The share of the lines that are false alarms, from 0 to 1.

    References
    ----------
    Ridley (2019), Modelling the gravitational effects of random underground density variations,
    Mathematical Geosciences, section 4.

    Examples
    --------
    Clutter often passes for a tunnel of radius 0.2 m at a depth of 4 m, and hardly ever at 1 m.

    >>> import gravstudio as gs
    >>> round(gs.false_alarm_probability(gs.TunnelTrial(depth=4, radius=0.2)), 1)
    0.3
    >>> gs.false_alarm_probability(gs.TunnelTrial(depth=1, radius=0.2))
    0.0
    """
    trial = trial or TunnelTrial()
    return float(np.mean(empty_peaks(trial, progress=progress) > trial.radius**2))


@one_thread_for_algebra
def roc_curve(
    trial: TunnelTrial, filter: str, false_alarms: tuple[float, ...], *, progress: Progress = silent
) -> Chance:
    """Give the chance of detecting the trial's tunnel, somewhere in the middle 60 % of the line.

    Parameters
    ----------
    trial
        The line, its clutter and noise, and the tunnel.
    filter
        "paper" or "whitened".
    false_alarms
        The probabilities of a false alarm, from 0 to 1, that thresholds are set for.
    progress
        Told the fraction done.

    Returns
    -------
    Chance
        Of passing each threshold.
    """
    detector = Detector(trial, filter)
    without_tunnel = detector.peaks(progress=part(progress, 0, 0.5))
    with_tunnel = detector.peaks(trial.radius, progress=part(progress, 0.5, 1))
    thresholds = np.quantile(without_tunnel, 1 - np.array(false_alarms))
    return Chance.of_exceeding(with_tunnel, thresholds)


@one_thread_for_algebra
def smallest_radii(
    trial: TunnelTrial, filter: str, depths: tuple[float, ...], *, progress: Progress = silent
) -> Array:
    """Give the survey planner's curve: the smallest tunnel that would be found at each depth.

    Parameters
    ----------
    trial
        The line, its clutter and noise, and the chances of detection and of a false alarm.
    filter
        "paper" or "whitened".
    depths
        Of the axis below the ground, in m.
    progress
        Told the fraction done.

    Returns
    -------
    Array
        A radius for each depth, in m.
    """
    detector = Detector(trial, filter)
    enough = max(_FEWEST_PLANNING_LINES, round(_FEWEST_FALSE_ALARMS / trial.false_alarms))
    lines = min(trial.lines, enough)
    radii = []
    for done, depth in enumerate(depths):
        progress(done / len(depths))
        detector.aim(depth)
        radii.append(detector.smallest_radius(lines))
    return np.array(radii)


@one_thread_for_algebra
def simulate_line(trial: TunnelTrial | None = None) -> Profile:
    """Simulate one line over the trial's tunnel, with clutter and noise.

    Parameters
    ----------
    trial
        The line, the ground, the sensor and the tunnel. The same seed gives the same clutter and
        noise, whatever the tunnel.

    Returns
    -------
    Profile
        The trial's field, in m/s² or 1/s². The clutter's own level and trend are removed.

    References
    ----------
    Ridley (2019), Modelling the gravitational effects of random underground density variations,
    Mathematical Geosciences, section 4.

    Examples
    --------
    >>> import gravstudio as gs
    >>> line = gs.simulate_line(gs.TunnelTrial(radius=1, position=0.5, spacing=1))
    >>> float(line.distance[line["tzz"].argmin()])
    12.0
    """
    trial = trial or TunnelTrial()
    stations = trial.stations
    random = np.random.default_rng([trial.seed, _SHOWN_LINE_STREAM])
    clutter_colour = Detector(trial.replace(noise=0), "paper").colour
    clutter = random.standard_normal(len(stations)) @ clutter_colour
    noise = trial.noise * random.standard_normal(len(stations))
    offsets = stations - trial.position * stations[-1]
    unit_tunnel = signal(trial.field, offsets, trial.depth + trial.height, trial.contrast)
    values = clutter + noise + trial.radius**2 * unit_tunnel
    return Profile(distance=stations, fields={trial.field: values}, height=trial.height)
