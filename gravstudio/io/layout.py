"""Working out how a text table is laid out: separator, decimal mark, title and header."""

import csv
import logging
import re
from collections import Counter
from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from typing import Self

from gravstudio.core.errors import ReadError
from gravstudio.core.units import find_unit
from gravstudio.io.numerals import is_null, is_number, marks_that_fit

_log = logging.getLogger(__name__)

Row = list[str]
"""The texts of a row's cells."""

SAMPLE_ROWS = 1500
"""How many of a table's first rows its layout is told from."""
FEWEST_COLUMNS = 2
"""Of numbers, in any table: a position and a value."""
DECIMAL_MARKS = {"point": ".", "comma": ",", None: None}
"""The mark that each choice of `ReadOptions.decimal` stands for."""

_COMMENT_MARKS = ("#", "%", "/", "!")
# In order of preference. None is any run of spaces.
_SEPARATORS = ("\t", ";", ",", "|", None)
# The separator is told from so many lines at the end of the sample, which are past any title.
_SEPARATOR_LINES = 200
_NO_TABLE = "It holds no table of numbers."

_WORD_OR_QUOTATION = re.compile(r'"[^"]*"|\S+')
_BRACKETED = r"[(\[][^)\]]*[)\]]"
# Spaces inside a name, as in "gz (mGal)", do not start another column.
_NAME_AND_UNIT = re.compile(rf"[^\s,;(\[]+(?:\s*{_BRACKETED})?|{_BRACKETED}")
_LETTER = re.compile(r"[^\W\d_]")


@dataclass(frozen=True, kw_only=True)
class Layout:
    """How a table is laid out.

    Attributes
    ----------
    separator
        What lies between cells. None is any run of spaces.
    decimal
        "." or ",". It is empty if the first rows hold only whole numbers.
    start
        The number of rows before the first row of data.
    headings
        One for every column, with its unit. They are empty without a header.
    numeric
        The indices of the columns that hold numbers.
    """

    separator: str | None
    decimal: str
    start: int
    headings: list[str]
    numeric: list[int]

    @classmethod
    def of_spaced_numbers(cls, headings: list[str]) -> Self:
        """Describe rows that hold only numbers, with spaces between them and no header.

        Parameters
        ----------
        headings
            What the format says that the columns are.

        Returns
        -------
        Layout
        """
        every_column = list(range(len(headings)))
        return cls(separator=None, decimal=".", start=0, headings=headings, numeric=every_column)

    @property
    def width(self) -> int:
        """The number of columns."""
        return len(self.headings)


def split_rows(lines: Iterable[str], separator: str | None) -> Iterator[Row]:
    """Split lines into cells. A cell in double quotes may hold the separator.

    Parameters
    ----------
    lines
        Of the table.
    separator
        What lies between cells. None is any run of spaces.

    Returns
    -------
    Iterator
        Of rows, without the quotes.
    """
    if separator is not None:
        return csv.reader(lines, delimiter=separator, skipinitialspace=True)
    return (_split_quoted(line) if '"' in line else line.split() for line in lines)


def _split_quoted(line: str) -> Row:
    """Split a line at the spaces that are outside double quotes."""
    return [word.strip('"') for word in _WORD_OR_QUOTATION.findall(line)]


def is_comment(row: Row) -> bool:
    """Tell whether a row starts with a comment mark, other than that of a null such as #N/A.

    Parameters
    ----------
    row
        Its cells.

    Returns
    -------
    bool
    """
    return bool(row) and row[0].lstrip().startswith(_COMMENT_MARKS) and not is_null(row[0])


def count_numbers(row: Row) -> int:
    """Count the cells of a row that are numbers.

    Parameters
    ----------
    row
        Its cells.

    Returns
    -------
    int
        0 for a comment.
    """
    if is_comment(row):
        return 0
    return len([cell for cell in row if is_number(cell)])


def rows_of_numbers(rows: Iterable[Row]) -> list[Row]:
    """Pick out the rows that have enough numbers to be data.

    Parameters
    ----------
    rows
        Of a table, perhaps with its title, header and comments.

    Returns
    -------
    list
    """
    return [row for row in rows if count_numbers(row) >= FEWEST_COLUMNS]


def find_layout(lines: list[str], decimal: str | None) -> Layout:
    """Lay out a text table from its first lines.

    Parameters
    ----------
    lines
        Up to `SAMPLE_ROWS` of them.
    decimal
        "." or ",", to overrule the mark that they suggest.

    Returns
    -------
    Layout

    Raises
    ------
    ReadError
        If they hold no table, or their commas could mark either decimals or thousands.
    """
    last_lines = lines[-_SEPARATOR_LINES:]
    scores = {separator: _digits_explained(last_lines, separator) for separator in _SEPARATORS}
    separator = max(scores, key=scores.__getitem__)
    if not scores[separator]:
        raise ReadError("It is text, but neither a grid nor a table of numbers.")
    return layout_of_rows(list(split_rows(lines, separator)), separator, decimal)


def _digits_explained(lines: list[str], separator: str | None) -> int:
    """Count the digits that a separator leaves in well-formed numbers, in rows of one width."""
    try:
        rows = _of_usual_width(rows_of_numbers(split_rows(lines, separator)))
    except csv.Error:
        return 0
    numbers = "".join(cell for row in rows for cell in row if is_number(cell))
    return len([character for character in numbers if character.isdigit()])


def _of_usual_width(rows: list[Row]) -> list[Row]:
    """Keep the rows of the commonest width; of two as common, the wider."""
    counts = Counter(len(row) for row in rows)
    usual = max(counts, key=lambda width: (counts[width], width), default=0)
    return [row for row in rows if len(row) == usual]


def layout_of_rows(rows: list[Row], separator: str | None, decimal: str | None) -> Layout:
    """Lay out a table from its first rows, once they are split into cells.

    Parameters
    ----------
    rows
        Up to `SAMPLE_ROWS` of them.
    separator
        What they were split at. None is any run of spaces.
    decimal
        "." or ",", to overrule the mark that they suggest.

    Returns
    -------
    Layout
    """
    data = _of_usual_width(rows_of_numbers(rows))
    if not data:
        raise ReadError(_NO_TABLE)
    width = len(data[0])
    columns = zip(*data, strict=True)
    numeric = [index for index, cells in enumerate(columns) if _is_mostly_numbers(cells)]
    start = _first_row_of_data(rows, separator, width, numeric)
    cells = [row[index] for row in data for index in numeric]
    layout = Layout(
        separator=separator,
        decimal=decimal or _decimal_mark(cells, separator),
        start=start,
        headings=_headings(rows[:start], separator, width, numeric),
        numeric=numeric,
    )
    _log.debug("%s", layout)
    return layout


def _is_mostly_numbers(cells: tuple[str, ...]) -> bool:
    """Tell whether at least half of a column's cells that are not nulls are numbers."""
    filled = [cell for cell in cells if not is_null(cell)]
    numbers = [cell for cell in filled if is_number(cell)]
    return len(numbers) >= len(filled) / 2


def _first_row_of_data(
    rows: list[Row], separator: str | None, width: int, numeric: list[int]
) -> int:
    """Find the first row that reaches most columns of numbers, with words in at most a third."""
    for row_index, row in enumerate(rows):
        if count_numbers(row) < FEWEST_COLUMNS:
            continue
        if separator is None and len(row) != width:
            continue
        cells = [row[index] for index in numeric if index < len(row)]
        words = [cell for cell in cells if not (is_number(cell) or is_null(cell))]
        if len(cells) > len(numeric) / 2 and len(words) <= len(cells) / 3:
            return row_index
    raise ReadError(_NO_TABLE)


def _headings(above: list[Row], separator: str | None, width: int, numeric: list[int]) -> Row:
    """Return the last row above the data that names the columns, with any units beneath it."""
    units_row = None
    for cells in reversed(above):
        row = _as_header(cells, separator, width)
        if len(row) != width:
            continue
        names = [row[index] for index in numeric if row[index]]
        if len(names) < FEWEST_COLUMNS or not any(_LETTER.search(name) for name in names):
            continue
        if units_row is not None:
            return [_with_unit(name, unit) for name, unit in zip(row, units_row, strict=True)]
        if not _are_units(names):
            return row
        units_row = row
    return [""] * width


def _as_header(cells: Row, separator: str | None, width: int) -> Row:
    """Tidy a row as if it were the header, and bring it to the table's width if that can be."""
    row = [" ".join(cell.split()) for cell in cells]
    if is_comment(row):
        row[0] = row[0].lstrip("".join(_COMMENT_MARKS) + " ")
    is_split_by_spaces = separator is None or len(row) == 1
    fits_already = len(row) == width and all(row)
    if is_split_by_spaces and not fits_already:
        row = _NAME_AND_UNIT.findall(" ".join(row))
    while len(row) > width and not row[-1]:
        row.pop()
    if separator:
        row += [""] * (width - len(row))
    return row


def _are_units(names: list[str]) -> bool:
    """Tell whether most of a row's words are units."""
    if {"e", "n"} <= {name.lower() for name in names}:
        return False  # beside N, E is east and not the eotvos
    units = [name for name in names if _is_unit(name)]
    return len(units) > len(names) / 2


def _is_unit(text: str) -> bool:
    """Tell whether a word is one of our units, or degrees."""
    return bool(find_unit(text)) or text.strip("()[]").lower().startswith(("deg", "°"))


def _with_unit(name: str, unit: str) -> str:
    """Join a name and the unit beneath it into one heading."""
    return f"{name} ({unit.strip('()[]')})" if unit else name


def _decimal_mark(cells: list[str], separator: str | None) -> str:
    """Return the mark that most numbers need; an empty one if none of them shows it."""
    votes = Counter(marks_that_fit(cell) for cell in cells)
    if votes["."] or votes[","]:
        return "." if votes["."] >= votes[","] else ","
    # Every number reads both ways, as 12 and 1,234 do.
    with_comma = next((cell for cell in cells if "," in cell and is_number(cell)), None)
    if with_comma is None:
        has_point = any("." in cell for cell in cells)
        return "." if has_point or separator == "," else ""
    if separator == ";":
        return ","
    raise ReadError(
        f"In '{with_comma.strip()}' the comma could mark decimals or thousands. "
        "Say which the decimal mark is (--decimal point or comma).",
        settings=["decimal"],
    )
