"""Bodies as cells of a volume, and the fields of layers of cells."""

from itertools import product

import numpy as np
import pytest
from numpy.testing import assert_allclose
from scipy import fft

from gravstudio import Prism, Sphere, Volume, exact_fields
from gravstudio.core.forward.layers import layer_spectra, padded_shape
from gravstudio.core.forward.voxels import correlation_with, filled_share, true_density
from gravstudio.core.units import COMPONENTS

# In the cells of `volume_of`, it spans east from 10 to 13, north from 19 to 31, and down from 1.6.
BLOCK = Prism(easting=11.5, northing=25, length=3, width=12, top=1.6, bottom=2.25, density=400)
BLOCK_SHARES = np.einsum("i,j,k->ijk", [0, 0.8, 0.5], [0.5, 1, 0, 0], [0.5, 1, 0, 0, 0])
SHAPE = (3, 4, 5)


def volume_of(density):
    return Volume(
        origin=(10, 19), spacing=(2, 8), top=1, thickness=0.5, fields={"density": density}
    )


def test_a_layers_field_is_the_sum_of_its_cells():
    density = np.random.default_rng(0).normal(0, 100, (3, 5))
    cells = [
        Prism(
            easting=1.5 * column,
            northing=0.7 * row,
            length=1.5,
            width=0.7,
            top=0.4,
            bottom=2,
            density=density[row, column],
        )
        for row, column in product(range(3), range(5))
    ]
    expected = exact_fields(cells, easting=1.5 * np.arange(5), northing=0.7 * np.arange(3)[:, None])

    padded = padded_shape(density.shape)
    spectra = layer_spectra(density.shape, (1.5, 0.7), 0.4, 2, COMPONENTS)
    found = fft.irfft2(spectra * fft.rfft2(density, padded), padded)[:, :3, :5]
    assert padded == (5, 9)
    assert_allclose(found, [expected[name] for name in COMPONENTS], rtol=1e-9)


def test_a_block_fills_cells_by_its_overlap_with_them():
    assert_allclose(filled_share(BLOCK, volume_of(np.zeros(SHAPE))), BLOCK_SHARES, atol=1e-6)


def test_cells_are_sampled_evenly_across_their_own_length_and_width():
    # It covers the last quarter east, and the last three quarters north, of the first cell.
    block = Prism(easting=10.75, northing=20, length=0.5, width=6, top=1, bottom=1.5)
    shares = filled_share(block, volume_of(np.zeros(SHAPE)), samples=4)
    assert shares[0, 0, 0] == shares.sum() == 3 / 16


def test_a_spheres_shares_add_up_to_its_volume():
    cells = Volume(
        origin=(-3, -3), spacing=(0.5, 0.4), thickness=1, fields={"density": np.zeros((6, 16, 14))}
    )
    shares = filled_share(Sphere(easting=0.2, depth=3.3, radius=2), cells, samples=6)
    assert shares.sum() * 0.5 * 0.4 == pytest.approx(4 / 3 * np.pi * 2**3, rel=2e-3)


def test_the_true_density_adds_overlapping_bodies_in_the_same_cells():
    truth = true_density([BLOCK, BLOCK.replace(density=-100)], volume_of(np.ones(SHAPE)))
    assert_allclose(truth["density"], 300 * BLOCK_SHARES, atol=1e-3)
    assert (truth.origin, truth.spacing, truth.top, truth.thickness) == ((10, 19), (2, 8), 1, 0.5)


def test_an_image_is_scored_by_pearsons_coefficient_over_its_known_cells():
    image = 7 - 3 * BLOCK_SHARES + np.random.default_rng(0).normal(size=SHAPE)
    image[1, 1, 1:] = np.nan
    known = ~np.isnan(image)
    expected = np.corrcoef(BLOCK_SHARES[known], image[known])[0, 1]
    assert correlation_with([BLOCK], volume_of(image)) == pytest.approx(expected, rel=1e-5)


def test_nothing_uniform_or_missing_has_a_correlation():
    assert correlation_with([], volume_of(BLOCK_SHARES)) is None
    assert correlation_with([BLOCK], volume_of(np.ones(SHAPE))) is None
    assert correlation_with([BLOCK], volume_of(np.full(SHAPE, np.nan))) is None
