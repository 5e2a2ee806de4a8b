"""Spreadsheets: the first sheet that holds a table of numbers."""

from __future__ import annotations

import zipfile
from pathlib import Path
from typing import TYPE_CHECKING

from gravstudio.core.errors import LimitError, ReadError
from gravstudio.core.notes import remark
from gravstudio.core.progress import Progress
from gravstudio.io.contents import Contents, Table
from gravstudio.io.formats.declaration import Format, Head, Reader
from gravstudio.io.formats.matrix import matrix_if_bare
from gravstudio.io.layout import DECIMAL_MARKS, SAMPLE_ROWS, layout_of_rows, rows_of_numbers
from gravstudio.io.notes import ReadNote
from gravstudio.io.options import ReadOptions
from gravstudio.io.rows import collect

if TYPE_CHECKING:
    from python_calamine import CalamineWorkbook

_MOST_UNPACKED_BYTES = 2**30
# A sheet with fewer rows of numbers is a cover or a note.
_FEWEST_ROWS = 2


def _recognises(head: Head) -> bool:
    """Take any zip archive, since only its list of files can tell more."""
    return head.raw.startswith(b"PK\3\4")


def _read(path: Path, options: ReadOptions, progress: Progress) -> Contents:
    """Read a sheet's columns of numbers, or its bare matrix."""
    from python_calamine import CalamineError, CalamineWorkbook

    try:
        _check_archive(path)
        with path.open("rb") as file:
            book = CalamineWorkbook.from_filelike(file)
        table = _first_table(book, options, progress)
    except (zipfile.BadZipFile, CalamineError) as error:
        raise ReadError(f"The file is cut short or damaged ({error}).") from None
    return matrix_if_bare(table, options)


def _check_archive(path: Path) -> None:
    """Refuse an archive that is too big, or is neither an Excel nor an OpenDocument file."""
    with zipfile.ZipFile(path) as archive:
        members = archive.infolist()
    if sum(member.file_size for member in members) > _MOST_UNPACKED_BYTES:
        raise LimitError("It unpacks to more than the limit of 1 GiB. Save it as CSV.")
    names = [member.filename for member in members]
    is_excel = any(name.startswith("xl/") for name in names)
    if not is_excel and "content.xml" not in names:
        raise ReadError("It is a zip archive, not a spreadsheet. Unpack it first.")


def _first_table(book: CalamineWorkbook, options: ReadOptions, progress: Progress) -> Table:
    """Read the first sheet of numbers, and say which it is if there are others."""
    for name in book.sheet_names:
        sheet = book.get_sheet_by_name(name)
        rows = [[str(cell) for cell in row] for row in sheet.to_python()]
        sample = rows[:SAMPLE_ROWS]
        if len(rows_of_numbers(sample)) < _FEWEST_ROWS:
            continue
        # Cells are as distinct as those between tabs.
        layout = layout_of_rows(sample, "\t", DECIMAL_MARKS[options.decimal])
        notes = []
        if len(book.sheet_names) > 1:
            notes.append(remark(ReadNote.SHEET_CHOSEN, f"The sheet '{name}' was read."))
        return Table(variables=collect(rows, layout, lambda: progress(0)), notes=tuple(notes))
    raise ReadError("None of its sheets holds a table of numbers.")


FORMAT = Format("xlsx", Reader(_recognises, _read, suffixes=(".xlsx",)))
