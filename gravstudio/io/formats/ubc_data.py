"""UBC-GIF observations: GRAV3D's gz, and GG3D's gradients."""

import re
from itertools import chain
from pathlib import Path

from gravstudio.core.errors import GravstudioError
from gravstudio.core.progress import Progress
from gravstudio.io.contents import MOST_ROWS, Table, cut_short
from gravstudio.io.formats.table import collect, too_many_rows
from gravstudio.io.layout import Layout
from gravstudio.io.options import ReadOptions
from gravstudio.io.text import marks_that_fit, open_text

# GG3D's x is north and its y east, although its positions are east, north and up.
_COMPONENTS = {
    "xx": "gnn",
    "xy": "gne",
    "xz": "gnd",
    "yy": "gee",
    "yz": "ged",
    "zz": "gdd",
    "ne": "gne",
    "uv": "guv",
}


def cells_of(line: str) -> list[str]:
    return re.sub(r"[,=]", " ", line.partition("!")[0]).lower().split()


def _components(row: list[str]) -> list[str]:
    row = row[1:] if row[:1] == ["datacomp"] else row
    return row if set(row) <= set(_COMPONENTS) else []


def recognises(head: bytes, text: str | None) -> bool:
    rows = [row for row in map(cells_of, (text or "")[:5000].splitlines()) if row][:3]
    rows = rows[1:] if rows and _components(rows[0]) else rows
    return (
        len(rows) > 1
        and len(rows[0]) == 1
        and rows[0][0].isdigit()
        and len(rows[1]) > 3
        and all(map(marks_that_fit, rows[1]))
    )


def read(path: Path, options: ReadOptions, progress: Progress) -> Table:
    with open_text(path) as file:
        rows = (row for row in map(cells_of, file) if row)
        first = next(rows)
        names = [f"{_COMPONENTS[each]} (E)" for each in _components(first)]
        count = int((next(rows) if names else first)[0])
        if count > MOST_ROWS:
            raise too_many_rows()
        first, names = next(rows), names or ["gd (mGal)"]
        extra = len(first) - 3 - len(names)
        if extra not in (0, len(names)):
            raise GravstudioError(
                f"Its rows have {len(first)} columns, which does not fit {len(names)} components."
            )
        headings = [
            "easting (m)",
            "northing (m)",
            "elevation (m)",
            *names,
            *(["error"] if extra == 1 else [f"spread {place}" for place in range(extra)]),
        ]
        layout = Layout(None, ".", 0, len(headings), headings, list(range(len(headings))))
        variables = collect(chain([first], rows), layout, lambda _: progress(0.5))
    if (found := len(variables["easting"].values)) < count:
        raise cut_short(found, count, "rows")
    return Table(variables=variables)
