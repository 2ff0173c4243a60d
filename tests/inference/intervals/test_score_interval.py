"""score_interval against the oracle, closed forms and its own symmetries."""

import math
import pickle

import numpy as np
import pytest
from hypothesis import example, given, strategies as st
from mpmath import mp
from scipy import special
from strategies import MEASURES, levels, measures, tables

import pybayesprop as bp
from pybayesprop.inference.intervals import score
from pybayesprop.numerics.elementwise import convex_root

SIZES = [(1, 1), (1, 9), (7, 3), (20, 20), (13, 150)]
Z2 = special.ndtri(0.975) ** 2


def every_table(n1, n2):
    return np.arange(n1 + 1)[:, None], n1, np.arange(n2 + 1), n2


def assert_matches_oracle(table, measure, level=0.95, correction=False):
    right = [float(v) for v in bp.oracle.score_interval(*table, measure, level, correction, 14)]
    width = right[1] - right[0]
    slack = 0 if measure in ("risk_ratio", "odds_ratio") else 1e-10 * min(width, 1)
    found = bp.score_interval(*table, measure, level, correction)
    np.testing.assert_allclose(found, right, rtol=1e-12, atol=slack)


@given(tables(10**9), measures, levels, st.booleans())
@example((10**9, 10**9, 10**9, 10**9), "log_risk_ratio", 0.95, False)
@example((1, 1, 0, 1), "risk_ratio", 0.95, False)
@example((10**12 - 1, 10**12, 3, 4), "risk_ratio", 1 - 1e-9, True)
@example((6, 6, 0, 3), "odds_ratio", 1e-12, False)
def test_limits_match_the_oracle(table, measure, level, correction):
    assert_matches_oracle(table, measure, level, correction)


@pytest.mark.parametrize("measure", MEASURES[:3])
@pytest.mark.parametrize(
    "table",
    [(1, 10**9, 2, 10**9), (0, 10**9, 1, 10**9), (1, 3939, 6995, 6998), (10**9, 10**9, 2, 10**8)],
)
def test_rare_events_keep_their_digits(table, measure):
    assert_matches_oracle(table, measure)


def test_oracle_matches_closed_forms_to_all_digits():
    with mp.workdps(50):
        z2 = 2 * mp.erfinv(mp.mpf("0.95")) ** 2
        known = {
            (0, 10, 0, 20, "difference"): (-z2 / (20 + z2), z2 / (10 + z2)),
            (10, 10, 20, 20, "risk_ratio"): (10 / (10 + z2), (20 + z2) / 20),
            (8, 8, 0, 8, "difference"): ((16 - z2) / (16 + z2), 1),
            (5, 10, 5, 10, "odds_ratio"): [
                ((mp.sqrt(20 + z2) + side * mp.sqrt(z2)) ** 2 / 20) ** 2 for side in (-1, 1)
            ],
        }
        for arguments, right in known.items():
            for found, limit in zip(
                bp.oracle.score_interval(*arguments, "0.95"), right, strict=True
            ):
                assert abs(found / limit - 1) < 1e-30


@pytest.mark.parametrize("sizes", SIZES)
@pytest.mark.parametrize("measure", ["difference", "log_odds_ratio"])
def test_exchanging_success_and_failure_negates_the_interval(sizes, measure):
    low, high = bp.score_interval(*every_table(*sizes), measure)
    np.testing.assert_allclose(low, -high[::-1, ::-1], rtol=1e-12, atol=1e-15)


@pytest.mark.parametrize("sizes", SIZES)
@pytest.mark.parametrize("measure", ["difference", "log_risk_ratio", "log_odds_ratio"])
def test_exchanging_groups_negates_the_interval(sizes, measure):
    low, _ = bp.score_interval(*every_table(*sizes), measure, correction=True)
    _, high = bp.score_interval(*every_table(*sizes[::-1]), measure, correction=True)
    np.testing.assert_array_equal(low, -high.T)


@pytest.mark.parametrize("sizes", SIZES)
@pytest.mark.parametrize("measure", MEASURES)
def test_equality_is_excluded_just_when_pearsons_test_rejects(sizes, measure):
    x1, n1, x2, n2 = every_table(*sizes)
    total = n1 + n2
    rejects = total * (x1 * n2 - x2 * n1) ** 2 > Z2 * n1 * n2 * (x1 + x2) * (total - x1 - x2)
    low, high = bp.score_interval(x1, n1, x2, n2, measure)
    null = float(measure in ("risk_ratio", "odds_ratio"))
    np.testing.assert_array_equal((low > null) | (high < null), rejects)


@pytest.mark.parametrize("sizes", SIZES)
@pytest.mark.parametrize("measure", MEASURES)
def test_limits_rise_with_x1_and_spread_with_the_level(sizes, measure):
    nested = np.reshape([1e-12, 0.5, 0.95, 1 - 1e-15], (-1, 1, 1))
    low, high = bp.score_interval(*every_table(*sizes), measure, nested)
    assert (low[1:] <= low[:-1]).all()
    assert (high[1:] >= high[:-1]).all()
    # At extreme levels the odds ratio does not have this property, as the oracle confirms.
    assert (low[1:3, 1:] >= low[1:3, :-1]).all()
    assert (low[1:] < high[1:]).all()


@given(st.lists(tables(10**12), min_size=1, max_size=8), measures, levels)
def test_a_table_gets_the_same_limits_alone_and_in_an_array(rows, measure, level):
    together = np.transpose(bp.score_interval(*np.transpose(rows), measure, level))
    alone = [bp.score_interval(*row, measure, level) for row in rows]
    np.testing.assert_allclose(together, alone, rtol=1e-14, atol=1e-15 * ("log" in measure))


@pytest.mark.parametrize(
    ("measure", "least", "most"),
    [("difference", -1, 1), ("risk_ratio", 0, math.inf), ("log_odds_ratio", -math.inf, math.inf)],
)
def test_a_group_with_no_trials_gives_the_whole_range(measure, least, most):
    counts = np.transpose([(0, 0, 2, 5), (1, 1, 0, 0), (0, 0, 0, 0), (3, 9, 2, 5)])
    low, high = bp.score_interval(*counts, measure, 0.9, True)
    assert (low[:3].tolist(), high[:3].tolist()) == ([least] * 3, [most] * 3)
    assert (low[3], high[3]) == pytest.approx(bp.score_interval(3, 9, 2, 5, measure, 0.9, True))


def test_by_default_it_is_mee_s_interval():
    assert bp.score_interval(8, 8, 0, 8) == pytest.approx(((16 - Z2) / (16 + Z2), 1), rel=1e-13)
    assert bp.score_interval(0, 8, 8, 8) == pytest.approx((-1, (Z2 - 16) / (16 + Z2)), rel=1e-13)
    # Newcombe (1998), Statistics in Medicine 17, table II on p. 877
    assert bp.score_interval(56, 70, 48, 80) == pytest.approx((0.0533, 0.3377), abs=5e-5)


def test_rare_failures_keep_their_digits_as_rare_successes_do():
    n = 10**12
    low, high = bp.score_interval(1, n, 5, 3 * n // 4)
    found = bp.score_interval(n - 1, n, 3 * n // 4 - 5, 3 * n // 4)
    np.testing.assert_allclose(found, (-high, -low), rtol=1e-12)


@pytest.mark.parametrize(
    ("table", "level", "side", "limit"),
    [  # from the oracle
        ((539074, 539075, 9583597358, 61865644317), 1 - 1e-14, 0, 6.454618851105758),
        ((0, 7897, 9956754391, 13018953790), 1e-12, 1, 2.600854339362811e-28),
        ((0, 25470131046, 4270925870, 20831032827), 1e-12, 1, 3.00799747526987e-34),
    ],
)
def test_a_risk_ratio_is_not_left_at_the_pole_of_its_equation(table, level, side, limit):
    found = bp.score_interval(*table, "risk_ratio", level)[side]
    assert found == pytest.approx(limit, rel=1e-12, abs=0)


@pytest.mark.parametrize("pull", [0.5, 9.0, 40.0])
@pytest.mark.parametrize(
    ("excess", "parameters"),
    [
        (score._difference_excess, (20.0, 0.8, 0.2, 30.0, 0.4, 0.6, Z2)),
        (score._risk_excess, (50.0, 0.3, 7.0, 0.9, Z2)),
        (score._odds_excess, (50.0, 20.0, 7.0, 60.0, Z2)),
    ],
)
def test_each_equation_gives_its_own_slope(excess, parameters, pull):
    # The search stops after a small step, which is safe only with the true slope.
    below, above = (excess(pull + step, *parameters)[0] for step in (-1e-5, 1e-5))
    assert excess(pull, *parameters)[1] == pytest.approx((above - below) / 2e-5, rel=1e-7)


def test_shapes():
    one = bp.score_interval(np.int32(3), 10, 4, 10, "log_risk_ratio")
    assert {type(limit) for limit in one} == {float}
    assert pickle.loads(pickle.dumps(one)) == one
    assert bp.score_interval([], 10, 4, 10).low.shape == (0,)
    assert (
        bp.score_interval(3, 10, 4, 10, level=[0.9, 0.95]).low[1]
        == bp.score_interval(3, 10, 4, 10).low
    )
    many = bp.score_interval(*every_table(150, 150))
    assert many.high[140, 9] == bp.score_interval(140, 150, 9, 150).high


@pytest.mark.parametrize("function", [bp.score_interval, bp.oracle.score_interval])
@pytest.mark.parametrize(
    ("changes", "error"),
    [
        ({"x1": 11}, ValueError),
        ({"x2": 1.5}, ValueError),
        ({"n2": math.nan}, ValueError),
        ({"level": 95}, ValueError),
        ({"measure": "ratio"}, ValueError),
        ({"correction": "no"}, TypeError),
    ],
)
def test_bad_input_is_named(function, changes, error):
    with pytest.raises(error, match=f"{next(iter(changes))} must"):
        function(**{"x1": 3, "n1": 10, "x2": 4, "n2": 10} | changes)


def test_a_vanishing_level_is_refused():
    with pytest.raises(ValueError, match="level must be at least"):
        bp.score_interval(3, 10, 4, 10, level=1e-200)


def test_an_unfinished_search_says_so():
    with pytest.warns(bp.AccuracyWarning):
        convex_root(lambda x: (x * x - 2, 2 * x), 1e9, 1e9, (), 1e-8, steps=3)
