"""An adaptive analysis in print and as a table."""

import numpy as np
import pytest
from scipy import stats

import pybayesprop as bp
from pybayesprop.inference.adaptive import show_rate


@pytest.mark.parametrize(
    ("rate", "text"),
    [
        (9e-13, "< 1e-12"),
        (1e-12, "1.0e-12"),
        (0.00094, "9.4e-04"),
        (0.001, "0.10%"),
        (0.0094, "0.94%"),
        (0.01, "1.0%"),
    ],
)
def test_a_rate_is_shown_to_two_digits_or_as_a_bound(rate, text):
    assert show_rate(rate) == text


def test_one_stage_in_print():
    # Beta(2, 3) has the mean 0.4 and the variance 0.04.
    assert repr(bp.adaptive(1, 3, "uniform")).split("\n  ") == [
        "Adaptive analysis of 1 stage",
        "prior: uniform Beta(1, 1)",
        "method: exact beta law; shifts by the 95% HPD rule",
        "stage 0: 1/3, mean 0.4, sd 0.2",
    ]


def test_an_improper_stage_in_print():
    # Beta(2, 2) has the variance 0.05.
    assert repr(bp.adaptive([0, 2], [1, 3], bp.Beta(0, 0))).split("\n  ") == [
        "Adaptive analysis of 2 stages",
        "prior: Novick-Hall Beta(0, 0)",
        "method: exact beta law; shifts by the 95% HPD rule",
        "stage 0: 0/1, improper posterior",
        "stage 1: 2/3, mean 0.5, sd 0.224",
        "stage 0 to 1: undecided, for an improper posterior or a lack of trials",
    ]


@pytest.mark.parametrize(("count", "first"), [(10, 0), (11, 1), (13, 3)])
def test_only_the_last_ten_stages_are_printed(count, first):
    lines = repr(bp.adaptive([0] * count, 0)).split("\n  ")[3:]
    assert [line.partition(":")[0] for line in lines] == [
        *([f"({first} earlier stage(s) not shown)"] if first else []),
        *(f"stage {stage}" for stage in range(first, count)),
        *(f"stage {stage} to {stage + 1}" for stage in range(first, count - 1)),
    ]


def test_the_decisions_in_print_are_those_at_95_percent():
    analysis = bp.adaptive([8, 23, 1], [49, 78, 4])
    up, none = map(repr, analysis.shifts(0.95))
    assert up.startswith("stage 0 to 1: shift up (false-alarm rate ")
    assert none.startswith("stage 1 to 2: no shift (false-alarm rate ")
    assert repr(analysis).endswith(f"{up}\n  {none}")


def test_the_table_has_each_posterior_and_each_step():
    analysis = bp.adaptive([0, 3, 9], [5, 10, 10], bp.Beta(0, 0))
    table, laws = analysis.summary(0.9), stats.beta([3, 12], [12, 13])
    assert (table.x.tolist(), table.n.tolist()) == ([0, 3, 9], [5, 10, 10])
    assert table.proper.tolist() == [False, True, True]
    assert table.direction.tolist() == [None, "undecided", "up"]
    assert table.shifted.tolist() == [None, False, True]
    assert table.weight == pytest.approx([1, 2 / 3, 0.4])
    assert np.isnan([table[name][0] for name in ("mean", "std", "low", "high")]).all()
    assert table["mean"][1:] == pytest.approx(laws.mean())
    assert table["std"][1:] == pytest.approx(laws.std())
    assert laws.cdf(table.high[1:]) - laws.cdf(table.low[1:]) == pytest.approx(0.9)
    assert laws.pdf(table.high[1:]) == pytest.approx(laws.pdf(table.low[1:]))
    for kind in "kl", "chi2", "hellinger":
        expected = [np.nan, np.nan, analysis.divergence(kind, 1)]
        assert table[kind] == pytest.approx(expected, nan_ok=True)
    assert "90% highest-density" in repr(table)


def test_a_u_shaped_prior_has_no_interval_in_the_table():
    table = bp.adaptive([0, 0, 2], [0, 0, 4]).summary()
    assert np.isnan(table.low).tolist() == [True, True, False]
    assert "95% highest-density" in repr(table)


def test_only_a_beta_prior_has_weights():
    analysis = bp.adaptive(2, 4, "zellner")
    assert analysis.weights is None
    assert np.isnan(analysis.summary().weight).all()
