import math
import pickle

import numpy as np
import pytest
from hypothesis import example, given, settings, strategies as st

import pybayesprop as bp

KINDS = ["kl", "chi2", "hellinger"]
shapes = st.sampled_from([0.05, 0.5, 1, 7.3, 1e5])


@st.composite
def stages(draw):
    trials = [draw(st.integers(1, 10 ** draw(st.integers(0, 11)))) for _ in range(3)]
    share = draw(st.floats(0, 1))
    return [draw(st.just(round(n * share)) | st.integers(0, n)) for n in trials], trials


def check_divergence(counts, prior, kind, stage, lag):
    expected = float(bp.oracle.adaptive_divergence(*counts, kind, stage, lag, prior, 12))
    analysis = bp.adaptive(*counts, prior)
    if math.isinf(expected):
        with pytest.warns(bp.AccuracyWarning, match="too large"):
            assert analysis.divergence(kind, stage, lag) == math.inf
    else:
        assert analysis.divergence(kind, stage, lag) == pytest.approx(expected, rel=1e-9, abs=0)


@settings(max_examples=150)
@given(stages(), shapes, shapes, st.sampled_from(KINDS), st.sampled_from([(0, 1), (0, 2), (1, 1)]))
@example(([5 * 10**10, 1], [10**11, 2]), 0.5, 0.5, "kl", (0, 1))
@example(([434, 152203246403], [611, 217555227310]), 0.5, 7, "chi2", (0, 1))
def test_beta_divergences_match_the_oracle(counts, a, b, kind, step):
    check_divergence(counts, bp.Beta(a, b), kind, *step)


@settings(max_examples=12)
@given(stages(), st.sampled_from(["zellner", bp.LogitNormal(3)]), st.sampled_from(KINDS))
@example(([3 * 10**7, 1], [10**8, 3]), "zellner", "kl")
def test_other_divergences_match_the_oracle(counts, prior, kind):
    check_divergence(counts, prior, kind, 0, 1)


def test_looking_back():
    # From the density 2p to the density 1, where the integral of 1 / (2p) diverges.
    analysis = bp.adaptive([0, 1], [0, 1], "uniform")
    assert analysis.divergence("kl", 1, -1) == pytest.approx(math.log(2) - 0.5, rel=1e-13)
    assert analysis.divergence("hellinger", -1, -1) == pytest.approx(2 - 4 * 2**0.5 / 3, rel=1e-12)
    assert analysis.divergence("chi2", 1, -1) == math.inf
    assert analysis.divergence("chi2", 1, 0) == 0
    assert bp.adaptive([0, 1], [0, 1], "zellner").divergence("chi2", 1, -1) == math.inf
    # From 3p^2 to 2p, that of 4 / 3 does not.
    chi2 = bp.adaptive([1, 1], 1, "uniform").divergence("chi2", 1, -1)
    assert chi2 == pytest.approx(1 / 3, rel=1e-12)


@given(stages(), shapes, shapes)
def test_weights_carry_one_mean_to_the_next(counts, a, b):
    analysis, mean = bp.adaptive(*counts, bp.Beta(a, b)), a / (a + b)
    for x, n, weight, law in zip(*counts, analysis.weights, analysis.posteriors, strict=True):
        mean = weight * x / n + (1 - weight) * mean
        assert law.mean() == pytest.approx(mean, abs=1e-14)


def test_the_papers_decisions():
    raters = [([8, 15], [27, 34]), ([10, 10], [19, 24]), ([3, 1], [14, 25]), ([3, 4], [15, 36])]
    shifts = [bp.adaptive(*counts).shifts()[0] for counts in [*raters, ([8, 23], [49, 78])]]
    assert [shift.direction for shift in shifts] == ["none", "none", "down", "none", "up"]
    assert list(map(bool, shifts)) == [False, False, True, False, True]


def test_a_rate_belongs_to_the_running_totals():
    analysis = bp.adaptive([1, 2, 5, 0], [3, 4, 6, 2])
    (_, shift) = analysis.shifts(0.8, lag=2)
    assert (shift.stage, shift.previous_mean, shift.null_proportion) == (1, 3.5 / 8, 8.5 / 16)
    expected = bp.oracle.adaptive_power(7, 8, 8.5 / 16, 8.5 / 16, level=0.8, digits=12)
    assert shift.false_alarm_rate == pytest.approx(float(expected), rel=1e-10)


def test_early_improper_stages_leave_the_rest_usable():
    analysis = pickle.loads(pickle.dumps(bp.adaptive([0, 3, 9], [5, 10, 10], bp.Beta(0, 0))))
    assert analysis.proper == (False, True, True)
    assert [shift.direction for shift in analysis.shifts()] == ["undecided", "up"]
    assert analysis.divergence(stage=1) == bp.adaptive([3, 9], [15, 10], bp.Beta(0, 0)).divergence()
    first = analysis.posteriors[0]
    for call in (first.mean, first.interval, first.plot, lambda: first.cdf(2), analysis.divergence):
        with pytest.raises(ValueError, match="stage 0 is improper"):
            call()
    assert "Novick-Hall" in repr(analysis)
    assert "improper" in repr(first)
    assert len(analysis.plot().lines) == 2


def test_a_stage_is_improper_for_want_of_a_failure_too():
    assert bp.adaptive([2, 1], [2, 3], bp.Beta(0, 0)).proper == (False, True)


def test_stages_without_trials():
    shifts = bp.adaptive([0, 0, 4, 0], [0, 0, 9, 0]).shifts()
    assert [shift.direction for shift in shifts] == ["undecided", "none", "none"]
    assert shifts[2].false_alarm_rate == 0
    assert bp.adaptive(3, 10).shifts() == ()


def test_an_empty_stage_has_no_weight():
    assert bp.adaptive([0, 0, 1], [0, 1, 3], bp.Beta(0, 0)).weights == (0, 1, 0.75)
    assert bp.adaptive([0, 1], [0, 1], bp.Beta(1, 2)).weights == (0, 0.25)


def test_a_mean_on_a_limit_of_the_interval_is_no_shift():
    # In doubles, both the mean and the upper limit are 1.
    (shift,) = bp.adaptive([1e11, 1e11], 1e11, bp.Beta(1, 1e-6)).shifts()
    assert shift.previous_mean == shift.interval.high
    assert shift.direction == "none"


def test_stages_and_lags_reach_every_pair_of_stages_and_no_further():
    analysis = bp.adaptive([1, 2, 4], 5)
    assert analysis.divergence() == bp.adaptive([1, 2], 5).divergence("kl", 0, 1)
    assert analysis.divergence("kl", -3, 2) == bp.adaptive([1, 6], [5, 10]).divergence()
    assert analysis.divergence("kl", 2, -2) == bp.adaptive([1, 6], [5, 10]).divergence("kl", 1, -1)
    for stage in -4, 3:
        with pytest.raises(ValueError, match="stage must be a whole number from -3 to 2, got"):
            analysis.divergence("kl", stage)
    for lag in -2, 2:
        with pytest.raises(ValueError, match="from -1 to 1, to reach a stage from stage 1, got"):
            analysis.divergence("kl", 1, lag)
    for lag in 0, 3:
        with pytest.raises(ValueError, match="lag must be a whole number from 1 to 2, got"):
            analysis.shifts(lag=lag)
    with pytest.raises(ValueError, match="lag must be a whole number from 1 to 1, got"):
        bp.adaptive(1, 5).shifts(lag=2)


def test_the_trials_may_add_up_to_1e12():
    assert bp.adaptive([1, 1], 5e11).trials == (5 * 10**11,) * 2


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda: bp.adaptive([], []), "a count a stage"),
        (lambda: bp.adaptive([[1]], 2), "flat"),
        (lambda: bp.adaptive([1, 5], 4), r"successes\[1\] must be at most"),
        (lambda: bp.adaptive([1, 1], 1e12), "running total"),
        (lambda: bp.adaptive([2, 3], [2, 3], bp.Beta(0, 0)), "improper.*one failure"),
        (lambda: bp.adaptive([0, 0], 3, bp.Beta(0, 1)), r"successes\[1\] .* success, got 0 of 6"),
        (lambda: bp.adaptive([0, 1], 3, bp.Beta(0, 1)).divergence("kl", 1, -1), "0 is improper"),
        (lambda: bp.adaptive([1, 2], 4).summary(95), "level"),
        (lambda: bp.adaptive([1, 2], 4).shifts(null_proportion=1.5), "null_proportion"),
        (lambda: bp.adaptive([1, 2], 4).divergence("tv"), "kind"),
        (lambda: bp.adaptive([1, 2], 4).divergence(lag=2), "lag must"),
        (lambda: bp.adaptive([1, 2], 4).divergence(stage=0.5), "stage must"),
        (lambda: bp.adaptive([1, 2], 4).shifts(95), "level"),
        (lambda: bp.adaptive([1, 2], 4).shifts(null_proportion=np.nan), "null_proportion"),
        (lambda: bp.adaptive([1, 2], 4, bp.LogitNormal(2)).divergence("chi2", 1, -1), "half"),
    ],
)
def test_bad_input(call, message):
    with pytest.raises(ValueError, match=message):
        call()
