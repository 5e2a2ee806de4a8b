"""The void model's parameters, as every page of the panel names and measures them."""

from gravstudio.core.forward.bodies import Prism
from gravstudio.core.voids.posterior import Posterior
from gravstudio.core.voids.settings import VoidSettings
from gravstudio.figures.charts import (
    Axis,
)
from gravstudio.figures.maps import Units
from gravstudio.project.study import Study
from gravstudio.project.views import VoidsView

NAMES = {"correlated": "ξ free", "none": "ξ = 0"}
Posteriors = dict[str, Posterior]


def axes_of(posterior: Posterior, units: Units) -> dict[str, Axis]:
    unit = units.of(posterior.stations.main_field)
    special = {
        "volume": f"{units.length}³",
        "rotation": "°",
        "contrast": units.density,
        "offset": unit,
        "noise": unit,
        "soil_fraction": "",
    }
    labels = {"soil_fraction": "Soil fraction ξ", "noise": "Noise σ", "offset": "Offset η"}
    return {
        name: Axis(labels.get(name, name.capitalize()), special.get(name, units.length))
        for name in posterior.samples
    }


def truth_of(study: Study, posterior: Posterior) -> dict[str, float]:
    """The parameters of the scene's body, if it is one prism."""
    if (
        len(study.bodies) != 1
        or not isinstance(body := study.bodies[0], Prism)
        or not study.get(VoidsView).outlines
    ):
        return {}
    mean, thickness = posterior.samples["rotation"].mean(), body.bottom - body.top
    return {
        "easting": body.easting,
        "northing": body.northing,
        "depth": (body.top + body.bottom) / 2,
        "volume": body.length * body.width * thickness,
        "length": max(body.length, body.width),
        "width": min(body.length, body.width),
        "thickness": thickness,
        "rotation": mean + (body.rotation + 90 * (body.width > body.length) - mean + 90) % 180 - 90,
        "contrast": body.density,
    }


def main_posterior(study: Study, results: Posteriors) -> Posterior:
    return results.get(study.get(VoidSettings).soil) or next(iter(results.values()))
