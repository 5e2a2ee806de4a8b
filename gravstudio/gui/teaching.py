"""The lesson dock."""

from collections.abc import Callable
from dataclasses import replace
from pathlib import Path

from PySide6.QtCore import QEvent, QSize, Qt
from PySide6.QtGui import QFont, QImage, QTextBlockFormat, QTextCursor, QTextDocument
from PySide6.QtWidgets import (
    QDockWidget,
    QHBoxLayout,
    QPushButton,
    QTextBrowser,
    QVBoxLayout,
    QWidget,
)

from gravstudio.core.errors import GravstudioError
from gravstudio.core.progress import Progress
from gravstudio.figures.pages import pages_of
from gravstudio.gui import theme
from gravstudio.gui.jobs import Job
from gravstudio.gui.panel import Panel
from gravstudio.gui.widgets.labels import Label, Notice
from gravstudio.gui.workspace import Workspace
from gravstudio.project.lessons import Lesson, read_lesson


class LessonDock(QDockWidget):
    def __init__(self, workspace: Workspace, show_panel: Callable[[str], Panel]) -> None:
        self.lesson: Lesson | None = None
        super().__init__("Lesson")
        self.setObjectName("lesson")
        self._workspace, self._show_panel = workspace, show_panel
        self.index, self._dataset = 0, ""
        self.heading, self.error, self.count = (
            Label(),
            Notice(error=True),
            Label(muted=True, wrap=False),
        )
        bold = QFont()
        bold.setBold(True)
        self.heading.setFont(bold)
        self.text = QTextBrowser(openLinks=False)
        self.text.setAccessibleName("The lesson's text")
        self.back, self.next = QPushButton("Back"), QPushButton("Next")
        row, body = QHBoxLayout(), QWidget()
        for button, step, keys in ((self.back, -1, "Alt+Left"), (self.next, 1, "Alt+Right")):
            button.setShortcut(keys)
            button.setToolTip(f"The {'next' if step > 0 else 'previous'} step ({keys})")
            button.clicked.connect(lambda _=False, step=step: self.go(self.index + step))
        for widget in (self.back, self.count, self.next):
            row.addWidget(widget, alignment=Qt.AlignmentFlag.AlignCenter)
        layout = QVBoxLayout(body)
        layout.setContentsMargins(4, 4, 4, 4)
        for part in (self.heading, self.error, self.text):
            layout.addWidget(part)
        layout.addLayout(row)
        self.setWidget(body)

    def sizeHint(self) -> QSize:
        return QSize(self.fontMetrics().horizontalAdvance("0") * 34, 500)

    def start(self, path: Path) -> None:
        """Raises `GravstudioError` for a lesson with a fault, before anything is changed."""
        lesson = read_lesson(path)
        for number, step in enumerate(lesson.step, start=1):
            if step.page and step.page not in pages_of(step.panel):
                raise GravstudioError(
                    f"Step {number} asks for the page '{step.page}'. The {step.panel} "
                    f"panel has: {', '.join(pages_of(step.panel))}."
                )
        self.lesson, self._dataset = lesson, ""
        self.setWindowTitle(lesson.title.replace("&", "&&"))
        self.show()
        self.go(0)

    def go(self, index: int) -> None:
        if self.lesson is None:
            return
        self.index, step, workspace = index, self.lesson.step[index], self._workspace
        dataset = self.lesson.dataset(index)
        if earlier := workspace.project.find(self._dataset):
            project = workspace.project.updated(replace(dataset, id=earlier.id, name=earlier.name))
            workspace.edit("a lesson's step", replace(project, selected=earlier.id))
        else:
            self._dataset = dataset.id
            workspace.add(dataset)
        panel = self._show_panel(step.panel)
        if step.run:
            panel.run()
        self.heading.setText(step.title)
        self.count.setText(f"{index + 1} of {len(self.lesson.step)}")
        self.back.setEnabled(index > 0)
        self.next.setEnabled(index + 1 < len(self.lesson.step))
        self._write()

    def _write(self) -> None:
        assert self.lesson is not None
        step, ratio = self.lesson.step[self.index], self.devicePixelRatioF()
        features = QTextDocument.MarkdownFeature
        self.text.document().setMarkdown(
            step.text, features.MarkdownDialectGitHub | features.MarkdownNoHTML
        )
        self.error.say("")
        colour, size = theme.colour("ink").name(), 1.3 * theme.font_size(self)

        def work(progress: Progress) -> list[bytes]:
            from gravstudio.figures.figure import typeset

            return [typeset(each, colour, size, 72 * ratio) for each in step.equations]

        self._workspace.jobs.submit(
            "equations",
            Job("Typesetting", work, self._add_equations, lambda error: self.error.say(str(error))),
        )

    def _add_equations(self, pictures: list[bytes]) -> None:
        cursor, centred = QTextCursor(self.text.document()), QTextBlockFormat()
        cursor.movePosition(QTextCursor.MoveOperation.End)
        centred.setAlignment(Qt.AlignmentFlag.AlignHCenter)
        centred.setTopMargin(10)
        for picture in pictures:
            image, room = (
                QImage.fromData(picture),
                round((self.text.viewport().width() - 14) * self.devicePixelRatioF()),
            )
            if image.width() > room > 0:
                image = image.scaledToWidth(room, Qt.TransformationMode.SmoothTransformation)
            image.setDevicePixelRatio(self.devicePixelRatioF())
            cursor.insertBlock(centred)
            cursor.insertImage(image)

    def changeEvent(self, event: QEvent) -> None:
        super().changeEvent(event)
        if self.lesson and event.type() in (QEvent.Type.PaletteChange, QEvent.Type.FontChange):
            self._write()
