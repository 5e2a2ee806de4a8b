"""The Statistics page: structure functions and the autocorrelation, from theory alone."""

from dataclasses import replace

import numpy as np

from gravstudio.core.clutter.model import ClutterModel, Sensor
from gravstudio.core.clutter.statistics import Divergent, autocorrelation, structure_function
from gravstudio.figures.charts import Axis, Page, Plot
from gravstudio.figures.maps import Units
from gravstudio.figures.pages.clutter.theory import (
    Theory,
    noise_slider,
    rms_density_difference,
    rms_field_difference,
    theory_of,
)
from gravstudio.figures.pages.pieces import Fact, microgravity_units
from gravstudio.figures.ticks import quantity
from gravstudio.project.study import Study

# The lags of the plots, in distances from the sensor down to the random ground. That distance is
# rounded, so that the axes hold still while a slider moves a little.
_STRUCTURE_LAGS = np.geomspace(0.1, 100, 40)
_LONGEST_CORRELATION_LAG = 12
_CORRELATION_LAG_COUNT = 80
# The separation at which the RMS difference is quoted, in m.
_QUOTED_LAG = 10


def statistics_page(study: Study) -> Page:
    """Plot the statistics of the model on the sliders, and of the kept ones."""
    model = study.get(ClutterModel)
    sensor = study.get(Sensor)
    units = microgravity_units(study.display)
    unit = units.of(sensor.field)
    distance = model.distance(sensor.mean_height)
    return Page(
        charts={
            **_structure_plots(study, distance, units),
            "correlation": _correlation_plot(study, distance, unit),
        },
        layout=[["density", "structure"], ["correlation", "correlation"]],
        heights=(1.4, 1),
        facts=_facts(model, sensor, unit),
        caption=(
            "Density differences are 15.7 times smaller than Ridley prints them: "
            "his equations 15 and 16 lack 1/(2π)³."
        ),
        unit=unit,
        sliders=noise_slider(sensor),
    )


def _structure_plots(study: Study, distance: float, units: Units) -> dict[str, Plot]:
    """Plot the RMS differences of the density and of the field, over the same lags."""
    field = study.get(Sensor).field
    lags = _STRUCTURE_LAGS * 10.0 ** np.round(np.log10(distance))
    separation = Axis("Separation", "m", log=True, limits=(lags[0], lags[-1]))
    return {
        "density": _theory_plot(
            theory_of(study, rms_density_difference, lags, any_field=True),
            x=separation,
            y=Axis("RMS difference", units.density, log=True),
            title="Structure function of the density",
        ),
        "structure": _theory_plot(
            theory_of(study, rms_field_difference, lags),
            x=separation,
            y=Axis("RMS difference", units.of(field), log=True),
            title=f"Structure function of {field}",
        ),
    }


def _correlation_plot(study: Study, distance: float, unit: str) -> Plot:
    """Plot the covariance of two readings against their separation."""
    longest = _LONGEST_CORRELATION_LAG * 2.0 ** round(np.log2(distance))
    lags = np.linspace(0, longest, _CORRELATION_LAG_COUNT)
    return _theory_plot(
        theory_of(study, autocorrelation, lags),
        x=Axis("Separation", "m", limits=(0, longest)),
        y=Axis("Covariance", f"{unit}²"),
        title=f"Autocorrelation of {study.get(Sensor).field}",
    )


def _theory_plot(theory: Theory, x: Axis, y: Axis, title: str) -> Plot:
    """Plot curves. With none, the message stands on a bare axis."""
    if not theory.lines:
        y = replace(y, unit="", log=False, limits=(0, 1))
    return Plot(x=x, y=y, title=title, series=theory.lines, message=theory.message)


def _facts(model: ClutterModel, sensor: Sensor, unit: str) -> list[Fact]:
    """Quote the size of the field's variations, in two ways."""
    try:
        deviation = quantity(np.sqrt(autocorrelation(model, sensor, 0)), unit)
    except Divergent:
        deviation = "infinite"
    try:
        difference = quantity(np.sqrt(structure_function(model, sensor, _QUOTED_LAG)), unit)
    except Divergent:
        difference = "infinite"
    return [
        ("Standard deviation", deviation),
        (f"RMS difference at {_QUOTED_LAG} m", difference),
    ]
