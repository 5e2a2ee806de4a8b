"""Choosing which variables to read: the user's word first, then their names, then their order."""

from collections.abc import Collection, Mapping
from dataclasses import dataclass

import numpy as np

from gravstudio.core import units
from gravstudio.core.errors import ReadError
from gravstudio.io.columns import Role, field_of, is_vertical, role_of, split_unit, without_unit
from gravstudio.io.contents import Variable
from gravstudio.io.options import NO_COLUMN, ReadOptions
from gravstudio.io.values import is_unit_of_gravity

Variables = Mapping[str, Variable]

# The role of the y that goes with each role of x, in order of preference.
_PARTNERS: dict[Role | None, Role] = {Role.X: Role.Y, Role.LONGITUDE: Role.LATITUDE}
_NEVER_POSITIONS = (Role.OTHER, Role.ELEVATION, Role.HEIGHT)
# The number of columns that a profile needs (distance, value), and that a map needs (x, y, value).
_PROFILE_COLUMNS = 2
_MAP_COLUMNS = 3


@dataclass(frozen=True)
class Columns:
    """The names of the columns of a table that are to be read.

    Attributes
    ----------
    x, y
        The positions. A profile has no y.
    error
        The standard deviation of the main field.
    elevation
        Of the ground above the datum.
    height
        Of the sensor above the ground.
    values
        The column of each field.
    in_degrees
        Whether x and y are longitude and latitude.
    """

    x: str
    y: str | None
    error: str | None
    elevation: str | None
    height: str | None
    values: dict[str, str]
    in_degrees: bool


def choose_values(
    variables: Variables, options: ReadOptions, taken: Collection[str | None] = ()
) -> dict[str, str]:
    """Choose the fields to read, and the variable that holds each.

    Parameters
    ----------
    variables
        All that the file holds.
    options
        What the user has said.
    taken
        The names of those that are already used for something else.

    Returns
    -------
    dict
        The name of a variable, by the name of its field.

    Raises
    ------
    ReadError
        If no guess is safe.
    """
    free = [name for name in variables if name not in taken]
    if options.wants_terrain:
        name = _terrain_by_name(variables, options) or _likeliest_terrain(variables, free)
        return {"elevation": name}
    named = _first_of_each_field(free)
    if options.value is not None:
        name = _find(variables, options.value, "value")
    elif options.field in named:
        name = named[options.field]
    elif named and options.field is None:
        return {field: _only_one_of(field, free, options.suffix) for field in named}
    elif len(named) == 1:
        (name,) = named.values()
    else:
        name = _likeliest_values(variables, free)
    unit = units.find_unit(options.unit or variables[name].unit)
    field_by_unit = "tzz" if unit in units.UNITS["gradient"] else "gz"
    return {options.field or field_of(name) or field_by_unit: name}


def _first_of_each_field(names: list[str]) -> dict[str, str]:
    """Return, for each field that is named, the first name that stands for it."""
    named = {}
    for name in reversed(names):
        if field := field_of(name):
            named[field] = name
    return named


def _only_one_of(field: str, names: list[str], suffix: str) -> str:
    """Return the one name that stands for a field, or the one of several that ends in `suffix`."""
    rivals = [name for name in names if field_of(name) == field]
    fitting = rivals
    if len(rivals) > 1 and suffix:
        fitting = [name for name in rivals if name.casefold().endswith(suffix.casefold())]
    # Contractors deliver one component in several forms, and no guess among them is safe.
    if len(fitting) != 1:
        raise ReadError(
            f"Several columns hold {field}: {', '.join(rivals)}. Choose one "
            "(--value), or give the ending that the wanted ones share (--suffix).",
            settings=["value", "suffix"],
        )
    return fitting[0]


def _likeliest_values(variables: Variables, free: list[str]) -> str:
    """Guess which variable holds the values, where none is named after a field."""
    roles = {name: role_of(name) for name in free}
    anomalies = [name for name in free if roles[name] is Role.ANOMALY]
    gravities = [name for name in free if roles[name] in (Role.ANOMALY, Role.GRAVITY)]
    unclear = [name for name in free if roles[name] is None]
    in_gravity_units = [name for name in unclear if is_unit_of_gravity(variables[name].unit)]
    unclear_but_z = [name for name in unclear if name.lower() != "z"]
    return _first_alone(free, [anomalies, gravities, in_gravity_units, unclear, unclear_but_z])


def _terrain_by_name(variables: Variables, options: ReadOptions) -> str | None:
    """Return the variable of a terrain model: as asked, or named as elevations or as a vertical."""
    if options.value is not None:
        return _find(variables, options.value, "value")
    if options.elevation and (asked := _asked_for(variables, options, "elevation")):
        return asked
    elevations = [name for name in variables if role_of(name) is Role.ELEVATION]
    verticals = [name for name in variables if is_vertical(name)]
    candidates = elevations or verticals
    return _first_alone(candidates, shortlists=[]) if candidates else None


def _likeliest_terrain(variables: Variables, free: list[str]) -> str:
    """Guess which variable holds a terrain model, where no name tells."""
    unclear = [name for name in free if role_of(name) is None]
    lengths = [name for name in unclear if _is_length(variables[name])]
    return _first_alone(free, [lengths, unclear])


def _is_length(variable: Variable) -> bool:
    """Tell whether a variable states a unit of length."""
    return units.find_unit(variable.unit) in units.UNITS["length"]


def _first_alone(free: list[str], shortlists: list[list[str]]) -> str:
    """Return the only free name, or else the first that is alone on a shortlist."""
    if not free:
        raise ReadError("It has positions, but no column of values.")
    for names in (free, *shortlists):
        if len(names) == 1:
            return names[0]
    raise ReadError(f"Say which holds the values (--value): {', '.join(free)}.", settings=["value"])


def choose_columns(variables: Variables, options: ReadOptions) -> Columns:
    """Choose the columns of a table that give its positions, values, errors and verticals.

    Parameters
    ----------
    variables
        All its columns of numbers.
    options
        What the user has said.

    Returns
    -------
    Columns

    Raises
    ------
    ReadError
        If no guess is safe, or a chosen column cannot be used.
    """
    x = _asked_for(variables, options, "x")
    y = _asked_for(variables, options, "y")
    if options.wants_terrain:
        value = _terrain_by_name(variables, options)
    else:
        value = _asked_for(variables, options, "value")
    error = _error_column(variables, options)
    if error == value:
        error = None
    x, y = _positions(variables, options, x, y, value=value, error=error)
    values = choose_values(variables, options, taken=(x, y, error))
    if value is None and not options.wants_terrain:
        _refuse_elevations_as_gravity(values)
    used = [name for name in (x, y, error, *values.values()) if name]
    _check_usable(variables, used)
    return Columns(
        x=x,
        y=y,
        error=error,
        elevation=_elevation_column(variables, options, used),
        height=_having(variables, Role.HEIGHT),
        values=values,
        in_degrees=y is not None and _is_longitude(x, variables[x]),
    )


def _asked_for(variables: Variables, options: ReadOptions, setting: str) -> str | None:
    """Return the column that a setting names; None if it is unset, or asks for none."""
    wanted = getattr(options, setting)
    if wanted is None:
        return None
    if wanted.lower() == NO_COLUMN and wanted not in variables:
        return None
    return _find(variables, wanted, setting)


def _find(variables: Variables, wanted: str, setting: str) -> str:
    """Return the name of the variable that a person means by a name or a number."""
    for text in (wanted, split_unit(wanted).name):
        if text in variables:
            return text
        for name in variables:
            if text.strip().casefold() in (name.casefold(), without_unit(name).casefold()):
                return name
    for number, (name, variable) in enumerate(variables.items(), start=1):
        if wanted.strip() == str(variable.column_number or number):
            return name
    raise ReadError(
        f"It has no numbers called '{wanted}'. It has: {', '.join(variables)}.", settings=[setting]
    )


def _having(variables: Variables, role: Role | None) -> str | None:
    """Return the first column that has a role."""
    if role is None:
        return None
    return next((name for name in variables if role_of(name) is role), None)


def _error_column(variables: Variables, options: ReadOptions) -> str | None:
    """Return the column of errors that was asked for, or else the first named as one."""
    if options.error:
        return _asked_for(variables, options, "error")
    name = _having(variables, Role.ERROR)
    if name and options.wants_terrain and not _is_length(variables[name]):
        return None  # they are the errors of gravity beside the elevations
    return name


def _elevation_column(variables: Variables, options: ReadOptions, used: list[str]) -> str | None:
    """Return the column of elevations: as asked, or named as such, or any spare vertical."""
    if options.wants_terrain:
        return None  # they are its field
    if options.elevation:
        return _asked_for(variables, options, "elevation")
    verticals = (name for name in variables if name not in used and is_vertical(name))
    return _having(variables, Role.ELEVATION) or next(verticals, None)


def _positions(
    variables: Variables,
    options: ReadOptions,
    x: str | None,
    y: str | None,
    *,
    value: str | None,
    error: str | None,
) -> tuple[str, str | None]:
    """Complete the x and y that were asked for: by the columns' names, or else by their order."""
    if x is None:
        x = _x_by_name(variables)
    if x is not None and options.y is None:
        y = _having(variables, _PARTNERS.get(role_of(x)))
    if _order_decides(x, value, options):
        spare = _possible_positions(variables, taken=(x, y, value, error))
        if x is None and spare:
            x = spare.pop(0)
        if options.y is None and _starts_with_y(spare, value):
            y = spare[0]
    if x is None:
        raise ReadError(
            f"Say which column holds the positions (--x): {', '.join(variables)}.", settings=["x"]
        )
    return x, y


def _x_by_name(variables: Variables) -> str | None:
    """Return an x or a longitude that has its partner; or else a distance, or a lone x."""
    for role, partner in _PARTNERS.items():
        x = _having(variables, role)
        if x and _having(variables, partner):
            return x
    return _having(variables, Role.DISTANCE) or _having(variables, Role.X)


def _order_decides(x: str | None, value: str | None, options: ReadOptions) -> bool:
    """Tell whether names leave the positions open, so that the columns run x, y, value."""
    if x is None:
        return True
    is_chosen_as_profile = bool(options.x and value)
    return x.isdigit() and options.y is None and not is_chosen_as_profile


def _possible_positions(variables: Variables, taken: Collection[str | None]) -> list[str]:
    """Return the columns that could be positions, in their order."""
    has_no_others = len(variables) == _PROFILE_COLUMNS
    return [
        name
        for name in variables
        if name not in taken
        and not _is_row_number(name, variables)
        and (has_no_others or role_of(name) not in _NEVER_POSITIONS)
    ]


def _is_row_number(name: str, variables: Variables) -> bool:
    """Tell whether a column that the table can spare counts up in ones from 0 or 1."""
    if len(variables) <= _MAP_COLUMNS:
        return False
    values = variables[name].values
    return values[0] in (0, 1) and bool((np.diff(values) == 1).all())


def _starts_with_y(spare: list[str], value: str | None) -> bool:
    """Tell whether the first spare column has no known role, and is not needed for the values."""
    kept_for_values = 1 if value is None else 0
    return len(spare) > kept_for_values and role_of(spare[0]) is None


def _refuse_elevations_as_gravity(values: dict[str, str]) -> None:
    """Stop a guess that has fallen on a column of elevations for want of any other."""
    first = next(iter(values.values()))
    if first.lower().startswith("elev"):
        raise ReadError(
            f"Its only values are '{first}', which is not gravity. To read them "
            "all the same, choose them (--value).",
            settings=["value", "field"],
        )


def _check_usable(variables: Variables, used: list[str]) -> None:
    """Refuse a column that is chosen twice, or that has a cell which is not a number."""
    if len(set(used)) < len(used):
        raise ReadError(
            "One column is chosen for two things. Choose another for each.",
            settings=["x", "y", "value", "error"],
        )
    for name in used:
        if variables[name].fault:
            raise ReadError(f"In column '{name}', {variables[name].fault}.")


def _is_longitude(name: str, variable: Variable) -> bool:
    """Tell from a column's name or its unit that it is in degrees."""
    return role_of(name) is Role.LONGITUDE or "deg" in (variable.unit or "").lower()
