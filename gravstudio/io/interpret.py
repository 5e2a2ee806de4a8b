"""From what a file holds, and what the user says of it, to a dataset in SI."""

from dataclasses import dataclass, replace
from os import PathLike
from pathlib import Path
from typing import Any

import numpy as np

from gravstudio.core import units
from gravstudio.core.errors import GravstudioError
from gravstudio.core.fields import Array
from gravstudio.core.progress import Progress, silent
from gravstudio.io import placing
from gravstudio.io.columns import choose_columns, choose_values
from gravstudio.io.contents import Contents, Data, Raster, Variable
from gravstudio.io.lattice import as_grid
from gravstudio.io.options import ReadOptions
from gravstudio.io.registry import load, naming

_DUMMIES: tuple[float, ...] = (
    -999.0,
    -9999.0,
    -99999.0,
    -999999.0,
    -9999999.0,
    -99999999.0,
    -999.25,
    -999.99,
)
_DUMMIES += (-9999.9, -9999.99, -99999.9, -99999.99, -32767.0, -32768.0, 9999.0, 99999.0, 999999.0)


@dataclass(frozen=True)
class Imported:
    """A dataset, and how it was got from its file."""

    data: Data
    options: ReadOptions
    """As they were applied, the guesses filled in."""
    as_read: dict[str, Array]
    """The fields in SI before any projection or resampling."""
    notes: tuple[str, ...]
    """What was assumed or changed, in sentences."""


def read(
    path: str | PathLike[str],
    options: ReadOptions | None = None,
    *,
    progress: Progress = silent,
    **overrides: Any,
) -> Data:
    """Read a grid, stations, a profile or a volume, recognising the format by its content.

    Keywords are those of `ReadOptions`: `read("gd.ers", unit="um/s2", height=80)`.
    """
    return import_file(Path(path), (options or ReadOptions()).replace(**overrides), progress).data


def import_file(path: Path, options: ReadOptions, progress: Progress = silent) -> Imported:
    contents = load(path, options, progress)
    with naming(path):
        return interpret(contents, options)


def interpret(contents: Contents, options: ReadOptions) -> Imported:
    notes = list(contents.notes)
    height = options.height if options.height is not None else contents.height or 0.0
    data: Data
    if isinstance(contents, Raster):
        chosen = choose_values(contents.variables, options)
        if contents.depth is not None:
            chosen = {"density": next(iter(chosen.values()))}
        fields, applied = _in_si(contents, chosen, options, notes)
        place = placing.Place(contents.x, contents.y, contents.crs, contents.axis_unit)
        place = place.resolved(options.coordinates, notes)
        if contents.depth is None:
            data = placing.grid(place, fields, height, notes)
        else:
            data = placing.volume(place, contents.depth, fields)
    else:
        data, fields, applied, place = _from_table(contents, options, height, notes)
    if options.coordinates is None and place.unit != "US ft":
        applied = applied.replace(coordinates=place.unit)
    return Imported(data, applied.replace(height=height), fields, tuple(notes))


def _from_table(
    table: Contents, options: ReadOptions, height: float, notes: list[str]
) -> tuple[Data, dict[str, Array], ReadOptions, placing.Place]:
    columns = choose_columns(table.variables, options)
    fields, applied = _in_si(table, columns.values, options, notes)
    applied = applied.replace(x=columns.x, y=columns.y or "none", error=columns.error or "none")
    x = table.variables[columns.x].values
    y = table.variables[columns.y].values if columns.y else np.zeros_like(x)
    placed = ~np.isnan(x + y)
    if placed.sum() < 2:
        raise GravstudioError("It has fewer than two rows with a position.")
    if not placed.all():
        notes.append(f"{(~placed).sum():,} rows without a position were left out.")
    x, y, fields = x[placed], y[placed], {name: values[placed] for name, values in fields.items()}
    error = None
    if columns.error:
        main = next(name for name in ("gz", "tzz", *fields) if name in fields)
        stated = table.variables[columns.error]
        unit = None if options.unit else units.find_unit(stated.unit)
        unit = unit or _unit(main, table.variables[columns.values[main]], options, fields, [])
        error = stated.values[placed] * units.size_of(units.unit_for(main, unit))

    stated_unit = (
        "degrees" if columns.in_degrees else units.find_unit(table.variables[columns.x].unit)
    )
    place = placing.Place(x, y, table.crs, stated_unit or (None if columns.y else "m"))
    place = place.resolved(options.coordinates, notes)
    # Errors belong to readings, so a table that has them stays a set of stations.
    if (
        columns.y
        and not (options.error and error is not None)
        and (gridded := as_grid(x, y, fields))
    ):
        x, y, fields = gridded
        if error is not None:
            applied = applied.replace(error="none")
        return placing.grid(replace(place, x=x, y=y), fields, height, notes), fields, applied, place
    return placing.points(place, fields, height, error, notes), fields, applied, place


def _in_si(
    contents: Contents, chosen: dict[str, str], options: ReadOptions, notes: list[str]
) -> tuple[dict[str, Array], ReadOptions]:
    fields = {}
    for field, name in chosen.items():
        variable = contents.variables[name]
        unit = _unit(field, variable, options, chosen, notes)
        fields[field] = _without_dummies(variable.values, notes) * units.size_of(unit)
    if all(np.isnan(values).all() for values in fields.values()):
        raise GravstudioError("Every value in it is missing.")
    if len(chosen) == 1 and field != "density":
        options = options.replace(field=field, unit=unit, value=name)
    return fields, options


def _unit(
    field: str, variable: Variable, options: ReadOptions, fields: Any, notes: list[str]
) -> str:
    if options.unit:
        # Among fields of both kinds, a unit is meant for those that can be in it.
        asked = units.find_unit(options.unit)
        fitting = [each for each in fields if asked in units.UNITS[units.quantity_of(each)]]
        if field in fitting or not fitting:
            return units.unit_for(field, options.unit)
    if units.find_unit(variable.unit) in units.UNITS[units.quantity_of(field)]:
        return units.unit_for(field, variable.unit or "")
    if units.find_unit(variable.unit) or (variable.unit or "").strip().lower() == "nt":
        raise GravstudioError(
            f"Its values are in {variable.unit}, which is not a unit of {field}. Choose another "
            "field (--field), or say the true unit (--unit)."
        )
    unit = units.file_unit(field)
    reason = (
        f"The unit '{variable.unit}' is not known" if variable.unit else "The file states no unit"
    )
    if (note := f"{reason}, so {unit} is assumed.") not in notes:
        notes.append(note)
    return unit


def _without_dummies(values: Array, notes: list[str]) -> Array:
    """Blank a customary dummy that the file does not declare, if it lies far from all else."""
    for _ in range(2):
        if np.isnan(values).all():
            break
        ends = (np.nanmin(values), np.nanmax(values))
        dummy = next((end for end in ends if np.isclose(end, _DUMMIES, rtol=1e-7).any()), None)
        if dummy is None:
            break
        rest = np.where(values == dummy, np.nan, values)
        if np.isnan(rest).all() or np.nanmin(np.abs(rest - dummy)) <= np.nanmax(rest) - np.nanmin(
            rest
        ):
            break
        notes.append(
            f"The value {dummy:.8g} is taken to mean missing ({(values == dummy).sum():,} times)."
        )
        values = rest
    return values
