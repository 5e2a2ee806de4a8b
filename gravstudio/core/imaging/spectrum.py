"""Depth and width from the spectrum of gz: equations 7 and 8 of He et al. (2024)."""

from dataclasses import dataclass

import numpy as np
from scipy import fft

from gravstudio.core.errors import GravstudioError
from gravstudio.core.fields import Array
from gravstudio.core.fourier import Frame


@dataclass(frozen=True)
class DepthFit:
    """A straight line through a band of the log power spectrum."""

    band: tuple[float, float]
    intercept: float
    slope: float
    depth: float
    """Below the ground, in metres."""
    error: float
    """The depth's standard error."""


@dataclass(frozen=True)
class RadialSpectrum:
    """The power of gz averaged over rings one grid frequency wide, up to Nyquist."""

    wavenumber: Array
    power: Array
    """Spectral density, in (m/s²)² m²."""
    height: float

    @classmethod
    def of(cls, frame: Frame, values: Array) -> "RadialSpectrum":
        nyquist = np.pi / max(frame.spacing)
        step = min(2 * np.pi / max(frame.grid.extent), nyquist / 4)
        k = frame.quadrant.ravel()
        ring = np.rint(k / step).astype(int)
        kept = slice(1, int(nyquist / step) + 1)
        counts = frame.folded(np.ones(values.shape)).ravel()
        power = frame.folded(values.real**2 + values.imag**2).ravel()
        count, k_sum, power_sum = (np.bincount(ring, w)[kept] for w in (counts, counts * k, power))
        filled = count > 0
        scale = np.prod(frame.spacing) / np.prod(frame.grid.shape)
        power = np.maximum(scale * power_sum[filled] / count[filled], 1e-200)
        return cls(k_sum[filled] / count[filled], power, frame.grid.height)

    def fit(self, low: float, high: float) -> DepthFit:
        """Return the depth that the slope between two wavenumbers gives: ln E = c - 2 h k."""
        inside = (self.wavenumber >= low) & (self.wavenumber <= high)
        if inside.sum() < 3:
            raise GravstudioError("The band holds fewer than three points of the spectrum.")
        k, log_power = self.wavenumber[inside], np.log(self.power[inside])
        spread = ((k - k.mean()) ** 2).sum()
        slope = ((k - k.mean()) * log_power).sum() / spread
        intercept = log_power.mean() - slope * k.mean()
        scatter = ((log_power - intercept - slope * k) ** 2).sum() / (len(k) - 2)
        error = np.sqrt(scatter / spread) / 2
        return DepthFit((low, high), intercept, slope, -slope / 2 - self.height, error)

    def signal_end(self) -> int:
        """The number of rings before the spectrum flattens into noise or edge effects.

        That is at the knee, where the log power lies furthest below its chord. A spectrum with
        no flat tail is signal to its end.
        """
        log_power, count = np.log(self.power), len(self.power)
        if count < 8:
            return count
        sag = np.linspace(log_power[0], log_power[-3:].mean(), count) - log_power
        knee = int(np.clip(np.argmax(sag) + 1, 5, count))
        return knee if sag.max() > 0.1 * np.ptp(log_power) else count

    def default_band(self) -> tuple[float, float]:
        """The later part of the signal, where the slope belongs to the sources' tops."""
        end = self.signal_end()
        return float(self.wavenumber[max(min(end // 3, end - 3), 0)]), float(
            self.wavenumber[end - 1]
        )

    def source_depths(self) -> tuple[float, float]:
        """Estimate the depths of the sources' top and bottom, for the default window.

        The steep start of the spectrum is ruled by the bulk of the mass, and the later part by
        its top. Since width steepens both, the top is put at half of the later slope's depth.
        """
        if len(self.wavenumber) < 3:
            return 0.0, 0.0
        top = max(self.fit(*self.default_band()).depth, 0.0) / 2
        last = max(self.signal_end() // 4, 3)
        deep = self.fit(0, self.wavenumber[min(last, len(self.wavenumber) - 1)]).depth
        return top, max(deep, 4 * top)


@dataclass(frozen=True)
class AxisSpectrum:
    """The amplitude of the spectrum along one wavenumber axis."""

    wavenumber: Array
    amplitude: Array
    """Relative to its peak."""
    first_zero: float | None

    @property
    def half_width(self) -> float | None:
        """Of the block whose spectrum would have this zero, in metres."""
        return np.pi / self.first_zero if self.first_zero else None

    @classmethod
    def of(cls, frame: Frame, values: Array, axis: str) -> "AxisSpectrum":
        """`axis` is "east" for the line ky = 0, or "north" for kx = 0."""
        count, spacing = frame.shape[axis == "east"], frame.spacing[axis == "north"]
        line = values[0] if axis == "east" else values[: count // 2 + 1, 0]
        # Zeros appended in space interpolate the spectrum, to place its zero finely.
        fine = 32 * count
        amplitude = np.abs(fft.rfft(fft.irfft(line, count), fine))
        amplitude /= amplitude.max() or 1
        wavenumber = 2 * np.pi * fft.rfftfreq(fine, spacing)
        return cls(wavenumber, amplitude, _first_zero(wavenumber, amplitude))


def _first_zero(wavenumber: Array, amplitude: Array) -> float | None:
    """The first dip after the peak that is deep against the lobe which follows it."""
    middle = amplitude[1:-1]
    dips = 1 + np.flatnonzero((middle < amplitude[:-2]) & (middle <= amplitude[2:]))
    for dip in dips[dips > np.argmax(amplitude)][:20]:
        lobe = amplitude[dip : 2 * dip].max()
        if lobe < 1e-3:
            break
        if amplitude[dip] < 0.2 * lobe:
            return float(wavenumber[dip])
    return None
