"""Extending a grid beyond its border, so that a Fourier transform sees no step there."""

from dataclasses import dataclass
from typing import Annotated, Literal

import numpy as np
from scipy import fft

from gravstudio.core.fields import Array
from gravstudio.core.settings import About

Treatment = Literal["smooth", "ramp", "repeat", "mirror", "none"]
Edges = Annotated[
    Treatment,
    About(
        "Edges",
        "How the grid is extended, by half its size each way, before it is transformed.",
        names={
            "smooth": "Continue slope and taper",
            "ramp": "Linear ramp",
            "repeat": "Repeat edge values",
            "mirror": "Mirror",
            "none": "None (wraps round)",
        },
    ),
]
Margins = tuple[tuple[int, int], ...]

_FADE = 24  # cells over which the slope at the border dies away


@dataclass(frozen=True)
class Plane:
    """A regional field: its level at the grid's centre and its slopes, per metre."""

    level: float = 0.0
    east: float = 0.0
    north: float = 0.0

    def on(self, shape: tuple[int, ...], spacing: tuple[float, float]) -> Array:
        y, x = (np.arange(count) - (count - 1) / 2 for count in shape)
        return (self.level + self.north * spacing[1] * y)[:, None] + self.east * spacing[0] * x


def border_plane(values: Array, spacing: tuple[float, float]) -> Plane:
    """Estimate the regional plane from the median slopes and level round the border.

    A least-squares plane would tilt towards every anomaly that the border cuts.
    """

    def slope(lines: Array) -> float:
        step = max(lines.shape[1] // 16, 1)  # long enough to rise above noise
        along = lines[[0, -1], step:] - lines[[0, -1], :-step]
        across = lines[:, [step, -1]] - lines[:, [0, -1 - step]]
        return float(np.median(np.concatenate([along.ravel(), across.ravel()]))) / step

    east, north = slope(values), slope(values.T)
    y, x = (np.arange(count) - (count - 1) / 2 for count in values.shape)
    rows = values[[0, -1]] - east * x - north * y[[0, -1], None]
    columns = values[:, [0, -1]] - east * x[[0, -1]] - north * y[:, None]
    level = float(np.median(np.concatenate([rows.ravel(), columns.ravel()])))
    return Plane(level, east / spacing[0], north / spacing[1])


def margins(shape: tuple[int, ...], treatment: Treatment) -> Margins:
    """The cells added before and after the rows, and before and after the columns."""
    if treatment == "none":
        return (0, 0), (0, 0)
    added = [
        n if treatment == "mirror" else fft.next_fast_len(max(2 * n, n + 16), real=True) - n
        for n in shape
    ]
    return tuple((count // 2, count - count // 2) for count in added)


def extend(values: Array, treatment: Treatment) -> Array:
    """Pad a grid that has no gaps and whose regional plane has been removed."""
    widths = margins(values.shape, treatment)
    if treatment == "ramp":
        return np.pad(values, widths, mode="linear_ramp")
    if treatment == "mirror":
        return np.pad(values, widths, mode="symmetric")
    if treatment != "smooth":
        return np.pad(values, widths, mode="edge")
    (south, north), (west, east) = widths
    rows, columns = values.shape
    out = np.empty((south + rows + north, west + columns + east))
    middle = out[south:-north]
    middle[:, west:-east] = values
    middle[:, west - 1 :: -1] = _continued(values[:, 0], values[:, 1], west).T
    middle[:, -east:] = _continued(values[:, -1], values[:, -2], east).T
    out[south - 1 :: -1] = _continued(middle[0], middle[1], south)
    out[-north:] = _continued(middle[-1], middle[-2], north)
    return out


def _continued(edge: Array, inner: Array, count: int) -> Array:
    """Lines that leave `edge` with its slope, and taper to zero.

    A slope that varies quickly along the edge belongs to a small source or to noise, and is
    carried only as far as its own wavelength.
    """
    fade = min(_FADE, count / 2)
    distance = np.arange(1, count + 1)[:, None]
    moving = min(count, round(16 * fade))  # beyond this the slope has died
    rate = 1 / fade + np.pi * np.arange(len(edge)) / len(edge)
    reach = -np.expm1(-rate * distance[:moving]) / rate
    out = np.empty((count, len(edge)))
    out[:moving] = edge + fft.idct(fft.dct(edge - inner) * reach, overwrite_x=True)
    out[moving:] = out[moving - 1]
    out *= 0.5 + 0.5 * np.cos(np.pi * distance / (count + 1))
    return out
