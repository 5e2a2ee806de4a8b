"""Point masses: from g and the tensor at one node, and as a fit to gz."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np

from gravstudio.core.fields import Array
from gravstudio.core.units import G

_ROWS = (("txx", "txy", "txz"), ("txy", "tyy", "tyz"), ("txz", "tyz", "tzz"))


def tensor_of(fields: Mapping[str, Any]) -> Array:
    """The components as matrices along the last two axes."""
    return np.stack([np.stack([fields[name] for name in row], axis=-1) for row in _ROWS], axis=-2)


def point_mass(fields: Mapping[str, Any]) -> Array:
    """The signed mass of the point source that would give these fields; gz's sign decides its own.

    This is equation 12 of the object-detection paper, with the G and the square that it lacks.
    """
    sign = np.sign(fields["gz"])
    split = np.hypot(fields["txx"] - fields["tyy"], 2 * fields["txy"])
    curvature = fields["txx"] + fields["tyy"] - sign * split
    pull = np.sqrt(fields["gx"] ** 2 + fields["gy"] ** 2 + fields["gz"] ** 2)
    return sign * 4 * pull**3 / (G * np.where(curvature != 0, curvature, np.nan) ** 2)


def point_offset(fields: Mapping[str, Any]) -> Array:
    """From one sensor to that source, east, north and down: 2 T⁻¹ g."""
    return (
        2
        * np.linalg.lstsq(
            tensor_of(fields), np.array([fields[name] for name in ("gx", "gy", "gz")])
        )[0]
    )


def multipoles(place: Array, easting: Array, northing: Array, shaped: bool) -> Array:
    """Columns of gz for 1 kg at `place` (east, north, below the sensors), then if `shaped` for
    each of the five quadrupole moments zz, xx - yy, xy, xz and yz."""
    x, y, z = place[0] - easting, place[1] - northing, place[2]
    inverse = 1 / (x * x + y * y + z * z)
    cube = G * inverse * np.sqrt(inverse)
    if not shaped:
        return (z * cube)[:, None]
    fifth, steep = cube * inverse, 5 * z * inverse
    columns = [
        z * (z * steep - 3),
        (x * x - y * y) * steep,
        x * y * steep,
        x * (z * steep - 1),
        y * (z * steep - 1),
    ]
    return np.column_stack([z * cube, *(fifth * each for each in columns)])


@dataclass(frozen=True)
class SourceFit:
    """Sources and a background, fitted to gz by variable projection."""

    places: Array
    shaped: tuple[bool, ...]
    moments: list[Array]
    """For each source its mass, then any quadrupole moments."""
    background: Array
    misfit: float
    """The sum of squared residuals."""
    unit_errors: Array
    """Rows of the deviations of easting, northing, depth and mass, for white noise of 1."""

    def field(self, easting: Array, northing: Array, only: int | None = None) -> Array:
        chosen = range(len(self.places)) if only is None else [only]
        parts = (
            multipoles(self.places[i], easting, northing, self.shaped[i]) @ self.moments[i]
            for i in chosen
        )
        return sum(parts, np.zeros(easting.shape))

    def extent(self, index: int) -> float:
        """How far a source is from a point: the root of its quadrupole per mass, over its
        distance."""
        if not self.shaped[index]:
            return 0.0
        mass, zz, split, xy, xz, yz = self.moments[index]
        moment = np.array(
            [
                [2 * split - 2 * zz / 3, xy, xz],
                [xy, -2 * split - 2 * zz / 3, yz],
                [xz, yz, 4 * zz / 3],
            ]
        )
        return float(
            np.sqrt(np.abs(np.linalg.eigvalsh(moment)).max() / abs(mass)) / self.places[index, 2]
        )


def fit_sources(
    easting: Array,
    northing: Array,
    gz: Array,
    trend: Array,
    places: Array,
    shaped: tuple[bool, ...],
    limits: Array,
) -> SourceFit:
    """Move sources within `limits`, rows of least and greatest; `trend` holds the background's
    columns.
    """
    from scipy.optimize import least_squares

    size, (low, high) = np.abs(gz).max() or 1.0, limits
    ends = np.cumsum([6 if each else 1 for each in shaped], dtype=int)
    state: dict[str, Any] = {}

    def residual(shares: Array) -> Array:
        moved = low + (high - low) * shares.reshape(-1, 3)
        design = np.hstack(
            [
                *(
                    multipoles(each, easting, northing, flag)
                    for each, flag in zip(moved, shaped, strict=True)
                ),
                trend,
            ]
        )
        norms = np.linalg.norm(design, axis=0)
        design /= norms
        inverse = np.linalg.pinv(design.T @ design, rcond=1e-13, hermitian=True)
        weights = inverse @ (design.T @ gz)
        *moments, background = np.split(weights / norms, ends)
        state.update(
            places=moved,
            design=design,
            norms=norms,
            inverse=inverse,
            moments=moments,
            background=background,
        )
        return (design @ weights - gz) / size

    def slopes() -> Array:
        columns = []
        for place, flag, moments in zip(state["places"], shaped, state["moments"], strict=True):
            here, step = multipoles(place, easting, northing, flag) @ moments, 1e-6 * place[2]
            columns += [
                (multipoles(place + move, easting, northing, flag) @ moments - here) / step
                for move in step * np.eye(3)
            ]
        return np.array(columns).reshape(-1, len(gz)).T

    def jacobian(shares: Array) -> Array:
        moves, design = slopes() * np.tile(high - low, len(shaped)) / size, state["design"]
        return moves - design @ (state["inverse"] @ (design.T @ moves))

    shares = np.clip(((places - low) / (high - low)).ravel(), 1e-9, 1 - 1e-9)
    if len(places):
        shares = least_squares(
            residual, shares, jacobian, (0, 1), x_scale="jac", ftol=1e-6, gtol=None, max_nfev=30
        ).x
    misfit = float(((size * residual(shares)) ** 2).sum())
    moves = slopes()
    norms = np.concatenate([np.linalg.norm(moves, axis=0) + 1e-300, state["norms"]])
    whole = np.hstack([moves / norms[: shares.size], state["design"]])
    errors = (
        np.sqrt(np.abs(np.diag(np.linalg.pinv(whole.T @ whole, rcond=1e-14, hermitian=True))))
        / norms
    )
    masses = errors[shares.size + np.r_[0, ends][:-1]]
    unit_errors = np.column_stack([errors[: shares.size].reshape(-1, 3), masses])
    return SourceFit(
        state["places"], shaped, state["moments"], state["background"], misfit, unit_errors
    )
