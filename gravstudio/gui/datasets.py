"""The list of the project's datasets."""

from dataclasses import replace
from uuid import uuid4

from PySide6.QtCore import QSignalBlocker, QSize, Qt
from PySide6.QtGui import QAction, QKeySequence
from PySide6.QtWidgets import QListWidget, QListWidgetItem

from gravstudio.gui.widgets.labels import tooltip
from gravstudio.gui.workspace import Workspace


class DatasetList(QListWidget):
    def __init__(self, workspace: Workspace) -> None:
        super().__init__()
        self.setAccessibleName("Datasets")
        self._workspace = workspace
        self._shown: list[tuple[str, str]] = []
        self.setHorizontalScrollBarPolicy(Qt.ScrollBarPolicy.ScrollBarAlwaysOff)
        self.setTextElideMode(Qt.TextElideMode.ElideMiddle)
        self.setSpacing(1)
        self.setContextMenuPolicy(Qt.ContextMenuPolicy.ActionsContextMenu)
        for text, keys, run in (
            ("Re&name dataset", "F2", self.rename),
            ("&Duplicate dataset", "Ctrl+D", self.duplicate),
            ("Re&move dataset", "Delete", self.remove),
        ):
            action = QAction(text, self, shortcut=QKeySequence(keys))
            if keys != "Ctrl+D":
                action.setShortcutContext(Qt.ShortcutContext.WidgetShortcut)
            action.triggered.connect(run)
            self.addAction(action)
        self.currentRowChanged.connect(self._chosen)
        self.itemChanged.connect(self._renamed, Qt.ConnectionType.QueuedConnection)
        workspace.changed.connect(self.refresh)
        self.refresh()

    def sizeHint(self) -> QSize:
        return QSize(self.fontMetrics().horizontalAdvance("0") * 18, 100)

    def refresh(self) -> None:
        project = self._workspace.project
        with QSignalBlocker(self):
            if (wanted := [(each.id, each.name) for each in project.datasets]) != self._shown:
                self._shown = wanted
                self.clear()
                for dataset in project.datasets:
                    item = QListWidgetItem(dataset.name, self)
                    item.setFlags(item.flags() | Qt.ItemFlag.ItemIsEditable)
                    item.setToolTip(tooltip(" ".join([f"{dataset.name}.", *dataset.notes])))
            self.setCurrentRow(
                next((row for row, (id, _) in enumerate(wanted) if id == project.selected), -1)
            )
        for action in self.actions():
            action.setEnabled(project.current is not None)

    def rename(self) -> None:
        if (dock := self.parentWidget()) is not None:
            dock.show()
        self.editItem(self.currentItem())

    def duplicate(self) -> None:
        if dataset := self._workspace.dataset:
            self._workspace.add(replace(dataset, id=uuid4().hex))

    def remove(self) -> None:
        if dataset := self._workspace.dataset:
            self._workspace.edit(
                f"removing {dataset.name}", self._workspace.project.removed(dataset.id)
            )

    def _chosen(self, row: int) -> None:
        if row >= 0:
            self._workspace.select(self._shown[row][0])

    def _renamed(self) -> None:
        names = {id: self.item(row).text().strip() for row, (id, _) in enumerate(self._shown)}
        self._shown = []
        for dataset in self._workspace.project.datasets:
            if names.get(dataset.id) not in (None, "", dataset.name):
                self._workspace.update("renaming", replace(dataset, name=names[dataset.id]))
        self.refresh()
