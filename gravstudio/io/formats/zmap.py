"""ZMap grids: columns from west to east, each from north to south."""

import re
from collections.abc import Iterable, Iterator
from pathlib import Path
from typing import NamedTuple

import numpy as np

from gravstudio.core.errors import ReadError
from gravstudio.core.progress import Progress
from gravstudio.io.contents import Raster, Variable
from gravstudio.io.formats.declaration import Format, Head, Reader
from gravstudio.io.nulls import blanked
from gravstudio.io.numerals import header_number, header_numbers, read_values
from gravstudio.io.options import ReadOptions
from gravstudio.io.refusals import check_size
from gravstudio.io.text import open_text

_HEADER_START = re.compile(r"(^|\r)\s*@[^\n\r]*,\s*GRID\s*,", re.IGNORECASE | re.MULTILINE)
# A header whose closing "@" is lost is given up after so many cells.
_MOST_HEADER_CELLS = 30


class _Header(NamedTuple):
    """The first cells between the two lines that start with "@", as text."""

    field_width: str
    null_number: str
    null_text: str
    decimals: str
    first_column: str
    rows: str
    columns: str
    west: str
    east: str
    south: str
    north: str


def _recognises(head: Head) -> bool:
    """Know the header by a line such as "@name HEADER, GRID, 5"."""
    return bool(_HEADER_START.search(head.text))


def _read(path: Path, options: ReadOptions, progress: Progress) -> Raster:
    """Read the grid. Its limits are those of the nodes, not of the cells' edges."""
    with open_text(path) as file:
        lines = (line for line in file if line.strip() and not line.lstrip().startswith("!"))
        header = _read_header(lines)
        style = f"{header.field_width} {header.decimals or 0}"
        width, decimals = map(int, header_numbers(style, 2, "the field width"))
        geometry = " ".join(
            [header.rows, header.columns, header.west, header.east, header.south, header.north]
        )
        *size, west, east, south, north = header_numbers(geometry, 6, "the size and the limits")
        rows, columns = map(int, size)
        check_size(rows, columns)
        null = header.null_number or header.null_text
        nulls = [header_number(null, "the null value")] if null else []
        stored = read_values(_separated(lines, max(width, 1), decimals), rows * columns, progress)
    values = blanked(stored, *nulls).reshape(columns, rows).T
    return Raster(
        x=np.linspace(west, east, columns),
        y=np.linspace(north, south, rows),
        variables={"values": Variable(values)},
    )


def _read_header(lines: Iterator[str]) -> _Header:
    """Read up to the values."""
    for line in lines:
        if line.lstrip().startswith("@"):
            break
    cells: list[str] = []
    for line in lines:
        if line.lstrip().startswith("@") or len(cells) > _MOST_HEADER_CELLS:
            break
        cells += [cell.strip() for cell in line.strip().removesuffix(",").split(",")]
    needed = len(_Header._fields)
    if len(cells) < needed:
        raise ReadError("The file is cut short or damaged inside its header.")
    return _Header(*cells[:needed])


def _separated(lines: Iterable[str], width: int, decimals: int) -> Iterator[str]:
    """Part the fields that touch, and give those without a decimal point their implied one."""
    for line in map(str.rstrip, lines):
        cells = line.split()
        fields_touch = max(map(len, cells)) > width
        if fields_touch and len(line) % width == 0:
            cells = [line[start : start + width].strip() for start in range(0, len(line), width)]
        numbers = [f"{cell}e-{decimals}" if cell.lstrip("+-").isdigit() else cell for cell in cells]
        yield " ".join(numbers) + "\n"


FORMAT = Format("ZMap", Reader(_recognises, _read, suffixes=(".zmap", ".dat")))
