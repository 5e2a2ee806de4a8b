"""Depth from extreme points (Fedi 2007): the field continued upward and scaled by its height.

A field that falls off as 1/(z + h)^N, times h^(N/2), is greatest where h equals the depth z.
"""

from dataclasses import dataclass

import numpy as np
from scipy.special import poch

from gravstudio.core.fields import Array
from gravstudio.core.grid import Grid
from gravstudio.core.imaging.data import ImagingData, prepare_imaging
from gravstudio.core.imaging.settings import DexpSettings, ImagingSettings
from gravstudio.core.machine import for_each, require_memory
from gravstudio.core.progress import Progress, silent
from gravstudio.core.units import G
from gravstudio.core.volume import Volume

_MOST_POINTS = 30
_FAINTEST = 0.08  # of the strongest extreme


@dataclass(frozen=True)
class ExtremePoint:
    easting: float
    northing: float
    depth: float
    mass: float
    """In kg for a structural index of 2, and in kg/m for 1; NaN for any other."""


@dataclass(frozen=True)
class Dexp:
    volume: Volume
    """The scaled field, sized so that its strongest extreme reads as the density of a body half
    as large in radius as it is deep."""
    points: tuple[ExtremePoint, ...]
    """The strongest first."""


def dexp(
    data: ImagingData, settings: DexpSettings | ImagingSettings, *, progress: Progress = silent
) -> Dexp:
    settings = DexpSettings.of(settings)
    frame, grid = data.frame, data.frame.grid
    require_memory(
        14.0 * settings.layers * np.prod(grid.shape),
        task=f"An image of {settings.layers} layers",
        remedy="Use fewer layers, or a smaller or coarser grid.",
    )
    thickness = data.depth(settings) / settings.layers
    heights = grid.height + thickness * (np.arange(settings.layers) + 0.5)
    power, k = max(settings.index + settings.derivative, 0.5), frame.quadrant
    scaled, missing = (
        np.empty((settings.layers, *grid.shape), np.float32),
        frame.missing(tuple(data.spectra)),
    )
    size = np.abs(data.gz).max() or 1.0

    def level(layer: int) -> None:
        share = heights[layer] / heights[-1]
        factor = (
            (k * heights[-1]) ** settings.derivative
            * np.exp(-k * heights[layer])
            * share ** (power / 2)
            / size
        )
        scaled[layer] = frame.inverse(
            (data.gz * frame.unfolded(factor)).astype(np.complex64), workers=1
        )

    for_each(level, range(settings.layers), progress)

    def surface_gravity(value: float, distance: float) -> float:
        """The peak of gz over the source that an extreme of `scaled` stands for."""
        derivative = (
            value
            * size
            / heights[-1] ** settings.derivative
            * (heights[-1] / distance) ** (power / 2)
        )
        return (
            derivative
            * 2**power
            * distance**settings.derivative
            / poch(max(settings.index, 0.5), settings.derivative)
        )

    points = []
    extremes = _extremes(scaled, missing)
    for (layer, row, column), value in extremes:
        distance = heights[0] + layer * thickness
        pull = surface_gravity(value, distance) / G
        mass = {2.0: pull * distance**2, 1.0: pull * distance / 2}.get(settings.index, np.nan)
        place = (
            grid.origin[0] + column * grid.spacing[0],
            grid.origin[1] + row * grid.spacing[1],
            distance - grid.height,
        )
        points.append(ExtremePoint(*map(float, (*place, mass))))
    distance = points[0].depth + grid.height if points else heights[-1]
    form = np.interp(
        settings.index, (0, 1, 2), (np.pi, np.pi / 2, np.pi / 6)
    )  # sheet, cylinder, sphere
    scaled *= surface_gravity(1.0, distance) / (G * form * distance)
    scaled[:, missing] = np.nan
    volume = Volume(
        origin=grid.origin,
        spacing=grid.spacing,
        crs=grid.crs,
        thickness=thickness,
        fields={"density": scaled},
    )
    return Dexp(volume, tuple(points))


def _extremes(values: Array, missing: Array) -> list[tuple[Array, float]]:
    """Fractional indices and values of the inner extremes, placed between cells by parabolas."""
    from scipy.ndimage import maximum_filter

    sizes = np.abs(values)
    peaks = (sizes == maximum_filter(sizes, 3)) & (sizes > _FAINTEST * sizes.max()) & ~missing
    cells = np.argwhere(peaks[1:-1, 1:-1, 1:-1]) + 1
    found: list[tuple[Array, float]] = []
    for cell in cells[np.argsort(-sizes[tuple(cells.T)])][:_MOST_POINTS]:
        here = float(values[tuple(cell)])
        behind, ahead = (
            values[tuple((cell + side * np.eye(3, dtype=int)).T)].astype(float) for side in (-1, 1)
        )
        bend = behind + ahead - 2 * here
        shift = np.divide(behind - ahead, 2 * bend, out=np.zeros(3), where=bend != 0)
        found.append((cell + shift, here + float((ahead - behind) @ shift) / 4))
    return found


def image_dexp(
    grid: Grid,
    settings: DexpSettings | ImagingSettings | None = None,
    *,
    progress: Progress = silent,
) -> Dexp:
    """Return the scaled field under a grid, and its extreme points with their depths and masses."""
    settings = DexpSettings.of(settings)
    return dexp(
        prepare_imaging(grid, settings.components, settings.edges, settings.damping),
        settings,
        progress=progress,
    )
