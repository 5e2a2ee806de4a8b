"""The Tensor panel's pages."""

from typing import Any

import numpy as np

from gravstudio.core.errors import GravstudioError
from gravstudio.core.fourier import padded_grid
from gravstudio.core.grid import Grid
from gravstudio.core.imaging.data import prepare_imaging
from gravstudio.core.profile import Point, Profile
from gravstudio.core.tensor.attributes import ATTRIBUTES, hill_shade, turned
from gravstudio.core.tensor.compare import Misfit, difference
from gravstudio.core.tensor.derive import TensorSettings, derive_tensor
from gravstudio.core.tensor.recover import DAMPING, default_components
from gravstudio.core.units import COMPONENTS, TENSOR, VECTOR
from gravstudio.figures.charts import Axis, Cells, Chart, Line, Matrix, Page, Plot, Segment, Table
from gravstudio.figures.colours import CYCLIC, Scale
from gravstudio.figures.maps import (
    Units,
    field_scale,
    grid_map,
    histogram,
    joined,
    outlines,
    plan,
    with_contours,
)
from gravstudio.figures.ticks import number, quantity
from gravstudio.project.study import Study
from gravstudio.project.views import TensorView

MEANINGS = {
    "gx": "gx is the eastward pull: positive to the west of a dense body, negative to its east.",
    "gy": "gy is the northward pull: positive to the south of a dense body, negative to its north.",
    "gz": "gz is the downward pull that a gravimeter reads: broad, and greatest over dense bodies.",
    "txx": "txx changes sign over edges that run north-south, and is negative over a dense body.",
    "txy": "txy marks corners, with four lobes of alternating sign round each body.",
    "txz": (
        "txz is the eastward slope of gz: a ridge over a dense body's "
        "west edge, a trough over its east."
    ),
    "tyy": "tyy changes sign over edges that run east-west, and is negative over a dense body.",
    "tyz": (
        "tyz is the northward slope of gz: a ridge over a dense body's "
        "south edge, a trough over its north."
    ),
    "tzz": "tzz is a sharper gz: it peaks over a dense body and crosses zero near its outline.",
}
_MATRIX = (("txx", "txy", "txz", "gx"), ("tyx", "tyy", "tyz", "gy"), ("tzx", "tzy", "tzz", "gz"))


def sliders(grid: Grid) -> dict[type, dict[str, tuple[float, float]]]:
    cell, size = max(grid.spacing), max(grid.extent)
    waves = (2 * cell, max(2 * size, 4 * cell))
    return {
        TensorSettings: {
            "continuation": (-4 * cell, 10 * cell),
            "longest": waves,
            "shortest": waves,
        }
    }


def _controls(study: Study) -> dict[str, Any]:
    grid = study.grid()
    offered = {
        "components": default_components(grid),
        "longest": max(grid.extent) / 2,
        "shortest": 4 * max(grid.spacing),
    }
    return {"sliders": sliders(grid), "automatic": {TensorSettings: offered}}


def given(study: Study) -> Grid | None:
    """What the derived fields can be compared with: the exact ones, or measured ones."""
    settings = study.get(TensorSettings)
    height = study.grid().height + settings.continuation
    if height < 0 or settings.longest or settings.shortest:
        return None
    if exact := study.exact(height):
        return exact
    grid = study.grid()
    return grid if set(grid.fields) & set(TENSOR) and height == grid.height else None


def profile_line(grid: Grid, line: tuple[Point, Point] | None) -> tuple[Point, Point]:
    west, east, south, north = grid.bounds
    middle, inset = (south + north) / 2, (east - west) / 10
    return line or ((west + inset, middle), (east - inset, middle))


def _scales(grid: Grid, units: Units, shared: bool) -> dict[str, Scale]:
    scales = {name: field_scale(grid[name], name, units) for name in grid.fields}
    for group in (TENSOR, VECTOR[:2]) if shared else ():
        held = [name for name in group if name in scales]
        for name in held:
            scales[name] = max((scales[each] for each in held), key=lambda scale: scale.high)
    return scales


def _profiles(grids: dict[str, Grid], names: list[str], line: Segment, units: Units) -> Matrix:
    """A plot for the gradients and one for gravity, as far as each is asked for."""
    profiles = {
        label: Profile.across(
            grid.with_fields({name: grid[name] for name in held}), line.start, line.end
        )
        for label, grid in grids.items()
        if (held := [name for name in names if name in grid.fields])
    }
    plots = []
    for group, title in ((TENSOR, "Gradient"), (VECTOR, "Gravity")):
        series = [
            Line(profile.distance, profile[name], label * (place == 0), "pale", width=3)
            if label
            else Line(profile.distance, profile[name], name, place, width=1.1)
            for label, profile in reversed(profiles.items())
            for place, name in enumerate(each for each in profile.fields if each in group)
        ]
        if series:
            axis = Axis(title, units.of(group[0]))
            plots.append(Plot(x=units.axis("Distance along the line"), y=axis, series=series))
    return Matrix([plots])


def components(study: Study) -> Page:
    view, derived, truth = study.get(TensorView), study.tensor(), given(study)
    units = Units.suiting(study.grid(), study.display)
    show = view.show if truth else "derived"
    shown = derived
    if truth and show != "derived":
        shown = truth if show == "given" else study.remember(difference, derived, truth)
    if view.rotation:
        # Only whole tensors can be turned, so a measured part of one is no longer compared.
        if truth and not set(COMPONENTS) <= set(truth.fields):
            shown, truth = derived, None
        shown = study.remember(turned, shown, view.rotation)
    scales = study.remember(_scales, shown, units, view.shared)
    line = Segment(*profile_line(shown, view.line))
    overlay = outlines(study.bodies, shown.bounds) if view.outlines else []

    def one(name: str) -> Plot:
        field = name if name in COMPONENTS else f"t{name[2]}{name[1]}"
        title = (name if name == field else f"{name} = {field}") + "′" * bool(view.rotation)
        if field not in shown.fields:
            empty = shown.with_fields({field: np.full(shown.shape, np.nan, np.float32)})
            return grid_map(
                empty, field, units, title=title, message="Not measured", colour_bar=False
            )
        base = study.remember(_plain_map, shown, field, units, scales[field])
        return base.but(
            title=title, series=overlay, handles={"line": line}, caption=MEANINGS[field]
        )

    charts: dict[str, Chart] = {}
    if view.enlarged:
        charts["maps"] = one(view.enlarged)
    else:
        charts["maps"] = Matrix([[one(name) for name in row] for row in _MATRIX], linked=True)
    grids = {"": shown}
    if truth and show == "derived":
        grids["exact" if study.dataset.scene else "measured"] = (
            study.remember(turned, truth, view.rotation) if view.rotation else truth
        )
    profiles = _profiles(
        grids, [view.enlarged] if view.enlarged else list(view.profiled), line, units
    )
    if profiles.rows[0]:
        charts["profile"] = profiles
    source = study.get(TensorSettings).components or default_components(study.grid())
    facts = [("Derived from", ", ".join(source)), ("At a height of", units.metres(derived.height))]
    if truth:
        misfits = study.remember(_misfits, derived, truth)
        worst = max(
            (name for name in misfits if name in TENSOR), key=lambda name: misfits[name].rms
        )
        facts.append(("Worst RMS difference", f"{quantity(misfits[worst].rms, 'E', 2)} in {worst}"))
    return Page(
        charts=charts,
        heights=(3.1, 1)[: len(charts)],
        facts=facts,
        caption=MEANINGS[view.enlarged]
        if view.enlarged
        else (
            "Point at a map to learn what it shows. Double-click to enlarge "
            "it; drag the line for a profile."
        ),
        **_controls(study),
    )


def _plain_map(grid: Grid, field: str, units: Units, scale: Scale) -> Plot:
    return grid_map(grid, field, units, scale=scale)


def _misfits(derived: Grid, truth: Grid) -> dict[str, Misfit]:
    return {name: Misfit.of(values) for name, values in difference(derived, truth).fields.items()}


def errors(study: Study) -> Page:
    derived, truth = study.tensor(), given(study)
    if truth is None:
        raise GravstudioError(
            "Errors can be shown only where the true tensor is known: for a simulation, or for "
            "measured components with no filter applied."
        )
    units, misfits = (
        Units.suiting(study.grid(), study.display),
        study.remember(_misfits, derived, truth),
    )
    names = [name for name in (*TENSOR, *VECTOR) if name in misfits]
    spread = {name: float(np.sqrt(np.nanmean(truth[name] ** 2))) for name in names}
    rows = [
        ["RMS error", *(quantity(misfits[name].rms, units.of(name), 2) for name in names)],
        ["Largest", *(quantity(misfits[name].largest, units.of(name), 2) for name in names)],
        [
            "Relative RMS",
            *(
                f"{number(100 * misfits[name].rms / (spread[name] or np.nan), 2)} %"
                for name in names
            ),
        ],
    ]
    label = f"FFT − {'exact' if study.dataset.scene else 'measured'}"
    plots = [histogram(misfits[name], name, units, label) for name in names if name in TENSOR]
    charts: dict[str, Chart] = {
        "table": Table(["", *names], rows, "Over the whole grid, border included"),
        "histograms": Matrix([plots[start : start + 3] for start in range(0, len(plots), 3)]),
    }
    if not study.dataset.scene and {"txx", "tyy", "tzz"} <= set(truth.fields):
        charts["trace"] = _trace_map(truth, units)
    return Page(
        charts=charts,
        layout=[["table", "table"], ["histograms", "trace"]] if "trace" in charts else (),
        widths=(2, 1) if "trace" in charts else (),
        heights=(1, 4.3),
        warnings=[
            "The derived and the measured components differ by more than their size. "
            "Check the unit and the axes that they were read with."
        ]
        * (
            not study.dataset.scene
            and any(misfits[name].rms > 1.5 * spread[name] for name in names)
        ),
        caption="The error analysis of Mickus and Hinojosa (2001). Try another edge treatment.",
        **_controls(study),
    )


def _attribute_map(tensor: Grid, units: Units, name: str, shading: bool, contours: bool) -> Plot:
    if name in ATTRIBUTES:
        kind = ATTRIBUTES[name]
        values, title = kind.compute(tensor.fields), kind.title
        scale = Scale.fitted(values, kind.unit, signed=kind.signed)
        if kind.limits:
            scale = Scale(CYCLIC if name == "strike" else scale.colours, *kind.limits, kind.unit)
    else:
        values, title, scale = tensor[name], name, field_scale(tensor[name], name, units)
    cells = Cells(
        values,
        tensor.bounds,
        hill_shade(values, tensor.spacing) if shading and name != "strike" else None,
    )
    plot = plan(units, title=title, name=title, cells=cells, scale=scale)
    return with_contours(plot) if contours else plot


def interpret(study: Study) -> Page:
    view, tensor = study.get(TensorView), study.tensor()
    units, name = Units.suiting(study.grid(), study.display), view.attribute
    plot = study.remember(_attribute_map, tensor, units, name, view.shading, view.contours)
    overlay = outlines(study.bodies, tensor.bounds) if view.outlines else []
    caption = ATTRIBUTES[name].meaning if name in ATTRIBUTES else MEANINGS[name]
    return Page(
        charts={"attribute": plot.but(series=[*plot.series, *overlay])},
        caption=caption,
        **_controls(study),
    )


def filtered(study: Study) -> Page:
    grid, settings = study.grid(), study.get(TensorSettings)
    units = Units.suiting(grid, study.display)
    before, after = (
        study.compute(
            derive_tensor,
            grid,
            TensorSettings(components=settings.components, edges=settings.edges),
        ),
        study.tensor(),
    )
    radial = study.compute(
        prepare_imaging, grid, settings.components, settings.edges, DAMPING
    ).radial
    k, gain = radial.wavenumber, settings.gain(radial.wavenumber)
    floor, across = (
        max(radial.power.min() / 1e3, radial.power.max() / 1e16),
        Axis("Wavenumber", f"rad/{units.length}"),
    )
    spectra = [
        Line(k, radial.power, "before", "muted"),
        Line(k, radial.power * gain**2, "after", 0, width=1.3),
    ]
    power = Axis(
        "Power of gz",
        f"{units.gravity}² {units.length}²",
        log=True,
        limits=(floor, 10 * (radial.power * np.maximum(gain, 1) ** 2).max()),
    )
    return Page(
        charts={
            "before and after": Matrix(
                [
                    [
                        grid_map(each, name, units, title=f"{name} {when}")
                        for name in ("gz", "tzz")
                        for when, each in (("before", before), ("after", after))
                    ]
                ],
                linked=True,
            ),
            "spectra": Matrix(
                [
                    [
                        Plot(x=across, y=power, title="Spectrum", series=spectra),
                        Plot(
                            x=across,
                            y=Axis("Gain", limits=(0, 1.05 * max(gain.max(), 1))),
                            title="Filter",
                            series=[Line(k, gain, colour=2, width=1.3)],
                        ),
                    ]
                ]
            ),
        },
        caption="The other pages of this panel show the filtered field too.",
        **_controls(study),
    )


def _trace_map(measured: Grid, units: Units) -> Plot:
    trace = measured.with_fields({"tzz": measured["txx"] + measured["tyy"] + measured["tzz"]})
    return grid_map(
        trace,
        "tzz",
        units,
        title="txx + tyy + tzz, as measured",
        caption="Laplace's equation makes this zero, so it is all noise.",
    ).but(name="trace")


def padding(study: Study) -> Page:
    grid = study.grid()
    units, field = Units.suiting(grid, study.display), grid.main_field
    padded = study.compute(padded_grid, grid, field, study.get(TensorSettings).edges)
    west, east, south, north = grid.bounds
    border = np.array([[west, south], [east, south], [east, north], [west, north], [west, south]])
    chart = grid_map(
        padded,
        field,
        units,
        title=f"{field} as it is transformed",
        series=[joined([border], colour="outline", dashed=True)],
    )
    row = padded.shape[0] // 2
    inside = np.where((padded.easting > west) & (padded.easting < east), padded[field][row], np.nan)
    cut = Plot(
        x=units.axis("Easting"),
        y=Axis(field, units.of(field)),
        series=[
            Line(padded.easting, padded[field][row], "padding", 1),
            Line(padded.easting, inside, "survey", 0, width=1.3),
        ],
    )
    return Page(
        charts={"padded": chart, "cut": cut},
        heights=(3.1, 1),
        facts=[("Transformed", f"{padded.shape[0]} × {padded.shape[1]} nodes")],
        caption=(
            "Gaps are filled, the regional field is set aside, and the grid "
            "is extended beyond the dashed border."
        ),
        **_controls(study),
    )


VIEW = TensorView
PAGES = {
    "Components": components,
    "Errors": errors,
    "Interpret": interpret,
    "Filter": filtered,
    "Padded grid": padding,
}
