"""The numbers that files use to mean "missing"."""

import numpy as np

from gravstudio.core.fields import Array
from gravstudio.core.notes import Note, remark
from gravstudio.io.notes import ReadNote

# Programs use huge numbers as nulls: Surfer 1.70141e38, and Geosoft -1e32.
_HUGE = 1e29
# A null stored in single precision differs from its decimal form by up to this share.
_SINGLE_PRECISION = 1e-7

# What people write for a missing value without declaring it.
_CUSTOMARY_DUMMIES = (
    *(-999.0, -9999.0, -99999.0, -999999.0, -9999999.0, -99999999.0),
    *(-999.25, -999.99, -9999.9, -9999.99, -99999.9, -99999.99),
    *(-32767.0, -32768.0),
    *(9999.0, 99999.0, 999999.0),
)
# How many different dummies are looked for in one variable.
_MOST_DUMMIES = 2


def blanked(values: Array, *nulls: float) -> Array:
    """Put NaN for a file's declared nulls, and for the huge numbers that programs use as such.

    Parameters
    ----------
    values
        As stored.
    *nulls
        The numbers that the file says mean "missing".

    Returns
    -------
    Array
        A copy, in double precision.
    """
    with np.errstate(invalid="ignore"):  # a signalling NaN is a null like any other
        values = np.array(values, dtype=float)
    missing = ~(np.abs(values) < _HUGE)
    for null in nulls:
        missing |= np.abs(values - null) <= _SINGLE_PRECISION * abs(null)
    values[missing] = np.nan
    return values


def without_dummies(values: Array, notes: list[Note]) -> Array:
    """Blank a customary dummy that the file does not declare, if it lies far from all else.

    Parameters
    ----------
    values
        In the file's unit. They are not changed.
    notes
        Gains a note for each dummy.

    Returns
    -------
    Array
        The values, with NaN for the dummies.
    """
    for _ in range(_MOST_DUMMIES):
        dummy = _dummy_at_either_end(values)
        if dummy is None:
            break
        is_dummy = values == dummy
        rest = np.where(is_dummy, np.nan, values)
        if not _lies_far_from(dummy, rest):
            break
        text = f"The value {dummy:.8g} is taken to mean missing ({is_dummy.sum():,} times)."
        notes.append(remark(ReadNote.DUMMY_BLANKED, text))
        values = rest
    return values


def _dummy_at_either_end(values: Array) -> float | None:
    """Return the least value, or else the greatest, if it is a customary dummy."""
    if np.isnan(values).all():
        return None
    for end in (np.nanmin(values), np.nanmax(values)):
        if np.isclose(end, _CUSTOMARY_DUMMIES, rtol=_SINGLE_PRECISION).any():
            return end
    return None


def _lies_far_from(value: float, others: Array) -> bool:
    """Tell whether a value is further from all the others than they are from each other."""
    if np.isnan(others).all():
        return False
    gap = np.nanmin(np.abs(others - value))
    return gap > np.nanmax(others) - np.nanmin(others)
