"""Which controls each page of the Imaging panel has."""

from collections.abc import Sequence

from gravstudio.core.imaging.settings import (
    CompactSettings,
    DexpSettings,
    ImagingSettings,
    WavenumberSettings,
)
from gravstudio.core.units import MEASURED
from gravstudio.figures.pages import imaging as pages
from gravstudio.gui.widgets.sidebar import Command, Section
from gravstudio.project.dataset import Dataset
from gravstudio.project.method import Method
from gravstudio.project.methods.imaging import COMPACT, DEXP, WAVENUMBER, chosen_imaging
from gravstudio.project.views import ImagingView


def methods_on(page: str, dataset: Dataset) -> list[Method]:
    """Return the methods whose settings a page shows."""
    if page == pages.COMPARE:
        return [COMPACT, DEXP, WAVENUMBER]
    if page == pages.SPECTRUM:
        return [WAVENUMBER]
    return [chosen_imaging(dataset)]


def looks(dataset: Dataset, page: str, *, in_3d: bool) -> list[Section]:
    """Return the sections that change how a page draws a volume, the most used first."""
    sections = []
    if in_3d:
        sections.append(_solid_section(dataset))
    if page in (pages.SOLID, pages.SLICES, pages.COMPARE):
        names = ["easting", "northing", "depth"]
        if dataset.scene and not in_3d:
            names.append("outlines")
        sections.append(Section("Slices", ImagingView, names, folded=page == pages.SOLID))
    components = dataset.get(ImagingSettings).components or ()
    if page == pages.FIT and len(components) > 1:
        choices = {"residual_of": components}
        sections.append(Section("View", ImagingView, ["residual_of"], choices=choices))
    return sections


def _solid_section(dataset: Dataset) -> Section:
    names = ["style", "exaggeration", "drape"]
    if dataset.get(ImagingView).style != "slices":
        names += ["threshold", "signs"]
    if dataset.scene:
        names.append("outlines")
    return Section("3D view", ImagingView, names)


def with_methods(
    looks: Sequence[Section], dataset: Dataset, page: str, *, run: Command, top_from_band: Command
) -> list[Section]:
    """Return all of a page's sections: those of its methods, round those of its looks.

    The sections that several methods share edit `ImagingSettings`, and so all of them at once.
    """
    methods = methods_on(page, dataset)
    sections = []
    if page not in (pages.COMPARE, pages.SPECTRUM):
        sections.append(Section("Method", ImagingSettings, ["method"]))
    if COMPACT in methods:
        names = ["lower", "upper", "noise", "compactness", "smoothness"]
        sections.append(Section(COMPACT.title, CompactSettings, names, [run]))
    if DEXP in methods:
        sections.append(Section(DEXP.title, DexpSettings, ["index", "derivative"]))
    if WAVENUMBER in methods:
        commands = [top_from_band] if page == pages.SPECTRUM else []
        sections.append(_wavenumber_section(dataset, commands))
    return [
        *sections,
        *looks[:1],
        _volume_section(dataset, methods),
        *looks[1:],
        _finer_section(dataset, methods),
    ]


def _wavenumber_section(dataset: Dataset, commands: Sequence[Command]) -> Section:
    names = ["window", "order", "iterations", "tolerance"]
    if dataset.get(WavenumberSettings).window:
        names += ["top", "bottom"]
    return Section(WAVENUMBER.title, WavenumberSettings, names, commands)


def _volume_section(dataset: Dataset, methods: Sequence[Method]) -> Section:
    names = ["components", "depth", "layers"]
    if WAVENUMBER in methods or COMPACT in methods:
        names.append("regional")
    # Any other component can be derived, but tuv is worth offering only where it was measured.
    measured = getattr(dataset.source, "fields", ())
    offered = tuple(name for name in MEASURED if name != "tuv" or name in measured)
    return Section("Data and volume", ImagingSettings, names, choices={"components": offered})


def _finer_section(dataset: Dataset, methods: Sequence[Method]) -> Section:
    names = ["edges"]
    if COMPACT in methods:
        names += ["weighting", "background", "coarsen"]
    if WAVENUMBER in methods or DEXP in methods:
        names.append("damping")
    if WAVENUMBER in methods and dataset.get(WavenumberSettings).window:
        names += ["top_sharpness", "bottom_sharpness"]
    return Section("Finer points", ImagingSettings, names, folded=True)
