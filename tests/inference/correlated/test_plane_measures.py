"""The ends of the support, and which moments exist, under priors that are not two betas."""

import numpy as np
import pytest
from numpy.testing import assert_allclose

import pybayesprop as bp
from pybayesprop.inference.compare import _compare_on_plane


def on_plane(a1, b1, a2, b2):
    """Two beta laws, which have closed forms, treated as any other prior is."""
    return _compare_on_plane(*np.zeros(4), (bp.Beta(a1, b1), bp.Beta(a2, b2)))


@pytest.mark.parametrize(
    ("table", "shapes", "message"),
    [
        ((0, 5, 0, 9), (0, 1, 0, 1), "a and c both 0, .* one success"),
        ((5, 5, 9, 9), (1, 0, 1, 0), "b and d both 0, .* one failure"),
        (([1, 0], 5, 0, 9), (0, 1, 0, 1), r"x1\[1\] and x2"),
    ],
)
def test_howards_prior_says_what_an_improper_posterior_lacks(table, shapes, message):
    with pytest.raises(ValueError, match=message):
        bp.compare(*table, prior=bp.Howard(1, *shapes))


def test_an_improper_beta_for_the_first_group_is_refused():
    with pytest.raises(ValueError, match=r"x1 .*improper"):
        bp.compare(0, 5, 1, 5, prior=(bp.Beta(0, 1), "zellner"))


def test_only_a_difference_ends_at_1():
    result = bp.compare(0, 0, 0, 0, prior=bp.LogitNormal(1, 0.5))
    assert result.difference.pdf([-1, 1]).tolist() == [0, 0]
    assert (result.difference.pdf([-1, 0.5, 1]) > 0).tolist() == [False, True, False]
    assert_allclose(result.log_odds_ratio.pdf([-1, 1]), np.exp(-0.5) / np.sqrt(2 * np.pi))


@pytest.mark.parametrize(
    ("measure", "shapes", "density"),
    [
        ("risk_ratio", (0.9, 1, 3, 2), np.inf),
        ("risk_ratio", (1.1, 1, 0.5, 0.5), 0),
        # With p1 ~ Beta(1, b) it is b E p2, or b times the mean odds of p2.
        ("risk_ratio", (1, 5, 1, 1), 5 / 2),
        ("odds_ratio", (1, 5, 3, 4), 5 * 3 / 3),
        ("odds_ratio", (3, 4, 5, 1), 5 * 4 / 2),
        ("odds_ratio", (1, 5, 3, 1), np.inf),
        ("odds_ratio", (1, 5, 3, 0.9), np.inf),
        ("odds_ratio", (0.9, 5, 3, 4), np.inf),
        ("odds_ratio", (2, 0.5, 0.5, 2), 0),
    ],
)
def test_the_density_of_a_ratio_at_zero(measure, shapes, density):
    assert getattr(on_plane(*shapes), measure).pdf(0) == pytest.approx(density, rel=1e-9)


def test_the_density_at_zero_is_found_for_each_table_of_an_array():
    ratio = bp.compare([1, 0], 9, 0, 0, prior=("uniform", "zellner")).risk_ratio
    assert_allclose(ratio.pdf(0), [0, 10 / 2])


@pytest.mark.parametrize(
    ("shapes", "mean"), [((3, 1, 4, 5), np.inf), ((3, 4, 1, 5), np.inf), ((1, 4, 3, 1), 1 / 6)]
)
def test_the_mean_of_the_odds_ratio_needs_failures_in_group_1_and_successes_in_2(shapes, mean):
    assert on_plane(*shapes).odds_ratio.mean() == pytest.approx(mean, rel=1e-9)


def test_a_risk_ratio_has_the_moments_below_the_power_of_group_2():
    # Under Beta(c, 1), E p^k = c / (c + k).
    none, second_group = np.zeros(2), np.array([0, 1.0])
    result = _compare_on_plane(
        none, none, second_group, second_group, (bp.Beta(1, 1), bp.Beta(2, 1))
    )
    assert_allclose(result.risk_ratio.mean(), [1, 3 / 4], rtol=1e-9)
    assert_allclose(result.risk_ratio.var(), [np.inf, 1 - 9 / 16], rtol=1e-9)
    second = result.difference[1]
    assert_allclose([second.mean(), second.var()], [-1 / 4, 1 / 12 + 3 / 80], rtol=1e-9)


def test_one_moment_that_overflows_is_enough_for_a_warning():
    ratio = bp.compare([0, 5], [0, 10], 5, 10, prior=bp.LogitNormal(50)).odds_ratio
    with pytest.warns(bp.AccuracyWarning, match="moment of the odds ratio exists"):
        assert np.isinf(ratio.mean()).tolist() == [True, False]


def test_a_difference_with_two_peaks_is_not_taken_for_one_with_one():
    result = bp.compare(0, 0, 0, 0, prior=bp.LogitNormal(5, -0.9))
    middle, flank = result.difference.pdf([0, 0.99])
    assert middle < flank
    rows = np.zeros(1, dtype=int)
    assert not result.difference._known_unimodal(rows).any()
    assert result.odds_ratio._known_unimodal(rows).all()
