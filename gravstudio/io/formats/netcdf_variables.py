"""Finding the grid, volume or table among the variables of an open netCDF file."""

from __future__ import annotations

from dataclasses import replace
from typing import TYPE_CHECKING

import numpy as np

from gravstudio.core import units
from gravstudio.core.errors import ReadError
from gravstudio.io.columns import Role, role_of
from gravstudio.io.contents import DEGREES, TERRAIN_TAG, Contents, Raster, Table, Variable
from gravstudio.io.crs import canonical
from gravstudio.io.nulls import blanked
from gravstudio.io.options import HIGHEST_SENSOR
from gravstudio.io.refusals import check_size

if TYPE_CHECKING:
    import xarray as xr

_OLD_GMT_VARIABLES = {"x_range", "y_range", "dimension", "z"}
# The CF standard names of each level axis, and the roles of the names that people give it.
_STANDARD_NAMES = {
    "x": ("projection_x_coordinate", "longitude"),
    "y": ("projection_y_coordinate", "latitude"),
}
_DIRECTIONS: dict[Role | None, str] = {
    Role.X: "x",
    Role.LONGITUDE: "x",
    Role.Y: "y",
    Role.LATITUDE: "y",
}


def contents_of(dataset: xr.Dataset) -> Contents:
    """Read a dataset's largest variable, and all others over the same dimensions.

    Parameters
    ----------
    dataset
        An open netCDF file.

    Returns
    -------
    Raster or Table
        A table if the variables have one dimension, or if two of them give x and y.
    """
    if set(dataset.variables) >= _OLD_GMT_VARIABLES:
        return _old_gmt(dataset)
    numeric = {
        str(name): dataset[name] for name in dataset.variables if dataset[name].dtype.kind in "fiu"
    }
    cell_bounds = {each.attrs.get("bounds") for each in numeric.values()}
    arrays = {
        name: each for name, each in numeric.items() if each.size > 1 and name not in cell_bounds
    }
    if not arrays:
        raise ReadError("It holds no grid and no columns of numbers.")
    # Of two that are as large, a coordinate gives way.
    largest = max(arrays.values(), key=lambda each: (each.size, each.name not in dataset.coords))
    dimensions = _long_dimensions(largest)
    chosen = {
        name: each.squeeze()
        for name, each in arrays.items()
        if set(_long_dimensions(each)) == set(dimensions)
    }
    check_size(*(dataset.sizes[name] for name in dimensions), variables=len(chosen))
    crs = _crs(dataset, largest)
    height = _sensor_height(numeric)

    contents: Contents
    if len(dimensions) == 1 or {"x", "y"} <= {_direction(each) for each in chosen.values()}:
        contents = _table(chosen, dimensions)
    else:
        axes = {name: _axis_along(name, arrays) for name in dimensions}
        bands = {name: each for name, each in chosen.items() if name not in dataset.coords}
        contents = _raster(bands, axes, str(largest.name))
    # xarray keeps a file's attributes when someone adds gravity to it.
    is_terrain = TERRAIN_TAG in dataset.attrs and list(dataset.data_vars) == ["elevation"]
    return replace(contents, crs=crs, height=height, is_terrain=is_terrain)


def _long_dimensions(array: xr.DataArray) -> list[str]:
    """Return the dimensions along which an array has more than one value."""
    return [str(name) for name in array.dims if array.sizes[name] > 1]


def _direction(array: xr.DataArray) -> str | None:
    """Return "x" or "y" if an array's attributes or name say that it gives that coordinate."""
    axis = str(array.attrs.get("axis")).lower()
    standard_name = str(array.attrs.get("standard_name")).lower()
    for direction, standard_names in _STANDARD_NAMES.items():
        if axis == direction or standard_name in standard_names:
            return direction
    return _DIRECTIONS.get(role_of(str(array.name)))


def _axis_along(dimension: str, arrays: dict[str, xr.DataArray]) -> xr.DataArray | None:
    """Return a dimension's coordinates: an x or a y if it has one, or else its namesake."""

    def preference(array: xr.DataArray) -> tuple[bool, bool]:
        return _direction(array) is not None, array.name == dimension

    candidates = [each for each in arrays.values() if each.dims == (dimension,)]
    return max(candidates, key=preference, default=None)


def _variable(array: xr.DataArray) -> Variable:
    """Read an array's values and its unit."""
    values = blanked(array.to_numpy())
    unit = array.attrs.get("units") or array.attrs.get("unit")
    # GMT keeps the unit in brackets after the long name.
    long_name = str(array.attrs.get("long_name", ""))
    if not unit and long_name.endswith("]"):
        _, _, unit = long_name.removesuffix("]").rpartition("[")
    return Variable(values, str(unit) if unit else None)


def _table(arrays: dict[str, xr.DataArray], dimensions: list[str]) -> Table:
    """Flatten arrays into columns."""
    columns = {}
    for name, array in arrays.items():
        variable = _variable(array.transpose(*dimensions))
        # CF's height is above the ground, which the bare word does not tell in a table.
        is_sensor_height = array.attrs.get("standard_name") == "height"
        heading = "sensor_height" if is_sensor_height else name
        columns[heading] = replace(variable, values=variable.values.reshape(-1))
    return Table(variables=columns)


def _raster(
    bands: dict[str, xr.DataArray], axes: dict[str, xr.DataArray | None], main_name: str
) -> Raster:
    """Make a grid of arrays, given the coordinates of each dimension; or a volume, with depth."""
    by_direction = {_direction(axis): name for name, axis in axes.items() if axis is not None}
    x_name = by_direction.get("x")
    y_name = by_direction.get("y")
    others = [name for name in axes if name not in (x_name, y_name)]
    # Where names do not tell, the last dimension is x and the one before it y.
    x_name = x_name or others.pop()
    y_name = y_name or others.pop()
    x = axes[x_name]
    y = axes[y_name]
    if x is None or y is None:
        raise ReadError("The grid has no coordinates, so its spacing is unknown.")
    if len(others) > 1:
        raise ReadError(f"'{main_name}' has {len(axes)} dimensions; a grid has two.")

    variables = {
        name: _variable(array.transpose(..., y_name, x_name)) for name, array in bands.items()
    }
    depth = None
    if others:
        (third_name,) = others
        third = axes[third_name]
        if third_name.lower() == "depth" and third is not None:
            unit = units.unit_for_length(third.attrs.get("units", "m"))
            depth = blanked(third.to_numpy()) * units.size_of(unit)
        else:
            variables = _layer_by_layer(variables)
    return Raster(
        x=x.to_numpy(), y=y.to_numpy(), depth=depth, axis_unit=_axis_unit(x), variables=variables
    )


def _layer_by_layer(stacks: dict[str, Variable]) -> dict[str, Variable]:
    """Make a numbered variable of each layer of a stack of grids, such as one for each time."""
    return {
        f"{name} {number}": Variable(layer, stack.unit)
        for name, stack in stacks.items()
        for number, layer in enumerate(stack.values, start=1)
    }


def _axis_unit(x: xr.DataArray) -> str | None:
    """Return the unit that the x axis states, or degrees if it is only named as a longitude."""
    unit = str(x.attrs.get("units", ""))
    is_bare_longitude = not unit and str(x.name).lower().startswith("lon")
    if "deg" in unit.lower() or is_bare_longitude:
        return DEGREES
    return units.find_unit(unit)


def _crs(dataset: xr.Dataset, array: xr.DataArray) -> str | None:
    """Return the CRS of an array's grid mapping, of one with a usual name, or of the file."""
    for name in (array.attrs.get("grid_mapping"), "spatial_ref", "crs"):
        if name in dataset.variables:
            crs = canonical(dataset[name].attrs)
            if crs:
                return crs
    return canonical(str(dataset.attrs.get("crs", "")))


def _sensor_height(arrays: dict[str, xr.DataArray]) -> float | None:
    """Return our own `height`, or Harmonica's `upward`, if it is one level above the ground."""
    candidates = []
    if "height" in arrays and arrays["height"].ndim == 0:
        candidates.append(arrays["height"])
    if "upward" in arrays:
        candidates.append(arrays["upward"])
    for array in candidates:
        values = array.to_numpy()
        if np.ptp(values) == 0 and 0 <= values.flat[0] <= HIGHEST_SENSOR:
            unit = units.find_unit(array.attrs.get("units")) or "m"
            return float(values.flat[0]) * units.size_of(unit)
    return None


def _old_gmt(dataset: xr.Dataset) -> Raster:
    """Read a grid of GMT 3 or 4: one long array from the north-west, and the limits apart."""
    columns, rows = dataset["dimension"].to_numpy().astype(int).tolist()
    check_size(rows, columns)
    # With a node offset of 1, the limits are the cells' edges and not their centres.
    node_offset = int(dataset["z"].attrs.get("node_offset", 0))
    x_inset, y_inset = dataset["spacing"].to_numpy() / 2 * node_offset
    west, east = dataset["x_range"].to_numpy()
    south, north = dataset["y_range"].to_numpy()
    in_degrees = "deg" in str(dataset["x_range"].attrs.get("units"))
    unit = dataset["z_range"].attrs.get("units") if "z_range" in dataset else None
    values = blanked(dataset["z"].to_numpy()).reshape(rows, columns)
    return Raster(
        x=np.linspace(west + x_inset, east - x_inset, columns),
        y=np.linspace(north - y_inset, south + y_inset, rows),
        axis_unit=DEGREES if in_degrees else None,
        variables={"z": Variable(values, unit)},
    )
