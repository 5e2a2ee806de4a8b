"""The Imaging panel's pages."""

from dataclasses import replace
from typing import Any

import numpy as np

from gravstudio.core.errors import GravstudioError
from gravstudio.core.forward.voxels import correlation_with
from gravstudio.core.grid import Grid
from gravstudio.core.imaging.settings import ImagingSettings
from gravstudio.core.imaging.window import DepthWindow
from gravstudio.core.tensor.compare import Misfit
from gravstudio.core.volume import Volume
from gravstudio.figures.charts import (
    Axis,
    Chart,
    Line,
    Page,
    Plot,
    Points,
    Rule,
    Series,
    Slider,
    Solid,
    Span,
)
from gravstudio.figures.colours import DIVERGING, Scale
from gravstudio.figures.maps import Units, grid_map, histogram
from gravstudio.figures.slices import (
    MOST_CELLS_IN_3D,
    Extremes,
    fitting_exaggeration,
    slices,
    volume_bounds,
)
from gravstudio.figures.ticks import number, quantity, span
from gravstudio.project.study import Study
from gravstudio.project.views import ImagingView

_CAUTION = "This method's depths depend on the window: the data alone do not fix them."


def _controls(study: Study) -> dict[str, Any]:
    """The automatic values and slider ranges of the imaging settings."""
    if isinstance(study.data(), Volume):
        return {"automatic": {}, "sliders": {}}
    grid, data, settings = study.grid(), study.imaging_data(), study.get(ImagingSettings)
    window = DepthWindow.chosen(settings, grid, data.radial)
    size, cell = max(grid.extent), max(grid.spacing)
    chosen = {"depth": window.depth, "top": window.top, "bottom": window.bottom}
    offered = {"components": tuple(data.spectra), "regional": size / 2, "tolerance": 0.01}
    usual = DepthWindow.chosen(ImagingSettings(depth=settings.depth), grid, data.radial).depth
    ranges = {
        "depth": (cell, size),
        "top": (0, usual),
        "bottom": (usual / 100, usual),
        "regional": (2 * cell, 4 * size),
    }
    return {"automatic": {ImagingSettings: chosen | offered}, "sliders": {ImagingSettings: ranges}}


def _image_facts(study: Study, units: Units) -> list[tuple[str, str]]:
    image = study.image()
    name = image.residual.main_field
    unit = units.of(name)
    return [
        ("Iterations", str(image.iterations)),
        (
            f"RMS residual of {name}",
            quantity(np.sqrt(np.nanmean(image.residual[name] ** 2)), unit, 2),
        ),
        ("Background, not imaged", quantity(np.nanmean(image.background[name]), unit)),
    ]


def _warnings(study: Study) -> list[str]:
    left = max(curve[-1] / (curve[0] or 1) for curve in study.image().convergence.values())
    advice = "Deepen the window, iterate more, or remove the regional field."
    return [f"{100 * left:.0f} % of the data is left unexplained. {advice}"] if left > 0.2 else []


def _volume_page(study: Study, in_3d: bool) -> Page:
    data, view = study.data(), study.get(ImagingView)
    units = Units.suiting(data, study.display)
    volume = data if isinstance(data, Volume) else study.image().volume
    coarse = study.remember(Volume.coarsened, volume, MOST_CELLS_IN_3D)
    extremes, bounds = study.remember(Extremes.of, coarse), volume_bounds(volume)
    asked = (view.easting, view.northing, view.depth)
    east, north, down = (
        own if at is None else at for at, own in zip(asked, extremes.place, strict=True)
    )
    scale = Scale(DIVERGING, -extremes.reach, extremes.reach, units.density, "Density contrast")
    bodies = study.bodies if view.outlines else ()
    charts: dict[str, Chart] = dict(slices(volume, (east, north, down), scale, units, bodies))
    stretch = view.exaggeration or fitting_exaggeration(bounds)
    level = view.threshold * extremes.reach
    facts = [("Contrast", span(extremes.least, extremes.most, units.density))]
    layout, widths = [["plan", "west-east"], ["plan", "south-north"]], (1.0, 1.0)
    if in_3d:
        charts = {
            name: replace(plot, colour_bar=False)
            for name, plot in charts.items()
            if isinstance(plot, Plot)
        }
        charts["solid"] = Solid(
            bounds=bounds,
            scale=scale,
            length_unit=units.length,
            volume=coarse,
            style=view.style,
            levels=(
                None if view.signs == "dense" else -level,
                None if view.signs == "light" else level,
            ),
            cuts=(east, north, down),
            exaggeration=stretch,
            drape=grid_map(data, data.main_field, units)
            if view.drape and isinstance(data, Grid)
            else None,
            drape_opacity=view.drape,
            bodies=bodies,
        )
        layout, widths = (
            [["solid", name] for name in ("plan", "west-east", "south-north")],
            (2.3, 1.0),
        )
        if view.style != "slices":
            facts.append(("Drawn beyond", f"±{quantity(level, units.density)}"))
        if coarse is not volume:
            facts.append(("Averaged for 3D to", " × ".join(map(str, coarse.shape))))
    if volume is not data:
        facts += _image_facts(study, units)
    if (
        study.bodies
        and (score := study.remember(correlation_with, study.bodies, coarse)) is not None
    ):
        facts.append(("Correlation with the truth", f"{score:.2f}"))
    controls = _controls(study)
    controls["automatic"][ImagingView] = {
        "easting": east,
        "northing": north,
        "depth": down,
        "exaggeration": stretch,
    }
    controls["sliders"][ImagingView] = {
        "easting": bounds[:2],
        "northing": bounds[2:4],
        "depth": bounds[4:],
    }
    return Page(
        charts=charts,
        layout=layout,
        widths=widths,
        heights=(1.5, 1, 1) if in_3d else (),
        facts=facts,
        warnings=[] if volume is data else _warnings(study),
        caption="" if volume is data else _CAUTION,
        **controls,
    )


def solid(study: Study) -> Page:
    return _volume_page(study, in_3d=True)


def sections(study: Study) -> Page:
    return _volume_page(study, in_3d=False)


def spectrum(study: Study) -> Page:
    grid, data, settings = study.grid(), study.imaging_data(), study.get(ImagingSettings)
    units, radial = Units.suiting(grid, study.display), data.radial
    if len(radial.wavenumber) < 3:
        raise GravstudioError("The grid is too small to have a spectrum worth drawing.")
    across = Axis("Wavenumber", f"rad/{units.length}")
    band = study.get(ImagingView).band or radial.default_band()
    series: list[Series] = [Points(radial.wavenumber, radial.power, size=0.8)]
    controls = _controls(study)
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
        caption=_CAUTION,
        **controls,
    )


def fit(study: Study) -> Page:
    image, view = study.image(), study.get(ImagingView)
    units, residual = Units.suiting(study.grid(), study.display), image.residual
    name = (
        view.residual_of
        if view.residual_of and view.residual_of in residual.fields
        else residual.main_field
    )
    series: list[Series] = [
        Line(np.arange(len(curve)), curve / (curve[0] or 1), field, colour, width=1.3)
        for colour, (field, curve) in enumerate(image.convergence.items())
    ]
    if tolerance := study.get(ImagingSettings).tolerance:
        series.append(Rule("y", tolerance, f"tolerance, {number(100 * tolerance)} %"))
    scale = Scale.fitted(residual[name], units.of(name), signed=True)
    controls = _controls(study)
    controls["automatic"][ImagingView] = {"residual_of": name}
    return Page(
        charts={
            "residual": grid_map(residual, name, units, scale=scale, title=f"Residual of {name}"),
            "convergence": Plot(
                x=Axis("Iteration"),
                y=Axis("RMS residual", "% of the data's", log=True),
                title="Convergence",
                series=series,
            ),
            "histogram": histogram(Misfit.of(residual[name]), name, units, "Residual"),
        },
        layout=[["residual", "convergence"], ["residual", "histogram"]],
        widths=(1.4, 1),
        facts=_image_facts(study, units),
        warnings=_warnings(study),
        caption=(
            "A small residual shows that the image explains the data, "
            "not that it is the only one to."
        ),
        **controls,
    )


VIEW = ImagingView
PAGES = {"3D": solid, "Slices": sections, "Spectrum": spectrum, "Fit": fit}
