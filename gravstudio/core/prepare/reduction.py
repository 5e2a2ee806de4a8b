"""From gravity to an anomaly: normal gravity, free air and the Bouguer slab."""

import logging

import numpy as np

from gravstudio.core.errors import DataError
from gravstudio.core.fields import Array
from gravstudio.core.grid import Grid
from gravstudio.core.points import as_stations
from gravstudio.core.prepare.projection import WGS84_DEGREES
from gravstudio.core.stations import Stations
from gravstudio.core.units import G

_log = logging.getLogger(__name__)

# How fast gravity falls with altitude, in 1/s²: the conventional 0.3086 mGal/m.
_FREE_AIR_GRADIENT = 3.086e-6

# Gravity anywhere near the Earth's surface lies between these, in m/s².
_LEAST_ABSOLUTE = 9.7
_GREATEST_ABSOLUTE = 9.9


def is_absolute(gz: Array) -> bool:
    """Tell whether values are the whole of gravity, and not anomalies or relative readings.

    Parameters
    ----------
    gz
        In m/s², with NaN where missing.

    Returns
    -------
    bool
        Whether their median is about 9.8 m/s².
    """
    known = gz[~np.isnan(gz)]
    if not known.size:
        return False
    return bool(_LEAST_ABSOLUTE < np.median(known) < _GREATEST_ABSOLUTE)


def reduced(
    data: Grid | Stations,
    normal: bool,
    free_air: bool,
    density: float | None,
    elevation: float | None,
) -> Array:
    """Take normal gravity and a Bouguer slab from gz.

    The anomaly is gz - γ(latitude, altitude) - 2πGρ elevation.

    Parameters
    ----------
    data
        Holds gz in m/s².
    normal
        Whether to take out γ, WGS 84's normal gravity. Relative readings then keep their own mean
        level. Without it, only the fall of γ with altitude is allowed for.
    free_air
        Whether to allow for the sensor's altitude. If not, it is taken to be at the datum.
    density
        The slab's, ρ, in kg/m³. None leaves the slab out.
    elevation
        Of the ground under all the readings, in metres. None uses their own.

    Returns
    -------
    Array
        The anomaly in m/s², in the data's shape.

    Raises
    ------
    DataError
        If the data lack gz, or the elevations or the CRS that a correction needs.
    """
    stations = as_stations(data)
    gz = np.asarray(stations["gz"], float)
    if elevation is not None:
        stations = stations.with_verticals(elevation=elevation)
    if stations.elevation is None and (free_air or density):
        raise DataError(
            "The data have no elevations. Open them with that column, or give one for all. "
            "Gridding and resampling do not keep them, so reduce first.",
            settings=["elevation"],
        )

    altitude = np.asarray(stations.altitude) if free_air else np.zeros(gz.shape)
    expected = _normal_gravity(stations, altitude) if normal else -_FREE_AIR_GRADIENT * altitude
    if density and stations.elevation is not None:
        expected = expected + 2 * np.pi * G * density * stations.elevation
    if normal and not is_absolute(gz):
        _log.debug("The readings are relative, so they keep their mean level")
        expected -= np.nanmean(expected)
    return (gz - expected).reshape(data.shape)


def _normal_gravity(stations: Stations, altitude: Array) -> Array:
    """Return WGS 84's gravity, in m/s², at each station's latitude and at some altitudes."""
    import boule
    from pyproj import Transformer

    if stations.crs is None:
        raise DataError(
            "Normal gravity needs latitudes. Open the data with their CRS, or in degrees.",
            settings=["normal"],
        )
    to_degrees = Transformer.from_crs(stations.crs, WGS84_DEGREES, always_xy=True)
    longitude, latitude = to_degrees.transform(stations.easting, stations.northing)
    # The closed form holds only above the ellipsoid. Below it, the free-air gradient takes over.
    above = np.fmax(altitude, 0)
    gravity = boule.WGS84.normal_gravity((longitude, latitude, above), si_units=True)
    return gravity - _FREE_AIR_GRADIENT * (altitude - above)
