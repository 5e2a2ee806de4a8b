"""Compact inversion: bounded least squares, reweighted towards few cells with sharp sides."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from gravstudio.core.errors import Cancelled, GravstudioError
from gravstudio.core.fields import Array
from gravstudio.core.grid import Grid
from gravstudio.core.imaging.data import prepare_imaging
from gravstudio.core.imaging.settings import CompactSettings, ImagingSettings
from gravstudio.core.machine import one_thread_for_algebra, require_memory
from gravstudio.core.noise import estimate_noise
from gravstudio.core.progress import Progress, part, silent
from gravstudio.core.tensor.derive import low_pass
from gravstudio.core.tensor.recover import DAMPING, default_components
from gravstudio.core.units import quantity_of
from gravstudio.core.volume import Volume

_USUAL_COLUMNS = 160**2  # a larger grid is coarsened, unless the settings say otherwise
_MOST_SMOOTH, _REWEIGHTINGS, _MOST_ITERATIONS = 12, 40, 70
_HARDENING = 0.82  # by which each reweighting moves from squares towards the sparse norms

# The settings that it reads, and so those that put its result out of date.
COMPACT_SETTINGS = [
    "components",
    "depth",
    "layers",
    "regional",
    "edges",
    "lower",
    "upper",
    "noise",
    "compactness",
    "smoothness",
    "weighting",
    "background",
    "coarsen",
]


@dataclass(frozen=True)
class Inversion:
    volume: Volume
    residual: Grid
    noise: dict[str, float]
    """Of each component, as given or estimated."""
    misfits: Array
    """The RMS residual over the noise, after each iteration."""
    finished: bool

    @property
    def warnings(self) -> list[str]:
        misfit = self.misfits[-1]
        if not self.finished:
            return [f"This is the model after {len(self.misfits)} iterations, not the final one."]
        if misfit > 1.15:
            return [
                f"The residual stays at {misfit:.2g} times the noise. Widen the bounds, "
                "deepen the volume, or raise the noise."
            ]
        return (
            ["The data hardly rise above the noise, so the model is nearly empty."]
            if misfit < 0.9
            else []
        )


def cell_factor(shape: tuple[int, ...], settings: CompactSettings | ImagingSettings) -> int:
    return CompactSettings.of(settings).coarsen or int(
        np.ceil(np.sqrt(np.prod(shape) / _USUAL_COLUMNS))
    )


def memory_needed(
    shape: tuple[int, ...], settings: CompactSettings | ImagingSettings, components: int
) -> float:
    """In bytes."""
    settings = CompactSettings.of(settings)
    return (
        np.prod(shape)
        / cell_factor(shape, settings) ** 2
        * (settings.layers + 4)
        * (80.0 + 17 * components)
    )


def noise_levels(grid: Grid, settings: CompactSettings) -> dict[str, float]:
    """The stated noise for the components like the first, and estimates for the others."""
    kind = quantity_of(next(iter(grid.fields)))
    return {
        name: settings.noise
        if settings.noise and quantity_of(name) == kind
        else estimate_noise(values)
        for name, values in grid.fields.items()
    }


@one_thread_for_algebra
def invert_compact(
    grid: Grid,
    settings: CompactSettings | ImagingSettings | None = None,
    *,
    progress: Progress = silent,
    on_update: Callable[[Inversion], None] | None = None,
) -> Inversion:
    """Return a compact density model, in kg/m³, that fits a grid to its noise and no closer.

    `on_update` gets the model after each iteration. If cancelled, it returns the latest.
    """
    from gravstudio.core.imaging.objective import Objective

    settings = CompactSettings.of(settings)
    count, factor = (
        len(settings.components or default_components(grid)),
        cell_factor(grid.shape, settings),
    )
    require_memory(
        memory_needed(grid.shape, settings, count),
        task="This inversion",
        remedy="Use fewer layers or larger cells.",
    )
    data = prepare_imaging(
        grid, settings.components, settings.edges, DAMPING, progress=part(progress, 0, 0.02)
    )
    depth, grid = data.depth(settings), data.frame.grid
    if settings.regional:
        local = data.frame.unfolded(1 - low_pass(data.frame.quadrant, settings.regional))
        grid = grid.with_fields(
            {
                name: data.frame.inverse(each.values * local) + 0 * grid[name]
                for name, each in data.spectra.items()
            }
        )
    del data
    noise, grid = noise_levels(grid, settings), grid.coarsened(factor)
    if factor > 1:
        # Averaging calms the noise, but larger cells cannot follow the data as closely.
        noise = {
            name: max(level / factor, estimate_noise(grid[name])) for name, level in noise.items()
        }
    if not all(
        np.nanstd(grid[name]) > 1e-9 * np.nanmax(np.abs(grid[name])) and level > 0
        for name, level in noise.items()
    ):
        raise GravstudioError("The data are the same everywhere, so there is nothing to invert.")
    faces = grid.height + np.linspace(0, depth, settings.layers + 1)
    objective = Objective(grid, faces, noise, settings, part(progress, 0.02, 0.05))
    model = np.full(
        objective.weights.shape[1:],
        min(max(0, objective.bounds[0]), objective.bounds[1]),
        np.float32,
    )
    beta, rounds, latest = objective.first_beta(), 0, None
    misfits: list[float] = []
    try:
        while len(misfits) < _MOST_ITERATIONS and (latest is None or not latest.finished):
            model, residual = objective.descend(
                model, beta, lambda _: progress(min(0.05 + len(misfits) / 48, 0.99))
            )
            misfits.append(misfit := float(np.sqrt((residual**2).sum() / objective.known.sum())))
            left = {
                name: np.where(known, -each * noise[name], np.nan)
                for name, each, known in zip(noise, residual, objective.known, strict=True)
            }
            volume = Volume(
                origin=grid.origin,
                spacing=grid.spacing,
                crs=grid.crs,
                thickness=depth / settings.layers,
                fields={"density": model},
            )
            settled = (
                abs(misfit - 1) < 0.02
                or abs(misfit / misfits[max(len(misfits) - 4, 0)] - 1) < 0.002
            )
            finished = (
                rounds >= (_REWEIGHTINGS if settings.compactness else 4) and settled
            ) or len(misfits) == _MOST_ITERATIONS
            latest = Inversion(volume, grid.with_fields(left), noise, np.array(misfits), finished)
            if on_update:
                on_update(latest)
            # The weight of the penalty follows the misfit to the noise level, and holds it there.
            beta *= (
                float(np.clip(max(misfit, 0.1) ** -3, 0.5 if rounds else 0.25, 3))
                if len(misfits) < 30 or 0.8 < misfit < 1.5
                else 1
            )
            if rounds or misfit < 1.3 or len(misfits) >= _MOST_SMOOTH:
                rounds += 1
                objective.reweight(model, 0.5 * _HARDENING**rounds, settings.compactness)
    except Cancelled:
        if latest is None:
            raise
    assert latest is not None
    return latest
