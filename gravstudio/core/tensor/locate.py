"""Finding and weighing compact sources from gz alone."""

from dataclasses import dataclass
from itertools import combinations
from typing import Annotated, Any, Literal

import numpy as np

from gravstudio.core.errors import GravstudioError
from gravstudio.core.fields import Array
from gravstudio.core.fourier import Frame
from gravstudio.core.grid import Grid
from gravstudio.core.machine import one_thread_for_algebra
from gravstudio.core.noise import estimate_noise
from gravstudio.core.profile import Point
from gravstudio.core.progress import Progress, silent
from gravstudio.core.settings import About, Settings
from gravstudio.core.tensor.derive import TensorSettings, derive_tensor
from gravstudio.core.tensor.point_sources import SourceFit, fit_sources, point_mass, point_offset
from gravstudio.core.units import G

_MOST_NODES = 512**2  # a larger grid is averaged in blocks
_FITTED_NODES = 5000, 20_000  # while searching, and at the end
_SIGNIFICANT = 5.5  # standard deviations
_FAINTEST = 0.02  # of the strongest anomaly
_POINT_LIKE, _CONVERGENT = 0.45, 0.9  # sizes of a source, over its distance


class LocateSettings(Settings):
    """How sources are looked for."""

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
    """Anomalies that are weighed whether or not they stand out."""


@dataclass(frozen=True)
class Source:
    """A centre of mass, in metres, and its signed mass, in kg. Errors are one standard
    deviation."""

    easting: float
    northing: float
    depth: float
    mass: float
    easting_error: float
    northing_error: float
    depth_error: float
    mass_error: float
    direct_mass: float
    """From g and the tensor above it, before any fit."""
    point_like: bool


@dataclass(frozen=True)
class Located:
    sources: tuple[Source, ...]
    """The strongest anomaly first."""
    residual: Grid
    mass_map: Array
    """The point-source mass at each node; NaN where the field is too weak to say."""
    gauss_mass: float
    """The integral of gz, less the background, over 2πG. With no source the background takes
    all, and this is NaN."""
    outside_mass: float
    """What that integral misses: the sources' pull that falls beyond the grid."""
    warnings: tuple[str, ...]


class _Search:
    def __init__(self, grid: Grid, settings: LocateSettings) -> None:
        self.grid, self.known = grid, ~np.isnan(grid["gz"])
        self.centre = np.array([grid.easting.mean(), grid.northing.mean()])
        x, y = np.meshgrid(grid.easting - self.centre[0], grid.northing - self.centre[1])
        self.x, self.y = x[self.known], y[self.known]
        self.gz = grid["gz"][self.known] - np.median(grid["gz"][self.known]).astype(float)
        self.trend = np.column_stack([np.ones_like(self.x), self.x, self.y])[
            :, : 3 if settings.background == "plane" else 1
        ]
        self.cell, (width, length) = min(grid.spacing), grid.extent
        self.limits = np.array(
            [
                [-0.6 * width, -0.6 * length, max(grid.height, self.cell / 2)],
                [0.6 * width, 0.6 * length, grid.height + max(width, length)],
            ]
        )
        self._lots = np.random.default_rng(0).random(len(self.gz))

    def fit(
        self, places: Array, shaped: tuple[bool, ...], nodes: int = _FITTED_NODES[0]
    ) -> SourceFit:
        """Of too many nodes, those near the sources are the likeliest to be used."""
        chosen: Array | slice = slice(None)
        if len(self.gz) > nodes:
            nearness = 0.02 + sum(
                1 / (1 + ((self.x - x) ** 2 + (self.y - y) ** 2) / (4 * z * z))
                for x, y, z in places
            )
            chosen = np.argpartition(self._lots / nearness, nodes)[:nodes]
        return fit_sources(
            self.x[chosen],
            self.y[chosen],
            self.gz[chosen],
            self.trend[chosen],
            places,
            shaped,
            self.limits,
        )

    def left_by(self, fit: SourceFit) -> Array:
        return self.gz - fit.field(self.x, self.y) - self.trend @ fit.background

    def gridded(self, values: Array) -> Grid:
        full = np.full(self.grid.shape, np.nan)
        full[self.known] = values
        return self.grid.with_fields({"gz": full})

    def sharpened(self, values: Array, heights: Array) -> Array:
        """Rows of tzz continued up to each height: filters for sources that far down."""
        frame = Frame(self.gridded(values), "none")
        spectrum = frame.transform("gz").values * frame.k
        return np.array(
            [
                frame.inverse(spectrum * frame.unfolded(np.exp(-height * frame.quadrant)))[
                    self.known
                ]
                for height in heights
            ]
        )

    def seed(self, values: Array, allowed: Array) -> Array:
        """The likeliest place for one more source under the allowed nodes."""
        deepest = max(min(self.grid.extent) / 4, 2 * self.cell)
        heights = np.geomspace(self.cell, deepest, round(np.log(deepest / self.cell) / 0.6) + 1)
        # Scaling by the height to the 1.5 puts a point's peak at its own depth.
        scores = np.abs(self.sharpened(values, heights)) * heights[:, None] ** 1.5 * allowed
        level, node = np.unravel_index(scores.argmax(), scores.shape)
        height = heights[level]
        fields = derive_tensor(self.gridded(values), TensorSettings(continuation=height / 2)).fields
        offset = point_offset({name: each[self.known][node] for name, each in fields.items()}) - [
            0,
            0,
            height / 2,
        ]
        if not (np.hypot(*offset[:2]) < height and height / 3 < offset[2] < 3 * height):
            offset = np.array([0, 0, height])
        return offset + np.array([self.x[node], self.y[node], 0])

    def noise_at(self, values: Array, distance: float) -> float:
        """The white noise that would disturb a source this far down as much as `values` do."""
        output = self.sharpened(values, np.array([distance / 2]))[0]
        spread = 1.48 * np.median(np.abs(output - np.median(output)))
        k = Frame(self.grid, "none")
        gain = np.sqrt(k.folded(k.k**2 * np.exp(-distance * k.k)).sum() / np.prod(k.shape))
        return float(max(spread / gain, values.std()))

    def peak(self, fit: SourceFit, index: int) -> float:
        return float(G * abs(fit.moments[index][0]) / fit.places[index, 2] ** 2)

    def one_body(self, fit: SourceFit, first: int, second: int) -> bool:
        """Whether two sources overlap, or share one peak of the sharpened data with no dip
        between."""
        ends, signs = (
            fit.places[[first, second]],
            np.sign([fit.moments[first][0], fit.moments[second][0]]),
        )
        apart, nearer = np.hypot(*(ends[0] - ends[1])[:2]), ends[:, 2].min()
        if apart < min(0.8 * ends[:, 2].max(), 2 * nearer):
            return True
        if signs[0] != signs[1] or apart > 4 * ends[:, 2].max():
            return False
        sharp = self.gridded(
            self.sharpened(self.gz - self.trend @ fit.background, np.array([nearer / 8]))[0]
        )
        easting, northing = (np.linspace(ends[0, :2], ends[1, :2], 21) + self.centre).T
        along = signs[0] * sharp.sample("gz", easting, northing)
        return bool(along[5:-5].min() > 0.9 * min(along[:5].max(), along[-5:].max()))

    def convincing(self, before: SourceFit, after: SourceFit) -> bool:
        """Whether the last source of `after` is a body of its own, and not noise or another's
        shape.
        """
        places, peaks = (
            after.places,
            [self.peak(after, index) for index in range(len(after.places))],
        )
        if any(self.one_body(after, *pair) for pair in combinations(range(len(places)), 2)):
            return False
        if min(peaks) < _FAINTEST * max(peaks) or places[:, 2].max() > 0.9 * self.limits[1, 2]:
            return False
        noise = self.noise_at(self.left_by(after), places[-1, 2])
        if abs(after.moments[-1][0]) < 2.5 * noise * after.unit_errors[-1, 3]:
            return False
        return self.gain(before, after, places[-1, 2]) > _SIGNIFICANT**2

    def gain(self, before: SourceFit, after: SourceFit, distance: float) -> float:
        """The fall in chi-square."""
        left = self.left_by(after)
        noise = max(self.noise_at(left, distance), 1e-9 * np.abs(self.gz).max(), 1e-30)
        return float(((self.left_by(before) ** 2).sum() - (left**2).sum()) / noise**2)


@one_thread_for_algebra
def locate_sources(
    grid: Grid, settings: LocateSettings | None = None, *, progress: Progress = silent
) -> Located:
    """Find the compact sources under a grid, dense or light, and weigh them.

    Each is first placed by g and the tensor, then fitted to gz with the others and a background.
    Where the data allow, its quadrupole is fitted too, so that its shape does not bias its mass.
    """
    settings = settings or LocateSettings()
    gz = grid.with_fields({"gz": (grid if "gz" in grid.fields else derive_tensor(grid))["gz"]})
    grid = gz.coarsened(int(np.ceil(np.sqrt(np.prod(gz.shape) / _MOST_NODES))))
    if (~np.isnan(grid["gz"])).sum() < 25 or min(grid.shape) < 5:
        raise GravstudioError(
            "The grid is too small to locate a source: it needs 5 × 5 nodes with values."
        )
    search = _Search(grid, settings)
    fit = search.fit(np.empty((0, 3)), ())
    flat = np.abs(search.left_by(fit)).max() <= 1e-9 * np.nanmax(np.abs(grid["gz"]))

    def with_one_more(allowed: Array) -> tuple[SourceFit, Array]:
        seed = search.seed(search.left_by(fit), allowed)
        return search.fit(np.vstack([fit.places, seed]), (*fit.shaped, False)), seed

    allowed, failures = np.ones(len(search.gz), bool), 0
    while len(fit.places) < settings.most and failures < 3 and allowed.any() and not flat:
        progress(0.7 * (len(fit.places) + failures) / (settings.most + 3))
        trial, seed = with_one_more(allowed)
        if search.convincing(fit, trial):
            fit = trial
        else:
            failures += 1
            allowed &= np.hypot(search.x - seed[0], search.y - seed[1]) > 2 * seed[2]
    for pick in () if flat else settings.picks:
        progress(0.7)
        away = np.hypot(
            search.x - pick[0] + search.centre[0], search.y - pick[1] + search.centre[1]
        )
        fit = with_one_more(away <= away.min() + max(2 * search.cell, min(grid.extent) / 25))[0]
    rivals: dict[int, SourceFit] = {}
    for index in range(len(fit.places)):
        progress(0.7 + 0.2 * index / len(fit.places))
        trial = search.fit(fit.places, (*fit.shaped[:index], True, *fit.shaped[index + 1 :]))
        same_sign = all(a[0] * b[0] > 0 for a, b in zip(fit.moments, trial.moments, strict=True))
        if search.gain(fit, trial, fit.places[index, 2] / 2) > 25:
            # A quadrupole that outweighs its mass is no longer a correction for shape.
            if not same_sign or trial.extent(index) > _CONVERGENT:
                rivals[index] = trial
                continue
            if trial.extent(index) > _POINT_LIKE:
                rivals[index] = fit
            fit = trial
    progress(0.9)
    return _report(search, search.fit(fit.places, fit.shaped, _FITTED_NODES[1]), rivals)


def _report(search: _Search, fit: SourceFit, rivals: dict[int, SourceFit]) -> Located:
    """`rivals` holds, for each source that is far from a point, the fit of its other form."""
    grid, left = search.grid, search.left_by(fit)
    anomaly = search.gz - search.trend @ fit.background
    # The estimate is the same from any height, so noise is calmed by going up.
    noisy = estimate_noise(search.gridded(left)["gz"]) > 0.002 * np.abs(anomaly).max()
    lift = min(3 * search.cell, fit.places[:, 2].min(initial=np.inf)) * noisy
    fields = derive_tensor(search.gridded(anomaly), TensorSettings(continuation=lift))
    strong = np.abs(fields["gz"]) > 0.15 * np.nanmax(np.abs(fields["gz"]))
    mass_map = np.where(strong, point_mass(fields.fields), np.nan)
    sources, shares = [], []
    for index in sorted(range(len(fit.places)), key=lambda each: -search.peak(fit, each)):
        x, y, z = fit.places[index].tolist()
        own, other = (
            np.append(each.places[index], each.moments[index][0])
            for each in (fit, rivals.get(index, fit))
        )
        errors = np.hypot(fit.unit_errors[index] * search.noise_at(left, z), own - other).tolist()
        node = np.hypot(search.x - x, search.y - y).argmin()
        direct = point_mass(
            {name: values[search.known][node] for name, values in fields.fields.items()}
        )
        place = (x + search.centre[0], y + search.centre[1], z - grid.height)
        values: Any = (*map(float, place), float(fit.moments[index][0]), *errors, float(direct))
        sources.append(Source(*(*values, index not in rivals)))
        shares.append(
            float(
                (z / ((search.x - x) ** 2 + (search.y - y) ** 2 + z * z) ** 1.5).sum()
                * np.prod(grid.spacing)
                / (2 * np.pi)
            )
        )

    warnings = []
    if small := [str(number) for number, share in enumerate(shares, start=1) if share < 0.7]:
        warnings.append(
            f"The grid is too small for source {', '.join(small)}: over 30 % of its pull "
            "falls outside, so its mass leans on the background."
        )
    if wide := [str(number) for number, each in enumerate(sources, start=1) if not each.point_like]:
        warnings.append(
            f"Source {', '.join(wide)} is far from point-like, so its depth and mass are rough."
        )
    if sources and left.std() > 0.3 * anomaly.std():
        warnings.append(
            f"The sources leave {100 * left.std() / anomaly.std():.0f} "
            "% of the anomaly unexplained."
        )
    outside = sum(each.mass * (1 - share) for each, share in zip(sources, shares, strict=True))
    gauss = float(anomaly.sum() * np.prod(grid.spacing) / (2 * np.pi * G))
    if not sources:
        gauss = np.nan
        warnings.append("No compact source stands out from the noise and the background.")
    return Located(tuple(sources), search.gridded(left), mass_map, gauss, outside, tuple(warnings))
