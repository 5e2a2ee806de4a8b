"""Geosoft's grid exchange files, plain and base-90."""

import re
from collections.abc import Iterable, Iterator
from pathlib import Path
from typing import NamedTuple

import numpy as np

from gravstudio.core.errors import ReadError
from gravstudio.core.fields import Array
from gravstudio.core.progress import Progress
from gravstudio.core.units import UNITS
from gravstudio.io.contents import DEGREES, Raster, Variable
from gravstudio.io.formats.declaration import Format, Head, Reader
from gravstudio.io.nulls import blanked
from gravstudio.io.numerals import header_number, header_numbers, read_values
from gravstudio.io.options import ReadOptions
from gravstudio.io.refusals import check_size, cut_short
from gravstudio.io.text import open_text


class _Sense(NamedTuple):
    """How the values are ordered in the file."""

    rows_run_north_south: bool
    east_first: bool
    north_first: bool


# By the value of #SENSE.
_SENSES = {
    1: _Sense(rows_run_north_south=False, east_first=False, north_first=False),
    -1: _Sense(rows_run_north_south=True, east_first=False, north_first=False),
    2: _Sense(rows_run_north_south=True, east_first=False, north_first=True),
    -2: _Sense(rows_run_north_south=False, east_first=False, north_first=True),
    3: _Sense(rows_run_north_south=False, east_first=True, north_first=True),
    -3: _Sense(rows_run_north_south=True, east_first=True, north_first=True),
    4: _Sense(rows_run_north_south=True, east_first=True, north_first=False),
    -4: _Sense(rows_run_north_south=False, east_first=True, north_first=False),
}
# Only the first letters of a label count: #POINTS is POIN.
_KEY_LETTERS = 4
# What means "missing" where there is no #DUMMY.
_USUAL_DUMMY = -1e12

# A compressed value is #GTYPE digits in base 90, of which "%" is zero.
_BASE = 90.0
_ZERO_DIGIT = float(ord("%"))
_MOST_DIGITS = 8
_DUMMY_MARK = ord("!")
_REPEAT_MARK = ord('"')  # followed by a count, and then by the value that is repeated
_COMMENT_MARK = "$"


def _recognises(head: Head) -> bool:
    """Know the header by its labels #POINTS and #ROWS, each on a line of its own."""
    return all(re.search(rf"(?im)(^|\r)#{key}\w*\s*[\r\n]", head.text) for key in ("POIN", "ROWS"))


def _read(path: Path, options: ReadOptions, progress: Progress) -> Raster:
    """Read the grid, in any of the eight orders. Its projection is not read."""
    with open_text(path) as file:
        header = _read_header(file)
        points = int(_number(header, "POIN", default=0))
        rows = int(_number(header, "ROWS", default=0))
        digits = int(_number(header, "GTYP", default=0))
        sense = _SENSES.get(int(_number(header, "SENS", default=1)))
        check_size(rows, points)
        if sense is None or not 0 <= digits <= _MOST_DIGITS:
            raise ReadError("The header is damaged: its #SENSE or #GTYPE is none that exists.")
        if digits:
            stored = _decompressed(file, digits, rows * points)
        else:
            stored = read_values(file, rows * points, progress)
            stored = blanked(stored, _number(header, "DUMM", default=_USUAL_DUMMY))
    variable = _transformed(_from_south_west(stored.reshape(rows, points), sense), header)
    spacing = [_number(header, "PTSE", default=1), _number(header, "RWSE", default=1)]
    if sense.rows_run_north_south:
        spacing.reverse()
    return Raster.turned(
        (_number(header, "XORI", default=0), _number(header, "YORI", default=0)),
        spacing,
        _number(header, "ROTA", default=0),
        variable.values.shape,
        variables={"values": variable},
        axis_unit=_axis_unit(header.get("UNIT", "")),
    )


def _read_header(lines: Iterator[str]) -> dict[str, str]:
    """Read up to #GRID, and return the first line beneath each label."""
    header: dict[str, str] = {}
    key = ""
    for line in lines:
        if line.startswith("#"):
            key = line[1 : 1 + _KEY_LETTERS].upper()
            if key == "GRID":
                break
        elif line.strip():
            header.setdefault(key, line.strip())
    return header


def _number(header: dict[str, str], key: str, *, default: float) -> float:
    """Return the number beneath a label."""
    return header_number(header[key], f"#{key}") if key in header else default


def _from_south_west(stored: Array, sense: _Sense) -> Array:
    """Reorder the stored rows so that they are indexed [y, x], both ascending."""
    values = stored.T if sense.rows_run_north_south else stored
    if sense.north_first:
        values = values[::-1]
    if sense.east_first:
        values = values[:, ::-1]
    return values


def _transformed(stored: Array, header: dict[str, str]) -> Variable:
    """Apply #TRANSFORM, which gives a scale, an offset and perhaps a unit."""
    parts = re.split(r"[\s,]+", header.get("TRAN", "1 0"), maxsplit=2)
    scale, offset = header_numbers(" ".join(parts[:2]), 2, "#TRANSFORM")
    unit = next((text.strip('"') for text in parts[2:]), None)
    return Variable(stored * scale + offset, unit)


def _axis_unit(unit_length: str) -> str | None:
    """Return our unit for a #UNIT_LENGTH such as `"ft", 0.3048`, known by its size in metres."""
    if "deg" in unit_length.lower():
        return DEGREES
    last_word = re.search(r"[\s,]([\d.]+)$", unit_length)
    if last_word is None:
        return None
    metres = header_number(last_word[1], "#UNIT_LENGTH")
    units_by_size = {f"{size:.7f}": unit for unit, size in UNITS["length"].items()}
    return units_by_size.get(f"{metres:.7f}")


def _decompressed(lines: Iterable[str], digits: int, count: int) -> Array:
    """Decode `count` values in base 90, each of so many digits, with their runs expanded."""
    text = "".join(line.rstrip("\r\n") for line in lines if not line.startswith(_COMMENT_MARK))
    characters = np.frombuffer(text.encode("ascii", "replace"), np.uint8)
    whole_cells = len(characters) // digits
    cells = characters[: whole_cells * digits].reshape(whole_cells, digits)
    place_values = _BASE ** np.arange(digits)[::-1]
    values = (cells - _ZERO_DIGIT) @ place_values
    first_characters = cells[:, 0]
    values[first_characters == _DUMMY_MARK] = np.nan

    marks = np.flatnonzero(first_characters[:-2] == _REPEAT_MARK)
    counts = marks + 1
    repeated = marks + 2
    repeats = np.ones(whole_cells)
    repeats[repeated] = values[counts]
    repeats[marks] = 0
    repeats[counts] = 0
    if not (repeats >= 0).all() or repeats.sum() > count:
        raise ReadError("Its compressed values are damaged.")
    if repeats.sum() < count:
        raise cut_short(int(repeats.sum()), count, "values")
    return np.repeat(values, repeats.astype(int))


FORMAT = Format("GXF", Reader(_recognises, _read, suffixes=(".gxf",)))
