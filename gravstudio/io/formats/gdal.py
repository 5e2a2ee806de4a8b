"""What the formats that GDAL reads for us have in common."""

import warnings
from collections.abc import Callable
from pathlib import Path
from typing import Any

import numpy as np

from gravstudio.core.errors import GravstudioError
from gravstudio.core.progress import Progress
from gravstudio.io.contents import Raster, Variable, blanked, check_size
from gravstudio.io.crs import canonical


def read_raster(
    path: Path, driver: str, progress: Progress, check: Callable[[Any], None]
) -> Raster:
    """Read every band. `check` sees the open dataset first, and may refuse it."""
    import rasterio

    try:
        with warnings.catch_warnings(
            action="ignore", category=rasterio.errors.NotGeoreferencedWarning
        ):
            source = rasterio.open(path.resolve(), driver=driver)
        with source:
            check_size(source.height, source.width, variables=source.count)
            check(source)
            variables = {}
            for index in range(source.count):
                progress(index / source.count)
                name = source.descriptions[index] or f"band {index + 1}"
                variables[f"{name} {index + 1}" if name in variables else name] = _band(
                    source, index
                )
            crs = canonical(source.crs.to_wkt()) if source.crs else None
            transform, shape = tuple(source.transform)[:6], source.shape
            height = source.tags().get("sensor_height")
    except rasterio.errors.RasterioError as error:
        raise GravstudioError(
            f"The file is cut short or damaged ({error.__cause__ or error}). "
            "Copy or export it again."
        ) from None
    a, b, west, d, e, north = transform
    west, north = west + (a + b) / 2, north + (d + e) / 2
    return Raster(
        x=west + a * np.arange(shape[1]),
        y=north + e * np.arange(shape[0]),
        transform=(a, b, west, d, e, north) if b or d else None,
        variables=variables,
        crs=crs,
        height=float(height) if height else None,
    )


def _band(source: Any, index: int) -> Variable:
    stored = source.read(index + 1, masked=True)
    if np.iscomplexobj(stored):
        raise GravstudioError("The values are complex numbers, not gravity.")
    values = blanked(stored.data)
    values[np.ma.getmaskarray(stored)] = np.nan
    values *= source.scales[index]
    values += source.offsets[index]
    tags = {key.lower(): value for key, value in source.tags(index + 1).items()}
    return Variable(values, source.units[index] or tags.get("units") or tags.get("unit"))
