"""The posterior against closed forms and identities that it must obey."""

import numpy as np
import pytest
from hypothesis import example, given, settings, strategies as st
from mpmath import mp
from scipy import special, stats

import pybayesprop as bp
from pybayesprop.inference.nonresponse import _quadrature
from pybayesprop.inference.nonresponse._dirichlet import (
    Counts,
    HiddenCounts,
    Shapes,
    log_multisets,
    moments,
)

counts = st.one_of(st.integers(0, 3), st.integers(0, 300))


def powers(low, high):
    return st.floats(low, high).map(lambda exponent: 10.0**exponent)


def close(expected, rel=1e-9):
    return pytest.approx(expected, rel=rel, abs=0)


@pytest.mark.slow
def test_the_farthest_tails_of_a_large_survey_are_given_up():
    with pytest.warns(bp.AccuracyWarning, match="tails below 1e-100"):
        assert bp.nonresponse(700, 480, 300, odds_ratio=2, precision=1000).cdf(0.2) < 1e-100


def test_a_far_tail_that_would_take_long_is_flagged_each_time(monkeypatch):
    monkeypatch.setattr(_quadrature, "_MAX_DEEP_WORK", 1)
    share = bp.nonresponse(70, 48, 0, odds_ratio=4, precision=3)
    share.cdf(0.5)
    assert len(share._mixtures) == 1
    with pytest.warns(bp.AccuracyWarning, match="tails below 1e-30") as caught:
        assert share.cdf(1e-3) < 1e-100
    assert len(caught) == 1
    monkeypatch.delattr(_quadrature.TwoStage, "mixture")  # the attempt is not repeated
    with pytest.warns(bp.AccuracyWarning, match="tails below 1e-30"):
        share.pdf(1e-3)
    assert [share.cdf(1e-6), share.pdf(1e-6), share.sf(1 - 1e-9)] == [0, 0, 0]


def test_a_density_is_as_far_out_as_the_tail_beyond_it(monkeypatch):
    monkeypatch.setattr(_quadrature, "_MAX_DEEP_WORK", 1)
    share = bp.nonresponse(3, 3, 0, odds_ratio=1, precision=1)
    for t in 1e-12, 1 - 1e-12:  # where the tail is less than 1e-12 of the density
        with pytest.warns(bp.AccuracyWarning, match="tails below 1e-30"):
            assert share.pdf(t) > 1e-29


def test_a_precision_that_is_lost_in_the_rounding_of_a_count():
    share = bp.nonresponse_dirichlet(1e12, 0, 0, guess=[0.25] * 4, precision=1e-6)
    assert share.cdf(0.5) == 0


@pytest.mark.parametrize(
    ("survey", "t", "vanishes"),
    [
        # The most extreme component is Beta(70, 56), whose density underflows below 6e-6.
        ((70, 48, 5), [4e-6, 8e-6, 0.5], [True, False, False]),
        # On the other side it is Beta(78, 48), whose density underflows beyond 1 - 2.1e-8.
        ((70, 48, 5), [1 - 1.5e-8, 1 - 3e-8], [True, False]),
        ((0, 4000, 0), [1e-300, 0.1, 0.5], [False, False, True]),
        ((1, 1, 0), [1e-300], [False]),
        # Beta(4000, 4003) has no density left here, but other components lie farther up.
        ((4000, 0, 4000), [0.9], [False]),
    ],
)
def test_a_tail_vanishes_only_where_every_possible_component_underflows(survey, t, vanishes):
    share = bp.nonresponse_dirichlet(*survey, guess=[0.25] * 4, precision=3)
    assert share._vanishes(0, share._mixture(0, 1e-300), np.array(t)).tolist() == vanishes


@pytest.mark.parametrize(("missing", "precision"), [(78, 25), (300, 0.5)])
def test_an_hpd_region_builds_no_slow_mixture(missing, precision):
    share = bp.nonresponse(70, 48, missing, odds_ratio=1, precision=precision)
    share.hpd_region(0.8)
    assert min(tail for _, tail in share._mixtures) >= _quadrature.LAST_QUICK_TAIL


def test_a_tail_below_every_double_is_zero():
    # No component has more below 1e-3 than Beta(7000, 5605), which has about 1e-17000.
    share = bp.nonresponse(7000, 4800, 780, odds_ratio=4, precision=25)
    assert [share.cdf(1e-3), share.pdf(1e-3), share.sf(0.999)] == [0, 0, 0]


@settings(max_examples=8)
@example(180, 0, 1, 10**4.625, 0.01)  # a tight cluster of components across a panel's edge
@given(counts, counts, counts, powers(-12, 12), powers(-4, 3))
def test_swapping_the_answers_mirrors_the_law(favorable, unfavorable, missing, ratio, precision):
    share = bp.nonresponse(favorable, unfavorable, missing, odds_ratio=ratio, precision=precision)
    mirror = bp.nonresponse(
        unfavorable, favorable, missing, odds_ratio=1 / ratio, precision=precision
    )
    assert share.mean() + mirror.mean() == close(1, 1e-12)
    assert share.var() == close(mirror.var())
    # Points whose complements are exact, and whose tails need no deeper mixture.
    t = np.round(share.ppf([1e-9, 1e-4, 0.1, 0.5, 0.9, 1 - 1e-4, 1 - 1e-9]) * 2.0**53) / 2.0**53
    assert share.cdf(t) == close(mirror.sf(1 - t), 1e-8)


@pytest.mark.parametrize(("ratio", "precision"), [(1, 1), (1e-9, 0.01), (40, 300)])
def test_without_data_the_margin_is_uniform(ratio, precision):
    share = bp.nonresponse(0, 0, 0, odds_ratio=ratio, precision=precision)
    assert [share.mean(), share.var()] == close([0.5, 1 / 12 + 1 / (6 * (precision + 1))])
    x, weights = special.roots_legendre(600)
    f, t = (1 + x) / 2, np.array([1e-30, 0.01, 0.6])
    expected = special.betainc(precision * f, precision * (1 - f), t[:, None]) @ weights / 2
    assert share.cdf(t) == close(expected)


def test_a_firm_belief_in_no_difference_ignores_nonrespondents():
    share, limit = bp.nonresponse(70, 48, 78, odds_ratio=1, precision=1e7), stats.beta(71, 49)
    assert [share.mean(), share.var()] == close([limit.mean(), limit.var()], 1e-4)


def test_nothing_happens_at_an_odds_ratio_of_one():
    ratios = [1 - 1e-9, 1, 1 + 1e-9]
    low = bp.nonresponse(7, 4, 8, odds_ratio=ratios, precision=5).interval().low
    assert low[0] > low[1] > low[2]
    assert low[1] == close((low[0] + low[2]) / 2, 1e-12)


@pytest.mark.parametrize(
    ("survey", "precision"), [((700, 480, 10_000), 25), ((7000, 4800, 30), 1e6), ((70, 48, 0), 3)]
)
def test_the_density_has_the_closed_form_moments(survey, precision):
    share = bp.nonresponse(*survey, odds_ratio=4, precision=precision)
    low, high = share.ppf([2e-10, 1 - 2e-10])
    x, weights = special.roots_legendre(400)
    t = low + (high - low) * (1 + x) / 2
    masses = share.pdf(t) * weights * (high - low) / 2
    assert masses.sum() == close(1 - 4e-10, 1e-11)
    assert masses @ t == close(share.mean())
    assert masses @ (t - share.mean()) ** 2 == close(share.var(), 1e-7)  # the cut tails hold 2e-8


def test_limits_far_below_one_are_found():
    share = bp.nonresponse(0, 20, 10, odds_ratio=2, precision=10)
    masses = np.array([0.003, 0.025, 0.5])
    assert share.ppf(0.003) < 1e-150
    assert share.cdf(share.ppf(masses)) == close(masses)
    assert share.ppf(1e-6) == 0
    assert share.pdf([0, 1]).tolist() == [np.inf, 0]
    assert share.interval(kind="hpd") == close((0, share.ppf(0.95)))


def test_two_peaks_give_two_pieces():
    share = bp.nonresponse(70, 48, 300, odds_ratio=1, precision=0.5)
    with pytest.raises(ValueError, match="not one interval"):
        share.interval(0.8, "hpd")
    pieces = np.array(share.hpd_region(0.8))
    assert pieces.shape == (2, 2)
    assert np.diff(share.cdf(pieces)).sum() == close(0.8)
    assert share.pdf(pieces.ravel()) == close([share.pdf(pieces[0, 0])] * 4, 1e-8)


@pytest.mark.parametrize("missing", [0, 5, 78, 3000])
def test_the_dirichlet_prior_follows_equation_2_3(missing):
    share = bp.nonresponse_dirichlet(7, 4, missing, guess=[0.4, 0.1, 0.2, 0.3], precision=6)
    j = np.arange(missing + 1)
    weights = stats.betabinom.pmf(j, missing, 0.6, 1.8)
    laws, t = stats.beta(10 + j, 7 + missing - j), np.array([[0.05], [0.4], [0.9]])
    mean = weights @ laws.mean()
    assert share.mean() == close(mean)
    assert share.var() == close(weights @ (laws.var() + (laws.mean() - mean) ** 2))
    assert share.cdf(t[:, 0]) == close(laws.cdf(t) @ weights)
    assert share.pdf(t[:, 0]) == close(laws.pdf(t) @ weights)
    assert share.nonrespondent_mean() == close(0.25)


def test_the_dirichlet_prior_keeps_its_far_tails():
    share = bp.nonresponse_dirichlet(7, 4, 2000, guess=[0.25] * 4, precision=4000)
    j = np.arange(2001)
    weights = stats.betabinom.pmf(j, 2000, 1000, 1000)
    assert share.cdf(0.3) == close(weights @ special.betainc(2007 + j, 4004 - j, 0.3))


def test_a_dirichlet_prior_can_leave_the_share_uniform():
    share = bp.nonresponse_dirichlet(0, 0, 0, guess=[0.25] * 4, precision=2)
    assert share.pdf([0, 0.3, 1]) == close([1, 1, 1])


@pytest.mark.parametrize(
    ("survey", "precision", "densities"),
    [
        ((0, 0, 0), 1, [np.inf, np.inf]),
        ((0, 1, 0), 1, [np.inf, 0]),
        ((1, 0, 0), 1, [0, np.inf]),
        # With no favorable nonrespondent, which has the chance 1/2, the law is Beta(1, 4).
        ((0, 2, 1), 2, [2, 0]),
        ((2, 0, 1), 2, [0, 2]),
    ],
)
def test_the_density_at_the_ends_under_a_dirichlet_prior(survey, precision, densities):
    share = bp.nonresponse_dirichlet(*survey, guess=[0.25] * 4, precision=precision)
    assert share.pdf([0, 1]) == close(densities)


def test_the_density_at_an_end_is_infinite_only_without_a_respondent_of_that_side():
    shares = bp.nonresponse([0, 1], [1, 0], 0, odds_ratio=1, precision=3)
    assert shares.pdf([[0], [1]]).tolist() == [[np.inf, 0], [0, np.inf]]


def test_components_whose_weights_underflow_are_left_out():
    share = bp.nonresponse_dirichlet(0, 0, 3000, guess=[0.25] * 4, precision=1e7)
    assert share.cdf(0.5) == close(0.5)


@pytest.mark.parametrize("rare", ["favorable", "unfavorable"])
def test_the_variance_of_a_share_near_an_end_keeps_its_digits(rare):
    # Without data, the share is an even mixture of Beta(a, 1e7 - a) for two tiny shapes a.
    a, none = np.array([1e-9, 3e-9]), np.full(2, 1e-30)
    sides = [(a, none), (np.full(2, 5e6), 5e6 - a)][:: 1 if rare == "favorable" else -1]
    found = moments(Counts(0, 0, 0), Shapes(*sides[0], *sides[1]), np.ones(2))
    laws = stats.beta(a, 1e7 - a)
    assert sorted(found[:2]) == close([2e-16, 1])
    assert found[2] == close(laws.var().mean() + laws.mean().var(), 1e-12)


@pytest.mark.parametrize("shape", [1e-12, 0.3, 4e4, 1e7])
@pytest.mark.parametrize("count", [0, 1, 2.5, 9000, 1e6, 1e12])
def test_the_number_of_multisets(shape, count):
    with mp.workdps(40):
        gammas = [mp.loggamma(x) for x in (mp.mpf(shape) + count, shape, count + 1)]
        expected = float(gammas[0] - gammas[1] - gammas[2])
    alone = log_multisets(np.array(shape), count)
    beside_small_ones = log_multisets(np.array([shape, 1]), np.array([count, 1]))[0]
    assert [alone, beside_small_ones] == pytest.approx([expected] * 2, rel=1e-14, abs=2e-10)


def test_the_hidden_counts_grow_as_the_root_of_the_missing():
    assert HiddenCounts.of(250_000).favorable.size < 11 * 500


@pytest.mark.parametrize("missing", [0, 1, 31, 400, 1500, 20_000])
def test_the_hidden_counts_sum_a_binomial_law_anywhere(missing):
    hidden, p = HiddenCounts.of(missing), np.sin(np.linspace(0.001, 1.57, 41))[:, None] ** 2
    j, rest = hidden.favorable, hidden.unfavorable
    logs = j * np.log(p) + rest * np.log1p(-p) - special.betaln(j + 1, rest + 1)
    assert np.exp(logs + hidden.log_weights).sum(axis=1) == close([missing + 1] * 41)


@given(st.integers(0, 50_000), powers(-12, 6), powers(-12, 6))
def test_the_hidden_counts_hold_all_the_mass(missing, favorable, unfavorable):
    shapes = Shapes(*np.array([[1], [favorable], [1], [unfavorable]]))
    assert np.exp(HiddenCounts.of(missing).log_masses(shapes, missing)).sum() == close(1)
