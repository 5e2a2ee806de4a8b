"""All nine components of rectangular prisms in one pass.

The textbook sums over eight corners (Nagy et al. 2000) are regrouped into one logarithm for
each of the twelve edges and one solid angle for each of the six faces, shared by all components.
"""

import math

from numba import njit

from gravstudio.core.fields import Array

_compiled = njit(nogil=True, cache=True, error_model="numpy")

# A sensor that touches the top face is lifted by this many metres: the limit from above.
_HAIR = 1e-30


@_compiled
def _edge(u1: float, u2: float, r1: float, r2: float, offset_squared: float) -> float:
    """The integral of 1/r along an edge, in a form that does not cancel."""
    if u1 >= 0:
        return math.log((u2 + r2) / (u1 + r1))
    if u2 <= 0:
        return math.log((r1 - u1) / (r2 - u2))
    return math.log((u2 + r2) * (r1 - u1) / offset_squared)


@_compiled
def _face(
    normal: float,
    u: tuple[float, float],
    v: tuple[float, float],
    r: tuple[float, float, float, float],
) -> float:
    """The solid angle of a face, with the sign of its offset along the normal.

    Its four arctangents are added as the arguments of a product of complex numbers.
    """
    if normal == 0:
        return 0.0
    w = abs(normal)
    product = (complex(w * r[0], u[0] * v[0]) * complex(w * r[1], -u[0] * v[1])) * (
        complex(w * r[2], -u[1] * v[0]) * complex(w * r[3], u[1] * v[1])
    )
    angle = math.atan2(product.imag, product.real)
    over_face = u[0] < 0 < u[1] and v[0] < 0 < v[1]
    # Only a point over the face can see more than pi, and there the angle may round to zero.
    if angle < -1 or (over_face and (angle < 0 or (angle == 0 and w <= _HAIR))):
        angle += 2 * math.pi
    return angle if normal > 0 else -angle


@_compiled
def add_prisms(easting: Array, northing: Array, height: Array, prisms: Array, out: Array) -> None:
    """Add the fields at each point to the nine rows of `out`, in the order of `COMPONENTS`.

    A row of `prisms` is easting, northing, half length, half width, top, bottom, the cosine
    and sine of the rotation, and G times the density. Sensors are level with the top or above.
    """
    for i in range(easting.size):
        for p in range(prisms.shape[0]):
            cos, sin, strength = prisms[p, 6], prisms[p, 7], prisms[p, 8]
            east, north = prisms[p, 0] - easting[i], prisms[p, 1] - northing[i]
            along, across = cos * east + sin * north, cos * north - sin * east
            x0, x1 = along - prisms[p, 2], along + prisms[p, 2]
            y0, y1 = across - prisms[p, 3], across + prisms[p, 3]
            z0, z1 = max(prisms[p, 4] + height[i], _HAIR), prisms[p, 5] + height[i]

            xx0, xx1, yy0, yy1, zz0, zz1 = x0 * x0, x1 * x1, y0 * y0, y1 * y1, z0 * z0, z1 * z1
            r000, r001 = math.sqrt(xx0 + yy0 + zz0), math.sqrt(xx0 + yy0 + zz1)
            r010, r011 = math.sqrt(xx0 + yy1 + zz0), math.sqrt(xx0 + yy1 + zz1)
            r100, r101 = math.sqrt(xx1 + yy0 + zz0), math.sqrt(xx1 + yy0 + zz1)
            r110, r111 = math.sqrt(xx1 + yy1 + zz0), math.sqrt(xx1 + yy1 + zz1)

            # An edge is named by its direction and by its place on the other two axes.
            ex00, ex01 = _edge(x0, x1, r000, r100, yy0 + zz0), _edge(x0, x1, r001, r101, yy0 + zz1)
            ex10, ex11 = _edge(x0, x1, r010, r110, yy1 + zz0), _edge(x0, x1, r011, r111, yy1 + zz1)
            ey00, ey01 = _edge(y0, y1, r000, r010, xx0 + zz0), _edge(y0, y1, r001, r011, xx0 + zz1)
            ey10, ey11 = _edge(y0, y1, r100, r110, xx1 + zz0), _edge(y0, y1, r101, r111, xx1 + zz1)
            ez00, ez01 = _edge(z0, z1, r000, r001, xx0 + yy0), _edge(z0, z1, r010, r011, xx0 + yy1)
            ez10, ez11 = _edge(z0, z1, r100, r101, xx1 + yy0), _edge(z0, z1, r110, r111, xx1 + yy1)

            x, y, z = (x0, x1), (y0, y1), (z0, z1)
            fx0 = _face(x0, y, z, (r000, r001, r010, r011))
            fx1 = _face(x1, y, z, (r100, r101, r110, r111))
            fy0 = _face(y0, x, z, (r000, r001, r100, r101))
            fy1 = _face(y1, x, z, (r010, r011, r110, r111))
            fz0 = _face(z0, x, y, (r000, r010, r100, r110))
            fz1 = _face(z1, x, y, (r001, r011, r101, r111))

            gx = x1 * fx1 - x0 * fx0 - y1 * (ez11 - ez01) + y0 * (ez10 - ez00)
            gx += z0 * (ey10 - ey00) - z1 * (ey11 - ey01)
            gy = y1 * fy1 - y0 * fy0 - x1 * (ez11 - ez10) + x0 * (ez01 - ez00)
            gy += z0 * (ex10 - ex00) - z1 * (ex11 - ex01)
            gz = z1 * fz1 - z0 * fz0 - x1 * (ey11 - ey10) + x0 * (ey01 - ey00)
            gz += y0 * (ex01 - ex00) - y1 * (ex11 - ex10)
            txx, tyy, tzz = fx0 - fx1, fy0 - fy1, fz0 - fz1
            txy = ez11 - ez10 - ez01 + ez00
            txz = ey11 - ey10 - ey01 + ey00
            tyz = ex11 - ex10 - ex01 + ex00

            # On an edge itself, the component across that edge is infinite.
            if z0 == _HAIR and x0 <= 0 <= x1 and y0 <= 0 <= y1:
                if x0 * x1 == 0:
                    txz = math.nan
                if y0 * y1 == 0:
                    tyz = math.nan
                if x0 * x1 == 0 and y0 * y1 == 0:
                    txy = math.nan

            if sin != 0:
                gx, gy = cos * gx - sin * gy, sin * gx + cos * gy
                txz, tyz = cos * txz - sin * tyz, sin * txz + cos * tyz
                shift = sin * sin * (tyy - txx) - 2 * sin * cos * txy
                txy = sin * cos * (txx - tyy) + (cos * cos - sin * sin) * txy
                txx, tyy = txx + shift, tyy - shift

            for row, value in enumerate((gx, gy, gz, txx, txy, txz, tyy, tyz, tzz)):
                out[row, i] += strength * value
