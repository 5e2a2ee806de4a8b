"""A posterior's samples as a netCDF file that ArviZ opens."""

from os import PathLike
from pathlib import Path

import numpy as np

from gravstudio.core.units import file_unit, size_of
from gravstudio.core.voids.posterior import Posterior
from gravstudio.io.formats.netcdf import write_groups

# The parameters that are measured as the data are, and the units of the others that are no length.
_IN_THE_DATA_UNIT = ("offset", "noise")
_UNITS = {"volume": "m3", "rotation": "degree", "contrast": "kg/m3", "soil_fraction": "1"}


def unit_of_parameter(posterior: Posterior, name: str) -> str:
    """Return the unit that a parameter's samples are written in.

    Parameters
    ----------
    posterior
        Its data decide between mGal and E.
    name
        A key of its `samples`.

    Returns
    -------
    str
    """
    if name in _IN_THE_DATA_UNIT:
        return file_unit(posterior.stations.main_field)
    return _UNITS.get(name, "m")


def write_samples(path: str | PathLike[str], posterior: Posterior) -> None:
    """Write a posterior's samples as a netCDF file that ArviZ opens.

    The group `posterior` holds each parameter over `chain` and `draw`, and `observed_data` holds
    the readings. Every variable states its unit: lengths are in metres, and the offset and the
    noise in mGal or E.

    Parameters
    ----------
    path
        The file to make or replace.
    posterior
        The result of sampling for voids.

    Raises
    ------
    WriteError
        If it cannot be written. Any earlier file of that name is still whole.
    """
    import xarray as xr

    chains, draws = posterior.coordinates.shape[:2]
    samples = xr.Dataset(
        coords={"chain": np.arange(chains), "draw": np.arange(draws)},
        attrs={"inference_library": "gravstudio"},
    )
    for name, values in posterior.samples.items():
        unit = unit_of_parameter(posterior, name)
        samples[name] = (("chain", "draw"), values / size_of(unit), {"units": unit})
    observed = posterior.stations.to_xarray()
    write_groups(Path(path), {"posterior": samples, "observed_data": observed})
