"""New bodies that suit a scene, and bodies as the mouse has left them."""

import math
from typing import Any

import numpy as np

from gravstudio.core.forward.bodies import Body, Cylinder, Prism, Sphere
from gravstudio.core.forward.scene import Scene
from gravstudio.figures.charts import Shape


def new_body(shape: str, scene: Scene) -> Body:
    """A body a tenth of the survey's size, a little apart from the last one added."""
    size, count = float(f"{min(scene.width, scene.length) / 10:.1g}"), len(scene.bodies)
    east, north = ((0, 0), (2, -2), (-2, -2), (-2, 2), (2, 2))[count % 5]
    common: dict[str, Any] = {
        "name": f"{shape.capitalize()} {count + 1}",
        "easting": east * size,
        "northing": north * size,
    }
    if shape == "prism":
        return Prism(length=1.5 * size, width=size, top=size / 4, bottom=size, **common)
    if shape == "sphere":
        return Sphere(depth=size, radius=size / 2, **common)
    return Cylinder(depth=size / 2, radius=size / 5, density=-500, **common)


def dragged(body: Body, shape: Shape, scene: Scene) -> Body:
    """The body that fills a shape. What has changed is rounded to a tenth of a cell."""
    digits = 1 - math.floor(math.log10(scene.spacing))
    least = 10.0**-digits
    values = {"easting": shape.centre[0], "northing": shape.centre[1]}
    if isinstance(body, Prism):
        values |= {"length": max(shape.size[0], least), "width": max(shape.size[1], least)}
    else:
        values["radius"] = max(shape.size[1] / 2, least)
    changes = {
        name: round(value, digits)
        for name, value in values.items()
        if abs(value - getattr(body, name)) > 1e-6 * scene.spacing
    }
    if not isinstance(body, Prism) and "radius" in changes:
        changes["radius"] = min(changes["radius"], body.depth)
    if (
        not isinstance(body, Sphere)
        and abs((shape.rotation - body.rotation + 180) % 360 - 180) > 1e-6
    ):
        changes["rotation"] = round(shape.rotation)
    return body.replace(**changes)


def body_at(scene: Scene, easting: float, northing: float) -> int | None:
    """The place of the shallowest body under a point, or under the cells round it."""
    near = np.linspace(-1, 1, 9) * max(scene.width, scene.length) / 100
    for x, y in (
        (np.array([easting]), np.array([northing])),
        (easting + near, northing + near[:, None]),
    ):
        tops = [np.nanmin(body.depths_under(x, y)[0], initial=np.inf) for body in scene.bodies]
        if min(tops, default=np.inf) < np.inf:
            return int(np.argmin(tops))
    return None
