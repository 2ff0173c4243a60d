"""Comparing two results, and two printed reports."""

import math
from dataclasses import dataclass

import numpy as np
import pytest

from pybayesprop.golden._compare import differing_fields, report_difference, vector_difference
from pybayesprop.rcompat.results import RList

NAN, INF = math.nan, math.inf


@pytest.mark.parametrize(
    ("theirs", "ours", "detail"),
    [
        (1.0, 1.5, None),
        (1.0, 1.625, "1.0 in R, 1.625 here"),
        (1.25, 1, None),
        (NAN, NAN, None),
        (NAN, 1.0, "nan in R, 1.0 here"),
        (1.0, NAN, "1.0 in R, nan here"),
        (INF, INF, None),
        (np.array([1.0, 2]), [1.0, 3], "2.0 in R, 3.0 here at index 1 (1 of 2 differ)"),
        (np.zeros(3), [1.0, 0, 2], "0.0 in R, 1.0 here at index 0 (2 of 3 differ)"),
        (np.array([1.25, NAN]), [1, None], None),
        (np.array(["a", None]), ["a", None], None),
        (np.zeros(2), 0.0, "shape (2,) in R, (1,) here"),
        ([1.0], 1.0, "a list of 1 without names in R, but not here"),
        (1.0, {"a": 1.0}, "a list here, but not in R"),
    ],
)
def test_vectors_that_may_differ_by_a_half(theirs, ours, detail):
    assert vector_difference(theirs, ours, lambda _: 0.5) == detail


@pytest.mark.parametrize(("theirs", "ours"), [("a", 1.0), (1.0, "a"), (True, 0.9), (0.9, True)])
def test_a_tolerance_applies_only_between_numbers(theirs, ours):
    assert vector_difference(theirs, ours, lambda _: 0.5) == f"{theirs!r} in R, {ours!r} here"


@pytest.mark.parametrize(("theirs", "ours"), [(1.0, INF), (INF, 1.0), (-INF, INF)])
def test_no_tolerance_reaches_infinity(theirs, ours):
    assert vector_difference(theirs, ours, lambda _: INF)


@pytest.mark.parametrize(
    ("theirs", "ours", "found"),
    [
        ({"a.b": {"c": 1.0}}, {"a_b": {"c": 2.0}}, {"a_b$c": "1.0 in R, 2.0 here"}),
        ({"a": 1.0}, {"b": 1.0}, {"a": "missing here"}),
        ({"a": 1.0}, {"a": 1.0, "b": 2.0}, {}),
        ({"a": 1.0}, 1.0, {"": "a list in R, but not here"}),
        ([1.0, 2.0], (1.0, 3.0), {"": "2.0 in R, 3.0 here"}),
        ([1.0], (1.0, 3.0), {"": "a list of 1 without names in R, but not here"}),
    ],
)
def test_lists_are_compared_by_rs_fields(theirs, ours, found):
    assert dict(differing_fields(theirs, ours, lambda field, value: 0)) == found


@dataclass(frozen=True, eq=False, repr=False)
class Printed(RList):
    text: str
    value: object = 0.0

    def _report(self):
        return self.text.format(self.value).splitlines()


@pytest.mark.parametrize(
    ("theirs", "ours", "is_same"),
    [
        ("mean 1  \n\n", "mean 1", True),
        ("mean  1", "mean 1", False),
        ("mean 1", "mean 1 [exact]", True),
        ("mean 1", "  [exact]\nmean 1", True),
        ("range [0, 1]", "range [0, 1]", True),
        ("Note: their words", "Note: our words", True),
        ("Note: their words", "mean 1", False),
        ("mean 1", "Note: our words", False),
        ("mean 1", "mean 2", False),
        ("n TRUE FALSE", "n 1    0", True),
        ("n TRUE", "n 0", False),
    ],
)
def test_reports_match_but_for_remarks_notes_and_truth_values(theirs, ours, is_same):
    assert (report_difference(tuple(theirs.split("\n")), None, Printed(ours)) is None) == is_same


def test_the_first_line_that_differs_is_quoted():
    detail = report_difference(("a", "b ", "c"), None, Printed("a\nB\nC"))
    assert detail == "line 2 is 'b' in R, 'B' here"


@pytest.mark.parametrize(
    ("theirs", "ours", "shown"),
    [
        (2.0, 1.0, "2.0"),
        (2.0, INF, "2.0"),
        (NAN, INF, "nan"),
        (NAN, 1.0, "1.0"),
        (np.array([2.0, 3]), np.ones(2), "[2. 3.]"),
        (np.array([2.0, NAN]), np.ones(2), "[1. 1.]"),
        (np.array([2.0, 3]), 1.0, "1.0"),
        (np.array([True, False]), np.ones(2), "[1. 1.]"),
        ("large", "small", "small"),
        (2.0, "small", "small"),
    ],
)
def test_rs_numbers_are_printed_in_our_report_where_they_fit(theirs, ours, shown):
    r_result = {"value": theirs, "other": 1.0}
    assert report_difference((f"value={shown}",), r_result, Printed("value={}", ours)) is None
