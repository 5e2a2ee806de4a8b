"""What a line reads where there is no tunnel: clutter and noise, less any level and trend."""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from gravstudio.core.clutter.covariance import Covariance, contrasts, distances_between
from gravstudio.core.clutter.model import AMPLITUDE_LIMITS, ClutterModel, Sensor
from gravstudio.core.fields import Array
from gravstudio.core.points import relative_variances
from gravstudio.core.tunnel.templates import station_spacing


class _Shape(NamedTuple):
    """A kind of clutter, and the sensors' distance to its top over their distance to the ground."""

    model: ClutterModel
    distance_ratio: float


# The kinds of clutter that are tried when none is given.
_SHAPES = (
    _Shape(ClutterModel(amplitude=1), distance_ratio=1),
    _Shape(ClutterModel(amplitude=1, exponent=2.4), distance_ratio=1),
    _Shape(ClutterModel(amplitude=1, model="delta"), distance_ratio=1),
    _Shape(ClutterModel(amplitude=1, exponent=3), distance_ratio=2.5),
)
# Each is tried with these ratios of its greatest variance to the noise's.
_CLUTTER_TO_NOISE = 10.0 ** np.arange(0.25, 6.5, 0.55)

# Without noise, the variance of the shortest waves is lost in the covariance's rounding. So every
# variance is kept above a floor, which is this share of the greatest.
_FLOOR_SHARE = 1e-8
# There the greatest is capped at so many medians, lest a few huge errors raise the floor.
_GREATEST_IN_MEDIANS = 1e4
# With clutter, the floor rises by this share of the greatest variance, which is not capped.
_CLUTTER_FLOOR_SHARE = 1e-9


@dataclass(frozen=True, eq=False)
class Background:
    """The covariance of a line's readings, as the axes that make it diagonal.

    Attributes
    ----------
    axes
        Indexed [station, component]. The components of ``readings @ axes`` are independent, and
        are blind to any level and trend, so there are two fewer of them than stations.
    variances
        Of the components, in the square of the readings' SI unit.
    clutter
        The random ground, if there is any.
    noise
        The standard deviation of a reading, in SI. Where errors are stated and the background was
        estimated, this is for a reading with the median one.
    """

    axes: Array
    variances: Array
    clutter: ClutterModel | None
    noise: float

    @property
    def whitener(self) -> Array:
        """The matrix that turns rows of readings into rows of white noise of variance 1."""
        return self.axes / np.sqrt(self.variances)

    def colour(self) -> Array:
        """Invert the whitener.

        Returns
        -------
        Array
            The matrix that turns rows of white noise into rows of detrended readings.
        """
        return np.sqrt(self.variances)[:, None] * np.linalg.pinv(self.axes)


def known_background(
    stations: Array, model: ClutterModel | None, sensor: Sensor, errors: Array | None = None
) -> Background:
    """Build the background of a line whose clutter and noise are given.

    Parameters
    ----------
    stations
        Distances along the line, in m.
    model
        The random ground, or None for noise alone.
    sensor
        Its field, height and noise.
    errors
        Standard deviations of the readings in SI, which add to the sensor's noise in quadrature.

    Returns
    -------
    Background
        With orthonormal axes.
    """
    noise_variances = np.full(len(stations), sensor.noise**2)
    if errors is not None:
        noise_variances = noise_variances + errors**2
    covariance = np.diag(noise_variances)
    if model:
        covariance += _clutter_covariance(stations, model, sensor)
    detrended = contrasts(stations[:, None])
    variances, axes = np.linalg.eigh(detrended.T @ covariance @ detrended)

    greatest = variances[-1]
    floor = _FLOOR_SHARE * min(greatest, _GREATEST_IN_MEDIANS * abs(np.median(variances)))
    if model:
        floor += _CLUTTER_FLOOR_SHARE * greatest
    return Background(detrended @ axes, np.maximum(variances, floor), model, sensor.noise)


def candidate_backgrounds(
    stations: Array, sensor: Sensor, errors: Array | None
) -> list[Background]:
    """Build mixtures of noise and clutter, for a line to choose among.

    Parameters
    ----------
    stations
        Distances along the line, in m.
    sensor
        Its field and height.
    errors
        Standard deviations of the readings. Only their ratios are used.

    Returns
    -------
    list of Background
        Each has a noise of 1, and so is right up to the factor that `scaled` fills in. The first
        is noise alone.
    """
    from scipy.linalg import eigh

    detrended = contrasts(stations[:, None])
    noise = (detrended.T * relative_variances(errors, len(stations))) @ detrended
    # Random ground has no finite field at its own surface, so sensors on it need some clearance.
    to_surface = sensor.height or station_spacing(stations) / 2
    backgrounds: list[Background] = []
    for shape in _SHAPES:
        model = shape.model.replace(cover=shape.distance_ratio * to_surface - sensor.height)
        clutter = detrended.T @ _clutter_covariance(stations, model, sensor) @ detrended
        # Along these axes the noise's variance is 1 and the clutter is diagonal, in any mixture.
        clutter_variances, axes = eigh(clutter, noise)
        axes = detrended @ axes
        if not backgrounds:
            backgrounds.append(Background(axes, np.ones(len(clutter_variances)), None, 1.0))
        for factor in _CLUTTER_TO_NOISE / clutter_variances[-1]:
            # Until it is scaled, the amplitude may be past the limits that `replace` would check.
            mixed = model.model_copy(update={"amplitude": _amplitude_times(model, factor)})
            variances = 1 + factor * np.maximum(clutter_variances, 0)
            backgrounds.append(Background(axes, variances, mixed, 1.0))
    return backgrounds


def scaled(background: Background, variance: float) -> Background:
    """Fill in the unknown factor of one of the `candidate_backgrounds`.

    Parameters
    ----------
    background
        The candidate.
    variance
        Of the readings once it has whitened them, in the square of their SI unit.

    Returns
    -------
    Background
        With its variances, its clutter and its noise in SI.
    """
    model = background.clutter
    if model:
        amplitude = _amplitude_times(model, variance)
        model = model.replace(amplitude=np.clip(amplitude, *AMPLITUDE_LIMITS))
    return Background(
        axes=background.axes,
        variances=background.variances * variance,
        clutter=model,
        noise=background.noise * variance**0.5,
    )


def _clutter_covariance(stations: Array, model: ClutterModel, sensor: Sensor) -> Array:
    """Compute the clutter's covariance between stations, up to what detrending removes."""
    distances = distances_between(stations[:, None])
    return Covariance(distances, model.distance(sensor.height)).of(model, sensor)


def _amplitude_times(model: ClutterModel, factor: float) -> float:
    """Give the amplitude that multiplies a model's variance by a factor. That goes as d0² or A."""
    if model.model == "delta":
        return model.amplitude * factor**0.5
    return model.amplitude * factor
