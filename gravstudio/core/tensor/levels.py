"""The constant parts of the gradients, which a discrete Fourier transform cannot give."""

from collections.abc import Mapping
from functools import lru_cache
from itertools import product

import numpy as np

from gravstudio.core.fields import Array

# Levels on the diagonal can have no trace, so two numbers fix them all: (txx - tyy) / 2 and
# txx + tyy. This is each component's share of those two.
_DIAGONAL_SHARES = {"txx": (1, 0.5), "tyy": (-1, 0.5), "tzz": (0, -1), "tuv": (-1, 0)}

# Copies of the survey are summed out to this many of the longer period, each way. On a long thin
# grid that would be very many across it, so their number has a limit too.
_PERIODS_SUMMED = 30
_MOST_COPIES = 2000


def missing_levels(
    measured: Mapping[str, Array], derived: Mapping[str, Array], names: tuple[str, ...]
) -> dict[str, float]:
    """Find the constants that bring derived components to the levels of the measured ones.

    Parameters
    ----------
    measured, derived
        Components by name, in SI, on the same nodes.
    names
        The measured components that the others were derived from.

    Returns
    -------
    dict
        What to add to each of `names`, in SI. If any of them lies on the tensor's
        diagonal, the whole diagonal is listed, fitted so that the trace stays zero.
    """
    levels = {name: float(np.nanmean(measured[name] - derived[name])) for name in names}
    diagonal = [name for name in names if name in _DIAGONAL_SHARES]
    if diagonal:
        shares = np.array([_DIAGONAL_SHARES[name] for name in diagonal])
        wanted = np.array([levels[name] for name in diagonal])
        solution, *_ = np.linalg.lstsq(shares, wanted)
        for name, share in _DIAGONAL_SHARES.items():
            levels[name] = float(solution @ share)
    return levels


@lru_cache(maxsize=16)
def pull_of_copies(extent: tuple[float, float], period: tuple[float, float]) -> tuple[float, float]:
    """Compute the gradients that a survey's periodic copies cause at its centre.

    A discrete transform repeats the survey's excess mass without end, which forces each
    gradient's mean to zero. Each copy is taken as a thin sheet the size of the survey.

    Parameters
    ----------
    extent
        The survey's width and length, in metres.
    period
        The padded grid's width and length, in metres.

    Returns
    -------
    txx, tyy : float
        In 1/s², for a gz whose mean over the padded grid is 1 m/s².
    """
    width, length = extent
    east_period, north_period = period
    reach = _PERIODS_SUMMED * max(period)
    easting = _centres_of_copies(east_period, reach)
    northing = _centres_of_copies(north_period, reach)[:, None]

    # A sheet's gradient is a sum over its four corners, with alternating signs.
    txx = np.zeros((northing.size, easting.size))
    tyy = np.zeros_like(txx)
    for east_side, north_side in product((-1, 1), repeat=2):
        corner_east = easting + east_side * width / 2
        corner_north = northing + north_side * length / 2
        sign_over_distance = east_side * north_side / np.hypot(corner_east, corner_north)
        txx -= sign_over_distance * corner_north / corner_east
        tyy -= sign_over_distance * corner_east / corner_north
    survey_itself = (northing.size // 2, easting.size // 2)
    txx[survey_itself] = 0
    tyy[survey_itself] = 0

    # By Gauss's theorem, G times the mass is the integral of gz over 2 pi.
    g_times_mass_per_area = np.prod(period) / np.prod(extent) / (2 * np.pi)
    return float(g_times_mass_per_area * txx.sum()), float(g_times_mass_per_area * tyy.sum())


def _centres_of_copies(period: float, reach: float) -> Array:
    """Return the places of the copies along one axis, with the survey itself in the middle."""
    count = min(round(reach / period), _MOST_COPIES)
    return np.arange(-count, count + 1) * period
