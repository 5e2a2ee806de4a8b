"""How one iteration of wavenumber imaging spreads a wave's mass over the layers.

Equation 5 of He et al. (2024) is a gamma density in depth. Sampled at the layers' centres, it can
hand out more than all the mass, and the iteration diverges. So it is integrated over each layer:
for the order n, the layer from a to b gets P(n + 1, (n + 1) k b) - P(n + 1, (n + 1) k a) of the
wave's field, where P is the regularised incomplete gamma function.
"""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from gravstudio.core.fields import Array
from gravstudio.core.machine import for_each
from gravstudio.core.progress import Progress

# Past this the shares are zero to any precision, and the limit keeps e^(kz) finite.
_GREATEST_KZ = 60.0
_MOST_EXPLAINED = 1 - 1e-16  # so that what is left has a logarithm

# Wavenumbers go through in batches small enough to stay in the processor's cache.
_VALUES_IN_BATCH = 65_536
_FEWEST_IN_BATCH = 64


class Responses(NamedTuple):
    """What one iteration does to each wave.

    Attributes
    ----------
    explained
        H, the share of the wave that the iteration's density explains.
    transfer
        For each layer, the factor in 1/m that turns the spectrum of gz / 2πG into that density.
    """

    explained: Array
    transfer: Array


@dataclass(frozen=True)
class Spreading:
    """Layers of equal thickness, and the rule by which mass is spread over them.

    Attributes
    ----------
    faces
        The distances of the layers' faces below the sensors, in metres.
    weights
        The depth window's weight for each layer.
    order
        The n of equation 5.
    """

    faces: Array
    weights: Array
    order: int

    def responses(self, k: Array, progress: Progress) -> Responses:
        """Compute what one iteration does to each wave.

        Parameters
        ----------
        k
            Radial wavenumbers, in rad/m, in an array of any shape.
        progress
            Is told the fraction done.

        Returns
        -------
        Responses
            `explained` has the shape of `k`, and `transfer` has an axis of layers before that.
        """
        flat_k = k.ravel()
        explained = np.empty(k.size)
        transfer = np.empty((len(self.weights), k.size), np.float32)

        def fill(batch: slice) -> None:
            responses = self._of_batch(flat_k[batch])
            explained[batch] = responses.explained
            transfer[:, batch] = responses.transfer

        size = max(_VALUES_IN_BATCH // len(self.faces), _FEWEST_IN_BATCH)
        batches = [slice(start, start + size) for start in range(0, k.size, size)]
        for_each(fill, batches, progress)
        return Responses(
            explained=np.clip(explained, 0, _MOST_EXPLAINED).reshape(k.shape),
            transfer=transfer.reshape(-1, *k.shape),
        )

    def _of_batch(self, k: Array) -> Responses:
        """Compute the responses for a flat array of wavenumbers."""
        kz = np.minimum(self.faces[:, None] * k, _GREATEST_KZ)
        below_face = _share_below(kz, self.order)
        shares = below_face[:-1] - below_face[1:]
        shares *= self.weights[:, None]
        explained = shares.sum(axis=0)

        # Each share is divided, in place, by its layer's own field: e^(-kz) (1 - e^(-kt)) / k.
        thickness = self.faces[1] - self.faces[0]
        transfer = shares
        transfer *= np.exp(kz[:-1])
        transfer *= np.divide(k, -np.expm1(-k * thickness), out=np.zeros_like(k), where=k > 0)
        return Responses(explained, transfer)


def _share_below(kz: Array, order: int) -> Array:
    """Return 1 - P(n + 1, x) at x = (n + 1) k z: the share that is put below the distance z."""
    # For a whole order that is e^(-x) times the series of e^x up to x^n, summed by Horner's rule.
    x = (order + 1) * kz
    share = x / order + 1
    for term in range(order - 1, 0, -1):
        share *= x
        share *= 1 / term
        share += 1
    share *= np.exp(-x)
    return share
