"""The Imaging panel's pages."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from gravstudio.core.errors import GravstudioError
from gravstudio.core.forward.voxels import correlation_with, true_density
from gravstudio.core.grid import Grid
from gravstudio.core.imaging.compact import memory_needed
from gravstudio.core.imaging.dexp import ExtremePoint
from gravstudio.core.imaging.settings import METHODS, ImagingSettings
from gravstudio.core.tensor.compare import Misfit
from gravstudio.core.volume import Volume
from gravstudio.figures.charts import (
    Axis,
    Chart,
    Line,
    Matrix,
    Page,
    Plot,
    Rule,
    Series,
    Solid,
    Table,
)
from gravstudio.figures.colours import DIVERGING, Scale
from gravstudio.figures.maps import Units, grid_map, histogram
from gravstudio.figures.pages import OUT_OF_DATE
from gravstudio.figures.pages.spectrum import CAUTION, imaging_controls, spectrum
from gravstudio.figures.slices import (
    MOST_CELLS_IN_3D,
    Extremes,
    fitting_exaggeration,
    slices,
    volume_bounds,
)
from gravstudio.figures.ticks import mass_unit, number, quantity, span
from gravstudio.project.costly import INVERSION
from gravstudio.project.outputs import dexp_of
from gravstudio.project.study import Study
from gravstudio.project.views import ImagingView


@dataclass(frozen=True)
class _Outcome:
    """What any of the methods gives a page."""

    volume: Volume | None = None
    facts: Sequence[tuple[str, str]] = ()
    warnings: Sequence[str] = ()
    caption: str = ""
    waiting: str = ""
    points: Sequence[ExtremePoint] = ()


def _outcome(study: Study, method: str, units: Units) -> _Outcome:
    settings = study.get(ImagingSettings)
    if method == "wavenumber":
        return _Outcome(study.image().volume, _image_facts(study, units), _warnings(study), CAUTION)
    if method == "dexp":
        found = dexp_of(study)
        caption = (
            "The extreme points lie at the sources. The shapes round "
            "them, and the densities, mean little."
        )
        warnings = (
            []
            if found.points
            else ["No extreme point lies inside the volume. Deepen it, or raise the derivative."]
        )
        return _Outcome(
            found.volume,
            [("Extreme points", str(len(found.points)))],
            warnings,
            caption,
            points=found.points,
        )
    inversion, current = study.kept(INVERSION)
    memory = memory_needed(study.grid().shape, settings, len(study.imaging_data().spectra))
    if inversion is None:
        return _Outcome(
            waiting=(
                f"Press Run to invert. It will take about {number(memory / 1e6, 2)} MB of memory."
            )
        )
    facts = [
        ("Iterations", str(len(inversion.misfits))),
        ("Residual over the noise", f"{inversion.misfits[-1]:.2f}"),
    ]
    facts += [
        (f"Noise of {name}", quantity(level, units.of(name), 2))
        for name, level in list(inversion.noise.items())[:2]
    ]
    caption = (
        "One compact model that fits the data. Bounds that you trust "
        "do most to make it the true one."
    )
    return _Outcome(
        inversion.volume, facts, inversion.warnings, caption, "" if current else OUT_OF_DATE
    )


def _cut_at(view: ImagingView, usual: tuple[float, float, float]) -> tuple[float, float, float]:
    east, north, down = (
        own if at is None else at
        for at, own in zip((view.easting, view.northing, view.depth), usual, strict=True)
    )
    return east, north, down


def _slice_controls(study: Study, volume: Volume, place: tuple[float, ...]) -> dict[str, Any]:
    controls, bounds = imaging_controls(study), volume_bounds(volume)
    names = ("easting", "northing", "depth")
    controls["automatic"][ImagingView] = dict(zip(names, place, strict=True)) | {
        "exaggeration": fitting_exaggeration(bounds)
    }
    controls["sliders"][ImagingView] = dict(
        zip(names, (bounds[:2], bounds[2:4], bounds[4:]), strict=True)
    )
    return controls


def _score(study: Study, volume: Volume) -> float | None:
    return study.remember(correlation_with, study.bodies, volume) if study.bodies else None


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
    outcome = (
        _Outcome(data)
        if isinstance(data, Volume)
        else _outcome(study, study.get(ImagingSettings).method, units)
    )
    if (volume := outcome.volume) is None:
        return Page(waiting=outcome.waiting, **imaging_controls(study))
    coarse = study.remember(Volume.coarsened, volume, MOST_CELLS_IN_3D)
    extremes, bounds = study.remember(Extremes.of, coarse), volume_bounds(volume)
    place = _cut_at(view, extremes.place)
    scale = Scale(DIVERGING, -extremes.reach, extremes.reach, units.density, "Density contrast")
    bodies = study.bodies if view.outlines else ()
    plots = slices(volume, place, scale, units, bodies)
    charts: dict[str, Chart] = dict(plots)
    level = view.threshold * extremes.reach
    facts = [("Contrast", span(extremes.least, extremes.most, units.density))]
    layout, widths, heights = (
        [["plan", "west-east"], ["plan", "south-north"]],
        (1.0, 1.0),
        [1.0, 1.0],
    )
    if in_3d:
        charts = {name: replace(plot, colour_bar=False) for name, plot in plots.items()}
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
            cuts=place,
            exaggeration=view.exaggeration or fitting_exaggeration(bounds),
            drape=grid_map(data, data.main_field, units)
            if view.drape and isinstance(data, Grid)
            else None,
            drape_opacity=view.drape,
            bodies=bodies,
        )
        layout, widths, heights = [["solid", name] for name in plots], (2.3, 1.0), [1.5, 1, 1]
        facts += [("Drawn beyond", f"±{quantity(level, units.density)}")] * (view.style != "slices")
        facts += [("Averaged for 3D to", " × ".join(map(str, coarse.shape)))] * (
            coarse is not volume
        )
    controls = _slice_controls(study, volume, place)
    if outcome.points:
        charts["points"] = _points_table(outcome.points, units, study.get(ImagingSettings).index)
        layout, heights = [*layout, ["points", "points"]], [*heights, sum(heights) / 5]
        controls["automatic"][ImagingView]["points"] = outcome.points
    if (score := _score(study, coarse)) is not None:
        facts.append(("Correlation with the truth", f"{score:.2f}"))
    return Page(
        charts=charts,
        layout=layout,
        widths=widths,
        heights=heights,
        facts=[*facts, *outcome.facts],
        warnings=outcome.warnings,
        caption=outcome.caption,
        waiting=outcome.waiting,
        **controls,
    )


def _points_table(points: Sequence[ExtremePoint], units: Units, index: float) -> Table:
    unit = mass_unit(points[0].mass)
    rows = [
        [
            *(units.metres(value, 4) for value in (each.easting, each.northing, each.depth)),
            quantity(each.mass, unit) + "/m" * (index == 1) if np.isfinite(each.mass) else "–",
        ]
        for each in points
    ]
    return Table(["Easting", "Northing", "Depth", "Mass"], rows)


def compared(study: Study) -> Page:
    grid, view = study.grid(), study.get(ImagingView)
    units = Units.suiting(grid, study.display)
    outcomes = {title: _outcome(study, method, units) for method, title in METHODS.items()}
    volumes = {title: each.volume for title, each in outcomes.items() if each.volume}
    last = list(volumes.values())[-1]
    coarse = {
        title: study.remember(Volume.coarsened, volume, MOST_CELLS_IN_3D)
        for title, volume in volumes.items()
    }
    facts = [
        (f"Correlation, {title}", f"{score:.2f}")
        for title, each in coarse.items()
        if (score := _score(study, each)) is not None
    ]
    facts += [each for each in outcomes[METHODS["compact"]].facts if each[0].startswith("Residual")]
    if study.bodies:
        volumes["Truth"] = coarse["Truth"] = true_density(study.bodies, next(iter(coarse.values())))
    extremes = {title: study.remember(Extremes.of, each) for title, each in coarse.items()}
    place, columns = _cut_at(view, list(extremes.values())[-1].place), []
    for title, volume in volumes.items():
        scale = Scale(DIVERGING, -extremes[title].reach, extremes[title].reach, units.density)
        flat, *upright = slices(
            volume, place, scale, units, study.bodies if view.outlines else ()
        ).values()
        columns.append(
            [
                replace(flat, title=title),
                *(replace(each, title="", colour_bar=False) for each in upright),
            ]
        )
    plans, *sections = zip(*columns, strict=True)
    return Page(
        charts={
            "plans": Matrix([plans], linked=True),
            "west-east": Matrix([sections[0]], linked=True),
            "south-north": Matrix([sections[1]], linked=True),
        },
        heights=(1.3, 1, 1),
        facts=facts,
        caption=(
            f"Plans at a depth of {units.metres(place[2])}, and the sections along their "
            "lines. Each method has its own colour scale."
        ),
        waiting=outcomes[METHODS["compact"]].waiting,
        **_slice_controls(study, last, place),
    )


def solid(study: Study) -> Page:
    return _volume_page(study, in_3d=True)


def sections(study: Study) -> Page:
    return _volume_page(study, in_3d=False)


def fit(study: Study) -> Page:
    settings, view, controls = (
        study.get(ImagingSettings),
        study.get(ImagingView),
        imaging_controls(study),
    )
    units = Units.suiting(study.grid(), study.display)
    if settings.method == "dexp":
        raise GravstudioError(
            "DEXP scales the field and fits nothing, so it has no residual. Choose another method."
        )
    outcome = _outcome(study, settings.method, units)
    series: list[Series]
    if settings.method == "wavenumber":
        image = study.image()
        residual, axis = image.residual, Axis("RMS residual", "% of the data's", log=True)
        series = [
            Line(np.arange(len(curve)), curve / (curve[0] or 1), field, colour, width=1.3)
            for colour, (field, curve) in enumerate(image.convergence.items())
        ]
        if settings.tolerance:
            series.append(
                Rule("y", settings.tolerance, f"tolerance, {number(100 * settings.tolerance)} %")
            )
    elif inversion := study.kept(INVERSION)[0]:
        residual, axis = inversion.residual, Axis("RMS residual over the noise", log=True)
        series = [
            Line(np.arange(len(inversion.misfits)) + 1, inversion.misfits, width=1.3),
            Rule("y", 1, "noise level"),
        ]
    else:
        return Page(waiting=outcome.waiting, **controls)
    name = (
        view.residual_of
        if view.residual_of and view.residual_of in residual.fields
        else residual.main_field
    )
    scale = Scale.fitted(residual[name], units.of(name), signed=True)
    controls["automatic"][ImagingView] = {"residual_of": name}
    return Page(
        charts={
            "residual": grid_map(residual, name, units, scale=scale, title=f"Residual of {name}"),
            "convergence": Plot(x=Axis("Iteration"), y=axis, title="Convergence", series=series),
            "histogram": histogram(Misfit.of(residual[name]), name, units, "Residual"),
        },
        layout=[["residual", "convergence"], ["residual", "histogram"]],
        widths=(1.4, 1),
        facts=outcome.facts,
        warnings=outcome.warnings,
        waiting=outcome.waiting,
        caption=(
            "A small residual shows that the image explains the data, "
            "not that it is the only one to."
        ),
        **controls,
    )


VIEW = ImagingView
PAGES = {"3D": solid, "Slices": sections, "Spectrum": spectrum, "Fit": fit, "Compare": compared}
