"""Geosoft's binary grids. Harmonica decodes them, once the header has been checked."""

import re
import struct
import zlib
from pathlib import Path

import numpy as np

from gravstudio.core.errors import GravstudioError
from gravstudio.core.progress import Progress
from gravstudio.io.contents import PICTURE, Raster, Variable, blanked, check_size, cut_short
from gravstudio.io.crs import canonical
from gravstudio.io.options import ReadOptions
from gravstudio.io.text import HEAD_BYTES

_HEADER, _COMPRESSED = 512, 1024


def recognises(head: bytes, text: str | None) -> bool:
    if len(head) < 20:
        return False
    size, sign, across, along, order = struct.unpack_from("<5i", head)
    return (
        size in (1, 2, 4, 8, 1025, 1026, 1028, 1032)
        and 0 <= sign <= 3
        and min(across, along) > 0
        and abs(order) == 1
    )


def read(path: Path, options: ReadOptions, progress: Progress) -> Raster:
    with path.open("rb") as file:
        header = file.read(_HEADER)
    if len(header) < _HEADER:
        raise GravstudioError("The file is cut short inside its header.")
    size, sign, across, along, order, de, dv, west, south, rotation = struct.unpack_from(
        "<5i5d", header
    )
    if sign == 3:
        raise GravstudioError(PICTURE)
    check_size(along, across)
    found = (path.stat().st_size - _HEADER) // (size % _COMPRESSED)
    if size < _COMPRESSED and found < across * along:
        raise cut_short(found, across * along, "values")

    from harmonica import load_oasis_montaj_grid

    try:
        with np.errstate(all="ignore"):
            values = blanked(load_oasis_montaj_grid(path).to_numpy())
    except (ValueError, zlib.error, UnboundLocalError, IndexError) as error:
        raise GravstudioError(
            f"The file is cut short or damaged ({error}). Copy or export it again."
        ) from None
    dx, dy = (de, dv) if order == 1 else (dv, de)
    return Raster.turned(
        (west, south),
        (dx, dy),
        rotation,
        values.shape,
        variables={"values": Variable(values)},
        crs=_crs(path),
    )


def _crs(path: Path) -> str | None:
    sidecar = path.with_name(f"{path.name}.xml")
    if not sidecar.is_file():
        return None
    with sidecar.open("rb") as file:
        code = re.search(rb'wellknown_epsg="(\d+)"', file.read(HEAD_BYTES))
    return canonical(f"EPSG:{int(code[1])}") if code else None
