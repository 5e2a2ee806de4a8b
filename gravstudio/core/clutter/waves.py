"""The plane waves that stand for the spectrum of clutter on a grid.

The spectrum is shared out smoothly between an FFT and levels of sub-harmonics, each on a lattice
three times finer than the last. A smooth share keeps every level's sum close to its integral.
Waves too short for the grid are kept as well, because a sensor samples them all the same.

The *nine bands* are the square of wavenumbers that the grid resolves, and the eight equal squares
round it, whose waves alias into the first.
"""

from collections.abc import Iterator
from dataclasses import dataclass
from itertools import product

import numpy as np
from scipy import fft

from gravstudio.core.clutter.model import ClutterModel, Sensor
from gravstudio.core.clutter.quadrature import LOG_STEP, wavenumber_nodes, weighted
from gravstudio.core.clutter.spectra import long_wave_power, power_spectrum, undamped_spectrum
from gravstudio.core.fields import Array
from gravstudio.core.machine import require_memory

# The FFT has at least this many more nodes a side than the grid, which keeps opposite borders
# from being neighbours.
_MARGIN = 48
# What a realisation needs for each node of the FFT.
_BYTES_PER_NODE = 60.0

# The levels of sub-harmonics, and how much finer each is than the last. The factor is that of
# Ridley's equation 26; the paper uses two levels.
_LEVELS = 4
_REFINEMENT = 3
# Where a level hands over to the next, in steps of its own lattice, and how abruptly.
_HAND_OVER = 4.0
_HAND_OVER_POWER = 6
# The steps each way that a level of sub-harmonics needs.
_REACH = 17

# The spectrum's table has this step in ln k. It ends past the corner of the nine bands, where
# k times the spacing is 3π√2. The least k stands in for 0, which has no logarithm.
_TABLE_STEP = 0.04
_TABLE_END = 14
_LEAST_K = 1e-300

# Waves are left out once k times the sensor's distance is past this: their power is down by e^-22.
_NEGLIGIBLE = 11

# The longest waves are summed from this far below every scale of the ground and the grid.
_LOWEST_K_TIMES_SCALE = 1e-6
# Eight waves round a ring of radius 1 lie on the lattice that has these kx, and the same ky.
_RING_WAVES = 8
_RING_LATTICE = np.array([-1, -(0.5**0.5), 0, 0.5**0.5, 1])

# The shortest waves lie on rings of this step in ln k, in this many directions, out to this k
# times the sensor's distance.
_SHORT_STEP = 0.05
_SHORT_DIRECTIONS = 64
_SHORT_END = 14


@dataclass(frozen=True)
class Waves:
    """A set of plane waves.

    Attributes
    ----------
    kx, ky
        Their wavenumbers east and north, in rad/m. On a lattice, a row and a column.
    k
        The size of each one's wavenumber, in rad/m.
    variance
        What each adds to the variance of gz at the sensors' height, in (m/s²)².
    """

    kx: Array
    ky: Array
    k: Array
    variance: Array


class SampledSpectrum:
    """The spectrum of gz as three sets of waves: the FFT's, longer ones and shorter ones.

    Parameters
    ----------
    model
        The ground.
    height
        Of the sensors above the ground, in m.
    shape
        The grid's rows and columns.
    spacing
        Between its nodes, both ways, in m.

    Attributes
    ----------
    distance
        From the sensors down to the random ground, in m.
    size
        The nodes along each side of the FFT. It is even.
    step
        Between the FFT's wavenumbers, in rad/m.

    Raises
    ------
    SettingError
        If the sensors touch the random ground.
    LimitError
        If a realisation would need more memory than is free.

    References
    ----------
    Ridley (2019), Mathematical Geosciences, equations 24 to 27.
    """

    def __init__(
        self, model: ClutterModel, height: float, shape: tuple[int, int], spacing: float
    ) -> None:
        self.model = model
        self.shape = shape
        self.spacing = spacing
        self.distance = model.distance(height)
        self.size = 2 * fft.next_fast_len((max(shape) + _MARGIN + 1) // 2, real=True)
        self.step = 2 * np.pi / (self.size * spacing)
        require_memory(
            _BYTES_PER_NODE * self.size**2,
            task="This much clutter",
            remedy="Use fewer nodes a side.",
        )
        self._gravimeter = Sensor(field="gz", height=height)

        finest_step = self.step / _REFINEMENT**_LEVELS
        log_k = np.arange(np.log(finest_step / 2), np.log(_TABLE_END / spacing), _TABLE_STEP)
        self._table_start = log_k[0]
        self._log_power = np.log(undamped_spectrum(model, self._gravimeter, np.exp(log_k)))

    def fft_waves(self) -> Iterator[Waves]:
        """Yield the grid's own band of waves, then the eight bands round it if they hold anything.

        Yields
        ------
        Waves
            In the layout of a real FFT, so each wave stands for itself and for its opposite.
        """
        nyquist = np.pi / self.spacing
        band_width = self.size * self.step
        shifts = [0.0]
        if self.distance * nyquist < _NEGLIGIBLE:
            shifts += [-band_width, band_width]
        for east_shift, north_shift in product(shifts, shifts):
            yield self._band(east_shift, north_shift)

    def sub_harmonics(self) -> Iterator[Waves]:
        """Yield the waves that are too long for the FFT.

        Yields
        ------
        Waves
            Each level's lattice, from the coarsest, and last a few waves for all that are longer.
        """
        for level in range(1, _LEVELS + 1):
            step = self.step / _REFINEMENT**level
            kx = step * np.arange(-_REACH, _REACH + 1)
            ky = kx[:, None]
            k = np.hypot(kx, ky)
            share = _handed_on(k, _REFINEMENT * step) - _handed_on(k, step)
            yield Waves(kx, ky, k, self._power(k) * share * (step / (2 * np.pi)) ** 2)
        yield self._longest(finest_step=step)

    def shortest(self) -> Waves | None:
        """Gather the waves beyond the nine bands. On the grid they are white noise.

        Returns
        -------
        Waves or None
            Indexed [ring, direction]. None if the sensors are too high to feel them.
        """
        edge = 3 * np.pi / self.spacing  # of the nine bands
        if self.distance * edge > _NEGLIGIBLE:
            return None
        first = np.log(edge) + _SHORT_STEP / 2
        last = np.log(_SHORT_END / self.distance)
        k = np.exp(np.arange(first, last, _SHORT_STEP))[:, None]
        direction = (np.arange(_SHORT_DIRECTIONS) + 0.5) * 2 * np.pi / _SHORT_DIRECTIONS
        kx = k * np.cos(direction)
        ky = k * np.sin(direction)

        power = power_spectrum(self.model, self._gravimeter, k)
        variance = power * k**2 * _SHORT_STEP / (2 * np.pi * _SHORT_DIRECTIONS)
        outside = np.maximum(np.abs(kx), np.abs(ky)) > edge
        return Waves(kx, ky, np.broadcast_to(k, kx.shape), np.where(outside, variance, 0))

    def _power(self, k: Array) -> Array:
        """Read the spectrum of gz from the table, by straight lines in ln k and ln power."""
        place = np.maximum((np.log(np.maximum(k, _LEAST_K)) - self._table_start) / _TABLE_STEP, 0)
        entry = place.astype(np.intp)
        # One array is reused throughout, since it is as large as the FFT.
        log_power = np.subtract(place, entry, out=place)
        log_power *= np.diff(self._log_power).take(entry)
        log_power += self._log_power.take(entry)
        log_power -= 2 * self.distance * k
        return np.exp(log_power, out=log_power)

    def _band(self, east_shift: float, north_shift: float) -> Waves:
        """Return the FFT's waves, moved by whole bands so that the grid cannot tell them apart."""
        half = self.size // 2 + 1
        kx = self.step * np.arange(half) + east_shift
        ky = self.step * fft.fftfreq(self.size, 1 / self.size)[:, None] + north_shift
        # With no shift north, the rows of negative ky are a mirror image of the others.
        mirrored = north_shift == 0
        computed_ky = ky[:half] if mirrored else ky

        k = np.sqrt(kx**2 + computed_ky**2)
        # Twice the power times (step / 2π)², for the wave and its opposite.
        variance = self._power(k) * (self.step / np.pi) ** 2 / 2
        if east_shift == 0 and north_shift == 0:
            longest = np.s_[:_REACH, :_REACH]
            variance[longest] *= 1 - _handed_on(k[longest], self.step)
        # The first and the last column hold their own opposites.
        variance[:, [0, -1]] /= 2
        if mirrored:
            k = _with_mirrored_rows(k)
            variance = _with_mirrored_rows(variance)
        return Waves(kx, ky, k, variance)

    def _longest(self, finest_step: float) -> Waves:
        """Stand in for the waves that the finest lattice hands on, by a level and a ring of eight.

        These have the same variance of level, slope and curvature, where those are finite.
        """
        level, slope, curvature = self._long_wave_moments(finest_step)
        radius = np.sqrt(curvature / slope) if slope > 0 else _HAND_OVER * finest_step / 2
        ring_variance = curvature / radius**4

        kx = radius * _RING_LATTICE
        ky = kx[:, None]
        k = np.hypot(kx, ky)
        variance = np.where(np.isclose(k / radius, 1), ring_variance / _RING_WAVES, 0)
        variance[k == 0] = max(level - ring_variance, 0)
        return Waves(kx, ky, k, variance)

    def _long_wave_moments(self, finest_step: float) -> tuple[float, float, float]:
        """Sum the variance that is handed on, times 1, k² and k⁴. A divergent sum counts as 0."""
        model = self.model
        scales = [1 / finest_step, model.outer_scale, model.thickness, self.distance]
        longest = max(scale for scale in scales if scale is not None)
        k = wavenumber_nodes(_LOWEST_K_TIMES_SCALE / longest, 2 * _HAND_OVER * finest_step)
        handed_on = power_spectrum(model, self._gravimeter, k) * _handed_on(k, finest_step)
        variances = weighted(handed_on, k)

        def moment(order: int) -> float:
            power = long_wave_power(model, "gz") + 2 + order
            if power <= 0:
                return 0.0
            terms = variances * k**order
            below_first_node = terms[0] / np.expm1(power * LOG_STEP)  # a geometric series
            return terms.sum() + below_first_node

        return moment(0), moment(2), moment(4)


def _handed_on(k: Array, step: float) -> Array:
    """Return the share of the spectrum that a lattice of this step leaves to finer ones."""
    return np.exp(-((k / (_HAND_OVER * step)) ** _HAND_OVER_POWER))


def _with_mirrored_rows(half: Array) -> Array:
    """Extend the rows from ky = 0 to the Nyquist wavenumber to all those of an even FFT."""
    return np.concatenate([half, half[-2:0:-1]])
