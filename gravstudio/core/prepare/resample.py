"""Moving a grid's values onto other nodes."""

from dataclasses import replace

import numpy as np

from gravstudio.core.errors import GravstudioError
from gravstudio.core.fields import Array
from gravstudio.core.gaps import fill_gaps
from gravstudio.core.grid import Grid
from gravstudio.core.machine import require_memory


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


def resampled(grid: Grid, spacing: float) -> Grid:
    """A grid on square cells. For larger ones it is smoothed first, so that nothing aliases."""
    from scipy.ndimage import gaussian_filter

    steps = [spacing / side for side in grid.spacing[::-1]]
    counts = [
        int((count - 1) / step + 1e-9) + 1 for count, step in zip(grid.shape, steps, strict=True)
    ]
    if min(counts) < 2 or counts[0] * counts[1] > 1e8:
        raise GravstudioError(
            f"A spacing of {spacing:g} m would give {counts[0]} x {counts[1]} nodes."
        )
    require_memory(60.0 * counts[0] * counts[1], task="Resampling", remedy="Use a wider spacing.")
    fields, widths = {}, [0.4 * np.sqrt(max(step**2 - 1, 0)) for step in steps]
    for name, values in grid.fields.items():
        if max(steps) > 1:
            margin = int(4 * max(widths)) + 1
            padded = np.pad(fill_gaps(values), margin, mode="reflect", reflect_type="odd")
            values = gaussian_filter(padded, widths)[margin:-margin, margin:-margin] + 0 * values
        fields[name] = interpolate(
            values, steps[0] * np.arange(counts[0])[:, None], steps[1] * np.arange(counts[1])
        )
    return replace(grid, spacing=(spacing, spacing), fields=fields, elevation=None)


def north_up(values: Array, transform: tuple[float, ...]) -> tuple[Array, Array, Array]:
    """Axes and values for a turned grid, whose node [i, j] is at (a j + b i + c, d j + e i + f)."""
    matrix, start = np.reshape(transform, (2, 3))[:, :2], np.array(transform[2::3])
    rows, columns = np.subtract(values.shape, 1)
    corners = start[:, None] + matrix @ [[0, columns] * 2, [0, 0, rows, rows]]
    spacing = np.hypot(*matrix).min()
    if not (spacing > 0 and abs(np.linalg.det(matrix)) > 1e-3 * spacing**2):
        raise GravstudioError("Its cells have no area, so it is damaged.")
    counts = np.ceil(np.ptp(corners, axis=1) / spacing - 1e-6) + 1
    require_memory(60.0 * counts.prod(), task="Turning it north up", remedy="Crop it first.")
    x, y = (
        low + spacing * np.arange(n) for low, n in zip(corners.min(axis=1), counts, strict=True)
    )
    j, i = (
        row[0] * (x - start[0]) + row[1] * (y[:, None] - start[1]) for row in np.linalg.inv(matrix)
    )
    return x, y, interpolate(values, i, j)
