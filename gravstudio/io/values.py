"""A file's variables as our fields: in SI, and on our axes."""

import re
from collections.abc import Collection, Mapping

import numpy as np

from gravstudio.core import units
from gravstudio.core.errors import ReadError
from gravstudio.core.fields import Array
from gravstudio.core.notes import Note, remark
from gravstudio.io.contents import Variable
from gravstudio.io.notes import ReadNote
from gravstudio.io.nulls import without_dummies
from gravstudio.io.options import ReadOptions

# Our name for each component whose name differs when x is north and y is east.
_FROM_NORTH_EAST = {"gx": "gy", "gy": "gx", "txx": "tyy", "tyy": "txx", "txz": "tyz", "tyz": "txz"}
# The components that change sign when z is up.
_ODD_IN_Z = ("gz", "txz", "tyz")
# A word such as GNE, g_d or g_ez, which means the same in any convention.
_COMPASS_NAME = re.compile(r"(^|[_\W])[gt]_?([end]{1,2}|[en]z)($|[_\W])", re.IGNORECASE)


def in_si(
    variables: Mapping[str, Variable],
    chosen: Mapping[str, str],
    options: ReadOptions,
    notes: list[Note],
) -> tuple[dict[str, Array], ReadOptions]:
    """Convert the chosen variables to fields in SI, with NaN for undeclared dummies.

    Parameters
    ----------
    variables
        All that the file holds.
    chosen
        The name of each field's variable.
    options
        Their `unit` overrules the file's.
    notes
        Gains a note for each unit that is assumed, and each dummy.

    Returns
    -------
    fields : dict
        In SI.
    options : ReadOptions
        With the field, its unit and its variable filled in, if there is only one.
    """
    fields = {}
    for field, name in chosen.items():
        variable = variables[name]
        unit = _unit_of(field, variable, options, chosen, notes)
        fields[field] = without_dummies(variable.values, notes) * units.size_of(unit)
        if len(chosen) == 1 and field != "density":
            options = options.replace(field=field, unit=unit, value=name)
    if all(np.isnan(values).all() for values in fields.values()):
        raise ReadError("Every value in it is missing.")
    return fields, options


def errors_in_si(
    variables: Mapping[str, Variable], name: str, chosen: Mapping[str, str], options: ReadOptions
) -> Array:
    """Convert the errors of the main field to SI.

    They are in that field's unit, unless they state their own and the user has given none.

    Parameters
    ----------
    variables
        All that the file holds.
    name
        Of the variable that holds the errors.
    chosen
        The name of each field's variable.
    options
        Their `unit` overrules the file's.

    Returns
    -------
    Array
        Standard deviations in SI.
    """
    main_field = next(field for field in ("gz", "tzz", *chosen) if field in chosen)
    errors = variables[name]
    unit = units.find_unit(errors.unit)
    if options.unit or unit is None:
        unit = _unit_of(main_field, variables[chosen[main_field]], options, chosen, notes=[])
    return errors.values * units.size_of(units.unit_for(main_field, unit))


def is_unit_of_gravity(text: str | None) -> bool:
    """Tell whether a unit is one of gravity or of its gradients.

    Parameters
    ----------
    text
        The unit in any spelling, or None.

    Returns
    -------
    bool
    """
    unit = units.find_unit(text)
    return unit in units.UNITS["gravity"] or unit in units.UNITS["gradient"]


def _can_be_in(field: str, unit: str | None) -> bool:
    """Tell whether a unit, in any spelling, is one of a field's."""
    return units.find_unit(unit) in units.UNITS[units.quantity_of(field)]


def _unit_of(
    field: str, variable: Variable, options: ReadOptions, fields: Collection[str], notes: list[Note]
) -> str:
    """Settle the unit of one of `fields`: the user's, or the file's, or else the usual one."""
    if options.unit:
        # Among fields of both kinds, a unit is meant for those that can be in it.
        fitting = [each for each in fields if _can_be_in(each, options.unit)]
        if field in fitting or not fitting:
            return units.unit_for(field, options.unit)
    if variable.unit and _can_be_in(field, variable.unit):
        return units.unit_for(field, variable.unit)
    if is_unit_of_gravity(variable.unit):
        raise ReadError(
            f"Its values are in {variable.unit}, which is not a unit of {field}. Choose another "
            "field (--field), or say the true unit (--unit).",
            settings=["field", "unit"],
        )
    note = _unit_assumed(field, variable, fields)
    if note not in notes:
        notes.append(note)
    return units.file_unit(field)


def _unit_assumed(field: str, variable: Variable, fields: Collection[str]) -> Note:
    """Say which unit is assumed for one of `fields`, and why."""
    quantity = units.quantity_of(field)
    if variable.unit:
        reason = f"The file's unit, '{variable.unit}', is not one of {quantity}"
    else:
        reason = "The file states no unit"
    assumption = f"{units.file_unit(field)} is assumed"
    if any(units.quantity_of(other) != quantity for other in fields):
        assumption += f" for {quantity}"
    return remark(ReadNote.UNIT_ASSUMED, f"{reason}, so {assumption}.", settings=["unit"])


def on_our_axes(
    fields: Mapping[str, Array], chosen: Mapping[str, str], axes: str | None
) -> dict[str, Array]:
    """Turn components to east, north and down. Those named by compass letters already are.

    Parameters
    ----------
    fields
        By the names that they have in the file's convention.
    chosen
        The name of each field's variable.
    axes
        The file's convention, as a key of `AXES`. None is ours.

    Returns
    -------
    dict
        The fields by our names, with our signs.
    """
    turned = {}
    for field, values in fields.items():
        if _COMPASS_NAME.search(chosen[field]):
            turned[field] = values
        elif axes == "ned":
            turned[_FROM_NORTH_EAST.get(field, field)] = values
        elif axes == "enu" and field in _ODD_IN_Z:
            turned[field] = -values
        else:
            turned[field] = values
    return turned


def in_file_unit(field: str, values: Array) -> Array:
    """Convert a field to the unit that it is written in.

    Parameters
    ----------
    field
        Its name.
    values
        In SI.

    Returns
    -------
    Array
        In mGal, E, kg/m³ or metres.
    """
    return values / units.size_of(units.file_unit(field))
