"""The Survey panel's page: the data as they are."""

import numpy as np

from gravstudio.core.forward.bodies import Body, Prism, Sphere
from gravstudio.core.forward.scene import Scene
from gravstudio.core.grid import Grid, Lattice
from gravstudio.core.profile import Profile
from gravstudio.core.stations import Stations
from gravstudio.core.volume import Volume
from gravstudio.figures.charts import Axis, Chart, Line, Page, Plot, Series, Shape
from gravstudio.figures.maps import Units, data_plot, joined, outlines
from gravstudio.figures.ticks import number, span
from gravstudio.io.contents import Data
from gravstudio.io.crs import name_of
from gravstudio.project.study import Study
from gravstudio.project.views import SurveyView


def describe(data: Data, field: str, units: Units) -> list[tuple[str, str]]:
    """The size, place and range of a dataset, as labelled facts."""
    if isinstance(data, Lattice):
        names = ("layers", "rows", "columns")[-len(data.shape) :]
        facts = [
            ("Nodes", " × ".join(f"{n} {name}" for n, name in zip(data.shape, names, strict=True))),
            ("Spacing", " × ".join(units.metres(side, 4) for side in data.spacing)),
        ]
    else:
        facts = [("Stations" if isinstance(data, Stations) else "Readings", f"{data.shape[0]:,}")]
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


def survey(study: Study) -> Page:
    data, view, scene = study.data(), study.get(SurveyView), study.dataset.scene
    units = Units.suiting(data, study.display)
    field = view.field if view.field and view.field in data.fields else data.main_field
    facts = describe(data, field, units)
    automatic = {SurveyView: {"field": field}}
    caption = " ".join(study.dataset.notes)
    if scene is None or not isinstance(data, Grid):
        chart = data_plot(data, field, units)
        return Page(charts={"map": chart}, facts=facts, caption=caption, automatic=automatic)

    bodies = scene.bodies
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
