"""The defaults of the intrinsic tests, and the limits of docs/reference/limits.md on both sides."""

import pytest

import pybayesprop as bp
from pybayesprop.inference.intrinsic import _training


def test_the_defaults_are_those_of_the_paper():
    two, one = bp.equality_test(1, 2, 1, 2), bp.point_null_test(1, 2, 0.5)
    assert [(test.h, test.t, test.b) for test in (two, one)] == [(1, 6, 1), (1, 8, 1)]
    assert bp.minimal_training_size() == 6


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda: bp.IntrinsicPrior(11, 0), "h must be a whole number from 0 to 10,"),
        (lambda: bp.IntrinsicPrior(t=10_001, theta0=0.5), "t must .* from 0 to 10000,"),
        (lambda: bp.IntrinsicPrior(t=0, b=10_000.5), "b must be positive"),
        (lambda: bp.IntrinsicPrior(t=0, b=9e-7), "b must be positive"),
        (lambda: bp.IntrinsicPrior(2, b=100.25), "unless t is given"),
        (lambda: bp.IntrinsicPrior(theta0=0), "theta0 must lie strictly between"),
        (lambda: bp.IntrinsicPrior(theta0=0.5).learning_curve(10**8 + 1, 0), "n must be at most"),
        (lambda: bp.equality_test(0, 2, 0, 3).sensitivity(t_min=1101), "from 0 to 1100,"),
        (lambda: bp.point_null_test(0, 2, 0.5).sensitivity(t_min=10_001), "from 0 to 10000,"),
        (lambda: bp.equality_test(0, 2, 0, 3).sensitivity(t_min=1099), r"^min\(n1, n2\) must"),
        (lambda: bp.point_null_test(0, 2, 0.5).sensitivity(t_min=9999), "^n must be at most 1 "),
        (lambda: bp.equality_test(0, 0, 0, 0).cross_validation(), r"^n1 \+ n2 must"),
        (lambda: bp.point_null_test(0, 0, 0.5).cross_validation(), "^n must"),
    ],
)
def test_just_beyond_a_limit(call, message):
    with pytest.raises(ValueError, match=message):
        call()


def test_at_the_limits(monkeypatch):
    assert [bp.IntrinsicPrior(10, 0, b).b for b in (1e-6, 1e4)] == [1e-6, 1e4]
    assert bp.point_null_test(0, 1, 0.5).sensitivity(t_min=9999).t_max == 10_000
    assert bp.IntrinsicPrior(theta0=0.5).learning_curve(10**8, 0) == 0
    monkeypatch.setattr(_training, "_search_two", lambda h, b: 5)  # the search would take seconds
    assert bp.IntrinsicPrior(2, b=100).t == 5


def test_one_proportion_has_no_second_size():
    with pytest.raises(TypeError, match="n2 must be left out"):
        bp.IntrinsicPrior(theta0=0.5).learning_curve(10, 0.3, n2=5)
