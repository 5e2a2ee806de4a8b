"""Euler deconvolution of gz, and of the whole vector with the tensor."""

from typing import Annotated, Literal

import numpy as np

from gravstudio.core.fields import Array
from gravstudio.core.grid import Grid
from gravstudio.core.progress import Progress, silent
from gravstudio.core.settings import About, Settings

_MOST_WINDOWS = 40_000
_MOST_SOLUTIONS = 3000
_GRADIENTS = {"gz": ("txz", "tyz", "tzz"), "gx": ("txx", "txy", "txz"), "gy": ("txy", "tyy", "tyz")}

StructuralIndex = Annotated[
    float,
    About(
        "Structural index",
        "How fast gz falls off: 2 for a point, 1 for a pipe or tunnel, 0 for a thin sheet's edge.",
        limits=(0, 3),
        slider=(0, 3),
    ),
]


class EulerSettings(Settings):
    """How Euler's equation is solved in moving windows."""

    method: Annotated[
        Literal["tensor", "gz"],
        About(
            "Equations",
            "Those of gx, gy and gz together, or of gz alone.",
            names={"tensor": "Tensor Euler", "gz": "Euler of gz"},
        ),
    ] = "tensor"
    index: StructuralIndex = 2.0
    window: Annotated[int, About("Window", "Nodes a side.", limits=(3, 201), slider=(3, 41))] = 9
    tolerance: Annotated[
        float,
        About(
            "Tolerance",
            "Keep solutions whose depth is this sure.",
            unit="%",
            limits=(1e-4, 1),
            slider=(0.002, 0.3),
            log=True,
        ),
    ] = 0.05


def euler_solutions(
    tensor: Grid, settings: EulerSettings | None = None, *, progress: Progress = silent
) -> Array:
    """Return rows of easting, northing and depth from a grid of all nine components, surest first.

    Each window has its own background. Solutions far outside their window are dropped.
    """
    from scipy.ndimage import uniform_filter

    settings = settings or EulerSettings()
    size = min(settings.window | 1, min(tensor.shape) - 1 | 1)
    step = int(np.ceil(np.sqrt(np.prod(tensor.shape) / _MOST_WINDOWS)))
    inner = tuple(slice(size // 2, count - size // 2, step) for count in tensor.shape)

    def mean(values: Array) -> Array:
        return uniform_filter(np.nan_to_num(values), size)[inner]

    x, y = np.meshgrid(
        tensor.easting - tensor.easting.mean(), tensor.northing - tensor.northing.mean()
    )
    names = list(_GRADIENTS)[: 3 if settings.method == "tensor" else 1]
    normal = np.zeros((*x[inner].shape, 4, 4))
    for done, name in enumerate(names):
        progress(done / len(names))
        columns = [tensor[each] for each in _GRADIENTS[name]]
        columns.append(
            x * columns[0]
            + y * columns[1]
            + settings.index * (tensor[name] - np.nanmean(tensor[name]))
        )
        means = [mean(each) for each in columns]
        # Taking out each window's means eliminates its background.
        for i, j in zip(*np.triu_indices(4), strict=True):
            normal[..., i, j] += mean(columns[i] * columns[j]) - means[i] * means[j]
            normal[..., j, i] = normal[..., i, j]
    strength = np.trace(normal[..., :3, :3], axis1=-2, axis2=-1)
    usable = (mean(np.isnan(tensor["gz"]) * 1.0) < 1e-6) & (
        strength > max(1e-3 * strength.max(initial=0), 1e-36)
    )
    normal, centres = normal[usable], np.column_stack([x[inner][usable], y[inner][usable]])
    # Along a source without ends the position is free; a faint pull to the window settles it.
    pull = 1e-6 * strength[usable, None] * [1, 1, 0]
    inverse = np.linalg.pinv(normal[:, :3, :3] + pull[..., None] * np.eye(3), hermitian=True)
    places = np.einsum(
        "nij,nj->ni", inverse, normal[:, :3, 3] + pull * np.pad(centres, ((0, 0), (0, 1)))
    )
    full = np.pad(places, ((0, 0), (0, 1)), constant_values=-1)
    variance = np.maximum(np.einsum("ni,nij,nj->n", full, normal, full), 0) / (
        len(names) * (size**2 - 1) - 3
    )
    doubt = np.sqrt(variance * inverse[:, 2, 2]) / np.maximum(places[:, 2], 1e-300)
    near = np.hypot(*(places[:, :2] - centres).T) < np.maximum(
        size * max(tensor.spacing), places[:, 2]
    )
    kept = np.flatnonzero((places[:, 2] > tensor.height) & (doubt < settings.tolerance) & near)
    kept = kept[np.argsort(doubt[kept])][:_MOST_SOLUTIONS]
    return places[kept] + [tensor.easting.mean(), tensor.northing.mean(), -tensor.height]
