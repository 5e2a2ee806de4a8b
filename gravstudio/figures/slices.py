"""A volume as three linked slices, and as a view in three dimensions."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from gravstudio.core.forward.bodies import Body
from gravstudio.core.volume import Volume
from gravstudio.figures.charts import Cells, Plot, Slider
from gravstudio.figures.colours import Scale
from gravstudio.figures.maps import Units, outlines, plan, section_outlines

MOST_CELLS_IN_3D = 1_000_000


@dataclass(frozen=True)
class Extremes:
    """The strongest contrast in a volume, and where it is."""

    reach: float
    """The size of the strongest contrasts, a few stray cells apart."""
    least: float
    most: float
    place: tuple[float, float, float]

    @classmethod
    def of(cls, volume: Volume) -> "Extremes":
        values = np.where(np.isnan(volume["density"]), 0, volume["density"])
        sizes = np.abs(values)
        # Slices through the border would show little, so the middle is favoured.
        north, east = (np.sin(np.linspace(0.05, np.pi - 0.05, n)) for n in values.shape[1:])
        inside = sizes * np.sqrt(north[:, None] * east).astype(np.float32)
        layer, row, column = np.unravel_index(np.argmax(inside), values.shape)
        reach = (
            min(sizes.max(), 1.5 * np.quantile(sizes.ravel()[:: sizes.size // 90_001 | 1], 0.999))
            or sizes.max()
            or 1.0
        )
        place = (volume.easting[column], volume.northing[row], volume.depth[layer])
        return cls(float(reach), float(values.min()), float(values.max()), place)


def volume_bounds(volume: Volume) -> tuple[float, float, float, float, float, float]:
    return (*volume.bounds, volume.top, volume.bottom)


def fitting_exaggeration(bounds: Sequence[float]) -> float:
    """A whole stretch that makes a flat volume about a quarter as deep as it is wide."""
    width = max(bounds[1] - bounds[0], bounds[3] - bounds[2])
    return float(max(round(width / 4 / (bounds[5] - bounds[4])), 1))


def slices(
    volume: Volume,
    place: tuple[float, float, float],
    scale: Scale,
    units: Units,
    bodies: Sequence[Body] = (),
) -> dict[str, Plot]:
    """The plan and the two sections through the cell nearest to `place`, with their sliders."""
    axes = (volume.easting, volume.northing, volume.depth)
    column, row, layer = (
        int(np.abs(axis - at).argmin()) for axis, at in zip(axes, place, strict=True)
    )
    easting, northing, depth = volume.easting[column], volume.northing[row], volume.depth[layer]
    west, east, south, north, top, bottom = volume_bounds(volume)
    values = volume["density"]
    x, y = np.linspace(west, east, 600), np.linspace(south, north, 600)
    down = units.axis("Depth", downward=True)
    return {
        "plan": plan(
            units,
            name="plan",
            title=f"Plan at a depth of {units.metres(depth)}",
            cells=Cells(values[layer], volume.bounds),
            scale=scale,
            series=outlines(bodies, volume.bounds),
            handles={"easting": Slider("x", easting), "northing": Slider("y", northing)},
        ),
        "west-east": Plot(
            x=units.axis("Easting"),
            y=down,
            name="west-east",
            title=f"Section at northing {units.metres(northing, 5)}",
            cells=Cells(values[:, row], (west, east, top, bottom)),
            scale=scale,
            series=section_outlines(bodies, x, x, np.full_like(x, northing)),
            handles={"easting": Slider("x", easting), "depth": Slider("y", depth)},
        ),
        "south-north": Plot(
            x=units.axis("Northing"),
            y=down,
            name="south-north",
            title=f"Section at easting {units.metres(easting, 5)}",
            cells=Cells(values[:, :, column], (south, north, top, bottom)),
            scale=scale,
            series=section_outlines(bodies, y, np.full_like(y, easting), y),
            handles={"northing": Slider("x", northing), "depth": Slider("y", depth)},
        ),
    }
