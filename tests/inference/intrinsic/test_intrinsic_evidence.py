"""Bayes factors, t*, means, sensitivity and cross-validation, against the oracle and the paper."""

import pickle

import numpy as np
import pytest
from hypothesis import given, strategies as st
from scipy import special

import pybayesprop as bp
from pybayesprop import oracle
from pybayesprop.inference.intrinsic import _mixture, _prior, _window
from pybayesprop.inference.intrinsic._display import bayes_factor_text

SETTINGS = st.tuples(st.integers(0, 4), st.integers(0, 9), st.sampled_from([0.05, 0.5, 1, 2.5]))
SHARES = st.sampled_from([1e-9, 0.01, 0.25, 0.5, 0.9, 1 - 1e-9])


@st.composite
def sample_near(draw, p):
    """Counts within a few standard deviations of p, where the cancellation is worst."""
    n = draw(st.integers(0, 9)) * 10 ** draw(st.integers(0, 9))
    x = n * p + draw(st.floats(-4, 4)) * np.sqrt(n * p * (1 - p) + 1)
    return int(np.clip(x, 0, n)), n


@st.composite
def small_sample(draw):
    n = draw(st.integers(1, 30))
    return draw(st.integers(0, n)), n


def near(expected):
    return pytest.approx(float(expected), rel=1e-10, abs=1e-9)


@given(st.data(), SHARES, SHARES, st.booleans(), SETTINGS)
def test_equality_agrees_with_the_oracle(data, p1, p2, equal, settings):
    table = *data.draw(sample_near(p1)), *data.draw(sample_near(p1 if equal else p2))
    expected = oracle.equality_log_bf10(*table, *settings)
    assert bp.equality_test(*table, *settings).log_bf10 == near(expected)


@given(st.data(), SHARES, SHARES, st.booleans(), SETTINGS)
def test_point_null_agrees_with_the_oracle(data, theta0, p, holds, settings):
    arguments = *data.draw(sample_near(theta0 if holds else p)), theta0, *settings
    assert bp.point_null_test(*arguments).log_bf10 == near(oracle.point_null_log_bf10(*arguments))


def test_the_highest_order_neither_underflows_nor_cancels():
    for table in [(0, 10**12, 1, 10**12), (10**9, 10**9, 10**9 - 3, 10**9), (0, 2, 9, 20)]:
        expected = oracle.equality_log_bf10(*table, 10, 3, 0.05)
        assert bp.equality_test(*table, 10, 3, 0.05).log_bf10 == near(expected)


def test_the_sum_over_a_window_agrees_with_the_oracle(monkeypatch):
    monkeypatch.setattr(_mixture, "_LARGEST_T_IN_FULL", 0)
    for size in ("_TILE_ROWS", "_TILE_COLUMNS"):
        monkeypatch.setattr(_window, size, 10)  # which leaves a last tile of one term
    arguments = 300, 1000, 330, 1000, 1, 20
    assert bp.equality_test(*arguments).log_bf10 == near(oracle.equality_log_bf10(*arguments))


@pytest.mark.parametrize("settings", [(0, 600, 1), (1, 600, 1e-6), (2, 300, 1e4), (10, 160, 0.05)])
def test_the_window_leaves_out_nothing_that_counts(settings, monkeypatch):
    tables = np.array(
        [
            (300, 1000, 330, 1000),
            (0, 10**12, 1, 10**12),
            (0, 9000, 9000, 9000),
            (1, 2, 50, 10**6),
            (50, 10**6, 1, 2),
        ]
    )
    windowed = bp.equality_test(*tables.T, *settings).log_bf10
    monkeypatch.setattr(_mixture, "_LARGEST_T_IN_FULL", 2000)
    assert windowed == pytest.approx(bp.equality_test(*tables.T, *settings).log_bf10, abs=1e-11)


@pytest.mark.parametrize("b", [1e-6, 1, 1e4])
def test_one_group_alone_is_no_evidence_under_the_largest_training_sample(b):
    # At h = 0 either proportion has the same prior under both models.
    tables = np.array([(0, 0, 0, 0), (0, 0, 0, 10**7), (0, 10**7, 0, 0)])
    assert bp.equality_test(*tables.T, 0, 2000, b).log_bf10 == pytest.approx(0, abs=1e-9)


def test_groups_in_utter_conflict_leave_one_training_sample_that_counts():
    # It has no successes in group 1 and no failures in group 2. Either update is then t + 1.
    counts = np.array([[[0], [1e12]], [[1e12], [0]]])
    expected = special.betaln(2001, 2001) + 2 * np.log(2001)
    assert _mixture.log_adjustment(counts, None, 0, 2000, 1) == pytest.approx(expected, abs=1e-4)


@pytest.mark.parametrize("table", [(0, 1, 5 * 10**11, 10**12), (5 * 10**11, 10**12, 0, 1)])
def test_a_tiny_group_beside_a_huge_one_loses_no_digits(table):
    assert bp.equality_test(*table, 1, 0).log_bf10 == near(oracle.equality_log_bf10(*table, 1, 0))


def test_a_point_null_with_a_large_training_sample_agrees_with_the_oracle():
    arguments = 3, 12, 0.4, 0, 151
    assert bp.point_null_test(*arguments).log_bf10 == near(oracle.point_null_log_bf10(*arguments))


def test_minimal_training_sizes_are_the_papers():
    sizes = [[bp.minimal_training_size(h, groups=groups) for h in range(3)] for groups in (1, 2)]
    assert sizes == [[0, 8, 13], [0, 6, 11]]


@pytest.mark.parametrize("theta0", [0.5, None])
@pytest.mark.parametrize(
    ("h", "b"), [(0, 0.05), (0, 0.5), (1, 0.5), (3, 1), (1, 4), (0, 30), (1, 9), (0, 1e4)]
)
def test_the_search_finds_the_first_greatest_total(h, b, theta0):
    totals = np.array(
        [bp.IntrinsicPrior(h, t, b, theta0=theta0).total_weight_of_evidence() for t in range(60)]
    )
    assert bp.IntrinsicPrior(h, b=b, theta0=theta0).t == np.argmax(totals > totals.max() - 1e-12)


def test_the_total_weight_of_evidence_sums_over_every_outcome():
    two = sum(oracle.equality_log_bf10(x1, 1, x2, 1, 1, 4) for x1 in (0, 1) for x2 in (0, 1))
    one = sum(oracle.point_null_log_bf10(x, 2, 0.5, 1, 4) for x in range(3))
    assert bp.IntrinsicPrior(1, 4).total_weight_of_evidence() == near(two)
    assert bp.IntrinsicPrior(1, 4, theta0=0.2).total_weight_of_evidence() == near(one)


def test_a_batch_of_several_chunks_is_its_tables():
    x = np.arange(61)
    grid = bp.equality_test(x[:, None], 60, x, 60).log_bf10
    np.testing.assert_allclose(grid, grid.T, atol=1e-12)
    np.testing.assert_allclose(grid, grid[::-1, ::-1], atol=1e-12)
    assert grid[55, 41] == near(oracle.equality_log_bf10(55, 60, 41, 60))
    nulls = bp.point_null_test([[2], [5]], 9, [0.1, 0.6, 0.7], t=3)
    assert nulls.log_bf10[1, 2] == near(oracle.point_null_log_bf10(5, 9, 0.7, t=3))
    assert nulls.sensitivity(t_min=3).first == pytest.approx(nulls.prob_null)


def test_a_batch_is_summed_in_chunks_of_a_few_megabytes(monkeypatch):
    sizes = []

    def in_chunks(work, count, size):
        sizes.append(size)
        return work(slice(count))

    for module in (_mixture, _prior):
        monkeypatch.setattr(module, "in_chunks", in_chunks)
    bp.equality_test(1, 2, 1, 2, t=99)
    bp.IntrinsicPrior(t=99).pdf(0.2, 0.3)
    assert max(sizes[0] * 100**2, sizes[1] * 100) <= 10**6


def test_no_tables_give_empty_results():
    test = bp.equality_test([], [], [], [])
    results = test.bf10, test.means()[0], test.sensitivity().low, test.cross_validation()
    assert [result.shape for result in results] == [(0,)] * 4


@given(small_sample(), small_sample(), SETTINGS, st.sampled_from(["leave_one_out", "whole_table"]))
def test_cross_validation_agrees_with_the_oracle(first, second, settings, weights):
    test = bp.equality_test(*first, *second, *settings)
    expected = oracle.equality_cross_validation(*first, *second, *settings, weights)
    assert test.cross_validation(weights) == near(expected)


def test_cross_validation_keeps_its_digits_when_forecasts_are_nearly_sure():
    expected = float(oracle.equality_cross_validation(0, 10**9, 0, 10**9))
    score = bp.equality_test(0, 10**9, 0, 10**9).cross_validation()
    assert score == pytest.approx(expected, rel=1e-10, abs=0)


def test_a_single_case_is_forecast_by_the_prior_mean():
    # Half of the weight is on theta0, and half on the uniform prior.
    assert bp.point_null_test(1, 1, 0.2, h=0).cross_validation() == near(np.log(0.35))
    assert bp.point_null_test(0, 1, 0.8, h=0).cross_validation() == near(np.log(0.35))


def test_a_case_that_the_others_all_but_rule_out_has_a_finite_score():
    arguments = 1, 10**12, 0, 10**12, 0, 0, 1e-6
    expected = float(oracle.equality_cross_validation(*arguments))
    assert bp.equality_test(*arguments).cross_validation() == pytest.approx(
        expected, rel=1e-10, abs=0
    )


def test_rounding_never_lifts_a_mean_above_1():
    n = np.arange(1, 200) * 10**9
    assert bp.equality_test(n, n, 1, 3, 1, 9, 1e-4).means("alternative")[0].max() <= 1


def test_the_range_takes_in_every_t():
    tables = np.array([[3, 12, 8, 14], [1, 2, 3, 9]])
    scan = bp.equality_test(*tables.T).sensitivity()
    for row, table in enumerate(tables.tolist()):
        sizes = list(range(6, 7 + min(table[1::2])))
        path = [1 / (1 + np.exp(float(oracle.equality_log_bf10(*table, t=t)))) for t in sizes]
        t, prob_null = scan.curve(row)
        assert t.tolist() == sizes
        assert prob_null == pytest.approx(path, rel=1e-10)
        marks = [scan.low[row], scan.high[row], scan.first[row], scan.last[row]]
        assert marks == pytest.approx([min(path), max(path), path[0], path[-1]], rel=1e-10)


def test_the_least_probability_can_lie_inside_the_range():
    scan = bp.equality_test(np.arange(21), 20, 10, 20).sensitivity()
    assert (scan.low < np.minimum(scan.first, scan.last) - 1e-3).any()


def test_overwhelming_evidence_is_printed_and_does_not_warn():
    test = bp.equality_test(0, 5000, 5000, 5000)
    assert (test.bf10, test.prob_null, test.prob_alternative) == (np.inf, 0, 1)
    assert "inf" not in repr(test)
    assert bayes_factor_text(np.log(2.5) + 400 * np.log(10)) == "2.500e+400"
    assert bayes_factor_text(np.log(9.99999) + 400 * np.log(10)) == "1.000e+401"
    assert bayes_factor_text((2e9 + 0.5) * np.log(10)) == "10^2000000000.5"


def test_results_are_immutable_and_picklable():
    test = bp.equality_test([3, 4], 12, 8, 14)
    for result in (test, test.prior, test.sensitivity()):
        assert repr(pickle.loads(pickle.dumps(result))) == repr(result)
        assert "intrinsic moment, h = 1" in repr(result)
        with pytest.raises(AttributeError):
            result.h = 2
    with pytest.raises(ValueError, match="read-only"):
        test.log_bf10[0] = 0


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda: bp.equality_test([1, 6], 5, 1, 5), r"x1\[1\] must be at most n1 = 5"),
        (lambda: bp.equality_test(1, 5, 1, 5, h=0.5), "h must be a whole number"),
        (lambda: bp.equality_test(1, 5, 1, 5, t=10**6), "t must be a whole number from 0 to 2000"),
        (lambda: bp.equality_test(1, 5, 1, 5, b=0), "b must be positive"),
        (lambda: bp.equality_test(1, 5, 1, 5, b=500), "unless t is given"),
        (lambda: bp.point_null_test(1, 5, 1), "theta0 must lie strictly between"),
        (lambda: bp.point_null_test(1, 5, [0.1, 0.2]).prior, "theta0 must have one value"),
        (lambda: bp.minimal_training_size(groups=3), "groups must"),
        (lambda: bp.equality_test(1, 10**6, 1, 10**6).sensitivity(), "unless t_max"),
        (lambda: bp.equality_test(1, 5, 1, 5).sensitivity(t_max=2), "t_max must .* from 6"),
        (lambda: bp.equality_test([1, 2], 5, 1, 5).sensitivity().curve(), "pick one table"),
        (lambda: bp.equality_test(0, 0, 0, 0).cross_validation(), "at least 1"),
        (lambda: bp.equality_test(1, 5, 1, 5).means("both"), "model must be one of"),
        (lambda: bp.equality_test([1, 2], 5, 1, 5).plot(), "for one table"),
        (lambda: bp.IntrinsicPrior().learning_curve(10**5, 0.2, 0.2), "n must be at most 10,000"),
        (lambda: bp.IntrinsicPrior(theta0=0.3).correlation(), "two proportions"),
    ],
)
def test_bad_input_is_refused(call, message):
    with pytest.raises(ValueError, match=message):
        call()
