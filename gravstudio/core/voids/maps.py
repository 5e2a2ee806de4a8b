"""What a posterior says on a map: where to dig, what is left over, and where to measure next."""

from dataclasses import dataclass
from typing import NamedTuple, Self

import numpy as np

from gravstudio.core.fields import Array
from gravstudio.core.machine import one_thread_for_algebra
from gravstudio.core.profile import Point
from gravstudio.core.voids.posterior import Posterior
from gravstudio.core.voids.soil import soil_covariance

Box = tuple[float, float, float, float, float, float]
"""West, east, south and north, and the depths of the top and the bottom, in m."""

# The box is this much wider than the survey.
_WIDTH_MARGIN = 1.08
# It goes this much deeper than the bottoms of this share of the voids, up to so many survey sizes.
_DEPTH_MARGIN = 1.2
_SHARE_OF_VOIDS = 0.97
_DEEPEST_IN_SURVEYS = 2
# Its depth moves in steps, so that the sections hold still while the samples grow.
_DEPTH_STEPS_IN_A_SURVEY = 8

# No more samples than these are used, so that the maps can follow the chains as they grow.
_SAMPLES_TO_DIG_BY = 1200
_SAMPLES_TO_PREDICT_BY = 300
# A share of the noise's variance that keeps its covariance invertible when it is all the soil's.
_NUGGET = 1e-6


def enclosing_box(posterior: Posterior) -> Box:
    """Choose the ground to map.

    Parameters
    ----------
    posterior
        Its stations and its samples.

    Returns
    -------
    Box
        Square in plan round the stations, and deep enough for most of the sampled voids.
    """
    west, east, south, north = posterior.stations.bounds
    size = max(east - west, north - south)
    half_side = size / 2 * _WIDTH_MARGIN
    middle_east = (west + east) / 2
    middle_north = (south + north) / 2

    bottoms = posterior.samples["depth"] + posterior.samples["thickness"] / 2
    needed = min(_DEPTH_MARGIN * np.quantile(bottoms, _SHARE_OF_VOIDS), _DEEPEST_IN_SURVEYS * size)
    steps = np.ceil(needed / size * _DEPTH_STEPS_IN_A_SURVEY)
    return (
        middle_east - half_side,
        middle_east + half_side,
        middle_north - half_side,
        middle_north + half_side,
        0.0,
        float(steps * size / _DEPTH_STEPS_IN_A_SURVEY),
    )


@dataclass(frozen=True)
class Excavation:
    """The probability that the void overlaps each pixel: the share of the samples that do.

    Attributes
    ----------
    box
        The ground that is mapped.
    plan
        Seen from above, indexed [row, column] from the south-west.
    west_east, south_north
        Seen from the side, indexed [layer, pixel] from the top and the west or the south.
    solid
        The probability that a voxel's centre is inside the void, indexed [layer, row, column].

    References
    ----------
    Brown et al. (2016), equation 7.
    """

    box: Box
    plan: Array
    west_east: Array
    south_north: Array
    solid: Array

    @classmethod
    @one_thread_for_algebra
    def of(cls, posterior: Posterior, box: Box, pixels: int = 96) -> Self:
        """Map a posterior.

        Parameters
        ----------
        posterior
            Its samples.
        box
            The ground to map, which is square in plan.
        pixels
            Across the plan and the sections. The sections have two thirds as many layers, and the
            solid has half as many voxels each way.

        Returns
        -------
        Excavation
            Probabilities from 0 to 1.
        """
        west, east, south, north, top, bottom = box
        voids = _Voids.of(posterior)
        count = len(voids.depth)

        columns = _Cells(west, east, pixels)
        rows = _Cells(south, north, pixels)
        layers = _Cells(top, bottom, pixels * 2 // 3)
        plan = voids.cover(columns, rows, pixel_side=columns.step).mean(axis=0)
        in_layers = layers.touched_by(voids.depth, voids.thickness).T / count
        west_east = in_layers @ columns.touched_by(voids.easting, voids.west_east_extent)
        south_north = in_layers @ rows.touched_by(voids.northing, voids.south_north_extent)

        voxels = pixels // 2
        covered = voids.cover(_Cells(west, east, voxels), _Cells(south, north, voxels))
        in_plan = covered.reshape(count, -1).astype(np.float32)
        in_depth = _Cells(top, bottom, pixels // 3).centred_in(voids.depth, voids.thickness)
        solid = in_depth.T @ in_plan / count
        return cls(box, plan, west_east, south_north, solid.reshape(-1, voxels, voxels))


class _Cells(NamedTuple):
    """Equal cells along one side of a box."""

    low: float
    high: float
    number: int

    @property
    def step(self) -> float:
        return (self.high - self.low) / self.number

    @property
    def centres(self) -> Array:
        return self.low + (np.arange(self.number) + 0.5) * (self.high - self.low) / self.number

    def centred_in(self, middles: Array, sizes: Array) -> Array:
        """Give 1 where a cell's centre lies in a span and 0 elsewhere, indexed [span, cell]."""
        return (np.abs(self.centres - middles) <= sizes / 2).astype(np.float32)

    def touched_by(self, middles: Array, sizes: Array) -> Array:
        """Give 1 where any of a cell lies in a span and 0 elsewhere, indexed [span, cell]."""
        return self.centred_in(middles, sizes + self.step)


class _Voids(NamedTuple):
    """Sampled cuboids, in m. Each field is a column, with a row for each sample."""

    easting: Array
    northing: Array
    depth: Array
    length: Array
    width: Array
    thickness: Array
    cos: Array
    sin: Array

    @classmethod
    def of(cls, posterior: Posterior) -> Self:
        """Take some of a posterior's samples."""

        def column(name: str) -> Array:
            return _some(posterior.samples[name], _SAMPLES_TO_DIG_BY)[:, None].astype(float)

        rotation = np.radians(column("rotation"))
        return cls(
            easting=column("easting"),
            northing=column("northing"),
            depth=column("depth"),
            length=column("length"),
            width=column("width"),
            thickness=column("thickness"),
            cos=np.cos(rotation),
            sin=np.sin(rotation),
        )

    @property
    def west_east_extent(self) -> Array:
        return np.abs(self.cos) * self.length + np.abs(self.sin) * self.width

    @property
    def south_north_extent(self) -> Array:
        return np.abs(self.sin) * self.length + np.abs(self.cos) * self.width

    def cover(self, columns: _Cells, rows: _Cells, pixel_side: float = 0.0) -> Array:
        """Tell which pixels each void overlaps in plan, indexed [void, row, column].

        With a `pixel_side` of 0, a void must cover a pixel's centre.
        """
        # Single precision halves the time and the memory of these, the largest arrays.
        eastward = (columns.centres - self.easting).astype(np.float32)[:, None, :]
        northward = (rows.centres - self.northing).astype(np.float32)[:, :, None]
        cos = self.cos.astype(np.float32)[..., None]
        sin = self.sin.astype(np.float32)[..., None]
        pixel_reach = pixel_side / 2 * (np.abs(self.cos) + np.abs(self.sin))
        half_length = (self.length / 2 + pixel_reach).astype(np.float32)[..., None]
        half_width = (self.width / 2 + pixel_reach).astype(np.float32)[..., None]
        within_length = np.abs(cos * eastward + sin * northward) <= half_length
        within_width = np.abs(cos * northward - sin * eastward) <= half_width
        return within_length & within_width


@dataclass(frozen=True)
class Outlook:
    """What the fit predicts, and what one more reading would tell.

    Attributes
    ----------
    predicted
        At the stations: the mean of the void's field and the offset, in m/s² or 1/s².
    gain
        The information expected of one more reading at each pixel, in bits, indexed [row, column]
        from the south-west.
    best
        The easting and northing of the pixel with the greatest gain, in m.
    """

    predicted: Array
    gain: Array
    best: Point

    @classmethod
    @one_thread_for_algebra
    def of(cls, posterior: Posterior, box: Box, pixels: int = 25) -> Self:
        """Predict readings at the stations, and over a box at the stations' mean height.

        The gain is ½ log₂(1 + V / N), where V is the variance of the samples' predictions of a
        new reading, and N that of its noise once the other readings are known.

        Parameters
        ----------
        posterior
            Its stations and its samples.
        box
            The ground to map.
        pixels
            Along each side of it.

        Returns
        -------
        Outlook
            The predictions and the gains.
        """
        from gravstudio.core.voids.model import VoidModel  # imports numba, which is slow to load

        stations = posterior.stations
        samples = posterior.samples
        model = VoidModel(stations, posterior.settings)
        count = len(stations.easting)
        points, heights = _stations_and_pixels(posterior, box, pixels)

        voids = _some(posterior.coordinates, _SAMPLES_TO_PREDICT_BY)
        offsets = _some(samples["offset"], _SAMPLES_TO_PREDICT_BY)
        fields = model.anomalies(voids, model.scaled(points, heights)) + offsets[:, None]
        at_stations = fields[:, :count]
        at_pixels = fields[:, count:]

        soil_share = float(np.median(samples.get("soil_fraction", 0.0)))
        soil = soil_covariance(points, heights, model.field, model.settings.clutter, among=count)
        weights, unknown_share = _kriging(
            soil_share * soil / model.soil_variance, soil_share, model.white
        )
        # A new reading tells only of what its neighbours' soil does not already predict.
        disagreement = (at_pixels - at_stations @ weights).var(axis=0)
        noise_variance = unknown_share * np.median(samples["noise"]) ** 2
        gain = np.log2(1 + disagreement / noise_variance) / 2

        easting, northing = points[count + gain.argmax()]
        best = (float(easting), float(northing))
        return cls(at_stations.mean(axis=0), gain.reshape(pixels, pixels), best)


def _stations_and_pixels(posterior: Posterior, box: Box, pixels: int) -> tuple[Array, Array]:
    """List the places and the heights of the stations, and after them those of a map's pixels."""
    stations = posterior.stations
    west, east, south, north, _, _ = box
    shares = (np.arange(pixels) + 0.5) / pixels
    pixel_east, pixel_north = np.meshgrid(
        west + shares * (east - west), south + shares * (north - south)
    )
    easting = np.append(stations.easting, pixel_east)
    northing = np.append(stations.northing, pixel_north)
    station_heights = np.broadcast_to(stations.height, stations.shape)
    heights = np.append(station_heights, np.full(pixels**2, stations.mean_height))
    return np.column_stack([easting, northing]), heights


def _kriging(soil: Array, soil_share: float, white: Array) -> tuple[Array, Array]:
    """Predict the soil's noise at the pixels from the noise at the stations.

    `soil` is its covariance over the total noise's variance, at the stations and then the pixels.
    Returns the weights, indexed [station, pixel], and the share of it left at each pixel.
    """
    count = len(white)
    among_stations = soil[:count, :count] + np.diag((1 - soil_share) * white + _NUGGET)
    to_pixels = soil[:count, count:]
    weights = np.linalg.solve(among_stations, to_pixels)
    predicted = (weights * to_pixels).sum(axis=0)
    unpredicted = np.maximum(np.diag(soil)[count:] - predicted, 0)
    return weights, unpredicted + 1 - soil_share


def prior_samples(posterior: Posterior, count: int = 200_000) -> dict[str, Array]:
    """Draw from the priors that a posterior was sampled under.

    Parameters
    ----------
    posterior
        Its stations and its settings.
    count
        How many draws. They are the same at every call.

    Returns
    -------
    dict
        As `Posterior.samples`, but with one row of draws for each parameter.
    """
    from gravstudio.core.voids.model import VoidModel  # imports numba, which is slow to load

    model = VoidModel(posterior.stations, posterior.settings)
    random = np.random.default_rng(0)
    points = model.from_prior(count, random)
    offsets = model.problem.priors.offset_spread * random.standard_normal(count)
    return model.parameters(points, offsets)


def _some(draws: Array, most: int) -> Array:
    """Join the chains, and keep at most so many draws, evenly spaced."""
    joined = draws.reshape(-1, *draws.shape[2:])
    kept = np.linspace(0, len(joined) - 1, min(most, len(joined))).astype(int)
    return joined[kept]
