"""Golden Software's Surfer grids: 6 text, 6 binary and 7."""

import struct
from pathlib import Path
from typing import BinaryIO

import numpy as np

from gravstudio.core.errors import GravstudioError
from gravstudio.core.fields import Array
from gravstudio.core.grid import Grid
from gravstudio.core.progress import Progress
from gravstudio.core.units import file_unit, size_of
from gravstudio.io.atomic import replacing
from gravstudio.io.contents import Raster, Variable, blanked, check_size, cut_short
from gravstudio.io.options import ReadOptions
from gravstudio.io.sidecar import one_field_each, write_sidecars
from gravstudio.io.text import header_numbers, open_text, read_values

_BLANK = float(np.float32(1.70141e38))


def recognises(head: bytes, text: str | None) -> bool:
    return head[:4] in (b"DSBB", b"DSRB") or (text or "").lstrip()[:4].upper() == "DSAA"


def read(path: Path, options: ReadOptions, progress: Progress) -> Raster:
    with path.open("rb") as file:
        reader = {b"DSBB": _read_6, b"DSRB": _read_7}.get(file.read(4))
        x, y, values = reader(file) if reader else _read_text(path, progress)
    variables = {"values": Variable(values.reshape(len(y), len(x)))}
    return Raster(x=x, y=y, variables=variables)


def _read_text(path: Path, progress: Progress) -> tuple[Array, Array, Array]:
    with open_text(path) as file:
        lines = (line for line in file if line.strip())
        header = [next(lines, "") for _ in range(5)]
        if not header[-1]:
            raise GravstudioError("The file is cut short inside its header.")
        columns, rows = map(int, header_numbers(header[1], 2, "the columns and rows"))
        check_size(rows, columns)
        west, east = header_numbers(header[2], 2, "the limits of x")
        south, north = header_numbers(header[3], 2, "the limits of y")
        values = blanked(read_values(lines, rows * columns, progress))
    return np.linspace(west, east, columns), np.linspace(south, north, rows), values


def _read_6(file: BinaryIO) -> tuple[Array, Array, Array]:
    columns, rows, west, east, south, north, _, _ = _unpack(file, "<2H6d")
    values = blanked(_values(file, "<f4", rows, columns))
    return np.linspace(west, east, columns), np.linspace(south, north, rows), values


def _read_7(file: BinaryIO) -> tuple[Array, Array, Array]:
    file.seek(0)
    geometry = None
    while True:
        tag, size = _unpack(file, "<4sI")
        end = file.tell() + size
        if tag == b"GRID":
            geometry = _unpack(file, "<2i8d")
        elif tag == b"DATA" and geometry:
            # The rotation is stored, but Surfer itself neither sets nor applies it.
            rows, columns, west, south, dx, dy, _, _, _, blank = geometry
            values = blanked(_values(file, "<f8", rows, columns), blank)
            return west + dx * np.arange(columns), south + dy * np.arange(rows), values
        file.seek(end)


def _unpack(file: BinaryIO, layout: str) -> tuple:
    data = file.read(struct.calcsize(layout))
    if len(data) < struct.calcsize(layout):
        raise GravstudioError("The file is cut short inside its header.")
    return struct.unpack(layout, data)


def _values(file: BinaryIO, kind: str, rows: int, columns: int) -> Array:
    check_size(rows, columns)
    values = np.fromfile(file, kind, rows * columns)
    if len(values) < rows * columns:
        raise cut_short(len(values), rows * columns, "values")
    return values


def write(path: Path, grid: Grid) -> None:
    """Surfer 7, which keeps double precision."""
    for target, name in one_field_each(path, grid).items():
        values = grid[name] / size_of(file_unit(name))
        limits = (0, 0) if np.isnan(values).all() else (np.nanmin(values), np.nanmax(values))
        with replacing(target) as temporary, temporary.open("wb") as file:
            file.write(struct.pack("<4s2I", b"DSRB", 4, 1))
            file.write(
                struct.pack(
                    "<4sI2i8d",
                    b"GRID",
                    72,
                    *grid.shape,
                    *grid.origin,
                    *grid.spacing,
                    *limits,
                    0,
                    _BLANK,
                )
            )
            file.write(struct.pack("<4sI", b"DATA", 8 * values.size))
            file.write(np.nan_to_num(values, nan=_BLANK).astype("<f8").tobytes())
        write_sidecars(target, grid, name)
