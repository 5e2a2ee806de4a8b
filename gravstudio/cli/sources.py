"""Commands that weigh an object, and that map a void."""

from pathlib import Path
from typing import Any

import click

from gravstudio.cli.flags import Typed, flags, json_flag, output_flag
from gravstudio.cli.source import Source, reading
from gravstudio.cli.terminal import report
from gravstudio.core.voids.settings import VoidSettings
from gravstudio.io.samples import write_samples
from gravstudio.project.methods.locate import LOCATE
from gravstudio.project.methods.voids import VOIDS


@click.command()
@flags("settings", LOCATE.settings)
@reading
@json_flag
def locate_command(source: Source, settings: Typed, as_json: bool) -> None:
    """Give the position, depth and signed mass (kg) of each compact source under FILE."""
    summary = LOCATE.summary(source.study(settings, gridded=True).result(LOCATE))
    lines = [_source_line(found) for found in summary["sources"]]
    lines.append(f"By Gauss's theorem, {summary['gauss_mass']:.4g} kg within the grid.")
    report(summary, as_json, lines)


def _source_line(found: dict[str, Any]) -> str:
    return ", ".join(
        f"{name} {found[name]:.7g} ± {found[f'{name}_error']:.2g}"
        for name in ("easting", "northing", "depth", "mass")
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
@flags("settings", VoidSettings, without=["field"])
@reading
@json_flag
def voids_command(
    source: Source,
    output: Path | None,
    region: tuple[float, ...] | None,
    settings: Typed[VoidSettings],
    as_json: bool,
) -> None:
    """Sample the cuboid voids that could explain the grid or stations in FILE."""
    method = VOIDS[settings.settings.soil]
    posterior = source.study(settings.replace(region=region)).result(method)
    if output:
        write_samples(output, posterior)
    summary = method.summary(posterior)
    lines = [_parameter_line(name, found) for name, found in summary["parameters"].items()]
    report(summary, as_json, lines)


def _parameter_line(name: str, found: dict[str, Any]) -> str:
    return (
        f"{name}: {found['mean']:.6g} {found['unit']} "
        f"(90 %: {found['q05']:.6g} to {found['q95']:.6g}), "
        f"R-hat {found['rhat']:.3f}, ESS {found['ess']:.0f}"
    )
