"""ASEG-GDF2: records of fixed width in a .dat file, described by the .dfn beside it."""

import re
from collections.abc import Iterable, Iterator
from dataclasses import dataclass, replace
from itertools import accumulate
from pathlib import Path

from gravstudio.core.errors import GravstudioError
from gravstudio.core.progress import Progress
from gravstudio.io.contents import Table, blanked
from gravstudio.io.formats.table import collect
from gravstudio.io.layout import Layout
from gravstudio.io.options import ReadOptions
from gravstudio.io.text import HEAD_BYTES, open_text, to_numbers

_FIELD = re.compile(r"\s*([^:;]+?)\s*:\s*(\d*)\s*([AIFEDLX])\s*(\d*)(?:\.\d+)?(.*)", re.IGNORECASE)


@dataclass(frozen=True)
class _Field:
    name: str
    width: int
    numeric: bool
    attributes: str

    def attribute(self, key: str) -> str | None:
        match = re.search(rf"\b{key}\s*=\s*([^,:;]*)", self.attributes, re.IGNORECASE)
        return match[1].strip() if match else None


def recognises(head: bytes, text: str | None) -> bool:
    return bool(re.match(r"\s*DEFN\b.*ST\s*=\s*RECO?R?D", text or "", re.IGNORECASE))


def beside(path: Path, suffix: str) -> Path | None:
    return next(
        (each for each in map(path.with_suffix, (suffix, suffix.upper())) if each.is_file()), None
    )


def read(path: Path, options: ReadOptions, progress: Progress) -> Table:
    with open_text(path) as file:
        kinds = _record_kinds(file.read(HEAD_BYTES))
    kind = max(kinds, key=lambda each: sum(field.numeric for field in kinds[each]), default="")
    fields = kinds.get(kind, [])
    if sum(field.numeric for field in fields) < 2:
        raise GravstudioError("It defines no records of numbers.")
    if (data := beside(path, ".dat")) is None:
        raise GravstudioError(
            f"Its records are kept in '{path.stem}.dat', which is "
            "missing. Put the two in one folder."
        )
    numeric = [place for place, field in enumerate(fields) if field.numeric]
    others, size = ("COMM", *(each for each in kinds if each and each != kind)), data.stat().st_size
    with open_text(data) as file:
        rows = _records(
            (line for line in file if not line.lstrip().upper().startswith(others)), fields
        )
        layout = Layout("\t", ".", 0, len(fields), [field.name for field in fields], numeric)
        variables = collect(rows, layout, lambda _: progress(file.buffer.tell() / size))
    for name, variable in variables.items():
        field = fields[(variable.place or 1) - 1]
        values = blanked(variable.values, *to_numbers([field.attribute("NULL") or ""], ".")[0])
        variables[name] = replace(variable, values=values, unit=field.attribute("UNITS?"))
    return Table(variables=variables)


def _record_kinds(text: str) -> dict[str, list[_Field]]:
    kinds: dict[str, list[_Field]] = {}
    for kind, rest in re.findall(r"(?im)^\s*DEFN[^;\n]*?RT\s*=\s*(\w*)[^;\n]*;(.*)", text):
        for match in filter(None, map(_FIELD.match, rest.split(";"))):
            name, count, letter, width, attributes = match.groups()
            if int(count or 1) > 10_000:
                raise GravstudioError(
                    f"Its field '{name}' is said to have {count} parts, so it is damaged."
                )
            for index in range(int(count or 1)):
                label = f"{name} {index + 1}" if int(count or 1) > 1 else name
                kinds.setdefault(kind.upper(), []).append(
                    _Field(label, int(width or 1), letter.upper() in "IFED", attributes)
                )
    kinds.pop("COMM", None)
    return kinds


def _records(lines: Iterable[str], fields: list[_Field]) -> Iterator[list[str]]:
    ends = list(accumulate(field.width for field in fields))
    spans = list(zip([0, *ends], ends, strict=False))
    needed = max(end for end, field in zip(ends, fields, strict=True) if field.numeric)
    for line in lines:
        line = line.rstrip("\r\n\x1a")
        # Some writers separate the fields instead of keeping to their widths.
        words = line.replace(",", " ").split()
        if len(words) == len(fields) and (len(line) != ends[-1] or "\t" in line):
            yield words
        elif words and len(line) < needed:
            raise GravstudioError(
                f"A record is cut short: it has {len(line)} of its {ends[-1]} characters."
            )
        elif words:
            yield [line[start:end] for start, end in spans]
