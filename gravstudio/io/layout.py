"""Working out how a text table is laid out: separator, decimal mark, title and header."""

import csv
import re
from collections import Counter
from collections.abc import Iterable, Iterator
from dataclasses import dataclass

from gravstudio.core.errors import GravstudioError
from gravstudio.core.units import find_unit
from gravstudio.io.text import is_null, marks_that_fit

COMMENT = ("#", "%", "/", "!")
_SEPARATORS = ("\t", ";", ",", "|", None)  # None is any run of spaces
_WORD = re.compile(r'"[^"]*"|\S+')


@dataclass(frozen=True)
class Layout:
    separator: str | None
    decimal: str
    start: int
    """The number of rows before the first row of data."""
    width: int
    names: list[str]
    numeric: list[int]
    """The places of the columns that hold numbers."""


def split_rows(lines: Iterable[str], separator: str | None) -> Iterator[list[str]]:
    if separator is not None:
        return csv.reader(lines, delimiter=separator, skipinitialspace=True)
    return (
        [word.strip('"') for word in _WORD.findall(line)] if '"' in line else line.split()
        for line in lines
    )


def is_comment(row: list[str]) -> bool:
    return bool(row) and row[0].lstrip().startswith(COMMENT) and not is_null(row[0])


def count_numbers(row: list[str]) -> int:
    return 0 if is_comment(row) else sum(bool(marks_that_fit(cell)) for cell in row)


def find_layout(lines: list[str], decimal: str | None) -> Layout:
    """Lay out a table from its first lines. `decimal` overrules the mark that they suggest."""

    def digits_explained(separator: str | None) -> int:
        try:
            rows = [row for row in split_rows(lines[-200:], separator) if count_numbers(row) >= 2]
        except csv.Error:
            return 0
        width = _usual_width(rows)
        cells = (cell for row in rows if len(row) == width for cell in row)
        return sum(sum(map(str.isdigit, cell)) for cell in cells if marks_that_fit(cell))

    scores = {separator: digits_explained(separator) for separator in _SEPARATORS}
    separator = max(scores, key=scores.__getitem__)
    if not scores[separator]:
        raise GravstudioError("It is text, but neither a grid nor a table of numbers.")
    return layout_of_rows(list(split_rows(lines, separator)), separator, decimal)


def layout_of_rows(rows: list[list[str]], separator: str | None, decimal: str | None) -> Layout:
    counts = [count_numbers(row) for row in rows]
    width = _usual_width([row for row, count in zip(rows, counts, strict=True) if count >= 2])
    data = [
        row for row, count in zip(rows, counts, strict=True) if count >= 2 and len(row) == width
    ]
    if not data:
        raise GravstudioError("It holds no table of numbers.")
    numeric = []
    for place, column in enumerate(zip(*data, strict=True)):
        numbers = sum(bool(marks_that_fit(cell)) for cell in column)
        if numbers >= sum(not is_null(cell) for cell in column) / 2:
            numeric.append(place)

    def is_data(index: int) -> bool:
        row = rows[index]
        if counts[index] < 2 or (separator is None and len(row) != width):
            return False
        cells = [row[place] for place in numeric if place < len(row)]
        words = sum(not (marks_that_fit(cell) or is_null(cell)) for cell in cells)
        return len(cells) > len(numeric) / 2 and words <= len(cells) / 3

    start = next((index for index in range(len(rows)) if is_data(index)), None)
    if start is None:
        raise GravstudioError("It holds no table of numbers.")
    names = _header(rows[:start], separator, width, numeric)
    mark = decimal or _decimal_mark([row[place] for row in data for place in numeric], separator)
    return Layout(separator, mark, start, width, names, numeric)


def _usual_width(rows: list[list[str]]) -> int:
    widths = Counter(map(len, rows))
    return max(widths, key=lambda width: (widths[width], width), default=0)


def _header(
    above: list[list[str]], separator: str | None, width: int, numeric: list[int]
) -> list[str]:
    """The column names: the last row above the data that has one for every column."""
    units_row: list[str] | None = None
    for row in reversed(above):
        row = [" ".join(cell.split()) for cell in row]
        if is_comment(row):
            row[0] = row[0].lstrip("".join(COMMENT) + " ")
        if separator is None or len(row) == 1:
            # Spaces inside a name, as in "gz (mGal)", do not start another column.
            names = re.findall(
                r"[^\s,;(\[]+(?:\s*[(\[][^)\]]*[)\]])?|[(\[][^)\]]*[)\]]", " ".join(row)
            )
            row = row if len(row) == width and all(row) else names
        while len(row) > width and not row[-1]:
            row.pop()
        row += [""] * (width - len(row)) if separator else []
        named = [row[place] for place in numeric if len(row) == width and row[place]]
        if len(named) < 2 or not any(re.search(r"[^\W\d_]", name) for name in named):
            continue
        if (
            units_row is None
            and sum(_is_unit(name) for name in named) > len(named) / 2
            and not {name.lower() for name in named} >= {"e", "n"}
        ):
            units_row = row
            continue
        if units_row:
            return [
                f"{name} ({unit.strip('()[]')})" if unit else name
                for name, unit in zip(row, units_row, strict=True)
            ]
        return row
    return [""] * width


def _is_unit(text: str) -> bool:
    return bool(find_unit(text)) or text.strip("()[]").lower().startswith(("deg", "°"))


def _decimal_mark(cells: list[str], separator: str | None) -> str:
    votes = Counter(marks_that_fit(cell) for cell in cells)
    if votes["."] or votes[","]:
        return "." if votes["."] >= votes[","] else ","
    with_comma = next((cell for cell in cells if "," in cell and marks_that_fit(cell)), None)
    if with_comma is None:
        has_point = any("." in cell for cell in cells)
        return "." if has_point or separator == "," else ""
    if separator == ";":
        return ","
    raise GravstudioError(
        f"In '{with_comma.strip()}' the comma could mark decimals or thousands. "
        "Say which the decimal mark is (--decimal point or comma)."
    )
