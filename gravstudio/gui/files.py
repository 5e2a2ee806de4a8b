"""Opening files, and saving data."""

from collections.abc import Callable
from pathlib import Path

from PySide6.QtCore import QObject, QSettings, Signal
from PySide6.QtWidgets import QFileDialog, QWidget

from gravstudio.core.errors import Cancelled
from gravstudio.core.progress import Progress
from gravstudio.gui.crash import refuse
from gravstudio.gui.importing import ImportDialog
from gravstudio.gui.jobs import Job
from gravstudio.gui.workspace import Workspace
from gravstudio.io.columns import field_of
from gravstudio.io.formats.ermapper import header_beside
from gravstudio.io.options import ReadOptions
from gravstudio.io.registry import EXTENSIONS
from gravstudio.project.document import SUFFIX
from gravstudio.project.study import Study

_MOST_RECENT = 10


class Files(QObject):
    project_wanted = Signal(object)

    def __init__(self, workspace: Workspace, preferences: QSettings, window: QWidget) -> None:
        super().__init__(window)
        self._workspace, self._preferences, self._window = workspace, preferences, window
        self._queue: list[tuple[list[Path], ReadOptions]] = []
        self.dialog: ImportDialog | None = None

    @property
    def recent(self) -> list[Path]:
        stored = self._preferences.value("recent") or []
        return [Path(each) for each in ([stored] if isinstance(stored, str) else stored)]

    def remember(self, path: Path) -> None:
        paths = dict.fromkeys([path.absolute(), *self.recent])
        self._preferences.setValue("recent", [str(each) for each in paths][:_MOST_RECENT])

    @property
    def folder(self) -> Path:
        return self.recent[0].parent if self.recent else Path.cwd()

    def choose(self, together: bool = False) -> None:
        patterns = " ".join(
            f"*.{each} *.{each.upper()}" for each in (*EXTENSIONS.split(), SUFFIX[1:])
        )
        title = "Open the components of one survey" if together else "Open"
        names, _ = QFileDialog.getOpenFileNames(
            self._window,
            title,
            str(self.folder),
            f"Surveys and projects ({patterns});;All files (*)",
            options=QFileDialog.Option.HideNameFilterDetails,
        )
        self.open([Path(name) for name in names], together=together or None)

    def open(
        self, paths: list[Path], options: ReadOptions | None = None, together: bool | None = None
    ) -> None:
        """Take files through the import step: as one dataset if their names are of components."""
        if projects := [path for path in paths if path.suffix.lower() == SUFFIX]:
            return self.project_wanted.emit(projects[0])
        # The two halves of an ER Mapper grid are often dropped together.
        paths = [path for path in paths if header_beside(path) not in paths]
        fields = {field_of(path.stem) for path in paths}
        if together is None:
            together = None not in fields and len(fields) == len(paths)
        groups = [paths] if together and paths else [[path] for path in paths]
        self._queue += [(group, options or ReadOptions()) for group in groups]
        if self.dialog is None and self._queue:
            self.dialog = ImportDialog(self._workspace, *self._queue.pop(0), self._window)
            self.dialog.finished.connect(self._finished)
            self.dialog.open()

    def _finished(self, accepted: int) -> None:
        assert self.dialog is not None
        for path in self.dialog.paths if accepted else ():
            self.remember(path)
        self.dialog.deleteLater()
        self.dialog = None
        self.open([])

    def close(self) -> None:
        self._queue.clear()
        if self.dialog:
            self.dialog.reject()

    def ask_where(self, title: str, name: str, kinds: dict[str, str]) -> Path | None:
        """Ask for a file to write. `kinds` gives the name of each format by its extension."""
        filters = {f"{label} (*{suffix})": suffix for suffix, label in kinds.items()}
        stem = "".join(letter if letter.isalnum() or letter in " -_" else "_" for letter in name)
        dialog = QFileDialog(self._window, title, str(self.folder), ";;".join(filters))
        dialog.setAcceptMode(QFileDialog.AcceptMode.AcceptSave)
        dialog.setDefaultSuffix(next(iter(kinds)))
        dialog.filterSelected.connect(lambda chosen: dialog.setDefaultSuffix(filters[chosen]))
        dialog.selectFile(stem)
        path = Path(dialog.selectedFiles()[0]) if dialog.exec() else None
        dialog.deleteLater()
        return path

    def save_with(self, path: Path, work: Callable[[Progress], object]) -> None:
        """Write a file off the GUI thread, and say how it went."""

        def failed(error: Exception) -> None:
            if not isinstance(error, Cancelled):
                refuse(str(error), self._window)

        job = Job(
            f"Writing {path.name}",
            work,
            lambda _: self._workspace.hovered.emit(f"Wrote {path}"),
            failed,
            writes=True,
        )
        self._workspace.jobs.submit(f"write {path}", job)

    def export(
        self, what: str, kinds: dict[str, str], save: Callable[[Path, Study], object]
    ) -> None:
        """Ask where, then write something that follows from the selected dataset."""
        workspace, dataset = self._workspace, self._workspace.dataset
        if dataset and (path := self.ask_where(f"Export {what}", f"{dataset.name} {what}", kinds)):
            self.save_with(
                path,
                lambda progress: save(
                    path, Study(dataset, workspace.results, progress=progress, eager=False)
                ),
            )
