"""A table of results."""

from PySide6.QtCore import Qt, Signal
from PySide6.QtGui import QResizeEvent
from PySide6.QtWidgets import QHeaderView, QTableWidget, QTableWidgetItem, QVBoxLayout, QWidget

from gravstudio.figures.charts import Table
from gravstudio.gui.guard import guarded
from gravstudio.gui.widgets.labels import Label

# In pixels.
_MARGINS = (8, 4, 8, 4)  # left, top, right and bottom
_TITLE_GAP = 2
_WIDTH_BESIDE_COLUMNS = 36  # for the margins, the border and a scroll bar


class TableView(QWidget):
    """Shows a table under its title. A row can be chosen, but nothing can be edited."""

    row_chosen = Signal(int)
    """The index of the row that was clicked or entered."""

    def __init__(self) -> None:
        super().__init__()
        self._chart = Table([], [])
        self._title = Label(wrap=False)
        self._table = _read_only_table()
        self._table.cellClicked.connect(lambda row, _: self.row_chosen.emit(row))
        self._table.cellActivated.connect(lambda row, _: self.row_chosen.emit(row))
        layout = QVBoxLayout(self)
        layout.setContentsMargins(*_MARGINS)
        layout.setSpacing(_TITLE_GAP)
        layout.addWidget(self._title)
        layout.addWidget(self._table)

    def show_chart(self, chart: Table, settled: bool = True) -> None:
        """Show a table. `settled` matters only to views that have handles."""
        if chart == self._chart:
            return
        self._chart = chart
        self._title.setText(chart.title)
        self._title.setVisible(bool(chart.title))
        self._table.setRowCount(len(chart.rows))
        self._table.setColumnCount(len(chart.header))
        self._table.setHorizontalHeaderLabels(list(chart.header))
        for row, cells in enumerate(chart.rows):
            for column, text in enumerate(cells):
                item = QTableWidgetItem(text)
                item.setTextAlignment(Qt.AlignmentFlag.AlignCenter)
                self._table.setItem(row, column, item)
        self._fit_columns()

    def reset_view(self) -> None:
        """Scroll back to the first row."""
        self._table.scrollToTop()

    def _fit_columns(self) -> None:
        """Give each column what its text needs, and an equal share of what is left."""
        self._table.resizeColumnsToContents()
        header = self._table.horizontalHeader()
        spare = max(self.width() - _WIDTH_BESIDE_COLUMNS - header.length(), 0)
        share = spare // max(header.count(), 1)
        for column in range(header.count()):
            header.resizeSection(column, header.sectionSize(column) + share)

    @guarded
    def resizeEvent(self, event: QResizeEvent) -> None:
        """Spread the columns over the new width."""
        self._fit_columns()


def _read_only_table() -> QTableWidget:
    """Make a table of striped rows, which are selected whole."""
    table = QTableWidget()
    table.setShowGrid(False)
    table.setAlternatingRowColors(True)
    table.setEditTriggers(QTableWidget.EditTrigger.NoEditTriggers)
    table.setSelectionBehavior(QTableWidget.SelectionBehavior.SelectRows)
    table.setTabKeyNavigation(False)
    table.verticalHeader().hide()
    table.verticalHeader().setSectionResizeMode(QHeaderView.ResizeMode.ResizeToContents)
    return table
