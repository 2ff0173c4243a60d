"""Binomial and beta-binomial probabilities, against SciPy and closed forms."""

import numpy as np
import pytest
from scipy import special

from pybayesprop.numerics.binomial import beta_binomial_masses, binomial_masses, likely_counts


def test_each_row_may_have_its_own_trials():
    counts, trials, p = np.arange(8.0), np.array([[0], [3], [7]]), np.array([[0.4], [0.9], [0.2]])
    expected = special.comb(trials, counts) * p**counts * (1 - p) ** (trials - counts)
    assert binomial_masses(counts, trials, p[:, 0]) == pytest.approx(expected, rel=1e-13, abs=0)


@pytest.mark.parametrize(("trials", "a", "b"), [(0, 2, 3), (1, 0.05, 0.5), (25, 7.5, 0.3)])
def test_beta_binomial_masses_are_ratios_of_beta_functions(trials, a, b):
    x = np.arange(trials + 1)
    expected = special.comb(trials, x) * special.beta(a + x, b + trials - x) / special.beta(a, b)
    assert beta_binomial_masses(trials, a, b) == pytest.approx(expected, rel=1e-12, abs=0)


@pytest.mark.parametrize("trials", [0, 1, 30, 1000, 10**6])
@pytest.mark.parametrize("p", [0, 1e-5, 0.02, 0.5, 0.97, 1])
def test_the_likely_counts_leave_out_next_to_nothing_and_are_few(trials, p):
    counts = likely_counts(trials, p)
    low, high = int(counts[0]), int(counts[-1])
    assert counts.tolist() == list(range(low, high + 1))
    assert low == 0 or special.bdtr(low - 1, trials, p) < np.exp(-40)
    assert 0 <= low <= high <= trials
    assert special.bdtrc(high, trials, p) < np.exp(-40)
    assert counts.size < 60 + 20 * np.sqrt(trials * p * (1 - p))
