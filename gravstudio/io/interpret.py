"""From what a file holds, and what the user says of it, to a dataset in SI."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from os import PathLike
from pathlib import Path
from typing import Any

import numpy as np

from gravstudio.core import units
from gravstudio.core.errors import GravstudioError
from gravstudio.core.fields import Array
from gravstudio.core.grid import Grid
from gravstudio.core.notes import remark, warning
from gravstudio.core.progress import Progress, silent
from gravstudio.io import placing
from gravstudio.io.columns import choose_columns, choose_values
from gravstudio.io.contents import Contents, Data, Raster, Table
from gravstudio.io.crs import canonical
from gravstudio.io.lattice import as_grid
from gravstudio.io.notes import ReadNote
from gravstudio.io.options import AXES, ReadOptions
from gravstudio.io.plausibility import doubts, likeliest_axes
from gravstudio.io.registry import load_all, naming
from gravstudio.io.values import in_si, on_our_axes, unit_of

_Path = str | PathLike[str]


@dataclass(frozen=True)
class Imported:
    """A dataset, and how it was got from its file."""

    data: Data
    options: ReadOptions
    """As they were applied, the guesses filled in."""
    as_read: dict[str, Array]
    """The fields in SI before any projection or resampling."""
    notes: tuple[str, ...]
    """What was assumed, changed or doubted, in sentences."""


def read(
    path: _Path | Sequence[_Path],
    options: ReadOptions | None = None,
    *,
    progress: Progress = silent,
    **overrides: Any,
) -> Data:
    """Read a grid, stations, a profile or a volume, recognising the format by its content.

    Keywords are those of `ReadOptions`: `read("gd.ers", unit="um/s2", height=80)`. Several
    grids, each with its component in its name, are read as one.
    """
    paths = [Path(path)] if isinstance(path, str | PathLike) else [Path(each) for each in path]
    if overrides.get("companion"):
        overrides["companion"] = str(overrides["companion"])
    return import_files(paths, (options or ReadOptions()).replace(**overrides), progress).data


def import_files(
    paths: Sequence[Path], options: ReadOptions, progress: Progress = silent
) -> Imported:
    contents = load_all(paths, options, progress)
    with naming(paths[0]):
        return interpret(contents, options)


def interpret(contents: Contents, options: ReadOptions) -> Imported:
    if options.crs:
        if (crs := canonical(options.crs)) is None:
            raise GravstudioError(
                f"'{options.crs}' is not a known CRS. Give one such as EPSG:32610."
            )
        contents = replace(contents, crs=crs)
    notes = list(contents.notes)
    options = options.replace(
        height=options.height if options.height is not None else contents.height
    )
    found = (
        _from_raster(contents, options, notes)
        if isinstance(contents, Raster)
        else _from_table(contents, options, notes)
    )
    if (
        options.axes is None
        and isinstance(found.data, Grid)
        and (axes := likeliest_axes(found.data)) not in (None, "end")
    ):
        note = remark(
            ReadNote.AXES_INFERRED,
            f"The components fit together only as {AXES[axes].lower()}, and are taken so.",
            settings=["axes"],
        )
        return interpret(
            replace(contents, notes=(*contents.notes, note)), options.replace(axes=axes)
        )
    applied = found.options.replace(height=options.height or 0, axes=options.axes or "end")
    return replace(found, options=applied, notes=(*notes, *doubts(found.data)))


def _with_unit(options: ReadOptions, place: placing.Place) -> ReadOptions:
    return options.replace(coordinates="ft" if place.unit == "US ft" else place.unit)


def _from_raster(raster: Raster, options: ReadOptions, notes: list[str]) -> Imported:
    chosen = choose_values(raster.variables, options)
    if raster.depth is not None:
        chosen = {"density": next(iter(chosen.values()))}
    fields, applied = in_si(raster, chosen, options, notes)
    placed = fields = on_our_axes(fields, chosen, options.axes)
    x, y = raster.x, raster.y
    if raster.transform:
        x, y, placed = placing.upright(fields, raster.transform, notes)
    place = placing.Place(x, y, raster.crs, raster.axis_unit).resolved(options.coordinates, notes)
    if raster.depth is not None:
        return Imported(
            placing.volume(place, raster.depth, placed, raster.faces, notes), applied, fields, ()
        )
    return Imported(
        placing.grid(place, placed, options.height or 0, notes),
        _with_unit(applied, place),
        fields,
        (),
    )


def _from_table(table: Contents, options: ReadOptions, notes: list[str]) -> Imported:
    assert isinstance(table, Table)
    columns, variables = choose_columns(table.variables, options), table.variables
    fields, applied = in_si(table, columns.values, options, notes)
    applied = applied.replace(
        x=columns.x,
        **{name: getattr(columns, name) or "none" for name in ("y", "error", "elevation")},
    )
    x = variables[columns.x].values
    y = variables[columns.y].values if columns.y else np.zeros_like(x)
    placed = ~np.isnan(x + y)
    if placed.sum() < 2:
        raise GravstudioError("It has fewer than two rows with a position.")
    if not placed.all():
        notes.append(
            warning(
                ReadNote.ROWS_WITHOUT_POSITION,
                f"{(~placed).sum():,} rows without a position were left out.",
            )
        )

    def length(name: str) -> Array:
        return variables[name].values * units.size_of(units.find_unit(variables[name].unit) or "m")

    extras = {
        "time": table.time,
        "station": table.station,
        "elevation": length(columns.elevation) if columns.elevation else None,
    }
    if columns.height and options.height is None:
        extras["height"] = np.nan_to_num(length(columns.height))
    if columns.error:
        main = next(name for name in ("gz", "tzz", *fields) if name in fields)
        unit = None if options.unit else units.find_unit(variables[columns.error].unit)
        unit = unit or unit_of(main, variables[columns.values[main]], options, fields, [])
        extras["error"] = variables[columns.error].values * units.size_of(
            units.unit_for(main, unit)
        )
    given: dict[str, Any] = {"height": options.height or 0.0} | {
        name: each[placed] for name, each in extras.items() if each is not None
    }
    fields = {
        name: values[placed]
        for name, values in on_our_axes(fields, columns.values, options.axes).items()
    }
    stated = "degrees" if columns.in_degrees else units.find_unit(variables[columns.x].unit)
    place = placing.Place(
        x[placed], y[placed], table.crs, stated or (None if columns.y else "m")
    ).resolved(options.coordinates, notes)

    # Errors and heights of their own belong to readings, so a table with those stays stations.
    own = (
        table.time is not None
        or np.ptp(given["height"])
        or ("error" in given and np.ptp(np.nan_to_num(given["error"])))
    )
    layers = fields | ({"elevation": given["elevation"]} if "elevation" in given else {})
    if columns.y and not own and (gridded := as_grid(place.x, place.y, layers)):
        x, y, layers = gridded
        grid = placing.grid(
            replace(place, x=x, y=y), layers, float(np.mean(given["height"])), notes
        )
        return Imported(
            grid, _with_unit(applied, place), {name: layers[name] for name in fields}, ()
        )
    return Imported(
        placing.points(place, fields, given, notes), _with_unit(applied, place), fields, ()
    )
