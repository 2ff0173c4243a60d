"""The one-proportion and matched-pair limits against their defining equations."""

import math

import numpy as np
import pytest
from hypothesis import example, given, strategies as st
from mpmath import mp
from scipy import special, stats
from strategies import groups, levels

import pybayesprop as bp
from pybayesprop.inference.intervals.binomial import LowerLimits, binomial_limits
from pybayesprop.inference.intervals.matched_pairs import net_change, odds_limits, tango_limits

Z2 = float(special.ndtri(0.975) ** 2)


def at_most(x, n, p):
    p = mp.mpf(p)
    return mp.fsum(mp.binomial(n, k) * p**k * (1 - p) ** (n - k) for k in range(x + 1))


@given(st.integers(1, 25), st.sampled_from([26, 400, 10**5, 10**8, 10**12]), levels)
@pytest.mark.parametrize(
    ("method", "weight"), [(LowerLimits.clopper_pearson, 1), (LowerLimits.mid_p, 0.5)]
)
def test_each_tail_holds_half_of_alpha(method, weight, x, n, level):
    low, high = binomial_limits(method, x, n, level)
    with mp.workdps(40):
        above = 1 - weight * at_most(x - 1, n, low) - (1 - weight) * at_most(x, n, low)
        below = weight * at_most(x, n, high) + (1 - weight) * at_most(x - 1, n, high)
    np.testing.assert_allclose([float(above), float(below)], (1 - level) / 2, rtol=1e-9)


@pytest.mark.parametrize("n", [1, 10**12, 10**18])
def test_the_clopper_pearson_limit_keeps_its_digits_next_to_one(n):
    # For x = 0 the upper limit solves (1 - p) ** n = alpha / 2.
    _, high = binomial_limits(LowerLimits.clopper_pearson, 0, n, 0.95)
    assert high == pytest.approx(-math.expm1(math.log(0.025) / n), rel=1e-12, abs=0)


def blaker_p_value(x, n, p):
    """By its definition: the chance of an outcome whose smaller tail is no greater than x's."""
    mass = stats.binom.pmf(np.arange(n + 1), n, np.reshape(p, (-1, 1)))
    tail = np.minimum(mass.cumsum(axis=1), mass[:, ::-1].cumsum(axis=1)[:, ::-1])
    return (mass * (tail <= tail[:, [x]])).sum(axis=1)


@pytest.mark.parametrize("n", [1, 2, 9, 31, 42])
@pytest.mark.parametrize("level", [0.3, 0.9, 0.95])
def test_blakers_limits_are_the_outermost_accepted_values(n, level):
    for x in range(1, n + 1):
        low = bp.blakerci(x, n, level, exact=True).conf_int[0]
        outside = np.linspace(bp.exactci(x, n, level).conf_int[0], low, 50) * (1 - 1e-9)
        *rejected, accepted = blaker_p_value(x, n, [*outside, low * (1 + 1e-9)])
        assert max(rejected) < 1 - level <= accepted + 1e-15
        mirrored = bp.blakerci(n - x, n, level, exact=True).conf_int[1]
        assert mirrored == pytest.approx(1 - low, rel=1e-13)


@given(groups(10**12), levels)
@example((3 * 10**7, 10**8), 0.95)
def test_blaker_and_mid_p_lie_within_clopper_pearson(group, level):
    least, most = binomial_limits(LowerLimits.clopper_pearson, *group, level)
    for face in bp.blakerci, bp.midPci:
        low, high = face(*group, level, exact=True).conf_int
        assert least <= low < high <= most


@pytest.mark.parametrize("face", [bp.blakerci, bp.midPci])
@pytest.mark.parametrize("n", [10**8, 10**12])
def test_huge_samples_approach_wilsons_interval(face, n):
    x = 3 * n // 10
    wilson = bp.scoreci(x, n, 0.95, exact=True).conf_int
    np.testing.assert_allclose(face(x, n, 0.95, exact=True).conf_int, wilson, rtol=0, atol=2 / n)


@given(groups(10**12).filter(lambda group: group[1]))
def test_wilsons_limits_and_their_odds_solve_the_score_equation(group):
    x, n = group
    with mp.workdps(60):
        z2 = mp.mpf(Z2)
        root = mp.sqrt(z2 * (z2 + mp.mpf(4 * x * (n - x)) / n))
        right = [(2 * x + z2 + side * root) / (2 * (n + z2)) for side in (-1, 1)]
        odds = [float(p / (1 - p)) if 1 - p > 1e-50 else math.inf for p in right]
    found = bp.scoreci(x, n, 0.95, exact=True).conf_int
    np.testing.assert_allclose(found, np.array(right, dtype=float), rtol=1e-14, atol=1e-50)
    np.testing.assert_allclose(odds_limits(n - x, x, Z2), odds, rtol=1e-14, atol=1e-50)


def paired_chi_square(b, c, n, change):
    """Pearson's statistic at the best fit with this change, which bisection finds."""
    low, high = max(-change, 0), (1 - change) / 2
    for _ in range(130):
        p = (low + high) / 2
        rising = b / p + c / (p + change) > 2 * (n - b - c) / (1 - 2 * p - change)
        low, high = (p, high) if rising else (low, p)
    cells = (b, p), (c, p + change), (n - b - c, 1 - 2 * p - change)
    return sum((count - n * fit) ** 2 / (n * fit) for count, fit in cells)


@given(groups(10**9), st.one_of(st.integers(0, 3), st.integers(0, 10**9)))
@example((0, 0), 10**9)
@example((1, 3), 10**9)
@example((10**9, 10**9), 0)
def test_tangos_limits_bracket_the_score_equation(changed, unchanged):
    b, c, n = changed[0], changed[1] - changed[0], changed[1] + unchanged
    limits = tango_limits(b, c, n, Z2)
    slack = 1e-10 * (limits[1] - limits[0]) + 1e-15 * max(map(abs, limits))
    for limit, side, count in zip(limits, (-1, 1), (b, c), strict=True):
        if count == n:
            assert limit == side
            continue
        with mp.workdps(60):
            inner, outer = (
                paired_chi_square(b, c, n, mp.mpf(limit) + k * side * slack) for k in (-1, 1)
            )
        assert inner < Z2 < outer


@pytest.mark.parametrize("n", [1, 2, 30])
def test_tangos_limits_when_every_pair_gains(n):
    # No pair is fitted as unchanged, so the share that gains has Wilson's limit n / (n + z²).
    assert tango_limits(0, n, n, Z2) == pytest.approx((2 * n / (n + Z2) - 1, 1), rel=1e-12)


def test_the_net_change_is_the_mean_of_the_pairs_changes():
    changes = np.repeat([-1, 1, 0], [3, 8, 9])
    assert net_change(3, 8, 20) == pytest.approx((changes.mean(), changes.var() / 20))
