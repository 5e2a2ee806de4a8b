"""Commands that turn a grid into another grid, or into a volume."""

from pathlib import Path

import click

from gravstudio.cli.flags import (
    check_output,
    file_argument,
    flags,
    output_flag,
    reading,
    say,
    study_of,
)
from gravstudio.core.imaging.settings import ImagingSettings
from gravstudio.core.tensor.derive import TensorSettings
from gravstudio.io.options import ReadOptions
from gravstudio.io.registry import write, writer_for


@click.command()
@file_argument
@output_flag("The netCDF file to write.")
@flags("settings", TensorSettings)
@reading
def tensor_command(
    file: Path, output: Path, settings: TensorSettings, options: ReadOptions
) -> None:
    """Derive gx, gy, gz (mGal) and the six tensor components (E) from the grid in FILE."""
    writer_for(output)
    check_output(output, file)
    write(output, study_of(file, options, settings).tensor())


@click.command()
@file_argument
@output_flag("The netCDF file to write.")
@flags("settings", ImagingSettings)
@reading
def image_command(
    file: Path, output: Path, settings: ImagingSettings, options: ReadOptions
) -> None:
    """Image the density contrast (kg/m³) under the grid in FILE."""
    writer_for(output)
    check_output(output, file)
    image = study_of(file, options, settings).image()
    write(output, image.volume)
    window = image.window
    limits = (
        f"a window from {window.top:g} to {window.bottom:g} m" if settings.window else "no window"
    )
    say([f"Imaged to {window.depth:g} m in {image.iterations} iterations, with {limits}."])
