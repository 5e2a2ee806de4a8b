"""A form generated from a settings record."""

from collections.abc import Callable, Collection, Mapping
from functools import partial
from typing import Any

from PySide6.QtCore import Qt
from PySide6.QtWidgets import QSizePolicy, QToolButton, QVBoxLayout, QWidget

from gravstudio.core.errors import GravstudioError
from gravstudio.core.settings import DATA_UNIT, Settings, parameters
from gravstudio.gui.widgets.editors import ChoiceEditor, Editor, SetEditor, editor_for
from gravstudio.gui.widgets.labels import Notice


class Form(QWidget):
    """Shows a record. `apply(name, value)` makes a change, or raises to have it refused in
    place."""

    def __init__(self, record: type[Settings], apply: Callable[[str, Any], None]) -> None:
        super().__init__()
        self._apply = apply
        self._parameters = {each.name: each for each in parameters(record)}
        self._redraw: Callable[[], None] | None = None
        self._settings: Settings | None = None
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
        """Show the named settings, in the record's order. `unit` is the data's, once it is
        known."""
        self._redraw = partial(
            self.show_settings,
            settings,
            names,
            automatic=automatic,
            sliders=sliders,
            choices=choices,
            unit=unit,
        )
        if settings != self._settings:
            self.error.say("")
        self._settings = settings
        for name, parameter in self._parameters.items():
            wanted = (names is None or name in names) and bool(
                unit or parameter.about.unit != DATA_UNIT
            )
            if wanted:
                editor = self.editors.get(name) or self._add(name)
                editor.measure_in(unit)
                if isinstance(editor, ChoiceEditor | SetEditor):
                    editor.offer((choices or {}).get(name, editor.parameter.choices))
                editor.show_value(
                    getattr(settings, name), (automatic or {}).get(name), (sliders or {}).get(name)
                )
            if name in self.editors:
                self.editors[name].setVisible(wanted)

    def _add(self, name: str) -> Editor:
        editor = editor_for(self._parameters[name])
        editor.edited.connect(partial(self._edited, name))
        order = list(self._parameters)
        later = [self.editors[each] for each in order[order.index(name) :] if each in self.editors]
        self._rows.insertWidget(self._rows.indexOf(later[0]) if later else -1, editor)
        self.editors[name] = editor
        return editor

    def _edited(self, name: str, value: Any) -> None:
        try:
            self._apply(name, value)
        except GravstudioError as error:
            if self._redraw:
                self._redraw()
            self._rows.removeWidget(self.error)
            self._rows.insertWidget(self._rows.indexOf(self.editors[name]) + 1, self.error)
            self.error.say(str(error))
        else:
            self.error.say("")


class Fold(QWidget):
    """A titled part of the side bar that can be folded away."""

    def __init__(self, title: str, body: QWidget, *, folded: bool = False) -> None:
        super().__init__()
        self.body = body
        self.header = QToolButton(autoRaise=True)
        self.header.setText(title)
        self.header.setToolTip("Fold or unfold")
        self.header.setToolButtonStyle(Qt.ToolButtonStyle.ToolButtonTextBesideIcon)
        self.header.setSizePolicy(QSizePolicy.Policy.Expanding, QSizePolicy.Policy.Fixed)
        font = self.header.font()
        font.setBold(True)
        self.header.setFont(font)
        self.header.setIconSize(self.header.iconSize() * 0.6)
        self.header.clicked.connect(lambda: self.fold(not self.body.isHidden()))
        layout = QVBoxLayout(self)
        layout.setContentsMargins(0, 0, 0, 2)
        layout.setSpacing(2)
        layout.addWidget(self.header)
        layout.addWidget(body)
        self.fold(folded)

    def fold(self, folded: bool) -> None:
        self.body.setVisible(not folded)
        self.header.setArrowType(Qt.ArrowType.RightArrow if folded else Qt.ArrowType.DownArrow)
