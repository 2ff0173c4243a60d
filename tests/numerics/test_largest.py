"""The chances and losses of arms, against closed forms and sums on a plain grid."""

import numpy as np
import pytest
from mpmath import mp
from scipy import special

from pybayesprop.numerics.beta import BetaLaw
from pybayesprop.numerics.largest import Arms, chances_and_losses, relative_losses


def betas(*shapes):
    a, b = np.array(shapes, float).T[..., None]
    return Arms(np.zeros(a.shape), BetaLaw.of(a, b))


def log_moment(a, b, power):
    return mp.log(mp.rf(a, power) / mp.rf(mp.mpf(a) + b, power))


@pytest.mark.parametrize(
    ("a", "b", "powers"),
    [
        (0.05, 0.05, [0.05]),
        (0.05, 1e8, [0.3, 2]),
        (3e7, 7e7, [0.5, 400]),
        (1e8, 0.05, [1e8, 1]),
        (3, 200, [900]),
        (300, 900, [700, 20]),
        (9e7, 1e7, [0.3] * 14),
        (5e11, 5e11, [2, 1]),
        (2, 2, np.geomspace(0.05, 1e8, 20)),
    ],
)
def test_a_beta_law_against_powers_of_a_uniform_variable(a, b, powers):
    # Beta(k, 1) has F(t) = t^k, so the chance of the first arm is one of its moments.
    chances, losses = chances_and_losses(betas((a, b), *((k, 1) for k in powers)))
    with mp.workdps(40):
        total = mp.fsum(powers)
        chance, next_moment = (mp.exp(log_moment(a, b, total + more)) for more in (0, 1))
        loss = (total + next_moment) / (total + 1) - a / (mp.mpf(a) + b)
        expected = [float(each) for each in (chance, *((1 - chance) * k / total for k in powers))]
    np.testing.assert_allclose(chances, expected, rtol=1e-8)
    assert losses[0] == pytest.approx(float(loss), rel=1e-8, abs=0)


def test_losses_keep_their_digits_near_both_ends():
    first, second = 1e12, 3e11
    near_zero = chances_and_losses(betas((1, first), (1, second)))[1]
    near_one = chances_and_losses(betas((second, 1), (first, 1), (1, 1e6)))[1]
    # The less of Beta(1, b) and Beta(1, c) is Beta(1, b + c).
    expected = 1 / (np.array([second, first]) + 1) - 1 / (first + second + 1)
    np.testing.assert_allclose([near_zero, near_one[:2]], [expected] * 2, rtol=1e-8)


def test_the_relative_losses_of_huge_arms_without_failures():
    # Each 1 - p is then an exponential variable, and the loss depends on the ratio of the rates.
    ratio = np.array([1 / 4, 4])
    found = relative_losses(betas((1e12, 1), (2.5e11, 1)), over_rest=True)
    np.testing.assert_allclose(found, 1 - np.log1p(ratio) / ratio, rtol=1e-9)


def test_the_relative_loss_of_an_arm_far_below_two_others():
    arms, largest = betas((300, 700), (2000, 1), (3000, 1)), 5000 / 5001
    assert relative_losses(arms, False)[0] == pytest.approx(largest * 999 / 299 - 1, rel=1e-9)
    assert relative_losses(arms, True)[0] == pytest.approx(1 - (1 - largest) * 999 / 699, rel=1e-9)


@pytest.mark.parametrize(
    "parts",
    [
        [[(0.7, 20, 60), (0.3, 3, 2)], [(1, 9, 14), (0, 1, 1)]],
        [[(0.5, 2, 0.5), (0.5, 40, 9)], [(0.1, 0.6, 3), (0.9, 6, 1)]],
        [[(0.2, 3, 4), (0.3, 30, 9), (0.5, 5, 50)], [(1, 4, 0.7), (0, 0.5, 0.5), (0, 1, 1)]],
    ],
)
def test_two_mixtures_against_a_plain_grid(parts):
    weights, a, b = np.moveaxis(parts, -1, 0)
    logit = np.arange(-60, 60, 0.08)[:, None, None]
    p, q = special.expit(logit), special.expit(-logit)
    masses = 0.08 * np.vecdot(p**a * q**b / special.beta(a, b), weights)
    above = special.betainc(b, a, q)
    # E(other - p; other > p), written around 1 so that it keeps its digits there.
    excess = q * above - b / (a + b) * special.betainc(b + 1, a, q)
    above, excess = (masses * np.vecdot(each, weights)[:, ::-1] for each in (above, excess))

    with np.errstate(divide="ignore"):
        arms = Arms(np.log(weights), BetaLaw.of(a, b))
    expected = [1 - above.sum(axis=0), excess.sum(axis=0)]
    np.testing.assert_allclose(chances_and_losses(arms), expected, rtol=1e-8)
    np.testing.assert_allclose(relative_losses(arms, True), (excess / q[:, 0]).sum(axis=0), 1e-8)
    diverges = np.vecdot(weights, a <= 1) > 0
    expected = np.where(diverges, np.inf, (excess / p[:, 0]).sum(axis=0))
    np.testing.assert_allclose(relative_losses(arms, False), expected, rtol=1e-8)
