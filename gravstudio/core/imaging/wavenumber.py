"""Density imaging in the wavenumber domain, after He et al. (2024).

Equation 5 spreads each wavenumber's mass over depth with a gamma density. It is integrated over
each layer here, which makes the iteration of equation 10 converge and gives it a closed form.
"""

from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np

from gravstudio.core.errors import SettingError
from gravstudio.core.fields import Array
from gravstudio.core.grid import Grid
from gravstudio.core.imaging.data import ImagingData, prepare_imaging
from gravstudio.core.imaging.settings import ImagingSettings, WavenumberSettings
from gravstudio.core.imaging.window import DepthWindow
from gravstudio.core.machine import WORKERS, for_each, require_memory
from gravstudio.core.progress import Progress, part, silent
from gravstudio.core.tensor.derive import low_pass
from gravstudio.core.units import G
from gravstudio.core.volume import Volume


@dataclass(frozen=True)
class Image:
    """A density image, and how well it explains the data."""

    volume: Volume
    window: DepthWindow
    residual: Grid
    """Of each component: the data less the background and the image's field."""
    background: Grid
    """What is not imaged: the mean, the regional plane, and what the regional filter removed."""
    convergence: Mapping[str, Array]
    """Each component's RMS residual before the first iteration and after each. It counts the
    padding's residual as if it lay on the survey, and so never understates."""

    @property
    def iterations(self) -> int:
        return len(next(iter(self.convergence.values()))) - 1


def image_density(
    grid: Grid,
    settings: WavenumberSettings | ImagingSettings | None = None,
    *,
    progress: Progress = silent,
) -> Image:
    """Return the density contrast, in kg/m³, under a grid of gravity or its gradients.

    The image has no mean, and its depths follow the window more than the data.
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
    settings = WavenumberSettings.of(settings)
    frame, grid = data.frame, data.frame.grid
    require_memory(
        5.0 * settings.layers * np.prod(grid.shape)
        + 8.0 * (6 + 2 * WORKERS) * np.prod(frame.shape),
        task=f"An image of {settings.layers} layers",
        remedy="Use fewer layers, or a smaller or coarser grid.",
    )
    window = DepthWindow.chosen(settings, grid, data.radial)
    thickness = window.depth / settings.layers
    weights = window.weight(thickness * (np.arange(settings.layers) + 0.5))
    layers = _Layers(
        grid.height + thickness * np.arange(settings.layers + 1), weights, settings.order
    )

    k = frame.quadrant
    kept = np.ones_like(k)
    if settings.regional:
        kept = 1 - low_pass(k, settings.regional)
    kept[0, 0] = 0

    explained, transfer = layers.responses(k, part(progress, 0, 0.3))
    convergence = _convergence(data, kept, explained, settings, part(progress, 0.3, 0.35))
    count = len(next(iter(convergence.values()))) - 1
    fitted = -np.expm1(count * np.log1p(-explained))
    gain = np.divide(fitted, explained, out=np.full_like(k, count), where=explained > 0)

    source = (data.gz * frame.unfolded(kept * gain / (2 * np.pi * G))).astype(np.complex64)
    density = np.empty((settings.layers, *grid.shape), np.float32)
    missing = frame.missing(tuple(data.spectra))

    def image(group: range) -> None:
        for layer in group:
            density[layer] = frame.inverse(source * frame.unfolded(transfer[layer]), workers=1)
            density[layer][missing] = np.nan

    step = max(1_000_000 // int(np.prod(frame.shape)), 1)
    groups = [range(settings.layers)[i : i + step] for i in range(0, settings.layers, step)]
    for_each(image, groups, part(progress, 0.35, 0.95))

    residual, background = {}, {}
    for name, spectrum in data.spectra.items():
        local = spectrum.values * frame.unfolded(kept)
        predicted = data.gz * frame.operator(name) * frame.unfolded(kept * fitted)
        gaps = 0 * grid[name]
        residual[name] = frame.inverse(local - predicted) + gaps
        background[name] = grid[name] - frame.inverse(local)
    volume = Volume(
        origin=grid.origin,
        spacing=grid.spacing,
        crs=grid.crs,
        thickness=thickness,
        fields={"density": density},
    )
    return Image(
        volume, window, grid.with_fields(residual), grid.with_fields(background), convergence
    )


@dataclass(frozen=True)
class _Layers:
    faces: Array
    """Distances of the layers' faces below the sensors."""
    weights: Array
    order: int

    def responses(self, k: Array, progress: Progress) -> tuple[Array, Array]:
        """Return H, the share of each wavenumber that one iteration explains, and for each layer
        the factor that turns the spectrum of gz / 2πG into one iteration's density."""
        explained = np.empty(k.size)
        transfer = np.empty((len(self.weights), k.size), np.float32)
        flat = k.ravel()

        def compute(batch: slice) -> None:
            explained[batch], transfer[:, batch] = self._responses(flat[batch])

        step = max(65_536 // len(self.faces), 64)  # small enough to stay in the processor's cache
        for_each(compute, [slice(i, i + step) for i in range(0, k.size, step)], progress)
        return np.clip(explained, 0, 1 - 1e-16).reshape(k.shape), transfer.reshape(-1, *k.shape)

    def _responses(self, k: Array) -> tuple[Array, Array]:
        n, thickness = self.order, self.faces[1] - self.faces[0]
        # Past this the shares are zero to any precision, and the limit keeps e^(kz) finite.
        kz = np.minimum(self.faces[:, None] * k, 60.0)
        # For a whole order, the share below a face is e^(-x) times the first terms of e^x.
        x = (n + 1) * kz
        below = x / n + 1
        for term in range(n - 1, 0, -1):
            below *= x
            below *= 1 / term
            below += 1
        below *= np.exp(-x)
        share = below[:-1] - below[1:]
        share *= self.weights[:, None]
        explained = share.sum(axis=0)
        # A layer's own field is e^(-kz) (1 - e^(-kt)) / k.
        share *= np.exp(kz[:-1])
        share *= np.divide(k, -np.expm1(-k * thickness), out=np.zeros_like(k), where=k > 0)
        return explained, share


def _convergence(
    data: ImagingData,
    kept: Array,
    explained: Array,
    settings: WavenumberSettings,
    progress: Progress,
) -> dict[str, Array]:
    """Each iteration leaves 1 - H of the last, so Parseval's theorem gives the whole curve."""
    frame = data.frame
    scale = kept**2 / np.prod(frame.shape, dtype=float) / np.prod(frame.grid.shape)
    terms = {}
    for name, spectrum in data.spectra.items():
        # The residual is what no gz could explain, plus the part of the rest that is still left.
        fittable = data.gz * frame.operator(name)
        stubborn = spectrum.values - fittable
        products = (stubborn, stubborn), (2 * stubborn, fittable), (fittable, fittable)
        a, b, c = (frame.folded((u * v.conj()).real) * scale for u, v in products)
        terms[name] = (a.sum(), b.ravel(), c.ravel())

    factor, left = 1 - explained.ravel(), np.ones(explained.size)
    curves: dict[str, list[float]] = {name: [] for name in terms}
    for count in range(settings.iterations + 1):
        progress(count / settings.iterations)
        for name, (a, b, c) in terms.items():
            curves[name].append(np.sqrt(max(a + np.einsum("i,i", b + c * left, left), 0)))
        goal = settings.tolerance
        if goal and count and all(curve[-1] <= goal * curve[0] for curve in curves.values()):
            break
        left *= factor
    return {name: np.array(curve) for name, curve in curves.items()}
