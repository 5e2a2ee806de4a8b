import numpy as np
import pytest

import gravstudio as gs
from gravstudio.core.tensor import attributes
from tests.references import MGAL, G, correlation, grid_of, rms

BODIES = [
    gs.Sphere(easting=-8, northing=4, depth=9, radius=3),
    gs.Sphere(easting=12, northing=-6, depth=12, radius=4, density=-700),
]
EXACT = gs.simulate(gs.Scene(bodies=BODIES, height=1)).exact


def stations(x, y, gz, **more):
    return gs.Stations(
        easting=np.asarray(x, float), northing=np.asarray(y, float), fields={"gz": gz}, **more
    )


def test_ties_take_out_drift_and_average_repeats():
    visits, truth = np.array([0, 1, 2, 0, 3, 2, 0]), np.array([0, 0.3, -0.2, 0.5]) * MGAL
    time = 1800.0 * np.arange(7)
    tied = gs.Ties().apply(
        stations(10 * visits, visits**2, truth[visits] + 1e-5 * MGAL * time, time=time)
    )
    values = tied["gz"][np.argsort(tied.easting)]
    assert values - values[0] == pytest.approx(truth, abs=1e-6 * MGAL)


def test_absolute_gravity_is_reduced_by_the_textbook_formulas():
    from pyproj import Transformer

    latitude, height = np.array([-25.0, -25.5, -26]), np.array([0.0, 800, 1500])
    x, y = Transformer.from_crs(4326, 32735, always_xy=True).transform([27, 27.5, 27], latitude)
    s = np.sin(np.radians(latitude)) ** 2
    normal = 9.7803253359 * (1 + 0.00193185265241 * s) / np.sqrt(1 - 0.00669437999013 * s)
    observed = normal - 0.3086 * MGAL * height + 2 * np.pi * G * 2670 * height + 12 * MGAL
    reduced = gs.Reduce().apply(stations(x, y, observed, elevation=height, crs="EPSG:32735"))
    assert reduced["gz"] / MGAL == pytest.approx(12, abs=0.15)


@pytest.mark.parametrize("lines", [False, True], ids=["scattered", "lines"])
def test_gridding_recovers_the_field_and_masks_what_is_far_from_the_data(lines):
    x, y = np.random.default_rng(0).uniform(-40, 40, (2, 2500))
    if lines:
        y = np.round(y / 3) * 3 + 0.2 * np.sin(x)
    x, y = x[(x < 15) | (y < 15)], y[(x < 15) | (y < 15)]
    grid = gs.Gridding().apply(
        stations(
            x, y, gs.exact_fields(BODIES, easting=x, northing=y, height=1)["gz"] + MGAL, height=1
        )
    )
    truth = gs.exact_fields(
        BODIES, easting=grid.easting, northing=grid.northing[:, None], height=1
    )["gz"]
    assert rms(grid["gz"] - MGAL - truth) < 0.02 * truth.std()
    assert np.isnan(grid["gz"][-2, -2])


def test_a_bad_station_is_dropped_by_mark_or_by_limit():
    x, y = np.random.default_rng(0).uniform(-40, 40, (2, 400))
    values = (0.1 * x + np.random.default_rng(1).normal(0, 0.1, 400)) * MGAL
    values[7] += 5 * MGAL
    for step in (gs.Drop(limit=8), gs.Drop(marked=[(x[7], y[7])])):
        assert set(x) - set(step.apply(stations(x, y, values)).easting) == {x[7]}


def test_crop_resample_and_detrend():
    x, y = np.meshgrid(np.arange(30.0), np.arange(20.0))
    grid = grid_of(3 + 2 * x - y + 0.1 * x * y)
    assert np.array_equal(gs.Crop(west=4.5, north=9.5).apply(grid)["gz"], grid["gz"][:10, 5:])
    fine = gs.Resample(spacing=0.5).apply(grid)
    assert fine.sample("gz", 10.5, 7.5) == pytest.approx(3 + 21 - 7.5 + 7.875, rel=1e-4)
    assert rms(gs.Detrend(degree=2).apply(grid)["gz"]) < 1e-8


@pytest.mark.parametrize("names", [("txy", "tuv"), ("txz", "tyz"), ("tzz",)])
def test_gz_and_the_other_components_are_recovered_from_some(names):
    fields = {**EXACT.fields, "tuv": (EXACT["tyy"] - EXACT["txx"]) / 2}
    found = gs.derive_tensor(EXACT.with_fields({name: fields[name] for name in names}))
    for name in ("gz", "txx", "txz", "tzz"):
        assert correlation(found[name][10:-10, 10:-10], EXACT[name][10:-10, 10:-10]) > 0.98


def test_a_full_tensor_is_denoised():
    random, noise = np.random.default_rng(0), 0.2 * EXACT["tzz"].std()
    noisy = {
        name: values + random.normal(0, noise, values.shape)
        for name, values in EXACT.fields.items()
        if name[0] == "t"
    }
    assert rms(gs.derive_tensor(EXACT.with_fields(noisy))["txz"] - EXACT["txz"]) < 0.6 * noise


def test_eigenvalues_and_turned_axes_agree_with_linear_algebra():
    def matrices(grid):
        return np.stack(
            [np.stack([grid["t" + "".join(sorted(a + b))] for b in "xyz"], -1) for a in "xyz"], -2
        )

    tensor, peak = matrices(EXACT), np.abs(EXACT["tzz"]).max()
    for rank in range(3):
        assert (
            rms(
                attributes.eigenvalue(EXACT.fields, rank)
                - np.linalg.eigvalsh(tensor)[..., 2 - rank]
            )
            < 1e-7 * peak
        )
    assert rms(attributes.determinant(EXACT.fields) - np.linalg.det(tensor)) < 1e-9 * peak**3
    c, s = np.cos(np.radians(25)), np.sin(np.radians(25))
    axes = np.array([[c, s, 0], [-s, c, 0], [0, 0, 1]])
    assert rms(matrices(attributes.turned(EXACT, 25)) - axes @ tensor @ axes.T) < 1e-9 * peak
