"""The depth window of He et al. (2024), after Commer (2011), and its defaults."""

from dataclasses import dataclass
from typing import NamedTuple, Self

import numpy as np
from scipy.special import expit

from gravstudio.core.fields import Array
from gravstudio.core.grid import Grid
from gravstudio.core.imaging.settings import ImagingSettings, WavenumberSettings
from gravstudio.core.imaging.spectrum import RadialSpectrum
from gravstudio.core.units import two_figures

_ALPHA = 0.001  # the α of equation 9

# A survey tells little of depths over a quarter of its size, or within a few cells.
_DEEPEST_BOTTOM = 1 / 4  # of the side of a square with the survey's area
_SHALLOWEST_BOTTOM = 4  # cells

# The proportions of what is chosen automatically
_BOTTOM_OVER_GIVEN_TOP = 2  # at least
_VOLUME_OVER_BOTTOM = 1.5
_DEEPEST_TOP = 1 / 4  # of the bottom, and of the volume's depth


class Sharpness(NamedTuple):
    """How abruptly a window opens and closes: the volume's depth over the width of each side.

    Attributes
    ----------
    top, bottom
        The d1 and d2 of equation 9.
    """

    top: float
    bottom: float


@dataclass(frozen=True)
class DepthWindow:
    """Where in a volume mass may be put.

    Attributes
    ----------
    depth
        Of the volume, from the ground, in metres.
    top, bottom
        The depths at which the weight rises and falls through a half, in metres.
    sharpness
        Of those two sides; None for a weight of 1 throughout.
    """

    depth: float
    top: float
    bottom: float
    sharpness: Sharpness | None

    def weight(self, z: Array) -> Array:
        """Compute the share of its mass that each depth is allowed.

        Parameters
        ----------
        z
            Depths below the ground, in metres.

        Returns
        -------
        Array
            From 0 to 1.

        References
        ----------
        He et al. (2024), equation 9, with d1 in its first denominator.
        """
        if self.sharpness is None:
            return np.ones_like(z)
        opened = expit(self.sharpness.top * (z - self.top) / self.depth)
        closed = expit(self.sharpness.bottom * (z - self.bottom) / self.depth)
        # Unequal sharpness makes one tail negative, which would put in mass of the wrong sign.
        return np.maximum((1 - _ALPHA) * (opened - closed), 0)

    @classmethod
    def chosen(
        cls, settings: WavenumberSettings | ImagingSettings, grid: Grid, spectrum: RadialSpectrum
    ) -> Self:
        """Fill in from the spectrum what the settings leave open.

        Parameters
        ----------
        settings
            Any of their `depth`, `top` and `bottom` that is given is kept.
        grid
            The survey, whose size and spacing limit the depths that it can tell.
        spectrum
            Of its gz.

        Returns
        -------
        DepthWindow
            With what the spectrum gave rounded to two figures.
        """
        settings = WavenumberSettings.of(settings)
        top_of_sources, bottom_of_sources = spectrum.source_depths()

        bottom = settings.bottom
        if bottom is None:
            bottom = _within_reach(bottom_of_sources, grid)
            if settings.top is not None:
                bottom = max(bottom, _BOTTOM_OVER_GIVEN_TOP * settings.top)
            if settings.depth is not None:
                bottom = min(bottom, settings.depth)

        depth = settings.depth
        if depth is None:
            depth = two_figures(_VOLUME_OVER_BOTTOM * bottom)

        top = settings.top
        if top is None:
            top = two_figures(min(top_of_sources, _DEEPEST_TOP * min(bottom, depth)))

        sharpness = Sharpness(top=settings.top_sharpness, bottom=settings.bottom_sharpness)
        return cls(depth, top, bottom, sharpness if settings.window else None)


def _within_reach(bottom: float, grid: Grid) -> float:
    """Bring a window's bottom to the depths that a survey can tell, and round it."""
    deepest = _DEEPEST_BOTTOM * float(np.sqrt(np.prod(grid.extent)))
    shallowest = _SHALLOWEST_BOTTOM * max(grid.spacing)
    return two_figures(max(min(bottom, deepest), shallowest))
