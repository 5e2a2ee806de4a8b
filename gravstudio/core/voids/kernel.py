"""The compiled heart of the void model: its density, and Metropolis steps on it.

The sampler's ten coordinates have no bounds and follow what the data determine: x, y, ln depth,
ln mass, logit β, ln(1 + γ) times the cosine and the sine of 2φ, the contrast's deviate, and the
logarithms of the white and the soil noise. Lengths are in the survey's size, and readings in
their spread. The offset η is linear, and is integrated out.
"""

import math
from typing import NamedTuple

import numpy as np
from numba import njit

from gravstudio.core.fields import Array
from gravstudio.core.voids.cuboid import cuboid_field

_compiled = njit(nogil=True, cache=True, error_model="numpy")

DIMENSIONS = 10
FREEDOM = 5.0  # of the Student distributions that proposals are drawn from
WHITE_FLOOR = 1e-6  # a variance that keeps the posterior of noise-free data from being a spike
_HALF_LOG_TAU = 0.5 * math.log(2 * math.pi)


class Problem(NamedTuple):
    stations: Array
    """Rows of x, y and height."""
    gradient: bool
    strength: float
    """What the unit prism field is multiplied by, at the prior's mean contrast."""
    rotation: Array
    """Its rows turn readings into components that are independent of each other."""
    soil: Array
    """The soil's variance in each component; the white noise's is 1."""
    data: Array
    ones: Array
    correlated: bool
    priors: Array
    """The mean and deviation of ln d, ln ν, ln γ and ln σ; then the deviations of the relative
    contrast and of the offset."""


class Mixture(NamedTuple):
    log_weights: Array
    """With each component's normalisation."""
    means: Array
    whiteners: Array


@_compiled
def _normal(value: float, mean: float, deviation: float) -> float:
    return -0.5 * ((value - mean) / deviation) ** 2 - math.log(deviation) - _HALF_LOG_TAU


@_compiled
def log_prior(u: Array, problem: Problem) -> float:
    """Equation 3, carried over to the sampler's coordinates."""
    p = problem.priors
    contrast, radius = 1 + p[8] * u[7], math.hypot(u[5], u[6])
    if contrast <= 0 or not 0 < radius < 12 or np.abs(u).max() > 30:
        return -math.inf
    log_d = 0.5 * math.log(u[0] ** 2 + u[1] ** 2 + math.exp(2 * u[2]))
    total = _normal(log_d, p[0], p[1]) + u[2] - 3 * log_d - 2 * _HALF_LOG_TAU
    total += _normal(u[3] - math.log(contrast) - 2 * log_d, p[2], p[3])
    total += u[4] - 2 * math.log1p(math.exp(u[4]))
    gamma = math.expm1(radius)
    total += (
        _normal(math.log(gamma), p[4], p[5]) + radius - math.log(gamma * radius) - 2 * _HALF_LOG_TAU
    )
    total += _normal(u[7], 0, 1)
    if not problem.correlated:
        return total + _normal(u[8], p[6], p[7]) + _normal(u[9], 0, 1)
    log_variance = np.logaddexp(2 * u[8], 2 * u[9])
    return (
        total
        + _normal(log_variance / 2, p[6], p[7])
        + math.log(2)
        + 2 * (u[8] + u[9] - log_variance)
    )


@_compiled
def anomaly(u: Array, problem: Problem, stations: Array, out: Array) -> None:
    contrast, depth = 1 + problem.priors[8] * u[7], math.exp(u[2])
    half_height = depth / (1 + math.exp(-u[4]))
    half_side = math.sqrt(math.exp(u[3]) / contrast / (8 * half_height))
    stretch, angle = math.exp(math.hypot(u[5], u[6])), math.atan2(u[6], u[5]) / 2
    half = (half_side * stretch, half_side / stretch, half_height)
    cuboid_field(stations, (u[0], u[1], depth), half, angle, problem.gradient, out)
    out *= problem.strength * contrast


@njit(nogil=True, cache=True, error_model="numpy", fastmath={"reassoc", "contract"})
def _rotated_residual(field: Array, problem: Problem, out: Array) -> None:
    rotation = problem.rotation
    for j in range(len(out)):
        total = 0.0
        for i in range(len(field)):
            total += rotation[j, i] * field[i]
        out[j] = problem.data[j] - total


@_compiled
def marginal(u: Array, problem: Problem, residual: Array) -> tuple[float, float, float]:
    """The log likelihood of a rotated residual, and the mean and variance of the offset
    given it."""
    white, soil = math.exp(2 * u[8]) + WHITE_FLOOR, math.exp(2 * u[9]) * problem.correlated
    squares = across = log_determinant = 0.0
    precision, product = problem.priors[9] ** -2, 1.0
    for j in range(len(residual)):
        weight = 1 / (white + soil * problem.soil[j])
        squares += weight * residual[j] ** 2
        across += weight * residual[j] * problem.ones[j]
        precision += weight * problem.ones[j] ** 2
        product *= weight
        if j % 8 == 7:
            log_determinant, product = log_determinant - math.log(product), 1.0
    log_determinant += math.log(precision * problem.priors[9] ** 2 / product)
    return (
        -0.5 * (squares - across**2 / precision + log_determinant),
        across / precision,
        1 / precision,
    )


@_compiled
def _likelihood(u: Array, problem: Problem, scratch: Array) -> tuple[float, float, float]:
    anomaly(u, problem, problem.stations, scratch[0])
    _rotated_residual(scratch[0], problem, scratch[1])
    return marginal(u, problem, scratch[1])


@_compiled
def likelihoods(points: Array, problem: Problem, void: bool) -> Array:
    """`marginal` for each row, with its void or with none."""
    out, scratch = np.empty((len(points), 3)), np.empty((2, len(problem.data)))
    for row in range(len(points)):
        out[row] = (
            _likelihood(points[row], problem, scratch)
            if void
            else marginal(points[row], problem, problem.data)
        )
    return out


@_compiled
def log_proposal(u: Array, mixture: Mixture) -> float:
    total = -math.inf
    for k in range(len(mixture.means)):
        squared = 0.0
        for i in range(DIMENSIONS):
            white = 0.0
            for j in range(i + 1):
                white += mixture.whiteners[k, i, j] * (u[j] - mixture.means[k, j])
            squared += white * white
        total = np.logaddexp(
            total,
            mixture.log_weights[k] - (FREEDOM + DIMENSIONS) / 2 * math.log1p(squared / FREEDOM),
        )
    return total


@_compiled
def advance(
    start: Array, moves: Array, thresholds: Array, heat: float, problem: Problem, mixture: Mixture
) -> tuple[Array, Array]:
    """Walk each row of `start` through its own row of moves, on prior times likelihood ** heat.

    Even moves are fresh draws from the mixture, and odd ones are jumps. Returns every state
    passed through, and the log importance weight of each fresh draw.
    """
    states, weights = np.empty(moves.shape), np.full(thresholds.shape, -np.inf)
    scratch, trial = np.empty((2, len(problem.data))), np.empty(DIMENSIONS)
    for walker in range(len(start)):
        here = start[walker].copy()
        density = log_prior(here, problem) + heat * _likelihood(here, problem, scratch)[0]
        for step in range(moves.shape[1]):
            fresh = step % 2 == 0
            for i in range(DIMENSIONS):
                trial[i] = moves[walker, step, i] + (0 if fresh else here[i])
            offered = log_prior(trial, problem)
            if offered > -math.inf:
                offered += heat * _likelihood(trial, problem, scratch)[0]
                gain = offered - density
                if fresh:
                    proposal = log_proposal(trial, mixture)
                    weights[walker, step] = offered - proposal
                    gain += log_proposal(here, mixture) - proposal
                if gain > thresholds[walker, step]:
                    here[:], density = trial, offered
            states[walker, step] = here
    return states, weights[:, ::2]
