"""The catalogue, through `confint` and `coverage`. Expected limits are R 4.2.2's."""

import pickle
from functools import partial

import numpy as np
import pytest
from scipy import stats

import pybayesprop as bp
from pybayesprop.inference.effect_measures import ALL_MEASURES, GAIN, MEASURES, Measure
from pybayesprop.inference.intervals import catalogue, credible

PAIRS = [(name, each) for name, method in bp.interval_methods().items() for each in method.measures]
TWO_GROUPS = [pair for pair in PAIRS if pair[1] != "proportion"]


@pytest.mark.parametrize(
    ("counts", "method", "measure", "limits"),
    [
        ((81, 263), "wilson-cc", None, (0.2535087, 0.3681762)),  # prop.test
        ((0, 20), "wilson-cc", None, (0, 0.2004533)),
        ((7, 30), "Wilson", None, (0.11792388, 0.40928326)),
        ((7, 30), "exact", None, (0.09933786, 0.42283652)),
        ((7, 30), "AC", None, (0.11516217, 0.41204497)),
        ((7, 30), "plus-four", None, (0.11641277, 0.41299899)),
        ((7, 30), "tail", None, (0.11092091, 0.40439991)),
        ((1, 10), "wald", None, (0, 0.28593851)),
        ((56, 70, 48, 80), "AC", None, (0.05245293, 0.33575846)),
        ((56, 70, 48, 80), "yates", None, (0.04411204, 0.35588796)),
        ((56, 70, 48, 80), "wald", "risk_ratio", (1.076626, 1.651249)),
        ((56, 70, 48, 80), "wald+0.5", "odds_ratio", (1.260534, 5.408657)),
        ((5, 10, 0, 10), "wald", "risk_ratio", (0, np.inf)),
    ],
)
def test_limits(counts, method, measure, limits):
    assert bp.confint(*counts, method=method, measure=measure) == pytest.approx(limits, rel=1e-6)


@pytest.mark.parametrize(("method", "measure"), PAIRS)
def test_every_table_of_a_design_has_ordered_limits_in_range(method, measure):
    counts = (np.arange(5)[:, None], 4, np.arange(4), 3)[: 2 * ALL_MEASURES[measure].groups]
    prior = {"prior": "uniform"} if bp.interval_methods()[method].takes_prior else {}
    low, high = bp.confint(*counts, method=method, measure=measure, **prior)
    least, greatest = ALL_MEASURES[measure].range
    assert ((least <= low) & (low <= high) & (high <= greatest)).all()
    alone = bp.confint(*(2, 4, 0, 3)[: len(counts)], method=method, measure=measure, **prior)
    assert alone == pytest.approx((low[2, 0], high[2, 0]), rel=1e-9)


@pytest.mark.parametrize(("method", "measure"), TWO_GROUPS)
def test_coverage_uses_the_limits_of_confint_whatever_symmetry_it_saves_work_by(method, measure):
    prior = {"prior": "uniform"} if bp.interval_methods()[method].takes_prior else {}
    x = np.arange(4)
    direct = bp.confint(x[:, None], 3, x, 3, method=method, measure=measure, **prior)
    found = bp.coverage(3, 3, measure, method, **prior).intervals
    np.testing.assert_allclose(found, direct, rtol=1e-7, atol=1e-9)


def test_a_new_kind_of_credible_interval_is_not_taken_to_be_symmetric(monkeypatch):
    bound = catalogue._credible("bound", "a lower bound", "", partial(credible.of_kind, "lower"))
    monkeypatch.setitem(catalogue.METHODS, "bound", bound)
    x = np.arange(4)
    direct = bp.compare(x[:, None], 3, x, 3).difference.interval(kind="lower")
    np.testing.assert_allclose(bp.coverage(3, 3, method="bound").intervals, direct, rtol=1e-7)


def test_a_new_relative_change_of_the_odds_is_not_taken_for_one_of_the_risk(monkeypatch):
    monkeypatch.setitem(MEASURES, "odds_lift", Measure("odds_lift", "logit", GAIN))
    formulas = catalogue.METHODS["score"]._formulas
    monkeypatch.setitem(formulas, "odds_lift", formulas["odds_ratio"])
    change, ratio = (bp.coverage(8, 8, name, "score") for name in ("odds_lift", "odds_ratio"))
    np.testing.assert_allclose(change.intervals, np.subtract(ratio.intervals, 1), atol=1e-12)
    assert change.at(0.6, 0.2) == pytest.approx(ratio.at(0.6, 0.2))
    assert change.summary().coverage == pytest.approx(ratio.summary().coverage)


def test_the_coverage_of_wald_s_interval_is_the_sum_over_tables():
    p1, p2 = np.arange(11)[:, None] / 10, np.arange(9) / 8
    margin = stats.norm.ppf(0.975) * np.sqrt(p1 * (1 - p1) / 10 + p2 * (1 - p2) / 8)
    chances = np.outer(stats.binom.pmf(range(11), 10, 0.33), stats.binom.pmf(range(9), 8, 0.1))
    expected = chances[abs(p1 - p2 - 0.23) <= margin].sum()
    assert bp.coverage(10, 8, method="wald").at(0.33, 0.1) == pytest.approx(expected, rel=1e-12)


def test_levels_broadcast():
    low, high = bp.confint([[3], [5]], 10, method="score", level=[0.8, 0.9, 0.99])
    assert low.shape == (2, 3)
    assert (np.diff(low) < 0).all()
    assert (np.diff(high) > 0).all()


@pytest.mark.parametrize(
    ("counts", "settings", "message"),
    [
        ((1, 10, 2), {"method": "wald"}, "x2 and n2 must be given together"),
        ((1, 10), {"method": "newcombe"}, "method must be one of .* for the proportion"),
        ((1, 10, 2, 10), {"method": "bootstrap"}, "method must be one of .*'bootstrap'"),
        ((1, 10), {"method": "wald", "measure": "odds_ratio"}, "measure must be"),
        ((1, 10), {"method": "wald", "prior": "uniform"}, "prior must be left out"),
        ((0, [[5, 5], [5, 0]]), {"method": "wald"}, r"n1\[1, 1\] must be at least 1"),
        ((1, 10), {"method": "wald", "level": 95}, "level must"),
        ((3, 9), {"method": "Woolf"}, "for the proportion, got 'Woolf'"),
        ((3, 9, 4, 9), {"method": "logit"}, "for the difference, got 'logit'"),
        ((3, 9, 4, 9), {"method": "Katz"}, "for the difference, got 'Katz'"),
    ],
)
def test_bad_input(counts, settings, message):
    with pytest.raises(ValueError, match=message):
        bp.confint(*counts, **settings)


def test_a_method_must_be_given_by_name():
    with pytest.raises(TypeError, match="method must be a name"):
        bp.confint(1, 10, method=1)


def test_a_bad_prior_is_named_without_a_position():
    with pytest.raises(ValueError, match=r"^prior must"):
        bp.confint([1, 2], 10, method="tail", prior="flattish")


@pytest.mark.parametrize(
    "method",
    ["score", "score-corrected", "scas", "fisher", "baptista-pike", "baptista-pike-mid-p"],
)
def test_a_group_without_trials_excludes_no_odds_ratio(method):
    assert bp.confint(0, 0, 3, 9, method=method, measure="odds_ratio") == (0, np.inf)


def test_a_credible_interval_without_trials_is_that_of_the_prior():
    assert bp.confint(0, 0, method="tail", prior="uniform") == pytest.approx((0.025, 0.975))


@pytest.mark.parametrize(("method", "correction"), [("Mee", False), ("Miettinen-Nurminen", True)])
def test_only_miettinen_and_nurminen_correct_the_variance(method, correction):
    # With no success in either group, the limits are those of Wilson for each.
    z2 = stats.chi2.ppf(0.95, 1) * (30 / 29 if correction else 1)
    expected = -z2 / (20 + z2), z2 / (10 + z2)
    assert bp.confint(0, 10, 0, 20, method=method) == pytest.approx(expected, rel=1e-12)


def test_a_region_in_pieces_is_an_error_with_fields():
    with pytest.raises(bp.SplitRegionError) as caught:
        bp.confint([1, 0], [2, 0], method="hpd", level=0.5)
    error = pickle.loads(pickle.dumps(caught.value))
    edge = np.sin(np.pi / 8) ** 2  # the arcsine law has a quarter of its mass below this
    assert error.position == (1,)
    np.testing.assert_allclose(error.pieces, [(0, edge), (1 - edge, 1)], atol=1e-9)
