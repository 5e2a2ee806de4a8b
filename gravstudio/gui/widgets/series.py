"""A plot's series as pyqtgraph items."""

from dataclasses import dataclass
from typing import Any

import numpy as np
import pyqtgraph as pg
from PySide6.QtCore import Qt
from PySide6.QtGui import QColor, QPen

from gravstudio.core.fields import Array
from gravstudio.core.units import size_of
from gravstudio.figures.charts import Axis, Band, Bars, Line, Plot, Points, Rule, Series, Text
from gravstudio.figures.colours import Colour
from gravstudio.gui import theme


@dataclass(frozen=True)
class Transform:
    """Between SI values along an axis and the coordinates of the view."""

    axis: Axis

    def __call__(self, values: Any) -> Array:
        shown = self.axis.shown(values)
        return np.log10(np.where(shown > 0, shown, np.nan)) if self.axis.log else shown

    def back(self, position: float) -> float:
        return float(10 ** min(position, 300) if self.axis.log else position) * size_of(
            self.axis.unit
        )


def pen(colour: Colour, width: float, dashed: bool = False) -> QPen:
    return pg.mkPen(
        theme.colour(colour),
        width=width,
        style=Qt.PenStyle.DashLine if dashed else Qt.PenStyle.SolidLine,
    )


def new_item(series: Series) -> Any:
    if isinstance(series, Points):
        dots = pg.ScatterPlotItem()
        dots.bars = pg.PlotCurveItem(connect="pairs")
        dots.bars.setParentItem(dots)
        dots.setAcceptedMouseButtons(Qt.MouseButton.NoButton)
        dots.mouseClickEvent = lambda event: event.ignore()
        return dots
    if isinstance(series, Text):
        return pg.TextItem(anchor=(0, 1))
    return pg.InfiniteLine() if isinstance(series, Rule) else pg.PlotCurveItem()


def update_item(item: Any, series: Series, plot: Plot, font: float) -> None:
    x, y, width = Transform(plot.x), Transform(plot.y), font / 8
    if isinstance(series, Line):
        # Wide, smoothed pens are slow on long paths.
        long = len(series.x) > 3000
        width = 1 if long else max(width * series.width, 1)
        halo = series.colour == "outline" and not long
        # Stroking a jagged path whole costs far more than drawing its segments one by one.
        item.setSegmentedLineMode("on" if len(series.x) > 200 and not series.dashed else "off")
        item.setData(
            x(series.x),
            y(series.y),
            pen=pen(series.colour, width, series.dashed),
            shadowPen=pg.mkPen(QColor(255, 255, 255, 150), width=width + 1.6) if halo else None,
            connect="finite",
            antialias=len(series.x) < 30_000,
        )
    elif isinstance(series, Points):
        _update_points(item, series, plot, font)
    elif isinstance(series, Band):
        across, up = x(np.r_[series.x, series.x[::-1]]), y(np.r_[series.low, series.high[::-1]])
        known = np.isfinite(across + up)
        brush = theme.colour(series.colour, 56)
        item.setData(
            across[known], up[known], pen=pg.mkPen(None), fillLevel="enclosed", brush=brush
        )
    elif isinstance(series, Bars):
        brush = theme.colour(series.colour, 180)
        item.setData(
            x(series.edges),
            y(series.heights),
            stepMode="center",
            fillLevel=0,
            brush=brush,
            pen=pg.mkPen(None),
        )
    elif isinstance(series, Text):
        item.fill = pg.mkBrush(theme.colour("paper", 190))
        item.textItem.document().setDocumentMargin(1)
        item.setText(
            series.text, theme.colour("ink" if series.colour == "outline" else series.colour)
        )
        item.setPos(float(x(series.x)), float(y(series.y)))
    else:
        position = float((x if series.axis == "x" else y)(series.position))
        item.setAngle(90 if series.axis == "x" else 0)
        item.setPen(pen(series.colour, max(0.7 * width, 1), dashed=True))
        item.setVisible(bool(np.isfinite(position)))
        item.setPos(np.nan_to_num(position))


def _update_points(item: Any, points: Points, plot: Plot, font: float) -> None:
    x, y = Transform(plot.x)(points.x), Transform(plot.y)(points.y)
    known = np.isfinite(x + y)
    brush: Any = pg.mkBrush(theme.colour(points.colour))
    if points.values is not None and plot.scale is not None:
        brushes = np.array([pg.mkBrush(*row) for row in plot.scale.lookup().tolist()])
        brush = brushes[plot.scale.indices(points.values)[known]]
    rim = pg.mkPen(QColor(255, 255, 255, 170) if points.colour == "outline" else None)
    size = 0.45 * font * points.size * (1.4 if points.symbol in "+x" else 1)
    item.setData(x[known], y[known], symbol=points.symbol, size=size, pen=rim, brush=brush)
    ends = np.empty((0, 2))
    if points.errors is not None:
        ends = Transform(plot.y)(points.y[:, None] + np.outer(points.errors, [-1, 1]))
        known &= np.isfinite(ends).all(axis=1)
        ends = ends[known]
    item.bars.setData(
        np.repeat(x[known], 2)[: ends.size],
        ends.ravel(),
        pen=pen(points.colour, 1),
        connect="pairs",
    )
