"""Commands that start the window."""

from pathlib import Path
from types import ModuleType

import click

from gravstudio.cli.flags import Source, output_flag, reading
from gravstudio.core.errors import GravstudioError
from gravstudio.figures.pages import EXAMPLES, PANELS
from gravstudio.project.document import SUFFIX, Project
from gravstudio.project.examples import example
from gravstudio.project.results import Results


def _app() -> ModuleType:
    try:
        from gravstudio.gui import app
    except ImportError as error:
        raise GravstudioError(
            f"The window cannot start: {error}. Install that library; "
            "packaging/start does it on Debian."
        ) from None
    return app


@click.command()
@reading
def open_command(source: Source) -> int:
    """Open the window, on a survey or a project if one is given."""
    return _app().run(list(source.files), source.options)


@click.command()
@output_flag("The PNG file to write.")
@click.option("--panel", type=click.Choice(PANELS, case_sensitive=False), default="survey")
@click.option("--page", default="", help="One of the panel's pages, by its title.")
@click.option("--example", "name", help="The example to show where there is no FILE.")
@click.option("--theme", type=click.Choice(["light", "dark"]), default="light")
@click.option(
    "--size",
    type=(click.IntRange(640, 8000), click.IntRange(480, 8000)),
    default=(1366, 768),
    metavar="W H",
)
@reading
def screenshot_command(
    source: Source,
    output: Path,
    panel: str,
    page: str,
    name: str | None,
    theme: str,
    size: tuple[int, int],
) -> None:
    """Save a picture of the real window, once the panel has its result."""
    if source.files and source.files[0].suffix.lower() == SUFFIX:
        from gravstudio.project.store import load_project

        project, results = load_project(source.files[0])
    else:
        gridded = panel in ("tensor", "imaging", "locate")
        dataset = (
            source.dataset(gridded=gridded) if source.files else example(name or EXAMPLES[panel])
        )
        project, results = Project().added(dataset), Results()
    _app().screenshot(project, results, panel, page, theme, size, output)


@click.command(hidden=True)
def render_solid_command() -> None:
    from gravstudio.figures.offscreen import serve

    serve()
