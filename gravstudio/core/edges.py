"""Extending a grid beyond its border, so that a Fourier transform sees no step there."""

from dataclasses import dataclass
from typing import Annotated, Literal, NamedTuple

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

# Even the smallest grid gains this many cells along each axis, so that there is room to taper.
_LEAST_ADDED = 16

# The slope at the border dies away by a factor e over this many cells, and is taken to be dead
# after so many such lengths.
_FADE_CELLS = 24
_FADES_TO_NOTHING = 16

# The border's slopes are measured over the side divided by this, to rise above the noise.
_BASELINES_PER_SIDE = 16

_FIRST_AND_LAST = [0, -1]


class Margin(NamedTuple):
    """The cells that are added at the two ends of one axis.

    Attributes
    ----------
    before
        To the south, or to the west.
    after
        To the north, or to the east.
    """

    before: int
    after: int


@dataclass(frozen=True)
class Plane:
    """A regional field.

    Attributes
    ----------
    level
        At the grid's centre, in the field's SI unit.
    east, north
        Its slopes, in that unit per metre.
    """

    level: float = 0.0
    east: float = 0.0
    north: float = 0.0

    def on(self, shape: tuple[int, ...], spacing: tuple[float, float]) -> Array:
        """Evaluate the plane at a grid's nodes.

        Parameters
        ----------
        shape
            The grid's rows and columns.
        spacing
            Between its columns and between its rows, in metres.

        Returns
        -------
        Array
            Indexed [row, column].
        """
        rows, columns = shape
        east_spacing, north_spacing = spacing
        up_the_middle = self.level + self.north * north_spacing * _from_centre(rows)
        return up_the_middle[:, None] + self.east * east_spacing * _from_centre(columns)


def _from_centre(count: int) -> Array:
    """Return each node's offset from the middle of its axis, in cells."""
    return np.arange(count) - (count - 1) / 2


def border_level(values: Array) -> float:
    """Find a grid's typical value round its border.

    Parameters
    ----------
    values
        A grid without gaps.

    Returns
    -------
    float
        The median of its first and last rows and columns.
    """
    return _median_of_both(values[_FIRST_AND_LAST], values[:, _FIRST_AND_LAST])


def border_plane(values: Array, spacing: tuple[float, float]) -> Plane:
    """Estimate the regional plane from the median slopes and level round the border.

    A least-squares plane would tilt towards every anomaly that the border cuts.

    Parameters
    ----------
    values
        A grid without gaps, indexed [row, column].
    spacing
        Between its columns and between its rows, in metres.

    Returns
    -------
    Plane
        In the unit of the values.
    """
    rise_per_column = _border_slope(values)
    rise_per_row = _border_slope(values.T)
    rows, columns = values.shape
    east_rise = rise_per_column * _from_centre(columns)
    north_rise = rise_per_row * _from_centre(rows)[:, None]
    end_rows = values[_FIRST_AND_LAST] - east_rise - north_rise[_FIRST_AND_LAST]
    end_columns = values[:, _FIRST_AND_LAST] - east_rise[_FIRST_AND_LAST] - north_rise
    east_spacing, north_spacing = spacing
    return Plane(
        level=_median_of_both(end_rows, end_columns),
        east=rise_per_column / east_spacing,
        north=rise_per_row / north_spacing,
    )


def _border_slope(values: Array) -> float:
    """Return the median rise from one column to the next, round the whole border."""
    baseline = max(values.shape[1] // _BASELINES_PER_SIDE, 1)
    along_end_rows = values[_FIRST_AND_LAST, baseline:] - values[_FIRST_AND_LAST, :-baseline]
    across_end_columns = values[:, [baseline, -1]] - values[:, [0, -1 - baseline]]
    return _median_of_both(along_end_rows, across_end_columns) / baseline


def _median_of_both(first: Array, second: Array) -> float:
    """Return the median of all the values in two arrays."""
    return float(np.median(np.concatenate([first.ravel(), second.ravel()])))


def margins(shape: tuple[int, ...], treatment: Treatment) -> tuple[Margin, Margin]:
    """Decide how far a grid is extended: to about twice its size, which must transform quickly.

    Parameters
    ----------
    shape
        The grid's rows and columns.
    treatment
        A mirror needs exactly twice the size to be periodic, and "none" adds nothing.

    Returns
    -------
    rows, columns : Margin
        The cells that are added along each axis.
    """
    rows, columns = shape
    return _margin(rows, treatment), _margin(columns, treatment)


def _margin(count: int, treatment: Treatment) -> Margin:
    """Decide how far one axis of `count` nodes is extended."""
    if treatment == "none":
        added = 0
    elif treatment == "mirror":
        added = count
    else:
        wanted = count + max(count, _LEAST_ADDED)
        added = fft.next_fast_len(wanted, real=True) - count
    before = added // 2
    return Margin(before, added - before)


def extend(values: Array, treatment: Treatment) -> Array:
    """Pad a grid by its `margins`.

    Parameters
    ----------
    values
        A grid that has no gaps, and whose regional plane has been removed.
    treatment
        "smooth" continues the border's slope and tapers to zero, "ramp" falls to zero in a straight
        line, "repeat" holds the border's values, and "mirror" reflects the grid.

    Returns
    -------
    Array
        The larger grid.
    """
    widths = margins(values.shape, treatment)
    if treatment == "smooth":
        return _extended_smoothly(values, widths)
    if treatment == "ramp":
        return np.pad(values, widths, mode="linear_ramp")
    if treatment == "mirror":
        return np.pad(values, widths, mode="symmetric")
    return np.pad(values, widths, mode="edge")


def _extended_smoothly(values: Array, widths: tuple[Margin, Margin]) -> Array:
    """Continue a grid west and east, and then the widened grid south and north."""
    (south, north), (west, east) = widths
    rows, columns = values.shape
    extended = np.empty((south + rows + north, west + columns + east))
    middle = extended[south:-north]
    middle[:, west:-east] = values
    # Lines are counted outwards, so those to the west and the south are stored backwards.
    middle[:, west - 1 :: -1] = _continued(values[:, 0], values[:, 1], west).T
    middle[:, -east:] = _continued(values[:, -1], values[:, -2], east).T
    extended[south - 1 :: -1] = _continued(middle[0], middle[1], south)
    extended[-north:] = _continued(middle[-1], middle[-2], north)
    return extended


def _continued(edge: Array, inner: Array, count: int) -> Array:
    """Make `count` lines that leave `edge` with its slope from `inner`, and taper to zero.

    A slope that varies quickly along the edge belongs to a small source or to noise, and is
    carried only as far as its own wavelength.
    """
    fade = min(_FADE_CELLS, count / 2)
    distance = np.arange(1, count + 1)[:, None]
    sloping = min(count, round(_FADES_TO_NOTHING * fade))

    # Each cosine wave of the slope decays as exp(-rate * distance). Its integral is the rise.
    wavenumber = np.pi * np.arange(len(edge)) / len(edge)
    rate = 1 / fade + wavenumber
    rise_per_slope = -np.expm1(-rate * distance[:sloping]) / rate
    slope_spectrum = fft.dct(edge - inner)

    lines = np.empty((count, len(edge)))
    lines[:sloping] = edge + fft.idct(slope_spectrum * rise_per_slope, overwrite_x=True)
    lines[sloping:] = lines[sloping - 1]
    cosine_taper = (1 + np.cos(np.pi * distance / (count + 1))) / 2
    lines *= cosine_taper
    return lines
