"""Undo and redo: a stack of project values."""

from collections.abc import Hashable
from dataclasses import dataclass

from gravstudio.project.document import Project

_MOST_STEPS = 200


@dataclass(frozen=True)
class _Step:
    label: str
    before: Project
    after: Project
    gesture: Hashable | None


class History:
    def __init__(self, project: Project) -> None:
        self.project = project
        self._done: list[_Step] = []
        self._undone: list[_Step] = []

    @property
    def undo_label(self) -> str | None:
        return self._done[-1].label if self._done else None

    @property
    def redo_label(self) -> str | None:
        return self._undone[-1].label if self._undone else None

    @property
    def head(self) -> object:
        """Stands for the edits that have been made: the same again only if they are."""
        return self._done[-1] if self._done else None

    def dataset_ids(self) -> set[str]:
        """Of every dataset that is in the project, or that undo or redo could bring back."""
        projects = [
            self.project,
            *(step.before for step in self._done),
            *(step.after for step in self._undone),
        ]
        return {dataset.id for project in projects for dataset in project.every_dataset}

    def edit(self, label: str, project: Project, gesture: Hashable | None = None) -> None:
        """Make an undoable step. Edits in a row with one `gesture`, such as a drag, are one
        step."""
        if project == self.project:
            return
        before = self.project
        if gesture is not None and self._done and self._done[-1].gesture == gesture:
            before = self._done.pop().before
        self._done.append(_Step(label, before, project, gesture))
        del self._done[:-_MOST_STEPS]
        self._undone.clear()
        self.project = project

    def undo(self) -> None:
        if self._done:
            self._undone.append(self._done.pop())
            self.project = self._undone[-1].before

    def redo(self) -> None:
        if self._undone:
            self._done.append(self._undone.pop())
            self.project = self._done[-1].after
