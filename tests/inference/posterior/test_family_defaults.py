"""What `Distribution` makes of the few functions that a family supplies."""

import numpy as np
import pytest
from inference.posterior.toy_laws import Toy, broken_line
from scipy import stats

import pybayesprop as bp
from pybayesprop.inference import distribution


def test_draws_by_inversion_follow_the_law_however_they_are_cut_up(monkeypatch):
    law = broken_line([0, 1], [0, 2])
    draws = law.rvs(2000, rng=1)
    assert stats.kstest(draws**2, "uniform").pvalue > 1e-3
    monkeypatch.setattr(distribution, "_DRAWS_AT_ONCE", 700)
    assert (law.rvs(2000, rng=1) == draws).all()
    assert law.rvs(0).shape == (0,)


def test_a_tail_that_rounding_has_put_outside_its_range_is_put_back():
    law = Toy(height=np.ones_like, below=lambda t: t + 1e-15)
    assert (law.cdf(1 - 2e-16), law.sf(1 - 2e-16)) == (1, 0)


@pytest.mark.parametrize(
    ("table", "is_at_its_bound"),
    [
        ((1, 1, 0, 1), True),
        ((0, 7, 4, 4), True),
        ((1, 1, 1, 1), False),
        ((0, 4, 0, 7), False),
        ((6, 7, 0, 4), False),
        ((0, 4, 6, 7), False),
        ((1, 4, 6, 7), False),
        ((6, 7, 1, 4), False),
        ((4, 4, 0, 0), False),
        ((0, 0, 4, 4), False),
    ],
)
def test_the_adjusted_rule_applies_to_a_sample_difference_of_one(table, is_at_its_bound):
    result, row = bp.compare(*table), np.zeros(1, dtype=int)
    assert result.difference._adjusts_to_hpd(row) == is_at_its_bound
    assert not result.log_risk_ratio._adjusts_to_hpd(row)
