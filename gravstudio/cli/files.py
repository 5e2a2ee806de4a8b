"""Commands about files."""

from pathlib import Path
from typing import Any

import click
import numpy as np

from gravstudio.cli.flags import file_argument, imported, json_flag, print_json, reading
from gravstudio.core.fields import Array
from gravstudio.core.units import file_unit, size_of
from gravstudio.io.options import ReadOptions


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
@file_argument
@reading
@json_flag
def info_command(file: Path, options: ReadOptions, as_json: bool) -> None:
    """Say what FILE holds, in mGal and E, as read: before any projection or gridding."""
    result = imported(file, options)
    kind, shape = type(result.data).__name__.lower(), next(iter(result.as_read.values())).shape
    fields = {name: _statistics(name, values) for name, values in result.as_read.items()}
    if as_json:
        size = {"shape": shape} if len(shape) > 1 else {"count": shape[0]}
        print_json({"kind": kind, **size, "fields": fields, "notes": result.notes})
        return
    click.echo(f"{kind}, {' x '.join(map(str, shape))} values")
    for name, each in fields.items():
        click.echo(
            f"{name}: {each['min']:.6g} to {each['max']:.6g} {each['unit']}, "
            f"mean {each['mean']:.6g}, {each['missing']} missing"
        )
