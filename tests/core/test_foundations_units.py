import pytest

from gravstudio import DataError, SettingError
from gravstudio.core import units


@pytest.mark.parametrize(
    ("unit", "size"),
    [
        ("Gal", 0.01),
        ("mGal", 0.01 / 1000),
        ("µGal", 0.01 / 1e6),
        ("µm/s²", 1e-6),
        ("nm/s²", 1e-9),
        ("ng", 9.81 / 1e9),
        ("m/s²", 1),
        ("E", 1e-9),
        ("mGal/m", 1e4 * 1e-9),
        ("mGal/km", 10 * 1e-9),
        ("µGal/m", 10 * 1e-9),
        ("1/s²", 1),
        ("kg/m³", 1),
        ("g/cm³", 1000),
        ("m", 1),
        ("mm", 0.001),
        ("km", 1000),
        ("ft", 12 * 0.0254),
        ("US ft", 12 / 39.37),
        ("%", 0.01),
        ("% of the data's", 0.01),
        ("rad/km", 0.001),
        ("t", 1000),
        ("Mt", 1e6 * 1000),
        ("Gt", 1e9 * 1000),
        ("km³", 1000**3),
        ("E³", 1e-9**3),
        ("E²", 1e-9**2),
        ("mGal² km²", 1e-5**2 * 1000**2),
        ("°", 1),
        ("", 1),
    ],
)
def test_each_unit_has_its_defined_size(unit, size):
    assert units.size_of(unit) == pytest.approx(size, rel=1e-12, abs=0)


def test_the_gravitational_constant_is_that_of_codata_2018():
    assert units.G == 6.67430e-11


def test_other_spellings_of_units_are_recognised():
    spellings = {
        "mGal": ["mGals", "Milligal", "10^-5 m s^-2"],
        "µGal": ["microGals", "μGal"],
        "µm/s²": ["g.u.", "µm s-2", "micrometre/s2"],
        "nm/s²": ["nm s−2"],
        "m/s²": ["m/s/s", "m/sec^2"],
        "E": ["Eo", "Eötvös units", "1e-9 s-2"],
        "1/s²": ["s^-2"],
        "kg/m³": ["kg m-3"],
        "g/cm³": ["g/cc"],
        "m": ["Metres", "meter"],
        "km": ["kilometers"],
        "ft": ["feet"],
        "US ft": ["US survey foot", "ftUS"],
        None: ["nT", "", None, "%"],
    }
    for unit, others in spellings.items():
        assert {units.find_unit(each) for each in others} == {unit}


def test_east_north_and_down_in_a_name_are_x_y_and_z():
    names = {
        "gx": ["g_e"],
        "gy": ["g_n"],
        "gz": ["g_z", "gD"],
        "txx": ["g_ee", "Gxx", "Tee"],
        "txy": ["g_en", "Gne", "Tne", "Gxy", "Gyx", "Tyx"],
        "txz": ["g_ez", "Ged", "Ted", "Gxz", "Gzx", "Tzx"],
        "tyy": ["g_nn", "Gyy", "Tnn"],
        "tyz": ["g_nz", "Gnd", "Tnd", "Gyz", "Gzy", "Tzy"],
        "tzz": ["g_zz", "Gdd", "Tdd"],
        "tuv": ["Guv", "UV"],
        "density": ["Density"],
    }
    for field, others in names.items():
        assert {units.find_field(each) for each in others} == {field}


def test_elevation_is_a_field_but_no_column_is_taken_for_it():
    assert "elevation" in units.FIELDS
    assert units.find_field("elevation") is None
    assert units.unit_for("elevation", "feet") == "ft"


def test_each_field_has_its_quantity_and_the_unit_of_files():
    expected = {
        ("gravity", "mGal"): ["gx", "gy", "gz"],
        ("gradient", "E"): ["txx", "txy", "txz", "tyy", "tyz", "tzz", "tuv"],
        ("density", "kg/m³"): ["density"],
        ("length", "m"): ["elevation"],
    }
    for pair, fields in expected.items():
        assert {(units.quantity_of(each), units.file_unit(each)) for each in fields} == {pair}
    assert (*units.VECTOR, *units.TENSOR) == units.COMPONENTS


def test_a_unit_of_the_wrong_quantity_is_refused():
    with pytest.raises(SettingError, match="'E' is not a unit of gz") as refusal:
        units.unit_for("gz", "E")
    assert "unit" in refusal.value.settings
    for text in ("mGal", "degrees_east"):
        with pytest.raises(DataError, match="not lengths"):
            units.unit_for_length(text)
