"""A contrast as a result: its moments, draws, labels, limits on weights, and warnings."""

import dataclasses
import pickle

import numpy as np
import pandas as pd
import pytest
from scipy import stats

import pybayesprop as bp
from pybayesprop.inference.contrast import contrast_of_betas
from pybayesprop.numerics.beta_sum import BetaSum

SUCCESSES, WEIGHTS = np.array([[14, 20], [30, 16]]), np.array([[3, -0.5], [-1, -2]])


def two_tables():
    return bp.contrast(SUCCESSES, 50, WEIGHTS, prior="uniform")


def test_moments_and_draws_are_those_of_the_weighted_sum():
    law, groups = two_tables(), stats.beta(SUCCESSES + 1, 51 - SUCCESSES)
    mean, variance = (WEIGHTS * groups.mean()).sum(axis=1), (WEIGHTS**2 * groups.var()).sum(axis=1)
    assert (law.mean(), law.var()) == (pytest.approx(mean), pytest.approx(variance))
    draws = law.rvs(10_000, rng=1)
    assert draws.mean(axis=0) == pytest.approx(mean, abs=0.01)
    assert draws.var(axis=0) == pytest.approx(variance, rel=0.06)


def test_each_table_of_an_array_has_its_own_support_and_law():
    law = two_tables()
    assert law.ppf([[0], [1]]).tolist() == [[-0.5, -3], [3, 0]]
    t = np.array([[0.5, -1.2], [0.9, -1.4]])
    below = law.cdf(t)
    for row in range(2):
        alone = bp.contrast(SUCCESSES[row], 50, WEIGHTS[row], prior="uniform")
        assert below[:, row] == pytest.approx(alone.cdf(t[:, row]))
        assert law[row].cdf(t[:, row]) == pytest.approx(below[:, row])


def test_use_leaves_a_result_as_it_was():
    law = two_tables()
    before = pickle.dumps(law)
    law.cdf(-0.4)
    assert pickle.dumps(law) == before
    with pytest.raises(dataclasses.FrozenInstanceError):
        law.name = "another"


def test_a_few_tabulated_laws_are_kept_for_the_next_call(monkeypatch):
    laws = []

    def density(self, t):
        laws.append(self)
        return np.ones(t.size), np.zeros(t.size)

    monkeypatch.setattr(BetaSum, "density", density)
    many = bp.contrast(np.zeros((100, 2)), 5, [1, -1])
    many.pdf(0), many.pdf(0)
    assert laws[0] is laws[100]
    assert laws[99] is not laws[199]


@pytest.mark.parametrize("size", [1e-100, -1e100])
def test_a_weight_may_lie_on_a_limit_of_its_range(size):
    assert bp.contrast([1, 2], 2, [size, 0]).mean() == pytest.approx(size / 2, rel=1e-12, abs=0)


@pytest.mark.parametrize("size", [-9e-101, 1.1e100])
def test_a_weight_outside_its_range_is_refused(size):
    with pytest.raises(ValueError, match=r"weights\[1\] must be 0, or of a size from 1e-100 to"):
        bp.contrast([1, 2], 2, [1, size])


def test_one_group_needs_no_brackets_around_its_counts():
    assert bp.contrast(3, 8, [2], prior="uniform").mean() == pytest.approx(0.8)
    with pytest.raises(ValueError, match="one entry a group"):
        bp.contrast(3, 8, [1, -1])


def test_leading_axes_broadcast():
    law = bp.contrast(np.ones((3, 1, 2)), 2, np.ones((4, 2)))
    assert law.mean() == pytest.approx(np.ones((3, 4)))
    with pytest.raises(ValueError, match="weights must be a sequence"):
        bp.contrast(np.ones((3, 0)), 2, np.ones((3, 0)))


def test_the_rows_of_a_data_frame_label_the_contrasts_and_a_series_does_not():
    frame = pd.DataFrame(SUCCESSES, index=["north", "south"])
    weights = pd.Series([1, -1], index=["drug", "placebo"])
    assert bp.contrast(frame, 50, weights).summary().to_pandas().index.tolist() == [
        "north",
        "south",
    ]


@pytest.mark.parametrize(
    ("a", "b", "weights", "proved"),
    [
        ([1, 1, 7], [1, 3, 1], [1, 2, -1], True),
        ([0.5, 1, 7], [1, 3, 1], [1, 2, -1], True),
        ([0.5, 0.5, 0.5], [9, 0.5, 9], [-1, 0, 0], True),
        ([0.5, 3, 7], [9, 0.5, 1], [1, 2, -1], False),
        ([0.5, 3, 7], [0.9, 3, 1], [1, 2, -1], False),
    ],
)
def test_one_peak_is_proved_if_all_groups_but_a_one_peaked_one_are_log_concave(
    a, b, weights, proved
):
    assert contrast_of_betas(a, b, weights, "")._known_unimodal(np.array([0])).tolist() == [proved]


def with_errors(monkeypatch, method, values, errors):
    """A contrast with a standard deviation of 1/100, whose inversion reports these."""
    monkeypatch.setattr(BetaSum, method, lambda *_: (np.array(values), np.array(errors)))
    return contrast_of_betas([1], [1], [np.sqrt(12) / 100], "")


@pytest.mark.parametrize(
    ("public", "method", "value", "allowed"),
    [
        ("cdf", "tail", 0.3, 1e-8),
        ("cdf", "tail", 1e-20, 1e-26),
        ("cdf", "tail", 0.0, 1e-300),
        ("ppf", "quantile", 0.02, 1e-8),
        ("pdf", "density", 3000.0, 3e-5),
        ("pdf", "density", 5.0, 1e-6),
        ("pdf", "density", 0.01, 1e-8),
    ],
)
def test_an_error_just_beyond_the_allowed_one_gives_a_warning(
    public, method, value, allowed, monkeypatch
):
    getattr(with_errors(monkeypatch, method, [value], [0.9 * allowed]), public)(0.02)
    for error in 1.1 * allowed, np.nan:
        with pytest.warns(bp.AccuracyWarning, match=f"{value:g} may be off by"):
            getattr(with_errors(monkeypatch, method, [value], [error]), public)(0.02)


def test_the_warning_names_the_worst_of_the_doubtful_values(monkeypatch):
    law = with_errors(monkeypatch, "tail", [0.1, 0.2, 0.3], [0, 1e-6, 1e-3])
    with pytest.warns(bp.AccuracyWarning, match="tail probability 0.3 may be off by 0.001"):
        law.cdf([0.01, 0.02, 0.03])
