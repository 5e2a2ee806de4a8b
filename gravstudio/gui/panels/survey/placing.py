"""New bodies that suit a scene, and bodies as the mouse has left them."""

import math
from typing import Any

import numpy as np

from gravstudio.core.fields import Array
from gravstudio.core.forward.bodies import Body, Cylinder, Prism, Sphere
from gravstudio.core.forward.scene import Scene
from gravstudio.figures.charts import Shape

SHAPES = ("prism", "sphere", "cylinder")

_BODIES_ACROSS_A_SURVEY = 10
# Where new bodies go in turn, east and north of the centre, in their own sizes.
_PLACES = ((0, 0), (2, -2), (-2, -2), (-2, 2), (2, 2))
_CONTRAST_OF_A_TUNNEL = -500  # kg/m³

# A drag that changes a length by less than this many cells, or an angle by less than this many
# degrees, has left it alone: the difference is rounding.
_UNMOVED = 1e-6

# A click that misses every body is tried again on a square of points round it, which reaches this
# share of the survey each way.
_CLICK_REACH = 0.01
_CLICK_POINTS = 9


def new_body(shape: str, scene: Scene) -> Body:
    """Return a body about a tenth of the survey's size, a little apart from the last one added."""
    size = float(f"{min(scene.width, scene.length) / _BODIES_ACROSS_A_SURVEY:.1g}")
    count = len(scene.bodies)
    east, north = _PLACES[count % len(_PLACES)]
    common: dict[str, Any] = {
        "name": f"{shape.capitalize()} {count + 1}",
        "easting": east * size,
        "northing": north * size,
    }
    if shape == "prism":
        return Prism(length=1.5 * size, width=size, top=size / 4, bottom=size, **common)
    if shape == "sphere":
        return Sphere(depth=size, radius=size / 2, **common)
    return Cylinder(depth=size / 2, radius=size / 5, density=_CONTRAST_OF_A_TUNNEL, **common)


def dragged(body: Body, shape: Shape, scene: Scene) -> Body:
    """Return the body that fills a shape. What has changed is rounded to a tenth of a cell."""
    decimals = 1 - math.floor(math.log10(scene.spacing))
    changes = {
        name: round(value, decimals)
        for name, value in _lengths_of(shape, body, least=10.0**-decimals).items()
        if abs(value - getattr(body, name)) > _UNMOVED * scene.spacing
    }
    if not isinstance(body, Prism) and "radius" in changes:
        changes["radius"] = min(changes["radius"], body.depth)  # It must stay under the ground.
    if not isinstance(body, Sphere):
        turn = (shape.rotation - body.rotation + 180) % 360 - 180
        if abs(turn) > _UNMOVED:
            changes["rotation"] = round(shape.rotation)
    return body.replace(**changes)


def _lengths_of(shape: Shape, body: Body, least: float) -> dict[str, float]:
    """Return a shape's position and size, under the names of a body's settings."""
    easting, northing = shape.centre
    length, width = shape.size
    lengths = {"easting": easting, "northing": northing}
    if isinstance(body, Prism):
        lengths["length"] = max(length, least)
        lengths["width"] = max(width, least)
    else:
        lengths["radius"] = max(width / 2, least)
    return lengths


def body_at(scene: Scene, easting: float, northing: float) -> int | None:
    """Return the place of the shallowest body under a point, or else close round it."""
    place = _shallowest_under(scene, np.array([easting]), np.array([northing]))
    if place is not None:
        return place
    offsets = np.linspace(-1, 1, _CLICK_POINTS) * _CLICK_REACH * max(scene.width, scene.length)
    return _shallowest_under(scene, easting + offsets, northing + offsets[:, None])


def _shallowest_under(scene: Scene, easting: Array, northing: Array) -> int | None:
    tops = []
    for body in scene.bodies:
        top, _ = body.depths_under(easting, northing)
        tops.append(np.nanmin(top, initial=np.inf))
    if not np.isfinite(tops).any():
        return None
    return int(np.argmin(tops))
