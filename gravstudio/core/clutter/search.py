"""The search for the parameters of one candidate model, and their intervals."""

import logging
from typing import NamedTuple

import numpy as np

from gravstudio.core.clutter.likelihood import Likelihood, Start, Uncertainty, log_slopes
from gravstudio.core.clutter.model import (
    AMPLITUDE_LIMITS,
    EXPONENT_LIMITS,
    NOISE_LIMITS,
    ClutterModel,
    Ground,
    Sensor,
)
from gravstudio.core.clutter.spectra import power_spectrum
from gravstudio.core.fields import Array
from gravstudio.core.progress import Progress

_log = logging.getLogger(__name__)

# The exponent's search starts among the values that boreholes give, and keeps this far inside its
# limits so that slopes can be taken at either end.
_START_EXPONENT = 3.2
_EXPONENT_MARGIN = 0.01
# A layer's search starts at the survey's size and may go down to its spacing, both over this.
# The spacing counts as no less than so many metres, which keeps the layer within a model's limits.
_SURVEY_TO_THICKNESS = 10
_LEAST_SPACING = 0.02

# Costs above this are compressed to their logarithm. That tames the far slopes, where a misfit
# grows exponentially.
_COST_KNEE = 1000
# The minimiser's step for slopes, and the relative gain at which it stops.
_MINIMISER_OPTIONS = {"eps": 1e-5, "ftol": 1e-7}
# Keeps a spectrum that the sensor's height has damped to nothing from being divided by.
_LEAST_SPECTRAL_DENSITY = 1e-250

# Standard errors either side of a 90 % interval: Student's t, for a grid's 60 simulations.
_NINETY_PERCENT = 1.67
# The logarithm of an interval's end is kept within this, so that the end is finite.
_LARGEST_LOG = 300


class Candidate(NamedTuple):
    """A family of models that can be fitted.

    Attributes
    ----------
    title
        Its name for people.
    ground
        The form of its spectrum.
    free
        The settings of `ClutterModel` that are fitted, besides the amplitude.
    """

    title: str
    ground: Ground
    free: tuple[str, ...]


class _Range(NamedTuple):
    """Where one parameter is searched for. All are logarithms, but for the exponent."""

    start: float
    down: float
    """The lowest value, less the start."""
    up: float
    """The highest value, less the start."""
    prior_width: float
    """Of a Gaussian prior round the start, which matters only where the data say nothing."""


def _ranges(start: Start, spacing: float, size: float) -> dict[str, _Range]:
    """Return the range of every parameter, for data of this spacing and size in m."""
    lowest_exponent, highest_exponent = EXPONENT_LIMITS
    return {
        "amplitude": _Range(np.log(start.spectral_density), down=-25, up=25, prior_width=10),
        "noise": _Range(np.log(start.noise), down=-7, up=7, prior_width=5),
        "exponent": _Range(
            _START_EXPONENT,
            down=lowest_exponent + _EXPONENT_MARGIN - _START_EXPONENT,
            up=highest_exponent - _EXPONENT_MARGIN - _START_EXPONENT,
            prior_width=1.5,
        ),
        "outer_scale": _Range(np.log(size), down=np.log(spacing / size), up=4, prior_width=3),
        "thickness": _Range(
            np.log(size / _SURVEY_TO_THICKNESS),
            down=np.log(max(spacing, _LEAST_SPACING) / size),
            up=5,
            prior_width=3,
        ),
        "cover": _Range(np.log(spacing), down=-3, up=np.log(size / spacing / 2), prior_width=3),
    }


class Search:
    """One candidate's parameters as a vector, and the search for the most probable.

    The vector holds logarithms, but for the exponent. In the amplitude's place it holds the
    spectral density at one wavenumber, which unlike A does not follow ν.

    Parameters
    ----------
    candidate
        The family of models.
    likelihood
        The data.
    sensor
        The field and the height. Its noise is fitted.
    cover
        Whether a cover is fitted too.

    Attributes
    ----------
    names
        Of the parameters, in the vector's order: "amplitude", "noise", and then the others.
    best
        The best vector so far.
    cost
        Minus the logarithm of its likelihood and its prior; infinite until the search is run.
    """

    def __init__(
        self, candidate: Candidate, likelihood: Likelihood, sensor: Sensor, *, cover: bool
    ) -> None:
        self._candidate = candidate
        self._likelihood = likelihood
        self._sensor = sensor
        self.names = ["amplitude", "noise", *candidate.free]
        if cover:
            self.names.append("cover")

        start = likelihood.start()
        every_range = _ranges(start, likelihood.spacing, likelihood.size)
        ranges = [every_range[name] for name in self.names]
        self._wavenumber = start.wavenumber
        self._start = np.array([each.start for each in ranges])
        self._bounds = [(each.start + each.down, each.start + each.up) for each in ranges]
        self._prior = np.array([each.prior_width for each in ranges]) ** -2.0
        self.best = self._start
        self.cost = np.inf

    def build(self, vector: Array) -> tuple[ClutterModel, Sensor]:
        """Make the model and the sensor that a vector stands for.

        Parameters
        ----------
        vector
            A value for each of `names`.

        Returns
        -------
        model : ClutterModel
            The ground.
        sensor : Sensor
            With the vector's noise.
        """
        values = {
            name: value if name == "exponent" else np.exp(value)
            for name, value in zip(self.names, vector, strict=True)
        }
        spectral_density = values.pop("amplitude")
        noise = values.pop("noise")
        sensor = self._sensor.replace(noise=min(noise, max(NOISE_LIMITS)))

        unit_model = ClutterModel(model=self._candidate.ground, amplitude=1, **values)
        unit_density = float(power_spectrum(unit_model, sensor, self._wavenumber))
        ratio = spectral_density / max(unit_density, _LEAST_SPECTRAL_DENSITY)
        # The spectrum is in proportion to d0², or to A.
        amplitude = np.sqrt(ratio) if unit_model.model == "delta" else ratio
        return unit_model.replace(amplitude=np.clip(amplitude, *AMPLITUDE_LIMITS)), sensor

    def run(self, progress: Progress) -> None:
        """Find the most probable vector, and keep it as `best`, with its `cost`.

        Parameters
        ----------
        progress
            Is given the chance to raise `Cancelled` at every trial.
        """
        from scipy.optimize import minimize

        def compressed_cost(vector: Array) -> float:
            progress(0.5)
            from_data = self._likelihood.cost(*self.build(vector))
            from_prior = self._prior @ (vector - self._start) ** 2 / 2
            return _COST_KNEE * np.arcsinh((from_data + from_prior) / _COST_KNEE)

        found = minimize(
            compressed_cost,
            self.best,
            method="L-BFGS-B",
            bounds=self._bounds,
            options=_MINIMISER_OPTIONS,
        )
        self.best = found.x
        self.cost = _COST_KNEE * np.sinh(found.fun / _COST_KNEE)
        _log.debug("%s: cost %.6g after %d trials", self._candidate.title, self.cost, found.nfev)

    def fitted(self) -> tuple[ClutterModel, Sensor]:
        """Make what the best vector stands for.

        Returns
        -------
        model, sensor
            As from `build`.
        """
        return self.build(self.best)

    def information_criterion(self) -> float:
        """Weigh the best vector's cost against its number of parameters.

        Returns
        -------
        float
            The Bayesian information criterion. The candidate with the lowest is the best.
        """
        return 2 * self.cost + len(self.names) * np.log(self._likelihood.count)

    def uncertainty(self, progress: Progress) -> Uncertainty:
        """Judge the best vector.

        Parameters
        ----------
        progress
            Is told the fraction done, and may raise `Cancelled`.

        Returns
        -------
        Uncertainty
            The vector's covariance, and the misfit.
        """
        return self._likelihood.uncertainty(self.build, self.best, self._prior, progress)

    def intervals(self, covariance: Array) -> dict[str, tuple[float, float]]:
        """Turn the best vector's covariance into 90 % intervals of the model's own parameters.

        Parameters
        ----------
        covariance
            Of the vector.

        Returns
        -------
        dict of str to tuple of float
            The low and the high end for each of `names`, in SI.
        """

        def amplitude(vector: Array) -> float:
            model, _ = self.build(vector)
            return model.amplitude

        # Put the amplitude's own logarithm, which depends on all of the vector, in its place.
        place = self.names.index("amplitude")
        centres = self.best.copy()
        centres[place] = np.log(amplitude(self.best))
        jacobian = np.eye(len(self.best))
        jacobian[place] = log_slopes(amplitude, self.best)
        deviations = np.sqrt(np.diag(jacobian @ covariance @ jacobian.T))
        return {
            name: _interval(name, centre, deviation)
            for name, centre, deviation in zip(self.names, centres, deviations, strict=True)
        }


def _interval(name: str, centre: float, deviation: float) -> tuple[float, float]:
    """Return a parameter's 90 % interval in SI, from its value and error as the vector has them."""
    ends = centre + _NINETY_PERCENT * np.array([-deviation, deviation])
    if name == "exponent":
        low, high = np.clip(ends, *EXPONENT_LIMITS)
    else:
        low, high = np.exp(np.clip(ends, -_LARGEST_LOG, _LARGEST_LOG))
    return float(low), float(high)
