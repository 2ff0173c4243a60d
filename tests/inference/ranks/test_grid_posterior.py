"""The prior and the posterior on the grid of 200 cells."""

import math

import mpmath
import numpy as np
import pytest

from pybayesprop.inference.ranks.grid import GridPosterior, log_of, log_prior


@pytest.mark.parametrize(("a", "b"), [(1, 1), (0.05, 0.05), (3, 80), (2000, 1), (0.5, 900)])
def test_prior_cells_keep_their_digits_in_both_tails(a, b):
    found = log_prior(a, b)
    assert np.exp(found).sum() == pytest.approx(1, rel=1e-12)
    with mpmath.workdps(40):
        for cell in (0, 1, 99, 100, 198, 199):
            shapes, start = ((a, b), cell) if cell / 200 < a / (a + b) else ((b, a), 199 - cell)
            ends = mpmath.mpf(start) / 200, mpmath.mpf(start + 1) / 200
            expected = mpmath.log(mpmath.betainc(*shapes, *ends, regularized=True))
            assert found[cell] == pytest.approx(float(expected), abs=1e-10)


def test_every_cell_keeps_its_digits_as_the_tail_passes_the_least_double():
    beyond = np.arange(200, 0, -1)  # under Beta(1, 200), the last x of the range holds x^200
    expected = 200 * np.log(beyond / 200) + np.log1p(-((1 - 1 / beyond) ** 200))
    assert log_prior(1, 200) == pytest.approx(expected, abs=1e-10)


def test_equal_weights_of_any_size_are_uniform():
    assert GridPosterior.of(np.full(200, -1e17)).mass == pytest.approx(1 / 200)


def posterior(weights, shift=0.0):
    """With these weights in some cells, and nothing in the others."""
    cells = np.zeros(200)
    cells[list(weights)] = list(weights.values())
    return GridPosterior.of(log_of(cells) + shift)


@pytest.mark.parametrize("shift", [-2000, 0, 2000])
def test_the_scale_of_the_weights_does_not_matter(shift):
    found = posterior({99: 1, 100: 2, 150: 1}, shift)
    assert found.mass[[99, 100, 150]] == pytest.approx([0.25, 0.5, 0.25])
    assert (found.above_half.probability, found.above_half.complement) == pytest.approx(
        (0.75, 0.25)
    )
    assert found.mean() == pytest.approx((99.5 + 2 * 100.5 + 150.5) / 800)


def test_the_odds_of_a_far_or_empty_half():
    far = GridPosterior.of(np.repeat([0.0, -5000], 100))
    assert far.above_half.log_odds == pytest.approx(-5000)
    assert posterior({150: 1}).above_half.log_odds == math.inf


@pytest.mark.parametrize(
    ("weights", "level", "cells"),
    [
        ({20: 1, 150: 3}, 0.75, (20.5, 151 - 1 / 6)),
        ({20: 1, 150: 3}, 1, (0, 200)),
        ({0: 1}, 0.5, (0.25, 0.75)),
        ({199: 1}, 0.5, (199.25, 199.75)),
        ({20: 1, 150: 3}, 0, (150 + 1 / 3, 150 + 1 / 3)),
        ({20: 1, 150: 1}, 0, (21, 21)),  # of all the medians, R takes the least
    ],
)
def test_equal_tails_spread_each_mass_over_its_cell(weights, level, cells):
    assert posterior(weights).equal_tails(level) == pytest.approx(np.divide(cells, 200))
