"""Bare matrices: NumPy's .npy, and text tables that are nothing but values."""

from pathlib import Path
from tokenize import TokenError

import numpy as np

from gravstudio.core.errors import GravstudioError
from gravstudio.core.fields import Array
from gravstudio.core.notes import remark
from gravstudio.core.progress import Progress
from gravstudio.io.contents import Contents, Raster, Table, Variable, blanked, check_size
from gravstudio.io.notes import ReadNote
from gravstudio.io.options import ReadOptions

_FEWEST_COLUMNS = 6


def recognises(head: bytes, text: str | None) -> bool:
    return head.startswith(b"\x93NUMPY")


def read(path: Path, options: ReadOptions, progress: Progress) -> Contents:
    try:
        values = np.load(path, mmap_mode="r", allow_pickle=False)
    except (ValueError, EOFError, SyntaxError, TokenError) as error:
        raise GravstudioError(f"The file is cut short or damaged ({error}).") from None
    if values.ndim != 2 or values.dtype.kind not in "fiu":
        raise GravstudioError(
            f"It holds {values.dtype} of shape {values.shape}, not a matrix of numbers."
        )
    check_size(*values.shape)
    if options.layout == "table" or (values.shape[1] <= 3 and not options.layout):
        return Table(
            variables={
                str(place): Variable(blanked(column))
                for place, column in enumerate(values.T, start=1)
            }
        )
    return _placed(blanked(values), options, "south")


def _placed(values: Array, options: ReadOptions, usual_first_row: str) -> Raster:
    cell, first = options.cell or 1.0, options.first_row or usual_first_row
    notes = [
        remark(
            ReadNote.CELL_SIZE_ASSUMED,
            f"A bare matrix has no coordinates, so its cells are taken as {cell:g} m (--cell).",
            settings=["cell"],
        )
    ] * (not options.cell)
    notes += [
        remark(
            ReadNote.FIRST_ROW_ASSUMED,
            f"Its first row is taken as the {first}ern one (--first-row).",
            settings=["first_row"],
        )
    ] * (not options.first_row)
    y, x = (cell * np.arange(count) for count in values.shape)
    return Raster(
        x=x,
        y=y[::-1] if first == "north" else y,
        variables={"values": Variable(values)},
        axis_unit="m",
        notes=tuple(notes),
        bare=True,
    )


def if_bare(table: Table, options: ReadOptions) -> Contents:
    """A table without names, whose first columns are no different from the rest, is a matrix."""
    columns = list(table.variables.values())
    if options.layout == "table" or (
        not options.layout
        and (
            options.x
            or options.value
            or len(columns) < _FEWEST_COLUMNS
            or not all(map(str.isdigit, table.variables))
        )
    ):
        return table
    values = np.column_stack([each.values for each in columns])
    if not options.layout:
        steps = np.abs(np.nan_to_num(np.diff(values, axis=1))).mean(axis=0)
        down = np.abs(np.nan_to_num(np.diff(values, axis=0))).mean() if len(values) > 1 else 0
        if (
            steps[:3].max() > 10 * max(np.median(steps[3:]), down)
            or np.median(steps) > 30 * down > 0
        ):
            return table
    if fault := next((each.fault for each in columns if each.fault), None):
        raise GravstudioError(f"In the matrix, {fault}.")
    return _placed(values, options, "north")
