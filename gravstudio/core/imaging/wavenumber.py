"""Density imaging in the wavenumber domain, after He et al. (2024).

If one iteration of equation 10 explains the share H of a wave, N iterations explain
1 - (1 - H)^N of it, and their density is the first one's times (1 - (1 - H)^N) / H. So no
iteration is really made. `spreading` gives H, and `convergence` gives N.
"""

import logging
from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np

from gravstudio.core.errors import SettingError
from gravstudio.core.fields import Array
from gravstudio.core.grid import Grid
from gravstudio.core.imaging.cells import layer_centres, require_memory_for_image, volume_under
from gravstudio.core.imaging.convergence import convergence_curves
from gravstudio.core.imaging.data import ImagingData, prepare_imaging
from gravstudio.core.imaging.settings import ImagingSettings, WavenumberSettings
from gravstudio.core.imaging.spreading import Spreading
from gravstudio.core.imaging.window import DepthWindow
from gravstudio.core.machine import WORKERS, for_each
from gravstudio.core.progress import Progress, part, silent
from gravstudio.core.tensor.derive import low_pass
from gravstudio.core.units import G
from gravstudio.core.volume import Volume

_log = logging.getLogger(__name__)

# The memory that an image takes: its cells, and some padded spectra, more with each thread.
_BYTES_PER_CELL = 5.0
_BYTES_PER_PADDED_NODE = 8.0 * (6 + 2 * WORKERS)

_NODES_IN_TASK = 1_000_000  # small layers are handed to a thread several at a time


@dataclass(frozen=True)
class Image:
    """A density image, and how well it explains the data.

    Attributes
    ----------
    volume
        The density contrast in kg/m³, with NaN under the grid's gaps.
    window
        The depths that mass was allowed at, as given or as chosen.
    residual
        Of each component, in SI: the data less the background and the image's field.
    background
        What is not imaged, in SI: the mean, the regional plane, and what the regional filter
        removed.
    convergence
        Each component's RMS residual in SI, before the first iteration and after each. It counts
        the padding's residual as if it lay on the survey, and so never understates.
    """

    volume: Volume
    window: DepthWindow
    residual: Grid
    background: Grid
    convergence: Mapping[str, Array]

    @property
    def iterations(self) -> int:
        """How many were made."""
        return _iterations_in(self.convergence)


def image_density(
    grid: Grid,
    settings: WavenumberSettings | ImagingSettings | None = None,
    *,
    progress: Progress = silent,
) -> Image:
    """Image the density under a grid, by spreading each wave of gz over depth.

    The image has no mean, and its depths follow the window more than the data: without a window,
    a point mass is imaged at a third of its depth.

    Parameters
    ----------
    grid
        Holds gz in m/s², or gradients in 1/s².
    settings
        The layers, the depth window and the iterations.
    progress
        Is told the fraction done, and may raise `Cancelled`.

    Returns
    -------
    Image
        The density contrast in kg/m³, with a column of cells under each node, and its residual.

    Raises
    ------
    SettingError
        If the settings are those of another method.
    DataError
        If the grid holds neither gravity nor its gradients.
    LimitError
        If the image needs more memory than is free.

    References
    ----------
    He, Fang, Guo, Cui and Xue (2024), Scientific Reports, equations 5, 9 and 10.

    Examples
    --------
    >>> import gravstudio as gs
    >>> scene = gs.Scene(bodies=[gs.Sphere(depth=6, radius=2)], width=40, length=30)
    >>> settings = gs.WavenumberSettings(depth=12, layers=6, top=4, bottom=8)
    >>> image = gs.image_density(gs.simulate(scene).observed, settings)
    >>> image.volume.shape
    (6, 31, 41)
    """
    if isinstance(settings, ImagingSettings) and settings.method != "wavenumber":
        raise SettingError(
            "image_density is the wavenumber method. Call image_dexp or invert_compact.",
            settings=["method"],
        )
    settings = WavenumberSettings.of(settings)
    data = prepare_imaging(
        grid, settings.components, settings.edges, settings.damping, progress=part(progress, 0, 0.1)
    )
    return image_prepared(data, settings, progress=part(progress, 0.1, 1))


def image_prepared(
    data: ImagingData,
    settings: WavenumberSettings | ImagingSettings,
    *,
    progress: Progress = silent,
) -> Image:
    """Do as `image_density` does, to data that are already transformed.

    Parameters
    ----------
    data
        From `prepare_imaging`.
    settings
        Their `components`, `edges` and `damping` are not read: `data` has settled those.
    progress
        Is told the fraction done, and may raise `Cancelled`.

    Returns
    -------
    Image
        The density contrast in kg/m³, and its residual.
    """
    settings = WavenumberSettings.of(settings)
    frame = data.frame
    grid = frame.grid
    memory = _BYTES_PER_CELL * settings.layers * np.prod(grid.shape)
    memory += _BYTES_PER_PADDED_NODE * np.prod(frame.shape)
    require_memory_for_image(memory, settings.layers)

    window = DepthWindow.chosen(settings, grid, data.radial)
    thickness = window.depth / settings.layers
    spreading = Spreading(
        faces=grid.height + thickness * np.arange(settings.layers + 1),
        weights=window.weight(layer_centres(settings.layers, thickness)),
        order=settings.order,
    )
    kept = _kept_shares(frame.quadrant, settings.regional)
    explained, transfer = spreading.responses(frame.quadrant, part(progress, 0, 0.3))
    convergence = convergence_curves(data, kept, explained, settings, part(progress, 0.3, 0.35))
    iterations = _iterations_in(convergence)
    _log.debug("Imaging with %d iterations in %s", iterations, window)

    fitted, gain = _after_iterations(explained, iterations)
    density = _density(data, kept * gain, transfer, part(progress, 0.35, 0.95))
    residual, background = _residual_and_background(data, kept, fitted)
    return Image(
        volume=volume_under(grid, density, thickness),
        window=window,
        residual=residual,
        background=background,
        convergence=convergence,
    )


def _iterations_in(convergence: Mapping[str, Array]) -> int:
    """Count the iterations of curves that start before the first."""
    any_curve = next(iter(convergence.values()))
    return len(any_curve) - 1


def _kept_shares(k: Array, regional: float | None) -> Array:
    """Return the share of each wave that is imaged: none of the mean, nor of a regional field."""
    kept = np.ones_like(k)
    if regional:
        kept -= low_pass(k, regional)
    kept[0, 0] = 0
    return kept


def _after_iterations(explained: Array, iterations: int) -> tuple[Array, Array]:
    """Return the share of each wave that is fitted, and the density over the first iteration's."""
    # This is 1 - (1 - H)^N, in a form that stays exact for a tiny H.
    fitted = -np.expm1(iterations * np.log1p(-explained))
    limit_at_zero = np.full_like(explained, iterations)
    gain = np.divide(fitted, explained, out=limit_at_zero, where=explained > 0)
    return fitted, gain


def _density(data: ImagingData, gain: Array, transfer: Array, progress: Progress) -> Array:
    """Return the density of every layer in kg/m³, from gz times the gain and its transfer."""
    frame = data.frame
    layers = range(len(transfer))
    mass_per_area = (data.gz * frame.unfolded(gain / (2 * np.pi * G))).astype(np.complex64)
    density = np.empty((len(layers), *frame.grid.shape), np.float32)
    missing = data.missing

    def fill(task: range) -> None:
        for layer in task:
            spectrum = mass_per_area * frame.unfolded(transfer[layer])
            density[layer] = frame.inverse(spectrum, workers=1)
            density[layer][missing] = np.nan

    size = max(_NODES_IN_TASK // int(np.prod(frame.shape)), 1)
    tasks = [layers[start : start + size] for start in layers[::size]]
    for_each(fill, tasks, progress)
    return density


def _residual_and_background(data: ImagingData, kept: Array, fitted: Array) -> tuple[Grid, Grid]:
    """Return what the image leaves of the kept waves, and all that was not kept."""
    frame = data.frame
    residual = {}
    background = {}
    for name, spectrum in data.spectra.items():
        local = spectrum.values * frame.unfolded(kept)
        predicted = data.gz * frame.operator(name) * frame.unfolded(kept * fitted)
        residual[name] = data.on_nodes(local - predicted, name)
        background[name] = frame.grid[name] - frame.inverse(local)
    return frame.grid.with_fields(residual), frame.grid.with_fields(background)
