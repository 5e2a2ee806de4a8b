"""Scanning every row and column of a grid, so that a tunnel's course shows."""

from dataclasses import dataclass, replace

import numpy as np

from gravstudio.core.fields import Array
from gravstudio.core.gaps import fill_gaps
from gravstudio.core.grid import Grid
from gravstudio.core.machine import one_thread_for_algebra
from gravstudio.core.points import vertical_field
from gravstudio.core.profile import Point, Profile
from gravstudio.core.progress import Progress, part, silent
from gravstudio.core.tunnel.background import scaled
from gravstudio.core.tunnel.line import Line
from gravstudio.core.tunnel.search import Search
from gravstudio.core.tunnel.settings import TunnelSettings

_MOST_ACROSS = 400


@dataclass(frozen=True)
class TunnelMap:
    grid: Grid
    """The nodes that were scanned."""
    direction: str
    strength: Array
    """At each node, the best filter's output in standard deviations."""
    through: Point
    strike: float
    """Of the straight course along which the output is highest: degrees clockwise from north."""
    mean_strength: float
    """Along that course."""


@one_thread_for_algebra
def map_tunnels(
    grid: Grid,
    settings: TunnelSettings,
    direction: str | None = None,
    *,
    progress: Progress = silent,
) -> TunnelMap:
    """Apply the whitened filter along rows or columns, or whichever shows more. Gaps are filled for
    it, and masked again.
    """
    field = vertical_field(grid, settings.field)
    step = -(-max(grid.shape) // _MOST_ACROSS)
    spacing = (grid.spacing[0] * step, grid.spacing[1] * step)
    grid = (
        replace(grid, elevation=None, spacing=spacing, fields={field: grid[field][::step, ::step]})
        if min(grid.shape) > step
        else grid
    )
    values = np.asarray(fill_gaps(grid[field]), float)
    values = values - np.median(values)
    found: list[TunnelMap] = []
    for name in [direction] if direction else ["rows", "columns"]:
        stage = part(progress, len(found) / 2, (len(found) + 1) / 2)
        if name == "rows":
            strength = _scan_rows(values, grid.easting, grid, field, settings, stage)
        else:
            strength = _scan_rows(values.T, grid.northing, grid, field, settings, stage).T
        strength = np.where(np.isnan(grid[field]), np.nan, strength)
        found.append(TunnelMap(grid, name, strength, *_course(grid, strength)))
    # Lines that run along a tunnel can show it strongly, but in the wrong shape.
    square = [each for each in found if (abs(each.strike - 90) >= 45) == (each.direction == "rows")]
    return max(square or found, key=lambda each: each.mean_strength)


def _scan_rows(
    rows: Array,
    stations: Array,
    grid: Grid,
    field: str,
    settings: TunnelSettings,
    progress: Progress,
) -> Array:
    line = Line.of(
        Profile(distance=stations, fields={field: rows[0]}, height=grid.height), settings, []
    )
    backgrounds = line.backgrounds()
    background = backgrounds[0]
    if line.estimated:
        sample = rows[:: max(len(rows) // 40, 1)]
        chosen = (
            Search(backgrounds, line.signals(line.places()), settings.peak == "signed")
            .run(sample)
            .with_it
        )
        background = backgrounds[np.bincount(chosen).argmax()]
        background = scaled(
            background, np.median((rows @ background.whitener) ** 2) / 0.455 + 1e-60
        )
    white, best, depths = rows @ background.whitener, np.full(rows.shape, -np.inf), line.depths(1.4)
    for done, depth in enumerate(depths):
        progress(done / len(depths))
        units = (
            line.signals(np.column_stack([stations, np.full(len(stations), depth)]))
            @ background.whitener
        )
        output = white @ (units / np.linalg.norm(units, axis=1, keepdims=True)).T
        best = np.maximum(best, output if settings.peak == "signed" else np.abs(output))
    return best


def _course(grid: Grid, strength: Array) -> tuple[Point, float, float]:
    """The peak of the map's Radon transform."""
    known = ~np.isnan(strength)
    x, y = np.meshgrid(grid.easting - grid.easting.mean(), grid.northing - grid.northing.mean())
    x, y, level, width = x[known], y[known], np.median(strength[known]), max(grid.spacing)
    excess, reach = strength[known] - level, np.hypot(*grid.extent) / 2
    best = (-np.inf, 0.0, 0.0, 0.0)
    for strike in np.arange(180.0):
        angle = np.radians(strike)
        lane = ((x * np.cos(angle) - y * np.sin(angle) + reach) / width).astype(int)
        sums, counts = np.bincount(lane, excess), np.bincount(lane)
        # Dividing by less than the count favours a long course over a short bright one.
        scores = sums / np.maximum(counts, 1) ** 0.75
        peak = scores.argmax()
        best = max(
            best,
            (scores[peak], strike, (peak + 0.5) * width - reach, sums[peak] / max(counts[peak], 1)),
        )
    _, strike, offset, mean = best
    angle = np.radians(strike)
    through = (
        grid.easting.mean() + offset * np.cos(angle),
        grid.northing.mean() - offset * np.sin(angle),
    )
    return through, float(strike), float(mean + level)
