"""The fields of a volume of prisms, and the adjoint, without a matrix."""

from collections.abc import Sequence

import numpy as np
from scipy import fft

from gravstudio.core.fields import Array
from gravstudio.core.forward.layers import layer_spectra, padded_shape
from gravstudio.core.imaging.stencil import add_over_layers, add_to_layers
from gravstudio.core.machine import WORKERS
from gravstudio.core.progress import Progress, silent


class LayerOperator:
    """Exact prism responses, applied layer by layer as convolutions that do not wrap round."""

    def __init__(
        self,
        shape: Sequence[int],
        spacing: tuple[float, float],
        faces: Array,
        fields: Sequence[str],
        progress: Progress = silent,
    ) -> None:
        """`faces` are the layers' distances below the sensors, which lie over the cells'
        centres."""
        self.shape, self._padded = tuple(shape), padded_shape(shape)
        half = (self._padded[0], self._padded[1] // 2 + 1)
        self._spectra = np.empty((len(fields), len(faces) - 1, *half), np.complex64)
        self.scales = np.ones(len(fields))
        """What each field has been divided by, to keep it within single precision."""
        self.sensitivity = np.empty((len(fields), len(faces) - 1))
        """The norm of one cell's scaled response, by field and layer."""
        for layer in range(len(faces) - 1):
            progress(layer / len(faces))
            spectra = layer_spectra(shape, spacing, faces[layer], faces[layer + 1], fields)
            if layer == 0:
                self.scales = np.abs(spectra).max(axis=(1, 2))
            self._spectra[:, layer] = spectra = spectra / self.scales[:, None, None]
            self.sensitivity[:, layer] = np.sqrt(
                (fft.irfft2(spectra, self._padded) ** 2).sum(axis=(1, 2))
            )
        # Layers go through in groups small enough to stay in the processor's cache.
        step = max(200_000 // int(np.prod(half)), 1)
        self._groups = [slice(start, start + step) for start in range(0, len(faces) - 1, step)]
        most = max(min(step, len(faces)), len(fields))
        self._wide = np.zeros((most, self.shape[0], self._padded[1]), np.float32)
        self._buffer = np.empty((most, *half), np.complex64)
        self._workers = WORKERS if np.prod(shape) > 6000 else 1

    def _transform(self, values: Array) -> Array:
        """The result lives in a buffer that the next call overwrites."""
        rows, columns = self.shape
        wide, spectra = self._wide[: len(values)], self._buffer[: len(values)]
        wide[..., :columns] = values
        spectra[:, :rows], spectra[:, rows:] = fft.rfft(wide, workers=self._workers), 0
        return fft.fft(spectra, axis=-2, overwrite_x=True, workers=self._workers)

    def _inverse(self, spectra: Array) -> Array:
        rows = fft.ifft(spectra, axis=-2, overwrite_x=True, workers=self._workers)[
            ..., : self.shape[0], :
        ]
        return fft.irfft(rows, self._padded[1], axis=-1, workers=self._workers)[
            ..., : self.shape[1]
        ]

    def forward(self, density: Array) -> Array:
        """Scaled fields, indexed [field, row, column], of density indexed [layer, row, column]."""
        totals = np.zeros_like(self._spectra[:, 0])
        for group in self._groups:
            layers = self._transform(density[group])
            for kernels, total in zip(self._spectra, totals, strict=True):
                add_over_layers(kernels[group], layers, total)
        return self._inverse(totals)

    def adjoint(self, fields: Array) -> Array:
        spectra = self._transform(fields).copy()
        out = np.empty((self._spectra.shape[1], *self.shape), np.float32)
        for group in self._groups:
            layers = self._buffer[: len(out[group])]
            layers.fill(0)
            for kernels, spectrum in zip(self._spectra, spectra, strict=True):
                add_to_layers(kernels[group], spectrum, layers)
            out[group] = self._inverse(layers)
        return out
