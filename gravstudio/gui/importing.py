"""The import step: a preview of a file, and the guesses about it to confirm or correct."""

import re
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from PySide6.QtWidgets import (
    QDialog,
    QDialogButtonBox,
    QFileDialog,
    QHBoxLayout,
    QPushButton,
    QVBoxLayout,
    QWidget,
)

from gravstudio.core.errors import Cancelled, GravstudioError
from gravstudio.core.prepare.steps import Reduce, Ties
from gravstudio.core.progress import Progress
from gravstudio.core.units import UNITS, quantity_of
from gravstudio.figures.charts import Page
from gravstudio.figures.maps import Units, data_plot
from gravstudio.figures.pages.survey import describe
from gravstudio.gui.jobs import Job
from gravstudio.gui.widgets.cover import Cover
from gravstudio.gui.widgets.form import Form
from gravstudio.gui.widgets.labels import CheckBox, Label, Notice
from gravstudio.gui.widgets.page import PageView, Prepared
from gravstudio.gui.widgets.sidebar import Facts
from gravstudio.gui.workspace import Workspace
from gravstudio.io.columns import field_of
from gravstudio.io.contents import Contents, Table
from gravstudio.io.interpret import Imported, interpret
from gravstudio.io.options import ReadOptions
from gravstudio.io.plausibility import ABSOLUTE
from gravstudio.io.registry import load_all
from gravstudio.project.document import Dataset

_CHANNEL = "import"


def _without_flags(text: str) -> str:
    """Messages name the command line's flag for each remedy; here the form has it."""
    return re.sub(r" \(--[^)]*\)", "", text)


@dataclass(frozen=True)
class _Attempt:
    contents: Contents
    imported: Imported | None = None
    preview: Prepared | None = None
    error: str = ""


class ImportDialog(QDialog):
    """Adds the dataset to the project when it is accepted, and changes nothing otherwise."""

    def __init__(
        self, workspace: Workspace, paths: list[Path], options: ReadOptions, parent: QWidget
    ) -> None:
        super().__init__(parent)
        self.setWindowTitle(
            f"Open {', '.join(path.name for path in paths)}".replace("[*]", "[*][*]")
        )
        self.resize(1000, 640)
        if (
            len(paths) == 1
            and options.field is None
            and (named := field_of(paths[0].stem)) not in (None, "gz", "density")
            and paths[0].suffix.lower() in (".ers", ".grd", ".asc", ".gxf", "")
        ):
            options = options.replace(field=named)  # such formats can say it only in their name
        self.paths, self.options, self._workspace = paths, options, workspace
        self.reduce = CheckBox("Reduce it to a Bouguer anomaly")
        self.reduce.setToolTip(
            "Normal gravity, free air and a slab; the Survey panel has the settings"
        )
        self.reduce.setChecked(True)
        self.browse = QPushButton("Choose the companion file…", autoDefault=False)
        self.browse.setToolTip("The stations' positions, or the other half of a UBC model")
        self.browse.clicked.connect(self._choose_companion)
        self.imported: Imported | None = None
        self._contents: Contents | None = None
        self._fault = ""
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
            self.browse,
            self.reduce,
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
        if name in ("decimal", "companion", "layout", "cell", "first_row"):
            self._contents = None
        self._read()

    def _choose_companion(self) -> None:
        if name := QFileDialog.getOpenFileName(
            self, "The companion file", str(self.paths[0].parent)
        )[0]:
            self._change("companion", name)

    def _read(self) -> None:
        paths, options, known, display = (
            self.paths,
            self.options,
            self._contents,
            self._workspace.project.display,
        )

        def work(progress: Progress) -> _Attempt:
            contents = known or load_all(paths, options, progress)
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
            _CHANNEL, Job(f"Reading {paths[0].name}", work, self._done, self._failed)
        )

    def _done(self, attempt: _Attempt) -> None:
        self._contents, self.imported = attempt.contents, attempt.imported
        self.error.say(_without_flags(attempt.error))
        self._fault = attempt.error
        self.notes.say(_without_flags(" ".join(attempt.imported.notes)) if attempt.imported else "")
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
        self.error.say(_without_flags(str(error)))
        self._fault = str(error)
        self.cover.say("Nothing was opened, and your work is as it was.")
        self._show_form()

    def _show_form(self) -> None:
        contents, options = self._contents, self.options
        said = " ".join([self._fault, *(self.imported.notes if self.imported else ())])
        # What few files need is offered when a message asks for it.
        names = [
            name
            for name in ("decimal", "companion", "suffix")
            if getattr(options, name) or f"--{name}" in said
        ]
        names += ["companion"] * (getattr(contents, "time", None) is not None)
        self.browse.setVisible("companion" in names)
        self.reduce.setVisible(ABSOLUTE in said)
        variables = tuple(contents.variables) if contents else ()
        if contents:
            names += ["field", "unit", "height", "coordinates", *["value"] * (len(variables) > 1)]
            names += ["x", "y", "error", "elevation"] * isinstance(contents, Table) + ["crs"]
            names += ["axes"] * bool(self.imported and set(self.imported.data.fields) != {"gz"})
            names += (
                ["cell", "first_row", "layout"]
                if getattr(contents, "bare", False)
                else ["layout"] * ("1" in variables)
            )
        quantities = [quantity_of(options.field)] if options.field else ["gravity", "gradient"]
        choices = dict.fromkeys(("x", "value"), variables) | dict.fromkeys(
            ("y", "error", "elevation"), ("none", *variables)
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
            data, files = self.imported.data, tuple(str(path.absolute()) for path in self.paths)
            words = [re.split(r"[_\- ]", path.stem) for path in self.paths]
            shared = "_".join(word for word in words[0] if all(word in each for each in words))
            name = self.paths[0].stem if len(words) == 1 or not shared else shared
            dataset = Dataset(name, data, self.imported.notes, files=files).with_settings(
                self.options
            )
            if ABSOLUTE in self.imported.notes and self.reduce.isChecked():
                known = getattr(data, "elevation", None) is not None
                dataset = dataset.with_settings(Reduce(elevation=None if known else 0))
            self._workspace.add(
                dataset.with_settings(Ties())
                if getattr(data, "time", None) is not None
                else dataset
            )
        super().done(result)
