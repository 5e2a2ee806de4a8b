"""Buried bodies of uniform density contrast. Depths are below the ground, in metres."""

from typing import Annotated, Literal

import numpy as np
from pydantic import Field

from gravstudio.core.errors import GravstudioError
from gravstudio.core.fields import Array
from gravstudio.core.settings import About, Settings

_POSITION = (-1e8, 1e8)
_SIZE = (1e-4, 1e8)

Depth = Annotated[float, About("Depth", "Of the centre, below the ground.", unit="m", limits=_SIZE)]
Radius = Annotated[
    float, About("Radius", "At most the depth of the centre.", unit="m", limits=_SIZE)
]
Rotation = Annotated[
    float,
    About("Rotation", "Of the long axis, anticlockwise from east.", unit="°", limits=(-360, 360)),
]


class _Body(Settings):
    name: Annotated[str, About("Name", "What the body is called.")] = ""
    easting: Annotated[float, About("Easting", "Of the centre.", unit="m", limits=_POSITION)] = 0.0
    northing: Annotated[float, About("Northing", "Of the centre.", unit="m", limits=_POSITION)] = (
        0.0
    )
    density: Annotated[
        float,
        About(
            "Contrast",
            "Density less the ground's; negative for a void.",
            unit="kg/m³",
            limits=(-3e4, 3e4),
        ),
    ] = 500.0

    def _placed(self, along: Array, across: Array, rotation: float) -> Array:
        """Turn points from the body's own axes into rows of easting and northing."""
        points = (along + 1j * across) * np.exp(1j * np.radians(rotation))
        return np.column_stack([self.easting + points.real, self.northing + points.imag])

    def _own_axes(self, easting: Array, northing: Array, rotation: float) -> tuple[Array, Array]:
        offset = easting - self.easting + 1j * (northing - self.northing)
        offset = offset * np.exp(-1j * np.radians(rotation))
        return offset.real, offset.imag


class Prism(_Body):
    """A rectangular block with vertical sides, turned about its vertical axis."""

    shape: Literal["prism"] = "prism"
    length: Annotated[
        float, About("Length", "West to east, before turning.", unit="m", limits=_SIZE)
    ] = 1.0
    width: Annotated[
        float, About("Width", "South to north, before turning.", unit="m", limits=_SIZE)
    ] = 1.0
    top: Annotated[float, About("Top", "Depth of the upper face.", unit="m", limits=(0, 1e8))] = 1.0
    bottom: Annotated[
        float, About("Bottom", "Depth of the lower face.", unit="m", limits=_SIZE)
    ] = 2.0
    rotation: Rotation = 0.0

    def check(self) -> None:
        if self.bottom <= self.top:
            raise GravstudioError(
                f"A prism's bottom ({self.bottom:g} m) must be deeper than its top "
                f"({self.top:g} m)."
            )

    def outline(self, reach: float) -> Array:
        """The closed outline in plan. `reach` is how far to follow a body without an end."""
        along, across = np.array([[-1, 1, 1, -1, -1], [-1, -1, 1, 1, -1]]) / 2
        return self._placed(along * self.length, across * self.width, self.rotation)

    def depths_under(self, easting: Array, northing: Array) -> tuple[Array, Array]:
        """Where a vertical line through each point enters and leaves the body; NaN if nowhere."""
        along, across = self._own_axes(easting, northing, self.rotation)
        inside = (np.abs(along) <= self.length / 2) & (np.abs(across) <= self.width / 2)
        return np.where(inside, self.top, np.nan), np.where(inside, self.bottom, np.nan)


class _Round(_Body):
    depth: Depth = 2.0
    radius: Radius = 1.0

    def check(self) -> None:
        if self.radius > self.depth:
            raise GravstudioError(
                f"A radius of {self.radius:g} m at a depth of {self.depth:g} m breaks the "
                "surface. Make the body smaller or deeper."
            )

    def _depths_at(self, offset: Array) -> tuple[Array, Array]:
        half = np.sqrt(np.where(offset <= self.radius, self.radius**2 - offset**2, np.nan))
        return self.depth - half, self.depth + half


class Sphere(_Round):
    """A ball."""

    shape: Literal["sphere"] = "sphere"

    def outline(self, reach: float) -> Array:
        angle = np.linspace(0, 2 * np.pi, 65)
        return self._placed(self.radius * np.cos(angle), self.radius * np.sin(angle), 0)

    def depths_under(self, easting: Array, northing: Array) -> tuple[Array, Array]:
        return self._depths_at(np.hypot(easting - self.easting, northing - self.northing))


class Cylinder(_Round):
    """A horizontal cylinder without ends: a tunnel or a pipe."""

    shape: Literal["cylinder"] = "cylinder"
    rotation: Rotation = 90.0

    def outline(self, reach: float) -> Array:
        along, across = np.array([[-1, 1, 1, -1, -1], [-1, -1, 1, 1, -1]])
        return self._placed(along * reach, across * self.radius, self.rotation)

    def depths_under(self, easting: Array, northing: Array) -> tuple[Array, Array]:
        return self._depths_at(np.abs(self._own_axes(easting, northing, self.rotation)[1]))


Body = Annotated[Prism | Sphere | Cylinder, Field(discriminator="shape")]
