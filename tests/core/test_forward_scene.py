"""Simulated surveys: their nodes, their noise and their random ground."""

from itertools import pairwise, product

import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_array_equal

from gravstudio import (
    ClutterModel,
    LimitError,
    Prism,
    Scene,
    SettingError,
    Sphere,
    exact_fields,
    simulate,
)
from gravstudio.core.clutter.generator import Generator
from gravstudio.core.units import COMPONENTS

BALL = Sphere(easting=1, northing=-0.5, depth=3)
SCENE = Scene(bodies=(BALL,), width=6, length=3, spacing=1.5, height=0.8, seed=5)
SOIL = ClutterModel(model="delta", amplitude=300)


def test_a_scene_is_sampled_on_nodes_that_are_centred_on_the_origin():
    easting = np.array([-3, -1.5, 0, 1.5, 3])
    northing = np.array([-1.5, 0, 1.5])
    expected = exact_fields([BALL], easting=easting, northing=northing[:, None], height=0.8)
    grid = simulate(SCENE).observed
    assert_allclose(grid.easting, easting)
    assert_allclose(grid.northing, northing)
    assert grid.height == 0.8
    for name in COMPONENTS:
        assert_array_equal(grid[name], expected[name])


def test_an_extent_is_rounded_to_the_nearest_whole_spacing():
    assert Scene(width=3.4, length=1.6, spacing=1).shape == (3, 4)


def test_a_scene_has_from_two_nodes_a_side_to_2048_squared():
    assert Scene(width=1, length=1).shape == (2, 2)
    assert Scene(width=4095, length=1023).shape == (1024, 4096)
    with pytest.raises(SettingError, match="smaller than the extent"):
        Scene(width=9, length=0.4)
    with pytest.raises(SettingError, match="1024 x 4097 nodes"):
        Scene(width=4096, length=1023)


def test_sensors_may_not_touch_random_ground():
    with pytest.raises(SettingError) as refusal:
        Scene(clutter=SOIL, height=0)
    assert refusal.value.settings == ("height", "cover")


def test_each_component_has_its_own_stream_of_noise_in_its_own_unit():
    simulation = simulate(SCENE.replace(noise=2e-8, gradient_noise=3e-9))
    for stream, name in enumerate(COMPONENTS):
        deviation = 2e-8 if name.startswith("g") else 3e-9
        expected = deviation * np.random.default_rng([5, stream]).standard_normal((3, 5))
        assert_allclose(simulation.observed[name] - simulation.exact[name], expected, rtol=1e-9)


@pytest.mark.parametrize(("model", "voxels"), [(SOIL, False), (ClutterModel(), True)])
def test_clutter_is_spectral_unless_it_is_delta_correlated_and_voxels_are_asked(model, voxels):
    bare = simulate(SCENE).exact
    simulation = simulate(SCENE.replace(clutter=model, voxels=voxels))
    clutter = Generator(model, 0.8, (3, 5), 1.5).draw(5, COMPONENTS)
    for name, values in zip(COMPONENTS, clutter, strict=True):
        assert_allclose(simulation.exact[name], bare[name] + values, rtol=1e-12)
        assert_array_equal(simulation.observed[name], simulation.exact[name])


def voxels_as_prisms(easting, northing, width, faces, ground_share):
    """Voxels of `SOIL` with the seed 5, each with the deviation d0 / √V."""
    prisms = []
    for layer, (top, bottom) in enumerate(pairwise(faces)):
        noise = np.random.default_rng([5, layer, 2]).standard_normal((len(northing), len(easting)))
        for (row, y), (column, x) in product(enumerate(northing), enumerate(easting)):
            variance = 300**2 * ground_share(x, layer) / (width**2 * (bottom - top))
            density = noise[row, column] * np.sqrt(variance)
            place = {"easting": x, "northing": y, "top": top, "bottom": bottom}
            prisms.append(Prism(**place, length=width, width=width, density=density))
    return prisms


def assert_scene_is_the_sum_of(scene, prisms):
    easting, northing = scene.axes()
    expected = exact_fields(
        [*scene.bodies, *prisms], easting=easting, northing=northing[:, None], height=scene.height
    )
    found = simulate(scene).exact
    for name in COMPONENTS:
        assert_allclose(found[name], expected[name], atol=1e-6 * np.abs(expected[name]).max())


def test_random_voxels_are_prisms_of_soil_that_bodies_displace():
    # East of 0.25 m, two rooms that overlap fill all the first layer and half of the second.
    room = Prism(easting=10.25, length=20, width=20, top=0, bottom=1.14)
    scene = Scene(
        bodies=(room, room.replace(bottom=0.7)),
        width=2,
        length=1,
        height=1.5,
        seed=5,
        clutter=SOIL.replace(cover=0.5, thickness=1),
        voxels=True,
    )

    def ground_share(easting, layer):
        return [0, 0.5, 1][layer] if easting > 0.25 else 1

    # Each layer is a fifth as thick as its top is far, and there is one spacing of margin.
    easting = np.arange(-2, 2.1, 0.5)
    northing = np.arange(-1.5, 1.6, 0.5)
    prisms = voxels_as_prisms(easting, northing, 0.5, [0.5, 0.9, 1.38, 1.5], ground_share)
    assert_scene_is_the_sum_of(scene, prisms)


def test_endless_random_voxels_under_a_small_survey_go_down_ten_times_the_sensors_height():
    scene = Scene(width=1, length=1, height=2.5, seed=5, clutter=SOIL, voxels=True)
    faces = [*(2.5 * 1.2 ** np.arange(14) - 2.5), 25]
    centres = np.arange(-1.5, 1.6)
    assert_scene_is_the_sum_of(scene, voxels_as_prisms(centres, centres, 1, faces, lambda *_: 1))


def test_too_many_random_voxels_are_refused():
    scene = Scene(width=384, length=1, height=2.5, clutter=SOIL, voxels=True)
    with pytest.raises(LimitError, match="769 across, and the limit is 768"):
        simulate(scene)
