"""The Imaging panel."""

from collections.abc import Callable, Sequence
from dataclasses import replace

from gravstudio.core.imaging.settings import ImagingSettings
from gravstudio.core.volume import Volume
from gravstudio.figures.charts import Handle, Page, Slider, Span
from gravstudio.gui.display import why_no_3d
from gravstudio.gui.panel import Panel
from gravstudio.gui.widgets.sidebar import Command, Section
from gravstudio.project.document import Dataset
from gravstudio.project.study import Study
from gravstudio.project.views import ImagingView

_AXES_OF_SLICES = {
    "plan": ("easting", "northing"),
    "west-east": ("easting", "depth"),
    "south-north": ("northing", "depth"),
}


class ImagingPanel(Panel):
    NAME = "imaging"

    def builder(self, page: str) -> Callable[[Study], Page]:
        if page != "3D" or not (reason := why_no_3d()):
            return super().builder(page)
        slices = self.pages["Slices"]
        return lambda study: replace(slices(study), warnings=[f"Slices stand in for 3D: {reason}."])

    def sections(self, dataset: Dataset, page: str) -> Sequence[Section]:
        settings, view = dataset.get(ImagingSettings), dataset.get(ImagingView)
        outlines = " outlines" * bool(dataset.scene)
        sections = []
        if page == "3D" and not why_no_3d():
            names = "style exaggeration drape" + " threshold signs" * (view.style != "slices")
            sections.append(Section("3D view", ImagingView, names + outlines))
        if page in ("3D", "Slices"):
            names = "easting northing depth" + outlines * (not sections)
            sections.append(Section("Slices", ImagingView, names, folded=page == "3D"))
        if page == "Fit" and len(settings.components or ()) > 1:
            sections.append(
                Section(
                    "View",
                    ImagingView,
                    "residual_of",
                    choices={"residual_of": settings.components or ()},
                )
            )
        if isinstance(dataset.source, Volume):
            return sections
        commands = [
            Command(
                "Top from the band",
                "Put the window's top at the depth that the band's slope gives.",
                self._top_from_band,
            )
        ]
        window = Section(
            "Depth",
            ImagingSettings,
            "depth window" + " top bottom" * settings.window,
            commands * (page == "Spectrum"),
        )
        finer = "damping edges" + " top_sharpness bottom_sharpness" * settings.window
        return [
            *sections[:1],
            window,
            Section(
                "Method", ImagingSettings, "components layers order iterations tolerance regional"
            ),
            *sections[1:],
            Section("Finer points", ImagingSettings, finer, folded=True),
        ]

    def _top_from_band(self) -> None:
        page = self.view.page
        if page and (depth := page.automatic.get(ImagingView, {}).get("band_depth")) is not None:
            self.attempt(
                lambda: self.workspace.change(
                    ImagingSettings, window=True, top=float(f"{max(depth, 0):.3g}")
                )
            )

    def moved(self, name: str, handle: Handle) -> None:
        if isinstance(handle, Span):
            self.workspace.change(ImagingView, "moving the band", band=(handle.low, handle.high))
        elif isinstance(handle, Slider) and name in ("top", "bottom"):
            self.workspace.change(
                ImagingSettings, **{name: float(f"{max(handle.position, 0):.3g}")}
            )
        elif isinstance(handle, Slider):
            self.workspace.change(ImagingView, **{name: handle.position})

    def clicked(self, plot: str, x: float, y: float) -> None:
        if plot in _AXES_OF_SLICES:
            self.workspace.change(
                ImagingView, **dict(zip(_AXES_OF_SLICES[plot], (x, y), strict=True))
            )
