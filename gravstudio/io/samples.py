"""A posterior's samples as a netCDF file that ArviZ opens."""

from os import PathLike
from pathlib import Path

import numpy as np

from gravstudio.core.units import file_unit, size_of
from gravstudio.core.voids.posterior import Posterior
from gravstudio.io.atomic import replacing

_UNITS = {"volume": "m3", "rotation": "degree", "contrast": "kg/m3", "soil_fraction": "1"}


def unit_of_parameter(posterior: Posterior, name: str) -> str:
    return (
        file_unit(posterior.stations.main_field)
        if name in ("offset", "noise")
        else _UNITS.get(name, "m")
    )


def write_samples(path: str | PathLike[str], posterior: Posterior) -> None:
    """Write the groups `posterior`, over chain and draw, and `observed_data`."""
    import xarray as xr

    chains, draws = posterior.coordinates.shape[:2]
    samples = xr.Dataset(
        coords={"chain": np.arange(chains), "draw": np.arange(draws)},
        attrs={"inference_library": "gravstudio"},
    )
    for name, values in posterior.samples.items():
        unit = unit_of_parameter(posterior, name)
        samples[name] = (("chain", "draw"), values / size_of(unit), {"units": unit})
    with replacing(Path(path)) as temporary:
        samples.to_netcdf(temporary, mode="w", group="posterior", engine="h5netcdf")
        posterior.stations.to_xarray().to_netcdf(
            temporary, mode="a", group="observed_data", engine="h5netcdf"
        )
