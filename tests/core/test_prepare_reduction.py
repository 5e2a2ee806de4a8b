import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_array_equal
from pyproj import Transformer

import gravstudio as gs
from gravstudio.core.prepare.reduction import is_absolute
from tests.references import MGAL, G

NAN = np.nan
HOUR = 3600
LATITUDE = np.array([-25.0, -25.5, -26.0])
ELEVATION = np.array([-400.0, 0.0, 1500.0])
HEIGHT = np.array([2.0, 0.5, 80.0])


def hill_stations(gz, **changes):
    to_utm = Transformer.from_crs(4326, 32735, always_xy=True)
    easting, northing = to_utm.transform([27, 27.5, 26], LATITUDE)
    values = {"elevation": ELEVATION, "height": HEIGHT, "crs": "EPSG:32735"} | changes
    fields = {"gz": gz, "tzz": [1, 2, 3]}
    return gs.Stations(easting=easting, northing=northing, fields=fields, **values)


def somigliana():
    sine_squared = np.sin(np.radians(LATITUDE)) ** 2
    numerator = 9.7803253359 * (1 + 0.00193185265241 * sine_squared)
    return numerator / np.sqrt(1 - 0.00669437999013 * sine_squared)


def test_free_air_follows_the_altitude_and_the_slab_follows_the_elevation():
    data = hill_stations(np.zeros(3), crs=None)
    free_air = gs.Reduce(normal=False, density=None).apply(data)
    assert_allclose(free_air["gz"], 0.3086 * MGAL * (ELEVATION + HEIGHT))
    assert_array_equal(free_air["tzz"], [1, 2, 3])
    slab = gs.Reduce(normal=False, free_air=False, density=2000).apply(data)
    assert_allclose(slab["gz"], -2 * np.pi * G * 2000 * ELEVATION)


def test_one_elevation_stands_in_for_all_on_a_grid():
    grid = gs.Grid(
        origin=(0, 0),
        spacing=(1, 1),
        fields={"gz": np.ones((2, 3)) * MGAL},
        height=10,
        elevation=np.zeros((2, 3)),
    )
    reduced = gs.Reduce(normal=False, elevation=100).apply(grid)
    assert_allclose(reduced["gz"] / MGAL, np.full((2, 3), 1 + 33.946 - 11.1969), atol=1e-4)


def test_normal_gravity_is_somiglianas_on_the_ellipsoid():
    data = hill_stations(somigliana() + 5 * MGAL, elevation=None)
    reduced = gs.Reduce(free_air=False, density=None).apply(data)
    assert_allclose(reduced["gz"] / MGAL, 5, atol=1e-4)


def test_normal_gravity_falls_with_altitude_above_and_below_the_ellipsoid():
    altitude = ELEVATION + HEIGHT
    sine_squared = np.sin(np.radians(LATITUDE)) ** 2
    second_order = (0.3087691 - 0.0004398 * sine_squared) * altitude - 7.2125e-8 * altitude**2
    fall = np.where(altitude < 0, 0.3086 * altitude, second_order)
    reduced = gs.Reduce(density=None).apply(hill_stations(somigliana() - fall * MGAL))
    assert_allclose(reduced["gz"] / MGAL, 0, atol=0.02)


def test_relative_readings_keep_their_mean_and_lose_the_same_differences():
    gz = np.array([3.0, -1.0, 7.0]) * MGAL
    relative = gs.Reduce().apply(hill_stations(gz))["gz"]
    absolute = gs.Reduce().apply(hill_stations(gz + 9.79))["gz"]
    assert_allclose(relative, absolute - absolute.mean() + 3 * MGAL, atol=1e-12)


def test_gravity_is_absolute_if_its_median_is_near_the_earths():
    assert is_absolute(np.array([9.71, 9.71, 0, NAN]))
    assert is_absolute(np.array([9.89]))
    for value in (9.69, 9.91, NAN):
        assert not is_absolute(np.array([value]))


@pytest.mark.parametrize(
    ("step", "lacking", "cause"),
    [
        (gs.Reduce(density=None), "elevation", "no elevations"),
        (gs.Reduce(free_air=False), "elevation", "no elevations"),
        (gs.Reduce(), "crs", "needs latitudes"),
    ],
)
def test_a_reduction_says_what_it_lacks(step, lacking, cause):
    with pytest.raises(gs.DataError, match=cause):
        step.apply(hill_stations(np.zeros(3), **{lacking: None}))


def readings(visited, gz, hours=None, **more):
    """Readings at numbered stations, two of which share each easting."""
    visited = np.asarray(visited)
    time = None if hours is None else 1e9 + HOUR * np.asarray(hours, float)
    return gs.Stations(
        easting=visited // 2, northing=visited % 2, fields={"gz": gz}, time=time, **more
    )


def test_each_spell_has_its_own_level_and_curved_drift_in_any_order_of_rows():
    truth = np.array([5.0, 8.0, 2.0, 6.0])
    visited = np.array([0, 1, 0, 2, 1, 0, 0, 3, 2, 3, 0])
    hours = np.array([0, 1, 2, 3.5, 4, 9.9, 16, 17, 18, 20, 21])
    later = hours - 16
    drift = np.where(later < 0, 0.3 * hours - 0.02 * hours**2, 4 - 0.1 * later + 0.05 * later**2)
    order = np.random.default_rng(0).permutation(len(hours))
    data = readings(visited, truth[visited] + drift, hours).taking(order)
    tied = gs.Ties(degree=2).apply(data)
    assert_allclose(tied["gz"], truth)
    assert tied.time is None


def test_drift_is_weighted_least_squares_with_each_visit_counting_once():
    visited = np.array([0, 0, 0, 1, 2, 2, 0, 1, 1, 0])
    weights = np.array([1 / 3, 1 / 3, 1 / 3, 1, 1 / 2, 1 / 2, 1, 1 / 2, 1 / 2, 1])
    hours = np.array([0, 0.1, 0.2, 1, 2, 2.1, 3, 4, 4.1, 5])
    gz = np.random.default_rng(0).normal(size=10)
    design = np.column_stack([hours, np.eye(3)[visited]])
    rate = np.linalg.solve(design.T * weights @ design, design.T * weights @ gz)[0]
    expected = [np.mean((gz - rate * hours)[visited == each]) for each in range(3)]
    assert_allclose(gs.Ties().apply(readings(visited, gz, hours))["gz"], expected)


def test_one_return_supports_only_a_straight_drift_and_none_supports_none():
    once = readings([0, 1, 1, 0], [10, 21, 22, 14], [0, 1, 2, 4])
    assert_allclose(gs.Ties(degree=3).apply(once)["gz"], [10, 20])
    uneven = readings([0, 1, 1, 0], [10, 21, 25, 14], [0, 1, 2, 4])
    assert_allclose(gs.Ties(degree=3).apply(uneven)["gz"], gs.Ties(degree=1).apply(uneven)["gz"])
    never = readings([0, 0, 1], [10, 12, 20], [0, 1, 2])
    assert_allclose(gs.Ties().apply(never)["gz"], [11, 20])


def test_a_station_read_on_both_sides_of_a_break_ties_the_two_levels():
    data = readings([0, 1, 1, 2], [10, 20, 25, 35], [0, 1, 7.1, 8])
    assert_allclose(gs.Ties().apply(data)["gz"], [10, 20, 30])


@pytest.mark.parametrize(("degree", "hours"), [(None, [0, 1, 2, 3]), (0, [0, 1, 2, 3]), (1, None)])
def test_without_a_drift_repeats_are_averaged(degree, hours):
    data = readings([0, 1, 0, 1], [10, 20, 14, NAN], hours)
    assert_allclose(gs.Ties(degree=degree).apply(data)["gz"], [12, 20])


def test_station_numbers_join_readings_at_the_first_ones_place():
    data = gs.Stations(
        easting=[0, 50, 1],
        northing=[0, 0, 0],
        fields={"gz": [10, 21, 12], "tzz": [1, 5, 3]},
        station=[7, 9, 7],
        time=[0, 60, 120],
        elevation=[100, 200, 101],
    )
    tied = gs.Ties().apply(data)
    assert_allclose(tied["gz"], [10, 20])
    assert_allclose(tied["tzz"], [2, 5])
    assert_array_equal(tied.easting, [0, 50])
    assert_array_equal(tied.elevation, [100, 200])


def test_a_stations_error_is_the_larger_of_the_stated_and_the_observed():
    visited = [0, 0, 1, 1, 1, 2, 3, 3]
    data = readings(visited, [1, 1, 2, 4, 9, 5, 1, 3], error=[3, 4, 0.1, 0.1, 0.1, 0.7, 0, 0])
    expected = [5 / 2, np.std([2, 4, 9], ddof=1) / np.sqrt(3), 0.7, 1]
    assert_allclose(gs.Ties().apply(data).error, expected)


def test_drift_is_not_counted_as_scatter():
    data = readings([0, 1, 0], [10, 21, 12], [0, 1, 2], error=[0.3, 0.1, 0.4])
    assert_allclose(gs.Ties().apply(data).error, [0.25, 0.1])


def test_missing_times_matter_only_if_there_are_repeats():
    assert gs.Ties().apply(readings([0, 1], [1, 2], [0, NAN])).shape == (2,)
    with pytest.raises(gs.DataError, match="no time"):
        gs.Ties().apply(readings([0, 1, 0], [1, 2, 3], [0, NAN, 2]))


def outliers_slowly(points, values, limit):
    """Fit each station's ten neighbours in turn, and again without the first finds."""
    found = np.zeros(len(values), bool)
    for _ in range(2):
        departures = []
        roughness = []
        for point, value in zip(points, values, strict=True):
            near = np.argsort(np.hypot(*(points - point).T))[1:11]
            design = np.column_stack([np.ones(10), points[near] - point])
            trusted = ~found[near]
            plane = np.linalg.lstsq(design[trusted], values[near][trusted])[0]
            departures.append(abs(plane[0] - value))
            roughness.append(np.median(np.abs(values[near] - design @ plane)))
        found = departures > limit * 1.48 * np.maximum(roughness, np.median(departures))
    return found


@pytest.mark.parametrize("limit", [1.5, 2, 4])
def test_outliers_are_far_from_the_plane_through_ten_neighbours(limit):
    random = np.random.default_rng(0)
    points = random.uniform(0, [0.03, 0.02], (150, 2))
    values = points @ [900, -500] + random.standard_t(2, 150)
    values[0] = NAN
    data = gs.Stations(easting=points[:, 0], northing=points[:, 1], fields={"gz": values})
    expected = outliers_slowly(points[1:], values[1:], limit)
    assert expected.any()
    assert_array_equal(gs.Drop(limit=limit).bad(data), [False, *expected])


@pytest.mark.parametrize(("count", "dropped"), [(11, []), (12, [5])])
def test_outliers_are_sought_among_twelve_readings_or_more_even_on_one_line(count, dropped):
    values = np.random.default_rng(0).normal(size=count)
    values[5] = 1000
    data = gs.Stations(easting=np.arange(count), northing=np.zeros(count), fields={"gz": values})
    assert np.flatnonzero(gs.Drop(limit=5).bad(data)).tolist() == dropped


def test_a_mark_drops_only_the_station_at_both_its_coordinates():
    data = readings([0, 1, 2, 3], [0, 1, 2, 3])
    assert_array_equal(gs.Drop(marked=[(0, 1)]).apply(data)["gz"], [0, 2, 3])
    with pytest.raises(gs.SettingError, match="Every station"):
        gs.Drop(marked=[(0, 0), (0, 1), (1, 0), (1, 1)]).apply(data)
