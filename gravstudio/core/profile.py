"""Fields along a line."""

from __future__ import annotations

from dataclasses import dataclass
from typing import TYPE_CHECKING

import numpy as np

from gravstudio.core.errors import GravstudioError
from gravstudio.core.fields import (
    Array,
    ascending,
    coordinate_in_metres,
    fields_from_xarray,
    heights_from_xarray,
)
from gravstudio.core.grid import Grid
from gravstudio.core.stations import Readings, error_from_xarray

if TYPE_CHECKING:
    import xarray as xr

Point = tuple[float, float]


@dataclass(frozen=True, eq=False, kw_only=True)
class Profile(Readings):
    """Fields in SI at ascending distances, evenly spaced or not, with NaN where missing."""

    distance: Array

    def __post_init__(self) -> None:
        self._check_points("distance")
        if (np.diff(self.distance) < 0).any():
            raise GravstudioError("A profile's distances must ascend.")

    @classmethod
    def across(cls, grid: Grid, start: Point, end: Point) -> Profile:
        """Interpolate a grid's fields along a straight line, about once a cell."""
        offset = np.subtract(end, start)
        cells = np.abs(offset / grid.spacing).max()
        share = np.linspace(0, 1, int(np.clip(round(cells), 1, 2 * max(grid.shape))) + 1)
        easting, northing = np.add(start, share[:, None] * offset).T
        return cls(
            distance=share * np.hypot(*offset),
            fields={name: grid.sample(name, easting, northing) for name in grid.fields},
            height=grid.height,
        )

    def to_xarray(self) -> xr.Dataset:
        """Return the fields in mGal and E, over `distance`."""
        coordinates = {
            "distance": self.distance,
            "height": self._height_along("distance"),
        }
        return self._with_error(self._as_xarray(("distance",), coordinates, None))

    @classmethod
    def from_xarray(cls, data: xr.Dataset | xr.DataArray, *, field: str = "gz") -> Profile:
        data = ascending(data, "distance")
        fields = fields_from_xarray(data, ("distance",), field)
        return cls(
            distance=coordinate_in_metres(data, "distance"),
            fields=fields,
            height=heights_from_xarray(data),
            error=error_from_xarray(data, fields),
        )
