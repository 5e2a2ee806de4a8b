"""The light and the dark theme."""

from PySide6.QtCore import Qt
from PySide6.QtGui import QColor, QPalette
from PySide6.QtWidgets import QApplication, QWidget

from gravstudio.figures.colours import Colour, colour_of

_Role = QPalette.ColorRole


def is_dark() -> bool:
    return QApplication.palette().window().color().lightness() < 128


def colour(name: Colour, alpha: int = 255) -> QColor:
    result = QColor(colour_of(name, is_dark()))
    result.setAlpha(alpha)
    return result


def font_size(widget: QWidget) -> float:
    """The size of a widget's type in pixels: the measure of margins and line widths."""
    return widget.fontInfo().pixelSize()


def apply_theme(name: str) -> None:
    """`name` is "light", "dark" or "system"."""
    app = QApplication.instance()
    assert isinstance(app, QApplication)
    dark = name == "dark" or (
        name == "system" and app.styleHints().colorScheme() == Qt.ColorScheme.Dark
    )
    ink, muted, paper = (colour_of(role, dark) for role in ("ink", "muted", "paper"))
    window, button, accent = (
        ("#262b32", "#353c45", "#3d8fd1") if dark else ("#f2f4f6", "#fafbfc", "#0f6cb3")
    )
    palette = QPalette(QColor(button), QColor(window))
    for value, roles in (
        (ink, (_Role.WindowText, _Role.Text, _Role.ButtonText, _Role.ToolTipText)),
        (paper, (_Role.Base, _Role.ToolTipBase)),
        (window, (_Role.AlternateBase,)),
        (muted, (_Role.PlaceholderText,)),
        (accent, (_Role.Highlight, _Role.Link, _Role.Accent)),
        ("#ffffff", (_Role.HighlightedText,)),
    ):
        for role in roles:
            palette.setColor(role, QColor(value))
    for role in (_Role.WindowText, _Role.Text, _Role.ButtonText):
        palette.setColor(QPalette.ColorGroup.Disabled, role, QColor(muted))
    if app.style().name() != "fusion":
        app.setStyle("Fusion")
    app.setPalette(palette)
