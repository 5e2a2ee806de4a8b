"""Where the plots of a matrix lie in their widget."""

from collections.abc import Mapping, Sequence

import numpy as np
from PySide6.QtCore import QRectF, QSize

from gravstudio.core.fields import Array
from gravstudio.gui.widgets.frame import Margins

Place = tuple[int, int]
"""The row and the column of a plot in its chart."""

# In pixels.
_SPARE_WIDTH = 6
_SPARE_HEIGHT = 4
_LEAST_SIDE = 12


def tile(
    margins: Mapping[Place, Margins], size: QSize, aspect: float | None, heights: Sequence[float]
) -> dict[Place, QRectF]:
    """Give every plot a box of one size, in whole pixels, and centre them all.

    Parameters
    ----------
    margins
        The room that each plot wants round its box.
    size
        Of the widget.
    aspect
        The height over the width that the boxes must have, if they are maps.
    heights
        Of the rows, relative to each other; all alike, if empty.
    """
    left, top, right, bottom = _widest_margins(margins)
    columns = len(left)
    rows = len(top)
    free_width = size.width() - _SPARE_WIDTH - left.sum() - right.sum()
    free_height = size.height() - _SPARE_HEIGHT - top.sum() - bottom.sum()
    width = max(free_width / columns, _LEAST_SIDE)
    height = max(free_height / rows, _LEAST_SIDE)
    if aspect:
        width = min(width, height / aspect)
        height = width * aspect
    shares = np.array(heights) if heights else np.ones(rows)
    row_heights = height * shares / shares.mean()

    x = _centred_starts(left, width, right, size.width())
    y = _centred_starts(top, row_heights, bottom, size.height())
    boxes = {}
    for row, column in margins:
        box_height = max(round(row_heights[row]), 1)
        boxes[row, column] = QRectF(round(x[column]), round(y[row]), round(width), box_height)
    return boxes


def _widest_margins(margins: Mapping[Place, Margins]) -> tuple[Array, Array, Array, Array]:
    """Return the most that is wanted left of each column, above each row, right and below."""
    rows, columns = np.max(list(margins), axis=0) + 1
    left = np.zeros(columns)
    top = np.zeros(rows)
    right = np.zeros(columns)
    bottom = np.zeros(rows)
    for (row, column), wanted in margins.items():
        left[column] = max(left[column], wanted.left)
        top[row] = max(top[row], wanted.top)
        right[column] = max(right[column], wanted.right)
        bottom[row] = max(bottom[row], wanted.bottom)
    return left, top, right, bottom


def _centred_starts(before: Array, lengths: Array | float, after: Array, room: int) -> Array:
    """Return where each of a line of boxes starts, given the margins before and after each."""
    ends = np.cumsum(before + lengths + after)
    spare = room - ends[-1]
    return ends - after - lengths + spare / 2
