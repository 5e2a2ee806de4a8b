"""Autocorrelations and structure functions of random ground and of its field.

All are one quadrature of the spectrum. Unlike the paper's closed forms it has no singularity
at whole exponents, and it serves layers, outer scales and baselines too.
"""

import numpy as np
from numpy.typing import ArrayLike
from scipy import special

from gravstudio.core.clutter.model import ClutterModel, Sensor
from gravstudio.core.clutter.spectra import long_wave_power, power_spectrum
from gravstudio.core.errors import GravstudioError
from gravstudio.core.fields import Array

STEP = 0.05  # between nodes, in ln k
_MOST_LAGS = 600  # more than this are interpolated


class Divergent(GravstudioError):
    """A statistic that is infinite for the model in hand."""


def bessel(x: Array) -> Array:
    """J0, faded out after a few waves. Against a smooth spectrum the rest cancels to 1e-9."""
    out = np.zeros(x.shape)
    near = x < 90
    out[near] = special.j0(x[near]) * special.erfc((x[near] - 42) / 9) / 2
    return out


def _one_less_bessel(x: Array) -> Array:
    y = np.minimum(x, 1) ** 2 / 4
    return np.where(x < 0.03, y * (1 - y / 4 * (1 - y / 9)), 1 - bessel(x))


def nodes(lowest: float, highest: float) -> Array:
    return np.exp(STEP * np.arange(np.floor(np.log(lowest) / STEP), np.log(highest) / STEP + 1))


def _transform(model: ClutterModel, sensor: Sensor, lag: ArrayLike, differences: bool) -> Array:
    lag = np.abs(np.asarray(lag, dtype=float))
    power = long_wave_power(model, sensor.field) + 2 + 2 * differences
    if power <= 0:
        name, limit = "structure function" if differences else "variance", model.exponent + power
        where = f"for ν ≥ {limit:g}" if limit > 1.05 else "for every power law"
        raise Divergent(
            f"The {name} of {sensor.field} is infinite {where}: ever longer waves keep adding "
            "to it. Give the ground an outer scale."
        )
    distance = model.distance(sensor.mean_height)
    longest = max(
        lag.max(initial=0),
        distance,
        model.thickness or 0,
        model.outer_scale or 0,
        sensor.baseline or 0,
    )
    k = nodes(1e-8 / longest, 20 / distance)
    weights = power_spectrum(model, sensor, k) * k**2 * STEP / (2 * np.pi)
    # Below the first node the integrand is a power of k, so the rest is a geometric series.
    weights[0] /= -np.expm1(-power * STEP)

    def at(lags: Array) -> Array:
        x = lags[:, None] * k
        return np.einsum("ij,j", 2 * _one_less_bessel(x) if differences else bessel(x), weights)

    if lag.size <= _MOST_LAGS or not lag.any():
        return at(lag.ravel()).reshape(lag.shape)
    from scipy.interpolate import CubicSpline

    least = lag[lag > 0].min()
    table = np.exp(np.arange(np.log(least) - 0.1, np.log(lag.max()) + 0.1, 0.02))
    values = CubicSpline(np.log(table), at(table))(np.log(np.maximum(lag, least)))
    return np.where(lag > 0, values, at(np.zeros(1)))


def autocorrelation(model: ClutterModel, sensor: Sensor, lag: ArrayLike) -> Array:
    """Return the covariance of readings `lag` metres apart, without sensor noise, in SI."""
    return _transform(model, sensor, lag, differences=False)


def structure_function(model: ClutterModel, sensor: Sensor, lag: ArrayLike) -> Array:
    """Return the mean square difference of readings `lag` metres apart, without sensor noise."""
    return _transform(model, sensor, lag, differences=True)


def density_structure_function(model: ClutterModel, lag: ArrayLike) -> Array:
    """Return the mean square difference of density, in (kg/m³)², between points `lag` m apart.

    It has the factor 1/(2π)³ that Ridley's equations 15 and 16 lack.
    """
    lag, nu = np.abs(np.asarray(lag, dtype=float)), model.exponent
    if model.model == "delta" or nu <= 3:
        ground = "Delta-correlated density" if model.model == "delta" else "For ν ≤ 3, density"
        raise Divergent(
            f"{ground} varies infinitely from point to point. Gravity smooths that out."
        )
    if not model.k0:
        if nu >= 5:
            raise Divergent(
                "For ν ≥ 5, ever longer waves keep adding to it. Give the ground an outer scale."
            )
        return (
            model.amplitude
            * lag ** (nu - 3)
            / (2 * np.pi * np.cos(np.pi * nu / 2) * special.gamma(nu - 1))
        )
    # A Matérn covariance is a mixture of Gaussians, whose differences do not cancel.
    order, squared = (nu - 3) / 2, (model.k0 * lag[..., None]) ** 2 / 4
    t = np.exp(np.arange(np.log(min(squared[squared > 0].min(initial=1) / 40, 1e-9)), 4, 0.25))
    weights = 0.25 * t**order * np.exp(-t)
    weights[0] /= -np.expm1(-0.25 * order)
    scale = model.amplitude / (4 * np.pi**1.5 * special.gamma(nu / 2) * model.k0 ** (nu - 3))
    return scale * (-np.expm1(-squared / t) * weights).sum(axis=-1)
