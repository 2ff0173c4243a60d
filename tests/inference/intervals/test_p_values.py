"""The tests of equal proportions, one table at a time, against SciPy and R 4.2.2."""

import itertools

import numpy as np
import pytest
from scipy import stats

from pybayesprop.inference.intervals.p_values import (
    exact_p_values,
    likelihood_ratio_p,
    mantel_haenszel_p,
)


def counts(a, b, c, d):
    return np.array([[a], [a + b], [c], [c + d]], dtype=float)


@pytest.mark.parametrize(
    "cells",
    [
        *itertools.permutations([1, 9, 12, 30]),
        (100, 900, 0, 10**5),  # one success is expected, and the p-value is near 1e-200
    ],
)
def test_fisher_s_test_reaches_every_table_with_these_margins(cells):
    expected = stats.fisher_exact(np.reshape(cells, (2, 2))).pvalue
    assert exact_p_values(*counts(*cells)).fisher[0] == pytest.approx(expected, rel=1e-8, abs=0)


@pytest.mark.parametrize("cells", [(7, 27, 1, 33), (5, 6, 6, 5), (2, 4, 3, 6)])
def test_the_g_test(cells):
    table = np.reshape(cells, (2, 2))
    expected = stats.chi2_contingency(table, correction=False, lambda_="log-likelihood").pvalue
    assert likelihood_ratio_p(*counts(*cells))[0] == pytest.approx(expected, rel=1e-7)


@pytest.mark.parametrize(
    ("strata", "plain", "corrected"),
    [  # mantelhaen.test
        ([(57, 28, 15, 17), (76, 45, 31, 43), (0, 56, 10, 6)], 0.1294513320, 0.1615179123),
        ([(1, 0, 0, 1), (1, 0, 0, 1), (0, 1, 0, 1)], 0.1572992071, 0.4795001222),
        # The observed count is 1, 1/2 and 2/7 above the expected one.
        ([(3, 1, 1, 3), (2, 2, 2, 2)], 0.3495748061, 0.6399940106),
        ([(1, 0, 0, 1), (2, 2, 2, 2)], 0.5811694759, 1),
        ([(2, 2, 1, 2), (2, 2, 2, 2)], 0.7815112950, 0.7815112950),
    ],
)
def test_the_mantel_haenszel_test(strata, plain, corrected):
    cells = np.array(strata, dtype=float).T
    assert mantel_haenszel_p(cells) == pytest.approx(plain, rel=1e-9)
    assert mantel_haenszel_p(cells, yates=True) == pytest.approx(corrected, rel=1e-9)
