"""The oracle under priors that are not beta, against proofs and Agresti and Min's figures."""

from fractions import Fraction

import pytest
from mpmath import mp, mpf

from pybayesprop import oracle
from pybayesprop.inference.priors import Beta, Howard, LogitNormal
from pybayesprop.oracle import _marginals
from pybayesprop.oracle._densities import Group, Pair
from pybayesprop.oracle._peaks import log_integral
from pybayesprop.oracle._precision import accuracy

NO_DATA = (0, 0, 0, 0)


@pytest.fixture(autouse=True)
def _precise_expectations():
    with mp.workdps(50):
        yield


def digits_of(expected, digits):
    return pytest.approx(expected, rel=10.0**-digits, abs=0)


def zellner_integral(power=0, end=1):
    with mp.workdps(25):
        return mp.quad(lambda p: p ** (p + power) * (1 - p) ** (1 - p), [0, end])


class TestOneProportion:
    @pytest.mark.parametrize("sigma", ["0.001", "1.5", "1000"])
    def test_without_data_the_logit_is_normal(self, sigma):
        low, _ = oracle.proportion_interval(0, 0, LogitNormal(sigma), "0.95", 20)
        logit = -mpf(sigma) * mp.sqrt(2) * mp.erfinv("0.95")
        assert low == digits_of(1 / (1 + mp.exp(-logit)), 20)

    @pytest.mark.parametrize(
        ("sigma", "printed"), [(1, 0.21), (2, 0.31), (3, 0.37), (1.69, 0.29), (2.67, 0.35)]
    )
    def test_the_papers_prior_standard_deviations(self, sigma, printed):
        mean, variance = oracle.proportion_moments(0, 0, LogitNormal(sigma), 8)
        assert mean == digits_of(0.5, 8)
        assert round(float(variance) ** 0.5, 2) == printed

    @pytest.mark.parametrize("x", [0, 400_000, 10**6])
    def test_moments_keep_their_digits_at_a_million_trials(self, x):
        # The likelihood times p is the likelihood after one more success.
        mean, variance = oracle.proportion_moments(x, 10**6, LogitNormal(2), 25)
        later, _ = oracle.proportion_moments(x + 1, 10**6 + 1, LogitNormal(2), 40)
        exact, _ = oracle.proportion_moments(x, 10**6, LogitNormal(2), 40)
        assert (mean, variance) == (digits_of(exact, 25), digits_of(exact * (later - exact), 25))

    def test_zellners_prior_against_direct_integration(self):
        total = zellner_integral()
        _, variance = oracle.proportion_moments(0, 0, "zellner", 20)
        assert variance == digits_of(zellner_integral(2) / total - 0.25, 20)
        low, _ = oracle.proportion_interval(1, 1, "zellner", "0.9", 20)
        assert zellner_integral(1, low) / zellner_integral(1) == digits_of(mpf("0.05"), 19)

    def test_beta_moments(self):
        mean, variance = oracle.proportion_moments(1, 2, "uniform")
        assert (mean, variance) == (0.5, digits_of(mpf("0.05"), 30))


class TestTwoGroups:
    def test_without_data_the_log_odds_ratio_is_normal(self):
        # Its variance is 2 sigma^2 (1 - rho) = 1.
        arguments = (*NO_DATA, "log_odds_ratio", LogitNormal(1, 0.5))
        assert oracle.pdf(1, *arguments, 12) == digits_of(mp.npdf(1), 12)
        assert oracle.sf(20, *arguments, 6) == digits_of(mp.ncdf(-20), 6)
        low, high = oracle.interval(*arguments, "0.95", 6)
        assert -low == digits_of(mp.sqrt(2) * mp.erfinv("0.95"), 6) == high

    def test_howards_factor_multiplies_the_density_of_the_log_odds_ratio(self):
        def ratio(prior):
            at = (oracle.pdf(t, 1, 10, 5, 12, "log_odds_ratio", prior, 8) for t in (-2, 0))
            return next(at) / next(at)

        expected = ratio((Beta(1, 2), Beta(3, 4))) * mp.exp(-0.5)
        assert ratio(Howard(2, 1, 2, 3, 4)) == digits_of(expected, 8)

    @pytest.mark.parametrize(
        ("law", "measure", "counts", "t"),
        [
            (_marginals.Difference, "difference", (0, 10**6, 3, 10**6), -1e-6),
            (_marginals.LogRiskRatio, "log_risk_ratio", (11, 11, 4, 9), 0.5),
        ],
    )
    def test_the_general_route_agrees_with_that_for_betas(self, law, measure, counts, t):
        x1, n1, x2, n2 = map(Fraction, counts)
        pair = Pair(Group(x1 + 1, n1 - x1 + 1), Group(x2 + 1, n2 - x2 + 1))
        with accuracy(7):
            value = law(pair, 7).cdf(mpf(t))
        assert value == digits_of(oracle.cdf(t, *counts, measure, "uniform", 8), 7)

    def test_a_mixed_pair(self):
        # For a uniform p1 and r <= 1, P(p1 / p2 <= r) = r E[p2].
        prior = ("uniform", "zellner")
        mean = zellner_integral(2) / zellner_integral(1)
        for r in (0, 0.5):
            assert oracle.pdf(r, 0, 0, 1, 1, "risk_ratio", prior, 12) == digits_of(mean, 12)
        assert oracle.prob_greater(0, 0, 1, 1, prior, 6) == digits_of(1 - mean, 6)

    def test_the_odds_ratios_density_at_zero(self):
        # For a uniform p1 it is the mean odds of p2, which is lognormal.
        prior = ("uniform", LogitNormal(2))
        assert oracle.pdf(0, *NO_DATA, "odds_ratio", prior, 12) == digits_of(mp.exp(2), 12)
        assert oracle.pdf(0, *NO_DATA, "odds_ratio", ("jeffreys", "zellner")) == mp.inf
        assert oracle.pdf(0, *NO_DATA, "odds_ratio", Howard(1)) == 0

    def test_poles_and_ends(self):
        assert oracle.pdf(0, 0, 5, 0, 5, "difference", Howard(1)) == mp.inf
        assert oracle.pdf(1, 5, 5, 5, 5, "risk_ratio", Howard(1)) == mp.inf
        assert oracle.pdf(1, 5, 5, 0, 5, "difference", Howard(1)) == 0

    def test_both_peaks_of_a_wide_prior_are_found(self):
        # On the diagonal, the integral of f(p)^2 is that of phi(u)^2 (2 + 2 cosh u).
        expected = (1 + mp.exp(225)) / (30 * mp.sqrt(mp.pi))
        assert oracle.pdf(0, *NO_DATA, prior=LogitNormal(30), digits=8) == digits_of(expected, 8)

    def test_the_papers_correlation_of_howards_prior(self):
        assert round(float(oracle.correlation(*NO_DATA, Howard(1), 3)), 2) == 0.84

    def test_independent_priors_give_no_correlation(self):
        assert oracle.correlation(1, 10, 5, 10, LogitNormal(2)) == 0


class TestRefusals:
    def test_howards_posterior_is_proper_if_either_group_has_each_outcome(self):
        prior = Howard(1, 0, 0, 0, 0)
        assert 0 < oracle.pdf(0, 0, 3, 2, 3, "log_odds_ratio", prior, 6) < 1
        with pytest.raises(ValueError, match=r"improper.*at least one success"):
            oracle.cdf(0, 0, 3, 0, 3, prior=prior)

    def test_priors_that_do_not_fit(self):
        with pytest.raises(ValueError, match="for two compared groups"):
            oracle.proportion_moments(1, 2, Howard(1))
        with pytest.raises(ValueError, match="prior must be 'jeffreys'"):
            oracle.contrast_cdf(0, [1, 1], [2, 2], [1, -1], "zellner")

    def test_a_tail_out_of_reach(self):
        with pytest.raises(ArithmeticError, match="too far in the tail"):
            oracle.sf(1e300, *NO_DATA, "log_odds_ratio", Howard(1))

    def test_an_integrand_without_a_peak(self):
        with accuracy(6), pytest.raises(ArithmeticError, match="peak"):
            log_integral(lambda x: x, [])


@pytest.mark.parametrize("centre", [0, 0.125, 0.25, 0.5, 0.3])
def test_the_trapezoid_rule_is_not_fooled_by_a_peak_between_its_nodes(centre):
    for width in (0.5, 0.75, 1):
        with accuracy(14):
            log_area = log_integral(lambda x, w=width: -(((x - centre) / w) ** 2), [])
        assert mp.exp(log_area) == digits_of(width * mp.sqrt(mp.pi), 14)
