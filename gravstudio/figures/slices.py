"""A volume as three linked slices, and as a view in three dimensions."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from gravstudio.core.fields import Array
from gravstudio.core.forward.bodies import Body
from gravstudio.core.volume import Volume
from gravstudio.figures.charts import Cells, Plot, Slider
from gravstudio.figures.colours import Scale
from gravstudio.figures.maps import Units, outlines, plan, section_outlines

MOST_CELLS_IN_3D = 1_000_000
"""A volume of more cells is made coarser before it is drawn in three dimensions."""

# The reach is judged from about this many cells.
_SAMPLE_SIZE = 90_001
# A cell is a stray one if it is this many times as strong as this quantile of them all.
_STRAY_FACTOR = 1.5
_STRONG_QUANTILE = 0.999
# The arch that favours the middle starts this far into a sine, in radians, so the border counts.
_ARCH_START = 0.05

# An exaggerated volume looks about this many times as wide as it is deep.
_WIDTH_OVER_DEPTH = 4

# The outline of a body in a section is followed at this many points.
_OUTLINE_POINTS = 600
# Enough significant digits to tell apart the sections of a survey far from the origin.
_POSITION_DIGITS = 5


@dataclass(frozen=True)
class Extremes:
    """The strongest contrast in a volume, and where it is.

    Attributes
    ----------
    reach
        The size of the strongest contrasts, a few stray cells apart, in kg/m³.
    least, most
        The lowest and the highest contrast, in kg/m³.
    place
        The easting, northing and depth of a strong contrast that is worth slicing through, in m.
    """

    reach: float
    least: float
    most: float
    place: tuple[float, float, float]

    @classmethod
    def of(cls, volume: Volume) -> "Extremes":
        """Find the extremes of a volume. Its gaps count as no contrast."""
        contrast = np.where(np.isnan(volume["density"]), 0, volume["density"])
        strength = np.abs(contrast)
        layer, row, column = _strongest_inner_cell(strength)
        return cls(
            reach=_reach(strength),
            least=float(contrast.min()),
            most=float(contrast.max()),
            place=(volume.easting[column], volume.northing[row], volume.depth[layer]),
        )


def _strongest_inner_cell(strength: Array) -> tuple[np.intp, ...]:
    """Return a strong cell's index. Slices through the border show little, so it counts less."""
    _, rows, columns = strength.shape
    weight = np.sqrt(np.outer(_arch(rows), _arch(columns))).astype(np.float32)
    return np.unravel_index(np.argmax(strength * weight), strength.shape)


def _arch(count: int) -> Array:
    """Return weights that rise from nearly 0 at the ends to 1 in the middle."""
    return np.sin(np.linspace(_ARCH_START, np.pi - _ARCH_START, count))


def _reach(strength: Array) -> float:
    """Return the greatest strength but for stray cells; never zero, since a scale must span it."""
    stride = strength.size // _SAMPLE_SIZE
    if stride % 2 == 0:
        stride += 1  # an even stride would keep to the same columns of most volumes
    strong = np.quantile(strength.ravel()[::stride], _STRONG_QUANTILE)
    strongest = strength.max()
    reach = min(strongest, _STRAY_FACTOR * strong)
    return float(reach or strongest or 1.0)


def volume_bounds(volume: Volume) -> tuple[float, float, float, float, float, float]:
    """Return a volume's west, east, south, north, top and bottom, in m."""
    return (*volume.bounds, volume.top, volume.bottom)


def fitting_exaggeration(bounds: Sequence[float]) -> float:
    """Return a whole stretch that makes a flat volume about a quarter as deep as it is wide."""
    west, east, south, north, top, bottom = bounds
    width = max(east - west, north - south)
    stretch = round(width / _WIDTH_OVER_DEPTH / (bottom - top))
    return float(max(stretch, 1))


def slices(
    volume: Volume,
    place: tuple[float, float, float],
    scale: Scale,
    units: Units,
    bodies: Sequence[Body] = (),
) -> dict[str, Plot]:
    """Make the plan and the two sections through one cell, with the sliders that move them.

    Parameters
    ----------
    volume
        Holds density.
    place
        An easting, a northing and a depth, in m. The nearest cell is taken.
    scale, units
        Those of all three plots.
    bodies
        Outlined on each.

    Returns
    -------
    dict
        The plots "plan", "west-east" and "south-north".
    """
    easting, northing, depth = place
    cut = _Cut(
        volume,
        layer=_nearest(volume.depth, depth),
        row=_nearest(volume.northing, northing),
        column=_nearest(volume.easting, easting),
    )
    plots = [
        _plan(cut, scale, units, bodies),
        _west_east_section(cut, scale, units, bodies),
        _south_north_section(cut, scale, units, bodies),
    ]
    return {plot.name: plot for plot in plots}


@dataclass(frozen=True)
class _Cut:
    """The cell of a volume in which the three slices meet."""

    volume: Volume
    layer: int
    row: int
    column: int

    @property
    def easting(self) -> float:
        return self.volume.easting[self.column]

    @property
    def northing(self) -> float:
        return self.volume.northing[self.row]

    @property
    def depth(self) -> float:
        return self.volume.depth[self.layer]


def _nearest(coordinates: Array, wanted: float) -> int:
    """Return the index of the coordinate that is nearest to the one wanted."""
    return int(np.abs(coordinates - wanted).argmin())


def _plan(cut: _Cut, scale: Scale, units: Units, bodies: Sequence[Body]) -> Plot:
    """Map the layer of a cut."""
    volume = cut.volume
    return plan(
        units,
        name="plan",
        title=f"Plan at a depth of {units.metres(cut.depth)}",
        cells=Cells(volume["density"][cut.layer], volume.bounds),
        scale=scale,
        series=outlines(bodies, volume.bounds),
        handles={"easting": Slider("x", cut.easting), "northing": Slider("y", cut.northing)},
    )


def _west_east_section(cut: _Cut, scale: Scale, units: Units, bodies: Sequence[Body]) -> Plot:
    """Plot the section along the row of a cut."""
    west, east, _, _, top, bottom = volume_bounds(cut.volume)
    easting = np.linspace(west, east, _OUTLINE_POINTS)
    northing = np.full_like(easting, cut.northing)
    return Plot(
        x=units.axis("Easting"),
        y=units.axis("Depth", downward=True),
        name="west-east",
        title=f"Section at northing {units.metres(cut.northing, _POSITION_DIGITS)}",
        cells=Cells(cut.volume["density"][:, cut.row, :], (west, east, top, bottom)),
        scale=scale,
        series=section_outlines(bodies, along=easting, easting=easting, northing=northing),
        handles={"easting": Slider("x", cut.easting), "depth": Slider("y", cut.depth)},
    )


def _south_north_section(cut: _Cut, scale: Scale, units: Units, bodies: Sequence[Body]) -> Plot:
    """Plot the section along the column of a cut."""
    _, _, south, north, top, bottom = volume_bounds(cut.volume)
    northing = np.linspace(south, north, _OUTLINE_POINTS)
    easting = np.full_like(northing, cut.easting)
    return Plot(
        x=units.axis("Northing"),
        y=units.axis("Depth", downward=True),
        name="south-north",
        title=f"Section at easting {units.metres(cut.easting, _POSITION_DIGITS)}",
        cells=Cells(cut.volume["density"][:, :, cut.column], (south, north, top, bottom)),
        scale=scale,
        series=section_outlines(bodies, along=northing, easting=easting, northing=northing),
        handles={"northing": Slider("x", cut.northing), "depth": Slider("y", cut.depth)},
    )
