"""Priors that suit a survey."""

import numpy as np

from gravstudio.core.errors import DataError
from gravstudio.core.stations import Stations
from gravstudio.core.units import two_figures
from gravstudio.core.voids.settings import VoidSettings

# On the paper's survey these give about the paper's priors.
_LENGTHS_IN_A_SURVEY = 20  # its longer side, over the medians of d and ν
_NOISES_IN_A_SPREAD = 5  # the readings' standard deviation, over the median of σ
_SPREADS_IN_AN_OFFSET = 2  # the standard deviation of η, over that of the readings
# Readings whose spread is less than this share of their size differ only by rounding.
_ROUNDING = 1e-12


def with_priors(stations: Stations, settings: VoidSettings) -> VoidSettings:
    """Fill in the priors that were left open, from the survey's size and its readings' spread.

    Parameters
    ----------
    stations
        The readings to be fitted, with none missing.
    settings
        Its priors that are not None are kept.

    Returns
    -------
    VoidSettings
        With `distance`, `size`, `noise`, `offset` and `offset_spread` all given.

    Raises
    ------
    DataError
        If the readings are all alike, or all at one place.
    """
    readings = stations[stations.main_field]
    longer_side = max(np.ptp(stations.easting), np.ptp(stations.northing))
    spread = float(readings.std())
    if not longer_side or spread <= _ROUNDING * np.abs(readings).max():
        raise DataError(
            "The readings are all alike, or all at one place: there is no evidence of a void."
        )
    usual = {
        "distance": two_figures(longer_side / _LENGTHS_IN_A_SURVEY),
        "size": two_figures(longer_side / _LENGTHS_IN_A_SURVEY),
        "noise": two_figures(spread / _NOISES_IN_A_SPREAD),
        "offset": float(np.median(readings)),
        "offset_spread": two_figures(_SPREADS_IN_AN_OFFSET * spread),
    }
    left_open = {name: value for name, value in usual.items() if getattr(settings, name) is None}
    return settings.replace(**left_open)
