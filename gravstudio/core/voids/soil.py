"""How random soil correlates the readings of stations at any heights."""

import numpy as np

from gravstudio.core.clutter.covariance import distances_between
from gravstudio.core.clutter.model import ClutterModel, Sensor
from gravstudio.core.clutter.spectra import long_wave_power
from gravstudio.core.clutter.statistics import autocorrelation
from gravstudio.core.fields import Array


def soil_covariance(
    points: Array, heights: Array, field: str, model: ClutterModel | None, among: int | None = None
) -> Array:
    """Up to a factor. Sensors on the ground are taken to be a little above the random soil.

    The survey's own scales are those of the first `among` points.
    """
    apart = distances_between(points)
    own = apart[:among, :among]
    spacing = np.median(np.where(own > 0, own, own.max() or 1).min(axis=1))
    heights = np.maximum(
        heights, 0 if model and model.cover else spacing / 8 * (heights.min() == 0)
    )
    total = heights[:, None] + heights
    if model is None:  # Ridley's equations 10 and 11
        squared = total**2 + apart**2
        return squared**-0.5 if field == "gz" else (2 * total**2 - apart**2) / squared**2.5
    if long_wave_power(model, field) <= -2 or (model.outer_scale or 0) > 8 * own.max():
        # Waves much longer than the survey are an offset to it, and the model has its own.
        model = model.replace(outer_scale=8 * own.max())

    def at(height: float) -> Array:
        return autocorrelation(
            model, Sensor.model_validate({"field": field, "height": height}), apart
        )

    if not np.ptp(heights):
        return at(heights[0])
    # The dependence on the sum of the heights is smooth, so a few of them are interpolated.
    place = np.log(total / 2 + model.cover)
    nodes = place.min() + np.ptp(place) * (1 + np.cos(np.linspace(0, np.pi, 7))) / 2
    parts = [
        at(max(np.exp(node) - model.cover, 0))
        * np.prod([(place - other) / (node - other) for other in nodes if other != node], axis=0)
        for node in nodes
    ]
    return np.sum(parts, axis=0)
