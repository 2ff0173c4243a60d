"""The tables, limits and fitted priors of pooled results."""

import numpy as np
import pandas as pd
import pytest
from scipy import integrate, special, stats

import pybayesprop as bp

COUNTS = np.array([[0, 12, 4, 11], [7, 30, 9, 28], [9, 9, 3, 14], [1, 15, 0, 16], [2, 5, 6, 6]]).T


def estimates(table, name):
    return np.array([table[f"{name}_{part}"] for part in ("median", "low", "high")])


def test_the_summary_without_data_is_that_of_the_default_priors():
    table = bp.pool(0, 0, 0, 0, tau_scale=0).summary(0.9)
    for name in "odds_ratio", "new":
        expected = stats.lognorm.ppf([0.5, 0.05, 0.95], 2.5)
        np.testing.assert_allclose(estimates(table, name)[:, 0], expected, rtol=1e-8)
    table = bp.pool_proportions(0, 0, tau_scale=0).summary()
    expected = special.expit(stats.norm.ppf([0.5, 0.025, 0.975], 0, 2))
    np.testing.assert_allclose(estimates(table, "typical")[:, 0], expected, rtol=1e-8)


def test_one_trial_is_a_comparison_under_the_default_priors():
    result, variance = bp.pool(1, 10, 4, 12, tau_scale=0), 100 + 2.5**2 / 4
    prior = bp.LogitNormal(np.sqrt(variance), (100 - 2.5**2 / 4) / variance)
    less, table = bp.compare(1, 10, 4, 12, prior).prob_less(), result.summary()
    assert (result.prob_less(), result.prob_greater()) == pytest.approx((less, 1 - less), 1e-7)
    assert (*table["prob_less"], *table["prob_greater"]) == pytest.approx((less, 1 - less), 1e-7)
    assert repr(result).splitlines()[:3] == [
        "1 trial pooled with a common effect, by numerical integration",
        "  Priors: log odds ratio ~ N(0, 2.5^2), tau = 0, each baseline logit ~ N(0, 10^2)",
        "  Posterior medians and 95% equal-tail intervals",
    ]
    titles = [line.split(":")[0].strip() for line in repr(result).splitlines()[3:6]]
    assert titles == ["odds ratio", "tau", "in a new trial"]
    assert repr(result).endswith(f"P(odds ratio < 1): {less:.4f}")


def test_the_default_priors_of_tau():
    assert bp.pool(0, 0, 0, 0).tau.mean() == pytest.approx(stats.halfnorm.mean(0, 0.5))
    assert bp.pool_proportions(0, 0).tau.mean() == pytest.approx(stats.halfnorm.mean())


def test_a_wide_prior_lets_an_empty_arm_take_the_effect_far_out():
    first, second = np.arange(-500, 12, 0.4)[:, None], np.arange(-10, 10, 0.4)
    effect, baseline = first - second, (first + second) / 2
    masses = special.expit(-first) ** 10 * stats.binom.pmf(5, 10, special.expit(second))
    masses *= np.exp(-((effect / 90) ** 2 + (baseline / 40) ** 2) / 2)
    law = bp.pool(0, 10, 5, 10, effect_sd=90, baseline_sd=40, tau_scale=0).log_odds_ratio
    assert law.mean() == pytest.approx(np.average(effect, weights=masses), rel=1e-7)


def test_a_sure_sign_is_summarised_without_a_warning():
    table = bp.pool(10, 1000, 900, 1000, tau_scale=0).summary()
    assert 1 - 1e-12 < table["prob_less"][0] <= 1
    assert 0 <= table["prob_greater"][0] < 1e-12


@pytest.mark.parametrize("level", [{}, {"level": 0.8}])
def test_the_table_of_trials_with_two_arms(level):
    result = bp.pool(pd.Series(COUNTS[0], index=list("abcde")), *COUNTS[1:], tau_scale=0)
    table, alone = result.trials(**level), bp.compare(*COUNTS).odds_ratio
    np.testing.assert_array_equal([table[name] for name in ("x1", "n1", "x2", "n2")], COUNTS)
    assert table["empty_cell"].tolist() == [True, False, True, True, True]
    np.testing.assert_allclose(
        estimates(table, "trial"), [alone.median(), *alone.interval(**level)]
    )
    common = estimates(result.summary(**level), "odds_ratio")
    np.testing.assert_allclose(estimates(table, "shrunk") / common, 1, rtol=1e-7)
    assert table.to_pandas().index.tolist() == list("abcde")
    for words in "5 trials pooled", "odds ratio alone", "shrunken":
        assert words in repr(table)


def test_only_trials_with_an_empty_cell_are_marked():
    def marks(*counts):
        return [
            line.count("*") for line in repr(bp.pool(*counts, tau_scale=0).trials()).splitlines()
        ]

    assert marks([3, 5, 0], 5, 2, 6)[4:7] == [0, 1, 1]
    assert not any(marks([3, 4], 5, 2, 6))


def test_the_table_of_trials_with_one_arm():
    x, n = pd.Series([2, 9], index=["early", "late"]), [10, 20]
    result, alone = bp.pool_proportions(x, n, tau_scale=0), bp.proportion(x, n)
    table = result.trials()
    assert table.to_pandas()[["x", "n"]].T.to_dict("list") == {"early": [2, 10], "late": [9, 20]}
    np.testing.assert_allclose(estimates(table, "trial"), [alone.median(), *alone.interval()])
    common = estimates(result.summary(), "typical")
    np.testing.assert_allclose(estimates(table, "shrunk") / common, 1, rtol=1e-7)
    assert repr(table).startswith("2 trials pooled")


def test_sensitivity_halves_and_doubles_the_scale_of_tau():
    table = bp.pool_proportions(0, 0, tau_scale=0.02).sensitivity()
    expected = stats.halfnorm.ppf([[0.5], [0.025], [0.975]], 0, [0.01, 0.02, 0.04])
    np.testing.assert_allclose(estimates(table, "tau"), expected, rtol=1e-6)
    assert "with random effects" in repr(table)
    assert "tau ~ half-normal(0.02)" in repr(table)


@pytest.mark.parametrize("sd", [0.001, 1000])
def test_the_extreme_priors_of_the_mean_are_allowed(sd):
    law = bp.pool(0, 0, 0, 0, effect_sd=sd, baseline_sd=sd, tau_scale=0).log_odds_ratio
    assert law.std() == pytest.approx(sd, rel=1e-7)


@pytest.mark.parametrize("scale", [0.001, 100])
def test_the_extreme_priors_of_tau_are_allowed(scale):
    tau = bp.pool_proportions(0, 0, tau_scale=scale).tau
    assert tau.median() == pytest.approx(stats.halfnorm.median(0, scale), rel=1e-6)


@pytest.mark.parametrize(
    ("name", "value"),
    [("mean_sd", 0.00099), ("mean_sd", 1000.5), ("tau_scale", 0.00099), ("tau_scale", 100.5)],
)
def test_priors_beyond_the_limits_are_refused(name, value):
    with pytest.raises(ValueError, match=f"{name} must"):
        bp.pool_proportions(1, 5, **{name: value})


def test_the_most_trials_that_are_allowed():
    result = bp.pool_proportions([1] * 5000, 4, tau_scale=0)
    assert result.typical.median() == pytest.approx(0.25, abs=1e-4)
    with pytest.raises(ValueError, match="1 to 5,000 trials"):
        bp.pool_proportions([1] * 5001, 4, tau_scale=0)


@pytest.mark.parametrize(("sd", "has_small_shapes"), [(0.5, False), (1.75, False), (2.5, True)])
def test_a_fitted_prior_has_shapes_below_one_only_where_they_fit_much_better(sd, has_small_shapes):
    prior = bp.pool_proportions(0, 0, mean_sd=sd, tau_scale=0).prior(1)
    logits = np.linspace(-4 * sd, 4 * sd, 2000)
    gaps = stats.beta.cdf(special.expit(logits), prior.a, prior.b) - stats.norm.cdf(logits, 0, sd)
    assert prior.distance == pytest.approx(np.abs(gaps).max(), rel=0.01)
    assert (min(*prior.a, *prior.b) < 1) == has_small_shapes
    assert repr(prior).endswith(f"(fitted to within {np.abs(gaps).max():.2g})")


def test_two_parts_are_found_where_two_are_close_enough():
    history = bp.pool_proportions(9, 14, tau_scale=2)
    prior, points = history.prior(), special.expit(np.linspace(-12, 12, 500))
    fitted = stats.beta.cdf(points[:, None], prior.a, prior.b) @ prior.weights
    assert np.abs(fitted - history.new.cdf(points)).max() < 0.005
    assert len(prior.weights) <= 2


@pytest.mark.parametrize(
    ("x", "n", "mean_sd", "tau_scale"),
    [(76, 77, 0.001, 0.0128), (1207, 1868, 0.001, 0.0032), (394, 484, 0.0042, 0.0043)],
)
def test_a_trial_far_above_its_prior_keeps_its_upper_tail(x, n, mean_sd, tau_scale):
    # With one trial, the prior of its logit is a normal law whose variance is mixed over tau.
    tau, logits = np.linspace(0, 20 * tau_scale, 400)[:, None], np.linspace(0.8, -0.2, 4001)
    joint = stats.norm.pdf(logits, 0, np.hypot(tau, mean_sd)) * stats.norm.pdf(tau, 0, tau_scale)
    density = integrate.trapezoid(joint, axis=0) * stats.binom.pmf(x, n, special.expit(logits))
    above, masses = integrate.cumulative_simpson(density), np.array([1e-8, 1e-10, 2e-12])
    expected = special.expit(np.interp(np.log(masses), np.log(above / above[-1]), logits[1:]))
    shrunk = bp.pool_proportions(x, n, mean_sd=mean_sd, tau_scale=tau_scale).shrunk
    assert shrunk.isf(masses) == pytest.approx(expected, abs=1e-6)


@pytest.mark.parametrize("mean_sd", [0.001, 0.01, 0.1])
def test_a_new_trial_keeps_its_narrow_peak_when_the_mean_is_well_known(mean_sd):
    logits = mean_sd * np.array([0.3, 1, 3])

    def below(tau):
        return 2 * stats.norm.pdf(tau) * special.ndtr(logits / np.hypot(tau, mean_sd))

    expected = integrate.quad_vec(below, 0, 9, points=mean_sd * np.array([1, 10]))[0]
    new = bp.pool_proportions(0, 0, mean_sd=mean_sd, tau_scale=1).new
    assert new.cdf(special.expit(logits)) == pytest.approx(expected, abs=1e-7)


def test_a_new_trial_keeps_its_narrow_peak_after_many_like_trials():
    trials, x, n = 40, 10, 30
    # A plain grid over the mean and tau, with each trial's logit integrated by Gauss's rule.
    mean, tau = np.linspace(-1.2, -0.2, 501)[:, None], np.arange(0.003, 0.6, 0.006)
    nodes, weights = special.roots_hermitenorm(20)
    shares = special.expit(mean[..., None] + tau[:, None] * nodes)
    likelihood = shares**x * (1 - shares) ** (n - x) @ weights
    joint = (likelihood / likelihood.max()) ** trials * np.exp(-((mean / 2) ** 2 + tau**2) / 2)
    logits = np.linspace(-0.8, -0.6, 7)
    expected = [np.sum(joint * special.ndtr((each - mean) / tau)) / joint.sum() for each in logits]
    new = bp.pool_proportions([x] * trials, n).new
    assert new.cdf(special.expit(logits)) == pytest.approx(expected, abs=1e-7)


@pytest.fixture
def with_distances(monkeypatch):
    """A result whose fits of 1, 2, ... parts have these distances, for each least shape."""

    def with_distances(plain, small):
        def fitted(_, parts, least_shape):
            distances, shape = (plain, 2) if least_shape == 1 else (small, 0.5)
            return distances[parts - 1], np.array([[1 / parts], [shape], [shape]]).repeat(parts, 1)

        monkeypatch.setattr(bp.PooledProportion, "_fitted", fitted)
        return bp.pool_proportions(1, 5, tau_scale=0)

    return with_distances


@pytest.mark.parametrize(
    ("plain", "small", "asked", "parts", "shape"),
    [
        ([0.005], [], None, 1, 2),
        ([0.0051, 0.004], [], None, 2, 2),
        ([0.1, 0.1, 0.1, 0.004], [], None, 4, 2),
        ([0.1, 0.1, 0.1, 0.1, 0], [0.1, 0.004], None, 2, 0.5),
        ([0.1, 0.1, 0.0119, 0.011], [0.01] * 4, None, 3, 2),
        ([0.0121] * 4, [0.01] * 4, None, 1, 0.5),
        ([0.02] * 4, [0.02] * 4, None, 1, 2),
        ([0, 0.1, 0], [0, 0.1, 0], 2, 2, 2),
        ([0] * 8, [], 8, 8, 2),
    ],
)
def test_the_simplest_prior_that_is_close_is_chosen(
    with_distances, plain, small, asked, parts, shape
):
    assert with_distances(plain, small).prior(asked).a == (shape,) * parts


def test_a_poor_fit_brings_a_warning_and_too_many_parts_are_refused(with_distances):
    result = with_distances([0.021] * 4, [0.021] * 4)
    with pytest.warns(bp.AccuracyWarning, match="off by up to 0.021"):
        result.prior()
    with pytest.raises(ValueError, match="parts must"):
        result.prior(9)


def test_under_a_common_effect_all_the_mass_of_tau_is_at_zero():
    tau = bp.pool(0, 0, 0, 0, tau_scale=0).tau
    assert (tau.cdf([-1, 0, 1]).tolist(), tau.sf([-1, 0, 1]).tolist()) == ([0, 1, 1], [1, 0, 0])
    assert "fixed at 0" in repr(tau)
