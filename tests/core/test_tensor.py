import numpy as np
import pytest

from gravstudio import (
    GravstudioError,
    Grid,
    Sphere,
    TensorSettings,
    derive_tensor,
    exact_fields,
    read,
    simulate,
)
from gravstudio.core.prepare.gaps import fill_gaps
from gravstudio.core.units import COMPONENTS, TENSOR
from tests.references import E, correlation, grid_of, rms, scene, survey

TREATMENTS = ["smooth", "ramp", "repeat", "mirror", "none"]


def worst_error(derived, exact):
    return max(rms(derived[name] - exact[name]) for name in TENSOR) / E


@pytest.mark.parametrize(
    ("name", "spacing", "limit"),
    [
        ("model-2", 1000, 0.04),
        ("model-2", 400, 1.1),
        *((f"horst-{depth}", 250, 0.3) for depth in (500, 750, 1000, 1500)),
    ],
)
def test_the_default_edges_keep_the_error_over_the_whole_grid_small(name, spacing, limit):
    exact = simulate(scene(name, spacing=spacing)).exact
    assert worst_error(derive_tensor(survey(name, spacing=spacing)), exact) <= limit


def test_without_edge_treatment_the_error_is_that_of_a_plain_fft():
    derived = derive_tensor(survey("model-2", spacing=400), TensorSettings(edges="none"))
    assert worst_error(derived, simulate(scene("model-2", spacing=400)).exact) == pytest.approx(
        26.6, rel=0.02
    )


@pytest.mark.parametrize(("shape", "spacing"), [((101, 75), (1.5, 1.0)), ((64, 127), (1.0, 1.7))])
def test_odd_sizes_and_unequal_spacings_give_every_component_with_its_sign(shape, spacing):
    x, y = (side * (np.arange(n) - n / 2) for n, side in zip(shape[::-1], spacing, strict=True))
    exact = exact_fields([Sphere(easting=4, depth=6, radius=2)], easting=x, northing=y[:, None])
    derived = derive_tensor(Grid(origin=(x[0], y[0]), spacing=spacing, fields={"gz": exact["gz"]}))
    for name in COMPONENTS:
        limit = 0.002 if name in TENSOR else 0.03
        assert np.abs(derived[name] - exact[name]).max() < limit * np.abs(exact[name]).max()


@pytest.mark.parametrize("edges", TREATMENTS)
@pytest.mark.parametrize("gap", [False, True])
def test_a_constant_changes_nothing_and_a_plane_only_adds_its_slopes(edges, gap):
    grid = survey("model-2", spacing=400)
    values = grid["gz"].copy()
    values[:30, 50:90] *= np.nan if gap else 1
    east, north = (0, 0) if edges == "none" else (3 * E, -7 * E)
    plane = 9.8 + east * grid.easting + north * grid.northing[:, None]
    plain, tilted = (
        derive_tensor(grid.with_fields({"gz": gz}), TensorSettings(edges=edges))
        for gz in (values, values + plane)
    )
    for name in TENSOR:
        added = {"txz": east, "tyz": north}.get(name, 0)
        np.testing.assert_allclose(tilted[name], plain[name] + added, atol=2e-3 * E)


def test_gaps_are_masked_again_and_barely_disturb_their_surroundings():
    simulation = simulate(scene("model-2"))
    missing = np.random.default_rng(0).random((128, 128)) < 0.02
    missing[20:30, 60:75] = missing[:15, :15] = True
    derived = derive_tensor(
        simulation.exact.with_fields({"gz": np.where(missing, np.nan, simulation.exact["gz"])})
    )
    assert all((np.isnan(derived[name]) == missing).all() for name in COMPONENTS)
    assert worst_error(derived, simulation.exact) < 0.1


def test_a_hole_in_a_smooth_field_is_filled_close_to_that_field():
    y, x = np.ogrid[:200, :150]
    field = np.sin(x / 20) * np.cos(y / 17)
    filled = fill_gaps(np.where(np.hypot(x - 90, y - 100) < 9, np.nan, field))
    assert np.abs(filled - field).max() < 0.05


def test_upward_continuation_gives_the_higher_field_and_calms_noise():
    higher = simulate(scene("model-2", height=2000)).exact
    noisy = survey("model-2", noise=1e-6)
    continued = derive_tensor(noisy, TensorSettings(continuation=2000))
    assert continued.height == 2000
    assert rms(continued["gz"] - higher["gz"]) < 0.02 * rms(higher["gz"])
    assert (
        worst_error(continued, higher)
        < worst_error(derive_tensor(noisy), simulate(scene("model-2")).exact) / 10
    )


def test_the_other_components_follow_from_tzz_alone():
    exact = simulate(scene("model-2")).exact
    derived = derive_tensor(exact.with_fields({"tzz": exact["tzz"]}))
    assert all(correlation(derived[name], exact[name]) > 0.99 for name in (*TENSOR, "gz"))


@pytest.mark.parametrize("shape", [(2, 2), (2, 300), (3, 5)])
@pytest.mark.parametrize("edges", TREATMENTS)
def test_a_tiny_constant_grid_has_no_gradient(shape, edges):
    derived = derive_tensor(grid_of(np.full(shape, 3e-4)), TensorSettings(edges=edges))
    assert all(np.abs(derived[name]).max() < 1e-6 * E for name in TENSOR)


def test_an_empty_grid_is_refused():
    with pytest.raises(GravstudioError, match="missing"):
        derive_tensor(grid_of(np.full((5, 5), np.nan)))


def test_canobies_tensor_matches_the_delivered_one(surveys):
    derived = derive_tensor(read(surveys / "canobie/FSF_gD_2P67_final.ERS", unit="um/s2"))
    inner = np.s_[30:-30, 30:-30]
    for name, theirs in zip(TENSOR, ("EE", "NE", "ED", "NN", "ND", "DD"), strict=True):
        delivered = read(surveys / f"canobie/FSF_G{theirs}_2p67_final.ERS", field=name, unit="E")
        assert correlation(derived[name][inner], delivered[name][inner]) >= 0.985
        assert np.nanstd(derived[name][inner]) == pytest.approx(
            np.nanstd(delivered[name][inner]), rel=0.1
        )
