"""Charts as plain values, in SI. The window and matplotlib both draw from these.

All text in them is plain text, never markup.
"""

from __future__ import annotations

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import Any, Literal

import numpy as np

from gravstudio.core.fields import Array
from gravstudio.core.forward.bodies import Body
from gravstudio.core.profile import Point
from gravstudio.core.units import size_of
from gravstudio.core.volume import Volume
from gravstudio.figures.colours import Colour, Scale

Range = tuple[float, float]


def with_unit(label: str, unit: str) -> str:
    return f"{label} ({unit})" if label and unit else label or unit


@dataclass(frozen=True)
class Axis:
    label: str
    unit: str = ""
    log: bool = False
    downward: bool = False
    limits: Range | None = None
    """Those of what is drawn, if None."""

    @property
    def title(self) -> str:
        return with_unit(self.label, self.unit)

    def shown(self, values: Any) -> Array:
        return np.asarray(values, dtype=float) / size_of(self.unit)


@dataclass(frozen=True, eq=False)
class Line:
    """NaN breaks it."""

    x: Array
    y: Array
    label: str = ""
    colour: Colour = 0
    dashed: bool = False
    width: float = 1.0
    """Relative to the usual."""


@dataclass(frozen=True, eq=False)
class Points:
    x: Array
    y: Array
    label: str = ""
    colour: Colour = 0
    symbol: Literal["o", "+", "x", "s"] = "o"
    size: float = 1.0
    values: Array | None = None
    """To colour them by, on the plot's scale."""
    errors: Array | None = None
    """Half the length of vertical bars."""


@dataclass(frozen=True, eq=False)
class Band:
    """The area between two curves."""

    x: Array
    low: Array
    high: Array
    label: str = ""
    colour: Colour = 0


@dataclass(frozen=True, eq=False)
class Bars:
    edges: Array
    heights: Array
    label: str = ""
    colour: Colour = 0


@dataclass(frozen=True)
class Text:
    x: float
    y: float
    text: str
    colour: Colour = "ink"


@dataclass(frozen=True)
class Rule:
    """A line across the whole plot, where the coordinate along `axis` is `position`."""

    axis: Literal["x", "y"]
    position: float
    label: str = ""
    colour: Colour = "muted"


Series = Line | Points | Band | Bars | Text | Rule


@dataclass(frozen=True)
class Slider:
    """A rule that can be dragged."""

    axis: Literal["x", "y"]
    position: float


@dataclass(frozen=True)
class Span:
    """A stretch of the x axis that can be dragged, whole or by its sides."""

    low: float
    high: float


@dataclass(frozen=True)
class Segment:
    start: Point
    end: Point


@dataclass(frozen=True)
class Shape:
    """An outline that can be moved and resized; a box or a strip can be turned too."""

    kind: Literal["box", "strip", "circle", "region"]
    centre: Point
    size: tuple[float, float]
    rotation: float = 0.0


Handle = Slider | Span | Segment | Shape


@dataclass(frozen=True, eq=False)
class Cells:
    """An image, indexed [y, x], that fills `bounds`: the least and greatest x, then y."""

    values: Array
    bounds: tuple[float, float, float, float]
    shade: Array | None = None
    """Brightness from 0 to 1, for hill shading; a half leaves a colour as it is."""

    def centres(self) -> tuple[Array, Array]:
        left, right, bottom, top = self.bounds
        rows, columns = self.values.shape
        x = left + (np.arange(columns) + 0.5) * (right - left) / columns
        return x, bottom + (np.arange(rows) + 0.5) * (top - bottom) / rows

    def at(self, x: float, y: float) -> float:
        left, right, bottom, top = self.bounds
        if not (left <= x < right and bottom <= y < top):
            return np.nan
        rows, columns = self.values.shape
        row, column = (y - bottom) / (top - bottom) * rows, (x - left) / (right - left) * columns
        return float(self.values[min(int(row), rows - 1), min(int(column), columns - 1)])


@dataclass(frozen=True, eq=False, kw_only=True)
class Plot:
    """One pair of axes. With `equal` it is a map."""

    x: Axis
    y: Axis
    title: str = ""
    series: Sequence[Series] = ()
    cells: Cells | None = None
    scale: Scale | None = None
    colour_bar: bool = True
    equal: bool = False
    handles: Mapping[str, Handle] = field(default_factory=dict)
    name: str = ""
    """By which the window reports a click on it."""
    caption: str = ""
    """Shown while the pointer is over it."""
    message: str = ""
    """Written across the plot, to say why something is not drawn."""

    def but(self, **changes: Any) -> Plot:
        """A copy with other overlays or labels, which shares this plot's coloured pixels."""
        copy = replace(self, **changes)
        if not {"cells", "scale"} & set(changes):
            copy.__dict__["pixels"] = self.pixels
        return copy

    @cached_property
    def pixels(self) -> Array | None:
        """The cells as indices into the scale's lookup table, or as RGBA where they are shaded."""
        if self.cells is None or self.scale is None:
            return None
        indices = self.scale.indices(self.cells.values)
        if self.cells.shade is None:
            return indices
        colours = self.scale.lookup()[indices]
        light = (2 * np.nan_to_num(self.cells.shade, nan=0.5) - 1).astype(np.float32)[..., None]
        rgb = colours[..., :3]
        colours[..., :3] = rgb + light * np.where(light > 0, 0.6 * (255 - rgb), 0.8 * rgb)
        return colours

    @cached_property
    def limits(self) -> tuple[Range, Range]:
        return self._limits(0, self.x), self._limits(1, self.y)

    def _limits(self, index: int, axis: Axis) -> Range:
        if axis.limits:
            return axis.limits
        if self.cells:
            return self.cells.bounds[2 * index], self.cells.bounds[2 * index + 1]
        values = np.concatenate([[], *(np.ravel(each) for each in self._coordinates(index))])
        values = values[np.isfinite(values)]
        values = np.log10(values[values > 0]) if axis.log else values
        low, high = (values.min(), values.max()) if values.size else (0.0, 0.0)
        margin = 0.05 * (high - low) or (0.5 if axis.log else 0.1 * abs(low) or size_of(axis.unit))
        on_floor = (
            index == 1 and not axis.log and any(isinstance(each, Bars) for each in self.series)
        )
        low, high = 0.0 if on_floor else low - margin, high + margin
        return (10**low, 10**high) if axis.log else (float(low), float(high))

    def _coordinates(self, index: int) -> Iterator[Any]:
        for each in self.series:
            if isinstance(each, Line | Points | Text):
                yield (each.x, each.y)[index]
            elif isinstance(each, Band):
                yield (each.x, [each.low, each.high])[index]
            elif isinstance(each, Bars):
                yield (each.edges, np.append(each.heights, 0))[index]
            elif each.axis == "xy"[index]:
                yield each.position


@dataclass(frozen=True, eq=False)
class Matrix:
    """Rows of plots of one size. Linked ones share their axes, their zoom and a crosshair."""

    rows: Sequence[Sequence[Plot | None]]
    linked: bool = False
    stacked: bool = False
    """Whether columns share their x and rows their y, so that only the outer axes are labelled."""
    heights: Sequence[float] = ()

    def plots(self) -> Iterator[tuple[int, int, Plot]]:
        for i, row in enumerate(self.rows):
            yield from ((i, j, plot) for j, plot in enumerate(row) if plot is not None)


@dataclass(frozen=True)
class Table:
    header: Sequence[str]
    rows: Sequence[Sequence[str]]
    title: str = ""


@dataclass(frozen=True, eq=False, kw_only=True)
class Solid:
    """A view in three dimensions."""

    bounds: tuple[float, float, float, float, float, float]
    """West, east, south, north, top and bottom."""
    scale: Scale
    length_unit: str
    volume: Volume | None = None
    style: str = "voxels"
    levels: tuple[float | None, float | None] = (None, None)
    """Values at or under the first are drawn, and those at or over the second."""
    cuts: tuple[float, float, float] | None = None
    """Easting, northing and depth of the slices."""
    exaggeration: float = 1.0
    drape: Plot | None = None
    drape_opacity: float = 1.0
    bodies: Sequence[Body] = ()
    points: Array | None = None
    """Rows of easting, northing, depth, and a value on the scale."""
    camera: tuple[float, ...] | None = None
    """Position, focus and up; a view from the south-east if None."""
    title: str = ""


Chart = Plot | Matrix | Table | Solid


@dataclass(frozen=True, eq=False, kw_only=True)
class Page:
    """Charts laid out together, and what there is to say beside them."""

    charts: Mapping[str, Chart] = field(default_factory=dict)
    layout: Sequence[Sequence[str]] = ()
    """Rows of chart names; a name repeated spans cells. One column, if empty."""
    heights: Sequence[float] = ()
    widths: Sequence[float] = ()
    facts: Sequence[tuple[str, str]] = ()
    warnings: Sequence[str] = ()
    caption: str = ""
    unit: str = ""
    """Of the data, and so of the settings that are measured like them."""
    waiting: str = ""
    """Why the page needs Run: its result is missing, or out of date."""
    automatic: Mapping[Any, Mapping[str, Any]] = field(default_factory=dict)
    """By record and name, the values chosen for settings that were left on Auto."""
    sliders: Mapping[Any, Mapping[str, Range]] = field(default_factory=dict)
    """By record and name, slider ranges that suit the data."""

    def without_3d(self, reason: str) -> Page:
        """The page's other charts, for a machine that cannot draw its 3D view."""
        solids = [name for name, chart in self.charts.items() if isinstance(chart, Solid)]
        if not solids:
            return self
        charts = {name: chart for name, chart in self.charts.items() if name not in solids}
        warnings = [*self.warnings, f"There is no 3D view: {reason}."]
        return replace(
            self, charts=charts, layout=[list(charts)], widths=(), heights=(), warnings=warnings
        )

    @property
    def mosaic(self) -> list[list[str]]:
        return [list(row) for row in self.layout] or [[name] for name in self.charts]


def as_matrix(chart: Plot | Matrix) -> Matrix:
    return Matrix([[chart]]) if isinstance(chart, Plot) else chart
