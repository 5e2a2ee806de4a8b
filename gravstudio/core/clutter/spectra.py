"""Power spectra of the field over random ground: equations 7 and 8 of Ridley (2019)."""

from collections.abc import Callable
from functools import lru_cache

import numpy as np
from numpy.typing import ArrayLike
from scipy import special

from gravstudio.core.clutter.model import ClutterModel, Sensor
from gravstudio.core.fields import Array
from gravstudio.core.units import G

# The tanh-sinh rule on (0, 1), which does not mind the covariance's cusp at zero lag.
_RULE_STEP = 0.09
_RULE_POINTS = _RULE_STEP * np.arange(-32, 33)
_RULE_NODES = special.expit(np.pi * np.sinh(_RULE_POINTS))
_RULE_WEIGHTS = _RULE_STEP * np.pi * np.cosh(_RULE_POINTS) * _RULE_NODES * _RULE_NODES[::-1]

# The integral over the lag in depth stops where its integrand has fallen by e to this power.
_LAG_FOLDINGS = 30
# The Matérn function is tabulated at these ln x: coarsely where it is all but constant, and then
# finely until x is past `_LAG_FOLDINGS`. A smaller x than the least is taken as the least.
_MATERN_LOG_X = np.concatenate([np.arange(-70, -12, 0.5), np.arange(-12, 3.6, 0.05)])
_LEAST_MATERN_X = 1e-30

# A cover, in m, that damps no wave, and yet keeps the sensor off the random ground.
_VANISHING_COVER = 1e-30
# The variance is infinite if the spectrum's power of k at long waves is no higher than this.
_DIVERGENT_POWER = -2


def power_spectrum(model: ClutterModel, sensor: Sensor, wavenumber: ArrayLike) -> Array:
    """Compute the two-dimensional spectral density of what a sensor reads over random ground.

    For gz over a half-space it is 2πG² e^(-2kz) ∫ S(k, kz) / (k² + kz²) dkz, where S is the
    density's spectrum and z is the distance down to the random ground. For tzz it is k² times that.

    Parameters
    ----------
    model
        The ground.
    sensor
        The field, the height and any baseline. Its noise is not included.
    wavenumber
        Radial wavenumbers k above 0, in rad/m, in any shape.

    Returns
    -------
    Array
        In the shape of `wavenumber`, and in SI: the field's unit squared, times m². Its integral
        over k dk / 2π is the variance.

    Raises
    ------
    SettingError
        If the sensor touches the random ground.

    References
    ----------
    Ridley (2019), Mathematical Geosciences, equations 7, 8 and 17 to 20.

    Examples
    --------
    In E² m², for a gradiometer 1 m up:

    >>> model = ClutterModel(amplitude=100, exponent=3.5)
    >>> round(float(power_spectrum(model, Sensor(height=1), 0.5)) / 1e-18, 3)
    7.273
    """
    k = np.asarray(wavenumber, dtype=float)
    at_surface = _gz_at_surface(model, k.ravel()).reshape(k.shape)
    damping = np.exp(-2 * model.distance(sensor.mean_height) * k)
    return at_surface * damping * response(sensor, k) ** 2


def undamped_spectrum(model: ClutterModel, sensor: Sensor, k: Array) -> Array:
    """Compute the spectrum as it is at the top of the random ground.

    Without the steep factor e^(-2kz), it is smooth enough to be read from a coarse table.

    Parameters
    ----------
    model
        The ground. Its cover is ignored.
    sensor
        The field and any baseline, at one level. Its height is ignored.
    k
        Wavenumbers above 0, in rad/m.

    Returns
    -------
    Array
        As from `power_spectrum`.
    """
    return power_spectrum(model.replace(cover=_VANISHING_COVER), sensor.replace(height=0), k)


def response(sensor: Sensor, k: Array) -> Array:
    """Compute what a sensor reads for a wave of gz of size 1 at its own height.

    Parameters
    ----------
    sensor
        The field and any baseline b.
    k
        Wavenumbers, in rad/m.

    Returns
    -------
    Array
        1 for gz. For tzz it is in 1/m: k, or (1 - e^(-kb)) / b with a baseline.
    """
    if sensor.field == "gz":
        return np.ones_like(k)
    if sensor.baseline is None:
        return k
    return -np.expm1(-k * sensor.baseline) / sensor.baseline


def long_wave_power(model: ClutterModel, field: str) -> float:
    """Find the power of k that the spectrum follows as k goes to 0.

    Parameters
    ----------
    model
        The ground.
    field
        "gz" or "tzz".

    Returns
    -------
    float
        The power. The variance is finite if it is above -2, and the structure function if it is
        above -4.
    """
    is_layer = model.thickness is not None
    if model.model == "delta" or model.k0 > 0:
        power = 0.0 if is_layer else -1.0
    elif is_layer:
        power = 1 - model.exponent
    else:
        power = -1 - model.exponent
    return power if field == "gz" else power + 2


def has_infinite_variance(model: ClutterModel, field: str) -> bool:
    """Tell whether ever longer waves keep adding to a field's variance.

    Parameters
    ----------
    model, field
        As in `long_wave_power`.

    Returns
    -------
    bool
        Whether ∫ S(k) k dk diverges at k = 0.
    """
    return long_wave_power(model, field) <= _DIVERGENT_POWER


def _gz_at_surface(model: ClutterModel, k: Array) -> Array:
    """Return the spectrum of gz at the top of the random ground, for a row of wavenumbers."""
    if model.model == "delta":
        layer_share = 1.0 if model.thickness is None else -np.expm1(-2 * k * model.thickness)
        return 2 * (np.pi * G * model.amplitude) ** 2 * layer_share / k
    if model.thickness is None and model.outer_scale is None:
        # Equation 19.
        nu = model.exponent
        return 2 * np.pi * G**2 * model.amplitude * special.beta(0.5, (nu + 1) / 2) / k ** (nu + 1)
    return _gz_by_quadrature(model, k)


def _gz_by_quadrature(model: ClutterModel, k: Array) -> Array:
    """Return the same for a power law that has an outer scale or is a layer.

    Equation 7's integral over kz oscillates and cancels for a layer. Over the lag in depth it
    does neither: one horizontal wave of density has a Matérn covariance from level to level,
    which decays at the rate √(k² + k0²).
    """
    nu = model.exponent
    k = k[:, None]
    decay = np.hypot(k, model.k0)
    longest_lag = _LAG_FOLDINGS / (k + decay)
    if model.thickness is not None:
        longest_lag = np.minimum(model.thickness, longest_lag)
    lag = longest_lag * _RULE_NODES

    log_x = np.log(np.maximum(decay * lag, _LEAST_MATERN_X))
    integrand = np.exp(_log_matern(nu)(log_x) - (k + decay) * lag)
    if model.thickness is not None:
        # Both of two levels that are this far apart must lie within the layer.
        integrand *= -np.expm1(-2 * k * (model.thickness - lag))
    integral = (integrand * _RULE_WEIGHTS).sum(axis=1, keepdims=True) * longest_lag

    scale = (2 * np.pi * G) ** 2 * model.amplitude / np.sqrt(np.pi) / special.gamma(nu / 2)
    return scale * (integral / k * decay ** (1 - nu)).ravel()


@lru_cache(maxsize=8)
def _log_matern(nu: float) -> Callable[[Array], Array]:
    """Return ln((x/2)^μ K_μ(x) e^x) as a function of ln x, with μ = (ν - 1)/2."""
    from scipy.interpolate import CubicSpline

    order = (nu - 1) / 2
    x = np.exp(_MATERN_LOG_X)
    return CubicSpline(_MATERN_LOG_X, order * np.log(x / 2) + np.log(special.kve(order, x)))
