"""Spreadsheets: the first sheet that holds a table of numbers."""

import zipfile
from pathlib import Path

from gravstudio.core.errors import GravstudioError
from gravstudio.core.notes import remark
from gravstudio.core.progress import Progress
from gravstudio.io.contents import Contents, Table
from gravstudio.io.formats.matrix import if_bare
from gravstudio.io.formats.table import MARKS, collect
from gravstudio.io.layout import count_numbers, layout_of_rows
from gravstudio.io.notes import ReadNote
from gravstudio.io.options import ReadOptions

_MOST_UNPACKED = 2**30


def recognises(head: bytes, text: str | None) -> bool:
    return head.startswith(b"PK\3\4")


def read(path: Path, options: ReadOptions, progress: Progress) -> Contents:
    from python_calamine import CalamineError, CalamineWorkbook

    try:
        with zipfile.ZipFile(path) as archive:
            if sum(each.file_size for each in archive.infolist()) > _MOST_UNPACKED:
                raise GravstudioError("It unpacks to more than the limit of 1 GiB. Save it as CSV.")
            if not any(
                name.startswith("xl/") or name == "content.xml" for name in archive.namelist()
            ):
                raise GravstudioError("It is a zip archive, not a spreadsheet. Unpack it first.")
        with path.open("rb") as file:
            book = CalamineWorkbook.from_filelike(file)
        for name in book.sheet_names:
            rows = [[str(cell) for cell in row] for row in book.get_sheet_by_name(name).to_python()]
            if sum(count_numbers(row) >= 2 for row in rows[:1500]) >= 2:
                layout = layout_of_rows(rows[:1500], "\t", MARKS[options.decimal])
                notes = (remark(ReadNote.SHEET_CHOSEN, f"The sheet '{name}' was read."),) * (
                    len(book.sheet_names) > 1
                )
                return if_bare(
                    Table(variables=collect(rows, layout, progress), notes=notes), options
                )
    except (zipfile.BadZipFile, CalamineError) as error:
        raise GravstudioError(f"The file is cut short or damaged ({error}).") from None
    raise GravstudioError("None of its sheets holds a table of numbers.")
