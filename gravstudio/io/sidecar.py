"""The files beside a grid that keep what its format cannot: .prj, and GDAL's .aux.xml."""

from dataclasses import replace
from pathlib import Path
from typing import TypeVar
from xml.etree import ElementTree

from gravstudio.core.grid import Grid
from gravstudio.core.units import file_unit
from gravstudio.io.atomic import replacing
from gravstudio.io.contents import Contents
from gravstudio.io.crs import canonical
from gravstudio.io.text import HEAD_BYTES, open_text

C = TypeVar("C", bound=Contents)


def _text(path: Path) -> str:
    if not path.is_file():
        return ""
    with open_text(path) as file:
        return file.read(HEAD_BYTES)


def completed(contents: C, path: Path) -> C:
    """Add what the sidecars say, where the file itself is silent."""
    crs = contents.crs or canonical(
        _text(path.with_suffix(".prj")) or _text(path.with_suffix(".PRJ"))
    )
    try:
        root = ElementTree.fromstring(_text(path.with_name(f"{path.name}.aux.xml")))
        height = float(root.findtext("Metadata/MDI[@key='sensor_height']") or 0)
    except (ElementTree.ParseError, ValueError):
        return replace(contents, crs=crs)
    variables = contents.variables
    if len(variables) == 1:
        ((name, variable),) = variables.items()
        unit = variable.unit or root.findtext("PAMRasterBand/UnitType")
        variables = {
            root.findtext("PAMRasterBand/Description") or name: replace(variable, unit=unit)
        }
    return replace(
        contents,
        crs=crs or canonical(root.findtext("SRS")),
        variables=variables,
        height=contents.height or height or None,
    )


def write_projection(path: Path, crs: str | None) -> None:
    if crs:
        from pyproj import CRS

        with replacing(path.with_suffix(".prj")) as temporary:
            temporary.write_text(
                CRS(crs).to_wkt("WKT1_GDAL") or CRS(crs).to_wkt(), encoding="utf-8"
            )


def write_sidecars(path: Path, grid: Grid, field: str) -> None:
    write_projection(path, grid.crs)
    root = ElementTree.Element("PAMDataset")
    if grid.crs:
        ElementTree.SubElement(root, "SRS").text = path.with_suffix(".prj").read_text(
            encoding="utf-8"
        )
    ElementTree.SubElement(
        ElementTree.SubElement(root, "Metadata"), "MDI", key="sensor_height"
    ).text = repr(grid.height)
    band = ElementTree.SubElement(root, "PAMRasterBand", band="1")
    ElementTree.SubElement(band, "Description").text = field
    ElementTree.SubElement(band, "UnitType").text = file_unit(field)
    with replacing(path.with_name(f"{path.name}.aux.xml")) as temporary:
        ElementTree.ElementTree(root).write(temporary, encoding="utf-8")


def one_field_each(path: Path, grid: Grid) -> dict[Path, str]:
    """For a format that holds one field: the main one goes to `path`, and the others beside it."""
    return {
        path if name == grid.main_field else path.with_stem(f"{path.stem}_{name}"): name
        for name in grid.fields
    }
