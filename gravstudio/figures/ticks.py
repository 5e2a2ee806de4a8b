"""Round numbers for axes, and numbers as people read them."""

import math
from typing import SupportsFloat

import numpy as np

from gravstudio.core.units import size_of

_RAISED = str.maketrans("-0123456789", "⁻⁰¹²³⁴⁵⁶⁷⁸⁹")


def number(value: float, digits: int = 3) -> str:
    """Write a value to so many significant digits, or to its units if it has more."""
    if not math.isfinite(value):
        return "–"
    if value == 0:
        return "0"
    if not 1e-4 <= abs(value) < 1e8:
        mantissa, exponent = f"{value:.{digits - 1}e}".split("e")
        text = f"{float(mantissa):g}×10{str(int(exponent)).translate(_RAISED)}"
    else:
        text = f"{value:.{max(digits - 1 - math.floor(math.log10(abs(value))), 0)}f}"
        text = text.rstrip("0").rstrip(".") if "." in text else text
    return text.replace("-", "−")


def quantity(value: SupportsFloat, unit: str, digits: int = 3) -> str:
    """Write an SI value in a unit."""
    return (
        f"{number(float(value) / size_of(unit), digits)}{'' if unit == '°' else ' '}{unit}".strip()
    )


def linear_ticks(low: float, high: float, most: float) -> dict[float, str]:
    """Round values, at most about `most` of them, with their labels."""
    if not (math.isfinite(high - low) and high > low):
        return {}
    rough = (high - low) / max(most, 2.0)
    power = 10.0 ** math.floor(math.log10(rough))
    step = next(power * factor for factor in (1, 2, 5, 10) if power * factor >= rough * 0.999)
    values = step * np.arange(math.ceil(low / step - 1e-9), math.floor(high / step + 1e-9) + 1)
    digits = math.floor(math.log10(max(abs(low), abs(high)))) - math.floor(math.log10(step)) + 1
    return {float(value): number(value, max(digits, 1)) for value in values}


def log_ticks(low: float, high: float, most: float) -> dict[float, str]:
    """As `linear_ticks`, for an axis whose limits and positions are base-10 logarithms."""
    low, high = max(low, -300), min(high, 300)
    if high - low < 1:
        ticks = linear_ticks(10**low, 10**high, most * 0.7)
        return {math.log10(value): text for value, text in ticks.items() if value > 0}
    stride = math.ceil((high - low) / max(most, 2.0))
    factors = (1, 2, 5) if 3 * (high - low) <= most else (1,)
    plain = low > -4 and high < 5
    return {
        place: number(factor * 10.0**power)
        if plain or factor > 1
        else f"10{str(power).translate(_RAISED)}"
        for power in range(math.floor(low), math.ceil(high) + 1)
        for factor in factors
        if power % stride == 0 and low <= (place := power + math.log10(factor)) <= high
    }


def fitting(low: float, high: float, log: bool, room: float, across: bool) -> dict[float, str]:
    """The ticks of an axis that is `room` font sizes long, and runs `across` or upright."""
    choose = log_ticks if log else linear_ticks
    ticks = choose(low, high, min(room / (3.5 if across else 2.2), 9))
    needed = 0.62 * max(map(len, ticks.values()), default=0) + 1.2 if across else 1.4
    if len(ticks) > 1 and needed > room * np.diff(list(ticks)).min() / (high - low):
        ticks = choose(low, high, room / needed)
        while len(ticks) > 1 and needed > 1.1 * room * np.diff(list(ticks)).min() / (high - low):
            ticks = dict(list(ticks.items())[::2])
    return ticks


def span(low: float, high: float, unit: str, digits: int = 3) -> str:
    if 0 < 50 * (high - low) < abs(high):  # enough digits to tell the ends apart
        digits = min(math.ceil(math.log10(abs(high) / (high - low))) + 2, 9)
    return f"{number(low / size_of(unit), digits)} to {quantity(high, unit, digits)}"


def plus_minus(value: float, error: float, unit: str = "") -> str:
    """A value to the precision of its error, but to no more than five digits."""
    if not (math.isfinite(error) and error > 0 and value):
        return quantity(value, unit)
    if abs(value) < error / 100:
        return f"0 ± {quantity(error, unit, 2)}"
    digits = min(max(math.floor(math.log10(abs(value))) - math.floor(math.log10(error)) + 2, 1), 5)
    if error < 1e-5 * abs(value):
        return quantity(value, unit, digits)
    return f"{number(value / size_of(unit), digits)} ± {quantity(error, unit, 2)}"


def chance(probability: float) -> str:
    if 0 < probability < 1e-6:
        return "under 0.0001 %"
    return quantity(probability, "%", 2)


def mass_unit(mass: float) -> str:
    return next((unit for unit in ("Gt", "Mt", "t") if abs(mass) >= 5 * size_of(unit)), "kg")
