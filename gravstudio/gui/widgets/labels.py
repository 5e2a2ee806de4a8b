"""Labels whose text is never taken for markup, and that show in both themes."""

from html import escape

from PySide6.QtCore import Qt
from PySide6.QtGui import QColor, QPainter, QPaintEvent, QPalette
from PySide6.QtWidgets import QCheckBox, QLabel, QStyle, QStyleOptionButton, QWidget

from gravstudio.gui import theme


def tooltip(text: str) -> str:
    """Tooltips are rich text, which also makes long ones wrap."""
    return f"<qt>{escape(text)}</qt>"


def menu_text(text: str) -> str:
    return text.replace("&", "&&")


class Label(QLabel):
    def __init__(
        self,
        text: str = "",
        *,
        wrap: bool = True,
        muted: bool = False,
        parent: QWidget | None = None,
    ) -> None:
        super().__init__(parent)
        self.setTextFormat(Qt.TextFormat.PlainText)
        self.setWordWrap(wrap)
        self.setText(text)
        if muted:
            self.setForegroundRole(QPalette.ColorRole.PlaceholderText)


class CheckBox(QCheckBox):
    """Fusion's outline is a shade of the window, so on a dark one an empty box would vanish."""

    def paintEvent(self, event: QPaintEvent) -> None:
        super().paintEvent(event)
        if theme.is_dark():
            self.initStyleOption(option := QStyleOptionButton())
            box = self.style().subElementRect(QStyle.SubElement.SE_CheckBoxIndicator, option, self)
            with QPainter(self) as painter:
                painter.setPen(theme.colour("muted"))
                painter.drawRect(box.adjusted(0, 0, -1, -1))


class Notice(Label):
    """A warning or an error on a tinted ground, hidden while it has nothing to say."""

    def __init__(self, *, error: bool = False) -> None:
        super().__init__()
        self._tint = QColor(220, 60, 50) if error else QColor(235, 165, 0)
        self.setContentsMargins(9, 5, 6, 5)
        self.setTextInteractionFlags(Qt.TextInteractionFlag.TextSelectableByMouse)
        self.hide()

    def say(self, text: str) -> None:
        self.setText(text)
        self.setVisible(bool(text))

    def paintEvent(self, event: QPaintEvent) -> None:
        with QPainter(self) as painter:
            painter.fillRect(0, 0, 3, self.height(), self._tint)
            painter.setOpacity(0.15)
            painter.fillRect(self.rect(), self._tint)
        super().paintEvent(event)
