"""The Imaging panel's Spectrum page, and the defaults that the spectrum gives its controls."""

from dataclasses import replace
from typing import Any

import numpy as np

from gravstudio.core.errors import GravstudioError
from gravstudio.core.imaging.compact import cell_factor
from gravstudio.core.imaging.data import ImagingData
from gravstudio.core.imaging.settings import ImagingSettings
from gravstudio.core.imaging.window import DepthWindow
from gravstudio.core.noise import estimate_noise
from gravstudio.core.volume import Volume
from gravstudio.figures.charts import (
    Axis,
    Line,
    Page,
    Plot,
    Points,
    Rule,
    Series,
    Slider,
    Span,
)
from gravstudio.figures.maps import Units
from gravstudio.project.study import Study
from gravstudio.project.views import ImagingView

CAUTION = "This method's depths depend on the window: the data alone do not fix them."


def imaging_controls(study: Study) -> dict[str, Any]:
    """The automatic values and slider ranges of the imaging settings."""
    if isinstance(study.data(), Volume):
        return {"automatic": {}, "sliders": {}}
    grid, data, settings = study.grid(), study.imaging_data(), study.get(ImagingSettings)
    window, usual = DepthWindow.chosen(settings, grid, data.radial), data.depth(settings)
    size, cell, first = max(grid.extent), max(grid.spacing), next(iter(data.spectra))
    chosen = {
        "depth": window.depth if settings.method == "wavenumber" else usual,
        "top": window.top,
        "bottom": window.bottom,
    }
    offered = {
        "components": tuple(data.spectra),
        "regional": size / 2,
        "tolerance": 0.01,
        "lower": 0.0,
        "upper": 1000.0,
    }
    offered |= {
        "coarsen": cell_factor(grid.shape, settings),
        "noise": float(f"{study.remember(_noise, data):.2g}"),
    }
    ranges = {
        "depth": (cell, size),
        "top": (0, usual),
        "bottom": (usual / 100, usual),
        "regional": (2 * cell, 4 * size),
    }
    unit = Units.suiting(grid, study.display).of(first)
    return {
        "automatic": {ImagingSettings: chosen | offered},
        "sliders": {ImagingSettings: ranges},
        "unit": unit,
    }


def _noise(data: ImagingData) -> float:
    return estimate_noise(data.frame.grid[next(iter(data.spectra))])


def spectrum(study: Study) -> Page:
    grid, data, settings = study.grid(), study.imaging_data(), study.get(ImagingSettings)
    units, radial = Units.suiting(grid, study.display), data.radial
    if len(radial.wavenumber) < 3:
        raise GravstudioError("The grid is too small to have a spectrum worth drawing.")
    across = Axis("Wavenumber", f"rad/{units.length}")
    band = study.get(ImagingView).band or radial.default_band()
    series: list[Series] = [Points(radial.wavenumber, radial.power, size=0.8)]
    controls = imaging_controls(study)
    facts, title = [], "Radial spectrum: widen the band to three points"
    if ((radial.wavenumber >= band[0]) & (radial.wavenumber <= band[1])).sum() >= 3:
        fit, ends = radial.fit(*band), np.array(band)
        depth = f"{units.metres(fit.depth)} ± {units.metres(fit.error, 2)}"
        series.append(Line(ends, np.exp(fit.intercept + fit.slope * ends), colour=1, width=1.4))
        facts, title = [("Depth from the slope", depth)], f"Radial spectrum: sources at {depth}"
        controls["automatic"][ImagingView] = {"band_depth": fit.depth}
    power = Plot(
        x=replace(across, limits=(0, 1.02 * radial.wavenumber[-1])),
        y=Axis("Power of gz", f"{units.gravity}² {units.length}²", log=True),
        title=title,
        series=series,
        handles={"band": Span(*band)},
        caption="Drag the band. The slope within it gives the depth of the sources that rule it.",
    )

    cuts: list[Series] = []
    zeros = [cut.first_zero for cut in data.axes.values() if cut.first_zero]
    reach = min(5 * max(zeros, default=np.inf), radial.wavenumber[-1])
    for colour, (name, cut) in enumerate(data.axes.items()):
        near = np.flatnonzero(cut.wavenumber <= reach)
        near = near[:: max(len(near) // 2000, 1)]
        cuts.append(
            Line(
                cut.wavenumber[near],
                cut.amplitude[near],
                f"towards the {name}",
                colour,
                bool(colour),
            )
        )
        if cut.first_zero:
            cuts.append(Rule("x", cut.first_zero, colour=colour))
        facts.append(
            (
                f"Half-width, {name}",
                units.metres(cut.half_width) if cut.half_width else "no clear zero",
            )
        )
    width = Plot(
        x=across,
        y=Axis("Relative amplitude"),
        title="First zero: half-width = π / k",
        series=cuts,
        caption="The half-width holds for one block with upright sides, not for several bodies.",
    )

    window = DepthWindow.chosen(settings, grid, radial)
    z = np.linspace(0, window.depth, 300)
    weight = Plot(
        x=Axis("Weight", limits=(-0.03, 1.05)),
        y=units.axis("Depth", downward=True, limits=(-0.02 * window.depth, 1.02 * window.depth)),
        title="Depth window",
        series=[Line(window.weight(z), z, colour=2, width=1.4)],
        handles={"top": Slider("y", window.top), "bottom": Slider("y", window.bottom)}
        if settings.window
        else {},
        caption="Mass is put where the weight is high. Drag the top and the bottom.",
    )
    return Page(
        charts={"power": power, "width": width, "window": weight},
        layout=[["power", "window"], ["width", "window"]],
        widths=(2.4, 1),
        heights=(1.4, 1),
        facts=facts,
        caption=CAUTION,
        **controls,
    )
