"""ESRI text grids."""

import re
from itertools import chain
from pathlib import Path

import numpy as np

from gravstudio.core.errors import GravstudioError, WriteError
from gravstudio.core.fields import Array
from gravstudio.core.grid import Grid
from gravstudio.core.progress import Progress
from gravstudio.core.units import file_unit, size_of
from gravstudio.io.atomic import replacing
from gravstudio.io.contents import Raster, Variable, blanked, check_size
from gravstudio.io.options import ReadOptions
from gravstudio.io.sidecar import one_field_each, write_sidecars
from gravstudio.io.text import header_numbers, is_null, open_text, read_values

_NULL = -9999999
_ENTRY = re.compile(
    r"\s*(ncols|nrows|[xy]ll(?:corner|center|centre)|cellsize|d[xy]|nodata(?:_value)?)[\s=:]+(\S+)",
    re.IGNORECASE,
)


def recognises(head: bytes, text: str | None) -> bool:
    return bool(re.match(r"\s*(ncols|nrows)[\s=:]+\d", text or "", re.IGNORECASE))


def read(path: Path, options: ReadOptions, progress: Progress) -> Raster:
    header: dict[str, str] = {}
    with open_text(path) as file:
        line = ""
        for line in file:
            if entry := _ENTRY.match(line):
                header[entry[1].lower().replace("centre", "center")] = entry[2]
                line = ""
            elif line.strip():
                break

        def number(*keys: str) -> float:
            key = next((key for key in keys if key in header), None)
            if key is None:
                raise GravstudioError(f"The header has no {keys[0]}: it is cut short or damaged.")
            return header_numbers(header[key], 1, key)[0]

        def axis(name: str, count: int) -> Array:
            step = number("cellsize", f"d{name}")
            first = number(f"{name}llcorner", f"{name}llcenter")
            return first + step * (np.arange(count) + 0.5 * (f"{name}llcorner" in header))

        rows, columns = int(number("nrows")), int(number("ncols"))
        check_size(rows, columns)
        x, y = axis("x", columns), axis("y", rows)[::-1]
        values = read_values(chain([line], file), rows * columns, progress).reshape(rows, columns)
    nulls = [number(key) for key in header if key.startswith("nodata") and not is_null(header[key])]
    variables = {"values": Variable(blanked(values, *nulls))}
    return Raster(x=x, y=y, variables=variables)


def write(path: Path, grid: Grid) -> None:
    (dx, dy), (west, _, south, _) = grid.spacing, grid.bounds
    if not np.isclose(dx, dy, rtol=1e-9, atol=0):
        raise WriteError(
            f"ESRI text grids have square cells, and these are {dx:g} by "
            f"{dy:g} m. Resample them (--spacing)."
        )
    header = {
        "ncols": grid.shape[1],
        "nrows": grid.shape[0],
        "xllcorner": west,
        "yllcorner": south,
        "cellsize": dx,
        "NODATA_value": _NULL,
    }
    for target, name in one_field_each(path, grid).items():
        values = np.nan_to_num(grid[name][::-1] / size_of(file_unit(name)), nan=_NULL)
        with replacing(target) as temporary:
            np.savetxt(
                temporary,
                values,
                "%.12g",
                header="\n".join(f"{key} {value:.15g}" for key, value in header.items()),
                comments="",
            )
        write_sidecars(target, grid, name)
