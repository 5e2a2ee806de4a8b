"""A simulated survey: bodies, the grid of sensors over them, clutter and noise."""

from dataclasses import dataclass
from typing import Annotated

import numpy as np

from gravstudio.core.clutter.generator import Generator
from gravstudio.core.clutter.model import ClutterModel
from gravstudio.core.errors import SettingError
from gravstudio.core.fields import FEWEST_NODES, Array
from gravstudio.core.forward.bodies import Body
from gravstudio.core.forward.exact import exact_fields
from gravstudio.core.forward.soil import voxel_clutter
from gravstudio.core.grid import Grid
from gravstudio.core.progress import Progress, silent
from gravstudio.core.settings import About, Seed, Settings
from gravstudio.core.units import COMPONENTS, VECTOR

_MOST_NODES = 2048**2

_EXTENT_LIMITS = (1e-2, 1e7)


class Scene(Settings):
    """Bodies under a grid of sensors that is centred on easting 0, northing 0.

    Other Parameters
    ----------------
    bodies : tuple of Prism, Sphere or Cylinder, default ()
        What is buried. Where bodies overlap, their densities add.
    clutter : ClutterModel or None, default None
        The random ground round them. None means uniform ground.

    Examples
    --------
    >>> Scene(width=20, length=10, spacing=0.5).shape
    (21, 41)
    """

    bodies: tuple[Body, ...] = ()
    width: Annotated[
        float,
        About("Extent east", "From the first column to the last.", unit="m", limits=_EXTENT_LIMITS),
    ] = 100.0
    length: Annotated[
        float,
        About("Extent north", "From the first row to the last.", unit="m", limits=_EXTENT_LIMITS),
    ] = 100.0
    spacing: Annotated[
        float,
        About("Spacing", "Between nodes.", unit="m", limits=(1e-3, 1e6), log=True),
    ] = 1.0
    height: Annotated[
        float,
        About("Sensor height", "Above the ground.", unit="m", limits=(0, 1e6)),
    ] = 0.0
    noise: Annotated[
        float,
        About(
            "Gravity noise",
            "Standard deviation, on gx, gy and gz.",
            unit="µGal",
            limits=(0, 1e-2),
        ),
    ] = 0.0
    gradient_noise: Annotated[
        float,
        About(
            "Gradient noise",
            "Standard deviation, on each tensor component.",
            unit="E",
            limits=(0, 1e-5),
        ),
    ] = 0.0
    seed: Seed = 0
    clutter: ClutterModel | None = None
    voxels: Annotated[
        bool,
        About(
            "Random voxels",
            "Make delta-correlated clutter from voxels, which the bodies displace. It is slower.",
        ),
    ] = False

    @property
    def shape(self) -> tuple[int, int]:
        """The numbers of rows and of columns."""
        rows = round(self.length / self.spacing) + 1
        columns = round(self.width / self.spacing) + 1
        return rows, columns

    def axes(self) -> tuple[Array, Array]:
        """Lay out the sensors.

        Returns
        -------
        easting, northing : Array
            Of each column and of each row, in m.
        """
        rows, columns = self.shape
        return _centred_axis(columns, self.spacing), _centred_axis(rows, self.spacing)

    def check(self) -> None:
        """Raise `SettingError` if sensors touch random ground, or are too few or too many."""
        if self.clutter is not None:
            self.clutter.distance(self.height)  # which refuses a distance of zero
        rows, columns = self.shape
        if min(rows, columns) < FEWEST_NODES:
            raise SettingError(
                "The spacing must be smaller than the extent.",
                settings=["spacing", "width", "length"],
            )
        if rows * columns > _MOST_NODES:
            raise SettingError(
                f"{rows} x {columns} nodes are more than a simulation's limit of {_MOST_NODES:,}. "
                "Widen the spacing or reduce the extent.",
                settings=["spacing", "width", "length"],
            )


def _centred_axis(count: int, spacing: float) -> Array:
    """Return even nodes whose middle is at zero."""
    return (np.arange(count) - (count - 1) / 2) * spacing


@dataclass(frozen=True)
class Simulation:
    """All nine components over a scene, in m/s² and 1/s².

    Attributes
    ----------
    exact
        The field of the bodies and of the clutter, without sensor noise.
    observed
        The same with sensor noise.
    """

    exact: Grid
    observed: Grid


def simulate(scene: Scene, *, progress: Progress = silent) -> Simulation:
    """Compute the exact fields of a scene, and what its noisy sensors would read.

    Parameters
    ----------
    scene
        The bodies, the ground and the sensors. The same scene always gives the same numbers.
    progress
        Is told the fraction done, and may raise `Cancelled`.

    Returns
    -------
    Simulation
        Two grids, `exact` and `observed`. Each holds gx, gy and gz in m/s² and the six components
        of the tensor in 1/s², with x east, y north and z down.

    Raises
    ------
    LimitError
        If the clutter needs too many voxels, or more memory than is free.

    Examples
    --------
    The peak over a dense ball, in µGal:

    >>> from gravstudio import Sphere
    >>> ball = Sphere(depth=10, radius=5, density=1000)
    >>> grid = simulate(Scene(bodies=(ball,), width=40, length=40)).exact
    >>> round(float(grid["gz"].max()) / 1e-8, 1)
    34.9
    """
    easting, northing = scene.axes()
    fields = exact_fields(
        scene.bodies,
        easting=easting,
        northing=northing[:, None],
        height=scene.height,
        progress=progress,
    )
    exact = Grid(
        origin=(easting[0], northing[0]),
        spacing=(scene.spacing, scene.spacing),
        fields=fields,
        height=scene.height,
    )
    if scene.clutter is not None:
        clutter = _clutter_fields(scene, scene.clutter, exact, progress)
        fields = {name: fields[name] + clutter[name] for name in COMPONENTS}
        exact = exact.with_fields(fields)
    observed = exact.with_fields(_with_sensor_noise(fields, scene))
    return Simulation(exact, observed)


def _clutter_fields(
    scene: Scene, model: ClutterModel, survey: Grid, progress: Progress
) -> dict[str, Array]:
    """Draw the nine components of the scene's random ground."""
    if scene.voxels and model.model == "delta":
        return voxel_clutter(model, survey, scene.bodies, scene.seed, progress)
    generator = Generator(model, scene.height, scene.shape, scene.spacing)
    fields = generator.draw(scene.seed, COMPONENTS, progress)
    return dict(zip(COMPONENTS, fields, strict=True))


def _with_sensor_noise(fields: dict[str, Array], scene: Scene) -> dict[str, Array]:
    """Add white noise, from a random stream of each component's own."""
    noisy = dict(fields)
    for stream, name in enumerate(COMPONENTS):
        deviation = scene.noise if name in VECTOR else scene.gradient_noise
        if deviation > 0:
            random = np.random.default_rng([scene.seed, stream])
            noisy[name] = fields[name] + deviation * random.standard_normal(scene.shape)
    return noisy
