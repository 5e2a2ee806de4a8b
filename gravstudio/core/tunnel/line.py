"""A profile made ready for scanning.

A *place* is a row of two numbers in m: a tunnel's position along the line, and the depth of its
axis below the ground. A *unit tunnel* has a radius of 1 m and the settings' contrast.
"""

import math
from dataclasses import dataclass, replace
from typing import NamedTuple, Self

import numpy as np

from gravstudio.core.clutter.model import Sensor
from gravstudio.core.fields import Array
from gravstudio.core.notes import Note, remark
from gravstudio.core.points import points_of, vertical_field
from gravstudio.core.profile import Profile
from gravstudio.core.tunnel.background import Background, candidate_backgrounds, known_background
from gravstudio.core.tunnel.notes import TunnelNote
from gravstudio.core.tunnel.settings import (
    DEPTHS_IN_A_LINE,
    MOST_STATIONS,
    TunnelSettings,
    check_length,
    check_station_count,
)
from gravstudio.core.tunnel.templates import PaperFilter, paper_filter, signal, station_spacing

POSITION = 0
"""The column of a place that holds its position."""
DEPTH = 1
"""The column of a place that holds its depth."""

# The shallowest tunnel that is searched for lies at least this many spacings below the sensors,
# and its depth is at least this share of their height and of their spacing.
_LEAST_DISTANCE_IN_SPACINGS = 0.8
_LEAST_DEPTH_SHARE = 1 / 4
# A signal's width is about its tunnel's distance below the sensors. The first of these says how
# many positions are tried in that width, and the second limits them where stations are sparse.
_POSITIONS_TO_A_WIDTH = 5
_MOST_POSITIONS_TO_A_STATION = 4
# The step of a central difference, over the tunnel's distance below the sensors.
_RELATIVE_STEP = 1e-5


@dataclass(frozen=True, eq=False)
class Line:
    """The readings that are there, with the settings of their scan.

    Attributes
    ----------
    stations
        Distances along the line, ascending, in m.
    values
        The readings, in m/s² or 1/s². None is missing.
    errors
        Their stated standard deviations, in the same unit, if there are any.
    sensor
        The field, the mean height and the noise.
    settings
        Of the scan. If readings were averaged, its noise is that of their means.
    """

    stations: Array
    values: Array
    errors: Array | None
    sensor: Sensor
    settings: TunnelSettings

    @classmethod
    def of(cls, profile: Profile, settings: TunnelSettings, notes: list[Note]) -> Self:
        """Take a profile's readings, averaging neighbours if they are too many.

        Parameters
        ----------
        profile
            With gz or tzz.
        settings
            Of the scan.
        notes
            A remark is added to this list if readings are averaged.

        Returns
        -------
        Line
            With at most `MOST_STATIONS` stations.

        Raises
        ------
        DataError
            If the line has too few stations, or is too short for the depth.
        """
        field = vertical_field(profile, settings.field)
        points, values, errors = points_of(profile, field)
        stations = points.ravel()
        if len(stations) > MOST_STATIONS:
            size = math.ceil(len(stations) / MOST_STATIONS)
            text = f"The {len(stations):,} stations were averaged in groups of {size}."
            notes.append(remark(TunnelNote.STATIONS_AVERAGED, text))
            stations, values, errors = _averaged(_Readings(stations, values, errors), size)
            if settings.noise:
                settings = settings.replace(noise=settings.noise / size**0.5)
        sensor = Sensor(field=field, height=profile.mean_height, noise=settings.noise or 0)
        line = cls(stations, values, errors, sensor, settings)
        check_station_count(len(np.unique(stations)))
        check_length(line.length, sensor.height + (settings.depth or line.shallowest))
        return line

    @property
    def spacing(self) -> float:
        """The median gap between stations, in m."""
        return station_spacing(self.stations)

    @property
    def length(self) -> float:
        """From half a spacing before the first station to half a spacing after the last, in m."""
        return float(np.ptp(self.stations)) + self.spacing

    @property
    def shallowest(self) -> float:
        """The least depth searched, in m. A shallower signal would fall between the stations."""
        spacing = max(self.spacing, self.length / MOST_STATIONS)
        height = self.sensor.height
        return max(
            _LEAST_DISTANCE_IN_SPACINGS * spacing - height,
            _LEAST_DEPTH_SHARE * height,
            _LEAST_DEPTH_SHARE * spacing,
        )

    @property
    def estimated(self) -> bool:
        """Whether noise and clutter must be estimated from the readings, as neither is given."""
        return self.settings.clutter is None and not self.settings.noise

    @property
    def free_columns(self) -> list[int]:
        """The columns of a place that are to be found: its depth too, unless that is known."""
        return [POSITION] if self.settings.depth else [POSITION, DEPTH]

    def depths(self, ratio: float = 1.2) -> Array:
        """List the depths that are searched.

        Parameters
        ----------
        ratio
            Roughly the factor by which the distance below the sensors grows from each to the next.

        Returns
        -------
        Array
            Below the ground, ascending, in m. If the settings give a depth, there is only that.
        """
        if self.settings.depth:
            return np.array([self.settings.depth])
        nearest = self.sensor.height + self.shallowest
        farthest = self.length / DEPTHS_IN_A_LINE
        steps = max(round(np.log(farthest / nearest) / np.log(ratio)), 1)
        return np.geomspace(nearest, farthest, steps + 1) - self.sensor.height

    def places(self) -> Array:
        """List the places that are searched, close enough that no signal slips between them.

        Returns
        -------
        Array
            Rows of position and depth, in m.
        """
        most = _MOST_POSITIONS_TO_A_STATION * len(self.stations)
        places = []
        for depth in self.depths():
            wanted = int(_POSITIONS_TO_A_WIDTH * self.length / (depth + self.sensor.height))
            between_the_ends = min(wanted, most)
            positions = np.linspace(self.stations[0], self.stations[-1], between_the_ends + 2)
            places.append(places_at_depth(positions, depth))
        return np.concatenate(places)

    def signals(self, places: Array, at: Array | None = None) -> Array:
        """Compute what a unit tunnel at each place adds to the readings.

        Parameters
        ----------
        places
            Rows of position and depth, in m.
        at
            Distances along the line, in m. None means the stations.

        Returns
        -------
        Array
            In m/s² or 1/s², indexed [place, station].
        """
        if at is None:
            at = self.stations
        offsets = at - places[:, POSITION, None]
        distances = places[:, DEPTH, None] + self.sensor.height
        return signal(self.sensor.field, offsets, distances, self.settings.contrast)

    def signals_and_slopes(self, places: Array) -> Array:
        """Compute how the readings change with a tunnel's squared radius and with its place.

        Parameters
        ----------
        places
            Rows of position and depth, in m.

        Returns
        -------
        Array
            Indexed [place, parameter, station]: a unit tunnel's signal, and then its change for
            each metre of each of the `free_columns`.
        """
        steps = _RELATIVE_STEP * (places[:, DEPTH, None] + self.sensor.height)
        rows = [self.signals(places)]
        for direction in np.eye(2)[self.free_columns]:
            ahead = self.signals(places + steps * direction)
            behind = self.signals(places - steps * direction)
            rows.append((ahead - behind) / (2 * steps))
        return np.stack(rows, axis=1)

    def paper_filter(self, depth: float) -> PaperFilter:
        """Build Ridley's filter for this line.

        Parameters
        ----------
        depth
            Of the tunnel's axis below the ground, in m.

        Returns
        -------
        PaperFilter
            Positions, and the matrix that turns readings into the squared radius at each.
        """
        distance = depth + self.sensor.height
        return paper_filter(self.sensor.field, self.stations, distance, self.settings.contrast)

    def backgrounds(self) -> list[Background]:
        """Build what the line may read where there is no tunnel.

        Returns
        -------
        list of Background
            The one that the settings give, or many to choose among if it is `estimated`.
        """
        if self.estimated:
            return candidate_backgrounds(self.stations, self.sensor, self.errors)
        return [known_background(self.stations, self.settings.clutter, self.sensor, self.errors)]

    def without(self, index: int) -> Self:
        """Leave out one reading.

        Parameters
        ----------
        index
            Which, counted from 0.

        Returns
        -------
        Line
            A copy with the others.
        """
        return replace(
            self,
            stations=np.delete(self.stations, index),
            values=np.delete(self.values, index),
            errors=None if self.errors is None else np.delete(self.errors, index),
        )


def places_at_depth(positions: Array, depth: float) -> Array:
    """Pair positions with one depth.

    Parameters
    ----------
    positions
        Along the line, in m.
    depth
        Below the ground, in m.

    Returns
    -------
    Array
        Rows of position and depth.
    """
    return np.column_stack([positions, np.full(len(positions), depth)])


class _Readings(NamedTuple):
    """The arrays of a `Line`."""

    stations: Array
    values: Array
    errors: Array | None


def _averaged(readings: _Readings, size: int) -> _Readings:
    """Average neighbours in groups, weighted by their errors unless any is 0 or none is stated."""
    groups = np.arange(len(readings.stations)) // size
    errors = readings.errors
    if errors is not None and not errors.all():
        errors = None
    weights = np.ones(len(groups)) if errors is None else errors**-2.0
    totals = np.bincount(groups, weights)
    return _Readings(
        stations=np.bincount(groups, weights * readings.stations) / totals,
        values=np.bincount(groups, weights * readings.values) / totals,
        errors=None if errors is None else totals**-0.5,
    )
