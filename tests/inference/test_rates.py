"""The comparison of two rates: its range of times, its moments, and what it prints."""

import numpy as np
import pytest
from matplotlib.figure import Figure
from numpy.testing import assert_allclose

import pybayesprop as bp


def test_the_mean_needs_a_shape_above_1_and_the_variance_one_above_2():
    # The odds of Beta(4, b) have the mean 4 / (b - 1), and the second moment 5 / (b - 2) times it.
    whole = bp.compare_rates(3, 1, [0, 1, 2], 1, "uniform").rate_ratio
    assert_allclose([whole.mean(), whole.var()], [[np.inf, 4, 2], [np.inf, np.inf, 6]])
    halves = bp.compare_rates(3, 1, [0, 1, 2], 1, bp.Beta(1, 0.5)).rate_ratio
    assert_allclose(halves.mean(), [np.inf, 8, 8 / 3])
    assert_allclose(halves.var(), [np.inf, np.inf, 80 / 3 - 64 / 9])


def test_the_most_unequal_times_keep_a_finite_variance():
    ratio = bp.compare_rates(3, 1e-50, 2, 1e50, "uniform").rate_ratio
    assert_allclose([ratio.mean(), ratio.var()], [2e100, 6e200])


@pytest.mark.parametrize("time", [9e-51, 2e50])
def test_a_time_beyond_the_range_is_refused(time):
    with pytest.raises(ValueError, match=r"t2 must lie from 1e-50 to 1e\+50"):
        bp.compare_rates(1, 1, 1, time)


def test_what_a_comparison_prints():
    # The share is Beta(2, 1), whose quantile is the root of q; equal rates put it at 1/4.
    result = bp.compare_rates(1, 1, 0, 3, "uniform")
    assert repr(result).splitlines() == [
        "Posterior comparison of rate 1 with rate 2",
        "  prior: uniform Beta(1, 1) on group 1's share of the cases",
        "  method: exact beta law of group 1's share of the cases",
        "  rate ratio: median 7.243, 95% tail interval (0.5634, 235.5)",
        "  efficacy: median -6.243, 95% tail interval (-234.5, 0.4366)",
        "  P(rate 1 > rate 2) = 0.9375, P(rate 1 < rate 2) = 0.0625",
    ]
    for table in str(result.summary()), repr(bp.compare_rates([1], 1, 0, 3, "uniform")):
        for text in "rate ratio", "7.24 (0.563, ", "efficacy", "P(rate 1 > rate 2)", "0.9375":
            assert text in table


def test_the_plot_is_that_of_the_rate_ratio():
    result, drawn = bp.compare_rates(8, 2, 16, 3), []
    for each in result, result.rate_ratio:
        ax = each.plot(Figure().subplots())
        drawn.append(np.vstack([line.get_xydata() for line in ax.lines]))
    assert_allclose(*drawn)
