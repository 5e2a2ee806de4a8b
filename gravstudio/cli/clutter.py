"""Commands about random ground."""

from pathlib import Path

import click

from gravstudio.cli.flags import Source, flags, in_unit, json_flag, output_flag, reading, report
from gravstudio.core.clutter.fit import ClutterFitSettings
from gravstudio.core.clutter.generator import Patch, generate_clutter
from gravstudio.core.clutter.model import ClutterModel, Sensor
from gravstudio.core.grid import Grid
from gravstudio.core.units import file_unit
from gravstudio.io.registry import write, writer_for
from gravstudio.project.outputs import clutter_summary


@click.command()
@output_flag("The file to write, such as OUT.nc.")
@flags("model", ClutterModel)
@flags("sensor", Sensor, without="second_height")
@flags("patch", Patch)
def clutter_command(output: Path, model: ClutterModel, sensor: Sensor, patch: Patch) -> None:
    """Write one realisation of gz (mGal) or tzz (E) over random ground."""
    writer_for(output, Grid)
    write(output, generate_clutter(model, in_unit(sensor, file_unit(sensor.field)), patch))


@click.command()
@flags("settings", ClutterFitSettings, without="field")
@reading
@json_flag
def fit_clutter_command(source: Source, settings: ClutterFitSettings, as_json: bool) -> None:
    """Fit clutter models and a noise floor to the grid, stations or profile in FILE."""
    summary = clutter_summary(source.study(settings))
    best = summary["best"]
    lines = [
        f"{name}: {best[name]:.4g} (90 %: {low:.4g} to {high:.4g})"
        for name, (low, high) in best["intervals"].items()
    ]
    report(
        summary,
        as_json,
        [
            best["name"],
            *lines,
            *(f"{each['name']}: ΔBIC {each['delta_bic']:.1f}" for each in summary["models"][1:]),
        ],
    )
