"""The settings of density imaging."""

from typing import Annotated, Literal

from gravstudio.core.edges import Edges
from gravstudio.core.errors import GravstudioError
from gravstudio.core.settings import DATA_UNIT, About, Settings
from gravstudio.core.tensor.euler import StructuralIndex
from gravstudio.core.tensor.recover import DAMPING
from gravstudio.core.units import Measured

METHODS = {"wavenumber": "Wavenumber", "dexp": "DEXP", "compact": "Compact inversion"}
_SHARPNESS = (1, 500)
_DENSITIES = (-3e4, 3e4)


class ImagingSettings(Settings):
    """How a grid is turned into density. What is left as None is chosen from the data."""

    method: Annotated[
        Literal["wavenumber", "dexp", "compact"],
        About(
            "Method",
            "Wavenumber imaging and DEXP are instant. Compact inversion is "
            "slower, and finds depth and shape.",
            names=METHODS,
        ),
    ] = "wavenumber"
    components: Annotated[
        tuple[Measured, ...] | None,
        About(
            "Image from",
            "Several are combined by least squares. Those that the grid lacks are derived.",
        ),
    ] = None
    depth: Annotated[
        float | None,
        About(
            "Volume depth",
            "How far below the ground to image.",
            unit="m",
            limits=(1e-3, 1e7),
            log=True,
        ),
    ] = None
    layers: Annotated[
        int, About("Layers", "Of equal thickness.", limits=(2, 1000), slider=(2, 100))
    ] = 40
    window: Annotated[
        bool, About("Use a depth window", "Without one, mass is imaged at a third of its depth.")
    ] = True
    top: Annotated[
        float | None,
        About("Window top", "Depth at which sources may begin.", unit="m", limits=(0, 1e7)),
    ] = None
    bottom: Annotated[
        float | None,
        About("Window bottom", "Depth at which sources must end.", unit="m", limits=(1e-3, 1e7)),
    ] = None
    order: Annotated[
        int,
        About("Order n", "Higher is sharper in depth, and noisier.", limits=(2, 9), slider=(2, 9)),
    ] = 2
    iterations: Annotated[
        int,
        About("Iterations", "The most to make.", limits=(1, 1000), slider=(1, 200), log=True),
    ] = 20
    tolerance: Annotated[
        float | None,
        About(
            "Tolerance",
            "Stop once the residual's RMS is this share of the data's.",
            unit="%",
            limits=(1e-9, 1),
            slider=(1e-4, 0.5),
            log=True,
            unset="Off",
        ),
    ] = None
    regional: Annotated[
        float | None,
        About(
            "Remove regional",
            "Wavelength at which a Gaussian filter takes out half of the field; longer ones go.",
            unit="m",
            limits=(1e-3, 1e8),
            log=True,
            unset="Off",
        ),
    ] = None
    top_sharpness: Annotated[
        float,
        About(
            "Top sharpness",
            "Of the window's upper side: d1.",
            limits=_SHARPNESS,
            slider=(5, 200),
            log=True,
        ),
    ] = 40.0
    bottom_sharpness: Annotated[
        float,
        About(
            "Bottom sharpness",
            "Of the window's lower side: d2.",
            limits=_SHARPNESS,
            slider=(5, 200),
            log=True,
        ),
    ] = 40.0
    damping: Annotated[
        float,
        About(
            "Damping",
            "Holds down the directions that the chosen components cannot see. "
            "It has no effect with gz or tzz among them.",
            limits=(1e-8, 1),
            slider=(1e-6, 1),
            log=True,
        ),
    ] = DAMPING
    edges: Edges = "smooth"
    index: StructuralIndex = 2.0
    derivative: Annotated[
        int,
        About(
            "Derivative",
            "DEXP scales this vertical derivative of gz. Higher parts neighbours better.",
            limits=(0, 3),
            slider=(0, 3),
        ),
    ] = 1
    lower: Annotated[
        float | None,
        About(
            "Least contrast",
            "A bound on every cell.",
            unit="kg/m³",
            limits=_DENSITIES,
            unset="None",
        ),
    ] = None
    upper: Annotated[
        float | None,
        About(
            "Greatest contrast",
            "A bound on every cell.",
            unit="kg/m³",
            limits=_DENSITIES,
            unset="None",
        ),
    ] = None
    noise: Annotated[
        float | None,
        About(
            "Noise",
            "Standard deviation of the first component; the fit stops there.",
            unit=DATA_UNIT,
            limits=(1e-18, 1),
        ),
    ] = None
    compactness: Annotated[
        float,
        About(
            "Compactness",
            "From a smooth model to one of few cells with sharp sides.",
            unit="%",
            limits=(0, 1),
            slider=(0, 1),
        ),
    ] = 1.0
    smoothness: Annotated[
        float,
        About(
            "Smoothness",
            "The weight of gradients in the model, against its size.",
            limits=(0.01, 100),
            slider=(0.1, 10),
            log=True,
        ),
    ] = 1.0
    weighting: Annotated[
        Literal["sensitivity", "depth"],
        About(
            "Weighting",
            "What makes up for the data's weak hold on deep cells.",
            names={"sensitivity": "By sensitivity", "depth": "By depth"},
        ),
    ] = "sensitivity"
    background: Annotated[
        Literal["level", "plane", "none"],
        About(
            "Background",
            "What is fitted beside the model.",
            names={"level": "A level", "plane": "A plane", "none": "None"},
        ),
    ] = "level"
    coarsen: Annotated[
        int | None,
        About("Cell size", "In grid spacings. Data are averaged to match.", limits=(1, 1000)),
    ] = None

    def check(self) -> None:
        if self.components is not None and not self.components:
            raise GravstudioError("Choose at least one component to image from.")
        if self.lower is not None and self.upper is not None and self.lower >= self.upper:
            raise GravstudioError(
                f"The least contrast ({self.lower:g}) must be under the greatest ({self.upper:g})."
            )
        if not self.window or self.top is None:
            return
        for limit, what in ((self.bottom, "its bottom"), (self.depth, "the volume's depth")):
            if limit is not None and self.top >= limit:
                raise GravstudioError(
                    f"The window's top ({self.top:g} m) must be above {what} ({limit:g} m)."
                )
