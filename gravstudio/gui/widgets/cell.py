"""One plot inside a chart: its view box and what lies in it."""

from collections.abc import Callable
from dataclasses import replace
from functools import partial
from typing import Any

import numpy as np
import pyqtgraph as pg
from PySide6.QtCore import QRectF

from gravstudio.figures.charts import Handle, Plot, Range
from gravstudio.gui import theme
from gravstudio.gui.widgets import handles, series
from gravstudio.gui.widgets.frame import Frame
from gravstudio.gui.widgets.series import Transform


class Cell:
    """Reuses its items from one plot to the next, so that a slider can redraw it quickly."""

    def __init__(self, frame: Frame, moved: Callable[[str, Handle], None]) -> None:
        self.frame, self._moved = frame, moved
        self.view = pg.ViewBox(enableMenu=False, defaultPadding=0)
        self.view.disableAutoRange()
        self.view.setCursor(pg.QtCore.Qt.CursorShape.CrossCursor)
        self.zoomed = False
        self.image = pg.ImageItem(axisOrder="row-major", autoDownsample=False)
        self.view.addItem(self.image, ignoreBounds=True)
        self.grips: dict[str, Any] = {}
        self._kinds: dict[str, Any] = {}
        self._items: list[tuple[type, Any]] = []
        self._axes: Any = None

    @property
    def plot(self) -> Plot:
        return self.frame.plot

    @property
    def ranges(self) -> tuple[Range, Range]:
        """What is in view, in the view's coordinates."""
        x, y = self.view.viewRange()
        return tuple(x), tuple(y)

    def draw(self, frame: Frame, font: float) -> None:
        frame.box, self.frame = self.frame.box, frame
        plot = frame.plot
        # A zoom outlives a redraw, for as long as the axes mean the same and span the same x.
        if (axes := (replace(plot.y, limits=None), plot.x, plot.limits[0])) != self._axes:
            self._axes, self.zoomed = axes, False
        self.view.invertY(plot.y.downward)
        self.image.setVisible(plot.pixels is not None)
        if plot.cells and plot.scale and plot.pixels is not None:
            table = plot.scale.lookup() if plot.pixels.ndim == 2 else None
            self.image.setImage(plot.pixels, autoLevels=False, levels=None, lut=table)
            (left, right), (bottom, top) = (
                plot.x.shown(plot.cells.bounds[:2]),
                plot.y.shown(plot.cells.bounds[2:]),
            )
            self.image.setRect(QRectF(left, bottom, right - left, top - bottom))
        else:
            self.image.clear()
        kept = 0
        while kept < min(len(self._items), len(plot.series)) and self._items[kept][0] is type(
            plot.series[kept]
        ):
            kept += 1
        for _, item in self._items[kept:]:
            self.view.removeItem(item)
        self._items[kept:] = [(type(each), series.new_item(each)) for each in plot.series[kept:]]
        for index, ((_, item), each) in enumerate(zip(self._items, plot.series, strict=True)):
            if index >= kept:
                item.setZValue(index + 1)
                self.view.addItem(item, ignoreBounds=True)
            series.update_item(item, each, plot, font)

    def place_handles(self, thin: bool) -> None:
        wanted = {
            name: (handles.kind_of(each), theme.is_dark())
            for name, each in self.plot.handles.items()
        }
        for name in [name for name in self.grips if self._kinds[name] != wanted.get(name)]:
            self.view.removeItem(self.grips.pop(name))
        self._kinds = wanted
        for name, handle in self.plot.handles.items():
            if name not in self.grips:
                self.grips[name], dragged = handles.new_item(handle, thin)
                self.grips[name].setZValue(1000)
                self.view.addItem(self.grips[name], ignoreBounds=True)
                dragged.connect(partial(self._dragged, name))
            handles.place(self.grips[name], handle, self.plot)

    def _dragged(self, name: str, item: Any) -> None:
        if name in self.plot.handles:
            self._moved(name, handles.read(item, self.plot.handles[name], self.plot))

    def home(self) -> tuple[Range, Range]:
        """The plot's own limits, in the view's coordinates."""
        x, y = (
            Transform(self.plot.x)(self.plot.limits[0]),
            Transform(self.plot.y)(self.plot.limits[1]),
        )
        return (x[0], x[1]), (y[0], y[1])

    def fit(self, box: QRectF) -> None:
        """Take up a rectangle of the widget."""
        ranges = self.ranges if self.zoomed else self.home()
        self.frame.box = box
        self.view.setAspectLocked(False)
        self.view.setGeometry(box)
        self.view.setAspectLocked(self.plot.equal)
        self.view.setRange(xRange=ranges[0], yRange=ranges[1], padding=0)

    def point(self, position: Any) -> tuple[float, float]:
        """The SI coordinates of a position in the widget."""
        inside = self.view.mapSceneToView(position)
        return Transform(self.plot.x).back(inside.x()), Transform(self.plot.y).back(inside.y())

    def limits(self) -> tuple[float, float, float, float]:
        """What is in view, in SI."""
        x, y, ((left, right), (bottom, top)) = (
            Transform(self.plot.x),
            Transform(self.plot.y),
            self.ranges,
        )
        return x.back(left), x.back(right), y.back(bottom), y.back(top)

    def aspect(self) -> float | None:
        """Height over width, for a map."""
        x, y = self.home()
        return float(np.clip(np.ptp(y) / np.ptp(x), 0.15, 5)) if self.plot.equal else None
