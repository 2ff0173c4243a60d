"""The worst type I error, and the threshold that holds an error."""

import numpy as np
import pytest
from scipy import optimize, stats

import pybayesprop as bp
from pybayesprop.inference.design import _type_one


@pytest.mark.parametrize(
    ("peaks", "worst"),
    [
        ([(0.3137, 0.05)], 0.3137),
        ([(0.8137, 0.05)], 0.8137),
        ([(0.002, 0.05)], 0.002),
        ([(0.998, 0.05)], 0.998),
        ([(0, 0.05), (0.6, 0.04)], 0),
        ([(0, 0.05), (1, 0.04)], 0),
        ([(1, 0.05), (0.6, 0.04)], 1),
        # The highest peak lies between the rates of the grid, where it looks lower than the rest.
        ([(0.1, 0.05), (0.3, 0.05), (0.5, 0.05), (0.7449, 0.05001)], 0.7449),
        ([(0.2551, 0.05001), (0.5, 0.05), (0.9, 0.05)], 0.2551),
        # The peak that looks the most hopeful is not the highest.
        ([(0.2551, 0.05), (0.605, 0.0499), (0.902, 0.05001)], 0.902),
        ([*((0.02 + 0.1 * k, 0.04) for k in range(9)), (0.9549, 0.05)], 0.9549),
        ([(0.2, 0.05), (0.8, 0.05)], 0.2),
        ([(0.2, 0.05), (0.8, 0.05 + 1e-10)], 0.8),
    ],
)
def test_the_highest_of_several_peaks_is_found(peaks, worst, monkeypatch):
    centres, heights = np.transpose(peaks)

    def errors_at(boundary, p2):
        return np.exp(-(((p2[:, None] - centres) / 0.02) ** 2)) @ heights

    monkeypatch.setattr(_type_one, "errors_at", errors_at)
    monkeypatch.setattr(_type_one, "_control_grid", lambda boundary: np.linspace(0, 1, 101))
    study = bp.design(10, 10)
    assert study.type_one_error() == pytest.approx(heights.max(), abs=1e-11)
    assert study.worst_control_rate == pytest.approx(worst, abs=1e-6)


def test_a_peak_midway_between_two_rates_of_the_grid(monkeypatch):
    monkeypatch.setattr(_type_one, "errors_at", lambda boundary, p2: p2 * (1 - p2))
    monkeypatch.setattr(_type_one, "_control_grid", lambda boundary: np.array([0, 0.25, 0.75, 1]))
    assert bp.design(10, 10).type_one_error() == pytest.approx(0.25)


def test_the_worst_error_is_the_top_of_its_peak():
    study = bp.design(23, 11)
    rates = np.linspace(0, 1, 501)
    near = rates[study.type_one_error(rates).argmax()]
    top = optimize.minimize_scalar(
        lambda p2: -study.power(p2, p2), bracket=(near - 0.002, near, near + 0.002)
    )
    assert study.type_one_error() == pytest.approx(-top.fun, abs=1e-11)
    assert study.worst_control_rate == pytest.approx(top.x, abs=1e-6)


@pytest.mark.parametrize(
    ("sizes", "rule", "ends", "null"),
    [
        (([5, 5000], [5, 50]), {}, (0, 1), lambda p: p),
        (([5, 50], [5, 5000]), {}, (0, 1), lambda p: p),
        ((4000, 4000), {"margin": -0.2}, (0.2, 1), lambda p: p - 0.2),
        ((4000, 4000), {"measure": "risk_ratio", "margin": 1e9}, (0, 1e-9), lambda p: p * 1e9),
        (
            (4000, 4000),
            {"measure": "odds_ratio", "margin": 1e8},
            (0, 1),
            lambda p: 1e8 * p / (1e8 * p + (1 - p)),
        ),
    ],
)
def test_the_grid_steps_by_half_a_standard_deviation_of_either_count(sizes, rule, ends, null):
    study = bp.design(*sizes, **rule)
    p2 = _type_one._control_grid(study._boundary)
    assert (p2[0], p2[-1]) == pytest.approx(ends, rel=1e-9, abs=0)
    # The arcsine of the root of a proportion has the standard deviation 1 / (2 sqrt(n)).
    angles = np.arcsin(np.sqrt(np.clip([null(p2), p2], 0, 1)))
    steps = np.diff(angles) * 2 * np.sqrt([[study.n1[-1]], [study.n2[-1]]])
    assert 0.4 < steps.max() <= 0.5


@pytest.mark.parametrize("n", [1, 5, 20])
def test_the_threshold_is_rounded_up_to_four_digits_of_its_complement(n):
    # The error is 0.5^n if only n of n succeeds. To shut out n - 1 of n, the threshold must reach
    # its probability, which is 1 - (n + 2) / 2^(n + 1).
    held = bp.design(n, margin=0.5, prior="uniform").calibrate(0.5**n)
    tail = (n + 2) / 2 ** (n + 1)
    unit = 10 ** (np.floor(np.log10(tail)) - 3)
    assert held.threshold == pytest.approx(1 - np.floor(tail / unit + 1e-9) * unit, abs=3e-16)
    assert held.type_one_error() == pytest.approx(0.5**n, rel=1e-12)


def test_thresholds_end_at_ten_nines():
    # n of n leaves 0.1^(n + 1) below 0.1, and must be shut out.
    assert bp.design(9, margin=0.1, prior="uniform").calibrate(1e-13).threshold == 1 - 1e-10
    with pytest.raises(ValueError, match="alpha cannot be held by any threshold up to 1 - 1e-10,"):
        bp.design(10, margin=0.1, prior="uniform").calibrate(1e-13)


def test_the_thresholds_rise_across_a_decade():
    thresholds = [_type_one._threshold(step) for step in range(8500, 9500)]
    assert thresholds[0] < 0.9 < thresholds[-1]
    assert np.diff(thresholds).min() > 0


def test_a_prior_may_be_too_strong_for_any_threshold():
    with pytest.raises(ValueError, match="cannot be held"):
        bp.design(1, 1, prior=[bp.Beta(90, 1), bp.Beta(1, 90)]).calibrate(0.05, 0.5)


@pytest.mark.parametrize(("step", "near"), [(1e-5, 0.95), (1e-4, 0.0001)])
def test_the_worst_rate_may_need_just_one_step_more_than_the_usual_one(step, near, monkeypatch):
    def errors_at(boundary, p2):
        return 1 - boundary.rule.threshold + step * p2

    monkeypatch.setattr(_type_one, "errors_at", errors_at)
    study, alpha = bp.design(1, 1), 1 - near + 0.6 * step
    assert study.calibrate(alpha, 0.5).threshold == near
    assert study.calibrate(alpha).threshold == pytest.approx(near + step, abs=1e-15)


@pytest.mark.parametrize(("futility", "lowest"), [(None, 0.0001), (0.3, 0.3001)])
def test_the_threshold_stays_above_futility(futility, lowest):
    study = bp.design([20, 30], margin=0.5, futility=futility)
    assert study.calibrate(1 - 1e-6).threshold == lowest


def test_an_error_is_held_at_each_of_several_control_rates():
    study = bp.design(8, 5)
    alone = [study.calibrate(0.05, p2).threshold for p2 in (0.05, 0.5)]
    assert study.calibrate(0.05, [0.05, 0.5]).threshold == max(alone) > min(alone)


def test_an_error_that_equals_alpha_is_held_at_the_worst_rate_too():
    # Only 1 of 1 against 0 of 1 can succeed above one half. Its chance p (1 - p) is at most 1/4.
    held = bp.design(1, 1, prior="uniform").calibrate(0.25)
    assert (held.threshold, held.type_one_error()) == pytest.approx((0.5, 0.25))


def test_the_error_of_one_arm_is_a_binomial_tail():
    expected = stats.binom.sf(stats.binom.ppf(0.975, 41, 0.3) - 1, 40, 0.3)
    assert bp.design(40, margin=0.3, prior="uniform").type_one_error() == pytest.approx(expected)
