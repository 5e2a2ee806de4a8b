"""How each panel shows its results. These records are kept with a dataset, like its settings."""

from typing import Annotated, Literal

from gravstudio.core.profile import Point
from gravstudio.core.settings import About, Settings
from gravstudio.core.units import Component

_ANYWHERE = (-1e9, 1e9)

Outlines = Annotated[bool, About("True bodies", "Outline the simulated bodies.")]


class View(Settings):
    """The base of the records that change what is shown, but no result."""

    page: str = ""
    """The panel's page that is open; its first if this is empty."""


class SurveyView(View):
    field: Annotated[Component | None, About("Show", "The field on the map.")] = None
    body: int | None = None
    """The place, among the scene's bodies, of the one that is being edited."""


class TensorView(View):
    show: Annotated[
        Literal["derived", "given", "difference"],
        About(
            "Show",
            "What the FFT derives, what the simulation or the file "
            "gives, or the first less the second.",
            names={
                "derived": "Derived by FFT",
                "given": "Exact or measured",
                "difference": "Difference",
            },
        ),
    ] = "derived"
    shared: Annotated[
        bool, About("Shared colour scale", "One scale for all gradients, to compare their sizes.")
    ] = False
    outlines: Outlines = True
    enlarged: Annotated[
        Component | None,
        About("Enlarge", "Show one map alone. Double-clicking a map does the same.", unset="None"),
    ] = None
    profiled: Annotated[
        tuple[Component, ...],
        About("Profile of", "Plotted along the line, whose ends can be dragged on the map."),
    ] = ("txx", "txz", "tzz")
    line: tuple[Point, Point] | None = None


class ImagingView(View):
    style: Annotated[
        Literal["voxels", "isosurfaces", "slices", "cloud"],
        About(
            "Draw as",
            "How the density is drawn in 3D.",
            names={
                "voxels": "Voxels",
                "isosurfaces": "Isosurfaces",
                "slices": "Slices",
                "cloud": "Volume rendering",
            },
        ),
    ] = "voxels"
    threshold: Annotated[
        float,
        About(
            "Threshold",
            "Contrasts under this share of the strongest are left out.",
            "%",
            (0.01, 1),
            slider=(0.02, 0.98),
        ),
    ] = 0.35
    signs: Annotated[
        Literal["both", "dense", "light"],
        About(
            "Contrasts",
            "Which signs to draw.",
            names={"both": "Dense and light", "dense": "Dense", "light": "Light"},
        ),
    ] = "both"
    exaggeration: Annotated[
        float | None,
        About("Stretch depth", "Vertical exaggeration.", "×", (0.01, 1000), (0.5, 20), log=True),
    ] = None
    drape: Annotated[
        float,
        About("Data on top", "Opacity of the data, draped over the volume.", "%", (0, 1), (0, 1)),
    ] = 0.3
    outlines: Outlines = True
    easting: Annotated[
        float | None, About("Slice east", "Where the south-north section is cut.", "m", _ANYWHERE)
    ] = None
    northing: Annotated[
        float | None, About("Slice north", "Where the west-east section is cut.", "m", _ANYWHERE)
    ] = None
    depth: Annotated[
        float | None, About("Slice depth", "Where the plan is cut.", "m", _ANYWHERE)
    ] = None
    band: tuple[float, float] | None = None
    """The wavenumbers between which the spectrum's slope is fitted."""
    residual_of: Annotated[
        Component | None, About("Residual of", "Which of the imaged components to examine.")
    ] = None
