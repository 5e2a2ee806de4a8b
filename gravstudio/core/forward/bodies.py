"""Buried bodies of uniform density contrast. Depths are below the ground, in metres."""

from typing import Annotated, Literal, NamedTuple

import numpy as np
from pydantic import Field

from gravstudio.core.errors import SettingError
from gravstudio.core.fields import Array
from gravstudio.core.settings import About, Settings

_POSITION_LIMITS = (-1e8, 1e8)
_SIZE_LIMITS = (1e-4, 1e8)

# The corners of a square, anticlockwise from the south-west one and back to it.
_SQUARE_ALONG = np.array([-1, 1, 1, -1, -1])
_SQUARE_ACROSS = np.array([-1, -1, 1, 1, -1])
# A circle is drawn as a polygon with this many sides.
_CIRCLE_SIDES = 64

_Rotation = Annotated[
    float,
    About("Rotation", "Of the long axis, anticlockwise from east.", unit="°", limits=(-360, 360)),
]


class Depths(NamedTuple):
    """Where vertical lines meet a body.

    Attributes
    ----------
    top, bottom
        The depths, in m, at which each line enters and leaves it. NaN where a line misses it.
    """

    top: Array
    bottom: Array


class _Body(Settings):
    """What every body has: a name, a place in plan and a density contrast."""

    name: Annotated[str, About("Name", "What the body is called.")] = ""
    easting: Annotated[
        float,
        About("Easting", "Of the centre.", unit="m", limits=_POSITION_LIMITS),
    ] = 0.0
    northing: Annotated[
        float,
        About("Northing", "Of the centre.", unit="m", limits=_POSITION_LIMITS),
    ] = 0.0
    density: Annotated[
        float,
        About(
            "Contrast",
            "Density less the ground's; negative for a void.",
            unit="kg/m³",
            limits=(-3e4, 3e4),
        ),
    ] = 500.0

    # Points in plan are complex numbers in both methods, so that turning them is a product.

    def _on_the_map(self, along: Array, across: Array, rotation: float) -> Array:
        """Turn points from the body's own axes into rows of easting and northing."""
        offset = (along + 1j * across) * np.exp(1j * np.radians(rotation))
        return np.column_stack([self.easting + offset.real, self.northing + offset.imag])

    def _in_own_axes(self, easting: Array, northing: Array, rotation: float) -> tuple[Array, Array]:
        """Return how far points are from the centre, along the body and across it."""
        offset = easting - self.easting + 1j * (northing - self.northing)
        turned = offset * np.exp(-1j * np.radians(rotation))
        return turned.real, turned.imag


class Prism(_Body):
    """A rectangular block with vertical sides, turned about its vertical axis.

    Other Parameters
    ----------------
    shape : "prism"
        Tells the kinds of body apart in a file.

    Examples
    --------
    A buried room, 8 m by 4 m and 2.5 m high:

    >>> room = Prism(length=8, width=4, top=3.75, bottom=6.25, rotation=30, density=-1800)
    >>> room.replace(top=4).top
    4.0
    """

    shape: Literal["prism"] = "prism"
    length: Annotated[
        float,
        About("Length", "West to east, before turning.", unit="m", limits=_SIZE_LIMITS),
    ] = 1.0
    width: Annotated[
        float,
        About("Width", "South to north, before turning.", unit="m", limits=_SIZE_LIMITS),
    ] = 1.0
    top: Annotated[
        float,
        About("Top", "Depth of the upper face.", unit="m", limits=(0, 1e8)),
    ] = 1.0
    bottom: Annotated[
        float,
        About("Bottom", "Depth of the lower face.", unit="m", limits=_SIZE_LIMITS),
    ] = 2.0
    rotation: _Rotation = 0.0

    def check(self) -> None:
        """Raise `SettingError` unless the bottom is below the top."""
        if self.bottom <= self.top:
            raise SettingError(
                f"A prism's bottom ({self.bottom:g} m) must be deeper than its top "
                f"({self.top:g} m).",
                settings=["top", "bottom"],
            )

    def outline(self, reach: float) -> Array:
        """Trace the prism in plan.

        Parameters
        ----------
        reach
            How far to follow a body without an end, in m. A prism has no use for it.

        Returns
        -------
        Array
            Rows of easting and northing, in m: the four corners, and the first again.
        """
        along = _SQUARE_ALONG / 2 * self.length
        across = _SQUARE_ACROSS / 2 * self.width
        return self._on_the_map(along, across, self.rotation)

    def depths_under(self, easting: Array, northing: Array) -> Depths:
        """Find where a vertical line through each point enters and leaves the prism.

        Parameters
        ----------
        easting, northing
            In m. They broadcast against each other.

        Returns
        -------
        Depths
            The top and the bottom, in m; NaN where the line misses the prism.
        """
        along, across = self._in_own_axes(easting, northing, self.rotation)
        inside = (np.abs(along) <= self.length / 2) & (np.abs(across) <= self.width / 2)
        return Depths(
            top=np.where(inside, self.top, np.nan),
            bottom=np.where(inside, self.bottom, np.nan),
        )


class _RoundBody(_Body):
    """A body that is a circle in section."""

    depth: Annotated[
        float,
        About("Depth", "Of the centre, below the ground.", unit="m", limits=_SIZE_LIMITS),
    ] = 2.0
    radius: Annotated[
        float,
        About("Radius", "At most the depth of the centre.", unit="m", limits=_SIZE_LIMITS),
    ] = 1.0

    def check(self) -> None:
        """Raise `SettingError` if the body reaches above the ground."""
        if self.radius > self.depth:
            raise SettingError(
                f"A radius of {self.radius:g} m at a depth of {self.depth:g} m breaks the "
                "surface. Make the body smaller or deeper.",
                settings=["radius", "depth"],
            )

    def _chord_at(self, offset: Array) -> Depths:
        """Return the ends of the circle's vertical chords, at distances from its centre."""
        squared = np.where(offset <= self.radius, self.radius**2 - offset**2, np.nan)
        half_chord = np.sqrt(squared)
        return Depths(top=self.depth - half_chord, bottom=self.depth + half_chord)


class Sphere(_RoundBody):
    """A ball. Outside it, its field is that of a point mass at its centre.

    Other Parameters
    ----------------
    shape : "sphere"
        Tells the kinds of body apart in a file.
    """

    shape: Literal["sphere"] = "sphere"

    def outline(self, reach: float) -> Array:
        """Trace the sphere in plan.

        Parameters
        ----------
        reach
            How far to follow a body without an end, in m. A sphere has no use for it.

        Returns
        -------
        Array
            Rows of easting and northing, in m, round a closed circle.
        """
        angle = np.linspace(0, 2 * np.pi, _CIRCLE_SIDES + 1)
        along = self.radius * np.cos(angle)
        across = self.radius * np.sin(angle)
        return self._on_the_map(along, across, rotation=0)

    def depths_under(self, easting: Array, northing: Array) -> Depths:
        """Find where a vertical line through each point enters and leaves the sphere.

        Parameters
        ----------
        easting, northing
            In m. They broadcast against each other.

        Returns
        -------
        Depths
            The top and the bottom, in m; NaN where the line misses the sphere.
        """
        return self._chord_at(np.hypot(easting - self.easting, northing - self.northing))


class Cylinder(_RoundBody):
    """A horizontal cylinder without ends: a tunnel or a pipe.

    Outside it, its field is that of a line of mass along its axis.

    Other Parameters
    ----------------
    shape : "cylinder"
        Tells the kinds of body apart in a file.

    References
    ----------
    Ridley (2019), Mathematical Geosciences, equation 28, for its tzz.
    """

    shape: Literal["cylinder"] = "cylinder"
    rotation: _Rotation = 90.0

    def outline(self, reach: float) -> Array:
        """Trace a stretch of the cylinder in plan.

        Parameters
        ----------
        reach
            How far to follow the axis each way from the centre, in m.

        Returns
        -------
        Array
            Rows of easting and northing, in m: four corners, and the first again.
        """
        along = _SQUARE_ALONG * reach
        across = _SQUARE_ACROSS * self.radius
        return self._on_the_map(along, across, self.rotation)

    def depths_under(self, easting: Array, northing: Array) -> Depths:
        """Find where a vertical line through each point enters and leaves the cylinder.

        Parameters
        ----------
        easting, northing
            In m. They broadcast against each other.

        Returns
        -------
        Depths
            The top and the bottom, in m; NaN where the line misses the cylinder.
        """
        _, across = self._in_own_axes(easting, northing, self.rotation)
        return self._chord_at(np.abs(across))


Body = Annotated[Prism | Sphere | Cylinder, Field(discriminator="shape")]
"""Any body. In a file, its `shape` says which."""
