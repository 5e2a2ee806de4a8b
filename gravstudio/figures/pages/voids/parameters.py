"""The void model's parameters, as every page of the panel names and measures them."""

from collections.abc import Iterable

import numpy as np

from gravstudio.core.forward.bodies import Prism
from gravstudio.core.voids.posterior import Posterior
from gravstudio.figures.charts import Axis, Range
from gravstudio.figures.maps import Units
from gravstudio.project.study import Study
from gravstudio.project.views import VoidsView

HALF_TURN = 180
"""In degrees. A cuboid that is turned by this much is the same cuboid."""

# Any other parameter is labelled with its own name.
_LABELS = {"soil_fraction": "Soil fraction ξ", "noise": "Noise σ", "offset": "Offset η"}
# An axis spans these quantiles of the samples, and this share more on each side.
_SHOWN_QUANTILES = (0.002, 0.995)
_MARGIN_SHARE = 0.1
# Gives the axis a length when all the samples are equal.
_LEAST_MARGIN = 1e-12


def axes_of(posterior: Posterior, units: Units) -> dict[str, Axis]:
    """Return an axis, with its label and unit, for each parameter that was sampled."""
    field_unit = units.of(posterior.stations.main_field)
    other_than_lengths = {
        "volume": f"{units.length}³",
        "rotation": "°",
        "contrast": units.density,
        "offset": field_unit,
        "noise": field_unit,
        "soil_fraction": "",
    }
    return {
        name: Axis(_LABELS.get(name, name.capitalize()), other_than_lengths.get(name, units.length))
        for name in posterior.samples
    }


def sampled_range(posteriors: Iterable[Posterior], name: str) -> Range:
    """Return limits that hold nearly all the samples of a parameter, in those that have it."""
    samples = [each.samples[name].ravel() for each in posteriors if name in each.samples]
    low, high = np.quantile(np.concatenate(samples), _SHOWN_QUANTILES)
    margin = _MARGIN_SHARE * (high - low) if high > low else _LEAST_MARGIN
    return low - margin, high + margin


def truth_of(study: Study, posterior: Posterior) -> dict[str, float]:
    """Return the parameters of the scene's body, if it is one prism and true bodies are shown."""
    if len(study.bodies) != 1 or not study.get(VoidsView).outlines:
        return {}
    (body,) = study.bodies
    if not isinstance(body, Prism):
        return {}
    thickness = body.bottom - body.top
    return {
        "easting": body.easting,
        "northing": body.northing,
        "depth": (body.top + body.bottom) / 2,
        "volume": body.length * body.width * thickness,
        "length": max(body.length, body.width),
        "width": min(body.length, body.width),
        "thickness": thickness,
        "rotation": _long_side_rotation(body, near=posterior.samples["rotation"].mean()),
        "contrast": body.density,
    }


def _long_side_rotation(prism: Prism, near: float) -> float:
    """Return the direction of a prism's longer side, within a quarter turn of another."""
    quarter_turn = HALF_TURN / 2
    rotation = prism.rotation
    if prism.width > prism.length:
        rotation += quarter_turn
    return near + (rotation - near + quarter_turn) % HALF_TURN - quarter_turn
