"""Folders of figures and results: of a project, of a panel, and of the papers."""

import re
from collections.abc import Callable, Iterator
from dataclasses import replace
from pathlib import Path
from typing import Any

from gravstudio.core.errors import GravstudioError
from gravstudio.figures.charts import Page, Table
from gravstudio.figures.compose import sheet_of
from gravstudio.figures.figure import save_figure
from gravstudio.figures.numbers import save_numbers
from gravstudio.figures.pages import pages_of, view_of
from gravstudio.figures.sheet import Sheet
from gravstudio.io.atomic import replacing
from gravstudio.io.registry import write
from gravstudio.io.samples import write_samples
from gravstudio.project import outputs
from gravstudio.project.document import Figure, Project
from gravstudio.project.lessons import read_lesson
from gravstudio.project.results import Results
from gravstudio.project.shipped import resource
from gravstudio.project.study import Study
from gravstudio.project.usage import panels_in_use
from gravstudio.project.views import FigureSettings

_USUAL = FigureSettings(width=0.254, height=0.175, resolution=150)
_DATA: dict[str, Callable[[Study], Any]] = {
    "survey": Study.data,
    "tensor": Study.tensor,
    "imaging": outputs.density_of,
}
_SUMMARIES = {
    "clutter": outputs.clutter_summary,
    "tunnel": outputs.tunnel_summary,
    "locate": outputs.locate_summary,
    "voids": outputs.voids_summary,
}


def file_name(text: str) -> str:
    return re.sub(r"\W+", "-", text.lower()).strip("-")[:80] or "unnamed"


def _save(page: Page, stem: Path, heading: str = "") -> list[str]:
    return save_figure(
        Sheet([(heading, page)], _USUAL),
        [stem.with_name(f"{stem.name}.{kind}") for kind in ("png", "pdf")],
    )


def write_panel(study: Study, panel: str, folder: Path) -> list[str]:
    """Write the panel's open page and its result. Returns what there is to say."""
    pages = pages_of(panel)
    title = title if (title := study.get(view_of(panel)).page) in pages else next(iter(pages))
    said = _save(pages[title](study), folder / f"{panel}-{file_name(title)}")
    if panel in _DATA:
        write(folder / f"{'density' if panel == 'imaging' else panel}.nc", _DATA[panel](study))
    else:
        with replacing(folder / f"{panel}.json") as temporary:
            temporary.write_text(outputs.strict_json(_SUMMARIES[panel](study)), encoding="utf-8")
    if panel == "voids":
        write_samples(folder / "voids.nc", outputs.posterior_of(study))
    return said


def write_report(
    project: Project, results: Results, folder: Path, fresh: bool = False
) -> Iterator[str]:
    """A folder for each dataset. A panel that its data do not suit is passed over, and said."""
    names: set[str] = set()
    for number, dataset in enumerate(project.datasets, start=1):
        name = file_name(dataset.name)
        names.add(name := f"{name}-{number}" if name in names or name == "figures" else name)
        study = Study(dataset, results, project.display)
        panels = panels_in_use(study, project.panel if dataset.id == project.selected else "")
        study = replace(study, results=Results()) if fresh else study
        for panel in panels:
            try:
                yield from write_panel(study, panel, folder / name)
            except GravstudioError as error:
                if panel == "survey" or str(error).startswith("Cannot write"):
                    raise
                yield f"{dataset.name}, {panel}: {error}"


def write_figure(figure: Figure, project: Project, results: Results, folder: Path) -> list[str]:
    stem = f"{project.figures.index(figure) + 1}-{file_name(figure.name)}"
    return save_figure(
        sheet_of(figure, results, project.display),
        [folder / f"{stem}.{kind}" for kind in ("png", "pdf")],
    )


def write_gallery(folder: Path) -> Iterator[str]:
    """Each step of `gallery.toml` as a figure, with its tables and its results in one CSV."""
    gallery, results, tables = read_lesson(resource("gallery.toml")), Results(), []
    for index, step in enumerate(gallery.step):
        yield step.title
        pages = pages_of(step.panel)
        page = pages[step.page or next(iter(pages))](
            Study(replace(gallery.dataset(index), id="gallery"), results)
        )
        yield from _save(page, folder / file_name(step.title), step.title)
        charts = {name: chart for name, chart in page.charts.items() if isinstance(chart, Table)}
        tables.append(
            (
                step.title,
                Page(
                    charts=charts | ({"results": Table(["", ""], page.facts)} if page.facts else {})
                ),
            )
        )
    save_numbers(folder / "tables.csv", tables)
