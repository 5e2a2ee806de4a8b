"""Recognising the rows of a table as the nodes of a grid."""

from collections.abc import Mapping

import numpy as np

from gravstudio.core.fields import Array, is_even
from gravstudio.io.contents import MOST_NODES

_LEAST_FILLED = 0.1


def as_grid(
    x: Array, y: Array, columns: Mapping[str, Array]
) -> tuple[Array, Array, dict[str, Array]] | None:
    """Return the two axes and the columns as arrays over them; None if the points are scattered.

    The rows may come in any order, and nodes may be left out, but none may come twice.
    """
    (x_nodes, j), (y_nodes, i) = _nodes(x), _nodes(y)
    shape = (len(y_nodes), len(x_nodes))
    size = shape[0] * shape[1]
    if min(shape) < 2 or size > MOST_NODES or len(x) < max(_LEAST_FILLED * size, 1.5 * max(shape)):
        return None
    if not (is_even(x_nodes) and is_even(y_nodes)) and len(x) < 0.9 * size:
        return None
    arrays = {name: np.full(shape, np.nan) for name in columns}
    for name, values in columns.items():
        arrays[name][i, j] = values
        # A row that is merely repeated does no harm; two readings of one node are stations.
        if not np.array_equal(arrays[name][i, j], values, equal_nan=True):
            return None
    return x_nodes, y_nodes, arrays


def _nodes(positions: Array) -> tuple[Array, Array]:
    """The distinct positions, with any whole lines that are left out, and each one's index."""
    distinct, index = np.unique(positions, return_inverse=True)
    if len(distinct) < 2:
        return distinct, index
    gaps = np.diff(distinct)
    apart = gaps > 1e-4 * gaps.max()  # closer than this is the rounding of one position
    nodes, index = distinct[np.r_[True, apart]], np.r_[0, np.cumsum(apart)][index]
    gaps = np.diff(nodes)
    steps = np.r_[0, np.cumsum(np.rint(gaps / np.median(gaps[gaps < 1.5 * gaps.min()])))].astype(
        int
    )
    spacing = (nodes[-1] - nodes[0]) / steps[-1]
    on_lattice = np.abs(nodes - nodes[0] - steps * spacing).max() <= 0.02 * spacing
    if on_lattice and steps[-1] < 2 * len(nodes):
        return nodes[0] + spacing * np.arange(steps[-1] + 1), steps[index]
    return nodes, index
