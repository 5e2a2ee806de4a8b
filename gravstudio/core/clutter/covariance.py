"""The covariance of clutter between stations, for data whose level and trend are unknown.

Once a plane is removed, the longest waves no longer matter. So this exists even where the
variance and the structure function diverge, as they do for gz over most power laws.
"""

import numpy as np

from gravstudio.core.clutter.model import ClutterModel, Sensor
from gravstudio.core.clutter.spectra import long_wave_power, power_spectrum
from gravstudio.core.clutter.statistics import STEP, bessel, nodes
from gravstudio.core.fields import Array

_LAG_STEP = 0.03  # of the table, in ln r


class Covariance:
    """For one set of distances, under any model. It is right only up to terms in 1 and r²."""

    def __init__(self, distances: Array, nearest: float) -> None:
        """`nearest` is the least distance from a sensor to random ground that will be asked for."""
        self.shape = distances.shape
        longest = float(distances.max()) or nearest
        self._apart = distances.ravel() > 1e-7 * longest
        apart = np.log(distances.ravel()[self._apart])
        first = apart.min(initial=np.log(longest)) - 1.5 * _LAG_STEP
        lags = np.exp(np.arange(first, np.log(longest) + 3 * _LAG_STEP, _LAG_STEP))
        self.k = nodes(1e-4 / max(longest, nearest), 20 / nearest)

        x = lags[:, None] * self.k
        y, long_waves = x**2 / 4, (self.k * longest) ** 2
        small = np.minimum(y, 1)
        series = small**2 / 4 * (
            1 - small / 9 * (1 - small / 16 * (1 - small / 25))
        ) + y * np.expm1(-long_waves)
        kernel = np.where(x < 0.2, series, bessel(x) - 1 + y * np.exp(-long_waves))
        self._kernel = kernel * self.k**2 * STEP / (2 * np.pi)

        place = (apart - first) / _LAG_STEP
        self._index = place.astype(np.int32)
        self._share = place - self._index

    def of_spectrum(self, spectrum: Array) -> Array:
        """For a spectral density given at the wavenumbers `k`."""
        table = np.einsum("ij,j", self._kernel, spectrum)
        a, b, c, d = (np.roll(table, shift) for shift in (1, 0, -1, -2))
        # The cubic through four entries, by Horner's rule.
        terms = ((d - a) / 6 + (b - c) / 2, (a + c) / 2 - b, c - a / 3 - b / 2 - d / 6, b)
        values = terms[0].take(self._index)
        for term in terms[1:]:
            values *= self._share
            values += term.take(self._index)
        out = np.zeros(self._apart.shape)
        out[self._apart] = values
        return out.reshape(self.shape)

    def spectrum(self, model: ClutterModel, sensor: Sensor) -> Array:
        spectrum = power_spectrum(model, sensor, self.k)
        if (power := long_wave_power(model, sensor.field) + 6) > 0.05:
            spectrum[0] /= -np.expm1(-power * STEP)  # the longer waves, as a geometric series
        return spectrum

    def of(self, model: ClutterModel, sensor: Sensor) -> Array:
        return self.of_spectrum(self.spectrum(model, sensor))


def distances_between(points: Array) -> Array:
    """Of each row of coordinates from each."""
    return np.sqrt(((points[:, None] - points[None]) ** 2).sum(axis=-1))


def contrasts(points: Array) -> Array:
    """Orthonormal columns that span the readings at `points` which no plane explains."""
    centred = points - points.mean(axis=0)
    design = np.column_stack([np.ones(len(points)), centred / (np.abs(centred).max() or 1)])
    basis, sizes, _ = np.linalg.svd(design)
    return basis[:, (sizes > 1e-9 * sizes[0]).sum() :]
