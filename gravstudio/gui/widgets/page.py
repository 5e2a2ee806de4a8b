"""A page of charts on the screen."""

from collections.abc import Mapping
from dataclasses import dataclass
from functools import partial
from typing import Any

import numpy as np
from PySide6.QtCore import Qt, Signal
from PySide6.QtGui import QPalette, QResizeEvent
from PySide6.QtWidgets import QWidget

from gravstudio.figures.charts import Matrix, Page, Plot, Solid, Table, as_matrix
from gravstudio.gui.guard import guarded
from gravstudio.gui.widgets.chart import ChartView
from gravstudio.gui.widgets.table import TableView
from gravstudio.project.views import Framing


@dataclass(frozen=True)
class Prepared:
    """A page whose slow parts, pixels and meshes, have been made off the GUI thread."""

    page: Page
    drawables: Mapping[str, Any]

    @classmethod
    def of(cls, page: Page) -> "Prepared":
        drawables: dict[str, Any] = dict(page.charts)
        for name, chart in page.charts.items():
            if isinstance(chart, Solid):
                import gravstudio.gui.widgets.solid  # noqa: F401  (slow, so not on the GUI thread)
                from gravstudio.figures.solid import build

                drawables[name] = build(chart)
            elif isinstance(chart, Plot | Matrix):
                for _, _, plot in as_matrix(chart).plots():
                    _ = plot.pixels, plot.limits
        return cls(page, drawables)


class PageView(QWidget):
    moved = Signal(str, object)
    clicked = Signal(str, float, float)
    double_clicked = Signal(str)
    row_chosen = Signal(str, int)
    hovered = Signal(str, str)
    menu_wanted = Signal(str)

    def __init__(self) -> None:
        super().__init__()
        self.page: Page | None = None
        self.views: dict[str, Any] = {}
        """The widgets of the page that is shown, by the names of their charts."""
        self._made: dict[tuple[str, type], Any] = {}
        self.setBackgroundRole(QPalette.ColorRole.Base)
        self.setAutoFillBackground(True)
        self.setMinimumSize(360, 240)

    def show_page(self, prepared: Prepared, settled: bool = True) -> None:
        self.page = prepared.page
        self.views = {name: self._view(name, chart) for name, chart in self.page.charts.items()}
        self._arrange()
        for name, view in self.views.items():
            view.setUpdatesEnabled(not isinstance(view, ChartView))
            view.show_chart(prepared.drawables[name], settled)
        for view in self.views.values():
            view.setUpdatesEnabled(True)
        for view in self._made.values():
            view.setVisible(view in self.views.values())

    def clear(self) -> None:
        self.page, self.views = None, {}
        for view in self._made.values():
            view.hide()

    def framing(self, panel: str, page: str) -> Framing:
        """How the page has been zoomed and turned, for a figure to do the same."""
        zooms = [
            (name, *zoom)
            for name, view in self.views.items()
            if isinstance(view, ChartView)
            for zoom in view.zooms()
        ]
        camera = next(
            (view.camera() for view in self.views.values() if hasattr(view, "camera")), None
        )
        return Framing(panel=panel, page=page, zooms=tuple(zooms), camera=camera)

    def _view(self, name: str, chart: Any) -> Any:
        kind = type(chart) if isinstance(chart, Solid | Table) else Plot
        if (name, kind) not in self._made:
            view: Any
            if kind is Solid:
                from gravstudio.gui.widgets.solid import SolidView

                view = SolidView()
            elif kind is Table:
                view = TableView()
                view.row_chosen.connect(partial(self.row_chosen.emit, name))
            else:
                view = ChartView()
                for signal in ("moved", "clicked", "double_clicked", "hovered"):
                    getattr(view, signal).connect(getattr(self, signal))
            view.setParent(self)
            view.setAccessibleName(name)
            view.setContextMenuPolicy(Qt.ContextMenuPolicy.CustomContextMenu)
            view.customContextMenuRequested.connect(lambda _: self.menu_wanted.emit(name))
            self._made[name, kind] = view
        return self._made[name, kind]

    def _arrange(self) -> None:
        if self.page is None or not self.views:
            return
        mosaic = np.array(self.page.mosaic)
        y, x = (
            np.rint(np.cumsum([0, *(shares or [1] * count)]) / sum(shares or [count]) * size)
            .astype(int)
            .tolist()
            for shares, count, size in zip(
                (self.page.heights, self.page.widths),
                mosaic.shape,
                (self.height(), self.width()),
                strict=True,
            )
        )
        for name, view in self.views.items():
            rows, columns = np.nonzero(mosaic == name)
            left, top = x[columns.min()], y[rows.min()]
            view.setGeometry(left, top, x[columns.max() + 1] - left, y[rows.max() + 1] - top)

    @guarded
    def resizeEvent(self, event: QResizeEvent) -> None:
        self._arrange()

    def release(self) -> None:
        for (_, kind), view in self._made.items():
            if kind is Solid:
                view.release()
