"""ICGEM's grids: a long header, then rows of longitude, latitude, perhaps elevation, and value."""

from collections.abc import Iterator
from dataclasses import replace
from pathlib import Path

from gravstudio.core.errors import ReadError
from gravstudio.core.progress import Progress
from gravstudio.io.contents import Table
from gravstudio.io.formats.declaration import Format, Head, Reader
from gravstudio.io.layout import Layout, Row
from gravstudio.io.nulls import blanked
from gravstudio.io.numerals import header_number
from gravstudio.io.options import ReadOptions
from gravstudio.io.refusals import check_size, cut_short
from gravstudio.io.rows import collect
from gravstudio.io.text import open_text

_END_OF_HEAD = "end_of_head"
_POSITIONS = ["longitude", "latitude"]
# What means "missing" where the header has no gapvalue.
_USUAL_GAP = "9999999"


def _recognises(head: Head) -> bool:
    """Know the header by two of its keywords."""
    text = head.text.lower()
    return _END_OF_HEAD in text and "gridstep" in text


def _read(path: Path, options: ReadOptions, progress: Progress) -> Table:
    """Read the rows as a table in WGS 84."""
    with open_text(path) as file:
        header_rows = _read_header(file)
        header = {row[0]: row[1] for row in header_rows if len(row) > 1}
        layout = Layout.of_spaced_numbers(_headings(header_rows))
        count = int(header_number(header.get("number_of_gridpoints", ""), "the number of points"))
        check_size(count)
        variables = collect((line.split() for line in file), layout, lambda: progress(0.5))
    value = variables["value"]
    if len(value.values) < count:
        raise cut_short(len(value.values), count, "points")
    gap = header_number(header.get("gapvalue", _USUAL_GAP), "the gap value")
    variables["value"] = replace(value, values=blanked(value.values, gap), unit=header.get("unit"))
    return Table(variables=variables, crs="EPSG:4326")


def _read_header(lines: Iterator[str]) -> list[Row]:
    """Read up to the data, and return the words of each line in lower case."""
    rows = []
    for line in lines:
        text = line.strip().lower()
        if text.startswith(_END_OF_HEAD):
            break
        rows.append(text.split())
    return rows


def _headings(header_rows: list[Row]) -> list[str]:
    """Name the columns: the last holds the values, and the first of any others the elevations."""
    names = next((row for row in header_rows if row[: len(_POSITIONS)] == _POSITIONS), [])
    if len(names) <= len(_POSITIONS):
        raise ReadError("Its header names no columns, so it is damaged.")
    between = names[len(_POSITIONS) : -1]
    if between:
        between[0] = "elevation"
    return [*_POSITIONS, *between, "value"]


FORMAT = Format("ICGEM", Reader(_recognises, _read, suffixes=(".gdf",)))
