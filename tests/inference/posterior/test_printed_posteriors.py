"""What a posterior shows when it is printed or summarised."""

import re

import numpy as np
import pandas as pd
import pytest
from scipy import stats

import pybayesprop as bp

# Under uniform priors and no data, the difference is triangular and the log risk ratio is Laplace.
NO_DATA = 0, 0, 0, 0, "uniform"


@pytest.mark.parametrize(
    ("x", "n", "digits"),
    [(3, 10, 4), (300, 1000, 4), (700, 1000, 5), (3 * 10**7, 10**8, 7), (10**12, 10**12, 15)],
)
def test_a_narrow_interval_is_printed_with_the_digits_that_tell_its_limits_apart(x, n, digits):
    law = stats.beta(x + 0.5, n - x + 0.5)
    median, low, high = (f"{value:.{digits}g}" for value in law.ppf([0.5, 0.025, 0.975]))
    assert repr(bp.proportion(x, n)).endswith(f"median {median}, 95% tail interval ({low}, {high})")


def test_no_more_than_sixteen_digits_are_printed():
    text = repr(bp.proportion(10**12, 10**12, bp.Beta(1, 0.01)))
    assert re.search(r"interval \(0\.9{13}\d{1,3}, 1\)$", text)


def test_limits_that_are_equal_or_infinite_are_printed_plainly():
    assert repr(bp.proportion(0, 0, bp.Beta(1, 1e-6))).endswith("1, 95% tail interval (1, 1)")
    with pytest.warns(bp.AccuracyWarning, match="beyond the range"):
        text = repr(bp.compare(0, 0, 0, 0, (bp.Beta(1, 1), bp.Beta(1e-4, 1))).risk_ratio)
    assert text.endswith(", inf)")
    assert "median inf," in text


def test_an_array_is_printed_with_its_positions_and_without_moments():
    lines = repr(bp.proportion([[1, 2, 3], [4, 5, 6]], 10)).splitlines()
    assert lines[-7].split() == ["median", "(low,", "high)"]
    assert [line.strip()[:4] for line in lines[-6:]] == [f"{i}, {j}" for i, j in np.ndindex(2, 3)]


def test_a_printed_array_keeps_its_labels():
    lines = repr(bp.proportion(pd.Series([1, 2], index=["ash", "elm"]), 10)).splitlines()
    assert [line.split()[0] for line in lines[-2:]] == ["ash", "elm"]


def test_a_printed_comparison_has_both_chances():
    # With no failures under uniform priors, P(p1 > p2) = (x1 + 1) / (x1 + x2 + 2).
    text = repr(bp.compare(2, 2, 0, 0, "uniform"))
    assert text.endswith("P(p1 > p2) = 0.75, P(p1 < p2) = 0.25")


@pytest.mark.parametrize(
    ("measure", "shown"),
    [
        ("difference", "(-77.6%, 77.6%)"),
        ("risk_ratio", "(0.0500, 20.0)"),
        ("log_risk_ratio", "(-2.996, 2.996)"),
        ("lift", "(-95.0%, 1900%)"),
        ("efficacy", "(-1900%, 95.0%)"),
    ],
)
def test_each_measure_is_rounded_in_its_own_way_by_either_summary(measure, shown):
    result = bp.compare(*NO_DATA)
    assert shown in getattr(result, measure).summary().to_markdown(percent=True)
    assert shown in result.summary(measures=measure).to_markdown(percent=True)


def test_an_infinite_moment_has_no_percent_sign():
    assert bp.compare(*NO_DATA).lift.summary().to_markdown(percent=True).endswith("| inf | inf |")


@pytest.mark.parametrize(
    ("direction", "column", "chance", "title"),
    [("greater", "prob_above", 0.125, "> 50%"), ("less", "prob_below", 0.875, "< 50%")],
)
def test_a_margin_adds_the_chance_on_its_side(direction, column, chance, title):
    result, options = bp.compare(*NO_DATA), {"margin": 0.5, "direction": direction}
    for summary in (
        result.difference.summary(**options),
        result.summary(measures=["difference", "difference"], **options),
    ):
        assert summary[column] == pytest.approx([chance])
        assert f"P(difference {title})" in summary.to_markdown(percent=True)


@pytest.mark.parametrize(
    ("measure", "ends"), [("difference", (-1, 1)), ("risk_ratio", (0,)), ("efficacy", (1,))]
)
def test_a_margin_at_an_end_of_the_range_is_refused(measure, ends):
    result = bp.compare(*NO_DATA)
    for margin in ends:
        with pytest.raises(bp.InputError, match="margin must lie strictly between"):
            result.summary(measures=measure, margin=margin)
        with pytest.raises(bp.InputError, match="margin must lie strictly between"):
            getattr(result, measure).summary(margin=margin)


def test_a_margin_needs_one_measure():
    with pytest.raises(bp.InputError, match="needs one measure to apply to, got 2"):
        bp.compare(*NO_DATA).summary(measures=["lift", "difference"], margin=0.5)


def test_a_direction_needs_a_margin():
    with pytest.raises(bp.InputError, match="direction applies to a margin"):
        bp.proportion(3, 10).summary(direction="less")


@pytest.mark.parametrize("measures", [[], 3, {"difference"}])
def test_measures_are_a_name_or_a_sequence_of_names(measures):
    with pytest.raises(TypeError, match="measures must be a name"):
        bp.compare(*NO_DATA).summary(measures=measures)


def test_no_tables_give_an_empty_summary_even_with_a_margin():
    assert bp.proportion([], []).summary(margin=0.5)["prob_above"].shape == (0,)


def test_each_kind_of_empty_cell_is_marked_after_the_counts():
    summary = bp.compare([0, 5, 2, 2, 1], 5, [2, 2, 0, 6, 1], 6).summary(measures="odds_ratio")
    assert summary["empty_cell"].tolist() == [True, True, True, True, False]
    heading, _, row = [line for line in summary.to_markdown().splitlines() if "|" in line][:3]
    assert heading == "|  | x1/n1 | x2/n2 |  | odds ratio | P(p1 > p2) |"
    assert row.startswith("| 0 | 0/5 | 2/6 | \\* |")


@pytest.mark.parametrize("x1", [1, 5])
def test_there_is_no_column_for_marks_if_no_row_has_one(x1):
    text = bp.compare(x1, 5, 2, 6).summary(measures="risk_ratio").to_markdown()
    assert "| x1/n1 | x2/n2 | risk ratio | P(p1 > p2) |" in text


def test_the_weights_of_a_mixture_are_shown_for_the_groups_that_have_one():
    # After one success, each part counts by its weight times its mean.
    mixture, weights = bp.BetaMixture([0.5, 0.5], [1, 3], [3, 1]), [0.25, 0.75]
    one, two = bp.proportion(1, 1, mixture), bp.compare(2, 3, 1, 1, ["uniform", mixture])
    assert one.posterior_weights == pytest.approx(weights)
    assert two.posterior_weights == (None, pytest.approx(weights))
    for summary, prefix, title in (
        (one.summary(), "weight", "posterior weights"),
        (two.summary(measures="difference"), "weight2", "posterior weights of group 2"),
    ):
        assert [summary[f"{prefix}_{part}"][0] for part in (1, 2)] == pytest.approx(weights)
        assert f"| {title} |" in summary.to_markdown()
        assert "| 0.250, 0.750 |" in summary.to_markdown()
    assert "\n  posterior weights: 0.250, 0.750\n" in repr(one)


def test_other_priors_have_no_weights():
    assert bp.proportion(1, 1).posterior_weights is None
    assert bp.compare(*NO_DATA).posterior_weights == (None, None)
