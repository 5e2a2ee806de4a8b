"""The Voids panel's pages."""

from collections.abc import Callable
from dataclasses import replace
from functools import wraps
from typing import Any

import numpy as np

from gravstudio.core.errors import GravstudioError
from gravstudio.core.forward.bodies import Prism
from gravstudio.core.points import vertical_field
from gravstudio.core.profile import Profile
from gravstudio.core.stations import Stations
from gravstudio.core.voids.maps import Box, Excavation, Outlook, enclosing_box, prior_samples
from gravstudio.core.voids.posterior import Posterior
from gravstudio.core.voids.priors import with_priors
from gravstudio.core.voids.settings import VoidSettings
from gravstudio.core.voids.stations import chosen_stations, default_region
from gravstudio.core.volume import Volume
from gravstudio.figures.charts import (
    Axis,
    Bars,
    Cells,
    Chart,
    Line,
    Matrix,
    Page,
    Plot,
    Points,
    Rule,
    Series,
    Shape,
    Solid,
    Table,
)
from gravstudio.figures.colours import LIGHT_TO_DARK, SEQUENTIAL, Scale
from gravstudio.figures.maps import Units, data_plot, joined, outlines, plan, station_map
from gravstudio.figures.pages import OUT_OF_DATE
from gravstudio.figures.ticks import number, quantity, span
from gravstudio.project.costly import VOIDS
from gravstudio.project.study import Study
from gravstudio.project.views import VoidsView

_NAMES = {"correlated": "ξ free", "none": "ξ = 0"}
_PROBABILITY = Scale(LIGHT_TO_DARK, 0, 1, "%")
_Results = dict[str, Posterior]


def wanted_soils(settings: VoidSettings, view: VoidsView) -> list[str]:
    return list(_NAMES) if view.compare else [settings.soil]


def _axes(posterior: Posterior, units: Units) -> dict[str, Axis]:
    unit = units.of(posterior.stations.main_field)
    special = {
        "volume": f"{units.length}³",
        "rotation": "°",
        "contrast": units.density,
        "offset": unit,
        "noise": unit,
        "soil_fraction": "",
    }
    labels = {"soil_fraction": "Soil fraction ξ", "noise": "Noise σ", "offset": "Offset η"}
    return {
        name: Axis(labels.get(name, name.capitalize()), special.get(name, units.length))
        for name in posterior.samples
    }


def _truth(study: Study, posterior: Posterior) -> dict[str, float]:
    """The parameters of the scene's body, if it is one prism."""
    if (
        len(study.bodies) != 1
        or not isinstance(body := study.bodies[0], Prism)
        or not study.get(VoidsView).outlines
    ):
        return {}
    mean, thickness = posterior.samples["rotation"].mean(), body.bottom - body.top
    return {
        "easting": body.easting,
        "northing": body.northing,
        "depth": (body.top + body.bottom) / 2,
        "volume": body.length * body.width * thickness,
        "length": max(body.length, body.width),
        "width": min(body.length, body.width),
        "thickness": thickness,
        "rotation": mean + (body.rotation + 90 * (body.width > body.length) - mean + 90) % 180 - 90,
        "contrast": body.density,
    }


def _page(draw: Callable[[Study, _Results, Units], Page]) -> Callable[[Study], Page]:
    """Give a page the posteriors, and what every page of this panel says about them."""

    @wraps(draw)
    def page(study: Study) -> Page:
        data, settings = study.survey(), study.get(VoidSettings)
        units = Units.suiting(data, study.display)
        kept = {
            soil: study.kept(VOIDS[soil]) for soil in wanted_soils(settings, study.get(VoidsView))
        }
        results = {soil: posterior for soil, (posterior, _) in kept.items() if posterior}
        waiting = "" if all(current for _, current in kept.values()) else OUT_OF_DATE
        if len(results) < len(kept):
            waiting = "Press Run to sample the voids that could explain these readings."
        field, automatic, notes = data.main_field, {}, []
        try:
            stations, _, held = study.remember(chosen_stations, data, settings)
            field, automatic = (
                stations.main_field,
                dict(with_priors(stations, settings)) | {"field": stations.main_field},
            )
            notes = [
                f"{len(stations.easting)} of the region's {held:,} readings are used; "
                "draw a smaller region to use them all."
            ] * (held > len(stations.easting))
        except GravstudioError as error:
            if isinstance(data, Profile) or not settings.region:
                raise
            notes = [str(error)]
        drawn = draw(study, results, units) if results or draw is _excavation else Page()
        facts = []
        if results:
            main = _main(study, results)
            axes, summary = _axes(main, units), main.summary
            facts = [
                (
                    f"{axes[name].label} (90 %)",
                    span(summary[name]["q05"], summary[name]["q95"], axes[name].unit),
                )
                for name in ("depth", "volume")
            ]
            facts += [
                ("Odds on a void", f"{number(np.exp(min(main.log_bayes_factor, 700)), 2)} to 1"),
                ("Worst R-hat", f"{main.worst_r_hat:.3f}"),
                ("Fewest effective samples", f"{main.least_effective:,.0f}"),
            ]
        warnings = [
            f"{_NAMES[soil]}: " * (len(results) > 1) + each
            for soil, posterior in results.items()
            for each in posterior.warnings
        ]
        return replace(
            drawn,
            facts=[*facts, *drawn.facts],
            warnings=[*notes, *warnings],
            waiting=waiting,
            unit=units.of(field),
            automatic={VoidSettings: automatic},
        )

    return page


def _common_box(results: _Results) -> Box:
    return max(map(enclosing_box, results.values()), key=lambda box: box[5])


def _projections(
    study: Study, posterior: Posterior, box: Box, units: Units, title: str
) -> list[Plot]:
    maps, stations = study.remember(Excavation.of, posterior, box), posterior.stations
    bodies = study.bodies if study.get(VoidsView).outlines else ()
    dots = Points(stations.easting, stations.northing, colour="muted", size=0.5)
    plots = [
        plan(
            units,
            title=title,
            name="plan",
            cells=Cells(maps.plan, box[:4]),
            scale=_PROBABILITY,
            series=[dots, *outlines(bodies, box[:4])],
        )
    ]
    for axis, (label, values) in enumerate(
        (("Easting", maps.west_east), ("Northing", maps.south_north))
    ):
        paths = []
        for body in bodies:
            low, high = np.quantile(body.outline(box[1] - box[0])[:, axis], [0, 1])
            top, bottom = (
                each[0]
                for each in body.depths_under(np.array([body.easting]), np.array([body.northing]))
            )
            paths.append(
                np.array([[low, top], [high, top], [high, bottom], [low, bottom], [low, top]])
            )
        plots.append(
            Plot(
                x=units.axis(label),
                y=units.axis("Depth", downward=True),
                title=f"Looking {('north', 'west')[axis]}",
                name="probability",
                cells=Cells(values, (box[2 * axis], box[2 * axis + 1], box[4], box[5])),
                scale=_PROBABILITY,
                series=[joined(paths, colour="outline", width=0.7)],
            )
        )
    return plots


def _excavation(study: Study, results: _Results, units: Units) -> Page:
    data, settings = study.survey(), study.get(VoidSettings)
    assert not isinstance(data, Profile)
    west, east, south, north = settings.region or study.remember(default_region, data, settings)
    region = Shape("region", ((west + east) / 2, (south + north) / 2), (east - west, north - south))
    survey = data_plot(
        data,
        vertical_field(data, settings.field),
        units,
        handles={"region": region},
        caption="Drag the frame's corners to choose the readings that are fitted.",
    )
    caption = (
        "The probability of excavation: the share of the sampled voids that a dig there would meet."
    )
    if not results:
        return Page(charts={"survey": survey}, caption=survey.caption)
    box = _common_box(results)
    rows = [
        _projections(study, posterior, box, units, f"Plan, {_NAMES[soil]}")
        for soil, posterior in results.items()
    ]
    if len(rows) > 1:
        charts: dict[str, Chart] = {
            f"{view} {index}": plot
            for index, row in enumerate(rows)
            for view, plot in zip(("plan", "east", "north"), row, strict=True)
        }
        layout = [[f"{view} {index}" for view in ("plan", "east", "north")] for index in range(2)]
        return Page(charts=charts, layout=layout, caption=caption)
    charts = {"plan 0": rows[0][0], "east 0": rows[0][1], "north 0": rows[0][2], "survey": survey}
    return Page(
        charts=charts,
        layout=[["survey", "plan 0"], ["east 0", "north 0"]],
        heights=(1.5, 1),
        caption=caption,
    )


def _solid(study: Study, results: _Results, units: Units) -> Page:
    view, posterior = study.get(VoidsView), _main(study, results)
    box = _common_box(results)
    solid = study.remember(Excavation.of, posterior, box).solid
    step = (box[1] - box[0]) / solid.shape[2]
    volume = Volume(
        origin=(box[0] + step / 2, box[2] + step / 2),
        spacing=(step, step),
        thickness=box[5] / len(solid),
        fields={"density": solid},
    )
    chart = Solid(
        bounds=box,
        scale=Scale(LIGHT_TO_DARK, 0, 1, "%", "Probability of void"),
        length_unit=units.length,
        volume=volume,
        style="shells",
        levels=(None, view.level),
        bodies=study.bodies if view.outlines else (),
    )
    flat = _projections(study, posterior, box, units, "Plan")
    return Page(
        charts={"solid": chart, "plan 0": flat[0], "east 0": flat[1]},
        layout=[["solid", "plan 0"], ["solid", "east 0"]],
        widths=(2, 1),
        facts=[("Highest probability", quantity(solid.max(), "%", 2))],
        caption=(
            "The solid surface is at the chosen probability, and the faint one at a third of it."
        ),
    )


def _grid_of(plots: list[Plot], columns: int) -> Matrix:
    return Matrix([plots[start : start + columns] for start in range(0, len(plots), columns)])


def _main(study: Study, results: _Results) -> Posterior:
    return results.get(study.get(VoidSettings).soil) or next(iter(results.values()))


def _traces(study: Study, results: _Results, units: Units) -> Page:
    posterior = _main(study, results)
    plots, truth = [], _truth(study, posterior)
    for name, axis in _axes(posterior, units).items():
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


def _range(results: _Results, name: str) -> tuple[float, float]:
    low, high = np.quantile(
        np.concatenate(
            [each.samples[name].ravel() for each in results.values() if name in each.samples]
        ),
        [0.002, 0.995],
    )
    margin = 0.1 * (high - low) or 1e-12
    return low - margin, high + margin


def _marginals(study: Study, results: _Results, units: Units) -> Page:
    first = next(iter(results.values()))
    plots, truth, prior = [], _truth(study, first), study.remember(prior_samples, first)
    for place, (name, axis) in enumerate(_axes(first, units).items()):
        edges = np.linspace(*_range(results, name), 31)
        series: list[Series] = [
            Bars(
                edges,
                np.histogram(each.samples[name], edges)[0] / each.samples[name].size,
                _NAMES[soil] * (place == 0 and len(results) > 1),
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


def _pairs(study: Study, results: _Results, units: Units) -> Page:
    posterior, names = _main(study, results), ["depth", "volume", "length", "width", "thickness"]
    truth, samples = _truth(study, posterior), posterior.samples
    axes = {
        name: replace(axis, limits=_range({"": posterior}, name))
        for name, axis in _axes(posterior, units).items()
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


def _fit(study: Study, results: _Results, units: Units) -> Page:
    posterior = _main(study, results)
    stations, box = posterior.stations, enclosing_box(posterior)
    field, outlook = stations.main_field, study.remember(Outlook.of, posterior, box)
    unit, residual = units.of(field), stations[field] - outlook.predicted
    left: Stations = replace(stations, fields={field: residual})
    dots = Points(stations.easting, stations.northing, colour="outline", size=0.4)
    best = Points(
        np.array(outlook.best[:1]), np.array(outlook.best[1:]), colour="accent", symbol="x", size=2
    )
    axes = _axes(posterior, units)
    columns = {"mean": "Mean", "q05": "5 %", "q95": "95 %"}
    rows = [
        [
            axes[name].title,
            *(number(float(axes[name].shown(each[key])), 4) for key in columns),
            f"{each['rhat']:.3f}",
            f"{each['ess']:.0f}",
        ]
        for name, each in posterior.summary.items()
    ]
    return Page(
        charts={
            "residual": station_map(
                left,
                field,
                units,
                title="Residual",
                scale=Scale.fitted(residual, unit, signed=True),
            ),
            "next": plan(
                units,
                title="Worth of one more reading",
                name="gain",
                cells=Cells(outlook.gain, box[:4]),
                scale=Scale(SEQUENTIAL, 0, outlook.gain.max() or 1, "bits"),
                series=[dots, best],
            ),
            "summary": Table(["", *columns.values(), "R-hat", "ESS"], rows),
        },
        layout=[["residual", "next"], ["summary", "summary"]],
        heights=(1.35, 1),
        facts=[
            ("RMS residual", quantity(residual.std(), unit, 2)),
            (
                "Measure next at",
                ", ".join(
                    quantity(
                        each, units.length, 3 + int(np.log10(abs(each) / (box[1] - box[0]) + 1))
                    )
                    for each in outlook.best
                ),
            ),
        ],
        caption="The cross marks where the sampled voids disagree most, for the noise there.",
    )


VIEW = VoidsView
PAGES = {
    "Where to dig": _page(_excavation),
    "3D": _page(_solid),
    "Traces": _page(_traces),
    "Marginals": _page(_marginals),
    "Pairs": _page(_pairs),
    "Fit": _page(_fit),
}
