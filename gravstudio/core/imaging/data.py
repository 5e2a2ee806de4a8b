"""A grid made ready for imaging: the part of the work that no slider changes."""

import logging
from collections.abc import Mapping
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from gravstudio.core.edges import Treatment
from gravstudio.core.fields import Array
from gravstudio.core.fourier import Frame, Spectrum
from gravstudio.core.grid import Grid
from gravstudio.core.imaging.settings import ImagingSettings, VolumeSettings, WavenumberSettings
from gravstudio.core.imaging.spectrum import AxisSpectrum, RadialSpectrum
from gravstudio.core.imaging.window import DepthWindow
from gravstudio.core.progress import Progress, part, silent
from gravstudio.core.tensor.derive import TensorSettings, derive_tensor, with_uv
from gravstudio.core.tensor.recover import default_components, gz_spectrum, transform_all

_log = logging.getLogger(__name__)


@dataclass(frozen=True, eq=False)
class ImagingData:
    """The spectra of the components to image from.

    Attributes
    ----------
    frame
        Holds a grid of just those components, and says how it was padded.
    spectra
        Of each component, by its name.
    gz
        The spectrum of the gz that explains them best.
    """

    frame: Frame
    spectra: Mapping[str, Spectrum]
    gz: Array

    @cached_property
    def radial(self) -> RadialSpectrum:
        """The power of gz against the radial wavenumber, whose slope tells depth."""
        return RadialSpectrum.of(self.frame, self.gz)

    @cached_property
    def axes(self) -> dict[str, AxisSpectrum]:
        """The amplitude of gz towards the "east" and the "north", whose zeros tell width."""
        return {axis: AxisSpectrum.of(self.frame, self.gz, axis) for axis in ("east", "north")}

    @property
    def missing(self) -> Array:
        """The nodes at which none of the components was measured."""
        return self.frame.missing(tuple(self.spectra))

    def depth(self, settings: VolumeSettings | ImagingSettings) -> float:
        """Choose the depth of the volume, for the methods that have no window.

        Parameters
        ----------
        settings
            Only their `depth` is read.

        Returns
        -------
        float
            In metres: that depth, or else the one that the default window would have.
        """
        default_window = WavenumberSettings(depth=settings.depth)
        return DepthWindow.chosen(default_window, self.frame.grid, self.radial).depth

    def on_nodes(self, spectrum: Array, name: str) -> Array:
        """Transform a spectrum back to the grid's nodes, and give it a component's gaps.

        Parameters
        ----------
        spectrum
            In this frame. It is overwritten.
        name
            Of the component.

        Returns
        -------
        Array
            Indexed [row, column], with NaN where the component was not measured.
        """
        values = self.frame.inverse(spectrum)
        values[np.isnan(self.frame.grid[name])] = np.nan
        return values


def prepare_imaging(
    grid: Grid,
    components: tuple[str, ...] | None,
    edges: Treatment,
    damping: float,
    *,
    progress: Progress = silent,
) -> ImagingData:
    """Transform the components to image from, and combine them into a spectrum of gz.

    Parameters
    ----------
    grid
        Holds gz in m/s², or gradients in 1/s².
    components
        Those that the grid lacks are derived. None means gz, or without it all that the grid has.
    edges
        How the grid is extended before it is transformed.
    damping
        As in `gz_spectrum`.
    progress
        Is told the fraction done, and may raise `Cancelled`.

    Returns
    -------
    ImagingData
        What each of the three methods starts from.

    Raises
    ------
    DataError
        If the grid holds neither gravity nor its gradients.
    LimitError
        If the spectra need more memory than is free.
    """
    names = tuple(dict.fromkeys(components or default_components(grid)))  # each only once
    lacking = [name for name in names if name not in grid.fields]
    if lacking:
        _log.debug("Deriving %s to image from", lacking)
        derived = derive_tensor(grid, TensorSettings(edges=edges), progress=part(progress, 0, 0.6))
        grid = grid.with_fields({**with_uv(derived.fields), **grid.fields})
        progress = part(progress, 0.6, 1)
    frame = Frame(grid.with_fields({name: grid[name] for name in names}), edges)
    frame.require_memory("Imaging", spectra=5 + len(names), grids=3)
    spectra = transform_all(frame, names, progress)
    return ImagingData(frame, spectra, gz=gz_spectrum(frame, spectra, damping).values)
