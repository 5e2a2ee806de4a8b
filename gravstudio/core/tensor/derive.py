"""The vector and the tensor from gz, after Mickus and Hinojosa (2001)."""

from dataclasses import replace
from functools import lru_cache
from typing import Annotated

import numpy as np

from gravstudio.core.edges import Edges
from gravstudio.core.fields import Array
from gravstudio.core.fourier import Frame
from gravstudio.core.grid import Grid
from gravstudio.core.progress import Progress, part, silent
from gravstudio.core.settings import About, Settings
from gravstudio.core.tensor.recover import default_components, gz_spectrum, transform_all


class TensorSettings(Settings):
    """How the tensor is derived."""

    edges: Edges = "smooth"
    continuation: Annotated[
        float,
        About(
            "Continue upward",
            "Show the field as it would be measured this much higher, which calms noise.",
            "m",
            (0, 1e6),
        ),
    ] = 0.0


def derive_tensor(
    grid: Grid, settings: TensorSettings | None = None, *, progress: Progress = silent
) -> Grid:
    """Return gx, gy, gz and the six distinct tensor components, with the grid's gaps kept.

    They come from gz. A grid without gz gives them from the components that it has, and its gz
    is then known only up to a constant.
    """
    settings = settings or TensorSettings()
    names = default_components(grid)
    frame = Frame(grid, settings.edges)
    frame.require_memory("The tensor", spectra=4 + len(names), grids=11)
    spectra = transform_all(frame, names, part(progress, 0, 0.3))
    spectrum = gz_spectrum(frame, spectra)
    values, plane = spectrum.values, spectrum.plane
    if settings.continuation:
        values = values * frame.unfolded(np.exp(-settings.continuation * frame.quadrant))

    fields: dict[str, Array] = {}
    for done, name in enumerate(("gx", "gy", "txx", "txy", "txz", "tyy", "tyz")):
        progress(0.3 + 0.1 * done)
        fields[name] = frame.inverse(values * frame.operator(name))
    if names == ("gz",) and not settings.continuation:
        fields["gz"] = grid["gz"].copy()
    else:
        fields["gz"] = frame.inverse(values.copy()) + plane.on(grid.shape, grid.spacing)

    fields["txz"] += plane.east
    fields["tyz"] += plane.north
    if settings.edges in ("smooth", "ramp"):
        mean = values[0, 0].real / np.prod(frame.shape)
        period = (frame.shape[1] * grid.spacing[0], frame.shape[0] * grid.spacing[1])
        for name, pull in zip(("txx", "tyy"), _pull_of_copies(grid.extent, period), strict=True):
            fields[name] -= mean * pull
    fields["tzz"] = -(fields["txx"] + fields["tyy"])
    # Without gz the transform cannot give a gradient's level, but the measured one is known.
    if "gz" not in names and not settings.continuation:
        fields |= {name: np.where(np.isnan(grid[name]), fields[name], grid[name]) for name in names}

    if (missing := frame.missing(names)).any():
        for field in fields.values():
            field[missing] = np.nan
    return replace(grid, fields=fields, height=grid.height + settings.continuation)


@lru_cache(maxsize=16)
def _pull_of_copies(extent: tuple[float, ...], period: tuple[float, ...]) -> tuple[float, float]:
    """txx and tyy at the survey's centre from its periodic copies, for a mean gz of 1.

    A discrete transform repeats the survey's excess mass without end, which forces each
    gradient's mean to zero. Each copy is taken as a thin sheet the size of the survey.
    """
    reach = [min(round(30 * max(period) / side), 2000) for side in period]
    x, y = (np.arange(-n, n + 1) * side for n, side in zip(reach, period, strict=True))
    txx, tyy = np.zeros((2, len(y), len(x)))
    for east in (-1, 1):
        for north in (-1, 1):
            dx, dy = x + east * extent[0] / 2, y[:, None] + north * extent[1] / 2
            sign_over_r = east * north / np.hypot(dx, dy)
            txx -= sign_over_r * dy / dx
            tyy -= sign_over_r * dx / dy
    txx[reach[1], reach[0]] = tyy[reach[1], reach[0]] = 0
    # By Gauss's theorem, G times the mass is the integral of gz over 2 pi.
    sheet = np.prod(period) / np.prod(extent) / (2 * np.pi)
    return float(sheet * txx.sum()), float(sheet * tyy.sum())
