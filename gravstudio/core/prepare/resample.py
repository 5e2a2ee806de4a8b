"""Moving a grid's values onto other nodes."""

import numpy as np

from gravstudio.core.fields import Array
from gravstudio.core.prepare.gaps import fill_gaps


def interpolate(values: Array, rows: Array, columns: Array) -> Array:
    """Evaluate a grid at fractional indices; NaN outside it and where the nearest node is NaN.

    The spline is cubic, because the kinks of a linear one would show in every gradient.
    """
    from scipy import ndimage

    margin = 8  # mirrored through the border, so that the slope there is kept
    padded = np.pad(fill_gaps(values), margin, mode="reflect", reflect_type="odd")
    where = np.nan_to_num(
        np.stack(np.broadcast_arrays(rows, columns)), nan=-9, posinf=-9, neginf=-9
    )
    out = ndimage.map_coordinates(padded, where + margin, output=float, order=3, mode="nearest")
    known = ndimage.map_coordinates(~np.isnan(values), where, order=0, mode="grid-constant")
    out[~known] = np.nan
    return out


def evened(values: Array, nodes: Array, axis: int) -> tuple[Array, Array]:
    """Return `values`, and the ascending uneven `nodes` of one axis, at the median spacing."""
    from scipy.interpolate import make_interp_spline

    count = min(round((nodes[-1] - nodes[0]) / np.median(np.diff(nodes))) + 1, 4 * len(nodes))
    even = np.linspace(nodes[0], nodes[-1], count)
    spline = make_interp_spline(nodes, fill_gaps(values), k=min(3, len(nodes) - 1), axis=axis)
    nearest = np.rint(np.interp(even, nodes, np.arange(len(nodes)))).astype(int)
    return np.where(np.isnan(values).take(nearest, axis), np.nan, spline(even)), even
