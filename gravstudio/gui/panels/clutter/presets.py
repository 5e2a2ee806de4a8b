"""The settings of Ridley's figures 2 to 4."""

from gravstudio.core.clutter.generator import Patch
from gravstudio.core.clutter.model import ClutterModel, Sensor
from gravstudio.project.document import Dataset
from gravstudio.project.views import ClutterView, Curve

_USUAL, _STEEP = ClutterModel(), ClutterModel(amplitude=482, exponent=3.9)

# Each figure's help, its page, and its models: the first on the sliders, the others kept.
PRESETS = {
    "Figure 2": (
        "Density's structure function for three exponents.",
        "Statistics",
        (_USUAL, ClutterModel(amplitude=6.93, exponent=3.1), _STEEP),
    ),
    "Figure 3": (
        "The structure function of tzz for three models.",
        "Statistics",
        (_USUAL, _STEEP, ClutterModel(model="delta", amplitude=30)),
    ),
    "Figure 4, left": (
        "100 m of delta-correlated ground.",
        "Simulate",
        (ClutterModel(model="delta", amplitude=5),),
    ),
    "Figure 4, right": ("100 m of power-law ground.", "Simulate", (_USUAL,)),
}


def with_preset(dataset: Dataset, name: str) -> Dataset:
    _, page, (model, *others) = PRESETS[name]
    view = ClutterView(page=page, kept=tuple(Curve(model=each, sensor=Sensor()) for each in others))
    for settings in (model, Sensor(), view, *([Patch(size=400)] if page == "Simulate" else [])):
        dataset = dataset.with_settings(settings)
    return dataset
