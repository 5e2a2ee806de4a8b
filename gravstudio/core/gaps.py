"""Smooth filling of the gaps in a grid."""

import numpy as np

from gravstudio.core.errors import GravstudioError
from gravstudio.core.fields import Array
from gravstudio.core.progress import Progress, part, silent

_BAND = 6  # cells from the data that are solved for; further out, the coarser answer stands
_TENSION = 0.02  # per cell squared: keeps slopes from running away across wide gaps
_SMALLEST = 24  # cells along the longer side of a grid that is solved whole


def fill_gaps(values: Array, progress: Progress = silent) -> Array:
    """Replace NaN by a surface of least curvature, in tension, through the other values.

    It is solved from coarse to fine, so the cost follows the length of the gaps' rims and not
    their area. A plane is filled in exactly.
    """
    missing = np.isnan(values)
    if not missing.any():
        return values
    if missing.all():
        raise GravstudioError("Every cell of the grid is missing.")
    plane = _best_plane(values, ~missing)
    return np.where(missing, _fill(values - plane, progress) + plane, values)


def _best_plane(values: Array, known: Array) -> Array:
    rows, columns = np.nonzero(known)
    step = max(len(rows) // 50_000, 1)
    rows, columns = rows[::step], columns[::step]
    row, column = rows.mean(), columns.mean()
    design = np.column_stack([np.ones(len(rows)), rows - row, columns - column])
    level, north, east = np.linalg.lstsq(design, values[rows, columns].astype(float))[0]
    i, j = np.ogrid[: values.shape[0], : values.shape[1]]
    return level + north * (i - row) + east * (j - column)


def _fill(values: Array, progress: Progress) -> Array:
    from scipy import ndimage

    missing = np.isnan(values)
    if not missing.any():
        return values
    if max(values.shape) <= _SMALLEST:
        return _relax(np.where(missing, 0.0, values), missing, progress)
    coarse = _fill(_halved(values, missing), part(progress, 0, 0.3))
    guess = _doubled(_doubled(coarse).T).T[: values.shape[0], : values.shape[1]]
    near_data = ndimage.maximum_filter(~missing, size=2 * _BAND + 1)
    return _relax(np.where(missing, guess, values), missing & near_data, part(progress, 0.3, 1))


def _halved(values: Array, missing: Array) -> Array:
    def block_sums(array: Array) -> Array:
        array = np.pad(array, [(0, count % 2) for count in array.shape])
        return array[::2, ::2] + array[1::2, ::2] + array[::2, 1::2] + array[1::2, 1::2]

    counts = block_sums((~missing).view(np.uint8))
    return block_sums(np.where(missing, 0.0, values)) / np.where(counts > 0, counts, np.nan)


def _doubled(values: Array) -> Array:
    """Interpolate linearly to twice the rows."""
    padded = np.pad(values, ((1, 1), (0, 0)), mode="edge")
    out = np.empty((2 * len(values), values.shape[1]))
    out[::2] = 0.75 * values + 0.25 * padded[:-2]
    out[1::2] = 0.75 * values + 0.25 * padded[2:]
    return out


def _relax(values: Array, free: Array, progress: Progress) -> Array:
    """Minimise |Lu|² + tension u·Lu over the free cells, L being the grid's Laplacian."""
    from scipy import ndimage, sparse
    from scipy.sparse.linalg import LinearOperator, cg

    rows, columns = values.shape
    touched = np.flatnonzero(ndimage.binary_dilation(free))
    i, j = np.divmod(touched, columns)
    # At the border a cell stands in for its missing neighbour.
    neighbours = [
        touched - columns * (i > 0),
        touched + columns * (i < rows - 1),
        touched - (j > 0),
        touched + (j < columns - 1),
    ]
    laplacian = sparse.csr_array(
        (
            np.tile([4.0, -1, -1, -1, -1], len(touched)),
            np.column_stack([touched, *neighbours]).ravel(),
            np.arange(0, 5 * len(touched) + 1, 5),
        ),
        shape=(len(touched), values.size),
    )
    flat, is_free = values.flatten(), np.flatnonzero(free.ravel()[touched])
    unknown = touched[is_free]
    response = laplacian[:, unknown]

    def gradient(curvature: Array) -> Array:
        return response.T @ curvature + _TENSION * curvature[is_free]

    limit = 200
    steps = iter(range(limit))
    correction, _ = cg(
        LinearOperator((len(unknown),) * 2, lambda u: gradient(response @ u), dtype=float),
        -gradient(laplacian @ flat),
        rtol=1e-4,
        maxiter=limit,
        callback=lambda _: progress(next(steps) / limit),
    )
    flat[unknown] += correction
    return flat.reshape(values.shape)
