"""What the Tensor panel's controls take from the grid, on every page."""

from gravstudio.core.grid import Grid
from gravstudio.core.tensor.derive import TensorSettings
from gravstudio.core.tensor.recover import default_components
from gravstudio.figures.pages.pieces import Automatic, Sliders

# How far the continuation slider reaches, in cells.
_MOST_CELLS_DOWN = 4
_MOST_CELLS_UP = 10
# The wavelength sliders run from the Nyquist wavelength to this many grid widths.
_LONGEST_WAVE_WIDTHS = 2
# The cut-offs that are offered when a filter is switched on.
_LONG_CUT_WIDTHS = 0.5
_SHORT_CUT_CELLS = 4


def slider_ranges(grid: Grid) -> Sliders:
    """Return the ranges of continuation and of wavelength that suit a grid."""
    cell = max(grid.spacing)
    nyquist_wavelength = 2 * cell
    longest = max(_LONGEST_WAVE_WIDTHS * max(grid.extent), _SHORT_CUT_CELLS * cell)
    wavelengths = (nyquist_wavelength, longest)
    return {
        TensorSettings: {
            "continuation": (-_MOST_CELLS_DOWN * cell, _MOST_CELLS_UP * cell),
            "longest": wavelengths,
            "shortest": wavelengths,
        }
    }


def automatic_values(grid: Grid) -> Automatic:
    """Return what the settings that are unset stand for, or would start from."""
    return {
        TensorSettings: {
            "components": default_components(grid),
            "longest": _LONG_CUT_WIDTHS * max(grid.extent),
            "shortest": _SHORT_CUT_CELLS * max(grid.spacing),
        }
    }
