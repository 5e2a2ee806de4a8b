"""gz or tzz of one cuboid at many stations: what the sampler spends its time on.

The sums are those of `forward.prism_kernel`. The loop here has no calls, not even to the
logarithm or the arctangent, so that the compiler can work on several stations at once.
"""

import math
from typing import Any

from numba import float64, int32, int64, njit
from numba.extending import intrinsic

from gravstudio.core.fields import Array

_inlined = njit(forceinline=True, error_model="numpy", fastmath={"contract"})
_Pair = tuple[float, float]

_BITS_OF_ROOT_HALF = 0x3FE6A09E667F3BCD


@intrinsic
def _other_view(_: Any, kind: Any) -> Any:
    """The bits of a float as an integer, or the reverse."""
    other = int64 if kind == float64 else float64

    def generate(context: Any, builder: Any, _: Any, values: Any) -> Any:
        return builder.bitcast(values[0], context.get_value_type(other))

    return other(kind), generate


@_inlined
def _series(t: float) -> float:
    """1 + t/3 + t²/5 + ..., to 1e-13 for |t| up to 0.18."""
    t2 = t * t
    t4 = t2 * t2
    first = 1 + t * (1 / 3) + t2 * (1 / 5 + t * (1 / 7))
    second = 1 / 9 + t * (1 / 11) + t2 * (1 / 13 + t * (1 / 15))
    third = 1 / 17 + t * (1 / 19) + t2 * (1 / 21 + t * (1 / 23))
    fourth = 1 / 25 + t * (1 / 27) + t2 * (1 / 29 + t * (1 / 31))
    return first + t4 * (second + t4 * (third + t4 * fourth))


@_inlined
def _log(x: float) -> float:
    bits = _other_view(x)
    power = (bits - _BITS_OF_ROOT_HALF) >> 52
    rest = _other_view(bits - (power << 52))
    s = (rest - 1) / (rest + 1)
    return int32(power) * math.log(2) + 2 * s * _series(s * s)


@_inlined
def _angle(y: float, x: float) -> float:
    steep = abs(y) > abs(x)
    small, large = (abs(x) if steep else abs(y)), (abs(y) if steep else abs(x))
    halfway = small > 0.4142 * large
    t = (small - large if halfway else small) / (small + large if halfway else large)
    angle = t * _series(-t * t) + (math.pi / 4 if halfway else 0.0)
    angle = math.pi / 2 - angle if steep else angle
    return math.copysign(math.pi - angle if x < 0 else angle, y)


@_inlined
def _face(z: float, x: _Pair, y: _Pair, r: tuple[float, float, float, float]) -> float:
    """The solid angle of a level face."""
    product = (complex(z * r[0], x[0] * y[0]) * complex(z * r[1], -x[0] * y[1])) * (
        complex(z * r[2], -x[1] * y[0]) * complex(z * r[3], x[1] * y[1])
    )
    angle = _angle(product.imag, product.real)
    over = (x[0] * x[1] < 0) & (y[0] * y[1] < 0)
    return angle + (2 * math.pi if angle < (0.0 if over else -1.0) else 0.0)


@_inlined
def _edge(u: _Pair, r1: float, r2: float, offset_squared: float) -> _Pair:
    """The fraction whose logarithm is the integral of 1/r along an edge."""
    ahead, behind = u[0] >= 0, u[1] <= 0
    near, far = r1 + abs(u[0]), r2 + abs(u[1])
    above = (1.0 if ahead else near) * (1.0 if behind else far)
    return above, near if ahead else (far if behind else offset_squared)


@_inlined
def _log_ratio(first: _Pair, second: _Pair) -> float:
    return _log(first[0] * second[1] / (first[1] * second[0]))


@njit(nogil=True, cache=True, error_model="numpy", fastmath={"contract"})
def cuboid_field(
    stations: Array,
    centre: tuple[float, float, float],
    half: tuple[float, float, float],
    angle: float,
    gradient: bool,
    out: Array,
) -> None:
    """The field over G times the density, at rows of x, y and height."""
    cos, sin, flat = math.cos(angle), math.sin(angle), stations.ravel()
    for i in range(len(out)):
        east, north, down = (
            centre[0] - flat[3 * i],
            centre[1] - flat[3 * i + 1],
            centre[2] + flat[3 * i + 2],
        )
        along, across = cos * east + sin * north, cos * north - sin * east
        x, y = (along - half[0], along + half[0]), (across - half[1], across + half[1])
        z = (down - half[2] if down - half[2] > 1e-12 else 1e-12, down + half[2])
        xx0, xx1, yy0, yy1, zz0, zz1 = (
            x[0] * x[0],
            x[1] * x[1],
            y[0] * y[0],
            y[1] * y[1],
            z[0] * z[0],
            z[1] * z[1],
        )
        a, b = math.sqrt(xx0 + yy0 + zz0), math.sqrt(xx0 + yy1 + zz0)
        c, d = math.sqrt(xx1 + yy0 + zz0), math.sqrt(xx1 + yy1 + zz0)
        e, f = math.sqrt(xx0 + yy0 + zz1), math.sqrt(xx0 + yy1 + zz1)
        g, h = math.sqrt(xx1 + yy0 + zz1), math.sqrt(xx1 + yy1 + zz1)
        top, bottom = _face(z[0], x, y, (a, b, c, d)), _face(z[1], x, y, (e, f, g, h))
        gz = z[1] * bottom - z[0] * top
        gz += x[0] * _log_ratio(_edge(y, e, f, xx0 + zz1), _edge(y, a, b, xx0 + zz0))
        gz -= x[1] * _log_ratio(_edge(y, g, h, xx1 + zz1), _edge(y, c, d, xx1 + zz0))
        gz += y[0] * _log_ratio(_edge(x, e, g, yy0 + zz1), _edge(x, a, c, yy0 + zz0))
        gz -= y[1] * _log_ratio(_edge(x, f, h, yy1 + zz1), _edge(x, b, d, yy1 + zz0))
        out[i] = top - bottom if gradient else gz
