import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_array_equal

from gravstudio import DataError, Grid, Profile, SettingError, Stations, readings_along
from gravstudio.core.points import as_stations, default_line, points_of, vertical_field

NAN = np.nan
# Each value is ten times its row, plus its column.
NUMBERED = 10.0 * np.arange(4)[:, None] + np.arange(6)
GRID = Grid(origin=(100, 50), spacing=(10, 4), fields={"gz": NUMBERED}, height=2, crs="EPSG:32610")


def numbered_stations(easting, northing, **more):
    fields = {"gz": np.arange(len(easting))}
    return Stations(easting=easting, northing=northing, fields=fields, **more)


def test_a_grids_nodes_become_stations_with_their_verticals():
    stations = as_stations(GRID.with_verticals(elevation=NUMBERED + 500))
    assert_allclose(
        stations["gz"], 10 * (stations.northing - 50) / 4 + (stations.easting - 100) / 10
    )
    assert_array_equal(stations.altitude, stations["gz"] + 502)
    assert stations.crs == "EPSG:32610"


def test_the_vertical_field_is_the_one_asked_for_or_else_the_main_one():
    both = GRID.with_fields({"gz": NUMBERED, "tzz": NUMBERED, "txx": NUMBERED})
    assert vertical_field(both, None) == "gz"
    assert vertical_field(both, "tzz") == "tzz"
    with pytest.raises(DataError, match="needs tzz"):
        vertical_field(GRID, "tzz")
    with pytest.raises(DataError, match="needs gz or tzz"):
        vertical_field(GRID.with_fields({"txx": NUMBERED}), None)


def test_missing_readings_are_left_out_and_a_missing_error_is_the_worst():
    fields = {"gz": [1, NAN, 3, 4], "tzz": [5, 6, 7, 8]}
    stations = Stations(
        easting=[0, 1, 2, 3], northing=[9, 8, 7, 6], fields=fields, error=[0.1, 9, NAN, 0.4]
    )
    positions, values, errors = points_of(stations, "gz")
    assert_array_equal(positions, [[0, 9], [2, 7], [3, 6]])
    assert_array_equal(values, [1, 3, 4])
    assert_array_equal(errors, [0.1, 0.4, 0.4])
    _, _, errors = points_of(stations, "tzz")
    assert errors is None


def test_a_profiles_points_are_its_distances():
    profile = Profile(distance=[0, 2, 5], fields={"gz": [1, NAN, 3]}, error=[NAN, 1, NAN])
    positions, _, errors = points_of(profile, "gz")
    assert_array_equal(positions, [[0], [5]])
    assert errors is None


def test_a_grids_default_line_is_its_middle_row():
    assert default_line(GRID) == ((100, 58), (150, 58))


@pytest.mark.parametrize("direction", [(0.8, 0.6), (0.8, -0.6), (-0.6, 0.8), (0.6, 0.8)])
def test_the_default_line_spans_the_stations_longest_axis(direction):
    east, north = direction
    along = np.array([0, 0, 10, 10, 50, 50])
    aside = np.array([1, -1, 2, -2, 1, -1])
    stations = numbered_stations(7 + east * along - north * aside, 3 + north * along + east * aside)
    assert_allclose(default_line(stations), [(7, 3), (7 + 50 * east, 3 + 50 * north)])


def test_a_line_over_a_grid_takes_the_nearest_nodes_unchanged():
    profile = readings_along(GRID, (150, 50), (100, 62))
    assert_array_equal(profile["gz"], [5, 14, 13, 22, 21, 30])
    east = np.array([0, -10, -20, -30, -40, -50])
    north = np.array([0, 4, 4, 8, 8, 12])
    assert_allclose(profile.distance, (-50 * east + 12 * north) / np.hypot(50, 12))
    assert profile.height == 2


def test_a_line_that_overruns_a_grid_takes_only_what_is_on_it():
    assert_array_equal(readings_along(GRID, (20, 54), (230, 54))["gz"], NUMBERED[1])
    assert_array_equal(readings_along(GRID, (150, 30), (150, 90))["gz"], NUMBERED[:, 5])
    assert readings_along(GRID, (0, 0), (5, 5)).shape == (0,)


def test_stations_are_taken_within_half_their_mean_spacing_of_a_line():
    # Eight stations over 100 m by 32 m are 20 m apart.
    easting = 300 + np.array([100, 0, 70, 30, 50, 60, 20, 90])
    northing = 40 + np.array([0, 0, 9.9, -9.9, 10.1, -10.1, 16, -16])
    stations = numbered_stations(easting, northing, height=np.arange(8), error=np.arange(8) + 10)
    profile = readings_along(stations, (300, 40), (400, 40))
    assert_array_equal(profile["gz"], [1, 3, 2, 0])
    assert_allclose(profile.distance, [0, 30, 70, 100])
    assert_array_equal(profile.height, [1, 3, 2, 0])
    assert_array_equal(profile.error, [11, 13, 12, 10])


def test_among_dense_stations_an_oblique_line_is_a_twenty_fifth_as_wide_as_it_is_long():
    along, aside = np.random.default_rng(0).uniform([-10, -15], [110, 15], (4000, 2)).T
    stations = numbered_stations(5 + 0.6 * along - 0.8 * aside, 9 + 0.8 * along + 0.6 * aside)
    profile = readings_along(stations, (5, 9), (65, 89))
    taken = (np.abs(aside) < 2) & (along > -0.5) & (along < 100.5)
    assert_allclose(profile.distance, np.sort(along[taken]), atol=1e-9)


@pytest.mark.parametrize(("wander", "taken"), [(9.9, 21), (10.1, 20)])
def test_stations_within_a_tenth_of_a_lines_length_are_all_that_line(wander, taken):
    northing = np.zeros(21)
    northing[7] = wander
    stations = numbered_stations(np.linspace(0, 100, 21), northing)
    assert readings_along(stations, (0, 0), (100, 0)).shape == (taken,)


def test_a_line_needs_a_length():
    with pytest.raises(SettingError, match="no length"):
        readings_along(GRID, (110, 54), (110, 54))
