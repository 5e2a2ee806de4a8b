"""The residual of wavenumber imaging after each iteration, found without making the iterations.

Each iteration leaves 1 - H of what the last left of a wave, so Parseval's theorem gives the whole
curve with no transform.
"""

from dataclasses import dataclass
from typing import Self

import numpy as np

from gravstudio.core.fields import Array
from gravstudio.core.imaging.data import ImagingData
from gravstudio.core.imaging.settings import WavenumberSettings
from gravstudio.core.progress import Progress


def convergence_curves(
    data: ImagingData,
    kept: Array,
    explained: Array,
    settings: WavenumberSettings,
    progress: Progress,
) -> dict[str, Array]:
    """Follow each component's residual until the iterations stop.

    Parameters
    ----------
    data
        The spectra that are imaged.
    kept
        The share of each wave that is imaged at all, on the frame's quadrant.
    explained
        H, the share of each wave that one iteration explains, on the frame's quadrant.
    settings
        Their `iterations` and `tolerance` say when to stop. There is always one iteration.
    progress
        Is told the fraction done.

    Returns
    -------
    dict
        For each component, its RMS residual in SI before the first iteration and after each.
    """
    frame = data.frame
    # The padding's residual is counted as if it lay on the survey.
    to_mean_square = kept**2 / np.prod(frame.shape, dtype=float) / np.prod(frame.grid.shape)
    powers = {name: _ResidualPower.of(data, name, to_mean_square) for name in data.spectra}

    left_by_one = 1 - explained.ravel()
    left = np.ones(explained.size)
    curves: dict[str, list[float]] = {name: [] for name in powers}
    for done in range(settings.iterations + 1):
        progress(done / settings.iterations)
        for name, power in powers.items():
            curves[name].append(power.rms(left))
        if done > 0 and _within_tolerance(curves, settings.tolerance):
            break
        left *= left_by_one
    return {name: np.array(curve) for name, curve in curves.items()}


def _within_tolerance(curves: dict[str, list[float]], tolerance: float | None) -> bool:
    """Tell whether every component's residual has fallen to this share of its first."""
    if tolerance is None:
        return False
    return all(curve[-1] <= tolerance * curve[0] for curve in curves.values())


@dataclass(frozen=True)
class _ResidualPower:
    """One component's mean square residual, as a quadratic in the share of each wave that is left.

    The residual is what no gz could explain, plus the part of the rest that is still left.
    """

    constant: float
    linear: Array
    quadratic: Array

    @classmethod
    def of(cls, data: ImagingData, name: str, to_mean_square: Array) -> Self:
        """Expand |unfittable + left × fittable|² for the component `name`."""
        fittable = data.gz * data.frame.operator(name)
        unfittable = data.spectra[name].values - fittable

        def product(first: Array, second: Array) -> Array:
            return data.frame.folded((first * second.conj()).real) * to_mean_square

        return cls(
            constant=product(unfittable, unfittable).sum(),
            linear=product(2 * unfittable, fittable).ravel(),
            quadratic=product(fittable, fittable).ravel(),
        )

    def rms(self, left: Array) -> float:
        """Return the RMS residual, when this share of each fittable wave is left."""
        varying = np.einsum("i,i", self.linear + self.quadratic * left, left)
        return np.sqrt(max(self.constant + varying, 0))
