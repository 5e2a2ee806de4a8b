"""Euler deconvolution, against least squares in one window at a time."""

import numpy as np
import pytest
from numpy.testing import assert_allclose

import gravstudio as gs

GRADIENTS = {"gx": ("txx", "txy", "txz"), "gy": ("txy", "tyy", "tyz"), "gz": ("txz", "tyz", "tzz")}
SPHERE = gs.Sphere(easting=108, northing=-43, depth=2.5, radius=1)


def tensor_over(body, shape=(13, 19), noise=0.0):
    easting = 100 + np.arange(shape[1])
    northing = -50 + 1.3 * np.arange(shape[0])[:, None]
    fields = gs.exact_fields([body], easting=easting, northing=northing, height=1.5)
    random = np.random.default_rng(0)
    noisy = {
        name: values + random.normal(0, noise * abs(values).max(), shape)
        for name, values in fields.items()
    }
    return gs.Grid(origin=(100, -50), spacing=(1, 1.3), fields=noisy, height=1.5)


def one_window(tensor, window, names, index):
    """A window's source, its depth's relative error, and the variance of its gradients."""
    east, north = np.meshgrid(tensor.easting, tensor.northing)
    gradients = []
    backgrounds = []
    sides = []
    for name in names:
        gradient = np.column_stack([tensor[each][window].ravel() for each in GRADIENTS[name]])
        gradients.append(gradient)
        backgrounds += [[other == name for other in names]] * len(gradient)
        side = east[window].ravel() * gradient[:, 0] + north[window].ravel() * gradient[:, 1]
        sides.append(side + index * tensor[name][window].ravel())
    design = np.hstack([np.vstack(gradients), 1e-9 * np.array(backgrounds)])
    solution, (squares,), *_ = np.linalg.lstsq(design, np.concatenate(sides))
    covariance = np.linalg.inv(design.T @ design) * squares / (len(design) - len(solution))
    strength = sum(gradient.var(axis=0).sum() for gradient in gradients)
    return solution[:3], np.sqrt(covariance[2, 2]) / solution[2], strength


def slow_solutions(tensor, names, size, index, tolerance):
    rows, columns = tensor.shape
    found = []
    for row, column in np.ndindex(rows - size + 1, columns - size + 1):
        window = np.s_[row : row + size, column : column + size]
        place, doubt, strength = one_window(tensor, window, names, index)
        centre = [tensor.easting[column + size // 2], tensor.northing[row + size // 2]]
        near = np.hypot(*(place[:2] - centre)) < max(1.3 * size, place[2])
        found.append((doubt, strength, near and place[2] > 1.5, place - [0, 0, 1.5]))
    strongest = max(strength for _, strength, _, _ in found)
    return [
        place
        for doubt, strength, sensible, place in sorted(found, key=lambda each: each[0])
        if sensible and doubt < tolerance and strength > strongest / 1000
    ]


@pytest.mark.parametrize(
    ("method", "window", "size", "index", "tolerance", "noise"),
    [
        ("tensor", 4, 5, 2, 0.03, 0.01),
        ("tensor", 3, 3, 1.5, 0.1, 0.001),
        ("gz", 3, 3, 2, 0.15, 0.005),
        ("gz", 3, 3, 0.3, 0.5, 0.001),
        ("gz", 99, 13, 1, 1, 0.01),
    ],
)
def test_solutions_are_each_windows_least_squares_with_the_surest_first(
    method, window, size, index, tolerance, noise
):
    tensor = tensor_over(SPHERE, noise=noise)
    names = list(GRADIENTS) if method == "tensor" else ["gz"]
    settings = gs.EulerSettings(method=method, window=window, index=index, tolerance=tolerance)
    expected = slow_solutions(tensor, names, size, index, tolerance)
    assert_allclose(gs.euler_solutions(tensor, settings), expected, atol=2e-3)


def test_a_window_shrinks_to_the_odd_size_that_fits():
    found = gs.euler_solutions(tensor_over(SPHERE, shape=(12, 14)), gs.EulerSettings(window=99))
    assert_allclose(found, np.tile([108, -43, 2.5], (2 * 4, 1)), atol=1e-3)


def test_windows_that_touch_a_gap_give_nothing():
    tensor = tensor_over(SPHERE, shape=(12, 14))
    fields = {name: values.copy() for name, values in tensor.fields.items()}
    for values in fields.values():
        values[0, 1] = np.nan
    settings = gs.EulerSettings(window=11, tolerance=1)
    assert len(gs.euler_solutions(tensor.with_fields(fields), settings)) == 2 * 4 - 2


def test_along_a_pipe_each_solution_stays_level_with_its_window():
    north, east = np.meshgrid(1.3 * np.arange(8), np.arange(7) - 2.5, indexing="ij")
    line = 1e-7 / (4 + 1j * east)  # gz + i gx, of a pipe that runs north
    slope = line / (4 + 1j * east)
    zero = np.zeros_like(north)
    fields = {"gz": line.real, "gx": line.imag, "gy": zero, "txy": zero, "tyy": zero, "tyz": zero}
    fields |= {"tzz": slope.real, "txx": -slope.real, "txz": slope.imag}
    tensor = gs.Grid(origin=(0, 0), spacing=(1, 1.3), fields=fields)
    found = gs.euler_solutions(tensor, gs.EulerSettings(index=1, window=7))
    assert_allclose(sorted(found.tolist(), key=sum), [[2.5, 3.9, 4], [2.5, 5.2, 4]], atol=1e-4)


def test_a_large_grid_is_sampled_at_every_other_node_and_gives_at_most_3000():
    deep = gs.Sphere(easting=200, northing=80, depth=150, radius=50)
    tensor = tensor_over(deep, shape=(203, 205))
    assert len(gs.euler_solutions(tensor, gs.EulerSettings(method="gz", window=199))) == 3 * 4
    assert len(gs.euler_solutions(tensor, gs.EulerSettings(method="gz"))) == 3000


def test_by_default_the_whole_tensor_is_solved_for_points_in_windows_of_nine():
    assert gs.EulerSettings() == gs.EulerSettings(
        method="tensor", index=2, window=9, tolerance=0.05
    )
