"""The oracles of adaptive analysis, intrinsic tests and nonresponse, against proofs and papers."""

from decimal import Decimal, getcontext
from fractions import Fraction

import numpy as np
import pytest
from mpmath import mp, mpf
from scipy import special

from pybayesprop import Beta, oracle
from pybayesprop.oracle import _survey


@pytest.fixture(autouse=True)
def _precise_expectations():
    with mp.workdps(50):
        yield


def digits_of(expected, digits):
    return pytest.approx(expected, rel=10.0**-digits, abs=0)


def hpd(*args, **kwargs):
    return oracle.proportion_interval(*args, **kwargs, kind="hpd")


class TestHighestDensity:
    def test_a_monotone_density_reaches_the_end(self):
        assert hpd(0, 1, "uniform", "0.75") == digits_of((0, 0.5), 30)
        assert hpd(1, 1, "uniform", "0.75") == digits_of((0.5, 1), 30)

    @pytest.mark.parametrize(("prior", "tilt"), [("uniform", 0), ("zellner", 1)])
    def test_the_limits_have_equal_heights_and_hold_the_mass(self, prior, tilt):
        def density(p):
            return p ** (1 + tilt * p) * (1 - p) ** (6 + tilt * (1 - p))

        low, high = hpd(1, 7, prior, "0.9", 15)
        with mp.workdps(20):
            assert density(low) == digits_of(density(high), 14)
            assert mp.quad(density, [low, high]) / mp.quad(density, [0, 1]) == digits_of(0.9, 14)

    @pytest.mark.parametrize("prior", ["jeffreys", "zellner"])
    def test_two_peaks_are_refused(self, prior):
        with pytest.raises(ValueError, match="more than one peak"):
            hpd(0, 0, prior, digits=6)


class TestAdaptive:
    def test_one_success_after_a_uniform_stage(self):
        # The ratio of the densities is 2p.
        expected = {"kl": 1 - mp.ln(2), "chi2": mpf(1) / 3, "hellinger": 2 - 4 * mp.sqrt(2) / 3}
        for kind, value in expected.items():
            found = oracle.adaptive_divergence([0, 0, 0, 1], [0, 0, 0, 1], kind, 1, 2, "uniform")
            assert found == digits_of(value, 30)

    def test_a_tiny_divergence_keeps_its_digits(self):
        # One more success gives chi2 = b / (a (a + b + 1)).
        n = 10**11
        found = oracle.adaptive_divergence([n - 1, 1], [n - 1, 1], "chi2", prior="uniform")
        assert found == digits_of(1 / (mpf(n) * (n + 2)), 30)
        assert oracle.adaptive_divergence([3, 0], [9, 0]) == 0

    @pytest.mark.parametrize(
        ("kind", "phi"),
        [
            ("kl", lambda ratio: -mp.ln(ratio)),
            ("chi2", lambda ratio: (ratio - 1) ** 2),
            ("hellinger", lambda ratio: (mp.sqrt(ratio) - 1) ** 2),
        ],
    )
    def test_zellner_against_the_definition(self, kind, phi):
        def early(p):
            return p ** (1 + p) * (1 - p) ** (3 - p)

        with mp.workdps(16):
            mass = mp.quad(early, [0, 1])
            scale = mass / mp.quad(lambda p: early(p) * p**3 * (1 - p), [0, 1])
            expected = mp.quad(lambda p: early(p) * phi(scale * p**3 * (1 - p)), [0, 1]) / mass
        found = oracle.adaptive_divergence([1, 3], [3, 4], kind, prior="zellner", digits=12)
        assert found == digits_of(expected, 12)

    def test_the_printed_hurricane_divergence(self):
        assert round(float(oracle.adaptive_divergence([8, 23], [49, 78])), 3) == 3.021

    def test_power_when_only_the_extremes_shift(self):
        # After 0 of 4 the interval ends at 1 - 0.05^(1/5) = 0.45, below the first mean of 1/2.
        found = oracle.adaptive_power(0, 4, 0, "0.3", "uniform")
        assert found == digits_of(mpf("0.3") ** 4 + mpf("0.7") ** 4, 30)

    def test_a_mean_on_the_limit_is_no_shift(self):
        assert oracle.adaptive_power(0, 1, 0, 0, "uniform", "0.75", digits=6) == 0
        assert oracle.adaptive_power(0, 1, 0, 0, "uniform", "0.7499999999", digits=6) == 1


class TestIntrinsic:
    def test_one_sample_by_hand(self):
        # The prior is 12 (p - 1/2)^2, under which E[p^2] = 2/5.
        assert oracle.point_null_log_bf10(2, 2, 0.5, t=0) == digits_of(mp.ln(mpf(8) / 5), 30)
        # With t = 1 and theta0 = 1/4, the local prior is 3/2 - p, whose mean is 5/12.
        assert oracle.point_null_log_bf10(1, 1, 0.25, 0, 1) == digits_of(mp.ln(mpf(5) / 3), 30)

    def test_two_samples_by_hand(self):
        # The prior is 6 (p1 - p2)^2, under which E[p1 p2] = 1/6; the null gives 1/3.
        assert oracle.equality_log_bf10(1, 1, 1, 1, t=0) == digits_of(-mp.ln(2), 30)
        # With t = 1, E[p1 p2] = E[(1 + p)^2] / 9 = 7/27 for a uniform p.
        assert oracle.equality_log_bf10(1, 1, 1, 1, 0, 1) == digits_of(mp.ln(mpf(7) / 9), 30)

    def test_the_alternating_sum_survives_a_huge_sample_on_the_null(self):
        # K is the fourth central moment of Beta(a, a), 3 / (16 (2a + 1) (2a + 3)); a priori 1/80.
        half = 10**11
        ratio = mpf(15) / ((2 * half + 3) * (2 * half + 5))
        expected = mp.ln(ratio * mp.beta(half + 1, half + 1) * mpf(4) ** half)
        assert oracle.point_null_log_bf10(half, 2 * half, 0.5, 2, 0) == digits_of(expected, 30)

    def test_no_evidence_is_exactly_zero_and_faint_evidence_is_not(self):
        assert oracle.equality_log_bf10(0, 0, 3, 10, h=0, t=3) == 0
        null = Fraction(1, 2) - Fraction(1, 10**60)
        assert oracle.point_null_log_bf10(1, 1, null, 0, 0) == digits_of(mpf("2e-60"), 30)

    def test_the_printed_training_sizes(self):
        assert [oracle.minimal_training_size(h) for h in (0, 1, 2)] == [0, 6, 11]

    def test_cross_validation_by_hand(self):
        # Two successes. Forecasts are 2/3 and 1/2, weighted 1:1, or 4:3 by the whole table.
        assert oracle.equality_cross_validation(1, 1, 1, 1, 0) == digits_of(mp.ln(mpf(7) / 12), 30)
        found = oracle.equality_cross_validation(0, 1, 0, 1, 0, weights="whole_table")
        assert found == digits_of(mp.ln(mpf(25) / 42), 30)


def albert_as_printed(favorable, unfavorable, missing, alpha, K, t):
    """The mean, variance and cdf from equations 2.1, 2.3 and 2.7, in doubles, for alpha > 1."""
    nodes, weights = np.polynomial.legendre.leggauss(60)
    f, r, j = np.ix_((nodes + 1) / 2, (nodes + 1) / 2, np.arange(missing + 1))
    d = (1 / (alpha - 1) + f + r) / 2
    fr = d - np.sqrt(d**2 - alpha * f * r / (alpha - 1))
    weight = np.outer(weights, weights)[..., None] * special.comb(missing, j)
    cells = (fr, r - fr, f - fr, 1 - f - r + fr)
    for cell, count in zip(cells, (favorable, unfavorable, j, missing - j), strict=True):
        weight = weight * special.poch(K * cell, count)
    weight /= weight.sum()
    a, b = K * f + favorable + j, K * (1 - f) + unfavorable + missing - j
    mean, square = (
        np.sum(weight * a / (a + b)),
        np.sum(weight * a * (a + 1) / special.poch(a + b, 2)),
    )
    return mean, square - mean**2, np.sum(weight * special.betainc(a, b, t))


class TestNonresponse:
    def test_without_data_the_prior_mean_is_uniform_at_any_odds_ratio(self):
        moments = oracle.nonresponse_moments(0, 0, 0, odds_ratio=100, precision=3, digits=6)
        assert moments == digits_of((0.5, 1 / 12 + 1 / 24), 6)

    def test_against_the_formulas_as_printed(self):
        prior = {"odds_ratio": 3, "precision": 6, "digits": 8}
        moments = oracle.nonresponse_moments(5, 2, 4, **prior)
        found = (*moments, oracle.nonresponse_cdf(0.1, 5, 2, 4, **prior))
        assert found == digits_of(albert_as_printed(5, 2, 4, 3, 6, 0.1), 8)

    def test_the_interval_leaves_equal_tails(self):
        limits = oracle.nonresponse_interval(
            24, 20, 1, odds_ratio=2, precision=50, level=0.8, digits=6
        )
        tails = [albert_as_printed(24, 20, 1, 2, 50, float(limit))[2] for limit in limits]
        assert tails == digits_of([0.1, 0.9], 6)

    def test_outside_the_support(self):
        tails = [oracle.nonresponse_cdf(t, 1, 1, 1, odds_ratio=1, precision=1) for t in (0, 1, 2)]
        assert tails == [0, 1, 1]

    @pytest.mark.parametrize("n", [0, 7, 1000, 1001])
    def test_rising_factorials(self, n):
        assert mpf(str(_survey._rising(Decimal("0.25"), n))) / mp.rf(0.25, n) == digits_of(
            mp.one, 24
        )

    def test_an_integral_that_does_not_settle_is_refused(self, monkeypatch):
        monkeypatch.setattr(_survey, "MAX_HALVINGS", 1)
        precision = getcontext().prec
        with pytest.raises(ArithmeticError, match="did not reach"):
            oracle.nonresponse_moments(2, 9, 3, odds_ratio=7, precision=7)
        assert (getcontext().prec, mp.dps) == (precision, 50)


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda: hpd(1, 2, level=1), "level must"),
        (lambda: oracle.proportion_interval(1, 2, kind="shortest"), "kind must"),
        (lambda: oracle.adaptive_divergence([1], [2]), "at least 2 stages"),
        (lambda: oracle.adaptive_divergence([1, 3], [2, 2]), r"successes\[1\] must"),
        (lambda: oracle.adaptive_divergence([1, 1], [2, 2], lag=2), "lag must"),
        (lambda: oracle.adaptive_divergence([0, 1], [2, 2], prior=Beta(0, 0)), "improper"),
        (lambda: oracle.adaptive_power(2, 2, 0.5, 0.5, Beta(0, 0)), "improper"),
        (lambda: oracle.adaptive_power(2, 2, 0.5, 1.5), "p2 must"),
        (lambda: oracle.equality_log_bf10(1, 2, 1, 2, h=0.5), "h must"),
        (lambda: oracle.equality_log_bf10(1, 2, 1, 2, b=0), "b must"),
        (lambda: oracle.point_null_log_bf10(1, 2, 1), "theta0 must"),
        (lambda: oracle.minimal_training_size(groups=3), "groups must"),
        (lambda: oracle.equality_cross_validation(0, 0, 0, 0), "a case to forecast"),
        (lambda: oracle.nonresponse_moments(1, 1, -1, odds_ratio=1, precision=1), "missing must"),
        (lambda: oracle.nonresponse_cdf(0.5, 1, 1, 1, odds_ratio=0, precision=1), "odds_ratio"),
    ],
)
def test_bad_input_is_named(call, message):
    with pytest.raises(ValueError, match=message):
        call()
