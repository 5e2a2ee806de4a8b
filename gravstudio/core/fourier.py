"""The one way into the wavenumber domain and back: fill, level, pad, transform, crop, mask."""

from __future__ import annotations

from dataclasses import dataclass
from functools import cached_property

import numpy as np
from scipy import fft

from gravstudio.core.edges import Plane, Treatment, border_level, border_plane, extend, margins
from gravstudio.core.fields import Array
from gravstudio.core.gaps import fill_gaps
from gravstudio.core.grid import Grid
from gravstudio.core.machine import WORKERS, require_memory
from gravstudio.core.progress import Progress, silent

# A real transform keeps half the plane in complex numbers, so it too takes this for each node.
_BYTES_PER_NODE = 8


def from_gz(
    component: str, kx: Array, ky: Array, k: Array, odd: tuple[Array, Array] | None = None
) -> Array:
    """Give the factor that turns a wave of gz into the same wave of another component.

    With z down, and NumPy's sign of the transform, the factors are

    ======  ======  ======  ========  ======  ====  ====  ===  ==============
    gx      gy      txx     txy       tyy     txz   tyz   tzz  tuv
    ======  ======  ======  ========  ======  ====  ====  ===  ==============
    i kx/k  i ky/k  -kx²/k  -kx ky/k  -ky²/k  i kx  i ky  k    (kx² - ky²)/2k
    ======  ======  ======  ========  ======  ====  ====  ===  ==============

    Parameters
    ----------
    component
        One of those, or "gz".
    kx, ky, k
        The east and north wavenumbers and their magnitude, in rad/m. They are broadcast together.
    odd
        Stands in for kx and ky where the factor is odd in them.

    Returns
    -------
    Array
        A ratio for the vector, and in 1/m for the tensor. But for gz's, it is 0 where k is 0.

    References
    ----------
    Mickus and Hinojosa (2001), Journal of Applied Geophysics 46. It prints -i where NumPy's
    transform needs i.
    """
    odd_kx, odd_ky = odd or (kx, ky)
    if component == "gz":
        return np.ones((1, 1))
    if component == "txz":
        return 1j * odd_kx
    if component == "tyz":
        return 1j * odd_ky
    if component == "tzz":
        return k

    # Only the one that is asked for is evaluated, since each may be as large as the spectrum.
    numerators = {
        "gx": lambda: 1j * odd_kx,
        "gy": lambda: 1j * odd_ky,
        "txx": lambda: -(kx**2),
        "txy": lambda: -odd_kx * odd_ky,
        "tyy": lambda: -(ky**2),
        "tuv": lambda: (kx**2 - ky**2) / 2,
    }
    return numerators[component]() / np.where(k > 0, k, np.inf)


class Wavenumbers:
    """The wavenumbers of a real two-dimensional transform, in the layout of `scipy.fft.rfft2`.

    Parameters
    ----------
    shape
        The rows and columns that are transformed.
    spacing
        Between columns and between rows, in metres.

    Attributes
    ----------
    kx
        A row of the east wavenumbers that are not negative, in rad/m.
    ky
        A column of the north wavenumbers, in rad/m: zero, the positive ones, then the negative.
    """

    def __init__(self, shape: tuple[int, ...], spacing: tuple[float, float]) -> None:
        self.shape = shape
        self.spacing = spacing
        rows, columns = shape
        east_spacing, north_spacing = spacing
        self.kx = 2 * np.pi * fft.rfftfreq(columns, east_spacing)[None, :]
        self.ky = 2 * np.pi * fft.fftfreq(rows, north_spacing)[:, None]

    @cached_property
    def k(self) -> Array:
        """The radial wavenumber, in rad/m."""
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
        """The rows of k with ky ≥ 0: all that a function of k alone needs to be evaluated on."""
        rows, _ = self.shape
        return self.k[: rows // 2 + 1]

    def unfolded(self, quadrant: Array) -> Array:
        """Spread a function of k over all the rows.

        Parameters
        ----------
        quadrant
            Its values on `quadrant`.

        Returns
        -------
        Array
            Its values on `k`.
        """
        rows, _ = self.shape
        negative_ky = quadrant[_paired(rows)][::-1]
        return np.concatenate([quadrant, negative_ky])

    def folded(self, power: Array) -> Array:
        """Gather a power onto `quadrant`, so that its sum is that over the whole plane.

        Parameters
        ----------
        power
            Its values on `k`.

        Returns
        -------
        Array
            Each wave's power, plus that of its mirror images in kx and in ky.
        """
        rows, columns = self.shape
        quadrant_rows = rows // 2 + 1
        gathered = power[:quadrant_rows].copy()
        negative_ky = power[quadrant_rows:]
        gathered[_paired(rows)] += negative_ky[::-1]
        # The waves of negative kx, which a real transform leaves out, have the same power.
        gathered[:, _paired(columns)] *= 2
        return gathered

    def operator(self, component: str) -> Array:
        """Give the factor that turns the spectrum of gz into that of a component.

        Parameters
        ----------
        component
            As in `from_gz`.

        Returns
        -------
        Array
            Broadcasts against `k`.
        """
        rows, columns = self.shape
        # A Nyquist wave has no sign, so no odd operator can act on it.
        odd_kx = self.kx.copy()
        odd_ky = self.ky.copy()
        if columns % 2 == 0:
            odd_kx[0, -1] = 0
        if rows % 2 == 0:
            odd_ky[rows // 2] = 0
        return from_gz(component, self.kx, self.ky, self.k, (odd_kx, odd_ky))


def _paired(count: int) -> slice:
    """Select the positive wavenumbers that have a negative twin: all but zero and the Nyquist."""
    return slice(1, (count + 1) // 2)


@dataclass(frozen=True)
class Spectrum:
    """The transform of a padded field.

    Attributes
    ----------
    values
        As `scipy.fft.rfft2` gives them, in the field's SI unit.
    plane
        The regional plane that they leave out.
    """

    values: Array
    plane: Plane


class Frame(Wavenumbers):
    """A grid's place inside its padded transform. `shape` and the wavenumbers are the padded ones.

    Parameters
    ----------
    grid
        The fields to transform.
    edges
        How they are extended.

    Attributes
    ----------
    rows, columns
        The slices of the padded array that hold the grid's own nodes.
    """

    def __init__(self, grid: Grid, edges: Treatment) -> None:
        self.grid = grid
        self.edges = edges
        rows, columns = grid.shape
        (south, north), (west, east) = margins(grid.shape, edges)
        super().__init__((south + rows + north, west + columns + east), grid.spacing)
        self.rows = slice(south, south + rows)
        self.columns = slice(west, west + columns)

    def require_memory(self, task: str, *, spectra: float, grids: float) -> None:
        """Refuse work that would not fit in the free memory.

        Parameters
        ----------
        task
            What the message calls the work.
        spectra, grids
            How many padded spectra, and how many double-precision grids, it holds at once.

        Raises
        ------
        LimitError
            If they are too big.
        """
        padded_nodes = np.prod(self.shape, dtype=float)
        size = _BYTES_PER_NODE * (spectra * padded_nodes + grids * np.prod(self.grid.shape))
        require_memory(size, task=task, remedy="Use a smaller or coarser grid.")

    def pad(self, field: str, progress: Progress = silent) -> tuple[Array, Plane]:
        """Fill a field's gaps, take out its regional plane, and extend it.

        Parameters
        ----------
        field
            Its name.
        progress
            Is told how much of the gaps is filled, and may cancel the work.

        Returns
        -------
        padded : Array
            Of the frame's shape, in SI.
        plane : Plane
            What was taken out. It is level, except for gz that is extended.
        """
        values = np.asarray(fill_gaps(self.grid[field], progress), dtype=float)
        # A plane in gz has known gradients. One in a gradient has not, so it must stay in.
        if field == "gz" and self.edges != "none":
            plane = border_plane(values, self.spacing)
        else:
            plane = Plane(level=border_level(values))
        edges = self.edges
        # A gradient's slope at the border says little of what lies beyond.
        if edges == "smooth" and field != "gz":
            edges = "ramp"
        return extend(values - plane.on(values.shape, self.spacing), edges), plane

    def transform(self, field: str, progress: Progress = silent) -> Spectrum:
        """Pad a field, and transform it.

        Parameters
        ----------
        field, progress
            As in `pad`.

        Returns
        -------
        Spectrum
            With the plane that it leaves out.
        """
        padded, plane = self.pad(field, progress)
        return Spectrum(fft.rfft2(padded, workers=WORKERS), plane)

    def inverse(self, values: Array, workers: int = WORKERS) -> Array:
        """Transform back onto the grid's own nodes.

        Parameters
        ----------
        values
            A spectrum on `k`. It is overwritten.
        workers
            The threads to use.

        Returns
        -------
        Array
            Of the grid's shape, with no gaps and no regional plane.
        """
        _, padded_columns = self.shape
        # Cropping between the two passes spares half of the second.
        own_rows = fft.ifft(values, axis=0, overwrite_x=True, workers=workers)[self.rows]
        wide = fft.irfft(own_rows, padded_columns, axis=1, workers=workers)
        return wide[:, self.columns].copy()

    def missing(self, fields: tuple[str, ...]) -> Array:
        """Find the grid's gaps.

        Parameters
        ----------
        fields
            The names of some of its fields.

        Returns
        -------
        Array
            True where none of them was measured.
        """
        return np.logical_and.reduce([np.isnan(self.grid[name]) for name in fields])


def padded_grid(grid: Grid, field: str, edges: Treatment, progress: Progress = silent) -> Grid:
    """Show a field as the transform sees it: filled, less its regional plane, and extended.

    Parameters
    ----------
    grid
        Holds the field.
    field
        Its name.
    edges
        How it is extended.
    progress
        Is told how much of the gaps is filled, and may cancel the work.

    Returns
    -------
    Grid
        The larger grid, in which the original nodes keep their positions.
    """
    frame = Frame(grid, edges)
    frame.require_memory("The padded grid", spectra=2, grids=3)
    east_spacing, north_spacing = grid.spacing
    west = grid.origin[0] - frame.columns.start * east_spacing
    south = grid.origin[1] - frame.rows.start * north_spacing
    padded, _ = frame.pad(field, progress)
    return Grid(
        origin=(west, south), spacing=grid.spacing, fields={field: padded}, height=grid.height
    )
