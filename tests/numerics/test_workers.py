"""Threads change how fast a batch runs, and nothing else."""

import numpy as np
import pytest

import pybayesprop as bp


def test_the_number_of_workers_does_not_change_a_result():
    result, runs = bp.compare(np.arange(5001), 5000, 700, 2000), []
    for workers in 1, 3:
        with bp.set_workers(workers):
            runs.append([*result.odds_ratio.interval(), result.prob_greater()])
    np.testing.assert_array_equal(*runs)


def test_a_bad_number_of_workers_is_refused(monkeypatch):
    with pytest.raises(ValueError, match="workers must be at least 1, got 0"), bp.set_workers(0):
        pass
    monkeypatch.setenv("PYBAYESPROP_WORKERS", "all")
    with pytest.raises(ValueError, match="PYBAYESPROP_WORKERS must be a whole number"):
        bp.proportion(np.arange(9000), 9000).median()
