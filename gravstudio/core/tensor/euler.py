"""Euler deconvolution of gz, and of the whole vector with the tensor."""

import logging
from itertools import combinations_with_replacement
from typing import Annotated, Literal

import numpy as np

from gravstudio.core.fields import Array
from gravstudio.core.grid import Grid
from gravstudio.core.progress import Progress, silent
from gravstudio.core.settings import About, Settings

_log = logging.getLogger(__name__)

_MOST_WINDOWS = 40_000  # on a larger grid the window moves by several nodes at a time
_MOST_SOLUTIONS = 3000  # only the surest are returned

# A window's strength is the variance of the gradients in it. A weak window has nothing to solve.
_LEAST_STRENGTH_SHARE = 1e-3  # of the strongest window's
_LEAST_STRENGTH = 1e-36  # 1/s⁴

_NO_GAPS = 1e-6  # a share of gaps under this is only the running mean's rounding
_PULL_TO_CENTRE = 1e-6  # of a window's strength
_TINY_DISTANCE = 1e-300  # metres; makes a solution above the sensors boundlessly unsure

# The gradient of each component of the vector: east, north and down.
_GRADIENTS = {"gz": ("txz", "tyz", "tzz"), "gx": ("txx", "txy", "txz"), "gy": ("txy", "tyy", "tyz")}
_EQUATIONS = {"tensor": ("gz", "gx", "gy"), "gz": ("gz",)}

# An equation has a column for each of the source's coordinates, and then its right-hand side.
_UNKNOWNS = 3
_EAST, _NORTH, _DOWN, _RIGHT_SIDE = range(_UNKNOWNS + 1)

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
    """Place sources by solving Euler's equation in moving windows.

    A component g of the field of a source at (x0, y0, z0), with the structural index N and on a
    background B, obeys

        x0 ∂g/∂x + y0 ∂g/∂y + z0 ∂g/∂z = x ∂g/∂x + y ∂g/∂y + N (g - B)

    at sensors on z = 0. Each window is solved by least squares, with its own background.

    Parameters
    ----------
    tensor
        Holds all nine components in SI, as `derive_tensor` gives them.
    settings
        The equations, the structural index, the window, and how sure a solution must be.
    progress
        Is told the fraction done, and may raise `Cancelled`.

    Returns
    -------
    Array
        Up to 3000 rows of easting, northing and depth below the ground, in metres, with the surest
        first. Windows with gaps or little signal give none, and solutions that lie above the
        ground or far outside their window are dropped.

    Raises
    ------
    DataError
        If the grid lacks a component.

    Examples
    --------
    >>> import gravstudio as gs
    >>> sphere = gs.Sphere(easting=3, northing=-2, depth=6, radius=2)
    >>> tensor = gs.simulate(gs.Scene(bodies=[sphere], width=40, length=40)).exact
    >>> gs.euler_solutions(tensor)[0].round(1)
    array([ 3., -2.,  6.])
    """
    settings = settings or EulerSettings()
    windows = _Windows(tensor, settings.window)
    components = _EQUATIONS[settings.method]
    moments = np.zeros((*windows.centres.shape[:-1], _UNKNOWNS + 1, _UNKNOWNS + 1))
    for done, name in enumerate(components):
        progress(done / len(components))
        _add_covariances(moments, _equation(tensor, name, settings.index, windows), windows)

    strength = np.trace(moments[..., :_UNKNOWNS, :_UNKNOWNS], axis1=-2, axis2=-1)
    least_strength = max(_LEAST_STRENGTH_SHARE * strength.max(initial=0), _LEAST_STRENGTH)
    share_of_gaps = windows.mean(np.isnan(tensor["gz"]).astype(float))
    usable = (share_of_gaps < _NO_GAPS) & (strength > least_strength)
    centres = windows.centres[usable]
    # Each component spends one of its equations on its background.
    freedom = len(components) * (windows.size**2 - 1) - _UNKNOWNS
    places, depth_errors = _solve(moments[usable], strength[usable], centres, freedom)

    distance_down = places[:, _DOWN]
    doubt = depth_errors / np.maximum(distance_down, _TINY_DISTANCE)
    offset = places - centres
    reach = np.maximum(windows.size * max(tensor.spacing), distance_down)
    near = np.hypot(offset[:, _EAST], offset[:, _NORTH]) < reach
    underground = distance_down > tensor.height
    kept = np.flatnonzero(underground & near & (doubt < settings.tolerance))
    _log.debug("Of %d usable Euler windows, %d gave a solution", len(places), len(kept))
    surest = kept[np.argsort(doubt[kept])][:_MOST_SOLUTIONS]
    origin = np.array([tensor.easting.mean(), tensor.northing.mean(), -tensor.height])
    return places[surest] + origin


class _Windows:
    """The square windows that lie wholly on a grid. Places are measured from the grid's centre."""

    def __init__(self, grid: Grid, wanted_size: int) -> None:
        # A window is centred on a node, so its side is odd.
        self.size = min(_odd(wanted_size), _odd(min(grid.shape) - 1))
        margin = self.size // 2
        step = int(np.ceil(np.sqrt(np.prod(grid.shape) / _MOST_WINDOWS)))
        self._centre_nodes = tuple(slice(margin, count - margin, step) for count in grid.shape)
        self.node_east, self.node_north = np.meshgrid(
            grid.easting - grid.easting.mean(), grid.northing - grid.northing.mean()
        )
        east = self.node_east[self._centre_nodes]
        north = self.node_north[self._centre_nodes]
        self.centres = np.stack([east, north, np.zeros_like(east)], axis=-1)

    def mean(self, values: Array) -> Array:
        """Average over each window, with gaps as zeros."""
        from scipy.ndimage import uniform_filter

        return uniform_filter(np.nan_to_num(values), self.size)[self._centre_nodes]


def _odd(count: int) -> int:
    """Round up to an odd number."""
    return count if count % 2 else count + 1


def _equation(tensor: Grid, name: str, index: float, windows: _Windows) -> list[Array]:
    """Return the three columns and the right-hand side of one component's equation."""
    gradient = [tensor[each] for each in _GRADIENTS[name]]
    anomaly = tensor[name] - np.nanmean(tensor[name])
    right_side = (
        windows.node_east * gradient[_EAST]
        + windows.node_north * gradient[_NORTH]
        + index * anomaly
    )
    return [*gradient, right_side]


def _add_covariances(moments: Array, columns: list[Array], windows: _Windows) -> None:
    """Add to `moments` the covariance of each pair of columns, in each window."""
    # Taking out each window's means eliminates its background.
    means = [windows.mean(column) for column in columns]
    for i, j in combinations_with_replacement(range(len(columns)), 2):
        moments[..., i, j] += windows.mean(columns[i] * columns[j]) - means[i] * means[j]
        moments[..., j, i] = moments[..., i, j]


def _solve(moments: Array, strength: Array, centres: Array, freedom: int) -> tuple[Array, Array]:
    """Return each window's source, and the standard error of its depth."""
    # Along a source without ends the position is free; a faint pull to the window settles it.
    pull = np.zeros_like(centres)
    pull[:, [_EAST, _NORTH]] = _PULL_TO_CENTRE * strength[:, None]
    normal = moments[:, :_UNKNOWNS, :_UNKNOWNS] + pull[..., None] * np.eye(_UNKNOWNS)
    right_side = moments[:, :_UNKNOWNS, _RIGHT_SIDE] + pull * centres
    inverse = np.linalg.pinv(normal, hermitian=True)
    places = np.einsum("nij,nj->ni", inverse, right_side)

    # The residual is the columns times the place, less the right-hand side.
    coefficients = np.column_stack([places, np.full(len(places), -1.0)])
    mean_square = np.einsum("ni,nij,nj->n", coefficients, moments, coefficients)
    variance = np.maximum(mean_square, 0) / freedom
    return places, np.sqrt(variance * inverse[:, _DOWN, _DOWN])
