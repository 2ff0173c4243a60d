"""`best`. Expected values are closed forms, or come from the two-group kernel."""

import pickle

import numpy as np
import pandas as pd
import pytest
from hypothesis import given, strategies as st

import pybayesprop as bp
from pybayesprop.numerics import largest

MIXTURE = bp.BetaMixture([0.6, 0.4], [19, 3.5], [58, 9]).robustify(0.2)


@st.composite
def arms(draw, fewest=2, most=6):
    sizes = st.sampled_from([0, 1, 7, 300, 10**5, 10**8])
    n = np.array(draw(st.lists(sizes, min_size=fewest, max_size=most)))
    rate = draw(st.sampled_from([0, 1e-4, 0.03, 0.5, 0.999, 1]))
    generator = np.random.default_rng(draw(st.integers(0, 99)))
    return generator.binomial(
        n, np.minimum(rate * generator.choice([1, 1, 1.002, 2], n.size), 1)
    ), n


priors = st.sampled_from(["jeffreys", "uniform", bp.Beta(0.05, 0.05), MIXTURE])


def test_arms_without_failures_under_the_uniform_prior():
    # F_k(t) = t^a_k, so the largest has F(t) = t^total.
    n = np.array([1, 3, 10, 10**6])
    a, total = n + 1.0, n.sum() + 4
    result = bp.best(n, n, "uniform")
    np.testing.assert_allclose(result.prob_best, a / total, rtol=1e-10)
    loss = (total - a) / ((a + 1) * (total + 1))
    np.testing.assert_allclose(result.expected_loss, loss, rtol=1e-9)
    relative = a / (a - 1) * (1 / a - 1 / total)
    np.testing.assert_allclose(result.relative_loss, relative, rtol=1e-8)


def test_the_relative_loss_of_two_uniform_arms():
    assert np.isinf(bp.best([0, 0], 0, "uniform").relative_loss).all()
    # Half of the time p is the larger, and then min / p is uniform.
    lower = bp.best([0, 0], 0, "uniform", lower_is_better=True)
    np.testing.assert_allclose(lower.relative_loss, 0.25, rtol=1e-10)
    np.testing.assert_allclose(lower.expected_loss, 1 / 6, rtol=1e-10)


@given(arms(most=2), priors)
def test_two_arms_agree_with_compare_down_to_the_smallest_chance(counts, prior):
    (x1, x2), (n1, n2) = counts
    comparison = bp.compare(x1, n1, x2, n2, prior)
    expected = [comparison.prob_greater(), comparison.prob_less()]
    np.testing.assert_allclose(bp.best(*counts, prior).prob_best, expected, rtol=1e-8, atol=1e-300)


@given(arms(), priors)
def test_order_and_mirror_images_change_nothing(counts, prior):
    x, n = counts
    result = bp.best(x, n, prior)
    reflected = prior._reflected() if prior == MIXTURE else prior
    mirror = bp.best((n - x)[::-1], n[::-1], reflected, lower_is_better=True)
    assert result.prob_best.sum() == pytest.approx(1, abs=1e-14)
    for name in ("prob_best", "expected_loss"):
        found, expected = getattr(mirror, name)[::-1], getattr(result, name)
        np.testing.assert_allclose(found, expected, rtol=1e-8, atol=1e-300)
    assert (mirror.relative_loss >= mirror.expected_loss * (1 - 1e-8)).all()
    assert (mirror.relative_loss <= (1 - mirror.prob_best) + 1e-9).all()


def test_a_thousand_arms():
    np.testing.assert_allclose(bp.best([30] * 1000, 1000).prob_best, 1e-3, rtol=1e-12)
    apart = bp.best(np.arange(1000) * 10**5, 10**8)
    assert apart.prob_best[-1] == 1
    np.testing.assert_allclose(apart.expected_loss[:-1], np.arange(999, 0, -1) / 1000, rtol=1e-7)


def test_the_summary_names_the_arms_and_gives_their_lift():
    x = pd.Series([120, 135, 151], index=["old", "blue", "green"])
    result = pickle.loads(pickle.dumps(bp.best(x, 2400, [MIXTURE, "jeffreys", "jeffreys"])))
    frame = result.summary(reference="old").to_pandas()
    against = bp.compare(151, 2400, 120, 2400, ["jeffreys", MIXTURE])
    assert frame.loc["green", "lift_low"] == pytest.approx(against.lift.interval().low)
    assert frame.loc["green", "prob_better"] == pytest.approx(against.prob_greater())
    assert frame.loc["old"].isna().tolist()[8:] == [True] * 4 + [False] * 3
    assert "green" in repr(result)
    assert [bar.get_width() for bar in result.plot().patches] == result.prob_best.tolist()


def test_leading_axes_are_experiments():
    both = bp.best([[1, 5, 3], [4, 2, 2]], [9, 9, 8])
    alone = bp.best([4, 2, 2], [9, 9, 8])
    assert both.prob_best[1].tolist() == alone.prob_best.tolist()
    assert both.relative_loss[1].tolist() == alone.relative_loss.tolist()
    assert both.summary().to_pandas().index[4] == (1, 1)


def test_the_columns_of_a_frame_name_the_arms():
    table = bp.best(pd.DataFrame({"old": [1, 4], "new": [5, 2]}), 9).summary()
    assert table.to_pandas().index.tolist() == [(0, "old"), (0, "new"), (1, "old"), (1, "new")]


@pytest.mark.parametrize("reference", [-2, -1, 0, 1])
def test_a_reference_is_counted_from_either_end(reference):
    better = bp.best([0, 1], [0, 1], "uniform").summary(reference=reference).to_pandas().prob_better
    expected = [np.nan, 2 / 3] if reference % 2 == 0 else [1 / 3, np.nan]
    np.testing.assert_allclose(better, expected)


def test_the_summary_shows_the_weights_of_a_mixture():
    x = np.array([[1, 5], [4, 2], [0, 9]])
    table = bp.best(x, 9, MIXTURE).summary()
    weights = bp.proportion(x, 9, MIXTURE).posterior_weights.reshape(-1, 3)
    np.testing.assert_allclose(table.to_pandas()[["weight_1", "weight_2", "weight_3"]], weights)
    assert ", ".join(f"{each:.3f}" for each in weights[0]) in repr(table)


def test_losses_can_be_shown_as_percentages():
    # E(max p) is 4/5 and E(p) is 2/3; the first test gives the relative loss.
    row = bp.best([1, 1], 1, "uniform").summary().to_markdown(percent=True).splitlines()[-1]
    assert row.replace("|", " ").split()[-2:] == ["13.3%", "50%"]


def test_the_relative_loss_is_read_only():
    with pytest.raises(ValueError, match="read-only"):
        bp.best([1, 2], 10).relative_loss[0] = 0


def test_chances_that_do_not_add_up_are_rescaled_with_a_warning(monkeypatch):
    found = iter([([0.25, 0.75], [0, 0]), ([0.25, 0.75 + 2e-9], [0, 0])])
    monkeypatch.setattr(largest, "chances_and_losses", lambda _: next(found))
    with pytest.warns(bp.AccuracyWarning, match="off by 2e-09"):
        result = bp.best([[1, 2], [1, 2]], 10)
    np.testing.assert_allclose(result.prob_best.sum(axis=1), 1, rtol=1e-14)


def test_the_direction_must_be_a_truth_value():
    with pytest.raises(TypeError, match="lower_is_better must be True or False"):
        bp.best([1, 2], 10, lower_is_better="no")


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda: bp.best(3, 10), "2 to 1,000 arms"),
        (lambda: bp.best(3, [10, 12]), "2 to 1,000 arms"),
        (lambda: bp.best([1] * 1001, 10), "2 to 1,000 arms"),
        (lambda: bp.best([1, 2], 10, "zellner"), "beta prior or a BetaMixture here, got Zellner"),
        (
            lambda: bp.best([1, 0], 10, bp.Beta(0, 0)),
            r"successes\[1\] leaves the posterior improper",
        ),
        (lambda: bp.best([1, 2], 10).summary(reference=2), "reference must be the position"),
        (lambda: bp.best([1, 2], 10).summary(reference=-3), "reference must be"),
        (lambda: bp.best([1, 2], 10).summary(reference=True), "reference must be"),
        (lambda: bp.best([1, 2], 10).summary(reference=1.0), "reference must be"),
        (lambda: bp.best(pd.Series([1, 2], ["a", "b"]), 10).summary(reference="c"), "the label or"),
    ],
)
def test_bad_input(call, message):
    with pytest.raises(ValueError, match=message):
        call()
