"""Commands that turn a grid into another grid, or into a volume."""

from pathlib import Path

import click

from gravstudio.cli.flags import Source, flags, output_flag, reading, say
from gravstudio.core.grid import Grid
from gravstudio.core.imaging.settings import ImagingSettings
from gravstudio.core.tensor.derive import TensorSettings
from gravstudio.core.volume import Volume
from gravstudio.io.registry import write, writer_for
from gravstudio.project.costly import INVERSION
from gravstudio.project.outputs import density_of, dexp_of


@click.command()
@output_flag("The file to write, such as OUT.nc.")
@flags("settings", TensorSettings)
@reading
def tensor_command(source: Source, output: Path, settings: TensorSettings) -> None:
    """Derive gx, gy, gz (mGal) and the six tensor components (E) from FILE."""
    writer_for(output, Grid)
    source.check_output(output)
    write(output, source.study(settings, gridded=True).tensor())


@click.command()
@output_flag("The file to write, such as OUT.nc.")
@click.option(
    "--bounds",
    type=(float, float),
    metavar="LO HI",
    help="The least and the greatest contrast, for the compact method.",
)
@flags("settings", ImagingSettings, without="lower upper")
@reading
def image_command(
    source: Source, output: Path, bounds: tuple[float, float] | None, settings: ImagingSettings
) -> None:
    """Image the density contrast (kg/m³) under FILE."""
    writer_for(output, Volume)
    source.check_output(output)
    study = source.study(
        settings.replace(lower=bounds[0], upper=bounds[1]) if bounds else settings, gridded=True
    )
    study.grid()
    write(output, volume := density_of(study))
    say(
        [
            f"Imaged to {volume.bottom:g} m, in cells of {volume.spacing[0]:g} x "
            f"{volume.spacing[1]:g} x {volume.thickness:g} m."
        ]
    )
    if settings.method == "compact":
        inversion = study.result(INVERSION)
        say([f"The residual is {inversion.misfits[-1]:.2f} times the noise.", *inversion.warnings])
    elif settings.method == "dexp":
        for each in dexp_of(study).points:
            click.echo(
                f"extreme point at {each.easting:.7g}, {each.northing:.7g}: depth "
                f"{each.depth:.4g} m, mass {each.mass:.4g}"
            )
    elif settings.window:
        say(
            [
                f"The window runs from {study.image().window.top:g} to "
                f"{study.image().window.bottom:g} m."
            ]
        )
