"""Volumes for ParaView and its kin, with z up."""

from pathlib import Path

import numpy as np

from gravstudio.core.volume import Volume
from gravstudio.io.atomic import replacing


def write(path: Path, volume: Volume) -> None:
    import pyvista

    west, _, south, _ = volume.bounds
    cells = pyvista.ImageData(
        dimensions=np.add(volume.shape[::-1], 1),
        spacing=(*volume.spacing, volume.thickness),
        origin=(west, south, -volume.bottom),
    )
    cells.cell_data["density"] = volume["density"][::-1].ravel()
    cells.field_data["units"] = ["kg/m3"]
    if volume.crs:
        cells.field_data["crs"] = [volume.crs.encode("ascii", "replace").decode()]
    with replacing(path) as temporary:
        cells.save(temporary)
