"""The page Fit: what an image leaves unexplained, and how it got there."""

import numpy as np

from gravstudio.core.errors import SettingError
from gravstudio.core.imaging.compact import Inversion
from gravstudio.core.imaging.settings import WavenumberSettings
from gravstudio.core.imaging.wavenumber import Image
from gravstudio.core.tensor.compare import Misfit
from gravstudio.figures.charts import Axis, Line, Page, Plot, Rule, Series
from gravstudio.figures.colours import Scale
from gravstudio.figures.maps import Units, grid_map, histogram
from gravstudio.figures.pages.imaging.controls import ViewControls, with_controls
from gravstudio.figures.pages.imaging.outcome import outcome_of
from gravstudio.figures.ticks import number
from gravstudio.project.methods.imaging import DEXP, chosen_imaging
from gravstudio.project.study import Study
from gravstudio.project.views import ImagingView

_CURVE_WIDTH = 1.3


def fit_page(study: Study) -> Page:
    """Show the chosen method's residual as a map and a histogram, and its convergence."""
    units = Units.suiting(study.grid(), study.display)
    method = chosen_imaging(study.dataset)
    if method is DEXP:
        raise SettingError(
            "DEXP scales the field and fits nothing, so it has no residual. Choose another method.",
            settings=["method"],
        )
    outcome = outcome_of(method, study, units)
    result = study.kept(method).value
    if result is None:
        return with_controls(Page(waiting=outcome.waiting), study)

    if isinstance(result, Image):
        convergence = _image_convergence(result, study.get(WavenumberSettings).tolerance)
    else:
        convergence = _inversion_convergence(result)
    residual = result.residual
    wanted = study.get(ImagingView).residual_of
    name = wanted if wanted and wanted in residual.fields else residual.main_field
    scale = Scale.fitted(residual[name], units.of(name), signed=True)
    page = Page(
        charts={
            "residual": grid_map(residual, name, units, scale=scale, title=f"Residual of {name}"),
            "convergence": convergence,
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
    )
    return with_controls(page, study, ViewControls(automatic={"residual_of": name}))


def _image_convergence(image: Image, tolerance: float | None) -> Plot:
    series: list[Series] = []
    for colour, (field, curve) in enumerate(image.convergence.items()):
        share_left = curve / (curve[0] or 1)
        series.append(Line(np.arange(len(curve)), share_left, field, colour, width=_CURVE_WIDTH))
    if tolerance:
        series.append(Rule("y", tolerance, f"tolerance, {number(100 * tolerance)} %"))
    return _convergence_plot(Axis("RMS residual", "% of the data's", log=True), series)


def _inversion_convergence(inversion: Inversion) -> Plot:
    iterations = np.arange(len(inversion.misfits)) + 1
    series: list[Series] = [
        Line(iterations, inversion.misfits, width=_CURVE_WIDTH),
        Rule("y", 1, "noise level"),
    ]
    return _convergence_plot(Axis("RMS residual over the noise", log=True), series)


def _convergence_plot(residual: Axis, series: list[Series]) -> Plot:
    return Plot(x=Axis("Iteration"), y=residual, title="Convergence", series=series)
