"""Choosing the stations that the void model is fitted to."""

import numpy as np

from gravstudio.core.errors import GravstudioError
from gravstudio.core.fields import Array
from gravstudio.core.grid import Grid
from gravstudio.core.points import Survey, as_stations, points_of, vertical_field
from gravstudio.core.profile import Profile
from gravstudio.core.stations import Stations
from gravstudio.core.voids.settings import MOST_STATIONS, VoidSettings

Region = tuple[float, float, float, float]
_FEWEST = 12


def _thinned(points: Array, most: int) -> Array:
    """The places of at most `most` points that are spread evenly: one to a square cell."""
    low, side = points.min(axis=0), np.ptp(points, axis=0).max() / most
    order = np.random.default_rng(0).permutation(len(points))[:200_000]
    side = max(side, np.sqrt(np.prod(np.ptp(points, axis=0)) / most) / 2) or 1.0
    while True:
        cells, within = np.divmod((points[order] - low) / side + 0.5, 1)
        central = np.argsort(((within - 0.5) ** 2).sum(axis=1), kind="stable")
        first = np.unique((cells @ [1, 1e7])[central], return_index=True)[1]
        if len(first) <= most:
            return np.sort(order[central[first]])
        side *= max(np.sqrt(len(first) / most), 1.02)


def default_region(data: Grid | Stations, settings: VoidSettings) -> Region:
    """All of a small survey. Of a large one, the ground round the anomaly most like a void's."""
    west, east, south, north = map(float, data.bounds)
    points, values, _ = points_of(data, vertical_field(data, settings.field))
    if len(values) <= 2 * MOST_STATIONS or west == east or south == north:
        return west, east, south, north
    from scipy.ndimage import gaussian_filter

    box = ((west, east), (south, north))
    cells = int(min(np.sqrt(len(values)), 256))
    sums, counts = (
        np.histogram2d(points[:, 0], points[:, 1], cells, box, weights=each)[0]
        for each in (values - np.median(values), None)
    )

    def smoothed(width: float) -> Array:
        return gaussian_filter(sums, width) / np.maximum(gaussian_filter(counts, width), 1e-9)

    widths = np.geomspace(1, max(cells / 12, 1), 6)
    blobs = np.array(
        [(smoothed(width) - smoothed(2 * width)) * (counts > 0) for width in widths]
    ) * np.sign(settings.contrast)
    scale, i, j = np.unravel_index(blobs.argmax(), blobs.shape)
    half = max(7 * float(widths[scale]), 10) / cells
    (a, b), (c, d) = (
        np.interp([(at + 0.5) / cells - half, (at + 0.5) / cells + half], (0, 1), side).tolist()
        for at, side in zip((i, j), box, strict=True)
    )
    return a, b, c, d


def chosen_stations(data: Survey, settings: VoidSettings) -> tuple[Stations, Region, int]:
    """The stations to fit, the region that holds them, and how many it held before thinning."""
    if isinstance(data, Profile):
        raise GravstudioError(
            "A void needs a grid or stations over an area; one profile cannot place it."
        )
    field = vertical_field(data, settings.field)
    west, east, south, north = region = settings.region or default_region(data, settings)
    points, values, errors = points_of(data, field)
    stations = as_stations(data)
    heights = np.broadcast_to(stations.height, stations.shape)[~np.isnan(stations[field])]
    kept = np.flatnonzero(((points >= (west, south)) & (points <= (east, north))).all(axis=1))
    if (held := len(kept)) < _FEWEST:
        raise GravstudioError(
            f"The region holds {held} readings, and a void needs {_FEWEST}. Draw a larger one."
        )
    if held > MOST_STATIONS:
        kept = kept[_thinned(points[kept], MOST_STATIONS)]
    chosen = Stations(
        easting=points[kept, 0],
        northing=points[kept, 1],
        fields={field: values[kept]},
        height=heights[kept],
        error=None if errors is None else errors[kept],
        crs=data.crs,
    )
    return chosen, region, held
