"""The one dialog through which every view leaves as a figure, with a true preview."""

from collections.abc import Callable
from dataclasses import replace
from io import BytesIO
from pathlib import Path
from typing import TYPE_CHECKING, Any

from PySide6.QtCore import QRectF, Qt
from PySide6.QtGui import QImage, QPainter, QPaintEvent
from PySide6.QtWidgets import (
    QApplication,
    QComboBox,
    QDialog,
    QGridLayout,
    QHBoxLayout,
    QListWidget,
    QPushButton,
    QVBoxLayout,
    QWidget,
)

from gravstudio.core.progress import Progress
from gravstudio.core.settings import parameters
from gravstudio.gui.files import Files
from gravstudio.gui.jobs import Job
from gravstudio.gui.widgets.cover import Cover
from gravstudio.gui.widgets.form import Form
from gravstudio.gui.widgets.labels import Notice
from gravstudio.gui.workspace import Workspace
from gravstudio.project.document import Figure
from gravstudio.project.views import FigureSettings

if TYPE_CHECKING:
    from gravstudio.figures.sheet import Sheet

_PREVIEW_PIXELS = 1100


class _Preview(QWidget):
    def __init__(self) -> None:
        super().__init__()
        self.image = QImage()
        self.setMinimumSize(400, 300)

    def paintEvent(self, event: QPaintEvent) -> None:
        with QPainter(self) as painter:
            painter.fillRect(self.rect(), self.palette().mid())
            if not self.image.isNull():
                size = self.image.size().scaled(
                    self.size() * 0.96, Qt.AspectRatioMode.KeepAspectRatio
                )
                ratio = self.devicePixelRatioF()
                area = QRectF(
                    (self.width() - size.width()) // 2,
                    (self.height() - size.height()) // 2,
                    size.width(),
                    size.height(),
                )
                painter.drawImage(
                    area,
                    self.image.scaled(
                        size * ratio, mode=Qt.TransformationMode.SmoothTransformation
                    ),
                )


class ExportDialog(QDialog):
    """For the view on the screen, whose `charts` are on offer; or for the project's figure
    `kept`."""

    def __init__(
        self,
        workspace: Workspace,
        files: Files,
        figure: Figure,
        parent: QWidget,
        charts: tuple[str, ...] = (),
        kept: int | None = None,
    ) -> None:
        super().__init__(parent)
        self.setWindowTitle("Export a figure")
        self.resize(1100, 660)
        self._workspace, self._files, self.figure, self._kept = workspace, files, figure, kept
        self._automatic: dict[str, float] = {}
        self.preview, self.warning = _Preview(), Notice()
        self.cover = Cover(self.preview)
        self.form = Form(
            FigureSettings,
            lambda name, value: self._change(
                settings=self.figure.settings.replace(**{name: value})
            ),
        )
        self.what, self.parts, self.into = QComboBox(), QListWidget(), QComboBox()
        self.what.setToolTip("The whole page, or one of its charts")
        self.what.addItem("The whole page", "")
        for name in charts if len(charts) > 1 else ():
            self.what.addItem(f"Only: {name}", name)
        self.what.setCurrentIndex(max(self.what.findData(figure.parts[0].framing.chart), 0))
        self.what.activated.connect(self._choose_chart)
        self.parts.setToolTip("The views of this figure, in order")
        self.parts.setMaximumHeight(90)
        self.into.setToolTip("Where Keep puts this view")
        self.into.addItems(
            ["As a new figure", *(f"Into {each.name}" for each in workspace.project.figures)]
        )
        self.buttons: dict[str, QPushButton] = {}
        side, grid = QVBoxLayout(), QGridLayout()
        for widget in (self.what if kept is None else self.parts, self.form, self.warning):
            side.addWidget(widget)
        side.addStretch()
        side.addLayout(grid)
        if kept is None:
            grid.addWidget(self.into, 0, 0)
            self._button(
                grid,
                1,
                "Keep",
                "Keep this view with the project, alone or beside others.",
                self._keep,
            )
        else:
            self._button(grid, 0, "Move view up", "Put the selected view earlier.", self._move)
            self._button(
                grid,
                1,
                "Remove view",
                "Take the selected view out; the last one takes the figure with it.",
                self._remove,
            )
        self._button(grid, 2, "Copy", "Put the picture on the clipboard.", self._copy)
        self._button(grid, 3, "Save numbers…", "Write what is plotted as CSV.", self._save_numbers)
        self._button(grid, 4, "Save…", "Write a PDF, an SVG or a PNG.", self._save)
        self._button(grid, 5, "Close", "Close this window.", self.reject)
        holder = QWidget()
        holder.setLayout(side)
        holder.setFixedWidth(self.fontMetrics().horizontalAdvance("0") * 42)
        layout = QHBoxLayout(self)
        layout.addWidget(self.preview, 1)
        layout.addWidget(holder)
        self._change()

    def _button(
        self, grid: QGridLayout, place: int, label: str, help: str, run: Callable[[], object]
    ) -> None:
        button = self.buttons[label] = QPushButton(label, autoDefault=False)
        button.setToolTip(help)
        button.clicked.connect(lambda: run())
        grid.addWidget(button, *divmod(place, 2))

    def _sheet(self) -> Callable[[Progress], "Sheet"]:
        """What a job calls to get the figure as it is now."""
        figure, results, display = (
            self.figure,
            self._workspace.results,
            self._workspace.project.display,
        )

        def sheet(progress: Progress) -> "Sheet":
            from gravstudio.figures.compose import sheet_of

            return sheet_of(
                figure, results, display, eager=self._kept is not None, progress=progress
            )

        return sheet

    def _render(
        self, channel: str, done: Callable[[QImage, "Sheet", list[str]], None], preview: bool
    ) -> None:
        sheet_for = self._sheet()

        def work(progress: Progress) -> tuple[QImage, "Sheet", list[str]]:
            from gravstudio.figures.figure import save_figure

            sheet, stream = sheet_for(progress), BytesIO()
            dpi = _PREVIEW_PIXELS * 0.0254 / max(sheet.width, sheet.height) if preview else None
            warnings = save_figure(sheet, [stream], progress=progress, dpi=dpi)
            return QImage.fromData(stream.getvalue()), sheet, warnings

        self._workspace.jobs.submit(
            channel, Job("Drawing the figure", work, lambda result: done(*result), self._failed)
        )

    def _change(self, **changes: Any) -> None:
        self.figure = replace(self.figure, **changes)
        if changes and self._kept is not None:
            self._store(self._kept, self.figure)
        self.parts.clear()
        self.parts.addItems(
            [
                f"{each.dataset.name}: {each.framing.page} {each.framing.chart}"
                for each in self.figure.parts
            ]
        )
        self.parts.setCurrentRow(len(self.figure.parts) - 1)
        self._show_form()
        self.cover.say("Drawing…")
        self._render("preview", self._previewed, preview=True)

    def _show_form(self) -> None:
        names = [
            each.name
            for each in parameters(FigureSettings)
            if each.name != "columns" or len(self.figure.parts) > 1
        ]
        self.form.show_settings(self.figure.settings, names, automatic=self._automatic)

    def _previewed(self, image: QImage, sheet: "Sheet", warnings: list[str]) -> None:
        self.preview.image = image
        self._automatic = {
            name: getattr(sheet, name) for name in ("width", "height", "font", "columns")
        }
        self.warning.say(
            " ".join(
                warnings
                + [
                    "Most journals want type of 6 pt or more. Export "
                    "fewer plots, or a wider figure."
                ]
                * (sheet.font < 6)
            )
        )
        self.cover.hide()
        self.preview.update()
        self._show_form()

    def _failed(self, error: Exception) -> None:
        self.cover.say(str(error) or "Cancelled.")

    def _choose_chart(self) -> None:
        (part,) = self.figure.parts
        self._change(
            parts=(replace(part, framing=part.framing.replace(chart=self.what.currentData())),)
        )

    def _store(self, place: int, *figures: Figure) -> None:
        project = self._workspace.project
        self._workspace.edit(
            "changing a figure",
            replace(
                project, figures=(*project.figures[:place], *figures, *project.figures[place + 1 :])
            ),
        )

    def _keep(self) -> None:
        figures, place = self._workspace.project.figures, self.into.currentIndex() - 1
        if place < 0:
            self._store(len(figures), replace(self.figure, name=f"Figure {len(figures) + 1}"))
        else:
            self._store(
                place,
                replace(
                    figures[place],
                    parts=(*figures[place].parts, *self.figure.parts),
                    settings=figures[place].settings.replace(letters=True),
                ),
            )
        self._workspace.hovered.emit("Kept. File, Figures opens it.")
        self.accept()

    def _move(self) -> None:
        parts, row = list(self.figure.parts), self.parts.currentRow()
        if row > 0:
            parts.insert(row - 1, parts.pop(row))
            self._change(parts=tuple(parts))
            self.parts.setCurrentRow(row - 1)

    def _remove(self) -> None:
        parts, row = self.figure.parts, max(self.parts.currentRow(), 0)
        if len(parts) > 1:
            self._change(parts=parts[:row] + parts[row + 1 :])
        elif self._kept is not None:
            self._store(self._kept)
            self.accept()

    def _copy(self) -> None:
        workspace = self._workspace

        def copied(image: QImage, *_: object) -> None:
            QApplication.clipboard().setImage(image)
            workspace.hovered.emit("The figure is on the clipboard.")

        self._render("copy", copied, preview=False)

    def _write(
        self, kinds: dict[str, str], save: Callable[[Path, "Sheet", Progress], object]
    ) -> None:
        if path := self._files.ask_where("Save", self.figure.name, kinds):
            sheet_for = self._sheet()
            self._files.save_with(path, lambda progress: save(path, sheet_for(progress), progress))

    def _save(self) -> None:
        from gravstudio.figures.figure import FORMATS, save_figure

        self._write(
            FORMATS, lambda path, sheet, progress: save_figure(sheet, [path], progress=progress)
        )

    def _save_numbers(self) -> None:
        from gravstudio.figures.numbers import save_numbers

        self._write(
            {".csv": "CSV"}, lambda path, sheet, progress: save_numbers(path, sheet.pages, progress)
        )

    def done(self, result: int) -> None:
        for channel in ("preview", "copy"):
            self._workspace.jobs.drop(channel)
        super().done(result)
        self.deleteLater()
