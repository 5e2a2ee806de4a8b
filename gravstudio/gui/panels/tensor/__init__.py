"""The Tensor panel."""

from collections.abc import Sequence

from gravstudio.core.tensor.derive import TensorSettings
from gravstudio.core.units import TENSOR
from gravstudio.figures.charts import Handle, Segment
from gravstudio.gui.panel import Panel
from gravstudio.gui.widgets.sidebar import Section
from gravstudio.project.document import Dataset
from gravstudio.project.views import TensorView


class TensorPanel(Panel):
    NAME = "tensor"

    def sections(self, dataset: Dataset, page: str) -> Sequence[Section]:
        if page == "Padded grid":
            return [Section("Transform", TensorSettings, "edges")]
        settings, held = dataset.get(TensorSettings), tuple(getattr(dataset.source, "fields", ()))
        names = (
            "edges continuation"
            + " components" * (len(held) > 1)
            + " most_gain" * (settings.continuation < 0)
        )
        names += " longest shortest" * bool(
            page == "Filter" or settings.longest or settings.shortest
        )
        sections, outlines = (
            [Section("Transform", TensorSettings, names, choices={"components": held})],
            " outlines" * bool(dataset.scene),
        )
        if page == "Components":
            compared = bool(dataset.scene or set(held) & set(TENSOR))
            sections.append(
                Section(
                    "View",
                    TensorView,
                    "shared enlarged profiled rotation" + outlines + " show" * compared,
                )
            )
        if page == "Interpret":
            sections.insert(0, Section("View", TensorView, "attribute contours shading" + outlines))
        return sections

    def moved(self, name: str, handle: Handle) -> None:
        if isinstance(handle, Segment):
            self.workspace.change(TensorView, "moving the profile", line=(handle.start, handle.end))

    def double_clicked(self, plot: str) -> None:
        dataset = self.workspace.dataset
        if dataset and plot and self.page_title == "Components":
            self.workspace.look(
                TensorView, enlarged=None if dataset.get(TensorView).enlarged else plot
            )
