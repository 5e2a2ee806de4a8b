"""The light and the dark theme."""

from typing import NamedTuple

from PySide6.QtCore import Qt
from PySide6.QtGui import QColor, QPalette
from PySide6.QtWidgets import QApplication, QWidget

from gravstudio.figures.colours import Colour, colour_of

_Role = QPalette.ColorRole

_MID_GREY = 128  # a lightness, from 0 to 255
_OPAQUE = 255


class _Chrome(NamedTuple):
    """The colours that only the window has. Those that it shares with figures are theirs."""

    window: str
    button: str
    accent: str
    on_accent: str = "#ffffff"


_LIGHT = _Chrome(window="#f2f4f6", button="#fafbfc", accent="#0f6cb3")
_DARK = _Chrome(window="#262b32", button="#353c45", accent="#3d8fd1")


def is_dark() -> bool:
    """Tell whether the theme in use is the dark one."""
    return QApplication.palette().window().color().lightness() < _MID_GREY


def colour(name: Colour, alpha: int = _OPAQUE) -> QColor:
    """Return a named colour in the theme in use, with an opacity from 0 to 255."""
    result = QColor(colour_of(name, is_dark()))
    result.setAlpha(alpha)
    return result


def font_size(widget: QWidget) -> float:
    """Return the size of a widget's type in pixels: the measure of margins and line widths."""
    return widget.fontInfo().pixelSize()


def apply_theme(name: str) -> None:
    """Colour the whole application. `name` is "light", "dark" or "system"."""
    app = QApplication.instance()
    assert isinstance(app, QApplication)
    if name == "system":
        dark = app.styleHints().colorScheme() == Qt.ColorScheme.Dark
    else:
        dark = name == "dark"
    if app.style().name() != "fusion":
        app.setStyle("Fusion")
    app.setPalette(_palette(dark))


def _palette(dark: bool) -> QPalette:
    chrome = _DARK if dark else _LIGHT
    ink = colour_of("ink", dark)
    muted = colour_of("muted", dark)
    paper = colour_of("paper", dark)
    colours = {
        _Role.WindowText: ink,
        _Role.Text: ink,
        _Role.ButtonText: ink,
        _Role.ToolTipText: ink,
        _Role.PlaceholderText: muted,
        _Role.Base: paper,
        _Role.ToolTipBase: paper,
        _Role.AlternateBase: chrome.window,
        _Role.Highlight: chrome.accent,
        _Role.Link: chrome.accent,
        _Role.Accent: chrome.accent,
        _Role.HighlightedText: chrome.on_accent,
    }
    palette = QPalette(QColor(chrome.button), QColor(chrome.window))
    for role, value in colours.items():
        palette.setColor(role, QColor(value))
    for role in (_Role.WindowText, _Role.Text, _Role.ButtonText):
        palette.setColor(QPalette.ColorGroup.Disabled, role, QColor(muted))
    return palette
