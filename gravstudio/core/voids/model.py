"""Brown's model of one survey: between people's parameters and the sampler's coordinates."""

import numpy as np
from scipy import linalg
from scipy.special import expit, logit, logsumexp

from gravstudio.core.fields import Array
from gravstudio.core.points import relative_variances
from gravstudio.core.stations import Stations
from gravstudio.core.units import G
from gravstudio.core.voids import kernel
from gravstudio.core.voids.coordinates import (
    CONTRAST_DEVIATE,
    DIMENSIONS,
    EAST,
    LOG_DEPTH,
    LOG_MASS,
    LOG_SOIL_NOISE,
    LOG_WHITE_NOISE,
    LOGIT_THICKNESS,
    NORTH,
    STRETCH_COS,
    STRETCH_SIN,
)
from gravstudio.core.voids.priors import with_priors
from gravstudio.core.voids.settings import VoidSettings
from gravstudio.core.voids.soil import soil_covariance

# Uniform draws keep this far from 0 and 1, where their logarithms and logits are infinite.
_UNIFORM_MARGIN = 1e-9
# A contrast drawn from the prior is weakened by no more than this share, so it keeps its sign.
_GREATEST_WEAKENING = 0.999

# The quadrature over ln σ covers so many of its prior's standard deviations either way, and also
# the range round the readings' own spread, where the likelihood peaks if there is no void.
_PRIOR_REACH = 5
_LEAST_LOG_NOISE = -4
_GREATEST_LOG_NOISE = 2
_LOG_NOISE_STEP = 0.03
_STEPS_TO_A_DEVIATION = 3
# The quadrature over logit ξ.
_LEAST_LOG_ODDS = -9
_GREATEST_LOG_ODDS = 12
_LOG_ODDS_STEP = 0.3


class VoidModel:
    """One cuboid, an offset, white noise and soil noise, as the cause of some readings.

    Parameters
    ----------
    stations
        Readings of gz or tzz, with none missing.
    settings
        The priors, of which those left open are scaled to the survey.

    Attributes
    ----------
    stations, settings
        As given, with the priors filled in.
    field
        "gz" or "tzz".
    centre
        The stations' mean easting and northing in m: the origin of the sampler's coordinates.
    length
        The survey's longer side in m: the sampler's unit of length.
    spread
        The readings' standard deviation in SI: the sampler's unit of them.
    offset
        The prior's mean of the offset, in SI.
    white
        The white noise's variance at each station, over that of one with the median error.
    soil_variance
        What `soil_covariance` is divided by to give the soil's correlation.
    problem
        All that compiled code needs.

    Raises
    ------
    DataError
        If the readings are all alike, or all at one place.

    References
    ----------
    Brown et al. (2016), section 3.
    """

    def __init__(self, stations: Stations, settings: VoidSettings) -> None:
        self.stations = stations
        self.settings = with_priors(stations, settings)
        self.field = stations.main_field
        points = np.column_stack([stations.easting, stations.northing])
        heights = np.broadcast_to(stations.height, stations.shape)
        readings = stations[self.field]
        self.centre = points.mean(axis=0)
        self.length = np.ptp(points, axis=0).max()
        self.spread = readings.std()
        self.offset = self.settings.offset or 0.0
        self.white = relative_variances(stations.error, len(stations.easting))

        soil = soil_covariance(points, heights, self.field, settings.clutter)
        if settings.clutter:
            # Long waves give all the stations one large level. That is left to the offset.
            soil = soil - soil.mean(axis=0) - soil.mean(axis=1, keepdims=True) + soil.mean()
        self.soil_variance = np.diag(soil).mean()
        # Both noises are diagonal along these axes, so no likelihood needs a factorisation.
        soil_variances, axes = linalg.eigh(soil / self.soil_variance, np.diag(self.white))

        gradient = self.field == "tzz"
        # The gz of a cuboid grows with the unit of length, and its tzz does not.
        unit_of_cuboid_field = 1 if gradient else self.length
        self.problem = kernel.Problem(
            stations=self.scaled(points, heights),
            gradient=gradient,
            strength=float(G * settings.contrast * unit_of_cuboid_field / self.spread),
            rotation=np.ascontiguousarray(axes.T),
            soil=np.maximum(soil_variances, 0),
            data=axes.T @ (readings - self.offset) / self.spread,
            ones=axes.sum(axis=0),
            correlated=settings.soil == "correlated",
            priors=self._scaled_priors(),
        )

    def _scaled_priors(self) -> kernel.Priors:
        """Put the priors in the sampler's units."""
        settings = self.settings
        return kernel.Priors(
            log_distance=np.log(settings.distance / self.length),
            distance_spread=float(settings.distance_spread),
            log_size=np.log(settings.size / self.length),
            size_spread=float(settings.size_spread),
            log_elongation=np.log(settings.elongation),
            elongation_spread=float(settings.elongation_spread),
            log_noise=np.log(settings.noise / self.spread),
            noise_spread=float(settings.noise_spread),
            contrast_spread=settings.contrast_spread / abs(settings.contrast),
            offset_spread=settings.offset_spread / self.spread,
        )

    def scaled(self, points: Array, heights: Array) -> Array:
        """Put places in the sampler's units.

        Parameters
        ----------
        points
            Rows of easting and northing, in m.
        heights
            Above the ground, in m.

        Returns
        -------
        Array
            Rows of easting, northing and height, from the stations' centre and over `length`.
        """
        return np.column_stack([points - self.centre, heights]) / self.length

    def from_prior(self, count: int, random: np.random.Generator) -> Array:
        """Draw from the prior.

        Parameters
        ----------
        count
            How many draws.
        random
            Their source.

        Returns
        -------
        Array
            Rows of the sampler's coordinates.

        References
        ----------
        Brown et al. (2016), equations 2 and 3.
        """
        priors = self.problem.priors

        def log_normal(mean: float, deviation: float) -> Array:
            return np.exp(mean + deviation * random.standard_normal(count))

        def uniform() -> Array:
            return random.uniform(_UNIFORM_MARGIN, 1 - _UNIFORM_MARGIN, count)

        distance = log_normal(priors.log_distance, priors.distance_spread)
        size = log_normal(priors.log_size, priors.size_spread)
        elongation = log_normal(priors.log_elongation, priors.elongation_spread)
        noise = log_normal(priors.log_noise, priors.noise_spread)
        depth_share = uniform()  # α
        thickness_share = uniform()  # β
        soil_share = uniform()  # ξ
        bearing = np.exp(2j * np.pi * uniform())  # exp(iθ)
        doubled_axis = np.exp(2j * np.pi * uniform())  # exp(2iφ)
        weakest = -_GREATEST_WEAKENING / priors.contrast_spread
        deviate = np.maximum(random.standard_normal(count), weakest)
        idle = random.standard_normal(count)

        place = distance * np.sqrt(1 - depth_share**2) * bearing
        stretch = np.log1p(elongation) * doubled_axis
        contrast = 1 + priors.contrast_spread * deviate
        points = np.empty((count, DIMENSIONS))
        points[:, EAST] = place.real
        points[:, NORTH] = place.imag
        points[:, LOG_DEPTH] = np.log(depth_share * distance)
        points[:, LOG_MASS] = np.log(size * distance**2 * contrast)
        points[:, LOGIT_THICKNESS] = logit(thickness_share)
        points[:, STRETCH_COS] = stretch.real
        points[:, STRETCH_SIN] = stretch.imag
        points[:, CONTRAST_DEVIATE] = deviate
        points[:, [LOG_WHITE_NOISE, LOG_SOIL_NOISE]] = self._log_noises(noise, soil_share, idle)
        return points

    def _log_noises(self, noise: Array, soil_share: Array, idle: Array) -> Array:
        """Split the total noise into columns of the white and the soil noise's coordinates."""
        if not self.problem.correlated:
            return np.column_stack([np.log(noise), idle])
        white = noise * np.sqrt(1 - soil_share)
        soil = noise * np.sqrt(soil_share)
        return np.column_stack([np.log(white), np.log(soil)])

    def parameters(self, points: Array, offsets: Array) -> dict[str, Array]:
        """Turn the sampler's coordinates into people's parameters.

        Parameters
        ----------
        points
            With the coordinates along the last axis.
        offsets
            One for each point: from the prior's mean, and over `spread`.

        Returns
        -------
        dict
            As `Posterior.samples`: in SI, and degrees anticlockwise from east.
        """
        point = np.moveaxis(points, -1, 0)
        contrast = 1 + self.problem.priors.contrast_spread * point[CONTRAST_DEVIATE]
        depth = np.exp(point[LOG_DEPTH]) * self.length
        volume = np.exp(point[LOG_MASS]) / contrast * self.length**3
        thickness = 2 * depth * expit(point[LOGIT_THICKNESS])
        side = np.sqrt(volume / thickness)
        stretch = np.exp(np.hypot(point[STRETCH_COS], point[STRETCH_SIN]))
        white_noise = np.exp(point[LOG_WHITE_NOISE])
        found = {
            "easting": self.centre[EAST] + point[EAST] * self.length,
            "northing": self.centre[NORTH] + point[NORTH] * self.length,
            "depth": depth,
            "volume": volume,
            "length": side * stretch,
            "width": side / stretch,
            "thickness": thickness,
            "rotation": _axis_angles(np.arctan2(point[STRETCH_SIN], point[STRETCH_COS])),
            "contrast": contrast * self.settings.contrast,
            "offset": self.offset + offsets * self.spread,
            "noise": white_noise * self.spread,
        }
        if self.problem.correlated:
            found["noise"] = np.hypot(white_noise, np.exp(point[LOG_SOIL_NOISE])) * self.spread
            found["soil_fraction"] = expit(2 * (point[LOG_SOIL_NOISE] - point[LOG_WHITE_NOISE]))
        return found

    def offsets(self, points: Array, deviates: Array) -> Array:
        """Draw the offset, which the sampler integrates out, from its posterior at each point.

        Parameters
        ----------
        points
            With the sampler's coordinates along the last axis.
        deviates
            A standard normal deviate for each point.

        Returns
        -------
        Array
            The offsets as `parameters` takes them, shaped as `deviates`.
        """
        fits = kernel.likelihoods(points.reshape(-1, DIMENSIONS), self.problem, void=True)
        offsets = fits.offset_mean + np.sqrt(fits.offset_variance) * deviates.ravel()
        return offsets.reshape(deviates.shape)

    def anomalies(self, points: Array, stations: Array) -> Array:
        """Compute the fields of some voids.

        Parameters
        ----------
        points
            Rows of the sampler's coordinates.
        stations
            Where, as `scaled` gives them.

        Returns
        -------
        Array
            In m/s² or 1/s², without the offset, indexed [point, station].
        """
        fields = np.empty((len(points), len(stations)))
        for point, field in zip(points, fields, strict=True):
            kernel.anomaly(point, self.problem, stations, field)
        return fields * self.spread

    def log_evidence_without_void(self) -> float:
        """Integrate the likelihood of noise alone over the priors of σ and ξ, by quadrature.

        Returns
        -------
        float
            Its logarithm, up to the constant that `kernel.marginal` leaves out.
        """
        log_noise, noise_density = _noise_nodes(self.problem.priors)
        log_odds, odds_weights = _soil_nodes(self.problem.correlated)
        points = np.zeros((len(log_odds), len(log_noise), DIMENSIONS))
        points[..., LOG_WHITE_NOISE] = log_noise - np.logaddexp(0, log_odds[:, None]) / 2
        points[..., LOG_SOIL_NOISE] = log_noise - np.logaddexp(0, -log_odds[:, None]) / 2
        fits = kernel.likelihoods(points.reshape(-1, DIMENSIONS), self.problem, void=False)
        log_likelihood = fits.log_likelihood.reshape(len(log_odds), len(log_noise))
        terms = log_likelihood + odds_weights[:, None] + noise_density - logsumexp(noise_density)
        return float(logsumexp(terms))


def _axis_angles(doubled: Array) -> Array:
    """Turn 2φ in radians into φ in degrees, about its own mean: an axis repeats every 180°."""
    turn = np.exp(1j * doubled)
    middle = np.angle(turn.mean())
    from_middle = np.angle(turn * np.exp(-1j * middle))
    return np.degrees(middle + from_middle) / 2


def _noise_nodes(priors: kernel.Priors) -> tuple[Array, Array]:
    """Give even nodes of ln σ, and the logarithm of its prior there, not yet normalised."""
    reach = _PRIOR_REACH * priors.noise_spread
    nodes = np.arange(
        min(priors.log_noise - reach, _LEAST_LOG_NOISE),
        max(priors.log_noise + reach, _GREATEST_LOG_NOISE),
        min(_LOG_NOISE_STEP, priors.noise_spread / _STEPS_TO_A_DEVIATION),
    )
    return nodes, -0.5 * ((nodes - priors.log_noise) / priors.noise_spread) ** 2


def _soil_nodes(correlated: bool) -> tuple[Array, Array]:
    """Give nodes of logit ξ, and the logarithm of the prior's probability round each."""
    if not correlated:
        return np.array([-np.inf]), np.zeros(1)
    nodes = np.arange(_LEAST_LOG_ODDS, _GREATEST_LOG_ODDS, _LOG_ODDS_STEP)
    return nodes, np.log(_LOG_ODDS_STEP * expit(nodes) * expit(-nodes))
