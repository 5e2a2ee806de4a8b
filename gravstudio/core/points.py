"""Any survey as a list of readings."""

from typing import Annotated, Literal

import numpy as np

from gravstudio.core.errors import GravstudioError
from gravstudio.core.fields import Array
from gravstudio.core.grid import Grid
from gravstudio.core.profile import Point, Profile
from gravstudio.core.settings import About
from gravstudio.core.stations import Stations

Survey = Grid | Stations | Profile
Vertical = Annotated[
    Literal["gz", "tzz"] | None, About("Field", "Which to use, where the data hold both.")
]


def vertical_field(data: Survey, wanted: str | None) -> Literal["gz", "tzz"]:
    field = wanted or data.main_field
    if field not in ("gz", "tzz") or field not in data.fields:
        raise GravstudioError(
            f"This needs {wanted or 'gz or tzz'}, and the data hold {', '.join(data.fields)}."
        )
    return "gz" if field == "gz" else "tzz"


def as_stations(data: Grid | Stations) -> Stations:
    if isinstance(data, Stations):
        return data
    easting, northing = np.meshgrid(data.easting, data.northing)
    fields = {name: values.ravel() for name, values in data.fields.items()}
    return Stations(
        easting=easting.ravel(),
        northing=northing.ravel(),
        fields=fields,
        height=data.height,
        crs=data.crs,
        elevation=None if data.elevation is None else data.elevation.ravel(),
    )


def points_of(data: Survey, field: str) -> tuple[Array, Array, Array | None]:
    """Rows of coordinates, values and any stated errors, of the readings that are not missing."""
    readings = data if isinstance(data, Profile) else as_stations(data)
    columns = (
        [readings.distance]
        if isinstance(readings, Profile)
        else [readings.easting, readings.northing]
    )
    known = ~np.isnan(readings[field])
    errors = None
    if (
        readings.error is not None
        and field == readings.main_field
        and not np.isnan(readings.error[known]).all()
    ):
        # A reading without an error is trusted no more than the worst.
        errors = np.nan_to_num(readings.error[known], nan=np.nanmax(readings.error[known]))
    return np.column_stack(columns)[known], np.asarray(readings[field][known], float), errors


def default_line(data: Grid | Stations) -> tuple[Point, Point]:
    """West to east through a grid's middle, or along the stations' longest axis."""
    if isinstance(data, Grid):
        northing = float(data.northing[len(data.northing) // 2])
        return (float(data.easting[0]), northing), (float(data.easting[-1]), northing)
    points = np.column_stack([data.easting, data.northing])
    centred = points - points.mean(axis=0)
    axis = np.linalg.eigh(centred.T @ centred)[1][:, -1]
    axis *= np.sign(axis[np.abs(axis).argmax()])
    start, end = (points.mean(axis=0) + axis * each for each in np.quantile(centred @ axis, [0, 1]))
    return (float(start[0]), float(start[1])), (float(end[0]), float(end[1]))


def readings_along(data: Grid | Stations, start: Point, end: Point) -> Profile:
    """The readings nearest to a line, as they are: interpolation would correlate their noise."""
    offset = np.subtract(end, start)
    length = float(np.hypot(*offset))
    if not length:
        raise GravstudioError("The line has no length.")
    along = offset / length
    if isinstance(data, Grid):
        shares = np.linspace(
            0, 1, min(round(np.abs(offset / data.spacing).max()), 4 * max(data.shape)) + 1
        )
        nodes = np.unique(
            np.rint((start + shares[:, None] * offset - data.origin) / data.spacing), axis=0
        )
        columns, rows = nodes[((nodes >= 0) & (nodes < data.shape[::-1])).all(axis=1)].astype(int).T
        fields = {name: values[rows, columns] for name, values in data.fields.items()}
        data = Stations(
            easting=data.easting[columns],
            northing=data.northing[rows],
            fields=fields,
            height=data.height,
        )
        width = np.inf
    else:
        west, east, south, north = data.bounds
        width = max(np.sqrt((east - west) * (north - south) / len(data.easting)) / 2, length / 50)
    x, y = data.easting - start[0], data.northing - start[1]
    distance, aside = x * along[0] + y * along[1], np.abs(x * along[1] - y * along[0])
    # Stations that are all close to the line are that line, however it wanders.
    width = np.inf if aside.max(initial=0) < length / 10 else width
    kept = np.flatnonzero((aside <= width) & (np.abs(distance - length / 2) <= length * 0.505))
    kept = kept[np.argsort(distance[kept], kind="stable")]
    near = data.taking(kept)
    return Profile(
        distance=distance[kept], fields=near.fields, height=near.height, error=near.error
    )
