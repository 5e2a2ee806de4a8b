"""What random ground is like, and how it is measured."""

import math
from typing import Annotated, Literal

from gravstudio.core.errors import GravstudioError
from gravstudio.core.settings import DATA_UNIT, About, Settings

EXPONENTS = (1.1, 6.0)


class ClutterModel(Settings):
    """Gaussian density variations with the spectrum d0², or A (k² + k0²)^(-ν/2)."""

    model: Annotated[
        Literal["power-law", "delta"],
        About(
            "Model",
            "Fractal ground, or ground with no correlation from point to point.",
            names={"power-law": "Power law", "delta": "Delta-correlated"},
        ),
    ] = "power-law"
    amplitude: Annotated[
        float,
        About(
            "Amplitude",
            "A, in kg² m^-(ν+3), for a power law; d0, in kg m^-3/2, for delta-correlated ground.",
            limits=(1e-30, 1e30),
            slider=(1, 1e4),
            log=True,
        ),
    ] = 100.0
    exponent: Annotated[
        float,
        About(
            "Exponent ν",
            "Higher is smoother. Boreholes give 2.9 to 4.",
            limits=EXPONENTS,
            slider=(1.5, 5.5),
        ),
    ] = 3.5
    outer_scale: Annotated[
        float | None,
        About(
            "Outer scale",
            "The wavelength, 2π/k0, beyond which a power law stops growing.",
            unit="m",
            limits=(1e-3, 1e9),
            slider=(1, 1e4),
            log=True,
            unset="None",
        ),
    ] = None
    thickness: Annotated[
        float | None,
        About(
            "Thickness",
            "Of the random layer.",
            unit="m",
            limits=(1e-3, 1e8),
            slider=(0.1, 1000),
            log=True,
            unset="Endless",
        ),
    ] = None
    cover: Annotated[
        float,
        About("Cover", "Uniform ground on top of the random layer.", unit="m", limits=(0, 1e7)),
    ] = 0.0

    @property
    def k0(self) -> float:
        """The outer scale as a wavenumber; 0 where there is none."""
        return 2 * math.pi / self.outer_scale if self.outer_scale and self.model != "delta" else 0.0

    @property
    def title(self) -> str:
        def short(value: float) -> str:
            return f"{float(f'{value:.3g}'):g}"

        parts = [f"d0 {short(self.amplitude)}"]
        if self.model != "delta":
            parts = [f"A {short(self.amplitude)}", f"ν {self.exponent:.3g}"]
            parts += [f"outer {short(self.outer_scale)} m"] if self.outer_scale else []
        return ", ".join(parts + ([f"{short(self.thickness)} m thick"] if self.thickness else []))

    def distance(self, height: float) -> float:
        """From a sensor down to the random ground."""
        if height + self.cover <= 0:
            raise GravstudioError(
                "Random ground has no finite field at its own surface. Give the sensor a height, "
                "or the ground a cover."
            )
        return height + self.cover


_HEIGHTS = (0, 1e6)


class Sensor(Settings):
    """A gravimeter, or a gradiometer that is ideal or has a baseline."""

    field: Annotated[Literal["tzz", "gz"], About("Field", "What the sensor measures.")] = "tzz"
    height: Annotated[
        float,
        About("Height", "Above the ground.", unit="m", limits=_HEIGHTS, slider=(0.1, 30), log=True),
    ] = 1.0
    second_height: Annotated[
        float | None,
        About(
            "Second height",
            "For statistics between two levels. They depend on the sum of the heights alone.",
            unit="m",
            limits=_HEIGHTS,
            slider=(0.1, 30),
            log=True,
            unset="Same",
        ),
    ] = None
    baseline: Annotated[
        float | None,
        About(
            "Baseline",
            "tzz as the difference of gz from a second sensor this "
            "much higher, over that distance.",
            unit="m",
            limits=(1e-4, 1e4),
            slider=(0.05, 5),
            log=True,
            unset="Ideal",
        ),
    ] = None
    noise: Annotated[
        float,
        About("Sensor noise", "Standard deviation of one reading.", unit=DATA_UNIT, limits=(0, 1)),
    ] = 0.0

    @property
    def mean_height(self) -> float:
        return self.height if self.second_height is None else (self.height + self.second_height) / 2
