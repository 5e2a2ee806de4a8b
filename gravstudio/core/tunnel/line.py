"""A profile made ready for scanning."""

from dataclasses import dataclass, replace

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
    check_line,
)
from gravstudio.core.tunnel.templates import paper_filter, signal


@dataclass(frozen=True, eq=False)
class Line:
    """The readings that are there, with the settings of their scan."""

    stations: Array
    values: Array
    errors: Array | None
    sensor: Sensor
    settings: TunnelSettings

    @classmethod
    def of(cls, profile: Profile, settings: TunnelSettings, notes: list[Note]) -> "Line":
        field = vertical_field(profile, settings.field)
        points, values, errors = points_of(profile, field)
        stations = points[:, 0]
        if len(stations) > MOST_STATIONS:
            size = -(-len(stations) // MOST_STATIONS)
            text = f"The {len(stations):,} stations were averaged in groups of {size}."
            notes.append(remark(TunnelNote.STATIONS_AVERAGED, text))
            group = np.arange(len(stations)) // size
            weights = np.ones(len(group)) if errors is None or not errors.all() else errors**-2.0
            total = np.bincount(group, weights)
            stations, values = (
                np.bincount(group, weights * each) / total for each in (stations, values)
            )
            errors = None if errors is None or not errors.all() else total**-0.5
            settings = settings.replace(noise=settings.noise and settings.noise / size**0.5)
        sensor = Sensor(field=field, height=profile.mean_height, noise=settings.noise or 0)
        line = cls(stations, values, errors, sensor, settings)
        check_line(len(np.unique(stations)), 1, 0)
        check_line(len(stations), line.length, sensor.height + (settings.depth or line.shallowest))
        return line

    @property
    def spacing(self) -> float:
        return float(np.median(np.diff(np.unique(self.stations))))

    @property
    def length(self) -> float:
        return float(np.ptp(self.stations)) + self.spacing

    @property
    def shallowest(self) -> float:
        """A shallower tunnel's signal would fall between the stations."""
        spacing = max(self.spacing, self.length / MOST_STATIONS)
        return max(0.8 * spacing - self.sensor.height, self.sensor.height / 4, spacing / 4)

    @property
    def estimated(self) -> bool:
        return self.settings.clutter is None and not self.settings.noise

    def depths(self, ratio: float = 1.2) -> Array:
        """The depths that are searched, each `ratio` times as far from the sensors as the last."""
        if self.settings.depth:
            return np.array([self.settings.depth])
        near, far = self.sensor.height + self.shallowest, self.length / DEPTHS_IN_A_LINE
        return (
            np.geomspace(near, far, max(round(np.log(far / near) / np.log(ratio)), 1) + 1)
            - self.sensor.height
        )

    def places(self) -> Array:
        """Rows of position and depth, close enough that no signal slips between them."""
        rows = []
        for depth in self.depths():
            count = (
                min(int(5 * self.length / (depth + self.sensor.height)), 4 * len(self.stations)) + 2
            )
            rows += [
                (position, depth)
                for position in np.linspace(self.stations[0], self.stations[-1], count)
            ]
        return np.array(rows)

    def signals(self, places: Array, at: Array | None = None) -> Array:
        """For each row of position and depth, what a tunnel of radius 1 m adds to the readings."""
        offsets = (self.stations if at is None else at) - places[:, :1]
        return signal(
            self.sensor.field, offsets, places[:, 1:2] + self.sensor.height, self.settings.contrast
        )

    def paper_filter(self, depth: float) -> tuple[Array, Array]:
        return paper_filter(
            self.sensor.field, self.stations, depth + self.sensor.height, self.settings.contrast
        )

    def backgrounds(self) -> list[Background]:
        if self.estimated:
            return candidate_backgrounds(self.stations, self.sensor, self.errors)
        return [known_background(self.stations, self.settings.clutter, self.sensor, self.errors)]

    def without(self, index: int) -> "Line":
        errors = None if self.errors is None else np.delete(self.errors, index)
        return replace(
            self,
            stations=np.delete(self.stations, index),
            values=np.delete(self.values, index),
            errors=errors,
        )
