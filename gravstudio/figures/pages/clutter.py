"""The Clutter panel's pages."""

from collections.abc import Callable
from dataclasses import replace
from functools import lru_cache
from typing import Any

import numpy as np

from gravstudio.core.clutter.estimates import Estimate, estimate_spectrum, grid_structure
from gravstudio.core.clutter.fit import TITLES, ClutterFit, ClutterFitSettings
from gravstudio.core.clutter.generator import Patch, generate_clutter
from gravstudio.core.clutter.model import ClutterModel, Sensor
from gravstudio.core.clutter.spectra import long_wave_power, power_spectrum
from gravstudio.core.clutter.statistics import (
    Divergent,
    autocorrelation,
    density_structure_function,
    structure_function,
)
from gravstudio.core.fields import Array
from gravstudio.core.grid import Grid
from gravstudio.core.points import vertical_field
from gravstudio.figures.charts import Axis, Line, Page, Plot, Points, Rule, Series, Table
from gravstudio.figures.colours import Scale
from gravstudio.figures.maps import Units, data_plot, grid_map
from gravstudio.figures.pages import OUT_OF_DATE
from gravstudio.figures.ticks import number, quantity, span
from gravstudio.project.costly import CLUTTER_FIT
from gravstudio.project.study import Study
from gravstudio.project.views import ClutterView, Curve

_Statistic = Callable[[ClutterModel, Sensor, Array], Array]


def _units(study: Study) -> Units:
    gravity = study.display.gravity
    return Units("µGal" if gravity == "auto" else gravity, study.display.density)


def _curves(
    study: Study, statistic: _Statistic, at: Array, any_field: bool = False
) -> tuple[list[Series], str]:
    """The model's own curve and the kept ones, and why the model has none if it diverges."""
    own = Curve(model=study.get(ClutterModel), sensor=study.get(Sensor))
    series: list[Series] = []
    message = ""
    for place, curve in enumerate((own, *study.get(ClutterView).kept)):
        if not any_field and curve.sensor.field != own.sensor.field:
            continue
        try:
            values = _evaluated(statistic, curve, tuple(at))
        except Divergent as error:
            message = message if place else str(error)
            continue
        label = curve.model.title + (
            "" if curve.sensor.height == own.sensor.height else f", {curve.sensor.height:g} m up"
        )
        series.append(
            Line(at, values, label, place + 1, dashed=place > 0, width=1 if place else 1.3)
        )
    return series, message


@lru_cache(maxsize=64)
def _evaluated(statistic: _Statistic, curve: Curve, at: tuple[float, ...]) -> Array:
    return statistic(curve.model, curve.sensor, np.array(at))


def _root_structure(model: ClutterModel, sensor: Sensor, lag: Array) -> Array:
    return np.sqrt(structure_function(model, sensor, lag))


def _root_density(model: ClutterModel, sensor: Sensor, lag: Array) -> Array:
    return np.sqrt(density_structure_function(model, lag))


def _decades(values: Array, most: float) -> tuple[float, float]:
    """Limits in whole decades, which hold still while a slider moves a little."""
    values = values[values > 0]
    if not values.size:
        return 1e-30, 1e-29
    top = np.ceil(np.log10(values.max()) + 0.1)
    return 10 ** max(np.floor(np.log10(values.min())), top - most), 10**top


def _guide(line: Series, part: slice, slope: float, symbol: str) -> list[Series]:
    """A straight line of a slope, just above a part of a curve."""
    if not isinstance(line, Line):
        return []
    x, y = line.x[part], line.y[part]
    guide = (x / x[0]) ** slope
    return [
        Line(
            x,
            guide * (y / guide).max() * (3 if symbol == "k" else 1.35),
            f"slope {number(slope)}",
            "muted",
            width=0.7,
        )
    ]


def _spectrum_plot(
    estimate: Estimate, theory: list[Series], floor: float, unit: str, label: str
) -> Plot:
    series = [Points(estimate.at, estimate.values, label, size=0.9), *theory]
    if floor:
        series.append(Rule("y", floor, "noise floor"))
    drawn = np.concatenate(
        [estimate.values, *(each.y for each in theory if isinstance(each, Line))]
    )
    limits = _decades(np.maximum(drawn, floor / 5), 16) if floor else _decades(drawn, 9)
    return Plot(
        x=Axis("Wavenumber", "rad/m", log=True),
        y=Axis("Spectral density", f"{unit}² m²", log=True, limits=limits),
        title="Power spectrum",
        series=series,
    )


def _structure_plot(
    estimate: Estimate, theory: list[Series], noise: float, unit: str, label: str, message: str
) -> Plot:
    series = [Points(estimate.at, np.sqrt(estimate.values), label, size=0.9), *theory]
    if noise:
        series.append(Rule("y", np.sqrt(2) * noise, "noise floor"))
    drawn = np.concatenate(
        [np.sqrt(estimate.values), *(each.y for each in theory if isinstance(each, Line))]
    )
    return Plot(
        x=Axis("Separation", "m", log=True),
        y=Axis("RMS difference", unit, log=True, limits=_decades(drawn, 6)),
        title="Root of the structure function",
        series=series,
        message=message,
    )


def _noise_slider(field: str) -> dict[Any, dict[str, tuple[float, float]]]:
    return {Sensor: {"noise": (0, 5e-9 if field == "tzz" else 5e-8)}}


def simulation(study: Study) -> Page:
    model, sensor, patch = study.get(ClutterModel), study.get(Sensor), study.get(Patch)
    grid, units, field = (
        study.compute(generate_clutter, model, sensor, patch),
        _units(study),
        sensor.field,
    )
    unit, side = units.of(field), patch.size * patch.spacing
    spectrum = estimate_spectrum(grid, field)[0]
    shown = slice(1, np.searchsorted(spectrum.at, np.pi / patch.spacing))
    k, lags = (
        np.geomspace(2 * np.pi / side, np.pi / patch.spacing, 48),
        np.geomspace(patch.spacing, side / 2, 24),
    )
    spectra, _ = _curves(study, power_spectrum, k)
    structures, message = _curves(study, _root_structure, lags)
    power = long_wave_power(model.replace(outer_scale=None, thickness=None), field)
    spectra += _guide(spectra[0], slice(0, 20), power, "k")
    if not message and power < -2:
        structures += _guide(structures[0], slice(14, None), -(power + 2) / 2, "r")
    values = grid[field]
    scale = Scale.fitted(values, unit, signed=None if power <= -2 else True)
    return Page(
        charts={
            "map": grid_map(grid, field, units, scale=scale, title=f"{field} over one realisation"),
            "spectrum": _spectrum_plot(
                Estimate(spectrum.at[shown], spectrum.values[shown]),
                spectra,
                (sensor.noise * patch.spacing) ** 2,
                unit,
                "realisation",
            ),
            "structure": _structure_plot(
                grid_structure(grid, field), structures, sensor.noise, unit, "realisation", message
            ),
        },
        layout=[["map", "spectrum"], ["map", "structure"]],
        widths=(1.15, 1),
        facts=[("Deviation over the map", quantity(values.std(), unit))],
        caption=(
            "Lines are theory, without noise; dots are measured on the map. "
            "The seed is held, so the ground morphs."
        ),
        unit=unit,
        sliders=_noise_slider(field),
    )


def statistics(study: Study) -> Page:
    model, sensor, units = study.get(ClutterModel), study.get(Sensor), _units(study)
    unit, distance = units.of(sensor.field), model.distance(sensor.mean_height)
    lags = np.geomspace(0.1, 100, 40) * 10.0 ** np.round(np.log10(distance))
    near = np.linspace(0, 12 * 2.0 ** np.round(np.log2(distance)), 80)
    separation = Axis("Separation", "m", log=True, limits=(lags[0], lags[-1]))

    def plot(
        statistic: _Statistic, at: Array, x: Axis, y: Axis, title: str, any_field: bool = False
    ) -> Plot:
        series, message = _curves(study, statistic, at, any_field)
        return Plot(
            x=x,
            y=y if series else replace(y, unit="", log=False, limits=(0, 1)),
            title=title,
            series=series,
            message=message,
        )

    facts = []
    for label, statistic, lag in (
        ("Standard deviation", autocorrelation, 0),
        ("RMS difference at 10 m", structure_function, 10),
    ):
        try:
            facts.append((label, quantity(np.sqrt(statistic(model, sensor, lag)), unit)))
        except Divergent:
            facts.append((label, "infinite"))
    return Page(
        charts={
            "density": plot(
                _root_density,
                lags,
                separation,
                Axis("RMS difference", units.density, log=True),
                "Structure function of the density",
                True,
            ),
            "structure": plot(
                _root_structure,
                lags,
                separation,
                Axis("RMS difference", unit, log=True),
                f"Structure function of {sensor.field}",
            ),
            "correlation": plot(
                autocorrelation,
                near,
                Axis("Separation", "m", limits=(0, near[-1])),
                Axis("Covariance", f"{unit}²"),
                f"Autocorrelation of {sensor.field}",
            ),
        },
        layout=[["density", "structure"], ["correlation", "correlation"]],
        heights=(1.4, 1),
        facts=facts,
        caption=(
            "Density differences are 15.7 times smaller than Ridley prints them: "
            "his equations 15 and 16 lack 1/(2π)³."
        ),
        unit=unit,
        sliders=_noise_slider(sensor.field),
    )


def fit_facts(fit: ClutterFit, unit: str) -> list[tuple[str, str]]:
    best = fit.best
    labels = {
        "amplitude": ("d0" if best.model.model == "delta" else "A", ""),
        "exponent": ("ν", ""),
        "noise": ("Noise", unit),
    }
    facts = [("Best model", TITLES[best.name])]
    for name, (low, high) in best.intervals.items():
        label, shown = labels.get(name, (name.replace("_", " ").capitalize(), "m"))
        value = best.sensor.noise if name == "noise" else getattr(best.model, name)
        text = f"{quantity(value, shown)} ({span(low, high, shown).removesuffix(shown).strip()})"
        if high > 100 * low:
            text = (
                "too small to tell"
                if name == "noise"
                else f"{quantity(value, shown)} (not determined)"
            )
        facts.append((label, text))
    return facts


def fitted(study: Study) -> Page:
    data, settings = study.survey(), study.get(ClutterFitSettings)
    units, field = Units.suiting(data, study.display), vertical_field(data, settings.field)
    controls: dict[str, Any] = {
        "automatic": {ClutterFitSettings: {"field": field}},
        "unit": units.of(field),
    }
    if isinstance(data, Grid):
        controls["sliders"] = {
            ClutterFitSettings: {
                "shortest": (
                    2 * max(data.spacing),
                    max(min(data.extent) / 8, 4 * max(data.spacing)),
                )
            }
        }
    fit, current = study.kept(CLUTTER_FIT)
    if fit is None:
        return Page(
            waiting=f"Run fits five clutter models and a noise floor to this dataset's {field}.",
            **controls,
        )
    unit, best = units.of(fit.best.sensor.field), fit.best
    k = np.geomspace(fit.spectrum.at[0], fit.spectrum.at[-1], 80)
    spectra: list[Series] = [
        Line(
            k,
            power_spectrum(each.model, each.sensor, k) + each.sensor.noise**2 * fit.cell_area,
            TITLES[each.name],
            place + 1,
            place > 0,
            0.7 if place else 1.3,
        )
        for place, each in enumerate(fit.models)
    ]
    structures: list[Series] = []
    message = ""
    if len(fit.structure.at):
        lags = np.geomspace(fit.structure.at[0], fit.structure.at[-1], 40)
        try:
            structures.append(
                Line(
                    lags,
                    np.sqrt(
                        structure_function(best.model, best.sensor, lags) + 2 * best.sensor.noise**2
                    ),
                    TITLES[best.name],
                    1,
                    width=1.3,
                )
            )
        except Divergent:
            message = (
                "The best model's is infinite: the survey's own trend decides what is seen here."
            )
    rows = [
        [
            TITLES[each.name],
            each.model.title + f", under {number(each.model.cover)} m" * bool(each.model.cover),
            quantity(each.sensor.noise, unit, 2),
            number(each.score),
        ]
        for each in fit.models
    ]
    return Page(
        charts={
            "spectrum": _spectrum_plot(
                fit.spectrum, spectra, best.sensor.noise**2 * fit.cell_area, unit, "data"
            ),
            "structure": _structure_plot(
                fit.structure, structures, best.sensor.noise, unit, "data", message
            ),
            "map": data_plot(data, field, units),
            "models": Table(
                ["Model", "Ground", "Noise", "ΔBIC"],
                rows,
                "A ΔBIC over 6 is strong evidence against a model",
            ),
        },
        layout=[["spectrum", "structure"], ["spectrum", "map"], ["models", "models"]],
        heights=(1.25, 1.25, 1),
        widths=(1.3, 1),
        facts=fit_facts(fit, unit),
        warnings=fit.warnings,
        caption="The ranges are 90 % intervals. Anything buried counts as clutter here.",
        waiting="" if current else OUT_OF_DATE,
        **controls,
    )


VIEW = ClutterView
PAGES = {"Simulate": simulation, "Statistics": statistics, "Fit": fitted}
