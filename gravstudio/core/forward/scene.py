"""A simulated survey: bodies, the grid of sensors over them, and noise."""

from dataclasses import dataclass
from typing import Annotated

import numpy as np

from gravstudio.core.errors import GravstudioError
from gravstudio.core.fields import Array
from gravstudio.core.forward.bodies import Body
from gravstudio.core.forward.exact import exact_fields
from gravstudio.core.grid import Grid
from gravstudio.core.progress import Progress, silent
from gravstudio.core.settings import About, Settings
from gravstudio.core.units import COMPONENTS, VECTOR

MOST_NODES = 2048**2

_EXTENT = (1e-2, 1e7)

Height = Annotated[float, About("Sensor height", "Above the ground.", "m", (0, 1e6))]
Seed = Annotated[int, About("Seed", "The same seed gives the same numbers.", "", (0, 2**31 - 1))]


class Scene(Settings):
    """Bodies under a grid of sensors that is centred on easting 0, northing 0."""

    bodies: tuple[Body, ...] = ()
    width: Annotated[
        float, About("Extent east", "From the first column to the last.", "m", _EXTENT)
    ] = 100.0
    length: Annotated[
        float, About("Extent north", "From the first row to the last.", "m", _EXTENT)
    ] = 100.0
    spacing: Annotated[float, About("Spacing", "Between nodes.", "m", (1e-3, 1e6), log=True)] = 1.0
    height: Height = 0.0
    noise: Annotated[
        float, About("Gravity noise", "Standard deviation, on gx, gy and gz.", "µGal", (0, 1e-2))
    ] = 0.0
    gradient_noise: Annotated[
        float,
        About("Gradient noise", "Standard deviation, on each tensor component.", "E", (0, 1e-5)),
    ] = 0.0
    seed: Seed = 0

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
    """Without sensor noise."""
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
    observed = dict(fields)
    for stream, name in enumerate(COMPONENTS):
        if noise := scene.noise if name in VECTOR else scene.gradient_noise:
            random = np.random.default_rng([scene.seed, stream])
            observed[name] = fields[name] + noise * random.standard_normal(exact.shape)
    return Simulation(exact, exact.with_fields(observed))
