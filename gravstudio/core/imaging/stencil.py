"""The compiled inner loops of the compact inversion."""

from numba import njit

from gravstudio.core.fields import Array


@njit(nogil=True, cache=True, fastmath=True)
def add_penalty_gradient(model: Array, weights: Array, beta: float, out: Array) -> None:
    """Add beta times the gradient of half the penalty to `out`.

    The penalty sums weights[0] times each cell squared, and weights[1], [2] and [3] times the
    squared step to the next cell down, north and east.
    """
    layers, rows, columns = model.shape
    for k in range(layers):
        above, below = max(k - 1, 0), min(k + 1, layers - 1)
        for i in range(rows):
            south, north = max(i - 1, 0), min(i + 1, rows - 1)
            for j in range(columns):
                here = model[k, i, j]
                total = weights[0, k, i, j] * here
                total += weights[1, k, i, j] * (here - model[below, i, j]) + weights[
                    1, above, i, j
                ] * (here - model[above, i, j])
                total += weights[2, k, i, j] * (here - model[k, north, j]) + weights[
                    2, k, south, j
                ] * (here - model[k, south, j])
                out[k, i, j] += beta * total
            for j in range(columns - 1):
                out[k, i, j] += beta * weights[3, k, i, j] * (model[k, i, j] - model[k, i, j + 1])
            for j in range(1, columns):
                out[k, i, j] += (
                    beta * weights[3, k, i, j - 1] * (model[k, i, j] - model[k, i, j - 1])
                )


@njit(nogil=True, cache=True, fastmath=True)
def add_over_layers(kernels: Array, layers: Array, out: Array) -> None:
    """Add to one field's spectrum the product of each layer's with its kernel."""
    total = out.ravel()
    for k in range(len(layers)):
        kernel, layer = kernels[k].ravel(), layers[k].ravel()
        for i in range(len(total)):
            total[i] += kernel[i] * layer[i]


@njit(nogil=True, cache=True, fastmath=True)
def add_to_layers(kernels: Array, spectrum: Array, out: Array) -> None:
    """The adjoint of `add_over_layers`."""
    field = spectrum.ravel()
    for k in range(len(out)):
        kernel, layer = kernels[k].ravel(), out[k].ravel()
        for i in range(len(field)):
            layer[i] += kernel[i].conjugate() * field[i]
