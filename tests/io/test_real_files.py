"""The values are those that the files' sources state."""

import json

import numpy as np
import pytest

import gravstudio as gs
from tests.references import correlation

FILES = [
    (
        "canobie/FSF_gD_2P67_final.ERS --unit um/s2",
        {"shape": [381, 301], "min": -21.5853, "max": 47.3087, "missing": 1},
    ),
    (
        "clear-lake/groundGrav_Combined_zEllipsoid_Full.csv",
        {"count": 2929, "min": -59.75, "max": 8.16, "mean": -22.416},
    ),
    ("bushveld/bushveld-gravity.csv", {"count": 3877, "min": 978388.47, "max": 979135.90}),
    *(
        (f"surfer/{name}.grd", {"shape": [3, 4], "mean": 1.63636, "missing": 1})
        for name in ("sample-1-surfer10", "sample-1-surfer6", "sample1.binary", "sample1.surfer7")
    ),
    ("surfer/surfer-6-ascii.grd", {"shape": [182, 222], "min": -251.926, "max": 175.437}),
    ("esri-ascii/vd2.asc", {"shape": [9, 5], "missing": 3}),
    ("gxf/mag5001_gxf", {"shape": [148, 132], "missing": 6126}),
    ("zmap/NStopo.dat", {"shape": [208, 435]}),
    ("laguna-del-maule/LdM_grav_obs.grv", {"count": 191, "min": -18.631, "max": 9.917}),
    ("geosoft-grd/om_expected.nc", {"shape": [49, 50], "missing": 655}),
]


@pytest.mark.parametrize(("arguments", "expected"), FILES, ids=[name for name, _ in FILES])
def test_a_real_file_gives_its_stated_values(arguments, expected, surveys, run):
    name, *flags = arguments.split()
    code, out, _ = run("info", surveys / name, *flags, "--json")
    assert code == 0
    found = json.loads(out)
    found |= found["fields"]["gz"]
    for key, value in expected.items():
        assert found[key] == pytest.approx(value, abs=1e-3)


@pytest.mark.parametrize("kind", ["byte", "short", "long", "float", "double", "compress", "order"])
def test_every_kind_of_geosoft_grid_has_the_expected_values(kind, surveys):
    found, expected = (
        gs.read(surveys / "geosoft-grd" / name, coordinates="m")["gz"]
        for name in (f"om_{kind}.grd", "om_expected.nc")
    )
    np.testing.assert_allclose(
        found, expected, atol=np.nanmax(expected) / (200 if kind == "byte" else 1e4)
    )


def test_the_geosoft_grid_that_is_cut_short_is_refused(surveys):
    with pytest.raises(gs.GravstudioError, match="cut short"):
        gs.read(surveys / "geosoft-grd/incomplete_grid.grd")


def test_a_zmaps_limits_are_nodes(surveys):
    assert gs.read(surveys / "zmap/NStopo.dat").spacing == pytest.approx((3000, 3000))


def test_the_cg6_dump_has_43_readings_at_4_stations(surveys):
    found = gs.read(surveys / "scintrex/CG-6_TestData.dat")
    assert (found.shape, len(set(found.station))) == ((43,), 4)


def test_the_laguna_model_is_a_volume_with_a_light_body(surveys):
    assert np.nanmin(gs.read(surveys / "laguna-del-maule/Lpout.mod")["density"]) < -400


def test_canobies_tzz_follows_from_ne_and_uv_alone(surveys):
    def path(name):
        return surveys / f"canobie/FSF_G{name}_2p67_final.ERS"

    derived, inner = gs.derive_tensor(gs.read([path("NE"), path("UV")])), np.s_[30:-30, 30:-30]
    assert correlation(derived["tzz"][inner], gs.read(path("DD"), field="tzz")["tzz"][inner]) > 0.98
