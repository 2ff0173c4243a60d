"""The likelihoods against enumeration in exact fractions, and the fallbacks against them."""

from collections import Counter
from fractions import Fraction
from functools import cache
from itertools import accumulate, permutations, product

import numpy as np
import pytest
from scipy import stats
from scipy.special import gammaln, logit

from pybayesprop._progress import progress
from pybayesprop.inference.ranks import mann_whitney, wilcoxon
from pybayesprop.inference.ranks.conditional import simulated_likelihood
from pybayesprop.inference.ranks.grid import MIDPOINTS, GridPosterior
from pybayesprop.inference.ranks.mann_whitney import Pairs, exact_likelihood
from pybayesprop.numerics.roots import newton

CHECKED_CELLS = [0, 71, 199]


def enumerated_laws(n_e, n_c, cell):
    """Over every order of the scores, the chance of each (pairs counted, wins among them)."""
    rates = [Fraction(399 - 2 * cell, 2 * cell + 1)] * n_e + [Fraction(1)] * n_c
    pairs = list(product(range(n_e), range(n_e, n_e + n_c)))
    law = Counter()
    for order in permutations(range(n_e + n_c)):
        chance, left = Fraction(1), sum(rates)
        for score in order:
            chance, left = chance * rates[score] / left, left - rates[score]
        wins = accumulate((order.index(e) > order.index(c) for e, c in pairs), initial=0)
        for outcome in enumerate(wins):
            law[outcome] += chance
    return law


@pytest.mark.parametrize(("n_e", "n_c"), [(1, 1), (1, 4), (4, 1), (2, 3), (3, 2), (2, 4), (3, 3)])
def test_mann_whitney_for_every_statistic_and_number_of_ties(n_e, n_c):
    laws = [enumerated_laws(n_e, n_c, cell) for cell in CHECKED_CELLS]
    for counted in range(n_e * n_c + 1):
        for u in range(counted + 1):
            found = exact_likelihood(u, Pairs.first(counted, n_c)).log[CHECKED_CELLS]
            np.testing.assert_allclose(
                np.exp(found), [float(law[counted, u]) for law in laws], rtol=1e-12
            )


def test_keeping_only_the_bands_that_matter_changes_nothing():
    rates = (1 - MIDPOINTS) / MIDPOINTS

    @cache
    def chance(u, i, j):
        """The smallest score is E's and wins no pair, or is C's and loses to all i of E."""
        if u < 0 or i * j == 0:
            return float(u == 0)
        return (i * rates * chance(u, i - 1, j) + j * chance(u - i, i, j - 1)) / (i * rates + j)

    found = exact_likelihood(48, Pairs(8, 12, 0)).log
    np.testing.assert_allclose(np.exp(found), chance(48, 8, 12), rtol=1e-12)


def test_tied_law_sums_to_one_and_has_its_mean():
    pairs = Pairs(2, 30, 13)  # wide enough for several blocks in a convolution
    law = np.exp([exact_likelihood(u, pairs).log for u in range(pairs.total + 1)])
    np.testing.assert_allclose(law.sum(0), 1, rtol=1e-12)
    np.testing.assert_allclose(np.arange(len(law)) @ law, pairs.total * MIDPOINTS, rtol=1e-12)


@pytest.mark.parametrize("u", [0, 1, 250, 599, 600])
def test_exchanging_the_groups_mirrors_the_likelihood(u):
    forward = exact_likelihood(u, Pairs(6, 100, 0)).log
    np.testing.assert_allclose(
        forward, exact_likelihood(600 - u, Pairs(100, 6, 0)).log[::-1], 1e-11
    )


@pytest.mark.parametrize("n", [1, 2, 5, 9])
def test_wilcoxon_for_every_statistic(n):
    law = Counter()
    for signs, cell in product(product((0, 1), repeat=n), CHECKED_CELLS):
        phi, total = Fraction(2 * cell + 1, 400), int(np.dot(signs, range(1, n + 1)))
        law[total, cell] += phi ** sum(signs) * (1 - phi) ** (n - sum(signs))
    for total in range(n * (n + 1) // 2 + 1):
        found = np.exp(wilcoxon.likelihood(total, n).log[CHECKED_CELLS])
        np.testing.assert_allclose(found, [float(law[total, c]) for c in CHECKED_CELLS], rtol=1e-12)


@pytest.mark.parametrize("total", [900, 2400, 3600])
def test_saddlepoint_is_within_its_error_of_the_exact_likelihood(total):
    near = wilcoxon.saddlepoint_likelihood(total, 120, logit(MIDPOINTS))
    truth, estimate, rougher = (
        GridPosterior.of(log).above_half.log_odds
        for log in (wilcoxon.likelihood(total, 120).log, near.log, *near.variants)
    )
    assert abs(estimate - truth) < abs(estimate - rougher) < 0.02


def test_a_far_tail_is_right_down_to_the_floor():
    """One order gives U = 1: from the smallest up, all of E but one, then a C, then the last E."""
    n, rates = 150, (1 - MIDPOINTS) / MIDPOINTS
    first = -np.log1p(n / np.outer(np.arange(2, n + 1), rates)).sum(axis=0)
    expected = first + np.log(n / (rates + n) * rates / (rates + n - 1))
    found = exact_likelihood(1, Pairs(n, n, 0))
    assert expected.min() < found.floor < -500
    above = expected > found.floor
    assert found.log[above] == pytest.approx(expected[above], rel=1e-12)


def test_the_wins_of_a_long_short_row_are_hypergeometric():
    least, chances = mann_whitney._short_row_wins(
        Pairs(1, 3000, 1400), 1700, gammaln(np.arange(1, 3002))
    )
    assert least == 100
    assert chances == pytest.approx(stats.hypergeom.pmf(np.arange(100, 1401), 3000, 1400, 1700))


@pytest.mark.parametrize(("low", "width"), [(0, 200), (20, 70), (0, 9)])
def test_a_convolution_in_blocks_is_the_plain_one_over_the_wanted_range(low, width):
    source, kernel = np.arange(1.0, 91), np.array([1.0, 5, 2])
    expected = np.zeros(200)
    expected[8:100] = np.convolve(source, kernel)
    wanted = mann_whitney._Band(low, np.zeros((width, 200)))
    band = mann_whitney._Band(5, np.outer(source, np.ones(200)))
    wanted.add(mann_whitney._convolve(band, 3, kernel, wanted), np.ones(200))
    assert wanted.chances[:, 0] == pytest.approx(expected[low : low + width])


@pytest.mark.parametrize(("floor", "is_kept"), [(-2.3, True), (-2.0, False)])
def test_a_likelihood_whose_peak_is_halfway_to_the_floor_is_given_up(monkeypatch, floor, is_kept):
    monkeypatch.setattr(mann_whitney, "_LOG_FLOOR", floor)  # the peak is 6 - 4 sqrt 2, or e^-1.07
    assert (exact_likelihood(1, Pairs(1, 2, 0)) is not None) == is_kept


@pytest.mark.parametrize(
    ("pairs", "is_exact"),
    [
        ((9, 300, 150), True),
        ((59, 60, 30), True),
        ((10, 1000, 0), True),
        ((100, 100, 0), True),
        ((9, 1000, 500), False),
        ((129, 130, 65), False),
        ((10, 2500, 0), False),
        ((170, 170, 0), False),
        ((10**6, 10**6, 0), False),
    ],
)
def test_mann_whitney_is_exact_up_to_the_documented_sizes(monkeypatch, pairs, is_exact):
    monkeypatch.setattr(mann_whitney, "_recurse", lambda pairs, states: np.full(200, 1e280))
    pairs = Pairs(*pairs)
    assert (exact_likelihood(pairs.total // 2, pairs) is not None) == is_exact


@pytest.mark.parametrize(("u", "chance"), [(0, 1 - MIDPOINTS), (10**5, MIDPOINTS)])
def test_separated_groups_need_no_recursion(monkeypatch, u, chance):
    """A lone score beats the least of m others as if they were one score with m times the rate."""
    monkeypatch.setattr(mann_whitney, "MAX_COST", 0)
    found = exact_likelihood(u, Pairs(10**5, 1, 0) if u else Pairs(1, 10**5, 0))
    assert np.exp(found.log) == pytest.approx(chance / (chance + 10**5 * (1 - chance)))


@pytest.mark.parametrize(
    ("t_pos", "n", "computation"),
    [
        (22_575, 300, "exact"),
        (28_985, 340, "saddlepoint"),
        (1000, 10**6, "exact"),
        (499_000, 1000, "exact"),
    ],
)
def test_wilcoxon_is_exact_up_to_the_documented_size_and_near_an_end(
    monkeypatch, t_pos, n, computation
):
    monkeypatch.setattr(wilcoxon, "_subset_counts", lambda total, n: np.ones(1))
    assert wilcoxon.likelihood(t_pos, n).computation == computation


def test_a_half_rank_has_the_mean_chance_of_its_neighbours():
    phi = MIDPOINTS  # of the ranks 1 to 3, {2} sums to 2, and {3} and {1, 2} sum to 3
    found = wilcoxon.likelihood(2.5, 3)
    assert np.exp(found.log) == pytest.approx(phi * (1 - phi) ** 2 + phi**2 * (1 - phi) / 2)
    assert found._replace(log=None) == (None, "exact", (), -np.inf, 0)
    assert np.exp(wilcoxon.likelihood(0.5, 1).log) == pytest.approx(0.5)


@pytest.mark.parametrize("most", [0, 20 * 10 * 60])  # none is exact, or only the sum of 60
def test_a_half_rank_keeps_the_error_of_an_approximate_neighbour(monkeypatch, most):
    exact = wilcoxon.likelihood(60.5, 20).log[40:120]
    monkeypatch.setattr(wilcoxon, "MAX_COST", most)
    assert wilcoxon.likelihood(60, 20).computation == ("exact" if most else "saddlepoint")
    found = wilcoxon.likelihood(60.5, 20)
    assert found.computation == "saddlepoint"
    error, rougher = (np.abs(log[40:120] - exact).max() for log in (found.log, *found.variants))
    assert 3 * error < rougher < 0.1


@pytest.mark.parametrize("values_at_once", [1, 10**6])
def test_the_saddlepoint_has_the_error_of_a_second_order_method(monkeypatch, values_at_once):
    n, cells = 60, slice(20, 140)
    exact = wilcoxon.likelihood(600, n).log[cells]
    monkeypatch.setattr(wilcoxon, "_VALUES_AT_ONCE", values_at_once)
    near = wilcoxon.saddlepoint_likelihood(600, n, logit(MIDPOINTS))
    assert near.log[cells] == pytest.approx(exact, abs=1 / n**2)
    assert near.variants[0][cells] == pytest.approx(exact, abs=1 / n)


def test_the_saddlepoint_is_found_at_newtons_pace(monkeypatch):
    steps = []

    def counting(function, *arguments):
        return newton(lambda *point: steps.append(point) or function(*point), *arguments)

    monkeypatch.setattr(wilcoxon, "newton", counting)
    wilcoxon.saddlepoint_likelihood(600, 60, logit(MIDPOINTS))
    assert len(steps) <= 10


@pytest.mark.parametrize(
    ("function", "arguments"),
    [
        (exact_likelihood, (30, Pairs(6, 10, 0))),
        (simulated_likelihood, (3, Pairs(2, 3, 0), 1)),
        (wilcoxon.likelihood, (50, 20)),
        (wilcoxon.saddlepoint_likelihood, (50, 20, logit(MIDPOINTS))),
    ],
)
def test_a_likelihood_shows_its_progress_on_request(
    function, arguments, monkeypatch, watched, capsys
):
    monkeypatch.setattr(wilcoxon, "MAX_COST", 0)
    function(*arguments)
    assert capsys.readouterr().err == ""
    function(*arguments, hide_progress=False)
    assert "100%" in capsys.readouterr().err


def test_counting_sets_of_ranks_keeps_an_outer_bar_alive(watched, capsys):
    with progress(total=1, description="Outer"):
        wilcoxon.likelihood(3, 4)
    assert "Outer" in capsys.readouterr().err
