"""What is said of the sources that were found: their errors, cross-checks and warnings."""

from dataclasses import dataclass

import numpy as np

from gravstudio.core.fields import Array
from gravstudio.core.grid import Grid
from gravstudio.core.noise import estimate_noise
from gravstudio.core.notes import Note, warning
from gravstudio.core.tensor.anomaly import Anomaly
from gravstudio.core.tensor.derive import TensorSettings, derive_tensor
from gravstudio.core.tensor.notes import LocateNote
from gravstudio.core.tensor.point_sources import point_mass
from gravstudio.core.tensor.source_fit import SourceFit
from gravstudio.core.units import G

# The direct estimates of mass
_NOISY = 0.002  # data whose noise is over this share of their peak are continued upward first,
_LIFT = 3  # by this many cells, or by the shallowest source's distance if that is less
_STRONG = 0.15  # of the peak of gz; the map of mass is blank where the field is weaker

# When to warn
_MOST_PULL_OUTSIDE = 0.3  # the share of a source's pull that may fall beyond the grid
_MOST_UNEXPLAINED = 0.3  # of the anomaly's standard deviation


@dataclass(frozen=True)
class Source:
    """A compact body, as its centre and its mass.

    Attributes
    ----------
    easting, northing
        Of its centre of mass, in metres.
    depth
        Of its centre of mass below the ground, in metres.
    mass
        In kg; negative for a deficit, such as a void.
    easting_error, northing_error, depth_error, mass_error
        One standard deviation of each, in metres and kg.
    direct_mass
        In kg, from g and the tensor above it, before any fit.
    point_like
        Whether it is small against its distance. If not, its depth and mass are rough.
    """

    easting: float
    northing: float
    depth: float
    mass: float
    easting_error: float
    northing_error: float
    depth_error: float
    mass_error: float
    direct_mass: float
    point_like: bool


@dataclass(frozen=True)
class Located:
    """The compact sources under a grid.

    Attributes
    ----------
    sources
        The strongest anomaly first.
    residual
        gz less the sources and the background, in m/s².
    mass_map
        The point-source mass at each node, in kg; NaN where the field is too weak to say.
    gauss_mass
        The integral of gz, less the background, over 2πG, in kg. With no source the background
        takes all, and this is NaN.
    outside_mass
        What that integral misses, in kg: the sources' pull that falls beyond the grid.
    warnings
        Why the result may mislead. Their kinds are in `LocateNote`.
    """

    sources: tuple[Source, ...]
    residual: Grid
    mass_map: Array
    gauss_mass: float
    outside_mass: float
    warnings: tuple[Note, ...]


def report(anomaly: Anomaly, fit: SourceFit, rivals: dict[int, SourceFit]) -> Located:
    """Describe the sources of a finished fit.

    Parameters
    ----------
    anomaly
        The data.
    fit
        The sources and the background.
    rivals
        By the index of each source that is far from a point, the fit of its other form.

    Returns
    -------
    Located
        In the grid's own coordinates.
    """
    residual = anomaly.residual(fit)
    local = anomaly.without_background(fit)
    tensor = _calmed_tensor(anomaly, fit, local, residual)
    strength = np.abs(tensor["gz"])
    strong = strength > _STRONG * np.nanmax(strength)

    strongest_first = np.argsort(-fit.peaks, kind="stable").tolist()
    sources = []
    shares_on_grid = []
    outside_mass = 0.0
    for index in strongest_first:
        errors = _errors(anomaly, fit, index, rivals.get(index), residual)
        source = _source(anomaly, fit, index, errors, tensor, point_like=index not in rivals)
        share = _share_on_grid(anomaly, fit.places[index])
        sources.append(source)
        shares_on_grid.append(share)
        outside_mass += source.mass * (1 - share)

    gauss_mass = local.sum() * np.prod(anomaly.grid.spacing) / (2 * np.pi * G)
    return Located(
        sources=tuple(sources),
        residual=anomaly.gridded(residual),
        mass_map=np.where(strong, point_mass(tensor.fields), np.nan),
        gauss_mass=float(gauss_mass) if sources else np.nan,
        outside_mass=outside_mass,
        warnings=tuple(_warnings(sources, shares_on_grid, local, residual)),
    )


def _calmed_tensor(anomaly: Anomaly, fit: SourceFit, local: Array, residual: Array) -> Grid:
    """Derive the tensor that masses are read from directly."""
    noise = estimate_noise(anomaly.gridded(residual)["gz"])
    lift = 0.0
    if noise > _NOISY * np.abs(local).max():
        # The estimate is the same from any height, so noise is calmed by going up.
        lift = min(_LIFT * anomaly.cell, fit.distances.min(initial=np.inf))
    return derive_tensor(anomaly.gridded(local), TensorSettings(continuation=lift))


def _errors(
    anomaly: Anomaly, fit: SourceFit, index: int, rival: SourceFit | None, residual: Array
) -> Array:
    """Return the deviations of a source's place and mass, from the noise and from its form."""
    from_noise = fit.unit_errors[index] * anomaly.noise_at(residual, fit.distances[index])
    if rival is None:
        return from_noise
    own = np.append(fit.places[index], fit.masses[index])
    other = np.append(rival.places[index], rival.masses[index])
    return np.hypot(from_noise, own - other)


def _source(
    anomaly: Anomaly, fit: SourceFit, index: int, errors: Array, tensor: Grid, *, point_like: bool
) -> Source:
    """Describe one source in the grid's own coordinates."""
    east, north, distance = fit.places[index]
    centre_east, centre_north = anomaly.centre
    easting_error, northing_error, depth_error, mass_error = errors.tolist()
    node_above = int(anomaly.offsets_from(east, north).argmin())
    return Source(
        easting=float(east + centre_east),
        northing=float(north + centre_north),
        depth=float(distance - anomaly.grid.height),
        mass=float(fit.masses[index]),
        easting_error=easting_error,
        northing_error=northing_error,
        depth_error=depth_error,
        mass_error=mass_error,
        direct_mass=float(point_mass(anomaly.at_node(tensor, node_above))),
        point_like=point_like,
    )


def _share_on_grid(anomaly: Anomaly, place: Array) -> float:
    """Return the share of a point's pull that falls on the known nodes: solid angle over 2π."""
    east, north, down = place
    range_squared = (anomaly.easting - east) ** 2 + (anomaly.northing - north) ** 2 + down * down
    solid_angle = (down / range_squared**1.5).sum() * np.prod(anomaly.grid.spacing)
    return float(solid_angle / (2 * np.pi))


def _warnings(
    sources: list[Source], shares_on_grid: list[float], local: Array, residual: Array
) -> list[Note]:
    """List why the result may mislead. Sources are numbered from 1, as the user sees them."""
    if not sources:
        text = "No compact source stands out from the noise and the background."
        return [warning(LocateNote.NO_SOURCE, text, settings=["picks"])]

    notes = []
    cut_off = _numbers([1 - share > _MOST_PULL_OUTSIDE for share in shares_on_grid])
    if cut_off:
        text = (
            f"The grid is too small for source {cut_off}: over {100 * _MOST_PULL_OUTSIDE:.0f} % "
            "of its pull falls outside, so its mass leans on the background."
        )
        notes.append(warning(LocateNote.SMALL_GRID, text))
    wide = _numbers([not source.point_like for source in sources])
    if wide:
        text = f"Source {wide} is far from point-like, so its depth and mass are rough."
        notes.append(warning(LocateNote.NOT_POINT_LIKE, text))
    if residual.std() > _MOST_UNEXPLAINED * local.std():
        percent = 100 * residual.std() / local.std()
        text = f"The sources leave {percent:.0f} % of the anomaly unexplained."
        notes.append(warning(LocateNote.UNEXPLAINED, text, settings=["most"]))
    return notes


def _numbers(concerned: list[bool]) -> str:
    """List the sources that are concerned, such as "1, 3"."""
    return ", ".join(str(index + 1) for index in np.flatnonzero(concerned))
