"""The settings of a scan, and of the simulated line on which detectability is worked out."""

from typing import Annotated, Literal

import numpy as np

from gravstudio.core.clutter.model import ClutterModel, Sensor
from gravstudio.core.errors import GravstudioError
from gravstudio.core.fields import Array
from gravstudio.core.points import Vertical
from gravstudio.core.settings import DATA_UNIT, About, Seed, Settings

FEWEST_STATIONS, MOST_STATIONS = 8, 1000
DEPTHS_IN_A_LINE = 3  # how many times the distance to a tunnel a line must be long

Filter = Annotated[
    Literal["whitened", "paper"],
    About(
        "Filter",
        "Whitened by the covariance of clutter and noise; or Ridley's circular matched filter.",
        names={"whitened": "Whitened", "paper": "The paper's"},
    ),
]
Peak = Annotated[
    Literal["signed", "absolute"],
    About(
        "Peak",
        "Count only peaks with the contrast's sign, or those of either sign.",
        names={"signed": "Signed", "absolute": "Absolute"},
    ),
]
Contrast = Annotated[
    float,
    About("Contrast", "The tunnel's density less the ground's.", unit="kg/m³", limits=(-3e4, 3e4)),
]
FalseAlarms = Annotated[
    float,
    About(
        "False alarms",
        "The chance that a line with no tunnel passes the threshold.",
        unit="%",
        limits=(1e-3, 0.5),
        slider=(1e-3, 0.5),
        log=True,
    ),
]


def check_line(count: int, length: float, distance: float) -> None:
    """Refuse a line that cannot show a tunnel `distance` below its sensors."""
    if count < FEWEST_STATIONS:
        raise GravstudioError(
            f"The line has too few stations: {count}, where a scan needs {FEWEST_STATIONS}."
        )
    if length < DEPTHS_IN_A_LINE * distance * (1 - 1e-9):
        raise GravstudioError(
            f"The line is too short for that depth: it is {length:.4g} m long, and a tunnel "
            f"{distance:.4g} m below the sensors needs {DEPTHS_IN_A_LINE * distance:.4g} m."
        )


class _Search(Settings):
    peak: Peak = "signed"
    contrast: Contrast = -2000.0

    def check(self) -> None:
        if abs(self.contrast) < 1:
            raise GravstudioError(
                "A tunnel needs a density contrast of at least 1 kg/m³, of either sign."
            )


class TunnelSettings(_Search):
    """How a profile is scanned."""

    field: Vertical = None
    filter: Filter = "whitened"
    depth: Annotated[
        float | None,
        About(
            "Depth",
            "Of the tunnel's axis below the ground, if it is known.",
            unit="m",
            limits=(1e-3, 1e6),
            log=True,
            unset="Search",
        ),
    ] = None
    false_alarms: FalseAlarms = 0.05
    clutter: ClutterModel | None = None
    """With this and `noise` both None, they are estimated from the line."""
    noise: Annotated[
        float | None,
        About(
            "Sensor noise",
            "With a clutter model: the deviation of a reading, beyond any stated error.",
            unit=DATA_UNIT,
            limits=(0, 1),
        ),
    ] = None


class TunnelTrial(_Search):
    """An evenly spaced line across a tunnel, in clutter and noise. The defaults are Ridley's."""

    field: Annotated[Literal["tzz", "gz"], About("Field", "What the sensor measures.")] = "tzz"
    depth: Annotated[
        float,
        About(
            "Tunnel depth",
            "Of the axis, below the ground.",
            unit="m",
            limits=(1e-3, 1e6),
            slider=(0.5, 7),
            log=True,
        ),
    ] = 2.0
    radius: Annotated[
        float,
        About(
            "Tunnel radius", "Of its circular section.", unit="m", limits=(0, 1e5), slider=(0, 1)
        ),
    ] = 0.2
    position: Annotated[
        float,
        About(
            "Tunnel position",
            "How far along the line it lies.",
            unit="%",
            limits=(0, 1),
            slider=(0, 1),
        ),
    ] = 0.6
    noise: Annotated[
        float,
        About("Sensor noise", "Standard deviation of one reading.", unit=DATA_UNIT, limits=(0, 1)),
    ] = 2e-9
    length: Annotated[
        float,
        About(
            "Line length",
            "The number of stations times their spacing.",
            unit="m",
            limits=(1e-2, 1e7),
            slider=(10, 100),
            log=True,
        ),
    ] = 25.0
    spacing: Annotated[
        float,
        About(
            "Spacing", "Between stations.", unit="m", limits=(1e-3, 1e6), slider=(0.1, 3), log=True
        ),
    ] = 0.25
    height: Annotated[
        float,
        About(
            "Sensor height",
            "Above the ground.",
            unit="m",
            limits=(1e-3, 1e5),
            slider=(0.2, 4),
            log=True,
        ),
    ] = 1.0
    false_alarms: FalseAlarms = 0.01
    detection: Annotated[
        float,
        About(
            "Detection",
            "The chance with which a tunnel is to be found.",
            unit="%",
            limits=(0.5, 0.999),
            slider=(0.5, 0.99),
        ),
    ] = 0.9
    lines: Annotated[
        int, About("Lines drawn", "More narrow the confidence bands.", limits=(1000, 1_000_000))
    ] = 10_000
    seed: Seed = 0
    clutter: ClutterModel = ClutterModel()

    @property
    def stations(self) -> Array:
        return self.spacing * np.arange(round(self.length / self.spacing))

    @property
    def sensor(self) -> Sensor:
        return Sensor(field=self.field, height=self.height, noise=self.noise)

    def check(self) -> None:
        super().check()
        count = round(self.length / self.spacing)
        if count > MOST_STATIONS:
            raise GravstudioError(
                f"{count:,} stations are more than a simulated line's {MOST_STATIONS:,}."
            )
        check_line(count, self.length, self.depth + self.height)
