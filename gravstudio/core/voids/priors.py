"""Priors that suit a survey."""

import numpy as np

from gravstudio.core.errors import GravstudioError
from gravstudio.core.stations import Stations
from gravstudio.core.voids.settings import VoidSettings


def with_priors(stations: Stations, settings: VoidSettings) -> VoidSettings:
    """Fill in the priors that were left open. On the paper's survey they are about the paper's."""
    values = stations[stations.main_field]
    size, spread = max(np.ptp(stations.easting), np.ptp(stations.northing)), float(values.std())
    if not size or spread <= 1e-12 * np.abs(values).max():
        raise GravstudioError(
            "The readings are all alike, or all at one place: there is no evidence of a void."
        )
    usual = {
        "distance": size / 20,
        "size": size / 20,
        "noise": spread / 5,
        "offset_spread": 2 * spread,
    }
    usual = {name: float(f"{value:.2g}") for name, value in usual.items()} | {
        "offset": float(np.median(values))
    }
    return settings.replace(
        **{name: value for name, value in usual.items() if getattr(settings, name) is None}
    )
