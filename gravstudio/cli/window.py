"""Commands that start the window."""

from pathlib import Path
from types import ModuleType

import click

from gravstudio.cli.flags import imported, output_flag, reading
from gravstudio.core.errors import GravstudioError
from gravstudio.figures.pages import PANELS
from gravstudio.io.options import ReadOptions
from gravstudio.project.document import Dataset, Project
from gravstudio.project.examples import example

_optional_file = click.argument(
    "file", required=False, type=click.Path(path_type=Path, readable=False)
)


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
@_optional_file
@reading
def open_command(file: Path | None, options: ReadOptions) -> int:
    """Open the window, on FILE if one is given."""
    return _app().run(file, options)


@click.command()
@_optional_file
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
    file: Path | None,
    output: Path,
    panel: str,
    page: str,
    name: str | None,
    theme: str,
    size: tuple[int, int],
    options: ReadOptions,
) -> None:
    """Save a picture of the real window, once the panel has its result."""
    if file:
        result = imported(file, options)
        dataset = Dataset(file.stem, result.data, result.notes)
    else:
        dataset = example(name or "model-2")
    _app().screenshot(Project().added(dataset), panel, page, theme, size, output)


@click.command(hidden=True)
def render_solid_command() -> None:
    from gravstudio.figures.offscreen import serve

    serve()
