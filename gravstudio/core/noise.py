"""How noisy a grid is."""

import numpy as np

from gravstudio.core.fields import Array

_FLOOR = 0.02  # of the data's spread; a grid smoother than that was filtered, and is not that exact


def estimate_noise(values: Array) -> float:
    """The standard deviation of white noise, from differences too fine for any source to make."""
    spread = float(np.nanstd(values))
    for order, gain in ((2, 6.0), (1, 2.0)):
        differences = np.diff(np.diff(values, order, axis=0), order, axis=1)
        if (known := differences[~np.isnan(differences)]).size >= 9:
            return max(1.4826 * float(np.median(np.abs(known))) / gain, _FLOOR * spread)
    return 5 * _FLOOR * spread
