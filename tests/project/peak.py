"""A small method that gravstudio does not ship, as someone who adds one would write it."""

from dataclasses import dataclass
from typing import Annotated

import numpy as np

import gravstudio as gs
from gravstudio.core.notes import Note, warning
from gravstudio.core.settings import DATA_UNIT, About, Settings
from gravstudio.project.method import Method, Output


class PeakSettings(Settings):
    """What counts as a peak."""

    floor: Annotated[
        float, About("Floor", "Lower values are left out.", unit=DATA_UNIT, limits=(0, 1))
    ] = 0.0
    gain: Annotated[float, About("Gain", "Multiplies the rest.", unit="%", limits=(0, 10))] = 1.0


@dataclass(frozen=True)
class Summit:
    easting: float
    northing: float


@dataclass(frozen=True)
class Peak:
    above: gs.Grid
    nodes: int
    summit: Summit
    notes: tuple[Note, ...]


def find_peak(grid, settings, *, progress=None):
    """Keep what rises above a floor."""
    gz = grid["gz"]
    row, column = np.unravel_index(gz.argmax(), gz.shape)
    nodes = int((gz > settings.floor).sum())
    return Peak(
        above=grid.with_fields({"gz": np.where(gz > settings.floor, settings.gain * gz, 0)}),
        nodes=nodes,
        summit=Summit(float(grid.easting[column]), float(grid.northing[row])),
        notes=() if nodes else (warning("peak.none", "Nothing rises above the floor."),),
    )


PEAK = Method(
    name="peak",
    title="Peak",
    settings=PeakSettings,
    function=find_peak,
    result=Peak,
    waits_for_run=True,
    output=Output("peak", attribute="above"),
)

RAMP = gs.Grid(
    origin=(100, 200), spacing=(10, 20), fields={"gz": np.arange(12).reshape(3, 4) * 1e-5}
)
"""0 to 11 mGal, rising to the north-east corner."""
