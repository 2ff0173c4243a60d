"""The posterior against the oracle. A value takes it seconds, so a slow test checks the tables."""

import numpy as np
import pytest
from hypothesis import given, settings, strategies as st
from scipy import special

import pybayesprop as bp
from pybayesprop.inference.nonresponse._quadrature import TwoStage

# Favorable, unfavorable, missing, odds ratio and precision: the mean and the variance.
MOMENTS = {
    (5, 2, 4, 3, 2): (0.576456619503, 0.0376997930525),
    (0, 12, 7, 0.01, 0.1): (0.234175714314, 0.0380390251919),
    (9, 1, 12, 100, 100): (0.510469695569, 0.0215783360979),
}
# The same: a share, and the probability below it.
TAILS = {
    (3, 2, 4, 3, 1): (0.2, 0.105814818004),
    (0, 6, 2, 2, 10): (1e-22, 0.0126254850489),
    (40, 30, 1, 4, 8): (2.0**-23, 3.37769573001e-260),
    (30, 40, 1, 0.25, 8): (2.0**-30, 1.03968399398e-254),
}


def call(function, case, *first, **options):
    return function(*first, *case[:3], odds_ratio=case[3], precision=case[4], **options)


def close(expected, rel=1e-9):
    return pytest.approx(expected, rel=rel, abs=0)


@pytest.mark.slow
def test_the_tables_hold_the_values_of_the_oracle():
    for case, moments in MOMENTS.items():
        found = call(bp.oracle.nonresponse_moments, case, digits=12)
        assert tuple(map(float, found)) == close(moments, 1e-11)
    for case, (t, tail) in TAILS.items():
        assert float(call(bp.oracle.nonresponse_cdf, case, t, digits=12)) == close(tail, 1e-11)


@pytest.mark.slow
@settings(max_examples=3)
@given(st.tuples(*[st.integers(0, 12)] * 3, st.floats(0.01, 100), st.floats(0.1, 100)))
def test_the_moments_of_any_small_survey(case):
    share = call(bp.nonresponse, case)
    expected = call(bp.oracle.nonresponse_moments, case, digits=10)
    assert (share.mean(), share.var()) == close(tuple(map(float, expected)))


@pytest.mark.parametrize("case", MOMENTS)
def test_moments(case):
    share = call(bp.nonresponse, case)
    assert (share.mean(), share.var()) == close(MOMENTS[case])


@pytest.mark.parametrize("case", [(3, 2, 4, 3, 1), (0, 6, 2, 2, 10)])
def test_tails(case):
    t, tail = TAILS[case]
    assert call(bp.nonresponse, case).cdf(t) == close(tail)


def test_far_tails_their_limits_and_the_density_there():
    share = call(bp.nonresponse, (40, 30, 1, 4, 8))
    (t, below), (rest, above) = TAILS[40, 30, 1, 4, 8], TAILS[30, 40, 1, 0.25, 8]
    assert (share.cdf(t), share.sf(1 - rest)) == close((below, above))
    assert share.ppf(below) == close(t)
    assert share.isf(above) == 1 - rest
    x, weights = special.roots_legendre(30)
    # Below t / 2, what is left of the tail is less than 2^-40 of it.
    assert share.pdf(t * (3 + x) / 4) @ weights * t / 4 == close(below, 1e-8)


def check_one_survey():
    share = call(bp.nonresponse, (5, 2, 4, 3, 2))
    assert (share.mean(), share.var()) == close(MOMENTS[5, 2, 4, 3, 2])
    t, tail = TAILS[3, 2, 4, 3, 1]
    assert call(bp.nonresponse, (3, 2, 4, 3, 1)).cdf(t) == close(tail)


@pytest.mark.parametrize("stretch", [(8, 1), (1, 12)])
def test_a_step_that_is_too_long_in_either_variable_is_shortened(stretch, monkeypatch):
    refine = TwoStage._refine

    def coarsely(self, attempt, axes, step, *limits):
        return refine(self, attempt, axes, step * np.array(stretch), *limits)

    monkeypatch.setattr(TwoStage, "_refine", coarsely)
    check_one_survey()


@pytest.mark.parametrize("end", [{"low": -3.0}, {"high": 3.0}])
@pytest.mark.parametrize("variable", [0, 1])
def test_a_box_that_is_too_short_on_any_side_is_widened(variable, end, monkeypatch):
    axes = TwoStage._axes

    def short(self):
        return [
            axis._replace(**end) if k == variable else axis for k, axis in enumerate(axes(self))
        ]

    monkeypatch.setattr(TwoStage, "_axes", short)
    check_one_survey()
