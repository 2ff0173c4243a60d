"""Counts of concordant pairs, against brute force and closed forms."""

import itertools
import math

import numpy as np
import pytest
from hypothesis import given, strategies as st
from hypothesis.extra.numpy import array_shapes, arrays
from scipy import stats

import pybayesprop as bp
from pybayesprop._progress import progress
from pybayesprop.inference.concordance import count_pairs, count_partners, count_table_pairs

values = st.integers(-3, 3).map(float) | st.floats(allow_nan=False)


def brute_force(rows):
    signs = [
        ((x > u) - (x < u)) * ((y > v) - (y < v))
        for (x, y), (u, v) in itertools.combinations(rows, 2)
    ]
    return signs.count(1), signs.count(-1)


@given(st.lists(st.tuples(values, values), min_size=1, max_size=70))
def test_pairs_match_brute_force(rows):
    assert count_pairs(*np.array(rows).T) == brute_force(rows)


@given(arrays(int, array_shapes(min_dims=2, max_dims=2, max_side=4), elements=st.integers(0, 4)))
def test_table_pairs_match_brute_force(table):
    rows = [cell for cell, count in np.ndenumerate(table) for _ in range(count)]
    assert count_table_pairs(table.astype(float)) == brute_force(rows)


@pytest.mark.parametrize("n", [127, 128, 129, 256, 257])
def test_a_reversed_order_is_counted_at_each_width_of_integer(n):
    x = np.arange(float(n))
    assert count_pairs(x, -x) == (0, math.comb(n, 2))


def test_counting_shows_that_it_goes_on(watched, capsys):
    with progress(description="Counting"):
        count_pairs(np.arange(4.0), np.arange(4.0))
    assert "Counting" in capsys.readouterr().err


@pytest.mark.parametrize("n", [2, 3, 20])
def test_in_perfect_order_the_imaginary_observations_give_the_law_its_spread(n):
    # For each of the n - 1 partners: n / 2 real pairs, and a quarter of a pair of either kind.
    pairs = (n + 1) / 2
    rest = 0.25 / pairs
    variance = (n * rest**2 + 0.25 * rest**2 + 0.25 * (1 - rest) ** 2) / pairs**2
    x = np.arange(float(n))
    law = stats.beta(*count_partners(x, x).share_law())
    assert law.mean() == pytest.approx(1 - rest)
    assert sum(law.args) == pytest.approx(rest * (1 - rest) / variance)


def test_long_vectors_do_not_overflow():
    # A rotation by k places reverses k (n - k) pairs.
    n, k = 200_000, 70_001
    x = np.arange(n, dtype=np.int32)
    result = bp.dfba_bivariate_concordance(x, np.roll(x, k))
    assert (result.nc, result.nd) == (math.comb(n, 2) - k * (n - k), k * (n - k))


@pytest.mark.parametrize("unit", [10**6, 10**11])
def test_huge_tables_are_counted_exactly(unit):
    result = bp.dfba_gamma([[3 * unit + 1, unit], [unit, unit + 1]])
    assert (result.nc, result.nd) == ((3 * unit + 1) * (unit + 1), unit**2)
    # The posterior is normal, to well within the rounding of its limits.
    spread = math.sqrt(0.75 * 0.25 / (4 * unit**2))
    assert result.eti_upper - result.eti_lower == pytest.approx(3.919928 * spread, 1e-6, 5e-16)
    assert result.post_median == pytest.approx(result.sample_p, abs=1e-12)


def test_rows_with_missing_values_are_left_out_with_a_warning():
    with pytest.warns(UserWarning, match="left out 2 of 6 rows"):
        result = bp.dfba_bivariate_concordance(
            [1, 2, None, 3, 4, 5], [1, 3, 0, 2, 4, np.nan], fitting_parameters=1
        )
    assert (result.nc, result.nd, result.nc_star) == (5, 1, 2)


def test_all_ties_leave_the_prior():
    with pytest.warns(bp.AccuracyWarning, match="tau is NaN"):
        result = bp.dfba_bivariate_concordance([1, 1, 1], [1, 2, 3], a0=2)
    assert math.isnan(result.tau)
    assert (result.a_post, result.b_post) == (2, 1)
    with pytest.warns(bp.AccuracyWarning, match="gamma is NaN"):
        assert math.isnan(bp.dfba_gamma([[1, 2, 3]]).gamma)


def test_near_ties_are_not_ties():
    with pytest.warns(bp.RDifferenceWarning, match="near-ties"):
        result = bp.dfba_bivariate_concordance([0.1 + 0.2, 0.3, 1], [2, 1, 3])
    assert (result.nc, result.nd) == (3, 0)
    # Where y ties the pair anyway, R is right and nothing warns.
    assert bp.dfba_bivariate_concordance([0.1 + 0.2, 0.3, 1], [1, 1, 3]).nc == 2
