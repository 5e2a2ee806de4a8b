"""Mysteries: seeded scenes for a student to model, and the score of that model.

A mystery's number stands for its bodies in saved projects and in class. So the draws below keep
their order and their ranges.
"""

from functools import lru_cache
from typing import Any

import numpy as np

from gravstudio.core.forward.bodies import Body, Prism, Sphere
from gravstudio.core.forward.scene import Scene, simulate
from gravstudio.core.forward.voxels import true_density
from gravstudio.core.grid import Grid
from gravstudio.core.progress import Progress, silent
from gravstudio.core.volume import Volume

NOISE = 1e-8
"""Of the observed gz, in m/s²."""
EMPTY = Scene(width=100, length=100, spacing=1.25, height=0.5)
"""The survey of every mystery, with nothing under it."""

# Keeps the bodies' random numbers apart from those of the noise, which has the same seed.
_STREAM_OF_BODIES = 6
_QUARTERS = ((1, 1), (-1, 1), (1, -1), (-1, -1))  # the signs of easting and northing
_MOST_BODIES = 3
_FROM_THE_AXES = (12, 28)  # m
_CONTRASTS = (-1800, -900, 600, 1200)  # kg/m³
_SHARE_OF_SPHERES = 0.4
# Ranges of whole numbers, without their upper end; in metres, but for the turns.
_SPHERE_RADIUS = (3, 6)
_SPHERE_COVER = (2, 6)
_PRISM_RANGES = {
    "length": (10, 22),
    "width": (5, 10),
    "top": (2, 7),
    "thickness": (3, 9),
    "turns": (0, 12),
}
_DEGREES_A_TURN = 15

# Models are compared in cubes of 1 m, under the whole survey and down to this depth.
_SCORED_DEPTH = 40


@lru_cache(maxsize=4)
def hidden_scene(seed: int) -> Scene:
    """Return one to three bodies, dense or light, each in a quarter of its own.

    Parameters
    ----------
    seed
        The mystery's number.
    """
    random = np.random.default_rng([seed, _STREAM_OF_BODIES])
    quarters = random.permutation(len(_QUARTERS))
    count = random.integers(1, _MOST_BODIES + 1)
    bodies = tuple(_random_body(random, _QUARTERS[quarter]) for quarter in quarters[:count])
    return EMPTY.replace(bodies=bodies, noise=NOISE, seed=seed)


def _random_body(random: np.random.Generator, signs: tuple[int, int]) -> Body:
    easting, northing = np.round(np.array(signs) * random.uniform(*_FROM_THE_AXES, size=2))
    common: dict[str, Any] = {
        "easting": easting,
        "northing": northing,
        "density": float(random.choice(_CONTRASTS)),
    }
    if random.random() < _SHARE_OF_SPHERES:
        radius = float(random.integers(*_SPHERE_RADIUS))
        cover = random.integers(*_SPHERE_COVER)
        return Sphere(radius=radius, depth=radius + cover, **common)

    lows = [low for low, _ in _PRISM_RANGES.values()]
    highs = [high for _, high in _PRISM_RANGES.values()]
    length, width, top, thickness, turns = random.integers(lows, highs)
    return Prism(
        length=length,
        width=width,
        top=top,
        bottom=top + thickness,
        rotation=_DEGREES_A_TURN * turns,
        **common,
    )


def observed(seed: int, *, progress: Progress = silent) -> Grid:
    """Return what the student is given: noisy gz alone, in m/s².

    Parameters
    ----------
    seed
        The mystery's number.
    progress
        Hears how the simulation is going.
    """
    grid = simulate(hidden_scene(seed), progress=progress).observed
    return grid.with_fields({"gz": grid["gz"]})


def described(body: Body) -> str:
    """Return a hidden body's shape, contrast and depth in words.

    Parameters
    ----------
    body
        One of a mystery's.
    """
    if isinstance(body, Prism):
        depths = f"from {body.top:g} to {body.bottom:g} m"
    else:
        depths = f"of radius {body.radius:g} m at {body.depth:g} m"
    return f"a {body.shape} of {body.density:g} kg/m³ {depths}"


def score(model: Scene, seed: int) -> dict[str, float]:
    """Mark a student's model. Fitting the data is the easy half; the other is being right.

    Parameters
    ----------
    model
        The student's bodies.
    seed
        The mystery's number.

    Returns
    -------
    dict
        The two halves and their mean, each from 0 to 1, under the labels that the student sees.
    """
    truth = hidden_scene(seed)
    fit = _share_of_field_explained(truth, model)
    overlap = _share_of_mass_in_place(truth, model)
    return {
        "Field explained": fit,
        "Mass in the right place": overlap,
        "Score": (fit + overlap) / 2,
    }


def _share_of_field_explained(truth: Scene, model: Scene) -> float:
    true_gz = simulate(EMPTY.replace(bodies=truth.bodies)).exact["gz"]
    model_gz = simulate(EMPTY.replace(bodies=model.bodies)).exact["gz"]
    unexplained = np.linalg.norm(true_gz - model_gz) / np.linalg.norm(true_gz)
    return float(max(1 - unexplained, 0))


def _share_of_mass_in_place(truth: Scene, model: Scene) -> float:
    columns = round(EMPTY.width)
    rows = round(EMPTY.length)
    cells = Volume(
        origin=((1 - columns) / 2, (1 - rows) / 2),
        spacing=(1, 1),
        thickness=1,
        fields={"density": np.zeros((_SCORED_DEPTH, rows, columns))},
    )
    true = true_density(truth.bodies, cells)["density"]
    modelled = true_density(model.bodies, cells)["density"]
    misplaced = np.abs(true - modelled).sum()
    return float(1 - misplaced / (np.abs(true).sum() + np.abs(modelled).sum()))
