"""The open project, shared by every part of the window."""

import time
from collections.abc import Hashable
from dataclasses import replace
from typing import Any

from PySide6.QtCore import QObject, Signal

from gravstudio.core.clutter.generator import Patch
from gravstudio.core.clutter.model import ClutterModel, Sensor
from gravstudio.core.forward.scene import Scene
from gravstudio.core.machine import return_freed_memory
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
    chart_menu_wanted = Signal(str)
    kept = Signal()
    """A costly result has grown or ended. It may be emitted from any thread."""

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
        self.results.forget_all_but(self.history.dataset_ids())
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

    def add_clutter(self) -> None:
        """Lay the Clutter panel's model under the selected scene, or under a new one."""
        if (dataset := self.dataset) is None:
            return
        model, sensor, patch = dataset.get(ClutterModel), dataset.get(Sensor), dataset.get(Patch)
        if dataset.scene:
            self.change(
                Scene,
                "adding clutter",
                clutter=model,
                height=dataset.scene.height or (0 if model.cover else sensor.height),
            )
        else:
            side = (min(patch.size, 2048) - 1) * patch.spacing
            scene = Scene(
                width=side,
                length=side,
                spacing=patch.spacing,
                height=sensor.height,
                seed=patch.seed,
                clutter=model,
            )
            self.add(Dataset("Random ground", scene).with_settings(model))

    def grid_stations(self) -> None:
        if self.dataset:
            self.update("gridding", self.dataset.gridded())

    def load(self, project: Project, results: Results) -> None:
        """Put another project in this one's place."""
        for channel in self.jobs.running:
            if not channel.startswith("write"):
                self.jobs.drop(channel)
        self.history, self.results = History(project), results
        self.changed.emit()
        return_freed_memory()

    def undo(self) -> None:
        self._last_edit = 0.0
        self.history.undo()
        self.changed.emit()

    def redo(self) -> None:
        self._last_edit = 0.0
        self.history.redo()
        self.changed.emit()
