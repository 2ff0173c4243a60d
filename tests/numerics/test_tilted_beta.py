"""The tilted beta law against a plain grid, and against the laws that it tends to."""

import numpy as np
import pytest
from numpy.testing import assert_allclose
from scipy import special

from pybayesprop.numerics.tilted_beta import TiltedBeta


def law_of(a, b, precision):
    a, b = np.array([a, b], dtype=float).reshape(2, -1)
    return TiltedBeta.of(a, b, precision, zellner=precision == 0)


@pytest.mark.parametrize(("precision", "zellner"), [(0.5, True), (0, False)])
def test_a_law_has_one_factor_or_the_other(precision, zellner):
    with pytest.raises(NotImplementedError):
        TiltedBeta.of(np.ones(1), np.ones(1), precision, zellner)


@pytest.mark.parametrize(
    ("a", "b", "precision"),
    [(3, 9, 0), (9, 1, 0), (9, 5, 0), (0, 12, 0.25), (40, 2, 9), (0, 0, 0.04)],
)
def test_density_and_moments_match_a_plain_grid(a, b, precision):
    u = np.arange(-800, 801) / 16
    log_p, log_q = special.log_expit([u, -u])
    p = np.exp(log_p)
    tilt = -precision * u * u / 2 if precision else p * log_p + (1 - p) * log_q
    logs = a * log_p + b * log_q + tilt
    logs -= special.logsumexp(logs) - np.log(16)
    law, weights = law_of(a, b, precision), np.exp(logs) / 16
    assert_allclose(law.log_kernel(u), logs, rtol=1e-13, atol=1e-11)
    mean = weights @ p
    assert_allclose(np.ravel(law.moments()), [mean, weights @ (p - mean) ** 2], rtol=1e-11)


def test_the_centre_is_the_mode_and_the_spread_comes_from_the_curvature_there():
    law = law_of([0, 40, 3000], [12, 2, 9000], 0.25)
    below, at, above = (law.log_kernel(law.centre + z * law.spread) for z in (-1e-3, 0, 1e-3))
    assert_allclose(above - below, 0, atol=1e-9)
    assert_allclose(2 * at - above - below, 1e-6, rtol=1e-4)


@pytest.mark.parametrize("far", [690.0, 720.0, 1e5])
def test_the_kernel_holds_where_the_odds_overflow(far):
    logs = law_of(2, 7, 0).log_kernel(np.array([-far, -100, 100, far]))
    assert_allclose([logs[1] - logs[0], logs[2] - logs[3]], np.array([2, 7]) * (far - 100))


@pytest.mark.parametrize("precision", [1e-6, 1, 1e6])
def test_without_data_both_tails_are_normal(precision):
    z = np.array([-30, -1, 0, 2, 30])
    law = law_of(0 * z, 0 * z, precision)
    for upper, sign in (False, 1), (True, -1):
        found = law.log_tail(z / np.sqrt(precision), np.full(5, upper), np.empty(5))
        assert_allclose(found, special.log_ndtr(sign * z), rtol=1e-11)


@pytest.mark.parametrize(("a", "b"), [(2e12, 6e12), (5e14, 5e14), (1e14, 1e9)])
def test_huge_counts_leave_the_moments_of_a_beta_law(a, b):
    expected = a / (a + b), a * b / (a + b) ** 3
    assert_allclose(np.ravel(law_of(a, b, 0).moments()), expected, rtol=1e-7)
