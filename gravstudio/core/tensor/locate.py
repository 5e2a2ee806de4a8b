"""Finding and weighing compact sources from gz alone.

`anomaly` holds the data and fits sources to them, `source_search` decides which sources there
are, and `source_report` gives them their errors and warnings.
"""

import logging
from typing import Annotated, Literal

import numpy as np

from gravstudio.core.errors import DataError
from gravstudio.core.grid import Grid
from gravstudio.core.machine import one_thread_for_algebra
from gravstudio.core.profile import Point
from gravstudio.core.progress import Progress, part, silent
from gravstudio.core.settings import About, Settings
from gravstudio.core.tensor.anomaly import Anomaly
from gravstudio.core.tensor.derive import derive_tensor
from gravstudio.core.tensor.source_report import Located as Located
from gravstudio.core.tensor.source_report import Source as Source
from gravstudio.core.tensor.source_report import report
from gravstudio.core.tensor.source_search import add_picked_source, add_shapes, find_sources

_log = logging.getLogger(__name__)

_MOST_NODES = 512**2  # a larger grid is averaged in blocks
_FEWEST_NODES_A_SIDE = 5
_NODES_IN_LAST_FIT = 20_000  # more than the search's many fits can afford


class LocateSettings(Settings):
    """How sources are looked for.

    Other Parameters
    ----------------
    picks : tuple of (float, float), default ()
        The easting and northing, in metres, of anomalies that are weighed whether or not they
        stand out.
    """

    most: Annotated[
        int,
        About("Most sources", "The search stops sooner when nothing stands out.", limits=(0, 20)),
    ] = 6
    background: Annotated[
        Literal["level", "plane"],
        About(
            "Background",
            "What is fitted beside the sources.",
            names={"level": "A level", "plane": "A plane"},
        ),
    ] = "plane"
    picks: tuple[Point, ...] = ()


@one_thread_for_algebra
def locate_sources(
    grid: Grid, settings: LocateSettings | None = None, *, progress: Progress = silent
) -> Located:
    """Find the compact sources under a grid, dense or light, and weigh them.

    Each is first placed by g and the tensor, at 2 T⁻¹ g from a sensor, then fitted to gz with the
    others and a background. Where the data allow, its quadrupole is fitted too, so that its shape
    does not bias its mass.

    Parameters
    ----------
    grid
        Holds gz in m/s², or gradients in 1/s² to derive it from. A grid of more than 512² nodes is
        averaged in blocks.
    settings
        How many sources to look for, on what background, and any that are picked by hand.
    progress
        Is told the fraction done, and may raise `Cancelled`.

    Returns
    -------
    Located
        The sources, in metres and kg with their errors, and what they leave unexplained.

    Raises
    ------
    DataError
        If the grid has fewer than 5 × 5 nodes with values.

    References
    ----------
    Sub-surface object detection using gravity gradient tensor derived from a vertical gravity
    component (2024), after Tang et al. (2017).

    Examples
    --------
    >>> import gravstudio as gs
    >>> void = gs.Sphere(easting=3, depth=4, radius=1, density=-1800)
    >>> grid = gs.simulate(gs.Scene(bodies=[void], width=30, length=30)).observed
    >>> (source,) = gs.locate_sources(grid, gs.LocateSettings(most=1)).sources
    >>> print(f"{source.mass:.0f} kg, {source.depth:.1f} m down")
    -7540 kg, 4.0 m down
    """
    settings = settings or LocateSettings()
    anomaly = Anomaly(_gz_to_search(grid), settings.background)
    fit = anomaly.fit_background()
    if not anomaly.is_explained_by(fit):
        fit = find_sources(anomaly, fit, settings.most, part(progress, 0, 0.7))
        for pick in settings.picks:
            progress(0.7)
            fit = add_picked_source(anomaly, fit, pick)
    fit, rivals = add_shapes(anomaly, fit, part(progress, 0.7, 0.9))
    progress(0.9)
    fit = anomaly.fit(fit.places, fit.shaped, most_nodes=_NODES_IN_LAST_FIT)
    return report(anomaly, fit, rivals)


def _gz_to_search(grid: Grid) -> Grid:
    """Return gz alone, on few enough nodes to search and enough to fit."""
    with_gz = grid if "gz" in grid.fields else derive_tensor(grid)
    factor = int(np.ceil(np.sqrt(np.prod(grid.shape) / _MOST_NODES)))
    gz = grid.with_fields({"gz": with_gz["gz"]}).coarsened(factor)
    _log.debug("Looking for sources on %s of the grid's %s nodes", gz.shape, grid.shape)
    side = _FEWEST_NODES_A_SIDE
    known = np.count_nonzero(~np.isnan(gz["gz"]))
    if known < side**2 or min(gz.shape) < side:
        raise DataError(
            f"The grid is too small to locate a source: it needs {side} × {side} nodes with values."
        )
    return gz
