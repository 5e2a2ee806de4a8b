"""Scanning every row and column of a grid, so that a tunnel's course shows."""

import logging
import math
from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np

from gravstudio.core.fields import Array
from gravstudio.core.gaps import fill_gaps
from gravstudio.core.grid import Grid
from gravstudio.core.machine import one_thread_for_algebra
from gravstudio.core.points import vertical_field
from gravstudio.core.profile import Point, Profile
from gravstudio.core.progress import Progress, part, silent
from gravstudio.core.tunnel.background import Background, scaled
from gravstudio.core.tunnel.line import Line, places_at_depth
from gravstudio.core.tunnel.search import Search
from gravstudio.core.tunnel.settings import TunnelSettings
from gravstudio.core.tunnel.templates import peak_heights

_log = logging.getLogger(__name__)

# A grid with more nodes than this along a side is thinned.
_MOST_NODES_ACROSS = 400
# Each depth that is tried is this many times as far from the sensors as the last.
_DEPTH_RATIO = 1.4
# About so many lines vote on which background to estimate.
_VOTING_LINES = 40
# The median of the square of a standard normal deviate. Unlike the mean, a tunnel hardly moves it.
_MEDIAN_SQUARE = 0.455
_LEAST_VARIANCE = 1e-60
# A course's sum is divided by this power of its count. Less than 1 favours a long course over a
# short bright one.
_COUNT_POWER = 0.75
# Rows cross a course more squarely than columns do if it is within this many degrees of north.
_DIAGONAL = 45


@dataclass(frozen=True)
class TunnelMap:
    """The whitened filter's output over a grid, and the straight course where it is highest.

    Attributes
    ----------
    grid
        The nodes that were scanned.
    direction
        "rows" or "columns": the lines that the filter ran along.
    strength
        At each node, the output at the best depth, in standard deviations. NaN in gaps.
    through
        The easting and northing of a point on the course, in m.
    strike
        Of the course, in degrees clockwise from north, from 0 up to 180.
    mean_strength
        Along the course, in standard deviations.
    """

    grid: Grid
    direction: str
    strength: Array
    through: Point
    strike: float
    mean_strength: float


@one_thread_for_algebra
def map_tunnels(
    grid: Grid,
    settings: TunnelSettings,
    direction: str | None = None,
    *,
    progress: Progress = silent,
) -> TunnelMap:
    """Apply the whitened filter along every row or every column of a grid.

    Parameters
    ----------
    grid
        With gz in m/s² or tzz in 1/s². Gaps are filled for the filter, and masked again.
    settings
        As for a scan of one line.
    direction
        "rows" or "columns". None means whichever shows more.
    progress
        Told the fraction done.

    Returns
    -------
    TunnelMap
        The filter's output, and the straight course along which it is highest.

    Raises
    ------
    DataError
        If the grid holds neither field, or its lines are too short to scan.
    """
    field = vertical_field(grid, settings.field)
    grid = _thinned(grid, field)
    values = np.asarray(fill_gaps(grid[field]), float)
    values = values - np.median(values)

    def scanned(lines: Array, stations: Array, progress: Progress) -> Array:
        first = Profile(distance=stations, fields={field: lines[0]}, height=grid.height)
        return _filtered(lines, Line.of(first, settings, notes=[]), progress)

    directions = [direction] if direction else ["rows", "columns"]
    maps = []
    for done, name in enumerate(directions):
        stage = part(progress, done / 2, (done + 1) / 2)
        if name == "rows":
            strength = scanned(values, grid.easting, stage)
        else:
            strength = scanned(values.T, grid.northing, stage).T
        strength = np.where(np.isnan(grid[field]), np.nan, strength)
        maps.append(_with_course(grid, name, strength))
    # Lines that run along a tunnel can show it strongly, but in the wrong shape.
    crossing = [each for each in maps if each.direction == _direction_across(each.strike)]
    return max(crossing or maps, key=lambda each: each.mean_strength)


def _thinned(grid: Grid, field: str) -> Grid:
    """Keep one field at every so many nodes, unless that would leave a single line."""
    step = math.ceil(max(grid.shape) / _MOST_NODES_ACROSS)
    if min(grid.shape) <= step:
        return grid
    _log.debug("Mapping tunnels at one node in %d each way", step)
    east_spacing, north_spacing = grid.spacing
    return replace(
        grid,
        elevation=None,
        spacing=(east_spacing * step, north_spacing * step),
        fields={field: grid[field][::step, ::step]},
    )


def _direction_across(strike: float) -> str:
    """Name the lines of a grid that cross a course more squarely."""
    from_north = min(strike, 180 - strike)
    return "rows" if from_north <= _DIAGONAL else "columns"


def _filtered(lines: Array, like: Line, progress: Progress) -> Array:
    """Filter lines that share the stations of `like`, and keep the best depth at each station."""
    whitener = _shared_background(lines, like).whitener
    white = lines @ whitener
    depths = like.depths(_DEPTH_RATIO)
    best = np.full(lines.shape, -np.inf)
    for done, depth in enumerate(depths):
        progress(done / len(depths))
        templates = like.signals(places_at_depth(like.stations, depth)) @ whitener
        templates /= np.linalg.norm(templates, axis=1, keepdims=True)
        best = np.maximum(best, peak_heights(white @ templates.T, like.settings.peak))
    return best


def _shared_background(lines: Array, like: Line) -> Background:
    """Take the settings' background, or else the one that most lines choose, sized to them all."""
    backgrounds = like.backgrounds()
    if not like.estimated:
        return backgrounds[0]
    search = Search(backgrounds, like.signals(like.places()), like.settings.peak == "signed")
    step = max(len(lines) // _VOTING_LINES, 1)
    votes = np.bincount(search.run(lines[::step]).with_it)
    background = backgrounds[votes.argmax()]
    variance = np.median((lines @ background.whitener) ** 2) / _MEDIAN_SQUARE
    return scaled(background, variance + _LEAST_VARIANCE)


class _Lane(NamedTuple):
    """A straight strip of a map. Lanes compare by their scores, which come first.

    Its offset is in m from the map's centre, to the right when looking along the strike.
    """

    score: float
    strike: float
    offset: float
    mean_excess: float


def _with_course(grid: Grid, direction: str, strength: Array) -> TunnelMap:
    """Find a map's course, as the peak of its Radon transform over whole degrees."""
    known = ~np.isnan(strength)
    middle_east = grid.easting.mean()
    middle_north = grid.northing.mean()
    east, north = np.meshgrid(grid.easting - middle_east, grid.northing - middle_north)
    east = east[known]
    north = north[known]
    level = np.median(strength[known])
    excess = strength[known] - level

    lane = max(_best_lane(grid, east, north, excess, strike) for strike in np.arange(180.0))
    angle = np.radians(lane.strike)
    through = (
        middle_east + lane.offset * np.cos(angle),
        middle_north - lane.offset * np.sin(angle),
    )
    mean_strength = float(lane.mean_excess + level)
    return TunnelMap(grid, direction, strength, through, float(lane.strike), mean_strength)


def _best_lane(grid: Grid, east: Array, north: Array, excess: Array, strike: float) -> _Lane:
    """Sum values, at places measured from the grid's centre, in strips one node wide."""
    width = max(grid.spacing)
    reach = np.hypot(*grid.extent) / 2
    angle = np.radians(strike)
    offsets = east * np.cos(angle) - north * np.sin(angle)
    lanes = ((offsets + reach) / width).astype(int)
    sums = np.bincount(lanes, excess)
    counts = np.maximum(np.bincount(lanes), 1)
    scores = sums / counts**_COUNT_POWER
    best = scores.argmax()
    return _Lane(
        score=scores[best],
        strike=strike,
        offset=(best + 0.5) * width - reach,
        mean_excess=sums[best] / counts[best],
    )
