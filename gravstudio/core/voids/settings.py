"""The settings and the priors of the void model."""

from typing import Annotated, Literal

from gravstudio.core.clutter.model import ClutterModel
from gravstudio.core.errors import SettingError
from gravstudio.core.points import Vertical
from gravstudio.core.settings import DATA_UNIT, About, Seed, Settings

MOST_STATIONS = 400
"""More are thinned, since a likelihood costs the square of their number."""

_SPREAD_LIMITS = (0.01, 5)
_LENGTH_LIMITS = (1e-4, 1e7)


class VoidSettings(Settings):
    """Brown's model and its sampler. Priors left as None are the paper's, scaled to the survey.

    Other Parameters
    ----------------
    clutter : ClutterModel or None, default None
        The soil's correlation; delta-correlated if None. Its amplitude is not used.
    region : tuple of float or None, default None
        West, east, south and north limits of the stations to use, in m. None means all of a small
        survey, and of a large one the ground round the anomaly most like a void's.

    References
    ----------
    Brown et al. (2016), equations 2 and 3.
    """

    field: Vertical = None
    soil: Annotated[
        Literal["correlated", "none"],
        About(
            "Soil noise",
            "Let a share ξ of the noise be correlated by random soil, or hold ξ at 0.",
            names={"correlated": "Correlated (ξ free)", "none": "None (ξ = 0)"},
        ),
    ] = "correlated"
    clutter: ClutterModel | None = None
    region: tuple[float, float, float, float] | None = None
    distance: Annotated[
        float | None,
        About(
            "Distance d",
            "Prior median, from the stations' centre to the void's.",
            unit="m",
            limits=_LENGTH_LIMITS,
        ),
    ] = None
    distance_spread: Annotated[
        float, About("Spread of d", "Standard deviation of ln d.", limits=_SPREAD_LIMITS)
    ] = 1.0
    size: Annotated[
        float | None,
        About("Size ν", "Prior median of the volume over d².", unit="m", limits=_LENGTH_LIMITS),
    ] = None
    size_spread: Annotated[
        float, About("Spread of ν", "Standard deviation of ln ν.", limits=_SPREAD_LIMITS)
    ] = 1.0
    elongation: Annotated[
        float,
        About("Elongation γ", "Prior median; length over width is (1 + γ)².", limits=(0.01, 100)),
    ] = 1.0
    elongation_spread: Annotated[
        float, About("Spread of γ", "Standard deviation of ln γ.", limits=_SPREAD_LIMITS)
    ] = 1.0
    contrast: Annotated[
        float,
        About(
            "Contrast",
            "Prior mean of the void's density less the soil's.",
            unit="kg/m³",
            limits=(-3e4, 3e4),
        ),
    ] = -1800.0
    contrast_spread: Annotated[
        float,
        About("Spread of contrast", "Its standard deviation.", unit="kg/m³", limits=(0.01, 1e4)),
    ] = 50.0
    noise: Annotated[
        float | None,
        About(
            "Total noise σ",
            "Prior median, of sensor and soil together.",
            unit=DATA_UNIT,
            limits=(1e-18, 1),
        ),
    ] = None
    noise_spread: Annotated[
        float, About("Spread of σ", "Standard deviation of ln σ.", limits=_SPREAD_LIMITS)
    ] = 1.0
    offset: Annotated[
        float | None,
        About("Offset η", "Prior mean of the background.", unit=DATA_UNIT, limits=(-20, 20)),
    ] = None
    offset_spread: Annotated[
        float | None,
        About("Spread of η", "Its standard deviation.", unit=DATA_UNIT, limits=(1e-18, 20)),
    ] = None
    chains: Annotated[
        int, About("Chains", "Each starts from the prior by itself.", limits=(2, 16))
    ] = 4
    draws: Annotated[int, About("Draws", "Kept from each chain.", limits=(100, 100_000))] = 2000
    seed: Seed = 0

    def check(self) -> None:
        """Refuse a prior that leaves the contrast's sign in doubt."""
        if abs(self.contrast) < 2 * self.contrast_spread:
            raise SettingError(
                "The contrast must be at least twice its spread, so that its sign is known.",
                settings=["contrast", "contrast_spread"],
            )
