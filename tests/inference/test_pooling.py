"""Pooling, against sums on a plain grid, closed forms and its own symmetries."""

import pickle

import numpy as np
import pandas as pd
import pytest
from scipy import interpolate, optimize, special, stats

import pybayesprop as bp

TRIALS = np.array([[0, 12, 4, 11], [7, 30, 9, 28], [0, 9, 0, 14], [15, 15, 11, 16]]).T
MASSES = [0.001, 0.025, 0.5, 0.975]


@pytest.fixture(scope="module")
def pooled():
    return bp.pool(*TRIALS)


def test_moments_match_a_plain_grid(pooled):
    # All integrands are smooth and decay, so plain sums converge quickly.
    effect, baseline = np.arange(-22, 22, 0.2), np.arange(-75, 75, 0.2)[:, None]
    z = np.arange(-8, 8.1, 0.25)
    d, tau = np.arange(-11, 11, 0.2)[:, None, None], np.arange(0.05, 4, 0.1)[:, None]
    joint, own = stats.norm.pdf(d, 0, 2.5) * stats.norm.pdf(tau, 0, 0.5), []
    for x1, n1, x2, n2 in TRIALS.T:
        terms = stats.binom.pmf(x1, n1, special.expit(baseline + effect / 2))
        terms *= stats.binom.pmf(x2, n2, special.expit(baseline - effect / 2))
        logs = np.log(stats.norm.pdf(baseline[:, 0], 0, 10) @ terms)
        at = np.clip(d + tau * z, -21.5, 21.5)
        masses = np.exp(interpolate.make_interp_spline(effect, logs, k=7)(at) - z * z / 2)
        joint = joint * masses.sum(axis=2, keepdims=True)
        own.append((masses * at).sum(axis=2, keepdims=True) / masses.sum(axis=2, keepdims=True))
    joint /= joint.sum()
    mean, spread = (joint * d).sum(), (joint * tau**2).sum()
    variance = (joint * (d - mean) ** 2).sum()
    assert (pooled.log_odds_ratio.mean(), pooled.log_odds_ratio.var()) == pytest.approx(
        (mean, variance), 1e-7
    )
    assert pooled.tau.var() + pooled.tau.mean() ** 2 == pytest.approx(spread, 1e-7)
    assert pooled.new.var() == pytest.approx(variance + spread, 1e-7)
    assert pooled.odds_ratio.mean() == pytest.approx((joint * np.exp(d)).sum(), 1e-7)
    np.testing.assert_allclose(pooled.shrunk.mean(), [(joint * each).sum() for each in own], 1e-6)


def test_without_data_the_priors_come_back():
    result = bp.pool(0, 0, 0, 0, effect_sd=2, tau_scale=0.7)
    np.testing.assert_allclose(
        result.log_odds_ratio.ppf(MASSES), stats.norm.ppf(MASSES, 0, 2), atol=1e-8
    )
    np.testing.assert_allclose(
        result.tau.ppf(MASSES), stats.halfnorm.ppf(MASSES, 0, 0.7), atol=1e-7
    )
    np.testing.assert_allclose(result.shrunk[0].ppf(MASSES), result.new.ppf(MASSES), atol=1e-7)


def test_swapped_groups_and_reordered_trials(pooled):
    mirror = bp.pool(*TRIALS[[2, 3, 0, 1], ::-1])
    for name in ("log_odds_ratio", "new"):
        np.testing.assert_allclose(
            getattr(mirror, name).isf(MASSES), -getattr(pooled, name).ppf(MASSES), atol=1e-8
        )
    np.testing.assert_allclose(mirror.tau.ppf(MASSES), pooled.tau.ppf(MASSES), atol=1e-8)
    assert mirror.prob_greater() == pytest.approx(pooled.prob_less(), abs=1e-9)


@pytest.mark.parametrize("counts", [(3, 10, 5, 12), (0, 40, 6, 40), (3 * 10**7, 10**8, 5, 10**3)])
def test_one_trial_with_a_common_effect_is_a_logit_normal_comparison(counts):
    # Each logit then has the variance 4 + 9 / 4, and their covariance is 4 - 9 / 4.
    result = bp.pool(*counts, effect_sd=3, tau_scale=0, baseline_sd=2)
    expected = bp.compare(*counts, bp.LogitNormal(2.5, 1.75 / 6.25)).log_odds_ratio.ppf(MASSES)
    for law in (result.log_odds_ratio, result.new, result.shrunk[0]):
        np.testing.assert_allclose(law.ppf(MASSES), expected, atol=1e-7)
    assert result.tau.interval() == (0, 0)


def test_a_common_proportion_is_that_of_the_totals():
    result = bp.pool_proportions([3 * 10**7, 10**7, 0], [10**8, 10**8, 5], tau_scale=0)
    expected = bp.proportion(4 * 10**7, 2 * 10**8 + 5, bp.LogitNormal(2))
    np.testing.assert_allclose(result.typical.ppf(MASSES), expected.ppf(MASSES), rtol=1e-9)


def test_huge_trials_in_conflict_under_a_common_effect():
    # The likelihood swamps the priors, so the median is where the fitted cases equal those seen.
    counts = np.array([[3e7, 1e7], [1e8, 1e8], [3e7, 3e7], [1e8, 1e8]])
    d = bp.pool(*counts, tau_scale=0).log_odds_ratio.median()
    fitted = [
        optimize.brentq(lambda x, m=m: special.logit(x) - special.logit(m - x) - d, 1e-9, m - 1e-9)
        for m in (0.6, 0.4)
    ]
    assert sum(fitted) == pytest.approx(0.4, abs=1e-7)


def test_huge_trials_are_normal_estimates():
    x, n = np.array([3.0e7, 3.2e7, 2.5e7]), 1e8
    estimates, variances = special.logit(x / n), 1 / x + 1 / (n - x)
    tau = np.arange(0.001, 9, 0.002)
    covariances = np.eye(3) * (variances + tau[:, None, None] ** 2) + 4
    logs = (
        -(np.linalg.inv(covariances) @ estimates @ estimates + np.linalg.slogdet(covariances)[1])
        / 2
    )
    weights = special.softmax(logs - tau**2 / 2)
    result = bp.pool_proportions(x, n)
    assert result.tau.mean() == pytest.approx(weights @ tau, rel=1e-6)
    np.testing.assert_allclose(result.shrunk.median(), x / n, rtol=1e-5)


def test_the_fitted_prior_states_its_distance():
    history = bp.pool_proportions([23, 12, 19, 9, 39, 6, 9, 10], [107, 44, 51, 39, 139, 20, 78, 35])
    points = np.linspace(0.001, 0.999, 2000)
    for prior, parts in ((history.prior(), 3), (history.prior(1), 1)):
        fitted = stats.beta.cdf(points[:, None], prior.a, prior.b) @ prior.weights
        assert np.abs(fitted - history.new.cdf(points)).max() == pytest.approx(prior.distance, 0.02)
        assert len(prior.weights) == parts
    assert history.prior().distance < 0.005
    assert 30 < history.prior().ess() < 45  # RBesT's introduction finds 37, from its own sample


def test_tables_plot_and_pickle(pooled):
    labelled = bp.pool(pd.Series(TRIALS[0], index=list("abcd")), *TRIALS[1:], tau_scale=0)
    assert labelled.trials().to_pandas().index.tolist() == list("abcd")
    assert [label.get_text() for label in labelled.plot().get_yticklabels()][-2] == "Pooled"
    assert repr(pickle.loads(pickle.dumps(pooled))) == repr(pooled)
    rows = pooled.sensitivity()
    assert rows["tau_scale"].tolist() == [0.25, 0.5, 1]
    assert rows["tau_median"][2] == pytest.approx(bp.pool(*TRIALS, tau_scale=1).tau.median(), 1e-7)


def test_the_diamond_of_a_new_trial_is_drawn_whole():
    result = bp.pool_proportions([30, 31], [300, 300])
    low, high = result.new.interval()
    left, right = result.plot().get_xlim()
    assert left <= low < high <= right


def test_a_tail_beyond_the_table_is_not_passed_off_as_exact(pooled):
    with pytest.warns(bp.AccuracyWarning, match="known only to be that small"):
        pooled.log_odds_ratio.sf(30)


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda: bp.pool([], [], [], []), "1 to 5,000 trials"),
        (lambda: bp.pool_proportions([[1, 2]], 5), "1 to 5,000 trials"),
        (lambda: bp.pool(1, 5, 2, 5, tau_scale=-1), "tau_scale must be 0"),
        (lambda: bp.pool(1, 5, 2, 5, effect_sd=0), "effect_sd must lie"),
        (lambda: bp.pool(1, 5, 2, 5, baseline_sd=np.inf), "baseline_sd must lie"),
        (lambda: bp.pool_proportions(1, 5, mean_sd=np.nan), "mean_sd must lie"),
        (lambda: bp.pool_proportions(1, 5, tau_scale=0).sensitivity(), "no prior of tau"),
        (lambda: bp.pool_proportions(1, 5).prior(0), "parts must"),
    ],
)
def test_bad_input(call, message):
    with pytest.raises(ValueError, match=message):
        call()
