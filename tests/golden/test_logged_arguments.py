"""A logged argument as the Python function gets it, and as a report shows it."""

import math
from dataclasses import replace

import numpy as np
import pytest
from golden.cases import FIRST, rule_and_case

from pybayesprop.golden._arguments import python_arguments, shown_arguments
from pybayesprop.golden._habits import NEARLY_WHOLE, as_meant
from pybayesprop.golden._values import Missing, Opaque, RType


def logged(**arguments):
    return replace(FIRST["scoreci"], arguments=arguments, types={})


def face(x=0.0, flag=False):
    """A function with a number and a flag."""


@pytest.mark.parametrize(
    ("name", "value", "passed"),
    [
        ("flag", 2.0, True),
        ("flag", 0.0, False),
        ("flag", math.nan, math.nan),
        ("flag", "yes", "yes"),
        ("x", True, 1.0),
        ("x", np.array([3.0]), 3.0),
        ("x", [1.0, True], np.ones(2)),
        ("x", np.array([True, None]), np.array([1, math.nan])),
        ("x", [1.0, "a"], [1.0, "a"]),
        ("x", np.array(["1", None]), np.array(["1", None])),
        ("x", {"a": 1.0}, {"a": 1.0}),
        ("x", "promise", "promise"),
    ],
)
def test_r_mixes_truth_values_and_numbers(name, value, passed):
    assert repr(python_arguments(logged(**{name: value}), face)) == repr({name: passed})


@pytest.mark.parametrize(
    ("value", "shown"),
    [
        (0.1, "0.1"),
        (0.1 + 0.2, "0.30000000000000004"),
        (Missing("nan"), "NA"),
        (None, "NULL"),
        (True, "TRUE"),
        (np.array(["a", None]), 'c("a", NA)'),
        (np.arange(6.0), "c(0, 1, 2, 3, 4, 5)"),
        (np.arange(7.0), "<7 values>"),
        (np.eye(2), "<4 values>"),
        ({"a": 1.0}, "list(a = 1)"),
        (dict.fromkeys("abcdef", 1.0), "list(a = 1, b = 1, c = 1, d = 1, e = 1, f = 1)"),
        (dict.fromkeys("abcdefg", 1.0), "<7 values>"),
        ({}, "<0 values>"),
        ([1.0, 2.0], "<2 values>"),
        (Opaque("closure"), "<closure>"),
    ],
)
def test_arguments_are_shown_as_r_would_write_them(value, shown):
    assert shown_arguments(logged(x=value)) == f"x = {shown}"


def test_a_factor_is_not_shown_as_text():
    call = replace(logged(adjust="Wald"), types={"adjust": RType("integer", ("factor",))})
    assert shown_arguments(call) == 'adjust = factor("Wald")'


def test_an_argument_that_r_never_used_is_not_passed():
    assert python_arguments(logged(x=Opaque("promise"), flag=True), face) == {"flag": True}


@pytest.mark.parametrize(
    ("columns", "passed"),
    [
        ({}, np.empty(0)),
        ({"a": np.array([1.0, 2])}, np.array([1.0, 2])),
        ({"a": np.array([1.0, 2]), "b": np.array([True, False])}, np.array([[1.0, 1], [2, 0]])),
        ({"a": np.array([3.0])}, 3.0),
    ],
)
def test_a_data_frame_is_its_column_or_a_matrix(columns, passed):
    call = replace(logged(x=columns), types={"x": RType("list", ("data.frame",))})
    assert repr(python_arguments(call, face)["x"]) == repr(passed)


def test_a_matrix_of_one_cell_is_a_number_unless_a_table_is_wanted():
    cell = np.array([[3.0]])
    assert python_arguments(logged(x=cell), face) == {"x": 3.0}
    _, case = rule_and_case(replace(FIRST["dfba_gamma"], arguments={"x": cell}, types={}))
    assert case["x"].shape == (1, 1)


def test_an_ordered_factor_counts_by_the_order_of_its_levels():
    types = {"x": RType(ordered_levels=("low", "high"))}
    call = replace(logged(x=np.array(["high", None, "low"])), types=types)
    given = python_arguments(call, face)
    assert given["x"].dtype.ordered
    np.testing.assert_array_equal(as_meant(given)["x"], [1, math.nan, 0])


@pytest.mark.parametrize(
    ("given", "meant"),
    [
        (100 * 0.29, 29.0),
        (-1e-12, 0.0),
        (0.9e-9, 0.0),
        (1e-9, 1e-9),
        (1e6 + 1.05e-8, 1e6),
        (1e6 + 1.15e-8, 1e6 + 1.15e-8),
        (np.array([100 * 0.29, 0.5]), np.array([29, 0.5])),
        (np.array(["1", "2"], object), np.array(["1", "2"], object)),
        ([100 * 0.29], [100 * 0.29]),
    ],
)
def test_a_count_within_rounding_of_a_whole_number_is_that_number(given, meant):
    assert repr(as_meant({"x": given})["x"]) == repr(meant)


@pytest.mark.parametrize(("name", "beside"), [("x", "y"), ("b", "a"), ("c", "a")])
def test_scores_and_shapes_are_not_taken_for_counts(name, beside):
    assert as_meant({name: 1e-12})[name] == 0
    assert as_meant({name: 1e-12, beside: 1.0})[name] == 1e-12


@pytest.mark.parametrize(("x", "n"), [("x", "n"), ("x1", "n1"), ("x2", "n2")])
def test_a_weighted_count_within_rounding_of_its_total_is_that_total(x, n):
    assert as_meant({x: 0.1 + 0.2, n: 0.3}) == {x: 0.3, n: 0.3}


def test_weighted_pairs_within_rounding_of_their_total_fit_in_it():
    assert as_meant({"b": 0.1, "c": 0.2, "n": 0.3})["n"] == 0.1 + 0.2


@pytest.mark.parametrize(
    ("x", "applies"), [(3.0, False), (0.5, False), (1e-12, True), (np.array([1, 1e-12]), True)]
)
def test_one_nearly_whole_count_may_change_rs_result(x, applies):
    _, case = rule_and_case(logged(x=x, n=10.0))
    assert NEARLY_WHOLE.applies(case) == applies
