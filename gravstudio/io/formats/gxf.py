"""Geosoft's grid exchange files, plain and base-90."""

import re
from collections.abc import Iterable
from pathlib import Path

import numpy as np

from gravstudio.core.errors import GravstudioError
from gravstudio.core.fields import Array
from gravstudio.core.progress import Progress
from gravstudio.core.units import UNITS
from gravstudio.io.contents import Raster, Variable, blanked, check_size, cut_short
from gravstudio.io.options import ReadOptions
from gravstudio.io.text import header_numbers, open_text, read_values

# By #SENSE: whether a stored row runs north-south, and whether x and y then run backwards.
_SENSES = {
    1: (0, 0, 0),
    -1: (1, 0, 0),
    2: (1, 0, 1),
    -2: (0, 0, 1),
    3: (0, 1, 1),
    -3: (1, 1, 1),
    4: (1, 1, 0),
    -4: (0, 1, 0),
}


def recognises(head: bytes, text: str | None) -> bool:
    return all(re.search(rf"(?im)(^|\r)#{key}\w*\s*[\r\n]", text or "") for key in ("POIN", "ROWS"))


def read(path: Path, options: ReadOptions, progress: Progress) -> Raster:
    header: dict[str, str] = {}
    with open_text(path) as file:
        key = ""
        for line in file:
            if line.startswith("#"):
                if (key := line[1:5].upper()) == "GRID":
                    break
            elif line.strip():
                header.setdefault(key, line.strip())

        def number(key: str, default: float) -> float:
            return header_numbers(header[key], 1, f"#{key}")[0] if key in header else default

        points, rows, digits, sense = (
            int(number(*each)) for each in (("POIN", 0), ("ROWS", 0), ("GTYP", 0), ("SENS", 1))
        )
        check_size(rows, points)
        if sense not in _SENSES or not 0 <= digits < 9:
            raise GravstudioError(
                "The header is damaged: its #SENSE or #GTYPE is none that exists."
            )
        stored = (
            _base_90(file, digits, rows * points)
            if digits
            else blanked(read_values(file, rows * points, progress), number("DUMM", -1e12))
        )
    parts = re.split(r"[\s,]+", header.get("TRAN", "1 0"), maxsplit=2)
    scale, offset = header_numbers(" ".join(parts[:2]), 2, "#TRANSFORM")
    upright, east_first, north_first = _SENSES[sense]
    values = stored.reshape(rows, points) * scale + offset
    values = (values.T if upright else values)[
        :: -1 if north_first else 1, :: -1 if east_first else 1
    ]
    spacing = number("PTSE", 1), number("RWSE", 1)
    length = re.search(r"[\s,]([\d.]+)$", header.get("UNIT", ""))
    sizes = {f"{size:.7f}": unit for unit, size in UNITS["length"].items()}
    return Raster.turned(
        (number("XORI", 0), number("YORI", 0)),
        spacing[::-1] if upright else spacing,
        number("ROTA", 0),
        values.shape,
        variables={"values": Variable(values, parts[2].strip('"') if len(parts) > 2 else None)},
        axis_unit="degrees"
        if "deg" in header.get("UNIT", "").lower()
        else sizes.get(f"{header_numbers(length[1], 1, '#UNIT_LENGTH')[0]:.7f}")
        if length
        else None,
    )


def _base_90(lines: Iterable[str], digits: int, count: int) -> Array:
    """Each value is so many characters. A dummy is all "!"; '"' is followed by a count and
    a value."""
    text = "".join(line.rstrip("\r\n") for line in lines if not line.startswith("$")).encode(
        "ascii", "replace"
    )
    cells = np.frombuffer(text[: len(text) // digits * digits], np.uint8).reshape(-1, digits)
    values = np.where(
        cells[:, 0] == ord("!"), np.nan, (cells - 37.0) @ 90.0 ** np.arange(digits)[::-1]
    )
    repeats, marks = np.ones(len(cells)), np.flatnonzero(cells[:-2, 0] == ord('"'))
    repeats[marks + 2] = values[marks + 1]
    repeats[marks] = repeats[marks + 1] = 0
    if not (repeats >= 0).all() or repeats.sum() > count:
        raise GravstudioError("Its compressed values are damaged.")
    if repeats.sum() < count:
        raise cut_short(int(repeats.sum()), count, "values")
    return np.repeat(values, repeats.astype(int))
