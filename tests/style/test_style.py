"""The source keeps the rules of style that ruff cannot check, and the checks can fail."""

import ast

import pytest

from tests.style import rules

# A few values belong together, as in a swap.
MOST_PARALLEL_ASSIGNMENTS = 10


@pytest.mark.parametrize(
    "rule", [rules.sequences_times_a_test, rules.untyped_errors, rules.unlisted_parameters]
)
def test_nothing_breaks(rule):
    assert rules.breaches(rule) == []


def test_assignments_stand_one_to_a_line():
    places = rules.breaches(rules.parallel_assignments)
    assert len(places) <= MOST_PARALLEL_ASSIGNMENTS, places


@pytest.mark.parametrize(
    ("rule", "bad", "good"),
    [
        (rules.sequences_times_a_test, "[band] * (page == 1)", "[band] * len(pages)"),
        (rules.sequences_times_a_test, "' top' * settings.window", "'-' * 3"),
        (rules.parallel_assignments, "a, b = f(), g()", "rows, columns = shape"),
        (rules.untyped_errors, "raise GravstudioError('x')", "raise DataError('x')"),
        (
            rules.unlisted_parameters,
            "def f(x, y): 'Do.\\n\\nParameters\\n----------\\nx\\n    And y.'",
            "def f(x, y): 'Do.\\n\\nParameters\\n----------\\nx, y\\n    In m.'",
        ),
    ],
)
def test_each_check_tells_bad_from_good(rule, bad, good):
    assert len(list(rule(ast.parse(bad)))) == 1
    assert list(rule(ast.parse(good))) == []
