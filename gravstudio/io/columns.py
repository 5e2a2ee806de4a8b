"""Telling from their names what the columns of a table, or the bands of a grid, are."""

import re
from enum import Enum, auto
from typing import NamedTuple

from gravstudio.core import units


class Role(Enum):
    """What a column holds, as far as its name tells."""

    FIELD = auto()
    """One of our fields by name, such as gz or Txy."""
    ANOMALY = auto()
    GRAVITY = auto()
    ERROR = auto()
    X = auto()
    Y = auto()
    LONGITUDE = auto()
    LATITUDE = auto()
    DISTANCE = auto()
    """Along a profile."""
    HEIGHT = auto()
    """Of the sensor above the ground."""
    ELEVATION = auto()
    """Of the ground above the datum."""
    OTHER = auto()
    """Something known that is neither a position nor a value to work on."""


# A name has the first role that any of its words stands for.
_WORDS = {
    Role.ERROR: {
        *("error", "errors", "err", "uncertainty", "unc"),
        *("sigma", "sd", "std", "stdev", "stddev"),
    },
    Role.LONGITUDE: {"lon", "long", "longitude", "lng"},
    Role.LATITUDE: {"lat", "latitude"},
    Role.X: {"x", "east", "easting", "eastings", "utme", "utmx", "xutm", "rechtswert", "este"},
    Role.Y: {"y", "north", "northing", "northings", "utmn", "utmy", "yutm", "hochwert", "norte"},
    Role.DISTANCE: {"distance", "dist", "chainage", "offset", "position", "pos", "along"},
    Role.ANOMALY: {"cba", "bouguer", "anomaly", "disturbance", "residual", "value", "values"},
    Role.GRAVITY: {"gravity", "grav", "gradient", "g"},
    Role.HEIGHT: {"clearance", "agl", "sensorheight", "radalt"},
    Role.ELEVATION: {"elevation", "elev", "topo", "topography", "dem", "dtm"},
    Role.OTHER: {
        *("id", "index", "fid", "fiducial", "line", "flight", "station", "stn", "point", "no"),
        *("date", "time"),
        # Files use these for any of the three verticals, so they tell none.
        *("height", "altitude", "alt", "upward", "h", "depth"),
    },
}
# Only as a whole name: as one word of a longer name, a single letter says too little.
_LETTERS = {"e": Role.X, "n": Role.Y}
# Names of fields that are ordinary words too, and so count only as a whole name.
_ORDINARY_WORDS = {"density", "ted", "ten", "tee", "gen"}

_UNIT_IN_BRACKETS = re.compile(r"(?P<name>.*?)\s*[(\[]\s*(?P<unit>[^)\]]*?)\s*[)\]]")
_BREAK_BEFORE_UNIT = re.compile(r"[_\s,/]+")
_CAMEL_CASE_JOINT = re.compile(r"(?<=[a-z])(?=[A-Z])")
_VERTICAL = re.compile(r"z(wgs.*)?|h|height|alt(itude)?|upward", re.IGNORECASE)


class Heading(NamedTuple):
    """A column's name, and its unit as the file spells it."""

    name: str
    unit: str | None


def split_unit(heading: str) -> Heading:
    """Find the unit in a heading such as "gz (mGal)" or "gz_uGal".

    Parameters
    ----------
    heading
        As the file has it.

    Returns
    -------
    Heading
        A unit in brackets is taken out of the name. One without brackets stays part of it.
    """
    heading = heading.strip()
    if match := _UNIT_IN_BRACKETS.fullmatch(heading):
        return Heading(match["name"] or heading, match["unit"])
    for gap in _BREAK_BEFORE_UNIT.finditer(heading):
        before = heading[: gap.start()]
        after = heading[gap.end() :]
        # The E of UTM_E and of g_e is a direction, and that of Tzz_E is the eotvos.
        is_direction = after.lower() == "e" and units.find_field(before) not in units.TENSOR
        if units.find_unit(after) and not is_direction:
            return Heading(heading, after)
    return Heading(heading, None)


def without_unit(name: str) -> str:
    """Take a unit off the end of a name, so that "gz_uGal" becomes "gz".

    Parameters
    ----------
    name
        Of a variable.

    Returns
    -------
    str
        The name itself, if it has no such ending.
    """
    unit = split_unit(name).unit
    if not unit or unit == name:
        return name
    return name.removesuffix(unit).rstrip("_ ,/")


def field_of(name: str) -> str | None:
    """Find the field that a name stands for, alone or as one word of it, as in "Tzz_FA_267".

    Parameters
    ----------
    name
        Of a variable or a file.

    Returns
    -------
    str or None
        Our name for the field. It is never "elevation", since a column of that name usually gives
        the ground beneath readings of gravity.
    """
    if field := units.find_field(without_unit(name)):
        return field
    words = re.findall(r"[^\W_]+", name)
    if any(word.lower() in _WORDS[Role.ERROR] for word in words):
        return None
    for word in words:
        field = units.find_field(word)
        if field and word.lower() not in _ORDINARY_WORDS:
            return field
    return None


def role_of(name: str) -> Role | None:
    """Tell what a column of this name holds.

    Parameters
    ----------
    name
        Of a variable. Its words may be joined by spaces, marks or capitals.

    Returns
    -------
    Role or None
        None if it is unclear.
    """
    if field_of(name):
        return Role.FIELD
    spaced = _CAMEL_CASE_JOINT.sub(" ", without_unit(name)).lower()
    if spaced in _LETTERS:
        return _LETTERS[spaced]
    words = re.findall(r"[^\W\d_]+", spaced)
    spellings = {*words, "".join(words)}
    for role, known in _WORDS.items():
        if spellings & known:
            return role
    return None


def is_vertical(name: str) -> bool:
    """Tell whether a name, such as "z" or "height", is of some vertical without saying which.

    Parameters
    ----------
    name
        Of a variable.

    Returns
    -------
    bool
    """
    return bool(_VERTICAL.fullmatch(without_unit(name)))
