"""The editable table of a scene's bodies."""

from collections.abc import Callable
from typing import Any

from PySide6.QtCore import QAbstractTableModel, QModelIndex, QPersistentModelIndex, Qt, Signal
from PySide6.QtWidgets import QHeaderView, QTableView

from gravstudio.core.forward.bodies import Body, Cylinder, Prism
from gravstudio.core.settings import parameters
from gravstudio.gui.widgets.editors import typed, written
from gravstudio.gui.widgets.labels import tooltip

_Index = QModelIndex | QPersistentModelIndex
_Role = Qt.ItemDataRole
_ABOUT = {each.name: each.about for shape in (Prism, Cylinder) for each in parameters(shape)}
COLUMNS = (
    "name",
    "shape",
    "density",
    "easting",
    "northing",
    "length",
    "width",
    "top",
    "bottom",
    "depth",
    "radius",
    "rotation",
)


class _Bodies(QAbstractTableModel):
    def __init__(self, apply: Callable[[int, str, Any], None]) -> None:
        super().__init__()
        self.bodies: tuple[Body, ...] = ()
        self._apply = apply

    def rowCount(self, parent: _Index | None = None) -> int:
        return len(self.bodies)

    def columnCount(self, parent: _Index | None = None) -> int:
        return len(COLUMNS)

    def headerData(
        self, section: int, orientation: Qt.Orientation, role: int = _Role.DisplayRole
    ) -> Any:
        if orientation != Qt.Orientation.Horizontal:
            return None
        about = _ABOUT.get(COLUMNS[section])
        if role == _Role.DisplayRole:
            return f"{about.label}\n{about.unit}" if about else "Shape\n"
        return tooltip(about.help) if about and role == _Role.ToolTipRole else None

    def data(self, index: _Index, role: int = _Role.DisplayRole) -> Any:
        value = getattr(self.bodies[index.row()], COLUMNS[index.column()], None)
        if role == _Role.TextAlignmentRole:
            return Qt.AlignmentFlag.AlignCenter
        if role not in (_Role.DisplayRole, _Role.EditRole) or value is None:
            return None
        return (
            value
            if isinstance(value, str)
            else written(value, _ABOUT[COLUMNS[index.column()]].unit)
        )

    def flags(self, index: _Index) -> Qt.ItemFlag:
        name = COLUMNS[index.column()]
        editable = name in _ABOUT and hasattr(self.bodies[index.row()], name)
        return super().flags(index) | (
            Qt.ItemFlag.ItemIsEditable if editable else Qt.ItemFlag.NoItemFlags
        )

    def setData(self, index: _Index, value: Any, role: int = _Role.EditRole) -> bool:
        name = COLUMNS[index.column()]
        self._apply(index.row(), name, value if name == "name" else typed(value, _ABOUT[name].unit))
        return True


class BodyTable(QTableView):
    chosen = Signal(int)

    def __init__(self, apply: Callable[[int, str, Any], None]) -> None:
        super().__init__()
        self._model = _Bodies(apply)
        self._model.setParent(self)
        self._showing = False
        self.setModel(self._model)
        self.setAccessibleName("Bodies")
        self.setSelectionBehavior(QTableView.SelectionBehavior.SelectRows)
        self.setSelectionMode(QTableView.SelectionMode.SingleSelection)
        self.setTabKeyNavigation(False)
        self.verticalHeader().hide()
        self.verticalHeader().setSectionResizeMode(QHeaderView.ResizeMode.ResizeToContents)
        self.horizontalHeader().setSectionResizeMode(QHeaderView.ResizeMode.Stretch)
        self.horizontalHeader().setSectionResizeMode(0, QHeaderView.ResizeMode.ResizeToContents)
        self.horizontalHeader().setMaximumSectionSize(220)
        self.horizontalHeader().setHighlightSections(False)
        self.selectionModel().currentRowChanged.connect(self._row_changed)

    def _row_changed(self, index: QModelIndex) -> None:
        if index.isValid() and not self._showing:
            self.chosen.emit(index.row())

    def show_bodies(self, bodies: tuple[Body, ...], chosen: int) -> None:
        model, self._showing = self._model, True
        if len(bodies) != len(model.bodies):
            model.beginResetModel()
            model.bodies = bodies
            model.endResetModel()
        elif bodies != model.bodies:
            model.bodies = bodies
            model.dataChanged.emit(
                model.index(0, 0), model.index(len(bodies) - 1, len(COLUMNS) - 1)
            )
        if self.currentIndex().row() != chosen:
            self.selectRow(chosen)
        self._showing = False
        rows = min(max(len(bodies), 1), 5)
        self.setFixedHeight(
            self.horizontalHeader().sizeHint().height() + rows * max(self.sizeHintForRow(0), 20) + 4
        )
