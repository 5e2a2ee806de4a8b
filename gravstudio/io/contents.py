"""What a file holds, as read: before anyone has said which field and unit it is."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from gravstudio.core.errors import GravstudioError
from gravstudio.core.fields import Array
from gravstudio.core.grid import Grid
from gravstudio.core.machine import require_memory
from gravstudio.core.profile import Profile
from gravstudio.core.stations import Stations
from gravstudio.core.volume import Volume

Data = Grid | Stations | Profile | Volume

PICTURE = "It is a colour picture, not a grid of values. Ask for the grid that it was drawn from."

MOST_NODES = 100_000_000
MOST_ROWS = 20_000_000
MOST_BYTES = 4 * 2**30


@dataclass(frozen=True)
class Variable:
    """A band of a grid, or a column of a table."""

    values: Array
    unit: str | None = None
    """As the file spells it."""
    fault: str | None = None
    """Why it cannot be used. That is an error only once it is chosen."""
    place: int | None = None
    """Its column's number in the file, where columns of text are counted too."""


@dataclass(frozen=True, kw_only=True)
class Contents:
    variables: Mapping[str, Variable]
    crs: str | None = None
    height: float | None = None
    notes: tuple[str, ...] = ()


@dataclass(frozen=True, kw_only=True)
class Raster(Contents):
    """Variables indexed [y, x], or [depth, y, x], along axes that run either way."""

    x: Array
    y: Array
    depth: Array | None = None
    axis_unit: str | None = None
    """A unit of length, or "degrees", if the file says."""
    transform: tuple[float, ...] | None = None
    """For a turned grid, in place of the axes: node [i, j] is at (a j + b i + c, d j + e i + f)."""
    faces: bool = False
    """Whether the axes give the faces of cells, not their centres."""
    bare: bool = False
    """Whether the axes are made up, for a matrix that has none."""

    @classmethod
    def turned(
        cls,
        origin: Sequence[float],
        spacing: Sequence[float],
        degrees: float,
        shape: Sequence[int],
        **parts: Any,
    ) -> "Raster":
        """A grid that is turned anticlockwise about its first node, or is not."""
        if (
            not np.isfinite([*origin, *spacing, degrees]).all()
            or max(map(abs, (*origin, *spacing))) > 1e12
        ):
            raise GravstudioError("Its origin, spacing or rotation is damaged.")
        (dx, dy), cos, sin = spacing, np.cos(np.radians(degrees)), np.sin(np.radians(degrees))
        transform = (
            (dx * cos, -dy * sin, origin[0], dx * sin, dy * cos, origin[1]) if degrees else None
        )
        return cls(
            x=origin[0] + dx * np.arange(shape[1]),
            y=origin[1] + dy * np.arange(shape[0]),
            transform=transform,
            **parts,
        )


@dataclass(frozen=True, kw_only=True)
class Table(Contents):
    """Columns of equal length. Without a header they are named "1", "2" and so on."""

    time: Array | None = None
    station: Array | None = None


def check_size(*counts: int, variables: int = 1) -> None:
    """Refuse, from its header, a grid that is empty or too big."""
    shape = " x ".join(map(str, counts))
    if min(counts) < 1:
        raise GravstudioError(f"The header gives a size of {shape}, so the file is damaged.")
    nodes = np.prod(counts, dtype=float)
    if nodes > MOST_NODES:
        raise GravstudioError(
            f"{shape} nodes are more than the limit of {MOST_NODES:,}. Crop or thin the grid first."
        )
    require_memory(
        8 * nodes * (2 * variables + 1), task="Reading it", remedy="Crop or thin the grid first."
    )


def cut_short(found: int, expected: int, what: str) -> GravstudioError:
    return GravstudioError(
        f"The file is cut short: it holds {found:,} of the {expected:,} {what} that its header "
        "promises. Copy or export it again."
    )


def blanked(values: Array, *nulls: float) -> Array:
    """Return floats with NaN for the nulls, and for the huge numbers that programs use as such."""
    with np.errstate(invalid="ignore"):  # a signalling NaN is a null like any other
        values = np.array(values, dtype=float)
    missing = ~(np.abs(values) < 1e29)
    for null in nulls:
        # A null stored in single precision differs from its decimal form in the header.
        missing |= np.abs(values - null) <= 1e-7 * abs(null)
    values[missing] = np.nan
    return values
