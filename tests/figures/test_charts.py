import numpy as np
import pytest

from gravstudio.figures.colours import DIVERGING, SEQUENTIAL, Scale
from gravstudio.figures.ticks import fitting, number


def test_a_spike_does_not_wash_out_the_colours():
    values = np.random.default_rng(0).normal(size=(100, 100))
    values[5, 5] = 1e6
    scale = Scale.fitted(values, "E", signed=True)
    assert scale.colours == DIVERGING
    assert -scale.low == scale.high < 6


def test_a_field_of_one_sign_is_not_centred_on_zero_and_gaps_are_clear():
    values = np.array([[-50, -40], [np.nan, -30.0]])
    scale = Scale.fitted(values, "mGal")
    assert (scale.colours, scale.low, scale.high) == (SEQUENTIAL, -50, -30)
    assert scale.lookup()[scale.indices(values)][..., 3].tolist() == [[255, 255], [0, 255]]


@pytest.mark.parametrize(
    ("value", "text"), [(1234.5, "1234"), (-0.012345, "−0.0123"), (2e-7, "2×10⁻⁷"), (100, "100")]
)
def test_numbers_are_written_as_people_read_them(value, text):
    assert number(value) == text


def test_ticks_of_a_small_survey_far_from_the_origin_stay_distinct():
    ticks = fitting(7_803_900.0, 7_803_903.0, False, 40, True)
    assert len(ticks) >= 3
    assert all(float(text) == value for value, text in ticks.items())
