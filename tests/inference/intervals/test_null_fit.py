"""The best fit at a given gap, against a plain search, and the root finder that uses it."""

import itertools

import numpy as np
import pytest
from mpmath import mp
from numpy.testing import assert_allclose
from scipy import special

from pybayesprop.inference.intervals.null_fit import (
    deviance_at,
    falling_root,
    informative,
    score_at,
)

LINKS = ["identity", "log", "logit"]


def least_deviance(link, cells, gap):
    """By a ternary search in p2."""
    a, b, c, d = cells
    ratio = np.exp(gap)
    first, least, most = {
        "identity": (lambda p: p + gap, max(0, -gap), min(1, 1 - gap)),
        "log": (lambda p: p * ratio, 0, min(1, 1 / ratio)),
        "logit": (lambda p: p * ratio / (1 - p + p * ratio), 0, 1),
    }[link]

    def deviance(p2):
        p1 = first(p2)
        fitted = [(a + b) * p1, (a + b) * (1 - p1), (c + d) * p2, (c + d) * (1 - p2)]
        return 2 * special.rel_entr(cells, np.array(fitted)).sum(axis=0)

    least, most = np.full((2, a.size), [[least], [most]], dtype=float)
    for _ in range(60):
        left, right = (2 * least + most) / 3, (least + 2 * most) / 3
        least, most = np.where(deviance(left) < deviance(right), [least, right], [left, most])
    return deviance((least + most) / 2)


@pytest.mark.parametrize("link", LINKS)
@pytest.mark.parametrize("gap", [-0.8, -0.15, 0.4])
def test_the_fit_is_the_best_with_its_gap_even_at_an_empty_cell(link, gap):
    cells = np.array(list(itertools.product([0, 1, 2, 7], repeat=4)), dtype=float).T
    cells = cells[:, informative(link, cells)]
    found = deviance_at(link, cells, np.full(cells.shape[1], gap))
    assert_allclose(found, least_deviance(link, cells, gap), rtol=0, atol=1e-7)


def test_a_table_is_informative_unless_a_margin_that_matters_is_empty():
    cells = np.array([(2, 2, 2, 2), (0, 0, 1, 2), (1, 2, 0, 0), (0, 2, 0, 3), (2, 0, 3, 0)]).T
    found = [informative(link, cells).tolist() for link in LINKS]
    assert found == [[1, 0, 0, 1, 1], [1, 0, 0, 0, 1], [1, 0, 0, 0, 0]]


@pytest.mark.parametrize("small", range(4))
def test_the_score_of_an_odds_ratio_keeps_its_digits_whichever_cell_is_small(small):
    a, b, c, d = cells = [3 if place == small else 10**11 for place in range(4)]
    gap = np.log(a * d / (b * c)) + 0.5
    with mp.workdps(40):
        move = mp.findroot(lambda k: mp.log((a + k) * (d + k) / ((b - k) * (c - k))) - gap, 0)
        expected = -move * sum(1 / cell for cell in (a + move, b - move, c - move, d + move))
    score = score_at("logit", np.array(cells, dtype=float)[:, None], np.array([gap]))
    assert score.value[0] == pytest.approx(float(expected), rel=1e-10)


@pytest.mark.parametrize(("link", "end"), [("identity", 1), ("log", np.inf), ("logit", np.inf)])
def test_an_excess_that_never_turns_gives_the_end_of_the_range(link, end):
    heights = np.array([0.3, -0.3, 0.1, -0.1])
    slopes = np.array([0, 0, 0.5, 0.5])

    def excess(gap, rows):
        assert (np.abs(gap) < end).all()  # there is no fit at the end itself
        return heights[rows] - slopes[rows] * np.tanh(gap)

    root = np.arctanh(0.2)
    assert_allclose(falling_root(link, excess, 4), [end, -end, root, -root], rtol=1e-13)


def test_a_tiny_difference_is_found_with_its_digits():
    root = 3e-12  # as for three events in the largest group; a step leaves nothing to interpolate
    found = falling_root("identity", lambda gap, rows: np.where(gap < root, 1.0, -1.0), 1)
    assert found[0] == pytest.approx(root, rel=1e-8, abs=0)
