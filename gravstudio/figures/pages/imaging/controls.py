"""What the data suggest for the imaging settings that are left on Auto, and for their sliders."""

from dataclasses import dataclass, field, replace
from typing import Any

from gravstudio.core.imaging.compact import cell_factor
from gravstudio.core.imaging.data import ImagingData
from gravstudio.core.imaging.settings import CompactSettings, ImagingSettings, WavenumberSettings
from gravstudio.core.imaging.window import DepthWindow
from gravstudio.core.noise import estimate_noise
from gravstudio.core.volume import Volume
from gravstudio.figures.charts import Page
from gravstudio.figures.maps import Units
from gravstudio.figures.slices import fitting_exaggeration, volume_bounds
from gravstudio.project.methods.imaging import WAVENUMBER
from gravstudio.project.study import Study
from gravstudio.project.views import ImagingView

Place = tuple[float, float, float]
"""Easting, northing and depth, in metres."""

# Where a setting that is off begins, when the user switches it on.
_FIRST_TOLERANCE = 0.01
_FIRST_BOUNDS = {"lower": 0.0, "upper": 1000.0}  # kg/m³
# The records whose forms have settings that can be left on Auto.
_RECORDS = (ImagingSettings, WavenumberSettings, CompactSettings)


@dataclass(frozen=True)
class ViewControls:
    """A page's automatic values and slider ranges for `ImagingView`, by the settings' names."""

    automatic: dict[str, Any] = field(default_factory=dict)
    sliders: dict[str, tuple[float, float]] = field(default_factory=dict)


def with_controls(page: Page, study: Study, view: ViewControls | None = None) -> Page:
    """Return a page with what its forms need to know of the data."""
    automatic: dict[Any, dict[str, Any]] = {}
    sliders: dict[Any, dict[str, tuple[float, float]]] = {}
    unit = ""
    if not isinstance(study.data(), Volume):
        automatic = dict.fromkeys(_RECORDS, _automatic_values(study))
        sliders = dict.fromkeys(_RECORDS, _slider_ranges(study))
        first_component = next(iter(study.imaging_data().spectra))
        unit = Units.suiting(study.grid(), study.display).of(first_component)
    if view is not None:
        automatic[ImagingView] = view.automatic
        sliders[ImagingView] = view.sliders
    return replace(page, automatic=automatic, sliders=sliders, unit=unit)


def cut_at(view: ImagingView, usual: Place) -> Place:
    """Return where the slices cross: where the user has put them, or else at a usual place."""
    easting, northing, depth = usual
    return (
        easting if view.easting is None else view.easting,
        northing if view.northing is None else view.northing,
        depth if view.depth is None else view.depth,
    )


def slice_controls(volume: Volume, place: Place) -> ViewControls:
    """Return the controls of slices that cross at a place in a volume."""
    easting, northing, depth = place
    bounds = volume_bounds(volume)
    west, east, south, north, top, bottom = bounds
    return ViewControls(
        automatic={
            "easting": easting,
            "northing": northing,
            "depth": depth,
            "exaggeration": fitting_exaggeration(bounds),
        },
        sliders={"easting": (west, east), "northing": (south, north), "depth": (top, bottom)},
    )


def _automatic_values(study: Study) -> dict[str, Any]:
    grid = study.grid()
    data = study.imaging_data()
    settings = study.get(WavenumberSettings)
    window = DepthWindow.chosen(settings, grid, data.radial)
    noise = study.remember(_noise_of_first_component, data)
    return {
        "depth": window.depth if WAVENUMBER.is_chosen(study.dataset) else data.depth(settings),
        "top": window.top,
        "bottom": window.bottom,
        "components": tuple(data.spectra),
        "regional": max(grid.extent) / 2,
        "tolerance": _FIRST_TOLERANCE,
        **_FIRST_BOUNDS,
        "coarsen": cell_factor(grid.shape, study.get(CompactSettings)),
        "noise": float(f"{noise:.2g}"),
    }


def _slider_ranges(study: Study) -> dict[str, tuple[float, float]]:
    grid = study.grid()
    size = max(grid.extent)
    cell = max(grid.spacing)
    depth = study.imaging_data().depth(study.get(WavenumberSettings))
    return {
        "depth": (cell, size),
        "top": (0, depth),
        "bottom": (depth / 100, depth),
        "regional": (2 * cell, 4 * size),
    }


def _noise_of_first_component(data: ImagingData) -> float:
    return estimate_noise(data.frame.grid[next(iter(data.spectra))])
