"""A simulated survey: bodies, the grid of sensors over them, clutter and noise."""

from dataclasses import dataclass
from typing import Annotated

import numpy as np

from gravstudio.core.clutter.generator import Generator
from gravstudio.core.clutter.model import ClutterModel
from gravstudio.core.errors import GravstudioError
from gravstudio.core.fields import Array
from gravstudio.core.forward.bodies import Body
from gravstudio.core.forward.exact import exact_fields
from gravstudio.core.forward.soil import voxel_clutter
from gravstudio.core.grid import Grid
from gravstudio.core.progress import Progress, silent
from gravstudio.core.settings import About, Seed, Settings
from gravstudio.core.units import COMPONENTS, VECTOR

MOST_NODES = 2048**2

_EXTENT = (1e-2, 1e7)

Height = Annotated[float, About("Sensor height", "Above the ground.", unit="m", limits=(0, 1e6))]


class Scene(Settings):
    """Bodies under a grid of sensors that is centred on easting 0, northing 0."""

    bodies: tuple[Body, ...] = ()
    width: Annotated[
        float, About("Extent east", "From the first column to the last.", unit="m", limits=_EXTENT)
    ] = 100.0
    length: Annotated[
        float, About("Extent north", "From the first row to the last.", unit="m", limits=_EXTENT)
    ] = 100.0
    spacing: Annotated[
        float, About("Spacing", "Between nodes.", unit="m", limits=(1e-3, 1e6), log=True)
    ] = 1.0
    height: Height = 0.0
    noise: Annotated[
        float,
        About(
            "Gravity noise", "Standard deviation, on gx, gy and gz.", unit="µGal", limits=(0, 1e-2)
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
        """Rows and columns."""
        return round(self.length / self.spacing) + 1, round(self.width / self.spacing) + 1

    def axes(self) -> tuple[Array, Array]:
        """The easting of each column and the northing of each row."""
        northing, easting = ((np.arange(n) - (n - 1) / 2) * self.spacing for n in self.shape)
        return easting, northing

    def check(self) -> None:
        rows, columns = self.shape
        if self.clutter:
            self.clutter.distance(self.height)
        if min(rows, columns) < 2:
            raise GravstudioError("The spacing must be smaller than the extent.")
        if rows * columns > MOST_NODES:
            raise GravstudioError(
                f"{rows} x {columns} nodes are more than a simulation's limit of {MOST_NODES:,}. "
                "Widen the spacing or reduce the extent."
            )


@dataclass(frozen=True)
class Simulation:
    """All nine components over a scene."""

    exact: Grid
    """With the clutter, but without sensor noise."""
    observed: Grid


def simulate(scene: Scene, *, progress: Progress = silent) -> Simulation:
    """Return the exact fields of a scene, and what its noisy sensors would read."""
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
    if model := scene.clutter:
        if scene.voxels and model.model == "delta":
            ground = voxel_clutter(model, exact, scene.bodies, scene.seed, progress)
        else:
            generator = Generator(model, scene.height, scene.shape, scene.spacing)
            ground = dict(
                zip(COMPONENTS, generator.draw(scene.seed, COMPONENTS, progress), strict=True)
            )
        fields = {name: fields[name] + ground[name] for name in COMPONENTS}
        exact = exact.with_fields(fields)
    observed = dict(fields)
    for stream, name in enumerate(COMPONENTS):
        if noise := scene.noise if name in VECTOR else scene.gradient_noise:
            random = np.random.default_rng([scene.seed, stream])
            observed[name] = fields[name] + noise * random.standard_normal(exact.shape)
    return Simulation(exact, exact.with_fields(observed))
