"""Drawing one plot in matplotlib axes."""

from textwrap import fill
from typing import Any

import numpy as np
from matplotlib import patheffects
from matplotlib.axes import Axes
from matplotlib.cm import ScalarMappable
from matplotlib.colors import ListedColormap, Normalize
from matplotlib.ticker import Formatter, Locator, NullLocator
from matplotlib.transforms import Bbox

from gravstudio.core.units import size_of
from gravstudio.figures import ticks
from gravstudio.figures.charts import (
    Band,
    Bars,
    Line,
    Plot,
    Points,
    Rule,
    Segment,
    Series,
    Slider,
    Span,
    Text,
    with_unit,
)
from gravstudio.figures.colours import Scale, colour_of, colour_table

_LINE = 0.12  # the usual line width, as a share of the font size


class _Ticks(Locator):
    """The window's own round numbers, as many as the axis has room for."""

    def __init__(self, log: bool, font: float) -> None:
        self._log, self._font = log, font
        self.labels: dict[float, str] = {}

    def __call__(self) -> list[float]:
        axis: Any = self.axis
        low, high = sorted(axis.get_view_interval())
        box, across = axis.axes.bbox, axis.axis_name == "x"
        length = (box.width if across else box.height) * 72 / axis.axes.figure.dpi
        if self._log:
            low, high = np.log10([low, high])
        found = ticks.fitting(low, high, self._log, length / self._font, across)
        self.labels = {10**place if self._log else place: text for place, text in found.items()}
        return list(self.labels)


class _Labels(Formatter):
    def __init__(self, locator: _Ticks) -> None:
        self._locator = locator

    def __call__(self, value: float, position: int | None = None) -> str:
        return self._locator.labels.get(value, "")


def _tick(axis: Any, log: bool, font: float) -> None:
    locator = _Ticks(log, font)
    axis.set_major_locator(locator)
    axis.set_major_formatter(_Labels(locator))
    axis.set_minor_locator(NullLocator())


def _mappable(scale: Scale) -> ScalarMappable:
    size = size_of(scale.unit)
    colours = ListedColormap(colour_table(scale.colours) / 255)
    return ScalarMappable(Normalize(scale.low / size, scale.high / size), colours)


def add_colour_bar(axes: Axes, scale: Scale, font: float, *, below: bool = False) -> None:
    label = with_unit(scale.label, scale.unit)
    # Sized in inches, and tied to the axes as drawn, so it stays beside a map of any shape.
    gap, thickness = 0.5 * font / 72, 0.7 * font / 72
    bar = axes.inset_axes((0, 0, 1, 1))

    def place(*_: Any) -> Any:
        box, figure = axes.bbox, axes.get_figure(root=True)
        assert figure is not None
        pixels = figure.dpi
        if below:
            bounds = (
                box.x0 + box.width / 5,
                box.y0 - (gap + thickness) * pixels,
                0.6 * box.width,
                thickness * pixels,
            )
        else:
            bounds = (box.x1 + gap * pixels, box.y0, thickness * pixels, box.height)
        return Bbox.from_bounds(*bounds).transformed(axes.figure.transSubfigure.inverted())

    bar.set_axes_locator(place)
    colour_bar = axes.figure.colorbar(
        _mappable(scale), cax=bar, orientation="horizontal" if below else "vertical"
    )
    _tick(bar.xaxis if below else bar.yaxis, False, font)
    if below or scale.label:
        colour_bar.set_label(label)
    else:
        bar.set_title(label, loc="left", fontsize=0.9 * font, pad=0.4 * font)


def draw_plot(axes: Axes, plot: Plot, font: float) -> None:
    for axis, spec, limits, name in (
        (axes.xaxis, plot.x, plot.limits[0], "x"),
        (axes.yaxis, plot.y, plot.limits[1], "y"),
    ):
        shown = spec.shown(limits)
        axes.set(**{f"{name}scale": "log" if spec.log else "linear", f"{name}label": spec.title})
        axes.set(**{f"{name}lim": tuple(shown[::-1] if spec.downward else shown)})
        _tick(axis, spec.log, font)
    axes.set_title(plot.title)
    if plot.cells is not None and plot.scale is not None and plot.pixels is not None:
        pixels = plot.pixels[:: len(plot.pixels) // 4096 + 1, :: plot.pixels.shape[1] // 4096 + 1]
        extent: Any = (*plot.x.shown(plot.cells.bounds[:2]), *plot.y.shown(plot.cells.bounds[2:]))
        colours = pixels if pixels.ndim == 3 else plot.scale.lookup()[pixels]
        axes.imshow(colours, extent=extent, origin="lower", interpolation="none", aspect="auto")
    elif not plot.equal:
        axes.grid(color=colour_of("grid"), linewidth=0.07 * font)
        axes.set_axisbelow(True)
    if plot.equal:
        axes.set_aspect("equal")
    named = [
        (_draw_series(axes, plot, each, font), getattr(each, "label", "")) for each in plot.series
    ]
    _draw_handles(axes, plot, font)
    if plot.scale is not None and plot.colour_bar:
        add_colour_bar(axes, plot.scale, font)
    if named := [(artist, label) for artist, label in named if label]:
        artists, labels = zip(*named, strict=True)
        legend = axes.legend(artists, labels, ncols=1 + len(named) // 7)
        legend.set_in_layout(False)
    if plot.message:
        box = {"facecolor": "white", "edgecolor": "none", "alpha": 0.85}
        text = axes.text(
            0.5,
            0.5,
            fill(plot.message, 34),
            ha="center",
            va="center",
            transform=axes.transAxes,
            bbox=box,
            fontsize="small",
        )
        text.set_in_layout(False)


def _halo(width: float, font: float) -> list[Any]:
    return [patheffects.withStroke(linewidth=width + 0.12 * font, foreground="#ffffffb0")]


def _draw_series(axes: Axes, plot: Plot, series: Series, font: float) -> Any:
    x, y, colour, width = plot.x.shown, plot.y.shown, colour_of(series.colour), _LINE * font
    if isinstance(series, Line):
        width *= series.width
        effects = _halo(width, font) if series.colour == "outline" else []
        style = "--" if series.dashed else "-"
        return axes.plot(
            x(series.x), y(series.y), style, color=colour, lw=width, path_effects=effects
        )[0]
    if isinstance(series, Points):
        if series.errors is not None:
            axes.errorbar(
                x(series.x), y(series.y), y(series.errors), fmt="none", ecolor=colour, lw=width / 2
            )
        fill_with: Any = [colour]
        if series.values is not None and plot.scale is not None:
            fill_with = plot.scale.lookup()[plot.scale.indices(series.values)] / 255
        stroke = width if series.symbol in "+x" else 0
        effects = _halo(stroke, font) if series.colour == "outline" else []
        size = (0.4 * font * series.size) ** 2
        return axes.scatter(
            x(series.x),
            y(series.y),
            size,
            fill_with,
            marker=series.symbol,
            linewidths=stroke,
            path_effects=effects,
            zorder=2,
        )
    if isinstance(series, Band):
        return axes.fill_between(
            x(series.x), y(series.low), y(series.high), color=colour, alpha=0.22, lw=0
        )
    if isinstance(series, Bars):
        return axes.stairs(y(series.heights), x(series.edges), fill=True, color=colour, alpha=0.7)
    if isinstance(series, Text):
        place = (float(x(series.x)), float(y(series.y)))
        note = axes.annotate(
            series.text,
            place,
            (0.3 * font, 0.3 * font),
            textcoords="offset points",
            color=colour,
            fontsize="small",
            path_effects=_halo(width, font),
        )
        note.set_in_layout(False)
        return note
    draw, shown = (axes.axvline, x) if series.axis == "x" else (axes.axhline, y)
    return draw(float(shown(series.position)), color=colour, lw=0.7 * width, ls="--")


def _draw_handles(axes: Axes, plot: Plot, font: float) -> None:
    """What marks a choice stays in a figure; the grips of an outline do not."""
    for handle in plot.handles.values():
        if isinstance(handle, Slider):
            _draw_series(axes, plot, Rule(handle.axis, handle.position, colour="accent"), font)
        elif isinstance(handle, Span):
            axes.axvspan(
                *plot.x.shown([handle.low, handle.high]),
                color=colour_of("accent"),
                alpha=0.12,
                lw=0,
            )
        elif isinstance(handle, Segment):
            x, y = np.array([handle.start, handle.end]).T
            _draw_series(axes, plot, Line(x, y, colour="accent", width=0.7), font)
