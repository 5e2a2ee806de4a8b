"""Commands that weigh an object, and that map a void."""

from pathlib import Path

import click

from gravstudio.cli.flags import Source, flags, json_flag, output_flag, reading, report
from gravstudio.core.tensor.locate import LocateSettings
from gravstudio.core.voids.settings import VoidSettings
from gravstudio.io.samples import write_samples
from gravstudio.project.outputs import locate_summary, posterior_of, voids_summary


@click.command()
@flags("settings", LocateSettings)
@reading
@json_flag
def locate_command(source: Source, settings: LocateSettings, as_json: bool) -> None:
    """Give the position, depth and signed mass (kg) of each compact source under FILE."""
    summary = locate_summary(source.study(settings, gridded=True))
    lines = [
        ", ".join(
            f"{name} {each[name]:.7g} ± {each[f'{name}_error']:.2g}"
            for name in ("easting", "northing", "depth", "mass")
        )
        for each in summary["sources"]
    ]
    report(
        summary,
        as_json,
        [*lines, f"By Gauss's theorem, {summary['gauss_mass']:.4g} kg within the grid."],
    )


@click.command()
@output_flag("A netCDF file for the samples, which ArviZ opens.", required=False)
@click.option(
    "--region",
    type=float,
    nargs=4,
    metavar="W E S N",
    help="The stations to use; by default all, or those round the likeliest void.",
)
@flags("settings", VoidSettings, without="field")
@reading
@json_flag
def voids_command(
    source: Source,
    output: Path | None,
    region: tuple[float, ...] | None,
    settings: VoidSettings,
    as_json: bool,
) -> None:
    """Sample the cuboid voids that could explain the grid or stations in FILE."""
    if output:
        source.check_output(output)
    study = source.study(settings.replace(region=region))
    summary = voids_summary(study)
    if output:
        write_samples(output, posterior_of(study))
    lines = [
        f"{name}: {each['mean']:.6g} {each['unit']} (90 %: {each['q05']:.6g} to "
        f"{each['q95']:.6g}), R-hat {each['rhat']:.3f}, ESS {each['ess']:.0f}"
        for name, each in summary["parameters"].items()
    ]
    report(summary, as_json, lines)
