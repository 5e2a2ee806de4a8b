"""Tunnels as they are reported: with radii and uncertainties."""

from collections.abc import Iterable
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from gravstudio.core.fields import Array
from gravstudio.core.tunnel.background import Background
from gravstudio.core.tunnel.line import Line
from gravstudio.core.tunnel.search import TINY


@dataclass(frozen=True)
class Candidate:
    """A possible tunnel.

    Attributes
    ----------
    position
        Along the line, in m.
    depth
        Of its axis below the ground, in m.
    radius
        In m, if it is round and has the settings' contrast.
    p_false_alarm
        The chance that the whole search finds one as convincing in a line with no tunnel.
    position_error, depth_error, radius_error
        One standard deviation, in m. That of a depth which was given is 0.
    contrast
        The settings' contrast in kg/m³, or its opposite if the anomaly has the other sign.
    """

    position: float
    depth: float
    radius: float
    p_false_alarm: float
    position_error: float
    depth_error: float
    radius_error: float
    contrast: float


class Fit(NamedTuple):
    """A tunnel as it is fitted.

    Attributes
    ----------
    place
        Its position and depth, in m.
    size
        Its squared radius in m², which the readings are linear in. It is negative if the contrast
        is opposite to the settings'.
    p_false_alarm
        As in `Candidate`.
    """

    place: Array
    size: float
    p_false_alarm: float


class _Errors(NamedTuple):
    """Standard deviations of a fit's size, in m², and of its place, in m."""

    size: float
    position: float
    depth: float = 0.0


def described(line: Line, fits: Iterable[Fit], background: Background) -> list[Candidate]:
    """Give fitted tunnels their radii and uncertainties.

    Parameters
    ----------
    line
        What they were fitted to.
    fits
        The tunnels.
    background
        The clutter and noise that make them uncertain.

    Returns
    -------
    list of Candidate
        The least likely to be a false alarm first; of equals, that with the surest radius.
    """
    candidates = [_candidate(line, fit, background) for fit in fits]
    return sorted(
        candidates, key=lambda each: (each.p_false_alarm, -each.radius / each.radius_error)
    )


def _candidate(line: Line, fit: Fit, background: Background) -> Candidate:
    """Describe one fitted tunnel."""
    position, depth = fit.place
    radius = abs(fit.size) ** 0.5
    errors = _errors(line, fit, background)
    contrast = line.settings.contrast
    return Candidate(
        position=float(position),
        depth=float(depth),
        radius=float(radius),
        p_false_alarm=fit.p_false_alarm,
        position_error=errors.position,
        depth_error=errors.depth,
        radius_error=errors.size / (2 * radius + TINY),
        contrast=contrast if fit.size > 0 else -contrast,
    )


def _errors(line: Line, fit: Fit, background: Background) -> _Errors:
    """Carry the background through the fit, linearised, as if this were the only tunnel."""
    (slopes,) = line.signals_and_slopes(fit.place[None])
    jacobian = slopes @ background.whitener
    jacobian[1:] *= fit.size  # the slopes with place are those of a unit tunnel
    # The rows have unlike units, so they are brought to one length before inverting.
    norms = np.linalg.norm(jacobian, axis=1) + TINY
    balanced = jacobian / norms[:, None]
    covariance = np.linalg.pinv(balanced @ balanced.T)
    deviations = np.sqrt(np.diag(covariance)) / norms
    return _Errors(*deviations.tolist())
