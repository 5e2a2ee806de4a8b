"""The side of a panel: its settings, its results, and how it works."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field
from functools import partial
from typing import Any

from PySide6.QtCore import Qt, QTimer
from PySide6.QtWidgets import (
    QFrame,
    QGridLayout,
    QLabel,
    QPushButton,
    QScrollArea,
    QVBoxLayout,
    QWidget,
)

from gravstudio.core.settings import Settings
from gravstudio.figures.charts import Page
from gravstudio.gui.widgets.form import Fold, Form
from gravstudio.gui.widgets.labels import Label, Notice, tooltip
from gravstudio.project.document import Dataset


@dataclass(frozen=True)
class Command:
    """A button in the side bar, which is also an entry of the panel's menu."""

    label: str
    help: str
    run: Callable[[], object]
    enabled: bool = True


@dataclass(frozen=True)
class Section:
    """Some settings of one record, and buttons under them."""

    title: str
    record: type[Settings] | None = None
    names: Sequence[str] = ()
    """Of the settings to show."""
    commands: Sequence[Command] = ()
    choices: Mapping[str, tuple[str, ...]] = field(default_factory=dict)
    folded: bool = False


class _SectionBody(QWidget):
    def __init__(self, form: Form | None) -> None:
        super().__init__()
        self.form = form
        self.buttons: list[QPushButton] = []
        self._commands: Sequence[Command] = ()
        self._grid = QGridLayout()
        self._grid.setSpacing(4)
        layout = QVBoxLayout(self)
        layout.setContentsMargins(6, 0, 2, 0)
        layout.setSpacing(4)
        if form:
            layout.addWidget(form)
        layout.addLayout(self._grid)

    def show_commands(self, commands: Sequence[Command]) -> None:
        self._commands = commands
        while len(self.buttons) < len(commands):
            button, index = QPushButton(), len(self.buttons)
            button.clicked.connect(partial(self._run, index))
            self._grid.addWidget(button, *divmod(index, 2))
            self.buttons.append(button)
        for index, button in enumerate(self.buttons):
            button.setVisible(index < len(commands))
        for button, command in zip(self.buttons, commands, strict=False):
            button.setText(command.label)
            button.setToolTip(tooltip(command.help))
            button.setEnabled(command.enabled)

    def _run(self, index: int, checked: bool = False) -> None:
        self._commands[index].run()


class Facts(QWidget):
    """Labelled values in two columns."""

    def __init__(self) -> None:
        super().__init__()
        self.facts: dict[str, str] = {}
        self._grid = QGridLayout(self)
        self._grid.setContentsMargins(6, 0, 2, 0)
        self._grid.setVerticalSpacing(2)
        self._grid.setColumnStretch(1, 1)
        self._rows: list[tuple[Label, Label]] = []

    def show_facts(self, facts: Sequence[tuple[str, str]]) -> None:
        self.facts = dict(facts)
        while len(self._rows) < len(facts):
            name, value = Label(muted=True, wrap=False), Label()
            value.setAlignment(Qt.AlignmentFlag.AlignRight)
            value.setTextInteractionFlags(Qt.TextInteractionFlag.TextSelectableByMouse)
            self._grid.addWidget(name, len(self._rows), 0, Qt.AlignmentFlag.AlignTop)
            self._grid.addWidget(value, len(self._rows), 1)
            self._rows.append((name, value))
        for index, labels in enumerate(self._rows):
            for label, text in zip(
                labels, facts[index] if index < len(facts) else ("", ""), strict=True
            ):
                label.setText(text)
                label.setVisible(index < len(facts))


class SideBar(QWidget):
    """The results stay in sight at the foot, while the settings above them scroll."""

    def __init__(
        self, change: Callable[[type[Settings], str, Any], None], explanation: str
    ) -> None:
        super().__init__()
        self._change = change
        self.folds: dict[tuple[str, Any], Fold] = {}
        self.facts, self.warning = Facts(), Notice()
        self._results = Fold("Results", self.facts)
        text = QLabel(wordWrap=True, textFormat=Qt.TextFormat.MarkdownText)
        text.setText(explanation)
        text.setContentsMargins(6, 0, 2, 0)
        self.explanation = Fold("How this works", text, folded=True)
        content = QWidget()
        self._column = QVBoxLayout(content)
        self._column.setContentsMargins(4, 2, 4, 2)
        self._column.setSpacing(2)
        self._column.addWidget(self.explanation)
        self._column.addStretch()
        self.scroller = QScrollArea(widgetResizable=True)
        self.scroller.setFrameShape(QFrame.Shape.NoFrame)
        self.scroller.setWidget(content)
        self._rule = rule = QFrame()
        rule.setFrameStyle(QFrame.Shape.HLine | QFrame.Shadow.Sunken)
        self._results.setContentsMargins(4, 0, 6, 2)
        layout = QVBoxLayout(self)
        layout.setContentsMargins(0, 0, 0, 0)
        layout.setSpacing(0)
        layout.addWidget(self.scroller, 1)
        for widget in (rule, self.warning, self._results):
            layout.addWidget(widget)

    def show_sections(
        self, sections: Sequence[Section], dataset: Dataset | None, page: Page | None
    ) -> None:
        shown = [self._fold(section) for section in sections]
        for place, (section, fold) in enumerate(zip(sections, shown, strict=True)):
            if self._column.indexOf(fold) != place:
                self._column.removeWidget(fold)
                self._column.insertWidget(place, fold)
            assert isinstance(fold.body, _SectionBody)
            fold.body.show_commands(section.commands)
            if fold.body.form and section.record and dataset:
                fold.body.form.show_settings(
                    dataset.get(section.record),
                    section.names.split() if isinstance(section.names, str) else section.names,
                    automatic=page.automatic.get(section.record) if page else None,
                    sliders=page.sliders.get(section.record) if page else None,
                    choices=section.choices,
                    unit=page.unit if page else "",
                )
        for fold in self.folds.values():
            fold.setVisible(fold in shown)

    def show_results(self, page: Page | None, current: bool) -> None:
        self.facts.show_facts(page.facts if page else ())
        self.facts.setEnabled(current)
        for widget in (self._results, self._rule):
            widget.setVisible(bool(page and page.facts))
        self.warning.say("\n".join(page.warnings) if page else "")

    def explain(self) -> None:
        self.explanation.fold(False)
        bar = self.scroller.verticalScrollBar()
        QTimer.singleShot(50, self, lambda: bar.setValue(self.explanation.y()))  # once laid out

    def _fold(self, section: Section) -> Fold:
        key = (section.title, section.record)
        if key not in self.folds:
            record = section.record
            form = Form(record, partial(self._change, record)) if record else None
            self.folds[key] = Fold(section.title, _SectionBody(form), folded=section.folded)
        return self.folds[key]
