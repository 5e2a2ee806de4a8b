"""The vector and the tensor from gz, after Mickus and Hinojosa (2001)."""

from collections.abc import Mapping
from dataclasses import replace
from functools import lru_cache
from typing import Annotated

import numpy as np

from gravstudio.core.edges import Edges, Plane
from gravstudio.core.errors import GravstudioError
from gravstudio.core.fields import Array
from gravstudio.core.fourier import Frame
from gravstudio.core.grid import Grid
from gravstudio.core.progress import Progress, part, silent
from gravstudio.core.settings import About, Settings
from gravstudio.core.tensor.recover import default_components, gz_spectrum, transform_all
from gravstudio.core.units import Measured


class TensorSettings(Settings):
    """How the tensor is derived."""

    components: Annotated[
        tuple[Measured, ...] | None,
        About(
            "Derive from",
            "Several measured components are combined by least squares, "
            "which also calms their noise.",
        ),
    ] = None
    edges: Edges = "smooth"
    continuation: Annotated[
        float,
        About(
            "Continue upward",
            "Show the field as it would be this much higher, which calms noise. "
            "Negative is downward, which sharpens.",
            unit="m",
            limits=(-1e6, 1e6),
        ),
    ] = 0.0
    most_gain: Annotated[
        float,
        About(
            "Most gain",
            "Downward continuation amplifies no wave more than this.",
            unit="×",
            limits=(1.1, 1e6),
            slider=(2, 1000),
            log=True,
        ),
    ] = 20.0
    longest: Annotated[
        float | None,
        About(
            "Longest wave",
            "A Gaussian filter passes half of this wavelength, and less of longer ones.",
            unit="m",
            limits=(1e-3, 1e8),
            log=True,
            unset="All",
        ),
    ] = None
    shortest: Annotated[
        float | None,
        About(
            "Shortest wave",
            "A Gaussian filter passes half of this wavelength, and less of shorter ones.",
            unit="m",
            limits=(1e-3, 1e8),
            log=True,
            unset="All",
        ),
    ] = None

    def check(self) -> None:
        if self.components is not None and not self.components:
            raise GravstudioError("Choose at least one component to derive from.")
        if self.longest and self.shortest and self.shortest >= self.longest:
            raise GravstudioError("The shortest wave must be shorter than the longest.")

    @property
    def filters(self) -> bool:
        return bool(self.continuation or self.longest or self.shortest)

    def gain(self, k: Array) -> Array:
        """What continuation and the band-pass multiply each wavenumber by."""
        gain = np.exp(-abs(self.continuation) * k)
        if self.continuation < 0:
            # Tikhonov's inverse of the upward continuation, with its damping kept off k = 0.
            gain = gain / (gain**2 + ((1 - gain) / (2 * self.most_gain)) ** 2)
        if self.shortest:
            gain *= low_pass(k, self.shortest)
        return gain * (1 - low_pass(k, self.longest)) if self.longest else gain


def with_uv(fields: Mapping[str, Array]) -> dict[str, Array]:
    """The components, and Falcon's UV that follows from them."""
    return {**fields, "tuv": (fields["tyy"] - fields["txx"]) / 2}


def low_pass(k: Array, wavelength: float) -> Array:
    """The Gaussian filter that passes half of a wavelength."""
    return np.exp(-np.log(2) * (k * wavelength / (2 * np.pi)) ** 2)


def derive_tensor(
    grid: Grid, settings: TensorSettings | None = None, *, progress: Progress = silent
) -> Grid:
    """Return gx, gy, gz and the six distinct tensor components, with the grid's gaps kept.

    They come from gz. A grid without gz gives them from the components that it has, and its gz
    is then known only up to a constant.
    """
    settings = settings or TensorSettings()
    names = settings.components or default_components(grid)
    frame = Frame(grid, settings.edges)
    frame.require_memory("The tensor", spectra=4 + len(names), grids=11)
    spectra = transform_all(frame, names, part(progress, 0, 0.3))
    spectrum = gz_spectrum(frame, spectra)
    values, plane = spectrum.values, spectrum.plane
    if settings.filters:
        values = values * frame.unfolded(settings.gain(frame.quadrant))
        plane = Plane() if settings.longest else plane

    fields: dict[str, Array] = {}
    for done, name in enumerate(("gx", "gy", "txx", "txy", "txz", "tyy", "tyz")):
        progress(0.3 + 0.1 * done)
        fields[name] = frame.inverse(values * frame.operator(name))
    if names == ("gz",) and not settings.filters:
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
    if "gz" not in names and not settings.filters:
        _restore_levels(fields, grid, names)

    if (missing := frame.missing(names)).any():
        for field in fields.values():
            field[missing] = np.nan
    return replace(grid, fields=fields, height=max(grid.height + settings.continuation, 0))


def _restore_levels(fields: dict[str, Array], grid: Grid, names: tuple[str, ...]) -> None:
    """The transform cannot give a gradient's level, but the measured ones are known."""
    # Each diagonal component's share of two levels that have no trace.
    shares = {"txx": (1, 0.5), "tyy": (-1, 0.5), "tzz": (0, -1), "tuv": (-1, 0)}
    derived = with_uv(fields)
    gaps = {name: float(np.nanmean(grid[name] - derived[name])) for name in names}
    if diagonal := [name for name in names if name in shares]:
        levels = np.linalg.lstsq(
            np.array([shares[name] for name in diagonal]),
            np.array([gaps[name] for name in diagonal]),
        )[0]
        gaps |= {name: float(levels @ share) for name, share in shares.items()}
    for name in fields.keys() & gaps.keys():
        fields[name] += gaps[name]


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
