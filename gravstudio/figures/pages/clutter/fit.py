"""The Fit page: clutter models fitted to the dataset."""

from dataclasses import replace

import numpy as np

from gravstudio.core.clutter.fit import TITLES, ClutterFit, ClutterFitSettings, FittedModel
from gravstudio.core.clutter.spectra import power_spectrum
from gravstudio.core.clutter.statistics import Divergent, structure_function
from gravstudio.core.grid import Grid
from gravstudio.core.points import Survey, vertical_field
from gravstudio.figures.charts import Line, Page, Plot, Table
from gravstudio.figures.maps import Units, data_plot
from gravstudio.figures.pages import OUT_OF_DATE
from gravstudio.figures.pages.clutter.plots import spectrum_plot, structure_plot
from gravstudio.figures.pages.clutter.theory import Theory
from gravstudio.figures.pages.pieces import Fact, Sliders, without_unit
from gravstudio.figures.ticks import number, quantity, span
from gravstudio.project.methods.clutter import CLUTTER_FIT
from gravstudio.project.study import Study

# The points on each fitted curve.
_WAVENUMBER_COUNT = 80
_LAG_COUNT = 40
# A parameter is not determined if its interval ends this many times higher than it starts.
_UNDETERMINED_RATIO = 100
# The slider of the shortest wave ends at this share of the grid's shorter side, or at this many
# cells if that is more.
_SLIDER_END_SHARE = 1 / 8
_SLIDER_END_CELLS = 4


def fit_page(study: Study) -> Page:
    """Compare the fitted models with the data's spectrum and structure function."""
    data = study.survey()
    units = Units.suiting(data, study.display)
    field = vertical_field(data, study.get(ClutterFitSettings).field)
    page = Page(
        unit=units.of(field),
        automatic={ClutterFitSettings: {"field": field}},
        sliders=_slider_ranges(data),
    )
    fit, is_current = study.kept(CLUTTER_FIT)
    if fit is None:
        waiting = f"Run fits five clutter models and a noise floor to this dataset's {field}."
        return replace(page, waiting=waiting)

    # A fit that is out of date may be of another field than the one now chosen.
    fitted_unit = units.of(fit.best.sensor.field)
    return replace(
        page,
        charts={
            "spectrum": _spectrum(fit, fitted_unit),
            "structure": _structure(fit, fitted_unit),
            "map": data_plot(data, field, units),
            "models": _model_table(fit, fitted_unit),
        },
        layout=[["spectrum", "structure"], ["spectrum", "map"], ["models", "models"]],
        heights=(1.25, 1.25, 1),
        widths=(1.3, 1),
        facts=_facts(fit.best, fitted_unit),
        warnings=fit.warnings,
        caption="The ranges are 90 % intervals. Anything buried counts as clutter here.",
        waiting="" if is_current else OUT_OF_DATE,
    )


def _slider_ranges(data: Survey) -> Sliders:
    """Return the range of the shortest wave to fit, which only a grid has."""
    if not isinstance(data, Grid):
        return {}
    cell = max(data.spacing)
    nyquist_wavelength = 2 * cell
    end = max(_SLIDER_END_SHARE * min(data.extent), _SLIDER_END_CELLS * cell)
    return {ClutterFitSettings: {"shortest": (nyquist_wavelength, end)}}


def _noise_floor(fitted: FittedModel, cell_area: float) -> float:
    """Return the spectral density of a model's noise."""
    return fitted.sensor.noise**2 * cell_area


def _spectrum(fit: ClutterFit, unit: str) -> Plot:
    """Plot the data's spectrum, with each model's and its noise: the best bold, others dashed."""
    wavenumbers = np.geomspace(fit.spectrum.at[0], fit.spectrum.at[-1], _WAVENUMBER_COUNT)
    lines = []
    for rank, fitted in enumerate(fit.models, start=1):
        is_best = rank == 1
        ground = power_spectrum(fitted.model, fitted.sensor, wavenumbers)
        line = Line(
            wavenumbers,
            ground + _noise_floor(fitted, fit.cell_area),
            label=TITLES[fitted.name],
            colour=rank,
            dashed=not is_best,
            width=1.3 if is_best else 0.7,
        )
        lines.append(line)
    floor = _noise_floor(fit.best, fit.cell_area)
    return spectrum_plot(fit.spectrum, Theory(lines), noise_floor=floor, unit=unit, label="data")


def _structure(fit: ClutterFit, unit: str) -> Plot:
    """Plot the data's RMS differences, with the best model's."""
    theory = _best_structure(fit)
    noise = fit.best.sensor.noise
    return structure_plot(fit.structure, theory, noise=noise, unit=unit, label="data")


def _best_structure(fit: ClutterFit) -> Theory:
    """Draw the best model's RMS differences, with its noise, over the lags that the data have."""
    if not len(fit.structure.at):
        return Theory([])
    best = fit.best
    lags = np.geomspace(fit.structure.at[0], fit.structure.at[-1], _LAG_COUNT)
    try:
        ground = structure_function(best.model, best.sensor, lags)
    except Divergent:
        message = "The best model's is infinite: the survey's own trend decides what is seen here."
        return Theory([], message)
    differences = np.sqrt(ground + 2 * best.sensor.noise**2)
    return Theory([Line(lags, differences, label=TITLES[best.name], colour=1, width=1.3)])


def _model_table(fit: ClutterFit, unit: str) -> Table:
    """List the models, the best first."""
    rows = []
    for fitted in fit.models:
        ground = fitted.model.title
        if fitted.model.cover:
            ground += f", under {number(fitted.model.cover)} m"
        noise = quantity(fitted.sensor.noise, unit, digits=2)
        rows.append([TITLES[fitted.name], ground, noise, number(fitted.score)])
    return Table(
        header=["Model", "Ground", "Noise", "ΔBIC"],
        rows=rows,
        title="A ΔBIC over 6 is strong evidence against a model",
    )


def _facts(best: FittedModel, unit: str) -> list[Fact]:
    """Name the best model, and give each of its parameters with its interval."""
    parameters = [_parameter_fact(best, name, unit) for name in best.intervals]
    return [("Best model", TITLES[best.name]), *parameters]


def _parameter_fact(best: FittedModel, name: str, noise_unit: str) -> Fact:
    """Write one fitted parameter, or say that the data do not fix it."""
    low, high = best.intervals[name]
    is_undetermined = high > _UNDETERMINED_RATIO * low
    if name == "noise":
        if is_undetermined:
            return "Noise", "too small to tell"
        return "Noise", _with_interval(best.sensor.noise, low, high, noise_unit)

    if name == "amplitude":
        label = "d0" if best.model.model == "delta" else "A"
        unit = ""
    elif name == "exponent":
        label = "ν"
        unit = ""
    else:
        label = name.replace("_", " ").capitalize()
        unit = "m"
    value = getattr(best.model, name)
    if is_undetermined:
        return label, f"{quantity(value, unit)} (not determined)"
    return label, _with_interval(value, low, high, unit)


def _with_interval(value: float, low: float, high: float, unit: str) -> str:
    """Write a value as in "3 m (2 to 5)"."""
    return f"{quantity(value, unit)} ({without_unit(span(low, high, unit), unit)})"
