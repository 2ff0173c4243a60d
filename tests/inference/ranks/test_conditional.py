"""The conditional Monte Carlo likelihood of the Mann-Whitney test."""

import math

import numpy as np
import pytest

from pybayesprop.inference.ranks import conditional
from pybayesprop.inference.ranks.conditional import simulated_likelihood
from pybayesprop.inference.ranks.grid import MIDPOINTS, GridPosterior
from pybayesprop.inference.ranks.mann_whitney import Pairs, exact_likelihood


@pytest.mark.parametrize(
    ("u", "pairs"),
    [(70, (4, 30, 0)), (45, (25, 5, 2)), (0, (3, 8, 5)), (29, (3, 8, 5)), (300, (20, 20, 7))],
)
def test_simulation_is_within_its_error_of_the_exact_likelihood(u, pairs):
    exact = exact_likelihood(u, Pairs(*pairs)).log
    simulated = simulated_likelihood(u, Pairs(*pairs), 4000)
    peak = exact.argmax()
    assert simulated.log[peak] == pytest.approx(exact[peak], abs=0.2)
    truth, estimate, *others = (
        GridPosterior.of(log).mean() for log in (exact, simulated.log, *simulated.variants)
    )
    error = np.linalg.norm(np.subtract(others, estimate))
    assert abs(estimate - truth) < 4 * error < 0.02


@pytest.mark.parametrize(("u", "chance"), [(0, 1 - MIDPOINTS), (1, MIDPOINTS)])
def test_one_pair_leaves_nothing_to_chance(u, chance):
    assert np.exp(simulated_likelihood(u, Pairs(1, 1, 0), 1).log) == pytest.approx(chance)


@pytest.mark.parametrize("pairs", [(1, 2, 0), (1, 2, 1)])
def test_wide_intervals_are_sampled_without_bias(pairs):
    cells = [40, 100, 160]
    exact = exact_likelihood(1, Pairs(*pairs)).log[cells]
    assert simulated_likelihood(1, Pairs(*pairs), 2000).log[cells] == pytest.approx(exact, abs=0.15)


def test_each_variant_leaves_out_another_batch_of_the_draws():
    found = simulated_likelihood(3, Pairs(2, 3, 0), 1)
    left_out = found.draws * np.exp(found.log) - np.exp(found.variants)
    assert left_out.sum(axis=0) == pytest.approx(found.draws * np.exp(found.log))
    assert left_out.min() > 0
    assert len(set(left_out[:, 100])) == len(found.variants) < found.draws


def test_more_effort_buys_more_draws_and_large_groups_get_fewer(monkeypatch):
    monkeypatch.setattr(conditional, "progress", lambda draws, **options: draws[:1])

    def draws(n_e, n_c, effort):
        return simulated_likelihood(7, Pairs(n_e, n_c, 0), effort).draws

    assert draws(5, 5, 60_000) == pytest.approx(2 * draws(5, 5, 30_000), rel=0.01)
    assert 9000 < draws(5, 5, 30_000) <= 10_000
    for n_e, n_c in (300, 300), (5, 30_000), (30_000, 5):
        assert draws(n_e, n_c, 30_000) == pytest.approx(draws(5, 5, 30_000) / 2, rel=0.05)


@pytest.mark.parametrize("start", [-30.0, 0.0, 30.0])
@pytest.mark.parametrize("pairs", [(2, 3, 0), (3, 2, 1)])
def test_the_search_finds_neighbouring_ratios_from_any_start(pairs, start):
    rectangles = conditional._draw(Pairs(*pairs), np.random.default_rng(1))
    ratios = np.concatenate([np.outer(few, many[1:-1]).ravel() for few, many in rectangles])
    assert ratios.size == Pairs(*pairs).total
    ends = [-math.inf, *np.log(np.sort(ratios)), math.inf]
    for u in range(ratios.size + 1):
        assert conditional._interval(rectangles, u, start, 0.1) == pytest.approx(ends[u : u + 2])


def test_the_search_ends_beside_two_equal_ratios():
    tied = [(np.ones(2), np.array([0, 2, math.inf]))]
    assert math.log(2) in conditional._interval(tied, 1, 0.0, 0.1)
