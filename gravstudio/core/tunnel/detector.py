"""A filter for a tunnel of known depth, run on simulated lines."""

from collections.abc import Iterator
from functools import lru_cache
from typing import NamedTuple

import numpy as np

from gravstudio.core.fields import Array
from gravstudio.core.progress import Progress, silent
from gravstudio.core.tunnel.background import known_background
from gravstudio.core.tunnel.settings import TunnelTrial
from gravstudio.core.tunnel.templates import paper_filter, peak_heights, signal

# Lines are drawn and filtered in batches of this many readings, which bounds the memory.
_READINGS_TO_A_BATCH = 1_000_000
# Line after line, the tunnel moves through so many places between these shares of the length.
_PLACES = 25
_FIRST_PLACE = 0.2
_LAST_PLACE = 0.8
# Joined to the seed, so that these lines have a random stream of their own.
_LINE_STREAM = 3
# An output already past the threshold is put this far short of it, so that 0 × ∞ cannot arise.
_LEAST_SHORTFALL = 1e-30


class _Batch(NamedTuple):
    """The filter's outputs for some empty lines, and which place a tunnel would take in each."""

    outputs: Array
    places: Array


class Detector:
    """A filter for a tunnel of known depth, on lines drawn from their exact covariance.

    Parameters
    ----------
    trial
        The line, its clutter and noise, and the depth that the filter is first aimed at.
    filter
        "paper" for Ridley's, or "whitened".

    Attributes
    ----------
    trial
        As given.
    colour
        Turns rows of white noise into rows of detrended readings, in SI.
    matrix
        Turns rows of readings into the filter's output at each station: a squared radius in m² for
        the paper's, and standard deviations for the whitened.
    """

    def __init__(self, trial: TunnelTrial, filter: str) -> None:
        self.trial = trial
        background = known_background(trial.stations, trial.clutter, trial.sensor)
        # The symmetric root lets the lines morph, and not flicker, as a setting moves.
        self.colour = (background.axes * np.sqrt(background.variances)) @ background.axes.T
        self._whitener = background.whitener
        self._filter = filter
        self.aim(trial.depth)

    def aim(self, depth: float) -> None:
        """Put the tunnel at another depth, and match the filter to it.

        Parameters
        ----------
        depth
            Of the axis below the ground, in m.
        """
        trial = self.trial
        stations = trial.stations
        distance = depth + trial.height

        def unit_signals(positions: Array) -> Array:
            return signal(trial.field, stations - positions[:, None], distance, trial.contrast)

        if self._filter == "paper":
            self.matrix = paper_filter(trial.field, stations, distance, trial.contrast).matrix.T
        else:
            templates = unit_signals(stations) @ self._whitener
            templates /= np.linalg.norm(templates, axis=1, keepdims=True)
            self.matrix = self._whitener @ templates.T
        positions = stations[-1] * np.linspace(_FIRST_PLACE, _LAST_PLACE, _PLACES)
        self._unit_outputs = (unit_signals(positions) @ self.matrix).astype(np.float32)

    def peak(self, outputs: Array) -> Array:
        """Take the highest output of each line, by the trial's rule for their sign.

        Parameters
        ----------
        outputs
            Of the filter, indexed [line, station].

        Returns
        -------
        Array
            A value for each line.
        """
        return peak_heights(outputs, self.trial.peak).max(axis=1)

    def peaks(
        self, radius: float = 0.0, lines: int | None = None, progress: Progress = silent
    ) -> Array:
        """Simulate lines, and take the highest output of each.

        Parameters
        ----------
        radius
            Of a tunnel somewhere in the middle 60 % of each line, in m; 0 for none.
        lines
            How many of the trial's lines to use. None means all.
        progress
            Told the fraction done.

        Returns
        -------
        Array
            Ascending, in the unit of the filter's output.
        """
        peaks = []
        for batch in self._batches(lines or self.trial.lines, progress):
            outputs = batch.outputs
            if radius:
                outputs = outputs + np.float32(radius**2) * self._unit_outputs[batch.places]
            peaks.append(self.peak(outputs))
        return np.sort(np.concatenate(peaks))

    def smallest_radius(self, lines: int) -> float:
        """Find the radius that is detected as often as the trial asks, at its false-alarm rate.

        The output is linear in the squared radius, so the least that each line needs is solved for.

        Parameters
        ----------
        lines
            How many of the trial's lines to use.

        Returns
        -------
        float
            In m.
        """
        threshold = np.float32(np.quantile(self.peaks(lines=lines), 1 - self.trial.false_alarms))
        with np.errstate(divide="ignore"):
            size_per_output = np.where(self._unit_outputs > 0, 1 / self._unit_outputs, np.inf)
        needed_sizes = []
        for batch in self._batches(lines, silent):
            shortfall = np.maximum(threshold - batch.outputs, _LEAST_SHORTFALL)
            needed_sizes.append((shortfall * size_per_output[batch.places]).min(axis=1))
        return float(np.sqrt(np.quantile(np.concatenate(needed_sizes), self.trial.detection)))

    def _batches(self, lines: int, progress: Progress) -> Iterator[_Batch]:
        """Filter the first so many of the trial's empty lines, a batch at a time."""
        noise_to_outputs = (self.colour @ self.matrix).astype(np.float32)
        station_count = len(self.colour)
        batch_size = _READINGS_TO_A_BATCH // station_count
        for first in range(0, lines, batch_size):
            progress(first / lines)
            # The whole batch is drawn however few are wanted, so that the cache holds one copy.
            drawn = min(batch_size, self.trial.lines - first)
            noise = _white_noise(self.trial.seed, first, (drawn, station_count))[: lines - first]
            places = np.arange(first, first + len(noise)) % _PLACES
            yield _Batch(noise @ noise_to_outputs, places)


@lru_cache(maxsize=2)
def _white_noise(seed: int, first_line: int, shape: tuple[int, int]) -> Array:
    """Draw a batch of standard normal deviates. They stay the same while a slider moves."""
    random = np.random.default_rng([seed, first_line, _LINE_STREAM])
    return random.standard_normal(shape, dtype=np.float32)
