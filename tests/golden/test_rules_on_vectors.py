"""A rule for one table, applied to each table of a call on vectors."""

from dataclasses import replace

import numpy as np
import pytest
from golden.cases import FIRST

from pybayesprop.golden._habits import over_vectors
from pybayesprop.golden._rules import Case, Difference, Rule


def is_reversed(case):
    low, high = case.call.result["conf.int"]
    return low > high


ONE_TABLE = Rule(
    accepts=lambda case: case["x"] <= case["n"],
    recompute=lambda case: {"conf_int": (case["x"], case["n"]), "estimate": case["x"] / case["n"]},
    differences=(
        Difference("reversed", is_reversed),
        Difference("empty", lambda case: case["x"] == 0),
    ),
)


def rule():
    return over_vectors({"toy": ONE_TABLE}, "toy", "x", "n", "conf_level")["toy"]


def case(x, n, level=0.9, **outcome):
    values = (np.array(each, float) if isinstance(each, list) else each for each in (x, n, level))
    arguments = dict(zip(("x", "n", "conf_level"), values, strict=True))
    return Case(replace(FIRST["scoreci"], **outcome), arguments, seeded=False)


@pytest.mark.parametrize(
    ("x", "n", "is_valid"),
    [
        (1, 2, True),
        (3, 2, False),
        ([1, 2], 2.0, True),
        ([1, 3], 2.0, False),
        ([1, 5, 2, 6], [2, 6], True),
        ([1, 1, 1], [2, 6], False),
        ([], 2.0, False),
        ("1", [2, 6], False),
    ],
)
def test_the_lengths_must_divide_each_other_and_every_table_be_valid(x, n, is_valid):
    assert rule().accepts(case(x, n)) == is_valid


def test_the_lower_limits_come_first_as_in_r():
    found = rule().recompute(case([1, 2, 3], 4.0))
    assert found["conf_int"].tolist() == [1, 2, 3, 4, 4, 4]
    assert found["estimate"].tolist() == [0.25, 0.5, 0.75]


def test_several_levels_share_one_estimate():
    found = rule().recompute(case(1.0, 4.0, [0.8, 0.9]))
    assert (found["conf_int"].size, found["estimate"].tolist()) == (4, [0.25])


@pytest.mark.parametrize(
    ("x", "limits", "applies"),
    [([1, 1], [2, 0, 3, 1], False), ([1, 1], [0, 2, 3, 1], True), (1.0, [2, 1], True)],
)
def test_a_fault_applies_if_any_table_shows_it_in_its_own_limits(x, limits, applies):
    logged = case(x, 4.0, result={"conf.int": np.array(limits, float)})
    assert rule().differences[0].applies(logged) == applies


@pytest.mark.parametrize(("x", "outcome"), [([1, 0], {"error": "it stopped"}), (0.0, {})])
def test_a_fault_that_the_counts_foretell_needs_no_limits(x, outcome):
    assert rule().differences[1].applies(case(x, 4.0, result=None, **outcome))
