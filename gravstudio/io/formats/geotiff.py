"""GeoTIFF grids."""

from pathlib import Path
from typing import Any

from gravstudio.core.errors import GravstudioError
from gravstudio.core.grid import Grid
from gravstudio.core.progress import Progress
from gravstudio.core.units import file_unit, size_of
from gravstudio.io.atomic import replacing
from gravstudio.io.contents import PICTURE, Raster
from gravstudio.io.formats.gdal import read_raster
from gravstudio.io.options import ReadOptions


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


def write(path: Path, grid: Grid) -> None:
    """One band for each field, named and with its unit."""
    import rasterio

    (west, _, _, north), (rows, columns) = grid.bounds, grid.shape
    transform = rasterio.Affine(grid.spacing[0], 0, west, 0, -grid.spacing[1], north)
    options = {
        "dtype": "float64",
        "nodata": float("nan"),
        "compress": "deflate",
        "bigtiff": "if_safer",
        "interleave": "band",
    }
    with (
        replacing(path) as temporary,
        rasterio.open(
            temporary, "w", "GTiff", columns, rows, len(grid.fields), grid.crs, transform, **options
        ) as file,
    ):
        for band, (name, values) in enumerate(grid.fields.items(), start=1):
            file.write(values[::-1] / size_of(file_unit(name)), band)
            file.set_band_description(band, name)
            file.set_band_unit(band, file_unit(name))
        file.update_tags(sensor_height=grid.height)
