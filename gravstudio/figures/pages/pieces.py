"""Small pieces that the pages of several panels are built from."""

from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np

from gravstudio.core.fields import Array
from gravstudio.figures.charts import Matrix, Plot, Points, Range
from gravstudio.figures.maps import Units
from gravstudio.project.document import Display

Fact = tuple[str, str]
"""A label and a value, as `Page.facts` lists them."""
Automatic = Mapping[Any, Mapping[str, Any]]
"""By record and name, the values chosen for settings that were left on Auto."""
Sliders = Mapping[Any, Mapping[str, Range]]
"""By record and name, slider ranges in SI."""


def microgravity_units(display: Display) -> Units:
    """Return the units of a page that simulates a small site, and has no data to suit them to."""
    gravity = "µGal" if display.gravity == "auto" else display.gravity
    return Units(gravity, display.density)


def in_rows(plots: Sequence[Plot], columns: int) -> Matrix:
    """Lay plots out from left to right, with so many to a row."""
    return Matrix([plots[start : start + columns] for start in range(0, len(plots), columns)])


def marker(x: float, y: float, **style: Any) -> Points:
    """Mark one point. `style` holds any other attributes of `Points`."""
    return Points(np.array([x]), np.array([y]), **style)


def without_unit(text: str, unit: str) -> str:
    """Take the unit off a written quantity, for a place that already names it."""
    return text.removesuffix(unit).strip()


def rectangle(x_from: float, x_to: float, y_from: float, y_to: float) -> Array:
    """Return the closed path round a rectangle, as rows of x and y."""
    return np.array(
        [[x_from, y_from], [x_to, y_from], [x_to, y_to], [x_from, y_to], [x_from, y_from]]
    )
