"""Mixtures of beta laws, and their condensed forms, against the plain sum over components."""

import numpy as np
import pytest
from scipy import special, stats

from pybayesprop._progress import progress
from pybayesprop.numerics.beta import BetaLaw
from pybayesprop.numerics.beta_mixture import BetaMixture, Condenser

POINTS = np.array([1e-9, 0.02, 0.2, 0.45, 0.8, 0.99])


def components(total, count):
    rng = np.random.default_rng(count)
    centres = np.sort(rng.uniform(-2, 1, count))
    return centres, *(total * special.expit([centres, -centres])), rng.dirichlet(np.ones(count))


def assert_is_the_sum(mixture, a, b, weights, rel):
    laws = stats.beta(a[:, None], b[:, None])
    density = weights @ laws.pdf(POINTS)
    for upper, tail in (False, laws.cdf), (True, laws.sf):
        expected, sides = weights @ tail(POINTS), np.full(POINTS.size, upper)
        found = mixture.tail_and_kernel(special.logit(POINTS), sides)[0]
        assert found == pytest.approx(expected, rel=rel, abs=1e-20)
        # Between far-apart components the distribution function is too flat to invert.
        usual = (expected > 1e-10) & (expected < 0.9) & (density * POINTS > 0.01 * expected)
        assert mixture.quantile(expected[usual], sides[usual]) == pytest.approx(POINTS[usual], rel)
    assert mixture.density(POINTS) == pytest.approx(density, rel, 1e-20)


@pytest.mark.parametrize("total", [0.5, 30, 5000])
def test_a_mixture_is_the_sum_of_its_components(total):
    _, a, b, weights = components(total, 40)
    assert_is_the_sum(BetaMixture(BetaLaw.of(a, b), weights), a, b, weights, rel=1e-10)


@pytest.mark.parametrize("total", [0.5, 30, 900])
@pytest.mark.parametrize("count", [3, 60, 800])
def test_condensing_keeps_the_law_of_the_chosen_classes(total, count):
    centres, a, b, weights = components(total, count)
    classes = np.arange(count) % 3
    condenser = Condenser(total, centres[0], centres[-1], classes=3, fineness=2)
    for part in slice(0, 0), slice(0, count // 2), slice(count // 2, count):
        condenser.add(centres[part], weights[part], classes[part])
    chosen = classes != 1
    shares = weights[chosen] / weights[chosen].sum()
    assert_is_the_sum(condenser.mixture([0, 2]), a[chosen], b[chosen], shares, rel=1e-8)


def test_a_limit_nearer_to_an_end_than_any_double_is_that_end():
    mass, upper = np.full(2, 0.025), np.array([False, True])
    for a, b, limits in (1e-6, 3, [0, 0]), (3, 1e-6, [1, 1]), (1e-6, 1e-6, [0, 1]):
        mixture = BetaMixture(BetaLaw.of(np.array([a], float), np.array([b], float)), np.ones(1))
        assert mixture.quantile(mass, upper).tolist() == limits


def test_a_light_part_beside_a_heavy_one_that_is_far_away():
    a, b, weights = np.array([2.0, 2000]), np.array([2000.0, 2]), np.array([1e-100, 1])
    mixture = BetaMixture(BetaLaw.of(a, b), weights)
    found = mixture.tail_and_kernel(special.logit([0.001, 0.999]), np.zeros(2, bool))[0]
    np.testing.assert_allclose(found, stats.beta.cdf([[0.001], [0.999]], a, b) @ weights, 1e-10)


def test_a_heavy_part_counts_where_a_very_light_one_peaks():
    a, b, weights = np.array([3.0, 5]), np.array([5.0, 3]), np.array([1, 1e-100])
    mixture = BetaMixture(BetaLaw.of(a, b), weights)
    assert_is_the_sum(mixture, a, b, weights, rel=1e-10)


@pytest.mark.parametrize(
    ("total", "low", "high"),
    [(0.02, -3, 3), (0.5, -9, -4), (4, -2, 1), (30, -12, -2), (900, 2, 9), (1e6, -0.02, 0.02)],
)
@pytest.mark.parametrize(("fineness", "smallest"), [(1, 1e-12), (8, 1e-100)])
def test_condensing_keeps_far_tails_with_few_components(total, low, high, fineness, smallest):
    centres = np.linspace(low, high, 3000)
    weights = special.softmax(np.cos(np.arange(3000.0)))
    whole = BetaMixture(BetaLaw.of(*total * special.expit([centres, -centres])), weights)
    condenser = Condenser(total, low, high, classes=1, fineness=fineness)
    condenser.add(centres, 1e-30 * weights, np.zeros(3000, int))
    few = condenser.mixture([0])
    reach = np.geomspace(0.1 * (high - low), 700, 8) / 1.5
    logits, upper = np.append(low - reach, high + reach), np.arange(16) >= 8
    expected, found = (each.tail_and_kernel(logits, upper)[0] for each in (whole, few))
    np.testing.assert_allclose(found, expected, rtol=1e-9, atol=1e-9 * smallest)
    assert few.weights.size < 900 * fineness


@pytest.mark.parametrize(
    ("total", "low", "high"),
    [(1e4, -3, -3), (1e4, 3, 3), (40, 0, 0), (2, -3, -3), (2, 3, 3), (1e5, -2, 1)],
)
def test_landmarks_lie_roughly_at_their_normal_scores(total, low, high):
    centres, probits = np.linspace(low, high, 2000), np.array([-3, -2, 2, 3])
    a, b = total * special.expit([centres, -centres])
    logits = BetaMixture(BetaLaw.of(a, b), np.full(2000, 1 / 2000)).landmarks(probits)
    below = special.betainc(a, b, special.expit(logits)[:, None]).mean(axis=1)
    ratios = special.ndtri(below) / probits
    assert ((ratios > 0.3) & (ratios < 1.4)).all(), ratios


@pytest.mark.parametrize(
    "work", [lambda law: law.density(POINTS), lambda law: law.tail_and_kernel(POINTS, POINTS > 0)]
)
def test_a_mixture_shows_that_its_work_goes_on(work, watched, capsys):
    _, a, b, weights = components(30, 3)
    with progress(description="Summing"):
        work(BetaMixture(BetaLaw.of(a, b), weights))
    assert "Summing" in capsys.readouterr().err
