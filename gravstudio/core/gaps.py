"""Smooth filling of the gaps in a grid."""

import logging
from itertools import count
from typing import Any

import numpy as np

from gravstudio.core.errors import DataError
from gravstudio.core.fields import Array
from gravstudio.core.progress import Progress, part, silent

_log = logging.getLogger(__name__)

# So many cells from the data are solved for. Further out, the coarser answer stands.
_BAND = 6

# Per cell squared. It keeps slopes from running away across wide gaps.
_TENSION = 0.02

# A grid with no more cells than this along its longer side is solved whole.
_SOLVED_WHOLE = 24

# A larger grid's plane is fitted to an even sample of between this many nodes and twice as many.
_PLANE_SAMPLE = 50_000

# Conjugate gradients stop at this relative residual, or after so many iterations.
_TOLERANCE = 1e-4
_MOST_ITERATIONS = 200

# The share of the progress bar that all the coarser grids take.
_COARSE_SHARE = 0.3

# The weights of a cell and of its four neighbours in minus the Laplacian.
_STENCIL = (4.0, -1.0, -1.0, -1.0, -1.0)


def fill_gaps(values: Array, progress: Progress = silent) -> Array:
    """Replace NaN by a surface of least curvature, in tension, through the other values.

    It is solved from coarse to fine, so the cost follows the length of the gaps' rims and not
    their area. A plane is filled in exactly.

    Parameters
    ----------
    values
        A two-dimensional array, in any unit. Its cells are taken to be square.
    progress
        Is told the fraction done, and may cancel the work.

    Returns
    -------
    Array
        The known values as they were, and the gaps filled; `values` itself if it has no gaps.

    Raises
    ------
    DataError
        If every value is missing.

    Examples
    --------
    >>> fill_gaps(np.array([[1.0, 2.0, 3.0], [2.0, np.nan, 4.0]]))
    array([[1., 2., 3.],
           [2., 3., 4.]])
    """
    missing = np.isnan(values)
    if not missing.any():
        return values
    if missing.all():
        raise DataError("Every cell of the grid is missing.")
    _log.debug("Filling %d of %d cells", np.count_nonzero(missing), missing.size)
    plane = _best_plane(values, ~missing)
    return np.where(missing, _filled(values - plane, progress) + plane, values)


def _best_plane(values: Array, known: Array) -> Array:
    """Fit a plane to the known values by least squares, and evaluate it at every node."""
    rows, columns = np.nonzero(known)
    stride = max(len(rows) // _PLANE_SAMPLE, 1)
    rows = rows[::stride]
    columns = columns[::stride]
    mean_row = rows.mean()
    mean_column = columns.mean()
    design = np.column_stack([np.ones(len(rows)), rows - mean_row, columns - mean_column])
    coefficients, *_ = np.linalg.lstsq(design, values[rows, columns].astype(float))
    level, north_slope, east_slope = coefficients
    row, column = np.ogrid[: values.shape[0], : values.shape[1]]
    return level + north_slope * (row - mean_row) + east_slope * (column - mean_column)


def _filled(values: Array, progress: Progress) -> Array:
    """Fill a grid of half the size, and refine its answer near the data."""
    from scipy import ndimage

    missing = np.isnan(values)
    if not missing.any():
        return values
    if max(values.shape) <= _SOLVED_WHOLE:
        return _relaxed(np.where(missing, 0.0, values), missing, progress)

    coarse = _filled(_halved(values, missing), part(progress, 0, _COARSE_SHARE))
    rows, columns = values.shape
    taller = _with_rows_doubled(coarse)
    guess = _with_rows_doubled(taller.T).T[:rows, :columns]
    near_data = ndimage.maximum_filter(~missing, size=2 * _BAND + 1)
    refining = part(progress, _COARSE_SHARE, 1)
    return _relaxed(np.where(missing, guess, values), missing & near_data, refining)


def _halved(values: Array, missing: Array) -> Array:
    """Average the known values in each block of 2 x 2 cells; NaN where it has none."""
    counts = _block_sums((~missing).astype(np.uint8))
    return _block_sums(np.where(missing, 0.0, values)) / np.where(counts > 0, counts, np.nan)


def _block_sums(values: Array) -> Array:
    """Sum each block of 2 x 2 cells. An odd last row or column is paired with zeros."""
    rows, columns = values.shape
    even = np.pad(values, ((0, rows % 2), (0, columns % 2)))
    return even[::2, ::2] + even[1::2, ::2] + even[::2, 1::2] + even[1::2, 1::2]


def _with_rows_doubled(values: Array) -> Array:
    """Interpolate linearly to twice the rows, which lie a quarter of a cell from the old ones."""
    rows, columns = values.shape
    padded = np.pad(values, ((1, 1), (0, 0)), mode="edge")
    row_before = padded[:-2]
    row_after = padded[2:]
    doubled = np.empty((2 * rows, columns))
    doubled[::2] = 0.75 * values + 0.25 * row_before
    doubled[1::2] = 0.75 * values + 0.25 * row_after
    return doubled


def _relaxed(values: Array, free: Array, progress: Progress) -> Array:
    """Minimise |Lu|² + tension u·Lu over the free cells of u, L being minus the Laplacian."""
    from scipy import ndimage
    from scipy.sparse.linalg import LinearOperator, cg

    # The curvature can change only at the free cells and beside them.
    touched = np.flatnonzero(ndimage.binary_dilation(free))
    free_among_touched = np.flatnonzero(free.ravel()[touched])
    unknowns = touched[free_among_touched]
    laplacian = _negative_laplacian(touched, values.shape)
    response = laplacian[:, unknowns]

    def gradient(curvature: Array) -> Array:
        return response.T @ curvature + _TENSION * curvature[free_among_touched]

    def normal_equations(change: Array) -> Array:
        return gradient(response @ change)

    surface = values.flatten()
    iterations = count()
    correction, _ = cg(
        LinearOperator((len(unknowns), len(unknowns)), normal_equations, dtype=float),
        -gradient(laplacian @ surface),
        rtol=_TOLERANCE,
        maxiter=_MOST_ITERATIONS,
        callback=lambda _: progress(next(iterations) / _MOST_ITERATIONS),
    )
    surface[unknowns] += correction
    return surface.reshape(values.shape)


def _negative_laplacian(cells: Array, shape: tuple[int, ...]) -> Any:
    """Make the sparse matrix that gives minus a flattened grid's Laplacian at some of its cells."""
    from scipy import sparse

    rows, columns = shape
    row, column = np.divmod(cells, columns)
    # At the border a cell stands in for its missing neighbour.
    south = np.where(row > 0, cells - columns, cells)
    north = np.where(row < rows - 1, cells + columns, cells)
    west = np.where(column > 0, cells - 1, cells)
    east = np.where(column < columns - 1, cells + 1, cells)
    indices = np.column_stack([cells, south, north, west, east]).ravel()
    weights = np.tile(_STENCIL, len(cells))
    starts = np.arange(0, len(weights) + 1, len(_STENCIL))
    return sparse.csr_array((weights, indices, starts), shape=(len(cells), rows * columns))
