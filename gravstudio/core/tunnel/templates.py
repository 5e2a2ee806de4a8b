"""A tunnel's signal, and Ridley's matched filter for it."""

from typing import Any

import numpy as np

from gravstudio.core.fields import Array
from gravstudio.core.units import G


def signal(field: str, offset: Any, distance: Any, contrast: float) -> Array:
    """The field of a tunnel of radius 1 m, `offset` along the line from it and `distance`
    above it."""
    squared = offset**2 + distance**2
    shape = distance / squared if field == "gz" else (distance**2 - offset**2) / squared**2
    return 2 * np.pi * G * contrast * shape


def paper_filter(
    field: str, stations: Array, distance: float, contrast: float
) -> tuple[Array, Array]:
    """Return positions, and the matrix that turns readings into the squared radius at each.

    It detrends, then correlates circularly with equation 29. Uneven stations are first
    interpolated to even ones, which the circular correlation needs.
    """
    count = min(
        round(np.ptp(stations) / np.median(np.diff(np.unique(stations)))) + 1, 2 * len(stations)
    )
    even, step = np.linspace(stations[0], stations[-1], count, retstep=True)
    lags = (np.arange(count) - np.arange(count)[:, None] + count // 2) % count - count // 2
    # Equation 29 is the signal over the integral of its square.
    energy = (
        (2 * np.pi * G * contrast) ** 2
        * np.pi
        / (2 * distance if field == "gz" else 4 * distance**3)
    )
    matrix = signal(field, step * lags, distance, contrast) * step / energy
    trend = np.linalg.qr(np.vander(even - even.mean(), 2))[0]
    matrix -= matrix @ trend @ trend.T
    if count != len(stations) or not np.allclose(even, stations, rtol=0, atol=1e-6 * step):
        matrix = matrix @ np.column_stack(
            [np.interp(even, stations, row) for row in np.eye(len(stations))]
        )
    return even, matrix
