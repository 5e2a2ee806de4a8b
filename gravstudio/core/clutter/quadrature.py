"""Integrals of a radial spectrum, as sums over wavenumbers that are even in ln k.

A covariance is the Hankel transform ∫ S(k) J0(kr) k dk / 2π, and k dk is k² d(ln k).
"""

import numpy as np
from scipy import special

from gravstudio.core.fields import Array

LOG_STEP = 0.05
"""The step between wavenumbers, in ln k."""

HIGHEST_K_TIMES_DISTANCE = 20
"""Where integrals stop. A sensor's distance damps the power there by e^(-40)."""

# J0(x) is faded out by an error function of this middle and width, and is nothing past the end.
_FADE_MIDDLE = 42
_FADE_WIDTH = 9
_FADE_END = 90


def wavenumber_nodes(lowest: float, highest: float) -> Array:
    """Choose the wavenumbers of a sum. Every range takes them from the same ladder.

    Parameters
    ----------
    lowest, highest
        The range to be covered, in rad/m.

    Returns
    -------
    Array
        Ascending wavenumbers, in rad/m, `LOG_STEP` apart in ln k.
    """
    first_rung = np.floor(np.log(lowest) / LOG_STEP)
    last_rung = np.log(highest) / LOG_STEP
    return np.exp(LOG_STEP * np.arange(first_rung, last_rung + 1))


def weighted(integrand: Array, k: Array) -> Array:
    """Turn values at `wavenumber_nodes` into the terms of their integral over k dk / 2π.

    Parameters
    ----------
    integrand
        Such as a spectral density. Its last axis runs over the wavenumbers.
    k
        The wavenumbers, in rad/m.

    Returns
    -------
    Array
        The terms. For a spectral density, each is the variance of one ring of waves.
    """
    return integrand * k**2 * LOG_STEP / (2 * np.pi)


def with_lower_terms(first_term: float, power: float, step: float = LOG_STEP) -> float:
    """Add to a sum's first term all those below it, which form a geometric series.

    Parameters
    ----------
    first_term
        The term at the lowest node.
    power
        The power of the variable that the terms follow down there. It must be above 0.
    step
        Between nodes, in the variable's logarithm.

    Returns
    -------
    float
        The sum of the series, the first term included.
    """
    return first_term / -np.expm1(-power * step)


def faded_bessel(x: Array) -> Array:
    """Compute J0, faded out after a few waves. Against a smooth spectrum the rest cancels to 1e-9.

    Parameters
    ----------
    x
        Wavenumbers times lags, from 0 upwards.

    Returns
    -------
    Array
        J0(x) for small x, and 0 where it swings too fast for the nodes to follow.
    """
    values = np.zeros(x.shape)
    near = x < _FADE_END
    fade = special.erfc((x[near] - _FADE_MIDDLE) / _FADE_WIDTH) / 2
    values[near] = special.j0(x[near]) * fade
    return values
