"""Bodies as cells of a volume."""

from collections.abc import Iterable
from dataclasses import replace
from functools import lru_cache
from typing import Any

import numpy as np

from gravstudio.core.fields import Array
from gravstudio.core.forward.bodies import Body
from gravstudio.core.volume import Volume


def filled_share(body: Body, volume: Volume, samples: int = 2) -> Array:
    """The share of each cell that a body fills: exact in depth, `samples`² points in plan."""
    share = np.zeros(volume.shape, np.float32)
    upper = (volume.depth - volume.thickness / 2)[:, None]
    offsets = (np.arange(samples) + 0.5) / samples - 0.5
    for across in offsets * volume.spacing[0]:
        for along in offsets * volume.spacing[1]:
            top, bottom = body.depths_under(
                volume.easting + across, volume.northing[:, None] + along
            )
            inside = ~np.isnan(top)
            filled = np.minimum(bottom[inside], upper + volume.thickness)
            filled -= np.maximum(top[inside], upper)
            share[:, inside] += np.maximum(filled, 0) / (volume.thickness * samples**2)
    return share


@lru_cache(maxsize=2)
def _voxelised(bodies: tuple[Body, ...], shape: tuple[int, ...], **geometry: Any) -> Volume:
    volume = Volume(fields={"density": np.zeros(shape, np.float32)}, **geometry)
    density = sum((body.density * filled_share(body, volume) for body in bodies), volume["density"])
    return replace(volume, fields={"density": density})


def true_density(bodies: Iterable[Body], like: Volume) -> Volume:
    """The bodies' density, averaged over the cells of a volume."""
    geometry = {name: getattr(like, name) for name in ("origin", "spacing", "top", "thickness")}
    return _voxelised(tuple(bodies), like.shape, **geometry)


def correlation_with(bodies: Iterable[Body], volume: Volume) -> float | None:
    """Correlate a volume's density with the cell-averaged truth; None if either is uniform."""
    a, b = true_density(bodies, volume)["density"].ravel(), volume["density"].ravel()
    if (missing := np.isnan(b)).any():
        a, b = a[~missing], b[~missing]
    if not a.size or np.ptp(a) == 0 or np.ptp(b) == 0:
        return None
    a, b = a - a.mean(), b - b.mean()
    return float((a * b).sum() / np.sqrt(float((a * a).sum()) * float((b * b).sum())))
