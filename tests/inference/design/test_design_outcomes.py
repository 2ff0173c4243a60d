"""The sums over outcomes, against binomial and beta-binomial tails."""

import tracemalloc

import numpy as np
import pytest
from scipy import stats

import pybayesprop as bp


def one_arm(n, margin):
    """A design and its least count to succeed, since P(p > margin | x) = P(B(n + 1) <= x)."""
    return bp.design(n, margin=margin, prior="uniform"), stats.binom.ppf(0.975, n + 1, margin)


def test_up_to_300_subjects_even_a_tiny_power_has_its_digits():
    study, cut = one_arm(300, 0.5)
    assert study.power(0.05) == pytest.approx(stats.binom.sf(cut - 1, 300, 0.05), rel=1e-9, abs=0)
    expected = stats.betabinom.pmf(np.arange(cut, 301), 300, 50, 950).sum()
    assert expected < 1e-50
    assert study.assurance(bp.Beta(50, 950)) == pytest.approx(expected, rel=1e-9, abs=0)


@pytest.mark.parametrize("shapes", [(1, 1), (500, 450), (0.1, 3)])
def test_assurance_in_a_large_study(shapes):
    study, cut = one_arm(1000, 0.5)
    expected = stats.betabinom.pmf(np.arange(cut, 1001), 1000, *shapes).sum()
    assert study.assurance(bp.Beta(*shapes)) == pytest.approx(expected, abs=1e-11)


def test_the_last_count_of_a_large_study_is_kept():
    study, cut = one_arm(400, 0.99)
    assert cut == 400
    assert study.power([0, 0.999, 1]) == pytest.approx([0, 0.999**400, 1])


def test_one_look_needs_no_table_of_both_counts():
    study = bp.design(200_000, 60)
    study.power(0.5, 0.5)
    tracemalloc.start()
    study.power(0.5, 0.5)
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert peak < 1e6  # 4,000 likely counts by 61 would take twice that


def test_many_rates_at_once():
    (study, cut), rates = one_arm(1500, 0.6), np.linspace(0.55, 0.7, 2400).reshape(2, -1)
    expected = stats.binom.sf(cut - 1, 1500, rates)
    np.testing.assert_allclose(study.power(rates), expected, rtol=0, atol=1e-11)


@pytest.mark.parametrize("sizes", [([1, 5000], [1, 4]), ([1, 4], [1, 5000])])
def test_rates_far_apart_do_not_count_against_the_limit_on_likely_counts(sizes):
    study, p1, p2 = bp.design(*sizes, threshold=0.9), [0, 0, 1, 1], [0, 1, 0, 1]
    assert study.power(p1, p2)[1:3].tolist() == pytest.approx([0, 1])


def test_each_arm_is_predicted_from_its_own_prior():
    study = bp.design(9, 7, threshold=0.8, prior=[bp.Beta(2, 1), bp.Beta(1, 4)])
    x1, x2 = np.arange(6)[:, None], np.arange(5)
    wins = bp.compare(1 + x1, 9, 2 + x2, 7, [bp.Beta(2, 1), bp.Beta(1, 4)]).prob_greater() > 0.8
    masses = stats.betabinom.pmf(x1, 5, 3, 4) * stats.betabinom.pmf(x2, 4, 3, 5)
    assert study.predictive(1, 4, 2, 3) == pytest.approx(masses[wins].sum(), rel=1e-12)
    assert study.predictive([9, 0], 9, [0, 7], 7).tolist() == [1, 0]


def test_a_look_is_past_once_either_arm_has_passed_it():
    looks, last = bp.design([5, 9], [5, 9], threshold=0.9), bp.design(9, 9, threshold=0.9)
    for interim in (4, 5, 1, 6), (4, 6, 1, 5):
        assert looks.predictive(*interim) == pytest.approx(last.predictive(*interim), rel=1e-12)


def test_rounding_never_takes_a_sure_success_above_one():
    study, rates = bp.design([5, 20], margin=1e-6, prior="uniform"), np.linspace(0, 1, 50)
    chances = [
        *study.power(rates),
        *study.summary(rates).power,
        *study.predictive(np.arange(7), 6),
        *(study.assurance(rate) for rate in rates),
    ]
    assert 1 - 1e-12 < min(chances) <= max(chances) <= 1


def test_a_sum_over_looks_shows_that_it_goes_on(watched, capsys):
    study = bp.design([5, 9], margin=0.3)
    study.assurance(0.5)
    assert "Tracing the boundary" in capsys.readouterr().err
    study.assurance(0.5)
    assert "Working" in capsys.readouterr().err
