"""What a posterior says on a map: where to dig, what is left over, and where to measure next."""

from dataclasses import dataclass

import numpy as np

from gravstudio.core.fields import Array
from gravstudio.core.machine import one_thread_for_algebra
from gravstudio.core.profile import Point
from gravstudio.core.voids.posterior import Posterior
from gravstudio.core.voids.soil import soil_covariance

Box = tuple[float, float, float, float, float, float]


def _some(draws: Array, count: int) -> Array:
    flat = draws.reshape(-1, *draws.shape[2:])
    return flat[np.linspace(0, len(flat) - 1, min(count, len(flat))).astype(int)]


def enclosing_box(posterior: Posterior) -> Box:
    """West, east, south, north, top and bottom of the stations and of most sampled voids."""
    west, east, south, north = posterior.stations.bounds
    size, samples = max(east - west, north - south), posterior.samples
    half = size / 2 * 1.08
    bottom = min(1.2 * np.quantile(samples["depth"] + samples["thickness"] / 2, 0.97), 2 * size)
    x, y = (west + east) / 2, (south + north) / 2
    # In steps, so that the sections hold still while the samples grow.
    return x - half, x + half, y - half, y + half, 0.0, float(np.ceil(bottom / size * 8) * size / 8)


@dataclass(frozen=True)
class Excavation:
    """The probability that the void overlaps each pixel or voxel: Brown's equation 7."""

    box: Box
    plan: Array
    west_east: Array
    south_north: Array
    solid: Array
    """Indexed [layer, row, column]; of a voxel's centre being inside the void."""

    @classmethod
    @one_thread_for_algebra
    def of(cls, posterior: Posterior, box: Box, pixels: int = 96) -> "Excavation":
        s = {
            name: _some(draws, 1200)[:, None].astype(float)
            for name, draws in posterior.samples.items()
        }
        cos, sin = np.cos(np.radians(s["rotation"])), np.sin(np.radians(s["rotation"]))

        def centres(low: float, high: float, count: int) -> tuple[Array, float]:
            return low + (np.arange(count) + 0.5) * (high - low) / count, (high - low) / count

        def in_plan(count: int, touching: bool) -> Array:
            (x, step), (y, _) = centres(*box[:2], count), centres(*box[2:4], count)
            east, north = (
                (x - s["easting"]).astype(np.float32)[:, None],
                (y - s["northing"]).astype(np.float32)[..., None],
            )
            c, n = cos.astype(np.float32)[..., None], sin.astype(np.float32)[..., None]
            margin = touching * step / 2 * (np.abs(cos) + np.abs(sin))
            along, across = (
                (s[name] / 2 + margin).astype(np.float32)[..., None] for name in ("length", "width")
            )
            return (np.abs(c * east + n * north) <= along) & (
                np.abs(c * north - n * east) <= across
            )

        def within(
            sides: tuple[float, ...], count: int, middle: Array, size: Array, touching: bool = True
        ) -> Array:
            at, step = centres(sides[0], sides[1], count)
            return (np.abs(at - middle) <= (size + touching * step) / 2).astype(np.float32)

        count = len(cos)
        down = within(box[4:], pixels * 2 // 3, s["depth"], s["thickness"]).T / count
        wide = (
            np.abs(cos) * s["length"] + np.abs(sin) * s["width"],
            np.abs(sin) * s["length"] + np.abs(cos) * s["width"],
        )
        columns = in_plan(pixels // 2, False).reshape(count, -1).astype(np.float32)
        solid = within(box[4:], pixels // 3, s["depth"], s["thickness"], False).T @ columns / count
        return cls(
            box,
            in_plan(pixels, True).mean(axis=0),
            down @ within(box[:2], pixels, s["easting"], wide[0]),
            down @ within(box[2:4], pixels, s["northing"], wide[1]),
            solid.reshape(-1, pixels // 2, pixels // 2),
        )


@dataclass(frozen=True)
class Outlook:
    """The fit's residuals, and what one more reading would tell."""

    predicted: Array
    """At the stations: the mean of void and offset."""
    gain: Array
    """The information expected of one more reading at each pixel, in bits."""
    best: Point

    @classmethod
    @one_thread_for_algebra
    def of(cls, posterior: Posterior, box: Box, pixels: int = 25) -> "Outlook":
        from gravstudio.core.voids.model import VoidModel

        stations, samples = posterior.stations, posterior.samples
        model, count = VoidModel(stations, posterior.settings), len(stations.easting)
        shares = (np.arange(pixels) + 0.5) / pixels
        x, y = np.meshgrid(box[0] + shares * (box[1] - box[0]), box[2] + shares * (box[3] - box[2]))
        points = np.column_stack([np.append(stations.easting, x), np.append(stations.northing, y)])
        heights = np.append(
            np.broadcast_to(stations.height, count), np.full(x.size, stations.mean_height)
        )
        fields = (
            model.anomalies(_some(posterior.coordinates, 300), model.scaled(points, heights))
            + _some(samples["offset"], 300)[:, None]
        )

        share = float(np.median(samples.get("soil_fraction", 0.0)))
        soil = (
            share
            * soil_covariance(points, heights, model.field, posterior.settings.clutter, among=count)
            / model.soil_variance
        )
        # A new reading tells only of what its neighbours' soil does not already predict.
        weights = np.linalg.solve(
            soil[:count, :count] + np.diag((1 - share) * model.white + 1e-6), soil[:count, count:]
        )
        unknown = (
            np.maximum(np.diag(soil)[count:] - (weights * soil[:count, count:]).sum(axis=0), 0)
            + 1
            - share
        )
        disagreement = (fields[:, count:] - fields[:, :count] @ weights).var(axis=0)
        gain = np.log2(1 + disagreement / (unknown * np.median(samples["noise"]) ** 2)) / 2
        best = points[count + gain.argmax()]
        return cls(
            fields[:, :count].mean(axis=0), gain.reshape(x.shape), (float(best[0]), float(best[1]))
        )


def prior_samples(posterior: Posterior, count: int = 200_000) -> dict[str, Array]:
    """Draws from the priors that a posterior was sampled under."""
    from gravstudio.core.voids.model import VoidModel

    model, random = VoidModel(posterior.stations, posterior.settings), np.random.default_rng(0)
    return model.parameters(
        model.from_prior(count, random), model.problem.priors[9] * random.standard_normal(count)
    )
