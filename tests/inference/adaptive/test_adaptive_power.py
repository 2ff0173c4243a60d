import itertools

import numpy as np
import pytest
from hypothesis import given, settings, strategies as st
from scipy import optimize, stats

import pybayesprop as bp
from pybayesprop.inference.adaptive import _power, _rule
from pybayesprop.inference.adaptive._fisher import fisher_power

chances = st.floats(0, 1)


@settings(max_examples=12)
@given(
    st.integers(0, 7),
    st.integers(1, 7),
    chances,
    chances,
    st.sampled_from(["jeffreys", "uniform", bp.Beta(0.3, 4)]),
    st.sampled_from([0.5, 0.95]),
)
def test_power_matches_the_oracle(n1, n2, p1, p2, prior, level):
    expected = float(bp.oracle.adaptive_power(n1, n2, p1, p2, prior, level, 12))
    power = bp.adaptive_power(n1, n2, p1, p2, prior, level)
    assert power == pytest.approx(expected, rel=1e-10, abs=1e-300)


def likely(n, p):
    reach = 9 * (n * p * (1 - p)) ** 0.5 + 30
    return np.arange(max(0, int(n * p - reach)), min(n, int(n * p + reach)) + 1)


@pytest.mark.parametrize(
    ("n1", "n2", "p1", "p2", "prior", "level"),
    [
        (200, 300, 0.1, 0.2, "jeffreys", 1 - 1e-9),
        (300, 1500, 0.9, 0.92, bp.Beta(3, 0.2), 0.5),
        (3000, 5000, 0.99, 0.985, bp.Beta(30, 2), 0.95),
        (20_000, 200, 0.1, 0.5, "jeffreys", 0.95),
        (10**6, 2 * 10**6, 0.3, 0.3, "uniform", 0.95),
        (10**10, 10**11, 1e-9, 1e-9, "jeffreys", 0.95),
        (270, 250, 0.3, 0.4, "zellner", 0.9),
        (3, 9, 0.2, 0.6, bp.LogitNormal(30), 0.9),
    ],
)
def test_the_shortcuts_match_an_interval_for_every_outcome(n1, n2, p1, p2, prior, level):
    x1, x2 = likely(n1, p1), likely(n2, p2)
    totals = np.arange(x1[0] + x2[0], x1[-1] + x2[-1] + 1)
    low, high = bp.proportion(totals, n1 + n2, prior).interval(level, "hpd")
    second = stats.binom.pmf(x2, n2, p2)
    given_first = [
        second @ ((mean < low[i : i + x2.size]) | (mean > high[i : i + x2.size]))
        for i, mean in enumerate(bp.proportion(x1, n1, prior).mean())
    ]
    expected = stats.binom.pmf(x1, n1, p1) @ given_first
    assert bp.adaptive_power(n1, n2, p1, p2, prior, level) == pytest.approx(expected, rel=1e-10)


def test_the_false_alarm_rate_tends_to_its_limit():
    limit = 2 * stats.norm.sf(stats.norm.isf(0.025) / 2)
    assert bp.adaptive_power(1e10, 4e10, 0.7, 0.7) == pytest.approx(limit, abs=1e-5)


def test_an_improper_first_stage_counts_as_no_shift():
    prior, expected = bp.Beta(0, 0), 0.0
    for x1, x2 in itertools.product(range(1, 4), range(8)):
        low, high = bp.proportion(x1 + x2, 11, prior).interval(0.8, "hpd")
        chance = stats.binom.pmf(x1, 4, 0.2) * stats.binom.pmf(x2, 7, 0.7)
        expected += chance * (not low <= x1 / 4 <= high)
    assert bp.adaptive_power(4, 7, 0.2, 0.7, prior, 0.8) == pytest.approx(expected, rel=1e-12)
    assert not bp.adaptive_power([4, 4000], 7, [[0], [1]], 0.5, prior).any()


def test_everything_broadcasts():
    power = bp.adaptive_power([[5], [3000]], [4, 9, 4], 0.3, [0.1, 0.5, 1])
    for row, n1 in zip(power, [5, 3000], strict=True):
        singles = [bp.adaptive_power(n1, n2, 0.3, p2) for n2, p2 in [(4, 0.1), (9, 0.5), (4, 1)]]
        assert row == pytest.approx(singles, rel=1e-13)
    assert bp.adaptive_power(5, 5, 0.5, []).shape == (0,)


def test_the_curve_beside_fishers_test():
    def fisher(n1, n2):
        return sum(
            stats.binom.pmf(x1, n1, 0.25) * stats.binom.pmf(x2, n2, [0.8, 0.6, 0.25])
            for x1, x2 in np.ndindex(n1 + 1, n2 + 1)
            if stats.fisher_exact([[x1, n1 - x1], [x2, n2 - x2]]).pvalue <= 0.05
        )

    curve = bp.adaptive_power_curve(6, 11, 0.25, [0.8, 0.6])
    assert [*curve.fisher_power, curve.fisher_false_alarm_rate] == pytest.approx(fisher(6, 11))
    assert curve.fisher_power_equal_sizes == pytest.approx(fisher(6, 6)[:2])
    expected = bp.adaptive_power(6, 11, 0.25, [0.8, 0.6, 0.25])
    assert [*curve.power, curve.false_alarm_rate] == pytest.approx(expected)
    assert curve.plot().lines[0].get_ydata().tolist() == curve.power[::-1].tolist()
    assert "Jeffreys" in repr(curve)


def test_up_to_2000_trials_even_a_tiny_power_has_its_digits():
    # All of the first stage succeeds, and at this level a shift takes very many failures.
    x2, level = np.arange(1001), 1 - 1e-9
    low, high = bp.proportion(1000 + x2, 2000, bp.Beta(1, 50)).interval(level, "hpd")
    expected = stats.binom.pmf(x2, 1000, 0.99) @ ((low > 1001 / 1051) | (high < 1001 / 1051))
    assert 0 < expected < 1e-25
    found = bp.adaptive_power(1000, 1000, 1, 0.99, bp.Beta(1, 50), level)
    assert found == pytest.approx(expected, rel=1e-9, abs=0)


@pytest.mark.parametrize("rare_failures", [False, True])
def test_a_close_call_is_right_whichever_outcome_is_rare(rare_failures):
    # In units of 1e-12, the first mean is 4, and 7 rare outcomes then give the law Gamma(9). Its
    # interval starts at 4 for one level, on either side of which that outcome changes its verdict.
    law, p = stats.gamma(9), 2.0**-36
    level = law.cdf(optimize.brentq(lambda t: 8 * np.log(t / 4) - (t - 4), 8, 30)) - law.cdf(4)
    setting = (1, 1 - p, bp.Beta(1, 2)) if rare_failures else (0, p, bp.Beta(2, 1))
    below, above = (bp.adaptive_power(5e11, 5e11, *setting, level + gap) for gap in (-1e-8, 1e-8))
    assert below - above == pytest.approx(stats.poisson.pmf(7, 5e11 * p), rel=1e-8)


def test_a_mean_beyond_the_interval_of_every_likely_total_is_a_shift():
    assert bp.adaptive_power(3000, 3000, [0.1, 0.8], [0.8, 0.1]) == pytest.approx([1, 1])


def test_the_first_stage_may_be_summed_in_blocks(monkeypatch):
    expected = bp.adaptive_power(2000, 500, 0.3, 0.36)
    monkeypatch.setattr(_rule, "_BLOCK", 50)
    assert bp.adaptive_power(2000, 500, 0.3, 0.36) == pytest.approx(expected, rel=1e-12)


@pytest.mark.parametrize("p", [0.001, 0.3])
def test_a_chord_between_totals_strays_by_a_tiny_part_of_a_count(p):
    rule, x = _rule._Rule(bp.Beta(1, 1), 0.95, 1e9, 1e9), 1e9 * p + np.arange(2000.0)
    totals, _ = rule._limits_by_total(x, x)
    assert (totals[0], totals[-1]) == (2 * x[0], 2 * x[-1])
    # The lower limit is about total - 1.96 sqrt(total) counts, whose curvature bounds the error.
    assert np.diff(totals).max() ** 2 / 8 * 0.49 * totals[0] ** -1.5 < 1e-9


def test_the_smallest_stages():
    # One trial can move Beta(1, 1) only to the density 2p, whose top half begins at 0.707.
    assert bp.adaptive_power(0, 1, 0.5, 0.3, "uniform", 0.5) == pytest.approx(1)
    assert bp.adaptive_power(1, 0, 0.3, 0.5, "uniform", 0.5) == pytest.approx(1)
    assert bp.adaptive_power(1, 0, 0.3, 0.5, "uniform", 0.6) == 0
    # Only 1 of 2 leaves Beta(0, 0) proper, and 9 more successes then exclude its mean.
    assert bp.adaptive_power(2, 9, 0.5, 1, bp.Beta(0, 0)) == pytest.approx(0.5)


def test_rounding_never_takes_a_sure_shift_above_one():
    curve = bp.adaptive_power_curve(60, 70, 0, np.linspace(0.8, 1, 50))
    for power in curve.power, curve.fisher_power:
        assert 1 - 1e-12 < power.min() <= power.max() <= 1


def test_a_p_value_that_equals_the_size_rejects():
    # Of the 20 ways to place 3 successes in two groups of 3, two are this uneven.
    assert fisher_power(3, 3, 0, np.ones(1), 1 - 0.9) == pytest.approx(1)
    assert fisher_power(3, 3, 0, np.ones(1), 0.0999) == 0
    # 3 of 6 against 0 of 10 has the p-value 20 / 560, and fewer successes have a larger one.
    for size, rejects in (1 / 28, True), (0.0357, False):
        found = fisher_power(10, 6, 0, np.array([0.5]), size)
        assert found == pytest.approx(stats.binom.sf(2 if rejects else 3, 6, 0.5))


def test_fishers_test_at_the_last_totals_and_at_large_sizes():
    # One failure in all has the p-value 1/31 if it falls in the group of one.
    assert fisher_power(1, 30, 0, np.ones(1), 0.05) == pytest.approx(1)
    # The binomial coefficients overflow here, and the size is near that of the normal test.
    assert 0.04 < fisher_power(530, 530, 0.5, np.array([0.5]), 0.05) <= 0.05


def test_the_default_curve_in_print():
    # At p = 0 no table differs, and the interval of Beta(1, 3) holds the mean of Beta(1, 2).
    curve = bp.adaptive_power_curve(1, 1, 0, prior="uniform")
    assert curve.p2 == pytest.approx(np.linspace(0, 1, 101))
    assert curve.power.size == curve.fisher_power.size == curve.fisher_power_equal_sizes.size == 101
    assert repr(curve).split("\n  ") == [
        "Power of the 95% HPD shift rule at n = (1, 1), p1 = 0",
        "prior: uniform Beta(1, 1)",
        "method: exact, by enumeration, at 101 value(s) of p2",
        "false-alarm rate 0; Fisher's exact test has 0",
    ]


def test_a_curve_may_have_2000_trials_in_a_stage():
    assert _power._size("n1", 2000) == 2000


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda: bp.adaptive_power(0, 0, 0.5, 0.5), r"n1 \+ n2"),
        (lambda: bp.adaptive_power(1e12, 1, 0.5, 0.5), r"n1 \+ n2 must lie from 1 to 1e\+12"),
        (lambda: bp.adaptive_power(0, 5, 0.5, 0.5, bp.Beta(1, 0)), "n1 must be at least 1, or"),
        (lambda: bp.adaptive_power_curve(0, 5, 0.5), "n1 must lie from 1 to 2000"),
        (lambda: bp.adaptive_power_curve(5, 5, 0.5, [[0.5]]), "p2 must be a flat sequence"),
        (lambda: bp.adaptive_power(5, 5, 0.5, 2), "p2"),
        (lambda: bp.adaptive_power(1, 5, 0.5, 0.5, bp.Beta(0, 0)), "improper"),
        (lambda: bp.adaptive_power_curve(5, 2001, 0.5), "n2 must lie from 1 to 2000"),
        (lambda: bp.adaptive_power_curve(5, 5, 0.5, []), "p2"),
    ],
)
def test_bad_input(call, message):
    with pytest.raises(ValueError, match=message):
        call()
