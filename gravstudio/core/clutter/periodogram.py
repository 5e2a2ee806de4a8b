"""The periodogram of a grid's differences, which flatten a steep spectrum and remove any plane."""

import logging
from dataclasses import dataclass
from itertools import product

import numpy as np
from scipy import fft

from gravstudio.core.clutter.rings import Rings, taper
from gravstudio.core.errors import DataError
from gravstudio.core.fields import Array
from gravstudio.core.fourier import Wavenumbers
from gravstudio.core.progress import Progress

_log = logging.getLogger(__name__)

FIRST_USEFUL_RING = 2
"""The rings before this one hold the mean, and what the taper spreads it to."""

ROUNDING_LEVEL = 1e-10
"""Power this far under the peak is the file's rounding, not the ground."""

# Keeps the logarithm of a grid without any power finite.
_LEAST_POWER = 1e-300
# A spectrum needs this many differences that touch no gap.
_FEWEST_DIFFERENCES = 50

# Each pass of a boost trims the border and widens every gap, so boosts are tried only on whole
# grids of this many nodes a side. A pass must also flatten the spectrum by this many decades.
_SMALLEST_BOOSTED_GRID = 64
_DECADES_PER_PASS = 0.3
_PASSES = (1, 2, 3, 4)
_BOOSTS = (0.5, 2)

# A spectrum that spans this many decades is tapered over the whole grid, and a flatter one over
# less in proportion, down to the least share.
_DECADES_FOR_FULL_TAPER = 8
_LEAST_TAPER = 0.15


@dataclass(frozen=True)
class Slopes:
    """First differences, east and north. They suit a spectrum that falls gently."""

    def apply(self, values: Array) -> list[Array]:
        """Take the differences.

        Parameters
        ----------
        values
            Indexed [row, column].

        Returns
        -------
        list of Array
            The differences east and north, each one row and one column smaller.
        """
        return [np.diff(values[1:], axis=1), np.diff(values[:, 1:], axis=0)]

    def gain(self, waves: Wavenumbers) -> Array:
        """Compute what the differences multiply power by, both together.

        Parameters
        ----------
        waves
            Those of a transform with the grid's spacing.

        Returns
        -------
        Array
            A ratio for each wave.
        """
        return _laplacian_factor(waves)


@dataclass(frozen=True)
class Curvature:
    """The Laplacian L, followed by passes that lift the short waves which the height has damped.

    Attributes
    ----------
    passes
        How often 1 + `boost` L is applied.
    boost
        How much each pass lifts.
    """

    passes: int = 0
    boost: float = 0.0

    def apply(self, values: Array) -> list[Array]:
        """Take the differences.

        Parameters
        ----------
        values
            Indexed [row, column].

        Returns
        -------
        list of Array
            One array, which has lost a node all round for the Laplacian and for each pass.
        """
        values = _laplacian(values)
        for _ in range(self.passes):
            values = values[1:-1, 1:-1] + self.boost * _laplacian(values)
        return [values]

    def gain(self, waves: Wavenumbers) -> Array:
        """Compute what the differences multiply power by.

        Parameters
        ----------
        waves
            Those of a transform with the grid's spacing.

        Returns
        -------
        Array
            A ratio for each wave.
        """
        laplacian = _laplacian_factor(waves)
        return laplacian**2 * (1 + self.boost * laplacian) ** (2 * self.passes)


Differences = Slopes | Curvature
"""A way to flatten a spectrum."""


def _laplacian(values: Array) -> Array:
    """Return four times each inner node, less its four neighbours."""
    return -np.diff(values[1:-1], 2, axis=1) - np.diff(values[:, 1:-1], 2, axis=0)


def _laplacian_factor(waves: Wavenumbers) -> Array:
    """Return what `_laplacian` multiplies each wave by."""
    east_spacing, north_spacing = waves.spacing
    east = 4 * np.sin(waves.kx * east_spacing / 2) ** 2
    north = 4 * np.sin(waves.ky * north_spacing / 2) ** 2
    return east + north


class Periodogram:
    """One way to estimate the power in rings, for any grid with the same shape and gaps.

    Parameters
    ----------
    values
        A grid's values, with NaN in its gaps.
    spacing
        Between its nodes, east and north, in m.
    differences
        What flattens its spectrum.
    taper_share
        How much of each side is tapered, from 0 to 1.

    Attributes
    ----------
    window
        The taper, with 0 wherever a difference touches a gap. It is cropped to a fast transform.
    rings
        The bins of that transform.
    inverse_gain
        What undoes the differences, for each wave in `rings.waves.quadrant`.

    Raises
    ------
    DataError
        If the gaps leave too few differences.
    """

    def __init__(
        self,
        values: Array,
        spacing: tuple[float, float],
        differences: Differences,
        taper_share: float = 1.0,
    ) -> None:
        known = ~np.isnan(np.sum(differences.apply(values), axis=0))
        rows, columns = known.shape
        rows = fft.prev_fast_len(rows)
        columns = fft.prev_fast_len(columns)
        known = known[:rows, :columns]
        if known.sum() < _FEWEST_DIFFERENCES:
            raise DataError("The grid has too few neighbouring values to show a spectrum.")

        self.differences = differences
        self.window = np.where(known, taper(known.shape, taper_share), 0)
        self.rings = Rings(known.shape, spacing)
        gain = differences.gain(self.rings.waves)[: rows // 2 + 1]
        self.inverse_gain = 1 / np.where(gain > 0, gain, np.inf)

    def power(self, values: Array) -> Array:
        """Estimate a grid's own power.

        Undoing the differences wave by wave lets every direction in a ring count alike.

        Parameters
        ----------
        values
            Indexed [row, column]. Those in the gaps are not used.

        Returns
        -------
        Array
            The mean squared size of the transform in each ring, in the values' unit squared.
        """
        return self._ring_means(values, self.inverse_gain)

    def flattened_power(self, values: Array) -> Array:
        """Estimate the power of a grid's differences.

        Parameters
        ----------
        values
            As in `power`.

        Returns
        -------
        Array
            As from `power`, but with the differences not undone.
        """
        return self._ring_means(values, 1.0)

    def _ring_means(self, values: Array, weights: Array | float) -> Array:
        """Sum the weighted periodograms of the differences, each levelled and tapered."""
        window = self.window
        rows, columns = window.shape
        total = np.zeros(len(self.rings.counts))
        for difference in self.differences.apply(values):
            known = np.where(window > 0, difference[:rows, :columns], 0)
            mean = (window * known).sum() / window.sum()
            total += self.rings.periodogram(window * (known - mean), weights)
        return total


def flattest_periodogram(
    values: Array, spacing: tuple[float, float], progress: Progress
) -> Periodogram:
    """Choose the differences and the taper that suit a grid.

    The flatter the spectrum, the less it leaks, and the less of the grid need be tapered.

    Parameters
    ----------
    values
        A grid's values, with NaN in its gaps.
    spacing
        Between its nodes, east and north, in m.
    progress
        Is given the chance to raise `Cancelled`.

    Returns
    -------
    Periodogram
        The one whose differences leave the power spanning the fewest decades.

    Raises
    ------
    DataError
        If the gaps leave too few differences.
    """
    choices: list[Differences] = [Slopes(), Curvature()]
    if min(values.shape) >= _SMALLEST_BOOSTED_GRID and not np.isnan(values).any():
        choices += [Curvature(passes, boost) for passes, boost in product(_PASSES, _BOOSTS)]

    decades = {}
    for differences in choices:
        progress(0)
        power = Periodogram(values, spacing, differences).flattened_power(values)
        decades[differences] = _decades_spanned(power[FIRST_USEFUL_RING:])
    best = min(choices, key=lambda each: decades[each] + _handicap(each))

    taper_share = float(np.clip(decades[best] / _DECADES_FOR_FULL_TAPER, _LEAST_TAPER, 1))
    _log.debug("%s leaves %.1f decades; tapering %.2f of a side", best, decades[best], taper_share)
    return Periodogram(values, spacing, best, taper_share)


def _decades_spanned(power: Array) -> float:
    """Return the powers of ten from the weakest ring, or the rounding, to the strongest."""
    floor = ROUNDING_LEVEL * power.max() + _LEAST_POWER
    return np.ptp(np.log10(np.maximum(power, floor)))


def _handicap(differences: Differences) -> float:
    """Return the decades by which these differences must beat the plain ones."""
    if isinstance(differences, Curvature):
        return _DECADES_PER_PASS * differences.passes
    return 0.0
