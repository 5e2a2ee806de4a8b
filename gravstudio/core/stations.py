"""Fields at scattered points."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass, replace
from typing import TYPE_CHECKING, Any, Self

import numpy as np

from gravstudio.core import units
from gravstudio.core.errors import GravstudioError
from gravstudio.core.fields import (
    Array,
    HasFields,
    coordinate_in_metres,
    fields_from_xarray,
    heights_from_xarray,
    read_only,
)

if TYPE_CHECKING:
    import xarray as xr


@dataclass(frozen=True, eq=False, kw_only=True)
class Readings(HasFields):
    """What stations and profiles share: one value of each field at each point."""

    fields: Mapping[str, Array]
    height: float | Array = 0.0
    """Of the sensor above the ground, in metres: one for all, or one for each reading."""
    error: Array | None = None
    """Standard deviation of each reading of the main field, in SI."""

    elevation: Array | None = None
    """Of the ground above sea level, in metres; used only to reduce gravity."""
    time: Array | None = None
    """Of each reading, in seconds from any one moment; used only to remove drift."""
    station: Array | None = None
    """A number that the readings of one station share."""

    def taking(self, kept: Array) -> Self:
        """The readings at some places, or where a mask is true."""
        arrays = {
            name: each[kept] for name, each in vars(self).items() if isinstance(each, np.ndarray)
        }
        changes: dict[str, Any] = arrays | {
            "fields": {name: each[kept] for name, each in self.fields.items()}
        }
        return replace(self, **changes)

    def _check_points(self, *coordinates: str) -> None:
        self._check_fields(dimensions=1)
        given = [
            name
            for name in ("error", "elevation", "time", "station")
            if getattr(self, name) is not None
        ]
        for name in (*coordinates, *given):
            values = read_only(np.asarray(getattr(self, name), dtype=float))
            if values.shape != self.shape:
                raise GravstudioError(f"Give one {name} for each of the {self.shape[0]} readings.")
            if name in coordinates and np.isnan(values).any():
                raise GravstudioError(f"Every reading needs a finite {name}.")
            self._set(name, values)
        if self.error is not None and (self.error < 0).any():
            raise GravstudioError("Errors are standard deviations, and cannot be negative.")
        heights = read_only(np.asarray(self.height, dtype=float))
        if heights.shape not in ((), self.shape) or not (heights >= 0).all():
            raise GravstudioError(
                "Give one sensor height, or one for each reading, of 0 m or more."
            )
        self._set(
            "height", heights if heights.size and np.ptp(heights) else float(heights.max(initial=0))
        )

    @property
    def mean_height(self) -> float:
        return float(np.mean(self.height))

    def _height_along(self, dimension: str) -> Any:
        """The sensors' height as an xarray coordinate. CF's name tells it from an elevation."""
        if np.ndim(self.height):
            return dimension, self.height, {"standard_name": "height", "units": "m"}
        return self.height

    def _with_error(self, data: xr.Dataset) -> xr.Dataset:
        if self.error is not None:
            main, unit = data[self.main_field], units.file_unit(self.main_field)
            data.coords["error"] = (
                main.dims,
                self.error / units.size_of(unit),
                {"units": main.attrs["units"]},
            )
        return data


def error_from_xarray(data: xr.Dataset | xr.DataArray, fields: Mapping[str, Array]) -> Array | None:
    if "error" not in data.coords:
        return None
    main = next(name for name in ("gz", "tzz", *fields) if name in fields)
    unit = units.unit_for(main, data["error"].attrs.get("units") or units.file_unit(main))
    return data["error"].to_numpy() * units.size_of(unit)


@dataclass(frozen=True, eq=False, kw_only=True)
class Stations(Readings):
    """Fields in SI at scattered points, with NaN where missing."""

    easting: Array
    northing: Array
    crs: str | None = None

    def __post_init__(self) -> None:
        self._check_points("easting", "northing")

    @property
    def bounds(self) -> tuple[float, float, float, float]:
        """West, east, south and north limits of the stations."""
        return self.easting.min(), self.easting.max(), self.northing.min(), self.northing.max()

    def to_xarray(self) -> xr.Dataset:
        """Return the fields in mGal and E, over the dimension `station`."""
        coordinates = {
            "easting": ("station", self.easting),
            "northing": ("station", self.northing),
            "height": self._height_along("station"),
        }
        return self._with_error(self._as_xarray(("station",), coordinates, self.crs))

    @classmethod
    def from_xarray(cls, data: xr.Dataset | xr.DataArray, *, field: str = "gz") -> Stations:
        easting = coordinate_in_metres(data, "easting")
        fields = fields_from_xarray(data, tuple(map(str, data["easting"].dims)), field)
        return cls(
            easting=easting,
            northing=coordinate_in_metres(data, "northing"),
            fields=fields,
            height=heights_from_xarray(data),
            error=error_from_xarray(data, fields),
            crs=data.attrs.get("crs"),
        )
