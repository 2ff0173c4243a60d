"""Averages of the coverage, against identities, closed forms and quasi-random points."""

import json

import numpy as np
import pandas as pd
import polars as pl
import pytest
from scipy import integrate, stats

import pybayesprop as bp

MEASURES = ["difference", "risk_ratio", "odds_ratio"]
PAIRS = [
    (bp.Beta(1, 1), bp.Beta(1, 1)),
    (bp.Beta(0.5, 0.5), bp.Beta(0.5, 0.5)),
    (bp.Beta(0.2, 0.3), bp.Beta(3, 12)),
    (bp.Beta(2e5, 1e5), bp.Beta(2, 2)),
    (bp.Beta(1, 500), bp.Beta(4, 900)),
]


def figures(summary):
    return np.array([summary.coverage, summary.distance, summary.below])


def assert_as_promised(summary, expected):
    assert (np.abs(figures(summary) - expected) < [1e-4, 1e-4, 5e-4]).all(), (summary, expected)


@pytest.mark.parametrize("measure", MEASURES)
@pytest.mark.parametrize("pair", PAIRS)
def test_mean_coverage_is_the_level_under_the_prior(measure, pair):
    summary = bp.coverage(12, 7, measure, prior=pair, level=0.9).summary(over=pair)
    assert summary.coverage == pytest.approx(0.9, abs=5e-5)


@pytest.mark.parametrize(
    ("measure", "kind", "prior", "n1", "n2"),
    [
        ("difference", "hpd", bp.Beta(1, 1), 6, 6),
        ("risk_ratio", "hpd", bp.Beta(1, 1), 6, 6),
        ("log_odds_ratio", "tail", bp.Beta(0.05, 0.05), 6, 6),
        ("difference", "tail", bp.Beta(1, 1), 150, 3),
    ],
)
def test_that_holds_for_any_credible_region(measure, kind, prior, n1, n2):
    summary = bp.coverage(n1, n2, measure, kind, prior).summary(over=prior)
    assert summary.coverage == pytest.approx(0.95, abs=5e-5)


@pytest.mark.parametrize("measure", MEASURES)
@pytest.mark.parametrize("pair", [*PAIRS[2:], (bp.Beta(0.05, 0.05),) * 2])
def test_means_are_sums_over_the_tables(measure, pair):
    result = bp.coverage(8, 11, measure)
    x1, x2 = np.arange(9)[:, None], np.arange(12)
    weights = stats.betabinom.pmf(x1, 8, pair[0].a, pair[0].b)
    weights = weights * stats.betabinom.pmf(x2, 11, pair[1].a, pair[1].b)
    low, high = result.intervals
    law = getattr(bp.compare(x1, 8, x2, 11, pair), measure)
    summary = result.summary(over=pair)
    expected = np.sum(weights * (law.cdf(high) - law.cdf(low)))
    assert summary.coverage == pytest.approx(expected, abs=5e-5)
    assert summary.length == pytest.approx(np.sum(weights * (high - low)), rel=1e-7)


@pytest.mark.parametrize(
    ("measure", "method", "pair", "within"),
    [
        ("difference", "adjusted", PAIRS[0], None),
        ("risk_ratio", "score", PAIRS[1], None),
        ("odds_ratio", "tail", (bp.Beta(3, 1), bp.Beta(1, 1)), 0.7),
    ],
)
def test_against_quasi_random_points(measure, method, pair, within):
    result = bp.coverage(9, 6, measure, method)
    square = stats.qmc.Sobol(2, seed=1).random_base2(19).T
    p1, p2 = (stats.beta.ppf(u, law.a, law.b) for u, law in zip(square, pair, strict=True))
    values = result.at(p1, p2)[np.abs(p1 - p2) < (within or 2)]
    expected = values.mean(), np.abs(values - 0.95).mean(), np.mean(values < 0.93)
    assert_as_promised(result.summary(pair, within), expected)


@pytest.mark.parametrize("floor", [0.93, 0.95])
def test_a_thin_band_is_the_diagonal(floor):
    result = bp.coverage(30, 10, "odds_ratio", "score")
    p = (np.arange(50_000) + 0.5) / 50_000
    values = result.at(p, p)
    expected = values.mean(), np.abs(values - 0.95).mean(), np.mean(values < floor)
    assert_as_promised(result.summary(within=1e-6, floor=floor), expected)


def test_a_concentrated_law_is_a_point():
    result = bp.coverage(10, 10)
    value = result.at(0.3, 0.6)
    summary = result.summary([bp.Beta(3e11, 7e11), bp.Beta(6e11, 4e11)])
    assert_as_promised(summary, [value, abs(value - 0.95), value < 0.93])


def test_mean_length_over_a_band():
    result = bp.coverage(2, 1, "risk_ratio")
    lengths = result.intervals.high - result.intervals.low

    def over_band(function):
        def weighted(p, q):
            return p * (1 - q) ** 2 * function(p, q)

        return sum(
            integrate.dblquad(
                weighted, *ends, lambda q: max(q - 0.2, 0), lambda q: min(q + 0.2, 1)
            )[0]
            for ends in ((0, 0.2), (0.2, 0.8), (0.8, 1))
        )

    total = over_band(lambda p, q: [(1 - p) ** 2, 2 * p * (1 - p), p * p] @ lengths @ [1 - q, q])
    summary = result.summary([bp.Beta(2, 1), bp.Beta(1, 3)], within=0.2)
    assert summary.length == pytest.approx(total / over_band(lambda p, q: 1), rel=1e-7)


def test_a_fixed_interval():
    # |p1 - p2| <= 1/2 on three quarters of the square.
    summary = bp.coverage(3, 4, method=lambda *table: (-0.5, 0.5)).summary()
    assert_as_promised(summary, [0.75, 0.75 * 0.05 + 0.25 * 0.95, 0.25])
    assert summary.length == pytest.approx(1)


@pytest.mark.parametrize("floor", [1e-6, 0.999999])
def test_the_widest_band_and_the_extreme_floors_are_allowed(floor):
    summary = bp.coverage(1, 1, method=lambda *table: (-1, 1)).summary(within=1, floor=floor)
    assert_as_promised(summary, [1, 0.05, 0])
    assert summary.coverage <= 1
    assert summary.length == pytest.approx(2)


def test_an_interval_that_is_one_infinite_point_has_no_length():
    summary = bp.coverage(1, 1, "odds_ratio", lambda *table: (np.inf, np.inf)).summary()
    assert (summary.coverage, summary.length) == (0, 0)


def test_a_summary_that_was_stored_as_plain_figures_gets_its_columns():
    figures = {"coverage": 0.95, "distance": 0.01, "below": 0.25, "length": 0.5}
    summary = bp.CoverageSummary.__new__(bp.CoverageSummary)
    summary.__setstate__(figures | {"_heading": (), "_floor": 0.93})
    assert {name: summary[name] for name in summary} == figures


def test_unbounded_intervals_have_infinite_mean_length():
    result = bp.coverage(5, 5, "odds_ratio", "score")
    assert result.summary().length == result.summary(within=0.1).length == np.inf


def test_symmetries():
    first, second = bp.Beta(2, 5), bp.Beta(0.5, 1)
    expected = figures(bp.coverage(9, 5, "odds_ratio").summary([first, second], 0.3))
    assert_as_promised(bp.coverage(5, 9, "odds_ratio").summary([second, first], 0.3), expected)
    assert_as_promised(bp.coverage(9, 5, "log_odds_ratio").summary([first, second], 0.3), expected)
    reflected = [bp.Beta(5, 2), bp.Beta(1, 0.5)]
    assert_as_promised(bp.coverage(9, 5, "odds_ratio").summary(reflected, 0.3), expected)


def test_agresti_and_mins_first_table():
    # Their figures are averages over 10,000 random points.
    printed = {0.5: 0.946, 1: 0.950, 1.5: 0.939, 2: 0.919}
    for shape, expected in printed.items():
        result = bp.coverage(10, 10, method="adjusted", prior=bp.Beta(shape, shape))
        assert result.summary().coverage == pytest.approx(expected, abs=0.002)


@pytest.mark.parametrize(
    ("kind", "prior", "level", "n1", "n2"),
    [
        ("tail", bp.Beta(0.05, 0.05), 0.95, 6, 6),
        ("tail", (bp.Beta(0.3, 0.05), bp.Beta(0.06, 0.1)), 0.999, 2, 5),
        ("tail", bp.Beta(0.02, 0.02), 0.1, 3, 2),
        ("hpd", bp.Beta(0.02, 0.02), 0.1, 1, 1),
    ],
)
def test_limits_that_round_to_one_keep_the_level(kind, prior, level, n1, n2):
    summary = bp.coverage(n1, n2, "difference", kind, prior, level).summary(over=prior)
    assert summary.coverage == pytest.approx(level, abs=5e-5)


def test_a_tail_interval_never_holds_a_difference_of_one():
    result = bp.coverage(4, 4, prior=bp.Beta(0.02, 0.02))
    assert result.intervals.high[4, 0] == 1
    # The limit is about 0.025 ** 25, or 1e-40, short of 1.
    assert result.at([1, 1, 1, 0], [0, 1e-60, 1e-25, 1]) == pytest.approx([0, 0, 1, 0], abs=1e-12)


@pytest.mark.filterwarnings("ignore:a quantile")
@pytest.mark.parametrize("kind", ["tail", "hpd"])
def test_limits_beyond_every_double_give_a_warning(kind):
    prior = bp.Beta(0.003, 0.003)
    result = bp.coverage(1, 1, "odds_ratio", kind, prior)
    with pytest.warns(bp.AccuracyWarning, match="within a rounding error of a limit"):
        result.summary(over=prior)


def test_an_hpd_limit_beside_one_is_not_taken_for_one():
    # The density at a difference of 1 is zero, if barely, so the region stops short of it.
    result = bp.coverage(3, 3, method="hpd", prior=bp.Beta(0.51, 0.51))
    assert result.at(1, [0, 1e-12]) == pytest.approx([0, 1], abs=1e-9)


def test_a_figure_is_one_number_by_name_and_one_row_in_a_frame():
    summary = bp.coverage(3, 3, prior="uniform").summary()
    assert np.shape(summary["coverage"]) == ()
    assert summary["coverage"] == pytest.approx(0.95, abs=1e-4)  # the level, under its own prior
    for frame in pd.DataFrame(summary), pl.DataFrame(summary), summary.to_pandas():
        assert list(frame["coverage"]) == [summary.coverage]
    assert "| coverage |" in summary.to_markdown()
    assert "<td" in summary._repr_html_()


def test_a_list_of_summaries_gives_plain_numbers_to_pandas_and_json():
    summaries = [bp.coverage(n, 2, prior="uniform").summary() for n in (1, 2)]
    frame = pd.DataFrame(summaries)
    assert frame["coverage"].dtype == float
    assert frame["coverage"].tolist() == pytest.approx([0.95, 0.95], abs=1e-4)
    assert json.loads(json.dumps(summaries))[1]["length"] == summaries[1].length


@pytest.mark.parametrize("measure", ["lift", "efficacy"])
def test_a_relative_change_keeps_a_risk_ratio_that_it_would_round_away(measure):
    prior = bp.Beta(0.05, 0.05)  # which puts limits near 1e-32 and 1e32
    result = bp.coverage(1, 1, measure, prior=prior)
    expected = bp.confint([[0], [1]], 1, [0, 1], 1, method="tail", measure=measure, prior=prior)
    np.testing.assert_allclose(result.intervals, expected, rtol=1e-9)
    assert result.at([1e-60, 1e-20], 1) == pytest.approx([0, 1], abs=1e-12)
    summary = result.summary(over=prior)
    assert summary.coverage == pytest.approx(0.95, abs=5e-5)
    assert summary.length == pytest.approx(np.mean(expected.high - expected.low))
