"""Putting values where they belong: ascending, even axes in metres."""

from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from gravstudio.core.errors import GravstudioError
from gravstudio.core.fields import Array, even_axis, is_even
from gravstudio.core.grid import Grid
from gravstudio.core.notes import remark, warning
from gravstudio.core.prepare.projection import Projection
from gravstudio.core.prepare.resample import evened, north_up
from gravstudio.core.profile import Profile
from gravstudio.core.stations import Stations
from gravstudio.core.units import UNITS, size_of
from gravstudio.core.volume import Volume
from gravstudio.io import crs as systems
from gravstudio.io.notes import ReadNote


@dataclass(frozen=True)
class Place:
    """Coordinates as a file gives them: two axes, or the positions of points."""

    x: Array
    y: Array
    crs: str | None
    unit: str | None

    def resolved(self, asked: str | None, notes: list[str]) -> "Place":
        """Settle the unit: the user's word first, then the file's, then how the numbers look."""
        if not (np.isfinite(self.x).all() and np.isfinite(self.y).all()):
            raise GravstudioError("Some of its coordinates are not numbers, so it is damaged.")
        of_crs = systems.axis_unit(self.crs) if self.crs else None
        unit = asked or self.unit or of_crs
        if unit not in (*UNITS["length"], "degrees"):
            unit = None
        if unit == "ft" and of_crs == "US ft":
            unit = of_crs
        if not asked and unit in (None, "m") and self._look_like_degrees():
            notes.append(
                remark(
                    ReadNote.DEGREES_ASSUMED,
                    "The coordinates look like degrees, and are taken as such.",
                    settings=["coordinates"],
                )
            )
            unit = "degrees"
        crs = self.crs if (of_crs == "degrees") == (unit == "degrees") else None
        return replace(self, crs=crs, unit=unit or "m")

    def _look_like_degrees(self) -> bool:
        """In the range of degrees, and as metres too fine and too far from their origin."""
        x, y = self.x, self.y
        if (
            x.min() < -180
            or x.max() > 360
            or np.abs(y).max() > 90
            or not np.ptp(x)
            or not np.ptp(y)
        ):
            return False
        is_axes = all((np.diff(each) > 0).all() or (np.diff(each) < 0).all() for each in (x, y))
        count = len(x) * len(y) if is_axes else len(x)
        spacing = np.sqrt(np.ptp(x) * np.ptp(y) / count)
        if self.crs and spacing < 1:  # no projection puts a real survey so near its origin
            return True
        # A line with a few dozen stations a metre apart has a tiny area for each, too.
        spacing = max(spacing, max(np.ptp(x), np.ptp(y)) / count)
        return spacing <= 0.1 and np.hypot(x.mean(), y.mean()) > 2 * max(np.ptp(x), np.ptp(y), 2)

    def in_metres(self, notes: list[str]) -> "Place":
        size = size_of(self.unit or "m")
        x, y = np.asarray(self.x, float) * size, np.asarray(self.y, float) * size
        crs = systems.in_metres(self.crs) if self.crs else None
        if crs and abs((scale := systems.scale_at(crs, x.mean(), y.mean())) - 1) > 0.02:
            notes.append(
                warning(
                    ReadNote.PROJECTION_DISTORTS,
                    f"The projection scales distances here by {scale:.2f}, and depths and gradients "
                    "will be off by as much. Reproject to UTM for exact work.",
                )
            )
        return Place(x, y, crs, "m")


def _ascending(nodes: Array, fields: dict[str, Array], axis: int) -> tuple[Array, dict[str, Array]]:
    if len(nodes) < 2:
        raise GravstudioError("It has a single row or column, so it is not a grid.")
    order = np.argsort(nodes)
    if (np.diff(nodes[order]) <= 0).any():
        raise GravstudioError("Two rows or columns have the same coordinate, so it is damaged.")
    if (np.diff(order) == 1).all():
        return nodes, fields
    return nodes[order], {name: values.take(order, axis) for name, values in fields.items()}


def _unrounded(nodes: Array) -> Array:
    """Even out an axis whose unevenness is only that of single precision."""
    if nodes.dtype == np.float32 and len(nodes) > 2:
        steps = np.arange(len(nodes))
        even = np.polyval(np.polyfit(steps, nodes.astype(float), 1), steps)
        if np.abs(even - nodes).max() <= np.spacing(np.abs(nodes).max()):
            return even
    return np.asarray(nodes, float)


def grid(place: Place, fields: dict[str, Array], height: float, notes: list[str]) -> Grid:
    place = replace(place, x=_unrounded(place.x), y=_unrounded(place.y))
    if place.unit == "degrees":
        place = replace(place, x=np.unwrap(place.x, period=360))
    else:
        place = place.in_metres(notes)
    axes = []
    for axis, nodes, name in ((1, place.x, "east"), (0, place.y, "north")):
        nodes, fields = _ascending(nodes, fields, axis)
        if not is_even(nodes):
            results = {field: evened(values, nodes, axis) for field, values in fields.items()}
            fields = {field: values for field, (values, _) in results.items()}
            _, nodes = next(iter(results.values()))
            notes.append(
                remark(
                    ReadNote.UNEVEN_RESAMPLED,
                    f"The nodes are unevenly spaced towards the {name}, and were resampled.",
                )
            )
        axes.append(even_axis(nodes, name))
    origin, spacing = zip(*axes, strict=True)
    measured = {name: values for name, values in fields.items() if name != "elevation"}
    result = Grid(
        origin=origin,
        spacing=spacing,
        fields=measured,
        elevation=fields.get("elevation"),
        height=height,
        crs=place.crs,
    )
    if place.unit == "degrees":
        projection = Projection(result.easting, result.northing, place.crs)
        result = projection.grid(result)
        notes.append(
            remark(
                ReadNote.DEGREES_PROJECTED,
                f"Degrees were projected to {projection.name}, at {result.spacing[0]:g} m.",
            )
        )
    return result


def upright(
    fields: dict[str, Array], transform: tuple[float, ...], notes: list[str]
) -> tuple[Array, Array, dict[str, Array]]:
    results = {name: north_up(values, transform) for name, values in fields.items()}
    notes.append(
        remark(
            ReadNote.TURNED_NORTH_UP,
            "The grid is turned by "
            f"{np.degrees(np.arctan2(transform[3], transform[0])):.4g}°, "
            "and was resampled with north up.",
        )
    )
    x, y, _ = next(iter(results.values()))
    return x, y, {name: values for name, (_, _, values) in results.items()}


def volume(
    place: Place, depth: Array, fields: dict[str, Array], faces: bool, notes: list[str]
) -> Volume:
    """`faces` says that the coordinates are those of the cells' faces, which may be uneven."""
    if place.unit == "degrees":
        raise GravstudioError("A volume must have its coordinates in metres, not degrees.")
    place = place.in_metres([])
    axes = []
    for axis, nodes, name in (
        (2, place.x, "easting"),
        (1, place.y, "northing"),
        (0, depth, "depth"),
    ):
        if faces:
            count = min(round(np.ptp(nodes) / np.diff(nodes).min()), max(2 * len(nodes), 100))
            if count >= len(nodes):
                notes.append(
                    remark(
                        ReadNote.UNEVEN_RESAMPLED,
                        f"Its uneven cells were resampled to {count} in {name}.",
                    )
                )
            centres = nodes[0] + np.ptp(nodes) * (np.arange(count) + 0.5) / count
            fields = {
                field: values.take(np.searchsorted(nodes, centres) - 1, axis)
                for field, values in fields.items()
            }
            nodes = centres
        nodes, fields = _ascending(nodes, fields, axis)
        axes.append(even_axis(nodes, name))
    (west, dx), (south, dy), (first, thickness) = axes
    return Volume(
        origin=(west, south),
        spacing=(dx, dy),
        top=first - thickness / 2,
        thickness=thickness,
        fields=fields,
        crs=place.crs,
    )


def points(
    place: Place, fields: dict[str, Array], extras: dict[str, Any], notes: list[str]
) -> Stations | Profile:
    if place.unit == "degrees":
        projection = Projection(place.x, place.y, place.crs)
        place = Place(*projection.forward(place.x, place.y), projection.crs, "m")
        notes.append(
            remark(ReadNote.DEGREES_PROJECTED, f"Degrees were projected to {projection.name}.")
        )
    else:
        place = place.in_metres(notes)
    stations = Stations(easting=place.x, northing=place.y, fields=fields, crs=place.crs, **extras)
    if (np.ptp(place.x) and np.ptp(place.y)) or "time" in extras:
        return stations
    distance = place.x if np.ptp(place.x) else place.y
    order = np.argsort(distance, kind="stable")
    stations = stations.taking(order)
    return Profile(
        distance=distance[order],
        fields=stations.fields,
        height=stations.height,
        error=stations.error,
    )
