"""The Locate panel."""

import math
from collections.abc import Sequence
from functools import partial

from gravstudio.core.tensor.euler import EulerSettings
from gravstudio.core.tensor.locate import LocateSettings
from gravstudio.gui.panel import Panel
from gravstudio.gui.widgets.sidebar import Command, Section
from gravstudio.project.document import Dataset
from gravstudio.project.views import LocateView


class LocatePanel(Panel):
    NAME = "locate"

    def sections(self, dataset: Dataset, page: str) -> Sequence[Section]:
        view = [Section("View", LocateView, "outlines")] * bool(dataset.scene)
        if page == "Euler":
            return [
                Section("Euler deconvolution", EulerSettings, "method index window tolerance"),
                Section("Noise", LocateView, "lift"),
                *view,
            ]
        if page != "Weigh":
            return []
        forget = partial(self.workspace.change, LocateSettings, "forgetting the clicks", picks=())
        clear = Command(
            "Forget the clicks",
            "Keep only the sources that stand out by themselves.",
            forget,
            bool(dataset.get(LocateSettings).picks),
        )
        return [Section("Search", LocateSettings, "most background", [clear]), *view]

    def _sources(self) -> Sequence[tuple[float, float, float]]:
        """Each source's easting and northing, and its distance below the sensors."""
        return (
            self.view.page.automatic.get(LocateView, {}).get("sources", ())
            if self.view.page
            else ()
        )

    def clicked(self, plot: str, x: float, y: float) -> None:
        dataset = self.workspace.dataset
        if dataset is None or self.page_title != "Weigh":
            return
        if any(
            math.hypot(x - east, y - north) < distance for east, north, distance in self._sources()
        ):
            self.workspace.look(LocateView, chosen=(x, y))
        else:
            picks = (*dataset.get(LocateSettings).picks[-9:], (x, y))
            self.workspace.update(
                "weighing an anomaly",
                dataset.changed(LocateSettings, picks=picks).changed(LocateView, chosen=(x, y)),
            )

    def row_chosen(self, table: str, row: int) -> None:
        if table == "sources" and row < len(self._sources()):
            self.workspace.look(LocateView, chosen=self._sources()[row][:2])
