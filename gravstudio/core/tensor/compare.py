"""Derived fields against true ones: the error analysis of Mickus and Hinojosa (2001)."""

from dataclasses import dataclass
from typing import Self

import numpy as np

from gravstudio.core.fields import Array
from gravstudio.core.grid import Grid

_SPANNED_QUANTILE = 0.99  # of the sizes, so that a few outliers do not squeeze the histogram

# A histogram needs a width even when it has no values, or only zeros.
_REACH_OF_NOTHING = 1e-9
_REACH_OF_ZEROS = 1e-12


@dataclass(frozen=True)
class Misfit:
    """The size and spread of some differences, in their own unit.

    Attributes
    ----------
    rms
        Their root mean square.
    largest
        The greatest of their sizes.
    counts
        How many fall in each bin of a histogram that is centred on zero.
    bin_edges
        One more than there are bins.
    """

    rms: float
    largest: float
    counts: Array
    bin_edges: Array

    @classmethod
    def of(cls, differences: Array, bins: int = 41) -> Self:
        """Summarise differences.

        Parameters
        ----------
        differences
            Of any shape. NaN is passed over.
        bins
            How many the histogram has. The outer two take the furthest 1 % as well.

        Returns
        -------
        Misfit
            Its `rms` and `largest` are NaN if every difference is.
        """
        values = differences[~np.isnan(differences)]
        if not values.size:
            edges = np.linspace(-_REACH_OF_NOTHING, _REACH_OF_NOTHING, bins + 1)
            return cls(rms=np.nan, largest=np.nan, counts=np.zeros(bins, int), bin_edges=edges)
        sizes = np.abs(values)
        largest = float(sizes.max())
        reach = float(np.quantile(sizes, _SPANNED_QUANTILE)) or largest or _REACH_OF_ZEROS
        counts, edges = np.histogram(np.clip(values, -reach, reach), bins, (-reach, reach))
        rms = float(np.sqrt(np.mean(values**2)))
        return cls(rms=rms, largest=largest, counts=counts, bin_edges=edges)


def difference(derived: Grid, truth: Grid) -> Grid:
    """Subtract true fields from derived ones.

    Parameters
    ----------
    derived, truth
        Grids on the same nodes.

    Returns
    -------
    Grid
        Derived less true, in SI, for the fields that both grids hold.
    """
    shared = [name for name in derived.fields if name in truth.fields]
    return derived.with_fields({name: derived[name] - truth[name] for name in shared})
