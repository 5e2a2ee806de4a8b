"""The Survey panel's page: the data as they are."""

import re
from dataclasses import replace
from typing import Any

import numpy as np

from gravstudio.core.forward.bodies import Body, Prism, Sphere
from gravstudio.core.forward.scene import Scene, simulate
from gravstudio.core.grid import Grid, Lattice
from gravstudio.core.prepare.gridding import Coverage
from gravstudio.core.prepare.reduction import is_absolute
from gravstudio.core.prepare.steps import Crop, Drop, Gridding
from gravstudio.core.profile import Profile
from gravstudio.core.stations import Stations
from gravstudio.core.tensor.compare import difference
from gravstudio.core.volume import Volume
from gravstudio.figures.charts import Axis, Chart, Line, Matrix, Page, Plot, Points, Series, Shape
from gravstudio.figures.colours import Scale
from gravstudio.figures.maps import Units, data_plot, grid_map, joined, outlines
from gravstudio.figures.ticks import number, quantity, span
from gravstudio.io.contents import Data
from gravstudio.io.crs import name_of
from gravstudio.io.plausibility import ABSOLUTE
from gravstudio.project.mystery import NOISE, described, score
from gravstudio.project.study import Study
from gravstudio.project.views import Mystery, SurveyView


def describe(data: Data, field: str, units: Units) -> list[tuple[str, str]]:
    """The size, place and range of a dataset, as labelled facts."""
    if isinstance(data, Lattice):
        names = ("layers", "rows", "columns")[-len(data.shape) :]
        facts = [
            ("Nodes", " × ".join(f"{n} {name}" for n, name in zip(data.shape, names, strict=True))),
            ("Spacing", " × ".join(units.metres(side, 4) for side in data.spacing)),
        ]
    else:
        facts = [
            (
                "Stations" if isinstance(data, Stations) and data.time is None else "Readings",
                f"{data.shape[0]:,}",
            )
        ]
    if not isinstance(data, Volume):
        low, high = np.min(data.height), np.max(data.height)
        facts.append(("Sensor height", span(low, high, "m") if low < high else units.metres(low)))
    if not isinstance(data, Profile) and data.crs:
        facts.append(("Coordinates", name_of(data.crs)))
    values, unit = data[field], units.of(field)
    missing = int(np.isnan(values).sum())
    if missing < values.size:
        facts.append((field, span(np.nanmin(values), np.nanmax(values), unit, 4)))
    if missing:
        facts.append(("Missing", f"{missing:,} ({number(100 * missing / values.size, 2)} %)"))
    return facts


def _handle(body: Body, scene: Scene) -> Shape:
    centre = (body.easting, body.northing)
    if isinstance(body, Prism):
        return Shape("box", centre, (body.length, body.width), body.rotation)
    if isinstance(body, Sphere):
        return Shape("circle", centre, (2 * body.radius, 2 * body.radius))
    return Shape(
        "strip", centre, (0.6 * min(scene.width, scene.length), 2 * body.radius), body.rotation
    )


def _section(
    study: Study, grid: Grid, field: str, units: Units, body: Body | None
) -> dict[str, Chart]:
    """The field along a west-east line through a body, and the ground beneath that line."""
    west, east, south, north = grid.bounds
    northing = float(np.clip(body.northing if body else 0, south, north))
    x = np.linspace(west, east, 800)
    along = units.axis("Easting", limits=(west, east))
    series: list[Series] = []
    deepest = 0.0
    for each in study.bodies:
        top, bottom = each.depths_under(x, np.full_like(x, northing))
        if (inside := ~np.isnan(top)).any():
            path = np.r_[
                np.c_[x, top][inside], np.c_[x, bottom][inside][::-1], np.c_[x, top][inside][:1]
            ]
            series.append(
                joined([path], colour="accent" if each is body else int(each.density > 0))
            )
            deepest = max(deepest, np.nanmax(bottom))
    values = grid.sample(field, grid.easting, northing)
    return {
        "profile": Plot(
            x=along,
            y=Axis(field, units.of(field)),
            title=f"Along northing {units.metres(northing, 4)}",
            series=[Line(grid.easting, values)],
        ),
        "section": Plot(
            x=along,
            y=units.axis("Depth", downward=True, limits=(0, 1.3 * deepest or grid.extent[0] / 4)),
            series=series,
        ),
    }


def _measured(study: Study, field: str, units: Units, facts: list[tuple[str, str]]) -> Page:
    data, dataset, marks = study.data(), study.dataset, []
    automatic: dict[type, dict[str, Any]] = {SurveyView: {"field": field}}
    if dataset.has(Drop) and isinstance(before := study.data(until=Drop), Stations):
        bad = study.remember(Drop.bad, study.get(Drop), before)
        marks.append(
            Points(before.easting[bad], before.northing[bad], colour="accent", symbol="x", size=1.5)
        )
        facts.append(("Dropped", f"{bad.sum():,}"))
        automatic[Drop] = {"stations": before}
    if dataset.has(Gridding) and isinstance(before := study.data(until=Gridding), Stations):
        coverage, step = study.remember(Coverage.of, before), len(before.easting) // 5000 + 1
        automatic[Gridding] = {"spacing": coverage.spacing, "reach": coverage.reach}
        marks.insert(
            0, Points(before.easting[::step], before.northing[::step], colour="contour", size=0.3)
        )
    parts: dict[str, Any] = {"series": marks}
    if dataset.has(Crop) and not isinstance(before := study.data(until=Crop), Profile):
        automatic[Crop] = dict(zip(("west", "east", "south", "north"), before.bounds, strict=True))
        west, east, south, north = (
            usual if (own := getattr(study.get(Crop), name)) is None else own
            for name, usual in automatic[Crop].items()
        )
        parts["handles"] = {
            "crop": Shape(
                "region", ((west + east) / 2, (south + north) / 2), (east - west, north - south)
            )
        }
    plot = data_plot(data, field, units, **parts)
    if "handles" in parts:  # the frame can be dragged out again, as far as the data go
        west, east, south, north = automatic[Crop].values()
        x, y = 0.03 * (east - west), 0.03 * (north - south)
        plot = replace(
            plot,
            x=replace(plot.x, limits=(west - x, east + x)),
            y=replace(plot.y, limits=(south - y, north + y)),
        )
    absolute = "gz" in data.fields and is_absolute(data["gz"])
    caption = (
        "Click a station to drop it, and again to bring it back."
        if dataset.has(Drop)
        else " ".join(each for each in dataset.notes if each != ABSOLUTE)
    )
    warnings = ["This is absolute gravity. Add the step Reduce to make it an anomaly."] * absolute
    return Page(
        charts={"map": plot},
        facts=facts,
        caption=re.sub(r" \(--[\w-]+\)", "", caption),
        warnings=warnings,
        automatic=automatic,
    )


def _mystery(study: Study, scene: Scene, units: Units) -> Page:
    observed, mystery = study.grid(), study.get(Mystery)
    model = study.compute(simulate, scene).exact
    chosen = min(study.get(SurveyView).body or 0, len(scene.bodies) - 1)
    handles = {f"body {chosen}": _handle(scene.bodies[chosen], scene)} if scene.bodies else {}
    own, left = outlines(scene.bodies, observed.bounds), difference(observed, model)
    true = [replace(each, colour="accent") for each in outlines(study.bodies, observed.bounds)]
    data = grid_map(
        observed, "gz", units, title="Observed gz", series=[*own, *true], handles=handles
    )
    residual = grid_map(
        left,
        "gz",
        units,
        title="Observed less your model",
        scale=Scale.fitted(left["gz"], units.gravity, signed=True),
    )
    facts = [
        ("RMS residual", quantity(np.sqrt(np.mean(left["gz"] ** 2)), units.gravity, 2)),
        ("Noise", quantity(NOISE, units.gravity)),
    ]
    charts: dict[str, Chart] = {
        "map": data,
        "maps": Matrix(
            [
                [grid_map(model, "gz", units, title="Your model", scale=data.scale, series=own)],
                [residual],
            ],
            linked=True,
        ),
    }
    if mystery.revealed and mystery.seed is not None:
        facts += [
            (label, quantity(value, "%", 2))
            for label, value in study.remember(score, scene, mystery.seed).items()
        ]
    caption = (
        f"The pink bodies were hidden: {'; '.join(map(described, study.bodies))}."
        if mystery.revealed
        else (
            "Add bodies until the residual is only noise. The other "
            "panels see the observed data too."
        )
    )
    return Page(
        charts=charts, layout=[["map", "maps"]], widths=(1.6, 1), facts=facts, caption=caption
    )


def survey(study: Study) -> Page:
    data, view, scene = study.data(), study.get(SurveyView), study.dataset.scene
    units = Units.suiting(data, study.display)
    field = view.field if view.field and view.field in data.fields else data.main_field
    facts = describe(data, field, units)
    automatic = {SurveyView: {"field": field}}
    caption = " ".join(study.dataset.notes)
    if scene is None or not isinstance(data, Grid):
        return _measured(study, field, units, facts)
    if study.get(Mystery).seed is not None:
        return _mystery(study, scene, units)

    bodies = scene.bodies
    if scene.clutter:
        facts.append(("Clutter", scene.clutter.title))
    chosen = min(view.body or 0, len(bodies) - 1)
    chart = data_plot(
        data,
        field,
        units,
        series=outlines(bodies, data.bounds),
        handles={f"body {chosen}": _handle(bodies[chosen], scene)} if bodies else {},
        caption=(
            "Click a body to select it. Drag it to move it, a square to "
            "resize it, the circle to turn it."
        ),
    )
    size = max(scene.width, scene.length)
    exact = study.exact(scene.height) or data
    peak = {name: float(np.nanmax(np.abs(exact[name]))) or 1e-8 for name in ("gz", "tzz")}
    return Page(
        charts={
            "map": chart,
            **_section(study, data, field, units, bodies[chosen] if bodies else None),
        },
        layout=[["map", "profile"], ["map", "section"]],
        widths=(3, 2),
        facts=facts,
        caption=caption,
        automatic=automatic,
        sliders={
            Scene: {
                "height": (0, size / 10),
                "noise": (0, min(peak["gz"] / 5, 1e-2)),
                "gradient_noise": (0, min(peak["tzz"] / 5, 1e-5)),
            }
        },
    )


VIEW = SurveyView
PAGES = {"Data": survey}
