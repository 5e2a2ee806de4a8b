"""The Tunnel panel's pages."""

from typing import Any

import numpy as np

from gravstudio.core.errors import GravstudioError
from gravstudio.core.points import default_line, vertical_field
from gravstudio.core.profile import Profile
from gravstudio.core.tunnel import detectability
from gravstudio.core.tunnel.candidates import Candidate
from gravstudio.core.tunnel.detectability import Chance
from gravstudio.core.tunnel.mapping import map_tunnels
from gravstudio.core.tunnel.scan import Scan
from gravstudio.core.tunnel.settings import DEPTHS_IN_A_LINE, TunnelSettings, TunnelTrial
from gravstudio.figures.charts import (
    Axis,
    Band,
    Cells,
    Chart,
    Line,
    Matrix,
    Page,
    Plot,
    Points,
    Rule,
    Segment,
    Series,
    Slider,
    Table,
)
from gravstudio.figures.colours import DIVERGING, Scale
from gravstudio.figures.maps import Units, data_plot, outlines, plan
from gravstudio.figures.ticks import chance, number, plus_minus, quantity
from gravstudio.project.outputs import scan_of
from gravstudio.project.study import Study
from gravstudio.project.views import TunnelView

_FILTERS = {"whitened": "whitened", "paper": "the paper's"}


def _trial_controls(trial: TunnelTrial, study: Study) -> dict[str, Any]:
    gravity = "µGal" if study.display.gravity == "auto" else study.display.gravity
    ranges: dict[str, tuple[float, float]] = {
        "noise": (0, 1e-8 if trial.field == "tzz" else 5e-8),
        "radius": (0, trial.depth / 2),
    }
    ranges["depth"] = (
        trial.length / 50,
        max(trial.length / DEPTHS_IN_A_LINE - trial.height, trial.length / 40),
    )
    return {"unit": "E" if trial.field == "tzz" else gravity, "sliders": {TunnelTrial: ranges}}


def _signed_root(squares: Any) -> Any:
    return np.sign(squares) * np.sqrt(np.abs(squares))


def _scan_charts(study: Study, scan: Scan, unit: str) -> tuple[dict[str, Chart], float]:
    view, line = study.get(TunnelView), scan.line
    first, last = line.stations[[0, -1]]
    x = np.linspace(first, last, 300)
    along = Axis(
        "Distance",
        "km" if last - first > 4000 else "m",
        limits=(first - line.spacing, last + line.spacing),
    )
    chosen = (
        scan.candidates[min(view.candidate, len(scan.candidates) - 1)] if scan.candidates else None
    )
    depth = chosen.depth if chosen else float(np.median(line.depths()))
    position = float(
        np.clip(
            (round(chosen.position, 2) if chosen else x[150])
            if view.template is None
            else view.template,
            first,
            last,
        )
    )
    passed = [each for each in scan.candidates if each.p_false_alarm < line.settings.false_alarms]
    trend, level = scan.trend(passed, x), scan.trend(passed, line.stations)
    squares, spread = scan.response(depth, x)
    template = np.interp(position, x, squares) * line.signals(np.array([[position, depth]]), x)[0]
    readings: list[Series] = [
        Points(line.stations, line.values, colour="muted", size=0.8, errors=line.errors)
    ]
    readings += [
        Line(x, trend + scan.field_of(passed, x), "best fit", 0, width=1.3),
        Line(x, trend + template, "template", "accent", dashed=True),
    ]
    residual = line.values - level - scan.field_of(passed, line.stations)
    limit = _signed_root(scan.threshold * spread)
    output: list[Series] = [
        Line(x, _signed_root(squares), colour=0, width=1.3),
        Line(x, limit, f"{chance(line.settings.false_alarms)} false alarms", 1, True),
    ]
    if line.settings.peak == "absolute":
        output.append(Line(x, -limit, colour=1, dashed=True))

    searched = line.settings.depth or None
    nearest = min(line.shallowest, depth)
    deepest = max(line.length / DEPTHS_IN_A_LINE - line.sensor.height, 1.2 * depth)
    depths, columns = (
        np.linspace(nearest, deepest, 12 if line.settings.filter == "paper" else 32),
        np.linspace(first, last, 160),
    )
    image = study.remember(_bank, scan, tuple(depths), tuple(columns))
    reach, half = max(np.abs(image).max(), scan.threshold), np.diff(depths)[0] / 2
    marks = [
        Points(
            np.array([each.position]),
            np.array([each.depth]),
            colour="outline",
            symbol="+",
            size=1.6,
        )
        for each in scan.candidates
    ]
    handles = {"template": Slider("x", position)}
    rows = [
        [Plot(x=along, y=Axis(line.sensor.field, unit), series=readings, handles=handles)],
        [
            Plot(
                x=along,
                y=Axis("Residual", unit),
                series=[Rule("y", 0), Points(line.stations, residual, colour="muted", size=0.7)],
            )
        ],
        [
            Plot(
                x=along,
                y=Axis("Radius", "m"),
                title=f"The filter's output for a depth of {quantity(depth, 'm')}",
                series=output,
                handles=handles,
            )
        ],
        [
            Plot(
                x=along,
                y=Axis("Depth", along.unit, downward=True),
                title="A bank of filters over depth",
                cells=Cells(image, (first, last, depths[0] - half, depths[-1] + half)),
                scale=Scale(DIVERGING, -reach, reach, "σ"),
                series=[*marks, *([Rule("y", searched)] if searched else [])],
                name="strength",
            )
        ],
    ]
    return {"scan": Matrix(rows, stacked=True, heights=(1.5, 0.6, 1, 1.1))}, position


def _bank(scan: Scan, depths: tuple[float, ...], positions: tuple[float, ...]) -> Any:
    return np.array([np.divide(*scan.response(depth, np.array(positions))) for depth in depths])


def candidate_row(each: Candidate) -> list[str]:
    depth = plus_minus(each.depth, each.depth_error) if each.depth_error else number(each.depth)
    return [
        plus_minus(each.position, each.position_error),
        depth,
        plus_minus(each.radius, each.radius_error),
        chance(each.p_false_alarm),
    ]


def scanned(study: Study) -> Page:
    view, settings, trial = study.get(TunnelView), study.get(TunnelSettings), study.get(TunnelTrial)
    charts: dict[str, Chart] = {}
    if view.source == "simulation":
        controls = _trial_controls(trial, study)
    else:
        data = study.survey()
        units, field = Units.suiting(data, study.display), vertical_field(data, settings.field)
        controls = {"unit": units.of(field), "sliders": {}}
        if not isinstance(data, Profile):
            handles = {"line": Segment(*(view.line or default_line(data)))}
            charts["map"] = data_plot(
                data, field, units, series=outlines(study.bodies, data.bounds), handles=handles
            )
    try:
        scan = scan_of(study)
    except GravstudioError as error:
        if not charts:
            raise
        # The map stays, so that the line can be dragged to where it works.
        return Page(charts=charts, warnings=[str(error)], **controls)
    drawn, position = _scan_charts(study, scan, controls["unit"])
    header = ["Position (m)", "Depth (m)", "Radius (m)", "False alarm"]
    charts |= drawn | {
        "candidates": Table(header, [candidate_row(each) for each in scan.candidates])
    }
    line, background = scan.line, scan.background
    controls["sliders"] |= {
        TunnelView: {"template": (line.stations[0], line.stations[-1])},
        TunnelSettings: {
            "depth": (line.shallowest, line.length / DEPTHS_IN_A_LINE - line.sensor.height)
        },
    }
    count = sum(each.p_false_alarm < settings.false_alarms for each in scan.candidates)
    facts = [
        ("Over the threshold", str(count) if count else "nothing"),
        ("Stations", str(len(line.stations))),
    ]
    facts += [
        ("Noise", quantity(background.noise, controls["unit"], 2)),
        ("Clutter", background.clutter.title if background.clutter else "none"),
    ]
    has_map = "map" in charts
    return Page(
        charts=charts,
        layout=[["scan", "map"], ["scan", "candidates"]] if has_map else [["scan"], ["candidates"]],
        widths=(1.25, 1) if has_map else (),
        heights=(2, 1) if has_map else (5.5, 1),
        facts=facts,
        warnings=[note for note in scan.notes if not note.startswith("No clutter model")],
        caption=" ".join(note for note in scan.notes if note.startswith("No clutter model"))
        or "Drag the template along the line, or press Play.",
        automatic={
            TunnelView: {"template": position},
            TunnelSettings: {
                "field": line.sensor.field,
                "depth": float(f"{np.median(line.depths()):.2g}"),
            },
        },
        **controls,
    )


def mapped(study: Study) -> Page:
    grid, settings = study.grid(), study.get(TunnelSettings)
    units, field = Units.suiting(grid, study.display), vertical_field(grid, settings.field)
    found = study.compute(map_tunnels, grid, settings, study.get(TunnelView).direction)
    reach, angle = max(float(np.nanmax(np.abs(found.strength))), 4), np.radians(found.strike)
    ends = np.array(found.through) + np.outer([-1, 1], [np.sin(angle), np.cos(angle)]) * np.hypot(
        *grid.extent
    )
    clear = found.mean_strength > 3
    course = [Line(ends[:, 0], ends[:, 1], colour="outline", dashed=True)] * clear
    strength = plan(
        units,
        title=f"Whitened filter along the {found.direction}",
        cells=Cells(found.strength, found.grid.bounds),
        scale=Scale(DIVERGING, -reach, reach, "σ"),
        series=course,
        name="strength",
    )
    facts = [
        ("Strike", f"{found.strike:.0f}° from north" if clear else "no clear course"),
        ("Mean output along it", f"{found.mean_strength:.1f} σ"),
    ]
    return Page(
        charts={
            "maps": Matrix(
                [
                    [
                        data_plot(grid, field, units, series=outlines(study.bodies, grid.bounds)),
                        strength,
                    ]
                ],
                linked=True,
            )
        },
        facts=facts,
        caption=(
            "A tunnel shows as a ridge. One that crosses the lines obliquely looks "
            "deeper than it is, so scan across it."
        ),
        unit=units.of(field),
        automatic={
            TunnelSettings: {"field": field},
            TunnelView: {
                "direction": found.direction,
                "course": (found.through, found.strike) if clear else None,
            },
        },
    )


def _with_band(x: Any, found: Chance, label: str, colour: int) -> list[Series]:
    return [
        Band(x, found.low, found.high, colour=colour),
        Line(x, found.value, label, colour, width=1.2),
    ]


def false_alarm_plot(study: Study, trials: dict[str, TunnelTrial], title: str) -> Plot:
    peaks = {
        label: study.compute(detectability.empty_peaks, trial) for label, trial in trials.items()
    }
    widest = max(np.sqrt(max(each[-10], 1e-30)) for each in peaks.values())
    step = 10 ** np.floor(np.log10(widest))
    radii = np.linspace(0, np.ceil(widest / step) * step, 120)
    series = [
        part
        for colour, (label, each) in enumerate(peaks.items())
        for part in _with_band(radii, Chance.of_exceeding(each, radii**2), label, colour)
    ]
    return Plot(
        x=Axis("Radius", "m", limits=(0, radii[-1])),
        y=Axis("False alarms", "%", limits=(-0.02, 1.02)),
        title=title,
        series=series,
    )


def detectable(study: Study) -> Page:
    trial = study.get(TunnelTrial)
    controls = _trial_controls(trial, study)
    unit, deepest = controls["unit"], trial.length / DEPTHS_IN_A_LINE - trial.height
    # What a chart does not depend on is fixed, so that the cache spares it when that slider moves.
    aimed = trial.replace(position=0.5, detection=0.9, false_alarms=0.01)
    empty = aimed.replace(radius=0)
    by_depth = {
        quantity(depth, "m"): empty.replace(depth=depth)
        for depth in trial.depth * np.array([0.5, 1, 2])
        if 1e-3 <= depth <= deepest * (1 + 1e-9)
    }
    by_noise = {
        quantity(noise, unit): empty.replace(noise=noise)
        for noise in np.minimum(trial.noise * np.array([0, 1, 2.5]), 1)
    }
    rates = tuple(np.unique([*np.geomspace(1e-3, 1, 30), trial.false_alarms]))
    depths = tuple(np.linspace(deepest / 12, deepest, 9))
    curves: list[Series] = [Rule("x", trial.false_alarms)]
    planned: list[Series] = []
    own = study.compute(detectability.empty_peaks, empty)
    facts = [("False alarms at this radius", chance(float(np.mean(own > trial.radius**2))))]
    for colour, (name, label) in enumerate(_FILTERS.items()):
        found = study.compute(detectability.roc_curve, aimed, name, rates)
        curves += _with_band(np.array(rates), found, label, colour)
        facts.append((f"Detected, {label}", chance(found.value[rates.index(trial.false_alarms)])))
        radii = study.compute(
            detectability.smallest_radii,
            trial.replace(radius=0, position=0.5, depth=depths[0]),
            name,
            depths,
        )
        planned.append(Line(np.array(depths), radii, label, colour, width=1.2))
    planned.append(
        Points(np.array([trial.depth]), np.array([trial.radius]), "this tunnel", "accent", size=1.3)
    )
    return Page(
        charts={
            "plots": Matrix(
                [
                    [
                        false_alarm_plot(study, by_depth, "The paper's filter, by depth"),
                        false_alarm_plot(study, by_noise, "The paper's filter, by sensor noise"),
                    ],
                    [
                        Plot(
                            x=Axis("False alarms", "%", log=True, limits=(1e-3, 1)),
                            y=Axis("Detections", "%", limits=(-0.02, 1.02)),
                            title="ROC curves for this tunnel",
                            series=curves,
                        ),
                        Plot(
                            x=Axis("Depth", "m"),
                            y=Axis("Radius", "m"),
                            title=f"Smallest found {chance(trial.detection)} of the time",
                            series=planned,
                        ),
                    ],
                ]
            )
        },
        facts=facts,
        caption=(
            f"In clutter of {trial.clutter.title}, with the tunnel's depth "
            "known. Bands are 95 % intervals."
        ),
        **controls,
    )


VIEW = TunnelView
PAGES = {"Scan": scanned, "Map": mapped, "Detectability": detectable}
