"""Finding the stations that are unlike their neighbours."""

import logging

import numpy as np

from gravstudio.core.fields import Array
from gravstudio.core.stations import Stations

_log = logging.getLogger(__name__)

# A reading is compared with the plane through this many of the nearest others.
_NEIGHBOURS = 10

# With fewer readings, every one would be a neighbour of all the others, and none is judged.
_FEWEST_READINGS = _NEIGHBOURS + 2

# The second pass leaves the first pass's finds out of their neighbours' planes.
_PASSES = 2

# A normal distribution's standard deviation over its median absolute deviation, to three figures.
_DEVIATION_PER_MEDIAN = 1.48

# These keep a plane solvable: when all the neighbours are outliers, when they lie on one line, and
# when they are all at the station's own position.
_OUTLIER_WEIGHT = 1e-9
_SLOPE_DAMPING = 1e-6
_LEAST_RADIUS = 1e-300


def outliers(stations: Stations, limit: float) -> Array:
    """Find the readings that lie far from the plane through their ten nearest neighbours.

    The yardstick is the scatter of those neighbours about their plane or, if it is larger, the
    typical departure over the whole survey. So a rough area is not thrown out for being rough.

    Parameters
    ----------
    stations
        Their main field is judged.
    limit
        The greatest departure that is allowed, in robust standard deviations.

    Returns
    -------
    Array
        True for each outlier. A missing reading is not one.
    """
    from scipy.spatial import KDTree

    known = ~np.isnan(stations[stations.main_field])
    is_outlier = np.zeros(stations.shape, bool)
    if np.count_nonzero(known) < _FEWEST_READINGS:
        return is_outlier
    values = stations[stations.main_field][known]
    points = np.column_stack([stations.easting, stations.northing])[known]

    _, nearest = KDTree(points).query(points, _NEIGHBOURS + 1)
    neighbours = nearest[:, 1:]  # the nearest of all is the station itself
    design = _plane_design(points[neighbours] - points[:, None])
    rises = values[neighbours] - values[:, None]

    found = np.zeros(len(values), bool)
    for _ in range(_PASSES):
        weights = np.where(found[neighbours], 0.0, 1.0) + _OUTLIER_WEIGHT
        departure, roughness = _departure_and_roughness(design, rises, weights)
        yardstick = np.maximum(roughness, np.median(departure))
        found = departure > limit * _DEVIATION_PER_MEDIAN * yardstick
    _log.debug("%d of %d readings are outliers", np.count_nonzero(found), len(found))
    is_outlier[known] = found
    return is_outlier


def _plane_design(offsets: Array) -> Array:
    """Turn offsets [station, neighbour, axis] into rows of (1, east, north), scaled to within 1."""
    radius = np.abs(offsets).max(axis=(1, 2), keepdims=True) + _LEAST_RADIUS
    stations, neighbours, _ = offsets.shape
    constant = np.ones((stations, neighbours, 1))
    return np.concatenate([constant, offsets / radius], axis=2)


def _departure_and_roughness(design: Array, rises: Array, weights: Array) -> tuple[Array, Array]:
    """Fit each station's plane; return its distance from the station, and from the neighbours."""
    weighted = design * weights[..., None]
    damping = np.diag([0, _SLOPE_DAMPING, _SLOPE_DAMPING])
    planes = np.linalg.solve(weighted.mT @ design + damping, weighted.mT @ rises[..., None])
    # Offsets and rises are counted from the station, so a plane's constant is its miss there.
    constants = planes[:, 0, 0]
    residuals = rises - (design @ planes).squeeze(axis=-1)
    return np.abs(constants), np.median(np.abs(residuals), axis=1)
