"""What the formats that GDAL reads for us have in common."""

import warnings
from collections.abc import Callable
from pathlib import Path
from typing import Any

import numpy as np

from gravstudio.core.errors import GravstudioError
from gravstudio.core.fields import Array
from gravstudio.core.prepare.resample import interpolate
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
    x, y, variables, notes = north_up(transform, shape, variables)
    return Raster(
        x=x,
        y=y,
        variables=variables,
        crs=crs,
        notes=notes,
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


def north_up(
    transform: tuple[float, ...], shape: tuple[int, ...], variables: dict[str, Variable]
) -> tuple[Array, Array, dict[str, Variable], tuple[str, ...]]:
    """Return axes, variables and notes for cells placed by an affine transform of their corners."""
    a, b, west, d, e, north = transform
    rows, columns = shape
    if b == d == 0:
        return (
            west + a * (np.arange(columns) + 0.5),
            north + e * (np.arange(rows) + 0.5),
            variables,
            (),
        )
    matrix, start = np.array([[a, b], [d, e]]), np.array([[west], [north]])
    corners = start + matrix @ np.add([[0, columns - 1] * 2, [0, 0, rows - 1, rows - 1]], 0.5)
    spacing = np.hypot(*matrix).min()
    counts = np.ceil(np.ptp(corners, axis=1) / spacing - 1e-6).astype(int) + 1
    check_size(*counts, variables=len(variables) + 3)
    x, y = (
        low + spacing * np.arange(n) for low, n in zip(corners.min(axis=1), counts, strict=True)
    )
    inverse = np.linalg.inv(matrix)
    j, i = (row[0] * (x - west) + row[1] * (y[:, None] - north) - 0.5 for row in inverse)
    turned = {
        name: Variable(interpolate(each.values, i, j), each.unit)
        for name, each in variables.items()
    }
    angle = np.degrees(np.arctan2(d, a))
    return x, y, turned, (f"The grid is turned by {angle:.4g}°, and was resampled with north up.",)
