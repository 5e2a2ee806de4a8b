"""The half of the compact inversion's objective that measures the fit to the data."""

from collections.abc import Mapping

import numpy as np

from gravstudio.core.fields import Array
from gravstudio.core.grid import Grid
from gravstudio.core.imaging.operator import LayerOperator
from gravstudio.core.progress import Progress


class DataTerm:
    """The data and a model's fields, in units of the noise and without any background.

    Fields are indexed [component, row, column], and are 0 in the gaps. Models are in kg/m³,
    indexed [layer, row, column].

    Parameters
    ----------
    grid
        The data, in SI. There is a column of cells under each node.
    faces
        The distances of the layers' faces below the sensors, in metres.
    noise
        The standard deviation of each component to fit, in SI.
    background
        What is fitted to each component beside the model: "none", "level" or "plane".
    progress
        Is told the fraction done, as the cells' responses are computed.

    Attributes
    ----------
    known
        Where the data have values.
    data
        The fields to fit.
    curvature
        The sum of the squares of the fields of 1 kg/m³ in one cell, indexed [layer, 0, 0].
    """

    def __init__(
        self,
        grid: Grid,
        faces: Array,
        noise: Mapping[str, float],
        background: str,
        progress: Progress,
    ) -> None:
        self._operator = LayerOperator(grid.shape, grid.spacing, faces, list(noise), progress)
        gains = (self._operator.scales / list(noise.values())).astype(np.float32)
        self._gains = gains[:, None, None]
        sensitivity = self._operator.sensitivity * gains[:, None]
        self.curvature = (sensitivity**2).sum(axis=0).astype(np.float32)[:, None, None]

        data = np.array([grid[name] / level for name, level in noise.items()])
        self.known = ~np.isnan(data)
        self._backgrounds = [_background_basis(known, background) for known in self.known]
        self.data = self._without_background(np.nan_to_num(data)).astype(np.float32)

    def predict(self, model: Array) -> Array:
        """Compute a model's fields.

        Parameters
        ----------
        model
            In kg/m³.

        Returns
        -------
        Array
            In units of the noise, to be compared with `data`.
        """
        return self._without_background(self._operator.forward(model) * self._gains)

    def adjoint(self, fields: Array) -> Array:
        """Apply the transpose of `predict`.

        Parameters
        ----------
        fields
            Already without gaps and background, as `data` and all predictions are.

        Returns
        -------
        Array
            A value for each cell. For a residual, it is the gradient of half its sum of squares.
        """
        return self._operator.adjoint(fields * self._gains)

    def misfit(self, residual: Array) -> float:
        """Measure a residual against the noise.

        Parameters
        ----------
        residual
            A prediction less `data`.

        Returns
        -------
        float
            Its RMS over the known nodes, which is 1 for a fit to the noise.
        """
        return float(np.sqrt((residual**2).sum() / self.known.sum()))

    def _without_background(self, fields: Array) -> Array:
        """Drop the gaps, and whatever the background could explain."""
        fields = fields * self.known
        for field, basis in zip(fields, self._backgrounds, strict=True):
            coefficients = field.ravel() @ basis
            field[:] -= (basis @ coefficients).reshape(field.shape)
        return fields


def _background_basis(known: Array, background: str) -> Array:
    """Return orthonormal columns that span a background on the known nodes."""
    rows, columns = known.shape
    terms: list[Array] = []
    if background != "none":
        terms.append(np.ones(known.shape))
    if background == "plane":
        terms.extend(np.meshgrid(np.linspace(-1, 1, columns), np.linspace(-1, 1, rows)))
    design = np.empty((known.size, len(terms)))
    for column, term in enumerate(terms):
        design[:, column] = (term * known).ravel()
    return np.linalg.qr(design).Q
