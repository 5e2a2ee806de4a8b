"""The parts of the compact inversion, against dense matrices and slow sums."""

import numpy as np
import pytest
from numpy.testing import assert_allclose
from scipy.optimize import lsq_linear

import gravstudio as gs
from gravstudio.core.imaging import compact, operator, schedule
from gravstudio.core.imaging.data_term import DataTerm
from gravstudio.core.imaging.notes import ImagingNote
from gravstudio.core.imaging.objective import Objective
from gravstudio.core.imaging.penalty import Penalty, weights_by_depth
from gravstudio.core.noise import estimate_noise
from gravstudio.core.progress import silent

SHAPE = (3, 4, 5)
NORTH, EAST = np.meshgrid(3.0 * np.arange(4), 2.0 * np.arange(5), indexing="ij")
FACES = np.array([1, 2.5, 4, 5.5])
NOISE = {"gz": 2e-9, "txz": 3e-9}
MODEL = np.random.default_rng(0).normal(0, 100, SHAPE).astype(np.float32)
LAYER_WEIGHTS = np.array([4.0, 2, 1])[:, None, None]


@pytest.fixture(scope="module")
def matrices():
    """For each component, the field at each node of 1 kg/m³ in each cell."""
    responses = []
    for layer, row, column in np.ndindex(SHAPE):
        cell = gs.Prism(
            easting=2 * column,
            northing=3 * row,
            length=2,
            width=3,
            top=FACES[layer] - 1,
            bottom=FACES[layer + 1] - 1,
            density=1,
        )
        responses.append(gs.exact_fields([cell], easting=EAST, northing=NORTH, height=1))
    return {name: np.transpose([each[name].ravel() for each in responses]) for name in NOISE}


@pytest.fixture(scope="module")
def survey(matrices):
    fields = {name: (matrices[name] @ MODEL.ravel()).reshape(EAST.shape) for name in NOISE}
    fields["txz"][1, 2] = np.nan
    return grid(**fields)


def grid(**fields):
    return gs.Grid(origin=(0, 0), spacing=(2, 3), fields=fields, height=1)


def dense_problem(matrices, survey, terms):
    """The matrix and the data over the noise, without gaps or the first `terms` of a plane."""
    blocks = []
    for name, level in NOISE.items():
        known = ~np.isnan(survey[name]).ravel()
        trend = np.column_stack([np.ones(20), EAST.ravel(), NORTH.ravel()])[known, :terms]
        both = np.column_stack([matrices[name], survey[name].ravel()])[known] / level
        block = np.zeros((20, 61))
        block[known] = both - trend @ np.linalg.pinv(trend) @ both
        blocks.append(block)
    whole = np.vstack(blocks)
    return whole[:, :-1], whole[:, -1]


def roughening(weights):
    """The matrix whose product with a model has the penalty as its sum of squares."""
    cells = np.eye(60).reshape(*SHAPE, 60)
    rows = [np.sqrt(weights[0])[..., None] * cells]
    for axis in range(3):
        steps = np.diff(cells, axis=axis)
        rows.append(np.sqrt(np.delete(weights[axis + 1], -1, axis))[..., None] * steps)
    return np.vstack([each.reshape(-1, 60) for each in rows])


def objective_of(survey, **settings):
    return Objective(survey, FACES, NOISE, gs.CompactSettings(**settings), silent)


@pytest.mark.parametrize(("background", "terms"), [("none", 0), ("level", 1), ("plane", 3)])
@pytest.mark.parametrize("waves_in_group", [1, 100, 200_000])
def test_the_data_term_is_the_dense_matrix_less_its_background(
    monkeypatch, matrices, survey, background, terms, waves_in_group
):
    monkeypatch.setattr(operator, "_WAVES_IN_GROUP", waves_in_group)
    matrix, data = dense_problem(matrices, survey, terms)
    term = DataTerm(survey, FACES, NOISE, background, silent)
    assert_allclose(term.data.ravel(), data, atol=1e-4)
    assert_allclose(term.predict(MODEL).ravel(), data, atol=1e-4)
    assert_allclose(term.adjoint(term.data).ravel(), matrix.T @ data, atol=1e-4)
    assert term.misfit(term.data) == pytest.approx(np.sqrt((data**2).sum() / 39), rel=1e-5)


def test_a_layers_curvature_is_the_sum_of_squares_of_one_cells_fields(survey):
    expected = []
    for top in FACES[:-1]:
        cell = gs.Prism(length=2, width=3, top=top, bottom=top + 1.5, density=1)
        fields = gs.exact_fields(
            [cell], easting=2 * np.arange(-4, 5), northing=3 * np.arange(-3, 4)[:, None]
        )
        expected.append(sum(((fields[name] / NOISE[name]) ** 2).sum() for name in NOISE))
    objective = objective_of(survey)
    assert_allclose(objective.data_term.curvature.ravel(), expected, rtol=1e-5)
    hold = np.sqrt(expected)
    assert_allclose(objective.penalty.layer_weights.ravel(), hold / hold[0], rtol=1e-5)


def test_weights_by_depth_fall_with_distance_for_gravity_and_its_square_for_gradients(survey):
    distances = np.array([1.75, 3.25, 4.75]) + np.sqrt(6) / 2
    assert_allclose(weights_by_depth(grid(txz=EAST), FACES).ravel(), distances**-2)
    weights = objective_of(survey, weighting="depth").penalty.layer_weights
    assert_allclose(weights.ravel(), distances[0] / distances, rtol=1e-6)


def test_at_first_steps_weigh_as_gradients_over_two_and_a_half_cells(survey):
    penalty = objective_of(survey, smoothness=2).penalty
    length = 2 * 2.5 * np.sqrt(6)
    terms = np.array([1, 0.7 * length / 1.5, length / 3, length / 2]) ** 2
    expected = terms[:, None, None, None] * penalty.layer_weights * np.ones(SHAPE)
    assert_allclose(penalty.weights, expected, rtol=1e-6)


def test_the_penalty_is_the_weighted_squares_of_values_and_steps(survey):
    penalty = Penalty(survey, 1.5, LAYER_WEIGHTS, smoothness=1)
    penalty.weights[:] = np.random.default_rng(1).uniform(0.5, 2, penalty.weights.shape)
    matrix = roughening(penalty.weights)
    assert penalty.value(MODEL) == pytest.approx(((matrix @ MODEL.ravel()) ** 2).sum(), rel=1e-5)
    total = np.ones_like(MODEL)
    penalty.add_gradient(MODEL, 0.3, total)
    assert_allclose(total.ravel(), 1 + 0.3 * matrix.T @ matrix @ MODEL.ravel(), atol=1e-3)


def test_the_penaltys_curvature_is_exact_inside_a_volume_of_even_weights(survey):
    penalty = Penalty(survey, 1.5, np.ones((3, 1, 1)), smoothness=1)
    diagonal = (roughening(penalty.weights) ** 2).sum(axis=0).reshape(SHAPE)
    assert penalty.curvature()[1, 1, 1] == pytest.approx(diagonal[1, 1, 1], rel=1e-5)


@pytest.mark.parametrize(
    ("compactness", "softness", "floors"), [(1, 0.001, (0.008, 0.08)), (0.6, 0.3, (0.3, 0.3))]
)
def test_reweighting_turns_squares_into_sparse_norms_and_keeps_the_penalty(
    survey, compactness, softness, floors
):
    penalty = Penalty(survey, 1.5, LAYER_WEIGHTS, smoothness=1)
    before = penalty.value(MODEL)
    expected = penalty.weights.astype(float)
    relative = MODEL / abs(MODEL).max()
    for axis in range(3):
        stiffness = np.sqrt(expected[axis + 1, 0, 0, 0])
        steps = stiffness * np.diff(relative, axis=axis, append=relative.take([-1], axis))
        expected[axis + 1] /= np.hypot(steps, floors[1]) ** compactness
    expected[0] /= np.hypot(relative, floors[0]) ** (2 * compactness)
    expected *= before / ((roughening(expected) @ MODEL.ravel()) ** 2).sum()
    penalty.reweight(MODEL, softness, compactness)
    assert_allclose(penalty.weights, expected, rtol=1e-4)


def test_the_first_trade_off_gives_the_penalty_three_hundredths_of_the_curvature(matrices, survey):
    objective = objective_of(survey)
    matrix, data = dense_problem(matrices, survey, terms=1)
    direction = ((matrix.T @ data).reshape(SHAPE) / objective.penalty.layer_weights).ravel()
    penalty = ((roughening(objective.penalty.weights) @ direction) ** 2).sum()
    expected = 0.03 * ((matrix @ direction) ** 2).sum() / penalty
    assert objective.first_trade_off() == pytest.approx(expected, rel=1e-4)


@pytest.mark.parametrize(
    ("lower", "upper", "start", "iterations"),
    [(None, None, 0, 1), (-20, 35, 0, 12), (5, None, 5, 12), (None, -5, -5, 12)],
)
def test_descent_reaches_the_bounded_least_squares_solution(
    matrices, survey, lower, upper, start, iterations
):
    objective = objective_of(survey, lower=lower, upper=upper)
    matrix, data = dense_problem(matrices, survey, terms=1)
    stacked = np.vstack([matrix, np.sqrt(4e-4) * roughening(objective.penalty.weights)])
    bounds = (lower or -np.inf, upper or np.inf)
    expected = lsq_linear(stacked, np.pad(data, (0, len(stacked) - 40)), bounds, "bvls").x
    model = objective.first_model()
    assert (model == start).all()
    for _ in range(iterations):
        model, residual = objective.descend(model, 4e-4, silent)
    assert_allclose(model.ravel(), expected, atol=0.1)
    assert_allclose(residual.ravel(), matrix @ model.ravel() - data, atol=1e-4)


@pytest.mark.parametrize(
    ("overshoot", "share"), [(1.9, 1.9), (2.1, 1.05), (250, 250 / 128), (260, 0)]
)
def test_a_step_that_raises_the_cost_is_halved_up_to_seven_times(survey, overshoot, share):
    objective = objective_of(survey)
    start = objective.first_model()
    best = objective.descend(start, 4e-3, silent).model
    objective._conjugate_gradients = lambda *_: overshoot * best
    assert_allclose(objective.descend(start, 4e-3, silent).model, share * best, rtol=1e-5)


@pytest.mark.parametrize(
    ("misfit", "iterations", "reweightings", "factor"),
    [
        (1.1, 5, 0, 1 / 1.331),
        (0.8, 5, 3, 1 / 0.512),
        (9, 5, 0, 0.25),
        (9, 29, 1, 0.5),
        (0, 5, 0, 3),
        (1.49, 30, 9, 0.5),
        (1.5, 30, 9, 1),
        (0.81, 30, 9, 0.81**-3),
        (0.8, 30, 9, 1),
    ],
)
def test_the_trade_off_falls_with_the_misfits_cube_until_that_is_hopeless(
    misfit, iterations, reweightings, factor
):
    misfits = [*np.full(iterations - 1, 7.0), misfit]
    assert schedule.next_trade_off(2, misfits, reweightings) == pytest.approx(2 * factor)


def test_reweighting_begins_near_the_noise_or_after_twelve_iterations_and_never_stops():
    assert schedule.should_reweight([9, 1.29], 0)
    assert not schedule.should_reweight([1, 1.3], 0)
    assert not schedule.should_reweight([9] * 11, 0)
    assert schedule.should_reweight([9] * 12, 0)
    assert schedule.should_reweight([9], 1)
    assert schedule.softness(2) == pytest.approx(0.5 * 0.82 * 0.82)


@pytest.mark.parametrize(
    ("misfits", "reweightings", "compactness", "finished"),
    [
        ([5, 0.981], 40, 1, True),
        ([5, 0.979], 40, 1, False),
        ([5, 1.021], 40, 1, False),
        ([5, 1], 39, 0.1, False),
        ([5, 1], 4, 0, True),
        ([5, 1], 3, 0, False),
        ([9, 2, 5, 5, 2.0039], 40, 1, True),
        ([9, 2, 5, 5, 1.9959], 40, 1, False),
        (list(range(2, 71)), 0, 1, False),
        (list(range(2, 72)), 0, 1, True),
    ],
)
def test_it_ends_once_reweighted_and_settled_or_after_seventy_iterations(
    misfits, reweightings, compactness, finished
):
    assert schedule.is_finished(misfits, reweightings, compactness) == finished


def test_each_iteration_is_steered_by_the_schedule(monkeypatch, survey):
    trade_offs = []
    reweightings = []
    misfits = iter([9, 1.25, 1, 1, 1, 1])

    def descend(self, model, trade_off, progress):
        trade_offs.append(trade_off)
        progress(0.5)
        return model, np.full((1, 4, 5), next(misfits))

    monkeypatch.setattr(Objective, "first_trade_off", lambda _: 8)
    monkeypatch.setattr(Objective, "descend", descend)
    monkeypatch.setattr(Penalty, "reweight", lambda _, model, *rest: reweightings.append(rest))
    fractions = []
    settings = gs.CompactSettings(layers=2, compactness=0)
    assert gs.invert_compact(survey, settings, progress=fractions.append).finished
    assert_allclose(trade_offs, [8, 2, 1.024, 1.024, 1.024, 1.024])
    assert_allclose(reweightings, [(0.5 * 0.82**n, 0) for n in (1, 2, 3, 4)])
    assert fractions == sorted(fractions)
    assert fractions[-1] == pytest.approx(0.05 + 5 / 48)


def test_the_residual_is_the_data_less_the_models_field(matrices, survey):
    settings = gs.CompactSettings(
        components=("txz", "gz"), depth=4.5, layers=3, noise=2e-9, compactness=0, background="none"
    )
    found = gs.invert_compact(survey, settings)
    assert found.volume.thickness == 1.5
    assert found.noise == {"gz": 2e-9, "txz": estimate_noise(survey["txz"])}
    for name in NOISE:
        field = (matrices[name] @ found.volume["density"].ravel()).reshape(EAST.shape)
        assert_allclose(found.residual[name], survey[name] - field, atol=1e-12)
    over_noise = [found.residual[name] / found.noise[name] for name in NOISE]
    assert found.misfits[-1] == pytest.approx(np.sqrt(np.nanmean(np.square(over_noise))), rel=1e-5)
    assert found.misfits[-1] == pytest.approx(1, abs=0.02)


def test_the_regional_filter_halves_its_own_wavelength_before_the_inversion():
    wave = np.tile(1e-6 * np.cos(2 * np.pi * np.arange(16) / 8), (6, 1))
    problem = compact._pose(grid(gz=wave), gs.CompactSettings(regional=16, edges="none"), silent)
    fitted = problem.grid["gz"]
    assert_allclose(fitted - fitted.mean(), wave / 2, atol=1e-18)


def test_averaging_divides_the_noise_but_not_below_what_the_cells_show():
    noisy = grid(gz=np.random.default_rng(0).normal(0, 3e-9, (60, 90)))
    settings = gs.CompactSettings(coarsen=2, noise=9e-9)
    problem = compact._pose(noisy, settings, silent)
    assert problem.grid.shape == (30, 45)
    assert problem.noise["gz"] == 4.5e-9
    understated = settings.replace(noise=1e-10)
    assert compact._pose(noisy, understated, silent).noise["gz"] / 1.5e-9 == pytest.approx(1, 0.1)
    assert compact._pose(noisy, understated.replace(coarsen=1), silent).noise["gz"] == 1e-10


def test_cells_grow_to_keep_to_160_columns_a_side():
    assert compact.cell_factor((80, 320), gs.CompactSettings()) == 1
    assert compact.cell_factor((81, 320), gs.CompactSettings()) == 2
    assert compact.cell_factor((480, 480), gs.ImagingSettings()) == 3
    assert compact.cell_factor((480, 480), gs.ImagingSettings(coarsen=1)) == 1


def test_an_inversion_too_big_for_memory_is_refused_with_its_size(monkeypatch):
    monkeypatch.setattr("psutil.virtual_memory", lambda: type("Memory", (), {"available": 2e8}))
    settings = gs.CompactSettings(components=("gz", "tzz"), layers=996, coarsen=2)
    assert compact.memory_needed((200, 400), settings, 2) == 100 * 200 * 1000 * 114
    with pytest.raises(gs.LimitError, match=r"2\.3 GB"):
        gs.invert_compact(grid(gz=np.zeros((200, 400))), settings)


def test_data_that_differ_only_by_rounding_are_refused():
    with pytest.raises(gs.DataError, match="same everywhere"):
        gs.invert_compact(grid(gz=-1e-4 + 1e-15 * EAST), gs.CompactSettings(noise=1e-9))


def test_stopping_before_there_is_a_model_is_a_cancellation(survey):
    def progress(fraction):
        if fraction >= 0.05:
            raise gs.Cancelled

    with pytest.raises(gs.Cancelled):
        gs.invert_compact(survey, gs.CompactSettings(layers=2), progress=progress)


@pytest.mark.parametrize(
    ("misfit", "finished", "kinds"),
    [
        (5, False, [ImagingNote.UNFINISHED]),
        (1.16, True, [ImagingNote.POOR_FIT]),
        (1.15, True, []),
        (0.9, True, []),
        (0.89, True, [ImagingNote.WEAK_DATA]),
    ],
)
def test_a_last_misfit_far_from_one_gets_a_warning(misfit, finished, kinds):
    inversion = compact.Inversion(None, None, {}, np.array([9, 3, misfit]), finished)
    assert [note.kind for note in inversion.warnings] == kinds
    assert all(note.severity == gs.Severity.WARNING for note in inversion.warnings)
