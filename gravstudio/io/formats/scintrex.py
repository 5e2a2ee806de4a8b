"""Dumps of Scintrex CG-5 and CG-6 gravimeters."""

import re
from collections.abc import Iterable
from datetime import UTC, datetime
from pathlib import Path

import numpy as np

from gravstudio.core.errors import ReadError
from gravstudio.core.fields import Array
from gravstudio.core.notes import remark, warning
from gravstudio.core.progress import Progress
from gravstudio.io.contents import Table, Variable
from gravstudio.io.formats.declaration import Format, Head, Reader
from gravstudio.io.formats.positions import positions_of, station_label
from gravstudio.io.notes import ReadNote
from gravstudio.io.numerals import is_number, to_numbers
from gravstudio.io.options import ReadOptions
from gravstudio.io.text import open_text

# One line of a dump: its cells by the instrument's names for them, in lower case.
_Reading = dict[str, str]

_TITLE = re.compile(r"/\s*CG-[56]\s+(survey|setup|calibration)", re.IGNORECASE)
# The title is within so many characters of the start.
_TITLE_REACH = 3000
# Our name for a column, and the instruments' names for it in order of preference.
_COLUMNS = {
    "gz": ("corrgrav", "grav"),
    "error": ("stderr", "sd"),
    "latitude": ("latgps", "latuser", "lat"),
    "longitude": ("longps", "lonuser", "long"),
    "elevation": ("elevgps", "elevuser", "alt"),
}
_IN_MILLIGALS = ("gz", "error")
# A record such as "Line 3.000N" has at most so many cells. So may a reading that is cut short,
# but the first few characters of that are a number.
_RECORD_CELLS = 2
_FIRST_CHARACTERS = 5

_NO_POSITIONS = warning(
    ReadNote.NO_POSITIONS,
    "It has no positions, so the stations are set in a row 1 m apart. "
    "Give a table of positions as the companion file (--companion).",
    settings=["companion"],
)
_ONE_POSITION = warning(
    ReadNote.ONE_POSITION,
    "They all have one position. Give a table of the true ones "
    "as the companion file (--companion).",
    settings=["companion"],
)


def _recognises(head: Head) -> bool:
    """Know a dump by the instrument's name in its header."""
    return bool(_TITLE.search(head.text[:_TITLE_REACH]))


def _read(path: Path, options: ReadOptions, progress: Progress) -> Table:
    """Read every reading, at the position that the companion file or the dump itself gives."""
    with open_text(path) as file:
        readings = _readings(file)
    if not readings:
        raise ReadError("It holds no readings.")
    variables = {}
    for name in _COLUMNS:
        if variable := _column(readings, name):
            variables[name] = variable
    time = _times(readings)
    labels = [_label(reading) for reading in readings]
    stations, station_of_reading = np.unique(labels, return_inverse=True)
    station = station_of_reading.astype(float)
    text = f"{len(readings):,} readings at {len(stations)} stations."
    notes = [remark(ReadNote.READINGS_COUNTED, text)]

    if options.companion:
        variables = {name: variables[name] for name in _IN_MILLIGALS if name in variables}
        variables |= positions_of(labels, Path(options.companion), notes)
    elif "latitude" not in variables or "longitude" not in variables:
        variables["x"] = Variable(station, "m")
        variables["y"] = Variable(np.zeros_like(station), "m")
        notes.append(_NO_POSITIONS)
    elif len(stations) > 1 and _never_moves(variables):
        notes.append(_ONE_POSITION)
    return Table(variables=variables, notes=tuple(notes), time=time, station=station)


def _readings(lines: Iterable[str]) -> list[_Reading]:
    """Gather the readings, each named by the latest header above it."""
    names: list[str] = []
    readings = []
    for number, line in enumerate(map(str.strip, lines), start=1):
        if line.startswith("/"):
            names = _column_names(line) or names
            continue
        # The CG-6 separates its cells by tabs, and its stations' names may hold spaces.
        is_tabbed = "corrgrav" in names and "\t" in line
        cells = line.split("\t") if is_tabbed else line.split()
        if len(cells) <= _RECORD_CELLS and not is_number(line[:_FIRST_CHARACTERS]):
            continue
        if not names or len(cells) < len(names):
            raise ReadError(
                f"Row {number} has {len(cells)} of {len(names)} columns: "
                "the file is cut short or damaged."
            )
        readings.append(dict(zip(names, cells, strict=False)))
    return readings


def _column_names(line: str) -> list[str]:
    """Return the names in a line of the header; none unless it is the one that heads the data."""
    before_brackets, _, _ = line.partition("[")
    words = re.split(r"[-/\s]+", before_brackets)
    names = [word.strip(".").lower() for word in words if word]
    has_gravity = any(name in names for name in _COLUMNS["gz"])
    return names if has_gravity and "time" in names else []


def _column(readings: list[_Reading], name: str) -> Variable | None:
    """Return one of our columns from its first source without gaps. Only gravity may have some."""
    for source in _COLUMNS[name]:
        cells = [reading.get(source, "") for reading in readings]
        values, faults = to_numbers(cells)
        if faults:
            raise ReadError(
                f"Reading {faults[0] + 1} has '{cells[faults[0]]}' for "
                f"{source}, which is not a number."
            )
        is_gravity = name == "gz" and source in readings[0]
        if is_gravity or not np.isnan(values).any():
            return Variable(values, "mGal" if name in _IN_MILLIGALS else None)
    return None


def _times(readings: list[_Reading]) -> Array:
    """Return each reading's time in seconds since 1970, taking the instrument's clock as UTC."""
    seconds = []
    try:
        for reading in readings:
            date = reading["date"].replace("/", "-")
            moment = datetime.fromisoformat(f"{date} {reading['time']}")
            seconds.append(moment.replace(tzinfo=UTC).timestamp())
    except (ValueError, KeyError) as error:
        raise ReadError(f"A reading's date or time is damaged ({error}).") from None
    return np.array(seconds)


def _label(reading: _Reading) -> str:
    """Name a reading's station, by its position if the dump has no column of stations."""
    position = f"{reading.get('lat')} {reading.get('long')}"
    return station_label(reading.get("station") or position)


def _never_moves(variables: dict[str, Variable]) -> bool:
    """Tell whether all readings have one latitude and one longitude."""
    return not any(np.ptp(variables[name].values) for name in ("latitude", "longitude"))


FORMAT = Format("Scintrex", Reader(_recognises, _read, suffixes=(".txt", ".dat")))
