"""Bodies as cells of a volume."""

from collections.abc import Iterable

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


def correlation_with(bodies: Iterable[Body], volume: Volume) -> float | None:
    """Correlate a volume's density with the cell-averaged truth; None if either is uniform."""
    truth = np.zeros(volume.shape, np.float32)
    for body in bodies:
        truth += body.density * filled_share(body, volume)
    known = ~np.isnan(volume["density"])
    a, b = truth[known], volume["density"][known]
    if not a.size or np.ptp(a) == 0 or np.ptp(b) == 0:
        return None
    return float(np.corrcoef(a, b)[0, 1])
