"""The spectrum of gz from whichever components were measured."""

from collections.abc import Mapping

import numpy as np

from gravstudio.core.edges import Plane
from gravstudio.core.errors import GravstudioError
from gravstudio.core.fourier import Frame, Spectrum
from gravstudio.core.grid import Grid
from gravstudio.core.progress import Progress, part
from gravstudio.core.units import MEASURED, VECTOR

DAMPING = 1e-3


def default_components(grid: Grid) -> tuple[str, ...]:
    """gz where there is one, or else every component that the grid holds."""
    held = tuple(name for name in MEASURED if name in grid.fields)
    if not held:
        raise GravstudioError("The grid holds neither gravity nor its gradients.")
    return ("gz",) if "gz" in held else held


def transform_all(frame: Frame, names: tuple[str, ...], progress: Progress) -> dict[str, Spectrum]:
    return {
        name: frame.transform(name, part(progress, i / len(names), (i + 1) / len(names)))
        for i, name in enumerate(names)
    }


def gz_spectrum(
    frame: Frame, spectra: Mapping[str, Spectrum], damping: float = DAMPING
) -> Spectrum:
    """Combine the spectra of components by damped least squares.

    Every component but gz and tzz is blind along some directions. The damping acts in
    proportion to that blindness, so it biases nothing where the components see well.
    """
    if list(spectra) == ["gz"]:
        return spectra["gz"]
    estimate = np.zeros(frame.k.shape, complex)
    coverage = np.zeros(frame.k.shape)
    for name, spectrum in spectra.items():
        # Dividing gradients by k puts them on the footing of gravity.
        scale = 1.0 if name in VECTOR else frame.inverse_k
        direction = frame.operator(name) * scale
        estimate += direction.conj() * scale * spectrum.values
        coverage += np.abs(direction) ** 2
    estimate /= coverage + damping * np.maximum(1 - coverage, 0)

    def level(name: str) -> float:
        return spectra[name].plane.level if name in spectra else 0.0

    plane = spectra["gz"].plane if "gz" in spectra else Plane(0.0, level("txz"), level("tyz"))
    return Spectrum(estimate, plane)
