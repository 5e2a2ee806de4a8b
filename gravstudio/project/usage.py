"""Which panels someone has worked in, for a report or a script to repeat."""

from gravstudio.core.grid import Grid
from gravstudio.core.volume import Volume
from gravstudio.project.records import RECORDS
from gravstudio.project.study import Study

# The stored names of each panel's records and of its costly results.
_SIGNS = {
    "tensor": ("tensor", "tensor_view"),
    "clutter": ("clutter_fit", "clutter_view", "patch"),
    "imaging": ("imaging", "imaging_view", "inversion"),
    "tunnel": ("tunnel", "tunnel_view", "tunnel_trial"),
    "locate": ("locate", "locate_view", "euler"),
    "voids": ("voids", "voids_view", "voids_white"),
}


def panels_in_use(study: Study, also: str = "") -> list[str]:
    """Survey always; Tensor and Imaging for any grid; the others once they have been touched."""
    dataset, data = study.dataset, study.data()
    if isinstance(data, Volume):
        return ["survey", "imaging"]
    usual = ("tensor", "imaging") if isinstance(data, Grid) else ()

    def touched(name: str) -> bool:
        return RECORDS.get(name) in dataset.settings or (dataset.id, name) in study.results.runs

    return [
        "survey",
        *(
            panel
            for panel, names in _SIGNS.items()
            if panel in (*usual, also) or any(map(touched, names))
        ),
    ]
