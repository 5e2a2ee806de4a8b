"""What is painted round and over a plot's data: ticks, labels, colour bar, legend and message."""

from typing import Any

import numpy as np
from PySide6.QtCore import QLineF, QRectF, Qt
from PySide6.QtGui import QFont, QFontMetricsF, QImage, QPainter, QPen

from gravstudio.core.units import size_of
from gravstudio.figures import ticks
from gravstudio.figures.charts import Band, Bars, Line, Plot, Points, Range, Rule, with_unit
from gravstudio.figures.colours import colour_table
from gravstudio.gui import theme
from gravstudio.gui.widgets.series import Transform, pen

_Align = Qt.AlignmentFlag


class Frame:
    """The furniture of one plot whose data fill `box`, in the widget's pixels."""

    def __init__(self, plot: Plot, font: QFont, *, left: bool, bottom: bool) -> None:
        self.plot, self.left, self.bottom = plot, left, bottom
        self.box = QRectF()
        self.font, self.small = font, QFont(font)
        self.small.setPointSizeF(0.88 * font.pointSizeF())
        self._width = QFontMetricsF(self.small).horizontalAdvance
        self.em = QFontMetricsF(font).height() * 0.85
        self._corner: tuple[bool, bool] | None = None

    def margins(self, view: tuple[Range, Range]) -> tuple[float, float, float, float]:
        """The room wanted to the left, above, to the right and below."""
        plot, em = self.plot, self.em

        def widest(low: float, high: float, log: bool) -> float:
            labels = ticks.fitting(low, high, log, 18, False).values()
            # In steps, so that the plot does not shiver as its labels change.
            return em * np.ceil(max(map(self._width, labels), default=0) / em)

        left = widest(*view[1], plot.y.log) + 2 * em if self.left else 0.3 * em
        right = em
        if plot.scale and plot.colour_bar:
            size = size_of(plot.scale.unit)
            right = 1.4 * em + widest(plot.scale.low / size, plot.scale.high / size, False)
            right = (
                right + 1.4 * em
                if plot.scale.label
                else max(right, 0.4 * em + self._width(plot.scale.unit))
            )
        top = 1.5 * em if plot.title or (plot.scale and plot.colour_bar) else 0.6 * em
        return left, top, right, 2.8 * em if self.bottom else 0.4 * em

    def _ticks(self, view: tuple[Range, Range]) -> tuple[dict[float, str], dict[float, str]]:
        """The labels along x and along y, by their pixel positions."""
        box, (across, up) = self.box, view
        x = ticks.fitting(*across, self.plot.x.log, box.width() / self.em, True)
        y = ticks.fitting(*up, self.plot.y.log, box.height() / self.em, False)
        ends = (box.top(), box.bottom()) if self.plot.y.downward else (box.bottom(), box.top())
        return (
            {
                round(float(np.interp(at, across, (box.left(), box.right())))): text
                for at, text in x.items()
            },
            {round(float(np.interp(at, up, ends))): text for at, text in y.items()},
        )

    def paint_under(self, painter: QPainter, view: tuple[Range, Range]) -> None:
        box, em, plot = self.box, self.em, self.plot
        xs, ys = self._ticks(view)
        if not (plot.cells or plot.equal):
            painter.setPen(theme.colour("grid"))
            painter.drawLines([QLineF(x, box.top(), x, box.bottom()) for x in xs])
            painter.drawLines([QLineF(box.left(), y, box.right(), y) for y in ys])
        painter.setPen(theme.colour("muted"))
        painter.drawRect(box.adjusted(-1, -1, 0, 0))
        painter.drawLines([QLineF(x, box.bottom(), x, box.bottom() + 3) for x in xs])
        painter.drawLines([QLineF(box.left() - 4, y, box.left() - 1, y) for y in ys])
        painter.setPen(theme.colour("ink"))
        painter.setFont(self.small)
        if self.bottom:
            for x, text in xs.items():
                self._text(painter, x, box.bottom() + 0.85 * em, text)
        if self.left:
            for y, text in ys.items():
                self._text(painter, box.left() - 6, y, text, _Align.AlignRight)
        if plot.scale and plot.colour_bar:
            self._colour_bar(painter)
        painter.setFont(self.font)
        if self.bottom:
            self._fitted(
                painter,
                box.center().x(),
                box.bottom() + 2.05 * em,
                plot.x.title,
                box.width() + 2 * em,
            )
        if self.left:
            self._upright(
                painter,
                box.left() - max(map(self._width, ys.values()), default=0) - 1.2 * em,
                plot.y.title,
            )
        bold = QFont(self.font)
        bold.setWeight(QFont.Weight.DemiBold)
        painter.setFont(bold)
        room = box.width() + (0 if plot.scale and plot.colour_bar else 2 * em)
        self._fitted(painter, box.center().x(), box.top() - 0.8 * em, plot.title, room)

    def _text(
        self, painter: QPainter, x: float, y: float, text: str, align: _Align = _Align.AlignHCenter
    ) -> None:
        painter.drawText(
            QRectF(x, y, 0, 0), align | _Align.AlignVCenter | Qt.TextFlag.TextDontClip, text
        )

    def _fitted(self, painter: QPainter, x: float, y: float, text: str, room: float) -> None:
        """Centred text, made smaller and then shortened until it has room."""
        painter.save()
        font = painter.font()
        if (width := QFontMetricsF(font).horizontalAdvance(text)) > room:
            font.setPointSizeF(font.pointSizeF() * max(0.97 * room / width, 0.75))
            painter.setFont(font)
            text = QFontMetricsF(font).elidedText(
                text, Qt.TextElideMode.ElideRight, room + self.em / 2
            )
        self._text(painter, x, y, text)
        painter.restore()

    def _upright(self, painter: QPainter, x: float, text: str) -> None:
        painter.save()
        painter.translate(x, self.box.center().y())
        painter.rotate(-90)
        self._fitted(painter, 0, 0, text, self.box.height() + 1.2 * self.em)
        painter.restore()

    def _colour_bar(self, painter: QPainter) -> None:
        scale, box, em = self.plot.scale, self.box, self.em
        assert scale is not None
        bar = QRectF(box.right() + 0.4 * em, box.top(), 0.65 * em, box.height())
        colours = np.ascontiguousarray(colour_table(scale.colours)[::-1])
        painter.drawImage(
            bar, QImage(colours.data, 1, len(colours), 3, QImage.Format.Format_RGB888)
        )
        low, high = (end / size_of(scale.unit) for end in (scale.low, scale.high))
        labels = ticks.fitting(low, high, False, box.height() / em / 1.1, False)
        if len(labels) < 2:  # one number alone gives no scale
            labels = {end: ticks.number(end, 2) for end in (low, high)}
        for value, text in labels.items():
            y = bar.bottom() - bar.height() * (value - low) / (high - low)
            painter.drawLine(QLineF(bar.right(), y, bar.right() + 2, y))
            self._text(
                painter, bar.right() + 4, max(y, bar.top() + 0.3 * em), text, _Align.AlignLeft
            )
        if scale.label:
            x = bar.right() + max(map(self._width, labels.values()), default=0) + em
            self._upright(painter, x, with_unit(scale.label, scale.unit))
        else:
            self._text(painter, bar.left(), box.top() - 0.8 * em, scale.unit, _Align.AlignLeft)

    def paint_over(self, painter: QPainter) -> None:
        painter.setFont(self.small)
        self._legend(painter)
        if self.plot.message:
            flags = _Align.AlignCenter | Qt.TextFlag.TextWordWrap
            inset = min(1.5 * self.em, self.box.width() / 20)
            room = painter.boundingRect(
                self.box.adjusted(inset, 0, -inset, 0), flags, self.plot.message
            )
            painter.fillRect(room.adjusted(-4, -3, 4, 3), theme.colour("paper", 225))
            painter.setPen(theme.colour("ink"))
            painter.drawText(room, flags, self.plot.message)

    def _legend(self, painter: QPainter) -> None:
        entries: list[Any] = [each for each in self.plot.series if getattr(each, "label", "")]
        if not entries:
            return
        em, line = self.em, 1.12 * self.em
        rows = min(len(entries), max(int((self.box.height() - em) / line), 1))
        columns = -(-len(entries) // rows)
        width = min(
            max(self._width(each.label) for each in entries) + 2.6 * em, self.box.width() / columns
        )
        area = QRectF(0, 0, columns * width, rows * line + 4)
        right, top = self._emptiest_corner(area)
        area.moveTo(
            self.box.right() - area.width() - 2 if right else self.box.left() + 2,
            self.box.top() + 2 if top else self.box.bottom() - area.height() - 2,
        )
        painter.fillRect(area, theme.colour("paper", 205))
        painter.setRenderHint(QPainter.RenderHint.Antialiasing)
        for index, each in enumerate(entries):
            x, y = (
                area.left() + index // rows * width + 0.3 * em,
                area.top() + 2 + (index % rows + 0.5) * line,
            )
            if isinstance(each, Line | Rule):
                painter.setPen(
                    pen(
                        each.colour,
                        max(em / 8 * getattr(each, "width", 0.7), 1),
                        getattr(each, "dashed", True),
                    )
                )
                painter.drawLine(QLineF(x, y, x + 1.6 * em, y))
            elif isinstance(each, Band | Bars):
                painter.fillRect(
                    QRectF(x, y - em / 3, 1.6 * em, em / 1.5),
                    theme.colour(each.colour, 56 if isinstance(each, Band) else 180),
                )
            else:
                painter.setPen(QPen(theme.colour(each.colour)))
                self._text(
                    painter, x + 0.8 * em, y, {"o": "●", "s": "■", "x": "×", "+": "+"}[each.symbol]
                )
            painter.setPen(theme.colour("ink"))
            text = QFontMetricsF(self.small).elidedText(
                each.label, Qt.TextElideMode.ElideRight, width - 2.3 * em
            )
            self._text(painter, x + 2 * em, y, text, _Align.AlignLeft)
        painter.setRenderHint(QPainter.RenderHint.Antialiasing, False)

    def _emptiest_corner(self, area: QRectF) -> tuple[bool, bool]:
        """Whether the legend hides fewest points on the right, and at the top."""
        if self._corner is None:
            hidden = dict.fromkeys(
                [(True, True), (False, True), (False, False), (True, False)], 0.0
            )
            width, height = area.width() / self.box.width(), area.height() / self.box.height()
            for each in self.plot.series:
                if isinstance(each, Line | Points) and len(each.x):
                    x, y = (
                        (along(values) - along(limits)[0]) / np.ptp(along(limits))
                        for along, values, limits in zip(
                            map(Transform, (self.plot.x, self.plot.y)),
                            (each.x, each.y),
                            self.plot.limits,
                            strict=True,
                        )
                    )
                    for right, top in hidden:
                        across, down = (
                            1 - x if right else x,
                            1 - y if top != self.plot.y.downward else y,
                        )
                        hidden[right, top] += np.mean(
                            (across < width) & (down < height) & (down > 0)
                        )
            self._corner = min(hidden, key=hidden.__getitem__)
        return self._corner
