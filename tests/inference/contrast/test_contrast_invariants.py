"""What must hold of any contrast, and how bad input is met."""

import pickle

import numpy as np
import pytest
from hypothesis import given, settings, strategies as st

import pybayesprop as bp
from pybayesprop.inference.contrast import contrast
from pybayesprop.numerics.beta_sum import remainder

few = settings(max_examples=max(15, settings.default.max_examples // 3))
priors = st.sampled_from(["jeffreys", "uniform", bp.Beta(0.05, 0.05), bp.Beta(2.5, 2.5)])
masses = st.sampled_from([0.4, 0.025, 1e-4, 1e-9, 1e-40])


@st.composite
def groups(draw):
    trials = draw(st.sampled_from([0, 1, 6, 40, 1000, 10**8]))
    successes = draw(st.one_of(st.sampled_from([0, trials]), st.integers(0, trials)))
    return successes, trials, draw(st.sampled_from([1, -1, 0.5, -0.75, 2**-7, -3]))


def tables(least=1, most=4):
    return st.lists(groups(), min_size=least, max_size=most).map(lambda rows: np.array(rows).T)


def close(value):
    return pytest.approx(value, rel=1e-8, abs=1e-300)


@few
@given(tables(), priors, masses, st.randoms())
def test_order_sign_and_scale_of_the_weights(table, prior, mass, random):
    law = contrast(*table, prior)
    t = law.ppf(mass)
    x, n, w = table[:, random.sample(range(table.shape[1]), table.shape[1])]
    assert contrast(x, n, -8 * w, prior).sf(-8 * t) == close(law.cdf(t))
    assert law.cdf(t) + law.sf(t) == pytest.approx(1, abs=1e-10)


@few
@given(tables(), priors, masses)
def test_swapping_success_and_failure_reflects_the_law(table, prior, mass):
    x, n, w = table
    law = contrast(x, n, w, prior)
    t = np.round(law.isf(mass) * 2**44) / 2**44  # so that its reflection is exact
    swapped = contrast(n - x, n, w, prior)
    assert swapped.cdf(w.sum() - t) == close(law.sf(t))
    assert swapped.pdf(w.sum() - t) == close(law.pdf(t))


@few
@given(tables(), priors, masses)
def test_cdf_undoes_ppf(table, prior, mass):
    law = contrast(*table, prior)
    t = law.ppf(mass)
    # Next to a pole, much mass may lie between neighbouring floats.
    below, above = law.cdf(t + np.array([-4, 4]) * max(abs(np.spacing(t)), 1e-300))
    assert below * (1 - 1e-8) <= mass <= above * (1 + 1e-8)


@few
@given(tables(2, 2), priors, masses)
def test_two_groups_agree_with_compare(table, prior, mass):
    x, n, _ = table
    difference = bp.compare(x[0], n[0], x[1], n[1], prior).difference
    law = contrast(x, n, [1, -1], prior)
    t = np.array([0, difference.ppf(mass), difference.isf(mass)])
    assert law.cdf(t) == close(difference.cdf(t))
    assert law.sf(t) == close(difference.sf(t))
    assert (law.mean(), law.std()) == pytest.approx((difference.mean(), difference.std()))


@settings(few, max_examples=3)
@given(tables(3, 3), tables(3, 3), priors)
def test_an_array_equals_its_scalars(first, second, prior):
    x, n, w = np.stack([first, second], axis=1)
    law = contrast(x, n, w[:, None], prior)
    assert law.shape == (2, 2)
    (low, high), positive = law.interval(), law.sf(0)
    for i, j in np.ndindex(2, 2):
        one = contrast(x[j], n[j], w[i], prior)
        assert (low[i, j], high[i, j], positive[i, j]) == close((*one.interval(), one.sf(0)))


@pytest.mark.parametrize(
    ("successes", "trials", "weights", "centre"),
    [
        ([0, 0, 0], 0, [1, -0.5, -0.5], 0),
        ([5, 5, 5, 5], 10, [0.57, 0.35, 0.08, -1], 0),
        ([2, 2], 9, [1, -1], 0),
        ([2, 7, 1], [9, 9, 2], [1, 1, 3], 2.5),
    ],
)
def test_a_symmetric_law_has_exactly_half_on_each_side(successes, trials, weights, centre):
    law = contrast(successes, trials, weights)
    assert (law.cdf(centre), law.sf(centre), law.median()) == (0.5, 0.5, centre)


def test_a_tail_beyond_underflow_is_zero():
    law = contrast([9e7, 1e7, 0], 1e8, [1, -0.5, -0.5])
    assert (law.cdf(0), law.sf(0), law.pdf(0)) == (0, 1, 0)


@pytest.mark.parametrize("successes", [[3, 9, 1], [0, 0, 6]])
def test_the_hpd_interval_has_equal_heights_and_its_level(successes):
    law = contrast(successes, 12, [1, -0.5, -0.5])
    limits = law.interval(0.9, kind="hpd")
    assert law.pdf(limits.low) == pytest.approx(law.pdf(limits.high), rel=1e-7)
    assert np.diff(law.cdf(limits)) == pytest.approx(0.9, abs=1e-9)


def test_too_many_poles_give_a_warning(monkeypatch):
    monkeypatch.setattr(remainder, "_MAX_PANELS", 256)
    law = contrast(np.zeros(40), 0, np.sqrt(np.arange(30, 70)), prior=bp.Beta(0.001, 0.002))
    with pytest.warns(bp.AccuracyWarning, match="tail probability .* may be off by"):
        law.cdf(law.mean())


def test_a_result_names_its_priors_and_survives_pickling():
    law = contrast([3, 8], [10, 12], [1, -2], prior=["uniform", bp.Beta(2, 3)])
    assert law.mean() == pytest.approx(4 / 12 - 2 * 10 / 17)
    assert "uniform Beta(1, 1), Beta(2, 3)" in repr(law)
    assert pickle.loads(pickle.dumps(law)).interval() == law.interval()


def test_no_tables_give_empty_arrays():
    assert contrast(np.zeros((0, 2)), 5, [1, -1]).interval().low.shape == (0,)


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (([1, 2], 5, [0, 0]), "weights must have an entry other than 0"),
        (([1, 2], 5, [[1, -1], [0, 0]]), r"weights\[1\] must have an entry other than 0"),
        (([1, 2], 5, [1, np.nan]), r"weights\[1\] must .* got a missing value"),
        (([1, 2], 5, [1, np.inf]), r"weights\[1\] must .* got inf"),
        (([1, 2], 5, 1), "weights must be a sequence"),
        (([], [], []), "weights must be a sequence"),
        (([1, 2], 5, [1]), "one entry a group"),
        (([1, 2, 3], 5, [1, -1]), "one entry a group"),
        (([1], [5, 5], [1, -1]), "one entry a group"),
        (([1, 6], 5, [1, -1]), r"successes\[1\] must be at most trials = 5"),
        (([1, 2], 5, [1, -1], ["uniform"]), "prior must have one entry a group"),
        (([1, 0], 5, [1, -1], bp.Beta(0, 0)), r"successes\[1\] leaves the posterior improper"),
    ],
)
def test_bad_input_is_refused_by_name(arguments, message):
    with pytest.raises(ValueError, match=message):
        contrast(*arguments)


def test_quantiles_beside_a_cusp_of_the_density_keep_their_digits():
    law = bp.contrast([0, 0, 0], [0, 0, 1], [1, -0.5, -0.5], "jeffreys")
    points = np.array([-5e-6, -3e-6, -1e-6, 1e-6, 5e-6])
    np.testing.assert_allclose(law.ppf(law.cdf(points)), points, rtol=0, atol=1e-10)
