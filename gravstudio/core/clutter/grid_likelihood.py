"""How well a clutter model explains a grid: a debiased Whittle likelihood.

The periodogram is that of the grid's differences, which flatten a steep spectrum and remove
any plane. It is compared with its own exact expectation, in which the taper, the gaps
and aliasing are all accounted for.
"""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
from scipy import fft, sparse

from gravstudio.core.clutter.estimates import Estimate, Rings, taper
from gravstudio.core.clutter.generator import Generator
from gravstudio.core.clutter.model import ClutterModel, Sensor
from gravstudio.core.clutter.spectra import power_spectrum
from gravstudio.core.errors import GravstudioError
from gravstudio.core.fields import Array
from gravstudio.core.fourier import Wavenumbers
from gravstudio.core.machine import WORKERS
from gravstudio.core.progress import Progress

Build = Callable[[Array], tuple[ClutterModel, Sensor]]
"""Makes a model and a sensor from the parameters of a fit."""

_STEP = 0.004  # between the wavenumbers at which a model is evaluated, in ln k
_RANGE = 1e-10  # power this far under the peak is the file's rounding, not the ground
_SIMULATIONS = 60


@dataclass(frozen=True)
class _Filter:
    """Differences that flatten a spectrum: the two slopes, or else the Laplacian L followed by
    `passes` of 1 + `boost` L, which lift the short waves that the sensor's height has damped."""

    slopes: bool
    passes: int = 0
    boost: float = 0.0

    def apply(self, values: Array) -> list[Array]:
        def laplacian(u: Array) -> Array:
            return -np.diff(u[1:-1], 2, axis=1) - np.diff(u[:, 1:-1], 2, axis=0)

        if self.slopes:
            return [np.diff(values[1:], axis=1), np.diff(values[:, 1:], axis=0)]
        values = laplacian(values)
        for _ in range(self.passes):
            values = values[1:-1, 1:-1] + self.boost * laplacian(values)
        return [values]

    def gain(self, waves: Wavenumbers) -> Array:
        """What it multiplies power by."""
        (dx, dy), kx, ky = waves.spacing, waves.kx, waves.ky
        laplacian = 4 * np.sin(kx * dx / 2) ** 2 + 4 * np.sin(ky * dy / 2) ** 2
        return (
            laplacian
            if self.slopes
            else laplacian**2 * (1 + self.boost * laplacian) ** (2 * self.passes)
        )


class GridLikelihood:
    def __init__(
        self,
        values: Array,
        spacing: tuple[float, float],
        shortest: float | None,
        progress: Progress,
    ) -> None:
        self._shape, self._spacing = values.shape, spacing
        self.cell_area = float(np.prod(spacing))
        # The flatter the spectrum, the less it leaks, and the less of the grid need be tapered.
        filters = [_Filter(True), _Filter(False)]
        if min(values.shape) >= 64 and not np.isnan(values).any():
            filters += [
                _Filter(False, passes, boost) for passes in (1, 2, 3, 4) for boost in (0.5, 2)
            ]
        ranges = {}
        for each in filters:
            progress(0)
            self._prepare(values, each, 1.0)
            power = self._periodogram(values, weighted=False)[2:]
            ranges[each] = np.ptp(np.log10(np.maximum(power, _RANGE * power.max() + 1e-300)))
        best = min(filters, key=lambda each: ranges[each] + 0.3 * each.passes)
        self._prepare(values, best, float(np.clip(ranges[best] / 8, 0.15, 1)))

        k, flat = self._rings.wavenumber, self._periodogram(values, weighted=False)
        highest = min(np.pi / max(spacing), 2 * np.pi / shortest if shortest else np.inf)
        self._used = (np.arange(len(k)) >= 2) & (k <= highest) & (flat > _RANGE * flat.max())
        if self._used.sum() < 5:
            raise GravstudioError(
                "Too little of the spectrum is left to fit. The grid is too "
                "small, too smooth, or cut off too early."
            )
        self.power, self.wavenumber = self._periodogram(values)[self._used], k[self._used]
        efficiency = np.mean(self._window**2) ** 2 / np.mean(self._window**4)
        self._weights = self._independent = self._rings.counts[self._used] / 2 * efficiency
        self.count = 2 * float(self._independent.sum())
        self._expect(progress)

    def _prepare(self, values: Array, filter: _Filter, share: float) -> None:
        known = ~np.isnan(np.sum(filter.apply(values), axis=0))
        rows, columns = (fft.prev_fast_len(count) for count in known.shape)
        if known[:rows, :columns].sum() < 50:
            raise GravstudioError("The grid has too few neighbouring values to show a spectrum.")
        self._filter, self._window = filter, taper((rows, columns), share) * known[:rows, :columns]
        self._rings = Rings((rows, columns), self._spacing)
        # Undoing the filter wave by wave lets every direction in a ring count alike.
        gain = filter.gain(self._rings.waves)[: rows // 2 + 1]
        self._undo = 1 / np.where(gain > 0, gain, np.inf)

    def _periodogram(self, values: Array, weighted: bool = True) -> Array:
        window, total = self._window, np.zeros(())
        for each in self._filter.apply(values):
            each = np.where(window > 0, each[: len(window), : window.shape[1]], 0)
            tapered = window * (each - (window * each).sum() / window.sum())
            total = total + self._rings.periodogram(tapered, self._undo if weighted else 1.0)
        return total

    def _expect(self, progress: Progress) -> None:
        """Make the matrix that takes a spectrum at the wavenumbers `_k` to the expected rings."""
        rings, window, (dx, dy) = self._rings, self._window, self._spacing
        rows, columns = window.shape
        fine = Wavenumbers((2 * rows, 2 * columns), self._spacing)
        overlap = fft.irfft2(np.abs(fft.rfft2(window, fine.shape)) ** 2, fine.shape)
        gain = self._filter.gain(fine)

        lowest, edge = min(fine.kx[0, 1], fine.ky[1, 0]), 3 * np.pi / np.array([dx, dy])
        self._k = lowest * np.exp(_STEP * np.arange(np.log(300 * edge.max() / lowest) / _STEP))
        kx, ky = fine.kx, np.abs(fine.ky[: rows + 1])
        bands = [
            np.hypot(kx + i * 2 * np.pi / dx, ky + j * 2 * np.pi / dy).ravel()
            for i in (0, -1, 1)
            for j in (0, -1, 1)
        ]
        place = np.log(np.maximum(np.column_stack(bands), lowest) / lowest) / _STEP
        index = place.astype(np.int32)
        gather = sparse.csr_array(
            (
                np.hstack([1 - (place - index), place - index]).ravel(),
                np.hstack([index, index + 1]).ravel(),
                np.arange(0, 18 * len(place) + 1, 18),
            ),
            shape=(len(place), len(self._k)),
        )
        # Beyond those nine bands, the rest of each ring of wavenumbers is as good as white.
        beyond = np.minimum(
            np.arccos(np.minimum(edge / self._k[:, None], 1)).sum(axis=1) * 2 / np.pi, 1
        )
        beyond *= self._k**2 * _STEP / (2 * np.pi)

        matrix, white = [], []
        for done, ring in enumerate(np.flatnonzero(self._used)):
            progress(done / self._used.sum())
            member = rings.waves.unfolded(
                (rings.index == ring).reshape(self._undo.shape) * self._undo
            )
            kernel = np.tile(
                fft.irfft2(member / rings.counts[ring], window.shape, norm="forward"), (2, 2)
            )
            weights = (
                fine.folded(fft.rfft2(kernel * overlap, workers=WORKERS).real * gain).ravel()
                / overlap.size
            )
            white.append(weights.sum())
            matrix.append(weights @ gather / (dx * dy) + white[-1] * beyond)
        self._matrix, self._white = np.array(matrix), np.array(white)
        self._own = np.abs(np.log(self._k / self.wavenumber[:, None])) < 0.7

    def _spectrum(self, model: ClutterModel, sensor: Sensor) -> Array:
        # The smooth part of the spectrum needs only every twentieth node.
        coarse = np.append(self._k[::20], 2 * self._k[-1])
        bare = power_spectrum(model.replace(cover=1e-30), sensor.replace(height=0), coarse)
        log_power = np.interp(np.log(self._k), np.log(coarse), np.log(bare))
        return np.exp(log_power - 2 * model.distance(sensor.height) * self._k)

    def expected(self, model: ClutterModel, sensor: Sensor) -> Array:
        return (
            np.einsum("ij,j", self._matrix, self._spectrum(model, sensor))
            + self._white * sensor.noise**2
        )

    def cost(self, model: ClutterModel, sensor: Sensor) -> float:
        """Minus the log likelihood."""
        ratio = self.power / self.expected(model, sensor)
        return float(self._weights @ (ratio - np.log(ratio) - 1))

    def focus(self, model: ClutterModel, sensor: Sensor) -> None:
        """Discount the rings that, under a first fit, mostly hear other wavenumbers through
        gaps."""
        heard = self._matrix * self._spectrum(model, sensor)
        lower = (heard * (~self._own & (self._k < self.wavenumber[:, None]))).sum(axis=1)
        self._weights = self._independent * (1 - lower / self.expected(model, sensor)) ** 2

    def start(self) -> tuple[float, float, float]:
        """A wavenumber, the spectral density there, and a noise level to begin a search from."""
        density = self.power / (self._window**2).sum() * self.cell_area
        middle = len(density) // 4
        return (
            self.wavenumber[middle],
            density[middle],
            float(np.sqrt(density.min() / self.cell_area / 2)),
        )

    def spectrum(self, model: ClutterModel, sensor: Sensor) -> Estimate:
        """The observed spectrum, corrected for what the taper and the gaps do to this model."""
        theory = power_spectrum(model, sensor, self.wavenumber) + sensor.noise**2 * self.cell_area
        return Estimate(self.wavenumber, theory * self.power / self.expected(model, sensor))

    def scatter(self, model: ClutterModel, sensor: Sensor, progress: Progress) -> Array | None:
        """Rows of the rings' relative errors over simulated ground; None for oblong cells."""
        dx, dy = self._spacing
        if not np.isclose(dx, dy, rtol=0.02):
            return None
        generator = Generator(model, sensor.height, self._shape, dx)
        expected = self.expected(model, sensor)
        errors: list[Array] = []
        for seed in range(10**6, 10**6 + _SIMULATIONS):
            progress(len(errors) / _SIMULATIONS)
            (values,) = generator.draw(seed, [sensor])
            values += sensor.noise * np.random.default_rng(seed).standard_normal(self._shape)
            errors.append(self._periodogram(values)[self._used] / expected - 1)
        return np.array(errors)

    def covariance(
        self, build: Build, best: Array, prior: Array, progress: Progress
    ) -> tuple[Array, float]:
        """Of the fitted parameters, and the misfit as a multiple of what chance gives.

        Tapered rings are not independent, so the spread is taken from simulations of the fit.
        """
        steps = 1e-4 * np.eye(len(best))
        slopes = (
            np.array(
                [
                    np.log(self.expected(*build(best + step)) / self.expected(*build(best - step)))
                    for step in steps
                ]
            )
            / 2e-4
        )
        inverse = np.linalg.inv((slopes * self._weights) @ slopes.T + np.diag(prior))
        solve, chance = inverse @ (slopes * self._weights), len(self.power) / 2
        errors = self.scatter(*build(best), progress)
        covariance = inverse
        if errors is not None:
            moves = errors @ solve.T
            covariance = moves.T @ moves / len(moves) + inverse @ np.diag(prior) @ inverse
            chance = float(((errors - moves @ slopes) ** 2 @ self._weights).mean() / 2)
        return covariance, self.cost(*build(best)) / chance
