"""Rank-normalised split R-hat and bulk effective sample size, of draws indexed [chain, draw].

They follow the definitions that ArviZ uses.
"""

import numpy as np
from scipy import fft
from scipy.special import ndtri

from gravstudio.core.fields import Array


def _split(draws: Array) -> Array:
    half = draws.shape[1] // 2
    return np.vstack([draws[:, :half], draws[:, -half:]])


def _normal_scores(draws: Array) -> Array:
    _, index, counts = np.unique(draws, return_inverse=True, return_counts=True)
    ranks = (np.cumsum(counts) - (counts - 1) / 2)[index].reshape(draws.shape)
    return ndtri((ranks - 3 / 8) / (draws.size + 1 / 4))


def r_hat(draws: Array) -> float:
    """The worse of those for the draws' location and for their spread."""
    halves, found = _split(draws), []
    for each in (halves, np.abs(halves - np.median(halves))):
        scores = _normal_scores(each)
        within, count = scores.var(axis=1, ddof=1).mean(), scores.shape[1]
        found.append(
            np.sqrt((count - 1) / count + scores.mean(axis=1).var(ddof=1) / within)
            if within > 0
            else np.inf
        )
    return float(max(found))


def effective_size(draws: Array) -> float:
    scores = _normal_scores(_split(draws))
    count = scores.shape[1]
    power = np.abs(fft.rfft(scores - scores.mean(axis=1, keepdims=True), 2 * count)) ** 2
    covariance = fft.irfft(power.mean(axis=0))[:count] / count
    total = covariance[0] + scores.mean(axis=1).var(ddof=1)
    if not total > 0:
        return 1.0
    correlation = 1 - (covariance[0] * count / (count - 1) - covariance) / total
    correlation[0] = 1
    # Geyer's rule: sum the pairs of lags while they stay positive, and never let them rise.
    pairs = correlation[: (count - 1) // 2 * 2].reshape(-1, 2).sum(axis=1)
    stop = int(np.argmax(pairs <= 0)) if (pairs <= 0).any() else len(pairs) - 1
    time = 2 * np.minimum.accumulate(pairs[:stop]).sum() - 1 + max(correlation[2 * stop], 0)
    return float(scores.size / max(time, 1 / np.log10(scores.size)))
