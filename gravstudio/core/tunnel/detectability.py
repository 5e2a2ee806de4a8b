"""What a survey could detect: false alarms, detections, and the smallest tunnel that shows."""

from collections.abc import Iterator
from dataclasses import dataclass
from functools import lru_cache
from typing import Literal

import numpy as np

from gravstudio.core.clutter.generator import Generator
from gravstudio.core.fields import Array
from gravstudio.core.machine import one_thread_for_algebra
from gravstudio.core.profile import Profile
from gravstudio.core.progress import Progress, part, silent
from gravstudio.core.tunnel.background import known_background
from gravstudio.core.tunnel.settings import TunnelTrial
from gravstudio.core.tunnel.templates import paper_filter, signal

_BATCH = 1_000_000  # readings drawn at once
_PLACES = 25  # where a tunnel may lie, over the middle 60 % of the line


@lru_cache(maxsize=2)
def _white(seed: int, batch: int, shape: tuple[int, int]) -> Array:
    return np.random.default_rng([seed, batch, 3]).standard_normal(shape, dtype=np.float32)


class Detector:
    """A filter for a tunnel of known depth, on lines drawn from their exact covariance."""

    def __init__(self, trial: TunnelTrial, filter: str) -> None:
        self.trial, stations = trial, trial.stations
        background = known_background(stations, trial.clutter, trial.sensor)
        # The symmetric root lets the lines morph, and not flicker, as a setting moves.
        self.colour = (background.axes * np.sqrt(background.variances)) @ background.axes.T
        self._whitener, self._filter = background.whitener, filter
        self.aim(trial.depth)

    def aim(self, depth: float) -> None:
        trial, stations = self.trial, self.trial.stations
        distance = depth + trial.height
        if self._filter == "paper":
            self.matrix = paper_filter(trial.field, stations, distance, trial.contrast)[1].T
        else:
            white = (
                signal(trial.field, stations - stations[:, None], distance, trial.contrast)
                @ self._whitener
            )
            self.matrix = self._whitener @ (white / np.linalg.norm(white, axis=1, keepdims=True)).T
        places = stations[-1] * np.linspace(0.2, 0.8, _PLACES)[:, None]
        self._tunnels = (
            signal(trial.field, stations - places, distance, trial.contrast) @ self.matrix
        ).astype(np.float32)

    def _outputs(self, lines: int, progress: Progress) -> Iterator[tuple[Array, Array]]:
        """In batches: the filter's output for empty lines, and what a unit tunnel adds to each."""
        mixing, count = (self.colour @ self.matrix).astype(np.float32), len(self.colour)
        step = _BATCH // count
        for start in range(0, lines, step):
            progress(start / lines)
            white = _white(self.trial.seed, start, (min(step, self.trial.lines - start), count))[
                : lines - start
            ]
            yield white @ mixing, np.arange(start, start + len(white)) % _PLACES

    def peak(self, outputs: Array) -> Array:
        return (outputs if self.trial.peak == "signed" else np.abs(outputs)).max(axis=1)

    def peaks(
        self, radius: float = 0.0, lines: int | None = None, progress: Progress = silent
    ) -> Array:
        """The highest output of each line, ascending."""
        found = [
            self.peak(
                outputs + np.float32(radius**2) * self._tunnels[places] if radius else outputs
            )
            for outputs, places in self._outputs(lines or self.trial.lines, progress)
        ]
        return np.sort(np.concatenate(found))

    def smallest_radius(self, lines: int) -> float:
        """That is detected as often as the trial asks, at its false-alarm probability."""
        limit = np.float32(np.quantile(self.peaks(lines=lines), 1 - self.trial.false_alarms))
        with np.errstate(divide="ignore"):
            reach = np.where(self._tunnels > 0, 1 / self._tunnels, np.inf)
        needed = [
            (np.maximum(limit - outputs, 1e-30) * reach[places]).min(axis=1)
            for outputs, places in self._outputs(lines, silent)
        ]
        return float(np.sqrt(np.quantile(np.concatenate(needed), self.trial.detection)))


@dataclass(frozen=True)
class Chance:
    """Probabilities found by counting, with Wilson's 95 % interval."""

    value: Array
    low: Array
    high: Array

    @classmethod
    def of_exceeding(cls, ascending: Array, limits: Array) -> "Chance":
        count, z = len(ascending), 1.96
        share = 1 - np.searchsorted(ascending, limits, side="right") / count
        middle, half = (
            share + z**2 / (2 * count),
            z * np.sqrt(share * (1 - share) / count + z**2 / (4 * count**2)),
        )
        return cls(
            share, *(np.clip((middle + side * half) / (1 + z**2 / count), 0, 1) for side in (-1, 1))
        )


@one_thread_for_algebra
def empty_peaks(
    trial: TunnelTrial,
    route: Literal["covariance", "grids"] = "covariance",
    *,
    progress: Progress = silent,
) -> Array:
    """The squared radii, ascending, that the paper's filter reports for lines with no tunnel.

    The route "grids" is the paper's own: the middle rows of realisations ten lines wide.
    """
    detector = Detector(trial, "paper")
    if route == "covariance":
        return detector.peaks(progress=progress)
    count = len(trial.stations)
    size = min(round(10.24 * count), 4096)
    generator, middle = (
        Generator(trial.clutter, trial.height, (size, size), trial.spacing),
        slice((size - count) // 2, (size + count) // 2),
    )
    grids, random, found = -(-trial.lines // count), np.random.default_rng(trial.seed), []
    for index in range(grids):
        progress(index / grids)
        rows = generator.draw(trial.seed * grids + index, [trial.field])[0][middle, middle]
        found.append(
            detector.peak(
                (rows + trial.noise * random.standard_normal(rows.shape)) @ detector.matrix
            )
        )
    return np.sort(np.concatenate(found))


def false_alarm_probability(
    trial: TunnelTrial | None = None, *, progress: Progress = silent
) -> float:
    """Return the chance that Ridley's filter finds a tunnel of the trial's radius where none is."""
    trial = trial or TunnelTrial()
    return float(np.mean(empty_peaks(trial, progress=progress) > trial.radius**2))


@one_thread_for_algebra
def roc_curve(
    trial: TunnelTrial, filter: str, false_alarms: tuple[float, ...], *, progress: Progress = silent
) -> Chance:
    """The chance of detecting the trial's tunnel, somewhere in the middle 60 % of the line."""
    detector = Detector(trial, filter)
    limits = np.quantile(
        detector.peaks(progress=part(progress, 0, 0.5)), 1 - np.array(false_alarms)
    )
    return Chance.of_exceeding(
        detector.peaks(trial.radius, progress=part(progress, 0.5, 1)), limits
    )


@one_thread_for_algebra
def smallest_radii(
    trial: TunnelTrial, filter: str, depths: tuple[float, ...], *, progress: Progress = silent
) -> Array:
    """The survey planner's curve."""
    detector = Detector(trial, filter)
    radii: list[float] = []
    for depth in depths:
        progress(len(radii) / len(depths))
        detector.aim(depth)
        radii.append(
            detector.smallest_radius(min(trial.lines, max(3000, round(20 / trial.false_alarms))))
        )
    return np.array(radii)


@one_thread_for_algebra
def simulate_line(trial: TunnelTrial | None = None) -> Profile:
    """Return one seeded line over the trial's tunnel, with the clutter's own trend removed."""
    trial = trial or TunnelTrial()
    stations = trial.stations
    first, second = np.random.default_rng([trial.seed, 4]).standard_normal((2, len(stations)))
    ground = first @ Detector(trial.replace(noise=0), "paper").colour
    tunnel = signal(
        trial.field,
        stations - trial.position * stations[-1],
        trial.depth + trial.height,
        trial.contrast,
    )
    values = ground + trial.noise * second + trial.radius**2 * tunnel
    return Profile(distance=stations, fields={trial.field: values}, height=trial.height)
