"""Which module reads a file, and which writes one."""

from collections.abc import Callable, Iterator
from contextlib import contextmanager
from os import PathLike
from pathlib import Path
from typing import Protocol

from gravstudio.core.errors import GravstudioError
from gravstudio.core.progress import Progress, silent
from gravstudio.io.atomic import replacing
from gravstudio.io.contents import MOST_BYTES, Contents, Data
from gravstudio.io.formats import ermapper, esri, geotiff, netcdf, surfer, table
from gravstudio.io.options import ReadOptions
from gravstudio.io.text import HEAD_BYTES, head_as_text


class Reader(Protocol):
    """What the module of a format provides."""

    def recognises(self, head: bytes, text: str | None) -> bool:
        """Tell from a file's first bytes, which are also given decoded if they are text."""

    def read(self, path: Path, options: ReadOptions, progress: Progress) -> Contents: ...


# Asked in this order. The table takes any text, so it comes last.
READERS: dict[str, Reader] = {
    "netCDF": netcdf,
    "GeoTIFF": geotiff,
    "ER Mapper": ermapper,
    "Surfer": surfer,
    "ESRI text": esri,
    "tables": table,
}
WRITERS: dict[str, Callable[[Path, Data], None]] = {".nc": netcdf.write}
EXTENSIONS = "nc nc4 cdf grd tif tiff ers asc csv tsv txt xyz dat"

_PICTURES = (b"\x89PNG", b"\xff\xd8\xff", b"GIF8")


@contextmanager
def naming(path: Path) -> Iterator[None]:
    """Put the file's name before the message of whatever goes wrong with it."""
    try:
        yield
    except GravstudioError as error:
        raise GravstudioError(f"Cannot read {path.name or path}. {error}") from None
    except OSError as error:
        raise GravstudioError(f"Cannot read {path.name}. {error.strerror or error}.") from None


def load(path: Path, options: ReadOptions, progress: Progress = silent) -> Contents:
    with naming(path):
        if not path.exists():
            raise GravstudioError(f"The file does not exist in {path.absolute().parent}.")
        if not path.is_file():
            raise GravstudioError("It is a folder or a device, not a file.")
        if path.stat().st_size > MOST_BYTES:
            raise GravstudioError(f"It is larger than the limit of {MOST_BYTES // 2**30} GiB.")
        path = ermapper.header_beside(path) or path
        if reader := _reader(path):
            return reader.read(path, options, progress)
        raise GravstudioError(f"It is not a grid or a table that we know ({', '.join(READERS)}).")


def _reader(path: Path) -> Reader | None:
    with path.open("rb") as file:
        head = file.read(HEAD_BYTES)
    if not head:
        raise GravstudioError("The file is empty.")
    if head.startswith(_PICTURES):
        raise GravstudioError(geotiff.PICTURE)
    text = head_as_text(head)
    return next((reader for reader in READERS.values() if reader.recognises(head, text)), None)


def writer_for(path: Path) -> Callable[[Path, Data], None]:
    if path.suffix.lower() not in WRITERS:
        raise GravstudioError(f"Cannot write {path.name}. End its name in {' or '.join(WRITERS)}.")
    return WRITERS[path.suffix.lower()]


def write(path: str | PathLike[str], data: Data) -> None:
    """Write a dataset in the format that the extension names, in mGal, E, kg/m³ and metres."""
    writer = writer_for(Path(path))
    with replacing(Path(path)) as temporary:
        writer(temporary, data)
