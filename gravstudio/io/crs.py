"""Coordinate reference systems, as far as reading a file needs them."""

from collections.abc import Mapping
from typing import Any

from gravstudio.core.units import UNITS


def canonical(description: str | Mapping[str, Any] | None) -> str | None:
    """Return "EPSG:n" or WKT for a CRS given as text or as CF attributes; None if it is neither."""
    if not description:
        return None
    from pyproj import CRS
    from pyproj.exceptions import CRSError

    try:
        crs = CRS(description) if isinstance(description, str) else CRS.from_cf(dict(description))
    except (CRSError, KeyError):
        return None
    code = crs.to_epsg(min_confidence=90)
    return f"EPSG:{code}" if code else crs.to_wkt()


def axis_unit(crs: str) -> str | None:
    """The unit of a CRS's coordinates: "degrees", or one of our units of length."""
    from pyproj import CRS

    system = CRS(crs)
    if system.is_geographic:
        return "degrees"
    size = system.axis_info[0].unit_conversion_factor if system.axis_info else 0
    return next(
        (unit for unit, each in UNITS["length"].items() if abs(size / each - 1) < 1e-7), None
    )


def in_metres(crs: str) -> str | None:
    """The same projection with its coordinates in metres; None for what is not a projection."""
    from pyproj import CRS

    unit = axis_unit(crs)
    if unit == "m":
        return crs
    system = CRS(crs).to_2d()
    if not system.is_projected or system.is_bound:
        return None
    description = system.to_json_dict()
    description.pop("id", None)
    description["name"] += " (in metres)"
    for axis in description["coordinate_system"]["axis"]:
        axis["unit"] = "metre"
    return CRS.from_json_dict(description).to_wkt()


def scale_at(crs: str, easting: float, northing: float) -> float:
    """How much a projection stretches distances at a point; 1 where that cannot be told."""
    from pyproj import CRS, Proj

    if not CRS(crs).is_projected:
        return 1.0
    projection = Proj(crs)
    scale = projection.get_factors(*projection(easting, northing, inverse=True)).areal_scale
    return scale**0.5 if 0 < scale < 1e6 else 1.0


def name_of(crs: str) -> str:
    from pyproj import CRS

    name = CRS(crs).name
    return "a local projection" if name == "unknown" else name
