"""The lines of a report. Wald's limits for 50/100 are 0.4020018 and 0.5979982."""

import re
from decimal import Decimal

import pytest
from audit.typed import columns

import pybayesprop as bp
from pybayesprop.audit import verdicts, wording

RIGHT, REVERSED = "0.402 to 0.598", "0.598 to 0.402"


def lines(text, **options):
    return repr(bp.verify_table(columns(text), **options)).splitlines()


def of_halves(*rows, header="method|result", **options):
    return lines("\n".join([f"group|{header}", *(f"50/100|{row}" for row in rows)]), **options)


def test_a_grid_that_is_too_wide_goes_on_under_the_row_numbers_and_is_followed_by_notes():
    found = lines(
        """x|n|method|result|level|p
        50|100|wald|0.50 (0.40 to NR)|one-sided 97.5
        50|100|wald|0.4020000 to 0.5980000
        7|30|plus four|0.265||0.3"""
    )
    assert found[:5] == [
        "3 rows checked (matches: 2, skipped: 1)",
        "Estimates: matches: 2",
        "P-values: skipped: 1",
        "Assumed where not given: level 95% (2 rows)",
        "",
    ]
    assert [line[:51] for line in found[5:9]] == [
        "row  counts  measure     method     level          ",
        "  1  50/100  proportion  wald       97.5% one-sided",
        "  2  50/100  proportion  wald       95%            ",
        "  3  7/30    proportion  plus-four  95%            ",
    ]
    assert [line[53:] for line in found[5:9]] == [
        "verdict                 printed                  recomputed  interval  estimate",
        "matches               (0.40, -)             (0.4020, 0.598)  matches   matches",
        "matches  (0.4020000, 0.5980000)  (0.402000000, 0.598000000)",
        "skipped                                                      skipped   matches",
    ]
    assert found[9:] == [
        *("", "row  p-value", "  1", "  2", "  3  skipped"),
        "Row 1, high: no limit was typed",
        "Row 2, interval: with z = 1.96",
        "Row 3, interval: no limit was typed",
        "Row 3, estimate: as the estimate that goes with plus-four",
        "Row 3, p-value: a test of one proportion needs its null value",
    ]


def test_two_limits_with_different_notes_get_a_line_each():
    assert of_halves("wald|0.4020000 to NR")[-2:] == [
        "Row 1, low: with z = 1.96",
        "Row 1, high: no limit was typed",
    ]


def test_a_p_value_is_explained_in_the_grid_or_among_the_differences_and_in_no_note():
    found = lines("group1|group2|p\n56/70|48/80|0.008\n56/70|48/80|0.4", method="wald")
    assert " ".join(found[-5].split()) == "row counts measure method level verdict interval p-value"
    assert re.fullmatch(r"  1  56/70 48/80 .* matches by the chi-square test", found[-4])
    assert found[-2:] == [f"Row {row}, interval: no limit was typed" for row in (1, 2)]


def test_a_wrong_estimate_is_explained_once():
    assert "".join(lines("group|estimate\n1/200|0.50", method="wald")).count("as a percentage") == 1


def test_what_differs_and_the_cause_that_most_rows_share():
    found = of_halves(
        f"any|{REVERSED}",
        *[f"wald|{REVERSED}"] * 3,
        *["wald|0.4020 to 0.5979"] * 2,
        "any|0.402 to 0.9",
    )
    assert found[:4] == [
        "7 rows checked (differs: 7)",
        "Assumed where not given: level 95%",
        "3 of the 7 that differ would match with the limits in reverse order",
        "",
    ]
    assert re.fullmatch(r"  printed \(0.598, 0.402\), recomputed \(.*\) by [a-z-]+", found[5])
    assert found[8:11] == [
        "Row 2 differs",
        "  printed (0.598, 0.402), recomputed (0.40200, 0.59800)",
        "  would match with the limits in reverse order",
    ]
    assert found[28:32] == [
        "Row 7 differs",
        "  printed (0.402, 0.9), recomputed (0.40200, 0.598)",
        "  high: no standard method gives it; the nearest is wald",
        "",
    ]


@pytest.mark.parametrize("rows", [1, 2])
def test_a_cause_is_shared_by_two_rows_or_more(rows):
    found = of_halves(*[f"wald|{REVERSED}"] * rows)
    assert ("that differ would match" in found[2]) == (rows == 2)


def test_any_is_suggested_if_some_row_states_neither_method_nor_prior():
    advice = "If the paper does not state its method, use --method any"
    assert advice in of_halves(f"wald|{RIGHT}", "|0.4 to 0.6", level=0.95)
    assert advice not in of_halves("uniform|0.4 to 0.6", level=0.95)


def test_the_methods_that_fit_are_listed_under_any():
    assert of_halves(f"any|{RIGHT}")[-2].endswith("  methods that fit")
    assert [wording._several("abcde"[:count]) for count in (3, 4)] == [
        "a, b, c",
        "a, b, c (and 1 more)",
    ]


def test_a_row_counts_as_the_oracles_though_one_limit_was_not_typed(monkeypatch):
    monkeypatch.setattr(verdicts, "oracle_limits", lambda *_: (Decimal("0.4"), Decimal("0.6")))
    assert "The oracle gave 1 row to 9 digits" in of_halves("uniform|0.4 to NR", digits=9)


@pytest.mark.parametrize(("width", "is_wrapped"), [(132, False), (133, True)])
def test_a_line_is_at_most_132_wide(width, is_wrapped):
    start = "Columns not checked: "
    found = of_halves(f"wald|{RIGHT}|a", header=f"method|result|{'z' * (width - len(start))}")
    assert (found[1] == start.strip()) == is_wrapped
