"""The field of a level layer of equal prisms, as a convolution without wrap-round."""

from collections.abc import Sequence

import numpy as np
from scipy import fft

from gravstudio.core.fields import Array
from gravstudio.core.forward.bodies import Prism
from gravstudio.core.forward.exact import exact_fields
from gravstudio.core.machine import WORKERS

# The components that change sign from east to west of a prism, and from north to south of it.
_ODD_IN_EASTING = ("gx", "txy", "txz")
_ODD_IN_NORTHING = ("gy", "txy", "tyz")


def padded_shape(shape: Sequence[int]) -> tuple[int, int]:
    """Choose a transform in which a layer cannot meet its own copies.

    Parameters
    ----------
    shape
        The rows and columns of the layer.

    Returns
    -------
    tuple of int
        The rows and columns of a fast transform that holds every offset between two cells.
    """
    rows, columns = shape
    padded_rows = fft.next_fast_len(2 * rows - 1, real=True)
    padded_columns = fft.next_fast_len(2 * columns - 1, real=True)
    return padded_rows, padded_columns


def layer_spectra(
    shape: Sequence[int],
    spacing: tuple[float, float],
    top: float,
    bottom: float,
    fields: Sequence[str],
) -> Array:
    """Transform the exact response of one cell of a layer, for sensors over the cells' centres.

    Multiply the result by the `rfft2` of a layer's density, taken in `padded_shape`. The first rows
    and columns of the inverse transform are then the layer's field.

    Parameters
    ----------
    shape
        The rows and columns of the layer.
    spacing
        The size of a cell east and north, in m.
    top, bottom
        How far the layer's faces are below the sensors, in m.
    fields
        The components that are wanted.

    Returns
    -------
    Array
        Complex, indexed [field, ky, kx]. It is in SI, for a density of 1 kg/m³.
    """
    rows, columns = shape
    east_spacing, north_spacing = spacing
    cell = Prism(length=east_spacing, width=north_spacing, top=top, bottom=bottom, density=1)
    north_east = exact_fields(
        [cell],
        easting=east_spacing * np.arange(columns),
        northing=north_spacing * np.arange(rows)[:, None],
    )
    kernels = np.zeros((len(fields), *padded_shape(shape)))
    for kernel, name in zip(kernels, fields, strict=True):
        west_sign = -1 if name in _ODD_IN_EASTING else 1
        south_sign = -1 if name in _ODD_IN_NORTHING else 1
        # The other quadrants are mirror images. Negative offsets count back from the array's end.
        kernel[:rows, :columns] = north_east[name]
        kernel[:rows, :-columns:-1] = west_sign * kernel[:rows, 1:columns]
        kernel[:-rows:-1] = south_sign * kernel[1:rows]
    return fft.rfft2(kernels, workers=WORKERS)
