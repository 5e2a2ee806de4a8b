"""Telling from the values when a unit or an axis convention is probably wrong."""

import numpy as np

from gravstudio.core.grid import Grid
from gravstudio.core.notes import warning
from gravstudio.core.prepare.reduction import is_absolute
from gravstudio.core.profile import Profile
from gravstudio.core.stations import Stations
from gravstudio.core.tensor.derive import derive_tensor
from gravstudio.core.units import UNITS, quantity_of
from gravstudio.core.volume import Volume
from gravstudio.io.contents import Data
from gravstudio.io.notes import ReadNote

ABSOLUTE = warning(
    ReadNote.ABSOLUTE_GRAVITY,
    "This is absolute gravity, and should be reduced to an anomaly (--reduce).",
)


def doubts(data: Data) -> list[str]:
    """A sentence for each field whose range no real survey of this size would have."""
    if isinstance(data, Volume):
        return []
    size = (
        np.ptp(data.distance)
        if isinstance(data, Profile)
        else np.ptp(np.reshape(data.bounds, (2, 2)), axis=1).max()
    )
    if isinstance(data, Stations) and not np.ptp(data.northing):
        size = np.inf  # a gravimeter's readings that have no positions yet
    found = []
    for name, values in data.fields.items():
        known = values.ravel()[:: values.size // 200_000 | 1]
        if not (known := known[~np.isnan(known)]).size:
            continue
        span, middle = np.ptp(np.quantile(known, [0.001, 0.999])), np.median(known)
        if name == "gz" and is_absolute(known):
            found.append(ABSOLUTE)
        elif name == "gz" and any(
            9.76 < middle / 1e-5 * true < 9.84 for true in UNITS["gravity"].values()
        ):
            found.append(
                warning(
                    ReadNote.ABSOLUTE_IN_ANOTHER_UNIT,
                    "The values look like absolute gravity in another unit. Check the unit.",
                    settings=["unit"],
                )
            )
        elif quantity_of(name) == "gravity":
            # The greatest anomalies on Earth, and a slab of rock a twelfth as thick as the
            # survey is wide.
            if span > min(1.2e-2, 8e-8 * size + 3e-6) or 0 < span < 1e-13:
                found.append(
                    warning(
                        ReadNote.IMPLAUSIBLE_RANGE,
                        f"A range of {span / 1e-5:.4g} "
                        f"mGal{f' over {size:,.0f} m' * bool(size < np.inf)} is "
                        f"implausible for {name}. Check the unit.",
                        settings=["unit"],
                    )
                )
        elif span > 1e-5 or 0 < span < 1e-14:
            found.append(
                warning(
                    ReadNote.IMPLAUSIBLE_RANGE,
                    f"A range of {span / 1e-9:.4g} E is implausible for {name}. Check the unit.",
                    settings=["unit"],
                )
            )
    return found


def likeliest_axes(grid: Grid) -> str | None:
    """The convention under which a grid's txz and tyz follow from its tzz; None if unclear."""
    if not {"txz", "tyz", "tzz"} <= set(grid.fields) or min(grid.shape) < 16:
        return None
    grid = grid.coarsened(max(grid.shape) // 300 + 1)
    known = ~np.isnan(grid["txz"] + grid["tyz"] + grid["tzz"])
    if known.sum() < 100:
        return None
    derived = derive_tensor(grid.with_fields({"tzz": grid["tzz"]}))
    columns = [each[name][known] for each in (grid, derived) for name in ("txz", "tyz")]
    if not all(np.ptp(each) for each in columns):
        return None
    match = np.corrcoef(columns)[:2, 2:]
    scores = {"end": np.trace(match), "enu": -np.trace(match), "ned": match[0, 1] + match[1, 0]}
    best = max(scores, key=scores.__getitem__)
    return best if scores[best] > 1.2 else None
