"""A file's variables as our fields: their units, their dummies and their axes."""

import re
from collections.abc import Collection

import numpy as np

from gravstudio.core import units
from gravstudio.core.errors import GravstudioError
from gravstudio.core.fields import Array
from gravstudio.core.notes import remark
from gravstudio.io.contents import Contents, Variable
from gravstudio.io.notes import ReadNote
from gravstudio.io.options import ReadOptions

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


def in_si(
    contents: Contents, chosen: dict[str, str], options: ReadOptions, notes: list[str]
) -> tuple[dict[str, Array], ReadOptions]:
    fields = {}
    for field, name in chosen.items():
        variable = contents.variables[name]
        unit = unit_of(field, variable, options, chosen, notes)
        fields[field] = _without_dummies(variable.values, notes) * units.size_of(unit)
    if all(np.isnan(values).all() for values in fields.values()):
        raise GravstudioError("Every value in it is missing.")
    if len(chosen) == 1 and field != "density":
        options = options.replace(field=field, unit=unit, value=name)
    return fields, options


def unit_of(
    field: str, variable: Variable, options: ReadOptions, fields: Collection[str], notes: list[str]
) -> str:
    if options.unit:
        # Among fields of both kinds, a unit is meant for those that can be in it.
        asked = units.find_unit(options.unit)
        fitting = [each for each in fields if asked in units.UNITS[units.quantity_of(each)]]
        if field in fitting or not fitting:
            return units.unit_for(field, options.unit)
    if units.find_unit(variable.unit) in units.UNITS[units.quantity_of(field)]:
        return units.unit_for(field, variable.unit or "")
    if units.find_unit(variable.unit) in (*units.UNITS["gravity"], *units.UNITS["gradient"]):
        raise GravstudioError(
            f"Its values are in {variable.unit}, which is not a unit of {field}. Choose another "
            "field (--field), or say the true unit (--unit)."
        )
    unit = units.file_unit(field)
    reason = (
        f"The file's unit, '{variable.unit}', is not one of {units.quantity_of(field)}"
        if variable.unit
        else "The file states no unit"
    )
    whose = f" for {units.quantity_of(field)}" * (len(set(map(units.quantity_of, fields))) > 1)
    if (
        note := remark(
            ReadNote.UNIT_ASSUMED, f"{reason}, so {unit} is assumed{whose}.", settings=["unit"]
        )
    ) not in notes:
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
            remark(
                ReadNote.DUMMY_BLANKED,
                f"The value {dummy:.8g} is taken to mean missing ({(values == dummy).sum():,} times).",
            )
        )
        values = rest
    return values


def on_our_axes(
    fields: dict[str, Array], chosen: dict[str, str], axes: str | None
) -> dict[str, Array]:
    """Turn components to east, north and down. Those named by compass letters already are."""
    turned = {}
    for field, values in fields.items():
        if field not in units.COMPONENTS or re.search(
            r"(?i)(^|[_\W])[gt]_?([end]{1,2}|[en]z)($|[_\W])", chosen[field]
        ):
            turned[field] = values
        elif axes == "ned":
            turned[field[0] + "".join(sorted(field[1:].translate(str.maketrans("xy", "yx"))))] = (
                values
            )
        else:
            turned[field] = -values if axes == "enu" and field.count("z") == 1 else values
    return turned
