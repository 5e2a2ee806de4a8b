"""UBC-GIF tensor meshes, and the density models on them. Either file finds the other."""

import re
from itertools import islice
from pathlib import Path

import numpy as np

from gravstudio.core.errors import GravstudioError
from gravstudio.core.fields import Array
from gravstudio.core.notes import remark
from gravstudio.core.progress import Progress
from gravstudio.core.volume import Volume
from gravstudio.io.atomic import replacing
from gravstudio.io.contents import Raster, Variable, blanked, check_size, cut_short
from gravstudio.io.formats.ubc_data import cells_of
from gravstudio.io.notes import ReadNote
from gravstudio.io.options import ReadOptions
from gravstudio.io.sidecar import write_projection
from gravstudio.io.text import (
    head_as_text,
    header_numbers,
    is_null,
    marks_that_fit,
    open_text,
    read_values,
)

_AIR = -100.0
_NEIGHBOURS = 200  # files that are looked at for the other half


def _kind(text: str | None) -> str | None:
    rows = [row for row in map(cells_of, (text or "")[:20_000].splitlines()[:60]) if row]
    if len(rows) >= 3 and len(rows[0]) == len(rows[1]) == 3 and all(map(str.isdigit, rows[0])):
        is_table = (
            all(len(row) == 3 for row in rows)
            and not any("*" in cell for cell in rows[2])
            and rows[0] != ["3"] * 3
        )
        if (
            not is_table
            and all(re.fullmatch(r"(\d+\*)?[\d.e+-]+", cell) for cell in rows[2])
            and all(map(marks_that_fit, rows[1]))
        ):
            return (
                "mesh" if len(rows[2]) != 3 or "*" in "".join(rows[2]) or len(rows) == 5 else None
            )
    rows = rows[:-1]
    return (
        "model"
        if len(rows) > 3
        and all(len(row) == 1 and (marks_that_fit(row[0]) or is_null(row[0])) for row in rows)
        else None
    )


def recognises(head: bytes, text: str | None) -> bool:
    return _kind(text) is not None


def _kind_of_file(path: Path) -> str | None:
    with path.open("rb") as file:
        return _kind(head_as_text(file.read(40_000)))


def _partner(path: Path, kind: str, options: ReadOptions) -> Path:
    if options.companion:
        return Path(options.companion)
    found = [
        each
        for each in islice(sorted(path.parent.iterdir()), _NEIGHBOURS)
        if each.is_file() and _kind_of_file(each) == kind
    ]
    found = [each for each in found if each.stem == path.stem] or found
    if len(found) != 1:
        what = (
            "one column of numbers: if it is a UBC model, it"
            if kind == "mesh"
            else "a UBC mesh, and"
        )
        raise GravstudioError(
            f"It is {what} needs its {kind}. {len(found)} lie beside it; "
            "name the one to use (--companion)."
        )
    return found[0]


def read(path: Path, options: ReadOptions, progress: Progress) -> Raster:
    mesh, model = (
        (path, _partner(path, "model", options))
        if _kind_of_file(path) == "mesh"
        else (_partner(path, "mesh", options), path)
    )
    with open_text(mesh) as file:
        cells = [cell for line in islice(file, 100_000) for cell in cells_of(line)]
    *counts, west, south, top = header_numbers(" ".join(cells[:6]), 6, "the mesh's size and corner")
    columns, rows, layers = map(int, counts)
    check_size(layers, rows, columns)
    runs = np.array(
        [
            header_numbers(cell.replace("*", " ") if "*" in cell else f"1 {cell}", 2, "a width")
            for cell in cells[6:]
        ]
    ).reshape(-1, 2)
    if runs[:, 0].sum() != sum(counts) or (runs <= 0).any():
        raise cut_short(int(runs[:, 0].sum()), int(sum(counts)), "cell widths")
    dx, dy, dz = np.split(np.repeat(runs[:, 1], runs[:, 0].astype(int)), [columns, columns + rows])
    with open_text(model) as file:
        values = blanked(read_values(file, layers * rows * columns, progress), _AIR)
    return Raster(
        x=west + _faces(dx),
        y=south + _faces(dy),
        depth=_faces(dz),
        faces=True,
        axis_unit="m",
        variables={
            "density": Variable(values.reshape(rows, columns, layers).transpose(2, 0, 1), "g/cm3")
        },
        notes=(
            remark(
                ReadNote.MESH_AND_MODEL,
                f"The mesh is {mesh.name} and the model {model.name}. Depths count "
                f"from the mesh's top, at {top:g} m.",
            ),
        ),
    )


def _faces(widths: Array) -> Array:
    return np.r_[0, np.cumsum(widths)]


def write(path: Path, volume: Volume) -> None:
    """Write the mesh and the model, in g/cm³ as the format has it."""
    mesh, model = (
        (path, path.with_suffix(".den"))
        if path.suffix.lower() == ".msh"
        else (path.with_suffix(".msh"), path)
    )
    (layers, rows, columns), (west, _, south, _) = volume.shape, volume.bounds
    sizes = zip((columns, rows, layers), (*volume.spacing, volume.thickness), strict=True)
    with replacing(model) as temporary:
        np.savetxt(
            temporary,
            np.nan_to_num(volume["density"].transpose(1, 2, 0).ravel() / 1000, nan=_AIR),
            "%.7g",
        )
    with replacing(mesh) as temporary:
        lines = [
            f"{columns} {rows} {layers}",
            f"{west:.15g} {south:.15g} {0 - volume.top:.15g}",
            *(f"{count}*{size:.15g}" for count, size in sizes),
        ]
        temporary.write_text("\n".join(lines) + "\n")
    write_projection(mesh, volume.crs)
