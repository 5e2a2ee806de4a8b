"""What the user chooses about the window's look: its theme, and presentation mode."""

from PySide6.QtCore import QObject, QSettings, Signal
from PySide6.QtGui import QFont
from PySide6.QtWidgets import QApplication

from gravstudio.gui.theme import apply_theme

_PRESENTATION_SCALE = 1.4  # the size of the type over its usual size


class Appearance(QObject):
    """Applies the theme that was chosen last, and changes it and the size of the type.

    Attributes
    ----------
    theme
        "light", "dark" or "system".
    """

    presenting_changed = Signal(bool)
    """The type has been enlarged (True), or is back at its usual size."""

    def __init__(self, preferences: QSettings, parent: QObject) -> None:
        super().__init__(parent)
        self._preferences = preferences
        self.theme = str(preferences.value("theme", "system"))
        apply_theme(self.theme)
        self._usual_font = QApplication.font()

    def set_theme(self, name: str) -> None:
        """Change to a theme, and remember it for the next start."""
        self.theme = name
        self._preferences.setValue("theme", name)
        apply_theme(name)

    def present(self, large: bool) -> None:
        """Enlarge the type, or stop. Lines and margins are measured in it, so they follow."""
        font = QFont(self._usual_font)
        if large:
            font.setPointSizeF(font.pointSizeF() * _PRESENTATION_SCALE)
        QApplication.setFont(font)
        self.presenting_changed.emit(large)

    def close(self) -> None:
        """Give the application its usual type back, which would otherwise outlive the window."""
        QApplication.setFont(self._usual_font)
