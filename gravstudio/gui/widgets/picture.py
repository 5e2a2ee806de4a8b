"""A picture, as large as there is room for."""

from PySide6.QtCore import QRect, Qt
from PySide6.QtGui import QImage, QPainter, QPaintEvent
from PySide6.QtWidgets import QWidget

_SMALLEST_SIZE = (400, 300)  # pixels
_FILL = 0.96  # of the room, so that a rim of grey shows where the paper ends


class Picture(QWidget):
    """Shows `image` whole and centred, on a grey ground."""

    def __init__(self) -> None:
        super().__init__()
        self.image = QImage()
        self.setMinimumSize(*_SMALLEST_SIZE)

    def show_image(self, image: QImage) -> None:
        """Show another image."""
        self.image = image
        self.update()

    def paintEvent(self, event: QPaintEvent) -> None:
        """Draw the ground, and the image scaled to the screen's own pixels."""
        with QPainter(self) as painter:
            painter.fillRect(self.rect(), self.palette().mid())
            if self.image.isNull():
                return
            size = self.image.size().scaled(self.size() * _FILL, Qt.AspectRatioMode.KeepAspectRatio)
            left = (self.width() - size.width()) // 2
            top = (self.height() - size.height()) // 2
            scaled = self.image.scaled(
                size * self.devicePixelRatioF(), mode=Qt.TransformationMode.SmoothTransformation
            )
            painter.drawImage(QRect(left, top, size.width(), size.height()), scaled)
