"""The steps that prepare a dataset. Each is a settings record that can apply itself."""

from dataclasses import replace
from typing import Annotated, Any, ClassVar

import numpy as np

from gravstudio.core.errors import GravstudioError
from gravstudio.core.fields import Array
from gravstudio.core.grid import Grid
from gravstudio.core.points import Survey, as_stations
from gravstudio.core.prepare import reduction
from gravstudio.core.prepare.gridding import grid_stations
from gravstudio.core.prepare.resample import resampled
from gravstudio.core.profile import Point, Profile
from gravstudio.core.progress import Progress, silent
from gravstudio.core.settings import About, Settings
from gravstudio.core.stations import Stations

_LENGTH, _ANYWHERE = (1e-3, 1e7), (-1e9, 1e9)


class Step(Settings):
    """A change to measurements, which leaves the originals as they are."""

    TITLE: ClassVar[str]
    TAKES: ClassVar[tuple[type, ...]]

    def apply(self, data: Survey, *, progress: Progress = silent) -> Survey:
        """Return the prepared data."""
        if not isinstance(data, self.TAKES):
            kinds = " or ".join(kind.__name__.lower() for kind in self.TAKES)
            raise GravstudioError(f"The step '{self.TITLE}' needs data of the kind: {kinds}.")
        return self._apply(data, progress)

    def _apply(self, data: Any, progress: Progress) -> Survey:
        raise NotImplementedError


class Ties(Step):
    """Average repeated readings, and remove the drift that they show."""

    TITLE, TAKES = "Repeats and drift", (Stations,)
    degree: Annotated[
        int | None,
        About(
            "Drift degree",
            "Of the polynomial in time, for each spell of work.",
            limits=(0, 4),
            unset="None",
        ),
    ] = 1

    def _apply(self, data: Stations, progress: Progress) -> Survey:
        return reduction.tied(data, self.degree)


class Reduce(Step):
    """Turn gravity into an anomaly."""

    TITLE, TAKES = "Reduce", (Stations, Grid)
    normal: Annotated[bool, About("Normal gravity", "Take out WGS 84's, at each latitude.")] = True
    free_air: Annotated[
        bool, About("Free air", "Allow for each sensor's height above sea level.")
    ] = True
    density: Annotated[
        float | None,
        About(
            "Bouguer slab",
            "The density of the rock above sea level.",
            unit="kg/m³",
            limits=(1, 1e4),
            slider=(1500, 3300),
            unset="None",
        ),
    ] = 2670.0
    elevation: Annotated[
        float | None,
        About(
            "Elevation",
            "One for all readings, in place of their own.",
            unit="m",
            limits=(-1.2e4, 1e5),
            unset="Own",
        ),
    ] = None

    def _apply(self, data: Grid | Stations, progress: Progress) -> Survey:
        gz = reduction.reduced(data, self.normal, self.free_air, self.density, self.elevation)
        return replace(data, fields={**data.fields, "gz": gz})


class Drop(Step):
    """Leave out bad stations: those that are marked, and those unlike their neighbours."""

    TITLE, TAKES = "Drop stations", (Stations,)
    marked: tuple[Point, ...] = ()
    limit: Annotated[
        float | None,
        About(
            "Outliers beyond",
            "Robust deviations from the plane through ten neighbours.",
            unit="σ",
            limits=(1, 1000),
            slider=(3, 30),
            log=True,
            unset="None",
        ),
    ] = None

    def bad(self, data: Stations) -> Array:
        bad = reduction.outliers(data, self.limit) if self.limit else np.zeros(data.shape, bool)
        for easting, northing in self.marked:
            bad |= (data.easting == easting) & (data.northing == northing)
        return bad

    def _apply(self, data: Stations, progress: Progress) -> Survey:
        if (bad := self.bad(data)).all():
            raise GravstudioError("Every station would be dropped.")
        return data.taking(~bad)


class Gridding(Step):
    """Grid stations or lines by equivalent sources."""

    TITLE, TAKES = "Grid", (Stations,)
    spacing: Annotated[
        float | None, About("Spacing", "Between nodes.", unit="m", limits=_LENGTH)
    ] = None
    reach: Annotated[
        float | None,
        About(
            "Reach",
            "Nodes further than this from any station stay empty.",
            unit="m",
            limits=_LENGTH,
        ),
    ] = None
    smoothing: Annotated[
        float,
        About(
            "Smoothing",
            "More suits noisy readings; less follows each one.",
            limits=(1e-3, 1e4),
            slider=(0.01, 1000),
            log=True,
        ),
    ] = 1.0

    def _apply(self, data: Stations, progress: Progress) -> Survey:
        return grid_stations(data, self.spacing, self.reach, self.smoothing, progress=progress)


class Crop(Step):
    """Keep what lies within some limits. On a profile, west and east are distances."""

    TITLE, TAKES = "Crop", (Grid, Stations, Profile)
    west: Annotated[
        float | None, About("West", "The least easting.", unit="m", limits=_ANYWHERE, unset="All")
    ] = None
    east: Annotated[
        float | None,
        About("East", "The greatest easting.", unit="m", limits=_ANYWHERE, unset="All"),
    ] = None
    south: Annotated[
        float | None, About("South", "The least northing.", unit="m", limits=_ANYWHERE, unset="All")
    ] = None
    north: Annotated[
        float | None,
        About("North", "The greatest northing.", unit="m", limits=_ANYWHERE, unset="All"),
    ] = None

    def _apply(self, data: Survey, progress: Progress) -> Survey:
        def within(values: Array, low: float | None, high: float | None) -> Array:
            return (values >= (-np.inf if low is None else low)) & (
                values <= (np.inf if high is None else high)
            )

        if isinstance(data, Profile):
            across = along = within(data.distance, self.west, self.east)
        else:
            across, along = (
                within(data.easting, self.west, self.east),
                within(data.northing, self.south, self.north),
            )
        if not isinstance(data, Grid):
            across = along = across & along
        if min(across.sum(), along.sum()) < 2:
            raise GravstudioError("Nothing is left inside the crop.")
        if not isinstance(data, Grid):
            return data.taking(across)
        kept = np.ix_(along, across)
        return replace(
            data,
            origin=(data.easting[across][0], data.northing[along][0]),
            fields={name: values[kept] for name, values in data.fields.items()},
            elevation=None if data.elevation is None else data.elevation[kept],
        )


class Resample(Step):
    """Put a grid on square cells of another size."""

    TITLE, TAKES = "Resample", (Grid,)
    spacing: Annotated[
        float | None,
        About(
            "Spacing", "Between the new nodes; twice the old by default.", unit="m", limits=_LENGTH
        ),
    ] = None

    def _apply(self, data: Grid, progress: Progress) -> Survey:
        return resampled(data, self.spacing or 2 * max(data.spacing))


class Detrend(Step):
    """Take out a polynomial, fitted by least squares."""

    TITLE, TAKES = "Remove trend", (Grid, Stations, Profile)
    degree: Annotated[
        int, About("Degree", "0 is the mean, and 1 a plane.", limits=(0, 5), slider=(0, 5))
    ] = 1

    def _apply(self, data: Survey, progress: Progress) -> Survey:
        points = data if isinstance(data, Profile) else as_stations(data)
        axes = (
            (points.distance, 0 * points.distance)
            if isinstance(points, Profile)
            else (points.easting, points.northing)
        )
        x, y = ((each - each.mean()) / (np.ptp(each) or 1) for each in axes)
        powers = [(i, j) for i in range(self.degree + 1) for j in range(self.degree + 1 - i)]
        fields = {}
        for name, values in points.fields.items():
            known = np.flatnonzero(~np.isnan(values))
            some = (
                known if len(known) < 200_000 else np.random.default_rng(0).choice(known, 200_000)
            )
            weights = np.linalg.lstsq(
                np.column_stack([x[some] ** i * y[some] ** j for i, j in powers]), values[some]
            )[0]
            trend = sum(
                weight * x**i * y**j for weight, (i, j) in zip(weights, powers, strict=True)
            )
            fields[name] = (values - trend).reshape(data.shape)
        return replace(data, fields=fields)


# In the order in which they are applied.
STEPS: tuple[type[Step], ...] = (Ties, Reduce, Drop, Crop, Gridding, Resample, Detrend)
