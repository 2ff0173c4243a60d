"""Each measure of two groups, against its definition in terms of p1 and p2."""

import numpy as np
import pytest
from scipy import special

import pybayesprop as bp
from pybayesprop.inference import effect_measures
from pybayesprop.inference.effect_measures import MEASURES, PROPORTION

LINKS = {"identity": lambda p: p, "log": np.log, "logit": special.logit}
# The definition, the range, the value for no effect, and the measure that is its gap.
DEFINITIONS = {
    "difference": (lambda p, q: p - q, (-1, 1), 0, "difference"),
    "risk_ratio": (lambda p, q: p / q, (0, np.inf), 1, "log_risk_ratio"),
    "odds_ratio": (lambda p, q: p * (1 - q) / (q * (1 - p)), (0, np.inf), 1, "log_odds_ratio"),
    "log_risk_ratio": (lambda p, q: np.log(p / q), (-np.inf, np.inf), 0, "log_risk_ratio"),
    "efficacy": (lambda p, q: 1 - p / q, (-np.inf, 1), 0, "log_risk_ratio"),
    "lift": (lambda p, q: p / q - 1, (-1, np.inf), 0, "log_risk_ratio"),
}


@pytest.mark.parametrize("name", DEFINITIONS)
def test_a_measure_follows_from_its_gap_and_back(name):
    measure, (definition, ends, no_effect, gap_name) = MEASURES[name], DEFINITIONS[name]
    p, q = np.array([0.1, 0.7]), 0.3
    gaps = LINKS[measure.link](p) - LINKS[measure.link](q)
    limits = np.sort(definition(p, q))
    assert measure.from_gaps(gaps) == pytest.approx(limits)
    assert measure.scale.to_gap(definition(p, q)) == pytest.approx(gaps)
    assert measure.exchanged(limits) == pytest.approx(np.sort(definition(q, p)))
    assert (measure.range, measure.no_effect) == (ends, no_effect)
    assert effect_measures.gap_measure(measure).name == gap_name
    assert measure.is_ratio == (no_effect == 1)
    assert measure.is_relative_change == (name in ("efficacy", "lift"))
    assert measure.groups == 2


@pytest.mark.parametrize("name", MEASURES)
def test_a_comparison_has_the_posterior_of_each_measure(name):
    measure, result = MEASURES[name], bp.compare(22, 40, 15, 40)
    gaps = getattr(result, effect_measures.gap_measure(measure).name).interval()
    assert result._law(measure).interval() == pytest.approx(measure.from_gaps(np.array(gaps)))


def test_a_new_measure_needs_only_its_entry(monkeypatch):
    fall = effect_measures.Measure("fall_in_odds", "logit", effect_measures.REDUCTION)
    monkeypatch.setitem(MEASURES, fall.name, fall)
    result = bp.compare(22, 40, 15, 40)
    summary, (low, high) = result.summary(measures=fall.name), result.odds_ratio.interval()
    limits = summary["fall_in_odds_low"].item(), summary["fall_in_odds_high"].item()
    assert limits == pytest.approx((1 - high, 1 - low), rel=1e-12)


@pytest.mark.parametrize(
    ("link", "scale"),
    [
        ("identity", effect_measures.RATIO),
        ("identity", effect_measures.GAIN),
        ("log", effect_measures.Scale(np.tanh, np.arctanh, np.negative)),
    ],
)
def test_a_measure_on_an_unknown_scale_is_refused(link, scale):
    with pytest.raises(ValueError, match="no posterior is defined"):
        bp.compare(22, 40, 15, 40)._law(effect_measures.Measure("odd", link, scale))


def test_a_proportion_is_a_measure_of_one_group():
    assert (PROPORTION.groups, PROPORTION.range) == (1, (0, 1))


@pytest.mark.parametrize(("name", "sign"), [("lift", 1), ("efficacy", -1)])
def test_a_relative_change_of_two_uniform_proportions(name, sign):
    # The ratio r has the density 1/2 below 1, and P(ratio > r) = 1 / (2r) above 1.
    law = getattr(bp.compare(0, 0, 0, 0, "uniform"), name)
    beyond, quantile = (law.sf, law.isf) if sign > 0 else (law.cdf, law.ppf)
    assert law.pdf(sign * np.array([-0.5, 3])) == pytest.approx([1 / 2, 1 / 32])
    assert beyond(sign * 3) == pytest.approx(1 / 8)
    assert quantile(1 / 8) == pytest.approx(sign * 3)
