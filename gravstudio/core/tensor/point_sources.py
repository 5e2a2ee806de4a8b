"""The mass and the place of a point source, from g and the tensor at one sensor."""

from collections.abc import Mapping

import numpy as np

from gravstudio.core.fields import Array
from gravstudio.core.units import VECTOR, G

_TENSOR_ROWS = (("txx", "txy", "txz"), ("txy", "tyy", "tyz"), ("txz", "tyz", "tzz"))


def point_mass(fields: Mapping[str, Array]) -> Array:
    """Weigh the point source that would give these fields.

    With s the sign of gz,

        M = s 4 |g|³ / (G λ²),   λ = txx + tyy - s √((txx - tyy)² + 4 txy²)

    Parameters
    ----------
    fields
        gx, gy and gz in m/s², and txx, txy and tyy in 1/s², at any number of sensors.

    Returns
    -------
    Array
        The mass as each sensor sees it, in kg: negative for a deficit, and NaN where λ is 0.

    References
    ----------
    The object-detection paper (2024), equation 12, with the G and the square that it lacks.
    """
    sign = np.sign(fields["gz"])
    split = np.hypot(fields["txx"] - fields["tyy"], 2 * fields["txy"])
    curvature = fields["txx"] + fields["tyy"] - sign * split
    curvature = np.where(curvature != 0, curvature, np.nan)
    pull = np.sqrt(fields["gx"] ** 2 + fields["gy"] ** 2 + fields["gz"] ** 2)
    return sign * 4 * pull**3 / (G * curvature**2)


def point_offset(fields: Mapping[str, Array]) -> Array:
    """Place the point source that would give these fields, at 2 T⁻¹ g from the sensor.

    Parameters
    ----------
    fields
        The nine components at one sensor, in SI.

    Returns
    -------
    Array
        From the sensor to the source: east, north and down, in metres.
    """
    tensor = np.array([[fields[name] for name in row] for row in _TENSOR_ROWS])
    gravity = np.array([fields[name] for name in VECTOR])
    half_offset, *_ = np.linalg.lstsq(tensor, gravity)
    return 2 * half_offset
