"""netCDF, classic and 4."""

from __future__ import annotations

import warnings
from pathlib import Path
from typing import TYPE_CHECKING, Any

import numpy as np

from gravstudio.core import units
from gravstudio.core.errors import GravstudioError
from gravstudio.core.progress import Progress
from gravstudio.io.atomic import replacing
from gravstudio.io.columns import role_of
from gravstudio.io.contents import Contents, Data, Raster, Table, Variable, blanked, check_size
from gravstudio.io.crs import canonical
from gravstudio.io.options import ReadOptions

if TYPE_CHECKING:
    import xarray as xr

_HDF5 = b"\x89HDF\r\n\x1a\n"


def recognises(head: bytes, text: str | None) -> bool:
    return head[:4] in (b"CDF\1", b"CDF\2", b"CDF\5") or head.startswith(_HDF5)


def read(path: Path, options: ReadOptions, progress: Progress) -> Contents:
    import xarray as xr

    with path.open("rb") as file:
        magic = file.read(4)
    if magic == b"CDF\5":
        raise GravstudioError("The 64-bit data form of netCDF is not read. Convert it to netCDF-4.")
    # The netCDF4 library is avoided because it crashes when used from two threads.
    engine: dict[str, Any] = (
        {"engine": "scipy"} if magic[:3] == b"CDF" else {"engine": "h5netcdf", "phony_dims": "sort"}
    )
    try:
        with (
            warnings.catch_warnings(action="ignore"),
            xr.open_dataset(
                path.resolve(), decode_times=False, create_default_indexes=False, **engine
            ) as data,
        ):
            return _contents(data)
    except (
        OSError,
        ValueError,
        TypeError,
        IndexError,
        KeyError,
        RuntimeError,
        OverflowError,
    ) as error:
        raise GravstudioError(
            f"The file is cut short or damaged ({error}). Copy or export it again."
        ) from None


def _contents(data: xr.Dataset) -> Contents:
    if {"x_range", "y_range", "dimension", "z"} <= set(data.variables):
        return _old_gmt(data)
    numeric = {str(name): data[name] for name in data.variables if data[name].dtype.kind in "fiu"}
    bounds = {each.attrs.get("bounds") for each in numeric.values()}
    arrays = {name: each for name, each in numeric.items() if each.size > 1 and name not in bounds}
    if not arrays:
        raise GravstudioError("It holds no grid and no columns of numbers.")
    widest = max(arrays.values(), key=lambda each: (each.size, each.name not in data.coords))
    dimensions = [str(name) for name in widest.dims if data.sizes[name] > 1]
    chosen = {
        name: each.squeeze()
        for name, each in arrays.items()
        if {dim for dim in each.dims if data.sizes[dim] > 1} == set(dimensions)
    }
    check_size(*(data.sizes[name] for name in dimensions), variables=len(chosen))
    common: dict[str, Any] = {"crs": _crs(data, widest), "height": _height(numeric)}

    def along(dimension: str) -> xr.DataArray | None:
        lines = [each for each in arrays.values() if each.dims == (dimension,)]
        return max(
            lines, key=lambda each: (bool(_role(each)), each.name == dimension), default=None
        )

    axes = {name: along(name) for name in dimensions}
    if len(dimensions) == 1 or {"x", "y"} <= {_role(each) for each in chosen.values()}:
        columns = {
            "sensor_height" if each.attrs.get("standard_name") == "height" else name: _variable(
                each.transpose(*dimensions), (-1,)
            )
            for name, each in chosen.items()
        }
        return Table(variables=columns, **common)

    roles = {_role(axis): name for name, axis in axes.items() if axis is not None}
    unnamed = [name for name in dimensions if name not in (roles.get("x"), roles.get("y"))]
    x_name = roles.get("x") or unnamed.pop()
    y_name = roles.get("y") or unnamed.pop()
    x, y = axes[x_name], axes[y_name]
    if x is None or y is None:
        raise GravstudioError("The grid has no coordinates, so its spacing is unknown.")
    if len(unnamed) > 1:
        raise GravstudioError(f"'{widest.name}' has {len(dimensions)} dimensions; a grid has two.")

    variables = {
        name: _variable(each.transpose(..., y_name, x_name))
        for name, each in chosen.items()
        if name not in data.coords
    }
    depth = None
    if unnamed and unnamed[0].lower() == "depth" and (axis := axes[unnamed[0]]) is not None:
        unit = units.unit_for_length(axis.attrs.get("units", "m"))
        depth = blanked(axis.to_numpy()) * units.size_of(unit)
    elif unnamed:
        variables = {
            f"{name} {index}": Variable(layer, each.unit)
            for name, each in variables.items()
            for index, layer in enumerate(each.values, start=1)
        }
    unit = str(x.attrs.get("units", ""))
    in_degrees = "deg" in unit.lower() or (not unit and str(x.name).lower().startswith("lon"))
    return Raster(
        x=x.to_numpy(),
        y=y.to_numpy(),
        depth=depth,
        axis_unit="degrees" if in_degrees else units.find_unit(unit),
        variables=variables,
        **common,
    )


def _role(variable: xr.DataArray) -> str | None:
    attributes = {key: str(value).lower() for key, value in variable.attrs.items()}
    for role, names in (
        ("x", ("projection_x_coordinate", "longitude")),
        ("y", ("projection_y_coordinate", "latitude")),
    ):
        if attributes.get("axis") == role or attributes.get("standard_name") in names:
            return role
    return {"longitude": "x", "latitude": "y", "x": "x", "y": "y"}.get(
        role_of(str(variable.name)) or ""
    )


def _variable(array: xr.DataArray, shape: tuple[int, ...] | None = None) -> Variable:
    values = blanked(array.to_numpy()).reshape(shape or array.shape)
    unit = array.attrs.get("units") or array.attrs.get("unit")
    # GMT keeps the unit in brackets after the long name.
    long_name = str(array.attrs.get("long_name", ""))
    if not unit and long_name.endswith("]"):
        unit = long_name.rpartition("[")[2][:-1]
    return Variable(values, str(unit) if unit else None)


def _crs(data: xr.Dataset, variable: xr.DataArray) -> str | None:
    for name in (variable.attrs.get("grid_mapping"), "spatial_ref", "crs"):
        if name in data.variables and (crs := canonical(data[name].attrs)):
            return crs
    return canonical(str(data.attrs.get("crs", "")))


def _height(variables: dict[str, xr.DataArray]) -> float | None:
    """Our own `height`, or Harmonica's `upward`, where it is one level above the ground."""
    for name in ("height", "upward"):
        if name in variables and (name == "upward" or variables[name].ndim == 0):
            values = variables[name].to_numpy()
            if np.ptp(values) == 0 and 0 <= values.flat[0] <= 1e6:
                unit = units.find_unit(variables[name].attrs.get("units")) or "m"
                return float(values.flat[0]) * units.size_of(unit)
    return None


def _old_gmt(data: xr.Dataset) -> Raster:
    """GMT 3 and 4: one long array from the north-west, and the limits apart."""
    columns, rows = map(int, data["dimension"].to_numpy())
    check_size(rows, columns)
    inset = data["spacing"].to_numpy() / 2 * int(data["z"].attrs.get("node_offset", 0))
    (west, east), (south, north) = data["x_range"].to_numpy(), data["y_range"].to_numpy()
    unit = data["z_range"].attrs.get("units") if "z_range" in data else None
    return Raster(
        x=np.linspace(west + inset[0], east - inset[0], columns),
        y=np.linspace(north - inset[1], south + inset[1], rows),
        axis_unit="degrees" if "deg" in str(data["x_range"].attrs.get("units")) else None,
        variables={"z": Variable(blanked(data["z"].to_numpy()).reshape(rows, columns), unit)},
    )


def write(path: Path, data: Data) -> None:
    dataset = data.to_xarray()
    dataset.attrs.update(Conventions="CF-1.8", source="gravstudio", axes="x east, y north, z down")
    for name in dataset.dims:
        if name in dataset.coords:
            # GMT tells nodes from cell centres by this range.
            nodes = dataset[name].to_numpy()
            dataset[name].attrs["actual_range"] = [nodes.min(), nodes.max()]
    for variable in dataset.data_vars.values():
        if not variable.isnull().all():
            variable.attrs["actual_range"] = [variable.min().item(), variable.max().item()]
    if crs := dataset.attrs.get("crs"):
        from pyproj import CRS

        for variable in dataset.data_vars.values():
            variable.attrs["grid_mapping"] = "crs"
        attributes = CRS(crs).to_cf()
        dataset.coords["crs"] = (
            (),
            np.int32(0),
            attributes | {"spatial_ref": attributes["crs_wkt"]},
        )
    encoding = {name: {"_FillValue": None} for name in dataset.coords if name != "error"}
    with replacing(path) as temporary:
        dataset.to_netcdf(temporary, engine="h5netcdf", encoding=encoding)
