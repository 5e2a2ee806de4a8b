"""The demo: every panel's example, without a display."""

from pathlib import Path

import click

from gravstudio.cli.flags import output_flag
from gravstudio.figures.figure import save_page
from gravstudio.figures.pages import PANELS, pages_of
from gravstudio.io.registry import write
from gravstudio.project.examples import example
from gravstudio.project.study import Study


@click.command()
@output_flag("The folder to write into.")
def demo_command(output: Path) -> None:
    """Write every panel's example as figures (PNG and PDF) and data."""
    study = Study(example("model-2"))
    for name, data in (
        ("survey", study.grid()),
        ("tensor", study.tensor()),
        ("imaging", study.image().volume),
    ):
        write(output / f"{name}.nc", data)
    for panel in PANELS:
        for title, build in pages_of(panel).items():
            stem = f"{panel}-{title.lower().replace(' ', '-')}"
            save_page(build(study), [output / f"{stem}.{kind}" for kind in ("png", "pdf")])
    click.echo(f"The figures and data are in {output}.")
