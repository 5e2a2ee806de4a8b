"""The settings of Ridley's figures 2 to 4."""

from typing import NamedTuple

from gravstudio.core.clutter.generator import Patch
from gravstudio.core.clutter.model import ClutterModel, Sensor
from gravstudio.figures.pages.clutter import SIMULATE_PAGE, STATISTICS_PAGE
from gravstudio.project.dataset import Dataset
from gravstudio.project.views import ClutterView, Curve

_USUAL = ClutterModel()
# The caption of figure 2 prints A = 3.93 for this one; 6.93 matches the paper's text.
_ROUGH = ClutterModel(amplitude=6.93, exponent=3.1)
_SMOOTH = ClutterModel(amplitude=482, exponent=3.9)
# 100 m a side, at the usual spacing.
_FIGURE_4_PATCH = Patch(size=400)


class Preset(NamedTuple):
    """What it takes to draw one of the figures."""

    help: str
    page: str
    model: ClutterModel
    """Put on the sliders."""
    kept: tuple[ClutterModel, ...] = ()
    """Drawn beside it as kept curves."""


PRESETS = {
    "Figure 2": Preset(
        help="Density's structure function for three exponents.",
        page=STATISTICS_PAGE,
        model=_USUAL,
        kept=(_ROUGH, _SMOOTH),
    ),
    "Figure 3": Preset(
        help="The structure function of tzz for three models.",
        page=STATISTICS_PAGE,
        model=_USUAL,
        kept=(_SMOOTH, ClutterModel(model="delta", amplitude=30)),
    ),
    "Figure 4, left": Preset(
        help="100 m of delta-correlated ground.",
        page=SIMULATE_PAGE,
        model=ClutterModel(model="delta", amplitude=5),
    ),
    "Figure 4, right": Preset(help="100 m of power-law ground.", page=SIMULATE_PAGE, model=_USUAL),
}


def with_preset(dataset: Dataset, name: str) -> Dataset:
    """Return a dataset with the settings and the page of the figure that `PRESETS` so names."""
    preset = PRESETS[name]
    sensor = Sensor()
    curves = tuple(Curve(model=model, sensor=sensor) for model in preset.kept)
    dataset = dataset.with_settings(preset.model)
    dataset = dataset.with_settings(sensor)
    dataset = dataset.with_settings(ClutterView(page=preset.page, kept=curves))
    if preset.page == SIMULATE_PAGE:
        dataset = dataset.with_settings(_FIGURE_4_PATCH)
    return dataset
