"""Point sources and their fit, against Newton's law."""

import numpy as np
import pytest
from numpy.testing import assert_allclose

import gravstudio as gs
from gravstudio.core.tensor import mass_study
from gravstudio.core.tensor.point_sources import point_mass, point_offset
from gravstudio.core.tensor.source_fit import Limits, Readings, fit_sources, multipoles
from tests.references import G

EAST, NORTH = np.random.default_rng(0).uniform([[-15], [-10]], [[15], [12]], (2, 150))
TREND = np.column_stack([np.ones(150), EAST, NORTH])
LIMITS = Limits(least=np.array([-20, -14, 0.5]), greatest=np.array([18, 15, 30]))


def newton(east, north, down, mass=1.0):
    return G * mass * down / ((EAST - east) ** 2 + (NORTH - north) ** 2 + down**2) ** 1.5


def fitted(gz, starts, shaped, limits=LIMITS):
    return fit_sources(Readings(EAST, NORTH, gz, TREND), np.array(starts), shaped, limits)


@pytest.mark.parametrize("density", [900, -900])
def test_the_fields_at_any_sensor_weigh_and_place_a_sphere(density):
    sphere = gs.Sphere(easting=3, northing=-2, depth=5, radius=1, density=density)
    fields = gs.exact_fields([sphere], easting=EAST, northing=NORTH, height=1)
    assert_allclose(point_mass(fields), 4 / 3 * np.pi * density)
    offset = point_offset({name: values[0] for name, values in fields.items()})
    assert_allclose(offset, [3 - EAST[0], -2 - NORTH[0], 6])


def test_a_field_without_curvature_has_no_mass():
    assert np.isnan(point_mass({"gx": 0, "gy": 0, "gz": 1e-6, "txx": 0, "txy": 0, "tyy": 0}))


def test_each_quadrupole_is_a_third_of_a_second_derivative_of_a_points_field():
    place = np.array([2.0, -1, 4])
    x, y, z = 1e-3 * np.eye(3)

    def second(a, b):
        along = newton(*place + a + b) + newton(*place - a - b)
        across = newton(*place + a - b) + newton(*place - a + b)
        return (along - across) / 4e-6

    seconds = [second(z, z), second(x, x) - second(y, y), second(x, y), second(x, z), second(y, z)]
    expected = np.column_stack([newton(*place), np.transpose(seconds) / 3])
    assert_allclose(multipoles(place, EAST, NORTH, shaped=True), expected, atol=1e-18)


def test_two_sources_and_a_plane_are_recovered_exactly():
    sources = newton(4, -3, 5, 8000) + newton(-7, 5, 3, -2000)
    background = [1e-7, 2e-9, -3e-9]
    fit = fitted(sources + TREND @ background, [[3, -2, 4], [-6, 4, 4]], (False, False))
    assert_allclose(fit.places, [[4, -3, 5], [-7, 5, 3]], atol=1e-5)
    assert_allclose(fit.masses, [8000, -2000], rtol=1e-5)
    assert_allclose(fit.background, background, rtol=1e-5)
    assert_allclose(fit.field(EAST, NORTH), sources, atol=1e-13)
    assert_allclose(fit.peaks, [G * 8000 / 25, G * 2000 / 9], rtol=1e-5)
    assert fit.extent(0) == 0


def test_errors_are_those_of_the_whole_linearised_problem():
    gz = newton(4, -3, 5, 8000) + newton(-7, 5, 3, -2000)
    fit = fitted(gz, [[4, -3, 5], [-7, 5, 3]], (True, False))
    columns = []
    for source in ([4, -3, 5, 8000], [-7, 5, 3, -2000]):
        for step in 1e-4 * np.eye(4):
            columns.append((newton(*source + step) - newton(*source - step)) / 2e-4)
    quadrupoles = multipoles(np.array([4, -3, 5]), EAST, NORTH, shaped=True)[:, 1:]
    jacobian = np.column_stack([*columns, quadrupoles, 1e-10 * TREND])
    errors = np.linalg.norm(np.linalg.pinv(jacobian), axis=1)
    assert_allclose(fit.unit_errors, errors[:8].reshape(2, 4), rtol=1e-3)


@pytest.mark.parametrize("arm", [(0.2, 0.1, 0.15), (0.05, -0.25, 0.1), (-0.1, 0.05, 0.2)])
def test_a_dumbbells_extent_is_its_arm_over_its_distance(arm):
    centre = np.array([1, 2, 8])
    gz = newton(*centre + arm, -500) + newton(*centre - arm, -500)
    fit = fitted(gz, [centre], (True,))
    # Along its axis the quadrupole is the sum of m (3 r² - r²).
    assert fit.extent(0) == pytest.approx(np.sqrt(2) * np.linalg.norm(arm) / 8, rel=2e-3)


def test_a_source_stays_within_its_limits_even_from_a_start_outside():
    limits = Limits(least=np.array([-20, -2, 0.5]), greatest=np.array([3, 15, 30]))
    fit = fitted(newton(4, -3, 5, 8000), [[9, -9, 4]], (False,), limits)
    assert_allclose(fit.places[0, :2], [3, -2], atol=1e-3)


def test_the_papers_block_lies_under_a_grid_ten_depths_wide():
    scene = mass_study.block_scene(top=3, density=1400)
    assert scene.bodies == (gs.Prism(length=0.9, width=1.2, top=3, bottom=3.5, density=1400),)
    assert (scene.width, scene.length, scene.spacing) == (30, 30, 0.75)
    assert pytest.approx(0.54) == mass_study.BLOCK_VOLUME


def test_the_mass_study_weighs_the_block_in_each_material(monkeypatch):
    assert mass_study.DEPTHS == (1, 2, 3, 5, 10, 20, 30, 40, 50)
    monkeypatch.setattr(mass_study, "DEPTHS", (1, 10))
    study = mass_study.mass_study()
    true = 0.54 * np.array([19300, 10800, 7850, 3520, 2850, 2650, 2450, 1720])
    assert_allclose(study.fitted[:, 0], true, rtol=0.01)
    assert_allclose(study.fitted[:, 1], true, rtol=1e-3)
    assert_allclose(study.direct[:, 1], true, rtol=0.02)
    # So near, even the exact fields make the block 4.6 % too heavy.
    assert_allclose(study.direct[:, 0], 1.046 * true, rtol=0.02)
