"""One beta law in plain floats, against closed forms and mpmath."""

import math

import mpmath
import pytest
from scipy import special

from pybayesprop import AccuracyWarning
from pybayesprop.inference.single_beta import Odds, SingleBeta, log_density_ratio


def close(expected, rel=1e-12):
    return pytest.approx(expected, rel=rel, abs=0)


def test_a_symmetric_law_is_split_exactly_at_one_half():
    for shape in 0.3, 7, 33.3, 1e9:
        law = SingleBeta(shape, shape)
        assert law.median() == 0.5
        assert law.odds_above(0.5).log_odds == 0
    assert SingleBeta(2, 2).odds_above(0.25).probability == close(27 / 32)


def test_the_ends_of_the_range_hold_everything_or_nothing():
    law = SingleBeta(2, 3)
    assert law.odds_above(0) == Odds(0, -math.inf)
    assert law.odds_above(1) == Odds(-math.inf, 0)
    assert law.equal_tails(1) == (0, 1)
    assert law.equal_tails(0) == (law.median(),) * 2
    assert (law.quantile(1), law.quantile(1, upper=True)) == (1, 0)


@pytest.mark.parametrize("b", [0.01, 3, 1e8, 3e10, 1e15, 1e200])
@pytest.mark.parametrize("mass", [1e-30, 0.3, 1 - 2**-50])
def test_quantiles_of_a_power_law(b, mass):
    # Beta(1, b) leaves (1 - x)^b above x.
    below, above = math.log1p(-mass) / b, math.log(mass) / b
    assert SingleBeta(1, b).quantile(mass) == close(-math.expm1(below))
    assert SingleBeta(1, b).quantile(mass, upper=True) == close(-math.expm1(above))
    assert SingleBeta(b, 1).quantile(mass) == close(math.exp(above))


@pytest.mark.parametrize("a", [0.3, 50, 1e6])
@pytest.mark.parametrize("times", [3e10, 1e30])
def test_a_lopsided_law_is_a_gamma_law_of_the_log_of_the_complement(a, times):
    b = times * math.sqrt(max(a, 1))
    expected = -math.expm1(-special.gammaincinv(a, 0.3) / (b + (a - 1) / 2))
    assert SingleBeta(a, b).quantile(0.3) == close(expected, 1e-11)


@pytest.mark.parametrize("upper", [False, True])
@pytest.mark.parametrize(("a", "b"), [(0.5, 3), (4, 7), (300, 2), (3000, 1), (4e4, 7e4)])
def test_ordinary_shapes_need_no_search(a, b, upper, monkeypatch):
    expected = SingleBeta(a, b).distribution().ppf(0.75 if upper else 0.25)
    monkeypatch.delattr(SingleBeta, "distribution")
    assert SingleBeta(a, b).quantile(0.25, upper) == close(expected)


@pytest.mark.parametrize(("a", "b"), [(0.5, 3), (4, 7), (2, 1e8)])
def test_a_quantile_that_scipy_gets_slightly_wrong_is_not_passed_on(a, b, monkeypatch):
    expected, inverse = SingleBeta(a, b).quantile(0.25), special.betaincinv
    monkeypatch.setattr(special, "betaincinv", lambda *given: inverse(*given) * (1 + 2e-11))
    assert SingleBeta(a, b).quantile(0.25) == close(expected)


def test_a_mass_near_1_is_checked_by_its_complement(monkeypatch):
    for name in "betaincinv", "betainccinv":
        monkeypatch.setattr(special, name, lambda *_: 0.99999)
    # Beta(1, 3) leaves (1 - x)^3 above x.
    assert SingleBeta(1, 3).quantile(1 - 2**-48) == close(1 - 2**-16)


def test_a_mode_that_rounds_to_1_still_has_its_sliver():
    assert SingleBeta(1e17, 3).highest_density(1e-9) == (1, 1)


@pytest.mark.parametrize(("a", "b"), [(3, 1e15), (2, 1e12), (1.5, 400)])
@pytest.mark.parametrize("level", [1e-5, 0.9])
def test_the_highest_density_interval_near_1_mirrors_that_near_0(a, b, level):
    law = SingleBeta(a, b)
    low, high = law.highest_density(level)
    assert law.density(low) == close(law.density(high), 1e-7)
    assert law.odds_outside(low, high).complement == close(level, 1e-7)
    mirrored = SingleBeta(b, a).highest_density(level)
    assert mirrored == pytest.approx((1 - high, 1 - low), rel=0, abs=2e-16)


@pytest.mark.parametrize("level", [0, 1e-9])
def test_a_sliver_of_highest_density_lies_around_the_mode(level):
    # Beta(2, 3) has the density 16/9 at its mode.
    reach = level / 2 * 9 / 16
    assert SingleBeta(2, 3).highest_density(level) == close((1 / 3 - reach, 1 / 3 + reach), 1e-15)


@pytest.mark.parametrize("shapes", [(1, 3), (3, 1), (1.00001, 3), (3, 1.00001)])
def test_a_sliver_does_not_reach_past_a_mode_near_an_end(shapes):
    with pytest.warns(AccuracyWarning, match="position"):
        low, high = SingleBeta(*shapes).highest_density(6e-5)
    assert 0 <= low < high <= 1
    assert special.betainc(*shapes, high) - special.betainc(*shapes, low) == close(6e-5, 1e-8)


@pytest.mark.parametrize(
    ("a", "b", "low", "high"),
    [
        (3, 5, 0.2, 0.6),
        (3, 5, 0.3, 0.3 + 1e-12),
        (300, 5, 0.01, 0.02),
        (5, 300, 0.98, 0.99),
        # Nearly all the mass is at the ends, and the rest is spread over a long range of logits.
        (1e-6, 1e-6, 1e-200, 1 - 1e-15),
    ],
)
def test_the_odds_of_lying_outside_an_interval(a, b, low, high):
    with mpmath.workdps(700 if b == 300 else 60):
        inside = mpmath.betainc(a, b, low, high, regularized=True)
        expected = [float(mpmath.log(mass)) for mass in (1 - inside, inside)]
    assert SingleBeta(a, b).odds_outside(low, high) == pytest.approx(expected, abs=1e-10)


def test_rounding_does_not_push_a_probability_above_1():
    law, points = SingleBeta(3.3, 5.7), [each / 41 for each in range(1, 41)]
    assert max(law.odds_outside(x, math.nextafter(x, 1)).log_for for x in points) <= 0


def test_the_density_ratio_at_a_point_and_at_the_ends():
    # The densities are 1, 3 (1 - x)^2 and 3 x^2.
    flat, falling, rising = SingleBeta(1, 1), SingleBeta(1, 3), SingleBeta(3, 1)
    assert log_density_ratio(flat, falling, 0.25) == close(math.log(16 / 27))
    assert log_density_ratio(flat, falling, 0) == close(-math.log(3))
    assert log_density_ratio(flat, rising, 1) == close(-math.log(3))
    assert log_density_ratio(flat, falling, 1) == log_density_ratio(flat, rising, 0) == math.inf
