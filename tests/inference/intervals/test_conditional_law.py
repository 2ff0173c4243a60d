"""The law of a table given its margins, against SciPy's and against sums over its whole support."""

import numpy as np
import pytest
from numpy.testing import assert_allclose
from scipy import special, stats

import pybayesprop as bp
from pybayesprop.inference.intervals.conditional import (
    Moves,
    conditional_odds_ratio,
    in_batches,
)

CELLS = [(30, 70, 60, 40), (400, 25, 90, 300), (40, 5000, 20, 9000)]


def law_of(cells):
    ((_, law),) = in_batches(np.array(cells, float)[:, None], 9.0)
    return law


def masses_at(law, tilt):
    return law.masses(np.array([tilt]), np.array([0]))[0]


@pytest.mark.parametrize("cells", CELLS)
def test_the_law_is_centred_on_the_observed_table_and_knows_its_spread(cells):
    a, b, c, _ = cells
    law = law_of(cells)
    right = stats.nchypergeom_fisher(sum(cells), a + b, a + c, np.exp(law.centre[0]))
    masses = masses_at(law, 0.0)
    assert_allclose(masses, right.pmf(a + law.moves), rtol=1e-5, atol=1e-9)
    assert abs(masses @ law.moves) < 1
    assert law.spread[0] == pytest.approx(np.sqrt(masses @ law.moves**2), rel=0.03)


def test_an_extreme_odds_ratio_puts_all_the_mass_on_the_last_table():
    law = law_of((3, 7, 6, 4))
    assert masses_at(law, 500.0) @ law.moves == pytest.approx(6)
    assert masses_at(law, -500.0) @ law.moves == pytest.approx(-3)


def test_many_large_tables_are_not_held_at_once():
    _, law = next(in_batches(np.full((4, 3000), 5000.0), 9.0))
    assert law.log_weights.nbytes < 4e6


@pytest.mark.parametrize("method", ["fisher", "baptista-pike"])
def test_a_large_table_keeps_both_tails_at_an_extreme_level(method):
    x1, x2, n, level = 3000, 6000, 10_000, 1 - 1e-12
    low, _ = bp.confint(x1, n, x2, n, method=method, measure="odds_ratio", level=level)
    k = np.arange(x1 + x2 + 1)
    logs = -special.gammaln([k + 1, n - k + 1, x1 + x2 - k + 1, n - x1 - x2 + k + 1]).sum(axis=0)

    def p_value(odds):
        masses = special.softmax(logs + k * np.log(odds))
        return 2 * masses[x1:].sum() if method == "fisher" else masses[masses <= masses[x1]].sum()

    assert p_value(low * (1 - 1e-9)) < 1 - level < p_value(low * (1 + 1e-9))


@pytest.mark.parametrize(
    "solve",
    [
        lambda *table: bp.confint(*table, method="fisher", measure="odds_ratio"),
        lambda *table: bp.confint(*table, method="mid-p", measure="odds_ratio", level=0.5),
        lambda *table: conditional_odds_ratio(*np.array(table, float)[:, None]),
    ],
    ids=["fisher", "mid-p", "estimate"],
)
@pytest.mark.parametrize("table", [(7, 34, 1, 34), (1, 30, 29, 30), (900, 2000, 700, 2100)])
def test_the_searches_converge_as_newton_s_method_does(solve, table, monkeypatch):
    calls, masses = [], Moves.masses
    monkeypatch.setattr(Moves, "masses", lambda *given: calls.append(1) or masses(*given))
    solve(*table)
    # From one right digit, four doublings give sixteen.
    assert len(calls) <= 5
