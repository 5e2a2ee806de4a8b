"""How well a clutter model explains stations or a profile: restricted maximum likelihood.

Only the contrasts of the readings are used, so their level and trend may be anything.
"""

from typing import NamedTuple

import numpy as np
from scipy import linalg

from gravstudio.core.clutter.covariance import Covariance, contrasts, distances_between
from gravstudio.core.clutter.estimates import Estimate
from gravstudio.core.clutter.likelihood import IMPOSSIBLE_COST, Build, Start, Uncertainty
from gravstudio.core.clutter.model import ClutterModel, Sensor
from gravstudio.core.clutter.spectra import power_spectrum
from gravstudio.core.errors import DataError
from gravstudio.core.fields import Array
from gravstudio.core.progress import Progress

_FEWEST_READINGS = 10

# The work grows as the cube of the readings, so more than can be fitted whole are fitted in groups.
_MOST_FITTED_WHOLE = 256
_GROUP_SIZE = 128
_SMALLEST_GROUP = 20
_MOST_GROUPS = 8

# Contrasts that are under this share of the largest reading are only its rounding.
_ROUNDING = 1e-12
# This share of the largest covariance is added to each variance. It outweighs the error of the
# interpolated covariance.
_NUGGET = 1e-7

# A search starts at the wavenumber 1/L, where L is the geometric mean of the spacing and this share
# of the size, and with noise that many times smaller than the readings' spread.
_START_SIZE_SHARE = 1 / 8
_START_SPREAD_TO_NOISE = 5

# The spectrum is shown in Gaussian bands of this step and width in ln k, which reach so far past
# the Nyquist wavenumber.
_BAND_STEP = 0.45
_BAND_WIDTH = 0.35
_BAND_OVERSHOOT = 0.2

# The step in each parameter over which the covariance's slopes are taken.
_SLOPE_STEP = 1e-3


class _Group(NamedTuple):
    """Readings that are treated as independent of all others."""

    basis: Array
    """Its columns take the readings to their contrasts."""
    contrasts: Array
    stated_variances: Array
    """Of each reading, from the errors that came with the data."""


class PointLikelihood:
    """The `Likelihood` of scattered readings.

    Parameters
    ----------
    points
        A row of one or two coordinates for each reading, in m.
    values
        gz in m/s², or tzz in 1/s², none of them missing.
    errors
        Any stated standard deviations, in the same unit. The fitted noise adds to them.
    nearest
        The least distance from a sensor to random ground that will be asked for, in m.

    Attributes
    ----------
    count, spacing, size, cell_area
        As in `Likelihood`. The count is that of the readings which are used.

    Raises
    ------
    DataError
        If the readings are too few, or a plane explains them all.
    """

    def __init__(self, points: Array, values: Array, errors: Array | None, nearest: float) -> None:
        if len(values) < _FEWEST_READINGS:
            raise DataError(
                f"{len(values)} readings are too few to fit clutter to. "
                f"It takes {_FEWEST_READINGS}."
            )
        variances = np.zeros(len(values)) if errors is None else errors**2
        self._groups = []
        distances = []
        for members in _group_members(points):
            basis = contrasts(points[members])
            self._groups.append(_Group(basis, basis.T @ values[members], variances[members]))
            distances.append(distances_between(points[members]))
        # One table serves all the groups' distances, laid end to end.
        self._covariance = Covariance(np.concatenate([each.ravel() for each in distances]), nearest)
        self._group_starts = np.cumsum([each.size for each in distances])[:-1]

        # The first group spans the survey, and the last is as dense as the survey is.
        self.count = float(sum(len(each) for each in distances))
        self.size = float(distances[0].max())
        self.spacing = _median_gap(distances[-1])
        self.cell_area = self.spacing**2
        self._spread = float(np.sqrt(np.mean(self._groups[-1].contrasts ** 2)))
        if self.size == 0 or self._spread <= _ROUNDING * np.abs(values).max():
            raise DataError(
                "The readings lie on one plane or at one place, so there is no clutter to fit."
            )

    def start(self) -> Start:
        """Guess where a search should begin.

        Returns
        -------
        Start
            A middling wavenumber with all the readings' variance, and a little noise.
        """
        k = 1 / np.sqrt(self.spacing * self.size * _START_SIZE_SHARE)
        return Start(k, self._spread**2 / k**2, self._spread / _START_SPREAD_TO_NOISE)

    def cost(self, model: ClutterModel, sensor: Sensor) -> float:
        """Score a model against the contrasts d, whose covariance it gives as C.

        Parameters
        ----------
        model, sensor
            The ground, and the sensor with its noise.

        Returns
        -------
        float
            Minus the log likelihood, (ln det C + dᵀ C⁻¹ d) / 2, in units of the readings' spread.
        """
        total = 0.0
        for group, covariance in zip(self._groups, self._covariances(model, sensor), strict=True):
            cholesky, failed = linalg.lapack.dpotrf(covariance / self._spread**2, lower=True)
            if failed:
                return IMPOSSIBLE_COST
            whitened = linalg.solve_triangular(
                cholesky, group.contrasts / self._spread, lower=True, check_finite=False
            )
            total += np.log(np.diag(cholesky)).sum() + whitened @ whitened / 2
        return float(total)

    def focus(self, model: ClutterModel, sensor: Sensor) -> None:
        """Do nothing: exact likelihoods need no first fit.

        Parameters
        ----------
        model, sensor
            Not used.
        """

    def spectrum(self, model: ClutterModel, sensor: Sensor) -> Estimate:
        """Scale a model's spectrum by the power that the data show in bands, over that expected.

        Parameters
        ----------
        model, sensor
            A fit.

        Returns
        -------
        Estimate
            The spectral density at the centre of each band, noise included, in SI.
        """
        lowest = np.log(2 * np.pi / self.size)
        highest = np.log(np.pi / self.spacing) + _BAND_OVERSHOOT
        centres = np.exp(np.arange(lowest, highest, _BAND_STEP))
        inverses = [np.linalg.inv(each) for each in self._covariances(model, sensor)]
        ratios = [self._power_over_expected(centre, inverses) for centre in centres]
        theory = power_spectrum(model, sensor, centres) + sensor.noise**2 * self.cell_area
        return Estimate(centres, theory * ratios)

    def uncertainty(
        self, build: Build, best: Array, prior: Array, progress: Progress
    ) -> Uncertainty:
        """Judge a fit by Fisher's information, tr(C⁻¹ ∂C/∂a C⁻¹ ∂C/∂b) / 2.

        Parameters
        ----------
        build, best, prior, progress
            As in `Likelihood.uncertainty`.

        Returns
        -------
        Uncertainty
            The parameters' covariance; and 1, for a misfit that this likelihood cannot tell.
        """
        steps = _SLOPE_STEP * np.eye(len(best))
        ahead = [self._covariances(*build(best + step)) for step in steps]
        behind = [self._covariances(*build(best - step)) for step in steps]

        information = np.diag(prior)
        for group, covariance in enumerate(self._covariances(*build(best))):
            inverse = np.linalg.inv(covariance)
            rises = [high[group] - low[group] for high, low in zip(ahead, behind, strict=True)]
            slopes = np.array([inverse @ rise / (2 * _SLOPE_STEP) for rise in rises])
            information = information + np.einsum("aij,bji->ab", slopes, slopes) / 2
        return Uncertainty(np.linalg.inv(information), misfit=1.0)

    def _between_readings(self, spectrum: Array) -> list[Array]:
        """Return the covariance of each group's readings, under a spectrum without noise."""
        parts = np.split(self._covariance.of_spectrum(spectrum), self._group_starts)
        return [
            part.reshape(len(group.basis), -1)
            for group, part in zip(self._groups, parts, strict=True)
        ]

    def _covariances(self, model: ClutterModel, sensor: Sensor) -> list[Array]:
        """Return the covariance of each group's contrasts, with the noise and the stated errors."""
        spectrum = self._covariance.spectrum(model, sensor)
        covariances = []
        for group, clutter in zip(self._groups, self._between_readings(spectrum), strict=True):
            nugget = _NUGGET * np.abs(clutter).max()
            noise = np.diag(group.stated_variances + sensor.noise**2 + nugget)
            covariances.append(group.basis.T @ (clutter + noise) @ group.basis)
        return covariances

    def _power_over_expected(self, centre: float, inverses: list[Array]) -> float:
        """Return dᵀ C⁻¹ B C⁻¹ d over its mean, tr(C⁻¹ B), where B is one band's covariance."""
        band_spectrum = np.exp(-((np.log(self._covariance.k / centre) / _BAND_WIDTH) ** 2))
        bands = self._between_readings(band_spectrum)
        seen = 0.0
        expected = 0.0
        for group, inverse, between_readings in zip(self._groups, inverses, bands, strict=True):
            band = group.basis.T @ between_readings @ group.basis
            weighted_contrasts = inverse @ group.contrasts
            seen += weighted_contrasts @ band @ weighted_contrasts
            expected += (inverse * band).sum()
        return seen / expected


def _group_members(points: Array) -> list[Array]:
    """Return the indices of each group's readings: one group across the survey, the rest local."""
    if len(points) <= _MOST_FITTED_WHOLE:
        return [np.arange(len(points))]
    shuffled = np.random.default_rng(0).permutation(len(points))
    groups = [shuffled[:_GROUP_SIZE]]
    rest = shuffled[_GROUP_SIZE:]
    while len(groups) < _MOST_GROUPS and len(rest) >= _SMALLEST_GROUP:
        centre = points[rest[0]]
        squared_distances = ((points[rest] - centre) ** 2).sum(axis=1)
        nearest = np.argsort(squared_distances)[:_GROUP_SIZE]
        groups.append(rest[nearest])
        rest = np.delete(rest, nearest)
    return groups


def _median_gap(distances: Array) -> float:
    """Return the typical distance from a reading to the nearest that is not at the same place."""
    gaps = np.where(distances > 0, distances, np.inf).min(axis=1)
    return float(np.median(gaps))
