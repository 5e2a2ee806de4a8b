"""The object-detection paper's study: its small block, weighed at each depth in eight materials."""

from dataclasses import dataclass

import numpy as np

from gravstudio.core.fields import Array
from gravstudio.core.forward.bodies import Prism
from gravstudio.core.forward.scene import Scene, simulate
from gravstudio.core.progress import Progress, silent
from gravstudio.core.tensor.locate import LocateSettings, locate_sources

MATERIALS = {
    "Gold": 19300,
    "Silver": 10800,
    "Mild steel": 7850,
    "Diamond": 3520,
    "Basalt": 2850,
    "Marble": 2650,
    "Granite": 2450,
    "Ballast": 1720,
}
BLOCK_VOLUME = 0.9 * 1.2 * 0.5
DEPTHS = (1, 2, 3, 5, 10, 20, 30, 40, 50)


@dataclass(frozen=True)
class MassStudy:
    """Masses in kg, indexed [material, depth]."""

    fitted: Array
    direct: Array


def block_scene(top: float, density: float) -> Scene:
    """The block under a grid ten depths wide."""
    block = Prism(length=0.9, width=1.2, top=top, bottom=top + 0.5, density=density)
    return Scene(bodies=(block,), width=10 * top, length=10 * top, spacing=top / 4)


def mass_study(*, progress: Progress = silent) -> MassStudy:
    """Each depth is weighed once, since every step of the method is linear in the density."""
    found = []
    for done, top in enumerate(DEPTHS):
        progress(done / len(DEPTHS))
        (source,) = locate_sources(
            simulate(block_scene(top, 1000)).exact, LocateSettings(most=1)
        ).sources
        found.append((source.mass, source.direct_mass))
    return MassStudy(
        *(np.outer(list(MATERIALS.values()), each) / 1000 for each in np.transpose(found))
    )
