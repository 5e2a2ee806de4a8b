import copy
import json
import pickle
from typing import Annotated, Literal

import pytest

from gravstudio import DataError, GravstudioError, SettingError, Severity
from gravstudio.core.notes import remark, warning, without_flags
from gravstudio.core.settings import DATA_UNIT, About, Seed, Settings, parameters


class Probe(Settings):
    """Look at the ground.

    References
    ----------
    None.
    """

    top: Annotated[float, About("Top", "Of the box.", unit="km", limits=(-500, 2000))] = 0.0
    bottom: Annotated[float | None, About("Bottom", "Of the box.", unit="m", unset="Deep")] = None
    noise: Annotated[float, About("Noise", "White.", unit=DATA_UNIT, limits=(0, 1))] = 0.0
    shape: Annotated[Literal["box", "ball"], About("Shape", "Of the body.")] = "box"
    sides: Annotated[tuple[Literal["east", "west"], ...], About("Sides", "To use.")] = ()
    seed: Seed = 0
    hidden: int = 3

    def check(self):
        if self.bottom is not None and self.bottom <= self.top:
            raise SettingError("The bottom is above the top.", settings=["top", "bottom"])


def test_parameters_describe_the_fields_that_have_an_about():
    described = [
        (each.name, each.kind, each.choices, each.optional, each.default)
        for each in parameters(Probe)
    ]
    assert described == [
        ("top", float, (), False, 0),
        ("bottom", float, (), True, None),
        ("noise", float, (), False, 0),
        ("shape", str, ("box", "ball"), False, "box"),
        ("sides", tuple, ("east", "west"), False, ()),
        ("seed", int, (), False, 0),
    ]


@pytest.mark.parametrize("top", [-500, 2000, -500 * (1 + 1e-13), 2000 * (1 + 1e-13)])
def test_a_limit_is_allowed_even_after_rounding(top):
    assert Probe(top=top).top == top


@pytest.mark.parametrize(
    ("values", "message", "settings"),
    [
        ({"top": 2500}, "Top must be from -0.5 to 2 km, not 2.5 km.", ("top",)),
        ({"top": 2000.00001}, "Top must be", ("top",)),
        ({"top": -500.00001}, "Top must be", ("top",)),
        ({"noise": -1}, "Noise must be from 0 upwards, not -1.", ("noise",)),
        ({"seed": 2**31}, "Seed must be", ("seed",)),
        ({"seed": -1}, "Seed must be", ("seed",)),
        ({"top": float("inf")}, "finite number from -0.5 to 2 km.", ("top",)),
        ({"shape": "cone"}, "Shape cannot be 'cone'. Input should be 'box' or 'ball'.", ("shape",)),
        ({"depth": 1}, "depth: extra inputs are not permitted.", ("depth",)),
        ({"top": 5, "bottom": 4}, "The bottom is above the top.", ("top", "bottom")),
    ],
)
def test_an_invalid_value_is_refused_in_the_forms_words(values, message, settings):
    for make in (Probe, Probe().replace):
        with pytest.raises(SettingError) as refusal:
            make(**values)
        assert message in str(refusal.value)
        assert refusal.value.settings == settings


def test_a_record_is_a_frozen_value():
    changed = Probe(top=5, hidden=4).replace(top=6)
    assert {changed} == {Probe(top=6, hidden=4)}
    with pytest.raises(ValueError, match="frozen"):
        changed.top = 7


def test_ranges_in_the_datas_unit_or_without_limits_are_put_in_words():
    assert (
        About("Noise", "", unit=DATA_UNIT, limits=(1e-20, 1)).range_text == "just above 0 upwards"
    )
    assert About("Noise", "").range_text == ""
    assert About("Share", "", unit="%").shown(0.25) == "25 %"
    assert About("Share", "", limits=(1, 2)).allows(None)


def test_help_lists_the_settings_between_the_summary_and_the_other_sections():
    text = Probe.__doc__
    assert text.startswith(
        "Look at the ground.\n\nParameters\n----------\ntop : float, default 0.0"
    )
    assert "\n    Bottom. Of the box. In m. It may be None, which forms show as 'Deep'.\n" in text
    assert "Noise. White. In SI: m/s² for gravity" in text
    assert "Shape. Of the body. Choose from 'box', 'ball'." in text
    assert text.endswith("same numbers.\n\nReferences\n----------\nNone.")
    assert "hidden" not in text


def test_a_note_is_a_string_with_a_kind_and_a_severity():
    note = warning("test.doubt", "Take care.", settings=["unit"])
    assert json.dumps([note]) == '["Take care."]'
    assert type(note.text) is str
    for same in (note, pickle.loads(pickle.dumps(note)), copy.deepcopy(note)):
        assert same == "Take care."
        assert (same.kind, same.severity, same.settings) == ("test.doubt", "warning", ("unit",))
    said = remark("test.done", "Done.", settings=["field"])
    assert (said.kind, said.severity, said.settings) == ("test.done", Severity.REMARK, ("field",))


def test_only_hints_at_flags_are_left_out_for_the_window():
    text = "Say the unit (--unit) of gz (down), or the field (--field gz)."
    assert without_flags(text) == "Say the unit of gz (down), or the field."


def test_an_error_names_the_settings_that_could_put_it_right():
    error = DataError("No unit.", settings=["unit"])
    assert isinstance(error, GravstudioError)
    assert (str(error), error.settings) == ("No unit.", ("unit",))
