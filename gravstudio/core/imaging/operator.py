"""The fields of a volume of prisms, and the adjoint, without a matrix."""

from collections.abc import Sequence

import numpy as np
from scipy import fft

from gravstudio.core.fields import Array
from gravstudio.core.forward.layers import layer_spectra, padded_shape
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
        self._workers = WORKERS if np.prod(shape) > 6000 else 1

    def _transform(self, values: Array) -> Array:
        rows = fft.rfft(values, self._padded[1], axis=-1, workers=self._workers)
        return fft.fft(rows, self._padded[0], axis=-2, workers=self._workers)

    def _inverse(self, spectra: Array) -> Array:
        rows = fft.ifft(spectra, axis=-2, overwrite_x=True, workers=self._workers)[
            ..., : self.shape[0], :
        ]
        return fft.irfft(rows, self._padded[1], axis=-1, workers=self._workers)[
            ..., : self.shape[1]
        ]

    def forward(self, density: Array) -> Array:
        """Scaled fields, indexed [field, row, column], of density indexed [layer, row, column]."""
        total = np.zeros_like(self._spectra[:, 0])
        for group in self._groups:
            total += (self._spectra[:, group] * self._transform(density[group])).sum(axis=1)
        return self._inverse(total)

    def adjoint(self, fields: Array) -> Array:
        spectra = self._transform(fields).conj()
        out = np.empty((self._spectra.shape[1], *self.shape), np.float32)
        for group in self._groups:
            total = self._spectra[0, group] * spectra[0]
            for kernels, spectrum in zip(self._spectra[1:], spectra[1:], strict=True):
                total += kernels[group] * spectrum
            out[group] = self._inverse(np.conjugate(total, out=total))
        return out
