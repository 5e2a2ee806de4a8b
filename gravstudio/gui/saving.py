"""The project's file: saving, opening, the modified marker, autosave and recovery."""

import time
from collections.abc import Callable
from contextlib import suppress
from dataclasses import replace
from pathlib import Path
from typing import Any
from uuid import uuid4

from PySide6.QtCore import QLockFile, QObject, Qt, QTimer
from PySide6.QtWidgets import QMessageBox, QWidget

from gravstudio.core.errors import Cancelled
from gravstudio.core.progress import Progress
from gravstudio.gui.crash import data_folder, refuse
from gravstudio.gui.files import Files
from gravstudio.gui.jobs import Job
from gravstudio.gui.workspace import Workspace
from gravstudio.project.document import SUFFIX, Project
from gravstudio.project.results import Results

_AUTOSAVE = 5000  # ms after a change; longer for a project that is slow to write
_Button = QMessageBox.StandardButton


class Saving(QObject):
    def __init__(
        self,
        workspace: Workspace,
        files: Files,
        window: QWidget,
        panel: Callable[[], str],
        show_panel: Callable[[str], object],
    ) -> None:
        super().__init__(window)
        self._workspace, self._files, self._window, self._panel, self._show_panel = (
            workspace,
            files,
            window,
            panel,
            show_panel,
        )
        self.path: Path | None = None
        self.question: QMessageBox | None = None
        self._saved = self._autosaved = self._state()
        self._recovery = data_folder() / "recovery" / f"{uuid4().hex}{SUFFIX}"
        self._lock = _lock_of(self._recovery)
        self.autosaver = QTimer(self, singleShot=True, interval=_AUTOSAVE)
        self.autosaver.timeout.connect(self._autosave)
        for signal in (workspace.changed, workspace.kept):
            signal.connect(self._follow)
        self._follow()

    def _state(self) -> tuple[Any, ...]:
        workspace = self._workspace
        return workspace.history.head, [runs[-1] for runs in workspace.results.runs.values()]

    def _differs_from(self, state: tuple[Any, ...]) -> bool:
        now = self._state()
        return not state or now[0] is not state[0] or now[1] != state[1]

    @property
    def modified(self) -> bool:
        return self._differs_from(self._saved)

    def _follow(self) -> None:
        name = self.path.stem.replace("[*]", "[*][*]") if self.path else "Untitled"
        self._window.setWindowTitle(f"{name}[*] – gravstudio")
        self._window.setWindowModified(self.modified)
        if self._differs_from(self._autosaved) and not self.autosaver.isActive():
            self.autosaver.start()

    def _writer(self, path: Path) -> Callable[[Progress], None]:
        project, results = (
            replace(self._workspace.project, panel=self._panel()),
            self._workspace.results,
        )

        def write(progress: Progress) -> None:
            from gravstudio.project.store import save_project

            save_project(path, project, results, progress=progress)

        return write

    def _failed(self, error: Exception) -> None:
        if not isinstance(error, Cancelled):
            refuse(str(error), self._window)

    def save(self, ask: bool = False, then: Callable[[], object] | None = None) -> None:
        path = self.path
        if ask or path is None:
            path = self._files.ask_where(
                "Save the project", path.stem if path else "project", {SUFFIX: "Project"}
            )
        if path is None:
            return
        state, history = self._state(), self._workspace.history

        def done(_: object) -> None:
            self._files.remember(path)
            if history is self._workspace.history:
                self.path, self._saved = path, state
                self._follow()
                if not self.modified:
                    self._forget_recovery()
            if then:
                then()

        self._workspace.jobs.submit(
            f"write {path}",
            Job(
                f"Saving {path.name}",
                self._writer(path),
                done,
                self._failed,
                keeps_partial=True,
                writes=True,
            ),
        )

    def _autosave(self) -> None:
        self._autosaved = self._state()
        if not self.modified:
            return self._forget_recovery()
        with suppress(OSError):
            self._recovery.parent.mkdir(parents=True, exist_ok=True)
        if not self._lock.isLocked():
            self._lock.tryLock(0)
        start = time.monotonic()

        def done(_: object) -> None:
            self.autosaver.setInterval(max(_AUTOSAVE, round(20_000 * (time.monotonic() - start))))

        def failed(error: Exception) -> None:
            self._autosaved = ()
            self._workspace.hovered.emit(f"Autosave stopped. {error}")

        self._workspace.jobs.submit(
            "autosave", Job("Autosaving", self._writer(self._recovery), done, failed)
        )

    def _forget_recovery(self) -> None:
        self.autosaver.stop()
        self._workspace.jobs.drop("autosave")
        with suppress(OSError):
            self._recovery.unlink()

    def close(self) -> None:
        """For a window that is closed on purpose, once its jobs have ended."""
        self._forget_recovery()
        self._lock.unlock()

    def _ask(self, text: str, answers: dict[_Button, Callable[[], object]]) -> None:
        box = self.question = QMessageBox(
            QMessageBox.Icon.Question, "gravstudio", "", parent=self._window
        )
        box.setTextFormat(Qt.TextFormat.PlainText)
        box.setText(text)
        for button in (*answers, _Button.Cancel):
            box.addButton(button)
        box.setDefaultButton(next(iter(answers)))

        def answered() -> None:
            self.question = None
            box.deleteLater()
            answers.get(box.standardButton(box.clickedButton()), lambda: None)()

        box.finished.connect(answered)
        box.open()

    def once_safe(self, then: Callable[[], object]) -> None:
        """Go on once unsaved work has been saved, or given up."""
        if not self.modified:
            then()
        elif self.question is None:
            self._ask(
                "Save the changes to this project?",
                {_Button.Save: lambda: self.save(then=then), _Button.Discard: then},
            )

    def _show(self, project: Project, results: Results, path: Path | None) -> None:
        self._workspace.load(project, results)
        self._forget_recovery()
        self.path, self._saved = path, self._state()
        self._show_panel(project.panel)
        self._follow()

    def new(self) -> None:
        self.once_safe(lambda: self._show(Project(), Results(), None))

    def open(self, path: Path, recovering: bool = False) -> None:
        """The open work is given up only after the other project has been read."""

        def work(progress: Progress) -> tuple[Project, Results]:
            from gravstudio.project.store import load_project

            return load_project(path, progress=progress)

        def show(project: Project, results: Results) -> None:
            self._show(project, results, None if recovering else path)
            if recovering:
                # It becomes this window's own recovery file, until it is saved.
                self._lock.tryLock(0)
                with suppress(OSError):
                    path.replace(self._recovery)
                self._saved, self._autosaved = (), self._state()
                self._follow()
            else:
                self._files.remember(path)

        self._workspace.jobs.submit(
            "open project",
            Job(
                f"Opening {path.name}",
                work,
                lambda read: self.once_safe(lambda: show(*read)),
                self._failed,
            ),
        )

    def offer_recovery(self) -> None:
        """Offer the newest work that a window which did not close left behind."""
        for path in sorted(
            self._recovery.parent.glob(f"[!.]*{SUFFIX}"), key=lambda each: -each.stat().st_mtime
        ):
            if (lock := _lock_of(path)).tryLock(0):
                lock.unlock()
                text = (
                    "gravstudio did not close properly. Open the unsaved work of "
                    f"{time.ctime(path.stat().st_mtime)}?"
                )
                answers = {
                    _Button.Open: lambda path=path: self.open(path, recovering=True),
                    _Button.Discard: lambda path=path: path.unlink(missing_ok=True),
                }
                return self._ask(text, dict(answers))


def _lock_of(path: Path) -> QLockFile:
    lock = QLockFile(str(path.with_suffix(".lock")))
    lock.setStaleLockTime(0)  # stale only once its process has gone, however old it is
    return lock
