"""ER Mapper grids: a text header, and beside it the values in a file without an extension."""

import re
from pathlib import Path
from typing import Any

import numpy as np

from gravstudio.core.errors import GravstudioError
from gravstudio.core.progress import Progress
from gravstudio.io.contents import Raster, cut_short
from gravstudio.io.formats.gdal import read_raster
from gravstudio.io.options import ReadOptions
from gravstudio.io.text import HEAD_BYTES, open_text


def recognises(head: bytes, text: str | None) -> bool:
    return bool(re.match(r"\s*(#.*\s+)*DatasetHeader\s+Begin", text or "", re.IGNORECASE))


def header_beside(path: Path) -> Path | None:
    """The header that describes `path`, if that is the data half of a pair."""
    if path.suffix.lower() in (".tif", ".tiff", ".grd", ".nc"):  # these have their own header
        return None
    headers = (path.with_name(path.name + suffix) for suffix in (".ers", ".ERS", ".Ers"))
    return next((header for header in headers if header.is_file()), None)


def read(path: Path, options: ReadOptions, progress: Progress) -> Raster:
    with open_text(path) as file:
        header = file.read(HEAD_BYTES)
    if not re.search(r"DatasetHeader\s+End", header, re.IGNORECASE):
        raise GravstudioError("The header is cut short. Copy or export it again.")

    def entry(key: str) -> str | None:
        match = re.search(rf'^\s*{key}\s*=\s*"?([^"\n]*)', header, re.IGNORECASE | re.MULTILINE)
        return match[1].strip() if match else None

    if (entry("DataSetType") or "ERStorage").lower() != "erstorage":
        raise GravstudioError("The header only points to another file. Open that file instead.")
    data = path.with_name(Path(entry("DataFile") or path.stem).name)
    if not data.is_file():
        raise GravstudioError(
            f"Its values are kept in a second file, '{data.name}', which is missing. "
            "Put the two in one folder."
        )

    def check(source: Any) -> None:
        # GDAL would fill the missing end of a short file with zeros.
        expected = source.count * source.width * source.height * np.dtype(source.dtypes[0]).itemsize
        found = data.stat().st_size - int(entry("HeaderOffset") or 0)
        if found < expected:
            raise cut_short(found, expected, f"bytes in '{data.name}'")

    return read_raster(path, "ERS", progress, check)
