"""Fields on a regular, level grid."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass, replace
from typing import TYPE_CHECKING

import numpy as np
from numpy.typing import ArrayLike

from gravstudio.core.errors import GravstudioError
from gravstudio.core.fields import (
    Array,
    HasFields,
    ascending,
    coordinate_in_metres,
    even_axis,
    fields_from_xarray,
    heights_from_xarray,
)

if TYPE_CHECKING:
    import xarray as xr


@dataclass(frozen=True, eq=False, kw_only=True)
class Lattice(HasFields):
    """The plan geometry that grids and volumes share."""

    origin: tuple[float, float]
    """Easting and northing of the south-west node, in metres."""
    spacing: tuple[float, float]
    """Distance between columns and between rows, in metres."""
    fields: Mapping[str, Array]
    crs: str | None = None

    def _check_plan(self) -> None:
        for name in ("origin", "spacing"):
            pair = np.asarray(getattr(self, name), dtype=float)
            if pair.shape != (2,) or not np.isfinite(pair).all():
                raise GravstudioError(f"The {name} must be two finite numbers, east and north.")
            self._set(name, tuple(pair.tolist()))
        if min(self.spacing) <= 0:
            raise GravstudioError(f"The spacing must be positive, not {self.spacing}.")
        if min(self.shape[-2:]) < 2:
            raise GravstudioError("A grid needs at least two rows and two columns.")

    @property
    def easting(self) -> Array:
        return self.origin[0] + self.spacing[0] * np.arange(self.shape[-1])

    @property
    def northing(self) -> Array:
        return self.origin[1] + self.spacing[1] * np.arange(self.shape[-2])

    @property
    def extent(self) -> tuple[float, float]:
        """The width and the length that the cells cover, in metres."""
        return self.spacing[0] * self.shape[-1], self.spacing[1] * self.shape[-2]

    @property
    def bounds(self) -> tuple[float, float, float, float]:
        """West, east, south and north edges of the outer cells."""
        west = self.origin[0] - self.spacing[0] / 2
        south = self.origin[1] - self.spacing[1] / 2
        return west, west + self.extent[0], south, south + self.extent[1]


def plan_from_xarray(data: xr.Dataset | xr.DataArray) -> tuple[tuple[float, float], ...]:
    """Return the origin and the spacing of xarray data with ascending axes."""
    axes = [even_axis(coordinate_in_metres(data, name), name) for name in ("easting", "northing")]
    return tuple(zip(*axes, strict=True))


@dataclass(frozen=True, eq=False, kw_only=True)
class Grid(Lattice):
    """Fields in SI, indexed [row, column] from the south-west, with NaN where missing."""

    height: float = 0.0
    """Of the sensor above the ground, in metres."""
    elevation: Array | None = None
    """Of each node above sea level, in metres; used only to reduce absolute gravity."""

    def __post_init__(self) -> None:
        self._check_fields(dimensions=2)
        self._check_plan()
        if self.elevation is not None and np.shape(self.elevation) != self.shape:
            raise GravstudioError("Give one elevation for each node.")
        if not 0 <= self.height < np.inf:
            raise GravstudioError(f"The sensor height must be 0 m or more, not {self.height}.")

    @property
    def mean_height(self) -> float:
        return self.height

    def with_fields(self, fields: Mapping[str, Array]) -> Grid:
        """Return the same nodes holding other fields."""
        return replace(self, fields=fields)

    def coarsened(self, factor: int) -> Grid:
        """Average blocks of `factor` nodes a side, passing over gaps. A last part block is
        dropped."""
        down, across = (max(min(factor, count // 2), 1) for count in self.shape)
        if down == across == 1:
            return self
        rows, columns = self.shape[0] // down, self.shape[1] // across
        fields = {}
        for name, values in self.fields.items():
            blocks = values[: rows * down, : columns * across].reshape(rows, down, columns, across)
            known = ~np.isnan(blocks)
            counts = known.sum(axis=(1, 3))
            fields[name] = blocks.sum(axis=(1, 3), where=known) / np.where(counts, counts, np.nan)
        spacing = (self.spacing[0] * across, self.spacing[1] * down)
        origin = (self.bounds[0] + spacing[0] / 2, self.bounds[2] + spacing[1] / 2)
        return replace(self, origin=origin, spacing=spacing, fields=fields, elevation=None)

    def sample(self, field: str, easting: ArrayLike, northing: ArrayLike) -> Array:
        """Interpolate a field bilinearly; NaN outside the cells and beside gaps."""
        values = self[field]
        sides = []
        inside = np.True_
        for axis, position in ((1, northing), (0, easting)):
            count = self.shape[1 - axis]
            index = (np.asarray(position, dtype=float) - self.origin[axis]) / self.spacing[axis]
            inside = inside & (np.abs(index - (count - 1) / 2) <= count / 2)
            # Rounding keeps a point on a node from reaching for a neighbour that may be missing.
            index = np.clip(np.nan_to_num(index), 0, count - 1).round(9)
            low, high = np.floor(index).astype(int), np.ceil(index).astype(int)
            sides.append(((low, 1 - (index - low)), (high, index - low)))
        total = sum(values[i, j] * u * v for i, u in sides[0] for j, v in sides[1])
        return np.where(inside, total, np.nan)

    def to_xarray(self) -> xr.Dataset:
        """Return the fields in mGal and E, over `northing` and `easting`."""
        coordinates = {"easting": self.easting, "northing": self.northing, "height": self.height}
        return self._as_xarray(("northing", "easting"), coordinates, self.crs)

    @classmethod
    def from_xarray(cls, data: xr.Dataset | xr.DataArray, *, field: str = "gz") -> Grid:
        """Take a grid of Harmonica's or Verde's: mGal and E, unless a `units` attribute says.

        A lone variable whose name is not that of a field holds `field`.
        """
        data = ascending(data, "easting", "northing")
        origin, spacing = plan_from_xarray(data)
        return cls(
            origin=origin,
            spacing=spacing,
            fields=fields_from_xarray(data, ("northing", "easting"), field),
            height=float(np.mean(heights_from_xarray(data))),
            crs=data.attrs.get("crs"),
        )
