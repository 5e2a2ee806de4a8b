"""From gravimeter readings to anomalies: drift, normal gravity, free air and the Bouguer slab."""

from dataclasses import replace

import numpy as np

from gravstudio.core.errors import GravstudioError
from gravstudio.core.fields import Array
from gravstudio.core.grid import Grid
from gravstudio.core.points import as_stations
from gravstudio.core.stations import Stations
from gravstudio.core.units import G

_FREE_AIR = 3.086e-6  # 1/s²
_BREAK = 6 * 3600  # seconds without a reading, after which the meter has a new level


def is_absolute(gz: Array) -> bool:
    known = gz[~np.isnan(gz)]
    return bool(known.size and 9.7 < np.median(known) < 9.9)


def reduced(
    data: Grid | Stations,
    normal: bool,
    free_air: bool,
    density: float | None,
    elevation: float | None,
) -> Array:
    """gz less WGS 84's normal gravity and a slab. Relative readings keep their own mean level."""
    points = as_stations(data)
    gz = np.asarray(points["gz"], float)
    ground = points.elevation if elevation is None else np.full(gz.shape, elevation)
    if ground is None and (free_air or density):
        raise GravstudioError(
            "The data have no elevations. Open them with that column, or give one for all."
        )
    height = ground + points.height if free_air and ground is not None else np.zeros(gz.shape)
    correction = -_FREE_AIR * height
    if normal:
        import boule
        from pyproj import Transformer

        if data.crs is None:
            raise GravstudioError(
                "Normal gravity needs latitudes. Open the data with their CRS, or in degrees."
            )
        longitude, latitude = Transformer.from_crs(data.crs, 4326, always_xy=True).transform(
            points.easting, points.northing
        )
        # The closed form holds only above the ellipsoid.
        above = np.fmax(height, 0)
        correction = boule.WGS84.normal_gravity(
            (longitude, latitude, above), si_units=True
        ) - _FREE_AIR * (height - above)
    if density and ground is not None:
        correction = correction + 2 * np.pi * G * density * ground
    if normal and not is_absolute(gz):
        correction -= np.nanmean(correction)
    return (gz - correction).reshape(data.shape)


def tied(readings: Stations, degree: int | None) -> Stations:
    """One value for each station, with the drift that its repeats reveal taken out.

    Stations, and a polynomial in time for each spell of work, are fitted together, so any
    repeated station serves as a base. With `degree` None, repeats are only averaged.
    """
    readings = readings.taking(~np.isnan(readings[readings.main_field]))
    labels = (
        np.column_stack([readings.easting, readings.northing])
        if readings.station is None
        else readings.station
    )
    _, first, station, counts = np.unique(
        labels, axis=0, return_index=True, return_inverse=True, return_counts=True
    )
    station = station.ravel()

    def means(values: Array) -> Array:
        return np.bincount(station, values) / counts

    fields = {name: np.asarray(values, float) for name, values in readings.fields.items()}
    main = fields[readings.main_field]
    if degree is not None and readings.time is not None and counts.max() > 1:
        if np.isnan(readings.time).any():
            raise GravstudioError("Some readings have no time, so their drift cannot be removed.")
        order = np.argsort(readings.time)
        time, spell, visit = readings.time[order], *np.zeros((2, len(order)), int)
        spell[order] = np.r_[0, np.cumsum(np.diff(time) > _BREAK)]
        visit[order] = np.r_[
            0, np.cumsum((np.diff(station[order]) != 0) | (np.diff(time) > _BREAK))
        ]
        columns = []
        for each in range(spell.max() + 1):
            inside = spell == each
            hours = (readings.time - readings.time[inside].min()) / 3600
            returns = len(np.unique(visit[inside])) - len(np.unique(station[inside]))
            columns += [
                inside * hours**power for power in range(each == 0, min(degree, returns) + 1)
            ]
        if columns:
            # Each visit counts once, however many readings it had.
            weights = np.bincount(visit)[visit] ** -1.0
            total = np.bincount(station, weights)
            within = [
                np.sqrt(weights) * (each - (np.bincount(station, weights * each) / total)[station])
                for each in (*columns, main)
            ]
            main = main - np.linalg.lstsq(np.transpose(within[:-1]), within[-1], rcond=1e-9)[
                0
            ] @ np.array(columns)
            fields[readings.main_field] = main
    scatter = np.sqrt(means((main - means(main)[station]) ** 2) / np.maximum(counts - 1, 1))
    error = (
        None
        if readings.error is None
        else np.maximum(np.sqrt(means(readings.error**2) / counts), scatter)
    )
    return replace(
        readings.taking(first),
        fields={name: means(values) for name, values in fields.items()},
        error=error,
        time=None,
    )


def outliers(stations: Stations, limit: float) -> Array:
    """Where a reading is over `limit` robust deviations from the plane through its neighbours."""
    from scipy.spatial import KDTree

    values, points = (
        stations[stations.main_field],
        np.column_stack([stations.easting, stations.northing]),
    )
    known, bad = np.flatnonzero(~np.isnan(values)), np.zeros(len(values), bool)
    if len(known) < 12:
        return bad
    near = known[KDTree(points[known]).query(points[known], 11)[1][:, 1:]]
    offsets = points[near] - points[known, None]
    design = np.concatenate(
        [
            np.ones((*near.shape, 1)),
            offsets / (np.abs(offsets).max(axis=(1, 2), keepdims=True) + 1e-300),
        ],
        axis=2,
    )
    rises = values[near] - values[known, None]
    for _ in range(2):  # the second time without the first time's finds among the neighbours
        weighted = design * (~bad[near] + 1e-9)[..., None]
        plane = np.linalg.solve(
            weighted.mT @ design + np.diag([0, 1e-6, 1e-6]), weighted.mT @ rises[..., None]
        )
        roughness = np.median(np.abs(rises - (design @ plane)[..., 0]), axis=1)
        departure = np.abs(plane[:, 0, 0])
        bad[known] = departure > limit * 1.48 * np.maximum(roughness, np.median(departure))
    return bad
