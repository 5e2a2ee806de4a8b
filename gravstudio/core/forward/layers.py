"""The field of a level layer of equal prisms, as a convolution without wrap-round."""

from collections.abc import Sequence

import numpy as np
from scipy import fft

from gravstudio.core.fields import Array
from gravstudio.core.forward.bodies import Prism
from gravstudio.core.forward.exact import exact_fields
from gravstudio.core.machine import WORKERS

# Whether a component changes sign from east to west, and from north to south, of a prism.
_ODD_EAST, _ODD_NORTH = ("gx", "txy", "txz"), ("gy", "txy", "tyz")


def padded_shape(shape: Sequence[int]) -> tuple[int, int]:
    """The transform in which a layer of this shape cannot meet its own copies."""
    rows, columns = (fft.next_fast_len(2 * count - 1, real=True) for count in shape)
    return rows, columns


def layer_spectra(
    shape: Sequence[int],
    spacing: tuple[float, float],
    top: float,
    bottom: float,
    fields: Sequence[str],
) -> Array:
    """For each field, the spectrum of one cell's exact response to a density of 1.

    `top` and `bottom` are below the sensors, which are over the cells' centres. Multiply by a
    layer's `rfft2` of `padded_shape`; the first rows and columns of the inverse are its field.
    """
    cell = Prism(length=spacing[0], width=spacing[1], top=top, bottom=bottom, density=1)
    east, north = spacing[0] * np.arange(shape[1]), spacing[1] * np.arange(shape[0])[:, None]
    quadrant = exact_fields([cell], easting=east, northing=north)
    kernels = np.zeros((len(fields), *padded_shape(shape)))
    rows, columns = shape
    for kernel, name in zip(kernels, fields, strict=True):
        kernel[:rows, :columns] = quadrant[name]
        kernel[:rows, :-columns:-1] = kernel[:rows, 1:columns] * (-1 if name in _ODD_EAST else 1)
        kernel[:-rows:-1] = kernel[1:rows] * (-1 if name in _ODD_NORTH else 1)
    return fft.rfft2(kernels, workers=WORKERS)
