"""A grid made ready for imaging: the part of the work that no slider changes."""

from collections.abc import Mapping
from dataclasses import dataclass
from functools import cached_property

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


@dataclass(frozen=True, eq=False)
class ImagingData:
    """The spectra of the components to image from."""

    frame: Frame
    spectra: Mapping[str, Spectrum]
    gz: Array
    """The spectrum of gz that explains them best."""

    @cached_property
    def radial(self) -> RadialSpectrum:
        return RadialSpectrum.of(self.frame, self.gz)

    def depth(self, settings: VolumeSettings | ImagingSettings) -> float:
        """Of the volume, for the methods that have no window."""
        return DepthWindow.chosen(
            WavenumberSettings(depth=settings.depth), self.frame.grid, self.radial
        ).depth

    @cached_property
    def axes(self) -> dict[str, AxisSpectrum]:
        return {axis: AxisSpectrum.of(self.frame, self.gz, axis) for axis in ("east", "north")}


def prepare_imaging(
    grid: Grid,
    components: tuple[str, ...] | None,
    edges: Treatment,
    damping: float,
    *,
    progress: Progress = silent,
) -> ImagingData:
    names = tuple(dict.fromkeys(components or default_components(grid)))
    if not set(names) <= set(grid.fields):
        derived = derive_tensor(grid, TensorSettings(edges=edges), progress=part(progress, 0, 0.6))
        grid = grid.with_fields({**with_uv(derived.fields), **grid.fields})
        progress = part(progress, 0.6, 1)
    frame = Frame(grid.with_fields({name: grid[name] for name in names}), edges)
    frame.require_memory("Imaging", spectra=5 + len(names), grids=3)
    spectra = transform_all(frame, names, progress)
    return ImagingData(frame, spectra, gz_spectrum(frame, spectra, damping).values)
