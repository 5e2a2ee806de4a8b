"""Realisations of clutter as sums of plane waves, each an exact solution of Laplace's equation."""

from collections.abc import Sequence
from functools import lru_cache
from typing import Annotated

import numpy as np
from numpy.polynomial import chebyshev
from scipy import fft

from gravstudio.core.clutter.model import ClutterModel, Sensor
from gravstudio.core.clutter.spectra import has_infinite_variance, response
from gravstudio.core.clutter.waves import SampledSpectrum, Waves
from gravstudio.core.fields import Array
from gravstudio.core.fourier import from_gz
from gravstudio.core.grid import Grid
from gravstudio.core.machine import WORKERS, one_thread_for_algebra
from gravstudio.core.progress import Progress, silent
from gravstudio.core.settings import About, Seed, Settings
from gravstudio.core.units import COMPONENTS, VECTOR

Reading = str | Sensor
"""What is read at each node: a component, by its name, or the output of a sensor."""

# Each part of a realisation has random streams of its own, numbered up from these.
_BAND_STREAMS = 0
_SUB_HARMONIC_STREAMS = 10
_SHORT_WAVE_STREAMS = 20
_SENSOR_NOISE_STREAM = 30
# Ends every seed here, to keep these numbers apart from a scene's noise and its random voxels.
_SPECTRAL_STREAMS = 1
# Random numbers are kept for the next realisation if they have no more rows than this.
_MOST_REMEMBERED_ROWS = 600

# Progress is counted in bands of the FFT. There are up to nine, and the rest counts as three.
_WORK_IN_BANDS = 12
# This many Chebyshev points resolve every sub-harmonic across the grid.
_CHEBYSHEV_POINTS = 36
# A strip of this many rows stays in the processor's cache.
_STRIP_ROWS = 64

# The trace is zero, so tyy follows from txx and tzz.
_INDEPENDENT_COMPONENTS = [name for name in COMPONENTS if name != "tyy"]
# A white noise whose weight is under this share of the largest is not drawn.
_NEGLIGIBLE_WEIGHT = 1e-6


class Patch(Settings):
    """A square of ground, centred on easting 0, northing 0."""

    size: Annotated[
        int,
        About("Nodes a side", "Of the square grid.", limits=(8, 4096)),
    ] = 256
    spacing: Annotated[
        float,
        About("Spacing", "Between nodes.", unit="m", limits=(1e-3, 1e6)),
    ] = 0.25
    seed: Seed = 0


def generate_clutter(
    model: ClutterModel,
    sensor: Sensor | None = None,
    patch: Patch | None = None,
    *,
    progress: Progress = silent,
) -> Grid:
    """Simulate what a sensor reads over one piece of random ground.

    The grid is not periodic. It holds the waves that are longer than itself, and those that are
    too short for its spacing, as a real survey would.

    Parameters
    ----------
    model
        The ground.
    sensor
        The field, the height, any baseline, and the noise. By default, an ideal gradiometer 1 m up.
    patch
        The grid and the seed. By default, 256 nodes a side at 0.25 m. With the seed held, the
        ground changes smoothly as the model does.
    progress
        Is told the fraction done, and may raise `Cancelled`.

    Returns
    -------
    Grid
        gz in m/s², or tzz in 1/s², with the sensor's noise. Where the variance of gz is infinite,
        the clutter's mean is removed.

    Raises
    ------
    SettingError
        If the sensor touches the random ground.
    LimitError
        If the grid needs more memory than is free.

    References
    ----------
    Ridley (2019), Mathematical Geosciences, section 3.

    Examples
    --------
    >>> grid = generate_clutter(ClutterModel(), Sensor(height=1), Patch(size=64, seed=3))
    >>> grid["tzz"].shape
    (64, 64)
    """
    sensor = sensor or Sensor()
    patch = patch or Patch()
    shape = (patch.size, patch.size)
    generator = Generator(model, sensor.mean_height, shape, patch.spacing)
    reading = sensor.field if sensor.baseline is None else sensor
    (values,) = generator.draw(patch.seed, [reading], progress)
    if sensor.noise > 0:
        values += sensor.noise * _complex_noise(patch.seed, _SENSOR_NOISE_STREAM, shape).real
    corner = -(patch.size - 1) / 2 * patch.spacing
    return Grid(
        origin=(corner, corner),
        spacing=(patch.spacing, patch.spacing),
        fields={sensor.field: values},
        height=sensor.mean_height,
    )


class Generator(SampledSpectrum):
    """Draws realisations for one model, height and grid, by giving each wave a random size.

    The same seed moves the same waves, whatever the model.

    Parameters
    ----------
    model, height, shape, spacing
        As in `SampledSpectrum`.
    """

    @one_thread_for_algebra
    def draw(
        self, seed: int, readings: Sequence[Reading], progress: Progress = silent
    ) -> list[Array]:
        """Draw some components, or the outputs of some sensors, over one piece of ground.

        Parameters
        ----------
        seed
            Chooses the ground.
        readings
            Names of components, or sensors. A sensor's own height and noise are not used.
        progress
            Is told the fraction done, and may raise `Cancelled`.

        Returns
        -------
        list of Array
            For each, its values in m/s² or 1/s², indexed [row, column].
        """
        spectra = self._fft_spectra(seed, readings, progress)
        fields = []
        while spectra:  # each is let go as soon as it is transformed, to spare memory
            fields.append(self._on_the_grid(spectra.pop(0)))
        self._add_sub_harmonics(fields, seed, readings)
        self._add_shortest(fields, seed, readings)

        # Where its variance is infinite, the level of gravity means nothing.
        if has_infinite_variance(self.model, "gz"):
            for index, reading in enumerate(readings):
                if _field_name(reading) in VECTOR:
                    fields[index] -= fields[index].mean()
        return fields

    def _fft_spectra(
        self, seed: int, readings: Sequence[Reading], progress: Progress
    ) -> list[Array]:
        """Return each reading's random spectrum, with all the bands aliased into the first."""
        spectra: list[Array] = []
        for band, waves in enumerate(self.fft_waves()):
            progress(band / _WORK_IN_BANDS)
            gz = _complex_noise(seed, _BAND_STREAMS + band, waves.k.shape)
            gz = gz * np.sqrt(waves.variance).astype(np.float32)
            for index, reading in enumerate(readings):
                spectrum = gz if reading == "gz" else gz * _gain(reading, waves)
                if band == 0:
                    spectra.append(spectrum.astype(complex, copy=False))
                else:
                    spectra[index] += spectrum
        return spectra

    def _on_the_grid(self, spectrum: Array) -> Array:
        """Sum the real parts of the FFT's waves at the grid's nodes. `spectrum` is overwritten."""
        rows, columns = self.shape
        by_row = fft.ifft(spectrum, axis=0, norm="forward", overwrite_x=True, workers=WORKERS)
        by_row = by_row[:rows]
        # The inverse transform doubles every column but the first and the last.
        by_row[:, 1:-1] *= 0.5
        return fft.irfft(by_row, axis=1, norm="forward", workers=WORKERS)[:, :columns]

    def _add_sub_harmonics(
        self, fields: list[Array], seed: int, readings: Sequence[Reading]
    ) -> None:
        """Add the long waves. They are smooth, so are summed at a few points and interpolated."""
        rows, columns = self.shape
        at_points = self._sub_harmonics_at_chebyshev_points(seed, readings)
        to_rows = _interpolation_matrix(rows)
        to_columns = _interpolation_matrix(columns).T
        for field, values in zip(fields, at_points, strict=True):
            for start in range(0, rows, _STRIP_ROWS):
                strip = slice(start, start + _STRIP_ROWS)
                field[strip] += to_rows[strip] @ values @ to_columns

    def _sub_harmonics_at_chebyshev_points(self, seed: int, readings: Sequence[Reading]) -> Array:
        """Sum the long waves on points that span the grid, indexed [reading, north, east]."""
        rows, columns = self.shape
        points = chebyshev.chebpts1(_CHEBYSHEV_POINTS)[:, None]
        northing = points * (rows - 1) / 2 * self.spacing
        easting = points * (columns - 1) / 2 * self.spacing

        totals = np.zeros((len(readings), _CHEBYSHEV_POINTS, _CHEBYSHEV_POINTS))
        for level, waves in enumerate(self.sub_harmonics()):
            noise = _complex_noise(seed, _SUB_HARMONIC_STREAMS + level, waves.k.shape)
            gz = noise * np.sqrt(waves.variance)
            north_phases = np.exp(1j * northing * waves.ky.T)
            east_phases = np.exp(1j * easting * waves.kx).T
            for index, reading in enumerate(readings):
                totals[index] += (north_phases @ (gz * _gain(reading, waves)) @ east_phases).real
        return totals

    def _add_shortest(self, fields: list[Array], seed: int, readings: Sequence[Reading]) -> None:
        """Add the short waves, as white noises mixed to give the components their covariance."""
        waves = self.shortest()
        if waves is None:
            return
        # One basis for any choice of readings, so that they all see the same ground.
        basis, triangle = np.linalg.qr(_loadings(_INDEPENDENT_COMPONENTS, waves).T)
        basis = basis * np.sign(np.diag(triangle))
        mixture = _loadings(readings, waves) @ basis

        least_weight = _NEGLIGIBLE_WEIGHT * np.abs(mixture).max()
        for stream, weights in enumerate(mixture.T, start=_SHORT_WAVE_STREAMS):
            if np.abs(weights).max() > least_weight:
                noise = _random(seed, stream).standard_normal(self.shape)
                for index, weight in enumerate(weights):
                    fields[index] += weight * noise


def _field_name(reading: Reading) -> str:
    """Return the name of the component that is read."""
    return reading.field if isinstance(reading, Sensor) else reading


def _gain(reading: Reading, waves: Waves) -> Array:
    """Return what each wave of gz is multiplied by to give a reading."""
    if isinstance(reading, Sensor):
        return response(reading, waves.k)
    return from_gz(reading, waves.kx, waves.ky, waves.k)


def _loadings(readings: Sequence[Reading], waves: Waves) -> Array:
    """Return a real matrix L, with a row for each reading, such that L Lᵀ is their covariance."""
    deviation = np.sqrt(waves.variance)
    rows = np.array([np.ravel(deviation * _gain(reading, waves)) for reading in readings])
    return np.hstack([rows.real, rows.imag])


def _random(seed: int, stream: int) -> np.random.Generator:
    """Start one of a realisation's independent streams of random numbers."""
    return np.random.default_rng([seed, stream, _SPECTRAL_STREAMS])


def _complex_noise(seed: int, stream: int, shape: tuple[int, ...]) -> Array:
    """Return complex numbers whose two parts are standard normal. They must not be changed."""
    rows, _ = shape
    # While a slider moves the seed is held, and drawing the same numbers would be most of the work.
    if rows <= _MOST_REMEMBERED_ROWS:
        return _remembered_noise(seed, stream, shape)
    return _fresh_noise(seed, stream, shape)


def _fresh_noise(seed: int, stream: int, shape: tuple[int, ...]) -> Array:
    """Draw the numbers for `_complex_noise`, in single precision."""
    parts = _random(seed, stream).standard_normal((*shape, 2), dtype=np.float32)
    return parts.view(np.complex64).reshape(shape)


# There is room for one realisation: nine bands, five sets of long waves and the sensor's noise.
_remembered_noise = lru_cache(maxsize=16)(_fresh_noise)


@lru_cache(maxsize=4)
def _interpolation_matrix(count: int) -> Array:
    """Return the matrix that interpolates from the Chebyshev points to `count` even ones."""
    degree = _CHEBYSHEV_POINTS - 1
    at_points = chebyshev.chebvander(chebyshev.chebpts1(_CHEBYSHEV_POINTS), degree)
    at_nodes = chebyshev.chebvander(np.linspace(-1, 1, count), degree)
    return at_nodes @ np.linalg.inv(at_points)
