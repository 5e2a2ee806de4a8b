"""Text as people and their programs save it: encodings, and ways of writing a number."""

import codecs
import re
from collections.abc import Iterable, Sequence
from pathlib import Path
from typing import TextIO

import numpy as np

from gravstudio.core.errors import GravstudioError
from gravstudio.core.fields import Array
from gravstudio.core.progress import Progress
from gravstudio.io.contents import cut_short

HEAD_BYTES = 1 << 18

_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF8, "utf-8-sig"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
_NULLS = {"", "*", "-", "--", "?", "na", "n/a", "#n/a", "nan", "-nan", "null", "none", "nodata"}
_NULLS |= {"1.#qnan", "-1.#ind", "-nan(ind)", "inf", "-inf", "missing"}
_GROUPING = " \u00a0\u202f\u2009'’"


def _number_pattern(decimal: str, group: str) -> re.Pattern[str]:
    whole = rf"(?:\d+|[1-9]\d{{0,2}}(?:[{group}{_GROUPING}]\d{{3}})+)"
    digits = rf"(?:{whole}(?:[{decimal}]\d{'*' if decimal == '.' else '+'})?|[{decimal}]\d+)"
    return re.compile(rf"[-+−–]?{digits}(?:[eEdD][-+−]?\d+)?", re.ASCII)


_PATTERNS = {".": _number_pattern(".", ","), ",": _number_pattern(",", ".")}
_TO_PYTHON = {
    ".": str.maketrans("−–dD", "--ee", _GROUPING + ","),
    ",": str.maketrans("−–dD,", "--ee.", _GROUPING + "."),
}


def encoding_of(head: bytes) -> str:
    """Name the encoding of text that starts with these bytes."""
    for mark, encoding in _MARKS:
        if head.startswith(mark):
            return encoding
    for zeros, encoding in ((head[1::2], "utf-16-le"), (head[::2], "utf-16-be")):
        if zeros.count(0) > 0.7 * len(zeros) > 0:
            return encoding
    try:
        codecs.getincrementaldecoder("utf-8")().decode(head)
    except UnicodeDecodeError:
        # Only headers and names are beyond ASCII: too few letters to tell code pages apart by
        # statistics. What matters is µ, and DOS has it where Windows and the Mac have æ and Ê.
        return "cp850" if re.search(rb"\xe6(?:Gal|m/s)", head) else "cp1252"
    return "utf-8"


def head_as_text(head: bytes) -> str | None:
    """Decode the start of a file; None if it is not text."""
    text = head.decode(encoding_of(head), errors="replace").rstrip("\x1a")
    return None if re.search(r"[\x00-\x08\x0e-\x19]", text) else text.lstrip("\ufeff")


def open_text(path: Path) -> TextIO:
    with path.open("rb") as file:
        encoding = encoding_of(file.read(HEAD_BYTES))
    return path.open(encoding=encoding, errors="replace")


def is_null(cell: str) -> bool:
    return cell.strip().lower() in _NULLS


def marks_that_fit(cell: str) -> str:
    """The decimal marks, out of "." and ",", with which a cell is a number."""
    cell = cell.strip()
    return "".join(mark for mark, pattern in _PATTERNS.items() if pattern.fullmatch(cell))


def to_numbers(cells: Sequence[str], decimal: str) -> tuple[Array, list[int]]:
    """Return the numbers, with NaN for nulls, and the places of the cells that are neither."""
    try:
        if decimal == ".":
            return np.array(cells, dtype=float), []
        if "." not in (joined := "\0".join(cells)):
            return np.array(joined.replace(",", ".").split("\0"), dtype=float), []
    except ValueError:
        pass
    values, faults = np.full(len(cells), np.nan), []
    pattern, table = _PATTERNS[decimal], _TO_PYTHON[decimal]
    for place, cell in enumerate(cells):
        cell = cell.strip().removeprefix("'")
        if pattern.fullmatch(cell):
            values[place] = float(cell.translate(table))
        elif not is_null(cell):
            faults.append(place)
    return values, faults


def split_numbers(text: str) -> list[str]:
    """Split a text grid's numbers, which have no thousands marks, into cells with decimal
    points."""
    text = text.replace("\x1a", "").replace(";", " ")
    if "," in text:
        separates = "." in text or re.search(r",\s|,\d*,|,-|,$", text)
        text = text.replace(",", " " if separates else ".")
    return text.split()


def header_numbers(text: str, count: int, what: str) -> list[float]:
    cells = split_numbers(text)
    if len(cells) != count:
        cells = text.replace(",", " ").split()
    values, _ = to_numbers(cells, ".")
    if len(values) != count or not np.isfinite(values).all():
        raise GravstudioError(f"The header is damaged: '{text.strip()[:40]}' should give {what}.")
    return values.tolist()


def read_values(lines: Iterable[str], count: int, progress: Progress) -> Array:
    """Read exactly `count` numbers that run on from line to line."""
    blocks: list[Array] = []
    block: list[str] = []
    found = size = 0

    def convert() -> None:
        nonlocal found, size
        cells = split_numbers("".join(block))
        values, faults = to_numbers(cells, ".")
        if faults:
            raise GravstudioError(
                f"Value {found + faults[0] + 1:,} of the grid, '{cells[faults[0]][:20]}', "
                "is not a number."
            )
        blocks.append(values)
        block.clear()
        found, size = found + len(values), 0
        if found > count:
            raise GravstudioError(
                f"The file holds more than the {count:,} values that its header promises."
            )
        progress(found / count)

    for line in lines:
        block.append(line)
        size += len(line)
        if size > HEAD_BYTES:
            convert()
    convert()
    if found < count:
        raise cut_short(found, count, "values")
    return np.concatenate(blocks)
