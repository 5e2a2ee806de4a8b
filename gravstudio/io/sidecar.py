"""The files beside a grid that keep what its format cannot: .prj, and GDAL's .aux.xml."""

from collections.abc import Mapping
from dataclasses import replace
from pathlib import Path
from xml.etree import ElementTree
from xml.etree.ElementTree import Element, SubElement

from gravstudio.core.grid import Grid
from gravstudio.core.units import file_unit
from gravstudio.io.atomic import is_spared, replacing
from gravstudio.io.contents import HEIGHT_TAG, TERRAIN_TAG, Contents, Variable, terrain_tags
from gravstudio.io.crs import canonical
from gravstudio.io.text import HEAD_BYTES, open_text


def completed(contents: Contents, path: Path) -> Contents:
    """Add what the sidecars say, where the file itself is silent. A damaged one is passed over.

    Parameters
    ----------
    contents
        What the file holds.
    path
        The file.

    Returns
    -------
    Contents
        With any CRS, sensor height and terrain tag, and the name and unit of a lone variable.
    """
    crs = contents.crs or _crs_beside(path)
    try:
        auxiliary = ElementTree.fromstring(_text_of(_auxiliary_path(path)))
        height = float(_tag(auxiliary, HEIGHT_TAG) or 0)
    except (ElementTree.ParseError, ValueError):
        return replace(contents, crs=crs)
    return replace(
        contents,
        crs=crs or canonical(auxiliary.findtext("SRS")),
        variables=_described(contents.variables, auxiliary),
        height=contents.height or height or None,
        is_terrain=contents.is_terrain or _tag(auxiliary, TERRAIN_TAG) is not None,
    )


def sidecars_of(path: Path) -> list[Path]:
    """List the files that `completed` looks for.

    Parameters
    ----------
    path
        The file that they describe.
    """
    if not path.name:
        return []
    return [path.with_suffix(".prj"), path.with_suffix(".PRJ"), _auxiliary_path(path)]


def _auxiliary_path(path: Path) -> Path:
    """Return where GDAL keeps what it knows of a file."""
    return path.with_name(f"{path.name}.aux.xml")


def _text_of(path: Path) -> str:
    """Read a sidecar; nothing if there is none."""
    if not path.is_file():
        return ""
    with open_text(path) as file:
        return file.read(HEAD_BYTES)


def _crs_beside(path: Path) -> str | None:
    """Return the CRS in the .prj of the same name."""
    return canonical(_text_of(path.with_suffix(".prj")) or _text_of(path.with_suffix(".PRJ")))


def _tag(auxiliary: Element, key: str) -> str | None:
    """Return an item of an .aux.xml's metadata."""
    return auxiliary.findtext(f"Metadata/MDI[@key='{key}']")


def _described(variables: Mapping[str, Variable], auxiliary: Element) -> Mapping[str, Variable]:
    """Give a lone variable the name and the unit of an .aux.xml's band."""
    if len(variables) != 1:
        return variables
    ((name, variable),) = variables.items()
    name = auxiliary.findtext("PAMRasterBand/Description") or name
    unit = variable.unit or auxiliary.findtext("PAMRasterBand/UnitType")
    return {name: replace(variable, unit=unit)}


def write_projection(path: Path, crs: str | None) -> None:
    """Write the .prj that goes with a file.

    Parameters
    ----------
    path
        That file.
    crs
        Its CRS. With None, nothing is written.
    """
    if not crs:
        return
    projection = path.with_suffix(".prj")
    # An input of the same stem shares this file, which does no harm while they share their CRS too.
    if is_spared(projection) and canonical(_text_of(projection)) == canonical(crs):
        return
    with replacing(projection) as temporary:
        temporary.write_text(_well_known_text(crs), encoding="utf-8")


def _well_known_text(crs: str) -> str:
    """Describe a CRS in the older WKT, which more programs read, if it can be."""
    from pyproj import CRS

    return CRS(crs).to_wkt("WKT1_GDAL") or CRS(crs).to_wkt()


def write_sidecars(path: Path, grid: Grid, field: str) -> None:
    """Write the .prj and the .aux.xml that go with a file of one field.

    Parameters
    ----------
    path
        That file.
    grid
        Gives the CRS and the sensor's height.
    field
        The name of the field that the file holds.
    """
    write_projection(path, grid.crs)
    auxiliary = Element("PAMDataset")
    if grid.crs:
        SubElement(auxiliary, "SRS").text = _well_known_text(grid.crs)
    metadata = SubElement(auxiliary, "Metadata")
    tags = {HEIGHT_TAG: repr(grid.height), **terrain_tags(field)}
    for key, text in tags.items():
        SubElement(metadata, "MDI", key=key).text = text
    band = SubElement(auxiliary, "PAMRasterBand", band="1")
    SubElement(band, "Description").text = field
    SubElement(band, "UnitType").text = file_unit(field)
    with replacing(_auxiliary_path(path)) as temporary:
        ElementTree.ElementTree(auxiliary).write(temporary, encoding="utf-8")


def path_of_each_field(path: Path, grid: Grid) -> dict[str, Path]:
    """Name the files of a grid, in a format that holds one field.

    Parameters
    ----------
    path
        Where the main field goes.
    grid
        Its other fields go beside that, as in "survey_txx.grd".

    Returns
    -------
    dict
        The path of each field.
    """
    return {
        field: path if field == grid.main_field else path.with_stem(f"{path.stem}_{field}")
        for field in grid.fields
    }
