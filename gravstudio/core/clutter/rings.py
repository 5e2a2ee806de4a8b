"""The parts of a radial periodogram: a taper, and rings of wavenumber to average over."""

import numpy as np
from scipy import fft

from gravstudio.core.fields import Array
from gravstudio.core.fourier import Wavenumbers

# Rings are one grid frequency wide up to this one. Each after it is 12 % further out than the last.
_EVEN_RINGS = 8
_LOG_GROWTH = 0.113


def taper(shape: tuple[int, ...], share: float = 1.0) -> Array:
    """Make a window that falls to the borders as a cosine.

    Parameters
    ----------
    shape
        Rows and columns.
    share
        How much of each side it falls over, both ends together. With 1 it is Hann's window.

    Returns
    -------
    Array
        Weights from 0 to 1, sampled at the centres of the cells.
    """
    rows, columns = shape
    return _taper_along(rows, share)[:, None] * _taper_along(columns, share)


def _taper_along(count: int, share: float) -> Array:
    """Return the window along one axis."""
    from_centre = np.abs(2 * (np.arange(count) + 0.5) / count - 1)  # 1 at the border
    risen = np.minimum((1 - from_centre) / share, 1)
    return np.sin(np.pi / 2 * risen) ** 2


class Rings:
    """Bins of wavenumber: one grid frequency wide at first, then growing by 12 % each.

    Parameters
    ----------
    shape
        The grid's rows and columns.
    spacing
        Between its nodes, east and north, in m.

    Attributes
    ----------
    waves
        The wavenumbers of the grid's transform.
    index
        The ring of each wave in `waves.quadrant`, flattened.
    counts
        How many waves of the whole plane each ring holds.
    wavenumber
        The mean of each ring, in rad/m.
    """

    def __init__(self, shape: tuple[int, ...], spacing: tuple[float, float]) -> None:
        self.waves = Wavenumbers(shape, spacing)
        rows, columns = shape
        east_spacing, north_spacing = spacing
        shorter_side = min(rows * north_spacing, columns * east_spacing)
        cycles = self.waves.quadrant * shorter_side / (2 * np.pi)
        growths = np.log(np.maximum(cycles, _EVEN_RINGS) / _EVEN_RINGS) / _LOG_GROWTH
        ring = np.where(cycles < _EVEN_RINGS, np.rint(cycles), _EVEN_RINGS + np.rint(growths))
        # Numbering them afresh leaves out those that hold no wave.
        _, self.index = np.unique(ring.ravel(), return_inverse=True)

        mirror_images = self.waves.folded(np.ones(self.waves.k.shape)).ravel()
        self.counts = np.bincount(self.index, mirror_images)
        sums_of_k = np.bincount(self.index, mirror_images * self.waves.quadrant.ravel())
        self.wavenumber = sums_of_k / self.counts

    def periodogram(self, tapered: Array, weights: Array | float = 1.0) -> Array:
        """Average the squared size of a grid's transform over each ring.

        Parameters
        ----------
        tapered
            The grid's values, without gaps.
        weights
            What the power of each wave in `waves.quadrant` is multiplied by first.

        Returns
        -------
        Array
            The mean in each ring, in the values' unit squared. The transform is not normalised.
        """
        transform = fft.rfft2(tapered)
        power = self.waves.folded(transform.real**2 + transform.imag**2)
        return np.bincount(self.index, power.ravel() * np.ravel(weights)) / self.counts
