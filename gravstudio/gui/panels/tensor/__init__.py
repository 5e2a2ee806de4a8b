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
        sections = [Section("Transform", TensorSettings, "edges continuation")]
        if page == "Components":
            names = "shared enlarged profiled" + " outlines" * bool(dataset.scene)
            if dataset.scene or set(getattr(dataset.source, "fields", ())) & set(TENSOR):
                names += " show"
            sections.append(Section("View", TensorView, names))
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
