"""The rules for the Bayesian intervals of PropCIs and of Agresti.

Without data, uniform priors give a triangular difference, and a ratio with P(R < t) = t / 2 up to
t = 1 and P(R > t) = 1 / (2 t) beyond. R's searches are slow, so the tests choose where they end.
"""

import math

import numpy as np
import pytest
from golden.cases import STOPS, allowed, due_warnings, faults, written

import pybayesprop as bp
from pybayesprop.agresti import hpd_search
from pybayesprop.golden._topics import bayes_intervals
from pybayesprop.propcis import bayes_search
from pybayesprop.rcompat.optim import Minimum

UNIFORM = dict.fromkeys(("x1", "n1", "x2", "n2"), 0) | dict.fromkeys("abcd", 1)
SHAPES = dict.fromkeys(("a1", "b1", "a2", "b2"), 1)
DIFFERENCE_SHAPES = dict.fromkeys(("a1", "b1", "c1", "d1"), 1)
TRIANGLE_96 = np.array([-0.8, 0.8])


def logged(function, changes=None, **outcome):
    return written(
        f"PropCIs::{function}", UNIFORM | {"conf.level": 0.96} | (changes or {}), **outcome
    )


def agrestis_hpd(**outcome):
    return written("Agresti::diffCIhpd", UNIFORM | {"conflev": 0.96}, **outcome)


@pytest.fixture
def search_ends(monkeypatch):
    def at(point, closest_call=1.0):
        end = None if point is None else Minimum(tuple(point), 0.0, 1, closest_call)
        for module in bayes_search, hpd_search:
            monkeypatch.setattr(module, "search", lambda *arguments: end)

    return at


def test_a_limit_may_move_as_far_as_rs_integral_can_push_it_outwards():
    limits = np.array([-1, 1]) * (1 - 2**-5)  # each tail holds 2^-11, and may lose a quarter
    found = allowed(*logged("diffci.bayes"), "", limits)
    assert found == pytest.approx([2**-5 * (1 - math.sqrt(0.75))] * 2)


def test_no_tolerance_is_infinite_and_a_missing_limit_has_none():
    assert np.isfinite(allowed(*logged("rrci.bayes"), "", [0.5, 2.0**14])).all()
    assert np.all(allowed(*logged("rrci.bayes"), "", [0.5, math.nan]) == 0)


@pytest.mark.parametrize(
    ("changes", "closest_call", "share"),
    [
        ({}, 1.1e-14, 1e-12),
        ({}, 1e-14, 1e-8),
        ({"c": 0.9}, 1, 1e-8),
        ({"b": 10_000}, 1, 1e-12),
        ({"b": 10_001}, 1, 1e-8),
    ],
)
@pytest.mark.parametrize("theirs", [[0.5, 3], [0.4, 3]])
def test_a_seeded_limit_has_leeway_at_extreme_shapes_or_after_a_near_tie(
    search_ends, changes, closest_call, share, theirs
):
    search_ends([0.5, 2], closest_call)
    found = allowed(
        *logged("rrci.bayes", changes, seeded=True, result=np.array(theirs)), "", [0.5, 2]
    )
    assert found == pytest.approx([0.5 * share, 2 * share], rel=0.01, abs=0)


def test_limits_that_match_cost_no_second_search(monkeypatch):
    monkeypatch.setattr(bayes_search, "search", None)
    limits = np.array([0.5, 2])
    for name in "PropCIs::rrci.bayes", "Agresti::riskCI":
        assert (
            allowed(*written(name, UNIFORM, seeded=True, result=limits), "", limits).max() < 1e-11
        )


@pytest.mark.parametrize(
    ("function", "upper", "is_wide"),
    [("orci.bayes", 1e12, False), ("orci.bayes", 1e12 + 1, True), ("rrci.bayes", 1e13, False)],
)
def test_rounding_steers_the_search_for_an_odds_ratio_above_1e12(
    search_ends, function, upper, is_wide
):
    search_ends(None)
    found = allowed(*logged(function, seeded=True, result=np.array([0.5, upper])), "", [0.5, 2])
    assert (found.min() > 1e-6) == is_wide


@pytest.mark.parametrize(
    ("function", "x2", "outcome", "factor", "is_the_search"),
    [
        ("rrci.bayes", 1, STOPS, 1.001, True),
        ("rrci.bayes", 1, STOPS, 1.1, False),
        ("rrci.bayes", 1, {}, 1.001, False),
        ("orci.bayes", 0, STOPS, 1.001, True),
        ("orci.bayes", 1, STOPS, 1.001, False),  # R never starts a search with x2 = n2
    ],
)
def test_where_r_gave_up_a_search_that_ends_well_is_the_answer(
    search_ends, function, x2, outcome, factor, is_the_search
):
    rule, case = logged(function, {"x2": x2, "n2": 1})
    exact = rule.recompute(case)[""]
    search_ends(exact * factor)
    rule, case = logged(function, {"x2": x2, "n2": 1}, seeded=True, **outcome)
    assert rule.recompute(case)[""] == pytest.approx(exact * factor if is_the_search else exact)


@pytest.mark.parametrize(
    ("end", "is_misplaced"), [(None, False), ((-0.8, 0.81), False), ((-0.8, 0.82), True)]
)
def test_a_seeded_limit_is_misplaced_by_over_1_percent_of_the_width(search_ends, end, is_misplaced):
    search_ends(end)
    due = {"misplaced-limit"} if is_misplaced else set()
    assert due_warnings(*logged("diffci.bayes", seeded=True)) == due
    assert due_warnings(*agrestis_hpd(seeded=True)) == due


def test_r_is_not_blamed_if_the_oracle_doubts_our_own_limits(search_ends, monkeypatch):
    search_ends(TRIANGLE_96)
    monkeypatch.setattr(bayes_intervals, "_limits", lambda *arguments: np.array([-0.8, 0.7]))
    assert due_warnings(*logged("diffci.bayes", seeded=True)) == set()


def test_a_seed_replaces_the_rough_rule_for_a_missed_peak(search_ends):
    search_ends(None)
    narrow = {"x2": 5000, "n2": 10_000}
    assert due_warnings(*logged("diffci.bayes", narrow)) == {"missed-peak"}
    assert due_warnings(*logged("diffci.bayes", narrow, seeded=True)) == set()
    rule, _ = agrestis_hpd()
    unseeded, seeded = ({each.kind for each in r.differences} for r in (rule, rule.seeded))
    assert (unseeded - seeded, seeded - unseeded) == ({"missed-peak"}, {"misplaced-limit"})
    assert "stalled-hpd-search" not in unseeded


def test_the_shortest_interval_is_recomputed_to_1e_8_of_its_width():
    rule, case = logged("diffci.bayes.hpd")
    limits, slack = rule.recompute(case)[""]
    assert limits == pytest.approx(TRIANGLE_96)
    assert slack == pytest.approx(1.6e-8)


@pytest.mark.parametrize(
    ("changes", "excess", "is_stalled"),
    [({}, 1e-4, True), ({}, 2e-4, False), ({"a": 9, "d": 9}, 0, True)],
)
def test_a_longer_interval_of_the_right_probability_is_excused_without_a_warning(
    changes, excess, is_stalled
):
    a, b, c, d = map((UNIFORM | changes).get, "abcd")
    theirs = bp.compare(0, 0, 0, 0, (bp.Beta(a, b), bp.Beta(c, d))).difference.ppf([0.08, 0.83])
    rule, case = logged("diffci.bayes.hpd", changes | {"conf.level": 0.75 + excess}, result=theirs)
    (silent,) = (d for d in rule.differences if d.kind == "stalled-hpd-search" and not d.announced)
    assert silent.applies(case) == is_stalled


@pytest.mark.parametrize("a", [1, 0.5])
def test_no_refusal_is_due_if_the_densest_region_is_one_interval(a):
    rule, case = logged("diffci.bayes.hpd", {"a": a, "conf.level": 0.5})
    assert not any(each.applies(case) for each in rule.refusals)


@pytest.mark.parametrize(
    ("end", "closest_call", "expected"),
    [(None, 0, 1e-12), (TRIANGLE_96, 1.1e-11, 1e-12), (TRIANGLE_96, 0.9e-11, 1e-8)],
)
def test_agrestis_search_has_leeway_after_a_near_tie_in_mass(
    search_ends, end, closest_call, expected
):
    search_ends(end, closest_call)
    found = allowed(*agrestis_hpd(seeded=True), "", [-0.5, 0.25])
    assert np.max(found) == pytest.approx(0.5 * expected, rel=0.01, abs=0)


@pytest.mark.parametrize(
    ("outcome", "end", "is_the_search"),
    [(STOPS, (-0.8, 0.81), True), (STOPS, (-0.8, 0.9), False), ({}, (-0.8, 0.81), False)],
)
def test_where_agrestis_search_gave_up_a_good_end_is_the_answer(
    search_ends, outcome, end, is_the_search
):
    search_ends(end)
    rule, case = agrestis_hpd(seeded=True, **outcome)
    found = rule.recompute(case)[""]
    if is_the_search:
        assert found.tolist() == list(end)
    else:
        assert found.value == pytest.approx(TRIANGLE_96)


@pytest.mark.parametrize(
    ("function", "shapes", "limits"),
    [("diff.app", DIFFERENCE_SHAPES, (-0.5, 0.5)), ("risk.app", SHAPES, (0.25, 4))],
)
def test_agrestis_simulations_need_a_draw_in_each_tail(function, shapes, limits):
    def stopped(nsim):
        return written(f"Agresti::{function}", shapes | {"conflev": 0.75, "nsim": nsim}, **STOPS)

    assert (faults(*stopped(7)), faults(*stopped(8))) == ({"too-few-draws"}, set())
    rule, case = stopped(1)
    assert rule.accepts(case)
    assert case.seeded
    assert rule.recompute(case)[""] == pytest.approx(limits)


@pytest.mark.parametrize(
    ("function", "shapes", "t", "value", "kinds"),
    [
        ("diff.F", DIFFERENCE_SHAPES, 0.5, 7 / 8, set()),
        ("diff.f", DIFFERENCE_SHAPES, 0.5, 0.5, set()),
        ("diff.f", DIFFERENCE_SHAPES, 2, 0, {"beyond-the-range"}),
        ("risk.F", SHAPES, 0.5, 0.25, set()),
        ("risk.F", SHAPES, -1, 0, {"beyond-the-range"}),
    ],
)
def test_agrestis_integrals(function, shapes, t, value, kinds):
    rule, case = written(f"Agresti::{function}", shapes | {"t": t})
    assert rule.recompute(case)[""] == pytest.approx(value)
    assert faults(rule, case) == kinds


@pytest.mark.parametrize(
    ("changes", "is_valid"),
    [({"t": math.inf}, True), ({"t": math.nan}, False), ({"t": 1, "b2": 0}, False)],
)
def test_an_integral_needs_a_point_and_four_shapes(changes, is_valid):
    rule, case = written("Agresti::or.F", SHAPES | changes)
    assert rule.accepts(case) == is_valid
