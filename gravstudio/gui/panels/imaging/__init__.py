"""The Imaging panel."""

from collections.abc import Callable, Sequence
from dataclasses import replace
from functools import partial

from gravstudio.core.imaging.settings import WavenumberSettings
from gravstudio.core.notes import remark
from gravstudio.core.volume import Volume
from gravstudio.figures.charts import Handle, Page, Slider, Span
from gravstudio.figures.pages import imaging as pages
from gravstudio.figures.pages.notes import PageNote
from gravstudio.gui.display import why_no_3d
from gravstudio.gui.panel import Panel
from gravstudio.gui.panels.imaging import sections
from gravstudio.gui.widgets.sidebar import Command, Section
from gravstudio.project.dataset import Dataset
from gravstudio.project.method import Method
from gravstudio.project.methods.imaging import COMPACT
from gravstudio.project.study import Study
from gravstudio.project.views import ImagingView

# The settings of the view that a click on each slice sets, by its x and its y.
_AXES_OF_SLICES = {
    "plan": ("easting", "northing"),
    "west-east": ("easting", "depth"),
    "south-north": ("northing", "depth"),
}
_SIDES_OF_THE_WINDOW = ("top", "bottom")


class ImagingPanel(Panel):
    """Images density by one of three methods, and cuts the volume."""

    NAME = "imaging"

    def builder(self, page: str) -> Callable[[Study], Page]:
        """Return the function that makes a page. Slices stand in where there is no 3D."""
        reason = why_no_3d()
        if page == pages.SOLID and reason:
            return partial(self._slices_for_3d, reason)
        return super().builder(page)

    def _slices_for_3d(self, reason: str, study: Study) -> Page:
        note = remark(PageNote.SLICES_FOR_3D, f"Slices stand in for 3D: {reason}.")
        return replace(self.pages[pages.SLICES](study), warnings=[note])

    def costly(self, dataset: Dataset, page: str) -> Sequence[Method]:
        """Return the compact inversion, if the page shows it."""
        if isinstance(dataset.source, Volume):
            return []
        return [method for method in sections.methods_on(page, dataset) if method is COMPACT]

    def sections(self, dataset: Dataset, page: str) -> Sequence[Section]:
        """Return the controls of the page's methods, and of how it draws them."""
        looks = sections.looks(dataset, page, in_3d=page == pages.SOLID and not why_no_3d())
        if isinstance(dataset.source, Volume):
            return looks
        top_from_band = Command(
            "Top from the band",
            "Put the window's top at the depth that the band's slope gives.",
            partial(self.attempt, self._top_from_band),
        )
        return sections.with_methods(
            looks, dataset, page, run=self.run_command(), top_from_band=top_from_band
        )

    def moved(self, name: str, handle: Handle) -> None:
        """Follow the spectrum's band, a side of the depth window, or a slice's line."""
        if isinstance(handle, Span):
            self.workspace.change(ImagingView, "moving the band", band=(handle.low, handle.high))
        elif isinstance(handle, Slider) and name in _SIDES_OF_THE_WINDOW:
            self.workspace.change(WavenumberSettings, **{name: _round_depth(handle.position)})
        elif isinstance(handle, Slider):
            self.workspace.change(ImagingView, **{name: handle.position})

    def clicked(self, plot: str, x: float, y: float) -> None:
        """Cut the other slices through a point of one."""
        if plot in _AXES_OF_SLICES:
            across, up = _AXES_OF_SLICES[plot]
            self.workspace.change(ImagingView, **{across: x, up: y})

    def row_chosen(self, table: str, row: int) -> None:
        """Cut the slices through one of DEXP's extreme points."""
        if self.view.page and table == "points":
            point = self.view.page.automatic[ImagingView]["points"][row]
            self.workspace.change(
                ImagingView, easting=point.easting, northing=point.northing, depth=point.depth
            )

    def _top_from_band(self) -> None:
        page = self.view.page
        depth = page.automatic.get(ImagingView, {}).get("band_depth") if page else None
        if depth is not None:
            self.workspace.change(WavenumberSettings, window=True, top=_round_depth(depth))


def _round_depth(depth: float) -> float:
    """Keep a depth under the ground, and to three digits."""
    return float(f"{max(depth, 0):.3g}")
