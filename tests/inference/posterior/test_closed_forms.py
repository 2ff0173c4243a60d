"""Laws that are known exactly, moments, and the figures in Agresti and Min (2005)."""

import numpy as np
import pytest
from scipy import integrate, stats
from strategies import MEASURES

import pybayesprop as bp

no_data = bp.compare(0, 0, 0, 0, prior="uniform")


def test_uniform_priors_give_a_triangular_difference():
    t = np.array([-2, -1, -0.999, -0.3, 0, 0.5, 1])
    triangle = stats.triang(0.5, loc=-1, scale=2)
    np.testing.assert_allclose(no_data.difference.pdf(t), triangle.pdf(t), rtol=1e-11)
    np.testing.assert_allclose(no_data.difference.cdf(t), triangle.cdf(t), rtol=1e-11)
    assert no_data.difference.ppf([0, 0.5, 1]) == pytest.approx([-1, 0, 1], abs=1e-13)


def test_uniform_priors_give_a_laplace_log_risk_ratio():
    t = np.array([-np.inf, -600, -2, 0, 0.1, 40, np.inf])
    np.testing.assert_allclose(no_data.log_risk_ratio.sf(t), stats.laplace.sf(t), rtol=1e-11)
    np.testing.assert_allclose(no_data.log_risk_ratio.pdf(t), stats.laplace.pdf(t), rtol=1e-11)
    assert no_data.risk_ratio.pdf([0, 0.3, 4]) == pytest.approx([0.5, 0.5, 1 / 32])


@pytest.mark.parametrize("measure", MEASURES)
def test_moments_agree_with_the_density(measure):
    law = getattr(bp.compare(17, 40, 25, 45), measure)
    t = np.linspace(*law.ppf([1e-15, 1 - 1e-15]), 4001)
    density = law.pdf(t)
    assert integrate.simpson(t * density, x=t) == pytest.approx(law.mean(), rel=1e-8)
    variance = integrate.simpson((t - law.mean()) ** 2 * density, x=t)
    assert np.sqrt(variance) == pytest.approx(law.std(), rel=1e-8)


def test_moments_that_do_not_exist_are_infinite():
    ratio = bp.compare(3, 10, [0, 1, 2], 10).risk_ratio
    assert np.isinf(ratio.mean()).tolist() == [True, False, False]
    assert np.isinf(ratio.var()).tolist() == [True, True, False]
    assert np.isinf(bp.compare([10, 9], 10, 5, 10).odds_ratio.mean()).tolist() == [True, False]
    assert bp.compare(0, 0, 0, 0).risk_ratio.std() == np.inf


def test_poles_and_ends_of_the_density():
    assert bp.compare(0, 10, 0, 10).difference.pdf(0) == np.inf
    assert bp.compare(10, 10, 10, 10).risk_ratio.pdf(1) == np.inf
    assert bp.compare(0, 10, 4, 10).odds_ratio.pdf(0) == np.inf
    assert bp.proportion(0, 10, "uniform").pdf([0, 1]) == pytest.approx([11, 0])
    for law, end, beside in [
        (bp.compare(10, 10, 0, 7).difference, 1, 1 - 1e-12),
        (bp.compare(0, 10, 7, 7).difference, -1, -1 + 1e-12),
        (bp.compare(0, 10, 3, 7, "uniform").odds_ratio, 0, 1e-12),
        (bp.compare(4, 10, 7, 7, "uniform").odds_ratio, 0, 1e-12),
    ]:
        assert law.pdf(end) == pytest.approx(law.pdf(beside), rel=1e-8)


def test_the_papers_odds_ratio_intervals():
    law = bp.compare([1, 5], 10, [5, 1], 10, prior="uniform")
    tail, hpd = law.odds_ratio.interval(), law.odds_ratio.interval(kind="hpd")
    assert (round(tail.low[0], 3), round(tail.high[0], 2)) == (0.017, 1.10)
    assert (round(tail.low[1], 2), round(tail.high[1], 2)) == (0.91, 57.93)
    assert (round(hpd.low[0], 4), round(hpd.high[0], 2)) == (0.0006, 0.82)
    assert (round(hpd.low[1], 2), round(hpd.high[1], 2)) == (0.17, 38.23)
    assert np.round(law.log_odds_ratio.interval(kind="hpd"), 2)[:, 0].tolist() == [-3.94, 0.19]


def test_a_ratio_beyond_floating_point_is_said_to_be():
    with pytest.warns(bp.AccuracyWarning, match="log odds ratio has it in full") as caught:
        limits = bp.compare(0, 10, 0, 10, bp.Beta(0.001, 0.001)).odds_ratio.interval()
    assert limits == (0, np.inf)
    assert caught[0].filename == __file__


def test_one_ratio_that_has_lost_digits_is_enough_for_the_warning():
    # P(ratio < r) = r^a / (1 + a) for Beta(a, 1) over a uniform, and exp(-708.9) is subnormal.
    law = bp.compare(0, 0, 0, 0, (bp.Beta(0.01, 1), bp.Beta(1, 1))).risk_ratio
    assert law.ppf(np.exp(-7.07) / 1.01) == pytest.approx(np.exp(-707), rel=1e-8, abs=0)
    with pytest.warns(bp.AccuracyWarning, match="log risk ratio has it in full"):
        law.ppf([0.5, np.exp(-7.089) / 1.01])


def test_alike_groups_are_in_either_order_with_equal_chances_under_any_prior():
    result = bp.compare(20, 40, 20, 40, bp.LogitNormal(1))
    assert (result.prob_greater(), result.prob_less()) == pytest.approx((0.5, 0.5))


@pytest.mark.parametrize("n", [42, 46, 51])
def test_quantiles_just_beyond_the_kink_of_a_difference(n):
    # With p1 uniform and no successes in group 2, P(p1 - p2 < t) = (1 + t)^(n + 2) / (n + 2) for
    # t < 0. For t > 0 the density is flat.
    t = -np.geomspace(1e-5, 1e-2, 20)
    law = bp.compare(0, 0, 0, n, "uniform").difference
    assert law.ppf((1 + t) ** (n + 2) / (n + 2)) == pytest.approx(t, abs=1e-11)


def test_quantiles_on_the_shoulder_of_a_flat_difference():
    # With p1 uniform, P(p1 - p2 < -s) = E max(p2 - s, 0), and p2 is narrow.
    s, a, b = np.linspace(0.9902, 0.9908, 25), 500_000, 4500
    mass = a / (a + b) * stats.beta.sf(s, a + 1, b) - s * stats.beta.sf(s, a, b)
    law = bp.compare(0, 0, a - 1, a + b - 2, "uniform").difference
    assert law.ppf(mass) == pytest.approx(-s, abs=1e-11)
