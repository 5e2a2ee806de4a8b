"""Telling from their names what the columns of a table, or the bands of a grid, are."""

import re
from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np

from gravstudio.core import units
from gravstudio.core.errors import GravstudioError
from gravstudio.io.contents import Variable
from gravstudio.io.options import ReadOptions

# A name has the first role that any of its words stands for.
_WORDS = {
    "error": "error errors err sigma sd std stdev stddev uncertainty unc",
    "longitude": "lon long longitude lng",
    "latitude": "lat latitude",
    "x": "x east easting eastings utme utmx xutm rechtswert este",
    "y": "y north northing northings utmn utmy yutm hochwert norte",
    "distance": "distance dist chainage offset position pos along",
    "anomaly": "cba bouguer anomaly disturbance residual value values",
    "gravity": "gravity grav gradient g",
    "clearance": "clearance agl sensorheight radalt",
    "elevation": "elevation elev topo topography dem dtm",
    "other": "id index fid fiducial line flight station stn point no date time height altitude alt "
    "upward h depth",
}
_ROLES = {role: set(words.split()) for role, words in _WORDS.items()}


def split_unit(heading: str) -> tuple[str, str | None]:
    """Separate a heading such as "gz (mGal)" or "gz_uGal" into its name and its unit."""
    heading = heading.strip()
    if match := re.fullmatch(r"(.*?)\s*[(\[]\s*([^)\]]*?)\s*[)\]]", heading):
        return (match[1], match[2]) if match[1] else (heading, match[2])
    for match in re.finditer(r"[_\s,/]+", heading):
        unit = heading[match.end() :]
        # The E of UTM_E and of g_e is a direction.
        is_direction = (
            unit.lower() == "e" and units.find_field(heading[: match.start()]) not in units.TENSOR
        )
        if units.find_unit(unit) and not is_direction:
            return heading, unit
    return heading, None


def _bare(name: str) -> str:
    _, unit = split_unit(name)
    return name.removesuffix(unit).rstrip("_ ,/") if unit and name != unit else name


def field_of(name: str) -> str | None:
    """The field that a name stands for, alone or as one word of it, as in "Tzz_FA_267"."""
    if field := units.find_field(_bare(name)):
        return field
    words = re.findall(r"[^\W_]+", name)
    if any(word.lower() in _ROLES["error"] for word in words):
        return None
    return next(
        filter(
            None,
            (
                units.find_field(word)
                for word in words
                if word.lower() not in ("density", "ted", "ten", "tee", "gen")
            ),
        ),
        None,
    )


def role_of(name: str) -> str | None:
    """What a column of this name holds: a key of `_WORDS`, "field", or None if it is unclear."""
    if field_of(name):
        return "field"
    name = _bare(name)
    spaced = re.sub(r"(?<=[a-z])(?=[A-Z])", " ", name).lower()
    words = set(re.findall(r"[^\W\d_]+", spaced)) | {re.sub(r"[\W\d_]", "", spaced)}
    if spaced in ("e", "n"):
        return "x" if spaced == "e" else "y"
    return next((role for role, known in _ROLES.items() if words & known), None)


def find(variables: Mapping[str, Variable], wanted: str) -> str:
    """Return the name of the variable that a person means by a name or a number."""
    for text in (wanted, split_unit(wanted)[0]):
        if text in variables:
            return text
        for name in variables:
            if text.strip().casefold() in (name.casefold(), _bare(name).casefold()):
                return name
    for place, (name, variable) in enumerate(variables.items(), start=1):
        if wanted.strip() == str(variable.place or place):
            return name
    raise GravstudioError(f"It has no numbers called '{wanted}'. It has: {', '.join(variables)}.")


def choose_values(
    variables: Mapping[str, Variable], options: ReadOptions, taken: tuple[str | None, ...] = ()
) -> dict[str, str]:
    """Return, for each field to be read, the name of its variable."""
    free = [name for name in variables if name not in taken]
    named = {field: name for name in reversed(free) if (field := field_of(name))}
    if options.value is not None:
        name = find(variables, options.value)
    elif options.field in named:
        name = named[options.field]
    elif named and options.field is None:
        # Contractors deliver one component in several forms, and no guess among them is safe.
        for field in named:
            if len(rivals := [name for name in free if field_of(name) == field]) > 1:
                suffix = options.suffix.casefold()
                if (
                    len(
                        fitting := [
                            name for name in rivals if suffix and name.casefold().endswith(suffix)
                        ]
                    )
                    != 1
                ):
                    raise GravstudioError(
                        f"Several columns hold {field}: {', '.join(rivals)}. Choose one "
                        "(--value), or give the ending that the wanted ones share (--suffix)."
                    )
                named[field] = fitting[0]
        return named
    elif len(named) == 1:
        (name,) = named.values()
    else:
        name = _likeliest(variables, free)
    unit = units.find_unit(options.unit or variables[name].unit)
    guess = "tzz" if unit in units.UNITS["gradient"] else "gz"
    return {options.field or field_of(name) or guess: name}


def _likeliest(variables: Mapping[str, Variable], free: list[str]) -> str:
    if not free:
        raise GravstudioError("It has positions, but no column of values.")
    roles = {name: role_of(name) for name in free}
    measures = {*units.UNITS["gravity"], *units.UNITS["gradient"]}
    unclear = [name for name in free if roles[name] is None]
    for candidates in (
        free,
        [name for name in free if roles[name] == "anomaly"],
        [name for name in free if roles[name] in ("anomaly", "gravity")],
        [name for name in unclear if units.find_unit(variables[name].unit) in measures],
        unclear,
        [name for name in unclear if name.lower() != "z"],
    ):
        if len(candidates) == 1:
            return candidates[0]
    raise GravstudioError(f"Say which holds the values (--value): {', '.join(free)}.")


@dataclass(frozen=True)
class Columns:
    """The columns of a table that are to be read."""

    x: str
    y: str | None
    error: str | None
    elevation: str | None
    height: str | None
    values: dict[str, str]
    in_degrees: bool


def choose_columns(variables: Mapping[str, Variable], options: ReadOptions) -> Columns:
    def having(role: str) -> str | None:
        return next((name for name in variables if role_of(name) == role), None)

    def asked(wanted: str | None) -> str | None:
        refused = wanted is None or (wanted.lower() == "none" and wanted not in variables)
        return None if refused or wanted is None else find(variables, wanted)

    x, y, value = asked(options.x), asked(options.y), asked(options.value)
    error = asked(options.error) if options.error else having("error")
    error = None if error == value else error
    partners = {"x": "y", "longitude": "latitude"}
    if x is None:
        pairs = [having(role) for role, partner in partners.items() if having(partner)]
        x = next(filter(None, [*pairs, having("distance"), having("x")]), None)
    wants_y = options.y is None
    if x is not None and wants_y:
        y = having(partners.get(role_of(x) or "", "no partner"))
    if x is None or (x.isdigit() and wants_y and not (options.x and value)):
        # Nothing is known by its name, so the order decides: x, y, value.
        spare = [
            name
            for name in variables
            if name not in (x, y, value, error)
            and not _is_row_number(name, variables)
            and (role_of(name) not in ("other", "elevation", "clearance") or len(variables) == 2)
        ]
        if x is None and spare:
            x = spare.pop(0)
        if wants_y and len(spare) > (value is None) and role_of(spare[0]) is None:
            y = spare[0]
    if x is None:
        raise GravstudioError(
            f"Say which column holds the positions (--x): {', '.join(variables)}."
        )
    values = choose_values(variables, options, (x, y, error))
    if value is None and (first := next(iter(values.values()))).lower().startswith("elev"):
        raise GravstudioError(
            f"Its only values are '{first}', which is not gravity. To read them "
            "all the same, choose them (--value)."
        )
    used = [name for name in (x, y, error, *values.values()) if name]
    if len(set(used)) < len(used):
        raise GravstudioError("One column is chosen for two things. Choose another for each.")
    for name in used:
        if variables[name].fault:
            raise GravstudioError(f"In column '{name}', {variables[name].fault}.")
    in_degrees = role_of(x) == "longitude" or "deg" in (variables[x].unit or "").lower()
    upright = [
        name
        for name in variables
        if name not in used
        and re.fullmatch(r"(?i)z(wgs.*)?|h|height|alt(itude)?|upward", _bare(name))
    ]
    elevation = (
        asked(options.elevation)
        if options.elevation
        else having("elevation") or next(iter(upright), None)
    )
    return Columns(
        x, y, error, elevation, having("clearance"), values, in_degrees and y is not None
    )


def _is_row_number(name: str, variables: Mapping[str, Variable]) -> bool:
    values = variables[name].values
    return len(variables) > 3 and values[0] in (0, 1) and bool((np.diff(values) == 1).all())
