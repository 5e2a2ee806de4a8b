"""The one way into the wavenumber domain and back: fill, level, pad, transform, crop, mask."""

from __future__ import annotations

from dataclasses import dataclass
from functools import cached_property

import numpy as np
from scipy import fft

from gravstudio.core.edges import Plane, Treatment, border_plane, extend, margins
from gravstudio.core.fields import Array
from gravstudio.core.gaps import fill_gaps
from gravstudio.core.grid import Grid
from gravstudio.core.machine import WORKERS, require_memory
from gravstudio.core.progress import Progress, silent


def from_gz(
    component: str, kx: Array, ky: Array, k: Array, odd: tuple[Array, Array] | None = None
) -> Array:
    """What a wave of gz is multiplied by to give a component (z down); 0 where k is 0.

    `odd` stands in for kx and ky where the factor is odd in them.
    """
    x, y = odd or (kx, ky)
    plain = {"gz": np.ones((1, 1)), "txz": 1j * x, "tyz": 1j * y, "tzz": k}
    if component in plain:
        return plain[component]
    if component == "tuv":
        return (kx**2 - ky**2) / np.where(k > 0, 2 * k, np.inf)
    first, second = {
        "gx": (1j, x),
        "gy": (1j, y),
        "txx": (-kx, kx),
        "txy": (-x, y),
        "tyy": (-ky, ky),
    }[component]
    return first * second / np.where(k > 0, k, np.inf)


class Wavenumbers:
    """The wavenumbers, in rad/m, of a real two-dimensional transform."""

    def __init__(self, shape: tuple[int, ...], spacing: tuple[float, float]) -> None:
        self.shape = shape
        self.spacing = spacing
        self.kx = 2 * np.pi * fft.rfftfreq(shape[1], spacing[0])[None, :]
        self.ky = 2 * np.pi * fft.fftfreq(shape[0], spacing[1])[:, None]

    @cached_property
    def k(self) -> Array:
        return np.sqrt(self.kx**2 + self.ky**2)

    @cached_property
    def inverse_k(self) -> Array:
        """1/k, with 0 at k = 0."""
        with np.errstate(divide="ignore"):
            inverse = 1 / self.k
        inverse[0, 0] = 0
        return inverse

    @property
    def quadrant(self) -> Array:
        """k for ky ≥ 0 only: all that a function of k alone needs to be evaluated on."""
        return self.k[: self.shape[0] // 2 + 1]

    def unfolded(self, quadrant: Array) -> Array:
        """Spread a function on `quadrant` over all the rows."""
        return np.concatenate([quadrant, quadrant[(self.shape[0] - 1) // 2 : 0 : -1]])

    def folded(self, power: Array) -> Array:
        """Gather a power onto `quadrant`, so that its sum is that over the whole plane."""
        rows, columns = self.shape
        out = power[: rows // 2 + 1].copy()
        out[1 : (rows + 1) // 2] += power[: rows // 2 : -1]
        out[:, 1 : (columns + 1) // 2] *= 2
        return out

    def operator(self, component: str) -> Array:
        """What the spectrum of gz is multiplied by to give that of a component (z down)."""
        # A Nyquist wave has no sign, so no odd operator can act on it.
        odd_x, odd_y = self.kx.copy(), self.ky.copy()
        if self.shape[1] % 2 == 0:
            odd_x[0, -1] = 0
        if self.shape[0] % 2 == 0:
            odd_y[self.shape[0] // 2] = 0
        return from_gz(component, self.kx, self.ky, self.k, (odd_x, odd_y))


class Frame(Wavenumbers):
    """A grid's place inside its padded transform."""

    def __init__(self, grid: Grid, edges: Treatment) -> None:
        self.grid = grid
        self.edges = edges
        widths = margins(grid.shape, edges)
        sides = list(zip(grid.shape, widths, strict=True))
        super().__init__(tuple(n + sum(width) for n, width in sides), grid.spacing)
        self.rows, self.columns = (slice(width[0], width[0] + n) for n, width in sides)

    def require_memory(self, task: str, *, spectra: float, grids: float) -> None:
        """Refuse work that holds so many padded spectra and double-precision grids, if too big."""
        size = 8 * (spectra * np.prod(self.shape, dtype=float) + grids * np.prod(self.grid.shape))
        require_memory(size, task=task, remedy="Use a smaller or coarser grid.")

    def pad(self, field: str, progress: Progress = silent) -> tuple[Array, Plane]:
        """Return a field filled, levelled and extended, and the plane that was taken from it."""
        values = np.asarray(fill_gaps(self.grid[field], progress), dtype=float)
        plane = border_plane(values, self.spacing)
        # A plane in gz has known gradients. One in a gradient has not, so it must stay in.
        if self.edges == "none" or field != "gz":
            plane = Plane(
                float(
                    np.median(np.concatenate([values[[0, -1]].ravel(), values[:, [0, -1]].ravel()]))
                )
            )
        # A gradient's slope at the border says little of what lies beyond.
        edges = "ramp" if self.edges == "smooth" and field != "gz" else self.edges
        return extend(values - plane.on(values.shape, self.spacing), edges), plane

    def transform(self, field: str, progress: Progress = silent) -> Spectrum:
        padded, plane = self.pad(field, progress)
        return Spectrum(fft.rfft2(padded, workers=WORKERS), plane)

    def inverse(self, values: Array, workers: int = WORKERS) -> Array:
        """Transform back onto the grid's own nodes. `values` is overwritten."""
        # Cropping between the two passes spares half of the second.
        rows = fft.ifft(values, axis=0, overwrite_x=True, workers=workers)[self.rows]
        return fft.irfft(rows, self.shape[1], axis=1, workers=workers)[:, self.columns].copy()

    def missing(self, fields: tuple[str, ...]) -> Array:
        """Where none of the fields was measured."""
        return np.logical_and.reduce([np.isnan(self.grid[name]) for name in fields])


@dataclass(frozen=True)
class Spectrum:
    """The transform of a padded field, and the regional plane that it leaves out."""

    values: Array
    plane: Plane


def padded_grid(grid: Grid, field: str, edges: Treatment, progress: Progress = silent) -> Grid:
    """Return a field as the transform sees it: filled, less its regional plane, and extended."""
    frame = Frame(grid, edges)
    frame.require_memory("The padded grid", spectra=2, grids=3)
    west = grid.origin[0] - frame.columns.start * grid.spacing[0]
    south = grid.origin[1] - frame.rows.start * grid.spacing[1]
    fields = {field: frame.pad(field, progress)[0]}
    return Grid(origin=(west, south), spacing=grid.spacing, fields=fields, height=grid.height)
