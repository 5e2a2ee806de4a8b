"""Depth from extreme points (Fedi 2007): the field continued upward and scaled by its lift.

The *lift* h is how far above the sensors the field is continued. A source z below them gives a
field that falls off as 1/(z + h)^N. Times h^(N/2), that is greatest where h equals z.
"""

import logging
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from scipy.special import poch

from gravstudio.core.fields import Array
from gravstudio.core.grid import Grid
from gravstudio.core.imaging.cells import layer_centres, require_memory_for_image, volume_under
from gravstudio.core.imaging.data import ImagingData, prepare_imaging
from gravstudio.core.imaging.settings import DexpSettings, ImagingSettings
from gravstudio.core.machine import for_each
from gravstudio.core.progress import Progress, silent
from gravstudio.core.units import G
from gravstudio.core.volume import Volume

_log = logging.getLogger(__name__)

_MOST_POINTS = 30  # only the strongest extremes are reported,
_FAINTEST = 0.08  # and none that is under this share of the strongest
_BYTES_PER_CELL = 14.0  # for the image, and the copies in which its extremes are found
_LEAST_FALL_OFF = 0.5  # stands in for 0, with which nothing would be scaled

# The structural indices of gz
_SHEET = 0
_LINE = 1
_POINT = 2

# The peak of gz over G ρ z, for a sheet z/2 thick, and a cylinder and a sphere z/2 in radius.
_PEAK_OF_BODY = {_SHEET: np.pi, _LINE: np.pi / 2, _POINT: np.pi / 6}


@dataclass(frozen=True)
class ExtremePoint:
    """A source, where the scaled field is greatest or least.

    Attributes
    ----------
    easting, northing
        In metres.
    depth
        Below the ground, in metres.
    mass
        In kg for a structural index of 2, and in kg/m for 1; NaN for any other.
    """

    easting: float
    northing: float
    depth: float
    mass: float


@dataclass(frozen=True)
class Dexp:
    """A DEXP image and its sources.

    Attributes
    ----------
    volume
        The scaled field, sized so that its strongest extreme reads as the density, in kg/m³, of a
        body half as large in radius as it is deep.
    points
        The strongest first.
    """

    volume: Volume
    points: tuple[ExtremePoint, ...]


def image_dexp(
    grid: Grid,
    settings: DexpSettings | ImagingSettings | None = None,
    *,
    progress: Progress = silent,
) -> Dexp:
    """Image the sources under a grid, and find their depths from the image's extreme points.

    A vertical derivative of gz, which falls off as the distance to the power N, is continued upward
    by each of many distances h and multiplied by h^(N/2). The result is mirrored below the sensors.

    Parameters
    ----------
    grid
        Holds gz in m/s², or gradients in 1/s².
    settings
        The layers, the sources' structural index, and the derivative that is scaled.
    progress
        Is told the fraction done, and may raise `Cancelled`.

    Returns
    -------
    Dexp
        The scaled field, and up to 30 extreme points with their depths and masses.

    Raises
    ------
    SettingError
        If the settings are the record of another method.
    DataError
        If the grid holds neither gravity nor its gradients.
    LimitError
        If the image needs more memory than is free.

    References
    ----------
    Fedi (2007), Geophysics 72.

    Examples
    --------
    >>> import gravstudio as gs
    >>> grid = gs.simulate(gs.Scene(bodies=[gs.Sphere(depth=5, radius=2)])).observed
    >>> strongest = gs.image_dexp(grid, gs.DexpSettings(depth=15)).points[0]
    >>> print(f"{strongest.depth:.1f} m down")
    5.0 m down
    """
    settings = DexpSettings.of(settings)
    data = prepare_imaging(grid, settings.components, settings.edges, settings.damping)
    return dexp(data, settings, progress=progress)


def dexp(
    data: ImagingData, settings: DexpSettings | ImagingSettings, *, progress: Progress = silent
) -> Dexp:
    """Do as `image_dexp` does, to data that are already transformed.

    Parameters
    ----------
    data
        From `prepare_imaging`.
    settings
        Their `components`, `edges` and `damping` are not read: `data` has settled those.
    progress
        Is told the fraction done, and may raise `Cancelled`.

    Returns
    -------
    Dexp
        The scaled field and its extreme points.
    """
    settings = DexpSettings.of(settings)
    grid = data.frame.grid
    memory = _BYTES_PER_CELL * settings.layers * np.prod(grid.shape)
    require_memory_for_image(memory, settings.layers)
    thickness = data.depth(settings) / settings.layers
    lifts = grid.height + layer_centres(settings.layers, thickness)
    scaling = _Scaling(
        index=settings.index,
        derivative=settings.derivative,
        greatest_lift=lifts[-1],
        greatest_wave=np.abs(data.gz).max() or 1.0,
    )
    scaled = _scaled_field(data, lifts, scaling, progress)

    missing = data.missing
    points = []
    for extreme in _extremes(scaled, missing):
        distance = lifts[0] + extreme.layer * thickness
        points.append(_extreme_point(grid, extreme, distance, scaling))
    _log.debug("DEXP found %d extreme points, in layers %g m thick", len(points), thickness)

    distance = points[0].depth + grid.height if points else lifts[-1]
    scaled *= scaling.density(1.0, distance)
    scaled[:, missing] = np.nan
    return Dexp(volume_under(grid, scaled, thickness), tuple(points))


@dataclass(frozen=True)
class _Scaling:
    """How gz becomes the scaled field, and how an extreme of that tells of its source.

    Lifts are divided by the greatest lift, and the spectrum by its greatest wave, to keep
    the scaled field within single precision.
    """

    index: float
    derivative: int
    greatest_lift: float
    greatest_wave: float

    @property
    def fall_off(self) -> float:
        """The power of the distance by which the derivative of gz falls."""
        return max(self.index + self.derivative, _LEAST_FALL_OFF)

    def gain(self, k: Array, lift: float) -> Array:
        """Return what each wave of gz is multiplied by, for the scaled field at one lift."""
        differentiation = (k * self.greatest_lift) ** self.derivative
        continuation = np.exp(-k * lift)
        scale = (lift / self.greatest_lift) ** (self.fall_off / 2)
        return differentiation * continuation * scale / self.greatest_wave

    def peak_gz(self, value: float, distance: float) -> float:
        """Return gz at the sensors over the source of an extreme this far down, in m/s²."""
        scaled_derivative = value * self.greatest_wave / self.greatest_lift**self.derivative
        unscaling = (self.greatest_lift / distance) ** (self.fall_off / 2)
        # The extreme is twice as far from the source as the sensors are.
        derivative_at_sensors = scaled_derivative * unscaling * 2**self.fall_off
        # Differentiating z^-N downward n times multiplies it by N (N + 1) ... (N + n - 1) / z^n.
        rising_product = poch(max(self.index, _LEAST_FALL_OFF), self.derivative)
        return derivative_at_sensors * distance**self.derivative / rising_product

    def mass(self, value: float, distance: float) -> float:
        """Return the mass of an extreme's source: kg for a point, kg/m for a line, or else NaN."""
        pull = self.peak_gz(value, distance) / G
        if self.index == _POINT:
            return pull * distance**2
        if self.index == _LINE:
            return pull * distance / 2
        return np.nan

    def density(self, value: float, distance: float) -> float:
        """Return the density of an extreme's source, if its radius is half its distance."""
        form = np.interp(self.index, list(_PEAK_OF_BODY), list(_PEAK_OF_BODY.values()))
        return self.peak_gz(value, distance) / (G * form * distance)


def _scaled_field(data: ImagingData, lifts: Array, scaling: _Scaling, progress: Progress) -> Array:
    """Return the scaled field at each lift above the sensors, indexed [layer, row, column]."""
    frame = data.frame
    k = frame.quadrant
    scaled = np.empty((len(lifts), *frame.grid.shape), np.float32)

    def fill(layer: int) -> None:
        gain = scaling.gain(k, lifts[layer])
        spectrum = (data.gz * frame.unfolded(gain)).astype(np.complex64)
        scaled[layer] = frame.inverse(spectrum, workers=1)

    for_each(fill, range(len(lifts)), progress)
    return scaled


class _Extreme(NamedTuple):
    """An extreme of the scaled field, at indices that may lie between cells."""

    layer: float
    row: float
    column: float
    value: float


def _extremes(values: Array, missing: Array) -> list[_Extreme]:
    """Return the strongest extremes that lie inside the volume, and not under a gap."""
    from scipy.ndimage import maximum_filter

    sizes = np.abs(values)
    is_extreme = sizes == maximum_filter(sizes, size=3)
    is_extreme &= sizes > _FAINTEST * sizes.max()
    is_extreme &= ~missing
    cells = np.argwhere(is_extreme[1:-1, 1:-1, 1:-1]) + 1
    strongest_first = np.argsort(-sizes[tuple(cells.T)])
    return [_between_cells(values, cell) for cell in cells[strongest_first[:_MOST_POINTS]]]


def _between_cells(values: Array, cell: Array) -> _Extreme:
    """Refine an extreme, by a parabola through it and its two neighbours along each axis."""
    steps = np.eye(values.ndim, dtype=int)
    here = float(values[tuple(cell)])
    behind = np.array([values[tuple(cell - step)] for step in steps], dtype=float)
    ahead = np.array([values[tuple(cell + step)] for step in steps], dtype=float)
    bend = behind + ahead - 2 * here
    shift = np.divide(behind - ahead, 2 * bend, out=np.zeros_like(bend), where=bend != 0)
    layer, row, column = cell + shift
    return _Extreme(layer, row, column, value=here + float((ahead - behind) @ shift) / 4)


def _extreme_point(
    grid: Grid, extreme: _Extreme, distance: float, scaling: _Scaling
) -> ExtremePoint:
    """Describe the source of an extreme that lies `distance` below the sensors."""
    west, south = grid.origin
    east_spacing, north_spacing = grid.spacing
    return ExtremePoint(
        easting=float(west + extreme.column * east_spacing),
        northing=float(south + extreme.row * north_spacing),
        depth=float(distance - grid.height),
        mass=float(scaling.mass(extreme.value, distance)),
    )
