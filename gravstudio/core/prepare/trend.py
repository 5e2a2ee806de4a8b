"""Taking a polynomial trend out of a survey."""

from dataclasses import replace

import numpy as np

from gravstudio.core.fields import Array
from gravstudio.core.points import Survey, as_stations
from gravstudio.core.profile import Profile

# A larger survey's trend is fitted to a random sample of this size, which bounds time and memory.
_MOST_FITTED = 200_000


def detrended(data: Survey, degree: int) -> Survey:
    """Fit a polynomial in position to each field by least squares, and subtract it.

    Parameters
    ----------
    data
        A grid, stations or a profile.
    degree
        The greatest total power of the coordinates: 0 is the mean, and 1 a plane.

    Returns
    -------
    Grid, Stations or Profile
        The residual fields, at the same places.
    """
    if isinstance(data, Profile):
        x = _scaled(data.distance)
        y = np.zeros_like(x)
    else:
        stations = as_stations(data)
        x = _scaled(stations.easting)
        y = _scaled(stations.northing)
    fields = {}
    for name, values in data.fields.items():
        trend = _trend(x, y, values.ravel(), degree)
        fields[name] = values - trend.reshape(data.shape)
    return replace(data, fields=fields)


def _scaled(coordinate: Array) -> Array:
    """Centre a coordinate and give it a range of 1, so that its powers are well conditioned."""
    span = np.ptp(coordinate) or 1
    return (coordinate - coordinate.mean()) / span


def _trend(x: Array, y: Array, values: Array, degree: int) -> Array:
    """Fit a polynomial to the known values, and evaluate it everywhere."""
    fitted = np.flatnonzero(~np.isnan(values))
    if len(fitted) >= _MOST_FITTED:
        fitted = np.random.default_rng(0).choice(fitted, _MOST_FITTED)
    powers = [(i, j) for i in range(degree + 1) for j in range(degree + 1 - i)]
    design = np.column_stack([x[fitted] ** i * y[fitted] ** j for i, j in powers])
    coefficients, *_ = np.linalg.lstsq(design, values[fitted])
    trend = np.zeros(len(values))
    for coefficient, (i, j) in zip(coefficients, powers, strict=True):
        trend += coefficient * x**i * y**j
    return trend
