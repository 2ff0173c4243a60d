"""The integration rules against each other, and the beta law against mpmath."""

import mpmath
import numpy as np
import pytest
from scipy import special
from sweep import sweep

from pybayesprop import AccuracyWarning
from pybayesprop.numerics import beta_pair
from pybayesprop.numerics.beta import BetaLaw
from pybayesprop.numerics.beta_pair import direct, solve
from pybayesprop.numerics.beta_pair.pair import Pair
from pybayesprop.numerics.quadrature import log_adaptive


def random_pair(link, count):
    rng = np.random.default_rng(5)
    shapes = 60 ** rng.random((4, count)) * rng.choice([1, 1, 1, 30, 1e5], (4, count))
    sparse = rng.random(shapes.shape) < 0.15
    shapes[sparse] = rng.choice([0.05, 0.5], sparse.sum())
    return rng, shapes, Pair.of(link, shapes)


@pytest.mark.parametrize("link", ["identity", "log", "logit"])
def test_the_direct_rule_agrees_with_the_general_one_wherever_it_answers(link):
    rng, _, pair = random_pair(link, 1000)
    mass, upper = rng.choice([0.5, 0.025, 5e-4], 1000), rng.random(1000) < 0.5
    fast = solve.quantiles(pair, mass, upper)
    rows = np.flatnonzero(~np.isnan(fast))
    assert rows.size > 600
    slow = beta_pair.general_quantile(pair.take(rows), mass[rows], upper[rows])
    scale = np.minimum(np.sqrt(pair.cumulants[1, rows]), 1)
    assert (np.abs(fast[rows] - slow) < 3e-11 * scale + 1e-15).all()


@pytest.mark.parametrize("link", ["identity", "log", "logit"])
def test_the_direct_rule_knows_its_error_when_it_has_too_few_nodes(link, monkeypatch):
    _, shapes, pair = random_pair(link, 500)
    t = solve.start_for(pair, np.full(500, 0.1), np.zeros(500, dtype=bool))
    below = beta_pair.tail(link, shapes, t, np.zeros(500, dtype=bool))
    monkeypatch.setattr(direct, "SIZES", (28,))
    rough = direct.evaluate(pair, t, np.zeros(500, dtype=int))
    miss = np.abs(rough.below - below)
    assert (miss > 1e-10).sum() > 100
    assert not (miss > 30 * rough.error + 3e-12).any()


@pytest.mark.parametrize(("link", "tilt"), [("identity", 0), ("log", 0), ("log", 1), ("logit", 1)])
def test_newton_s_hpd_limits_meet_their_definition_by_the_general_rule(link, tilt):
    rng, shapes, pair = random_pair(link, 400)
    outside = rng.choice([0.5, 0.05, 0.002], 400)
    limits = solve.equal_densities(pair, outside, tilt)
    found = ~np.isnan(limits[0])
    assert found.sum() > 150
    (low, high), shapes, upper = limits[:, found], shapes[:, found], np.ones(found.sum(), bool)
    left_out = beta_pair.tail(link, shapes, low, ~upper) + beta_pair.tail(link, shapes, high, upper)
    np.testing.assert_allclose(left_out, outside[found], rtol=1e-8)
    heights = [beta_pair.log_density(link, shapes, t) - tilt * t for t in (low, high)]
    np.testing.assert_allclose(*heights, rtol=0, atol=1e-8)


def test_the_aimed_sweep_is_clean():
    found = sweep(2000, seed=1, batch_size=100)
    assert len(found) == 4
    assert {check: table for check, (_, misses, table) in found.items() if misses} == {}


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


@pytest.mark.parametrize("link", ["identity", "log", "logit"])
def test_the_large_tail_is_the_complement_of_the_small_one(link):
    _, shapes, pair = random_pair(link, 50)
    lower = np.zeros(50, dtype=bool)
    t = solve.start_for(pair, np.full(50, 0.01), lower)
    below, above = (beta_pair.tail(link, shapes, t, side) for side in (lower, ~lower))
    assert (np.maximum(below, above) == 1 - np.minimum(below, above)).all()


@pytest.mark.parametrize("t", [390.0, 600.0, 715.0, 733.7067972213353, 744.0])
def test_a_log_odds_ratio_whose_exponential_is_subnormal(t):
    # So far out, P(logit X > u) = exp(-b u) / (b B(a, b)), and E exp(-b logit Y) is a beta ratio.
    a, b, c, d = 28, 0.01, 1.2, 551309.05
    with mpmath.workdps(30):
        moment = mpmath.beta(mpmath.mpf(c) - b, mpmath.mpf(d) + b) / mpmath.beta(c, d)
        expected = float(mpmath.exp(-b * mpmath.mpf(t)) * moment / (b * mpmath.beta(a, b)))
    shapes = np.array([[a, b], [b, a], [c, d], [d, c]])
    tails = beta_pair.tail("logit", shapes, np.array([t, -t]), np.array([True, False]))
    np.testing.assert_allclose(tails, expected, rtol=1e-11)
