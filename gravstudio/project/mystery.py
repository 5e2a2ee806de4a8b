"""Mysteries: seeded scenes for a student to model, and the score of that model."""

from functools import lru_cache

import numpy as np

from gravstudio.core.forward.bodies import Body, Prism, Sphere
from gravstudio.core.forward.scene import Scene, simulate
from gravstudio.core.forward.voxels import true_density
from gravstudio.core.grid import Grid
from gravstudio.core.progress import Progress, silent
from gravstudio.core.volume import Volume

NOISE = 1e-8
EMPTY = Scene(width=100, length=100, spacing=1.25, height=0.5)


@lru_cache(maxsize=4)
def hidden_scene(seed: int) -> Scene:
    """One to three bodies, dense or light, each in a quarter of its own."""
    random = np.random.default_rng([seed, 6])
    bodies: list[Body] = []
    for quarter in random.permutation(4)[: random.integers(1, 4)]:
        east, north = np.round(
            np.array([(-1) ** quarter, (-1) ** (quarter // 2)]) * random.uniform(12, 28, 2)
        )
        density = float(random.choice([-1800, -900, 600, 1200]))
        if random.random() < 0.4:
            radius = float(random.integers(3, 6))
            bodies.append(
                Sphere(
                    easting=east,
                    northing=north,
                    density=density,
                    radius=radius,
                    depth=radius + random.integers(2, 6),
                )
            )
        else:
            length, width, top, thickness, turn = random.integers(
                [10, 5, 2, 3, 0], [22, 10, 7, 9, 12]
            )
            bodies.append(
                Prism(
                    easting=east,
                    northing=north,
                    density=density,
                    length=length,
                    width=width,
                    top=top,
                    bottom=top + thickness,
                    rotation=15 * turn,
                )
            )
    return EMPTY.replace(bodies=tuple(bodies), noise=NOISE, seed=seed)


def observed(seed: int, *, progress: Progress = silent) -> Grid:
    grid = simulate(hidden_scene(seed), progress=progress).observed
    return grid.with_fields({"gz": grid["gz"]})


def described(body: Body) -> str:
    depths = (
        f"from {body.top:g} to {body.bottom:g} m"
        if isinstance(body, Prism)
        else f"of radius {body.radius:g} m at {body.depth:g} m"
    )
    return f"a {body.shape} of {body.density:g} kg/m³ {depths}"


def score(model: Scene, seed: int) -> dict[str, float]:
    """Shares from 0 to 1. Fitting the data is the easy half; the other is being right."""
    truth = hidden_scene(seed)
    true, own = (simulate(EMPTY.replace(bodies=each.bodies)).exact["gz"] for each in (truth, model))
    fit = max(1 - np.linalg.norm(true - own) / np.linalg.norm(true), 0)
    cells = Volume(
        origin=(-49.5, -49.5),
        spacing=(1, 1),
        thickness=1,
        fields={"density": np.zeros((40, 100, 100))},
    )
    a, b = (true_density(each.bodies, cells)["density"] for each in (truth, model))
    overlap = 1 - np.abs(a - b).sum() / (np.abs(a).sum() + np.abs(b).sum())
    return {
        "Field explained": float(fit),
        "Mass in the right place": float(overlap),
        "Score": float(fit + overlap) / 2,
    }
