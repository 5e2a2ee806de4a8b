"""The numbers behind charts, as CSV."""

import csv
import re
from collections.abc import Iterable, Iterator
from pathlib import Path
from typing import Any

import numpy as np

from gravstudio.core.progress import Progress, silent
from gravstudio.core.units import size_of
from gravstudio.figures.charts import (
    Band,
    Bars,
    Chart,
    Line,
    Page,
    Plot,
    Points,
    Solid,
    Table,
    as_matrix,
    with_unit,
)
from gravstudio.io.atomic import replacing


def as_text(cell: str) -> str:
    """Keep a spreadsheet from taking text for a formula, while numbers stay numbers."""
    if re.fullmatch(r"[-−]?[\d.]+", cell):
        return cell.replace("−", "-")
    return (
        f"'{cell}"
        if cell.lstrip().startswith(("=", "+", "-", "@")) or cell.startswith(("\t", "\r"))
        else cell
    )


def _block(title: str, header: list[str], *columns: Any) -> Iterator[Iterable[Any]]:
    yield [as_text(title)]
    yield map(as_text, header)
    table = np.column_stack([np.ravel(each) for each in np.broadcast_arrays(*columns)])
    for row in table:
        yield ["" if value != value else f"{value:.10g}" for value in row.tolist()]
    yield []


def _plot_rows(name: str, plot: Plot) -> Iterator[Iterable[Any]]:
    x, y, title, axes = plot.x.shown, plot.y.shown, plot.title or name, [plot.x.title, plot.y.title]
    unit = plot.scale.unit if plot.scale else ""
    if plot.cells:
        across, up = plot.cells.centres()
        yield from _block(
            title,
            [*axes, with_unit(plot.name or "value", unit)],
            x(across),
            y(up)[:, None],
            plot.cells.values / size_of(unit),
        )
    for each in plot.series:
        label = ": ".join(filter(None, (title, getattr(each, "label", ""))))
        if isinstance(each, Points) and each.values is not None:
            yield from _block(
                label,
                [*axes, with_unit(plot.name, unit)],
                x(each.x),
                y(each.y),
                each.values / size_of(unit),
            )
        elif isinstance(each, Line | Points) and each.colour not in ("outline", "contour"):
            errors = getattr(each, "errors", None)
            yield from _block(
                label,
                axes + ["error"] * (errors is not None),
                x(each.x),
                y(each.y),
                *([] if errors is None else [y(errors)]),
            )
        elif isinstance(each, Band):
            yield from _block(
                label,
                [axes[0], f"{axes[1]}, low", f"{axes[1]}, high"],
                x(each.x),
                y(each.low),
                y(each.high),
            )
        elif isinstance(each, Bars):
            yield from _block(
                label,
                [f"{axes[0]}, from", "to", axes[1]],
                x(each.edges[:-1]),
                x(each.edges[1:]),
                y(each.heights),
            )


def _rows(name: str, chart: Chart) -> Iterator[Iterable[Any]]:
    if isinstance(chart, Table):
        yield from (
            map(as_text, row) for row in ([chart.title or name], chart.header, *chart.rows, [])
        )
    elif isinstance(chart, Solid):
        header, size = (
            [
                "Easting (m)",
                "Northing (m)",
                "Depth (m)",
                with_unit(chart.scale.label, chart.scale.unit),
            ],
            size_of(chart.scale.unit),
        )
        if volume := chart.volume:
            yield from _block(
                name,
                header,
                volume.easting,
                volume.northing[:, None],
                volume.depth[:, None, None],
                volume["density"] / size,
            )
        if chart.points is not None:
            yield from _block(name, header[:3], *chart.points[:, :3].T)
    else:
        for _, _, plot in as_matrix(chart).plots():
            yield from _plot_rows(name, plot)


def save_numbers(
    path: Path, pages: Iterable[tuple[str, Page]], progress: Progress = silent
) -> None:
    """One block for each series: a title, a header with units, the rows, and an empty line."""
    with (
        replacing(path) as temporary,
        temporary.open("w", newline="", encoding="utf-8-sig") as file,
    ):
        writer = csv.writer(file)
        for heading, page in pages:
            writer.writerows([[as_text(heading)]] * bool(heading))
            for name, chart in page.charts.items():
                for count, row in enumerate(_rows(name, chart)):
                    if count % 10_000 == 0:
                        progress(0.5)
                    writer.writerow(row)
