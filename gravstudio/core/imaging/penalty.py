"""The half of the compact inversion's objective that prefers few cells with sharp sides.

The penalty is always a weighted sum of squares, of each cell's value and of its steps to its
neighbours. Weights that are taken from the latest model make it act as a sparser norm.
"""

import numpy as np

from gravstudio.core.fields import Array
from gravstudio.core.grid import Grid
from gravstudio.core.imaging.stencil import (
    STEP_DOWN,
    STEP_EAST,
    STEP_NORTH,
    VALUE,
    add_penalty_gradient,
)
from gravstudio.core.units import VECTOR

# These four were tuned together, on the six scenes of the inversion's benchmark.
_SMOOTHING_CELLS = 2.5  # over which a step weighs as much as a value
_VERTICAL_SHARE = 0.7  # of that, for steps in depth
_LEAST_VALUE_SOFTNESS = 0.008  # the share of the peak under which a value counts as none
_LEAST_STEP_SOFTNESS = 0.08  # the same, for a step

_STEPS = [STEP_DOWN, STEP_NORTH, STEP_EAST]  # in the order of a model's axes

# The powers of its distance by which the data's hold on a layer falls
_FALL_OFF_OF_GRAVITY = 1.0
_FALL_OFF_OF_GRADIENT = 2.0


def weights_by_depth(grid: Grid, faces: Array) -> Array:
    """Weigh layers by a power of their distance, in place of the data's true sensitivity to them.

    Parameters
    ----------
    grid
        The data. Its main field sets the power: 1 for gravity, and 2 for a gradient.
    faces
        The distances of the layers' faces below the sensors, in metres.

    Returns
    -------
    Array
        In proportion to the weights, indexed [layer, 0, 0].
    """
    centres = (faces[1:] + faces[:-1]) / 2
    half_cell = np.sqrt(np.prod(grid.spacing)) / 2
    fall_off = _FALL_OFF_OF_GRAVITY if grid.main_field in VECTOR else _FALL_OFF_OF_GRADIENT
    return (centres + half_cell)[:, None, None] ** -fall_off


class Penalty:
    """A weighted sum of the squares of a model's values and steps.

    Models are in kg/m³, indexed [layer, row, column].

    Parameters
    ----------
    grid
        There is a column of cells under each of its nodes.
    thickness
        Of the layers, in metres.
    layer_weights
        In proportion to the data's hold on each layer, indexed [layer, 0, 0]. Without them all
        mass would be put at the top, where the least of it is needed.
    smoothness
        The weight of steps against values, where 1 is the usual.

    Attributes
    ----------
    layer_weights
        As given, but with a greatest of 1.
    weights
        Of each square, indexed [term, layer, row, column] with the terms of `stencil`.
    """

    def __init__(
        self, grid: Grid, thickness: float, layer_weights: Array, smoothness: float
    ) -> None:
        self.layer_weights = (layer_weights / layer_weights.max()).astype(np.float32)
        east_spacing, north_spacing = grid.spacing
        smoothing_length = _SMOOTHING_CELLS * smoothness * np.prod(grid.spacing) ** 0.5
        # What a step along each axis is multiplied by, to be compared with a value.
        self._stiffness = np.array(
            [
                smoothing_length / thickness * _VERTICAL_SHARE,
                smoothing_length / north_spacing,
                smoothing_length / east_spacing,
            ]
        )
        self.weights = np.empty((1 + len(_STEPS), len(layer_weights), *grid.shape), np.float32)
        self.weights[VALUE] = self.layer_weights
        self.weights[_STEPS] = (self._stiffness**2)[:, None, None, None] * self.layer_weights

    def value(self, model: Array) -> float:
        """Compute the penalty.

        Parameters
        ----------
        model
            In kg/m³.

        Returns
        -------
        float
            The weighted sum of squares.
        """
        half_gradient = np.zeros_like(model)
        self.add_gradient(model, 1, half_gradient)
        return float(np.vdot(model, half_gradient))

    def add_gradient(self, model: Array, trade_off: float, out: Array) -> None:
        """Add a multiple of the gradient of half the penalty to an array.

        Parameters
        ----------
        model
            In kg/m³.
        trade_off
            The multiple.
        out
            Of the model's shape. It is added to.
        """
        add_penalty_gradient(model, self.weights, np.float32(trade_off), out)

    def curvature(self) -> Array:
        """Return roughly the second derivative of half the penalty, along each cell alone."""
        # A cell has two steps along each axis, and its own weight stands in for its neighbour's.
        return self.weights[VALUE] + 2 * self.weights[STEP_DOWN:].sum(axis=0)

    def reweight(self, model: Array, softness: float, compactness: float) -> None:
        """Take the weights under which squares act as sparse norms near a model.

        A term x gets the weight (x² + softness²)^(p/2 - 1), so that its square acts as |x|^p. The
        weights are then scaled together, so that this model's penalty is as it was.

        Parameters
        ----------
        model
            In kg/m³.
        softness
            The share of the model's peak under which a value or a step counts as none.
        compactness
            0 keeps the squares. 1 gives a count of the cells that are not empty (p = 0), and the
            total variation (p = 1 for steps).
        """
        before = self.value(model)
        peak = np.abs(model).max() or np.float32(1)
        relative = model / peak

        value_power = 2 - 2 * compactness
        value_softness = max(softness, _LEAST_VALUE_SOFTNESS)
        sparse = _sparse_weights(relative, value_power, value_softness)
        self.weights[VALUE] = self.layer_weights * sparse

        step_power = 2 - compactness
        step_softness = max(softness, _LEAST_STEP_SOFTNESS)
        for axis, term in enumerate(_STEPS):
            stiffness = self._stiffness[axis]
            steps = np.diff(relative, axis=axis, append=relative.take([-1], axis))
            steps *= np.float32(stiffness)
            sparse = _sparse_weights(steps, step_power, step_softness)
            self.weights[term] = self.layer_weights * np.float32(stiffness**2) * sparse

        after = self.value(relative * peak)
        self.weights *= np.float32(before / (after or before or 1))


def _sparse_weights(terms: Array, power: float, softness: float) -> Array:
    """Return the weights under which each term's square acts as its size to this power."""
    return (terms**2 + np.float32(softness**2)) ** np.float32(power / 2 - 1)
