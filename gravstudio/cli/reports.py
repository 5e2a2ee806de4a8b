"""Commands that write folders of figures and results."""

from pathlib import Path

import click

from gravstudio.cli.flags import output_flag
from gravstudio.cli.terminal import say
from gravstudio.core.errors import DataError
from gravstudio.figures.pages import EXAMPLES
from gravstudio.figures.report import write_figure, write_gallery, write_panel, write_report
from gravstudio.io.atomic import sparing
from gravstudio.project.document import SUFFIX, Project
from gravstudio.project.examples import example
from gravstudio.project.panels import PANELS, title_of
from gravstudio.project.results import Results
from gravstudio.project.store import load_project, save_project
from gravstudio.project.study import Study

_folder_flag = output_flag("The folder to write into.")


@click.command()
@click.argument("project", type=click.Path(path_type=Path))
@_folder_flag
@click.option(
    "--fresh",
    is_flag=True,
    help="Compute the costly results again, instead of taking the saved ones.",
)
def run_command(project: Path, output: Path, fresh: bool) -> None:
    """Write the results and figures of the saved PROJECT."""
    document, results = load_project(project)
    unprepared = None
    with sparing(document.files_read()):
        try:
            say(write_report(document, results, output, fresh))
        except DataError as error:
            unprepared = error  # Kept figures hold their own data, so they can still be drawn.
        for figure in document.figures:
            say(write_figure(figure, document, results, output / "figures"))
    if unprepared:
        raise unprepared


@click.command()
@_folder_flag
def demo_command(output: Path) -> None:
    """Write every panel's example as figures (PNG and PDF), as data and as a project."""
    # Panels that share an example share its dataset.
    datasets = {name: example(name) for name in EXAMPLES.values()}
    results = Results()
    for panel in PANELS:
        say([f"{title_of(panel)}..."])
        say(write_panel(Study(datasets[EXAMPLES[panel]], results), panel, output))

    project = Project()
    # The last one added is selected, and that should be the first panel's.
    for dataset in reversed(datasets.values()):
        project = project.added(dataset)
    save_project(output / f"demo{SUFFIX}", project, results)
    click.echo(f"The figures, the data and the project are in {output}.")


@click.command()
@_folder_flag
def gallery_command(output: Path) -> None:
    """Compute the five papers' synthetic figures and tables."""
    say(write_gallery(output))
