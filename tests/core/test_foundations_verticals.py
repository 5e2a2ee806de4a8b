import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_array_equal

from gravstudio import DataError, Grid, Profile, Stations

NAN = np.nan
GROUND = np.array([[100.1, 230.7, -15.3], [1204.9, 0.0, 55.5]])


def stations(**verticals):
    return Stations(easting=[0, 1, 2], northing=[0, 5, 1], fields={"gz": [1, 2, 3]}, **verticals)


def grid(**verticals):
    return Grid(origin=(0, 0), spacing=(1, 2), fields={"gz": np.ones((2, 3))}, **verticals)


def test_altitude_is_elevation_plus_height():
    assert_array_equal(stations(elevation=[10, -20, 30], height=[1, 2, 3]).altitude, [11, -18, 33])
    assert_allclose(grid(elevation=GROUND, height=2).altitude, GROUND + 2)
    line = Profile(distance=[0, 1], fields={"gz": [0, 0]}, elevation=[5, 7], height=1)
    assert_array_equal(line.altitude, [6, 8])


def test_without_elevations_the_ground_is_at_the_datum():
    assert grid(height=80).altitude == 80
    assert_array_equal(stations(height=[1, 2, 3]).altitude, [1, 2, 3])


@pytest.mark.parametrize("left_out", ["elevation", "height", "altitude", None])
def test_any_two_verticals_give_the_third(left_out):
    truth = {"elevation": [10, -20, 30], "height": [1, 0, 3], "altitude": [11, -20, 33]}
    given = {name: values for name, values in truth.items() if name != left_out}
    placed = stations(elevation=[7, 7, 7], height=9).with_verticals(**given)
    for name, values in truth.items():
        assert_array_equal(getattr(placed, name), values)
    assert_array_equal(placed["gz"], [1, 2, 3])


def test_an_elevation_or_a_height_alone_replaces_only_itself():
    original = stations(elevation=[10, 20, 30], height=2)
    assert_array_equal(original.with_verticals(elevation=50).altitude, [52, 52, 52])
    assert_array_equal(original.with_verticals(height=[0, 1, 5]).altitude, [10, 21, 35])
    assert_array_equal(original.with_verticals().altitude, [12, 22, 32])
    assert stations().with_verticals(height=4).elevation is None


def test_an_altitude_alone_keeps_the_elevations_or_else_the_height():
    flown = stations(elevation=[10, 20, 30], height=2).with_verticals(altitude=100)
    assert_array_equal(flown.height, [90, 80, 70])
    walked = stations(height=2).with_verticals(altitude=[12, 22, 32])
    assert_array_equal(walked.elevation, [10, 20, 30])
    assert walked.height == 2


def test_each_reading_may_lack_a_different_vertical():
    placed = stations().with_verticals(
        elevation=np.ma.masked_equal([-999, 20, 30], -999),
        height=[1, np.inf, 3],
        altitude=[11, 22, NAN],
    )
    assert_array_equal(placed.elevation, [10, 20, 30])
    assert_array_equal(placed.height, [1, 2, 3])


def test_three_verticals_may_each_be_rounded_to_a_centimetre():
    placed = stations().with_verticals(elevation=10, height=1, altitude=[11, 11.015, 10.985])
    assert_array_equal(placed.altitude, [11, 11, 11])


def test_rounding_neither_buries_a_sensor_nor_makes_a_grids_height_vary():
    single = GROUND.astype(np.float32)
    assert grid(elevation=single).with_verticals(altitude=GROUND + 80).height == pytest.approx(80)
    on_ground = stations().with_verticals(elevation=10, altitude=[9.999, 10, 11])
    assert_array_equal(on_ground.height, [0, 0, 1])


def test_a_grids_height_comes_from_the_nodes_where_it_is_known():
    ground = np.where(GROUND < 0, NAN, GROUND)
    assert grid(elevation=ground).with_verticals(altitude=GROUND + 3).height == pytest.approx(3)


@pytest.mark.parametrize(
    ("data", "verticals", "cause"),
    [
        (
            stations(),
            {"elevation": 10, "height": 1, "altitude": [11, 11.03, 10.5]},
            "not the altitude at 2 of the 3 readings, by up to 0.5 m",
        ),
        (
            stations(),
            {"elevation": [10, 12.003, 15], "altitude": 12},
            "under the ground at 2 of the 3 readings, by up to 3 m",
        ),
        (grid(), {"height": -1}, "under the ground"),
        (grid(), {"height": [[1, 1, 1], [1, 1, 1.003]]}, "run from 1 to 1.003 m"),
        (grid(elevation=GROUND), {"altitude": 2000}, "one sensor height"),
        (grid(), {"height": NAN}, "not known at any node"),
        (stations(elevation=[1, NAN, 2]), {"altitude": 9}, "not known at 1 of the 3"),
        (grid(), {"altitude": [1, 2, 3]}, "one altitude, or one for each of the 2 x 3"),
    ],
)
def test_impossible_verticals_are_refused(data, verticals, cause):
    with pytest.raises(DataError, match=cause):
        data.with_verticals(**verticals)
