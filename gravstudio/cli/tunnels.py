"""Commands about tunnels."""

from typing import Literal

import click
import numpy as np

from gravstudio.cli.flags import Source, flags, in_unit, json_flag, reading, report
from gravstudio.core.clutter.model import ClutterModel
from gravstudio.core.tunnel.detectability import Chance, empty_peaks
from gravstudio.core.tunnel.settings import TunnelSettings, TunnelTrial
from gravstudio.core.units import file_unit
from gravstudio.project.outputs import tunnel_summary
from gravstudio.project.views import TunnelView


@click.command()
@flags("settings", TunnelSettings, without="field")
@flags("ground", ClutterModel)
@click.option(
    "--line",
    type=float,
    nargs=4,
    metavar="X1 Y1 X2 Y2",
    help="Where to cross a grid or stations; through their middle by default.",
)
@reading
@json_flag
def tunnel_command(
    source: Source,
    settings: TunnelSettings,
    ground: ClutterModel,
    line: tuple[float, ...] | None,
    as_json: bool,
) -> None:
    """List the possible tunnels under the profile in FILE, best first.

    Noise and clutter are estimated from the line, unless their flags are given.
    """
    settings = settings.replace(clutter=ground) if ground.model_fields_set else settings
    view = TunnelView.model_validate({"line": line and (line[:2], line[2:])})
    summary = tunnel_summary(source.study(settings, view))
    lines = [
        ", ".join(
            f"{name} {each[name]:.5g} ± {each[f'{name}_error']:.2g} m"
            for name in ("position", "depth", "radius")
        )
        + f", false-alarm probability {each['p_false_alarm']:.2g}"
        for each in summary["candidates"]
    ]
    report(summary, as_json, lines or ["No candidate."])


@click.command()
@flags("trial", TunnelTrial, without="position false_alarms detection lines")
@flags("ground", ClutterModel)
@click.option(
    "--lines", type=int, default=100_000, show_default=True, help="How many lines to draw."
)
@click.option(
    "--route",
    type=click.Choice(["covariance", "grids"]),
    default="covariance",
    help="Draw lines from their exact covariance, or cut them from grids as the paper does.",
)
@json_flag
def false_alarms_command(
    trial: TunnelTrial,
    ground: ClutterModel,
    lines: int,
    route: Literal["covariance", "grids"],
    as_json: bool,
) -> None:
    """Give the chance that Ridley's filter finds a tunnel this large where there is none."""
    trial = in_unit(trial, file_unit(trial.field)).replace(clutter=ground, lines=lines)
    found = Chance.of_exceeding(empty_peaks(trial, route), np.array(trial.radius**2))
    summary = {"p_false_alarm": found.value, "interval": [found.low, found.high]}
    report(summary, as_json, [f"{found.value:.4f} (95 %: {found.low:.4f} to {found.high:.4f})"])
