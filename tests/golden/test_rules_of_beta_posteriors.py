"""The rules for DFBA's functions that end in a beta posterior, and for its power studies."""

import math

import numpy as np
import pytest
from golden.cases import allowed, due_warnings, faults, written

from pybayesprop.golden._topics._beta_laws import highest_density
from pybayesprop.golden._values import RType
from pybayesprop.inference.single_beta import SingleBeta

INF = math.inf
NO_EFFECT = {"n": 80, "model": "normal", "design": "independent", "delta": 0}


def densest(a, b, level):
    _, case = written("DFBA::dfba_beta_descriptive", {"a": a, "b": b, "prob_interval": level})
    return highest_density(case, SingleBeta(a, b)).values()


@pytest.mark.parametrize(
    ("a", "b", "limits"),
    [(1, 2, (0, 0.5)), (2, 1, (0.5, 1)), (0.5, 1, (0, 0.75**2)), (1, 1, (0, 0.75))],
)
def test_a_monotone_density_is_highest_at_its_end(a, b, limits):
    assert [near.value for near in densest(a, b, 0.75)] == pytest.approx(limits)


@pytest.mark.parametrize(
    ("a", "b", "mode"), [(0.5, 2, 0), (2, 0.5, 1), (1, 2, 0), (2, 1, 1), (2, 2, 0.5)]
)
def test_an_interval_of_no_mass_is_the_mode_to_within_rounding(a, b, mode):
    for near in densest(a, b, 0):
        assert near == pytest.approx((mode, 1e-12 * mode), rel=1e-9, abs=0)


@pytest.mark.filterwarnings("ignore::RuntimeWarning")
@pytest.mark.parametrize(
    ("function", "arguments", "fields"),
    [
        (
            "dfba_beta_bayes_factor",
            {"a_post": 2, "b_post": 9, "method": "point", "H0": 0, "a0": 2, "b0": 2},
            {"BF10": 1 / 15, "BF01": 15},
        ),
        (
            "dfba_beta_bayes_factor",
            {"a_post": 1e5, "b_post": 1e5, "method": "interval", "H0": [0.4, 0.6]},
            {"BF10": 0, "BF01": INF},
        ),
        ("dfba_mcnemar", {"n_01": 3, "n_10": 0}, {"BF10point": 2, "BF10interval": 15}),
        ("dfba_sign_test", {"Y1": [INF, -INF, 1], "Y2": [0, 0, 0]}, {"n_pos": 2, "n_neg": 1}),
        ("dfba_sign_test", {"Y1": [INF, -1, 1e-9], "Y2": [0, 0, 0]}, {"n_pos": 1, "n_neg": 1}),
    ],
)
def test_a_recomputation_has_its_closed_form(function, arguments, fields):
    rule, case = written(f"DFBA::{function}", arguments)
    found = rule.recompute(case)
    assert {name: found[name] for name in fields} == pytest.approx(fields)


@pytest.mark.parametrize(
    ("count", "due"), [(100 * 0.29, {"nearly-whole-count"}), (29, set()), (29 + 1e-12, set())]
)
def test_r_truncates_a_count_of_gamma_that_falls_just_short(count, due):
    assert due_warnings(*written("DFBA::dfba_gamma", {"x": [[count, 1], [2, 3]]})) == due


def test_one_ordered_factor_spoils_rs_pairs_and_needs_no_warning():
    types = {"x": RType(ordered_levels=("low", "high")), "y": RType()}
    found = written("DFBA::dfba_bivariate_concordance", {"x": "low", "y": 1}, types=types)
    assert (faults(*found), due_warnings(*found)) == ({"ordered-factor"}, set())


@pytest.mark.parametrize(
    ("design", "field", "expected"),
    [("independent", "prH1", 2e-10), ("paired", "prH1", 1e-12), ("independent", "pvalue", 1e-12)],
)
def test_a_simulated_probability_may_have_the_error_of_rs_polynomial(design, field, expected):
    found = allowed(*written("DFBA::dfba_sim_data", NO_EFFECT | {"design": design}), field, 1.0)
    assert found == pytest.approx(expected, rel=0.01, abs=0)


def test_without_a_seed_any_probability_may_come_and_nothing_else():
    rule, case = written("DFBA::dfba_sim_data", NO_EFFECT)
    for field in ("pvalue", "prH1"):
        middle, slack = rule.recompute(case)[field]
        np.testing.assert_array_equal([middle - slack, middle + slack], [[0], [1]])


@pytest.mark.parametrize(
    ("spread", "is_valid", "kinds"),
    [(1, True, set()), (1e200, True, {"extreme-variance"}), (1e301, False, set())],
)
def test_simulated_scores_must_stay_within_the_doubles(spread, is_valid, kinds):
    changes = {"shape1": spread, "shape2": spread}
    rule, case = written("DFBA::dfba_sim_data", NO_EFFECT | changes, seeded=True)
    assert (rule.accepts(case), faults(rule, case)) == (is_valid, kinds)
