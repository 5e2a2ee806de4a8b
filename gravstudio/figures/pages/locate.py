"""The Locate panel's pages."""

from dataclasses import replace

import numpy as np

from gravstudio.core.grid import Grid
from gravstudio.core.noise import estimate_noise
from gravstudio.core.tensor.derive import TensorSettings, derive_tensor
from gravstudio.core.tensor.euler import EulerSettings, euler_solutions
from gravstudio.core.tensor.mass_study import BLOCK_VOLUME, DEPTHS, MATERIALS, mass_study
from gravstudio.figures.charts import (
    Axis,
    Cells,
    Chart,
    Line,
    Matrix,
    Page,
    Plot,
    Points,
    Rule,
    Series,
    Solid,
    Table,
    Text,
)
from gravstudio.figures.colours import DIVERGING, SEQUENTIAL, Scale
from gravstudio.figures.maps import Units, grid_map, outlines, plan
from gravstudio.figures.slices import fitting_exaggeration
from gravstudio.figures.ticks import mass_unit, number, plus_minus, quantity
from gravstudio.project.outputs import located
from gravstudio.project.study import Study
from gravstudio.project.views import LocateView


def weigh(study: Study) -> Page:
    grid, view, found = study.grid(), study.get(LocateView), located(study)
    units, sources = Units.suiting(grid, study.display), found.sources
    direct = [abs(each.direct_mass) for each in sources if np.isfinite(each.direct_mass)]
    # The map is unbounded where the field's curvature vanishes, so its extremes cannot scale it.
    mapped = np.abs(found.mass_map[np.isfinite(found.mass_map)])
    reach = (
        1.5 * max(direct, default=0) or (3 * float(np.median(mapped)) if mapped.size else 0) or 1
    )
    unit = mass_unit(max((abs(each.mass) for each in sources), default=reach))
    x, y = (np.array([getattr(each, name) for each in sources]) for name in ("easting", "northing"))
    marks: list[Series] = outlines(study.bodies if view.outlines else (), grid.bounds)
    marks += [
        Points(x, y, colour="outline", symbol="+", size=1.5),
        *(
            Text(each.easting, each.northing, f" {number}", "outline")
            for number, each in enumerate(sources, start=1)
        ),
    ]
    hint = "Click an anomaly to weigh it."
    maps = [
        grid_map(
            grid if "gz" in grid.fields else study.tensor(), "gz", units, series=marks, caption=hint
        ),
        plan(
            units,
            title="Point-source mass",
            name="mass",
            cells=Cells(found.mass_map, found.residual.bounds),
            scale=Scale(DIVERGING, -reach, reach, unit),
            series=marks,
            caption="The mass of the one point that would give g and the tensor at each node.",
        ),
        grid_map(
            found.residual,
            "gz",
            units,
            title="Residual",
            scale=Scale.fitted(found.residual["gz"], units.gravity, signed=True),
        ).but(name="residual"),
    ]
    length = units.length
    rows = [
        [
            str(place),
            *(
                plus_minus(getattr(each, name), getattr(each, f"{name}_error"), shown)
                .removesuffix(shown)
                .strip()
                for name, shown in (
                    ("easting", length),
                    ("northing", length),
                    ("depth", length),
                    ("mass", unit),
                )
            ),
            quantity(each.direct_mass, unit).removesuffix(unit).strip(),
            "yes" if each.point_like else "no",
        ]
        for place, each in enumerate(sources, start=1)
    ]
    header = [
        "",
        f"Easting ({length})",
        f"Northing ({length})",
        f"Depth ({length})",
        f"Mass ({unit})",
        f"Before the fit ({unit})",
        "Point-like",
    ]
    facts = []
    if sources:
        place = int(np.hypot(x - view.chosen[0], y - view.chosen[1]).argmin()) if view.chosen else 0
        chosen = sources[place]
        facts = [
            (f"Source {place + 1}", plus_minus(chosen.mass, chosen.mass_error, unit)),
            ("Its depth", plus_minus(chosen.depth, chosen.depth_error, length)),
        ]
        facts.append(("All sources", quantity(sum(each.mass for each in sources), unit)))
        facts.append(("By Gauss, within the grid", quantity(found.gauss_mass, unit)))
        facts.append(
            ("With what falls outside", quantity(found.gauss_mass + found.outside_mass, unit))
        )
    return Page(
        charts={
            "data": maps[0],
            "maps": Matrix([[maps[1]], [maps[2]]], linked=True),
            "sources": Table(header, rows),
        },
        layout=[["data", "maps"], ["sources", "sources"]],
        widths=(1.6, 1),
        heights=(3.4, 1),
        facts=facts,
        warnings=found.warnings,
        automatic={
            LocateView: {
                "sources": [
                    (each.easting, each.northing, each.depth + grid.height) for each in sources
                ]
            }
        },
        caption=f"{hint} Depths are of centres of mass, and errors are one standard deviation.",
    )


def _calming_lift(grid: Grid) -> float:
    values = grid[grid.main_field]
    return 3 * max(grid.spacing) if estimate_noise(values) > 0.025 * np.nanstd(values) else 0.0


def euler(study: Study) -> Page:
    grid, view = study.grid(), study.get(LocateView)
    lift = study.remember(_calming_lift, grid) if view.lift is None else view.lift
    tensor = study.compute(derive_tensor, grid, TensorSettings(continuation=lift))
    units, solutions = (
        Units.suiting(tensor, study.display),
        study.compute(euler_solutions, tensor, study.get(EulerSettings)),
    )
    bodies, depths = study.bodies if view.outlines else (), solutions[:, 2]
    deepest = 1.3 * float(np.quantile(depths, 0.98)) if len(depths) else min(tensor.extent) / 5
    scale = Scale(SEQUENTIAL, 0, deepest, units.length, "Depth")
    base = grid_map(tensor, "gz", units)
    bounds = (*tensor.bounds, 0.0, 1.2 * deepest)
    dots = Points(solutions[:, 0], solutions[:, 1], values=depths, size=0.8)
    flat = plan(
        units,
        title="Euler solutions",
        name="Depth",
        scale=scale,
        series=[*outlines(bodies, tensor.bounds), dots],
    )
    flat = replace(
        flat,
        x=replace(flat.x, limits=tensor.bounds[:2]),
        y=replace(flat.y, limits=tensor.bounds[2:]),
    )
    charts: dict[str, Chart] = {
        "solid": Solid(
            bounds=bounds,
            scale=scale,
            length_unit=units.length,
            exaggeration=fitting_exaggeration(bounds),
            drape=base,
            drape_opacity=0.3,
            bodies=bodies,
            points=solutions[depths < bounds[5]][:, [0, 1, 2, 2]],
        ),
        "maps": Matrix(
            [[base.but(series=[replace(dots, values=None, colour="outline", size=0.5)])], [flat]],
            linked=True,
        ),
    }
    facts = [
        ("Solutions", f"{len(depths):,}"),
        *([("Median depth", units.metres(float(np.median(depths))))] if len(depths) else []),
    ]
    return Page(
        charts=charts,
        layout=[["solid", "maps"]],
        widths=(1.45, 1),
        facts=facts,
        warnings=[]
        if len(depths)
        else [
            "No solution is sure enough. Loosen the tolerance, widen "
            "the window, or continue upward."
        ],
        caption=(
            "Depths grow with the structural index. The right index "
            "gathers the solutions most tightly."
        ),
        sliders={LocateView: {"lift": (0, 10 * max(tensor.spacing))}},
        automatic={LocateView: {"lift": lift}},
    )


def paper_study(study: Study) -> Page:
    found, depths = study.compute(mass_study), np.array(DEPTHS, float)
    true = BLOCK_VOLUME * np.array(list(MATERIALS.values()))
    masses: list[Series] = []
    for colour, (name, mass, fitted) in enumerate(zip(MATERIALS, true, found.fitted, strict=True)):
        masses += [
            Line(depths, np.full(len(depths), mass), name, colour, width=0.8),
            Points(depths, fitted, colour=colour),
        ]
    errors: list[Series] = [Rule("y", 0)]
    for colour, (label, each) in enumerate(
        (("fitted", found.fitted), ("from g and the tensor alone", found.direct))
    ):
        errors += [
            Line(depths, each[0] / true[0] - 1, label, colour),
            Points(depths, each[0] / true[0] - 1, colour=colour),
        ]
    across, columns = (
        Axis("Depth of the top", "m", log=True),
        [DEPTHS.index(depth) for depth in (1, 10, 20, 30, 40, 50)],
    )
    rows = [
        [name, number(mass, 4), *(number(each, 4) for each in fitted[columns])]
        for name, mass, fitted in zip(MATERIALS, true, found.fitted, strict=True)
    ]
    return Page(
        charts={
            "plots": Matrix(
                [
                    [
                        Plot(
                            x=across,
                            y=Axis("Mass", "kg", log=True, limits=(700, 6e4)),
                            title="Estimated (dots) and true (lines)",
                            series=masses,
                        ),
                        Plot(
                            x=across,
                            y=Axis("Error", "%"),
                            title="The same for every material",
                            series=errors,
                        ),
                    ]
                ]
            ),
            "table": Table(
                ["Mass (kg)", "True", *(f"At {DEPTHS[each]} m" for each in columns)], rows
            ),
        },
        heights=(1.8, 1),
        caption=(
            "A block of 0.9 × 1.2 × 0.5 m under a grid ten depths wide. The paper's masses "
            "fall with depth because its formula lacks G and a square."
        ),
    )


VIEW = LocateView
PAGES = {"Weigh": weigh, "Euler": euler, "The paper's study": paper_study}
