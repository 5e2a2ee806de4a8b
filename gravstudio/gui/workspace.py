"""The open project, shared by every part of the window."""

import time
from collections.abc import Hashable
from dataclasses import replace
from typing import Any

from PySide6.QtCore import QObject, Signal

from gravstudio.core.settings import Settings, parameters
from gravstudio.gui.jobs import Jobs
from gravstudio.project.document import Dataset, Project
from gravstudio.project.examples import example
from gravstudio.project.history import History
from gravstudio.project.results import Results

_PAUSE = 0.8  # seconds: changes of one thing closer together than this are undone together


class Workspace(QObject):
    changed = Signal()
    hovered = Signal(str)
    open_wanted = Signal()

    def __init__(self, project: Project, parent: QObject | None = None) -> None:
        super().__init__(parent)
        self.history = History(project)
        self.results = Results()
        self.jobs = Jobs(self)
        self._gesture, self._last_edit = 0, 0.0

    @property
    def project(self) -> Project:
        return self.history.project

    @property
    def dataset(self) -> Dataset | None:
        return self.project.current

    def edit(self, label: str, project: Project, gesture: Hashable | None = None) -> None:
        if time.monotonic() - self._last_edit > _PAUSE:
            self._gesture += 1
        self._last_edit = time.monotonic()
        self.history.edit(label, project, gesture and (gesture, self._gesture))
        self.changed.emit()

    def update(self, label: str, dataset: Dataset, gesture: Hashable | None = None) -> None:
        self.edit(label, self.project.updated(dataset), gesture and (dataset.id, gesture))

    def change(self, record: type[Settings], label: str = "", /, **changes: Any) -> None:
        """Change settings of the selected dataset. Raises `GravstudioError` if they are invalid."""
        if self.dataset is None:
            return
        labels = [each.about.label.lower() for each in parameters(record) if each.name in changes]
        label = label or f"change of {' and '.join(labels) or 'view'}"
        self.update(label, self.dataset.changed(record, **changes), (record, label))

    def look(self, record: type[Settings], **changes: Any) -> None:
        """As `change`, for what is not worth undoing, such as turning a page."""
        if self.dataset is not None:
            self._navigate(self.project.updated(self.dataset.changed(record, **changes)))

    def select(self, id: str) -> None:
        self._navigate(replace(self.project, selected=id))

    def _navigate(self, project: Project) -> None:
        self.history.project = project
        self.changed.emit()

    def add(self, dataset: Dataset) -> None:
        self.edit(f"adding {dataset.name}", self.project.added(dataset))

    def add_example(self, name: str) -> None:
        self.add(example(name))

    def undo(self) -> None:
        self._last_edit = 0.0
        self.history.undo()
        self.changed.emit()

    def redo(self) -> None:
        self._last_edit = 0.0
        self.history.redo()
        self.changed.emit()
