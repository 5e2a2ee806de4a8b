"""Undo and redo: a stack of project values."""

from collections.abc import Hashable
from dataclasses import dataclass

from gravstudio.project.document import Project

_MOST_EDITS = 200  # that can be undone


@dataclass(frozen=True)
class _Edit:
    """One thing that Undo takes back."""

    label: str
    before: Project
    after: Project
    gesture: Hashable | None


class History:
    """A project, and the edits that led to it.

    Parameters
    ----------
    project
        As it is before any edit.
    """

    def __init__(self, project: Project) -> None:
        self.project = project
        self._done: list[_Edit] = []
        self._undone: list[_Edit] = []

    @property
    def undo_label(self) -> str | None:
        """What Undo would take back, if anything."""
        return self._done[-1].label if self._done else None

    @property
    def redo_label(self) -> str | None:
        """What Redo would do again, if anything."""
        return self._undone[-1].label if self._undone else None

    @property
    def head(self) -> object:
        """Stands for the edits that have been made: the same again only if they are."""
        return self._done[-1] if self._done else None

    def dataset_ids(self) -> set[str]:
        """Return the id of every dataset that is in the project, or could be brought back."""
        projects = [self.project]
        projects += [edit.before for edit in self._done]
        projects += [edit.after for edit in self._undone]
        return {dataset.id for project in projects for dataset in project.every_dataset}

    def edit(self, label: str, project: Project, gesture: Hashable | None = None) -> None:
        """Replace the project, in a way that can be undone.

        Parameters
        ----------
        label
            Completes "Undo ..." in the menu.
        project
            As the edit leaves it.
        gesture
            Edits in a row with the same gesture, such as one drag, are undone together.
        """
        if project == self.project:
            return
        before = self.project
        if gesture is not None and self._done and self._done[-1].gesture == gesture:
            before = self._done.pop().before
        self._done.append(_Edit(label, before, project, gesture))
        del self._done[:-_MOST_EDITS]
        self._undone.clear()
        self.project = project

    def undo(self) -> None:
        """Take back the last edit, if there is one."""
        if self._done:
            edit = self._done.pop()
            self._undone.append(edit)
            self.project = edit.before

    def redo(self) -> None:
        """Make the last edit that was undone again, if there is one."""
        if self._undone:
            edit = self._undone.pop()
            self._done.append(edit)
            self.project = edit.after
