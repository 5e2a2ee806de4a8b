"""How noisy a grid is."""

import logging

import numpy as np

from gravstudio.core.fields import Array

_log = logging.getLogger(__name__)

# The least noise, as a share of the data's spread. A grid that is smoother than that was filtered,
# and is not that exact.
_LEAST_SHARE = 0.02

# The share that is assumed for a grid with too few differences to tell.
_ASSUMED_SHARE = 5 * _LEAST_SHARE
_FEWEST_DIFFERENCES = 9

# What differencing along both axes multiplies the deviation of white noise by, for each order, the
# best first. It is the sum of the squared weights along one axis: 1 + 4 + 1, and 1 + 1.
_GAIN_OF_ORDER = {2: 6.0, 1: 2.0}

# A normal distribution's standard deviation over its median absolute deviation.
_DEVIATION_PER_MEDIAN = 1.4826


def estimate_noise(values: Array) -> float:
    """Estimate a grid's white noise, from differences too fine for any source to make.

    Parameters
    ----------
    values
        A two-dimensional array, with NaN in its gaps.

    Returns
    -------
    float
        The noise's standard deviation, in the unit of the values. It is never under 2 % of theirs.
    """
    spread = float(np.nanstd(values))
    for order, gain in _GAIN_OF_ORDER.items():
        differences = np.diff(np.diff(values, order, axis=0), order, axis=1)
        known = differences[~np.isnan(differences)]
        if known.size >= _FEWEST_DIFFERENCES:
            noise = _DEVIATION_PER_MEDIAN * float(np.median(np.abs(known))) / gain
            return max(noise, _LEAST_SHARE * spread)
    _log.debug("The grid is too small to show its noise, so a share of its spread is assumed")
    return _ASSUMED_SHARE * spread
