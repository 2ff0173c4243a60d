"""Cumulants of arrays of laws, and the quantiles that follow from four cumulants."""

import mpmath
import numpy as np
import pytest
from scipy import special

from pybayesprop.numerics.cumulants import beta_cumulants, cornish_fisher


def polygammas(z):
    return np.array([mpmath.psi(order, z) for order in range(4)])


@pytest.mark.parametrize("a", [30, 31.5, 45, 1000])
def test_the_series_for_a_large_shape_keeps_every_digit(a):
    b = 1e30
    with mpmath.workdps(25):
        expected = (polygammas(a) + [-1, 1, -1, 1] * polygammas(b)).astype(float)
    found = beta_cumulants("logit", np.array([a], float), np.array([b]))[:, 0]
    assert found == pytest.approx(expected, rel=4e-15, abs=0)


def test_one_array_may_hold_logs_whose_cumulants_cancel_and_logs_whose_do_not():
    # With b = 1, log X is minus an exponential variable of rate a.
    a = np.array([0.5, 40, 1e4, 1e12])
    expected = np.array([-1 / a, 1 / a**2, -2 / a**3, 6 / a**4])
    assert beta_cumulants("log", a, np.ones(4)) == pytest.approx(expected, rel=1e-12, abs=0)


def gamma_cumulants(shape, scale):
    return shape * np.array([scale, scale**2, 2 * scale**3, 6 * scale**4])


@pytest.mark.parametrize("scale", [0.25, -3])
def test_the_quantile_errs_only_by_the_cube_of_the_skewness(scale):
    shape, z = 1e5, np.array([-3, -1.5, -0.4, 0, 0.7, 2, 3])
    expected = scale * special.gammaincinv(shape, special.ndtr(np.sign(scale) * z))
    skewness, spread = 2 / np.sqrt(shape), abs(scale) * np.sqrt(shape)
    found = cornish_fisher(gamma_cumulants(shape, scale), z)
    assert found == pytest.approx(expected, rel=0, abs=0.05 * skewness**3 * spread)


@pytest.mark.parametrize("scale", [1, -1])
def test_a_far_quantile_of_a_very_skew_law_stays_on_its_side_of_the_mean(scale):
    cumulants, z = gamma_cumulants(0.02, scale), np.array([-8, -3, -2, -1.5, 1.5, 2, 3, 8])
    assert (np.sign(cornish_fisher(cumulants, z) - cumulants[0]) == np.sign(z)).all()
