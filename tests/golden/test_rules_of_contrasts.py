"""What the rule for ``dfba_beta_contrast`` recomputes, tolerates and excuses."""

import math

import pytest
from golden.cases import STOPS, allowed, faults, written
from scipy import stats

from pybayesprop.golden._rules import OUTCOME
from pybayesprop.golden._topics import beta_contrast

# Beta(2, 1) exceeds a uniform variable with odds of 2, and Beta(3, 1) with odds of 3.
ONE_SUCCESS = {"n1_vec": [1, 0], "n2_vec": [0, 0], "a0_vec": [2, 1], "contrast_vec": [1, -1]}


def logged(changes=None, **outcome):
    return written("DFBA::dfba_beta_contrast", ONE_SUCCESS | (changes or {}), **outcome)


@pytest.fixture
def without_quantiles(monkeypatch):
    """They take nearly all the time of a recomputation."""
    monkeypatch.setattr(beta_contrast, "_quantile_shares", lambda case: {})


def test_without_a_seed_the_recomputation_is_exact(without_quantiles):
    rule, case = logged()
    found = rule.recompute(case)
    assert found["bayes_factor"] == pytest.approx((1.5, 1.5e-7), rel=1e-6, abs=0)
    assert found["prob_positive_delta"] == pytest.approx((0.75, 0.75e-8 + 1e-12), rel=1e-6, abs=0)


def test_a_seeded_bayes_factor_is_recomputed_only_if_both_signs_are_sure_to_be_drawn(
    without_quantiles,
):
    """With chance 1/4, a sign is missed by 60 draws with more than the false alarm rate of 3e-7."""
    rule, case = logged({"samples": 60}, seeded=True)
    assert "bayes_factor" not in rule.recompute(case)
    rule, case = logged({"samples": 61}, seeded=True)
    assert rule.recompute(case)["bayes_factor"].value == pytest.approx(1.5)


@pytest.mark.parametrize("hits", [1, 2, 30, 98, 99])
def test_a_share_of_draws_has_exact_binomial_limits_with_a_draw_to_spare(hits):
    low = stats.binomtest(hits - 1, 100).proportion_ci(1 - 6e-7).low
    high = stats.binomtest(hits + 1, 100).proportion_ci(1 - 6e-7).high
    assert beta_contrast._plausible_shares(hits / 100, 100) == pytest.approx((low, high), abs=1e-10)


def test_a_sign_that_is_hardly_ever_drawn_counts_as_a_fifth_of_a_draw():
    changes = {"n1_vec": [10, 0], "n2_vec": [0, 10], "a0_vec": [1, 1], "samples": 10_000}
    found = allowed(*logged(changes), "bayes_factor", 1.0)
    assert math.log1p(found[0]) == pytest.approx(5 * math.sqrt(5 + 4 / 10_000))


@pytest.mark.parametrize("field", ["prob_positive_delta", "prior_positive_delta"])
@pytest.mark.parametrize(("share", "is_unresolved"), [(0.0, True), (1.0, True), (0.9999, False)])
def test_a_bayes_factor_is_unresolved_if_rs_draws_have_one_sign(field, share, is_unresolved):
    found = faults(*logged(result={field: share}), "bayes_factor")
    assert found == ({"unresolved-bayes-factor"} if is_unresolved else set())


@pytest.mark.parametrize(("weight", "can_round"), [(2**-20, False), (2**-21, True)])
def test_r_cannot_stumble_over_weights_whose_sums_are_exact(weight, can_round):
    changes = dict.fromkeys(("n1_vec", "n2_vec", "a0_vec"), (1, 2, 3))
    found = faults(*logged(changes | {"contrast_vec": [weight, 1 - weight, -1]}, **STOPS), OUTCOME)
    assert found == ({"rounded-weights"} if can_round else set())
