"""Commands about files."""

from pathlib import Path
from typing import Any

import click
import numpy as np

from gravstudio.cli.flags import Source, flags, json_flag, output_flag, reading, report
from gravstudio.core.fields import Array
from gravstudio.core.prepare.steps import Gridding, Resample, Step
from gravstudio.core.stations import Stations
from gravstudio.core.units import file_unit, size_of
from gravstudio.io.registry import WRITERS, write, writer_for


def _statistics(name: str, values: Array) -> dict[str, Any]:
    unit = file_unit(name)
    known = values[~np.isnan(values)] / size_of(unit)
    least, most, mean = (
        (known.min(), known.max(), known.mean(dtype=float)) if known.size else [np.nan] * 3
    )
    return {
        "unit": unit,
        "min": least,
        "max": most,
        "mean": mean,
        "missing": values.size - known.size,
    }


@click.command()
@reading
@json_flag
def info_command(source: Source, as_json: bool) -> None:
    """Say what FILE holds, in mGal and E, as read: before any projection or gridding."""
    result = source.imported
    kind, shape = type(result.data).__name__.lower(), next(iter(result.as_read.values())).shape
    fields = {name: _statistics(name, values) for name, values in result.as_read.items()}
    size = {"shape": shape} if len(shape) > 1 else {"count": shape[0]}
    lines = [
        f"{name}: {each['min']:.9g} to {each['max']:.9g} {each['unit']}, mean "
        f"{each['mean']:.9g}, {each['missing']} missing"
        for name, each in fields.items()
    ]
    report(
        {"kind": kind, **size, "fields": fields},
        as_json,
        [f"{kind}, {' x '.join(map(str, shape))} values", *lines],
    )


@click.command()
@output_flag(f"The file to write: {' '.join(WRITERS)}.")
@flags("gridding", Gridding)
@reading
def convert_command(source: Source, output: Path, gridding: Gridding) -> None:
    """Write FILE in another format. Stations are gridded, unless they go to CSV with no spacing."""
    writer_for(output)
    source.check_output(output)
    steps: list[Step] = []
    if isinstance(source.imported.data, Stations) and (
        output.suffix.lower() != ".csv" or gridding.spacing
    ):
        steps.append(gridding)
    elif gridding.spacing:
        steps.append(Resample(spacing=gridding.spacing))
    write(output, source.study(*steps).data())
