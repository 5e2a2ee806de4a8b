"""The sampler of cuboid voids, with correlated soil and without."""

from dataclasses import replace
from functools import partial
from typing import Any

from gravstudio.core.units import size_of
from gravstudio.core.voids.posterior import Posterior, sample_voids
from gravstudio.core.voids.settings import VoidSettings
from gravstudio.io.samples import unit_of_parameter, write_samples
from gravstudio.project.dataset import Dataset
from gravstudio.project.method import Method, Output, declare
from gravstudio.project.study import Study

# The statistics that have their parameter's unit. R-hat and the effective size have none.
_WITH_A_UNIT = ("mean", "q05", "q95")


def _summary(posterior: Posterior) -> dict[str, Any]:
    """Give each parameter's statistics in the unit of files, and the verdict."""
    parameters = {}
    for name, statistics in posterior.summary.items():
        unit = unit_of_parameter(posterior, name)
        converted = {key: statistics[key] / size_of(unit) for key in _WITH_A_UNIT}
        parameters[name] = statistics | converted | {"unit": unit}
    return {
        "parameters": parameters,
        "evidence": posterior.evidence,
        "log_bayes_factor": posterior.log_bayes_factor,
        "converged": posterior.converged,
        "notes": posterior.warnings,
    }


def _soil_is(soil: str, dataset: Dataset) -> bool:
    return dataset.get(VoidSettings).soil == soil


# The two models of the soil are two methods, so that both results can be kept and compared.
_CORRELATED = declare(
    Method(
        name="voids",
        title="Sampling",
        settings=VoidSettings,
        function=sample_voids,
        result=Posterior,
        waits_for_run=True,
        takes="survey",
        output=Output("voids", writer=write_samples),
        summary=_summary,
        panel="voids",
        is_chosen=partial(_soil_is, "correlated"),
        fixed={"soil": "correlated"},
    )
)
_WHITE = declare(
    replace(
        _CORRELATED,
        name="voids_white",
        title="Sampling with ξ = 0",
        is_chosen=partial(_soil_is, "none"),
        fixed={"soil": "none"},
    )
)

VOIDS = {"correlated": _CORRELATED, "none": _WHITE}
"""The two methods, by the setting `soil`."""


def posterior_of(study: Study) -> Posterior:
    """Return the samples of the soil model that the dataset's settings choose.

    Parameters
    ----------
    study
        Of a grid or stations.
    """
    return study.result(VOIDS[study.get(VoidSettings).soil])
