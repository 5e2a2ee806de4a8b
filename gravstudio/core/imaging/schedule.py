"""The course of the compact inversion: its trade-off, its reweighting, and when it ends.

It has two stages. First the penalty is smooth, and the trade-off falls until the data are nearly
fitted. Then every iteration reweights the penalty towards a sparser one, while the trade-off holds
the misfit at the noise.

A misfit is the RMS residual over the noise, so the goal is 1. `misfits` holds one for each
iteration so far. The inversion's defaults were set on six scenes of its benchmark, which also
scores ten that were not used: run it after changing a constant here.
"""

from collections.abc import Sequence

import numpy as np

_MOST_ITERATIONS = 70
_USUAL_ITERATIONS = 48  # what the progress bar expects

# The trade-off is divided by a power of the misfit, within limits for one iteration.
_FEEDBACK_POWER = 3
_LEAST_MISFIT = 0.1  # keeps that power finite
_FASTEST_FALL_WHILE_SMOOTH = 0.25
_FASTEST_FALL_WHILE_REWEIGHTING = 0.5
_FASTEST_RISE = 3

# After so many iterations, a misfit outside this range will never reach 1, and the trade-off is
# left alone so that it does not run to zero or to infinity.
_PATIENCE = 30
_REACHABLE_MISFITS = (0.8, 1.5)

# The smooth stage ends at this misfit, or after so many iterations.
_NEARLY_FITTED = 1.3
_MOST_SMOOTH_ITERATIONS = 12

# The softness is the share of the model's peak under which a value counts as none.
_STARTING_SOFTNESS = 0.5
_HARDENING = 0.82  # by which each reweighting moves from squares towards the sparse norms

# The inversion ends after so many reweightings, once the misfit is on target or has stalled.
_REWEIGHTINGS = 40
_REWEIGHTINGS_IF_SMOOTH = 4  # with no compactness they change nothing
_ON_TARGET = 0.02  # from a misfit of 1
_STALLED = 0.002  # a relative change in the misfit,
_STALL_ITERATIONS = 3  # over this many iterations


def next_trade_off(trade_off: float, misfits: Sequence[float], reweightings: int) -> float:
    """Move the weight of the penalty so that the misfit comes to the noise, and stays there.

    Parameters
    ----------
    trade_off
        The weight in the latest iteration.
    misfits
        After each iteration so far.
    reweightings
        How many have been made.

    Returns
    -------
    float
        The weight for the next iteration: lower if the data are not yet fitted, and higher if
        their noise is being fitted too.
    """
    misfit = misfits[-1]
    least, greatest = _REACHABLE_MISFITS
    if len(misfits) >= _PATIENCE and not least < misfit < greatest:
        return trade_off
    fastest_fall = _FASTEST_FALL_WHILE_REWEIGHTING if reweightings else _FASTEST_FALL_WHILE_SMOOTH
    factor = max(misfit, _LEAST_MISFIT) ** -_FEEDBACK_POWER
    return trade_off * float(np.clip(factor, fastest_fall, _FASTEST_RISE))


def should_reweight(misfits: Sequence[float], reweightings: int) -> bool:
    """Tell whether the smooth stage is over.

    Parameters
    ----------
    misfits
        After each iteration so far.
    reweightings
        How many have been made. Once they have begun, they go on.
    """
    nearly_fitted = misfits[-1] < _NEARLY_FITTED
    return reweightings > 0 or nearly_fitted or len(misfits) >= _MOST_SMOOTH_ITERATIONS


def softness(reweighting: int) -> float:
    """Choose how small a value must be to count as none.

    Parameters
    ----------
    reweighting
        Which one this is, counted from 1.

    Returns
    -------
    float
        A share of the model's peak.
    """
    return _STARTING_SOFTNESS * _HARDENING**reweighting


def is_finished(misfits: Sequence[float], reweightings: int, compactness: float) -> bool:
    """Tell whether the latest iteration is the last.

    Parameters
    ----------
    misfits
        After each iteration so far.
    reweightings
        How many have been made.
    compactness
        From 0 for a smooth model, to 1.
    """
    if len(misfits) >= _MOST_ITERATIONS:
        return True
    needed = _REWEIGHTINGS if compactness else _REWEIGHTINGS_IF_SMOOTH
    return reweightings >= needed and _has_settled(misfits)


def _has_settled(misfits: Sequence[float]) -> bool:
    """Tell whether the misfit is at the noise, or has stopped moving."""
    recent = misfits[-(_STALL_ITERATIONS + 1) :]
    latest = recent[-1]
    return abs(latest - 1) < _ON_TARGET or abs(latest / recent[0] - 1) < _STALLED


def fraction_done(iterations: int) -> float:
    """Guess how much of an inversion is done.

    Parameters
    ----------
    iterations
        How many have been made.

    Returns
    -------
    float
        Their share of a usual inversion, which a long one takes past 1.
    """
    return iterations / _USUAL_ITERATIONS
