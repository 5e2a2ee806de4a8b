"""The two ways to find compact sources: fitting point masses, and Euler deconvolution."""

from dataclasses import asdict
from typing import Any

import numpy as np

from gravstudio.core.fields import Array
from gravstudio.core.grid import Grid
from gravstudio.core.noise import estimate_noise
from gravstudio.core.tensor.derive import TensorSettings, derive_tensor
from gravstudio.core.tensor.euler import EulerSettings, euler_solutions
from gravstudio.core.tensor.locate import Located, LocateSettings, locate_sources
from gravstudio.project.dataset import Dataset
from gravstudio.project.method import Call, Method, declare
from gravstudio.project.study import Study
from gravstudio.project.views import LocateView

EULER_PAGE = "Euler"
"""The stored title of the page that shows Euler solutions."""

# A grid whose noise is over this share of its spread is continued upward before Euler's equation
# is solved, and by this many cells.
_NOISY_SHARE = 0.025
_CALMING_CELLS = 3


def _located_summary(found: Located) -> dict[str, Any]:
    return {
        "sources": [asdict(source) for source in found.sources],
        "gauss_mass": found.gauss_mass,
        "notes": list(found.warnings),
    }


LOCATE = declare(
    Method(
        name="locate",
        title="Locate",
        settings=LocateSettings,
        function=locate_sources,
        result=Located,
        summary=_located_summary,
        shown="sources",
        panel="locate",
    )
)


def euler_lift(study: Study) -> float:
    """Return how far the field is continued upward for Euler deconvolution, in metres.

    Parameters
    ----------
    study
        Of a grid. The lift is the user's, or else one that calms the grid's noise.
    """
    lift = study.get(LocateView).lift
    return study.remember(_calming_lift, study.grid()) if lift is None else lift


def _calming_lift(grid: Grid) -> float:
    values = grid[grid.main_field]
    if estimate_noise(values) > _NOISY_SHARE * np.nanstd(values):
        return _CALMING_CELLS * max(grid.spacing)
    return 0.0


def _euler_inputs(study: Study) -> tuple[Call, EulerSettings]:
    lifted = TensorSettings(continuation=euler_lift(study))
    return Call(derive_tensor, (study.grid(), lifted)), study.get(EulerSettings)


def _euler_summary(solutions: Array) -> dict[str, Any]:
    return {
        "solutions": [
            {"easting": easting, "northing": northing, "depth": depth}
            for easting, northing, depth in solutions.tolist()
        ],
        "notes": [],
    }


def _euler_is_in_use(dataset: Dataset) -> bool:
    return EulerSettings in dataset.settings or dataset.get(LocateView).page == EULER_PAGE


EULER = declare(
    Method(
        name="euler",
        title="Euler deconvolution",
        settings=EulerSettings,
        function=euler_solutions,
        result=np.ndarray,
        summary=_euler_summary,
        panel="locate",
        is_chosen=_euler_is_in_use,
        inputs=_euler_inputs,
    )
)
