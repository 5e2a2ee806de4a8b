"""The spectrum of gz from whichever components were measured."""

from collections.abc import Mapping

import numpy as np

from gravstudio.core.edges import Plane
from gravstudio.core.errors import DataError
from gravstudio.core.fourier import Frame, Spectrum
from gravstudio.core.grid import Grid
from gravstudio.core.progress import Progress, part
from gravstudio.core.units import MEASURED, VECTOR

DAMPING = 1e-3
"""The usual damping of `gz_spectrum`: a wave that is seen with this share of its power is
recovered at about half its size."""


def default_components(grid: Grid) -> tuple[str, ...]:
    """Choose the components to work from, when the user has not.

    Parameters
    ----------
    grid
        The survey.

    Returns
    -------
    tuple of str
        gz where there is one, or else every component that the grid holds.

    Raises
    ------
    DataError
        If the grid holds no component.
    """
    held = tuple(name for name in MEASURED if name in grid.fields)
    if not held:
        raise DataError("The grid holds neither gravity nor its gradients.")
    return ("gz",) if "gz" in held else held


def transform_all(frame: Frame, names: tuple[str, ...], progress: Progress) -> dict[str, Spectrum]:
    """Take several components into the wavenumber domain.

    Parameters
    ----------
    frame
        Holds the grid, and says how it is padded.
    names
        The components.
    progress
        Is told the fraction done.

    Returns
    -------
    dict
        The spectrum of each component, in the order of `names`.
    """
    spectra = {}
    for done, name in enumerate(names):
        stage = part(progress, done / len(names), (done + 1) / len(names))
        spectra[name] = frame.transform(name, stage)
    return spectra


def gz_spectrum(
    frame: Frame, spectra: Mapping[str, Spectrum], damping: float = DAMPING
) -> Spectrum:
    """Combine the spectra of components into that of gz, by damped least squares.

    If a wave of gz gives the wave d = a gz in each component, then

        gz = Σ conj(a) d / (c + damping max(1 - c, 0)),   c = Σ |a|²

    For a gradient, a and d are both divided by k first. Every component but gz and tzz is blind
    along some directions, where the coverage c falls to zero. The damping acts in proportion to
    that blindness, so it biases nothing where the components see well.

    Parameters
    ----------
    frame
        The frame that the spectra were taken in.
    spectra
        By the names of their components.
    damping
        The least that the sum above is divided by.

    Returns
    -------
    Spectrum
        Of gz in m/s², with as much of its regional plane as the components tell.
    """
    if list(spectra) == ["gz"]:
        return spectra["gz"]
    estimate = np.zeros(frame.k.shape, complex)
    coverage = np.zeros(frame.k.shape)
    for name, spectrum in spectra.items():
        # Dividing gradients by k puts them on the footing of gravity.
        scale = 1.0 if name in VECTOR else frame.inverse_k
        response = frame.operator(name) * scale
        estimate += response.conj() * scale * spectrum.values
        coverage += np.abs(response) ** 2
    blindness = np.maximum(1 - coverage, 0)
    estimate /= coverage + damping * blindness
    return Spectrum(estimate, _regional_plane(spectra))


def _regional_plane(spectra: Mapping[str, Spectrum]) -> Plane:
    """Return the plane of gz itself, or else the one whose slopes are the levels of txz and tyz."""
    if "gz" in spectra:
        return spectra["gz"].plane
    levels = {name: spectrum.plane.level for name, spectrum in spectra.items()}
    return Plane(level=0.0, east=levels.get("txz", 0.0), north=levels.get("tyz", 0.0))
