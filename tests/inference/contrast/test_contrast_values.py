"""The law of a contrast against routes that share nothing with it."""

import math
from fractions import Fraction

import mpmath
import numpy as np
import pytest
from beta_sums import dirichlet_law, rational_law
from hypothesis import given, settings, strategies as st
from scipy import special

import pybayesprop as bp
from pybayesprop.inference.contrast import contrast, contrast_of_betas


def of_betas(a, b, weights):
    return contrast_of_betas(*np.broadcast_arrays(a, b, np.array(weights, float)), "a test")


whole_groups = st.tuples(
    st.integers(1, 9), st.integers(1, 14), st.sampled_from([1, -1, 0.5, -0.25, 3, -0.375, 2**-9])
)


@given(st.lists(whole_groups, min_size=2, max_size=4), st.floats(0.01, 0.99))
@settings(max_examples=15)
def test_whole_shapes_match_exact_rational_arithmetic(groups, share):
    a, b, weights = zip(*groups, strict=True)
    exact, law = rational_law(a, b, weights), of_betas(a, b, weights)
    low, high = law.ppf([0, 1])
    for t in low + (high - low) * share, law.mean(), low + 2**-12, high - 2**-12:
        assert law.cdf(t) == pytest.approx(float(exact(t)), rel=1e-8, abs=0)
        assert law.sf(t) == pytest.approx(float(1 - exact(t)), rel=1e-8, abs=0)
        assert law.pdf(t) == pytest.approx(float(exact(t, 1)), rel=1e-8, abs=0)


def test_four_group_quantiles_leave_the_exact_mass():
    successes, weights = np.array([22, 15, 13, 21]), [0.5, -0.5, -0.5, 0.5]
    exact = rational_law((successes + 1).tolist(), (41 - successes).tolist(), weights)
    law = contrast(successes, 40, weights, prior="uniform")
    for mass in 0.5, 0.025, 1e-6, 1e-40, 1e-250:
        assert float(exact(law.ppf(mass))) == pytest.approx(mass, rel=1e-9, abs=0)
        assert float(1 - exact(law.isf(mass))) == pytest.approx(mass, rel=1e-9, abs=0)


@pytest.mark.parametrize("groups", [3, 12, 50, 200])
def test_uniform_groups_follow_irwin_and_hall(groups):
    law = contrast(np.zeros(groups), 0, np.ones(groups), prior="uniform")
    for t in Fraction(groups, 8), Fraction(groups * 7, 16), Fraction(1):
        terms = ((-1) ** k * math.comb(groups, k) * (t - k) ** groups for k in range(int(t) + 1))
        exact = float(sum(terms) / math.factorial(groups))
        assert law.cdf(float(t)) == pytest.approx(exact, rel=1e-9, abs=0)
        assert law.sf(float(groups - t)) == pytest.approx(exact, rel=1e-9, abs=0)


@pytest.mark.parametrize("shapes", [[0.05] * 3, [0.5, 0.05, 2.5, 0.3], [0.05] * 30])
def test_power_densities_follow_dirichlets_integral(shapes):
    a, weights = np.array(shapes), 1.0 + np.arange(len(shapes)) % 3
    t = np.array([1, 0.3, 1e-5, 1e-13, 1e-16, 1e-60])
    exact, density = dirichlet_law(a, weights, t)
    np.testing.assert_allclose(of_betas(a, 1, weights).cdf(t), exact, rtol=1e-9)
    np.testing.assert_allclose(of_betas(a, 1, -weights).sf(-t), exact, rtol=1e-9)
    np.testing.assert_allclose(of_betas(a, 1, weights).ppf(exact), t, rtol=1e-8)
    np.testing.assert_allclose(of_betas(a, 1, weights).pdf(t[1:]), density[1:], rtol=1e-8)


@pytest.mark.parametrize("a", [[0.05, 0.05, 0.05], [0.5, 0.5, 0.5], [0.05, 0.3, 1.5]])
def test_rare_events_at_the_singular_point_follow_the_gamma_limit(a):
    # n * p is a gamma variable but for O(1 / n), and a ratio of sums of gammas is a beta variable.
    law = of_betas(a, 1e12, [1, -0.5, -0.5])
    assert law.cdf(0) == pytest.approx(special.betainc(a[0], a[1] + a[2], 1 / 3), rel=1e-10)


@pytest.mark.parametrize(
    ("a", "b"), [(0.05, 0.05), (0.5, 40.5), (1e6, 0.2), (0.5, 1e8), (3, 1), (4e3, 6e3)]
)
def test_one_group_is_a_beta_variable(a, b):
    law = of_betas([a, 7], [b, 2], [-2, 0])
    x = special.betaincinv(a, b, [1e-12, 1e-3, 0.3, 0.6, 0.8])
    np.testing.assert_allclose(law.sf(-2 * x), special.betainc(a, b, x), rtol=1e-8)
    np.testing.assert_allclose(law.cdf(-2 * x), special.betaincc(a, b, x), rtol=1e-8)


@pytest.mark.parametrize("weight", [1e-17, 1e-30])
def test_a_weight_of_rounding_size_changes_nothing(weight):
    law = of_betas([0.5, 3e5], [10.5, 8e5], [1, -weight])
    assert law.cdf(0.1) == pytest.approx(special.betainc(0.5, 10.5, 0.1), rel=1e-11)
    density = 0.1**-0.5 * 0.9**9.5 / special.beta(0.5, 10.5)
    assert law.pdf(0.1) == pytest.approx(density, rel=1e-10)


def test_the_density_keeps_its_digits_when_sizes_differ_by_1e7():
    def beta(x, a, b):
        return x ** (a - 1) * (1 - x) ** (b - 1) / mpmath.beta(a, b)

    with mpmath.workdps(25):
        a, b = mpmath.matrix([0.05, 1.5]), mpmath.matrix([10.05, 1e8])
        exact = mpmath.quad(
            lambda y: beta(y, a[1], b[1]) * beta(0.375 + y, a[0], b[0]), [0, 1e-8, 1e-7, 1e-6]
        )
    law = of_betas([0.05, 1.5], [10.05, 1e8], [1, -1])
    assert law.pdf(0.375) == pytest.approx(float(exact), rel=1e-9)


def test_poles_and_ends_of_the_density():
    assert contrast([0, 0], 0, [1, -1]).pdf(0) == np.inf
    # Two arcsine densities meet at an end with height 1 / pi.
    assert contrast([0, 0], 0, [1, -1]).pdf([-1, 1]) == pytest.approx(1 / np.pi)
    assert contrast([0, 0], 5, [1, 1], prior=bp.Beta(0.3, 1)).pdf([0, 2]).tolist() == [np.inf, 0]
    triangle = contrast([0, 0], 0, [1, -1], prior="uniform")
    assert triangle.pdf([-1, -0.5, 0, 1e-9]) == pytest.approx([0, 0.5, 1, 1 - 1e-9], abs=1e-11)


@pytest.mark.parametrize(
    ("t", "successes", "trials", "weights"),
    [
        (0, [0, 0, 6], [16, 9, 15], [0.5, 0.5, -1]),
        (0, [0, 0, 0], [3, 10, 0], [1, -0.25, -0.75]),
        (0, [95, 4, 0], [100, 90, 60], [1, -0.5, -0.5]),
        (0.25, [1, 0], [1, 2], [1, -0.75]),
    ],
)
def test_tails_match_the_oracle(t, successes, trials, weights):
    exact = bp.oracle.contrast_cdf(t, successes, trials, weights, digits=12)
    assert contrast(successes, trials, weights).cdf(t) == pytest.approx(float(exact), 1e-9, abs=0)


def test_an_interval_matches_the_oracle():
    table = [2, 7], [9, 8], [1, -0.75]
    exact = [float(limit) for limit in bp.oracle.contrast_interval(*table, "uniform", digits=14)]
    assert contrast(*table, "uniform").interval() == pytest.approx(exact, abs=1e-11)
