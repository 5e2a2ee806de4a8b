"""Scanning a profile for tunnels."""

import logging
from collections.abc import Sequence
from dataclasses import dataclass, field
from functools import cached_property, lru_cache
from typing import NamedTuple

import numpy as np

from gravstudio.core.clutter.model import Sensor
from gravstudio.core.fields import Array
from gravstudio.core.machine import one_thread_for_algebra
from gravstudio.core.notes import Note, remark, warning
from gravstudio.core.profile import Profile
from gravstudio.core.progress import Progress, part, silent
from gravstudio.core.tunnel.background import Background, scaled
from gravstudio.core.tunnel.candidates import Candidate, Fit, described
from gravstudio.core.tunnel.line import Line, places_at_depth
from gravstudio.core.tunnel.notes import TunnelNote
from gravstudio.core.tunnel.search import Search, threshold
from gravstudio.core.tunnel.selection import by_the_paper, one_by_one
from gravstudio.core.tunnel.settings import FEWEST_STATIONS, TunnelSettings

_log = logging.getLogger(__name__)

# A reading is a spike if it stands out by so many standard deviations, and more than any tunnel.
_SPIKE_STRENGTH = 4.8
# No more spikes are dropped than this, nor more than one in so many readings.
_MOST_SPIKES = 6
_READINGS_TO_A_SPIKE = 8
# Readings that leave less than this share of themselves when detrended lie on a straight line.
_ROUNDING = 1e-12
# An estimated background has at least this share of the readings' variance, and is never 0.
_LEAST_VARIANCE_SHARE = 1e-12
_LEAST_VARIANCE = 1e-60
# Keeps the trend's weights finite where the stated errors are 0.
_LEAST_ERROR = 1e-30
# Stations further apart than this, in m, cannot show anything that people dig.
_WIDEST_USEFUL_SPACING = 50
# The progress when spikes are being dropped, and when empty lines have been simulated.
_PREPARED = 0.1
_SIMULATED = 0.7


@dataclass(frozen=True)
class Scan:
    """What a line shows of tunnels.

    Attributes
    ----------
    candidates
        The best first. Some may well be false alarms: see each one's `p_false_alarm`.
    line
        The readings that were scanned, after any averaging and without spikes.
    background
        The clutter and noise, as given or as estimated.
    threshold
        The strength, in standard deviations, that has the false-alarm probability asked for.
    dropped
        Positions of the readings that were left out as spikes, in m.
    notes
        What was done and what may mislead. Their kinds are those of `TunnelNote`.
    """

    candidates: tuple[Candidate, ...]
    line: Line
    background: Background
    threshold: float
    dropped: tuple[float, ...]
    notes: tuple[Note, ...]

    def response(self, depth: float, positions: Array) -> tuple[Array, Array]:
        """Run the scan's filter along the line, at one depth.

        Parameters
        ----------
        depth
            Below the ground, in m.
        positions
            Along the line, in m.

        Returns
        -------
        sizes : Array
            The squared radius, in m², of the tunnel that the filter sees at each position.
        deviations : Array
            Its standard deviation where there is no tunnel, in m².
        """
        line = self.line
        if line.settings.filter == "paper":
            even, matrix = line.paper_filter(depth)
            sizes = matrix @ line.values
            deviations = np.linalg.norm(matrix @ self._colour.T, axis=1)
            return np.interp(positions, even, sizes), np.interp(positions, even, deviations)
        whitener = self.background.whitener
        templates = line.signals(places_at_depth(positions, depth)) @ whitener
        energies = (templates**2).sum(axis=1)
        return templates @ (line.values @ whitener) / energies, energies**-0.5

    @cached_property
    def _colour(self) -> Array:
        return self.background.colour()

    def field_of(self, candidates: Sequence[Candidate], at: Array) -> Array:
        """Compute the field of some candidates together.

        Parameters
        ----------
        candidates
            Any of this scan's, or none.
        at
            Distances along the line, in m.

        Returns
        -------
        Array
            At the sensors' height, in m/s² or 1/s².
        """
        unit_contrast = self.line.settings.contrast
        sizes = np.array([each.radius**2 * each.contrast / unit_contrast for each in candidates])
        places = np.array([(each.position, each.depth) for each in candidates]).reshape(-1, 2)
        return sizes @ self.line.signals(places, at)

    def trend(self, candidates: Sequence[Candidate], at: Array) -> Array:
        """Fit a straight line through what some candidates leave of the readings.

        Parameters
        ----------
        candidates
            Any of this scan's, or none.
        at
            Distances along the line, in m.

        Returns
        -------
        Array
            The straight line there, in m/s² or 1/s².
        """
        line = self.line
        weights = None
        if line.errors is not None:
            # With the median added, no reading with a tiny error pins the line by itself.
            weights = 1 / (line.errors + np.median(line.errors) + _LEAST_ERROR)
        residual = line.values - self.field_of(candidates, line.stations)
        straight = np.polynomial.Polynomial.fit(line.stations, residual, deg=1, w=weights)
        return straight(at)


@one_thread_for_algebra
def scan_for_tunnels(
    profile: Profile, settings: TunnelSettings | None = None, *, progress: Progress = silent
) -> Scan:
    """Search a line for tunnels that cross it squarely.

    Any level and trend are projected out, and the rest is whitened by the covariance of clutter
    and noise. The strongest template over position and depth is compared with what the same search
    finds in simulated lines with no tunnel. It is then fitted, and what it leaves is searched.

    Parameters
    ----------
    profile
        With gz in m/s² or tzz in 1/s². Its stations may be uneven, and readings may be missing.
        Stated errors weigh the readings. Single readings that stand far out are dropped.
    settings
        The contrast, the filter, and the depth, clutter and noise if they are known. If neither
        clutter nor noise is given, both are estimated from the line.
    progress
        Told the fraction done.

    Returns
    -------
    Scan
        Up to five candidates, each with its errors and the chance that it is a false alarm.

    Raises
    ------
    DataError
        If the line holds neither field, has too few stations, or is too short for the depth.

    References
    ----------
    Ridley (2019), Modelling the gravitational effects of random underground density variations,
    Mathematical Geosciences, section 4.

    Examples
    --------
    >>> import gravstudio as gs
    >>> trial = gs.TunnelTrial(radius=0.6, depth=2, position=0.5, spacing=1)
    >>> settings = gs.TunnelSettings(clutter=trial.clutter, noise=trial.noise)
    >>> best = gs.scan_for_tunnels(gs.simulate_line(trial), settings).candidates[0]
    >>> round(best.position), round(best.depth), round(best.radius, 1)
    (12, 2, 0.6)
    """
    settings = settings or TunnelSettings()
    notes: list[Note] = []
    line, dropped = _without_spikes(Line.of(profile, settings, notes), progress)
    places, search, _ = _searches_of(line)
    values = _levelled(line)
    likeliest = search.run(values[None]).without_it.item()
    by_chance = search.by_chance(likeliest, part(progress, _PREPARED, _SIMULATED))

    fits: list[Fit] = []
    background = search.backgrounds[0]
    straight = np.abs(values @ background.axes).max() <= _ROUNDING * np.abs(line.values).max()
    if not straight:
        fitting = part(progress, _SIMULATED, 1)
        fits, background = one_by_one(line, values, places, search, by_chance, fitting)
    if line.estimated:
        background = _sized_to_residual(background, line, values, fits)
    if settings.filter == "paper" and not straight:
        fit, by_chance = by_the_paper(line, values, background, progress)
        fits = [fit]

    candidates = described(line, fits, background)
    notes += _remarks(line, dropped)
    notes += _warnings(line, candidates)
    return Scan(
        candidates=tuple(candidates),
        line=line,
        background=background,
        threshold=threshold(settings.false_alarms, by_chance),
        dropped=tuple(dropped),
        notes=tuple(notes),
    )


def _levelled(line: Line) -> Array:
    """Take the median from the readings, so that a large level costs no precision."""
    return line.values - np.median(line.values)


def _without_spikes(line: Line, progress: Progress) -> tuple[Line, list[float]]:
    """Drop, worst first, readings that stand out more than any tunnel; list their positions."""
    dropped: list[float] = []
    while True:
        progress(_PREPARED)
        most = min(len(line.values) // _READINGS_TO_A_SPIKE, _MOST_SPIKES)
        if len(dropped) >= most or len(np.unique(line.stations)) <= FEWEST_STATIONS:
            return line, dropped
        searches = _searches_of(line)
        values = _levelled(line)
        tunnel = searches.tunnels.run(values[None])
        spike = searches.spikes.run(values[None])
        if spike.strength.item() < max(_SPIKE_STRENGTH, tunnel.strength.item()):
            return line, dropped
        index = spike.template.item()
        dropped.append(float(line.stations[index]))
        _log.debug("Dropped a spike of %.1f σ at %g m", spike.strength.item(), dropped[-1])
        line = line.without(index)


def _sized_to_residual(
    background: Background, line: Line, values: Array, fits: list[Fit]
) -> Background:
    """Scale an estimated background to what the convincing tunnels leave of the readings."""
    explained = np.zeros(len(values))
    for fit in fits:
        if fit.p_false_alarm < line.settings.false_alarms:
            (unit_signal,) = line.signals(fit.place[None])
            explained += fit.size * unit_signal
    variance = float(np.mean(((values - explained) @ background.whitener) ** 2))
    least = max(_LEAST_VARIANCE_SHARE * float(np.var(values)), _LEAST_VARIANCE)
    return scaled(background, max(variance, least))


def _remarks(line: Line, dropped: list[float]) -> list[Note]:
    """Say what the scan did unasked."""
    notes = []
    if dropped:
        positions = ", ".join(f"{position:.5g}" for position in sorted(dropped))
        text = f"Left out as spikes: the readings at {positions} m."
        notes.append(remark(TunnelNote.SPIKES_DROPPED, text))
    if line.estimated:
        text = "No clutter model was given, so noise and clutter were estimated from the line."
        notes.append(remark(TunnelNote.CLUTTER_ESTIMATED, text, settings=["clutter", "noise"]))
    return notes


def _warnings(line: Line, candidates: list[Candidate]) -> list[Note]:
    """Say why the candidates may be no tunnels."""
    notes = []
    convincing = [each for each in candidates if each.p_false_alarm < line.settings.false_alarms]
    if any(each.radius > each.depth for each in convincing):
        text = "A candidate's radius exceeds its depth, so it is no round tunnel of this contrast."
        notes.append(warning(TunnelNote.RADIUS_EXCEEDS_DEPTH, text, settings=["contrast"]))
    if line.spacing > _WIDEST_USEFUL_SPACING:
        text = (
            f"Stations {line.spacing:,.0f} m apart cannot show a dug tunnel. "
            "Candidates here are geology."
        )
        notes.append(warning(TunnelNote.STATIONS_TOO_SPARSE, text))
    return notes


class _Searches(NamedTuple):
    """The places that are tried, the search for tunnels there, and a search for single spikes."""

    places: Array
    tunnels: Search
    spikes: Search


@dataclass(frozen=True)
class _Geometry:
    """A line without its values, so that lines which share stations share their searches."""

    stations: bytes
    errors: bytes | None
    sensor: Sensor
    settings: TunnelSettings
    line: Line = field(compare=False)


def _searches_of(line: Line) -> _Searches:
    """Build a line's searches, or take those of a recent line like it."""
    geometry = _Geometry(
        stations=line.stations.tobytes(),
        errors=None if line.errors is None else line.errors.tobytes(),
        sensor=line.sensor,
        # The searches do not depend on these two, so any fixed values do.
        settings=line.settings.replace(false_alarms=0.05, filter="whitened"),
        line=line,
    )
    return _cached_searches(geometry)


@lru_cache(maxsize=2)
def _cached_searches(geometry: _Geometry) -> _Searches:
    """Build the searches, which with their simulated empty lines are most of a scan's work."""
    line = geometry.line
    places = line.places()
    backgrounds = line.backgrounds()
    tunnels = Search(backgrounds, line.signals(places), signed=line.settings.peak == "signed")
    spikes = Search(backgrounds, np.eye(len(line.stations)), signed=False)
    return _Searches(places, tunnels, spikes)
