"""Derived fields against true ones: the error analysis of Mickus and Hinojosa (2001)."""

from dataclasses import dataclass

import numpy as np

from gravstudio.core.fields import Array
from gravstudio.core.grid import Grid


@dataclass(frozen=True)
class Misfit:
    """The size and spread of some differences, in their own unit."""

    rms: float
    largest: float
    counts: Array
    bin_edges: Array

    @classmethod
    def of(cls, differences: Array, bins: int = 41) -> "Misfit":
        """Summarise over all that is not NaN. The outer bins take the furthest 1 % as well."""
        values = differences[~np.isnan(differences)]
        if not values.size:
            return cls(np.nan, np.nan, np.zeros(bins, int), np.linspace(-1e-9, 1e-9, bins + 1))
        sizes = np.abs(values)
        reach = float(np.quantile(sizes, 0.99)) or float(sizes.max()) or 1e-12
        counts, edges = np.histogram(np.clip(values, -reach, reach), bins, (-reach, reach))
        return cls(float(np.sqrt(np.mean(values**2))), float(sizes.max()), counts, edges)


def difference(derived: Grid, truth: Grid) -> Grid:
    """Return derived less true, for the fields that both grids hold."""
    shared = [name for name in derived.fields if name in truth.fields]
    return derived.with_fields({name: derived[name] - truth[name] for name in shared})
