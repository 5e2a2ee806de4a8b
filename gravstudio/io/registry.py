"""Which module reads a file, and which writes one."""

from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from dataclasses import replace
from os import PathLike
from pathlib import Path
from typing import Any, Protocol

import numpy as np

from gravstudio.core.errors import GravstudioError, LimitError, ReadError, WriteError
from gravstudio.core.grid import Grid
from gravstudio.core.profile import Profile
from gravstudio.core.progress import Progress, part, silent
from gravstudio.core.stations import Stations
from gravstudio.core.volume import Volume
from gravstudio.io.columns import field_of
from gravstudio.io.contents import MOST_BYTES, PICTURE, Contents, Data, Raster, Variable
from gravstudio.io.formats import (
    aseg,
    ermapper,
    esri,
    geosoft,
    geotiff,
    gxf,
    icgem,
    matrix,
    netcdf,
    scintrex,
    surfer,
    table,
    ubc_data,
    ubc_model,
    vtk,
    xlsx,
    zmap,
)
from gravstudio.io.options import ReadOptions
from gravstudio.io.sidecar import completed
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
    "NumPy": matrix,
    "xlsx": xlsx,
    "Surfer": surfer,
    "Geosoft GRD": geosoft,
    "ER Mapper": ermapper,
    "ESRI text": esri,
    "GXF": gxf,
    "ZMap": zmap,
    "ICGEM": icgem,
    "ASEG-GDF2": aseg,
    "Scintrex": scintrex,
    "UBC observations": ubc_data,
    "UBC models": ubc_model,
    "tables": table,
}
# By extension: the format's name, its writer, and what it can hold.
WRITERS: dict[str, tuple[str, Callable[[Path, Any], None], tuple[type, ...]]] = {
    ".nc": ("netCDF", netcdf.write, (Grid, Stations, Profile, Volume)),
    ".tif": ("GeoTIFF", geotiff.write, (Grid,)),
    ".tiff": ("GeoTIFF", geotiff.write, (Grid,)),
    ".grd": ("Surfer 7", surfer.write, (Grid,)),
    ".asc": ("ESRI text", esri.write, (Grid,)),
    ".csv": ("CSV", table.write, (Grid, Stations, Profile)),
    ".vti": ("VTK image", vtk.write, (Volume,)),
    ".vtk": ("Legacy VTK", vtk.write, (Volume,)),
    ".msh": ("UBC mesh and model", ubc_model.write, (Volume,)),
    ".den": ("UBC model and mesh", ubc_model.write, (Volume,)),
    ".mod": ("UBC model and mesh", ubc_model.write, (Volume,)),
}
EXTENSIONS = (
    "nc nc4 cdf grd tif tiff ers asc gxf gdf zmap npy csv tsv txt "
    "xyz dat dfn xlsx obs grv gg msh mod den"
)

_PICTURES = (b"\x89PNG", b"\xff\xd8\xff", b"GIF8")


@contextmanager
def naming(path: Path) -> Iterator[None]:
    """Put the file's name before the message of whatever goes wrong with it."""
    try:
        yield
    except GravstudioError as error:
        kind = LimitError if isinstance(error, LimitError) else ReadError
        raise kind(f"Cannot read {path.name or path}. {error}", settings=error.settings) from None
    except OSError as error:
        raise ReadError(f"Cannot read {path.name}. {error.strerror or error}.") from None


def load(path: Path, options: ReadOptions, progress: Progress = silent) -> Contents:
    with naming(path):
        if not path.exists():
            raise GravstudioError(f"The file does not exist in {path.absolute().parent}.")
        if not path.is_file():
            raise GravstudioError("It is a folder or a device, not a file.")
        if path.stat().st_size > MOST_BYTES:
            raise LimitError(f"It is larger than the limit of {MOST_BYTES // 2**30} GiB.")
        path = (
            (path.suffix.lower() == ".dat" and aseg.beside(path, ".dfn"))
            or ermapper.header_beside(path)
            or path
        )
        if reader := _reader(path):
            return completed(reader.read(path, options, progress), path)
        raise GravstudioError(f"It is not a grid or a table that we know ({', '.join(READERS)}).")


def _reader(path: Path) -> Reader | None:
    with path.open("rb") as file:
        head = file.read(HEAD_BYTES)
    if not head:
        raise GravstudioError("The file is empty.")
    if head.startswith(_PICTURES):
        raise GravstudioError(PICTURE)
    text = head_as_text(head)
    return next((reader for reader in READERS.values() if reader.recognises(head, text)), None)


def load_all(paths: Sequence[Path], options: ReadOptions, progress: Progress = silent) -> Contents:
    """Load one file; or several grids on the same nodes, each with its component in its name."""
    if len(paths) == 1:
        return load(paths[0], options, progress)
    variables: dict[str, Variable] = {}
    first: Raster | None = None
    for done, path in enumerate(paths):
        raster = load(path, options, part(progress, done / len(paths), (done + 1) / len(paths)))
        with naming(path):
            if not isinstance(raster, Raster) or raster.depth is not None:
                raise GravstudioError("Only grids can be opened together as one dataset.")
            first = first or raster
            if not all(
                a.shape == b.shape and np.allclose(a, b, rtol=1e-9)
                for a, b in ((raster.x, first.x), (raster.y, first.y))
            ):
                raise GravstudioError(f"Its nodes are not those of {paths[0].name}.")
            for name, variable in raster.variables.items():
                name = name if field_of(name) else path.stem
                if not field_of(name) or field_of(name) in map(field_of, variables):
                    raise GravstudioError(
                        "Its name must say which component it is, and no two the "
                        "same: txx, Gzz, GNE, GUV and so on."
                    )
                variables[name] = variable
    assert first is not None
    return replace(first, variables=variables)


def writer_for(path: Path, kind: type | None = None) -> Callable[[Path, Any], None]:
    fitting = {
        suffix: each
        for suffix, (_, each, kinds) in WRITERS.items()
        if kind is None or kind in kinds
    }
    if path.suffix.lower() not in fitting:
        what = f"{kind.__name__.lower()} data as " if kind else ""
        raise WriteError(f"Cannot write {what}{path.name}. End its name in {', '.join(fitting)}.")
    return fitting[path.suffix.lower()]


def write(path: str | PathLike[str], data: Data) -> None:
    """Write a dataset in the format that the extension names, in mGal, E, kg/m³ and metres."""
    writer_for(Path(path), type(data))(Path(path), data)
