"""One editor for each kind of setting. Values go in and come out in SI."""

import math
from dataclasses import replace
from typing import Any

from PySide6.QtCore import QEvent, QObject, QSignalBlocker, Qt, Signal
from PySide6.QtGui import QKeyEvent
from PySide6.QtWidgets import (
    QComboBox,
    QGridLayout,
    QHBoxLayout,
    QLineEdit,
    QSlider,
    QToolButton,
    QWidget,
)

from gravstudio.core.settings import DATA_UNIT, Parameter
from gravstudio.core.units import size_of
from gravstudio.gui.widgets.labels import CheckBox, Label, tooltip

_STEPS = 1000


def written(value: float, unit: str) -> str:
    return f"{value / size_of(unit):.9g}"


def typed(text: str, unit: str, whole: bool = False) -> float | str:
    """The SI value of a typed number, or the text itself for the settings record to refuse."""
    try:
        value = float(text.replace("−", "-").replace(",", ".").replace(" ", ""))
    except ValueError:
        return text
    return int(value) if whole and value.is_integer() else value * size_of(unit)


class Editor(QWidget):
    """A row of a form: the label, and the controls that change one setting."""

    edited = Signal(object)

    def __init__(self, parameter: Parameter) -> None:
        super().__init__()
        self.parameter, self.about = parameter, parameter.about
        self.unit = Label(self.about.unit, wrap=False, muted=True, parent=self)
        self.unit.hide()
        self.grid = QGridLayout(self)
        self.grid.setContentsMargins(0, 0, 0, 0)
        self.grid.setHorizontalSpacing(4)
        self.grid.setVerticalSpacing(0)
        self.grid.setColumnStretch(0, 1)
        self._describe()

    def measure_in(self, unit: str) -> None:
        """Say what the data's unit is, for a setting that is measured in it."""
        if self.parameter.about.unit == DATA_UNIT and unit != self.about.unit:
            self.about = replace(self.about, unit=unit)
            self.unit.setText(unit)
            self._describe()

    def _describe(self) -> None:
        details = self.about.range_text or (self.about.unit and f"in {self.about.unit}")
        self.setToolTip(tooltip(f"{self.about.help} ({details})" if details else self.about.help))

    def show_value(self, value: Any, automatic: Any, slider: tuple[float, float] | None) -> None:
        raise NotImplementedError

    def _labelled(self, control: QWidget) -> None:
        label = Label(self.about.label, wrap=False)
        label.setBuddy(control)
        control.setAccessibleName(self.about.label)
        self.grid.addWidget(label, 0, 0)

    def _guard_wheel(self, control: QWidget) -> None:
        control.setFocusPolicy(Qt.FocusPolicy.StrongFocus)
        control.installEventFilter(self)

    def eventFilter(self, watched: QObject, event: QEvent) -> bool:
        # Scrolling the side bar must not change the settings that pass under the pointer.
        if (
            event.type() == QEvent.Type.Wheel
            and isinstance(watched, QWidget)
            and not watched.hasFocus()
        ):
            event.ignore()
            return True
        return False


class NumberEditor(Editor):
    """A number to type, a slider where it has a range, and a button for Auto or Off."""

    def __init__(self, parameter: Parameter) -> None:
        super().__init__(parameter)
        self._value: float | None = None
        self._offer: float | None = None
        self._range = (0.0, 1.0)
        self.text = QLineEdit(alignment=Qt.AlignmentFlag.AlignRight)
        self.text.editingFinished.connect(self._typed)
        self.text.installEventFilter(self)
        self._labelled(self.text)
        self._fit_type()
        self.unit.show()
        self.slider = QSlider(Qt.Orientation.Horizontal)
        self.slider.setAccessibleName(self.about.label)
        self.slider.valueChanged.connect(self._slid)
        self._guard_wheel(self.slider)
        self.unset = CheckBox(self.about.unset)
        self.unset.setAccessibleName(f"{self.about.label}: {self.about.unset}")
        self.unset.clicked.connect(self._unset)
        self.grid.addWidget(self.unset, 0, 1)
        self.grid.addWidget(self.text, 0, 2)
        self.grid.addWidget(self.unit, 0, 3)
        self.grid.addWidget(self.slider, 1, 0, 1, 4)
        self.unset.setVisible(parameter.optional)

    def show_value(self, value: Any, automatic: Any, slider: tuple[float, float] | None) -> None:
        self._value, self._offer = value, automatic
        is_auto = value is None and self.about.unset == "Auto"
        self.unset.setChecked(value is None)
        if not (self.text.hasFocus() and self.text.isModified()):
            self.text.setText("" if value is None else self._short(value))
            self.text.setCursorPosition(0)
        self.text.setPlaceholderText(
            self._short(automatic) if is_auto and automatic is not None else ""
        )
        slider = slider or self.about.slider
        self.slider.setVisible(slider is not None)
        if slider is None or self.slider.isSliderDown():
            return
        self._range = slider
        with QSignalBlocker(self.slider):
            stepped = self.parameter.kind is int and not self.about.log
            self.slider.setRange(0, round(slider[1] - slider[0]) if stepped else _STEPS)
            self.slider.setSingleStep(1 if stepped else _STEPS // 100)
            self.slider.setPageStep(max(self.slider.maximum() // 10, 1))
            shown = automatic if is_auto else value
            share = 0 if shown is None else self._share(shown)
            # A rounded value must not pull back the handle that has just been stepped to it.
            if shown is None or self._at(self.slider.value()) != shown:
                self.slider.setValue(round(share * self.slider.maximum()))

    def _fit_type(self) -> None:
        self.text.setFixedWidth(self.fontMetrics().horizontalAdvance("0" * 9))
        self.unit.setMinimumWidth(self.fontMetrics().horizontalAdvance("kg/m³"))

    def changeEvent(self, event: QEvent) -> None:
        if event.type() == QEvent.Type.FontChange:
            self._fit_type()

    def _short(self, value: float) -> str:
        text = written(value, self.about.unit)
        shown = value / size_of(self.about.unit)
        return (
            text
            if len(text) <= 8
            else f"{shown:.0f}"
            if 1e4 <= abs(shown) < 1e8
            else f"{shown:.4g}"
        )

    def _share(self, value: float) -> float:
        low, high = self._range
        if value <= low or high <= low:
            return 0.0
        share = (
            math.log(value / low) / math.log(high / low)
            if self.about.log
            else (value - low) / (high - low)
        )
        return min(share, 1.0)

    def _at(self, position: int) -> float:
        (low, high), share = self._range, position / max(self.slider.maximum(), 1)
        value = low * (high / low) ** share if self.about.log else low + share * (high - low)
        if self.parameter.kind is int:
            return round(value)
        size = size_of(self.about.unit)
        step = (value if self.about.log else high - low) / size / 100 or 1
        value = round(value / size, -math.floor(math.log10(step))) * size
        least, most = self.about.limits or (value, value)
        return min(max(value, least), most)

    def _slid(self, position: int) -> None:
        self.text.setModified(False)
        self.edited.emit(self._at(position))

    def _typed(self) -> None:
        if self.text.isModified():
            self.text.setModified(False)
            text = self.text.text().strip()
            empty = not text and self.parameter.optional
            self.edited.emit(
                None if empty else typed(text, self.about.unit, self.parameter.kind is int)
            )

    def _unset(self, checked: bool) -> None:
        offer = self._offer if self._offer is not None else self._at(self.slider.maximum() // 2)
        if not checked and self._offer is None and self.slider.isHidden():
            self.text.setFocus()  # there is no value to suggest, so one must be typed
        else:
            self.edited.emit(None if checked else offer)

    def eventFilter(self, watched: QObject, event: QEvent) -> bool:
        if (
            watched is self.text
            and event.type() == QEvent.Type.KeyPress
            and isinstance(event, QKeyEvent)
        ):
            step = {Qt.Key.Key_Up: 1, Qt.Key.Key_Down: -1}.get(Qt.Key(event.key()))
            if step and self.parameter.kind is int and self._value is not None:
                self.edited.emit(self._value + step)
                return True
        return super().eventFilter(watched, event)


class SwitchEditor(Editor):
    def __init__(self, parameter: Parameter) -> None:
        super().__init__(parameter)
        self.box = CheckBox(self.about.label)
        self.box.clicked.connect(lambda: self.edited.emit(self.box.isChecked()))
        self.grid.addWidget(self.box)

    def show_value(self, value: Any, automatic: Any, slider: tuple[float, float] | None) -> None:
        self.box.setChecked(value)


class ChoiceEditor(Editor):
    def __init__(self, parameter: Parameter) -> None:
        super().__init__(parameter)
        self.box = QComboBox()
        self.box.setSizeAdjustPolicy(
            QComboBox.SizeAdjustPolicy.AdjustToMinimumContentsLengthWithIcon
        )
        self.box.activated.connect(lambda: self.edited.emit(self.box.currentData()))
        self._guard_wheel(self.box)
        self._labelled(self.box)
        self.grid.addWidget(self.box, 0, 1)
        self.grid.setColumnStretch(1, 2)
        self._choices: tuple[str, ...] | None = None
        self.offer(parameter.choices)

    def offer(self, choices: tuple[str, ...]) -> None:
        if choices == self._choices:
            return
        self._choices = choices
        self.box.clear()
        if self.parameter.optional:
            self.box.addItem(self.about.unset, None)
        for choice in choices:
            self.box.addItem((self.about.names or {}).get(choice, choice), choice)
        self.box.view().setMinimumWidth(self.box.view().sizeHintForColumn(0) + 30)

    def show_value(self, value: Any, automatic: Any, slider: tuple[float, float] | None) -> None:
        if self.parameter.optional:
            name = (self.about.names or {}).get(automatic, automatic)
            self.box.setItemText(
                0,
                f"{self.about.unset}: {name}" if automatic and value is None else self.about.unset,
            )
        if value is not None and self.box.findData(value) < 0:
            self.offer((*(self._choices or ()), value))
        self.box.setCurrentIndex(0 if value is None else self.box.findData(value))


class SetEditor(Editor):
    """Any number of the choices, as a row of buttons."""

    def __init__(self, parameter: Parameter) -> None:
        super().__init__(parameter)
        self.offered = parameter.choices
        row = QHBoxLayout()
        row.setSpacing(0)
        self.buttons: dict[str, QToolButton] = {}
        for choice in parameter.choices:
            button = self.buttons[choice] = QToolButton()
            button.setCheckable(True)
            button.setText(choice)
            button.setMinimumWidth(self.fontMetrics().horizontalAdvance(choice) + 4)
            button.clicked.connect(self._clicked)
            row.addWidget(button)
        self.grid.addWidget(Label(self.about.label), 0, 0)
        self.grid.addLayout(row, 1, 0)
        self.grid.setVerticalSpacing(2)

    def offer(self, choices: tuple[str, ...]) -> None:
        self.offered = choices

    def _clicked(self) -> None:
        self.edited.emit(tuple(name for name, button in self.buttons.items() if button.isChecked()))

    def show_value(self, value: Any, automatic: Any, slider: tuple[float, float] | None) -> None:
        for name, button in self.buttons.items():
            button.setVisible(name in self.offered)
            button.setChecked(name in ((automatic or ()) if value is None else value))
            font = button.font()
            font.setBold(button.isChecked())
            button.setFont(font)


class TextEditor(Editor):
    def __init__(self, parameter: Parameter) -> None:
        super().__init__(parameter)
        self.text = QLineEdit()
        self.text.editingFinished.connect(lambda: self.edited.emit(self.text.text()))
        self._labelled(self.text)
        self.grid.addWidget(self.text, 0, 1)
        self.grid.setColumnStretch(1, 2)

    def show_value(self, value: Any, automatic: Any, slider: tuple[float, float] | None) -> None:
        if not (self.text.hasFocus() and self.text.isModified()):
            self.text.setText(value)


def editor_for(parameter: Parameter) -> Editor:
    if parameter.kind is str:
        return (
            ChoiceEditor(parameter)
            if parameter.choices or parameter.optional
            else TextEditor(parameter)
        )
    return {bool: SwitchEditor, tuple: SetEditor}.get(parameter.kind, NumberEditor)(parameter)
