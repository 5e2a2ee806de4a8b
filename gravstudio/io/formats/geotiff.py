"""GeoTIFF grids."""

from pathlib import Path
from typing import Any

from gravstudio.core.errors import GravstudioError
from gravstudio.core.progress import Progress
from gravstudio.io.contents import Raster
from gravstudio.io.formats.gdal import read_raster
from gravstudio.io.options import ReadOptions

PICTURE = "It is a colour picture, not a grid of values. Ask for the grid that it was drawn from."


def recognises(head: bytes, text: str | None) -> bool:
    return head[:4] in (b"II*\0", b"MM\0*", b"II+\0", b"MM\0+")


def read(path: Path, options: ReadOptions, progress: Progress) -> Raster:
    return read_raster(path, "GTiff", progress, _check)


def _check(source: Any) -> None:
    colours = {each.name for each in source.colorinterp}
    if (
        "palette" in colours
        or (source.count >= 3 and source.dtypes[0] == "uint8")
        or ("red" in colours and source.dtypes[0] == "uint16")
    ):
        raise GravstudioError(PICTURE)
    if source.transform.is_identity:
        source.read(1, window=((source.height - 1, source.height), (0, 1)))  # fails if cut short
        raise GravstudioError(
            "The TIFF has no coordinates, so its spacing is unknown. Export it as a GeoTIFF."
        )
