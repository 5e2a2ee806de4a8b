"""Fitting clutter models and a noise floor to a survey, and comparing them."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Annotated, Any, Literal

import numpy as np

from gravstudio.core.clutter.estimates import Estimate, grid_structure, point_structure
from gravstudio.core.clutter.grid_likelihood import GridLikelihood
from gravstudio.core.clutter.model import EXPONENTS, ClutterModel, Sensor
from gravstudio.core.clutter.point_likelihood import PointLikelihood
from gravstudio.core.clutter.spectra import power_spectrum
from gravstudio.core.errors import GravstudioError
from gravstudio.core.fields import Array
from gravstudio.core.grid import Grid
from gravstudio.core.machine import one_thread_for_algebra
from gravstudio.core.points import Survey, Vertical, points_of, vertical_field
from gravstudio.core.progress import Progress, part, silent
from gravstudio.core.settings import About, Settings

# The parameters that each candidate frees, besides its strength and the noise.
CANDIDATES = {
    "delta": (),
    "delta-layer": ("thickness",),
    "power-law": ("exponent",),
    "outer-scale": ("exponent", "outer_scale"),
    "power-law-layer": ("exponent", "thickness"),
}
TITLES = {
    "delta": "Delta-correlated",
    "delta-layer": "Delta-correlated layer",
    "power-law": "Power law",
    "outer-scale": "Power law, outer scale",
    "power-law-layer": "Power-law layer",
}
_LARGEST = 512  # nodes a side that are fitted; more add time but little knowledge
_NINETY = 1.67  # standard errors either side of a 90 % interval, for 60 simulations
_POOR = 2.0  # times the misfit that chance gives


class ClutterFitSettings(Settings):
    """How clutter is fitted."""

    field: Vertical = None
    model: Annotated[
        Literal["delta", "delta-layer", "power-law", "outer-scale", "power-law-layer"] | None,
        About("Model", "Fit this one alone, or compare them all.", unset="Best", names=TITLES),
    ] = None
    cover: Annotated[
        bool,
        About(
            "Fit a cover",
            "Let the random ground begin at some depth. This is always "
            "done for sensors on the ground.",
        ),
    ] = False
    shortest: Annotated[
        float | None,
        About(
            "Shortest wave",
            "Leave out shorter wavelengths, which gridding or filtering has smoothed.",
            unit="m",
            limits=(1e-3, 1e8),
            log=True,
            unset="All",
        ),
    ] = None


@dataclass(frozen=True)
class FittedModel:
    name: str
    model: ClutterModel
    sensor: Sensor
    """With the fitted noise, which adds to any errors that the data state."""
    score: float
    """The Bayesian information criterion less the best model's. Over 6 is strong evidence
    against."""
    intervals: Mapping[str, tuple[float, float]]
    """90 % intervals of the fitted parameters, for the best model."""


@dataclass(frozen=True)
class ClutterFit:
    models: tuple[FittedModel, ...]
    """The best first."""
    spectrum: Estimate
    structure: Estimate
    cell_area: float
    """What a noise variance is multiplied by to give its spectral density."""
    warnings: tuple[str, ...]

    @property
    def best(self) -> FittedModel:
        return self.models[0]


class Search:
    """One candidate's parameters as a vector: logarithms, but for the exponent."""

    def __init__(
        self, name: str, likelihood: Any, sensor: Sensor, cover: bool, scales: tuple[float, float]
    ) -> None:
        self._name, self._likelihood, self._sensor = name, likelihood, sensor
        self._k, density, noise = likelihood.start()
        spacing, size = scales
        # A start, limits, and the width of a prior that matters only where the data say nothing.
        table = {
            "amplitude": (np.log(density), -25, 25, 10),
            "noise": (np.log(noise), -7, 7, 5),
            "exponent": (3.2, EXPONENTS[0] + 0.01 - 3.2, EXPONENTS[1] - 0.01 - 3.2, 1.5),
            "outer_scale": (np.log(size), np.log(spacing / size), 4, 3),
            "thickness": (
                np.log(size / 10),
                max(np.log(spacing / size), np.log(0.02 / size)),
                5,
                3,
            ),
            "cover": (np.log(spacing), -3, np.log(size / spacing / 2), 3),
        }
        self.names = ["amplitude", "noise", *CANDIDATES[name], *["cover"] * cover]
        self._start, low, high, width = np.array([table[each] for each in self.names]).T
        self._limits, self._prior = (
            np.column_stack([self._start + low, self._start + high]),
            width**-2.0,
        )
        self.best, self.cost = self._start, np.inf

    def build(self, vector: Array) -> tuple[ClutterModel, Sensor]:
        values = {
            name: each if name == "exponent" else np.exp(each)
            for name, each in zip(self.names, vector, strict=True)
        }
        sensor, density = (
            self._sensor.replace(noise=min(values.pop("noise"), 1)),
            values.pop("amplitude"),
        )
        delta = self._name.startswith("delta")
        shape = ClutterModel(model="delta" if delta else "power-law", amplitude=1, **values)
        # The search moves the density at one wavenumber, which unlike A does not follow ν.
        ratio = density / max(float(power_spectrum(shape, sensor, self._k)), 1e-250)
        return shape.replace(
            amplitude=np.clip(np.sqrt(ratio) if delta else ratio, 1e-30, 1e30)
        ), sensor

    def run(self, progress: Progress) -> "Search":
        from scipy.optimize import minimize

        def cost(vector: Array) -> float:
            progress(0.5)
            # The logarithm tames the far slopes, where a misfit grows exponentially.
            value = (
                self._likelihood.cost(*self.build(vector))
                + self._prior @ (vector - self._start) ** 2 / 2
            )
            return 1000 * np.arcsinh(value / 1000)

        found = minimize(
            cost,
            self.best,
            method="L-BFGS-B",
            bounds=self._limits,
            options={"eps": 1e-5, "ftol": 1e-7},
        )
        self.best, self.cost = found.x, 1000 * np.sinh(found.fun / 1000)
        return self

    def intervals(self, progress: Progress) -> tuple[dict[str, tuple[float, float]], float]:
        covariance, misfit = self._likelihood.covariance(
            self.build, self.best, self._prior, progress
        )
        covariance = covariance * (misfit if misfit > _POOR else 1)
        steps = 1e-4 * np.eye(len(self.best))
        slopes = np.eye(len(self.best))
        slopes[0] = [
            np.log(
                self.build(self.best + step)[0].amplitude
                / self.build(self.best - step)[0].amplitude
            )
            / 2e-4
            for step in steps
        ]
        centres = np.append(np.log(self.build(self.best)[0].amplitude), self.best[1:])
        ends = centres[:, None] + _NINETY * np.outer(
            np.sqrt(np.diag(slopes @ covariance @ slopes.T)), [-1, 1]
        )
        ends = [
            np.clip(pair, *EXPONENTS) if name == "exponent" else np.exp(np.clip(pair, -300, 300))
            for name, pair in zip(self.names, ends, strict=True)
        ]
        return {
            name: (float(low), float(high))
            for name, (low, high) in zip(self.names, ends, strict=True)
        }, misfit


def _densest_window(values: Array) -> Array:
    """The part of a grid, at most `_LARGEST` a side, that holds most data."""
    for axis in (0, 1):
        counts = np.r_[0, np.cumsum((~np.isnan(values)).sum(axis=1 - axis))]
        first, last = np.flatnonzero(np.diff(counts))[[0, -1]] if counts[-1] else (0, 0)
        width = min(last + 1 - first, _LARGEST)
        held = counts[width:] - counts[:-width]
        starts = np.flatnonzero(held == held.max())
        values = values.take(starts[len(starts) // 2] + np.arange(width), axis)
    return values


@one_thread_for_algebra
def fit_clutter(
    data: Survey, settings: ClutterFitSettings | None = None, *, progress: Progress = silent
) -> ClutterFit:
    """Fit clutter models and sensor noise to gz or tzz, whose level and trend may be anything."""
    settings = settings or ClutterFitSettings()
    field = vertical_field(data, settings.field)
    sensor, warnings = Sensor(field=field, height=data.mean_height), []
    cover = settings.cover or sensor.height == 0
    if cover and not settings.cover:
        warnings.append(
            "The sensors are on the ground, where clutter is infinite, so a cover was fitted."
        )
    likelihood: Any
    window = _densest_window(data[field]) if isinstance(data, Grid) else None
    if (
        isinstance(data, Grid)
        and window is not None
        and min(window.shape) >= 24
        and np.isnan(window).mean() < 0.7
    ):
        likelihood = GridLikelihood(window, data.spacing, settings.shortest, part(progress, 0, 0.2))
        scales, structure = (
            (max(data.spacing), max(data.spacing) * max(window.shape)),
            grid_structure(data, field),
        )
        used = int((~np.isnan(window)).sum())
    else:
        points, values, errors = points_of(data, field)
        span = float(np.ptp(points, axis=0).max()) if len(points) else 0
        likelihood = PointLikelihood(points, values, errors, sensor.height or span / 1e5 or 1)
        scales, structure, used = (
            (likelihood.spacing, likelihood.size),
            point_structure(points, values),
            int(likelihood.count),
        )
    if used < (total := int((~np.isnan(data[field])).sum())):
        warnings.append(f"The fit used {used:,} of the {total:,} readings.")

    names = [settings.model] if settings.model else list(CANDIDATES)
    pilot = Search(settings.model or "power-law", likelihood, sensor, cover, scales).run(
        part(progress, 0.2, 0.25)
    )
    likelihood.focus(*pilot.build(pilot.best))
    searches = {}
    for done, name in enumerate(names):
        stage = part(progress, 0.25 + 0.08 * done, 0.33 + 0.08 * done)
        searches[name] = Search(name, likelihood, sensor, cover, scales).run(stage)
    scores = {
        name: 2 * each.cost + len(each.names) * np.log(likelihood.count)
        for name, each in searches.items()
    }
    names.sort(key=scores.__getitem__)
    best = searches[names[0]]
    if not np.isfinite(best.cost) or best.cost > 1e11:
        raise GravstudioError("No clutter model could be fitted to these data.")
    intervals, misfit = best.intervals(part(progress, 0.65, 1))
    if misfit > _POOR:
        warnings.append(
            f"The best model misfits {misfit:.0f} times more than chance, and its intervals are "
            f"widened to match. {'Leave' if cover else 'Try a cover, or leave'} "
            "out the shortest waves."
        )
    models = tuple(
        FittedModel(
            name,
            *searches[name].build(searches[name].best),
            float(scores[name] - scores[names[0]]),
            intervals if name == names[0] else {},
        )
        for name in names
    )
    return ClutterFit(
        models,
        likelihood.spectrum(*best.build(best.best)),
        structure,
        likelihood.cell_area,
        tuple(warnings),
    )
