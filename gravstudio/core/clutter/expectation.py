"""What a periodogram is expected to show, once the taper, the gaps and aliasing are allowed for.

The expectation is linear in the spectrum, so it is worked out once, as a matrix. Aliasing is
summed over the *nine bands*, as `waves` defines them.
"""

from itertools import product

import numpy as np
from scipy import fft, sparse

from gravstudio.core.clutter.model import ClutterModel, Sensor
from gravstudio.core.clutter.periodogram import Periodogram
from gravstudio.core.clutter.spectra import undamped_spectrum
from gravstudio.core.fields import Array
from gravstudio.core.fourier import Wavenumbers
from gravstudio.core.machine import WORKERS
from gravstudio.core.progress import Progress

# A spectrum is tabulated in this step of ln k, out to this many times the edge of the nine bands.
_LOG_STEP = 0.004
_TABLE_END_IN_EDGES = 300
# The smooth part of a spectrum is computed only at every so many entries of the table.
_COARSENING = 20
# The grid's own band and its neighbours on one axis, in whole bands.
_BAND_SHIFTS = (0, -1, 1)


class Expectation:
    """The mean of a periodogram's rings over all realisations, under any model.

    Parameters
    ----------
    periodogram
        How the rings are estimated.
    used
        For each of its rings, whether it is wanted.
    progress
        Is told the fraction done, and may raise `Cancelled`.

    Attributes
    ----------
    k
        The wavenumbers at which a spectrum is tabulated, in rad/m.
    """

    def __init__(self, periodogram: Periodogram, used: Array, progress: Progress) -> None:
        rows, columns = periodogram.window.shape
        spacing = periodogram.rings.waves.spacing
        east_spacing, north_spacing = spacing
        cell_area = east_spacing * north_spacing
        # A transform of twice the size holds every lag between two nodes without wrap-round.
        fine = Wavenumbers((2 * rows, 2 * columns), spacing)
        window_power = np.abs(fft.rfft2(periodogram.window, fine.shape)) ** 2
        window_overlap = fft.irfft2(window_power, fine.shape)
        gain = periodogram.differences.gain(fine)

        band_edges = 3 * np.pi / np.array(spacing)
        self.k = _table_wavenumbers(fine, band_edges)
        aliasing = _aliasing_matrix(fine, self.k)
        beyond_bands = _weights_beyond_bands(self.k, band_edges)

        from_spectrum = []
        from_noise = []
        for done, ring in enumerate(np.flatnonzero(used).tolist()):
            progress(done / used.sum())
            lag_weights = _lag_weights(periodogram, ring) * window_overlap
            # What the ring hears of each wave of the fine transform.
            heard = fft.rfft2(lag_weights, workers=WORKERS).real * gain
            heard = fine.folded(heard).ravel() / window_overlap.size
            heard_of_white = heard.sum()
            from_noise.append(heard_of_white)
            from_spectrum.append(heard @ aliasing / cell_area + heard_of_white * beyond_bands)
        self._from_spectrum = np.array(from_spectrum)
        self._from_noise = np.array(from_noise)

    def of(self, model: ClutterModel, sensor: Sensor) -> Array:
        """Compute the expected power of the clutter and the noise together.

        Parameters
        ----------
        model, sensor
            The ground, and the sensor with its noise.

        Returns
        -------
        Array
            For each ring that is used, the mean of `Periodogram.power`, in the field's SI unit
            squared.
        """
        clutter = np.einsum("ij,j", self._from_spectrum, self._spectrum(model, sensor))
        return clutter + self._from_noise * sensor.noise**2

    def by_wavenumber(self, model: ClutterModel, sensor: Sensor) -> Array:
        """Break the clutter's expected power down by the waves that it comes from.

        Parameters
        ----------
        model, sensor
            The ground and the sensor. The noise is not included.

        Returns
        -------
        Array
            A row for each ring that is used and a column for each of `k`, in the unit of `of`.
        """
        return self._from_spectrum * self._spectrum(model, sensor)

    def _spectrum(self, model: ClutterModel, sensor: Sensor) -> Array:
        """Tabulate a model's spectrum: the smooth part by interpolation, the damping exactly."""
        coarse_k = np.append(self.k[::_COARSENING], 2 * self.k[-1])
        coarse_power = undamped_spectrum(model, sensor, coarse_k)
        log_power = np.interp(np.log(self.k), np.log(coarse_k), np.log(coarse_power))
        return np.exp(log_power - 2 * model.distance(sensor.height) * self.k)


def _table_wavenumbers(fine: Wavenumbers, band_edges: Array) -> Array:
    """Return wavenumbers that are even in ln k, from a transform's lowest above 0."""
    lowest = min(fine.kx[0, 1], fine.ky[1, 0])
    log_range = np.log(_TABLE_END_IN_EDGES * band_edges.max() / lowest)
    return lowest * np.exp(_LOG_STEP * np.arange(log_range / _LOG_STEP))


def _aliasing_matrix(fine: Wavenumbers, table_k: Array) -> sparse.csr_array:
    """Return the matrix that takes a tabulated spectrum to each wave of a transform's quadrant.

    A wave gets the sum over the nine bands that the grid cannot tell apart. Each of those is read
    from the two entries of the table on either side of it.
    """
    east_spacing, north_spacing = fine.spacing
    quadrant_ky = np.abs(fine.ky[: len(fine.ky) // 2 + 1])
    bands = []
    for east, north in product(_BAND_SHIFTS, _BAND_SHIFTS):
        kx = fine.kx + east * 2 * np.pi / east_spacing
        ky = quadrant_ky + north * 2 * np.pi / north_spacing
        bands.append(np.hypot(kx, ky).ravel())

    lowest = table_k[0]
    place = np.log(np.maximum(np.column_stack(bands), lowest) / lowest) / _LOG_STEP
    entry = place.astype(np.int32)
    fraction = np.subtract(place, entry, out=place)
    weights = np.hstack([1 - fraction, fraction])
    entries = np.hstack([entry, entry + 1])
    wave_count, entries_per_wave = entries.shape
    row_starts = entries_per_wave * np.arange(wave_count + 1)
    return sparse.csr_array(
        (weights.ravel(), entries.ravel(), row_starts), shape=(wave_count, len(table_k))
    )


def _weights_beyond_bands(table_k: Array, band_edges: Array) -> Array:
    """Return what takes a tabulated spectrum to the variance of the waves outside the nine bands.

    On the grid, those waves are as good as white noise.
    """
    # Of each quarter of a circle of wavenumbers, these angles lie past the east and north edges.
    angles_outside = np.arccos(np.minimum(band_edges / table_k[:, None], 1))
    share_outside = np.minimum(angles_outside.sum(axis=1) * 2 / np.pi, 1)
    return share_outside * (table_k**2 * _LOG_STEP / (2 * np.pi))


def _lag_weights(periodogram: Periodogram, ring: int) -> Array:
    """Return how much the product of two differences adds to a ring, for every lag between them."""
    rings = periodogram.rings
    in_ring = (rings.index == ring).reshape(periodogram.inverse_gain.shape)
    weights = rings.waves.unfolded(np.where(in_ring, periodogram.inverse_gain, 0))
    one_period = fft.irfft2(weights / rings.counts[ring], periodogram.window.shape, norm="forward")
    return np.tile(one_period, (2, 2))
