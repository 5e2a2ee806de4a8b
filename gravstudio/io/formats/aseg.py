"""ASEG-GDF2: records of fixed width in a .dat file, described by the .dfn beside it."""

import re
from collections.abc import Iterable, Iterator
from dataclasses import dataclass, replace
from itertools import accumulate, pairwise
from pathlib import Path

from gravstudio.core.errors import ReadError
from gravstudio.core.progress import Progress
from gravstudio.io.contents import Table, Variable
from gravstudio.io.formats.declaration import Format, Head, Reader
from gravstudio.io.layout import FEWEST_COLUMNS, Layout, Row
from gravstudio.io.nulls import blanked
from gravstudio.io.numerals import to_numbers
from gravstudio.io.options import ReadOptions
from gravstudio.io.rows import collect
from gravstudio.io.text import END_OF_FILE, HEAD_BYTES, open_text

_FIRST_DEFINITION = re.compile(r"\s*DEFN\b.*ST\s*=\s*RECO?R?D", re.IGNORECASE)
# Such as "DEFN 3 ST=RECD,RT=DATA;GZ:F10.2:UNITS=mGal".
_DEFINITION = re.compile(
    r"^\s*DEFN[^;\n]*?RT\s*=\s*(?P<record_type>\w*)[^;\n]*;(?P<fields>.*)",
    re.IGNORECASE | re.MULTILINE,
)
# A name, a Fortran format such as F10.2 or 3I5, and any attributes.
_FIELD = re.compile(
    r"\s*(?P<name>[^:;]+?)\s*:"
    r"\s*(?P<count>\d*)\s*(?P<letter>[AIFEDLX])\s*(?P<width>\d*)(?:\.\d+)?"
    r"(?P<attributes>.*)",
    re.IGNORECASE,
)
_NUMERIC_LETTERS = ("I", "F", "E", "D")
_COMMENT_TYPE = "COMM"
# A field that claims to be an array longer than this is damaged.
_MOST_PARTS = 10_000


@dataclass(frozen=True)
class _Field:
    """One column of a record, with its width in characters."""

    name: str
    width: int
    is_numeric: bool
    attributes: str

    def attribute(self, key_pattern: str) -> str | None:
        """Return the value of an attribute such as UNITS=mGal."""
        match = re.search(rf"\b{key_pattern}\s*=\s*([^,:;]*)", self.attributes, re.IGNORECASE)
        return match[1].strip() if match else None


def definition_beside(path: Path) -> Path | None:
    """Find the .dfn that describes a .dat file.

    Parameters
    ----------
    path
        Any file.

    Returns
    -------
    Path or None
        None unless `path` is the data half of a pair.
    """
    return _beside(path, ".dfn") if path.suffix.lower() == ".dat" else None


def _beside(path: Path, suffix: str) -> Path | None:
    """Find the file of the same name with another extension, in lower or upper case."""
    candidates = (path.with_suffix(suffix), path.with_suffix(suffix.upper()))
    return next((each for each in candidates if each.is_file()), None)


def _recognises(head: Head) -> bool:
    """Know a .dfn by its first definition."""
    return bool(_FIRST_DEFINITION.match(head.text))


def _read(path: Path, options: ReadOptions, progress: Progress) -> Table:
    """Read the type of record that has the most numbers."""
    with open_text(path) as file:
        types = _record_types(file.read(HEAD_BYTES))
    wanted = max(types, key=lambda name: len(_numeric_indices(types[name])), default="")
    fields = types.get(wanted, [])
    numeric = _numeric_indices(fields)
    if len(numeric) < FEWEST_COLUMNS:
        raise ReadError("It defines no records of numbers.")
    data = _beside(path, ".dat")
    if data is None:
        raise ReadError(
            f"Its records are kept in '{path.stem}.dat', which is "
            "missing. Put the two in one folder."
        )
    unwanted = (_COMMENT_TYPE, *(name for name in types if name and name != wanted))
    headings = [field.name for field in fields]
    layout = Layout(separator="\t", decimal=".", start=0, headings=headings, numeric=numeric)
    size = data.stat().st_size
    with open_text(data) as file:
        lines = (line for line in file if not line.lstrip().upper().startswith(unwanted))
        rows = _records(lines, fields)
        variables = collect(rows, layout, lambda: progress(file.buffer.tell() / size))
    return Table(variables={name: _as_defined(each, fields) for name, each in variables.items()})


def _numeric_indices(fields: list[_Field]) -> list[int]:
    """Return the places of the fields that hold numbers."""
    return [index for index, field in enumerate(fields) if field.is_numeric]


def _record_types(definitions: str) -> dict[str, list[_Field]]:
    """Return the fields of each type of record but comments. The usual type has no name."""
    types: dict[str, list[_Field]] = {}
    for definition in _DEFINITION.finditer(definitions):
        record_type = definition["record_type"].upper()
        for text in definition["fields"].split(";"):
            if fields := _fields_in(text):
                types.setdefault(record_type, []).extend(fields)
    types.pop(_COMMENT_TYPE, None)
    return types


def _fields_in(text: str) -> list[_Field]:
    """Return the field that a text defines, or one for each part of an array."""
    match = _FIELD.match(text)
    if match is None:
        return []
    field = _Field(
        name=match["name"],
        width=int(match["width"] or 1),
        is_numeric=match["letter"].upper() in _NUMERIC_LETTERS,
        attributes=match["attributes"],
    )
    count = int(match["count"] or 1)
    if count > _MOST_PARTS:
        raise ReadError(
            f"Its field '{field.name}' is said to have {match['count']} parts, so it is damaged."
        )
    if count == 1:
        return [field]
    return [replace(field, name=f"{field.name} {part}") for part in range(1, count + 1)]


def _records(lines: Iterable[str], fields: list[_Field]) -> Iterator[Row]:
    """Cut lines into cells at the fields' widths."""
    edges = [0, *accumulate(field.width for field in fields)]
    spans = list(pairwise(edges))
    full_length = edges[-1]
    needed_length = edges[_numeric_indices(fields)[-1] + 1]
    for line in lines:
        record = line.rstrip("\r\n" + END_OF_FILE)
        words = record.replace(",", " ").split()
        if not words:
            continue
        # Some writers separate the fields instead of keeping to their widths.
        if len(words) == len(fields) and (len(record) != full_length or "\t" in record):
            yield words
        elif len(record) < needed_length:
            raise ReadError(
                f"A record is cut short: it has {len(record)} of its {full_length} characters."
            )
        else:
            yield [record[start:end] for start, end in spans]


def _as_defined(variable: Variable, fields: list[_Field]) -> Variable:
    """Give a column the null and the unit that its field declares."""
    assert variable.column_number is not None
    field = fields[variable.column_number - 1]
    (null,) = to_numbers([field.attribute("NULL") or ""]).values
    return replace(variable, values=blanked(variable.values, null), unit=field.attribute("UNITS?"))


FORMAT = Format("ASEG-GDF2", Reader(_recognises, _read, suffixes=(".dat", ".dfn")))
