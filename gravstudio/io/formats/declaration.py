"""How a format is declared. Its module makes one `Format`, which `registry.FORMATS` lists."""

from collections.abc import Callable, Mapping
from pathlib import Path
from types import MappingProxyType
from typing import Any, NamedTuple

from gravstudio.core.progress import Progress
from gravstudio.io.contents import Contents
from gravstudio.io.options import ReadOptions


class Head(NamedTuple):
    """The start of a file, from which its format is told.

    Attributes
    ----------
    raw
        Its first bytes, up to `HEAD_BYTES`.
    text
        The same decoded, with their line ends as they are. It is empty if they are not text.
    is_text
        Whether they are.
    """

    raw: bytes
    text: str
    is_text: bool


class Reader(NamedTuple):
    """How a format is read.

    Attributes
    ----------
    recognises
        Tells from the start of a file whether it is of this format.
    read
        Returns a `Raster` or a `Table` in the file's own names and units, or raises `ReadError`.
        It calls `check_size` before it reads a grid's values.
    suffixes
        The usual extensions, with their dots. They only filter a file dialog.
    """

    recognises: Callable[[Head], bool]
    read: Callable[[Path, ReadOptions, Progress], Contents]
    suffixes: tuple[str, ...]


class Writer(NamedTuple):
    """How files of one extension are written.

    Attributes
    ----------
    name
        What a file dialog calls them.
    write
        Writes a dataset to a path through `replacing`, or raises `WriteError`.
    kinds
        The classes of dataset that they can hold.
    """

    name: str
    write: Callable[[Path, Any], None]
    kinds: tuple[type, ...]


class Format(NamedTuple):
    """All that the rest of gravstudio knows of a file format.

    Attributes
    ----------
    name
        As messages give it.
    reader
        None if it is only written.
    writers
        By extension, with its dot and in lower case.
    """

    name: str
    reader: Reader | None = None
    writers: Mapping[str, Writer] = MappingProxyType({})
