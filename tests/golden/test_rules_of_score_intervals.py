"""What the rules for the frequentist intervals recompute, tolerate and excuse."""

import math

import numpy as np
import pytest
from golden.cases import STOPS, allowed, due_warnings, faults, written
from scipy import optimize, stats

from pybayesprop.golden._topics import score
from pybayesprop.golden._values import RType
from pybayesprop.propcis import interval_faults

Z2 = stats.chi2.ppf(0.95, 1)


def one(x, n):
    return {"x": x, "n": n}


def two(*counts):
    return dict(zip(("x1", "n1", "x2", "n2"), counts, strict=True))


def logged(function, arguments, limits=None, **outcome):
    if limits is not None:
        outcome["result"] = {"conf.int": np.array(limits, float)}
    return written(f"PropCIs::{function}", {"conf.level": 0.95} | arguments, **outcome)


def recomputed(function, arguments):
    rule, case = logged(function, arguments)
    return np.ravel(rule.recompute(case)["conf_int"])


def excuses(function, arguments, *, shift=0.0, factor=1.0):
    """The faults that explain it if R's limits are the right ones, moved."""
    return faults(*logged(function, arguments, recomputed(function, arguments) * factor + shift))


@pytest.mark.parametrize(
    ("function", "arguments", "from_r"),
    [
        ("scoreci", one(3, 10), (0.1078, 0.6032)),
        ("midPci", one(0, 10), (0, 0.2588655508931)),
        ("midPci", one(1, 10), (0.0051, 0.4031)),
        ("midPci", one(10, 10), (0.7411344491069, 1)),
        ("riskscoreci", two(3, 10, 4, 12), (0.266044799992, 2.894863451777)),
        ("add4ci", one(10, 10), (0.6738431975808, 1)),
        ("addz2ci", one(0, 10), (0, 0.3208873057505)),
        ("wald2ci", two(3, 3, 0, 2), (-0.0004498746318768, 1.100449874632)),
        ("wald2ci", two(3, 10, 4, 12) | {"adjust": "Wald"}, (-0.4229597717891, 0.3562931051224)),
        ("diffpropci.mp", {"b": 3, "c": 0, "n": 3}, (-1, -0.01858072252368)),
    ],
)
def test_a_recomputation_is_rounded_and_cut_as_in_r(function, arguments, from_r):
    assert recomputed(function, arguments) == pytest.approx(from_r, rel=1e-9)


@pytest.mark.parametrize(
    ("function", "arguments", "expected"),
    [("exactci", one(0, 9), (1e-15, 5e-11)), ("riskscoreci", two(0, 9, 1, 9), (0, 5e-10))],
)
def test_the_tolerance_at_zero_and_at_a_half(function, arguments, expected):
    found = allowed(*logged(function, arguments), "conf_int", [0, 0.5])
    assert found == pytest.approx(expected, rel=1e-3, abs=0)


@pytest.mark.parametrize(("n", "steps"), [(1, 1), (2, 0), (3, 0)])
def test_blakers_limits_may_be_a_step_off_only_with_one_trial(n, steps):
    found = allowed(*logged("blakerci", one(1, n) | {"tolerance": 1e-5}), "conf_int", np.ones(2))
    assert found == pytest.approx(steps * 1e-5, abs=1e-10)


@pytest.mark.parametrize("package", ["PropCIs", "Agresti"])
@pytest.mark.parametrize("side", [-1, 1])
@pytest.mark.parametrize(("margin", "can_turn"), [(0.95, True), (1.05, False)])
def test_a_step_of_rs_bisection_is_in_doubt_only_within_its_cubics_error(
    package, side, margin, can_turn
):
    """R stops at a midpoint whose chi-square is within 1e-6 of z². Here the first nearly is."""
    x1, n1, x2, n2 = 3, 10, 1, 8
    estimate = x1 / n1 - x2 / n2
    midpoint = (estimate + 1) / 2

    def slope(p2):
        p1 = p2 + midpoint
        return x1 / p1 - (n1 - x1) / (1 - p1) + x2 / p2 - (n2 - x2) / (1 - p2)

    p2 = optimize.brentq(slope, 1e-9, 1 - midpoint - 1e-9, xtol=1e-15)
    variance = (p2 + midpoint) * (1 - p2 - midpoint) / n1 + p2 * (1 - p2) / n2
    if package == "PropCIs":
        variance *= (n1 + n2) / (n1 + n2 - 1)
    chi_square = (midpoint - estimate) ** 2 / variance
    error = chi_square * 1e-9 * (1 / n1 + 1 / n2) / variance
    level = stats.chi2.cdf(chi_square + side * (1e-6 + margin * error), 1)
    arguments = two(x1, n1, x2, n2) | {"conf.level" if package == "PropCIs" else "conflev": level}
    upper = allowed(*written(f"{package}::diffscoreci", arguments), "conf_int", np.ones(2))[1]
    if package == "PropCIs":
        assert upper == pytest.approx(1e-6 if can_turn else 1e-15, rel=1e-9, abs=0)
    else:  # his limits are the roots, which lie up to R's last step from the midpoint
        assert 0 < upper - 1e-6 * can_turn < 1e-7


def test_an_empty_group_has_no_bisection_to_err():
    assert allowed(*logged("diffscoreci", two(3, 10, 0, 0)), "conf_int", [-1, 1]).max() < 1e-14


@pytest.mark.parametrize(
    ("x", "n", "factor", "is_excused"),
    [
        (1, 200_000, 1, False),
        (199_999, 200_000, 1, False),
        (1, 200_001, 1, True),
        (200_000, 200_001, 1, True),
        (1, 10**6, [1.0009, 1], True),
        (1, 10**6, [1.0011, 1], False),
    ],
)
def test_the_f_quantile_may_be_a_little_off_beyond_400_000_degrees(x, n, factor, is_excused):
    found = excuses("exactci", one(x, n), factor=np.array(factor))
    assert found == ({"approximate-f-quantile"} if is_excused else set())


@pytest.mark.parametrize(
    ("n1", "n2", "shift", "is_excused"),
    [
        (20_000, 2, 0.9e-4, True),
        (20_000, 2, 1.1e-4, False),
        (19_999, 2, 0.9e-4, False),
        (30, 30_000, 0.9e-4, True),
        (30, 29_999, 0.9e-4, False),
    ],
)
def test_a_difference_may_lose_digits_beside_a_far_larger_group(n1, n2, shift, is_excused):
    found = excuses("diffscoreci", two(n1 // 2, n1, n2 // 2, n2), shift=shift)
    assert found == ({"lost-digits"} if is_excused else set())


@pytest.mark.parametrize(("times", "is_excused"), [(9.5, True), (10.5, False)])
def test_a_risk_ratio_may_lose_ten_times_the_forecast_for_its_cubic(times, is_excused):
    table = 1, 300, 2000, 4000
    errors = interval_faults.risk_cubic_errors(table, Z2, recomputed("riskscoreci", two(*table)))
    found = excuses("riskscoreci", two(*table), shift=times * np.array(errors))
    assert found == ({"lost-digits"} if is_excused else set())


def test_a_ratio_without_events_has_no_digits_to_lose():
    assert excuses("riskscoreci", two(0, 10, 0, 12)) == set()


@pytest.mark.parametrize(
    ("n2", "storage", "limits", "is_excused"),
    [
        (77, "integer", (math.nan, 2), True),  # 4 N^4 passes 2^31 between N = 152 and 153
        (76, "integer", (math.nan, 2), False),
        (77, "double", (math.nan, 2), False),
        (77, "integer", (1, 2), False),
    ],
)
def test_integers_overflow_from_153_trials(n2, storage, limits, is_excused):
    types = {"x1": RType("double"), "n1": RType(storage)}
    found = faults(*logged("riskscoreci", two(30, 76, 20, n2), limits, types=types))
    assert found == ({"integer-overflow"} if is_excused else set())


@pytest.mark.parametrize(
    ("n2", "factor", "is_excused"),
    [(10_000, 1.0045, True), (10_000, 1.0055, False), (9_999, 1.0045, False)],
)
def test_an_odds_ratio_may_be_five_steps_off_on_a_large_table(n2, factor, is_excused):
    found = excuses("orscoreci", two(2, 10_000, 3, n2), factor=np.array([factor, 1]))
    assert found == ({"lost-digits"} if is_excused else set())


@pytest.mark.parametrize(("shift", "is_excused"), [(9.5e-5, True), (10.5e-5, False)])
@pytest.mark.parametrize("side", [-1, 1])
def test_paired_odds_may_lose_ten_times_what_nearby_levels_do(monkeypatch, side, shift, is_excused):
    pairs = {"b": 1, "c": 10}
    right = recomputed("oddsratioci.mp", pairs)

    def textbook(b, c, z2):
        return right + (1e-5 if side * (z2 - Z2) > 1e-12 else 0)

    monkeypatch.setattr(interval_faults, "textbook_paired_odds", textbook)
    assert excuses("oddsratioci.mp", pairs, shift=shift) == (
        {"lost-digits"} if is_excused else set()
    )


@pytest.mark.parametrize(
    ("limits", "is_excused"),
    [
        ((2.60317771627, -2.25179981369e15), True),  # R's oddsratioci.mp(0, 10, 0.95)
        ((2.61, -2.25179981369e15), False),
        ((2.60317771627, 261), True),
        ((2.60317771627, 260), False),
    ],
)
@pytest.mark.filterwarnings("ignore::RuntimeWarning")
def test_a_huge_limit_stands_for_infinity_only_beside_the_right_lower_one(limits, is_excused):
    _, case = logged("oddsratioci.mp", {"b": 0, "c": 10}, limits)
    assert score._paired_odds_cancel(case) == is_excused


def test_without_discordant_pairs_an_upper_limit_of_zero_is_not_excused():
    assert not faults(*logged("oddsratioci.mp", {"b": 0, "c": 0}, (0, 0)))


@pytest.mark.parametrize(
    ("function", "arguments", "outcome", "due"),
    [
        ("orscoreci", two(31_000, 4e5, 30_000, 4e5), {}, {"coarse-grid"}),
        ("orscoreci", two(2, 13, 2, 12), {}, {"start-at-one"}),
        ("scoreci", one(0, 0), STOPS, set()),
        ("wald2ci", two(3, 10, 4, 12), STOPS, {"default-adjust"}),
        ("wald2ci", two(3, 10, 4, 12) | {"adjust": "AC"}, STOPS, set()),
    ],
)
def test_the_warnings_that_are_due(function, arguments, outcome, due):
    assert due_warnings(*logged(function, arguments, **outcome)) == due


def test_agrestis_bare_limits_are_judged_as_those_of_propcis():
    arguments = one(1, 10**6) | {"conflev": 0.95}
    limits = stats.beta.ppf([0.025, 0.975], [1, 2], [10**6, 10**6 - 1])
    rule, case = written("Agresti::exactci", arguments, result=limits * [1.0005, 1])
    assert faults(rule, case, "") == {"approximate-f-quantile"}
    assert faults(rule, case, "conf_int") == set()
    assert rule.recompute(case)[""] == pytest.approx(limits, rel=1e-9, abs=0)
