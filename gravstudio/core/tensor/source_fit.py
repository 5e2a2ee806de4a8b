"""Point masses, with or without quadrupoles, fitted to gz beside a background.

A place is a source's easting, its northing, and its distance below the sensors, in metres.
"""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from gravstudio.core.fields import Array
from gravstudio.core.units import G

# The columns of an array of places, and the one that an array of errors has after those.
EAST, NORTH, DOWN, MASS = range(4)
_COORDINATES = 3

_MOMENTS_OF_POINT = 1
_MOMENTS_OF_SHAPE = 6  # the mass, and five of the quadrupole

_MOST_EVALUATIONS = 30
_SETTLED = 1e-6  # the search ends when a step lowers the misfit by less than this share
_INSIDE_LIMITS = 1e-9  # share of their range; the search must start strictly within them
_DIFFERENCE_STEP = 1e-6  # of a source's distance, for the slopes of its field

# Directions of the normal equations that are weaker than this share of the strongest are dropped.
_CUTOFF_FOR_MOMENTS = 1e-13
_CUTOFF_FOR_ERRORS = 1e-14
_TINY_NORM = 1e-300  # a source without mass has no slopes to divide by


class Readings(NamedTuple):
    """What sources are fitted to.

    Attributes
    ----------
    easting, northing
        Of each sensor, in metres. The sensors are all at one height.
    gz
        At each sensor, in m/s².
    trend
        A row for each sensor, and a column for each term of the background.
    """

    easting: Array
    northing: Array
    gz: Array
    trend: Array


class Limits(NamedTuple):
    """The box that sources must stay in.

    Attributes
    ----------
    least, greatest
        The places of its opposite corners, in metres.
    """

    least: Array
    greatest: Array


@dataclass(frozen=True)
class SourceFit:
    """Sources and a background, fitted to gz.

    Attributes
    ----------
    places
        A row for each source, in metres.
    shaped
        Whether each source has a quadrupole.
    moments
        For each source its mass in kg, then any quadrupole moments in kg m², as in `multipoles`.
    background
        The coefficient of each column of the trend.
    unit_errors
        Rows of the deviations of each source's place and mass, for white noise of 1 m/s².
    """

    places: Array
    shaped: tuple[bool, ...]
    moments: list[Array]
    background: Array
    unit_errors: Array

    @property
    def count(self) -> int:
        """The number of sources."""
        return len(self.places)

    @property
    def distances(self) -> Array:
        """How far each source is below the sensors, in metres."""
        return self.places[:, DOWN]

    @property
    def masses(self) -> Array:
        """Of each source, in kg; negative for a deficit."""
        return np.array([mass for mass, *_ in self.moments])

    @property
    def peaks(self) -> Array:
        """The size of gz straight above each source's mass, in m/s²."""
        return G * np.abs(self.masses) / self.distances**2

    def field(self, easting: Array, northing: Array) -> Array:
        """Compute the gz of the sources, without the background.

        Parameters
        ----------
        easting, northing
            Of each sensor, in metres.

        Returns
        -------
        Array
            In m/s².
        """
        gz = np.zeros(easting.shape)
        for place, shaped, moments in zip(self.places, self.shaped, self.moments, strict=True):
            gz += multipoles(place, easting, northing, shaped=shaped) @ moments
        return gz

    def extent(self, index: int) -> float:
        """Measure how far a source is from being a point.

        Parameters
        ----------
        index
            Of the source.

        Returns
        -------
        float
            The root of its quadrupole per mass, over its distance; 0 if it has no quadrupole.
        """
        if not self.shaped[index]:
            return 0.0
        mass, zz, split, xy, xz, yz = self.moments[index]
        quadrupole = np.array(
            [
                [2 * split - 2 * zz / 3, xy, xz],
                [xy, -2 * split - 2 * zz / 3, yz],
                [xz, yz, 4 * zz / 3],
            ]
        )
        greatest_moment = np.abs(np.linalg.eigvalsh(quadrupole)).max()
        return float(np.sqrt(greatest_moment / abs(mass)) / self.distances[index])


def multipoles(place: Array, easting: Array, northing: Array, *, shaped: bool) -> Array:
    """Compute the gz of each moment of one source.

    With (x, y, z) from the sensor to the source, a mass gives G z / r³. A quadrupole moment gives
    a third of a second derivative of that: ∂zz, ∂xx - ∂yy, ∂xy, ∂xz or ∂yz.

    Parameters
    ----------
    place
        Of the source, in metres.
    easting, northing
        Of each sensor, in metres.
    shaped
        Whether the source has a quadrupole.

    Returns
    -------
    Array
        In m/s², with a row for each sensor. The first column is for 1 kg. If `shaped`, five follow
        for 1 kg m² of the moments zz, xx - yy, xy, xz and yz.
    """
    x = place[EAST] - easting
    y = place[NORTH] - northing
    z = place[DOWN]
    over_r2 = 1 / (x * x + y * y + z * z)
    g_over_r3 = G * over_r2 * np.sqrt(over_r2)
    monopole = z * g_over_r3
    if not shaped:
        return monopole[:, None]
    g_over_r5 = g_over_r3 * over_r2
    five_z_over_r2 = 5 * z * over_r2
    patterns = [
        z * (z * five_z_over_r2 - 3),
        (x * x - y * y) * five_z_over_r2,
        x * y * five_z_over_r2,
        x * (z * five_z_over_r2 - 1),
        y * (z * five_z_over_r2 - 1),
    ]
    quadrupoles = [g_over_r5 * pattern for pattern in patterns]
    return np.column_stack([monopole, *quadrupoles])


def fit_sources(
    readings: Readings, places: Array, shaped: tuple[bool, ...], limits: Limits
) -> SourceFit:
    """Fit sources and a background to gz, by variable projection.

    The field is linear in the moments and the background, so those are solved for at every step,
    and only the places are searched.

    Parameters
    ----------
    readings
        The data, and the terms of their background.
    places
        A row for where each source starts, in metres. With no rows, only the background is fitted.
    shaped
        Whether each source has a quadrupole.
    limits
        Where the sources may go.

    Returns
    -------
    SourceFit
        The best fit that lies downhill from `places`.
    """
    search = _PlaceSearch(readings, shaped, limits)
    best = _LinearFit(readings, search.run(places), shaped)
    return SourceFit(
        places=best.places,
        shaped=shaped,
        moments=best.moments,
        background=best.background,
        unit_errors=best.unit_errors(),
    )


class _LinearFit:
    """The moments and the background that fit best, for sources that are held in their places."""

    def __init__(self, readings: Readings, places: Array, shaped: tuple[bool, ...]) -> None:
        self._readings = readings
        self._shaped = shaped
        self.places = places
        blocks = [
            self._multipoles(place, is_shaped)
            for place, is_shaped in zip(places, shaped, strict=True)
        ]
        counts = [_MOMENTS_OF_SHAPE if is_shaped else _MOMENTS_OF_POINT for is_shaped in shaped]
        block_ends = np.cumsum(counts, dtype=int)
        self._mass_columns = block_ends - np.array(counts, dtype=int)

        # The columns differ by many orders of magnitude, so each is scaled to a length of 1.
        self._design = np.hstack([*blocks, readings.trend])
        self._norms = np.linalg.norm(self._design, axis=0)
        self._design /= self._norms
        self._inverse = _inverse_of_normal(self._design, _CUTOFF_FOR_MOMENTS)
        weights = self._inverse @ (self._design.T @ readings.gz)
        *self.moments, self.background = np.split(weights / self._norms, block_ends)
        self.residual = self._design @ weights - readings.gz

    def _multipoles(self, place: Array, shaped: bool) -> Array:
        """Return one source's columns, at these readings."""
        return multipoles(place, self._readings.easting, self._readings.northing, shaped=shaped)

    def slopes(self) -> Array:
        """Return the change of gz with each coordinate of each source, as columns."""
        columns = []
        for place, shaped, moments in zip(self.places, self._shaped, self.moments, strict=True):
            here = self._multipoles(place, shaped) @ moments
            step = _DIFFERENCE_STEP * place[DOWN]
            for move in step * np.eye(_COORDINATES):
                there = self._multipoles(place + move, shaped) @ moments
                columns.append((there - here) / step)
        return np.array(columns).reshape(-1, len(self._readings.gz)).T

    def unexplained(self, columns: Array) -> Array:
        """Take from each column all that other moments and another background could give."""
        return columns - self._design @ (self._inverse @ (self._design.T @ columns))

    def unit_errors(self) -> Array:
        """Return the deviations of each source's place and mass, for white noise of 1."""
        slopes = self.slopes()
        slope_norms = np.linalg.norm(slopes, axis=0) + _TINY_NORM
        jacobian = np.hstack([slopes / slope_norms, self._design])
        variances = np.abs(np.diag(_inverse_of_normal(jacobian, _CUTOFF_FOR_ERRORS)))
        errors = np.sqrt(variances) / np.concatenate([slope_norms, self._norms])
        of_places, of_moments = np.split(errors, [self.places.size])
        return np.column_stack(
            [of_places.reshape(-1, _COORDINATES), of_moments[self._mass_columns]]
        )


def _inverse_of_normal(columns: Array, cutoff: float) -> Array:
    """Return the pseudo-inverse of the matrix of the columns' products."""
    return np.linalg.pinv(columns.T @ columns, rcond=cutoff, hermitian=True)


class _PlaceSearch:
    """The search for places, scaled for SciPy: coordinates as shares of their ranges, gz to 1."""

    _latest: _LinearFit

    def __init__(self, readings: Readings, shaped: tuple[bool, ...], limits: Limits) -> None:
        self._readings = readings
        self._shaped = shaped
        self._least = limits.least
        self._ranges = limits.greatest - limits.least
        self._peak = np.abs(readings.gz).max() or 1.0

    def run(self, places: Array) -> Array:
        """Return the places that fit best, starting from these."""
        from scipy.optimize import least_squares

        if not len(places):
            return places
        shares = ((places - self._least) / self._ranges).ravel()
        solution = least_squares(
            self._residual,
            np.clip(shares, _INSIDE_LIMITS, 1 - _INSIDE_LIMITS),
            jac=self._jacobian,
            bounds=(0, 1),
            x_scale="jac",
            ftol=_SETTLED,
            gtol=None,
            max_nfev=_MOST_EVALUATIONS,
        )
        return self._places(solution.x)

    def _places(self, shares: Array) -> Array:
        """Turn shares of the ranges back into places."""
        return self._least + self._ranges * shares.reshape(-1, _COORDINATES)

    def _residual(self, shares: Array) -> Array:
        """Return the scaled residual of the best fit at these places."""
        self._latest = _LinearFit(self._readings, self._places(shares), self._shaped)
        return self._latest.residual / self._peak

    def _jacobian(self, _shares: Array) -> Array:
        """Return the residual's slopes. SciPy wants them only at the last residual's places."""
        slopes = self._latest.slopes() * np.tile(self._ranges, len(self._shaped)) / self._peak
        return self._latest.unexplained(slopes)
