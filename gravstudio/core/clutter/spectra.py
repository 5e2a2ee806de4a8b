"""Power spectra of the field over random ground: equations 7 and 8 of Ridley (2019)."""

from functools import lru_cache
from typing import Any

import numpy as np
from numpy.typing import ArrayLike
from scipy import special

from gravstudio.core.clutter.model import ClutterModel, Sensor
from gravstudio.core.fields import Array
from gravstudio.core.units import G

# The tanh-sinh rule on (0, 1), which does not mind the covariance's cusp at zero lag.
_STEP = 0.09
_T = _STEP * np.arange(-32, 33)
_NODES = special.expit(np.pi * np.sinh(_T))
_WEIGHTS = _STEP * np.pi * np.cosh(_T) * _NODES * _NODES[::-1]


def power_spectrum(model: ClutterModel, sensor: Sensor, wavenumber: ArrayLike) -> Array:
    """Return the two-dimensional spectral density, without sensor noise, at wavenumbers above 0.

    It is in SI: the field's unit squared, times m². Its integral over k dk / 2π is the variance.
    """
    k = np.asarray(wavenumber, dtype=float)
    at_surface = _gz_at_surface(model, k.ravel()).reshape(k.shape)
    return (
        at_surface * np.exp(-2 * model.distance(sensor.mean_height) * k) * response(sensor, k) ** 2
    )


def response(sensor: Sensor, k: Array) -> Array:
    """What the sensor reads for a wave of gz of size 1."""
    if sensor.field == "gz":
        return np.ones_like(k)
    return k if sensor.baseline is None else -np.expm1(-k * sensor.baseline) / sensor.baseline


def long_wave_power(model: ClutterModel, field: str) -> float:
    """The power of k that the spectrum follows as k goes to 0."""
    power = 0.0 if model.thickness else -1.0
    if model.model != "delta" and not model.k0:
        power = 1 - model.exponent if model.thickness else -1 - model.exponent
    return power + 2 * (field != "gz")


def _gz_at_surface(model: ClutterModel, k: Array) -> Array:
    thickness, nu = model.thickness, model.exponent
    if model.model == "delta":
        layer = -np.expm1(-2 * k * thickness) if thickness else 1.0
        return 2 * (np.pi * G * model.amplitude) ** 2 * layer / k
    if not thickness and not model.k0:
        return 2 * np.pi * G**2 * model.amplitude * special.beta(0.5, (nu + 1) / 2) / k ** (nu + 1)
    # Equation 7's integral over kz oscillates and cancels for a layer. Over the lag in depth it
    # does neither: one horizontal wave of density has a Matérn covariance from level to level.
    q = np.hypot(k, model.k0)
    reach = np.minimum(thickness or np.inf, 30 / (k + q))[:, None]
    lag, k, q = reach * _NODES, k[:, None], q[:, None]
    integrand = np.exp(_log_matern(nu)(np.log(np.maximum(q * lag, 1e-30))) - (k + q) * lag)
    if thickness:
        integrand *= -np.expm1(-2 * k * (thickness - lag))
    total = (integrand * _WEIGHTS).sum(axis=1, keepdims=True) * reach / k * q ** (1 - nu)
    return (
        (2 * np.pi * G) ** 2
        * model.amplitude
        / np.sqrt(np.pi)
        / special.gamma(nu / 2)
        * total[:, 0]
    )


@lru_cache(maxsize=8)
def _log_matern(nu: float) -> Any:
    """ln((x/2)^μ K_μ(x) e^x) as a function of ln x, with μ = (ν - 1)/2."""
    from scipy.interpolate import CubicSpline

    log_x = np.concatenate([np.arange(-70, -12, 0.5), np.arange(-12, 3.6, 0.05)])
    mu, x = (nu - 1) / 2, np.exp(log_x)
    return CubicSpline(log_x, mu * np.log(x / 2) + np.log(special.kve(mu, x)))
