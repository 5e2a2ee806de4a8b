import contextlib
import struct

import numpy as np
import pytest
import rasterio
import xarray as xr
from hypothesis import given
from hypothesis import strategies as st
from pyproj import Transformer
from rasterio.transform import Affine

from gravstudio import GravstudioError, Volume, read, write
from gravstudio.io.interpret import import_files
from gravstudio.io.options import ReadOptions
from tests.references import MGAL, grid_of

X, Y = 500_000 + 20.0 * np.arange(5), 7_000_000 + 30.0 * np.arange(3)
VALUES = np.arange(15.0).reshape(3, 5) - 2.5
VALUES[1, 2] = np.nan
NORTH_UP = Affine(20, 0, X[0] - 10, 0, -30, Y[-1] + 15)


def filled(null):
    return np.nan_to_num(VALUES, nan=null)


def as_text(values):
    return "\n".join(" ".join(f"{value:g}" for value in row) for row in values) + "\n"


def raster(path, driver="GTiff", values=None, transform=NORTH_UP, crs="EPSG:32633", **more):
    values = filled(-9999)[None, ::-1].astype("f4") if values is None else values
    count, height, width = values.shape
    more = {"nodata": -9999, "dtype": values.dtype} | more
    with rasterio.open(path, "w", driver, width, height, count, crs, transform, **more) as file:
        file.write(values)


def netcdf(path, engine="h5netcdf", x="x", y="y", flip=False, **encoding):
    data = xr.Dataset({"z": ((y, x), VALUES)}, {x: X, y: Y})
    if flip:
        data = data.isel({x: slice(None, None, -1), y: slice(None, None, -1)}).transpose(x, y)
    data.to_netcdf(path, engine=engine, encoding={"z": encoding})


def surfer_7(path):
    grid = struct.pack("<4sI2i8d", b"GRID", 72, 3, 5, X[0], Y[0], 20, 30, 0, 1, 0, 1.70141e38)
    data = b"DATA" + struct.pack("<I", 120) + filled(1.70141e38).tobytes()
    path.write_bytes(b"DSRB" + struct.pack("<2I", 4, 1) + grid + data)


def geosoft(path):
    header = struct.pack("<5i7d", 4, 2, 5, 3, 1, 20, 30, X[0], Y[0], 0, 0, 1)
    path.write_bytes(header.ljust(512, b"\0") + filled(-1e32).astype("f4").tobytes())


GXF = f"#POINTS\n5\n#ROWS\n3\n#PTSEPARATION\n20\n#RWSEPARATION\n30\n#XORIGIN\n{X[0]}\n#DUMMY\n-77\n"
ZMAP = (
    f"! made for a test\n@Grid HEADER, GRID, 3\n12, -77, , 3, 1\n3, 5, {X[0]}, "
    f"{X[-1]}, {Y[0]}, {Y[-1]}\n0, 0, 0\n@\n"
    + "".join(
        "".join(f"{value:12.3f}" for value in column) + "\n" for column in filled(-77)[::-1].T
    )
)
SURFER = f"DSAA\n5 3\n{X[0]} {X[-1]}\n{Y[0]} {Y[-1]}\n0 1\n{as_text(filled(1.70141e38))}"
ESRI = (
    f"ncols 5\nnrows 3\nxllcorner {X[0] - 10}\nyllcenter {Y[0]}\ndx 20\ndy "
    f"30\nNODATA_value -1\n{as_text(filled(-1)[::-1])}"
)
WRITERS = {
    "netcdf4.grd": netcdf,
    "classic.nc": lambda path: netcdf(path, "scipy"),
    "flipped.nc": lambda path: netcdf(path, x="Easting", y="Northing", flip=True),
    "packed.nc": lambda path: netcdf(
        path, dtype="i2", scale_factor=0.5, add_offset=1, _FillValue=-99
    ),
    "north-up.tif": raster,
    "south-up.tif": lambda path: raster(
        path, values=filled(-9999)[None], transform=Affine(20, 0, X[0] - 10, 0, 30, Y[0] - 15)
    ),
    "pair.ers": lambda path: raster(path, "ERS"),
    "surfer-text.grd": lambda path: path.write_text(SURFER),
    "surfer-utf16.grd": lambda path: path.write_bytes(
        SURFER.replace("\n", "\r\n").encode("utf-16")
    ),
    "surfer-6.grd": lambda path: path.write_bytes(
        b"DSBB"
        + struct.pack("<2h6d", 5, 3, X[0], X[-1], Y[0], Y[-1], 0, 1)
        + filled(1.70141e38).astype("f4").tobytes()
    ),
    "surfer-7.grd": surfer_7,
    "geosoft.grd": geosoft,
    "gxf-south-first": lambda path: path.write_text(
        f"{GXF}#YORIGIN\n{Y[0]}\n#GRID\n{as_text(filled(-77))}"
    ),
    "gxf-north-first.gxf": lambda path: path.write_text(
        f"{GXF}#YORIGIN\n{Y[0]}\n#SENSE\n-2\n#GRID\n{as_text(filled(-77)[::-1])}"
    ),
    "zmap.dat": lambda path: path.write_text(ZMAP),
    "esri.asc": lambda path: path.write_text(ESRI),
    "esri-commas.txt": lambda path: path.write_text("\ufeff" + ESRI.replace(".", ",").upper()),
}


@pytest.mark.parametrize("name", WRITERS)
def test_every_format_gives_the_same_grid(name, tmp_path):
    WRITERS[name](tmp_path / name)
    grid = read(tmp_path / name)
    assert (grid.origin, grid.spacing) == ((X[0], Y[0]), (20, 30))
    np.testing.assert_allclose(grid["gz"], VALUES * MGAL)


@pytest.mark.parametrize("name", WRITERS)
def test_a_file_that_is_cut_short_is_refused_as_such(name, tmp_path):
    WRITERS[name](tmp_path / name)
    path = tmp_path / name.removesuffix(".ers")
    path.write_bytes(path.read_bytes()[:-24])
    with pytest.raises(GravstudioError, match=f"{name}.*cut short"):
        read(tmp_path / name)


@pytest.mark.parametrize(
    "name",
    [name for name in WRITERS if name.startswith(("surfer", "esri", "gxf", "zmap", "geosoft"))],
)
@given(st.data())
def test_a_damaged_file_gives_our_error_and_no_other(name, tmp_path, data):
    WRITERS[name](path := tmp_path / name)
    content = bytearray(path.read_bytes())
    for place in data.draw(st.lists(st.integers(0, len(content) - 1), max_size=3)):
        content[place] = data.draw(st.integers(0, 255))
    path.write_bytes(content[: data.draw(st.sampled_from([len(content), len(content) // 2, 9]))])
    with contextlib.suppress(GravstudioError):
        assert min(read(path).shape) >= 1


@pytest.mark.parametrize(
    ("content", "cause"),
    [
        (None, "does not exist"),
        (b"", "empty"),
        (b"Dear all,\nthe survey is late.\n", "neither a grid nor a table"),
        (bytes(range(256)), "not a grid or a table"),
        (b"\x89PNG\r\n\x1a\n" + bytes(40), "colour picture"),
        (b"DSAA\n90000 90000\n0 1\n0 1\n0 1\n1 2 3\n", "limit of 100,000,000"),
        (SURFER.replace("4.5", "four").replace("5.5", "five").encode(), "'five', is not a number"),
        (SURFER.encode() + b"1 2 3\n", "more than the 15 values"),
    ],
)
def test_what_is_no_grid_is_refused_with_its_cause(content, cause, tmp_path):
    if content is not None:
        (tmp_path / "survey.grd").write_bytes(content)
    with pytest.raises(GravstudioError, match=f"survey.grd.*{cause}"):
        read(tmp_path / "survey.grd")


def test_er_mapper_opens_by_either_half_and_names_a_missing_one(tmp_path):
    raster(tmp_path / "pair.ers", "ERS")
    assert read(tmp_path / "pair").shape == (3, 5)
    (tmp_path / "pair").unlink()
    with pytest.raises(GravstudioError, match="'pair', which is missing"):
        read(tmp_path / "pair.ers")


def test_a_colour_geotiff_is_refused_as_a_picture(tmp_path):
    raster(tmp_path / "map.tif", values=np.zeros((3, 4, 4), "u1"), nodata=None)
    with pytest.raises(GravstudioError, match="colour picture"):
        read(tmp_path / "map.tif")


def test_a_stated_unit_is_used_and_can_be_overruled_and_a_missing_one_is_said(tmp_path):
    xr.Dataset({"a": (("y", "x"), VALUES, {"units": "microgal"})}, {"x": X, "y": Y}).to_netcdf(
        path := tmp_path / "a.nc", engine="scipy"
    )
    np.testing.assert_allclose(read(path)["gz"], VALUES * 1e-8)
    np.testing.assert_allclose(read(path, unit="E")["tzz"], VALUES * 1e-9)
    with pytest.raises(GravstudioError, match="not a unit of tzz"):
        read(path, field="tzz")
    netcdf(path)
    assert "mGal is assumed" in import_files([path], ReadOptions()).notes[0]


def test_uneven_axes_are_resampled_onto_even_ones(tmp_path):
    x, y = 100 * np.linspace(1, 2, 30) ** 2, np.arange(100.0, 200, 10)
    xr.Dataset({"gz": (("y", "x"), x**2 / 100 + y[:, None])}, {"x": x, "y": y}).to_netcdf(
        tmp_path / "a.nc", engine="scipy"
    )
    grid = read(tmp_path / "a.nc")
    np.testing.assert_allclose(grid["gz"] / MGAL, grid.easting**2 / 100 + grid.northing[:, None])


def test_a_grid_in_degrees_is_projected_to_where_pyproj_puts_it(tmp_path):
    lon, lat = np.linspace(204, 205, 41), np.linspace(20, 19, 33)
    xr.Dataset(
        {"gz": (("lat", "lon"), lon + 3 * lat[:, None])}, {"lon": lon, "lat": lat}
    ).to_netcdf(tmp_path / "a.nc", engine="scipy")
    grid = read(tmp_path / "a.nc")
    assert grid.crs == "EPSG:32605"
    east, north = Transformer.from_crs(4326, 32605, always_xy=True).transform(-155.4, 19.3)
    assert grid.sample("gz", east, north) / MGAL == pytest.approx(204.6 + 3 * 19.3, abs=1e-4)


def test_coordinates_in_feet_become_metres(tmp_path):
    raster(tmp_path / "a.tif", crs="EPSG:2227")
    assert read(tmp_path / "a.tif").spacing == pytest.approx((20 * 1200 / 3937, 30 * 1200 / 3937))


def test_a_turned_raster_is_resampled_with_north_up(tmp_path):
    transform = Affine.translation(1000, 2000) @ Affine.rotation(25) @ Affine.scale(10, -10)
    x, y = transform @ tuple(np.meshgrid(np.arange(30) + 0.5, np.arange(20) + 0.5))
    raster(tmp_path / "a.tif", values=(x + 2 * y)[None], transform=transform)
    grid = read(tmp_path / "a.tif")
    error = grid["gz"] / MGAL - grid.easting - 2 * grid.northing[:, None]
    assert np.nanmax(np.abs(error)) < 1e-2
    assert np.isfinite(error).sum() == pytest.approx(600, rel=0.1)


def test_written_netcdf_is_cf_in_mgal_and_reads_back(tmp_path):
    write(tmp_path / "a.nc", grid_of(VALUES * MGAL, 5, height=80, crs="EPSG:7854"))
    with xr.open_dataset(tmp_path / "a.nc", engine="h5netcdf") as data:
        np.testing.assert_allclose(data.gz, VALUES)
        assert (data.gz.units, data.gz.dims) == ("mGal", ("northing", "easting"))
    grid = read(tmp_path / "a.nc")
    assert (grid.height, grid.crs, grid.spacing) == (80, "EPSG:7854", (5, 5))
    volume = Volume(
        origin=(0, 0), spacing=(5, 5), thickness=2, fields={"density": np.stack([VALUES] * 2)}
    )
    write(tmp_path / "b.nc", volume)
    xr.testing.assert_allclose(read(tmp_path / "b.nc").to_xarray(), volume.to_xarray())


def test_a_failed_write_leaves_the_old_file_whole(tmp_path, monkeypatch):
    def fill_the_disk(path, _):
        path.write_text("half")
        raise OSError(28, "full")

    (tmp_path / "a.nc").write_text("old")
    monkeypatch.setattr("pathlib.Path.write_bytes", fill_the_disk)
    with pytest.raises(GravstudioError, match="No space left"):
        write(tmp_path / "a.nc", grid_of(VALUES))
    assert [(path.name, path.read_text()) for path in tmp_path.iterdir()] == [("a.nc", "old")]
