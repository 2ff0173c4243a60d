"""What must hold for every table."""

import pickle

import numpy as np
import pytest
from hypothesis import given, strategies as st
from strategies import MEASURES, betas, levels, measures, tables

import pybayesprop as bp


def assert_same_limits(got, expected, measure):
    expected = np.asarray(expected)
    scale = {"difference": expected[1] - expected[0], "log": 1}.get(measure.split("_")[0], expected)
    assert (np.abs(got - expected) <= 1e-10 * scale + 4e-16 * np.abs(expected)).all()


@given(tables(), betas, betas, measures, levels)
def test_swapping_groups_reflects_the_interval(table, first, second, measure, level):
    forward = getattr(bp.compare(*table, (first, second)), measure).interval(level)
    swapped = bp.compare(*table[2:], *table[:2], (second, first))
    backward = np.array(getattr(swapped, measure).interval(level))[::-1]
    is_ratio = measure in ("risk_ratio", "odds_ratio")
    assert_same_limits(1 / backward if is_ratio else -backward, forward, measure)


@given(tables(), betas, st.sampled_from(["difference", "log_odds_ratio"]), levels)
def test_swapping_success_and_failure_reflects_the_interval(table, prior, measure, level):
    x1, n1, x2, n2 = table
    forward = getattr(bp.compare(*table, prior), measure).interval(level)
    flipped = bp.compare(n1 - x1, n1, n2 - x2, n2, bp.Beta(prior.b, prior.a))
    assert_same_limits(-np.array(getattr(flipped, measure).interval(level))[::-1], forward, measure)


@given(tables(), betas, measures, st.sampled_from([1e-12, 1e-4, 0.03, 0.4, 0.5, 0.9]))
def test_cdf_inverts_ppf_and_sf_inverts_isf(table, prior, measure, q):
    law = getattr(bp.compare(*table, prior), measure)
    for quantile, tail in (law.ppf, law.cdf), (law.isf, law.sf):
        t = quantile(q)
        # Next to a pole or an end, neighbouring doubles differ by more than the tolerance.
        masses = tail(t + np.array([-4, 4]) * np.spacing(abs(t)))
        assert masses.min() * (1 - 1e-9) <= q <= masses.max() * (1 + 1e-9)


@given(tables(), betas, measures, st.floats(0.01, 0.99))
def test_the_two_tails_add_up(table, prior, measure, q):
    law = getattr(bp.compare(*table, prior), measure)
    t = law.ppf(q)
    assert law.cdf(t) + law.sf(t) == pytest.approx(1, abs=1e-10)


@given(tables(), betas, measures)
def test_intervals_are_nested(table, prior, measure):
    low, high = getattr(bp.compare(*table, prior), measure).interval([0.1, 0.5, 0.95, 0.9999])
    assert (np.diff(np.concatenate([low[::-1], high])) >= 0).all()


@given(st.lists(tables(), min_size=2, max_size=6), betas, measures)
def test_an_array_gives_what_its_tables_give_alone(rows, prior, measure):
    together = np.array(getattr(bp.compare(*np.transpose(rows), prior), measure).interval())
    for row, limits in zip(rows, together.T, strict=True):
        assert_same_limits(limits, getattr(bp.compare(*row, prior), measure).interval(), measure)


@given(tables(2000), betas)
def test_every_measure_agrees_on_which_group_is_larger(table, prior):
    result = bp.compare(*table, prior)
    for value in result.difference.sf(0), result.risk_ratio.sf(1), result.odds_ratio.sf(1):
        assert value == pytest.approx(result.prob_greater(), rel=1e-10, abs=1e-305)
    assert result.prob_greater() + result.prob_less() == pytest.approx(1, abs=1e-11)


@pytest.mark.parametrize("measure", MEASURES)
def test_every_table_of_a_design_is_symmetric(measure):
    x1, x2 = np.ogrid[:8, :13]
    forward = getattr(bp.compare(x1, 7, x2, 12), measure).interval().low
    backward = getattr(bp.compare(x2, 12, x1, 7), measure).interval().high
    expected = 1 / backward if measure in ("risk_ratio", "odds_ratio") else -backward
    np.testing.assert_allclose(forward, expected, rtol=1e-10, atol=1e-12)
    assert (np.diff(forward, axis=0) > 0).all()
    assert (np.diff(forward, axis=1) < 0).all()


def test_results_are_immutable_and_picklable():
    counts = np.array([3, 4])
    result = bp.compare(counts, 10, 5, 10)
    before = result.risk_ratio.median()
    counts[:] = 0
    np.testing.assert_array_equal(pickle.loads(pickle.dumps(result)).risk_ratio.median(), before)
    with pytest.raises(AttributeError):
        result.difference = None
    with pytest.raises(AttributeError):
        result.difference.shape = ()


@pytest.mark.parametrize(
    ("size", "other", "measure", "prior", "mass"),
    [
        (156, 1, "log_risk_ratio", "jeffreys", 0.05732290329174807),
        (179, 21, "difference", (bp.Beta(0.1, 0.1), bp.Beta(0.8, 0.8)), 0.021326381725747624),
        (130, 4, "difference", (bp.Beta(0.5, 0.5), bp.Beta(0.3, 0.3)), 0.25522533503766925),
    ],
)
def test_a_search_does_not_stop_on_a_pole_beside_the_quantile(size, other, measure, prior, mass):
    law = getattr(bp.compare(size, size, other, other, prior), measure)
    assert law.cdf(law.ppf(mass)) == pytest.approx(mass, rel=1e-9)


def test_a_quantile_beside_a_cusp_of_the_density_keeps_its_digits():
    law = bp.compare(0, 794350, 0, 43009, (bp.Beta(1, 0.1), bp.Beta(0.01, 0.5))).difference
    mass = 0.02925201974175953
    assert law.cdf(law.ppf(mass)) == pytest.approx(mass, rel=1e-9)
