"""Clutter by Brown et al.'s route: random voxels, with the bodies' own volume left out."""

from collections.abc import Sequence
from itertools import pairwise

import numpy as np
from scipy import fft

from gravstudio.core.clutter.model import ClutterModel
from gravstudio.core.errors import GravstudioError
from gravstudio.core.fields import Array
from gravstudio.core.forward.bodies import Body
from gravstudio.core.forward.layers import layer_spectra, padded_shape
from gravstudio.core.forward.voxels import filled_share
from gravstudio.core.grid import Grid
from gravstudio.core.machine import WORKERS
from gravstudio.core.progress import Progress, silent
from gravstudio.core.volume import Volume

_MOST_ACROSS = 768


def voxel_clutter(
    model: ClutterModel,
    survey: Grid,
    bodies: Sequence[Body],
    seed: int,
    progress: Progress = silent,
) -> dict[str, Array]:
    """Return the survey's fields over delta-correlated ground that the bodies displace.

    The ground reaches half the survey's size beyond it, and as deep as the survey is wide.
    Voxels are under half as wide as the sensors are far, and grow taller with depth.
    """
    distance, names = model.distance(survey.height), list(survey.fields)
    split = int(np.ceil(2.5 * survey.spacing[0] / distance))
    cell, margin = survey.spacing[0] / split, split * (max(survey.shape) // 2)
    shape = tuple(split * (count - 1) + 1 + 2 * margin for count in survey.shape)
    if max(shape) > _MOST_ACROSS:
        raise GravstudioError(
            f"Random voxels would be {max(shape)} across, and the "
            f"limit is {_MOST_ACROSS}. Raise the "
            "sensors, shrink the survey, or use the spectral clutter."
        )
    origin = (survey.origin[0] - margin * cell, survey.origin[1] - margin * cell)
    end = model.cover + min(model.thickness or np.inf, max(*survey.extent, 10 * distance))
    faces = [model.cover]
    while faces[-1] < end:
        faces.append(min(faces[-1] + (faces[-1] + survey.height) / 5, end))

    total: Array = np.zeros(())
    for layer, (top, bottom) in enumerate(pairwise(faces)):
        progress(layer / len(faces))
        noise = np.random.default_rng([seed, layer, 2]).standard_normal((1, *shape))
        cells = Volume(
            origin=origin,
            spacing=(cell, cell),
            top=top,
            thickness=bottom - top,
            fields={"density": noise},
        )
        ground = np.maximum(1 - sum((filled_share(body, cells) for body in bodies), np.zeros(1)), 0)
        density = noise * model.amplitude * np.sqrt(ground / (cell**2 * (bottom - top)))
        kernels = layer_spectra(
            shape, (cell, cell), top + survey.height, bottom + survey.height, names
        )
        total = total + kernels * fft.rfft2(density, padded_shape(shape), workers=WORKERS)
    rows, columns = (slice(margin, count - margin, split) for count in shape)
    fields = fft.irfft2(total, padded_shape(shape), workers=WORKERS)[:, rows, columns].copy()
    return dict(zip(names, fields, strict=True))
