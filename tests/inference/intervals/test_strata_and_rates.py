"""`stratified` and `compare_rates`, against their definitions."""

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose
from scipy import stats

import pybayesprop as bp
from pybayesprop.inference.effect_measures import MEASURES
from pybayesprop.inference.intervals.rate_ratio import RATE_METHODS, rate_ratio_limits

STRATA = np.array([[57, 76, 0], [85, 121, 56], [15, 31, 10], [32, 74, 16]])
METHODS = ["mantel-haenszel", "score-corrected"]
Z = stats.norm.ppf(0.975)


def numbers(result):
    return np.array([result.estimate, result.low, result.high])


@pytest.mark.parametrize("measure", MEASURES)
@pytest.mark.parametrize(("method", "alone"), [(METHODS[0], "wald"), (METHODS[1], METHODS[1])])
@pytest.mark.filterwarnings("ignore:no stratum says anything")
def test_one_stratum_gives_the_interval_of_its_table(method, alone, measure):
    big = 10**8
    tables = [(7, 34, 1, 30), (0, 9, 3, 8), (9, 9, 0, 4), (3, big, 11, big), (4e7, big, 5e7, big)]
    counts = np.transpose([*tables, (1, 1, 1, 1), (2, 2, big, big), (big, big, big - 1, big)])
    found = bp.stratified(*counts[:, :, None], measure=measure, method=method)
    expected = bp.confint(*counts, measure=measure, method=alone)
    assert_allclose(numbers(found)[1:], expected, rtol=1e-9)


def test_the_variances_of_sato_and_of_greenland_and_robins():
    x1, n1, x2, n2 = STRATA
    n, signs = n1 + n2, np.array([0, -1, 1])
    gap = np.average(x1 / n1 - x2 / n2, weights=n1 * n2 / n)
    p = (n1**2 * x2 - n2**2 * x1 + n1 * n2 * (n2 - n1) / 2) / n**2
    q = (x1 * (n2 - x2) + x2 * (n1 - x1)) / (2 * n)
    error = np.sqrt(gap * p.sum() + q.sum()) / (n1 * n2 / n).sum()
    assert_allclose(numbers(bp.stratified(*STRATA)), gap + signs * Z * error)
    r, s = (x1 * n2 / n).sum(), (x2 * n1 / n).sum()
    error = np.sqrt(((n1 * n2 * (x1 + x2) - x1 * x2 * n) / n**2).sum() / (r * s))
    found = bp.stratified(*STRATA, measure="risk_ratio")
    assert_allclose(numbers(found), r / s * np.exp(signs * Z * error))


@pytest.mark.parametrize("measure", ["difference", "risk_ratio", "odds_ratio"])
@pytest.mark.parametrize("method", METHODS)
def test_strata_without_information_change_nothing(method, measure):
    idle = [(0, 0, 0, 0), (3, 9, 0, 0)] + [(0, 9, 0, 7)] * (measure != "difference")
    padded = np.hstack([np.transpose(idle), STRATA])
    found, expected = (bp.stratified(*c, measure=measure, method=method) for c in (padded, STRATA))
    assert_allclose(numbers(found), numbers(expected), rtol=1e-12)


@pytest.mark.parametrize("method", METHODS)
def test_a_ratio_without_any_success_has_no_estimate(method):
    with pytest.warns(bp.InputWarning, match="risk ratio in 1 of 2 analyses"):
        found = bp.stratified([[0, 0], [1, 2]], 9, 0, 9, measure="risk_ratio", method=method)
    assert_allclose(numbers(found[0]), [np.nan, 0, np.inf])
    assert found[1].estimate == found.summary()["high"][1] == np.inf
    assert "2 strata" in repr(found)


def test_analyses_are_labelled_by_the_rows_of_a_frame_and_not_by_the_strata():
    successes = pd.DataFrame([[1, 2], [3, 4]], index=["pain", "fever"])
    trials = pd.Series([9, 8], index=["north", "south"])
    assert list(bp.stratified(successes, trials, 2, 7).summary().to_pandas().index) == [
        "pain",
        "fever",
    ]


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda: bp.stratified([], [], [], []), "at least one stratum"),
        (lambda: bp.stratified([1, 0], [5, 0], [0, 1], [0, 5]), "at least one stratum"),
        (lambda: bp.stratified(0, [[5], [0]], 1, 5), r"n1\[1\] and n2 must both be above 0"),
        (lambda: bp.stratified(*STRATA, method="wald"), "method must"),
        (lambda: bp.stratified(*STRATA, level=95), "level must"),
        (lambda: bp.compare_rates(1, [2, 0], 3, 4), r"t1\[1\] must be a positive"),
        (lambda: bp.compare_rates(1.5, 2, 3, 4), "x1 must"),
        (lambda: bp.compare_rates(1, 2, 3, 4, "zellner"), "prior must be a beta"),
        (lambda: bp.compare_rates(1, 2, 0, 4, bp.Beta(0, 0)), "x2 must be above 0"),
    ],
)
def test_bad_input(call, message):
    with pytest.raises(ValueError, match=message):
        call()


def test_the_rate_ratio_is_a_scaled_beta_prime_law():
    x1, x2 = np.array([0, 8, 30, 4000]), np.array([9, 162, 4, 5000])
    found = bp.compare_rates(x1, 2.5, x2, 4.0, "uniform")
    law, ratio = stats.betaprime(x1 + 1, x2 + 1, scale=1.6), found.rate_ratio
    assert_allclose(ratio.interval(), law.interval(0.95), rtol=1e-10)
    assert_allclose(ratio.pdf(law.median()), law.pdf(law.median()), rtol=1e-9)
    assert_allclose(ratio.pdf(0), [10 / 1.6, 0, 0, 0])
    assert_allclose([ratio.mean(), ratio.var()], law.stats(), rtol=1e-10)
    assert_allclose([found.prob_greater(), found.prob_less()], [law.sf(1), law.cdf(1)], rtol=1e-9)
    assert_allclose(found.efficacy.sf(0.3), law.cdf(0.7), rtol=1e-9)
    assert_allclose(law.cdf(ratio.rvs(4000, rng=1)).mean(axis=0), 0.5, atol=0.02)
    low, high = ratio.interval(kind="hpd")
    assert_allclose(law.cdf(high) - law.cdf(low), 0.95)
    assert_allclose(law.pdf(low)[1:], law.pdf(high)[1:], rtol=1e-7)
    assert_allclose(found[1:3].summary()["efficacy_low"], 1 - law.ppf(0.975)[1:3])


def test_a_lopsided_rate_ratio_keeps_its_digits():
    ratio = bp.compare_rates(10**8, 1, 0, 1, bp.Beta(1, 1)).rate_ratio
    # The share is Beta(a, 1), whose quantile is q to the power 1 / a.
    assert ratio.ppf(0.975) == pytest.approx(1 / np.expm1(-np.log(0.975) / (10**8 + 1)), rel=1e-10)
    assert ratio.mean() == ratio.std() == np.inf


def test_wald_s_interval_for_a_rate_ratio_and_one_without_cases():
    data = np.array([[8, 0], [2.0, 2.0], [20, 0], [3.0, 3.0], [0.95, 0.95]])
    expected = 0.6 * np.exp(np.array([-1, 1]) * Z * np.sqrt(1 / 8 + 1 / 20))
    assert_allclose(rate_ratio_limits(RATE_METHODS["wald"], *data).T, [expected, [0, np.inf]])


def test_a_single_case_bounds_a_rate_ratio_on_one_side():
    # The share of group 1 is at least 0.025, the chance of the one case being there.
    data = np.array([[1], [2.0], [0], [3.0], [0.95]])
    assert_allclose(rate_ratio_limits(RATE_METHODS["exact"], *data)[:, 0], [1.5 / 39, np.inf])
