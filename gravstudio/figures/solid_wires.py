"""Bodies as wire frames. A wire is an array whose rows are easting, northing and depth, in m."""

from collections.abc import Sequence

import numpy as np

from gravstudio.core.fields import Array
from gravstudio.core.forward.bodies import Body, Cylinder, Prism, Sphere

_EAST, _NORTH, _DOWN = np.eye(3)

_RING_SIDES = 48
# A cylinder is drawn as so many hoops, joined by so many straight lines.
_HOOPS = 5
_STAVES = 4
# Where a cylinder enters and leaves the box is found among this many points on its axis.
_AXIS_POINTS = 2001


def wires_of(body: Body, bounds: Sequence[float]) -> list[Array]:
    """Return the wires that outline a body.

    Parameters
    ----------
    body
        A prism, a sphere or an endless cylinder.
    bounds
        West, east, south, north, top and bottom of the box at which a cylinder is cut off, in m.
    """
    if isinstance(body, Prism):
        return _prism_wires(body)
    if isinstance(body, Cylinder):
        return _cylinder_wires(body, bounds)
    return _sphere_wires(body)


def _prism_wires(prism: Prism) -> list[Array]:
    """Return the upper and the lower face, and the upright edges between them."""
    corners = prism.outline(0)
    upper = np.column_stack([corners, np.full(len(corners), prism.top)])
    lower = np.column_stack([corners, np.full(len(corners), prism.bottom)])
    uprights = np.stack([upper, lower], axis=1)
    return [upper, lower, *uprights]


def _sphere_wires(sphere: Sphere) -> list[Array]:
    """Return three great circles at right angles."""
    planes = [(_EAST, _NORTH), (_EAST, _DOWN), (_NORTH, _DOWN)]
    return [_centre(sphere) + _ring(sphere.radius, first, second) for first, second in planes]


def _cylinder_wires(cylinder: Cylinder, bounds: Sequence[float]) -> list[Array]:
    """Return hoops and staves, as far as the cylinder runs inside the box."""
    rotation = np.radians(cylinder.rotation)
    along = np.cos(rotation) * _EAST + np.sin(rotation) * _NORTH
    axis = _line_inside(_centre(cylinder), along, bounds)
    if len(axis) <= 1:
        return []
    start = axis[0]
    end = axis[-1]
    ring = _ring(cylinder.radius, np.cross(_DOWN, along), _DOWN)
    hoops = [middle + ring for middle in np.linspace(start, end, _HOOPS)]
    stave_offsets = ring[: _RING_SIDES : _RING_SIDES // _STAVES]
    staves = [np.array([start, end]) + offset for offset in stave_offsets]
    return hoops + staves


def _centre(body: Sphere | Cylinder) -> Array:
    """Return the easting, northing and depth of a round body."""
    return np.array([body.easting, body.northing, body.depth])


def _ring(radius: float, first: Array, second: Array) -> Array:
    """Return a closed circle round the origin, in the plane of two unit vectors."""
    angle = np.linspace(0, 2 * np.pi, _RING_SIDES + 1)
    return radius * (np.outer(np.cos(angle), first) + np.outer(np.sin(angle), second))


def _line_inside(centre: Array, along: Array, bounds: Sequence[float]) -> Array:
    """Return the points of an endless level line that lie inside the box, in plan."""
    west, east, south, north, _, _ = bounds
    reach = 2 * (np.abs([west, east, south, north]).max() + np.abs(centre).max())
    points = centre + np.outer(np.linspace(-reach, reach, _AXIS_POINTS), along)
    easting, northing, _ = points.T
    inside = (west <= easting) & (easting <= east) & (south <= northing) & (northing <= north)
    return points[inside]
