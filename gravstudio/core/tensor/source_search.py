"""Deciding which sources there are: where to try the next, and whether to believe it."""

import logging
from itertools import combinations

import numpy as np

from gravstudio.core.fields import Array
from gravstudio.core.profile import Point
from gravstudio.core.progress import Progress
from gravstudio.core.tensor.anomaly import Anomaly
from gravstudio.core.tensor.derive import TensorSettings, derive_tensor
from gravstudio.core.tensor.point_sources import point_offset
from gravstudio.core.tensor.source_fit import DOWN, EAST, MASS, NORTH, SourceFit

_log = logging.getLogger(__name__)

# Where the next source is tried
_MOST_FAILURES = 3  # the search ends when so many tries have not convinced
_RULED_OUT = 2  # a failed try rules out the nodes within this many of its distances
_DEEPEST_TRIED = 1 / 4  # of the grid's shorter side
_LOG_DEPTH_STEP = 0.6  # between the depths that are tried, so each is about 1.8 times the last
_SCALING_POWER = 1.5  # tzz of a point, times this power of the lift, peaks at the point's depth
_TRUSTED_RATIO = 3  # the tensor's depth is used if it is within this factor of the peak's
_PICK_REACH = 1 / 25  # a pick means the peak within this share of the grid's shorter side
_LEAST_PICK_REACH = 2  # cells

# What a new source must show
_SIGNIFICANT = 5.5  # standard deviations, by which it betters the fit
_SURE_MASS = 2.5  # standard deviations, by which its mass differs from zero
_FAINTEST = 0.02  # of the strongest source's anomaly
_DEEPEST_BELIEVED = 0.9  # of the limit; a source that sinks further is imitating the background

# When two sources are one body
_OVERLAP_OF_DEEPER = 0.8  # they overlap if nearer in plan than this times the deeper's distance,
_OVERLAP_OF_SHALLOWER = 2  # and than this times the shallower's
_CLEARLY_APART = 4  # times the deeper's distance
_SHARPENING_LIFT = 1 / 8  # of the shallower's distance: where a dip between them is looked for
_SAMPLES_BETWEEN = 21  # on the line from one to the other
_SAMPLES_AT_END = 5  # of those, among which each source's own peak is looked for
_DIP = 0.9  # they are two bodies if tzz between them falls to this share of the lower peak

# When a source gets a quadrupole. Its size is as `SourceFit.extent` gives it.
_SHAPE_IMPROVEMENT = 25  # the fall in chi-square that the five moments must bring
_POINT_LIKE_SIZE = 0.45  # a larger source's depth and mass are rough
_CONVERGENT_SIZE = 0.9  # for a larger one, the expansion in multipoles no longer converges


def find_sources(anomaly: Anomaly, fit: SourceFit, most: int, progress: Progress) -> SourceFit:
    """Add point sources one at a time, for as long as they convince.

    Parameters
    ----------
    anomaly
        The data.
    fit
        What to start from, such as the background alone.
    most
        The number of sources at which to stop.
    progress
        Is told the fraction done.

    Returns
    -------
    SourceFit
        The sources, in the order that they were found.
    """
    allowed = np.ones(len(anomaly.gz), bool)
    failures = 0
    while fit.count < most and failures < _MOST_FAILURES and allowed.any():
        progress((fit.count + failures) / (most + _MOST_FAILURES))
        seed = _likeliest_place(anomaly, anomaly.residual(fit), allowed)
        trial = _with_source_at(anomaly, fit, seed)
        if _is_convincing(anomaly, fit, trial):
            _log.debug("Kept a source, tried at %s from the grid's centre", seed)
            fit = trial
        else:
            _log.debug("Dropped a source, tried at %s from the grid's centre", seed)
            failures += 1
            allowed &= anomaly.offsets_from(seed[EAST], seed[NORTH]) > _RULED_OUT * seed[DOWN]
    return fit


def add_picked_source(anomaly: Anomaly, fit: SourceFit, pick: Point) -> SourceFit:
    """Add a point source near a place that the user chose, whether or not it convinces.

    Parameters
    ----------
    anomaly
        The data.
    fit
        The sources so far.
    pick
        An easting and a northing in the grid's own coordinates, in metres.

    Returns
    -------
    SourceFit
        With the new source last.
    """
    east, north = np.array(pick) - anomaly.centre
    offsets = anomaly.offsets_from(east, north)
    reach = max(_LEAST_PICK_REACH * anomaly.cell, _PICK_REACH * min(anomaly.grid.extent))
    allowed = offsets <= offsets.min() + reach
    seed = _likeliest_place(anomaly, anomaly.residual(fit), allowed)
    return _with_source_at(anomaly, fit, seed)


def add_shapes(
    anomaly: Anomaly, fit: SourceFit, progress: Progress
) -> tuple[SourceFit, dict[int, SourceFit]]:
    """Give a quadrupole to each source whose shape shows in the data.

    Parameters
    ----------
    anomaly
        The data.
    fit
        Point sources.
    progress
        Is told the fraction done.

    Returns
    -------
    fit : SourceFit
        The same sources, in the same order.
    rivals : dict
        By the index of each source that is far from a point, the fit of the form that it was not
        given. The gap between the two forms is part of its error.
    """
    rivals = {}
    for index in range(fit.count):
        progress(index / fit.count)
        shaped = list(fit.shaped)
        shaped[index] = True
        trial = anomaly.fit(fit.places, tuple(shaped))
        improvement = anomaly.improvement(fit, trial, fit.distances[index] / 2)
        if not improvement > _SHAPE_IMPROVEMENT:
            continue
        size = trial.extent(index)
        _log.debug("The shape of source %d shows, at %.2g of its distance", index, size)
        signs_kept = (fit.masses * trial.masses > 0).all()
        if size > _CONVERGENT_SIZE or not signs_kept:
            # A quadrupole that outweighs its mass is no longer a correction for shape.
            rivals[index] = trial
            continue
        if size > _POINT_LIKE_SIZE:
            rivals[index] = fit
        fit = trial
    return fit, rivals


def _with_source_at(anomaly: Anomaly, fit: SourceFit, seed: Array) -> SourceFit:
    """Fit the same sources again, with one more that starts as a point at `seed`."""
    return anomaly.fit(np.vstack([fit.places, seed]), (*fit.shaped, False))


def _likeliest_place(anomaly: Anomaly, residual: Array, allowed: Array) -> Array:
    """Return the place for one more source, under or near the allowed nodes."""
    node, distance = _strongest_peak(anomaly, residual, allowed)
    # Going up calms the noise, and leaves the source where it is.
    lift = distance / 2
    tensor = derive_tensor(anomaly.gridded(residual), TensorSettings(continuation=lift))
    offset = point_offset(anomaly.at_node(tensor, node))
    offset[DOWN] -= lift
    near_in_plan = np.hypot(offset[EAST], offset[NORTH]) < distance
    near_in_depth = distance / _TRUSTED_RATIO < offset[DOWN] < _TRUSTED_RATIO * distance
    if not (near_in_plan and near_in_depth):
        offset = np.array([0, 0, distance])
    return offset + np.array([anomaly.easting[node], anomaly.northing[node], 0])


def _strongest_peak(anomaly: Anomaly, residual: Array, allowed: Array) -> tuple[int, float]:
    """Return the allowed node, and the distance under it, at which the scaled tzz is greatest."""
    deepest = max(_DEEPEST_TRIED * min(anomaly.grid.extent), 2 * anomaly.cell)
    steps = round(np.log(deepest / anomaly.cell) / _LOG_DEPTH_STEP)
    lifts = np.geomspace(anomaly.cell, deepest, steps + 1)
    scores = np.abs(anomaly.sharpened(residual, lifts)) * lifts[:, None] ** _SCALING_POWER
    scores[:, ~allowed] = 0
    level, node = np.unravel_index(scores.argmax(), scores.shape)
    return int(node), lifts[level]


def _is_convincing(anomaly: Anomaly, before: SourceFit, after: SourceFit) -> bool:
    """Tell whether the last source of `after` is a body, and not noise or another's shape."""
    pairs = combinations(range(after.count), 2)
    if any(_are_one_body(anomaly, after, list(pair)) for pair in pairs):
        return False
    if after.peaks.min() < _FAINTEST * after.peaks.max():
        return False
    if after.distances.max() > _DEEPEST_BELIEVED * anomaly.limits.greatest[DOWN]:
        return False
    distance = after.distances[-1]
    noise = anomaly.noise_at(anomaly.residual(after), distance)
    if abs(after.masses[-1]) < _SURE_MASS * noise * after.unit_errors[-1, MASS]:
        return False
    return anomaly.improvement(before, after, distance) > _SIGNIFICANT**2


def _are_one_body(anomaly: Anomaly, fit: SourceFit, pair: list[int]) -> bool:
    """Tell whether two sources overlap, or share one peak of the sharpened data."""
    first, second = fit.places[pair]
    apart = np.hypot(first[EAST] - second[EAST], first[NORTH] - second[NORTH])
    shallower, deeper = np.sort(fit.distances[pair])
    if apart < min(_OVERLAP_OF_DEEPER * deeper, _OVERLAP_OF_SHALLOWER * shallower):
        return True
    sign, other_sign = np.sign(fit.masses[pair])
    if sign != other_sign or apart > _CLEARLY_APART * deeper:
        return False

    lift = _SHARPENING_LIFT * shallower
    (tzz,) = anomaly.sharpened(anomaly.without_background(fit), np.array([lift]))
    line = np.linspace(first, second, _SAMPLES_BETWEEN)[:, [EAST, NORTH]] + anomaly.centre
    along = sign * anomaly.gridded(tzz).sample("gz", line[:, EAST], line[:, NORTH])
    near_first, between, near_second = np.split(along, [_SAMPLES_AT_END, -_SAMPLES_AT_END])
    lower_peak = min(near_first.max(), near_second.max())
    return bool(between.min() > _DIP * lower_peak)
