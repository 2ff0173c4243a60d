"""Tails, densities and quantiles of link(X) - link(Y), against a plain sum and closed forms."""

import itertools
import math
from fractions import Fraction

import mpmath
import numpy as np
import pytest
from numerics.plain_pair import LINKS, plain
from scipy import special

from pybayesprop import AccuracyWarning
from pybayesprop.numerics import beta_pair
from pybayesprop.numerics.beta_pair import general, ordering
from pybayesprop.numerics.beta_pair.curve import Curve
from pybayesprop.numerics.beta_pair.pair import Pair, peak_under_ceiling

SHAPES = np.array(
    [
        (22.5, 18.5, 15.5, 25.5),
        (0.5, 10.5, 3.5, 7.5),
        (12.5, 0.5, 0.5, 30.5),
        (0.3, 4, 0.2, 9),
        (5, 0.3, 40, 0.6),
        (0.1, 0.2, 70, 30),
        (3, 200, 150, 2),
        (1, 1, 2, 0.1),
    ]
).T


# d logit(x) / d link(x) = 1 / (x^i (1 - x)^j).
JACOBIAN_POWERS = {"identity": (1, 1), "log": (0, 1), "logit": (0, 0)}


def columns(*rows):
    return np.array(rows, float).T


def close(expected, rel=1e-10):
    return pytest.approx(expected, rel=rel, abs=0)


def tail(link, shapes, t, upper):
    return beta_pair.tail(link, shapes, t, np.full(t.size, upper))


def sides(link, shapes, t):
    return [tail(link, shapes, t, upper) for upper in (False, True)]


@pytest.mark.parametrize("link", LINKS)
def test_quantiles_tails_and_densities_by_every_rule(link):
    shapes, mass = np.repeat(SHAPES, 3, axis=1), np.tile([0.4, 0.01, 1e-4], 8)
    upper = np.arange(mass.size) % 2 == 1
    t = beta_pair.quantile(link, shapes, mass, upper)
    expected = plain(link, shapes, t)
    # Near an end of a difference, the next double already has another tail.
    allowed = 1e-10 * mass + 2 * expected.density * np.spacing(np.abs(t))
    assert (np.abs(np.where(upper, expected.above, expected.below) - mass) < allowed).all()
    below, above = sides(link, shapes, t)
    assert below == close(expected.below)
    assert above == close(expected.above)
    assert beta_pair.density(link, shapes, t) == close(expected.density)


@pytest.mark.parametrize("link", LINKS)
@pytest.mark.parametrize("mass", [5e-4, 1e-9])
def test_small_tails_of_sparse_tables(link, mass):
    shapes = columns((4.5, 0.5, 1.5, 5.5), (2.5, 1.5, 30.5, 8.5), (40.5, 60.5, 9.5, 3.5))
    t = beta_pair.quantile(link, shapes, np.full(3, mass), np.ones(3, bool))
    assert plain(link, shapes, t).above == close(mass)
    assert tail(link, shapes, t, upper=True) == close(mass)


@pytest.mark.parametrize("link", LINKS)
def test_no_effect_between_very_unequal_laws(link):
    # With Y ~ Beta(c, 1), P(X > Y) = E X^c. Each density at 0 is a beta function.
    rows = [(1e4, 130, 1e6), (4e7, 1e7, 2500), (3e7, 5e7, 0.05), (2e4, 2.05, 3e7), (9, 2, 1e8)]
    rows += [(5.05, 0.05, 3e5), (3e5, 2e6, 50), (700, 500, 1300), (2e6, 3e5, 600), (5e7, 2, 900)]
    i, j = JACOBIAN_POWERS[link]
    with mpmath.workdps(30):
        exact = [list(map(mpmath.mpf, row)) for row in rows]
        above = [float(mpmath.beta(a + c, b) / mpmath.beta(a, b)) for a, b, c in exact]
        density = [
            float(c * mpmath.beta(a + c - i, b + 1 - j) / mpmath.beta(a, b)) for a, b, c in exact
        ]
    shapes, zero = np.vstack([columns(*rows), np.ones(10)]), np.zeros(10)
    for order, upper in ([0, 1, 2, 3], True), ([2, 3, 0, 1], False):
        assert tail(link, shapes[order], zero, upper) == close(above, 1e-8)
        assert beta_pair.density(link, shapes[order], zero) == close(density, 1e-8)


def test_the_smaller_tail_keeps_its_digits_on_the_far_side_of_the_mean():
    # -log X and -log Y are exponential, and Y's rate is so low that the mean is far in the tail.
    shapes, t = (
        columns((30, 1, 1e-6, 1), (1e-6, 1, 30, 1), (1, 1, 1, 1)),
        np.array([1e-3, -1e-3, 30]),
    )
    smaller = -np.expm1(-1e-9 - np.log1p(1e-6 / 30))
    below, above = sides("log", shapes, t)
    assert [below[0], above[1], above[2]] == close([smaller, smaller, np.exp(-30) / 2])


def test_the_smaller_tail_is_found_between_the_median_and_the_mean():
    # The upper tail is 30 exp(-t / 1e6) / (30 + 1e-6), and the mean is near 1e6.
    t, pair = np.array([8e5, 2e6]), Pair.of("log", columns(*[(30, 1, 1e-6, 1)] * 2))
    smaller, is_upper = beta_pair._smaller_tail(pair, t)
    assert smaller == close(30 * np.exp(-t / 1e6) / (30 + 1e-6))
    assert is_upper.all()


def test_a_difference_whose_mean_rounds_to_an_end_has_its_quantiles_there():
    shapes = columns((1e12, 1e-6, 1e-6, 1e12), (1e-6, 1e12, 1e12, 1e-6))
    found = beta_pair.quantile("identity", shapes, np.full(2, 1e-4), np.array([True, False]))
    assert found == close([1, -1], 1e-15)


def test_a_ratio_above_one_has_a_power_tail_if_its_divisor_has_a_power_law():
    # With Y ~ Beta(c, 1), P(X / Y > r) = E X^c / r^c.
    rows = (2, 3, 1e-3), (0.05, 0.05, 0.05), (30, 0.5, 2), (0.5, 90, 7), (400, 9, 300)
    a, b, c = np.repeat(columns(*rows), 4, axis=1)
    logs = np.tile([-40, -430, -480, -690], 5)
    t = (special.betaln(a + c, b) - special.betaln(a, b) - logs) / c
    shapes, expected = np.array([a, b, c, np.ones(20)]), np.exp(logs)
    for order, point, upper in ([0, 1, 2, 3], t, True), ([2, 3, 0, 1], -t, False):
        assert tail("log", shapes[order], point, upper) == close(expected)
        assert beta_pair.density("log", shapes[order], point) == close(c * expected)
    assert beta_pair.quantile("log", shapes[:, ::5], expected[::5], np.ones(4, bool)) == close(
        t[::5]
    )


@pytest.mark.parametrize("drop", [390, 660])
def test_a_log_odds_ratio_has_an_exponential_tail(drop):
    # Far out, P(odds of Y < o) = o^c / (c B(c, d)), and odds have moments below the order b.
    rows = itertools.product([1e-3, 1, 300], [1, 60], [1e-3, 1.5], [1e-3, 4.5])
    a, excess, c, d = columns(*rows)
    shapes, t = np.array([a, c + excess, c, d]), drop / c
    logs = (
        special.betaln(a + c, excess) - special.betaln(a, c + excess) - special.betaln(c, d) - drop
    )
    for order, point, upper in ([0, 1, 2, 3], t, True), ([1, 0, 3, 2], -t, False):
        assert tail("logit", shapes[order], point, upper) == close(np.exp(logs) / c)
        assert beta_pair.density("logit", shapes[order], point) == close(np.exp(logs))


def test_a_difference_has_a_power_tail_at_its_ends():
    rows = (2, 3, 4, 5), (9, 0.05, 0.05, 3), (0.5, 0.5, 0.5, 0.5), (3, 0.3, 15, 0.2), (4, 17, 1, 1)
    a, b, c, d = shapes = columns(*rows)
    gap = np.full(5, 2.0**-50)
    mass = special.beta(b, c) / special.beta(a, b) / special.beta(c, d) * gap ** (b + c) / (b + c)
    for order, point, upper in ([0, 1, 2, 3], 1 - gap, True), ([1, 0, 3, 2], gap - 1, False):
        assert tail("identity", shapes[order], point, upper) == close(mass)
        assert beta_pair.density("identity", shapes[order], point) == close(mass * (b + c) / gap)
        found = beta_pair.quantile("identity", shapes[order], mass, np.full(5, upper))
        assert found == pytest.approx(point, abs=3e-16)


def test_the_density_of_a_difference_at_its_ends_is_its_limit():
    rows = (2, 0.25, 0.75, 3), (3, 0.75, 0.25, 2), (2, 0.3, 0.3, 2), (2, 1, 1, 2), (1, 1, 1, 1)
    shapes, t = columns(*rows), np.array([1, 1, 1, 1, 0.3])
    finite = special.beta(0.25, 0.75) / special.beta(2, 0.25) / special.beta(0.75, 3)
    expected = close([finite, finite, np.inf, 0, 0.7])
    assert beta_pair.density("identity", shapes, t) == expected
    assert beta_pair.density("identity", shapes[[1, 0, 3, 2]], -t) == expected


@pytest.mark.parametrize("link", LINKS)
def test_the_density_at_no_effect_is_a_beta_function_or_a_pole(link):
    rows = [(0.5, 3, 0.5, 7), (0.5, 3, 0.501, 7), (0.9, 30, 0.11, 2), (0.3, 0.3, 0.3, 0.3)]
    rows += [(0.2, 1.2, 0.9, 0.1), (0.002, 0.9, 0.999, 0.3), (0.6, 900, 0.45, 1e4), (8, 3, 2, 5)]
    shapes = columns(*rows)
    a, b, c, d = shapes = np.hstack([shapes, shapes[[1, 0, 3, 2]], shapes[[2, 3, 0, 1]]])
    i, j = JACOBIAN_POWERS[link]
    p, q = a + c - i, b + d - j
    finite = np.exp(special.betaln(p, q) - special.betaln(a, b) - special.betaln(c, d))
    expected = np.where((p > 0) & (q > 0), finite, np.inf)
    assert beta_pair.density(link, shapes, np.zeros(a.size)) == close(expected, 1e-9)


@pytest.mark.parametrize("t", [1e-40, 1e-300])
def test_the_density_of_a_difference_beside_its_pole(t):
    a, b, c, d = shapes = columns((0.05, 9, 0.05, 4), (0.3, 2, 0.2, 50), (0.01, 3, 0.5, 1))
    scale = special.beta(c, 1 - a - c) / special.beta(a, b) / special.beta(c, d)
    for order, sign in ([0, 1, 2, 3], 1), ([2, 3, 0, 1], -1), ([1, 0, 3, 2], -1), ([3, 2, 1, 0], 1):
        found = beta_pair.density("identity", shapes[order], np.full(3, sign * t))
        assert found == close(scale * t ** (a + c - 1))


@pytest.mark.parametrize("link", ["log", "logit"])
@pytest.mark.parametrize("t", [1e5, 1e300])
def test_a_log_measure_has_nothing_left_absurdly_far_out(link, t):
    points = np.full(8, t)
    assert np.array_equal(sides(link, SHAPES, points), [np.ones(8), np.zeros(8)])
    assert np.array_equal(sides(link, SHAPES, -points), [np.zeros(8), np.ones(8)])
    assert not beta_pair.density(link, SHAPES, points).any()


@pytest.mark.parametrize("side", ["first", "last"])
@pytest.mark.parametrize("t", [0.3, 650.0])
def test_an_integral_that_is_cut_short_says_so(side, t):
    pair = Pair.of("logit", columns((3, 1, 4, 5), (3, 1, 4, 5)))
    curve = Curve.of(pair, np.full(2, t), np.ones(2, bool))
    layout = general._widest_layout(curve, is_tail=True)
    getattr(layout, side)[0] = 0
    with pytest.warns(AccuracyWarning, match="cut short"):
        general._narrowed(curve, layout, is_tail=True)


def test_an_integral_that_is_cut_short_where_it_still_rises_steeply_says_so():
    curve = Curve.of(Pair.of("logit", np.full((4, 1), 1e4)), np.zeros(1), np.zeros(1, bool))
    layout = general._widest_layout(curve, is_tail=True)
    layout = layout._replace(first=np.array([-9.0]), last=np.array([-2.7]))
    with pytest.warns(AccuracyWarning, match="cut short"):
        general._narrowed(curve, layout, is_tail=True)


@pytest.mark.parametrize("link", LINKS)
@pytest.mark.parametrize("upper", [None, np.ones(6, bool)], ids=["density", "tail"])
def test_a_usual_integral_takes_a_scan_and_one_sum(link, upper, monkeypatch):
    calls, log_integrand = [], Curve.log_integrand

    def counted(curve, u, *arguments, **options):
        calls.append(u.size)
        return log_integrand(curve, u, *arguments, **options)

    monkeypatch.setattr(Curve, "log_integrand", counted)
    usual = columns((22.5, 18.5, 15.5, 25.5), (90.5, 10.5, 12.5, 48.5))
    pair = Pair.of(link, np.hstack([usual, 1e10 * usual, [[1], [1], [1e10], [1e10]] * usual]))
    t = pair.cumulants[0] + 2 * np.sqrt(pair.cumulants[1])
    beta_pair._general(pair, beta_pair._stretched(link, t), upper)
    assert len(calls) == 2


@pytest.mark.parametrize("room", [-2, 0, 1, 4, np.inf])
def test_the_peak_and_the_spread_of_a_narrow_law_under_a_ceiling(room):
    a, b = np.array([3e4]), np.array([1e4])
    ceiling = np.log(3) + room * np.sqrt(1 / a + 1 / b)
    u = np.linspace(0, 12, 12_001)
    logit = -np.logaddexp(-u, -ceiling)
    logs = a * logit - (a + b) * np.logaddexp(0, logit) + (logit - u)
    top = logs.argmax()
    spread = 1e-3 / np.sqrt(-np.diff(logs, 2)[top - 1])
    found_peak, found_spread = peak_under_ceiling(a, b, ceiling)
    assert found_peak == pytest.approx(u[top], abs=0.05 * spread)
    assert found_spread == pytest.approx(spread, rel=0.03)


def chance_of_greater(a, b, c, d):
    """For whole shapes, X and Y are order statistics of two samples of uniform draws."""
    ways = sum(math.comb(k + c - 1, k) * math.comb(a + b - 1 - k + d - 1, d - 1) for k in range(a))
    return Fraction(ways, math.comb(a + b + c + d - 2, a + b - 1))


def test_a_far_tail_that_lies_in_the_wider_law_keeps_its_digits():
    # These run from about 1e-190 to 1e-260, where the beta tail itself needs another route.
    rows = [(30, b, 7000, 3000) for b in range(460, 620, 20)]
    expected = [float(chance_of_greater(*row)) for row in rows]
    assert tail("logit", columns(*rows), np.zeros(8), upper=True) == close(expected)


def test_the_series_for_the_order_is_exact_however_many_blocks_it_takes():
    rows = [(1, 1, 1, 1), (3, 4, 4, 2), (9, 2, 3, 30), (30, 400, 390, 30), (200, 300, 190, 310)]
    rows += [(70, 2, 1, 90), (2, 900, 3, 1000), (300, 2, 400, 3), (200, 7, 8, 600), (5, 1, 900, 1)]
    rows += [(c, d, a, b) for a, b, c, d in rows]
    chances = [chance_of_greater(*row) for row in rows]
    greater, less = ordering.greater_and_less(columns(*rows))
    assert greater == close([float(chance) for chance in chances], 1e-12)
    assert less == close([float(1 - chance) for chance in chances], 1e-12)


def test_the_series_runs_on_the_side_that_is_unlikely():
    # On the other side its terms would overflow.
    shapes = columns(*itertools.product([2, 900], repeat=4))
    assert ordering.greater_and_less(shapes).sum(axis=0) == close(1)


def test_other_rules_take_over_from_a_series_that_is_too_long_or_would_cancel():
    # With b = d = 1, P(X > Y) = a / (a + c). With Y ~ Beta(c, 1), it is E X^c.
    shapes = columns((2, 1, 3, 1), (1, 1e8, 1e-6, 1), (1e-6, 1, 1, 1e8), (1e7, 1e7, 1e7, 1e7))
    assert np.isnan(ordering.greater_and_less(shapes)[0]).tolist() == [False, True, True, True]
    with mpmath.workdps(30):
        rare = float(1 - 10**8 * mpmath.beta(1 + mpmath.mpf(1e-6), 10**8))
    greater, less = beta_pair.greater_and_less(shapes)
    assert greater == close([0.4, 1 - rare, rare, 0.5])
    assert less == close([0.6, rare, 1 - rare, 0.5])
