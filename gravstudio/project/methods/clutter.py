"""The fit of clutter models to a survey."""

from typing import Any

from gravstudio.core.clutter.fit import ClutterFit, ClutterFitSettings, fit_clutter
from gravstudio.core.units import file_unit, size_of
from gravstudio.project.method import Method, declare


def _summary(fit: ClutterFit) -> dict[str, Any]:
    """Give each model, and the best one's intervals, with noise in the unit of files."""
    unit = file_unit(fit.best.sensor.field)
    models = [
        {
            "name": fitted.name,
            **fitted.model.model_dump(),
            "noise": fitted.sensor.noise / size_of(unit),
            "delta_bic": fitted.score,
        }
        for fitted in fit.models
    ]
    intervals = {name: list(ends) for name, ends in fit.best.intervals.items()}
    if "noise" in intervals:
        intervals["noise"] = [end / size_of(unit) for end in intervals["noise"]]
    return {
        "best": models[0] | {"intervals": intervals},
        "models": models,
        "unit": unit,
        "notes": list(fit.warnings),
    }


CLUTTER_FIT = declare(
    Method(
        name="clutter_fit",
        title="Fitting clutter",
        settings=ClutterFitSettings,
        function=fit_clutter,
        result=ClutterFit,
        waits_for_run=True,
        takes="survey",
        summary=_summary,
        shown="best",
        panel="clutter",
    )
)
