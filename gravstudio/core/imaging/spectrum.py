"""Depth and width from the spectrum of gz: equations 7 and 8 of He et al. (2024)."""

from dataclasses import dataclass
from typing import Self

import numpy as np
from scipy import fft

from gravstudio.core.errors import SettingError
from gravstudio.core.fields import Array
from gravstudio.core.fourier import Frame

_FEWEST_RINGS = 4  # a tiny grid gets narrower rings, to have this many up to Nyquist
_LEAST_POWER = 1e-200  # so that a grid of zeros has a logarithm
_FEWEST_FITTED = 3  # points: two for the line, and one for its error

# The knee, where the signal gives way to noise
_FEWEST_FOR_KNEE = 8  # rings; a shorter spectrum is all taken as signal
_EARLIEST_KNEE = 5  # rings
_TAIL = 3  # rings, whose mean is the level at which the spectrum ends
_LEAST_SAG = 0.1  # of the range of the log power; with less there is no knee

# The parts of the signal that tell the sources' depths
_LATER_PART_DIVISOR = 3  # the later part begins a third of the way through the signal's rings
_STEEP_PART_DIVISOR = 4  # the steep part ends a quarter of the way through
_TOP_OVER_LATER_DEPTH = 1 / 2
_LEAST_BOTTOM_OVER_TOP = 4

# The first zero along an axis
_INTERPOLATION = 32  # times as many wavenumbers as the transform has
_MOST_DIPS = 20  # that are looked at, after the peak
_FAINTEST_LOBE = 1e-3  # of the peak; past a fainter lobe there is only noise
_DEEP_DIP = 0.2  # of the lobe that follows it


@dataclass(frozen=True)
class DepthFit:
    """A straight line through a band of the log power spectrum.

    Attributes
    ----------
    band
        The least and the greatest wavenumber, in rad/m.
    intercept
        The natural logarithm of the line's power at k = 0, with that power in (m/s²)² m².
    slope
        Of that logarithm against k, in metres.
    depth
        Of the sources below the ground, in metres.
    error
        The depth's standard error, in metres.
    """

    band: tuple[float, float]
    intercept: float
    slope: float
    depth: float
    error: float


@dataclass(frozen=True)
class RadialSpectrum:
    """The power of gz averaged over rings one grid frequency wide, up to Nyquist.

    Attributes
    ----------
    wavenumber
        The mean of each ring, in rad/m.
    power
        The spectral density in each ring, in (m/s²)² m².
    height
        Of the sensors above the ground, in metres.
    """

    wavenumber: Array
    power: Array
    height: float

    @classmethod
    def of(cls, frame: Frame, values: Array) -> Self:
        """Average a spectrum's power over rings.

        Parameters
        ----------
        frame
            The frame that the spectrum was taken in.
        values
            The spectrum of gz.

        Returns
        -------
        RadialSpectrum
            Without the ring at k = 0, or any that holds no wave.
        """
        nyquist = np.pi / max(frame.spacing)
        ring_width = min(2 * np.pi / max(frame.grid.extent), nyquist / _FEWEST_RINGS)
        last_ring = int(nyquist / ring_width)
        k = frame.quadrant.ravel()
        ring = np.rint(k / ring_width).astype(int)

        def sum_by_ring(terms: Array) -> Array:
            return np.bincount(ring, terms)[1 : last_ring + 1]

        # Each wavenumber of the quadrant stands for up to four waves of the whole plane.
        waves = frame.folded(np.ones(values.shape)).ravel()
        counts = sum_by_ring(waves)
        k_sums = sum_by_ring(waves * k)
        power_sums = sum_by_ring(frame.folded(values.real**2 + values.imag**2).ravel())
        filled = counts > 0
        to_density = np.prod(frame.spacing) / np.prod(frame.grid.shape)
        power = to_density * power_sums[filled] / counts[filled]
        return cls(
            wavenumber=k_sums[filled] / counts[filled],
            power=np.maximum(power, _LEAST_POWER),
            height=frame.grid.height,
        )

    def fit(self, low: float, high: float) -> DepthFit:
        """Find the depth that the slope gives: ln(power) = c - 2 h k, for sources h further down.

        Parameters
        ----------
        low, high
            The ends of the band to fit, in rad/m. Both belong to it.

        Returns
        -------
        DepthFit
            The least-squares line, and its depth below the ground.

        Raises
        ------
        SettingError
            If the band holds fewer than three points.

        References
        ----------
        He et al. (2024), equation 8.
        """
        inside = (self.wavenumber >= low) & (self.wavenumber <= high)
        if inside.sum() < _FEWEST_FITTED:
            raise SettingError("The band holds fewer than three points of the spectrum.")
        k = self.wavenumber[inside]
        log_power = np.log(self.power[inside])
        centred_k = k - k.mean()
        spread = (centred_k**2).sum()
        slope = (centred_k * log_power).sum() / spread
        intercept = log_power.mean() - slope * k.mean()
        variance = ((log_power - intercept - slope * k) ** 2).sum() / (len(k) - 2)
        slope_error = np.sqrt(variance / spread)
        return DepthFit(
            band=(low, high),
            intercept=intercept,
            slope=slope,
            depth=-slope / 2 - self.height,
            error=slope_error / 2,
        )

    def signal_end(self) -> int:
        """Count the rings before the spectrum flattens into noise or edge effects.

        That is at the knee, where the log power lies furthest below its chord.

        Returns
        -------
        int
            The number of rings up to the knee, or of all rings if there is no flat tail.
        """
        count = len(self.power)
        if count < _FEWEST_FOR_KNEE:
            return count
        log_power = np.log(self.power)
        chord = np.linspace(log_power[0], log_power[-_TAIL:].mean(), count)
        sag = chord - log_power
        if sag.max() > _LEAST_SAG * np.ptp(log_power):
            return max(int(np.argmax(sag)) + 1, _EARLIEST_KNEE)
        return count

    def default_band(self) -> tuple[float, float]:
        """Choose the later part of the signal, where the slope belongs to the sources' tops.

        Returns
        -------
        low, high : float
            In rad/m.
        """
        end = self.signal_end()
        start = max(min(end // _LATER_PART_DIVISOR, end - _FEWEST_FITTED), 0)
        return float(self.wavenumber[start]), float(self.wavenumber[end - 1])

    def source_depths(self) -> tuple[float, float]:
        """Estimate the depths of the sources' top and bottom, for the default window.

        The steep start of the spectrum is ruled by the bulk of the mass, and the later part by
        its top. Since width steepens both, the top is put at half of the later slope's depth.

        Returns
        -------
        top, bottom : float
            Below the ground, in metres. Both are 0 if the spectrum is too short to fit.
        """
        count = len(self.wavenumber)
        if count < _FEWEST_FITTED:
            return 0.0, 0.0
        later_depth = self.fit(*self.default_band()).depth
        top = _TOP_OVER_LATER_DEPTH * max(later_depth, 0.0)
        last_steep_ring = min(
            max(self.signal_end() // _STEEP_PART_DIVISOR, _FEWEST_FITTED), count - 1
        )
        bulk_depth = self.fit(0, self.wavenumber[last_steep_ring]).depth
        return top, max(bulk_depth, _LEAST_BOTTOM_OVER_TOP * top)


@dataclass(frozen=True)
class AxisSpectrum:
    """The amplitude of the spectrum along one wavenumber axis.

    Attributes
    ----------
    wavenumber
        In rad/m.
    amplitude
        Relative to its peak.
    first_zero
        The wavenumber of the first clear zero, in rad/m, if there is one.
    """

    wavenumber: Array
    amplitude: Array
    first_zero: float | None

    @property
    def half_width(self) -> float | None:
        """Of the block whose spectrum would have this zero, in metres: equation 7."""
        return np.pi / self.first_zero if self.first_zero else None

    @classmethod
    def of(cls, frame: Frame, values: Array, axis: str) -> Self:
        """Cut a spectrum along an axis.

        Parameters
        ----------
        frame
            The frame that the spectrum was taken in.
        values
            The spectrum of gz.
        axis
            "east" for the line ky = 0, or "north" for kx = 0.

        Returns
        -------
        AxisSpectrum
            From k = 0 to Nyquist.
        """
        rows, columns = frame.shape
        east_spacing, north_spacing = frame.spacing
        if axis == "east":
            profile = fft.irfft(values[0], columns)
            spacing = east_spacing
        else:
            profile = fft.irfft(values[: rows // 2 + 1, 0], rows)
            spacing = north_spacing
        # Zeros appended in space interpolate the spectrum, to place its zero finely.
        fine_count = _INTERPOLATION * len(profile)
        amplitude = np.abs(fft.rfft(profile, fine_count))
        amplitude /= amplitude.max() or 1
        wavenumber = 2 * np.pi * fft.rfftfreq(fine_count, spacing)
        return cls(wavenumber, amplitude, _first_zero(wavenumber, amplitude))


def _first_zero(wavenumber: Array, amplitude: Array) -> float | None:
    """Return the first dip after the peak that is deep against the lobe which follows it."""
    inner = amplitude[1:-1]
    is_dip = (inner < amplitude[:-2]) & (inner <= amplitude[2:])
    dips = 1 + np.flatnonzero(is_dip)
    after_peak = dips[dips > np.argmax(amplitude)]
    for dip in after_peak[:_MOST_DIPS]:
        # A block's zeros are evenly spaced, so its next lobe ends at twice the wavenumber.
        lobe = amplitude[dip : 2 * dip].max()
        if lobe < _FAINTEST_LOBE:
            break
        if amplitude[dip] < _DEEP_DIP * lobe:
            return float(wavenumber[dip])
    return None
