"""The Tensor panel's pages."""

import numpy as np

from gravstudio.core.errors import GravstudioError
from gravstudio.core.fourier import padded_grid
from gravstudio.core.grid import Grid
from gravstudio.core.profile import Point, Profile
from gravstudio.core.tensor.compare import Misfit, difference
from gravstudio.core.tensor.derive import TensorSettings
from gravstudio.core.tensor.recover import default_components
from gravstudio.core.units import COMPONENTS, TENSOR, VECTOR
from gravstudio.figures.charts import Axis, Chart, Line, Matrix, Page, Plot, Segment, Table
from gravstudio.figures.colours import Scale
from gravstudio.figures.maps import Units, field_scale, grid_map, histogram, joined, outlines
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
    return {TensorSettings: {"continuation": (0, 10 * max(grid.spacing))}}


def given(study: Study) -> Grid | None:
    """What the derived fields can be compared with: the exact ones, or measured ones."""
    height = study.grid().height + study.get(TensorSettings).continuation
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
    scales = study.remember(_scales, shown, units, view.shared)
    line = Segment(*profile_line(shown, view.line))
    overlay = outlines(study.bodies, shown.bounds) if view.outlines else []

    def one(name: str) -> Plot:
        field = name if name in COMPONENTS else f"t{name[2]}{name[1]}"
        title = name if name == field else f"{name} = {field}"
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
        grids["exact" if study.dataset.scene else "measured"] = truth
    profiles = _profiles(
        grids, [view.enlarged] if view.enlarged else list(view.profiled), line, units
    )
    if profiles.rows[0]:
        charts["profile"] = profiles
    source = default_components(study.grid())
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
        sliders=sliders(derived),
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
            "measured components at their own height."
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
    return Page(
        charts={
            "table": Table(["", *names], rows, "Over the whole grid, border included"),
            "histograms": Matrix([plots[start : start + 3] for start in range(0, len(plots), 3)]),
        },
        heights=(1, 4.3),
        caption="The error analysis of Mickus and Hinojosa (2001). Try another edge treatment.",
        sliders=sliders(derived),
    )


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
        sliders=sliders(grid),
    )


VIEW = TensorView
PAGES = {"Components": components, "Errors": errors, "Padded grid": padding}
