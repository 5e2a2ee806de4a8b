"""Scanning a profile for tunnels."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from functools import cached_property, lru_cache

import numpy as np

from gravstudio.core.fields import Array
from gravstudio.core.machine import one_thread_for_algebra
from gravstudio.core.notes import Note, remark, warning
from gravstudio.core.profile import Profile
from gravstudio.core.progress import Progress, part, silent
from gravstudio.core.tunnel.background import Background, scaled
from gravstudio.core.tunnel.candidates import Candidate, by_the_paper, described, one_by_one
from gravstudio.core.tunnel.line import Line
from gravstudio.core.tunnel.notes import TunnelNote
from gravstudio.core.tunnel.search import Search, threshold
from gravstudio.core.tunnel.settings import FEWEST_STATIONS, TunnelSettings

_SPIKE = 4.8  # standard deviations


@dataclass(frozen=True)
class Scan:
    candidates: tuple[Candidate, ...]
    """The best first."""
    line: Line
    background: Background
    threshold: float
    """The strength, in standard deviations, that has the false-alarm probability asked for."""
    dropped: tuple[float, ...]
    """Positions of the readings that were left out as spikes."""
    notes: tuple[Note, ...]

    def response(self, depth: float, positions: Array) -> tuple[Array, Array]:
        """The filter's squared radius at some positions, and its standard deviation."""
        line, whitener = self.line, self.background.whitener
        if line.settings.filter == "paper":
            even, matrix = line.paper_filter(depth)
            spread = np.linalg.norm(matrix @ self._colour.T, axis=1)
            return np.interp(positions, even, matrix @ line.values), np.interp(
                positions, even, spread
            )
        white = (
            line.signals(np.column_stack([positions, np.full(len(positions), depth)])) @ whitener
        )
        energy = (white**2).sum(axis=1)
        return white @ (line.values @ whitener) / energy, energy**-0.5

    @cached_property
    def _colour(self) -> Array:
        return self.background.colour()

    def field_of(self, candidates: Sequence[Candidate], at: Array) -> Array:
        sizes = [
            each.radius**2 * each.contrast / self.line.settings.contrast for each in candidates
        ]
        places = np.array([(each.position, each.depth) for each in candidates]).reshape(-1, 2)
        return sizes @ self.line.signals(places, at)

    def trend(self, candidates: Sequence[Candidate], at: Array) -> Array:
        """The straight line through what the candidates leave."""
        line = self.line
        weights = (
            None if line.errors is None else 1 / (line.errors + np.median(line.errors) + 1e-30)
        )
        rest = line.values - self.field_of(candidates, line.stations)
        return np.polynomial.Polynomial.fit(line.stations, rest, 1, w=weights)(at)


@dataclass(frozen=True)
class _Geometry:
    """A line without its values, so that lines which share stations share their search."""

    key: tuple[object, ...]
    line: Line = field(compare=False)


@lru_cache(maxsize=2)
def _prepared(geometry: _Geometry) -> tuple[Array, Search, Search]:
    line = geometry.line
    places, backgrounds = line.places(), line.backgrounds()
    tunnels = Search(backgrounds, line.signals(places), line.settings.peak == "signed")
    return places, tunnels, Search(backgrounds, np.eye(len(line.stations)), signed=False)


def _prepare(line: Line) -> tuple[Array, Search, Search]:
    """The places that are tried, the search for tunnels there, and a search for single spikes."""
    errors = None if line.errors is None else line.errors.tobytes()
    settings = line.settings.replace(false_alarms=0.05, filter="whitened")
    return _prepared(_Geometry((line.stations.tobytes(), errors, line.sensor, settings), line))


@one_thread_for_algebra
def scan_for_tunnels(
    profile: Profile, settings: TunnelSettings | None = None, *, progress: Progress = silent
) -> Scan:
    """Search a line of gz or tzz, with any level and trend, for tunnels that cross it squarely."""
    settings = settings or TunnelSettings()
    notes: list[Note] = []
    dropped: list[float] = []
    line = Line.of(profile, settings, notes)
    while True:
        progress(0.1)
        places, search, spikes = _prepare(line)
        values = line.values - np.median(line.values)
        first, spike = search.run(values[None]), spikes.run(values[None])
        room = (
            len(dropped) < min(len(values) // 8, 6)
            and len(np.unique(line.stations)) > FEWEST_STATIONS
        )
        if not room or spike.strength[0] < max(_SPIKE, first.strength[0]):
            break
        dropped.append(float(line.stations[spike.template[0]]))
        line = line.without(spike.template[0])
    if dropped:
        notes.append(
            remark(
                TunnelNote.SPIKES_DROPPED,
                "Left out as spikes: the readings at "
                f"{', '.join(f'{each:.5g}' for each in sorted(dropped))} m.",
            )
        )

    by_chance = search.by_chance(first.without_it[0], part(progress, 0.1, 0.7))
    flat = np.abs(values @ search.backgrounds[0].axes).max() <= 1e-12 * np.abs(line.values).max()
    found, background = (
        ([], search.backgrounds[0])
        if flat
        else one_by_one(line, values, places, search, by_chance, part(progress, 0.7, 1))
    )
    if line.estimated:
        rest = values - sum(
            size * line.signals(place[None])[0]
            for place, size, p in found
            if p < settings.false_alarms
        )
        variance = np.mean((rest @ background.whitener) ** 2)
        background = scaled(background, max(variance, 1e-12 * np.var(values), 1e-60))
        notes.append(
            remark(
                TunnelNote.CLUTTER_ESTIMATED,
                "No clutter model was given, so noise and clutter were estimated from the line.",
                settings=["clutter", "noise"],
            )
        )
    if settings.filter == "paper" and not flat:
        candidates, by_chance = by_the_paper(line, values, background, progress)
    else:
        candidates = described(line, found, background)
    if any(
        each.radius > each.depth and each.p_false_alarm < settings.false_alarms
        for each in candidates
    ):
        notes.append(
            warning(
                TunnelNote.RADIUS_EXCEEDS_DEPTH,
                "A candidate's radius exceeds its depth, so it is no round tunnel of this contrast.",
                settings=["contrast"],
            )
        )
    if line.spacing > 50:
        notes.append(
            warning(
                TunnelNote.STATIONS_TOO_SPARSE,
                f"Stations {line.spacing:,.0f} m apart cannot show a dug "
                "tunnel. Candidates here are geology.",
            )
        )
    limit = threshold(settings.false_alarms, by_chance)
    return Scan(tuple(candidates), line, background, limit, tuple(dropped), tuple(notes))
