"""The Voids panel."""

from collections.abc import Sequence
from functools import partial

from gravstudio.core.clutter.model import ClutterModel
from gravstudio.core.voids.settings import VoidSettings
from gravstudio.figures.charts import Handle, Shape
from gravstudio.figures.pages.voids import wanted_soils
from gravstudio.gui.panel import Panel
from gravstudio.gui.widgets.sidebar import Command, Section
from gravstudio.project.costly import VOIDS
from gravstudio.project.document import Dataset
from gravstudio.project.study import Costly
from gravstudio.project.views import VoidsView

_PRIORS = "distance size elongation contrast noise offset"


class VoidsPanel(Panel):
    NAME = "voids"

    def costly(self, dataset: Dataset, page: str) -> Sequence[Costly]:
        return [
            VOIDS[soil] for soil in wanted_soils(dataset.get(VoidSettings), dataset.get(VoidsView))
        ]

    def sections(self, dataset: Dataset, page: str) -> Sequence[Section]:
        settings, change = dataset.get(VoidSettings), partial(self.workspace.change, VoidSettings)
        region = Command(
            "Usual region",
            "Let the readings be chosen again.",
            partial(change, "resetting the region", region=None),
            bool(settings.region),
        )
        soil = [
            Command(
                "Delta-correlated",
                "Brown's soil, with no correlation in its density.",
                partial(change, "change of soil", clutter=None),
                bool(settings.clutter),
            ),
            Command(
                "Clutter panel's",
                "The model that is on the Clutter panel's sliders.",
                partial(change, "change of soil", clutter=dataset.get(ClutterModel)),
                settings.clutter != dataset.get(ClutterModel),
            ),
        ]
        return [
            Section("Model", VoidSettings, "field soil", [self.run_command(), region]),
            Section(
                "View",
                VoidsView,
                "compare" + " outlines" * bool(dataset.scene) + " level" * (page == "3D"),
            ),
            Section("Soil", commands=soil),
            Section(
                "Priors",
                VoidSettings,
                " ".join(f"{name} {name}_spread" for name in _PRIORS.split()),
                folded=True,
            ),
            Section("Sampler", VoidSettings, "chains draws seed", folded=True),
        ]

    def moved(self, name: str, handle: Handle) -> None:
        if isinstance(handle, Shape):
            (x, y), (width, length) = handle.centre, handle.size
            self.workspace.change(
                VoidSettings,
                "drawing the region",
                region=(x - width / 2, x + width / 2, y - length / 2, y + length / 2),
            )
