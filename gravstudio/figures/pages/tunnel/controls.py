"""The depths that a line can show, and the controls of a simulated line."""

from gravstudio.core.tunnel.settings import DEPTHS_IN_A_LINE, TunnelTrial
from gravstudio.figures.pages.pieces import Sliders, microgravity_units
from gravstudio.project.study import Study

# The end of the noise slider, in SI: 10 E or 5 µGal.
_MOST_NOISE = {"tzz": 1e-8, "gz": 5e-8}
# The depth slider starts at the line's length over the first of these. However high the sensors
# are, it runs at least to the length over the second.
_LENGTH_OVER_SHALLOWEST = 50
_LENGTH_OVER_LEAST_END = 40


def greatest_depth(length: float, height: float) -> float:
    """Return the depth of the deepest tunnel that a line can show.

    Parameters
    ----------
    length
        Of the line, in m.
    height
        Of its sensors above the ground, in m.
    """
    return length / DEPTHS_IN_A_LINE - height


def trial_unit(study: Study) -> str:
    """Return the unit that the readings of the simulated line are shown in."""
    return microgravity_units(study.display).of(study.get(TunnelTrial).field)


def trial_sliders(trial: TunnelTrial) -> Sliders:
    """Return the ranges of noise, radius and depth that suit a simulated line."""
    shallowest = trial.length / _LENGTH_OVER_SHALLOWEST
    deepest = max(greatest_depth(trial.length, trial.height), trial.length / _LENGTH_OVER_LEAST_END)
    return {
        TunnelTrial: {
            "noise": (0, _MOST_NOISE[trial.field]),
            "radius": (0, trial.depth / 2),
            "depth": (shallowest, deepest),
        }
    }
