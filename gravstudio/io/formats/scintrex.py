"""Dumps of Scintrex CG-5 and CG-6 gravimeters, joined to a table of the stations' positions."""

import re
from datetime import UTC, datetime
from pathlib import Path

import numpy as np

from gravstudio.core.errors import GravstudioError
from gravstudio.core.notes import remark, warning
from gravstudio.core.progress import Progress
from gravstudio.io.columns import role_of, split_unit
from gravstudio.io.contents import Table, Variable
from gravstudio.io.layout import count_numbers, find_layout, is_comment, split_rows
from gravstudio.io.notes import ReadNote
from gravstudio.io.options import ReadOptions
from gravstudio.io.text import marks_that_fit, open_text, to_numbers

# Our name for a column, and the instruments' names for it in order of preference.
_COLUMNS = {
    "gz": ("corrgrav", "grav"),
    "error": ("stderr", "sd"),
    "latitude": ("latgps", "latuser", "lat"),
    "longitude": ("longps", "lonuser", "long"),
    "elevation": ("elevgps", "elevuser", "alt"),
}


def recognises(head: bytes, text: str | None) -> bool:
    return bool(re.search(r"(?i)/\s*CG-[56]\s+(survey|setup|calibration)", (text or "")[:3000]))


def _label(text: str) -> str:
    """One spelling for a station, whether it is written 1, 1.0000000 or 01."""
    return (
        f"{float(text):.10g}"
        if re.fullmatch(r"\s*-?\d+\.?\d*\s*", text)
        else text.strip().casefold()
    )


def read(path: Path, options: ReadOptions, progress: Progress) -> Table:
    names: list[str] = []
    rows = []
    with open_text(path) as file:
        for number, line in enumerate(file, start=1):
            line = line.strip()
            if line.startswith("/"):
                cells = [
                    cell.strip(".").lower()
                    for cell in re.split(r"[-/\s]+", line.partition("[")[0])
                    if cell
                ]
                names = cells if {"grav", "corrgrav"} & set(cells) and "time" in cells else names
            elif len(
                cells := line.split("\t") if "\t" in line and "corrgrav" in names else line.split()
            ) > 2 or marks_that_fit(line[:5]):
                if len(cells) < len(names) or not names:
                    raise GravstudioError(
                        f"Row {number} has {len(cells)} of {len(names)} columns: "
                        "the file is cut short or damaged."
                    )
                rows.append(dict(zip(names, cells, strict=False)))
    if not rows:
        raise GravstudioError("It holds no readings.")
    variables = {}
    for name, sources in _COLUMNS.items():
        for source in sources:
            values, faults = to_numbers([row.get(source, "") for row in rows], ".")
            if faults:
                raise GravstudioError(
                    f"Reading {faults[0] + 1} has '{rows[faults[0]][source]}' for "
                    f"{source}, which is not a number."
                )
            if not np.isnan(values).any() or (name == "gz" and source in rows[0]):
                variables[name] = Variable(values, "mGal" if name in ("gz", "error") else None)
                break
    try:
        times = [
            datetime.fromisoformat(f"{row['date'].replace('/', '-')} {row['time']}")
            .replace(tzinfo=UTC)
            .timestamp()
            for row in rows
        ]
    except (ValueError, KeyError) as error:
        raise GravstudioError(f"A reading's date or time is damaged ({error}).") from None
    labels = [_label(row.get("station") or f"{row.get('lat')} {row.get('long')}") for row in rows]
    station = np.unique(labels, return_inverse=True)[1].astype(float)
    notes = [
        remark(
            ReadNote.READINGS_COUNTED,
            f"{len(rows):,} readings at {int(station.max()) + 1} stations.",
        )
    ]
    if options.companion:
        variables = {
            name: variables[name] for name in ("gz", "error") if name in variables
        } | _positions(Path(options.companion), labels, notes)
    elif "latitude" not in variables or "longitude" not in variables:
        variables |= {"x": Variable(station, "m"), "y": Variable(0 * station, "m")}
        notes.append(
            warning(
                ReadNote.NO_POSITIONS,
                "It has no positions, so the stations are set in a row 1 m apart. "
                "Give a table of positions as the companion file (--companion).",
                settings=["companion"],
            )
        )
    elif station.any() and not any(
        np.ptp(variables[name].values) for name in ("latitude", "longitude")
    ):
        notes.append(
            warning(
                ReadNote.ONE_POSITION,
                "They all have one position. Give a table of the true ones "
                "as the companion file (--companion).",
                settings=["companion"],
            )
        )
    return Table(variables=variables, notes=tuple(notes), time=np.array(times), station=station)


def _positions(path: Path, labels: list[str], notes: list[str]) -> dict[str, Variable]:
    """The columns of a table with a row for each station, repeated for each reading."""
    if not path.is_file():
        raise GravstudioError(f"The table of positions, {path}, does not exist.")
    with open_text(path) as file:
        lines = file.read(50_000_000).split("\n")
    layout = find_layout(lines[:1500], None)
    rows = [
        row
        for row in list(split_rows(lines, layout.separator))[layout.start :]
        if len(row) == layout.width and count_numbers(row) > 1 and not is_comment(row)
    ]
    key = next(
        (
            place
            for place, name in enumerate(layout.names)
            if re.match(r"(?i)(stat|stn|name|id|point|site)", name)
        ),
        0,
    )
    by_label = {_label(row[key]): row for row in rows}
    if lost := sorted(set(labels) - set(by_label)):
        if len(lost) == len(set(labels)):
            raise GravstudioError(
                f"{path.name} names none of its stations ({', '.join(lost[:5])})."
            )
        notes.append(
            warning(
                ReadNote.STATIONS_WITHOUT_POSITION,
                f"{path.name} has no position for: {', '.join(lost[:20])}.",
            )
        )
    found = {}
    others = [place for place in layout.numeric if place != key]
    for order, place in enumerate(others):
        name, unit = split_unit(layout.names[place] or ("x", "y", "elevation", "")[min(order, 3)])
        if role_of(name) in ("x", "y", "longitude", "latitude", "elevation") or name.lower() in (
            "z",
            "height",
            "h",
        ):
            cells = [by_label[label][place] if label in by_label else "" for label in labels]
            found[name if role_of(name) not in (None, "other") else "elevation"] = Variable(
                to_numbers(cells, layout.decimal or ".")[0], unit
            )
    return found
