"""The integration rules against each other, and the beta law against mpmath."""

import mpmath
import numpy as np
import pytest
from scipy import special

from pybayesprop import AccuracyWarning
from pybayesprop.numerics import beta_pair
from pybayesprop.numerics.beta import BetaLaw
from pybayesprop.numerics.beta_pair.pair import Pair
from pybayesprop.numerics.beta_pair.smooth import smooth_quantile
from pybayesprop.numerics.cumulants import cornish_fisher
from pybayesprop.numerics.quadrature import log_adaptive


@pytest.mark.parametrize("link", ["identity", "log", "logit"])
def test_the_smooth_rule_agrees_with_the_general_one_wherever_it_answers(link):
    rng = np.random.default_rng(5)
    count = 4000
    shapes = 60 ** rng.random((4, count)) * rng.choice([1, 1, 1, 30, 1e5], (4, count))
    shapes[0, ::5] = rng.choice([0.05, 0.5], count // 5)
    mass, upper = rng.choice([0.5, 0.025, 5e-4, 2e-5], count), rng.random(count) < 0.5
    pair, z = Pair.of(link, shapes), special.ndtri(mass)
    fast = smooth_quantile(
        pair, mass, upper, cornish_fisher(pair.cumulants, np.where(upper, -z, z))
    )
    rows = np.flatnonzero(~np.isnan(fast))
    assert rows.size > count / 3
    slow = beta_pair.general_quantile(pair.take(rows), mass[rows], upper[rows], fast[rows])
    scale = np.minimum(np.sqrt(pair.cumulants[1, rows]), 1)
    assert (np.abs(fast[rows] - slow) < 3e-11 * scale + 1e-15).all()


@pytest.mark.parametrize("z", [-30, -8, -0.5, 0.5, 8, 60])
def test_a_whole_shape_against_a_huge_one(z):
    # SciPy sums a binomial here, and rounding 1 - x costs it seven digits.
    a, b = 12, 10**8
    law = BetaLaw.of(np.array([a], dtype=float), np.array([b], dtype=float))
    logit = law.centre + z / 14
    with mpmath.workdps(80):
        x, n = 1 / (1 + mpmath.exp(-mpmath.mpf(logit[0]))), a + b - 1
        above = sum(mpmath.binomial(n, k) * x**k * (1 - x) ** (n - k) for k in range(a))
        expected = [float(mpmath.log(mass)) for mass in (1 - above, above)]
    got = [law.log_tail(logit, upper, law.log_kernel(logit))[0] for upper in (False, True)]
    assert got == pytest.approx(expected, rel=1e-13, abs=1e-12)


@pytest.mark.parametrize("z", [-20, -3, 1])
def test_two_huge_shapes(z):
    a, b = 2e11, 7e11
    law = BetaLaw.of(np.array([a]), np.array([b]))
    spread = np.sqrt(1 / a + 1 / b)
    logit = law.centre + z * spread
    with mpmath.workdps(40):
        scale = mpmath.loggamma(a + b) - mpmath.loggamma(a) - mpmath.loggamma(b)
        cuts = [logit[0] - spread * k for k in (12, 6, 3, 1.5, 0.7, 0.3, 0.1, 0)]
        expected = mpmath.quad(
            lambda u: mpmath.exp(scale + a * u - (a + b) * mpmath.log1p(mpmath.exp(u)) + z * z / 2),
            cuts,
        )
    got = law.log_tail(logit, False, law.log_kernel(logit))[0]
    assert got == pytest.approx(float(mpmath.log(expected)) - z * z / 2, abs=1e-8)


def test_a_tail_just_short_of_the_mean_is_not_taken_from_its_complement():
    # At these shapes 0.1% of the mean is many standard deviations.
    shapes = np.array([66_200_034.2]), np.array([33_799_966.2])
    law, logit = BetaLaw.of(*shapes), special.logit([0.6623326])
    got = law.tail(logit, True, np.exp(law.log_kernel(logit)))
    assert got == pytest.approx(special.betaincc(*shapes, 0.6623326), rel=1e-9, abs=0)


def test_adaptive_panels_climb_to_a_narrow_peak():
    edges = np.array([[-1.0, 0.0, 1.0]])
    result = log_adaptive(lambda u, _: -(((u - 0.3137) / 1e-3) ** 2), edges, np.array([1e-12]))
    assert np.exp(result[0]) == pytest.approx(1e-3 * np.sqrt(np.pi), rel=1e-11)


def test_adaptive_panels_warn_when_they_cannot_converge():
    with pytest.warns(AccuracyWarning, match="did not converge"):
        log_adaptive(lambda u, _: np.sin(1e9 * u), np.array([[0.0, 1.0]]), np.array([1e-12]))
