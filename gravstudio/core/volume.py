"""Density in a block of equal cells."""

from __future__ import annotations

from dataclasses import dataclass, replace
from typing import TYPE_CHECKING

import numpy as np

from gravstudio.core.errors import GravstudioError
from gravstudio.core.fields import (
    Array,
    ascending,
    coordinate_in_metres,
    even_axis,
    fields_from_xarray,
)
from gravstudio.core.grid import Lattice, plan_from_xarray

if TYPE_CHECKING:
    import xarray as xr


@dataclass(frozen=True, eq=False, kw_only=True)
class Volume(Lattice):
    """Fields in SI, indexed [layer, row, column] from the top south-west cell."""

    thickness: float
    """Of each layer, in metres."""
    top: float = 0.0
    """Depth of the first layer's upper face below the ground, in metres."""

    def __post_init__(self) -> None:
        self._check_fields(dimensions=3)
        self._check_plan()
        if not 0 < self.thickness < np.inf:
            raise GravstudioError(f"The layer thickness must be positive, not {self.thickness}.")

    @property
    def depth(self) -> Array:
        """Of each layer's centre."""
        return self.top + self.thickness * (np.arange(self.shape[0]) + 0.5)

    @property
    def bottom(self) -> float:
        return self.top + self.thickness * self.shape[0]

    def coarsened(self, cells: int) -> Volume:
        """Average columns in blocks until about `cells` cells are left; layers are kept."""
        factor = int(np.ceil(np.sqrt(np.prod(self.shape, dtype=float) / cells)))
        if factor == 1:
            return self
        layers, rows, columns = self.shape
        down, across = (min(factor, count // 2) for count in (rows, columns))
        rows, columns = rows // down, columns // across
        fields = {
            name: values[:, : rows * down, : columns * across]
            .reshape(layers, rows, down, columns * across)
            .mean(axis=2)
            .reshape(layers, rows, columns, across)
            .mean(axis=3)
            for name, values in self.fields.items()
        }
        (west, _, south, _), (dx, dy) = self.bounds, self.spacing
        spacing = (dx * across, dy * down)
        origin = (west + spacing[0] / 2, south + spacing[1] / 2)
        return replace(self, origin=origin, spacing=spacing, fields=fields)

    def to_xarray(self) -> xr.Dataset:
        """Return the density in kg/m³, over `depth`, `northing` and `easting`."""
        coordinates = {"easting": self.easting, "northing": self.northing, "depth": self.depth}
        return self._as_xarray(("depth", "northing", "easting"), coordinates, self.crs)

    @classmethod
    def from_xarray(cls, data: xr.Dataset | xr.DataArray) -> Volume:
        data = ascending(data, "easting", "northing", "depth")
        origin, spacing = plan_from_xarray(data)
        first, thickness = even_axis(coordinate_in_metres(data, "depth"), "depth")
        return cls(
            origin=origin,
            spacing=spacing,
            fields=fields_from_xarray(data, ("depth", "northing", "easting"), "density"),
            thickness=thickness,
            top=first - thickness / 2,
            crs=data.attrs.get("crs"),
        )
