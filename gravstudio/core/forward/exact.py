"""The exact fields of any set of bodies."""

from collections.abc import Iterable

import numpy as np
from numpy.typing import ArrayLike

from gravstudio.core.errors import GravstudioError
from gravstudio.core.fields import Array
from gravstudio.core.forward.bodies import Body, Cylinder, Prism, Sphere
from gravstudio.core.machine import for_each
from gravstudio.core.progress import Progress, silent
from gravstudio.core.units import COMPONENTS, G

_PAIRS_IN_A_BATCH = 40_000  # of a point and a body: some 10 ms between checks for Cancel
_UPPER_TRIANGLE = np.triu_indices(3)


def exact_fields(
    bodies: Iterable[Body],
    *,
    easting: ArrayLike,
    northing: ArrayLike,
    height: ArrayLike = 0.0,
    progress: Progress = silent,
) -> dict[str, Array]:
    """Return gx, gy, gz (m/s²) and the six tensor components (1/s²) at the given points.

    The coordinates, in metres, broadcast against each other. A sensor that touches a prism's top
    gets the limit from above; on an edge, the components that are infinite there are NaN.
    """
    points = np.broadcast_arrays(*(np.asarray(each, float) for each in (easting, northing, height)))
    x, y, up = (each.flatten() for each in points)
    if (up < 0).any():
        raise GravstudioError("Sensors must be on the ground or above it.")
    bodies = list(bodies)
    prisms = np.array([_row(body) for body in bodies if isinstance(body, Prism)])
    others = [body for body in bodies if not isinstance(body, Prism)]
    out = np.empty((len(COMPONENTS), x.size))

    def compute(batch: slice) -> None:
        total = np.zeros((len(COMPONENTS), x[batch].size))
        if len(prisms):
            from gravstudio.core.forward.prism_kernel import add_prisms

            add_prisms(x[batch], y[batch], up[batch], prisms, total)
        for body in others:
            total += _round_body(body, x[batch], y[batch], up[batch])
        out[:, batch] = total

    step = max(_PAIRS_IN_A_BATCH // max(len(bodies), 1), 256)
    for_each(compute, [slice(start, start + step) for start in range(0, x.size, step)], progress)
    return {name: row.reshape(points[0].shape) for name, row in zip(COMPONENTS, out, strict=True)}


def _row(prism: Prism) -> list[float]:
    # Quarter turns swap the sides instead, so that nodes on an edge stay exactly on it.
    quarters, rest = divmod(prism.rotation, 90)
    length, width = (prism.width, prism.length) if quarters % 2 else (prism.length, prism.width)
    angle = np.radians(rest)
    place = [prism.easting, prism.northing, length / 2, width / 2, prism.top, prism.bottom]
    return [*place, np.cos(angle), np.sin(angle), G * prism.density]


def _round_body(body: Sphere | Cylinder, easting: Array, northing: Array, height: Array) -> Array:
    """The field of a point or a line of mass: strength r / |r|ⁿ, with n = 3 or 2."""
    offset = np.stack([body.easting - easting, body.northing - northing, body.depth + height])
    across = np.eye(3)
    if isinstance(body, Sphere):
        n, strength = 3, 4 / 3 * np.pi * G * body.density * body.radius**3
    else:
        n, strength = 2, 2 * np.pi * G * body.density * body.radius**2
        angle = np.radians(body.rotation)
        axis = np.array([np.cos(angle), np.sin(angle), 0.0])
        across -= np.outer(axis, axis)
        offset = np.einsum("ij,jk->ik", across, offset)
    squared = (offset**2).sum(axis=0)
    i, j = _UPPER_TRIANGLE
    tensor = n * offset[i] * offset[j] / squared - across[i, j][:, None]
    return np.concatenate([offset, tensor]) * (strength / squared ** (n / 2))
