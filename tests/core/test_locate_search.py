"""How sources are looked for, believed and reported, on fields of point masses."""

from dataclasses import replace

import numpy as np
import pytest
from numpy.testing import assert_allclose

import gravstudio as gs
from gravstudio.core.progress import silent
from gravstudio.core.tensor import locate, source_search
from gravstudio.core.tensor.anomaly import Anomaly
from gravstudio.core.tensor.notes import LocateNote
from gravstudio.core.tensor.source_fit import SourceFit
from gravstudio.core.tensor.source_report import report
from tests.references import G, grid_of

# Sources are (east, north, distance, mass), from the centre of a grid 40 m by 37.5 m.
NORTH, EAST = np.meshgrid(1.25 * (np.arange(30) - 14.5), np.arange(40) - 19.5, indexing="ij")
CENTRE = np.array([500, -200])
WHITE = np.random.default_rng(0).normal(size=EAST.shape)


def newton(*sources):
    gz = np.zeros(EAST.shape)
    for east, north, down, mass in sources:
        gz += G * mass * down / ((EAST - east) ** 2 + (NORTH - north) ** 2 + down**2) ** 1.5
    return gz


def survey(gz, height=0.75):
    origin = CENTRE + np.array([EAST.min(), NORTH.min()])
    return gs.Grid(origin=origin, spacing=(1, 1.25), fields={"gz": gz}, height=height)


def exact(*sources, extra=0.0):
    """The anomaly of some sources, and a fit that holds just those."""
    gz = newton(*sources) + extra
    rows = np.array(sources, dtype=float).reshape(-1, 4)
    fit = SourceFit(
        places=rows[:, :3],
        shaped=(False,) * len(rows),
        moments=list(rows[:, 3:]),
        background=np.array([-np.median(gz)]),
        unit_errors=np.zeros(rows.shape),
    )
    return Anomaly(survey(gz), "level"), fit


def values_of(source):
    return [source.easting, source.northing, source.depth, source.mass]


def kinds(located):
    return [note.kind for note in located.warnings]


@pytest.mark.parametrize(("height", "nearest"), [(0.75, 0.75), (0.2, 0.5)])
def test_sources_may_lie_a_little_beyond_the_grid_and_not_in_the_air(height, nearest):
    limits = Anomaly(survey(WHITE, height), "level").limits
    assert_allclose(limits, [[-24, -22.5, nearest], [24, 22.5, 40 + height]])


def test_a_plane_is_background_only_if_it_is_asked_for():
    grid = survey(1e-4 + 1e-9 * EAST - 2e-9 * NORTH)
    plane = Anomaly(grid, "plane")
    level = Anomaly(grid, "level")
    assert_allclose(plane.fit_background().background[1:], [1e-9, -2e-9])
    assert plane.is_explained_by(plane.fit_background())
    assert not level.is_explained_by(level.fit_background())
    assert not gs.locate_sources(grid, gs.LocateSettings(picks=[(500, -200)])).sources


def test_of_too_many_nodes_those_near_a_source_are_likeliest_to_be_fitted():
    anomaly, fit = exact((9, -6, 2, 1000))
    used = anomaly._nodes_near(fit.places, 200)
    chance = 0.02 + 1 / (1 + ((EAST - 9) ** 2 + (NORTH + 6) ** 2) / 4**2)
    lots = np.random.default_rng(0).random(EAST.size)
    assert set(used) == set(np.argsort(lots / chance.ravel())[:200])
    assert_allclose(anomaly.fit(fit.places + 0.3, (False,), 200).places, fit.places, atol=1e-5)


def test_sharpening_turns_a_wave_of_gz_into_its_tzz_higher_up():
    wave = np.cos(2 * np.pi * (3 * EAST / 40 + 2 * NORTH / 37.5)).ravel()
    k = 2 * np.pi * np.hypot(3 / 40, 2 / 37.5)
    found = Anomaly(survey(WHITE), "level").sharpened(wave, np.array([1, 4]))
    assert_allclose(found, np.outer(k * np.exp([-k, -4 * k]), wave), atol=1e-12)


def test_a_residual_counts_as_the_white_noise_that_the_sources_filter_would_pass():
    anomaly = Anomaly(survey(WHITE), "level")
    wave = np.cos(2 * np.pi * (3 * EAST / 40 + 2 * NORTH / 37.5)).ravel()
    k = 2 * np.pi * np.hypot(3 / 40, 2 / 37.5)
    spread = 1.4826 * k * np.exp(-2 * k) / np.sqrt(2)
    # The integral of k² exp(-4 k) over the plane is 2π 3! / 4⁴.
    gain = np.sqrt(2 * np.pi * 6 / 4**4 * 1.25 / (2 * np.pi) ** 2)
    assert anomaly.noise_at(wave, 4) == pytest.approx(spread / gain, rel=0.01)
    chequers = (-1.0) ** np.indices(EAST.shape).sum(axis=0).ravel()
    assert anomaly.noise_at(3 * chequers, 4) == pytest.approx(3)


def test_an_improvement_is_the_fall_in_squares_over_the_noises_variance():
    chequers = 1e-9 * (-1.0) ** np.indices(EAST.shape).sum(axis=0)
    anomaly, after = exact((3, 2, 4, 1000), extra=chequers)
    before = replace(after, moments=[np.zeros(1)])
    expected = (newton((3, 2, 4, 1000)) ** 2).sum() / 1e-18
    assert anomaly.improvement(before, after, 4) == pytest.approx(expected, rel=1e-3)


@pytest.mark.parametrize("source", [(4.2, -3.3, 3.3, 1000), (-6.7, 2.4, 2.4, -1000)])
def test_the_next_source_is_tried_where_the_tensor_points(source):
    anomaly, _ = exact(source)
    place = source_search._likeliest_place(anomaly, anomaly.gz, np.full(EAST.size, True))
    assert_allclose(place, source[:3], atol=0.1)


@pytest.mark.parametrize("level", [1, 2, 3])
def test_the_scaled_tzz_peaks_over_a_point_at_its_own_distance(level):
    distance = np.geomspace(1, 37.5 / 4, 5)[level]
    anomaly, _ = exact((EAST[12, 23], NORTH[12, 23], distance, -1000))
    found = source_search._strongest_peak(anomaly, anomaly.gz, np.full(EAST.size, True))
    assert found == pytest.approx((12 * 40 + 23, distance))


@pytest.mark.parametrize(
    ("offset", "trusted"),
    [
        ((2, 3, 4), True),
        ((3, 3, 4), False),
        ((1, 3.9, 4), False),
        ((3.9, 1, 4), False),
        ((1, 0, 1.4), True),
        ((1, 0, 1.3), False),
        ((1, 0, 11.9), True),
        ((1, 0, 12.1), False),
    ],
)
def test_the_tensor_is_trusted_only_near_the_peak(monkeypatch, offset, trusted):
    monkeypatch.setattr(source_search, "_strongest_peak", lambda *_: (0, 4.0))
    monkeypatch.setattr(source_search, "point_offset", lambda _: np.add(offset, [0, 0, 2.0]))
    anomaly, _ = exact((0, 0, 4, 1000))
    place = source_search._likeliest_place(anomaly, anomaly.gz, None)
    assert_allclose(place - [EAST.min(), NORTH.min(), 0], offset if trusted else (0, 0, 4))


@pytest.mark.parametrize(
    ("first", "second", "one_body"),
    [
        ((1, 2, 5, 1000), (3.3, 5.1, 4, -1000), True),  # 3.9 m apart, under 0.8 of the deeper
        ((1, 2, 5, 1000), (3.5, 5.3, 4, -1000), False),
        ((1, 2, 9, 1000), (4.9, 2, 2, -1000), True),  # under twice the shallower
        ((1, 2, 9, 1000), (5.1, 2, 2, -1000), False),
        ((1, 2, 6, -1000), (5.9, 5, 6, -1000), True),  # one peak
        ((1, 2, 6, -1000), (7.5, 5, 6, -1000), False),
        ((1, 2, 3, 3000), (7.5, 5, 3, 1000), False),
    ],
)
def test_two_sources_are_one_body_if_they_overlap_or_share_a_peak(first, second, one_body):
    assert source_search._are_one_body(*exact(first, second), [0, 1]) == one_body


@pytest.mark.parametrize(("half_length", "one_body"), [(5.5, True), (6.5, False)])
def test_sources_on_one_ridge_are_apart_beyond_four_distances(half_length, one_body):
    ridge = newton(*[(east, 2, 3, 1000) for east in range(-15, 16)])
    _, fit = exact((-half_length, 2, 3, 1000), (half_length, 2, 2.5, 1000))
    assert source_search._are_one_body(Anomaly(survey(ridge), "level"), fit, [0, 1]) == one_body


@pytest.mark.parametrize(
    ("source", "mass_error", "improvement", "convincing"),
    [
        ((12, 9, 2, -100), 0, 5.6**2, True),
        ((12, 9, 2, -100), 0, 5.4**2, False),
        ((12, 9, 2, -100), 39, 100, True),
        ((12, 9, 2, -100), 41, 100, False),
        ((12, 9, 2, -21), 0, 100, True),  # 2.1 % of the first one's anomaly
        ((12, 9, 2, -19), 0, 100, False),
        ((12, 9, 36, -1e5), 0, 100, True),
        ((12, 9, 37, -1e5), 0, 100, False),  # nine tenths of the way to the limit
        ((-11, -9, 2, -100), 0, 100, False),
    ],
)
def test_a_source_must_be_significant_sure_strong_shallow_and_apart(
    source, mass_error, improvement, convincing
):
    anomaly, fit = exact((-12, -9, 4, 4000), source)
    anomaly.noise_at = lambda *_: 1e-9
    anomaly.improvement = lambda *_: improvement
    fit.unit_errors[-1, 3] = mass_error / 1e-9
    assert source_search._is_convincing(anomaly, None, fit) == convincing


def test_the_search_gives_up_after_three_failures_and_avoids_their_surroundings(monkeypatch):
    allowed_at_each_try = []

    def likeliest_place(anomaly, residual, allowed):
        allowed_at_each_try.append(allowed.reshape(EAST.shape).copy())
        return np.array([5, -3, 2.0])

    monkeypatch.setattr(source_search, "_likeliest_place", likeliest_place)
    monkeypatch.setattr(source_search, "_is_convincing", lambda *_: False)
    anomaly, _ = exact((5, -3, 2, 1000))
    assert source_search.find_sources(anomaly, anomaly.fit_background(), 6, silent).count == 0
    first, second, _ = allowed_at_each_try
    assert first.all()
    assert (second == (np.hypot(EAST - 5, NORTH + 3) > 4)).all()


@pytest.mark.parametrize(
    ("improvement", "size", "mass", "shaped", "rival_is_shaped"),
    [
        (24, 0.2, 900, False, None),
        (26, 0.44, 900, True, None),
        (26, 0.46, 900, True, False),
        (26, 0.89, 900, True, False),
        (26, 0.91, 900, False, True),
        (26, 0.2, -900, False, True),
    ],
)
def test_a_shape_is_kept_if_it_shows_and_does_not_outweigh_the_mass(
    improvement, size, mass, shaped, rival_is_shaped
):
    anomaly, point = exact((0, 0, 4, 1000))
    moments = [np.array([mass, 0, 0, mass * (4 * size) ** 2, 0, 0])]
    anomaly.fit = lambda places, shaped: replace(point, shaped=shaped, moments=moments)
    anomaly.improvement = lambda before, after, distance: improvement * distance / 2
    fit, rivals = source_search.add_shapes(anomaly, point, silent)
    assert fit.shaped == (shaped,)
    assert (rivals[0].shaped[0] if rivals else None) == rival_is_shaped


def test_sources_are_found_through_gaps_and_a_plane_in_the_grids_own_coordinates():
    gz = newton((-9, 6, 5, 5000), (8, -7, 2.5, -2000)) + 1e-5 + 1e-9 * EAST - 2e-9 * NORTH
    gz[2:5, 3:9] = np.nan
    found = gs.locate_sources(survey(gz), gs.LocateSettings(most=2))
    expected = [[508, -207, 1.75, -2000], [491, -194, 4.25, 5000]]
    assert_allclose([values_of(each) for each in found.sources], expected, rtol=1e-6)
    assert_allclose(found.residual["gz"], np.where(np.isnan(gz), np.nan, 0), atol=1e-14)


def test_a_pick_is_weighed_beside_a_stronger_anomaly():
    grid = survey(newton((-12, 11, 2, 3000), (11, -8, 2, 1000)))
    (picked,) = gs.locate_sources(grid, gs.LocateSettings(most=0, picks=[(510, -207)])).sources
    assert_allclose(values_of(picked)[:2], [511, -208], atol=0.2)


def test_gradients_alone_are_searched_and_a_large_grid_is_averaged(monkeypatch):
    monkeypatch.setattr(locate, "_MOST_NODES", 400)
    sphere = gs.Sphere(easting=3, northing=-2, depth=4, radius=1)
    tzz = gs.exact_fields([sphere], easting=EAST, northing=NORTH, height=0.75)["tzz"]
    found = gs.locate_sources(survey(tzz).with_fields({"tzz": tzz}), gs.LocateSettings(most=1))
    assert found.residual.shape == (15, 20)
    assert_allclose(values_of(found.sources[0])[:3], [503, -202, 4], atol=0.3)


def test_five_by_five_known_nodes_are_the_fewest():
    values = np.zeros((5, 5))
    found = gs.locate_sources(grid_of(values))
    assert kinds(found) == [LocateNote.NO_SOURCE]
    assert np.isnan(found.gauss_mass)
    values[1, 1] = np.nan
    for too_few in (values, np.zeros((4, 30))):
        with pytest.raises(gs.DataError, match="5 × 5"):
            gs.locate_sources(grid_of(too_few))


def test_gausss_mass_is_the_share_of_the_mass_whose_solid_angle_the_grid_covers():
    found = report(*exact((0, 0, 3, -1000)), rivals={})
    share = 4 * np.arctan(20 * 18.75 / (3 * np.sqrt(20**2 + 18.75**2 + 3**2))) / (2 * np.pi)
    assert found.gauss_mass == pytest.approx(-1000 * share, rel=1e-3)
    assert found.outside_mass == pytest.approx(-1000 * (1 - share), rel=1e-3)
    assert not found.warnings


def test_the_map_of_mass_is_drawn_where_the_field_is_strong():
    found = report(*exact((4, -3, 2, -1000)), rivals={})
    field = -newton((4, -3, 2, -1000))
    assert (np.isnan(found.mass_map) == (field <= 0.15 * field.max())).all()
    assert np.nanmedian(found.mass_map) == pytest.approx(-1000, rel=0.03)
    assert found.sources[0].direct_mass == found.mass_map[12, 23]


@pytest.mark.parametrize(("distance", "lift"), [(2, 2), (4, 3)])
def test_noisy_data_are_weighed_three_cells_up_or_at_the_sources_distance(distance, lift):
    source = (4, -3, distance, 1000)
    found = report(*exact(source, extra=0.003 * newton(source).max() * WHITE), rivals={})
    higher = newton((4, -3, distance + lift, 1000))
    strong = (higher > 0.15 * higher.max()).sum()
    assert np.isfinite(found.mass_map).sum() == pytest.approx(strong, rel=0.05)


def test_errors_join_the_noises_with_the_gap_to_a_rival_form():
    anomaly, fit = exact((-9, 6, 3, 500), (8, -7, 2, -2000))
    _, rival = exact((-9.4, 6.8, 4.2, 900), (0, 0, 1, 1))
    anomaly.noise_at = lambda residual, distance: 0.1 * distance
    fit.unit_errors[:] = [1, 2, 3, 1000]
    found = report(anomaly, fit, rivals={0: rival})
    errors = [
        [each.easting_error, each.northing_error, each.depth_error, each.mass_error]
        for each in found.sources
    ]
    assert_allclose(errors, [[0.2, 0.4, 0.6, 200], [0.5, 1, 1.5, 500]])
    assert [each.point_like for each in found.sources] == [True, False]
    assert kinds(found) == [LocateNote.NOT_POINT_LIKE]
    assert found.warnings[0].startswith("Source 2 is")


def test_a_source_with_over_three_tenths_of_its_pull_outside_is_named():
    # The grid covers 71 % of the solid angle from 6.5 m, and 69 % from 7 m.
    (note,) = report(*exact((0, 0, 6.5, 2000), (0, 0, 7, 1000)), rivals={}).warnings
    assert note.kind == LocateNote.SMALL_GRID
    assert "source 2: over 30 %" in note


@pytest.mark.parametrize(("mass", "percent"), [(710, []), (690, ["31"])])
def test_leaving_over_three_tenths_of_the_anomaly_is_warned_of(mass, percent):
    anomaly, fit = exact((0, 0, 3, 1000))
    found = report(anomaly, replace(fit, moments=[np.array([mass])]), rivals={})
    assert [note.split()[3] for note in found.warnings] == percent
    assert set(kinds(found)) <= {LocateNote.UNEXPLAINED}


@pytest.mark.parametrize(("shape", "reach"), [((20, 30), 1), ((100, 90), 1.8)])
def test_a_pick_reaches_two_cells_or_a_twenty_fifth_of_the_grid(monkeypatch, shape, reach):
    monkeypatch.setattr(source_search, "_likeliest_place", lambda _, residual, allowed: allowed)
    monkeypatch.setattr(source_search, "_with_source_at", lambda _, fit, allowed: allowed)
    grid = gs.Grid(origin=(0, 0), spacing=(0.5, 0.7), fields={"gz": np.zeros(shape)})
    anomaly = Anomaly(grid, "level")
    allowed = source_search.add_picked_source(anomaly, anomaly.fit_background(), (5.13, 7.21))
    offsets = np.hypot(grid.easting - 5.13, grid.northing[:, None] - 7.21).ravel()
    assert (allowed == (offsets <= offsets.min() + reach)).all()


def test_a_survey_mirrored_and_ten_times_the_size_has_sources_to_match():
    gz = newton((-9, 6, 5, 5000), (8, -7, 4, -2000)) + 5e-11 * WHITE
    settings = gs.LocateSettings(most=2)
    small = gs.locate_sources(survey(gz), settings)
    south_west = 10 * np.array(survey(gz).origin[::-1])
    enlarged = gs.Grid(origin=south_west, spacing=(12.5, 10), fields={"gz": gz.T}, height=7.5)
    large = gs.locate_sources(enlarged, settings)
    for one, other in zip(small.sources, large.sources, strict=True):
        lengths = [one.northing, one.easting, one.depth, one.northing_error]
        found = [other.easting, other.northing, other.depth, other.easting_error]
        assert_allclose(found, 10 * np.array(lengths), rtol=1e-3)
        assert other.mass == pytest.approx(100 * one.mass, rel=1e-3)
        assert other.direct_mass == pytest.approx(100 * one.direct_mass, rel=1e-2)
