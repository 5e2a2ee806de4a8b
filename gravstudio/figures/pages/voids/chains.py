"""The samples themselves: traces, marginals and pairs."""

from dataclasses import replace
from typing import Any

import numpy as np

from gravstudio.core.voids.maps import prior_samples
from gravstudio.figures.charts import (
    Axis,
    Bars,
    Cells,
    Line,
    Matrix,
    Page,
    Plot,
    Points,
    Rule,
    Series,
)
from gravstudio.figures.colours import LIGHT_TO_DARK, Scale
from gravstudio.figures.maps import Units
from gravstudio.figures.pages.voids.parameters import (
    NAMES,
    Posteriors,
    axes_of,
    main_posterior,
    truth_of,
)
from gravstudio.project.study import Study


def _grid_of(plots: list[Plot], columns: int) -> Matrix:
    return Matrix([plots[start : start + columns] for start in range(0, len(plots), columns)])


def traces(study: Study, results: Posteriors, units: Units) -> Page:
    posterior = main_posterior(study, results)
    plots, truth = [], truth_of(study, posterior)
    for name, axis in axes_of(posterior, units).items():
        draws, summary = posterior.samples[name], posterior.summary[name]
        steps = np.arange(0, draws.shape[1], max(draws.shape[1] // 150, 1))
        series: list[Series] = [
            Line(steps, chain[steps], colour=colour, width=0.5)
            for colour, chain in enumerate(draws)
        ]
        series += [Rule("y", truth[name], colour="ink")] if name in truth else []
        plots.append(
            Plot(
                x=Axis("Draw"),
                y=axis,
                title=f"R-hat {summary['rhat']:.3f}, ESS {summary['ess']:.0f}",
                series=series,
            )
        )
    return Page(
        charts={"traces": _grid_of(plots, 4)},
        caption="One colour for each chain. Chains that have converged overlap, like grass.",
    )


def _range(results: Posteriors, name: str) -> tuple[float, float]:
    low, high = np.quantile(
        np.concatenate(
            [each.samples[name].ravel() for each in results.values() if name in each.samples]
        ),
        [0.002, 0.995],
    )
    margin = 0.1 * (high - low) or 1e-12
    return low - margin, high + margin


def marginals(study: Study, results: Posteriors, units: Units) -> Page:
    first = next(iter(results.values()))
    plots, truth, prior = [], truth_of(study, first), study.remember(prior_samples, first)
    for place, (name, axis) in enumerate(axes_of(first, units).items()):
        edges = np.linspace(*_range(results, name), 31)
        series: list[Series] = [
            Bars(
                edges,
                np.histogram(each.samples[name], edges)[0] / each.samples[name].size,
                NAMES[soil] * (place == 0 and len(results) > 1),
                colour,
            )
            for colour, (soil, each) in enumerate(results.items())
            if name in each.samples
        ]
        drawn = (
            np.concatenate([prior[name] + shift for shift in (-180, 0, 180)])
            if name == "rotation"
            else prior[name]
        )
        series.append(
            Line(
                (edges[1:] + edges[:-1]) / 2,
                np.histogram(drawn, edges)[0] / prior[name].size,
                "prior" * (place == 0),
                2,
                width=1.2,
            )
        )
        series += [Rule("x", truth[name], "truth" * (place == 0), "ink")] if name in truth else []
        plots.append(
            Plot(x=replace(axis, limits=(edges[0], edges[-1])), y=Axis("Share", "%"), series=series)
        )
    return Page(
        charts={"marginals": _grid_of(plots, 4)},
        caption="Where the bars follow the green prior, the data have said nothing.",
    )


def pairs(study: Study, results: Posteriors, units: Units) -> Page:
    posterior, names = (
        main_posterior(study, results),
        ["depth", "volume", "length", "width", "thickness"],
    )
    truth, samples = truth_of(study, posterior), posterior.samples
    axes = {
        name: replace(axis, limits=_range({"": posterior}, name))
        for name, axis in axes_of(posterior, units).items()
        if name in names
    }
    rows: list[list[Plot | None]] = []
    for row, up in enumerate(names[1:], start=1):
        rows.append([])
        for across in names[:row]:
            sides: Any = (axes[across].limits, axes[up].limits)
            counts = np.histogram2d(samples[across].ravel(), samples[up].ravel(), 32, sides)[0].T
            marks = (
                [
                    Points(
                        np.array([truth[across]]),
                        np.array([truth[up]]),
                        colour="accent",
                        symbol="+",
                        size=1.6,
                    )
                ]
                if truth
                else []
            )
            rows[-1].append(
                Plot(
                    x=axes[across],
                    y=axes[up],
                    cells=Cells(np.sqrt(counts / counts.max()), (*sides[0], *sides[1])),
                    scale=Scale(LIGHT_TO_DARK, 0, 1),
                    colour_bar=False,
                    series=marks,
                )
            )
    return Page(
        charts={"pairs": Matrix(rows, stacked=True)},
        caption="Deeper goes with larger and thicker: gravity cannot tell them apart.",
    )
