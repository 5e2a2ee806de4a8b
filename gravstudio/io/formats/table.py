"""Tables of text, with any separator. Geosoft's XYZ is one, with line records in between."""

import csv
from collections.abc import Iterable, Iterator
from itertools import islice
from pathlib import Path

import numpy as np

from gravstudio.core.errors import GravstudioError
from gravstudio.core.fields import Array
from gravstudio.core.grid import Grid
from gravstudio.core.points import as_stations
from gravstudio.core.profile import Profile
from gravstudio.core.progress import Progress
from gravstudio.core.stations import Stations
from gravstudio.core.units import file_unit, size_of
from gravstudio.io.atomic import replacing
from gravstudio.io.columns import split_unit
from gravstudio.io.contents import MOST_ROWS, Contents, Table, Variable, blanked
from gravstudio.io.formats.matrix import if_bare
from gravstudio.io.layout import Layout, count_numbers, find_layout, is_comment, split_rows
from gravstudio.io.options import ReadOptions
from gravstudio.io.sidecar import write_projection
from gravstudio.io.text import HEAD_BYTES, marks_that_fit, open_text, to_numbers

_SAMPLE_LINES = 1500
_BLOCK_CELLS = 60_000
_RECORDS = ("line", "tie", "base", "test", "trend", "special", "random")
_SUMMARIES = frozenset({"total", "totals", "sum", "mean", "average", "min", "max", "count"})
MARKS = {"point": ".", "comma": ",", None: None}


def recognises(head: bytes, text: str | None) -> bool:
    return text is not None


def read(path: Path, options: ReadOptions, progress: Progress) -> Contents:
    size = path.stat().st_size
    with open_text(path) as file:
        head = file.read(HEAD_BYTES)
        lines = head.lstrip("\ufeff").split("\n")
        if len(head) == HEAD_BYTES:
            lines.pop()
            if size / file.buffer.tell() * len(lines) > 1.5 * MOST_ROWS:
                raise too_many_rows()
        try:
            layout = find_layout(lines[:_SAMPLE_LINES], MARKS[options.decimal])
            file.seek(0)
            rows = split_rows((line.strip("\x1a\ufeff") for line in file), layout.separator)
            variables = collect(rows, layout, lambda _: progress(file.buffer.tell() / size))
        except csv.Error as error:
            raise GravstudioError(f"The table is damaged: {error}.") from None
    return if_bare(Table(variables=variables), options)


def too_many_rows() -> GravstudioError:
    return GravstudioError(f"It has more than the limit of {MOST_ROWS:,} rows. Split or thin it.")


def collect(rows: Iterable[list[str]], layout: Layout, progress: Progress) -> dict[str, Variable]:
    """Turn the rows of a table, its title and header included, into columns of numbers."""
    blocks: dict[int, list[Array]] = {place: [] for place in layout.numeric}
    faults: dict[int, str] = {}
    decimal, count = layout.decimal, 0
    numbered = _full_rows(rows, layout)
    while block := list(islice(numbered, _BLOCK_CELLS // layout.width + 1)):
        if (count := count + len(block)) > MOST_ROWS:
            raise too_many_rows()
        columns = list(zip(*(row for _, row in block), strict=True))
        # A table that began with whole numbers shows its decimal mark only now.
        if not decimal:
            marks = (
                marks_that_fit(cell)
                for place in blocks
                for cell in columns[place]
                if "," in cell or "." in cell
            )
            decimal = next((mark for mark in marks if len(mark) == 1), "")
        parsed = {place: to_numbers(columns[place], decimal or ".") for place in blocks}
        # Rows with no number at all are empty, or a footer, or the header again.
        is_data = ~np.all([np.isnan(values) for values, _ in parsed.values()], axis=0)
        is_data &= [not (is_comment(row) or row[0].lower() in _SUMMARIES) for _, row in block]
        for place, (values, bad) in parsed.items():
            blocks[place].append(values[is_data])
            if (row := next((row for row in bad if is_data[row]), None)) is not None:
                faults.setdefault(
                    place,
                    f"row {block[row][0]:,} has '{columns[place][row][:30]}', "
                    "which is not a number",
                )
        progress(0)

    variables: dict[str, Variable] = {}
    for place, parts in blocks.items():
        name, unit = split_unit(layout.names[place])
        values = blanked(np.concatenate(parts))
        parts.clear()
        if not name or name in variables:
            name = f"{name} {place + 1}".strip()
        if place in faults or not np.isnan(values).all() or layout.names[place]:
            variables[name] = Variable(values, unit, faults.get(place), place + 1)
    return variables


def _full_rows(rows: Iterable[list[str]], layout: Layout) -> Iterator[tuple[int, list[str]]]:
    """The numbered rows that have a cell for every column. A broken row of numbers is an error."""
    width = layout.width
    numbered = islice(enumerate(rows, start=1), layout.start, None)
    for number, row in numbered:
        if len(row) == 2 and row[0].strip().lower() in _RECORDS:
            continue
        if len(row) == width:
            yield number, row
        elif not count_numbers(row) or not (marks_that_fit(row[0]) or count_numbers(row) > 1):
            continue
        elif len(row) > width and (is_comment(row[width:]) or not "".join(row[width:]).strip()):
            yield number, row[:width]
        elif layout.separator and layout.numeric[-1] < len(row) < width:
            yield number, row + [""] * (width - len(row))
        else:
            last = len(row) < width and not any(any(rest) for _, rest in islice(numbered, 5))
            raise GravstudioError(
                f"{'The file is cut short: its last row' if last else f'Row {number:,}'} has "
                f"{len(row)} cells where the others have {width}."
            )


def write(path: Path, data: Grid | Stations | Profile) -> None:
    """CSV with the units in the header, and the CRS in a .prj beside it."""
    points = data if isinstance(data, Profile) else as_stations(data)
    axes = ("distance",) if isinstance(points, Profile) else ("easting", "northing")
    columns = {f"{name} (m)": getattr(points, name) for name in axes}
    columns |= {
        f"{name} ({file_unit(name)})": values / size_of(file_unit(name))
        for name, values in points.fields.items()
    }
    unit = file_unit(points.main_field)
    if points.error is not None:
        columns[f"error ({unit})"] = points.error / size_of(unit)
    if points.elevation is not None:
        columns["elevation (m)"] = points.elevation
    if np.any(points.height):
        columns["sensor_height (m)"] = np.broadcast_to(points.height, points.shape)
    with replacing(path) as temporary:
        np.savetxt(
            temporary,
            np.column_stack(list(columns.values())),
            "%.12g",
            ",",
            header=",".join(columns),
            comments="",
        )
    write_projection(path, getattr(points, "crs", None))
