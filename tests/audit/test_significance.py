"""The check of a printed p-value. The figures are R 4.2.2's."""

import pytest
from audit.typed import claims

from pybayesprop.audit.significance import check_p, contradiction

CHI_SQUARE = 0.0080450813682  # prop.test(c(56, 48), c(70, 80), correct = FALSE)


def row(p, groups="56/70|48/80", **cells):
    header, values = "|".join(["p", *cells]), "|".join([p, *cells.values()])
    return claims(f"group1|group2|{header}\n{groups}|{values}")[0].row


def of_rates(p, counts):
    return check_p(claims(f"x1|t1|x2|t2|p\n{counts}|{p}")[0].row, [], False)


@pytest.mark.parametrize(
    ("error", "verdict"),
    [(-1e-6, "differs"), (-1e-7, "matches"), (1e-7, "matches"), (1e-6, "differs")],
)
def test_about_seven_digits_of_a_p_value_are_trusted(error, verdict):
    found = check_p(row(f"{CHI_SQUARE * (1 + error):.13f}"), [], False)
    assert (found.verdict, found.recomputed) == (verdict, pytest.approx(CHI_SQUARE))


def test_under_an_unknown_method_the_chi_square_test_is_shown_and_accuses_nothing():
    found = check_p(row("0.5", method="bootstrap"), [], False)
    assert (found.verdict, found.recomputed) == ("skipped", pytest.approx(CHI_SQUARE))


@pytest.mark.parametrize(("p", "is_named"), [("0.0040", True), ("0.004", False), ("0.41", False)])
def test_a_one_sided_p_value_is_suggested_only_for_two_digits_or_more(p, is_named):
    assert ("one-sided" in check_p(row(p), [], False).cause) == is_named


def test_the_wald_test_does_not_depend_on_the_level():
    assert check_p(row("0.009090", measure="OR", level="85"), [], False).cause == "by the Wald test"


def test_a_stated_method_brings_its_own_test_even_without_an_interval():
    found = check_p(row("0.49701", "2/25|9/180", measure="RR", method="SCAS"), [], False)
    assert found.cause == "by the skewness-corrected score test"


@pytest.mark.parametrize(
    ("counts", "p", "test"),
    [
        ("4|2832|14|2721", "0.0172670", "exact conditional test"),
        ("4|2832|14|2721", "0.0249109", "exact test with the smaller tail doubled"),
        ("9|1000|5|3100", "0.00357172", "exact test with the smaller tail doubled"),
        ("9|1000|5|3100", "0.00206060", "mid-P test"),
        ("9|1000|5|3100", "0.000508788", "score test"),
        ("9|1000|5|3100", "0.00205452", "Wald test"),
    ],
)
def test_each_test_of_two_rates(counts, p, test):
    assert of_rates(p, counts).cause == f"by the {test}"


def test_a_doubled_tail_is_at_most_1():
    assert of_rates("0.2", "2|50|2|50").cause.endswith("give 1 to 1")


@pytest.mark.parametrize(
    ("low", "high", "p", "words"),
    [
        ("1.01", "5", ">0.05", "excludes"),
        ("1.01", "5", "0.05", ""),
        ("1.01", "5", "0.01", ""),
        ("1.00", "5", "0.2", ""),
        (">1", "5", "0.2", "excludes"),
        ("≥1", "5", "0.2", ""),
        ("0.2", "<1", "0.2", "excludes"),
        ("0.2", "≤1", "0.2", ""),
        ("<1", ">1", "0.008", "includes"),
        ("0.9", "1.1", "≤0.05", ""),  # 0.054 may be printed so
        ("1.1", "5.0", "≥0.05", ""),
        ("<2", "5", "0.2", ""),
        ("0.2", "0.99", "0.2", "excludes"),
        ("0.99", "1.01", "<0.05", "includes"),
        ("0.99", "1.01", "0.2", ""),
        ("0.5", "1.1", "0.008", "includes"),
        ("0.5", "≥1", "0.008", ""),
        ("≤1", "2", "0.008", ""),
    ],
)
def test_a_contradiction_must_hold_for_every_value_that_would_be_printed_so(low, high, p, words):
    found = contradiction(row(p, measure="OR", low=low, high=high))
    assert words in found if words else not found


def test_without_a_case_there_is_no_test_of_rates():
    assert of_rates("0.5", "0|100|0|120").verdict == "skipped"


# prop.test(c(56, 48), c(70, 80), correct = FALSE), with each alternative
@pytest.mark.parametrize("p", ["0.004023", "0.995977"])
def test_a_one_sided_p_value_may_be_of_either_side(p):
    found = check_p(row(p, method="one-sided Wald"), [], False)
    assert (found.verdict, found.cause) == ("matches", "by the chi-square test, one-sided")


@pytest.mark.parametrize(
    ("p", "verdict"), [(">0.99", "matches"), ("≥1", "matches"), (">1", "differs")]
)
def test_no_p_value_is_above_1(p, verdict):
    assert check_p(row(p, "5/10|5/10"), [], False).verdict == verdict
