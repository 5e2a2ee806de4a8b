"""The maps and sections that every page is made of."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from gravstudio.core.fields import Array
from gravstudio.core.forward.bodies import Body
from gravstudio.core.grid import Grid
from gravstudio.core.profile import Profile
from gravstudio.core.stations import Stations
from gravstudio.core.tensor.compare import Misfit
from gravstudio.core.units import TENSOR, quantity_of, size_of
from gravstudio.figures.charts import Axis, Bars, Cells, Line, Plot, Points, Series, Text
from gravstudio.figures.colours import Scale
from gravstudio.figures.ticks import linear_ticks, quantity
from gravstudio.io.contents import Data
from gravstudio.project.document import Display

_MOST_POINTS = 6000  # more stations than this are drawn as the means of small cells


@dataclass(frozen=True)
class Units:
    """The units in which one dataset is shown."""

    gravity: str = "mGal"
    density: str = "kg/m³"
    length: str = "m"

    @classmethod
    def suiting(cls, data: Data, display: Display) -> "Units":
        gravity: str = display.gravity
        if gravity == "auto":
            gravity = "mGal"
            if "gz" in data.fields:
                scale = Scale.fitted(data["gz"], "")
                gravity = "µGal" if max(abs(scale.low), abs(scale.high)) < 5e-6 else "mGal"
        if isinstance(data, Profile):
            size = np.ptp(data.distance)
        else:
            west, east, south, north = data.bounds
            size = max(east - west, north - south)
        return cls(gravity, display.density, "km" if size > 4000 else "m")

    def of(self, field: str) -> str:
        return {"gravity": self.gravity, "gradient": "E", "density": self.density}[
            quantity_of(field)
        ]

    def axis(self, label: str, **options: Any) -> Axis:
        """An axis of length."""
        return Axis(label, self.length, **options)

    def metres(self, value: float, digits: int = 3) -> str:
        return quantity(value, self.length if abs(value) >= 1000 else "m", digits)


def field_scale(values: Array, field: str, units: Units) -> Scale:
    return Scale.fitted(values, units.of(field), signed=None if field == "gz" else True)


def plan(units: Units, **parts: Any) -> Plot:
    return Plot(x=units.axis("Easting"), y=units.axis("Northing"), equal=True, **parts)


def grid_map(grid: Grid, field: str, units: Units, **parts: Any) -> Plot:
    parts.setdefault("title", field)
    if parts.get("scale") is None:
        parts["scale"] = field_scale(grid[field], field, units)
    return plan(units, cells=Cells(grid[field], grid.bounds), name=field, **parts)


def station_map(stations: Stations, field: str, units: Units, **parts: Any) -> Plot:
    values, series = stations[field], list(parts.pop("series", ()))
    parts = {"title": field, "scale": field_scale(values, field, units), "name": field} | parts
    west, east, south, north = stations.bounds
    margin = 0.04 * max(east - west, north - south) or 1.0
    bounds = (west - margin, east + margin, south - margin, north + margin)
    if len(values) <= _MOST_POINTS:
        size = 1.5 if len(values) < 500 else 1.0
        series.insert(0, Points(stations.easting, stations.northing, values=values, size=size))
        plot = plan(units, series=series, **parts)
        return replace(
            plot, x=replace(plot.x, limits=bounds[:2]), y=replace(plot.y, limits=bounds[2:])
        )
    known = ~np.isnan(values)
    side = max(bounds[1] - bounds[0], bounds[3] - bounds[2]) / 400
    rows, columns = (
        int(span / side) + 1 for span in (bounds[3] - bounds[2], bounds[1] - bounds[0])
    )
    row = ((stations.northing[known] - bounds[2]) / side).astype(int)
    cell = row * columns + ((stations.easting[known] - bounds[0]) / side).astype(int)
    counts, sums = (np.bincount(cell, weights, rows * columns) for weights in (None, values[known]))
    means = (sums / np.where(counts > 0, counts, np.nan)).reshape(rows, columns)
    cells = Cells(
        means, (bounds[0], bounds[0] + columns * side, bounds[2], bounds[2] + rows * side)
    )
    return plan(units, cells=cells, series=series, **parts)


def profile_plot(profile: Profile, field: str, units: Units, **parts: Any) -> Plot:
    errors = profile.error if field == profile.main_field else None
    series: list[Series] = [Line(profile.distance, profile[field], colour="muted", width=0.7)]
    if len(profile.distance) <= _MOST_POINTS:
        series.append(Points(profile.distance, profile[field], errors=errors))
    series += parts.pop("series", ())
    return Plot(x=units.axis("Distance"), y=Axis(field, units.of(field)), series=series, **parts)


def data_plot(data: Data, field: str, units: Units, **parts: Any) -> Plot:
    """The plainest picture of any dataset."""
    if isinstance(data, Grid):
        return grid_map(data, field, units, **parts)
    if isinstance(data, Stations):
        return station_map(data, field, units, **parts)
    if isinstance(data, Profile):
        return profile_plot(data, field, units, **parts)
    layers = np.nan_to_num(data[field])
    extreme = np.take_along_axis(data[field], np.abs(layers).argmax(axis=0)[None], 0)[0]
    scale = field_scale(extreme, field, units)
    title = "Strongest contrast in each column"
    return plan(units, cells=Cells(extreme, data.bounds), scale=scale, title=title, **parts)


def joined(paths: Sequence[Array], **style: Any) -> Line:
    """Several paths, each of rows x, y, as one line with breaks."""
    gap = np.full((1, 2), np.nan)
    points = np.concatenate([gap, *(part for path in paths for part in (path, gap))])
    return Line(points[:, 0], points[:, 1], **style)


def outlines(bodies: Sequence[Body], bounds: tuple[float, ...]) -> list[Series]:
    """The bodies in plan, for a map with these bounds."""
    if not bodies:
        return []
    size = 4 * max(map(abs, bounds))
    paths = [body.outline(size + abs(body.easting) + abs(body.northing)) for body in bodies]
    return [joined(paths, colour="outline", width=0.7)]


def section_outlines(
    bodies: Sequence[Body], along: Array, easting: Array, northing: Array
) -> list[Series]:
    """Where the bodies meet the vertical section under some points, which lie at `along`."""
    paths = []
    for body in bodies:
        top, bottom = body.depths_under(easting, northing)
        if (inside := ~np.isnan(top)).any():
            x, top, bottom = along[inside], top[inside], bottom[inside]
            paths.append(
                np.column_stack([np.r_[x, x[::-1], x[0]], np.r_[top, bottom[::-1], top[0]]])
            )
    return [joined(paths, colour="outline", width=0.7)] if paths else []


def histogram(misfit: Misfit, field: str, units: Units, label: str) -> Plot:
    unit = units.of(field)
    return Plot(
        x=Axis(label, unit),
        y=Axis("Nodes"),
        title=f"{field}: RMS {quantity(misfit.rms, unit, 2)}",
        series=[Bars(misfit.bin_edges, misfit.counts, colour=0 if field in TENSOR else 2)],
    )


def with_contours(plot: Plot) -> Plot:
    """A map with lines at the round values of its colour scale."""
    if plot.cells is None or plot.scale is None:
        return plot
    from contourpy import contour_generator

    step, size = max(plot.cells.values.shape) // 400 + 1, size_of(plot.scale.unit)
    (x, y), values = plot.cells.centres(), plot.cells.values[::step, ::step]
    if min(values.shape) < 2:
        return plot
    lines: Any = contour_generator(
        x[::step], y[::step], np.ma.masked_invalid(values), line_type="Separate"
    )
    levels = linear_ticks(plot.scale.low / size, plot.scale.high / size, 12)
    return plot.but(
        series=[
            joined(
                [path for level in levels for path in lines.lines(level * size)],
                colour="contour",
                width=0.4,
            ),
            *plot.series,
        ]
    )


def with_scale_bar(plot: Plot) -> Plot:
    (left, right), (bottom, top) = plot.limits
    length = list(linear_ticks(0, right - left, 6))[1]
    x, y = left + 0.06 * (right - left), bottom + 0.06 * (top - bottom)
    bar = Line(np.array([x, x + length]), np.array([y, y]), colour="outline", width=2)
    return plot.but(
        series=[*plot.series, bar, Text(x, y, quantity(length, plot.x.unit), "outline")]
    )
