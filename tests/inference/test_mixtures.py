"""Mixture priors. Expected values are RBesT's published ones, or follow from SciPy's beta law."""

import pickle

import numpy as np
import pytest
from scipy import integrate, special, stats

import pybayesprop as bp

# The prior of RBesT's introduction, from eight trials in ankylosing spondylitis.
HISTORY = bp.BetaMixture([0.6167463, 0.3832537], [19.1916387, 3.5278745], [57.7779318, 9.373598])
TWO_PEAKS = bp.BetaMixture([0.97, 0.03], [20, 9000], [80, 1000])
# Its posterior weights often add to a rounding error above 1.
ALIKE = bp.BetaMixture([0.2] * 5, [2, 2.1, 2.2, 2.3, 2.4], [3] * 5)


def test_rbest_s_worked_example():
    assert round(HISTORY.ess()) == 37
    result = bp.compare(14, 24, 1, 6, [bp.Beta(0.5, 1), HISTORY.robustify(0.2)])
    assert result.prob_greater() == pytest.approx(0.9913233, abs=1e-6)


def test_one_proportion_is_a_reweighted_sum_of_betas():
    prior = HISTORY.robustify(0.2)
    a, b = np.array(prior.a), np.array(prior.b)
    weights = prior.weights * np.exp(special.betaln(a + 9, b + 3) - special.betaln(a, b))
    weights, parts = weights / weights.sum(), stats.beta(a + 9, b + 3)
    law = pickle.loads(pickle.dumps(bp.proportion([2, 9], 12, prior)))[1]
    np.testing.assert_allclose(law.posterior_weights, weights, rtol=1e-12)
    assert law.pdf(0.4) == pytest.approx(weights @ parts.pdf(0.4), rel=1e-12)
    assert weights @ parts.sf(law.isf(1e-9)) == pytest.approx(1e-9, rel=1e-9)
    assert weights @ parts.cdf(law.ppf(1e-40)) == pytest.approx(1e-40, rel=1e-9, abs=0)
    mean = weights @ parts.mean()
    assert (law.mean(), law.var()) == pytest.approx((mean, weights @ parts.moment(2) - mean**2))
    assert stats.kstest(law.cdf(law.rvs(2000, rng=1)), "uniform").pvalue > 1e-3
    assert f"posterior weights: {weights[0]:.3f}, " in repr(law)


@pytest.mark.parametrize("measure", ["difference", "risk_ratio", "log_odds_ratio", "efficacy"])
def test_a_mixture_that_is_the_uniform_prior(measure):
    uniform = bp.BetaMixture([0.5, 0.5, 0], [2, 1, 5], [1, 2, 0.1])
    counts = [0, 4, 9], 9, 3, 8
    found, expected = (getattr(bp.compare(*counts, p), measure) for p in (uniform, "uniform"))
    for kind in ("tail", "hpd"):
        np.testing.assert_allclose(
            found.interval(kind=kind), expected.interval(kind=kind), 1e-8, 1e-10
        )
    np.testing.assert_allclose([found.mean(), found.var()], [expected.mean(), expected.var()])


def test_weights_keep_their_digits_at_large_counts():
    # The likelihood is so narrow that each part counts by its density there.
    weights = bp.proportion(3 * 10**11, 10**12, HISTORY).posterior_weights
    heights = HISTORY.weights * stats.beta.pdf(0.3, HISTORY.a, HISTORY.b)
    np.testing.assert_allclose(weights, heights / heights.sum(), rtol=1e-9)


def test_a_light_and_narrow_second_peak_splits_the_hpd_region():
    law = bp.proportion(0, 0, TWO_PEAKS)
    pieces = np.array(law.hpd_region())
    assert pieces[1, 0] < 0.9 < pieces[1, 1]
    np.testing.assert_allclose(law.pdf(pieces), law.pdf(pieces[0, 0]), rtol=1e-7)
    with pytest.raises(bp.SplitRegionError):
        bp.compare(0, 0, 5000, 10**4, [TWO_PEAKS, "uniform"]).risk_ratio.interval(kind="hpd")


@pytest.mark.parametrize("prior", [HISTORY.robustify(0.2), TWO_PEAKS, bp.BetaMixture(1, 3, 9)])
def test_the_effective_sample_size_by_its_definition(prior):
    weights, a, b = np.array([prior.weights, prior.a, prior.b])

    def information_ratio(p):
        each, score = weights * stats.beta.pdf(p, a, b), (a - 1) / p - (b - 1) / (1 - p)
        second = each @ (score**2 - (a - 1) / p**2 - (b - 1) / (1 - p) ** 2)
        return ((each @ score) ** 2 / each.sum() - second) * p * (1 - p)

    expected = integrate.quad(
        information_ratio, 0, 1, points=[0.2, 0.6, 0.85, 0.9, 0.95], limit=200
    )
    assert prior.ess() == pytest.approx(expected[0], rel=1e-7)
    law = bp.proportion(0, 0, prior)
    assert prior.ess("moment") == pytest.approx(law.mean() * (1 - law.mean()) / law.var() - 1)


@pytest.mark.parametrize(
    ("weights", "a", "b"),
    [
        ([0.5, 0.5], [3, 3], [2, 9]),
        ([0.5, 0.5], [2, 9], [3, 3]),
        ([0.3, 0.3, 0.4], [4, 4, 1.5], [6, 6, 2]),
        ([0.6, 0.4], [1.02, 1], [30, 1]),
        ([0.6, 0.4], [30, 1], [1.02, 1]),
        ([0.5, 0.5], [1.001, 1.002], [1.5, 1.2]),
        ([0.9, 0.1], [3e5, 1], [7e5, 1]),
        ([0.5, 0.5], [1, 1], [1e6, 3]),
        ([0.5, 0.5], [1e6, 3], [1, 1]),
    ],
)
def test_the_effective_sample_size_of_parts_that_are_alike_flat_or_narrow(weights, a, b):
    weights, a, b = np.array([weights, a, b], float)
    # The definition on the logit scale, with even steps in asinh around the first part.
    w = np.arange(-19, 19, 0.004)[:, None]
    logit, slope = np.log(a[0] / b[0]) + 1e-3 * np.sinh(w), 1e-3 * np.cosh(w[:, 0])
    log_p, log_q = special.log_expit(logit), special.log_expit(-logit)
    logs = np.log(weights) + (a - 1) * log_p + (b - 1) * log_q - special.betaln(a, b)
    shares, score = special.softmax(logs, axis=1), (a - 1) * np.exp(log_q) - (b - 1) * np.exp(log_p)
    spread = np.vecdot(shares, (score - np.vecdot(shares, score)[:, None]) ** 2)
    bend = np.vecdot(shares, (a - 1) * np.exp(2 * log_q) + (b - 1) * np.exp(2 * log_p))
    expected = 0.004 * slope @ (np.exp(logs).sum(axis=1) * (bend - spread))
    assert bp.BetaMixture(weights, a, b).ess() == pytest.approx(expected, rel=1e-7)


def test_a_part_without_weight_changes_nothing():
    prior = bp.BetaMixture([1, 0], [3, 0.5], [9, 0.5])
    assert (prior.ess(), prior.ess("moment")) == pytest.approx((12, 12))
    found, expected = (bp.compare(1, 4, 0, 4, p).risk_ratio for p in (prior, bp.Beta(3, 9)))
    assert (found.mean(), found.var()) == pytest.approx((expected.mean(), expected.var()))


def test_a_quantile_of_parts_that_are_alike_or_beyond_any_double():
    law = bp.proportion(0, 0, bp.BetaMixture([0.3, 0.7], [3, 3], [9, 9]))
    masses = np.linspace(0.05, 0.95, 10)
    np.testing.assert_allclose(law.ppf(masses), stats.beta.ppf(masses, 3, 9), rtol=1e-12)
    # Nearly half of the mass is nearer to an end than any double.
    assert bp.proportion(0, 0, bp.BetaMixture([0.5, 0.5], [1e-6, 3], [3, 3])).ppf(0.4) == 0
    assert bp.proportion(0, 0, bp.BetaMixture([0.5, 0.5], [3, 3], [1e-6, 3])).isf(0.4) == 1


def test_a_part_that_the_data_rule_out_leaves_the_quantiles_alone():
    prior = bp.BetaMixture([0.1] * 5 + [0.5], [*ALIKE.a, 9000], [*ALIKE.b, 1000])
    found, expected = (bp.proportion(np.arange(40), 200, p).interval() for p in (prior, ALIKE))
    np.testing.assert_allclose(found, expected, rtol=1e-10)
    alone = bp.proportion(3, 200, bp.BetaMixture([0.5, 0.5], [3, 9000], [3, 1000]))
    assert alone.interval() == pytest.approx(stats.beta.interval(0.95, 6, 200))


def test_a_sure_sign_has_no_probability_above_one():
    sure = bp.compare(np.arange(170, 200), 200, 1, 200, [ALIKE, "uniform"]).prob_greater()
    assert ((sure > 1 - 1e-12) & (sure <= 1)).all()


def test_the_search_for_peaks_visits_the_body_of_each_part():
    masses = stats.beta.cdf(bp.proportion(0, 0, TWO_PEAKS)._rough_points(0), 9000, 1000)
    assert np.count_nonzero((masses > 1e-4) & (masses < 1 - 1e-4)) == masses.size / 2


def test_draws_of_many_tables_follow_each_one_s_weights():
    prior = bp.BetaMixture([0.2, 0.3, 0.5], [10, 50, 90], [90, 50, 10])
    law = bp.proportion([0, 1], [0, 1], prior)
    for masses in law.cdf(law.rvs(1000, rng=1)).T:
        assert stats.kstest(masses, "uniform").pvalue > 1e-3


def test_one_table_of_many_is_that_table_alone():
    many, alone = bp.compare([1, 4], 6, 2, 7, HISTORY), bp.compare(4, 6, 2, 7, HISTORY)
    assert many.difference[1].cdf(0.1) == pytest.approx(alone.difference.cdf(0.1))


def test_a_narrow_peak_too_light_for_any_quantile_is_in_the_hpd_region():
    prior = bp.BetaMixture([0.9999, 0.0001], [20, 9e9], [80, 1e9])
    _, (low, high) = bp.proportion(0, 0, prior).hpd_region()
    assert 0.8999 < low < 0.9 < high < 0.9001


def test_rounded_weights_are_rescaled_and_exact_ones_kept():
    assert bp.BetaMixture([0.33] * 3, [1, 2, 3], [3, 2, 1]).weights == pytest.approx([1 / 3] * 3)
    nearly = (0.5, 0.5 - 1e-15)
    assert bp.BetaMixture(nearly, [1, 2], [2, 1]).weights == nearly


def test_the_extreme_mixtures_that_are_allowed():
    prior = bp.BetaMixture([0.05] * 20, [1e-6] * 20, [1e12] * 20)
    assert bp.proportion(0, 0, prior).mean() == pytest.approx(1e-18, rel=1e-9, abs=0)


def test_a_fitted_mixture_equals_one_that_is_typed():
    fitted = bp.pool_proportions(3, 10, tau_scale=0).prior(1)
    assert fitted == bp.BetaMixture(fitted.weights, fitted.a, fitted.b)


def test_the_plot_is_that_of_the_prior():
    ax = bp.BetaMixture([0.25, 0.75], [2, 1], [1, 2]).plot()
    p, density = ax.lines[0].get_data()
    np.testing.assert_allclose(density, 1.5 - p)
    assert ax.get_ylabel() == "prior density"


def test_coverage_under_a_mixture_that_is_the_uniform_prior():
    uniform = bp.BetaMixture([0.5, 0.5], [2, 1], [1, 2])
    found, expected = (bp.coverage(3, 3, prior=p).intervals for p in (uniform, "uniform"))
    np.testing.assert_allclose(found, expected, atol=1e-10)
    x = np.arange(4)
    direct = bp.compare(x[:, None], 3, x, 3, HISTORY).difference.interval()
    np.testing.assert_allclose(bp.coverage(3, 3, prior=HISTORY).intervals, direct, atol=1e-10)


def test_the_spelling():
    spelled = bp.proportion(3, 9, "mixture(0.6,19,58; 0.4,3.5,9; robust=0.2)")
    built = bp.proportion(3, 9, bp.BetaMixture([0.6, 0.4], [19, 3.5], [58, 9]).robustify(0.2))
    assert spelled.mean() == built.mean()


@pytest.mark.parametrize(
    "call",
    [
        lambda: bp.contrast([1, 2], 5, [1, -1], HISTORY),
        lambda: bp.adaptive([1, 2], 5, HISTORY),
        lambda: bp.adaptive_power(5, 5, 0.2, 0.4, HISTORY),
        lambda: bp.coverage(2, 2).summary(over=HISTORY),
        lambda: bp.compare(1, 5, 2, 5, [HISTORY, "zellner"]),
        lambda: bp.oracle.proportion_interval(1, 5, HISTORY),
    ],
)
def test_where_a_mixture_is_not_supported_it_is_refused_by_name(call):
    with pytest.raises(ValueError, match="BetaMixture"):
        call()


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda: bp.BetaMixture([0.5, 0.6], [1, 2], [1, 2]), "weights must add to 1"),
        (lambda: bp.BetaMixture([1.5, -0.5], [1, 2], [1, 2]), r"weights\[0\] must lie"),
        (lambda: bp.BetaMixture([0.5, 0.5], [1, 0], [1, 2]), r"a\[1\] must be a shape"),
        (lambda: bp.BetaMixture([0.5, 0.5], [1, 2], [1]), "one entry for each part"),
        (lambda: bp.BetaMixture(1, 0.5, 2).ess(), "shapes of at least 1"),
        (lambda: bp.BetaMixture([0.5, 0.5], [0.9, 2], [3, 3]).ess(), "at least 1, got 0.9"),
        (lambda: bp.BetaMixture([0.5, 0.5], [3, 3], [2, 0.9]).ess(), "at least 1, got 0.9"),
        (lambda: HISTORY.ess("morita"), "method must"),
        (lambda: bp.BetaMixture([[0.5, 0.5]], [[1, 2]], [[1, 2]]), "one entry for each part"),
        (lambda: bp.BetaMixture([1 / 21] * 21, [1] * 21, [1] * 21), "from 1 to 20 parts"),
        (lambda: HISTORY.robustify(2), "weight must lie"),
        (lambda: bp.proportion(1, 2, "mixture(1,2)"), "must be written mixture"),
        (lambda: bp.proportion(1, 2, "mixture(1,2,x)"), "each number must"),
    ],
)
def test_bad_input(call, message):
    with pytest.raises(ValueError, match=message):
        call()


def test_groups_with_mixture_priors_are_uncorrelated():
    assert bp.compare(3, 10, 4, 12, bp.BetaMixture([0.5, 0.5], [1, 4], [1, 9])).correlation() == 0
