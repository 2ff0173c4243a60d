"""Integrals of log-concave functions, against closed forms."""

import numpy as np
import pytest
from scipy import optimize, special, stats

from pybayesprop import AccuracyWarning
from pybayesprop.numerics.random_effects import concave

# Each guess at the peak and the spread of a standard normal law, from right to far wrong.
CENTRES, SPREADS = (
    each.ravel() for each in np.meshgrid([0, 2, -5, 8, 300, -1e6], [1, 0.7, 0.3, 1e-4, 3, 1e5])
)


class Counted:
    """A log function that counts the values that it gives."""

    def __init__(self, function):
        self.function, self.values = function, 0

    def __call__(self, x, rows):
        self.values += x.size
        return self.function(x, rows)


def normal(x, _):
    return -x * x / 2


def logit_betas(a, b):
    return lambda x, rows: (
        a[rows, None] * special.log_expit(x) + b[rows, None] * special.log_expit(-x)
    )


@pytest.mark.parametrize("drop", [10, 40])
def test_a_range_holds_all_that_matters_and_little_else(drop):
    ends = concave.ranges(normal, CENTRES, SPREADS, drop) * [[-1], [1]]
    assert (ends**2 / 2 > drop - 2).all()
    assert (ends > 0).all()
    assert (ends.sum(axis=0) < 3.2 * np.sqrt(2 * drop)).all()


def test_a_range_follows_a_skew_function():
    def skew(x, _=None):
        return 1 + x - np.exp(np.minimum(x, 600))

    low, high = concave.ranges(skew, np.array([0.0, -30, 3]), np.ones(3), 40)
    assert ((low > -60) & (low < -39)).all()
    assert ((high > optimize.brentq(lambda x: skew(x) + 38, 0, 9)) & (high < 15)).all()


def test_a_right_guess_at_a_range_is_only_checked():
    function = Counted(lambda x, _: normal((x - 5) / 3, _))
    low, high = concave.ranges(function, np.array([5.0]), np.array([3.0]), 40)
    assert low + high == pytest.approx(10)
    assert function.values < 20


def test_a_function_that_never_falls_has_no_range():
    with pytest.warns(AccuracyWarning, match="range of a pooled density was not found"):
        concave.ranges(lambda x, _: x, np.zeros(1), np.ones(1), 40)


@pytest.mark.filterwarnings("ignore:an integral did not converge")
def test_a_function_that_never_falls_has_no_integral():
    def log_function(x, rows):
        return np.where(rows[:, None] == 0, 0, -np.abs(x))

    with pytest.warns(AccuracyWarning, match="range of an integral was not found"):
        concave.log_integrals(log_function, np.zeros(2), np.ones(2), np.ones(2))


def test_an_integral_does_not_depend_on_the_guess():
    found = concave.log_integrals(normal, CENTRES, SPREADS, np.ones(CENTRES.size))
    np.testing.assert_allclose(found, np.log(2 * np.pi) / 2, atol=1e-9, rtol=0)


@pytest.mark.parametrize("unit", [1, 0.01, 100])
@pytest.mark.parametrize("offset", [0, -3000])
def test_integrals_of_binomial_likelihoods_are_beta_functions(unit, offset):
    a, b = (each.ravel() for each in np.meshgrid(*[np.geomspace(0.02, 3000, 21)] * 2))
    function, spread = logit_betas(a, b), np.sqrt(1 / a + 1 / b)
    found = concave.log_integrals(
        lambda x, rows: function(unit * x, rows) + offset,
        np.log(a / b) / unit,
        spread / unit,
        np.full(a.size, unit),
    )
    np.testing.assert_allclose(found - offset, special.betaln(a, b) - np.log(unit), 0, 2e-9)


@pytest.mark.parametrize("offset", [0, -1e12])
def test_a_well_guessed_normal_integral_takes_one_small_grid(offset):
    function = Counted(lambda x, _: normal(2 * (x - 5), _) + offset)
    found = concave.log_integrals(function, np.array([5.0]), np.array([0.5]), np.ones(1))
    assert found == pytest.approx(offset + np.log(np.pi / 2) / 2, rel=1e-14, abs=1e-9)
    assert function.values < 50


def test_only_an_integral_far_below_the_level_is_rougher():
    a, b = np.full(41, 0.3), np.geomspace(0.3, 30, 41)
    exact, counts = special.betaln(a, b) + 50, []
    for depth, error in (-np.inf, 2e-9), (0, 2e-9), (10, 1e-6), (60, 0.1):
        function = Counted(lambda x, rows: logit_betas(a, b)(x, rows) + 50)
        found = concave.log_integrals(function, np.log(a / b), 0 * a + 2, 0 * a + 1, exact + depth)
        np.testing.assert_allclose(found, exact, 0, error)
        counts.append(function.values)
    assert counts[-1] < counts[0] / 2


def test_blurring_a_normal_density_adds_to_its_variance():
    guess = np.array([[4, -30], [0.2, 0.7]])
    owner, at, tau = (each.ravel() for each in np.meshgrid([0, 1], [-9.0, 0, 4], [0, 0.2, 1, 6]))
    function = Counted(lambda x, rows: stats.norm.logpdf(x, *guess[:, rows, None]))
    expected = stats.norm.logpdf(at, guess[0, owner], np.hypot(guess[1, owner], tau))
    np.testing.assert_allclose(concave.blurred(function, owner, guess, at, tau), expected, 0, 1e-9)
    assert function.values < 40 * np.count_nonzero(tau)  # here the first guess is exact


@pytest.mark.parametrize(("offset", "error"), [(0, 3e-9), (-1e9, 1e-4)])
def test_blurring_finds_a_cliff_in_the_tail(offset, error):
    at, tau = (each.ravel() for each in np.meshgrid(np.linspace(-3, 7, 41), [0.5, 2, 5, 20, 300]))
    at, owner, guess = at * tau, np.zeros(at.size, int), np.array([[0], [2.0]])
    found = concave.blurred(lambda x, _: special.log_ndtr(x) + offset, owner, guess, at, tau)
    np.testing.assert_allclose(found - offset, special.log_ndtr(at / np.hypot(1, tau)), 0, error)
