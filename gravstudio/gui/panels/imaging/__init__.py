"""The Imaging panel."""

from collections.abc import Callable, Sequence
from dataclasses import replace

from gravstudio.core.imaging.settings import ImagingSettings
from gravstudio.core.units import MEASURED
from gravstudio.core.volume import Volume
from gravstudio.figures.charts import Handle, Page, Slider, Span
from gravstudio.gui.display import why_no_3d
from gravstudio.gui.panel import Panel
from gravstudio.gui.widgets.sidebar import Command, Section
from gravstudio.project.costly import INVERSION
from gravstudio.project.document import Dataset
from gravstudio.project.study import Costly, Study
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

    def costly(self, dataset: Dataset, page: str) -> Sequence[Costly]:
        compact = dataset.get(ImagingSettings).method == "compact" and page != "Spectrum"
        return (
            [INVERSION]
            if (compact or page == "Compare") and not isinstance(dataset.source, Volume)
            else []
        )

    def sections(self, dataset: Dataset, page: str) -> Sequence[Section]:
        settings, view = dataset.get(ImagingSettings), dataset.get(ImagingView)
        outlines, solid = " outlines" * bool(dataset.scene), page == "3D" and not why_no_3d()
        looks = [
            Section(
                "3D view",
                ImagingView,
                "style exaggeration drape"
                + " threshold signs" * (view.style != "slices")
                + outlines,
            )
        ] * solid
        if page in ("3D", "Slices", "Compare"):
            looks.append(
                Section(
                    "Slices",
                    ImagingView,
                    "easting northing depth" + outlines * (not solid),
                    folded=page == "3D",
                )
            )
        if page == "Fit" and len(settings.components or ()) > 1:
            looks.append(
                Section(
                    "View",
                    ImagingView,
                    "residual_of",
                    choices={"residual_of": settings.components or ()},
                )
            )
        if isinstance(dataset.source, Volume):
            return looks
        band = Command(
            "Top from the band",
            "Put the window's top at the depth that the band's slope gives.",
            self._top_from_band,
        )
        own = {
            "wavenumber": Section(
                "Wavenumber",
                ImagingSettings,
                "window order iterations tolerance" + " top bottom" * settings.window,
                [band] * (page == "Spectrum"),
            ),
            "dexp": Section("DEXP", ImagingSettings, "index derivative"),
            "compact": Section(
                "Compact inversion",
                ImagingSettings,
                "lower upper noise compactness smoothness",
                [self.run_command()],
            ),
        }
        methods = (
            list(reversed(own))
            if page == "Compare"
            else ["wavenumber" if page == "Spectrum" else settings.method]
        )
        finer = (
            "edges"
            + " weighting background coarsen" * ("compact" in methods)
            + " damping" * (methods != ["compact"])
        )
        finer += " top_sharpness bottom_sharpness" * ("wavenumber" in methods and settings.window)
        offered = tuple(
            name
            for name in MEASURED
            if name != "tuv" or name in getattr(dataset.source, "fields", ())
        )
        return [
            *[Section("Method", ImagingSettings, "method")] * (page not in ("Compare", "Spectrum")),
            *(own[method] for method in methods),
            *looks[:1],
            Section(
                "Data and volume",
                ImagingSettings,
                "components depth layers" + " regional" * (methods != ["dexp"]),
                choices={"components": offered},
            ),
            *looks[1:],
            Section("Finer points", ImagingSettings, finer, folded=True),
        ]

    def row_chosen(self, table: str, row: int) -> None:
        if self.view.page and table == "points":
            point = self.view.page.automatic[ImagingView]["points"][row]
            self.workspace.change(
                ImagingView, easting=point.easting, northing=point.northing, depth=point.depth
            )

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
