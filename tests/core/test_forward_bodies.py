"""The shapes of bodies, and their exact fields."""

import numpy as np
import pytest
from numpy.testing import assert_allclose

from gravstudio import Cylinder, Prism, SettingError, Sphere, exact_fields
from gravstudio.core.units import COMPONENTS
from tests.references import G

# A turn whose cosine is 0.8 and whose sine is 0.6.
TURN = np.degrees(np.arctan2(3, 4))


def fields_of_points(offset, mass):
    """Newton's law, summed over masses at offsets east, north and down from the sensor."""
    along = dict(zip("xyz", offset, strict=True))
    r = np.sqrt(along["x"] ** 2 + along["y"] ** 2 + along["z"] ** 2)
    fields = {f"g{axis}": G * np.sum(mass * along[axis] / r**3) for axis in "xyz"}
    for first, second in ["xx", "xy", "xz", "yy", "yz", "zz"]:
        kernel = 3 * along[first] * along[second] / r**5
        if first == second:
            kernel -= 1 / r**3
        fields[f"t{first}{second}"] = G * np.sum(mass * kernel)
    return fields


def assert_same_fields(found, expected, rtol):
    for name in COMPONENTS:
        assert_allclose(found[name], expected[name], rtol=rtol, err_msg=name)


def test_a_prisms_outline_is_its_turned_corners():
    prism = Prism(easting=1, northing=-2, length=10, width=5, rotation=TURN)
    corners = [(-1.5, -7), (6.5, -1), (3.5, 3), (-4.5, -3), (-1.5, -7)]
    assert_allclose(prism.outline(99), corners)


def test_a_cylinders_outline_follows_its_axis_as_far_as_asked():
    cylinder = Cylinder(easting=1, northing=-2, depth=4, radius=2.5, rotation=TURN)
    corners = [(-1.5, -7), (6.5, -1), (3.5, 3), (-4.5, -3), (-1.5, -7)]
    assert_allclose(cylinder.outline(5), corners)


def test_a_spheres_outline_goes_once_round_its_equator():
    outline = Sphere(easting=1, northing=-2, depth=4, radius=3).outline(99)
    assert_allclose(np.hypot(*(outline - (1, -2)).T), 3)
    assert_allclose(outline[::16], [(4, -2), (1, 1), (-2, -2), (1, -5), (4, -2)])


def test_vertical_lines_meet_a_turned_prism_only_inside_its_outline():
    prism = Prism(easting=1, northing=-2, length=10, width=5, top=2, bottom=7, rotation=TURN)
    along = np.array([4.9, -4.9, 5.1, -5.1, 0, 0])
    across = np.array([2.4, -2.4, 0, 0, 2.6, -2.6])
    depths = prism.depths_under(1 + 0.8 * along - 0.6 * across, -2 + 0.6 * along + 0.8 * across)
    assert_allclose(depths.top, [2, 2, np.nan, np.nan, np.nan, np.nan])
    assert_allclose(depths.bottom, [7, 7, np.nan, np.nan, np.nan, np.nan])


def test_a_line_on_a_prisms_corner_meets_it():
    assert Prism(length=4, width=2).depths_under(np.array(2), np.array(1)).top == 1


def test_vertical_lines_cut_chords_from_a_sphere():
    sphere = Sphere(easting=1, northing=-2, depth=20, radius=13)
    depths = sphere.depths_under(np.array([1, 4, 14, 14.1]), np.array([-2, 2, -2, -2]))
    assert_allclose(depths, [[7, 8, 20, np.nan], [33, 32, 20, np.nan]])


def test_vertical_lines_cut_the_same_chords_all_along_a_cylinder():
    cylinder = Cylinder(easting=1, northing=-2, depth=20, radius=13, rotation=TURN)
    along = np.array([0, 500, -70, 3])
    across = np.array([0, 5, -12, -13.1])
    depths = cylinder.depths_under(1 + 0.8 * along - 0.6 * across, -2 + 0.6 * along + 0.8 * across)
    assert_allclose(depths, [[7, 8, 15, np.nan], [33, 32, 25, np.nan]])


def test_a_prism_must_have_some_thickness():
    with pytest.raises(SettingError) as refusal:
        Prism(top=2, bottom=2)
    assert refusal.value.settings == ("top", "bottom")


@pytest.mark.parametrize("shape", [Sphere, Cylinder])
def test_a_round_body_may_touch_the_surface_but_not_break_it(shape):
    assert shape(depth=2, radius=2).radius == 2
    with pytest.raises(SettingError, match="breaks the surface"):
        shape(depth=2, radius=2.01)


def test_a_sensor_below_the_ground_is_refused():
    with pytest.raises(SettingError) as refusal:
        exact_fields([Sphere()], easting=0, northing=0, height=[1, -1e-9])
    assert refusal.value.settings == ("height",)


@pytest.mark.parametrize("rotation", [0, 25, 90, 115, 180, 290, -20, -90, -200])
@pytest.mark.parametrize(("easting", "northing"), [(3.5, -1.4), (11, 5), (-6, -9)])
def test_all_components_of_a_turned_prism_are_the_sum_of_its_points(rotation, easting, northing):
    nodes, weights = np.polynomial.legendre.leggauss(20)
    along, across, depth = np.meshgrid(3 * nodes, 2 * nodes, 4.5 + 1.5 * nodes, indexing="ij")
    mass = -700 * 3 * 2 * 1.5 * np.einsum("i,j,k->ijk", weights, weights, weights)
    cos = np.cos(np.radians(rotation))
    sin = np.sin(np.radians(rotation))
    east = 3 + along * cos - across * sin - easting
    north = -2 + along * sin + across * cos - northing

    prism = Prism(
        easting=3, northing=-2, length=6, width=4, top=3, bottom=6, rotation=rotation, density=-700
    )
    found = exact_fields([prism], easting=easting, northing=northing, height=0.7)
    assert_same_fields(found, fields_of_points([east, north, depth + 0.7], mass), rtol=1e-9)


@pytest.mark.parametrize("height", [0, 0.5])
def test_a_very_wide_prism_is_bouguers_slab(height):
    slab = Prism(length=1e7, width=2e7, top=0, bottom=3, density=2670)
    found = exact_fields([slab], easting=2, northing=1, height=height)
    assert_allclose(found["gz"], 2 * np.pi * G * 2670 * 3, rtol=1e-6)


def test_on_an_outcrop_only_the_components_across_an_edge_are_missing():
    outcrop = Prism(length=6, width=2, top=0, bottom=1)
    missing_at = {
        (3, 0.5): {"txz"},
        (-3, 0): {"txz"},
        (1, -1): {"tyz"},
        (-3, 1): {"txy", "txz", "tyz"},
        (3, 2): set(),
        (4, 1): set(),
        (1, 0.5): set(),
    }
    for (easting, northing), missing in missing_at.items():
        fields = exact_fields([outcrop], easting=easting, northing=northing)
        assert {name for name in fields if np.isnan(fields[name])} == missing


def test_a_sphere_is_a_point_mass():
    sphere = Sphere(easting=3, northing=-2, depth=5, radius=1.5, density=-700)
    found = exact_fields([sphere], easting=1, northing=4, height=0.7)
    expected = fields_of_points([2, -6, 5.7], -700 * 4 / 3 * np.pi * 1.5**3)
    assert_same_fields(found, expected, rtol=1e-12)


def test_a_turned_cylinder_is_a_line_of_points():
    nodes, weights = np.polynomial.legendre.leggauss(80)
    along = 7 * np.tan(np.pi / 2 * nodes)
    lengths = weights * 7 * np.pi / 2 / np.cos(np.pi / 2 * nodes) ** 2
    offset = [2 + 0.8 * along, -6 + 0.6 * along, 5.7]

    cylinder = Cylinder(easting=3, northing=-2, depth=5, radius=1.5, density=-700, rotation=TURN)
    found = exact_fields([cylinder], easting=1, northing=4, height=0.7)
    assert_same_fields(found, fields_of_points(offset, -700 * np.pi * 1.5**2 * lengths), rtol=1e-9)


def test_many_bodies_at_many_points_add_up_whatever_the_batches():
    bodies = [Prism(easting=2, rotation=10), Sphere(northing=3), Cylinder(easting=-4)]
    easting, northing, height = np.random.default_rng(0).uniform(0, 9, (3, 20, 35))
    points = {"easting": easting, "northing": northing, "height": height}
    alone = [exact_fields([body], **points) for body in bodies]
    expected = {name: 60 * sum(fields[name] for fields in alone) for name in COMPONENTS}

    fractions = []
    found = exact_fields(60 * bodies, **points, progress=fractions.append)
    assert_same_fields(found, expected, rtol=1e-9)
    assert len(fractions) > 1
    assert fractions[-1] == 1
