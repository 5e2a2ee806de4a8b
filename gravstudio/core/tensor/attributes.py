"""What interpreters map from the tensor: invariants, edge detectors, and turned axes."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass

import numpy as np

from gravstudio.core.fields import Array
from gravstudio.core.grid import Grid

_Fields = Mapping[str, Array]


def first_invariant(t: _Fields) -> Array:
    return (
        t["txx"] * t["tyy"]
        + (t["txx"] + t["tyy"]) * t["tzz"]
        - t["txy"] ** 2
        - t["txz"] ** 2
        - t["tyz"] ** 2
    )


def determinant(t: _Fields) -> Array:
    return (
        t["txx"] * (t["tyy"] * t["tzz"] - t["tyz"] ** 2)
        + t["txy"] * (2 * t["tyz"] * t["txz"] - t["txy"] * t["tzz"])
        - t["tyy"] * t["txz"] ** 2
    )


def _skewness(t: _Fields) -> Array:
    """From -1 to 1: the determinant over the greatest that a traceless tensor of this size has."""
    size = np.sqrt(np.maximum(-first_invariant(t) / 3, 0))
    return np.clip(determinant(t) / np.where(size > 1e-60, 2 * size**3, np.nan), -1, 1)


def eigenvalue(t: _Fields, rank: int) -> Array:
    """The greatest (0), middle (1) or least (2), by the closed form for a traceless matrix."""
    angle = np.arccos(np.nan_to_num(_skewness(t))) / 3 - 2 * np.pi / 3 * rank
    return 2 * np.sqrt(np.maximum(-first_invariant(t) / 3, 0)) * np.cos(angle)


def strike(t: _Fields) -> Array:
    """Degrees clockwise from north of the level direction in which gravity changes least."""
    across = t["txy"] * (t["txx"] + t["tyy"]) + t["txz"] * t["tyz"]
    split = t["txx"] ** 2 - t["tyy"] ** 2 + t["txz"] ** 2 - t["tyz"] ** 2
    return -np.degrees(np.arctan2(2 * across, split)) / 2 % 180


def horizontal_gradient(t: _Fields) -> Array:
    return np.hypot(t["txz"], t["tyz"])


@dataclass(frozen=True)
class Attribute:
    title: str
    unit: str
    compute: Callable[[_Fields], Array]
    meaning: str
    signed: bool = False
    limits: tuple[float, float] | None = None


ATTRIBUTES = {
    "horizontal-gradient": Attribute(
        "Total horizontal gradient", "E", horizontal_gradient, "Its ridges lie over steep edges."
    ),
    "tilt": Attribute(
        "Tilt",
        "°",
        lambda t: np.degrees(np.arctan2(t["tzz"], horizontal_gradient(t))),
        "It is positive over dense bodies and zero near their edges, "
        "whether they are weak or strong.",
        True,
        (-90, 90),
    ),
    "analytic-signal": Attribute(
        "Analytic signal",
        "E",
        lambda t: np.hypot(horizontal_gradient(t), t["tzz"]),
        "It peaks over sources of either sign.",
    ),
    "first-invariant": Attribute(
        "Invariant I1",
        "E²",
        first_invariant,
        "It is the tensor's size, whichever way the axes point; never positive.",
    ),
    "second-invariant": Attribute(
        "Invariant I2",
        "E³",
        determinant,
        "The determinant: large over compact bodies, and zero over long ones.",
        True,
    ),
    "greatest-eigenvalue": Attribute(
        "Greatest eigenvalue", "E", lambda t: eigenvalue(t, 0), "It peaks over dense bodies."
    ),
    "middle-eigenvalue": Attribute(
        "Middle eigenvalue", "E", lambda t: eigenvalue(t, 1), "It is zero over long bodies.", True
    ),
    "least-eigenvalue": Attribute(
        "Least eigenvalue", "E", lambda t: eigenvalue(t, 2), "It dips over light bodies."
    ),
    "dimensionality": Attribute(
        "Dimensionality",
        "",
        lambda t: _skewness(t) ** 2,
        "It is 0 for an endless body and 1 for a point.",
        limits=(0, 1),
    ),
    "strike": Attribute(
        "Strike",
        "°",
        strike,
        "Clockwise from north. It means something where the dimensionality is low.",
        limits=(0, 180),
    ),
}


def turned(tensor: Grid, degrees: float) -> Grid:
    """The nine components along axes that are turned anticlockwise about the vertical."""
    cos, sin, t = np.cos(np.radians(degrees)), np.sin(np.radians(degrees)), tensor.fields
    fields = dict(t)
    for x, y in (("gx", "gy"), ("txz", "tyz")):
        fields[x], fields[y] = cos * t[x] + sin * t[y], cos * t[y] - sin * t[x]
    shift = sin * sin * (t["tyy"] - t["txx"]) + 2 * sin * cos * t["txy"]
    fields["txy"] = sin * cos * (t["tyy"] - t["txx"]) + (cos * cos - sin * sin) * t["txy"]
    return tensor.with_fields(fields | {"txx": t["txx"] + shift, "tyy": t["tyy"] - shift})


def hill_shade(values: Array, spacing: tuple[float, float]) -> Array:
    """Brightness from 0 to 1 under a light in the north-west, scaled to the map's own relief."""
    north, east = np.gradient(values, spacing[1], spacing[0])
    slope = east - north
    known = np.abs(slope[~np.isnan(slope)])
    return 0.5 + np.arctan(slope / ((known.size and np.quantile(known, 0.9)) or 1)) / np.pi
