"""The page Compare: each method's slices side by side, and the truth's where it is known."""

from dataclasses import replace

from gravstudio.core.forward.voxels import true_density
from gravstudio.core.volume import Volume
from gravstudio.figures.charts import Chart, Matrix, Page, Plot
from gravstudio.figures.colours import DIVERGING, Scale
from gravstudio.figures.maps import Units
from gravstudio.figures.pages.imaging.controls import Place, cut_at, slice_controls, with_controls
from gravstudio.figures.pages.imaging.outcome import correlation_with_truth, misfit_fact, outcome_of
from gravstudio.figures.slices import MOST_CELLS_IN_3D, Extremes, slices
from gravstudio.project.methods.imaging import COMPACT, IMAGING_METHODS
from gravstudio.project.study import Study
from gravstudio.project.views import ImagingView


def compare_page(study: Study) -> Page:
    """Show a column of slices for each method that has a result, all cut at one place."""
    units = Units.suiting(study.grid(), study.display)
    outcomes = {method: outcome_of(method, study, units) for method in IMAGING_METHODS}
    volumes = {
        method.title: outcome.volume for method, outcome in outcomes.items() if outcome.volume
    }
    images = list(volumes.values())
    facts = _facts(study, volumes)
    if study.bodies:
        volumes["Truth"] = true_density(study.bodies, _coarse(study, images[0]))

    # The last column is the most trustworthy, so the slices pass through its strongest cell.
    strongest = _extremes(study, list(volumes.values())[-1]).place
    place = cut_at(study.get(ImagingView), strongest)
    _, _, depth = place
    page = Page(
        charts=_rows_of_slices(study, volumes, place, units),
        heights=(1.3, 1, 1),
        facts=facts,
        caption=(
            f"Plans at a depth of {units.metres(depth)}, and the sections along their "
            "lines. Each method has its own colour scale."
        ),
        waiting=outcomes[COMPACT].waiting,
    )
    return with_controls(page, study, slice_controls(images[-1], place))


def _coarse(study: Study, volume: Volume) -> Volume:
    return study.remember(Volume.coarsened, volume, MOST_CELLS_IN_3D)


def _extremes(study: Study, volume: Volume) -> Extremes:
    return study.remember(Extremes.of, _coarse(study, volume))


def _facts(study: Study, volumes: dict[str, Volume]) -> list[tuple[str, str]]:
    facts = []
    for title, volume in volumes.items():
        correlation = correlation_with_truth(study, _coarse(study, volume))
        if correlation is not None:
            facts.append((f"Correlation, {title}", f"{correlation:.2f}"))
    if inversion := study.kept(COMPACT).value:
        facts.append(misfit_fact(inversion))
    return facts


def _rows_of_slices(
    study: Study, volumes: dict[str, Volume], place: Place, units: Units
) -> dict[str, Chart]:
    """Return a row of plans, and a row for each of the two sections."""
    bodies = study.bodies if study.get(ImagingView).outlines else ()
    rows: dict[str, list[Plot]] = {"plans": [], "west-east": [], "south-north": []}
    for title, volume in volumes.items():
        reach = _extremes(study, volume).reach
        plots = slices(volume, place, Scale(DIVERGING, -reach, reach, units.density), units, bodies)
        rows["plans"].append(replace(plots["plan"], title=title))
        for section in ("west-east", "south-north"):
            rows[section].append(replace(plots[section], title="", colour_bar=False))
    return {name: Matrix([plots], linked=True) for name, plots in rows.items()}
