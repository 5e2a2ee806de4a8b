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
_MOST_ROWS_SHOWN = 5
_LEAST_ROW_HEIGHT = 20  # pixels
_WIDEST_COLUMN = 220  # pixels
_FRAME = 4  # pixels, above and below together


class _Bodies(QAbstractTableModel):
    """A row for each body. A cell is empty where the body's shape has no such setting."""

    def __init__(self, apply: Callable[[int, str, Any], None]) -> None:
        super().__init__()
        self.bodies: tuple[Body, ...] = ()
        self._apply = apply

    def show_bodies(self, bodies: tuple[Body, ...]) -> None:
        """Hold other bodies. The table is reset only if it must be, as that ends an edit."""
        if len(bodies) != len(self.bodies):
            self.beginResetModel()
            self.bodies = bodies
            self.endResetModel()
        elif bodies != self.bodies:
            self.bodies = bodies
            self.dataChanged.emit(self.index(0, 0), self.index(len(bodies) - 1, len(COLUMNS) - 1))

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
        if role == _Role.ToolTipRole and about:
            return tooltip(about.help)
        return None

    def data(self, index: _Index, role: int = _Role.DisplayRole) -> Any:
        if role == _Role.TextAlignmentRole:
            return Qt.AlignmentFlag.AlignCenter
        if role not in (_Role.DisplayRole, _Role.EditRole):
            return None
        name = COLUMNS[index.column()]
        value = getattr(self.bodies[index.row()], name, None)
        if value is None or isinstance(value, str):
            return value
        return written(value, _ABOUT[name].unit)

    def flags(self, index: _Index) -> Qt.ItemFlag:
        flags = super().flags(index)
        name = COLUMNS[index.column()]
        if name in _ABOUT and hasattr(self.bodies[index.row()], name):
            flags |= Qt.ItemFlag.ItemIsEditable
        return flags

    def setData(self, index: _Index, value: Any, role: int = _Role.EditRole) -> bool:
        name = COLUMNS[index.column()]
        if name != "name":
            value = typed(value, _ABOUT[name].unit)
        self._apply(index.row(), name, value)
        return True


class BodyTable(QTableView):
    """Shows and edits a scene's bodies.

    Parameters
    ----------
    apply
        Takes a body's place, the name of one of its settings, and the new value in SI.
    """

    chosen = Signal(int)
    """The user has selected the body at this place."""

    def __init__(self, apply: Callable[[int, str, Any], None]) -> None:
        super().__init__()
        self._model = _Bodies(apply)
        self._model.setParent(self)
        self._is_being_filled = False
        self.setModel(self._model)
        self.setAccessibleName("Bodies")
        self.setSelectionBehavior(QTableView.SelectionBehavior.SelectRows)
        self.setSelectionMode(QTableView.SelectionMode.SingleSelection)
        self.setTabKeyNavigation(False)
        self.verticalHeader().hide()
        self.verticalHeader().setSectionResizeMode(QHeaderView.ResizeMode.ResizeToContents)
        header = self.horizontalHeader()
        header.setSectionResizeMode(QHeaderView.ResizeMode.Stretch)
        header.setSectionResizeMode(COLUMNS.index("name"), QHeaderView.ResizeMode.ResizeToContents)
        header.setMaximumSectionSize(_WIDEST_COLUMN)
        header.setHighlightSections(False)
        self.selectionModel().currentRowChanged.connect(self._row_changed)

    def show_bodies(self, bodies: tuple[Body, ...], selected: int | None) -> None:
        """Show some bodies with one selected, and be no taller than they need."""
        self._is_being_filled = True
        self._model.show_bodies(bodies)
        if selected is not None and self.currentIndex().row() != selected:
            self.selectRow(selected)
        self._is_being_filled = False

        rows = min(max(len(bodies), 1), _MOST_ROWS_SHOWN)
        row_height = max(self.sizeHintForRow(0), _LEAST_ROW_HEIGHT)
        header_height = self.horizontalHeader().sizeHint().height()
        self.setFixedHeight(header_height + rows * row_height + _FRAME)

    def _row_changed(self, index: QModelIndex) -> None:
        if index.isValid() and not self._is_being_filled:
            self.chosen.emit(index.row())
