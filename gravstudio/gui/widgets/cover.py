"""What lies over a page that is missing or out of date."""

from PySide6.QtCore import QEvent, QObject, Qt
from PySide6.QtGui import QPainter, QPaintEvent
from PySide6.QtWidgets import QHBoxLayout, QPushButton, QVBoxLayout, QWidget

from gravstudio.gui import theme
from gravstudio.gui.widgets.labels import Label
from gravstudio.gui.widgets.sidebar import Command

_SIDE_MARGIN = 60  # pixels on each side of the message
# Opacities from 0 to 255: thin while work goes on, and thick while the user has to act.
_THIN_VEIL = 140
_THICK_VEIL = 225


class Cover(QWidget):
    """Veils its parent, says why, and offers what to do about it."""

    def __init__(self, parent: QWidget) -> None:
        super().__init__(parent)
        self.message = Label()
        self.message.setAlignment(Qt.AlignmentFlag.AlignCenter)
        self.message.setContentsMargins(_SIDE_MARGIN, 0, _SIDE_MARGIN, 0)
        self.buttons: list[QPushButton] = []
        # The buttons go between two stretches, which centre them.
        self._row = QHBoxLayout()
        self._row.addStretch()
        self._row.addStretch()

        layout = QVBoxLayout(self)
        layout.addStretch()
        layout.addWidget(self.message)
        layout.addLayout(self._row)
        layout.addStretch()
        parent.installEventFilter(self)
        self.hide()

    def say(self, message: str, *commands: Command) -> None:
        """Veil the parent with a message, and a button for each command."""
        self.message.setText(message)
        for button in self.buttons:
            button.hide()
            button.deleteLater()
        self.buttons = [self._add_button(command) for command in commands]
        # While work goes on, a drag that is under way must still reach the plot beneath.
        self.setAttribute(Qt.WidgetAttribute.WA_TransparentForMouseEvents, not commands)
        self.show()
        self.raise_()

    def _add_button(self, command: Command) -> QPushButton:
        button = QPushButton(command.label)
        button.setToolTip(command.help)
        button.clicked.connect(lambda: command.run())
        self._row.insertWidget(self._row.count() - 1, button)
        return button

    def eventFilter(self, watched: QObject, event: QEvent) -> bool:
        """Keep the size of the parent."""
        if event.type() == QEvent.Type.Resize and isinstance(watched, QWidget):
            self.setGeometry(watched.rect())
        return False

    def paintEvent(self, event: QPaintEvent) -> None:
        """Draw the veil."""
        opacity = _THICK_VEIL if self.buttons else _THIN_VEIL
        with QPainter(self) as painter:
            painter.fillRect(self.rect(), theme.colour("paper", opacity))
