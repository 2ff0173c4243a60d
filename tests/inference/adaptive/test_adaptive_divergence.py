"""Divergences in each range of their formulas, against the closed forms in mpmath."""

import math

import numpy as np
import pytest
from mpmath import mp

import pybayesprop as bp
from pybayesprop.inference.adaptive._divergence import _tilted_kl
from pybayesprop.numerics.tilted_beta import TiltedBeta

# The beta shapes of the first stage, and the successes and failures that the second adds.
STEPS = [
    ((0.05, 0.05), (1, 0)),
    ((0.5, 7.5), (2, 1)),
    ((3, 9), (1, 3)),
    ((15.5, 15.25), (1, 1)),
    ((15.5, 1e6), (0, 1)),
    ((16.5, 40), (3, 0)),
    ((400, 30), (39, 1)),
    ((9000, 20_000), (1, 2)),
    ((10_500, 21_000), (1, 2)),
    ((3e10, 7e10), (3, 7)),
    ((3e10, 7e10), (1, 0)),
    ((1e11, 0.5), (1, 0)),
    ((0.05, 30), (0, 1)),
    ((30, 0.05), (0, 2)),
    ((2.5, 1.5), (7 * 10**10, 3 * 10**10)),
    ((434.5, 177.5), (152_203_246_403, 65_351_980_907)),
]


def log_beta(a, b):
    return mp.loggamma(a) + mp.loggamma(b) - mp.loggamma(a + b)


@mp.workdps(60)
def closed_form(kind, shapes, step):
    (a, b), (x, y) = map(mp.mpf, shapes), map(mp.mpf, step)
    gain = log_beta(a + x, b + y) - log_beta(a, b)
    if kind == "kl":
        return float(gain - x * mp.psi(0, a) - y * mp.psi(0, b) + (x + y) * mp.psi(0, a + b))
    if kind == "chi2":
        return float(mp.expm1(log_beta(a + 2 * x, b + 2 * y) - log_beta(a, b) - 2 * gain))
    return float(-2 * mp.expm1(log_beta(a + x / 2, b + y / 2) - log_beta(a, b) - gain / 2))


def two_stages(shapes, step):
    return bp.adaptive([0, step[0]], [0, sum(step)], bp.Beta(*shapes))


@pytest.mark.parametrize(("shapes", "step"), STEPS)
def test_a_beta_prior(shapes, step):
    analysis = two_stages(shapes, step)
    for kind in "kl", "chi2", "hellinger":
        expected = closed_form(kind, shapes, step)
        assert analysis.divergence(kind) == pytest.approx(expected, rel=1e-9, abs=0)
    with mp.workdps(60):
        later = mp.mpf(shapes[0]) + step[0], mp.mpf(shapes[1]) + step[1]
    back = closed_form("kl", later, (-step[0], -step[1]))
    assert analysis.divergence("kl", 1, -1) == pytest.approx(back, rel=1e-9, abs=0)


# Tiny shapes have the long tails that a wide logit-normal prior leaves.
LONG_TAILS = [
    ((0.05, 1e6), (0, 5)),
    ((0.004, 0.005), (0, 1)),
    *(((a, 1000), (0, -990)) for a in np.linspace(0.005, 0.0054, 10).tolist()),
]


@pytest.mark.parametrize(("shapes", "step"), STEPS + LONG_TAILS)
def test_the_integral_for_other_priors_gives_the_closed_form_for_a_beta(shapes, step):
    ends = np.array([shapes, np.add(shapes, step)], dtype=float)
    first, second = (TiltedBeta.of(end[:1], end[1:], 1e-100, False) for end in ends)
    found = _tilted_kl(first, second, np.array(step, dtype=float))
    assert found == pytest.approx(closed_form("kl", shapes, step), rel=1e-9, abs=0)


@pytest.mark.parametrize("prior", ["zellner", bp.LogitNormal(2)])
def test_other_priors_against_a_sum_over_logits(prior):
    # The later stage has exactly twice the successes, which is as far as chi-square looks back.
    z = np.linspace(-40, 40, 1601)
    p, q = 1 / (1 + np.exp([-z, z]))
    weights = p ** (1 + p) * q ** (1 + q) if prior == "zellner" else np.exp(-(z**2) / 8)
    masses = [each / each.sum() for each in (weights * p * q**3, weights * p**2 * q**4)]
    analysis = bp.adaptive([1, 1], [4, 2], prior)
    for stage, lag in (0, 1), (1, -1):
        mass, ratio = masses[stage], masses[1 - stage] / masses[stage]
        losses = {
            "kl": -np.log(ratio),
            "chi2": (ratio - 1) ** 2,
            "hellinger": (ratio**0.5 - 1) ** 2,
        }
        for kind, loss in losses.items():
            assert analysis.divergence(kind, stage, lag) == pytest.approx(mass @ loss, rel=1e-9)


def test_chi_square_looks_back_no_further_than_half_of_either_count():
    with pytest.raises(ValueError, match="at least half the successes"):
        bp.adaptive([1, 2], [9, 2], bp.LogitNormal(2)).divergence("chi2", 1, -1)
    # Back from Beta(1.5, 2) to Beta(0.5, 2) the integral diverges, and from 2.5 to 1.5 it does not.
    assert two_stages((0.5, 2), (1, 0)).divergence("chi2", 1, -1) == math.inf
    expected = closed_form("chi2", (2.5, 2), (-1, 0))
    assert two_stages((1.5, 2), (1, 0)).divergence("chi2", 1, -1) == pytest.approx(expected)


def test_chi_square_is_given_until_it_overflows():
    largest = closed_form("chi2", (1, 2000), (622, 0))
    assert 5e307 < largest < math.inf == closed_form("chi2", (1, 2000), (623, 0))
    assert two_stages((1, 2000), (622, 0)).divergence("chi2") == pytest.approx(largest, rel=1e-9)
    with pytest.warns(bp.AccuracyWarning, match="too large for a float"):
        assert two_stages((1, 2000), (623, 0)).divergence("chi2") == math.inf
