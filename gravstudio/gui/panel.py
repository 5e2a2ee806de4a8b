"""What every panel does: ask for its page off the GUI thread, and draw the answer."""

from collections.abc import Callable, Sequence
from dataclasses import replace
from functools import partial
from typing import Any, ClassVar

from PySide6.QtCore import QCoreApplication, QEvent, Qt, QTimer, Signal
from PySide6.QtGui import QFontMetrics, QHideEvent, QShowEvent
from PySide6.QtWidgets import QApplication, QSplitter, QTabBar, QVBoxLayout, QWidget

from gravstudio.core.errors import Cancelled, GravstudioError
from gravstudio.core.progress import Progress, part
from gravstudio.core.settings import Settings
from gravstudio.figures.charts import Handle, Page
from gravstudio.figures.pages import EXAMPLES, pages_of, view_of
from gravstudio.gui.display import why_no_3d
from gravstudio.gui.guard import guarded
from gravstudio.gui.jobs import Job
from gravstudio.gui.widgets.cover import Cover
from gravstudio.gui.widgets.labels import Label, Notice
from gravstudio.gui.widgets.page import PageView, Prepared
from gravstudio.gui.widgets.sidebar import Command, Section, SideBar
from gravstudio.gui.workspace import Workspace
from gravstudio.project.document import Dataset
from gravstudio.project.shipped import resource
from gravstudio.project.study import Costly, NeedsGridding, Study

_VEIL_AFTER = 300  # ms that an outdated page may stand before it is veiled


class Panel(QWidget):
    """A subclass names its pages' module, lists its controls, and answers drags and clicks."""

    NAME: ClassVar[str]

    drawn = Signal()

    def __init__(self, workspace: Workspace) -> None:
        super().__init__()
        self.workspace = workspace
        self.pages, self.record = pages_of(self.NAME), view_of(self.NAME)
        self.error: Exception | None = None
        self._asked: Any = None
        self._answered: Any = None
        self._was_running = False
        self._throttle = QTimer(self, singleShot=True, interval=400)
        self._throttle.timeout.connect(self.refresh)
        self._veil = QTimer(self, singleShot=True, interval=_VEIL_AFTER)
        self._veil.timeout.connect(self._show_working)

        self.tabs = QTabBar(
            documentMode=True, expanding=False, drawBase=False, shape=QTabBar.Shape.RoundedSouth
        )
        for title in self.pages:
            self.tabs.addTab(title)
        self.tabs.currentChanged.connect(self._turn)
        self.view = PageView()
        self.cover = Cover(self.view)
        self.refusal = Notice(error=True)
        self.outdated = Notice()
        self.caption = Label(muted=True)
        self.caption.setContentsMargins(8, 2, 8, 2)
        self.view.menu_wanted.connect(self.workspace.chart_menu_wanted)
        self.side = SideBar(
            self._change, resource("help", f"{self.NAME}.md").read_text(encoding="utf-8")
        )
        middle = QWidget()
        self.column = QVBoxLayout(middle)
        self.column.setContentsMargins(0, 0, 0, 0)
        self.column.setSpacing(0)
        self.column.addWidget(self.refusal)
        self.column.addWidget(self.outdated)
        self.column.addWidget(self.view, 1)
        self.column.addWidget(self.tabs)
        self.column.addWidget(self.caption)
        self.tabs.setVisible(len(self.pages) > 1)
        self.splitter = QSplitter(Qt.Orientation.Horizontal)
        self.splitter.addWidget(middle)
        self.splitter.addWidget(self.side)
        self.splitter.setCollapsible(0, False)
        self.splitter.setStretchFactor(0, 1)
        self.fit_side()
        layout = QVBoxLayout(self)
        layout.setContentsMargins(0, 0, 0, 0)
        layout.addWidget(self.splitter)

        self.view.hovered.connect(self._hovered)
        for name in ("moved", "clicked", "double_clicked", "row_chosen"):
            getattr(self.view, name).connect(partial(self.attempt, getattr(self, name)))
        workspace.changed.connect(self.refresh)
        workspace.kept.connect(self._follow_run)
        workspace.jobs.changed.connect(self._follow_jobs)

    def fit_side(self) -> None:
        """Give the side bar the width that its forms need in the present type."""
        width = QFontMetrics(QApplication.font()).horizontalAdvance("0") * 41
        self.splitter.setSizes([max(self.width() - width, 300), width])

    def sections(self, dataset: Dataset, page: str) -> Sequence[Section]:
        """The controls that a page has."""
        raise NotImplementedError

    def moved(self, name: str, handle: Handle) -> None:
        """A handle was dragged."""

    def clicked(self, plot: str, x: float, y: float) -> None:
        """A plot was clicked, at SI coordinates."""

    def double_clicked(self, plot: str) -> None:
        """A plot was double-clicked."""

    def row_chosen(self, table: str, row: int) -> None:
        """A row of a table was clicked."""

    def costly(self, dataset: Dataset, page: str) -> Sequence[Costly]:
        """What Run computes for a page."""
        return ()

    @property
    def running(self) -> bool:
        return self._run_channel in self.workspace.jobs.running

    @property
    def _run_channel(self) -> str:
        return f"{self.NAME} run"

    def run_command(self) -> Command:
        if self.running:
            return Command(
                "Stop",
                "Stop, and keep what there is so far.",
                partial(self.workspace.jobs.cancel, self._run_channel),
            )
        return Command("Run", "Compute this page's result (F5).", self.run)

    def run(self) -> None:
        workspace, dataset = self.workspace, self.workspace.dataset
        if dataset is None or not (methods := self.costly(dataset, self.page_title)):
            return

        def work(progress: Progress) -> None:
            study = Study(dataset, workspace.results, eager=False)
            # What is already up to date is run again only when there is nothing else to do.
            due = [
                each
                for each in methods
                if not getattr(study.kept(each)[0], "finished", True) or not study.kept(each)[1]
            ] or methods
            for done, method in enumerate(due):
                stage = part(progress, done / len(due), (done + 1) / len(due))
                replace(study, progress=stage).run(method, workspace.kept.emit)

        def failed(error: Exception) -> None:
            if not isinstance(error, Cancelled):
                self.refusal.say(str(error))

        self.refusal.say("")
        workspace.jobs.submit(
            self._run_channel,
            Job(methods[0].label, work, lambda _: None, failed, keeps_partial=True),
        )

    def _follow_run(self) -> None:
        # Drawing every stage of a quick run would only slow it down.
        if not self._throttle.isActive():
            self._throttle.start()

    def _follow_jobs(self) -> None:
        if self.running != self._was_running:
            self._was_running = self.running
            self._throttle.stop()
            self.refresh()

    def builder(self, page: str) -> Callable[[Study], Page]:
        build, reason = self.pages[page], why_no_3d()
        return (lambda study: build(study).without_3d(reason)) if reason else build

    @property
    def page_title(self) -> str:
        dataset = self.workspace.dataset
        title = dataset.get(self.record).page if dataset else ""
        return title if title in self.pages else next(iter(self.pages))

    @property
    def settled(self) -> bool:
        """Whether what is shown, a page or an error, answers the project as it is now."""
        return self._answered is not None and self._answered == self._inputs()

    def commands(self) -> list[Command]:
        dataset = self.workspace.dataset
        sections = self.sections(dataset, self.page_title) if dataset else ()
        return [command for section in sections for command in section.commands]

    def attempt(self, action: Callable[..., object], *arguments: Any) -> None:
        """Do something to the selected dataset, and show a refusal above the page."""
        try:
            if self.workspace.dataset is not None:
                action(*arguments)
        except GravstudioError as error:
            self.refusal.say(str(error))

    def refresh(self) -> None:
        if not self.isVisible():
            return
        inputs, dataset = self._inputs(), self.workspace.dataset
        if inputs != self._asked:
            if self._asked is None or inputs[0] != self._asked[0]:
                self.refusal.say("")
            self._asked = inputs
            if dataset is None:
                self.workspace.jobs.drop(self.NAME)
                self._failed(inputs, GravstudioError("There are no data yet."))
            else:
                self._request(inputs, dataset)
        self.tabs.setCurrentIndex(list(self.pages).index(self.page_title))
        self.show_controls()

    def show_controls(self) -> None:
        dataset = self.workspace.dataset
        sections = self.sections(dataset, self.page_title) if dataset else ()
        self.side.show_sections(sections, dataset, self.view.page)

    def _inputs(self) -> tuple[Any, ...]:
        workspace = self.workspace
        return workspace.dataset, workspace.project.display, workspace.results.runs, self.running

    def _request(self, inputs: tuple[Any, ...], dataset: Dataset) -> None:
        workspace, build = self.workspace, self.builder(self.page_title)
        display = workspace.project.display

        def work(progress: Progress) -> Prepared:
            return Prepared.of(
                build(Study(dataset, workspace.results, display, progress, eager=False))
            )

        label = f"{self.NAME.capitalize()}: {self.page_title}"
        workspace.jobs.submit(
            self.NAME,
            Job(label, work, partial(self._done, inputs), partial(self._failed, inputs), live=True),
        )
        if self.view.page is None or self._subject(self._answered) != self._subject(inputs):
            self._veil.start(60 if self.view.page else 0)
        elif not self._veil.isActive() and inputs[:2] != self._answered[:2]:
            self._veil.start(_VEIL_AFTER)

    def _subject(self, inputs: tuple[Any, ...] | None) -> Any:
        dataset = inputs and inputs[0]
        return dataset and (dataset.id, dataset.get(self.record).page)

    def _done(self, inputs: tuple[Any, ...], prepared: Prepared) -> None:
        if self._subject(inputs) != self._subject(self._asked):
            return
        self._answered, self.error = inputs, None
        self.view.show_page(prepared, self.settled)
        page = prepared.page
        self.outdated.say(page.waiting if page.charts and not self.running else "")
        if page.charts:
            self.cover.hide()
        elif self.running:
            self.cover.say("Running…")
        else:
            self.cover.say(page.waiting, self.run_command())
        self._veil.stop() if inputs[:2] == self._asked[:2] else self._veil.start(_VEIL_AFTER)
        self.caption.setText(prepared.page.caption)
        self.side.show_results(page, current=not page.waiting)
        self.show_controls()
        # A new text asks each parent in turn for a layout, and each turn would be a frame.
        parent: QWidget | None = self.side.facts
        while parent is not None:
            QCoreApplication.sendPostedEvents(parent, QEvent.Type.LayoutRequest)
            parent = parent.parentWidget()
        self.drawn.emit()

    def _failed(self, inputs: tuple[Any, ...], error: Exception) -> None:
        self._veil.stop()
        if self._subject(self._answered) != self._subject(inputs):
            self.view.clear()
            self.caption.setText("")
        self._answered, self.error = inputs, error
        self.outdated.say("")
        self.side.show_results(self.view.page, current=False)
        if isinstance(error, Cancelled):
            again = Command("Update", "Compute it again.", self._retry)
            self.cover.say("Cancelled, so this is out of date.", again)
        else:
            opening = Command("Open a file…", "Open a survey.", self.workspace.open_wanted.emit)
            example = Command(
                "Load an example",
                "Add a simulated survey.",
                partial(self.workspace.add_example, EXAMPLES[self.NAME]),
            )
            gridding = Command(
                "Grid the stations",
                "Add the step that grids them; the Survey panel has its settings.",
                self.workspace.grid_stations,
            )
            undo = Command("Undo", "Take back the last change.", self.workspace.undo)
            self.cover.say(
                str(error),
                *(
                    [undo]
                    if self.view.page
                    else [gridding]
                    if isinstance(error, NeedsGridding)
                    else [opening, example]
                ),
            )
        self.drawn.emit()

    def _retry(self) -> None:
        self._asked = self._answered = None
        self.refresh()

    def _show_working(self) -> None:
        self.cover.say("Working…")
        self.side.show_results(self.view.page, current=False)

    def _change(self, record: type[Settings], name: str, value: Any) -> None:
        self.workspace.change(record, **{name: value})

    def _turn(self, index: int) -> None:
        if (title := list(self.pages)[index]) != self.page_title:
            self.workspace.look(self.record, page=title)

    def _hovered(self, read_out: str, caption: str) -> None:
        self.workspace.hovered.emit(read_out)
        # A caption of another height would move the plots under the pointer.
        self.caption.setFixedHeight(self.caption.height()) if read_out else self._free_caption()
        self.caption.setText(caption or (self.view.page.caption if self.view.page else ""))

    def _free_caption(self) -> None:
        self.caption.setMinimumHeight(0)
        self.caption.setMaximumHeight(10_000)

    @guarded
    def showEvent(self, event: QShowEvent) -> None:
        self.refresh()

    @guarded
    def hideEvent(self, event: QHideEvent) -> None:
        if not self.settled and not event.spontaneous():
            self.workspace.jobs.drop(self.NAME)
            self._asked = None
            self._veil.stop()
