"""What all datasets share: named arrays, checked once, and their way to and from xarray."""

from __future__ import annotations

from collections.abc import Mapping
from types import MappingProxyType
from typing import TYPE_CHECKING, Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from gravstudio.core import units
from gravstudio.core.errors import GravstudioError

if TYPE_CHECKING:
    import xarray as xr

Array = NDArray[Any]

_AXIS_ATTRIBUTES = {
    "easting": {"standard_name": "projection_x_coordinate", "axis": "X"},
    "northing": {"standard_name": "projection_y_coordinate", "axis": "Y"},
    "depth": {"standard_name": "depth", "axis": "Z", "positive": "down"},
    "height": {"long_name": "sensor height above the ground"},
    "distance": {"long_name": "distance along the line"},
}
_ASCII = str.maketrans("²³µ", "23u")


def read_only(values: ArrayLike) -> Array:
    """Return floats that cannot be written through; masked and infinite values become NaN."""
    array = np.asanyarray(values)
    if array.dtype not in (np.float32, np.float64):
        array = array.astype(float)
    array = np.ma.filled(array, np.nan)
    if (infinite := np.isinf(array)).any():
        array = np.where(infinite, np.nan, array)
    array = array.view()
    array.flags.writeable = False
    return array


class HasFields:
    """The base of the frozen dataclasses that hold fields."""

    fields: Mapping[str, Array]

    def __getitem__(self, name: str) -> Array:
        if name not in self.fields:
            raise GravstudioError(f"The data hold {', '.join(self.fields)}, but no {name}.")
        return self.fields[name]

    @property
    def shape(self) -> tuple[int, ...]:
        return next(iter(self.fields.values())).shape

    @property
    def main_field(self) -> str:
        """The field to work from when nobody has chosen one."""
        return next(name for name in ("gz", "tzz", *self.fields) if name in self.fields)

    def __getstate__(self) -> dict[str, Any]:
        return {**self.__dict__, "fields": dict(self.fields)}

    def __setstate__(self, state: dict[str, Any]) -> None:
        self.__dict__.update(state)
        self._check_fields(len(self.shape))

    def _set(self, name: str, value: object) -> None:
        object.__setattr__(self, name, value)

    def _check_fields(self, dimensions: int) -> None:
        for name in self.fields:
            units.quantity_of(name)
        fields = {
            name: read_only(self.fields[name]) for name in units.FIELDS if name in self.fields
        }
        shapes = {values.shape for values in fields.values()}
        if len(shapes) != 1 or len(shapes.pop()) != dimensions:
            raise GravstudioError(
                f"Give one or more fields, as {dimensions}-dimensional arrays of one shape."
            )
        self._set("fields", MappingProxyType(fields))

    def _as_xarray(
        self, dimensions: tuple[str, ...], coordinates: Mapping[str, Any], crs: str | None
    ) -> xr.Dataset:
        import xarray as xr

        data = xr.Dataset(coords=coordinates)
        for name in coordinates:
            data[name].attrs.update(units="m", **_AXIS_ATTRIBUTES[name])
        for name, values in self.fields.items():
            unit = units.file_unit(name)
            scale = units.size_of(unit)
            attributes = {"long_name": name, "units": unit.translate(_ASCII)}
            data[name] = (dimensions, values if scale == 1 else values / scale, attributes)
        if crs:
            data.attrs["crs"] = crs
        return data


def fields_from_xarray(
    data: xr.Dataset | xr.DataArray, dimensions: tuple[str, ...], default: str
) -> dict[str, Array]:
    """Return the fields in SI. A lone variable with a name that we do not know is `default`."""
    variables = list(data.data_vars.values()) if hasattr(data, "data_vars") else [data]
    variables = [each for each in variables if set(each.dims) == set(dimensions)]
    named = {name: each for each in variables if (name := units.find_field(str(each.name)))}
    if not named and len(variables) != 1:
        raise GravstudioError(
            f"Give one variable over {', '.join(dimensions)}, or name the variables after the "
            f"fields that they hold ({', '.join(units.FIELDS)})."
        )
    fields = {}
    for name, variable in (named or {default: variables[0]}).items():
        unit = units.unit_for(name, variable.attrs.get("units") or units.file_unit(name))
        fields[name] = variable.transpose(*dimensions).to_numpy() * units.size_of(unit)
    return fields


def coordinate_in_metres(data: xr.Dataset | xr.DataArray, name: str) -> Array:
    if name not in data.coords:
        raise GravstudioError(f"The data have no coordinate called '{name}'.")
    unit = units.unit_for_length(data[name].attrs.get("units", "m"))
    return np.asarray(data[name], dtype=float) * units.size_of(unit)


def ascending(data: Any, *names: str) -> Any:
    """Sort xarray data along those of the named coordinates that they have."""
    return data.sortby([name for name in names if name in data.coords])


def heights_from_xarray(data: xr.Dataset | xr.DataArray) -> Array:
    """Return the sensor heights: our `height`, Harmonica's `upward`, or else zero."""
    name = next((name for name in ("height", "upward") if name in data.coords), None)
    return coordinate_in_metres(data, name) if name else np.zeros(())


def even_axis(nodes: Array, name: str) -> tuple[float, float]:
    """Return the first node and the spacing of an ascending axis, which must be even."""
    if len(nodes) < 2 or not is_even(nodes):
        raise GravstudioError(f"The {name} axis needs two or more evenly spaced nodes.")
    return float(nodes[0]), float(nodes[-1] - nodes[0]) / (len(nodes) - 1)


def is_even(nodes: Array) -> bool:
    """Tell whether nodes are evenly spaced, but for the rounding of stored coordinates."""
    even, step = np.linspace(float(nodes[0]), float(nodes[-1]), len(nodes), retstep=True)
    return bool(np.abs(nodes - even).max() <= 0.02 * abs(step))
