import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_array_equal

from gravstudio import DataError
from gravstudio.core import gaps
from gravstudio.core.gaps import fill_gaps
from gravstudio.core.noise import estimate_noise


def hills(shape):
    row, column = np.indices(shape)
    return np.sin(column / 9 + 1) * np.cos(row / 7) + 0.05 * column - 0.08 * row


def filled_slowly(values):
    """Minimise |Lu|² + 0.02 u·Lu about the best plane, with dense matrices."""

    def second_difference(count):
        step = np.diff(np.eye(count), axis=0)
        return step.T @ step

    rows, columns = values.shape
    laplacian = np.kron(second_difference(rows), np.eye(columns))
    laplacian += np.kron(np.eye(rows), second_difference(columns))
    flat = values.flatten()
    free = np.isnan(flat)
    design = np.column_stack([np.ones(flat.size), *np.indices(values.shape).reshape(2, -1)])
    plane = design @ np.linalg.lstsq(design[~free], flat[~free])[0]
    energy = laplacian[free] @ laplacian + 0.02 * laplacian[free]
    flat[free] = plane[free] - np.linalg.solve(
        energy[:, free], energy[:, ~free] @ (flat - plane)[~free]
    )
    return flat.reshape(values.shape)


@pytest.mark.parametrize("shape", [(13, 20), (17, 35)], ids=["whole", "coarse to fine"])
def test_gaps_are_filled_by_least_curvature_in_tension(shape):
    values = hills(shape)
    values[4:10, 6:14] = np.nan
    values[:3, :2] = np.nan
    values[-2:, -4:] = np.nan
    values[0, 9] = np.nan
    values[7, -1] = np.nan
    filled = fill_gaps(values)
    assert_allclose(filled, filled_slowly(values), atol=5e-4)
    known = ~np.isnan(values)
    assert_array_equal(filled[known], values[known])


def test_a_wide_gap_is_filled_nearly_as_if_it_were_solved_whole():
    values = hills((27, 33))
    values[2:25, 3:31] = np.nan
    assert_allclose(fill_gaps(values), filled_slowly(values), atol=0.08)


def test_a_plane_is_filled_exactly_however_far_from_the_data():
    row, column = np.indices((45, 70))
    plane = 100 + 3.0 * row - 2.0 * column
    assert_allclose(fill_gaps(np.where(row + column < 20, plane, np.nan)), plane, atol=1e-8)


def test_halving_averages_the_known_cells_and_doubling_interpolates():
    nan = np.nan
    values = np.array([[1, 2, nan, nan, 5], [4, 9, nan, nan, nan], [nan, 7, 1, 3, 8]])
    assert_array_equal(gaps._halved(values, np.isnan(values)), [[4, nan, 5], [7, 2, 8]])
    doubled = gaps._with_rows_doubled(np.array([[4.0], [8.0], [16.0]]))
    assert_array_equal(doubled.ravel(), [4, 5, 7, 10, 14, 16])


def test_filling_reports_rising_progress():
    values = hills((30, 50))
    values[5:25, 10:40] = np.nan
    fractions = []
    fill_gaps(values, fractions.append)
    assert fractions == sorted(fractions)
    assert fractions[0] == 0
    assert 0.3 < fractions[-1] <= 1


def test_a_full_grid_is_left_alone_and_an_empty_one_is_refused():
    values = hills((3, 4))
    assert fill_gaps(values) is values
    with pytest.raises(DataError, match="Every cell"):
        fill_gaps(np.full((3, 4), np.nan))


@pytest.mark.parametrize("shape", [(300, 400), (2, 60_000)], ids=["grid", "strip"])
def test_white_noise_is_measured_under_a_smooth_field(shape):
    row, column = np.indices(shape)
    values = 20 * np.sin(column / 3) + np.cos(row) + np.random.default_rng(0).normal(0, 2, shape)
    values[0, ::50] = np.nan
    assert estimate_noise(values) == pytest.approx(2, rel=0.012)


def test_a_smooth_grid_is_not_taken_to_be_exact():
    values = hills((5, 5))
    assert estimate_noise(values) == pytest.approx(0.02 * values.std())


def test_noise_needs_nine_differences_or_else_is_a_tenth_of_the_spread():
    chequers = np.where(np.indices((4, 4)).sum(axis=0) % 2, 1.0, -1.0)
    assert estimate_noise(chequers) == pytest.approx(1.4826 * 4 / 2)
    chequers[0, 0] = np.nan
    assert estimate_noise(chequers) == pytest.approx(0.1 * np.nanstd(chequers))
