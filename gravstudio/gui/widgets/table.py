"""A table of results."""

from PySide6.QtCore import Qt, Signal
from PySide6.QtWidgets import QHeaderView, QTableWidget, QTableWidgetItem, QVBoxLayout, QWidget

from gravstudio.figures.charts import Table
from gravstudio.gui.guard import guarded
from gravstudio.gui.widgets.labels import Label


class TableView(QWidget):
    row_chosen = Signal(int)

    def __init__(self) -> None:
        super().__init__()
        self.chart = Table([], [])
        self.title = Label(wrap=False)
        self.table = QTableWidget()
        self.table.setShowGrid(False)
        self.table.setAlternatingRowColors(True)
        self.table.setEditTriggers(QTableWidget.EditTrigger.NoEditTriggers)
        self.table.setSelectionBehavior(QTableWidget.SelectionBehavior.SelectRows)
        self.table.setTabKeyNavigation(False)
        self.table.verticalHeader().hide()
        self.table.verticalHeader().setSectionResizeMode(QHeaderView.ResizeMode.ResizeToContents)
        self.table.cellClicked.connect(lambda row, _: self.row_chosen.emit(row))
        self.table.cellActivated.connect(lambda row, _: self.row_chosen.emit(row))
        layout = QVBoxLayout(self)
        layout.setContentsMargins(8, 4, 8, 4)
        layout.setSpacing(2)
        layout.addWidget(self.title)
        layout.addWidget(self.table)

    def show_chart(self, chart: Table, settled: bool = True) -> None:
        if chart == self.chart:
            return
        self.chart = chart
        self.title.setText(chart.title)
        self.title.setVisible(bool(chart.title))
        self.table.setRowCount(len(chart.rows))
        self.table.setColumnCount(len(chart.header))
        self.table.setHorizontalHeaderLabels(list(chart.header))
        for row, cells in enumerate(chart.rows):
            for column, text in enumerate(cells):
                item = QTableWidgetItem(text)
                item.setTextAlignment(Qt.AlignmentFlag.AlignCenter)
                self.table.setItem(row, column, item)
        self._fit_columns()

    def _fit_columns(self) -> None:
        self.table.resizeColumnsToContents()
        header = self.table.horizontalHeader()
        spare = max(self.width() - 36 - header.length(), 0) // max(header.count(), 1)
        for column in range(header.count()):
            header.resizeSection(column, header.sectionSize(column) + spare)

    @guarded
    def resizeEvent(self, event: object) -> None:
        self._fit_columns()

    def reset_view(self) -> None:
        self.table.scrollToTop()
