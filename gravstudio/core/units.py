"""Field names, and the units that people see. Everything inside the core is SI."""

import math
import re
import unicodedata
from typing import Literal, get_args

from gravstudio.core.errors import GravstudioError

G = 6.6743e-11

Component = Literal["gx", "gy", "gz", "txx", "txy", "txz", "tyy", "tyz", "tzz"]
COMPONENTS: tuple[Component, ...] = get_args(Component)
VECTOR = COMPONENTS[:3]
TENSOR = COMPONENTS[3:]
# Falcon gradiometers measure txy and tuv, which is (tyy - txx) / 2.
Measured = Literal["gx", "gy", "gz", "txx", "txy", "txz", "tyy", "tyz", "tzz", "tuv"]
MEASURED: tuple[str, ...] = get_args(Measured)
FIELDS = (*MEASURED, "density")

# The size of each unit in SI. The first of a quantity is the one that files are written in.
UNITS: dict[str, dict[str, float]] = {
    "gravity": {
        "mGal": 1e-5,
        "µGal": 1e-8,
        "µm/s²": 1e-6,
        "ng": 9.81e-9,
        "nm/s²": 1e-9,
        "Gal": 1e-2,
        "m/s²": 1.0,
    },
    "gradient": {"E": 1e-9, "mGal/m": 1e-5, "mGal/km": 1e-8, "µGal/m": 1e-8, "1/s²": 1.0},
    "density": {"kg/m³": 1.0, "g/cm³": 1e3},
    "length": {"m": 1.0, "km": 1e3, "ft": 0.3048, "US ft": 1200 / 3937},
}
_SIZES = {unit: size for units in UNITS.values() for unit, size in units.items()} | {
    "%": 0.01,
    "% of the data's": 0.01,
    "rad/km": 1e-3,
    "t": 1e3,
    "Mt": 1e9,
    "Gt": 1e12,
    "km³": 1e9,
    "E³": 1e-27,
    "mm": 1e-3,
}

_OTHER_SPELLINGS = {
    "mGal": "mgals milligal milligals 1e-5ms-2 10-5ms-2",
    "µGal": "ugals microgal microgals",
    "µm/s²": "ums-2 um/s/s um/sec2 gu gravityunits micrometer/s2 micrometre/s2",
    "nm/s²": "nms-2",
    "m/s²": "ms-2 m/s/s m/sec2",
    "E": "eo eu eotvos eoetvoes eotvosunits 1e-9s-2 10-9s-2",
    "1/s²": "s-2 /s2",
    "kg/m³": "kgm-3",
    "g/cm³": "gcm-3 g/cc",
    "m": "meter meters metre metres",
    "km": "kilometer kilometers kilometre kilometres",
    "ft": "foot feet",
    "US ft": "ussurveyfoot ussurveyfeet ftus footus",
}

# Harmonica's names, and those of airborne contractors (east, north, down).
_OTHER_NAMES = {
    "gx": "ge",
    "gy": "gn",
    "gz": "gd",
    "txx": "gxx gee tee",
    "txy": "gxy gyx tyx gen gne tne",
    "txz": "gxz gzx tzx gez ged ted",
    "tyy": "gyy gnn tnn",
    "tyz": "gyz gzy tzy gnz gnd tnd",
    "tzz": "gzz gdd tdd",
    "tuv": "guv uv",
}


def _plain(text: str) -> str:
    """Reduce a spelling to lower-case ASCII without accents, spaces or exponent marks."""
    text = unicodedata.normalize("NFKD", text).replace("μ", "u").replace("−", "-")
    return re.sub(r"[^a-z0-9/-]", "", text.lower())


_SPELLINGS = {_plain(unit): unit for units in UNITS.values() for unit in units} | {
    spelling: unit for unit, others in _OTHER_SPELLINGS.items() for spelling in others.split()
}
_NAMES = {name: name for name in FIELDS} | {
    other: name for name, others in _OTHER_NAMES.items() for other in others.split()
}


def find_unit(text: str | None) -> str | None:
    """Return our symbol for a unit however it is spelt, or None if it is none of ours."""
    return _SPELLINGS.get(_plain(text)) if text else None


def find_field(text: str) -> str | None:
    """Return our name for a field called `text` elsewhere, or None."""
    return _NAMES.get(_plain(text))


def size_of(unit: str) -> float:
    """Return a unit's size in SI; 1 for a label, such as degrees, that is never converted."""
    if unit not in _SIZES and re.fullmatch(r"(\S+²)( \S+²)?", unit):  # a variance or a power
        return math.prod(size_of(factor[:-1]) ** 2 for factor in unit.split())
    return _SIZES.get(unit, 1.0)


def quantity_of(field: str) -> str:
    """Return the key of `UNITS` that a field is measured in."""
    if field not in FIELDS:
        raise GravstudioError(f"'{field}' is not a field. Use one of: {', '.join(FIELDS)}.")
    return "gravity" if field in VECTOR else "density" if field == "density" else "gradient"


def file_unit(field: str) -> str:
    """Return the unit that a field is written in, and is assumed in where none is stated."""
    return next(iter(UNITS[quantity_of(field)]))


def unit_for(field: str, text: str) -> str:
    """Return our symbol for the unit `text`, which must be one that `field` can be in."""
    allowed = UNITS[quantity_of(field)]
    unit = find_unit(text)
    if unit is None or unit not in allowed:
        raise GravstudioError(
            f"'{text}' is not a unit of {field}. Choose another field, or one of these units: "
            f"{', '.join(allowed)}."
        )
    return unit


def unit_for_length(text: str) -> str:
    """Return our symbol for a unit of length."""
    unit = find_unit(text)
    if unit is None or unit not in UNITS["length"]:
        raise GravstudioError(f"Coordinates in '{text}' are not lengths. Project them to metres.")
    return unit
