"""ZMap grids: columns from west to east, each from north to south."""

import re
from collections.abc import Iterable, Iterator
from pathlib import Path

import numpy as np

from gravstudio.core.errors import GravstudioError
from gravstudio.core.progress import Progress
from gravstudio.io.contents import Raster, Variable, blanked, check_size
from gravstudio.io.options import ReadOptions
from gravstudio.io.text import header_numbers, open_text, read_values


def recognises(head: bytes, text: str | None) -> bool:
    return bool(re.search(r"(?im)(^|\r)\s*@[^\n\r]*,\s*GRID\s*,", text or ""))


def read(path: Path, options: ReadOptions, progress: Progress) -> Raster:
    with open_text(path) as file:
        lines = (line for line in file if line.strip() and not line.lstrip().startswith("!"))
        for line in lines:
            if line.lstrip().startswith("@"):
                break
        cells: list[str] = []
        for line in lines:
            if line.lstrip().startswith("@") or len(cells) > 30:
                break
            cells += [cell.strip() for cell in line.strip().removesuffix(",").split(",")]
        if len(cells) < 11:
            raise GravstudioError("The file is cut short or damaged inside its header.")
        width, decimals = (
            int(each)
            for each in header_numbers(f"{cells[0]} {cells[3] or 0}", 2, "the field width")
        )
        rows, columns, west, east, south, north = header_numbers(
            " ".join(cells[5:11]), 6, "the size and the limits"
        )
        check_size(int(rows), int(columns))
        nulls = (
            header_numbers(cells[1] or cells[2], 1, "the null value")
            if cells[1] or cells[2]
            else []
        )
        values = read_values(
            _separated(lines, max(width, 1), decimals), int(rows) * int(columns), progress
        )
    # The limits are those of the nodes, not of the cells' edges.
    x, y = np.linspace(west, east, int(columns)), np.linspace(north, south, int(rows))
    return Raster(
        x=x, y=y, variables={"values": Variable(blanked(values, *nulls).reshape(len(x), len(y)).T)}
    )


def _separated(lines: Iterable[str], width: int, decimals: int) -> Iterator[str]:
    """Part the fields that touch, and give those without a decimal point their implied one."""
    for line in lines:
        line, cells = line.rstrip(), line.split()
        if max(map(len, cells)) > width and len(line) % width == 0:
            cells = [line[start : start + width].strip() for start in range(0, len(line), width)]
        yield (
            " ".join(
                f"{cell}e-{decimals}" if cell.lstrip("+-").isdigit() else cell for cell in cells
            )
            + "\n"
        )
