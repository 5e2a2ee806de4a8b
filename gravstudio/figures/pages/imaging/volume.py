"""The pages 3D and Slices: one volume, cut three ways."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from gravstudio.core.forward.bodies import Body
from gravstudio.core.grid import Grid
from gravstudio.core.imaging.dexp import ExtremePoint
from gravstudio.core.imaging.settings import DexpSettings
from gravstudio.core.volume import Volume
from gravstudio.figures.charts import Chart, Page, Plot, Solid, Table
from gravstudio.figures.colours import DIVERGING, Scale
from gravstudio.figures.maps import Units, grid_map
from gravstudio.figures.pages.imaging.controls import Place, cut_at, slice_controls, with_controls
from gravstudio.figures.pages.imaging.outcome import Outcome, correlation_with_truth, outcome_of
from gravstudio.figures.slices import (
    MOST_CELLS_IN_3D,
    Extremes,
    fitting_exaggeration,
    slices,
    volume_bounds,
)
from gravstudio.figures.ticks import mass_unit, quantity, span
from gravstudio.project.methods.imaging import chosen_imaging
from gravstudio.project.study import Study
from gravstudio.project.views import ImagingView

_INDEX_OF_A_LINE = 1  # the structural index of a pipe, whose mass is for each metre of it
_TABLE_HEIGHT = 0.2  # as a share of the charts' above it


@dataclass(frozen=True)
class _Drawing:
    """A volume, and all that the charts of one page share in drawing it."""

    volume: Volume
    coarse: Volume
    extremes: Extremes
    place: Place
    bodies: Sequence[Body]
    units: Units

    @property
    def scale(self) -> Scale:
        """Colours that are symmetric about no contrast."""
        reach = self.extremes.reach
        return Scale(DIVERGING, -reach, reach, self.units.density, "Density contrast")

    def slices(self) -> dict[str, Plot]:
        """Return the plan and the two sections."""
        return slices(self.volume, self.place, self.scale, self.units, self.bodies)


def volume_page(study: Study, *, in_3d: bool) -> Page:
    """Show the chosen method's image, or a volume that was opened, as slices or also in 3D."""
    data = study.data()
    units = Units.suiting(data, study.display)
    if isinstance(data, Volume):
        outcome = Outcome(data)
    else:
        outcome = outcome_of(chosen_imaging(study.dataset), study, units)
    if outcome.volume is None:
        return with_controls(Page(waiting=outcome.waiting), study)

    drawing = _drawing_of(outcome.volume, study, units)
    page = _in_3d(drawing, study) if in_3d else _in_slices(drawing)
    controls = slice_controls(drawing.volume, drawing.place)
    if outcome.points:
        index = study.get(DexpSettings).index
        page = _with_table(page, _points_table(outcome.points, units, index))
        controls.automatic["points"] = outcome.points

    extremes = drawing.extremes
    facts = [("Contrast", span(extremes.least, extremes.most, units.density)), *page.facts]
    correlation = correlation_with_truth(study, drawing.coarse)
    if correlation is not None:
        facts.append(("Correlation with the truth", f"{correlation:.2f}"))
    page = replace(
        page,
        facts=[*facts, *outcome.facts],
        warnings=outcome.warnings,
        caption=outcome.caption,
        waiting=outcome.waiting,
    )
    return with_controls(page, study, controls)


def _drawing_of(volume: Volume, study: Study, units: Units) -> _Drawing:
    view = study.get(ImagingView)
    coarse = study.remember(Volume.coarsened, volume, MOST_CELLS_IN_3D)
    extremes = study.remember(Extremes.of, coarse)
    bodies = study.bodies if view.outlines else ()
    return _Drawing(volume, coarse, extremes, cut_at(view, extremes.place), bodies, units)


def _in_slices(drawing: _Drawing) -> Page:
    return Page(
        charts=drawing.slices(),
        layout=[["plan", "west-east"], ["plan", "south-north"]],
        widths=(1.0, 1.0),
        heights=[1.0, 1.0],
    )


def _in_3d(drawing: _Drawing, study: Study) -> Page:
    view = study.get(ImagingView)
    plots = drawing.slices()
    level = view.threshold * drawing.extremes.reach
    # The 3D view has the page's one colour bar.
    charts: dict[str, Chart] = {
        name: replace(plot, colour_bar=False) for name, plot in plots.items()
    }
    charts["solid"] = _solid(drawing, study, level)

    facts = []
    if view.style != "slices":
        facts.append(("Drawn beyond", f"±{quantity(level, drawing.units.density)}"))
    if drawing.coarse is not drawing.volume:
        facts.append(("Averaged for 3D to", " × ".join(map(str, drawing.coarse.shape))))
    return Page(
        charts=charts,
        layout=[["solid", name] for name in plots],
        widths=(2.3, 1.0),
        heights=[1.5, 1, 1],
        facts=facts,
    )


def _solid(drawing: _Drawing, study: Study, level: float) -> Solid:
    """Return the 3D view of the contrasts that are stronger than a level, in kg/m³."""
    view = study.get(ImagingView)
    data = study.data()
    bounds = volume_bounds(drawing.volume)
    light_level = None if view.signs == "dense" else -level
    dense_level = None if view.signs == "light" else level
    drape = None
    if view.drape and isinstance(data, Grid):
        drape = grid_map(data, data.main_field, drawing.units)
    return Solid(
        bounds=bounds,
        scale=drawing.scale,
        length_unit=drawing.units.length,
        volume=drawing.coarse,
        style=view.style,
        levels=(light_level, dense_level),
        cuts=drawing.place,
        exaggeration=view.exaggeration or fitting_exaggeration(bounds),
        drape=drape,
        drape_opacity=view.drape,
        bodies=drawing.bodies,
    )


def _with_table(page: Page, table: Table) -> Page:
    """Put the table of extreme points across the foot of a page."""
    return replace(
        page,
        charts={**page.charts, "points": table},
        layout=[*page.layout, ["points", "points"]],
        heights=[*page.heights, _TABLE_HEIGHT * sum(page.heights)],
    )


def _points_table(points: Sequence[ExtremePoint], units: Units, index: float) -> Table:
    unit = mass_unit(points[0].mass)
    per_metre = "/m" if index == _INDEX_OF_A_LINE else ""
    rows = []
    for point in points:
        place = [units.metres(value, 4) for value in (point.easting, point.northing, point.depth)]
        mass = quantity(point.mass, unit) + per_metre if np.isfinite(point.mass) else "–"
        rows.append([*place, mass])
    return Table(["Easting", "Northing", "Depth", "Mass"], rows)
