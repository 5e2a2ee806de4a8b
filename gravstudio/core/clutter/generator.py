"""Realisations of clutter as sums of plane waves, each an exact solution of Laplace's equation.

The spectrum is shared out smoothly between an FFT and levels of sub-harmonics, each on a lattice
three times finer than the last. A smooth share keeps every level's sum close to its integral.
Waves too short for the grid are kept as well, because a sensor samples them all the same.
"""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import lru_cache
from typing import Annotated

import numpy as np
from numpy.polynomial import chebyshev
from scipy import fft

from gravstudio.core.clutter.model import ClutterModel, Sensor
from gravstudio.core.clutter.spectra import long_wave_power, power_spectrum, response
from gravstudio.core.clutter.statistics import STEP, nodes
from gravstudio.core.fields import Array
from gravstudio.core.fourier import from_gz
from gravstudio.core.grid import Grid
from gravstudio.core.machine import WORKERS, one_thread_for_algebra, require_memory
from gravstudio.core.progress import Progress, silent
from gravstudio.core.settings import About, Seed, Settings
from gravstudio.core.units import COMPONENTS, VECTOR

_LEVELS = 4
_CUT = 4.0  # where a level hands over to the next, in steps of its own lattice
_REACH = 17  # steps each way that a level of sub-harmonics needs
_RANK = 36  # Chebyshev points that resolve every sub-harmonic across the grid


class Patch(Settings):
    """A square of ground."""

    size: Annotated[int, About("Nodes a side", "Of the square grid.", limits=(8, 4096))] = 256
    spacing: Annotated[float, About("Spacing", "Between nodes.", unit="m", limits=(1e-3, 1e6))] = (
        0.25
    )
    seed: Seed = 0


@dataclass(frozen=True)
class Waves:
    """Waves on a lattice: a row of kx, a column of ky, and the variance of gz that each adds."""

    kx: Array
    ky: Array
    k: Array
    variance: Array


def _handed_on(k: Array, step: float) -> Array:
    """The share of the spectrum that a lattice of this step leaves to finer ones."""
    return np.exp(-((k / (_CUT * step)) ** 6))


class Generator:
    """For one model, height and grid. The same seed moves the same waves, whatever the model."""

    def __init__(
        self, model: ClutterModel, height: float, shape: tuple[int, int], spacing: float
    ) -> None:
        self.model, self.shape, self.spacing = model, shape, spacing
        self.distance = model.distance(height)
        self._sensor = Sensor(field="gz", height=height)
        # The margin keeps opposite borders from being neighbours.
        self.size = 2 * fft.next_fast_len((max(shape) + 49) // 2, real=True)
        self.step = 2 * np.pi / (self.size * spacing)
        require_memory(
            60.0 * self.size**2, task="This much clutter", remedy="Use fewer nodes a side."
        )
        self._log_k = np.arange(np.log(self.step / 3**_LEVELS / 2), np.log(14 / spacing), 0.04)
        k = np.exp(self._log_k)
        unit_height = model.replace(cover=1e-30), Sensor(field="gz", height=0)
        self._log_power = np.log(power_spectrum(*unit_height, k))

    def _power(self, k: Array) -> Array:
        """The spectrum of gz, read from a table."""
        place = np.maximum((np.log(np.maximum(k, 1e-300)) - self._log_k[0]) / 0.04, 0)
        index = place.astype(np.intp)
        place -= index
        place *= np.diff(self._log_power).take(index)
        place += self._log_power.take(index)
        place -= 2 * self.distance * k
        return np.exp(place, out=place)

    def fft_waves(self) -> Iterator[Waves]:
        """The grid's own band, then the eight bands round it if they hold anything.

        Each wave stands for itself and for its opposite.
        """
        n, step = self.size, self.step
        kx, ky = step * np.arange(n // 2 + 1), step * fft.fftfreq(n, 1 / n)[:, None]
        shifts = (0, -n * step, n * step) if self._aliased else (0,)
        for east in shifts:
            for north in shifts:
                rows = n // 2 + 1 if north == 0 else n  # then the rest is a mirror image
                k = np.sqrt((kx + east) ** 2 + (ky[:rows] + north) ** 2)
                variance = self._power(k) * (step / np.pi) ** 2 / 2
                near = slice(0, _REACH)
                if east == north == 0:
                    variance[near, near] *= 1 - _handed_on(k[near, near], step)
                variance[:, [0, -1]] /= 2
                if rows < n:
                    k, variance = (np.concatenate([each, each[-2:0:-1]]) for each in (k, variance))
                yield Waves(kx + east, ky + north, k, variance)

    @property
    def _aliased(self) -> bool:
        return 2 * self.distance * np.pi / self.spacing < 22

    def sub_harmonics(self) -> Iterator[Waves]:
        for level in range(1, _LEVELS + 1):
            step = self.step / 3**level
            kx = step * np.arange(-_REACH, _REACH + 1)
            k = np.hypot(kx, kx[:, None])
            share = _handed_on(k, 3 * step) - _handed_on(k, step)
            yield Waves(kx, kx[:, None], k, self._power(k) * share * (step / (2 * np.pi)) ** 2)
        yield self._longest(step)

    def _longest(self, step: float) -> Waves:
        """All longer waves, as a ring of eight with their level, slope and curvature, where
        finite."""
        model = self.model
        longest = max(1 / step, model.outer_scale or 0, model.thickness or 0, self.distance)
        k = nodes(1e-6 / longest, 2 * _CUT * step)
        weights = (
            power_spectrum(model, self._sensor, k) * _handed_on(k, step) * k**2 * STEP / (2 * np.pi)
        )

        def moment(order: int) -> float:
            power, terms = long_wave_power(model, "gz") + 2 + order, weights * k**order
            return terms.sum() + terms[0] / np.expm1(power * STEP) if power > 0 else 0.0

        level, slope, curvature = moment(0), moment(2), moment(4)
        radius = np.sqrt(curvature / slope) if slope else _CUT * step / 2
        ring = curvature / radius**4
        kx = radius * np.array([-1, -(0.5**0.5), 0, 0.5**0.5, 1])
        size = np.hypot(kx, kx[:, None])
        variance = np.isclose(size / radius, 1) * ring / 8
        variance[2, 2] = max(level - ring, 0)
        return Waves(kx, kx[:, None], size, variance)

    def shortest(self) -> Waves | None:
        """Waves beyond the nine bands, in rings. On the grid they are white noise."""
        edge = 3 * np.pi / self.spacing
        if self.distance * edge > 11:
            return None
        k = np.exp(np.arange(np.log(edge) + 0.025, np.log(14 / self.distance), 0.05))[:, None]
        angle = (np.arange(64) + 0.5) * np.pi / 32
        kx, ky = k * np.cos(angle), k * np.sin(angle)
        outside = np.maximum(np.abs(kx), np.abs(ky)) > edge
        variance = (
            outside * power_spectrum(self.model, self._sensor, k) * k**2 * 0.05 / (2 * np.pi * 64)
        )
        return Waves(kx, ky, np.broadcast_to(k, kx.shape), variance)

    @one_thread_for_algebra
    def draw(
        self, seed: int, sensors: Sequence[str | Sensor], progress: Progress = silent
    ) -> list[Array]:
        """Return what each of some components, or sensors, reads over one piece of ground."""
        rows, columns = self.shape
        spectra: list[Array] = []
        for band, waves in enumerate(self.fft_waves()):
            progress(band / 12)
            gz = _noise(seed, band, waves.k.shape) * np.sqrt(waves.variance).astype(np.float32)
            for index, sensor in enumerate(sensors):
                wave = gz if sensor == "gz" else gz * _factor(sensor, waves)
                if band:
                    spectra[index] += wave
                else:
                    spectra.append(wave.astype(complex, copy=False))
        fields = []
        while spectra:
            # The inverse transform doubles every column but the first and the last.
            half = fft.ifft(
                spectra.pop(0), axis=0, norm="forward", overwrite_x=True, workers=WORKERS
            )[:rows]
            half[:, 1:-1] *= 0.5
            fields.append(fft.irfft(half, axis=1, norm="forward", workers=WORKERS)[:, :columns])

        points = chebyshev.chebpts1(_RANK)
        y, x = (points[:, None] * (count - 1) / 2 * self.spacing for count in self.shape)
        smooth = np.zeros((len(sensors), _RANK, _RANK))
        for level, waves in enumerate(self.sub_harmonics()):
            gz = _noise(seed, 10 + level, waves.k.shape) * np.sqrt(waves.variance)
            north, east = np.exp(1j * y * waves.ky.T), np.exp(1j * x * waves.kx).T
            smooth += [(north @ (gz * _factor(sensor, waves)) @ east).real for sensor in sensors]
        for low, field in zip(smooth, fields, strict=True):
            for start in range(0, rows, 64):  # in strips that stay in the processor's cache
                field[start : start + 64] += (
                    _spread(rows)[start : start + 64] @ low @ _spread(columns).T
                )

        if short := self.shortest():
            self._add_white(fields, seed, sensors, short)
        for sensor, field in zip(sensors, fields, strict=True):
            # Where its variance is infinite, the level of gravity means nothing.
            if (
                getattr(sensor, "field", sensor) in VECTOR
                and long_wave_power(self.model, "gz") <= -2
            ):
                field -= field.mean()
        return fields

    def _add_white(
        self, fields: list[Array], seed: int, sensors: Sequence[str | Sensor], waves: Waves
    ) -> None:
        """Mix white noises so that the components have their true covariance with each other."""

        def loadings(names: Sequence[str | Sensor]) -> Array:
            rows = np.array(
                [np.ravel(np.sqrt(waves.variance) * _factor(name, waves)) for name in names]
            )
            return np.hstack([rows.real, rows.imag])

        # One basis for any choice of sensors, so that they all see the same ground.
        basis, signs = np.linalg.qr(loadings([name for name in COMPONENTS if name != "tyy"]).T)
        mixture = loadings(sensors) @ (basis * np.sign(np.diag(signs)))
        for stream, weights in enumerate(mixture.T):
            if np.abs(weights).max() > 1e-6 * np.abs(mixture).max():
                noise = np.random.default_rng([seed, 20 + stream, 1]).standard_normal(self.shape)
                for field, weight in zip(fields, weights, strict=True):
                    field += weight * noise


def _factor(sensor: str | Sensor, waves: Waves) -> Array:
    if isinstance(sensor, Sensor):
        return response(sensor, waves.k)
    return from_gz(sensor, waves.kx, waves.ky, waves.k)


def _noise(seed: int, stream: int, shape: tuple[int, ...]) -> Array:
    # While a slider moves the seed is held, and drawing the same numbers would be most of the work.
    return (_remembered_noise if shape[0] <= 600 else _fresh_noise)(seed, stream, shape)


def _fresh_noise(seed: int, stream: int, shape: tuple[int, ...]) -> Array:
    random = np.random.default_rng([seed, stream, 1])
    return random.standard_normal((*shape, 2), dtype=np.float32).view(np.complex64)[..., 0]


_remembered_noise = lru_cache(maxsize=16)(_fresh_noise)


@lru_cache(maxsize=4)
def _spread(count: int) -> Array:
    """The matrix that interpolates from the Chebyshev points to `count` even ones."""
    at_points = chebyshev.chebvander(chebyshev.chebpts1(_RANK), _RANK - 1)
    return chebyshev.chebvander(np.linspace(-1, 1, count), _RANK - 1) @ np.linalg.inv(at_points)


def generate_clutter(
    model: ClutterModel,
    sensor: Sensor | None = None,
    patch: Patch | None = None,
    *,
    progress: Progress = silent,
) -> Grid:
    """Return what a sensor reads, its noise included, over one seeded piece of random ground."""
    sensor, patch = sensor or Sensor(), patch or Patch()
    shape = (patch.size, patch.size)
    generator = Generator(model, sensor.mean_height, shape, patch.spacing)
    (values,) = generator.draw(patch.seed, [sensor if sensor.baseline else sensor.field], progress)
    if sensor.noise:
        values += sensor.noise * _noise(patch.seed, 30, shape).real
    corner = -(patch.size - 1) / 2 * patch.spacing
    return Grid(
        origin=(corner, corner),
        spacing=(patch.spacing, patch.spacing),
        fields={sensor.field: values},
        height=sensor.mean_height,
    )
