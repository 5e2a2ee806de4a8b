"""The depth window of He et al. (2024), after Commer (2011), and its defaults."""

from dataclasses import dataclass

import numpy as np
from scipy.special import expit

from gravstudio.core.fields import Array
from gravstudio.core.grid import Grid
from gravstudio.core.imaging.settings import ImagingSettings, WavenumberSettings
from gravstudio.core.imaging.spectrum import RadialSpectrum

_ALPHA = 0.001


@dataclass(frozen=True)
class DepthWindow:
    """Where in a volume, from the ground to `depth`, mass may be put. Lengths are in metres."""

    depth: float
    top: float
    bottom: float
    sharpness: tuple[float, float] | None
    """d1 and d2; None for a weight of 1 throughout."""

    def weight(self, z: Array) -> Array:
        """Equation 9, with d1 in its first denominator."""
        if self.sharpness is None:
            return np.ones_like(z)
        upper = expit(self.sharpness[0] * (z - self.top) / self.depth)
        lower = expit(self.sharpness[1] * (z - self.bottom) / self.depth)
        # Unequal sharpness makes one tail negative, which would put in mass of the wrong sign.
        return np.maximum((1 - _ALPHA) * (upper - lower), 0)

    @classmethod
    def chosen(
        cls, settings: WavenumberSettings | ImagingSettings, grid: Grid, spectrum: RadialSpectrum
    ) -> "DepthWindow":
        """Fill in from the spectrum what the settings leave open."""
        settings = WavenumberSettings.of(settings)
        top, bottom = spectrum.source_depths()
        # A survey tells little of depths over a quarter of its size, or within a few cells.
        reach = float(np.sqrt(np.prod(grid.extent))) / 4
        bottom = _rounded(max(min(bottom, reach), 4 * max(grid.spacing)))
        if settings.bottom is not None:
            bottom = settings.bottom
        elif settings.top is not None:
            bottom = max(bottom, 2 * settings.top)
        depth = settings.depth or _rounded(1.5 * bottom)
        if settings.bottom is None:
            bottom = min(bottom, depth)
        top = _rounded(min(top, bottom / 4, depth / 4)) if settings.top is None else settings.top
        sharpness = (settings.top_sharpness, settings.bottom_sharpness)
        return cls(depth, top, bottom, sharpness if settings.window else None)


def _rounded(value: float) -> float:
    return float(f"{value:.2g}")
