"""Score intervals, coverage, adaptive analysis and the intrinsic tests, on hard input."""

import numpy as np
import pytest
from hard import excuses
from hard.outcomes import ALWAYS, betas, demand_for, groups, levels, rates, shapes, sizes, tables
from hypothesis import example, given, settings, strategies as st

import pybayesprop as bp

LARGEST_B = 1e4

measures = st.sampled_from(["difference", "risk_ratio", "odds_ratio"])
few = st.sampled_from([1, 2, 3, 0])
orders, training = st.sampled_from([0, 1, 2, 10]), st.sampled_from([None, 0, 1, 40])


def assert_within(value, low, high):
    """None stands for a refusal or a warning that was allowed."""
    assert value is None or np.all((low <= value) & (value <= high)), value


@given(tables, measures, levels, st.booleans())
def test_score_interval(table, measure, level, correction):
    limits = ALWAYS.result(bp.score_interval, *table, measure, level, correction)
    swapped = ALWAYS.value(bp.score_interval, *table[2:], *table[:2], measure, level, correction)
    assert limits.low <= limits.high
    if measure == "difference":
        assert limits == pytest.approx((-swapped.high, -swapped.low), rel=1e-9)


@settings(max_examples=settings().max_examples // 4)
@given(few, few, measures, st.sampled_from(["tail", "score", "adjusted"]), betas, levels, rates)
@example(1, 1, "risk_ratio", "tail", bp.Beta(0.05, 0.05), 0.01, 0)
def test_coverage(n1, n2, measure, method, prior, level, rate):
    demand = demand_for((n1, n2), (prior.a, prior.b))
    coverage = demand.but(must_refuse=0 in (n1, n2)).result(
        bp.coverage, n1, n2, measure, method, prior, level
    )
    if coverage is not None:
        assert_within(ALWAYS.value(coverage.at, rate, 0.3), 0, 1)
        # Both proportions are within 5e-16 of 1 with a chance near 5e-16 ** (2 b). A credible limit
        # of their ratio may then round to 1, and the manual promises a warning from 2e-5.
        rounds = measure == "risk_ratio" and method != "score" and 5e-16 ** (2 * prior.b) > 2e-5
        if (summary := demand.but(may_warn=rounds).result(coverage.summary, prior)) is not None:
            assert_within(summary.coverage, 0, 1)


@settings(max_examples=settings().max_examples // 2)
@given(st.lists(groups(), min_size=2, max_size=4), betas, levels)
def test_adaptive(stages, prior, level):
    successes, trials = zip(*stages, strict=True)
    demand = demand_for(trials, (prior.a, prior.b))
    analysis = ALWAYS.result(bp.adaptive, successes, trials, prior)
    assert_within(demand.value(analysis.divergence, "kl"), 0, np.inf)
    assert_within(demand.value(analysis.divergence, "hellinger"), 0, 2)
    first = excuses.posterior(*stages[0], prior.a, prior.b)
    overflows = excuses.chi_square_overflows(first, excuses.posterior(*stages[1], *first))
    assert_within(demand.but(may_warn=overflows).value(analysis.divergence, "chi2"), 0, np.inf)
    for shift in demand.value(analysis.shifts, level) or ():
        assert_within(shift.false_alarm_rate, 0, 1)


@settings(max_examples=settings().max_examples // 2)
@given(sizes, sizes, rates, rates, betas, levels)
def test_adaptive_power(n1, n2, p1, p2, prior, level):
    demand = demand_for((n1, n2), (prior.a, prior.b)).but(must_refuse=n1 + n2 == 0)
    assert_within(demand.value(bp.adaptive_power, n1, n2, p1, p2, prior, level), 0, 1)


def sweep(test, demand, trials):
    assert test.prob_null + test.prob_alternative == pytest.approx(1)
    overflows = abs(test.log_bf10) > excuses.LOG_OVERFLOW
    assert_within(demand.but(may_warn=overflows).value(getattr, test, "bf10"), 0, np.inf)
    demand.result(test.means)
    demand.result(test.prior.total_weight_of_evidence)
    demand.but(must_refuse=trials == 0).result(test.cross_validation)
    demand.result(test.sensitivity, t_min=0, t_max=3)


@settings(max_examples=settings().max_examples // 2)
@given(tables, orders, training, shapes)
def test_equality(table, h, t, b):
    demand = demand_for(table, [b])
    too_firm = b > LARGEST_B or (t is None and b * h > 200)
    test = ALWAYS.but(must_refuse=too_firm).result(bp.equality_test, *table, h, t, b)
    if too_firm:
        return
    sweep(test, demand, table[1] + table[3])
    swapped = ALWAYS.value(bp.equality_test, *table[2:], *table[:2], h, t, b)
    assert test.log_bf10 == pytest.approx(swapped.log_bf10, rel=1e-8, abs=1e-8)
    assert_within(demand.value(test.prior.marginal_pdf, [0, 1e-300, 0.5, 1]), 0, np.inf)
    assert_within(demand.value(test.prior.pdf, [0, 1e-300, 0.5, 1], [0, 1, 0.5, 0.1]), 0, np.inf)
    assert_within(demand.value(test.prior.correlation), -1, 1)


@given(groups(), rates, orders, training, shapes)
def test_point_null(group, theta0, h, t, b):
    demand = demand_for(group, [b])
    invalid = b > LARGEST_B or theta0 in (0, 1)
    test = ALWAYS.but(must_refuse=invalid).result(bp.point_null_test, *group, theta0, h, t, b)
    if invalid:
        return
    sweep(test, demand, group[1])
    assert_within(demand.value(test.prior.pdf, [0, 1e-300, 0.5, 1]), 0, np.inf)
    demand.value(test.prior.learning_curve, [0, 1, 50], theta0)


@settings(max_examples=settings().max_examples // 4)
@given(st.integers(0, 12), st.integers(0, 12), rates, betas, levels)
def test_adaptive_power_curve(n1, n2, p1, prior, level):
    demand = demand_for((n1, n2), (prior.a, prior.b)).but(must_refuse=0 in (n1, n2))
    curve = demand.result(bp.adaptive_power_curve, n1, n2, p1, prior=prior, level=level)
    if curve is not None:
        assert_within(curve.power, 0, 1)
