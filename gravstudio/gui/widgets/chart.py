"""The widget for every map and plot, alone or in a matrix."""

from functools import partial
from typing import Any

import numpy as np
import pyqtgraph as pg
from PySide6.QtCore import QCoreApplication, QEvent, QLineF, QPointF, QRect, QRectF, Qt, Signal
from PySide6.QtGui import QKeyEvent, QMouseEvent, QPainter, QResizeEvent

from gravstudio.core.units import size_of
from gravstudio.figures.charts import Matrix, Plot, Points, as_matrix
from gravstudio.figures.ticks import quantity
from gravstudio.gui import theme
from gravstudio.gui.guard import guarded
from gravstudio.gui.widgets.cell import Cell
from gravstudio.gui.widgets.frame import Frame


class ChartView(pg.GraphicsView):
    moved = Signal(str, object)
    """A handle's name, and the handle as it has been dragged."""
    clicked = Signal(str, float, float)
    double_clicked = Signal(str)
    hovered = Signal(str, str)
    """The read-out and the caption under the pointer."""

    def __init__(self) -> None:
        self.cells: dict[tuple[int, int], Cell] = {}
        self.chart: Plot | Matrix = Matrix([])
        self._crosshair: QPointF | None = None
        self._pressed: QPointF | None = None
        self._settled = True
        super().__init__(background=None)
        self.setMinimumSize(120, 60)
        self.setAcceptDrops(False)  # dropped files are the window's
        self.setFocusPolicy(Qt.FocusPolicy.StrongFocus)
        self.setViewportUpdateMode(self.ViewportUpdateMode.FullViewportUpdate)
        self.setCacheMode(self.CacheModeFlag.CacheNone)
        self.scene().sigMouseClicked.connect(self._clicked)

    @property
    def _linked(self) -> bool:
        return as_matrix(self.chart).linked

    def show_chart(self, chart: Plot | Matrix, settled: bool = True) -> None:
        """Draw a chart. Unless it is `settled`, a newer one is coming, so handles stay put."""
        self.chart, self._settled, matrix = chart, settled, as_matrix(chart)
        wanted = {(row, column): plot for row, column, plot in matrix.plots()}
        for key in set(self.cells) - set(wanted):
            view = self.cells.pop(key).view
            self.scene().removeItem(view)  # first, or its items would stay behind in the scene
            view.clear()
            view.deleteLater()
        for (row, column), plot in wanted.items():
            outer = {
                "left": (row, column - 1) not in wanted,
                "bottom": (row + 1, column) not in wanted,
            }
            frame = Frame(
                plot,
                self.font(),
                **(outer if matrix.linked or matrix.stacked else dict.fromkeys(outer, True)),
            )
            if (row, column) not in self.cells:
                cell = self.cells[row, column] = Cell(frame, self.moved.emit)
                cell.view.sigRangeChangedManually.connect(partial(self._zoomed, cell))
                self.scene().addItem(cell.view)
            self.cells[row, column].draw(frame, theme.font_size(self))
        self._arrange()
        self._place_handles()
        self.scene().prepareForPaint()
        # Left in the queue, each chart's changes would repaint the window once more.
        QCoreApplication.sendPostedEvents(self.scene(), QEvent.Type.MetaCall)

    def zooms(self) -> list[tuple[int, int, float, float, float, float]]:
        """The row, the column and the SI limits of each plot that has been zoomed."""
        return [(*key, *cell.limits()) for key, cell in self.cells.items() if cell.zoomed]

    def reset_view(self) -> None:
        for cell in self.cells.values():
            cell.zoomed = False
        self._arrange()

    def _place_handles(self) -> None:
        for cell in self.cells.values():
            held = self._pressed is not None and cell.frame.box.adjusted(-8, -8, 8, 8).contains(
                self._pressed
            )
            if self._settled and not (held and cell.grips):
                cell.place_handles(thin=len(self.cells) > 1)

    def _arrange(self) -> None:
        """Give every plot a box of one size, of the map's own shape if they are maps."""
        if not self.cells:
            return
        rows, columns = np.max(list(self.cells), axis=0) + 1
        margins = np.zeros((rows, columns, 4))
        for key, cell in self.cells.items():
            margins[key] = cell.frame.margins(cell.ranges if cell.zoomed else cell.home())
        (left, right), (top, bottom) = (
            margins[..., ::2].max(axis=0).T,
            margins[..., 1::2].max(axis=1).T,
        )
        width = max((self.width() - 6 - left.sum() - right.sum()) / columns, 12)
        height = max((self.height() - 4 - top.sum() - bottom.sum()) / rows, 12)
        if aspect := next(iter(self.cells.values())).aspect():
            width = min(width, height / aspect)
            height = width * aspect
        shares = np.array(as_matrix(self.chart).heights or [1.0] * rows)
        heights = height * shares / shares.mean()
        x, y = np.cumsum(left + width + right), np.cumsum(top + heights + bottom)
        x, y = (
            x - right - width + (self.width() - x[-1]) / 2,
            y - bottom - heights + (self.height() - y[-1]) / 2,
        )
        for (row, column), cell in self.cells.items():
            cell.fit(
                QRectF(round(x[column]), round(y[row]), round(width), max(round(heights[row]), 1))
            )
        self.viewport().update()

    def _zoomed(self, source: Cell, *_: Any) -> None:
        x, y = source.ranges
        for cell in self.cells.values() if self._linked else [source]:
            cell.zoomed = True
            if cell is not source:
                cell.view.setRange(xRange=x, yRange=y, padding=0)
        if as_matrix(self.chart).stacked:
            for cell in self.cells.values():
                if cell.plot.x == source.plot.x and cell is not source:
                    cell.zoomed = True
                    cell.view.setXRange(*x, padding=0)
        self.viewport().update()

    def _cell_at(self, position: QPointF) -> Cell | None:
        return next(
            (cell for cell in self.cells.values() if cell.frame.box.contains(position)), None
        )

    def _clicked(self, event: Any) -> None:
        cell = self._cell_at(event.scenePos())
        if cell is None or event.button() != Qt.MouseButton.LeftButton:
            return
        if event.double():
            self.double_clicked.emit(cell.plot.name)
        else:
            self.clicked.emit(cell.plot.name, *cell.point(event.scenePos()))

    def _read_out(self, cell: Cell, position: QPointF) -> str:
        point = cell.point(position)
        parts = []
        for axis, value, (low, high) in zip(
            (cell.plot.x, cell.plot.y), point, cell.ranges, strict=True
        ):
            extra = (
                0 if axis.log else np.log10(max(abs(value) / size_of(axis.unit) / (high - low), 1))
            )
            parts.append(f"{axis.label} {quantity(value, axis.unit, 3 + round(extra))}")
        values = {}
        for plot in [each.plot for each in self.cells.values()] if self._linked else [cell.plot]:
            if plot.scale is not None:
                value = plot.cells.at(*point) if plot.cells else self._nearest(cell, point)
                name = plot.scale.label or plot.name
                values[name] = (
                    f"{name} {quantity(value, plot.scale.unit) if np.isfinite(value) else '–'}"
                )
        return "    ".join([*parts, *values.values()])

    def _nearest(self, cell: Cell, point: tuple[float, float]) -> float:
        for each in cell.plot.series:
            if isinstance(each, Points) and each.values is not None and len(each.x):
                distances = np.hypot(each.x - point[0], each.y - point[1])
                if distances.min() < 0.02 * np.ptp(cell.ranges[0]) * size_of(cell.plot.x.unit):
                    return float(each.values[distances.argmin()])
        return np.nan

    @guarded
    def drawBackground(self, painter: QPainter, rect: QRectF | QRect) -> None:
        painter.fillRect(rect, theme.colour("paper"))
        for cell in self.cells.values():
            cell.frame.paint_under(painter, cell.ranges)

    @guarded
    def drawForeground(self, painter: QPainter, rect: QRectF | QRect) -> None:
        for cell in self.cells.values():
            cell.frame.paint_over(painter)
            if self._crosshair is not None:
                box = cell.frame.box
                x, y = box.left() + self._crosshair.x(), box.top() + self._crosshair.y()
                painter.setPen(theme.colour("outline", 170))
                painter.drawLines(
                    [QLineF(x, box.top(), x, box.bottom()), QLineF(box.left(), y, box.right(), y)]
                )

    @guarded
    def mouseMoveEvent(self, event: QMouseEvent) -> None:
        super().mouseMoveEvent(event)
        self._point_at(event.position())

    @guarded
    def leaveEvent(self, event: QEvent) -> None:
        super().leaveEvent(event)
        self._point_at(QPointF(-1, -1))

    def _point_at(self, position: QPointF) -> None:
        cell = self._cell_at(position)
        self.hovered.emit(
            *((self._read_out(cell, position), cell.plot.caption) if cell else ("", ""))
        )
        crosshair = position - cell.frame.box.topLeft() if cell and self._linked else None
        if crosshair is not None or self._crosshair is not None:
            self._crosshair = crosshair
            self.viewport().update()

    @guarded
    def mousePressEvent(self, event: QMouseEvent) -> None:
        if event.button() == Qt.MouseButton.RightButton:  # that is for the menu
            return
        self._pressed = event.position()
        super().mousePressEvent(event)

    @guarded
    def mouseReleaseEvent(self, event: QMouseEvent) -> None:
        super().mouseReleaseEvent(event)
        self._pressed = None
        self._place_handles()

    @guarded
    def keyPressEvent(self, event: QKeyEvent) -> None:
        """Arrows pan, plus and minus zoom, and Home shows everything."""
        key = Qt.Key(event.key())
        pan = {
            Qt.Key.Key_Left: (-1, 0),
            Qt.Key.Key_Right: (1, 0),
            Qt.Key.Key_Down: (0, -1),
            Qt.Key.Key_Up: (0, 1),
        }
        zoom = {Qt.Key.Key_Plus: 0.8, Qt.Key.Key_Equal: 0.8, Qt.Key.Key_Minus: 1.25}
        if key == Qt.Key.Key_Home:
            self.reset_view()
        elif key in pan or key in zoom:
            for cell in list(self.cells.values())[: 1 if self._linked else None]:
                x, y = np.ptp(cell.ranges, axis=1) * pan.get(key, (0, 0)) / 10
                cell.view.translateBy(x=x, y=-y if cell.plot.y.downward else y)
                cell.view.scaleBy((zoom.get(key, 1),) * 2)
                self._zoomed(cell)
        else:
            event.ignore()

    @guarded
    def resizeEvent(self, event: QResizeEvent) -> None:
        super().resizeEvent(event)
        self._arrange()

    @guarded
    def changeEvent(self, event: QEvent) -> None:
        super().changeEvent(event)
        if self.cells and event.type() in (QEvent.Type.PaletteChange, QEvent.Type.FontChange):
            self.show_chart(self.chart, self._settled)
