"""Colour maps and line colours, for the screen and for figures alike."""

from dataclasses import dataclass
from functools import cache

import numpy as np

from gravstudio.core.fields import Array
from gravstudio.project.shipped import package_folder

DIVERGING, SEQUENTIAL, CYCLIC, LIGHT_TO_DARK = "vik", "batlow", "romaO", "davos_r"

# Told apart by the colour-blind too. A series names one by number, or takes one of `_ROLES`.
_SERIES = {
    False: (
        "#0072b2",
        "#d55e00",
        "#009e73",
        "#b8509a",
        "#c99200",
        "#3aa6dd",
        "#7a5cc4",
        "#7f6a4f",
        "#555555",
    ),
    True: (
        "#5ab4ee",
        "#ff8f4a",
        "#3ccfa4",
        "#e68fc6",
        "#f0c84a",
        "#a5dcf7",
        "#b39cf0",
        "#c4ab88",
        "#cccccc",
    ),
}
_ROLES = {
    "ink": ("#1d2228", "#e4e7eb"),
    "muted": ("#79828c", "#939ca6"),
    "pale": ("#d0d5db", "#4a525c"),
    "grid": ("#e6e9ed", "#30363d"),
    "paper": ("#ffffff", "#1b1f24"),
    "accent": ("#e0218a", "#ff5cb0"),
    "contour": ("#222222", "#222222"),
    "outline": ("#111111", "#111111"),  # over a map, with a pale halo
}
Colour = int | str


def colour_of(colour: Colour, dark: bool = False) -> str:
    if isinstance(colour, int):
        return _SERIES[dark][colour % len(_SERIES[dark])]
    return _ROLES[colour][dark]


@cache
def colour_table(name: str) -> Array:
    """One of Crameri's colour maps as 255 rows of RGB bytes."""
    # Read as data, because importing cmcrameri would import matplotlib.
    table = np.loadtxt(package_folder("cmcrameri") / "cmaps" / f"{name.removesuffix('_r')}.txt")
    table = table[::-1] if name.endswith("_r") else table
    # Both ends of the diverging map are nearly black, and could not be told apart in shaded 3D.
    inset = 0.07 * len(table) * (name == DIVERGING)
    rows = np.linspace(inset, len(table) - 1 - inset, 255).round().astype(int)
    return np.rint(255 * table[rows]).astype(np.uint8)


@dataclass(frozen=True)
class Scale:
    """A colour map over a range of SI values, and how its bar is labelled."""

    colours: str
    low: float
    high: float
    unit: str = ""
    label: str = ""

    @classmethod
    def fitted(
        cls, values: Array, unit: str, label: str = "", signed: bool | None = None
    ) -> "Scale":
        """Span the values, but for spikes. With `signed` None, the values' own signs decide."""
        sample = values[tuple(slice(None, None, max(n // 400, 1)) for n in values.shape)]
        if values.ndim == 1 or np.isnan(sample).all():
            sample = values
        sample = sample[~np.isnan(sample)]
        if not sample.size:
            return cls(SEQUENTIAL, 0.0, 1e-9, unit, label)
        least, low, middle, high, most = np.quantile(sample, [0, 0.003, 0.5, 0.997, 1]).tolist()
        if low < high:
            low, high = max(least, 1.5 * low - middle / 2), min(most, 1.5 * high - middle / 2)
        else:
            low, high = least, most
        if (
            signed
            or least == most == 0
            or (signed is None and min(-low, high) > 0.15 * (high - low))
        ):
            reach = max(abs(low), abs(high)) or 1e-9
            return cls(DIVERGING, -reach, reach, unit, label)
        if high - low <= 1e-12 * abs(high):
            low, high = low - (abs(low) / 100 or 1e-9), high + (abs(high) / 100 or 1e-9)
        return cls(SEQUENTIAL, low, high, unit, label)

    def indices(self, values: Array) -> Array:
        """Rows of `lookup()` for the values: 0, which is transparent, for NaN."""
        scaled = np.subtract(values, self.low, dtype=float).astype(np.float32)
        scaled *= 254 / (self.high - self.low)
        np.clip(scaled, 0, 254, out=scaled)
        scaled += 1.5
        return np.fmax(scaled, 0, out=scaled).astype(np.uint8)

    def lookup(self) -> Array:
        """256 rows of RGBA bytes."""
        table = np.zeros((256, 4), np.uint8)
        table[1:, :3], table[1:, 3] = colour_table(self.colours), 255
        return table
