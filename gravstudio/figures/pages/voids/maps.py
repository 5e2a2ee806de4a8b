"""Where to dig, and where to measure next."""

from dataclasses import replace

import numpy as np

from gravstudio.core.points import vertical_field
from gravstudio.core.profile import Profile
from gravstudio.core.stations import Stations
from gravstudio.core.voids.maps import Box, Excavation, Outlook, enclosing_box
from gravstudio.core.voids.posterior import Posterior
from gravstudio.core.voids.settings import VoidSettings
from gravstudio.core.voids.stations import default_region
from gravstudio.core.volume import Volume
from gravstudio.figures.charts import (
    Cells,
    Chart,
    Page,
    Plot,
    Points,
    Shape,
    Solid,
    Table,
)
from gravstudio.figures.colours import LIGHT_TO_DARK, SEQUENTIAL, Scale
from gravstudio.figures.maps import Units, data_plot, joined, outlines, plan, station_map
from gravstudio.figures.pages.voids.parameters import NAMES, Posteriors, axes_of, main_posterior
from gravstudio.figures.ticks import number, quantity
from gravstudio.project.study import Study
from gravstudio.project.views import VoidsView

_PROBABILITY = Scale(LIGHT_TO_DARK, 0, 1, "%")


def _common_box(results: Posteriors) -> Box:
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


def excavation(study: Study, results: Posteriors, units: Units) -> Page:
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
        _projections(study, posterior, box, units, f"Plan, {NAMES[soil]}")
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


def isosurfaces(study: Study, results: Posteriors, units: Units) -> Page:
    view, posterior = study.get(VoidsView), main_posterior(study, results)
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


def fit(study: Study, results: Posteriors, units: Units) -> Page:
    posterior = main_posterior(study, results)
    stations, box = posterior.stations, enclosing_box(posterior)
    field, outlook = stations.main_field, study.remember(Outlook.of, posterior, box)
    unit, residual = units.of(field), stations[field] - outlook.predicted
    left: Stations = replace(stations, fields={field: residual})
    dots = Points(stations.easting, stations.northing, colour="outline", size=0.4)
    best = Points(
        np.array(outlook.best[:1]), np.array(outlook.best[1:]), colour="accent", symbol="x", size=2
    )
    axes = axes_of(posterior, units)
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
