"""Between a number in SI and what the user sees of it: its text, and its place on a slider."""

import math
import re
from dataclasses import dataclass

from gravstudio.core.settings import About
from gravstudio.core.units import size_of

LONGEST_TEXT = 8
"""The characters that a box for a number has room for."""

# From here up, four significant digits would take an exponent, so whole numbers read better.
_WHOLE_FROM = 1e4
# A slider's values are rounded to the decimal place of one such part of its range.
_ROUNDING_PARTS = 100

_THOUSANDS_OR_DECIMALS = re.compile(r"[+-]?[1-9]\d{0,2},\d{3}")


def written(value: float, unit: str) -> str:
    """Write an SI value in a unit, with all the digits that anyone would have typed."""
    return f"{value / size_of(unit):.9g}"


def written_briefly(value: float, unit: str) -> str:
    """Write an SI value in a unit, rounded if it would not fit its box."""
    text = written(value, unit)
    if len(text) <= LONGEST_TEXT:
        return text
    shown = value / size_of(unit)
    if _WHOLE_FROM <= abs(shown) < 10**LONGEST_TEXT:
        return f"{shown:.0f}"
    return f"{shown:.4g}"


def typed(text: str, unit: str, whole: bool = False) -> float | str:
    """Read a typed number into SI, or return the text itself for the settings record to refuse.

    Parameters
    ----------
    text
        It may have a true minus sign, a decimal comma and spaces. A comma that could also mark
        thousands, as in 2,670, is not guessed at.
    unit
        What it was typed in.
    whole
        Whether the setting is a count, so that a whole number should come back as an int.
    """
    plain = text.replace("−", "-").replace(" ", "")
    if _THOUSANDS_OR_DECIMALS.fullmatch(plain):
        return text
    try:
        value = float(plain.replace(",", "."))
    except ValueError:
        return text
    if whole and value.is_integer():
        return int(value)
    return value * size_of(unit)


@dataclass(frozen=True)
class SliderScale:
    """How a setting's values lie along a slider.

    Parameters
    ----------
    low, high
        The values at its ends, in SI.
    about
        Gives the setting's unit and limits, and whether the scale is logarithmic.
    whole
        Whether the setting is a count.
    """

    low: float
    high: float
    about: About
    whole: bool

    def share_of(self, value: float) -> float:
        """Return how far along a value lies, from 0 to 1."""
        if value <= self.low or self.high <= self.low:
            return 0.0
        if self.about.log:
            share = math.log(value / self.low) / math.log(self.high / self.low)
        else:
            share = (value - self.low) / (self.high - self.low)
        return min(share, 1.0)

    def value_at(self, share: float) -> float:
        """Return the value at a share of the way along, rounded as a person would type it."""
        if self.about.log:
            value = self.low * (self.high / self.low) ** share
        else:
            value = self.low + share * (self.high - self.low)
        if self.whole:
            return round(value)
        value = self._rounded(value)
        if self.about.limits is None:
            return value
        least, most = self.about.limits
        return min(max(value, least), most)

    def _rounded(self, value: float) -> float:
        """Round, in the unit that is shown, to a small part of the range, or of the value."""
        unit_size = size_of(self.about.unit)
        span = value if self.about.log else self.high - self.low
        step = span / unit_size / _ROUNDING_PARTS
        decimals = -math.floor(math.log10(step)) if step else 0
        return round(value / unit_size, decimals) * unit_size
