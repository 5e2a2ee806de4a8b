"""The covariance of clutter between stations, for data whose level and trend are unknown.

Once a plane is removed, the longest waves no longer matter. So this exists even where the
variance and the structure function diverge, as they do for gz over most power laws.
"""

import numpy as np

from gravstudio.core.clutter.model import ClutterModel, Sensor
from gravstudio.core.clutter.quadrature import (
    HIGHEST_K_TIMES_DISTANCE,
    faded_bessel,
    wavenumber_nodes,
    weighted,
    with_lower_terms,
)
from gravstudio.core.clutter.spectra import long_wave_power, power_spectrum
from gravstudio.core.fields import Array

# The covariance is read from a table of this step in ln r. The table reaches so many steps past
# the shortest and the longest distance that every cubic has its four entries.
_LAG_STEP = 0.03
_STEPS_BEFORE = 1.5
_STEPS_AFTER = 3
# Stations that are closer than this share of the longest distance are at one place.
_SAME_PLACE = 1e-7

# Sums begin where k times the survey's size is this, at waves far longer than the survey.
_LOWEST_K_TIMES_SIZE = 1e-4
# At long waves the kernel follows k⁴, and the sum's weights k².
_KERNEL_AND_WEIGHT_POWER = 6
# If the terms follow a lower power of k than this, the series of longer waves is not summed: it
# diverges, or nearly so.
_LEAST_SUMMED_POWER = 0.05
# Below this k r the kernel would cancel, and its series is used.
_SERIES_BELOW = 0.2

# A direction in which stations spread less than this share holds no trend: they are on a line.
_RANK_TOLERANCE = 1e-9


class Covariance:
    """The covariance at one set of distances, under any model.

    It is right only up to terms in 1 and r², which `contrasts` do not see.

    Parameters
    ----------
    distances
        Between stations, in m, in any shape.
    nearest
        The least distance from a sensor to random ground that will be asked for, in m.

    Attributes
    ----------
    shape
        That of the distances, and so of every covariance.
    k
        The wavenumbers at which a spectrum is needed, in rad/m.
    """

    def __init__(self, distances: Array, nearest: float) -> None:
        self.shape = distances.shape
        longest = float(distances.max())
        if longest == 0:
            longest = nearest
        self.k = wavenumber_nodes(
            _LOWEST_K_TIMES_SIZE / max(longest, nearest), HIGHEST_K_TIMES_DISTANCE / nearest
        )

        self._apart = distances.ravel() > _SAME_PLACE * longest
        log_distances = np.log(distances.ravel()[self._apart])
        first = log_distances.min(initial=np.log(longest)) - _STEPS_BEFORE * _LAG_STEP
        last = np.log(longest) + _STEPS_AFTER * _LAG_STEP
        table_lags = np.exp(np.arange(first, last, _LAG_STEP))
        self._kernel = weighted(_trendless_kernel(table_lags, self.k, longest), self.k)

        place_in_table = (log_distances - first) / _LAG_STEP
        self._entry = place_in_table.astype(np.int32)
        self._fraction = place_in_table - self._entry

    def of(self, model: ClutterModel, sensor: Sensor) -> Array:
        """Compute the covariance under a model.

        Parameters
        ----------
        model
            The ground.
        sensor
            The field, the height and any baseline. Its noise is not included.

        Returns
        -------
        Array
            At each distance, in the field's SI unit squared. It is 0 at distance 0.
        """
        return self.of_spectrum(self.spectrum(model, sensor))

    def spectrum(self, model: ClutterModel, sensor: Sensor) -> Array:
        """Sample a model's spectrum for `of_spectrum`.

        Parameters
        ----------
        model, sensor
            As in `of`.

        Returns
        -------
        Array
            The spectral density at `k`, in SI. The first value stands for all longer waves too.
        """
        spectrum = power_spectrum(model, sensor, self.k)
        power = long_wave_power(model, sensor.field) + _KERNEL_AND_WEIGHT_POWER
        if power > _LEAST_SUMMED_POWER:
            spectrum[0] = with_lower_terms(spectrum[0], power)
        return spectrum

    def of_spectrum(self, spectrum: Array) -> Array:
        """Compute the covariance under any spectrum.

        Parameters
        ----------
        spectrum
            The spectral density at the wavenumbers `k`, in the field's unit squared times m².

        Returns
        -------
        Array
            At each distance, in the field's unit squared.
        """
        table = np.einsum("ij,j", self._kernel, spectrum)
        covariance = np.zeros(self._apart.shape)
        covariance[self._apart] = _cubic_interpolation(table, self._entry, self._fraction)
        return covariance.reshape(self.shape)


def _trendless_kernel(lags: Array, k: Array, size: float) -> Array:
    """Return J0(kr) - 1 + (kr/2)² exp(-(k size)²), with a row for each lag.

    That is J0 less its term in 1 and, for waves longer than the survey's size, its term in r².
    """
    x = lags[:, None] * k
    quarter_square = x**2 / 4
    scaled_k_squared = (k * size) ** 2
    direct = faded_bessel(x) - 1 + quarter_square * np.exp(-scaled_k_squared)

    small = np.minimum(quarter_square, 1)
    higher_terms = small**2 / 4 * (1 - small / 9 * (1 - small / 16 * (1 - small / 25)))
    series = higher_terms + quarter_square * np.expm1(-scaled_k_squared)
    return np.where(x < _SERIES_BELOW, series, direct)


def _cubic_interpolation(table: Array, entry: Array, fraction: Array) -> Array:
    """Read a table a fraction of a step past some entries, by the cubic through four of them."""
    before = np.roll(table, 1)
    after = np.roll(table, -1)
    two_after = np.roll(table, -2)
    cubic = (two_after - before) / 6 + (table - after) / 2
    quadratic = (before + after) / 2 - table
    linear = after - before / 3 - table / 2 - two_after / 6

    # Horner's rule, in place.
    values = cubic.take(entry)
    for coefficient in (quadratic, linear, table):
        values *= fraction
        values += coefficient.take(entry)
    return values


def distances_between(points: Array) -> Array:
    """Measure the distance from every point to every other.

    Parameters
    ----------
    points
        A row of coordinates for each point, in m.

    Returns
    -------
    Array
        A square matrix, in m.
    """
    return np.sqrt(((points[:, None] - points[None]) ** 2).sum(axis=-1))


def contrasts(points: Array) -> Array:
    """Find the combinations of readings that no plane, or along a line no trend, contributes to.

    Parameters
    ----------
    points
        A row of one or two coordinates for each reading, in m.

    Returns
    -------
    Array
        Orthonormal columns, with a row for each reading, that span all such combinations.
    """
    centred = points - points.mean(axis=0)
    reach = np.abs(centred).max()
    if reach > 0:
        centred = centred / reach
    planes = np.column_stack([np.ones(len(points)), centred])
    basis, singular_values, _ = np.linalg.svd(planes)
    rank = np.count_nonzero(singular_values > _RANK_TOLERANCE * singular_values[0])
    return basis[:, rank:]
