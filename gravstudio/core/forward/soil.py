"""Clutter by Brown et al.'s route: random voxels, with the bodies' own volume left out."""

import logging
from collections.abc import Sequence
from itertools import pairwise
from typing import NamedTuple

import numpy as np
from scipy import fft

from gravstudio.core.clutter.model import ClutterModel
from gravstudio.core.errors import LimitError
from gravstudio.core.fields import Array
from gravstudio.core.forward.bodies import Body
from gravstudio.core.forward.layers import layer_spectra, padded_shape
from gravstudio.core.forward.voxels import filled_share
from gravstudio.core.grid import Grid
from gravstudio.core.machine import WORKERS
from gravstudio.core.progress import Progress, silent
from gravstudio.core.volume import Volume

_log = logging.getLogger(__name__)

# The most voxels along a side of a layer, which bounds the time and the memory.
_MOST_ACROSS = 768
# The sensors are at least this many voxel widths from the random ground.
_WIDTHS_TO_THE_SENSORS = 2.5
# A layer's top is this many of its thicknesses below the sensors.
_THICKNESSES_TO_THE_SENSORS = 5
# Under a small survey, endless ground still goes down this many times the sensors' distance.
_LEAST_DEPTH_IN_DISTANCES = 10
# Ends each layer's seed, to keep its numbers apart from sensor noise and from spectral clutter.
_VOXEL_STREAMS = 2


class _Plan(NamedTuple):
    """A layer of voxels seen from above. Every sensor is over the centre of one."""

    width: float
    """Of a voxel, in m."""
    per_spacing: int
    """The voxels from one sensor to the next."""
    margin: int
    """The voxels beyond the outermost sensors."""
    shape: tuple[int, int]
    origin: tuple[float, float]


def voxel_clutter(
    model: ClutterModel,
    survey: Grid,
    bodies: Sequence[Body],
    seed: int,
    progress: Progress = silent,
) -> dict[str, Array]:
    """Draw the fields of delta-correlated ground that some bodies displace.

    The ground reaches half the survey's size beyond it, and as deep as the survey is wide.
    Voxels are under half as wide as the sensors are far, and grow taller with depth. The density
    of a voxel of volume V has the deviation d0 / √V.

    Parameters
    ----------
    model
        Gives d0, in kg m^-3/2, the cover and the thickness.
    survey
        Gives the sensors' places, on square cells, and the names of the fields.
    bodies
        No ground varies inside them. Their own field is not included.
    seed
        The same seed gives the same ground.
    progress
        Is told the fraction done, and may raise `Cancelled`.

    Returns
    -------
    dict of str to Array
        Each of the survey's fields on its nodes, in m/s² or 1/s².

    Raises
    ------
    LimitError
        If the sensors are so low, for the survey's size, that too many voxels are needed.

    References
    ----------
    Brown et al. (2016), sections 3.4 and 5.
    """
    plan = _plan(survey, model.distance(survey.height))
    faces = _layer_faces(model, survey)
    _log.debug("%d layers of %s voxels, %g m wide", len(faces) - 1, plan.shape, plan.width)
    names = list(survey.fields)
    padded = padded_shape(plan.shape)

    spectra: Array = np.zeros(())
    for layer, (top, bottom) in enumerate(pairwise(faces)):
        progress(layer / len(faces))
        random = np.random.default_rng([seed, layer, _VOXEL_STREAMS])
        density = _random_layer(model, plan, top, bottom, bodies, random)
        responses = layer_spectra(
            plan.shape, (plan.width, plan.width), top + survey.height, bottom + survey.height, names
        )
        spectra = spectra + responses * fft.rfft2(density, padded, workers=WORKERS)

    rows, columns = plan.shape
    sensor_rows = slice(plan.margin, rows - plan.margin, plan.per_spacing)
    sensor_columns = slice(plan.margin, columns - plan.margin, plan.per_spacing)
    over_voxels = fft.irfft2(spectra, padded, workers=WORKERS)
    fields = over_voxels[:, sensor_rows, sensor_columns].copy()
    return dict(zip(names, fields, strict=True))


def _plan(survey: Grid, distance: float) -> _Plan:
    """Lay voxels out under a survey whose sensors are this far above the random ground."""
    spacing, _ = survey.spacing
    per_spacing = int(np.ceil(_WIDTHS_TO_THE_SENSORS * spacing / distance))
    width = spacing / per_spacing
    margin = per_spacing * (max(survey.shape) // 2)
    sensor_rows, sensor_columns = survey.shape
    rows = per_spacing * (sensor_rows - 1) + 1 + 2 * margin
    columns = per_spacing * (sensor_columns - 1) + 1 + 2 * margin
    if max(rows, columns) > _MOST_ACROSS:
        raise LimitError(
            f"Random voxels would be {max(rows, columns)} across, and the limit is "
            f"{_MOST_ACROSS}. Raise the sensors, shrink the survey, or use the spectral clutter.",
            settings=["height", "width", "length", "voxels"],
        )
    west, south = survey.origin
    origin = (west - margin * width, south - margin * width)
    return _Plan(width, per_spacing, margin, (rows, columns), origin)


def _layer_faces(model: ClutterModel, survey: Grid) -> list[float]:
    """Return the depths, in m, at which the layers of voxels begin and end."""
    distance = model.distance(survey.height)
    thickness = max(*survey.extent, _LEAST_DEPTH_IN_DISTANCES * distance)
    if model.thickness is not None:
        thickness = min(model.thickness, thickness)
    base = model.cover + thickness

    faces = [model.cover]
    while faces[-1] < base:
        top = faces[-1]
        bottom = top + (top + survey.height) / _THICKNESSES_TO_THE_SENSORS
        faces.append(min(bottom, base))
    return faces


def _random_layer(
    model: ClutterModel,
    plan: _Plan,
    top: float,
    bottom: float,
    bodies: Sequence[Body],
    random: np.random.Generator,
) -> Array:
    """Draw one layer's density, in kg/m³, with the variance that the bodies leave each voxel."""
    noise = random.standard_normal((1, *plan.shape))
    layer = Volume(
        origin=plan.origin,
        spacing=(plan.width, plan.width),
        top=top,
        thickness=bottom - top,
        fields={"density": noise},
    )
    displaced = np.zeros(1)
    for body in bodies:
        displaced = displaced + filled_share(body, layer)
    ground_share = np.maximum(1 - displaced, 0)
    voxel_volume = plan.width**2 * (bottom - top)
    return noise * model.amplitude * np.sqrt(ground_share / voxel_volume)
