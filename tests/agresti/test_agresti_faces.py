"""What the recorded calls of reference/ do not show of Agresti's functions."""

from pathlib import Path

import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_array_equal

import pybayesprop as bp
from pybayesprop import agresti, oracle
from pybayesprop.golden._log import read_log

REFERENCE = Path(__file__).parents[2] / "reference"
SHAPES = 4, 8, 6, 3  # 3/10 against 5/7, under uniform priors


def plain_calls(topic, function):
    calls = read_log(REFERENCE / f"{topic}.jsonl")
    found = [call for call in calls if call.function == function and call.result is not None]
    found = [call for call in found if call.note is None]
    assert found
    return found


@pytest.mark.parametrize(
    ("measure", "interval", "cdf"),
    [
        ("difference", bp.diff_app, bp.diff_F),
        ("risk_ratio", bp.risk_app, bp.risk_F),
        ("odds_ratio", bp.or_app, bp.or_F),
    ],
)
def test_without_a_seed_the_limits_and_their_tails_are_exact(measure, interval, cdf):
    limits = interval(*SHAPES, 0.9, nsim=5)
    tails = [float(oracle.cdf(t, 3, 10, 5, 7, measure, "uniform", digits=12)) for t in limits]
    assert_allclose(tails, [0.05, 0.95], rtol=1e-9)
    assert_allclose(cdf(limits, *SHAPES), tails, rtol=1e-9)


def test_the_density_between_two_uniforms_is_a_triangle():
    assert_allclose(bp.diff_f([-1.5, -0.25, 0.6], 1, 1, 1, 1), [0, 0.75, 0.4], rtol=1e-9)


@pytest.mark.parametrize(
    "call",
    [
        lambda x, seed: bp.diff_app(x, 8, 6, 3, 0.9, 500, seed=seed),
        lambda x, seed: bp.diffCIhpd(x, 20, 6, 15, 1, 1, 1, 1, seed=seed),
    ],
)
def test_tables_take_their_draws_one_after_another(call):
    stream = bp.RStream(3)
    assert_array_equal(call([4, 12], 3), [call(4, stream), call(12, stream)])


def test_diffscoreci_can_end_where_his_bisection_does():
    for call in plain_calls("agresti", "diffscoreci"):
        found = agresti.diffscoreci(**call.arguments, exact=False)
        assert_allclose(found, call.result, rtol=0, atol=1e-15)


def test_scoreci_gives_the_limits_that_propcis_took_from_it():
    for call in plain_calls("score", "scoreci"):
        found = agresti.scoreci(*(call.arguments[name] for name in ("x", "n", "conf.level")))
        assert_allclose(found, call.result["conf.int"], atol=1e-15)


def test_tangoci_is_the_interval_of_propcis_the_other_way_round():
    for call in plain_calls("score", "scoreci.mp"):
        b, c, n, level = (call.arguments[name] for name in ("b", "c", "n", "conf.level"))
        assert_allclose(-bp.TangoCI(n, b, c, 1 - level)[::-1], call.result["conf.int"], atol=1e-6)


def test_the_wald2ci_of_propcis_points_to_his_when_adjust_is_missing():
    with pytest.warns(bp.RDifferenceWarning, match=r"bp\.agresti\.wald2ci") as caught:
        limits = bp.wald2ci(7, 20, 12, 20, 0.95).conf_int
    assert [warning.filename for warning in caught] == [__file__]
    assert_array_equal(limits, bp.wald2ci(7, 20, 12, 20, 0.95, "AC").conf_int)


@pytest.mark.parametrize(
    ("face", "arguments", "message"),
    [
        (bp.diff_app, (0, 8, 6, 3, 0.9), "a1 must be a posterior shape"),
        (bp.or_app, (*SHAPES, 0.9, 0), "nsim must"),
        (bp.risk_app, (*SHAPES, 95), "conflev must"),
        (bp.risk_F, (1, 4, 8, -6, 3), "a2 must"),
        (bp.diff_F, (np.nan, *SHAPES), "t must"),
        (agresti.wald2ci, (7, 20, 12, 20, 95), "conflev must"),
        (agresti.orscoreci, (0, 0.4, 12, 20, 0.95), "n1 must be 0 or at least 1"),
        (agresti.blakerci, (7, 20, 95), "^level must"),
        (bp.TangoCI, (10, 6, 7), "must be at most N = 10"),
        (bp.TangoCI, (20, 6, 7, 5), "alpha must"),
    ],
)
def test_bad_input_is_refused_under_his_names(face, arguments, message):
    with pytest.raises(ValueError, match=message):
        face(*arguments)


@pytest.mark.parametrize("face", [agresti.riskscoreci, agresti.orscoreci])
@pytest.mark.parametrize(
    "counts", [(3, 9, 7, 100 * 0.07), (29, 100 * 0.29, 3, 9), ([2, 1e-12], 9, 3, 8)]
)
def test_a_cell_that_is_empty_but_for_rounding_is_warned_of(face, counts):
    with pytest.warns(bp.RDifferenceWarning) as caught:
        limits = face(*counts, 0.95, exact=True)
    assert [each.message.kind for each in caught] == ["nearly-whole-count"]
    assert_array_equal(limits, face(*map(np.rint, counts), 0.95, exact=True))
