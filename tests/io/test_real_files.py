"""The values are those that the files' sources state."""

import json

import pytest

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
