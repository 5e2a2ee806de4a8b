"""Turning the rows of a table into columns of numbers, a block at a time."""

from collections.abc import Callable, Iterable, Iterator
from itertools import islice

import numpy as np

from gravstudio.core.errors import ReadError
from gravstudio.core.fields import Array
from gravstudio.io.columns import split_unit
from gravstudio.io.contents import Variable
from gravstudio.io.layout import Layout, Row, count_numbers, is_comment
from gravstudio.io.nulls import blanked
from gravstudio.io.numerals import is_number, marks_that_fit, to_numbers
from gravstudio.io.refusals import MOST_ROWS, too_many_rows

# A row's number in the file, from 1, and its cells. A plain tuple, because there are millions.
_NumberedRow = tuple[int, Row]

# About so many cells are held as text at once.
_BLOCK_CELLS = 60_000
# Geosoft's XYZ starts each line of a survey with a record of two cells, such as "Line 10".
_LINE_RECORDS = ("line", "tie", "base", "test", "trend", "special", "random")
_LINE_RECORD_CELLS = 2
# The first cell of a row that a spreadsheet adds beneath the data.
_SUMMARIES = frozenset({"total", "totals", "sum", "mean", "average", "min", "max", "count"})
# A short row is taken for the last if so many rows after it are empty.
_ROWS_LOOKED_AHEAD = 5
# How much of a bad cell a message quotes.
_QUOTED_OF_CELL = 30


def collect(
    rows: Iterable[Row], layout: Layout, after_block: Callable[[], None]
) -> dict[str, Variable]:
    """Turn the rows of a table into columns of numbers.

    Parameters
    ----------
    rows
        All of them, the title and the header included.
    layout
        Where the data start, and which columns hold numbers.
    after_block
        Is called every few thousand rows, to report progress. It may cancel.

    Returns
    -------
    dict
        The variables by name. A column without a name is called by its number. One with a cell
        that is not a number has a `fault`.

    Raises
    ------
    ReadError
        If a row of numbers has the wrong number of cells.
    LimitError
        If there are more than `MOST_ROWS`.
    """
    columns = _Columns(layout)
    full_rows = _full_rows(rows, layout)
    block_length = _BLOCK_CELLS // layout.width + 1
    count = 0
    while block := list(islice(full_rows, block_length)):
        count += len(block)
        if count > MOST_ROWS:
            raise too_many_rows()
        columns.extend(block)
        after_block()
    return columns.as_variables()


class _Columns:
    """A table's columns of numbers as they grow, each known by its index in a row."""

    def __init__(self, layout: Layout) -> None:
        self._headings = layout.headings
        self._decimal = layout.decimal
        self._parts: dict[int, list[Array]] = {index: [] for index in layout.numeric}
        self._faults: dict[int, str] = {}

    def extend(self, block: list[_NumberedRow]) -> None:
        """Convert some rows, and remember the first cell of each column that is not a number."""
        rows = [row for _, row in block]
        cells = list(zip(*rows, strict=True))
        if not self._decimal:
            # A table that began with whole numbers shows its decimal mark only now.
            self._decimal = _first_decimal_mark(cells[index] for index in self._parts)
        parsed = {index: to_numbers(cells[index], self._decimal or ".") for index in self._parts}

        # Rows with no number at all are empty, or a footer, or the header again.
        is_data = ~np.all([np.isnan(column.values) for column in parsed.values()], axis=0)
        is_data &= [not (is_comment(row) or row[0].lower() in _SUMMARIES) for row in rows]
        for index, column in parsed.items():
            self._parts[index].append(column.values[is_data])
            first_fault = next((fault for fault in column.faults if is_data[fault]), None)
            if first_fault is not None and index not in self._faults:
                number, row = block[first_fault]
                quoted = row[index][:_QUOTED_OF_CELL]
                self._faults[index] = f"row {number:,} has '{quoted}', which is not a number"

    def as_variables(self) -> dict[str, Variable]:
        """Join each column's parts, and name it. One with neither name nor content is dropped."""
        variables: dict[str, Variable] = {}
        for index, parts in self._parts.items():
            values = blanked(np.concatenate(parts))
            parts.clear()  # so that only one column is ever held twice
            heading = self._headings[index]
            fault = self._faults.get(index)
            if not heading and not fault and np.isnan(values).all():
                continue
            name, unit = split_unit(heading)
            if not name or name in variables:
                name = f"{name} {index + 1}".strip()
            variables[name] = Variable(values, unit, fault, column_number=index + 1)
        return variables


def _first_decimal_mark(columns: Iterable[Iterable[str]]) -> str:
    """Return the mark of the first number that reads only one way; empty if none does."""
    for cells in columns:
        for cell in cells:
            if "," in cell or "." in cell:
                marks = marks_that_fit(cell)
                if len(marks) == 1:
                    return marks
    return ""


def _full_rows(rows: Iterable[Row], layout: Layout) -> Iterator[_NumberedRow]:
    """Yield the rows that have a cell for every column. A broken row of numbers is an error."""
    width = layout.width
    numbered = islice(enumerate(rows, start=1), layout.start, None)
    for number, row in numbered:
        if len(row) == _LINE_RECORD_CELLS and row[0].strip().lower() in _LINE_RECORDS:
            continue
        if len(row) == width:
            yield number, row
        elif _looks_like_data(row):
            mended = _mended(row, layout)
            if mended is None:
                raise _broken_row(number, row, width, following=numbered)
            yield number, mended


def _looks_like_data(row: Row) -> bool:
    """Tell a row that starts with a number, or has several, from a remark that mentions one."""
    numbers = count_numbers(row)
    return numbers > 1 or (numbers == 1 and is_number(row[0]))


def _mended(row: Row, layout: Layout) -> Row | None:
    """Bring a row to the table's width, if that neither loses nor lacks a number."""
    width = layout.width
    if len(row) > width:
        extra = row[width:]
        is_harmless = is_comment(extra) or not "".join(extra).strip()
        return row[:width] if is_harmless else None
    # Where spaces separate, there is no telling which cell is the missing one.
    if layout.separator and len(row) > layout.numeric[-1]:
        return row + [""] * (width - len(row))
    return None


def _broken_row(number: int, row: Row, width: int, following: Iterator[_NumberedRow]) -> ReadError:
    """Make the error for a row with too many cells or too few."""
    next_rows = islice(following, _ROWS_LOOKED_AHEAD)
    is_cut_short = len(row) < width and not any(any(cells) for _, cells in next_rows)
    subject = "The file is cut short: its last row" if is_cut_short else f"Row {number:,}"
    return ReadError(f"{subject} has {len(row)} cells where the others have {width}.")
