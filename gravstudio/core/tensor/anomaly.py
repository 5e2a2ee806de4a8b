"""The gz in which sources are looked for, and the measurements that the search makes of it."""

from typing import Literal

import numpy as np

from gravstudio.core.fields import Array
from gravstudio.core.fourier import Frame
from gravstudio.core.grid import Grid
from gravstudio.core.tensor.source_fit import Limits, Readings, SourceFit, fit_sources

# Sources may lie this many of the grid's sides from its centre, so a little beyond its border.
_REACH = 0.6

_NODES_IN_SEARCH = 5000  # the most that a fit uses, unless it is told otherwise
_NEARNESS_OF_FAR_NODES = 0.02  # against 1 over a source; they hold the background

_DEVIATIONS_PER_MEDIAN = 1.48  # of normal noise: its deviation over its median absolute deviation
_ROUNDING = 1e-9  # a residual under this share of the data is no signal
_LEAST_NOISE = 1e-30  # m/s², for data that are all zero


class Anomaly:
    """The nodes of a grid that have a value of gz, as flat arrays.

    Eastings and northings, here and in the places of sources, are from the grid's centre.

    Parameters
    ----------
    grid
        Holds gz, in m/s².
    background
        What is fitted beside the sources.

    Attributes
    ----------
    known
        Which of the grid's nodes have values.
    centre
        The easting and northing of the grid's centre, in metres.
    easting, northing
        Of each known node, in metres.
    gz
        At each known node, less the median, in m/s².
    cell
        The finer of the grid's spacings, in metres.
    limits
        Where sources may lie.
    """

    def __init__(self, grid: Grid, background: Literal["level", "plane"]) -> None:
        self.grid = grid
        self.known = ~np.isnan(grid["gz"])
        centre_east = grid.easting.mean()
        centre_north = grid.northing.mean()
        self.centre = np.array([centre_east, centre_north])
        easting, northing = np.meshgrid(grid.easting - centre_east, grid.northing - centre_north)
        self.easting = easting[self.known]
        self.northing = northing[self.known]
        gz = grid["gz"][self.known]
        self.gz = gz - np.median(gz).astype(float)
        self.cell = min(grid.spacing)

        width, length = grid.extent
        nearest = max(grid.height, self.cell / 2)
        furthest = grid.height + max(width, length)
        self.limits = Limits(
            least=np.array([-_REACH * width, -_REACH * length, nearest]),
            greatest=np.array([_REACH * width, _REACH * length, furthest]),
        )

        terms = [np.ones_like(self.easting)]
        if background == "plane":
            terms += [self.easting, self.northing]
        self._trend = np.column_stack(terms)
        # A large grid is sampled by these random numbers. They are drawn only once, so that fits
        # of similar sources use similar nodes.
        self._lots = np.random.default_rng(0).random(len(self.gz))

    def fit(
        self, places: Array, shaped: tuple[bool, ...], most_nodes: int = _NODES_IN_SEARCH
    ) -> SourceFit:
        """Fit sources and the background.

        Parameters
        ----------
        places, shaped
            As in `fit_sources`.
        most_nodes
            Of more nodes than this, those near the sources are the likeliest to be used.

        Returns
        -------
        SourceFit
            The sources, in the order of `places`.
        """
        used = self._nodes_near(places, most_nodes)
        readings = Readings(
            easting=self.easting[used],
            northing=self.northing[used],
            gz=self.gz[used],
            trend=self._trend[used],
        )
        return fit_sources(readings, places, shaped, self.limits)

    def fit_background(self) -> SourceFit:
        """Fit the background alone, with no source."""
        return self.fit(places=np.empty((0, 3)), shaped=())

    def _nodes_near(self, places: Array, count: int) -> Array | slice:
        """Draw up to `count` nodes, favouring those within twice a source's distance of it."""
        if len(self.gz) <= count:
            return slice(None)
        nearness = np.zeros(len(self.gz))
        for east, north, distance in places:
            offset_squared = (self.easting - east) ** 2 + (self.northing - north) ** 2
            nearness += 1 / (1 + offset_squared / (2 * distance) ** 2)
        nearness += _NEARNESS_OF_FAR_NODES
        return np.argpartition(self._lots / nearness, count)[:count]

    def without_background(self, fit: SourceFit) -> Array:
        """Take a fit's background from the data.

        Parameters
        ----------
        fit
            A fit to this anomaly.

        Returns
        -------
        Array
            At each known node, in m/s².
        """
        return self.gz - self._trend @ fit.background

    def residual(self, fit: SourceFit) -> Array:
        """Take a fit's sources and its background from the data.

        Parameters
        ----------
        fit
            A fit to this anomaly.

        Returns
        -------
        Array
            At each known node, in m/s².
        """
        return self.gz - fit.field(self.easting, self.northing) - self._trend @ fit.background

    def is_explained_by(self, fit: SourceFit) -> bool:
        """Tell whether a fit leaves nothing but rounding.

        Parameters
        ----------
        fit
            A fit to this anomaly.
        """
        peak = np.nanmax(np.abs(self.grid["gz"]))
        return bool(np.abs(self.residual(fit)).max() <= _ROUNDING * peak)

    def offsets_from(self, east: float, north: float) -> Array:
        """Measure how far each known node is from a point on the map.

        Parameters
        ----------
        east, north
            Of the point, in metres from the grid's centre.

        Returns
        -------
        Array
            In metres.
        """
        return np.hypot(self.easting - east, self.northing - north)

    def gridded(self, values: Array) -> Grid:
        """Put values back on the grid.

        Parameters
        ----------
        values
            One for each known node.

        Returns
        -------
        Grid
            Holds them as its gz, with the data's gaps.
        """
        full = np.full(self.grid.shape, np.nan)
        full[self.known] = values
        return self.grid.with_fields({"gz": full})

    def at_node(self, grid: Grid, node: int) -> dict[str, Array]:
        """Read every field of a grid at one node.

        Parameters
        ----------
        grid
            On the same nodes as the data.
        node
            An index among the known nodes.

        Returns
        -------
        dict
            One value for each field.
        """
        return {name: values[self.known][node] for name, values in grid.fields.items()}

    def sharpened(self, gz: Array, lifts: Array) -> Array:
        """Turn gz into tzz and continue it upward, which is a filter for sources that far down.

        Parameters
        ----------
        gz
            At each known node, in m/s².
        lifts
            How far above the sensors to continue it, in metres.

        Returns
        -------
        Array
            tzz in 1/s², with a row for each lift and a column for each known node.
        """
        frame = Frame(self.gridded(gz), "none")
        tzz = frame.transform("gz").values * frame.k
        rows = []
        for lift in lifts:
            continuation = frame.unfolded(np.exp(-lift * frame.quadrant))
            rows.append(frame.inverse(tzz * continuation)[self.known])
        return np.array(rows)

    def noise_at(self, residual: Array, distance: float) -> float:
        """Find the white noise that would disturb a source as much as a residual does.

        Parameters
        ----------
        residual
            At each known node, in m/s².
        distance
            Of the source below the sensors, in metres.

        Returns
        -------
        float
            A standard deviation in m/s², and never less than the residual's own.
        """
        (filtered,) = self.sharpened(residual, np.array([distance / 2]))
        spread = _DEVIATIONS_PER_MEDIAN * np.median(np.abs(filtered - np.median(filtered)))
        frame = Frame(self.grid, "none")
        power_gain = frame.k**2 * np.exp(-distance * frame.k)
        gain_of_white_noise = np.sqrt(frame.folded(power_gain).sum() / np.prod(frame.shape))
        return float(max(spread / gain_of_white_noise, residual.std()))

    def improvement(self, before: SourceFit, after: SourceFit, distance: float) -> float:
        """Measure how much better one fit is than another.

        Parameters
        ----------
        before, after
            Fits to this anomaly.
        distance
            Below the sensors, in metres, of what `after` adds. The noise is judged there.

        Returns
        -------
        float
            The fall in chi-square.
        """
        residual = self.residual(after)
        rounding = _ROUNDING * np.abs(self.gz).max()
        noise = max(self.noise_at(residual, distance), rounding, _LEAST_NOISE)
        fall = (self.residual(before) ** 2).sum() - (residual**2).sum()
        return float(fall / noise**2)
