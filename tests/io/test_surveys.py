"""Formats of stations and lines, and matrices, on files that are written here."""

import contextlib

import numpy as np
import openpyxl
import pytest
from hypothesis import given
from hypothesis import strategies as st

from gravstudio import GravstudioError, read
from tests.references import MGAL, E

ROWS = [
    (500010.5, 7000003.0, 1.25),
    (500047.0, 7000091.5, -2.5),
    (500083.5, 7000020.0, 3.75),
    (500120.0, 7000066.5, 0.5),
]


def lines(form):
    return [form.format(*row, place=place + 1) + "\n" for place, row in enumerate(ROWS)]


def xyz(path):
    rows = lines(" {} {} {}")
    path.write_text(
        "".join(
            [
                "/ A survey\n/ X Y GZ\nLine 10\n",
                *rows[:2],
                " 500050 7000050 *\n  TIE 900\n",
                *rows[2:],
            ]
        )
    )


def aseg(path):
    fields = [
        "NAME:A8",
        "EASTING:F10.1:UNITS=m",
        "NORTHING:F9.1:UNITS=m",
        "GZ:F7.2:UNITS=mGal,NULL=-99.99",
    ]
    path.with_suffix(".dfn").write_text(
        "".join(f"DEFN {n} ST=RECD,RT=;{each}\n" for n, each in enumerate(fields))
    )
    path.write_text(
        "".join(lines("Hill {place}  {:10.1f}{:9.1f}{:7.2f}"))
        + "No data   500050.07000050.0 -99.99\n"
    )


def xlsx(path):
    book = openpyxl.Workbook()
    for row in [["Gravity, 2024"], [], ["Easting", "Northing", "gz (mGal)"], *ROWS]:
        book.active.append(row)
    book.save(path)


def cg5(path):
    path.with_name("positions.csv").write_text("station,x,y\n" + "".join(lines("{place},{},{}")))
    head = (
        "/\tCG-5 SURVEY\nLine\t "
        "0.000S\n/--LINE--STATION--ALT.--GRAV.--SD.--TILTX--TILTY-TEMP--TIDE--DUR-REJ--TIME--DEC.TIME+DATE--TERRAIN--DATE\n"
    )
    path.write_text(
        head
        + "".join(
            lines(
                " 0.0 {place}.000 0.0 {2} 0.007 0.2 1.7 -2.3 0.05 60 0 05:0{place}:00 "
                "41500.2{place} 0.0 2020/01/15"
            )
        )
    )


WRITERS = {
    "lines.xyz": xyz,
    "aseg.dat": aseg,
    "book.xlsx": xlsx,
    "grav3d.obs": lambda path: path.write_text(
        "4 ! stations\n" + "".join(lines("{} {} 100 {} 0.05"))
    ),
    "cg5.txt": cg5,
}


def opened(path):
    return read(path, companion=str(path.with_name("positions.csv")) if "cg5" in path.name else "")


@pytest.mark.parametrize("name", WRITERS)
def test_every_format_gives_the_same_stations(name, tmp_path):
    WRITERS[name](tmp_path / name)
    found = opened(tmp_path / name)
    table = np.column_stack([found.easting, found.northing, found["gz"] / MGAL])
    np.testing.assert_allclose(sorted(table[~np.isnan(table[:, 2])].tolist()), ROWS)


def test_a_spreadsheet_that_is_cut_short_is_refused(tmp_path):
    xlsx(path := tmp_path / "a.xlsx")
    path.write_bytes(path.read_bytes()[:-500])
    with pytest.raises(GravstudioError, match=r"damaged|cut short"):
        read(path)


@pytest.mark.parametrize("name", [name for name in WRITERS if "xlsx" not in name])
@given(st.data())
def test_a_damaged_file_gives_our_error_and_no_other(name, tmp_path, data):
    WRITERS[name](path := tmp_path / name)
    content = bytearray(path.read_bytes())
    for place in data.draw(st.lists(st.integers(0, len(content) - 1), max_size=3)):
        content[place] = data.draw(st.integers(0, 255))
    path.write_bytes(content[: data.draw(st.integers(len(content) // 2, 2 * len(content)))])
    with contextlib.suppress(GravstudioError):
        assert min(opened(path).shape) >= 1


def test_gg3d_components_are_turned_from_north_east_down(tmp_path):
    (tmp_path / "a.obs").write_text(
        "xx xy xz yy yz zz\n4\n" + "".join(lines("{} {} 100 1 2 3 4 5 -5"))
    )
    found = read(tmp_path / "a.obs")
    expected = {"tyy": 1, "txy": 2, "tyz": 3, "txx": 4, "txz": 5, "tzz": -5}
    assert {name: values[0] / E for name, values in found.fields.items()} == pytest.approx(expected)


def test_a_bare_matrix_is_north_first_in_text_and_south_first_in_npy(tmp_path):
    values = np.random.default_rng(0).normal(size=(9, 12))
    np.savetxt(tmp_path / "a.txt", values[::-1])
    np.save(tmp_path / "a.npy", values)
    for name in ("a.txt", "a.npy"):
        found = read(tmp_path / name, cell=5)
        assert found.spacing == (5, 5)
        np.testing.assert_allclose(found["gz"], values * MGAL)


def test_an_icgem_grid_is_projected_with_north_up(tmp_path):
    head = (
        "latitude_parallels 5\nlongitude_parallels 6\nnumber_of_gridpoints 30\ngapvalue "
        "9999999\ngrid_format long_lat_value\nfunctional gravity_anomaly\nunit "
        "mgal\n\nlongitude latitude gravity_anomaly\n[deg.] [deg.] [mgal]\nend_of_head ====\n"
    )
    rows = "".join(
        f"{300 + i / 10:.1f} {-20 - j / 10:.1f} {-j}\n" for j in range(5) for i in range(6)
    )
    (tmp_path / "a.gdf").write_text(head + rows)
    found = read(tmp_path / "a.gdf")
    assert found.crs == "EPSG:32721"
    assert np.nanmean(np.diff(found["gz"], axis=0)) / found.spacing[1] == pytest.approx(
        MGAL / 11070, rel=0.02
    )
