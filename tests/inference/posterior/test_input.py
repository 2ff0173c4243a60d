"""What goes in, what comes out, and what is refused."""

import re

import numpy as np
import pandas as pd
import pytest

import pybayesprop as bp
from pybayesprop import _checks
from pybayesprop.inference.compare import compare_betas

law = bp.compare(1, 10, 3, 10).difference


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda: bp.compare(11, 10, 3, 10), "x1 must be at most n1 = 10, got 11"),
        (lambda: bp.compare(1, 10, [3, 2.5], 10), "x2[1] must be a whole number"),
        (lambda: bp.compare(1, -1, 3, 10), "n1 must be a whole number from 0 to 1e+12, got -1"),
        (lambda: bp.compare(1, np.inf, 3, 10), "got inf"),
        (lambda: bp.compare(1, 10**400, 3, 10), "n1 must"),
        (lambda: bp.compare([1, None], 10, 3, 10), "got a missing value"),
        (lambda: bp.proportion(pd.Series([1, None], dtype="Int64"), 5), "x[1] must"),
        (lambda: bp.proportion(np.ma.array([1, 2], mask=[0, 1]), 5), "x[1] must"),
        (lambda: bp.compare([1, 2], 10, [1, 2, 3], 10), "shapes must broadcast"),
        (
            lambda: bp.compare(1, 10, 3, 10, prior="jefreys"),
            "prior must be jeffreys, uniform",
        ),
        (lambda: bp.compare(1, 10, 3, 10, prior=["uniform"] * 3), "one entry a group (2), got 3"),
        (
            lambda: bp.compare(1, 10, [3, 10], 10, bp.Beta(0, 0)),
            "x2[1] leaves the posterior improper",
        ),
        (lambda: bp.Beta(-1, 1), "a must be a prior shape"),
        (lambda: bp.Beta(1, np.nan), "b must be a prior shape"),
        (lambda: law.interval(95), "level must lie strictly between 0 and 1"),
        (lambda: law.interval(kind="hdi"), "kind must be one of"),
        (lambda: law.ppf([0.5, 1.5]), "q[1] must lie from 0 to 1, got 1.5"),
        (lambda: law.cdf(np.nan), "t must be a number"),
        (lambda: bp.proportion([1, 2], 5).hpd_region(), "needs one table"),
    ],
)
def test_bad_values_are_named(call, message):
    with pytest.raises(ValueError, match=re.escape(message)):
        call()


@pytest.mark.parametrize(
    ("call", "name"),
    [
        (lambda: bp.compare("1", 10, 3, 10), "x1"),
        (lambda: bp.compare(1, 10, True, 10), "x2"),
        (lambda: bp.compare(1, 10, 3, 10j), "n2"),
        (lambda: bp.compare(1, 10, 3, 10, prior=(1, 1)), "prior"),
        (lambda: bp.Beta("half", 1), "a"),
        (lambda: law.interval("0.95"), "level"),
    ],
)
def test_wrong_types_are_named(call, name):
    with pytest.raises(TypeError, match=f"^{name} must"):
        call()


def test_scalars_give_floats_and_arrays_broadcast():
    values = [
        law.pdf(0),
        law.cdf(0),
        law.sf(0),
        law.ppf(0.2),
        law.mean(),
        law.std(),
        *law.interval(),
    ]
    assert {type(value) for value in values} == {float}
    grid = bp.compare([[1], [2]], 10, [3, 4, 5], 10).odds_ratio
    assert grid.shape == grid.mean().shape == grid.interval(kind="hpd").low.shape == (2, 3)
    assert grid.cdf(np.ones((4, 1, 1))).shape == (4, 2, 3)


def test_one_table_broadcasts_against_an_array_of_priors():
    # With no data and b = d = 1, P(p1 > p2) = a / (a + c).
    zero = np.zeros(())
    result = compare_betas(zero, zero, zero, zero, np.array([1.0, 3.0]), 1, 1, 1, "several")
    assert result.prob_greater() == pytest.approx([0.5, 0.75])
    assert "x1" not in result.summary(measures="difference")


def test_no_tables_give_empty_arrays():
    result = bp.compare([], [], [], [])
    assert result.prob_greater().shape == result.risk_ratio.interval().low.shape == (0,)
    assert result.log_risk_ratio.mean().shape == result.difference.median().shape == (0,)


def test_small_integer_types_do_not_overflow():
    narrow = bp.compare(*np.array([100, 120, 90, 127], dtype=np.int8))
    assert narrow.odds_ratio.interval() == bp.compare(100, 120, 90, 127).odds_ratio.interval()


def test_a_zero_shape_is_allowed_while_the_posterior_is_proper():
    assert bp.proportion(3, 10, bp.Beta(0, 0)).mean() == 0.3


def test_the_printed_form_names_the_prior_and_the_method():
    text = str(bp.compare([1, 2], 10, 3, 10, prior=("uniform", bp.Beta(2, 5))))
    assert "prior: uniform Beta(1, 1), Beta(2, 5)\n  method: exact" in text
    assert "tables: 2" in text


def test_an_improper_posterior_is_refused_beside_a_mixture():
    with pytest.raises(ValueError, match="x2 leaves the posterior improper"):
        bp.compare(1, 10, 0, 10, [bp.BetaMixture([0.5, 0.5], [2, 1], [1, 2]), bp.Beta(0, 0)])


def test_the_largest_number_of_draws_is_allowed(monkeypatch):
    monkeypatch.setattr(_checks, "MAX_DRAWS", 12)
    assert bp.proportion([1, 2], 5).rvs((2, 3)).shape == (2, 3, 2)
    with pytest.raises(ValueError, match="draws in all, got 14"):
        bp.proportion([1, 2], 5).rvs(7)
