"""Which rows a total stands for."""

import pytest
from audit.typed import claims

import pybayesprop as bp
from pybayesprop.audit.methods import label

HEADER = "study|group1|group2|method|result"
A, B, C = "A|1/10|2/10", "B|3/20|0/20", "C|5/40|6/40"
SUM_OF_TWO, SUM_OF_THREE = "4/30|2/30", "9/70|8/70"
TOTAL, SUBTOTAL = "Total|||M-H|1 to 2", "Subtotal|||M-H|1 to 2"


def rows(*lines):
    return {i + 1: each.row for i, each in claims("\n".join([HEADER, *lines])).items()}


def pooled(*lines):
    """By the number of each total, the sets of rows that it may pool."""
    return {i: list(row.strata.values()) for i, row in rows(*lines).items() if row.strata}


@pytest.mark.parametrize(
    ("lines", "expected"),
    [
        ([C, A, B, f"Total|{SUM_OF_TWO}|any|1 to 2"], {4: ["rows 2, 3"]}),
        ([A, B, f"Both|{SUM_OF_TWO}|CMH|1 to 2", C], {3: ["rows 1, 2"]}),
        ([f"Both|{SUM_OF_TWO}|CMH|1 to 2", A, B, C], {1: ["rows 2, 3"]}),
        ([A, B, f"Total|{SUM_OF_TWO}|M-H|1 to 2", B, A], {3: ["rows 1, 2"]}),
        ([A, "Total|1/10|2/10|M-H|1 to 2"], {2: ["row 1"]}),
        ([f"{A}|M-H|1 to 2", f"{B}|M-H|1 to 2", TOTAL], {3: ["rows 1, 2"]}),
        (
            [A, B, f"Both|{SUM_OF_TWO}|CMH|1 to 2", C, f"Total|{SUM_OF_THREE}|any|1 to 2"],
            {3: ["rows 1, 2"], 5: ["rows 1, 2, 4"]},
        ),
    ],
)
def test_a_total_with_counts_pools_the_adjacent_rows_that_add_up_to_it(lines, expected):
    assert pooled(*lines) == expected


@pytest.mark.parametrize(
    "lines",
    [
        [A, B, f"Total|{SUM_OF_TWO}|Wald|1 to 2"],
        [A, B, f"Both|{SUM_OF_TWO}|any|1 to 2"],
        [f"{A}||1 to 2", B, f"Total|{SUM_OF_TWO}|any|"],
        [A, "Twin|1/10|2/10|CMH|1 to 2"],
        [A, B, "Total|7/30||any|1 to 2"],
    ],
)
def test_rows_that_are_no_totals(lines):
    assert pooled(*lines) == {}


@pytest.mark.parametrize(
    ("lines", "total", "expected"),
    [
        ([A, B, TOTAL, C], 3, ["rows 1, 2"]),
        ([TOTAL, A, B, C], 1, ["rows 2 to 4"]),
        ([TOTAL, SUBTOTAL, A, B], 1, ["rows 3, 4"]),
        ([SUBTOTAL, A, B, SUBTOTAL, C], 1, ["rows 2, 3", "rows 2, 3, 5"]),
        ([A, TOTAL, B, SUBTOTAL, C, TOTAL], 6, ["row 5", "rows 3, 5", "rows 1, 3, 5"]),
        ([A, B, SUBTOTAL, TOTAL], 4, ["rows 1, 2"]),
        ([A, "Pooled by site|||CMH|1 to 2", B, TOTAL], 4, ["row 3", "rows 1, 3"]),
    ],
)
def test_a_total_without_counts_may_end_at_the_next_total_or_go_on(lines, total, expected):
    assert pooled(*lines)[total] == expected


def test_a_heading_among_the_studies_is_passed_over():
    with pytest.warns(bp.InputWarning, match="missing in 1 of 4 rows"):
        assert pooled(A, "Children|||M-H", B, TOTAL) == {4: ["rows 1, 3"]}


def test_a_stratum_without_one_of_the_groups_has_no_weight():
    total = rows(A, "D|0/0|1/5", "E|1/5|0/0", B, TOTAL)[5]
    assert total.recipe.counts == (1, 10, 2, 10, 3, 20, 0, 20)


@pytest.mark.parametrize(
    ("method", "of_study", "of_total"),
    [
        ("CMH", "wald", "mantel-haenszel"),
        (
            "stratified Miettinen-Nurminen (MN) score",
            "score-corrected",
            "stratified score-corrected",
        ),
    ],
)
def test_a_stratum_under_the_method_of_its_total_has_an_interval_of_its_own(
    method, of_study, of_total
):
    cells = f"{method}|1 to 2"
    found = rows(f"{A}|{cells}", B, f"Total|{SUM_OF_TWO}|{cells}", f"{C}|{cells}")
    assert (label(found[1].recipe), found[1].obstacle, found[1].doubt) == (of_study, "", "")
    assert label(found[3].recipe) == of_total
    assert "needs the counts of each stratum" in found[4].obstacle


def test_a_total_under_any_keeps_its_printed_counts_and_is_tried_with_and_without_strata():
    total = claims("\n".join([HEADER, A, B, f"Total|{SUM_OF_TWO}|any|1 to 2"]))[2]
    assert total.counts == {"x1": 4, "n1": 30, "x2": 2, "n2": 30}
    tried = {label(recipe) for recipe in (total.row.recipe, *total.row.rivals)}
    assert {"mantel-haenszel", "stratified score-corrected", "wald"} < tried


def test_a_study_in_a_forest_plot_has_its_wald_interval():
    study = {"group1": "56/70", "group2": "48/80", "result": "1.333333 (1.076626 to 1.651249)"}
    record = bp.verify_table([study], measure="RR", method="M-H, Fixed")[1]
    assert (record["verdict"], record["method"]) == ("matches", "wald")
