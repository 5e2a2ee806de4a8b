"""The import step: a preview of a file, and the guesses about it to confirm or correct."""

from dataclasses import dataclass
from pathlib import Path
from typing import Any

from PySide6.QtWidgets import QDialog, QDialogButtonBox, QHBoxLayout, QVBoxLayout, QWidget

from gravstudio.core.errors import Cancelled, GravstudioError
from gravstudio.core.progress import Progress
from gravstudio.core.units import UNITS, quantity_of
from gravstudio.figures.charts import Page
from gravstudio.figures.maps import Units, data_plot
from gravstudio.figures.pages.survey import describe
from gravstudio.gui.jobs import Job
from gravstudio.gui.widgets.cover import Cover
from gravstudio.gui.widgets.form import Form
from gravstudio.gui.widgets.labels import Label, Notice
from gravstudio.gui.widgets.page import PageView, Prepared
from gravstudio.gui.widgets.sidebar import Facts
from gravstudio.gui.workspace import Workspace
from gravstudio.io.contents import Contents, Table
from gravstudio.io.interpret import Imported, interpret
from gravstudio.io.options import ReadOptions
from gravstudio.io.registry import load
from gravstudio.project.document import Dataset

_CHANNEL = "import"


@dataclass(frozen=True)
class _Attempt:
    contents: Contents
    imported: Imported | None = None
    preview: Prepared | None = None
    error: str = ""


class ImportDialog(QDialog):
    """Adds the dataset to the project when it is accepted, and changes nothing otherwise."""

    def __init__(
        self, workspace: Workspace, path: Path, options: ReadOptions, parent: QWidget
    ) -> None:
        super().__init__(parent)
        self.setWindowTitle(f"Open {path.name}".replace("[*]", "[*][*]"))
        self.resize(940, 560)
        self.path, self.options, self._workspace = path, options, workspace
        self.imported: Imported | None = None
        self._contents: Contents | None = None
        self.preview, self.facts = PageView(), Facts()
        self.cover = Cover(self.preview)
        self.form = Form(ReadOptions, self._change)
        self.notes, self.error = Notice(), Notice(error=True)
        self.buttons = QDialogButtonBox(
            QDialogButtonBox.StandardButton.Open | QDialogButtonBox.StandardButton.Cancel
        )
        self.open_button = self.buttons.button(QDialogButtonBox.StandardButton.Open)
        self.buttons.accepted.connect(self.accept)
        self.buttons.rejected.connect(self.reject)
        side = QWidget()
        side.setFixedWidth(self.fontMetrics().horizontalAdvance("0") * 44)
        column = QVBoxLayout(side)
        column.setContentsMargins(0, 0, 0, 0)
        for widget in (
            Label("Check the field, its unit and the sensor's height."),
            self.form,
            self.error,
            self.notes,
            self.facts,
        ):
            column.addWidget(widget)
        column.addStretch()
        column.addWidget(self.buttons)
        layout = QHBoxLayout(self)
        layout.addWidget(self.preview, 1)
        layout.addWidget(side)
        self._read()

    def _change(self, name: str, value: Any) -> None:
        changes = {name: value}
        unit = self.options.unit
        if name == "field" and value and unit and unit not in UNITS[quantity_of(value)]:
            changes["unit"] = None
        self.options = self.options.replace(**changes)
        if name == "decimal":
            self._contents = None
        self._read()

    def _read(self) -> None:
        path, options, known, display = (
            self.path,
            self.options,
            self._contents,
            self._workspace.project.display,
        )

        def work(progress: Progress) -> _Attempt:
            contents = known or load(path, options, progress)
            try:
                imported = interpret(contents, options)
            except GravstudioError as error:
                return _Attempt(contents, error=str(error))
            data = imported.data
            units = Units.suiting(data, display)
            chart, facts = (
                data_plot(data, data.main_field, units),
                describe(data, data.main_field, units),
            )
            if len(data.fields) > 1:
                facts.append(("Fields", ", ".join(data.fields)))
            return _Attempt(
                contents, imported, Prepared.of(Page(charts={"preview": chart}, facts=facts))
            )

        self.open_button.setEnabled(False)
        if known is None:
            self.cover.say("Reading…")
        self._show_form()
        self._workspace.jobs.submit(
            _CHANNEL, Job(f"Reading {path.name}", work, self._done, self._failed)
        )

    def _done(self, attempt: _Attempt) -> None:
        self._contents, self.imported = attempt.contents, attempt.imported
        self.error.say(attempt.error)
        self.notes.say(" ".join(attempt.imported.notes) if attempt.imported else "")
        self.facts.show_facts(attempt.preview.page.facts if attempt.preview else ())
        self.open_button.setEnabled(attempt.imported is not None)
        if attempt.preview:
            self.preview.show_page(attempt.preview)
            self.cover.hide()
        else:
            self.preview.clear()
            self.cover.say("There is no preview yet.")
        self._show_form()

    def _failed(self, error: Exception) -> None:
        if isinstance(error, Cancelled):
            return self.reject()
        self.imported = None
        self.error.say(str(error))
        self.cover.say("Nothing was opened, and your work is as it was.")
        self._show_form()

    def _show_form(self) -> None:
        contents, options = self._contents, self.options
        names = ["decimal"] if options.decimal or "--decimal" in self.error.text() else []
        variables = tuple(contents.variables) if contents else ()
        if contents:
            names += ["field", "unit", "height", "coordinates", *["value"] * (len(variables) > 1)]
            names += ["x", "y", "error"] * isinstance(contents, Table)
        quantities = [quantity_of(options.field)] if options.field else ["gravity", "gradient"]
        choices = dict.fromkeys(("x", "value"), variables) | dict.fromkeys(
            ("y", "error"), ("none", *variables)
        )
        choices["unit"] = tuple(unit for quantity in quantities for unit in UNITS[quantity])
        self.form.show_settings(
            options,
            names,
            automatic=dict(self.imported.options) if self.imported else {},
            choices=choices,
        )

    def done(self, result: int) -> None:
        self._workspace.jobs.drop(_CHANNEL)
        if result == QDialog.DialogCode.Accepted and self.imported:
            self._workspace.add(Dataset(self.path.stem, self.imported.data, self.imported.notes))
        super().done(result)
