"""Gridding scattered or line data by an equivalent layer.

The sources are a sheet of mass one cell below the stations. Their field is a Fourier filter, so
no matrix links stations to sources, and time and memory grow only as the data do.
"""

from dataclasses import dataclass

import numpy as np
from scipy import fft

from gravstudio.core.errors import GravstudioError
from gravstudio.core.fields import Array
from gravstudio.core.fourier import Wavenumbers
from gravstudio.core.gaps import fill_gaps
from gravstudio.core.grid import Grid
from gravstudio.core.machine import WORKERS, one_thread_for_algebra, require_memory
from gravstudio.core.progress import Progress, part, silent
from gravstudio.core.stations import Stations

_MOST_NODES = 4096**2
_MARGIN = 16  # cells of sources beyond the grid
_ITERATIONS = 120


@dataclass(frozen=True)
class Coverage:
    """What the stations' layout can support."""

    spacing: float
    """About a quarter of the distance between lines, or half of that between stations."""
    reach: float
    """Nodes further than this from any station are left empty."""

    @classmethod
    def of(cls, stations: Stations) -> "Coverage":
        from scipy.spatial import Delaunay, KDTree, QhullError

        points, random = (
            np.column_stack([stations.easting, stations.northing]),
            np.random.default_rng(0),
        )
        points = points - points.min(axis=0)
        try:
            triangles = Delaunay(points[random.permutation(len(points))[:3000]])
        except (QhullError, ValueError):
            raise GravstudioError(
                "The stations lie on one line, so they cannot be gridded."
            ) from None
        probes = random.random((20_000, 2)) * points.max(axis=0)
        probes = probes[triangles.find_simplex(probes) >= 0]
        if len(probes) < 20:
            raise GravstudioError("The stations lie on one line, so they cannot be gridded.")
        gaps = KDTree(points, balanced_tree=False).query(probes)[0]
        spacing = max(np.quantile(gaps, 0.4), np.sqrt(np.prod(points.max(axis=0)) / 2000**2))
        power = 10 ** np.floor(np.log10(spacing))
        spacing = min(
            (power * each for each in (1, 1.5, 2, 2.5, 4, 5, 7.5, 10)),
            key=lambda each: abs(np.log(each / spacing)),
        )
        return cls(float(spacing), float(f"{4 * np.median(gaps):.2g}"))


@one_thread_for_algebra
def grid_stations(
    stations: Stations,
    spacing: float | None = None,
    reach: float | None = None,
    smoothing: float = 1.0,
    *,
    progress: Progress = silent,
) -> Grid:
    """Return the stations' fields on a level grid, empty further than `reach` from any of them."""
    from scipy.ndimage import distance_transform_edt

    coverage = Coverage.of(stations)
    spacing = spacing or coverage.spacing
    reach = reach or max(coverage.reach, 1.5 * spacing)
    west, east, south, north = np.divide(stations.bounds, spacing)
    origin = np.floor([west, south])
    shape = (
        max(int(np.ceil(north) - origin[1]), 1) + 1,
        max(int(np.ceil(east) - origin[0]), 1) + 1,
    )
    if shape[0] * shape[1] > _MOST_NODES:
        raise GravstudioError(
            f"A spacing of {spacing:g} m would give {shape[0]} x {shape[1]} "
            f"nodes, and the limit is {_MOST_NODES:,}."
        )
    require_memory(200.0 * shape[0] * shape[1], task="Gridding", remedy="Use a wider spacing.")
    places = np.column_stack(
        [stations.northing / spacing - origin[1], stations.easting / spacing - origin[0]]
    )
    fields = {}
    for done, (name, values) in enumerate(stations.fields.items()):
        known = ~np.isnan(values)
        fields[name] = np.full(shape, np.nan)
        if known.any():
            stage = part(progress, done / len(stations.fields), (done + 1) / len(stations.fields))
            empty = np.ones(shape, bool)
            empty[tuple(np.rint(places[known]).astype(int).T)] = False
            near = distance_transform_edt(empty) * spacing <= reach
            fields[name][near] = _fitted_layer(
                places[known], values[known], shape, smoothing, stage
            )[near]
    return Grid(
        origin=tuple(origin * spacing),
        spacing=(spacing, spacing),
        fields=fields,
        height=stations.mean_height,
        crs=stations.crs,
    )


def _fitted_layer(
    places: Array, values: Array, shape: tuple[int, int], smoothing: float, progress: Progress
) -> Array:
    """The field of the least rough sheet that fits the readings, by conjugate gradients."""
    from scipy import sparse
    from scipy.sparse.linalg import LinearOperator, cg

    padded = tuple(fft.next_fast_len(count + 2 * _MARGIN, real=True) for count in shape)
    # Readings are averaged within each cell, so that a dense line counts no more than a sparse one.
    cells, index = np.unique(
        np.ravel_multi_index(tuple(np.rint(places).astype(int).T + _MARGIN), padded),
        return_inverse=True,
    )
    row, column, values = (
        np.bincount(index, each) / np.bincount(index) for each in (*(places.T + _MARGIN), values)
    )
    design = np.column_stack([np.ones(len(row)), row, column])
    plane = np.linalg.lstsq(design, values)[0]
    values = values - design @ plane
    size = np.abs(values).max() or 1.0

    def quadratic(position: Array) -> tuple[Array, Array]:
        t = (position - np.rint(position))[:, None]
        return np.rint(position).astype(int)[:, None] + [-1, 0, 1], np.hstack(
            [t * (t - 1) / 2, 1 - t * t, t * (t + 1) / 2]
        )

    (rows, down), (columns, across) = quadratic(row), quadratic(column)
    sample = sparse.csr_array(
        (
            (down[:, :, None] * across[:, None]).ravel(),
            (rows[:, :, None] * padded[1] + columns[:, None]).ravel(),
            np.arange(0, 9 * len(row) + 1, 9),
        ),
        shape=(len(row), padded[0] * padded[1]),
    )
    k = Wavenumbers(padded, (1, 1)).k
    roughness = 1e-3 * smoothing * k**3 * np.exp(2 * k)  # of the sheet, in terms of its field

    def filtered(u: Array, factor: Array) -> Array:
        return fft.irfft2(
            fft.rfft2(u.reshape(padded), workers=WORKERS) * factor, padded, workers=WORKERS
        ).ravel()

    start = np.full(padded, np.nan)
    start.flat[cells] = values / size
    steps, square, easing = (
        iter(range(_ITERATIONS)),
        (start.size, start.size),
        1 / (roughness + len(cells) / start.size / 2),
    )
    field, _ = cg(
        LinearOperator(
            square, lambda u: sample.T @ (sample @ u) + filtered(u, roughness), dtype=float
        ),
        sample.T @ values / size,
        fill_gaps(start, part(progress, 0, 0.3)).ravel(),
        M=LinearOperator(square, lambda u: filtered(u, easing), dtype=float),
        rtol=1e-6,
        maxiter=_ITERATIONS,
        callback=lambda _: progress(0.3 + 0.7 * next(steps) / _ITERATIONS),
    )
    i, j = np.ogrid[_MARGIN : _MARGIN + shape[0], _MARGIN : _MARGIN + shape[1]]
    return size * field.reshape(padded)[i, j] + plane[0] + plane[1] * i + plane[2] * j
