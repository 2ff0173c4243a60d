"""The counts at which the verdict of a design changes, and how they are found."""

import numpy as np
import pytest
from scipy import stats

import pybayesprop as bp
from pybayesprop.inference.design import _boundary
from pybayesprop.inference.design._rule import Rule

EARLIER = bp.BetaMixture([0.62, 0.38], [19.2, 3.5], [57.8, 9.4]).robustify(0.2)


@pytest.mark.parametrize("n", [1, 4, 6, 7, 8, 9, 10])
@pytest.mark.parametrize("is_high", [True, False])
def test_a_probability_that_equals_a_level_does_not_pass_it(n, is_high):
    # Under a uniform prior, n of n leaves exactly 0.1^(n + 1) below 0.1.
    tail, direction = 10.0 ** -(n + 1), "greater" if is_high else "less"
    level, step = (1 - tail, 1e-8 * tail + 5e-16) if is_high else (tail, 1e-8 * tail)
    rule = {"margin": 0.1, "direction": direction, "prior": "uniform"}
    assert bp.design(n, threshold=level, **rule).power(1) == 0
    assert bp.design(n, threshold=level - step, **rule).power(1) == 1
    rule["threshold"] = 1 - 1e-14
    assert bp.design([n, n + 1], futility=level, **rule).expected_size(1) == pytest.approx(n + 1)
    assert bp.design([n, n + 1], futility=level + step, **rule).expected_size(1) == n


@pytest.mark.parametrize("direction", ["greater", "less"])
def test_the_table_of_one_arm(direction):
    table = bp.design([2, 12, 20], margin=0.5, futility=0.2, direction=direction).boundary
    # With Jeffreys's prior, P(p > 0.5) is 0.076 at 0 of 2, 0.124 at 4 of 12 and 0.282 at 5 of 12.
    # It is 0.961 at 9 of 12, 0.991 at 10 of 12, 0.965 at 14 of 20 and 0.989 at 15 of 20.
    verdicts = {"success_at_least": [None, 10, 15], "futility_at_most": [0, 4, None]}
    if direction == "less":
        verdicts = {"success_at_most": [None, 2, 5], "futility_at_least": [2, 8, None]}
    found = {name: column.tolist() for name, column in table.items()}
    assert found == {"look": [1, 2, 3], "n": [2, 12, 20], **verdicts}


def test_the_table_of_two_arms():
    # Under uniform priors, P(p1 > p2) is 5/6 for 1 of 1 against 0 of 1. For 2 of 2 it is 19/20
    # against 0 of 2, and 4/5 against 1 of 2, as it is for 1 of 2 against 0 of 2.
    table = bp.design([1, 2], [1, 2], threshold=0.75, prior="uniform").boundary
    assert {name: column.tolist() for name, column in table.items()} == {
        "look": [1, 1, 2, 2, 2],
        "n1": [1, 1, 2, 2, 2],
        "n2": [1, 1, 2, 2, 2],
        "x2": [0, 1, 0, 1, 2],
        "success_at_least": [1, None, 1, 2, None],
    }


def test_a_log_margin_of_one_is_not_that_of_no_effect():
    x = np.arange(7)
    chances = bp.compare(x[:, None], 6, x, 6).odds_ratio.sf(np.e)
    table = bp.design(6, 6, threshold=0.8, measure="log_odds_ratio", margin=1).boundary
    assert table.success_at_least.filled(7).tolist() == (chances <= 0.8).sum(axis=0).tolist()


@pytest.mark.parametrize("upper", [True, False])
def test_the_search_recovers_from_any_guess(upper):
    rule, guesses = bp.design(500, margin=0.3)._rule, np.linspace(-1, 501, 30)
    columns = np.tile([[500.0], [0], [0]], guesses.size)
    cuts, crossings = _boundary._search(rule, columns, guesses, 0.025, upper)
    x = np.arange(501)
    above = stats.beta.sf(0.3, x + 0.5, 500.5 - x)
    level = 0.025 if upper else 0.975
    assert (cuts == np.argmax(above > level)).all()
    assert stats.beta.sf(0.3, crossings + 0.5, 500.5 - crossings) == pytest.approx(level, abs=1e-5)


@pytest.mark.parametrize(("margin", "cut"), [(0.001, 0), (0.999, 4)])
def test_where_every_count_or_none_succeeds_the_crossing_is_half_a_count_outside(margin, cut):
    rule = bp.design(3, margin=margin, prior="uniform")._rule
    found = _boundary.trace(rule, *np.array([[3], [0], [0]]))
    assert (found.cuts, found.crossings) == (cut, cut - 0.5)


@pytest.mark.parametrize(
    ("sizes", "rule"),
    [
        ((np.arange(1, 21) * 500,), {"margin": 0.1, "prior": bp.Beta(30, 50)}),
        ((300, 40), {"prior": ["uniform", bp.Beta(30, 50)], "direction": "less"}),
        ((80, 150), {"prior": ["uniform", EARLIER]}),
        ((60, 40), {"measure": "odds_ratio"}),
        ((60, 40), {"measure": "risk_ratio"}),
    ],
)
def test_a_cut_costs_little_more_than_the_two_probabilities_beside_it(sizes, rule, monkeypatch):
    tried, tail = [], Rule.tail

    def counted(self, x1, *others):
        tried.append(x1.size)
        return tail(self, x1, *others)

    monkeypatch.setattr(Rule, "tail", counted)
    study = bp.design(*sizes, **rule)
    rows = study.boundary.look.size
    assert sum(tried) <= 3.2 * rows
    tried.clear()
    assert study.boundary.look.size == rows
    assert not tried


def test_a_long_boundary_is_traced_in_parts_up_to_the_limit(monkeypatch):
    monkeypatch.setattr(_boundary, "_COLUMNS_AT_ONCE", 4)
    monkeypatch.setattr(_boundary, "MOST_COLUMNS", 10)
    # Equal counts give exactly one half.
    assert bp.design(9, 9, threshold=0.5).boundary.success_at_least.tolist() == [
        *range(1, 10),
        None,
    ]
    with pytest.raises(ValueError, match="at 11 counts of the second arm"):
        bp.design(9, 10).power(0.5, 0.5)
