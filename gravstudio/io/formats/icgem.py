"""ICGEM's grids: a long header, then rows of longitude, latitude, perhaps height, and value."""

from dataclasses import replace
from pathlib import Path

from gravstudio.core.errors import GravstudioError
from gravstudio.core.progress import Progress
from gravstudio.io.contents import Table, blanked, check_size, cut_short
from gravstudio.io.formats.table import collect
from gravstudio.io.layout import Layout
from gravstudio.io.options import ReadOptions
from gravstudio.io.text import header_numbers, open_text


def recognises(head: bytes, text: str | None) -> bool:
    return "end_of_head" in (text or "").lower() and "gridstep" in (text or "").lower()


def read(path: Path, options: ReadOptions, progress: Progress) -> Table:
    with open_text(path) as file:
        rows = []
        for line in file:
            if line.strip().lower().startswith("end_of_head"):
                break
            rows += [line.lower().split()] * bool(line.strip())
        header = {row[0]: row[1] for row in rows if len(row) > 1}
        names = next((row for row in rows if row[:2] == ["longitude", "latitude"]), None)
        if names is None or len(names) < 3:
            raise GravstudioError("Its header names no columns, so it is damaged.")
        count = int(
            header_numbers(header.get("number_of_gridpoints", ""), 1, "the number of points")[0]
        )
        check_size(count)
        names = ["longitude", "latitude", *["elevation"] * (len(names) > 3), *names[3:-1], "value"]
        layout = Layout(None, ".", 0, len(names), names, list(range(len(names))))
        variables = collect((line.split() for line in file), layout, lambda _: progress(0.5))
    value = variables["value"]
    if len(value.values) < count:
        raise cut_short(len(value.values), count, "points")
    gap = header_numbers(header.get("gapvalue", "9999999"), 1, "the gap value")
    variables["value"] = replace(value, values=blanked(value.values, *gap), unit=header.get("unit"))
    return Table(variables=variables, crs="EPSG:4326")
