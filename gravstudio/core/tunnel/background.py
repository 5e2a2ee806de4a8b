"""What a line reads where there is no tunnel: clutter and noise, less any level and trend."""

from dataclasses import dataclass

import numpy as np

from gravstudio.core.clutter.covariance import Covariance, contrasts, distances_between
from gravstudio.core.clutter.model import ClutterModel, Sensor
from gravstudio.core.fields import Array

# Clutter's greatest variance over the noise's, among the backgrounds that are tried.
_RATIOS = 10.0 ** np.arange(0.25, 6.5, 0.55)
# Each shape with how many times further down than the ground's surface it begins.
_SHAPES = (
    (ClutterModel(amplitude=1), 1),
    (ClutterModel(amplitude=1, exponent=2.4), 1),
    (ClutterModel(amplitude=1, model="delta"), 1),
    (ClutterModel(amplitude=1, exponent=3), 2.5),
)


@dataclass(frozen=True, eq=False)
class Background:
    """A covariance, as the axes that make it diagonal: readings @ axes have these variances."""

    axes: Array
    variances: Array
    clutter: ClutterModel | None
    noise: float
    """Where errors are stated, this is for a reading with the median one."""

    @property
    def whitener(self) -> Array:
        return self.axes / np.sqrt(self.variances)

    def colour(self) -> Array:
        """The matrix that turns rows of white noise into rows of detrended readings."""
        return np.sqrt(self.variances)[:, None] * np.linalg.pinv(self.axes)


def _clutter(stations: Array, model: ClutterModel, sensor: Sensor) -> Array:
    distances = distances_between(stations[:, None])
    return Covariance(distances, model.distance(sensor.height)).of(model, sensor)


def known_background(
    stations: Array, model: ClutterModel | None, sensor: Sensor, errors: Array | None = None
) -> Background:
    basis = contrasts(stations[:, None])
    matrix = np.diag(np.full(len(stations), sensor.noise**2) + (0 if errors is None else errors**2))
    if model:
        matrix += _clutter(stations, model, sensor)
    variances, axes = np.linalg.eigh(basis.T @ matrix @ basis)
    # Without noise the shortest waves have less variance than the covariance has precision.
    floor = 1e-8 * min(variances[-1], 1e4 * abs(np.median(variances))) + 1e-9 * variances[
        -1
    ] * bool(model)
    return Background(basis @ axes, np.maximum(variances, floor), model, sensor.noise)


def candidate_backgrounds(
    stations: Array, sensor: Sensor, errors: Array | None
) -> list[Background]:
    """Mixtures of noise and clutter, each right up to a factor, for a line to choose among."""
    from scipy.linalg import eigh

    weights = np.ones(len(stations))
    if errors is not None and errors.any():
        weights = np.maximum(errors / np.median(errors[errors > 0]), 0.1) ** 2
    basis = contrasts(stations[:, None])
    distance = sensor.height or np.median(np.diff(np.unique(stations))) / 2
    found: list[Background] = []
    for shape, further in _SHAPES:
        model = shape.replace(cover=further * distance - sensor.height)
        strengths, axes = eigh(
            basis.T @ _clutter(stations, model, sensor) @ basis, basis.T * weights @ basis
        )
        axes = basis @ axes
        if not found:
            found.append(Background(axes, np.ones(len(strengths)), None, 1.0))
        for ratio in _RATIOS / strengths[-1]:
            scaled = model.model_copy(
                update={"amplitude": ratio if model.model != "delta" else ratio**0.5}
            )
            found.append(Background(axes, 1 + ratio * np.maximum(strengths, 0), scaled, 1.0))
    return found


def scaled(background: Background, variance: float) -> Background:
    """One of the candidates, with its unknown factor filled in."""
    model = background.clutter
    if model:
        amplitude = model.amplitude * (variance**0.5 if model.model == "delta" else variance)
        model = model.replace(amplitude=np.clip(amplitude, 1e-30, 1e30))
    return Background(
        background.axes, background.variances * variance, model, background.noise * variance**0.5
    )
