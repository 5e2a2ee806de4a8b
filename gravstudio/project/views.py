"""How each panel shows its results. These records are kept with a dataset, like its settings."""

from typing import Annotated, Literal

from gravstudio.core.clutter.model import ClutterModel, Sensor
from gravstudio.core.profile import Point
from gravstudio.core.settings import About, Settings
from gravstudio.core.tensor.attributes import ATTRIBUTES
from gravstudio.core.units import Component, Measured

_ANYWHERE = (-1e9, 1e9)

Outlines = Annotated[bool, About("True bodies", "Outline the simulated bodies.")]


class View(Settings):
    """The base of the records that change what is shown, but no result."""

    page: str = ""
    """The panel's page that is open; its first if this is empty."""


class SurveyView(View):
    field: Annotated[Measured | None, About("Show", "The field on the map.")] = None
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
    rotation: Annotated[
        float,
        About(
            "Turn the axes",
            "Anticlockwise, so that x points this far north of east.",
            unit="°",
            limits=(-180, 180),
            slider=(-90, 90),
        ),
    ] = 0.0
    attribute: Annotated[
        Literal[
            "horizontal-gradient",
            "tilt",
            "analytic-signal",
            "first-invariant",
            "second-invariant",
            "greatest-eigenvalue",
            "middle-eigenvalue",
            "least-eigenvalue",
            "dimensionality",
            "strike",
            "gz",
            "tzz",
        ],
        About(
            "Map",
            "What is made of the tensor.",
            names={name: each.title for name, each in ATTRIBUTES.items()},
        ),
    ] = "horizontal-gradient"
    contours: Annotated[bool, About("Contours", "Draw lines at round values.")] = False
    shading: Annotated[bool, About("Hill shading", "Light the map from the north-west.")] = False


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
            unit="%",
            limits=(0.01, 1),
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
        About(
            "Stretch depth",
            "Vertical exaggeration.",
            unit="×",
            limits=(0.01, 1000),
            slider=(0.5, 20),
            log=True,
        ),
    ] = None
    drape: Annotated[
        float,
        About(
            "Data on top",
            "Opacity of the data, draped over the volume.",
            unit="%",
            limits=(0, 1),
            slider=(0, 1),
        ),
    ] = 0.3
    outlines: Outlines = True
    easting: Annotated[
        float | None,
        About("Slice east", "Where the south-north section is cut.", unit="m", limits=_ANYWHERE),
    ] = None
    northing: Annotated[
        float | None,
        About("Slice north", "Where the west-east section is cut.", unit="m", limits=_ANYWHERE),
    ] = None
    depth: Annotated[
        float | None, About("Slice depth", "Where the plan is cut.", unit="m", limits=_ANYWHERE)
    ] = None
    band: tuple[float, float] | None = None
    """The wavenumbers between which the spectrum's slope is fitted."""
    residual_of: Annotated[
        Measured | None, About("Residual of", "Which of the imaged components to examine.")
    ] = None


class Curve(Settings):
    """A clutter model that is kept on the plots for comparison."""

    model: ClutterModel
    sensor: Sensor


class ClutterView(View):
    kept: tuple[Curve, ...] = ()


class TunnelView(View):
    source: Annotated[
        Literal["data", "simulation"],
        About(
            "Profile from",
            "The dataset, or a simulated line.",
            names={"data": "The data", "simulation": "A simulation"},
        ),
    ] = "data"
    line: tuple[Point, Point] | None = None
    template: Annotated[
        float | None,
        About(
            "Template at", "Where along the line the template is shown.", unit="m", limits=_ANYWHERE
        ),
    ] = None
    direction: Annotated[
        Literal["rows", "columns"] | None,
        About("Scan along", "The lines that cross a tunnel more squarely show it better."),
    ] = None
    candidate: int = 0
    """The one whose depth the template has."""


class LocateView(View):
    chosen: Point | None = None
    """The source nearest to this is the one that is described."""
    lift: Annotated[
        float | None,
        About(
            "Continue upward",
            "Before solving, to calm noise. Depths stay below the ground.",
            unit="m",
            limits=(0, 1e6),
        ),
    ] = None
    outlines: Outlines = True


class VoidsView(View):
    compare: Annotated[
        bool,
        About("Compare with ξ = 0", "Also run the model that takes all noise to be independent."),
    ] = False
    level: Annotated[
        float,
        About(
            "Isosurface at",
            "The probability of being inside the void.",
            unit="%",
            limits=(0.01, 0.99),
            slider=(0.05, 0.95),
        ),
    ] = 0.3
    outlines: Outlines = True


class Mystery(Settings):
    """A seeded scene whose bodies are hidden. The dataset's own bodies are the student's model."""

    seed: Annotated[
        int | None,
        About(
            "Mystery number",
            "The same number hides the same bodies.",
            limits=(0, 999_999),
            unset="Off",
        ),
    ] = None
    revealed: bool = False


class Framing(Settings):
    """Which page or chart a figure shows, and how it was zoomed and turned."""

    panel: str
    page: str
    chart: str = ""
    """The whole page, if empty."""
    zooms: tuple[tuple[str, int, int, float, float, float, float], ...] = ()
    """Each a chart's name, a plot's row and column in it, and its limits in x and in y."""
    camera: tuple[float, ...] | None = None


WIDTHS = {"column": 0.085, "wide column": 0.114, "page": 0.178, "slide": 0.254}


class FigureSettings(Settings):
    """How a figure is drawn."""

    size: Annotated[
        Literal["column", "wide column", "page", "slide"],
        About(
            "Size",
            "A usual width.",
            names={
                "column": "One column, 85 mm",
                "wide column": "1½ columns, 114 mm",
                "page": "Two columns, 178 mm",
                "slide": "Slide, 16:9",
            },
        ),
    ] = "page"
    width: Annotated[
        float | None, About("Width", "Of the whole figure.", unit="mm", limits=(0.03, 1.5))
    ] = None
    height: Annotated[
        float | None, About("Height", "Of the whole figure.", unit="mm", limits=(0.02, 1.5))
    ] = None
    font: Annotated[
        float | None, About("Font size", "Lines grow with it.", unit="pt", limits=(3, 48))
    ] = None
    resolution: Annotated[
        int, About("Resolution", "Of a PNG, and of 3D views.", unit="dpi", limits=(36, 1200))
    ] = 300
    columns: Annotated[
        int | None, About("Views across", "How many views stand side by side.", limits=(1, 8))
    ] = None
    letters: Annotated[bool, About("Panel letters", "Mark the plots (a), (b) and so on.")] = False
    titles: Annotated[bool, About("Titles", "Keep each plot's title.")] = True
    heading: Annotated[bool, About("Dataset's name", "Write it above each view.")] = False
    markers: Annotated[
        bool, About("Cuts and profile lines", "Draw the lines that can be dragged in the window.")
    ] = True
    contours: Annotated[bool, About("Contours", "Draw lines at round values on the maps.")] = False
    scale_bar: Annotated[bool, About("Scale bar", "Draw one on each map.")] = False
