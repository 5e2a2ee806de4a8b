"""Autocorrelations and structure functions of random ground and of its field.

All are one quadrature of the spectrum. Unlike the paper's closed forms it has no singularity
at whole exponents, and it serves layers, outer scales and baselines too.
"""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike
from scipy import special

from gravstudio.core.clutter.model import ClutterModel, Sensor
from gravstudio.core.clutter.quadrature import (
    HIGHEST_K_TIMES_DISTANCE,
    faded_bessel,
    wavenumber_nodes,
    weighted,
    with_lower_terms,
)
from gravstudio.core.clutter.spectra import long_wave_power, power_spectrum
from gravstudio.core.errors import SettingError
from gravstudio.core.fields import Array

# Sums begin so far below every scale of the problem that the integrand is a pure power of k.
_LOWEST_K_TIMES_SCALE = 1e-8
# Below this x, 1 - J0(x) would cancel, and its series is used.
_SERIES_BELOW = 0.03

# More lags than this are interpolated, from a table of this step and margin in ln r.
_MOST_LAGS = 600
_TABLE_STEP = 0.02
_TABLE_MARGIN = 0.1

# A statistic that diverges from a lower exponent than this does so for all that a model allows.
_BELOW_EVERY_EXPONENT = 1.05
# The density's structure function is finite above the first of these exponents and, without an
# outer scale, below the second (Ridley's equation 16).
_ROUGHEST_DENSITY = 3
_SMOOTHEST_DENSITY = 5

# The sum over the Gaussians that make up a Matérn covariance runs over ln t, in this step and up
# to this end. It begins at the least t, or where the shortest lag's Gaussian has fallen by e to
# this power, whichever is lower.
_MIXTURE_STEP = 0.25
_MIXTURE_END = 4
_MIXTURE_LEAST = 1e-9
_MIXTURE_FOLDINGS = 40


class Divergent(SettingError):
    """A statistic that is infinite for the model in hand."""


class _Statistic(NamedTuple):
    """An integral of the spectrum against a function of k r."""

    name: str
    """What is said to be infinite when it diverges."""
    kernel: Callable[[Array], Array]
    kernel_power: int
    """The power of k r that the kernel follows near 0."""


def _difference_kernel(x: Array) -> Array:
    """Return 2 (1 - J0(x))."""
    quarter_square = np.minimum(x, 1) ** 2 / 4
    series = quarter_square * (1 - quarter_square / 4 * (1 - quarter_square / 9))
    return 2 * np.where(x < _SERIES_BELOW, series, 1 - faded_bessel(x))


_COVARIANCE = _Statistic("variance", faded_bessel, kernel_power=0)
_STRUCTURE = _Statistic("structure function", _difference_kernel, kernel_power=2)


def autocorrelation(model: ClutterModel, sensor: Sensor, lag: ArrayLike) -> Array:
    """Compute the covariance of two readings over random ground.

    It is ρ(r) = ∫ S(k) J0(kr) k dk / 2π, where S is the `power_spectrum`.

    Parameters
    ----------
    model
        The ground.
    sensor
        The field, the heights and any baseline. Its noise is not included.
    lag
        Horizontal distances r between the readings, in m, in any shape.

    Returns
    -------
    Array
        In the shape of `lag`: (m/s²)² for gz, and (1/s²)² for tzz. At lag 0 it is the variance.

    Raises
    ------
    SettingError
        If the variance is infinite, as it is over a power law without an outer scale: always for
        gz, and from ν = 3 for tzz, or from exponents 2 higher over a layer. Also if the sensor
        touches the random ground.

    References
    ----------
    Ridley (2019), Mathematical Geosciences, equations 6, 10, 11 and 23.

    Examples
    --------
    The standard deviation of gz, in µGal, 1 m above delta-correlated soil:

    >>> soil = ClutterModel(model="delta", amplitude=300)
    >>> variance = autocorrelation(soil, Sensor(field="gz", height=1), 0)
    >>> round(float(variance) ** 0.5 / 1e-8, 2)
    2.51
    """
    return _integrate(_COVARIANCE, model, sensor, lag)


def structure_function(model: ClutterModel, sensor: Sensor, lag: ArrayLike) -> Array:
    """Compute the mean square difference of two readings over random ground.

    It is D(r) = ∫ S(k) (1 - J0(kr)) k dk / π, where S is the `power_spectrum`. That is
    2 (ρ(0) - ρ(r)) where the `autocorrelation` ρ exists, but it exists for more models.

    Parameters
    ----------
    model
        The ground.
    sensor
        The field, the heights and any baseline. Its noise is not included.
    lag
        Horizontal distances r between the readings, in m, in any shape.

    Returns
    -------
    Array
        In the shape of `lag`: (m/s²)² for gz, and (1/s²)² for tzz.

    Raises
    ------
    SettingError
        If it is infinite, as it is over a power law without an outer scale: from ν = 3 for gz and
        ν = 5 for tzz, or from exponents 2 higher over a layer. Also if the sensor touches the
        random ground.

    References
    ----------
    Ridley (2019), Mathematical Geosciences, equations 14, 21 and 22.

    Examples
    --------
    Typical differences of tzz, in E, over 1, 10 and 100 m:

    >>> model = ClutterModel(amplitude=100, exponent=3.5)
    >>> squares = structure_function(model, Sensor(height=1), [1, 10, 100])
    >>> (squares**0.5 / 1e-9).round(2).tolist()
    [0.29, 1.61, 4.02]
    """
    return _integrate(_STRUCTURE, model, sensor, lag)


def _integrate(statistic: _Statistic, model: ClutterModel, sensor: Sensor, lag: ArrayLike) -> Array:
    """Sum a statistic's kernel over the rings of the spectrum, at each lag."""
    lag = np.abs(np.asarray(lag, dtype=float))
    # At long waves, the terms of the sum follow this power of k. The 2 is from k² d(ln k).
    power = long_wave_power(model, sensor.field) + 2 + statistic.kernel_power
    if power <= 0:
        raise _divergence(statistic, sensor.field, from_exponent=model.exponent + power)

    k = _wavenumbers_for(model, sensor, longest_lag=lag.max(initial=0))
    variances = weighted(power_spectrum(model, sensor, k), k)
    variances[0] = with_lower_terms(variances[0], power)

    def at(lags: Array) -> Array:
        return np.einsum("ij,j", statistic.kernel(lags[:, None] * k), variances)

    if lag.size > _MOST_LAGS and lag.any():
        return _interpolated(at, lag)
    return at(lag.ravel()).reshape(lag.shape)


def _divergence(statistic: _Statistic, field: str, from_exponent: float) -> Divergent:
    """Explain that long waves make a statistic infinite."""
    if from_exponent > _BELOW_EVERY_EXPONENT:
        where = f"for ν ≥ {from_exponent:g}"
    else:
        where = "for every power law"
    return Divergent(
        f"The {statistic.name} of {field} is infinite {where}: ever longer waves keep adding "
        "to it. Give the ground an outer scale.",
        settings=["outer_scale"],
    )


def _wavenumbers_for(model: ClutterModel, sensor: Sensor, longest_lag: float) -> Array:
    """Return wavenumbers that span every scale of the ground, the sensor and the lags."""
    distance = model.distance(sensor.mean_height)
    scales = [longest_lag, distance, model.thickness, model.outer_scale, sensor.baseline]
    longest = max(scale for scale in scales if scale is not None)
    return wavenumber_nodes(_LOWEST_K_TIMES_SCALE / longest, HIGHEST_K_TIMES_DISTANCE / distance)


def _interpolated(function: Callable[[Array], Array], lag: Array) -> Array:
    """Evaluate a smooth function at many lags, through a spline in ln r."""
    from scipy.interpolate import CubicSpline

    shortest = lag[lag > 0].min()
    first = np.log(shortest) - _TABLE_MARGIN
    last = np.log(lag.max()) + _TABLE_MARGIN
    table = np.exp(np.arange(first, last, _TABLE_STEP))
    spline = CubicSpline(np.log(table), function(table))
    values = spline(np.log(np.maximum(lag, shortest)))
    return np.where(lag > 0, values, function(np.zeros(1)))


def density_structure_function(model: ClutterModel, lag: ArrayLike) -> Array:
    """Compute the mean square difference of density between two points in random ground.

    Without an outer scale it is A r^(ν-3) / (2π cos(πν/2) Γ(ν-1)). That has the factor 1/(2π)³
    which Ridley's equations 15 and 16 lack, and so agrees with the statistics of gravity.

    Parameters
    ----------
    model
        The ground: a power law with ν above 3.
    lag
        Distances r between the points, in m, in any shape.

    Returns
    -------
    Array
        In the shape of `lag`, in (kg/m³)².

    Raises
    ------
    SettingError
        If it is infinite: for delta-correlated ground, for ν ≤ 3, and for ν ≥ 5 without an outer
        scale.

    References
    ----------
    Ridley (2019), Mathematical Geosciences, equations 5, 15 and 16.

    Examples
    --------
    The typical difference, in kg/m³, over 10 cm:

    >>> model = ClutterModel(amplitude=100, exponent=3.5)
    >>> round(float(density_structure_function(model, 0.1)) ** 0.5, 2)
    2.31
    """
    lag = np.abs(np.asarray(lag, dtype=float))
    _require_finite_density_differences(model)
    if model.outer_scale is not None:
        return _matern_structure_function(model, lag)
    nu = model.exponent
    divisor = 2 * np.pi * np.cos(np.pi * nu / 2) * special.gamma(nu - 1)
    return model.amplitude * lag ** (nu - 3) / divisor


def _require_finite_density_differences(model: ClutterModel) -> None:
    """Raise `Divergent` if the shortest or the longest waves of density add up without end."""
    too_rough = "varies infinitely from point to point. Gravity smooths that out."
    if model.model == "delta":
        raise Divergent(f"Delta-correlated density {too_rough}", settings=["model"])
    if model.exponent <= _ROUGHEST_DENSITY:
        raise Divergent(f"For ν ≤ {_ROUGHEST_DENSITY}, density {too_rough}", settings=["exponent"])
    if model.exponent >= _SMOOTHEST_DENSITY and model.outer_scale is None:
        raise Divergent(
            f"For ν ≥ {_SMOOTHEST_DENSITY}, ever longer waves keep adding to it. "
            "Give the ground an outer scale.",
            settings=["outer_scale"],
        )


def _matern_structure_function(model: ClutterModel, lag: Array) -> Array:
    """Return the density's structure function for a power law with an outer scale.

    A Matérn covariance is a mixture of the Gaussians exp(-(k0 r/2)² / t), with the weights
    t^μ e^(-t) d(ln t) and μ = (ν - 3)/2. Their differences do not cancel, as the closed form does.
    """
    nu = model.exponent
    order = (nu - 3) / 2
    scaled_lag_squared = (model.k0 * lag[..., None]) ** 2 / 4
    least_squared = scaled_lag_squared[scaled_lag_squared > 0].min(initial=1)
    least_t = min(least_squared / _MIXTURE_FOLDINGS, _MIXTURE_LEAST)
    t = np.exp(np.arange(np.log(least_t), _MIXTURE_END, _MIXTURE_STEP))
    weights = _MIXTURE_STEP * t**order * np.exp(-t)
    weights[0] = with_lower_terms(weights[0], order, _MIXTURE_STEP)

    differences = -np.expm1(-scaled_lag_squared / t)
    scale = model.amplitude / (4 * np.pi**1.5 * special.gamma(nu / 2) * model.k0 ** (nu - 3))
    return scale * (differences * weights).sum(axis=-1)
