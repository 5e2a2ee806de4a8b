"""How well a clutter model explains stations or a profile: restricted maximum likelihood."""

import numpy as np
from scipy import linalg

from gravstudio.core.clutter.covariance import Covariance, contrasts, distances_between
from gravstudio.core.clutter.estimates import Estimate
from gravstudio.core.clutter.grid_likelihood import Build
from gravstudio.core.clutter.model import ClutterModel, Sensor
from gravstudio.core.clutter.spectra import power_spectrum
from gravstudio.core.errors import GravstudioError
from gravstudio.core.fields import Array
from gravstudio.core.progress import Progress

FEWEST = 10
_GROUP, _GROUPS = 128, 8


def _groups(points: Array) -> list[Array]:
    """Sets of stations that are treated as independent: one across the survey, the rest local."""
    if len(points) <= 2 * _GROUP:
        return [np.arange(len(points))]
    order = np.random.default_rng(0).permutation(len(points))
    groups, rest = [order[:_GROUP]], order[_GROUP:]
    while len(groups) < _GROUPS and len(rest) >= 2 * FEWEST:
        nearest = np.argsort(((points[rest] - points[rest[0]]) ** 2).sum(axis=1))[:_GROUP]
        groups.append(rest[nearest])
        rest = np.delete(rest, nearest)
    return groups


class PointLikelihood:
    def __init__(self, points: Array, values: Array, errors: Array | None, nearest: float) -> None:
        """`points` has a row of one or two coordinates for each value. Noise adds to `errors`."""
        if len(values) < FEWEST:
            raise GravstudioError(
                f"{len(values)} readings are too few to fit clutter to. It takes {FEWEST}."
            )
        groups = _groups(points)
        distances = [distances_between(points[group]) for group in groups]
        self._ends = np.cumsum([each.size for each in distances])[:-1]
        self._covariance = Covariance(np.concatenate([each.ravel() for each in distances]), nearest)
        self._bases = [contrasts(points[group]) for group in groups]
        self._data = [
            basis.T @ values[group] for basis, group in zip(self._bases, groups, strict=True)
        ]
        self._errors = [
            np.zeros(len(group)) if errors is None else errors[group] ** 2 for group in groups
        ]
        self.count = float(sum(map(len, groups)))
        self.size = float(distances[0].max())
        gaps = np.where(distances[-1] > 0, distances[-1], np.inf).min(axis=1)
        self.spacing = float(np.median(gaps))
        self.cell_area = self.spacing**2
        self._spread = float(np.sqrt(np.mean(self._data[-1] ** 2)))
        if not (self.size and self._spread > 1e-12 * np.abs(values).max()):
            raise GravstudioError(
                "The readings lie on one plane or at one place, so there is no clutter to fit."
            )

    def _matrices(self, spectrum: Array, noise: float | None) -> list[Array]:
        """The covariance of each group's contrasts; of the clutter alone if `noise` is None."""
        matrices = []
        parts = np.split(self._covariance.of_spectrum(spectrum), self._ends)
        for flat, basis, errors in zip(parts, self._bases, self._errors, strict=True):
            matrix = flat.reshape(len(basis), -1)
            if noise is not None:
                # The last term outweighs the error of the interpolated covariance.
                matrix = matrix + np.diag(errors + noise**2 + 1e-7 * np.abs(matrix).max())
            matrices.append(basis.T @ matrix @ basis)
        return matrices

    def cost(self, model: ClutterModel, sensor: Sensor) -> float:
        """Minus the log likelihood."""
        total = 0.0
        for matrix, data in zip(
            self._matrices(self._covariance.spectrum(model, sensor), sensor.noise),
            self._data,
            strict=True,
        ):
            factor, failed = linalg.lapack.dpotrf(matrix / self._spread**2, lower=True)
            if failed:
                return 1e12
            whitened = linalg.solve_triangular(
                factor, data / self._spread, lower=True, check_finite=False
            )
            total += np.log(np.diag(factor)).sum() + whitened @ whitened / 2
        return float(total)

    def focus(self, model: ClutterModel, sensor: Sensor) -> None:
        """Exact likelihoods need no first fit."""

    def start(self) -> tuple[float, float, float]:
        """A wavenumber, the spectral density there, and a noise level to begin a search from."""
        k = 1 / np.sqrt(self.spacing * self.size / 8)
        return k, self._spread**2 / k**2, self._spread / 5

    def spectrum(self, model: ClutterModel, sensor: Sensor) -> Estimate:
        """The model's spectrum, times the power that the data show in each band over that
        expected."""
        k, spectrum = self._covariance.k, self._covariance.spectrum(model, sensor)
        inverses = [np.linalg.inv(matrix) for matrix in self._matrices(spectrum, sensor.noise)]
        weighted = [inverse @ data for inverse, data in zip(inverses, self._data, strict=True)]
        centres = np.exp(
            np.arange(np.log(2 * np.pi / self.size), np.log(np.pi / self.spacing) + 0.2, 0.45)
        )
        ratios = []
        for centre in centres:
            bands = self._matrices(np.exp(-((np.log(k / centre) / 0.35) ** 2)), None)
            seen = sum(each @ band @ each for each, band in zip(weighted, bands, strict=True))
            ratios.append(
                seen / sum((each * band).sum() for each, band in zip(inverses, bands, strict=True))
            )
        return Estimate(
            centres,
            (power_spectrum(model, sensor, centres) + sensor.noise**2 * self.cell_area) * ratios,
        )

    def covariance(
        self, build: Build, best: Array, prior: Array, progress: Progress
    ) -> tuple[Array, float]:
        """Of the fitted parameters, from Fisher's information; and 1, for a misfit it
        cannot tell."""

        def matrices(parameters: Array) -> list[Array]:
            model, sensor = build(parameters)
            return self._matrices(self._covariance.spectrum(model, sensor), sensor.noise)

        inverses, information = [np.linalg.inv(each) for each in matrices(best)], np.diag(prior)
        steps = [
            (matrices(best + step), matrices(best - step)) for step in 1e-3 * np.eye(len(best))
        ]
        for group, inverse in enumerate(inverses):
            slopes = np.array(
                [inverse @ (ahead[group] - behind[group]) / 2e-3 for ahead, behind in steps]
            )
            information = information + np.einsum("aij,bji->ab", slopes, slopes) / 2
        return np.linalg.inv(information), 1.0
