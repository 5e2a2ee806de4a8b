"""The type in which a plot is labelled, and the ways in which its text is painted."""

from collections.abc import Iterable

from PySide6.QtCore import QRectF, Qt
from PySide6.QtGui import QFont, QFontMetricsF, QPainter

LEFT = Qt.AlignmentFlag.AlignLeft
CENTRE = Qt.AlignmentFlag.AlignHCenter
RIGHT = Qt.AlignmentFlag.AlignRight

# Relative to the usual type.
_SMALL_TYPE = 0.88
_SMALLEST_FITTED_TYPE = 0.75
# Text that is shrunk aims at this share of its room, since its width does not scale exactly.
_FITTED_SHARE = 0.97
# The em, as a share of a line's height.
_EM_OF_LINE_HEIGHT = 0.85


class Lettering:
    """The fonts of a plot. Text is placed by its vertical middle, in the widget's pixels.

    Attributes
    ----------
    usual, small
        For titles, and for numbers and legends.
    em
        The size of the usual type in pixels: the measure of margins and gaps.
    """

    def __init__(self, font: QFont) -> None:
        self.usual = font
        self.small = QFont(font)
        self.small.setPointSizeF(_SMALL_TYPE * font.pointSizeF())
        self.em = QFontMetricsF(font).height() * _EM_OF_LINE_HEIGHT
        self._small_metrics = QFontMetricsF(self.small)

    @property
    def bold(self) -> QFont:
        """The font of a plot's own title."""
        font = QFont(self.usual)
        font.setWeight(QFont.Weight.DemiBold)
        return font

    def widest(self, texts: Iterable[str]) -> float:
        """Return the width of the widest of some texts in the small type; 0 if there are none."""
        return max(map(self._small_metrics.horizontalAdvance, texts), default=0)

    def shortened(self, text: str, room: float) -> str:
        """Cut off what does not fit `room` pixels in the small type."""
        return self._small_metrics.elidedText(text, Qt.TextElideMode.ElideRight, room)

    def paint_fitted(self, painter: QPainter, x: float, y: float, text: str, room: float) -> None:
        """Paint centred text, made smaller and then shortened until it fits `room` pixels."""
        painter.save()
        font = painter.font()
        width = QFontMetricsF(font).horizontalAdvance(text)
        if width > room:
            shrinking = max(_FITTED_SHARE * room / width, _SMALLEST_FITTED_TYPE)
            font.setPointSizeF(font.pointSizeF() * shrinking)
            painter.setFont(font)
            utmost = room + self.em / 2
            text = QFontMetricsF(font).elidedText(text, Qt.TextElideMode.ElideRight, utmost)
        paint_text(painter, x, y, text)
        painter.restore()

    def paint_upright(self, painter: QPainter, x: float, y: float, text: str, room: float) -> None:
        """Paint text as `paint_fitted` does, but reading upwards."""
        painter.save()
        painter.translate(x, y)
        painter.rotate(-90)
        self.paint_fitted(painter, 0, 0, text, room)
        painter.restore()


def paint_text(
    painter: QPainter, x: float, y: float, text: str, align: Qt.AlignmentFlag = CENTRE
) -> None:
    """Paint one line in the painter's font, with its left end, centre or right end at a point."""
    flags = align | Qt.AlignmentFlag.AlignVCenter | Qt.TextFlag.TextDontClip
    painter.drawText(QRectF(x, y, 0, 0), flags, text)
