"""Terrain models: any grid or table can be read as one, and ours are known when read back."""

import numpy as np
import pytest
import rasterio
import xarray as xr

from gravstudio import Grid, Profile, Stations, read, write
from gravstudio.core.errors import ReadError
from gravstudio.io.interpret import import_files
from gravstudio.io.notes import ReadNote
from gravstudio.io.options import ReadOptions
from tests.references import MGAL

GROUND = np.array([[410.5, 415, 422, 431], [408, np.nan, 1419.25, 425], [-12, 409, 414, 420]])
TERRAIN = Grid(
    origin=(500_010, 7_000_030), spacing=(25, 25), fields={"elevation": GROUND}, crs="EPSG:32633"
)
ESRI = "ncols 3\nnrows 2\nxllcorner 1000\nyllcorner 2000\ncellsize 10\n400 500 600\n100 200 300\n"
ROWS = ["1000,2000,{}", "1370,2040,{}", "1100,2900,{}"]


def table(folder, header, *cells):
    rows = [row.format(cell) for row, cell in zip(ROWS, cells, strict=True)]
    (folder / "a.csv").write_text("\n".join([header, *rows]))
    return folder / "a.csv"


def kinds_of_notes(path, **options):
    return [note.kind for note in import_files([path], ReadOptions(**options)).notes]


@pytest.mark.parametrize(
    ("suffix", "field"),
    [(".nc", None), (".tif", None), (".grd", None), (".asc", None), (".csv", "elevation")],
)
def test_a_written_terrain_model_reads_back_without_notes(suffix, field, tmp_path):
    path = tmp_path / f"a{suffix}"
    write(path, TERRAIN)
    for found in (read(path, field=field), read(path, field="elevation")):
        assert (found.origin, found.spacing) == ((500_010, 7_000_030), (25, 25))
        assert (list(found.fields), found.crs) == (["elevation"], "EPSG:32633")
        assert found.elevation is None
        np.testing.assert_array_equal(found["elevation"], GROUND)
    assert kinds_of_notes(path, field=field) == []


@pytest.mark.parametrize("suffix", [".nc", ".tif", ".grd", ".asc"])
def test_gdal_finds_the_elevations_in_metres(suffix, tmp_path):
    write(tmp_path / f"a{suffix}", TERRAIN)
    with rasterio.open(tmp_path / f"a{suffix}") as file:
        assert next(file.sample([(500_060, 7_000_055)]))[0] == 1419.25


@pytest.mark.parametrize("suffix", [".nc", ".csv"])
def test_spot_elevations_read_back_with_their_errors(suffix, tmp_path):
    spots = Stations(
        easting=[1000, 1370, 1100],
        northing=[2000, 2040, 2900],
        fields={"elevation": [5, 7, 6]},
        error=[0.1, 0.3, 0.2],
    )
    write(tmp_path / f"a{suffix}", spots)
    found = read(tmp_path / f"a{suffix}", field="elevation")
    assert (found["elevation"].tolist(), found.error.tolist()) == ([5, 7, 6], [0.1, 0.3, 0.2])


@pytest.mark.parametrize(("unit", "metres"), [(None, 1), ("m", 1), ("km", 1000), ("feet", 0.3048)])
def test_any_grid_is_read_as_elevations_in_metres(unit, metres, tmp_path):
    (tmp_path / "a.asc").write_text(ESRI)
    found = read(tmp_path / "a.asc", field="elevation", unit=unit)
    expected = np.array([[100, 200, 300], [400, 500, 600]]) * metres
    np.testing.assert_allclose(found["elevation"], expected, rtol=1e-14)


def test_elevations_are_not_doubted_as_gravity_would_be(tmp_path):
    (tmp_path / "a.asc").write_text(ESRI)
    assert ReadNote.IMPLAUSIBLE_RANGE in kinds_of_notes(tmp_path / "a.asc")
    assert kinds_of_notes(tmp_path / "a.asc", field="elevation") == [ReadNote.UNIT_ASSUMED]


@pytest.mark.parametrize(
    "header",
    [
        "x,y,gz,elevation",
        "x,y,z,topo",
        "x,y,gravity,height",
        "x,y,gravity,ground",
        "x,y,reading,ground (m)",
        "x,y,sd,z",
        "a,b,gz,elev",
    ],
)
def test_the_elevations_are_found_among_other_columns(header, tmp_path):
    found = read(table(tmp_path, header, "1,50", "2,70", "3,60"), field="elevation")
    assert (list(found.fields), found["elevation"].tolist()) == (["elevation"], [50, 70, 60])
    assert found.northing.tolist() == [2000, 2040, 2900]
    assert (found.error, found.elevation) == (None, None)


def test_rival_elevations_are_left_to_the_user(tmp_path):
    path = table(tmp_path, "x,y,dem,elevation (ft)", "1,50", "2,70", "3,60")
    with pytest.raises(ReadError, match="dem, elevation") as refusal:
        read(path, field="elevation")
    assert refusal.value.settings == ("value",)
    assert read(path, field="elevation", value="dem")["elevation"].tolist() == [1, 2, 3]
    assert read(path, field="elevation", elevation="4")["elevation"][0] == pytest.approx(15.24)


def test_distances_and_elevations_are_a_profile(tmp_path):
    (tmp_path / "a.csv").write_text("distance,elevation\n0,5\n10,7\n30,6\n")
    found = read(tmp_path / "a.csv", field="elevation")
    assert isinstance(found, Profile)
    assert found["elevation"].tolist() == [5, 7, 6]


def test_values_in_milligals_are_refused_as_elevations(tmp_path):
    with pytest.raises(ReadError, match="not a unit of elevation"):
        read(table(tmp_path, "x,y,gz (mGal)", 1, 2, 3), field="elevation")


def test_a_terrain_model_in_degrees_is_projected(tmp_path):
    longitude = np.linspace(14.9, 15.1, 21)
    latitude = np.linspace(0, 0.1, 11)
    ground = np.broadcast_to(1000 * longitude, (11, 21))
    dataset = xr.Dataset({"topo": (("lat", "lon"), ground)}, {"lon": longitude, "lat": latitude})
    dataset.to_netcdf(tmp_path / "a.nc", engine="scipy")
    found = read(tmp_path / "a.nc", field="elevation")
    # Zone 33 has its central meridian, 15° E, at an easting of 500 km.
    assert found.sample("elevation", 500_000, 5000) == pytest.approx(15_000, abs=0.01)


def test_unasked_a_column_of_elevations_stays_the_ground_beneath_the_gravity(tmp_path):
    found = read(table(tmp_path, "x,y,gz,elevation", "1,50", "2,70", "3,60"))
    assert (list(found.fields), found.elevation.tolist()) == (["gz"], [50, 70, 60])


def test_our_terrain_file_is_gravity_once_someone_has_added_that(tmp_path):
    write(tmp_path / "a.nc", TERRAIN)
    dataset = xr.load_dataset(tmp_path / "a.nc", engine="h5netcdf")
    dataset["gz"] = (("northing", "easting"), GROUND / 1000)
    dataset.to_netcdf(tmp_path / "b.nc", engine="h5netcdf")
    np.testing.assert_allclose(read(tmp_path / "b.nc")["gz"], GROUND / 1000 * MGAL)
    np.testing.assert_array_equal(read(tmp_path / "b.nc", field="elevation")["elevation"], GROUND)
