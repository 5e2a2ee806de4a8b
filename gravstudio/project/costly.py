"""The methods that wait for Run."""

from collections.abc import Callable

from gravstudio.core.clutter.fit import ClutterFit, ClutterFitSettings, fit_clutter
from gravstudio.core.imaging.compact import COMPACT_SETTINGS, Inversion, invert_compact
from gravstudio.core.imaging.settings import ImagingSettings
from gravstudio.core.voids.posterior import Posterior, sample_voids
from gravstudio.core.voids.settings import VoidSettings
from gravstudio.project.document import Dataset
from gravstudio.project.study import Costly, Study

CLUTTER_FIT: Costly[ClutterFit] = Costly(
    "clutter_fit",
    "Fitting clutter",
    lambda dataset: dataset.get(ClutterFitSettings),
    lambda study, _: fit_clutter(
        study.survey(), study.get(ClutterFitSettings), progress=study.progress
    ),
)

INVERSION: Costly[Inversion] = Costly(
    "inversion",
    "Compact inversion",
    lambda dataset: tuple(getattr(dataset.get(ImagingSettings), name) for name in COMPACT_SETTINGS),
    lambda study, show: invert_compact(
        study.grid(), study.get(ImagingSettings), progress=study.progress, on_update=show
    ),
)


def _voids(name: str, label: str, soil: str) -> Costly[Posterior]:
    def settings(dataset: Dataset) -> VoidSettings:
        return dataset.get(VoidSettings).replace(soil=soil)

    def compute(study: Study, show: Callable[[Posterior], None] | None) -> Posterior:
        return sample_voids(
            study.survey(), settings(study.dataset), progress=study.progress, on_update=show
        )

    return Costly(name, label, settings, compute)


VOIDS = {
    "correlated": _voids("voids", "Sampling", "correlated"),
    "none": _voids("voids_white", "Sampling with ξ = 0", "none"),
}
COSTLY: tuple[Costly, ...] = (CLUTTER_FIT, INVERSION, *VOIDS.values())
