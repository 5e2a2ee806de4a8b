"""What lies over a page that is missing or out of date."""

from PySide6.QtCore import QEvent, QObject, Qt
from PySide6.QtGui import QPainter, QPaintEvent
from PySide6.QtWidgets import QHBoxLayout, QPushButton, QVBoxLayout, QWidget

from gravstudio.gui import theme
from gravstudio.gui.widgets.labels import Label
from gravstudio.gui.widgets.sidebar import Command


class Cover(QWidget):
    """Veils its parent, says why, and offers what to do about it."""

    def __init__(self, parent: QWidget) -> None:
        super().__init__(parent)
        self.message = Label()
        self.message.setAlignment(Qt.AlignmentFlag.AlignCenter)
        self.message.setContentsMargins(60, 0, 60, 0)
        self.buttons: list[QPushButton] = []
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
        self.message.setText(message)
        for button in self.buttons:
            button.hide()
            button.deleteLater()
        self.buttons = [QPushButton(command.label) for command in commands]
        for button, command in zip(self.buttons, commands, strict=True):
            button.setToolTip(command.help)
            button.clicked.connect(lambda _=False, run=command.run: run())
            self._row.insertWidget(self._row.count() - 1, button)
        # While work goes on, a drag that is under way must still reach the plot beneath.
        self.setAttribute(Qt.WidgetAttribute.WA_TransparentForMouseEvents, not commands)
        self.show()
        self.raise_()

    def eventFilter(self, watched: QObject, event: QEvent) -> bool:
        if event.type() == QEvent.Type.Resize and isinstance(watched, QWidget):
            self.setGeometry(watched.rect())
        return False

    def paintEvent(self, event: QPaintEvent) -> None:
        with QPainter(self) as painter:
            painter.fillRect(self.rect(), theme.colour("paper", 225 if self.buttons else 140))
