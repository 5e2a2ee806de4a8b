"""The fields of a volume of prisms, and the adjoint, without a matrix."""

from collections.abc import Sequence
from itertools import pairwise

import numpy as np
from scipy import fft

from gravstudio.core.fields import Array
from gravstudio.core.forward.layers import layer_spectra, padded_shape
from gravstudio.core.imaging.stencil import add_over_layers, add_to_layers
from gravstudio.core.machine import WORKERS
from gravstudio.core.progress import Progress, silent

# Layers go through in groups with few enough waves to stay in the processor's cache.
_WAVES_IN_GROUP = 200_000
_NODES_FOR_THREADS = 6000  # the transforms of a grid no larger than this run on one thread


class LayerOperator:
    """Exact prism responses, applied layer by layer as convolutions that do not wrap round.

    Parameters
    ----------
    shape
        The rows and columns of cells. There is a sensor over the centre of each column of cells.
    spacing
        The cells' sides towards the east and the north, in metres.
    faces
        The distances of the layers' faces below the sensors, in metres.
    fields
        The names of the components to compute.
    progress
        Is told the fraction done, as the responses are computed.

    Attributes
    ----------
    scales
        What each field has been divided by, in SI per kg/m³, to keep it within single precision.
    sensitivity
        The norm of one cell's scaled response, indexed [field, layer].
    """

    def __init__(
        self,
        shape: Sequence[int],
        spacing: tuple[float, float],
        faces: Array,
        fields: Sequence[str],
        progress: Progress = silent,
    ) -> None:
        self.shape = tuple(shape)
        self._layers = len(faces) - 1
        self._rows, self._columns = shape
        padded = padded_shape(shape)
        padded_rows, self._padded_columns = padded
        waves = (padded_rows, self._padded_columns // 2 + 1)

        self._kernels = np.empty((len(fields), self._layers, *waves), np.complex64)
        self.scales = np.ones(len(fields))
        self.sensitivity = np.empty((len(fields), self._layers))
        for layer, (top, bottom) in enumerate(pairwise(faces)):
            progress(layer / len(faces))
            kernels = layer_spectra(shape, spacing, top, bottom, fields)
            if layer == 0:
                self.scales = np.abs(kernels).max(axis=(1, 2))
            kernels /= self.scales[:, None, None]
            self._kernels[:, layer] = kernels
            responses = fft.irfft2(kernels, padded)
            self.sensitivity[:, layer] = np.sqrt((responses**2).sum(axis=(1, 2)))

        size = max(_WAVES_IN_GROUP // int(np.prod(waves)), 1)
        self._groups = [slice(start, start + size) for start in range(0, self._layers, size)]
        # The buffers hold a group of layers, or all the fields.
        most_maps = max(min(size, self._layers), len(fields))
        self._padded_maps = np.zeros((most_maps, self._rows, self._padded_columns), np.float32)
        self._spectra = np.empty((most_maps, *waves), np.complex64)
        self._workers = WORKERS if np.prod(shape) > _NODES_FOR_THREADS else 1

    def forward(self, density: Array) -> Array:
        """Compute the fields of a model.

        Parameters
        ----------
        density
            In kg/m³, indexed [layer, row, column].

        Returns
        -------
        Array
            Indexed [field, row, column]. Times `scales`, they are in SI.
        """
        totals = np.zeros_like(self._kernels[:, 0])
        for group in self._groups:
            layers = self._transform(density[group])
            for kernels, total in zip(self._kernels, totals, strict=True):
                add_over_layers(kernels[group], layers, total)
        return self._inverse(totals)

    def adjoint(self, fields: Array) -> Array:
        """Apply the transpose of `forward`.

        Parameters
        ----------
        fields
            Indexed [field, row, column].

        Returns
        -------
        Array
            Each cell's scaled response times the fields, summed; indexed [layer, row, column].
        """
        spectra = self._transform(fields).copy()
        cells = np.empty((self._layers, *self.shape), np.float32)
        for group in self._groups:
            layers = self._spectra[: len(cells[group])]
            layers.fill(0)
            for kernels, spectrum in zip(self._kernels, spectra, strict=True):
                add_to_layers(kernels[group], spectrum, layers)
            cells[group] = self._inverse(layers)
        return cells

    def _transform(self, maps: Array) -> Array:
        """Pad maps with zeros and transform them, into a buffer that the next call overwrites."""
        padded = self._padded_maps[: len(maps)]
        padded[..., : self._columns] = maps
        # Rows of zeros transform to zeros, so they join only after the first pass.
        spectra = self._spectra[: len(maps)]
        spectra[:, : self._rows] = fft.rfft(padded, workers=self._workers)
        spectra[:, self._rows :] = 0
        return fft.fft(spectra, axis=-2, overwrite_x=True, workers=self._workers)

    def _inverse(self, spectra: Array) -> Array:
        """Transform spectra back, overwriting them, and crop the padding after each pass."""
        rows = fft.ifft(spectra, axis=-2, overwrite_x=True, workers=self._workers)
        maps = fft.irfft(rows[:, : self._rows], self._padded_columns, workers=self._workers)
        return maps[..., : self._columns]
