"""Priors as objects: their ranges, their names, and the reading of a ``prior`` argument."""

from fractions import Fraction

import numpy as np
import pytest

import pybayesprop as bp
from pybayesprop.inference import priors
from pybayesprop.inference.priors import Factor


def test_a_string_is_kept_as_its_decimal_and_a_float_as_its_double():
    prior = bp.Beta("0.1", 0.1)
    assert priors.exact_shapes(prior) == (Fraction(1, 10), Fraction(0.1))
    assert prior == bp.Beta(0.1, 0.1)
    assert bp.LogitNormal("0.1") == bp.LogitNormal(0.1)
    assert bp.Howard("0.1") == bp.Howard(0.1)


def test_a_string_that_underflows_is_zero_for_the_oracle_too():
    assert priors.exact_shapes(bp.Beta("1e-400", np.float32(2))) == (0, 2)


def test_minus_zero_is_stored_as_zero():
    assert not np.signbit(bp.Beta(-0.0, 1).a)


def test_the_ends_of_each_range_are_allowed():
    assert priors.exact_shapes(bp.Beta(1e-6, 1e12)) == (1e-6, 1e12)
    assert bp.LogitNormal(0.001, -0.999999).rho == -0.999999
    assert bp.Howard(1000).sigma == 1000


@pytest.mark.parametrize(
    ("build", "error", "message"),
    [
        (lambda: bp.Beta(9e-7, 1), ValueError, "a must be a prior shape"),
        (lambda: bp.Beta(1, 1e12 + 1), ValueError, "b must be a prior shape"),
        (lambda: bp.Beta("half", 1), TypeError, "a must be a number or a decimal string"),
        (lambda: bp.LogitNormal(0.0009), ValueError, "sigma must lie from 0.001 to 1000"),
        (lambda: bp.Howard(1000.5), ValueError, "sigma must lie from 0.001 to 1000"),
        (lambda: bp.LogitNormal(1, -0.9999991), ValueError, "rho must lie"),
        (lambda: bp.proportion(1, 2, 0.5), TypeError, "prior must be a name .*, got 0.5$"),
        (lambda: bp.compare(1, 2, 1, 2, ["uniform", 3]), TypeError, "must be a name .*, got 3$"),
        (lambda: bp.compare(1, 2, 1, 2, [1, 2, 3]), TypeError, "must be a name .*, got 1$"),
        (lambda: bp.compare(1, 2, 1, 2, ["uniform"]), ValueError, r"a group \(2\), got 1"),
        (lambda: bp.proportion([1, 0], 4, bp.Beta(0, 0)), ValueError, "one success, got 0 of 4"),
        (lambda: bp.proportion([1, 4], 4, bp.Beta(0, 0)), ValueError, "one failure, got 4 of 4"),
    ],
)
def test_refusals(build, error, message):
    with pytest.raises(error, match=message):
        build()


def test_a_correlation_plays_no_part_for_one_group_even_in_a_list():
    prior = bp.LogitNormal(2, 0.5)
    assert priors.group_priors([prior], 1) == (prior,)


@pytest.mark.parametrize(
    ("prior", "words"),
    [
        ("jeffreys", "Jeffreys Beta(0.5, 0.5)"),
        ([bp.Beta(1, 1), "uniform"], "uniform Beta(1, 1)"),
        (["zellner", bp.Beta(2, 1)], "Zellner, Beta(2, 1)"),
        (bp.LogitNormal(2), "LogitNormal(2)"),
        (bp.LogitNormal(2, -0.5), "LogitNormal(2, rho=-0.5)"),
        (bp.Howard(2), "Howard(2)"),
        (bp.Howard(2, d=3), "Howard(2, 0.5, 0.5, 0.5, 3)"),
    ],
)
def test_priors_in_words(prior, words):
    assert priors.describe(priors.pair_prior(prior)) == words


@pytest.mark.parametrize(
    ("factor", "no_success", "no_failure"),
    [
        (Factor(0, 0), [True, False, True], [True, True, False]),
        (Factor(1, 0), [False] * 3, [True, True, False]),
        (Factor(0, 1), [True, False, True], [False] * 3),
        (Factor(0, 0, precision=1e-6), [False] * 3, [False] * 3),
    ],
)
def test_what_an_improper_posterior_lacks(factor, no_success, no_failure):
    lacking = factor.lacks(np.array([0, 1, 0.0]), np.array([0, 0, 1.0]))
    assert [each.tolist() for each in lacking] == [no_success, no_failure]


@pytest.mark.parametrize("precision", [0, 0.25])
def test_successes_and_failures_are_added_to_the_powers_of_a_factor(precision):
    assert Factor(2, 5, precision).posterior_shapes("x", np.array(3), np.array(10)) == (5, 12)


@pytest.mark.parametrize(
    ("prior", "is_two_betas"),
    [("uniform", True), (["uniform", "zellner"], False), (bp.Howard(1000), False)],
)
def test_only_untied_beta_priors_are_two_betas(prior, is_two_betas):
    assert priors.is_two_betas(priors.pair_prior(prior)) == is_two_betas
