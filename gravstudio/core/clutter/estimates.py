"""Spectra and structure functions estimated from data."""

from dataclasses import dataclass
from functools import lru_cache

import numpy as np
from scipy import fft

from gravstudio.core.clutter.covariance import distances_between
from gravstudio.core.fields import Array
from gravstudio.core.fourier import Wavenumbers
from gravstudio.core.grid import Grid


@dataclass(frozen=True)
class Estimate:
    """A statistic at some wavenumbers or lags."""

    at: Array
    values: Array


def taper(shape: tuple[int, ...], share: float = 1.0) -> Array:
    """A window that falls as a cosine over this share of each side: Hann's, if over all of it."""
    inwards = (1 - np.abs(2 * (np.arange(count) + 0.5) / count - 1) for count in shape)
    north, east = (np.sin(np.pi / 2 * np.minimum(each / share, 1)) ** 2 for each in inwards)
    return north[:, None] * east


class Rings:
    """Bins of wavenumber: one grid frequency wide at first, then growing by 12 % each."""

    def __init__(self, shape: tuple[int, ...], spacing: tuple[float, float]) -> None:
        self.waves = waves = Wavenumbers(shape, spacing)
        steps = waves.quadrant * min(np.multiply(shape, spacing[::-1])) / (2 * np.pi)
        ring = np.where(
            steps < 8, np.rint(steps), 8 + np.rint(np.log(np.maximum(steps, 8) / 8) / 0.113)
        )
        self.index = np.unique(ring.ravel(), return_inverse=True)[1]
        counts = waves.folded(np.ones(waves.k.shape)).ravel()
        self.counts = np.bincount(self.index, counts)
        self.wavenumber = np.bincount(self.index, counts * waves.quadrant.ravel()) / self.counts

    def periodogram(self, tapered: Array, weights: Array | float = 1.0) -> Array:
        """The mean of |transform|² in each ring."""
        spectrum = fft.rfft2(tapered)
        return (
            np.bincount(
                self.index,
                self.waves.folded(spectrum.real**2 + spectrum.imag**2).ravel() * np.ravel(weights),
            )
            / self.counts
        )


@lru_cache(maxsize=2)
def rings_of(shape: tuple[int, ...], spacing: tuple[float, float]) -> Rings:
    return Rings(shape, spacing)


def estimate_spectrum(grid: Grid, field: str) -> tuple[Estimate, Array]:
    """Return the radial spectral density of a grid, and each ring's area over (2π)².

    The two multiplied and summed are the variance, as weighted by the taper.
    """
    values = grid[field]
    window = taper(grid.shape) * ~np.isnan(values)
    values, energy = np.where(window > 0, values, 0), (window**2).sum()
    rings = rings_of(grid.shape, grid.spacing)
    power = rings.periodogram(window * (values - (window**2 * values).sum() / energy))
    return Estimate(
        rings.wavenumber, power * np.prod(grid.spacing) / energy
    ), rings.counts / np.prod(grid.extent)


def grid_structure(grid: Grid, field: str) -> Estimate:
    """Mean square differences along rows and columns, out to half of the grid."""
    totals: dict[float, Array] = {}
    for values, spacing in ((grid[field], grid.spacing[0]), (grid[field].T, grid.spacing[1])):
        values = np.ascontiguousarray(values[:: max(len(values) // 64, 1)])
        for step in np.unique(
            np.geomspace(1, max(values.shape[1] // 2, 1), 16).round().astype(int)
        ):
            squares = (values[:, step:] - values[:, :-step]) ** 2
            known = ~np.isnan(squares)
            totals[step * spacing] = totals.get(step * spacing, 0) + np.array(
                [squares.sum(where=known), known.sum()]
            )
    lags = np.array(sorted(lag for lag, (_, count) in totals.items() if count))
    return Estimate(lags, np.array([totals[lag][0] / totals[lag][1] for lag in lags]))


def point_structure(points: Array, values: Array) -> Estimate:
    """Mean square differences between stations, binned by distance. At most 2,000 are used."""
    chosen = np.random.default_rng(0).permutation(len(values))[:2000]
    pairs = np.triu_indices(len(chosen), 1)
    lags = distances_between(points[chosen])[pairs]
    squares = (values[chosen][:, None] - values[chosen])[pairs] ** 2
    kept = (lags > 0) & (lags <= 0.6 * lags.max())
    if not kept.any():
        return Estimate(np.empty(0), np.empty(0))
    bins = (np.log(lags[kept] / lags[kept].min()) / 0.3).astype(int)
    counts, lag_sums, square_sums = (
        np.bincount(bins, each) for each in (None, lags[kept], squares[kept])
    )
    full = counts >= 5
    return Estimate(lag_sums[full] / counts[full], square_sums[full] / counts[full])
