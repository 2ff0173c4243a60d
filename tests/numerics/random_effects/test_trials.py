"""The likelihoods of single trials, against SciPy's binomial law and mpmath."""

import numpy as np
import pytest
from mpmath import mp
from scipy import special, stats

from pybayesprop.numerics.random_effects.concave import log_integrals
from pybayesprop.numerics.random_effects.trials import pairs_of_arms, single_arms

FIRST = np.zeros(1, int)


@pytest.mark.parametrize(
    ("x", "n"),
    [(0, 0), (0, 7), (3, 10), (5, 10), (9, 10), (7, 7), (3 * 10**11, 10**12), (10**12, 10**12)],
)
def test_the_likelihood_of_one_arm_keeps_its_digits_near_and_far(x, n):
    trials = single_arms(np.array([x], float), np.array([n], float))
    estimate, error = trials.guess[:, 0]
    logits = np.append(estimate + error * np.array([0, -3, 1]), [-2000, -40, 40, 2000])
    with mp.workdps(40):
        exact = [x * mp.mpf(t) - n * mp.log1p(mp.exp(t)) for t in logits]
        expected = [float(each - exact[0]) for each in exact]
    found = trials.log_likelihood(logits[None], FIRST)[0]
    np.testing.assert_allclose(found - found[0], expected, rtol=1e-10, atol=1e-9)


def test_the_guesses_are_empirical_logits_with_woolf_s_errors():
    one = single_arms(np.array([1.0]), np.array([5.0]))
    np.testing.assert_allclose(one.guess[:, 0], [np.log(1 / 3), np.sqrt(8 / 9)])
    two = pairs_of_arms(np.array([[1.0], [5], [2], [2]]), 10, reach=20)
    np.testing.assert_allclose(two.guess[:, 0], [np.log(1 / 15), np.sqrt(8 / 9 + 12 / 5)])


@pytest.mark.parametrize(("baseline_sd", "reach"), [(0.5, 20), (3, 50)])
def test_the_likelihood_of_two_arms_is_a_sum_over_the_baseline(baseline_sd, reach):
    counts = np.array([[0, 12, 4, 11], [70, 300, 9, 28], [0, 9, 0, 14], [15, 15, 11, 16]], float).T
    effects, baseline = np.linspace(-reach, reach, 23), np.arange(-45, 45, 0.08)[:, None]
    x1, n1, x2, n2 = counts[..., None, None]
    logs = stats.norm.logpdf(baseline, 0, baseline_sd)
    for x, n, logit in (x1, n1, baseline + effects / 2), (x2, n2, baseline - effects / 2):
        logs = logs + x * special.log_expit(logit) + (n - x) * special.log_expit(-logit)
    expected = special.logsumexp(logs, axis=1)
    trials = pairs_of_arms(counts, baseline_sd, reach)
    found = trials.log_likelihood(np.tile(effects, (4, 1)), np.arange(4))
    np.testing.assert_allclose(found - found[:, :1], expected - expected[:, :1], 0, 1e-7)


def test_the_likelihood_of_two_huge_arms_is_normal():
    cells = np.array([3e7, 7e7, 6e7, 4e7])
    trials = pairs_of_arms(np.array([[3e7], [1e8], [6e7], [1e8]]), 10, reach=150)
    z = np.array([0, -2, 1, 3])
    effects = np.log(cells) @ [1, -1, -1, 1] + z * np.sqrt(np.sum(1 / cells))
    found = trials.log_likelihood(effects[None], FIRST)[0]
    np.testing.assert_allclose(found - found[0], -z * z / 2, atol=2e-3)


def test_the_likelihood_of_two_arms_keeps_its_accuracy_far_below_its_peak():
    # Other trials can push this one's effect that far. With 0 of n and n of n, and a baseline
    # that is all but fixed at 0, both arms have the likelihood expit(-effect / 2)^n.
    trials = pairs_of_arms(np.array([[0.0], [5000], [5000], [5000]]), 1e-7, reach=100)
    effects = np.linspace(-90, 90, 181)
    found = trials.log_likelihood(effects[None], FIRST)[0]
    np.testing.assert_allclose(found - found[0], 1e4 * special.log_expit(-effects / 2), 0, 1e-6)


def test_the_integral_over_the_baseline_starts_from_its_normal_approximation(monkeypatch):
    drops = []

    def watched_integrals(function, centre, spread, unit):
        logs = log_integrals(function, centre, spread, unit)
        rows = np.array([logs.argmax()])
        left, middle, right = function(centre[rows, None] + spread[rows] * [-1, 0, 1], rows)[0]
        drops.append([middle - left, middle - right])
        return logs

    monkeypatch.setattr(
        "pybayesprop.numerics.random_effects.trials.log_integrals", watched_integrals
    )
    pairs_of_arms(np.array([[100.0], [1000], [440], [500]]), 0.1, reach=20)
    np.testing.assert_allclose(drops[0], 0.5, atol=0.15)
