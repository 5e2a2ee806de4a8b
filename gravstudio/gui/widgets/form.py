"""A form generated from a settings record, and the fold that holds it."""

from collections.abc import Callable, Collection, Mapping
from dataclasses import dataclass
from functools import partial
from typing import Any

from PySide6.QtCore import Qt
from PySide6.QtWidgets import QSizePolicy, QToolButton, QVBoxLayout, QWidget

from gravstudio.core.errors import GravstudioError
from gravstudio.core.settings import DATA_UNIT, Parameter, Settings, parameters
from gravstudio.gui.widgets.editors import ChoiceEditor, Editor, SetEditor, editor_for
from gravstudio.gui.widgets.labels import Notice

_ARROW_SHARE = 0.6  # of the usual size of an icon


@dataclass(frozen=True)
class _Shown:
    """The arguments of the last `Form.show_settings`, to be shown again after a refusal."""

    settings: Settings
    names: Collection[str] | None
    automatic: Mapping[str, Any]
    sliders: Mapping[str, tuple[float, float]]
    choices: Mapping[str, tuple[str, ...]]
    unit: str

    def includes(self, parameter: Parameter) -> bool:
        """Tell whether a setting is shown. One in the data's unit waits until that is known."""
        if parameter.about.unit == DATA_UNIT and not self.unit:
            return False
        return self.names is None or parameter.name in self.names


class Form(QWidget):
    """An editor for each setting of a record. Each is made when it is first shown.

    Parameters
    ----------
    apply
        Takes a setting's name and its new value in SI. It makes the change, or raises a
        `GravstudioError` to have it refused beside the editor.
    """

    def __init__(self, record: type[Settings], apply: Callable[[str, Any], None]) -> None:
        super().__init__()
        self._apply = apply
        self._parameters = {each.name: each for each in parameters(record)}
        self._shown: _Shown | None = None
        self.editors: dict[str, Editor] = {}
        self.error = Notice(error=True)
        self._rows = QVBoxLayout(self)
        self._rows.setContentsMargins(0, 0, 0, 0)
        self._rows.setSpacing(4)
        self._rows.addWidget(self.error)

    def show_settings(
        self,
        settings: Settings,
        names: Collection[str] | None = None,
        *,
        automatic: Mapping[str, Any] | None = None,
        sliders: Mapping[str, tuple[float, float]] | None = None,
        choices: Mapping[str, tuple[str, ...]] | None = None,
        unit: str = "",
    ) -> None:
        """Show a record's values, in the record's order.

        Parameters
        ----------
        settings
            The record.
        names
            Of the settings to show; all of them, if this is None.
        automatic
            The values that were chosen for the settings that are left on Auto.
        sliders
            Ranges that suit the data, in SI.
        choices
            For a setting of which only some choices suit the data, those choices.
        unit
            The data's, once it is known.
        """
        if self._shown is None or settings != self._shown.settings:
            self.error.say("")
        self._shown = _Shown(settings, names, automatic or {}, sliders or {}, choices or {}, unit)
        self._fill(self._shown)

    def _fill(self, shown: _Shown) -> None:
        for name, parameter in self._parameters.items():
            if not shown.includes(parameter):
                if name in self.editors:
                    self.editors[name].hide()
                continue
            editor = self.editors.get(name) or self._add_editor(name)
            editor.measure_in(shown.unit)
            if isinstance(editor, ChoiceEditor | SetEditor):
                editor.offer(shown.choices.get(name, parameter.choices))
            value = getattr(shown.settings, name)
            editor.show_value(value, shown.automatic.get(name), shown.sliders.get(name))
            editor.show()

    def _add_editor(self, name: str) -> Editor:
        """Make a setting's editor, above those of the settings that follow it in the record."""
        editor = editor_for(self._parameters[name])
        editor.edited.connect(partial(self._edited, name))
        order = list(self._parameters)
        later = [self.editors[each] for each in order[order.index(name) :] if each in self.editors]
        row = self._rows.indexOf(later[0]) if later else self._rows.count()
        self._rows.insertWidget(row, editor)
        self.editors[name] = editor
        return editor

    def _edited(self, name: str, value: Any) -> None:
        try:
            self._apply(name, value)
        except GravstudioError as error:
            self._refuse(name, str(error))
        else:
            self.error.say("")

    def _refuse(self, name: str, reason: str) -> None:
        """Put the old value back, and say why under its editor."""
        if self._shown:
            self._fill(self._shown)
        self._rows.removeWidget(self.error)
        self._rows.insertWidget(self._rows.indexOf(self.editors[name]) + 1, self.error)
        self.error.say(reason)


class Fold(QWidget):
    """A titled part of the side bar that can be folded away."""

    def __init__(self, title: str, body: QWidget, *, folded: bool = False) -> None:
        super().__init__()
        self.body = body
        self.header = _header(title)
        self.header.clicked.connect(lambda: self.fold(not self.body.isHidden()))
        layout = QVBoxLayout(self)
        layout.setContentsMargins(0, 0, 0, 2)
        layout.setSpacing(2)
        layout.addWidget(self.header)
        layout.addWidget(body)
        self.fold(folded)

    def fold(self, folded: bool) -> None:
        """Hide the body, or show it."""
        self.body.setVisible(not folded)
        self.header.setArrowType(Qt.ArrowType.RightArrow if folded else Qt.ArrowType.DownArrow)


def _header(title: str) -> QToolButton:
    header = QToolButton(autoRaise=True)
    header.setText(title)
    header.setToolTip("Fold or unfold")
    header.setToolButtonStyle(Qt.ToolButtonStyle.ToolButtonTextBesideIcon)
    header.setSizePolicy(QSizePolicy.Policy.Expanding, QSizePolicy.Policy.Fixed)
    header.setIconSize(header.iconSize() * _ARROW_SHARE)
    font = header.font()
    font.setBold(True)
    header.setFont(font)
    return header
