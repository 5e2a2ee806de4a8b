import contextlib

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from gravstudio import GravstudioError, Grid, Profile, Stations, read
from tests.references import MGAL

VALUES = np.arange(12).reshape(3, 4) * 1.25 - 3.5
ROWS = [[1000.5 + 10 * j, 2000 + 20 * i, VALUES[i, j]] for i in range(3) for j in range(4)]


def table(separator=",", header=("x", "y", "gz"), rows=ROWS, decimal="."):
    lines = [[str(cell).replace(".", decimal) for cell in row] for row in rows]
    return "".join(separator.join(line) + "\n" for line in ([header] if header else []) + lines)


@pytest.fixture
def opened(tmp_path):
    def opened(content, **options):
        (tmp_path / "table.dat").write_bytes(
            content.encode() if isinstance(content, str) else content
        )
        return read(tmp_path / "table.dat", **options)

    return opened


FORMS = {
    "plain": table(),
    "no header": table(header=None),
    "spaces": table("   "),
    "tabs and decimal commas": table("\t", decimal=","),
    "semicolons and decimal commas": table(";", decimal=","),
    "spaces and decimal commas": table(" ", None, decimal=","),
    "quoted decimal commas": "".join(f'"{line}"\n' for line in table('","', decimal=",").split()),
    "comma and space": table(", "),
    "byte-order mark": table().encode("utf-8-sig"),
    "utf-16": table("\t").encode("utf-16"),
    "utf-16 unmarked": table("\t").encode("utf-16-le"),
    "old Mac line ends": table().replace("\n", "\r"),
    "title and empty rows": "Survey 7, 2024,,\n,,\n"
    + table().replace("\n", "\r\n\r\n")
    + ",,\nEnd of data,,\n",
    "comments": "# made in 2020 at 12 30\n#" + table(" ").replace("\n", "\n# 1 2\n", 2),
    "upper case with units": table(
        " ", ("EASTING (m)", "NORTHING (m)", "Bouguer anomaly".replace(" ", "_") + " [mGal]")
    ),
    "row of units": table().replace("\n", "\nm,m,mGal\n", 1),
    "rows reversed": table(rows=ROWS[::-1]),
    "columns reordered": table(header=("gz", "North", "East"), rows=[row[::-1] for row in ROWS]),
    "index and names": table(
        header=("", "name", "x", "y", "z", "grav"),
        rows=[[i, f"A {i}", *row[:2], 9, row[2]] for i, row in enumerate(ROWS)],
    ),
    "trailing separator": table().replace("\n", ",\n"),
    "thousands": table(";", rows=[[f"{x:,.2f}", f"{y:,.2f}", value] for x, y, value in ROWS]),
    "true minus signs": table().replace("-", "−"),
}


@pytest.mark.parametrize("form", FORMS)
def test_a_gridded_table_is_the_same_grid_however_it_was_saved(form, opened):
    grid = opened(FORMS[form])
    assert (grid.origin, grid.spacing) == ((1000.5, 2000), (10, 20))
    np.testing.assert_allclose(grid["gz"], VALUES * MGAL)


@pytest.mark.parametrize("encoding", ["utf-8", "cp1252", "mac-roman", "cp850"])
def test_a_micro_sign_is_read_in_any_code_page(encoding, opened):
    np.testing.assert_allclose(
        opened(table(header=("x", "y", "gz (µGal)")).encode(encoding))["gz"], VALUES * 1e-8
    )


@pytest.mark.parametrize("null", ["", "NaN", "*", "-99999", "1e32", "#N/A", None])
def test_a_null_or_a_row_left_out_is_a_gap(null, opened):
    rows = ROWS[:5] + ([] if null is None else [[*ROWS[5][:2], null]]) + ROWS[6:]
    assert np.argwhere(np.isnan(opened(table(rows=rows))["gz"])).tolist() == [[1, 1]]


def test_rounded_coordinates_and_a_missing_line_still_make_a_grid(opened):
    rows = [[round(100 * j / 3, 1), 50 * i, i + j] for i in range(4) for j in range(7) if j != 4]
    grid = opened(table(rows=rows))
    assert isinstance(grid, Grid)
    assert grid.spacing == pytest.approx((100 / 3, 50))
    assert np.isnan(grid["gz"][:, 4]).all()


def test_scattered_rows_are_stations_and_rows_without_y_a_profile(opened):
    rows = np.random.default_rng(0).uniform(100, 900, (30, 3)).round(2).tolist()
    assert isinstance(opened(table(rows=rows)), Stations)
    profile = opened(table(header=("distance", "tzz", "error"), rows=rows))
    assert isinstance(profile, Profile)
    np.testing.assert_allclose(
        np.c_[profile.distance, profile["tzz"] * 1e9, profile.error * 1e9], sorted(rows)
    )
    assert isinstance(opened(table(header=None, rows=[row[:2] for row in rows])), Profile)


def test_columns_are_chosen_by_name_or_by_number(opened):
    text = table(header=("a", "b", "c", "d"), rows=[[row[2], 7.5, *row[:2]] for row in ROWS])
    np.testing.assert_allclose(opened(text, x="C", y="4", value="a")["gz"], VALUES * MGAL)


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        (table()[:-12], "cut short"),
        (table().replace("2.75", "2.7S"), "'gz', row 7 has '2.7S'"),
        (table(" ").replace(" 2020 2.75", " 2020"), "Row 7 has 2 cells"),
        (
            table(header=("x", "y", "a", "b"), rows=[[*row, 1] for row in ROWS]),
            r"which holds the values \(--value\): a, b",
        ),
        ("x\ty\tgz\n1\t2\t1,234\n2\t2\t5,678\n", "decimals or thousands"),
    ],
)
def test_a_broken_or_ambiguous_table_is_refused_with_its_cause(text, cause, opened):
    with pytest.raises(GravstudioError, match=cause):
        opened(text)


@given(
    st.sampled_from(list(FORMS.values())),
    st.integers(0, 200),
    st.binary(max_size=3),
    st.integers(0, 300),
)
def test_a_damaged_table_gives_our_error_and_no_other(opened, form, place, junk, length):
    content = form.encode() if isinstance(form, str) else form
    with contextlib.suppress(GravstudioError):
        assert opened((content[:place] + junk + content[place:])[:length]).fields


def test_a_row_of_totals_is_no_station_and_elevations_are_no_gravity(opened):
    assert opened("name,x,y,gz\nA,1,2,3\nB,4,7,5\nC,9,3,2\nTotal,14,12,10\n").shape == (3,)
    with pytest.raises(GravstudioError, match="not gravity"):
        opened("x,y,elevation\n1,2,3\n4,7,5\n9,3,2\n")
