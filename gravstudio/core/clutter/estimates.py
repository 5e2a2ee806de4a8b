"""Spectra and structure functions estimated from data."""

from collections import defaultdict
from collections.abc import Iterator
from dataclasses import dataclass
from functools import lru_cache

import numpy as np

from gravstudio.core.clutter.covariance import distances_between
from gravstudio.core.clutter.rings import Rings, taper
from gravstudio.core.fields import Array
from gravstudio.core.grid import Grid

# A grid's differences are taken at this many lags at most, and its lines are thinned to about
# this many, which keeps a large grid quick.
_GRID_LAGS = 16
_ENOUGH_LINES = 64

# Pairs grow as the square of the stations, so no more than this many are used.
_MOST_STATIONS = 2000
# Beyond this share of the longest distance, pairs come only from the survey's rim.
_LONGEST_LAG_SHARE = 0.6
# Pairs are binned in this step of ln r, and a bin with fewer than so many is left out.
_LOG_BIN_WIDTH = 0.3
_FEWEST_PAIRS = 5

# While a slider moves, every new realisation has the same rings.
_remembered_rings = lru_cache(maxsize=2)(Rings)


@dataclass(frozen=True)
class Estimate:
    """A statistic at some wavenumbers or lags.

    Attributes
    ----------
    at
        The wavenumbers, in rad/m, or the lags, in m. They ascend.
    values
        The statistic at each, in SI.
    """

    at: Array
    values: Array


def estimate_spectrum(grid: Grid, field: str) -> tuple[Estimate, Array]:
    """Estimate a grid's radial spectral density, under Hann's window.

    Parameters
    ----------
    grid
        It may have gaps.
    field
        Which of its fields to use.

    Returns
    -------
    spectrum : Estimate
        The density in each ring of wavenumber, in the field's unit squared times m².
    areas : Array
        Each ring's area over (2π)², in 1/m². The two multiplied and summed are the variance, as
        weighted by the window.
    """
    window = np.where(np.isnan(grid[field]), 0, taper(grid.shape))
    values = np.where(window > 0, grid[field], 0)
    energy = (window**2).sum()
    mean = (window**2 * values).sum() / energy

    rings = _remembered_rings(grid.shape, grid.spacing)
    power = rings.periodogram(window * (values - mean))
    cell_area = np.prod(grid.spacing)
    spectrum = Estimate(rings.wavenumber, power * cell_area / energy)
    return spectrum, rings.counts / np.prod(grid.extent)


def grid_structure(grid: Grid, field: str) -> Estimate:
    """Estimate a grid's structure function along its rows and columns, out to half of its size.

    Parameters
    ----------
    grid
        It may have gaps.
    field
        Which of its fields to use.

    Returns
    -------
    Estimate
        The mean square difference, in the field's unit squared, at lags in m.
    """
    east_spacing, north_spacing = grid.spacing
    sums: dict[float, float] = defaultdict(float)
    counts: dict[float, int] = defaultdict(int)
    for lines, spacing in ((grid[field], east_spacing), (grid[field].T, north_spacing)):
        for step, squares in _squared_differences(lines):
            known = ~np.isnan(squares)
            sums[step * spacing] += float(squares.sum(where=known))
            counts[step * spacing] += int(known.sum())
    lags = sorted(lag for lag, count in counts.items() if count > 0)
    return Estimate(np.array(lags), np.array([sums[lag] / counts[lag] for lag in lags]))


def _squared_differences(lines: Array) -> Iterator[tuple[int, Array]]:
    """Yield steps that grow geometrically, each with the squared differences along some rows."""
    line_count, length = lines.shape
    thinning = max(line_count // _ENOUGH_LINES, 1)
    lines = np.ascontiguousarray(lines[::thinning])
    steps = np.geomspace(1, max(length // 2, 1), _GRID_LAGS).round().astype(int)
    for step in np.unique(steps):
        yield step, (lines[:, step:] - lines[:, :-step]) ** 2


def point_structure(points: Array, values: Array) -> Estimate:
    """Estimate the structure function of scattered readings, from at most 2,000 of them.

    Parameters
    ----------
    points
        A row of one or two coordinates for each reading, in m.
    values
        The readings, none of them missing.

    Returns
    -------
    Estimate
        The mean square difference in bins of distance, at each bin's mean lag in m. It is empty
        if no bin has enough pairs.
    """
    chosen = np.random.default_rng(0).permutation(len(values))[:_MOST_STATIONS]
    values = values[chosen]
    pairs = np.triu_indices(len(chosen), 1)
    lags = distances_between(points[chosen])[pairs]
    squares = (values[:, None] - values)[pairs] ** 2

    kept = (lags > 0) & (lags <= _LONGEST_LAG_SHARE * lags.max())
    if not kept.any():
        return Estimate(np.empty(0), np.empty(0))
    lags = lags[kept]
    squares = squares[kept]

    bins = (np.log(lags / lags.min()) / _LOG_BIN_WIDTH).astype(int)
    counts = np.bincount(bins)
    full = counts >= _FEWEST_PAIRS
    mean_lags = np.bincount(bins, lags)[full] / counts[full]
    mean_squares = np.bincount(bins, squares)[full] / counts[full]
    return Estimate(mean_lags, mean_squares)
