"""Volumes for ParaView and its kin, with z up."""

from pathlib import Path
from typing import Any

from gravstudio.core.volume import Volume
from gravstudio.io.atomic import replacing
from gravstudio.io.formats.declaration import Format, Writer


def _write(path: Path, volume: Volume) -> None:
    """Write the densities as the cells of an image. The extension decides between the two forms."""
    import pyvista

    layers, rows, columns = volume.shape
    west, _, south, _ = volume.bounds
    image = pyvista.ImageData(
        dimensions=(columns + 1, rows + 1, layers + 1),  # of the cells' corners
        spacing=(*volume.spacing, volume.thickness),
        origin=(west, south, -volume.bottom),
    )
    bottom_first = volume["density"][::-1]
    image.cell_data["density"] = bottom_first.ravel()
    image.field_data["units"] = ["kg/m3"]
    if volume.crs:
        image.field_data["crs"] = [volume.crs.encode("ascii", "replace").decode()]
    # VTK can leave a file cut short and say nothing, so it writes to memory and we to the disk.
    content = _as_xml(image) if path.suffix.lower() == ".vti" else _as_legacy(image)
    with replacing(path) as temporary:
        # VTK hands over text wherever the bytes happen to be valid UTF-8.
        temporary.write_bytes(content.encode() if isinstance(content, str) else content)


def _as_xml(image: Any) -> str | bytes:
    from vtkmodules.vtkIOXML import vtkXMLImageDataWriter

    writer = vtkXMLImageDataWriter()
    writer.SetInputData(image)
    writer.SetDataModeToBinary()
    writer.WriteToOutputStringOn()
    writer.Write()
    return writer.GetOutputString()


def _as_legacy(image: Any) -> str | bytes:
    from vtkmodules.vtkIOLegacy import vtkStructuredPointsWriter

    writer = vtkStructuredPointsWriter()
    writer.SetInputData(image)
    writer.SetFileTypeToBinary()
    writer.WriteToOutputStringOn()
    writer.Write()
    return writer.GetOutputStdString()


FORMAT = Format(
    "VTK",
    writers={
        ".vti": Writer("VTK image", _write, kinds=(Volume,)),
        ".vtk": Writer("Legacy VTK", _write, kinds=(Volume,)),
    },
)
