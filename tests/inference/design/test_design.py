"""Designs, against a plain enumeration of every table."""

import pickle
from fractions import Fraction

import numpy as np
import pytest
from scipy import signal, special, stats

import pybayesprop as bp

EARLIER = bp.BetaMixture([0.62, 0.38], [19.2, 3.5], [57.8, 9.4]).robustify(0.2)
TWO_PEAKS = bp.BetaMixture([0.5, 0.5], [3, 40], [40, 3])


def probabilities(n1, n2, measure="difference", margin=0, direction="greater", prior="jeffreys"):
    x1 = np.arange(n1 + 1)[:, None]
    if n2:
        law = getattr(bp.compare(x1, n1, np.arange(n2 + 1), n2, prior), measure)
    else:
        law = bp.proportion(x1, n1, prior)
    return law.sf(margin) if direction == "greater" else law.cdf(margin)


def enumerated(n1, n2, p1, p2, threshold=0.975, futility=0, start=(0, 0, 0, 0), **rule):
    """The power and the expected size, by carrying the mass of every table forward."""
    x1, m1, x2, m2 = start
    mass, power, size = np.zeros((m1 + 1, m2 + 1)), 0, 0
    mass[x1, x2] = 1
    for first, second in zip(n1, n2 or [0] * len(n1), strict=True):
        new1, new2 = first - m1, second - m2
        size += mass.sum() * (new1 + new2)
        step = np.outer(*(stats.binom.pmf(range(n + 1), n, p) for n, p in [(new1, p1), (new2, p2)]))
        mass, chance = signal.convolve2d(mass, step), probabilities(first, second, **rule)
        power += mass[chance > threshold].sum()
        mass[(chance > threshold) | (chance < futility)] = 0
        m1, m2 = first, second
    return power, size


def averaged(function, *laws):
    """Gauss-Jacobi rules are exact for the polynomials that powers are."""
    (p1, w1), (p2, w2) = (special.roots_sh_jacobi(7, a + b - 1, a) for a, b in laws)
    return w1 @ np.array([[function(u, v) for v in p2] for u in p1]) @ w2 / w1.sum() / w2.sum()


RULES = [
    {"margin": -0.1},
    {"margin": 0.2, "prior": bp.Beta(0.05, 0.05)},
    {"measure": "risk_ratio", "margin": 1.2, "prior": ["uniform", EARLIER]},
    {"measure": "odds_ratio", "margin": 1, "prior": [TWO_PEAKS, EARLIER]},
    {"measure": "log_odds_ratio", "margin": -0.5, "prior": bp.Beta(30, 2)},
    {"measure": "log_risk_ratio", "margin": 0.1},
    {"measure": "efficacy", "margin": 0.3},
    {"measure": "lift", "margin": -0.2},
]


@pytest.mark.parametrize("direction", ["greater", "less"])
@pytest.mark.parametrize("rule", RULES)
def test_two_arms_with_looks_and_futility(rule, direction):
    rule = rule | {"direction": direction, "threshold": 0.9, "futility": 0.2}
    study = bp.design([4, 9, 15], [3, 8, 10], **rule)
    for rates in (0.55, 0.3), (0.1, 0.6):
        expected = enumerated([4, 9, 15], [3, 8, 10], *rates, **rule)
        found = study.power(*rates), study.expected_size(*rates)
        assert found == pytest.approx(expected, rel=1e-10)


@pytest.mark.parametrize("direction", ["greater", "less"])
@pytest.mark.parametrize("prior", ["jeffreys", "zellner", TWO_PEAKS, bp.LogitNormal(1)])
def test_one_arm_with_looks_and_futility(prior, direction):
    rule = {"margin": 0.3, "direction": direction, "prior": prior, "futility": 0.3}
    study = bp.design([10, 350, 900], **rule)
    for p in 0, 0.27, 0.33, 1:
        expected = enumerated([10, 350, 900], None, p, 0, **rule)
        assert (study.power(p), study.expected_size(p)) == pytest.approx(expected, abs=1e-9)


@pytest.mark.parametrize("threshold", [1e-7, 0.3, 0.999999])
def test_any_threshold(threshold):
    expected, _ = enumerated([30], [25], 0.5, 0.3, threshold=threshold)
    assert bp.design(30, 25, threshold=threshold).power(0.5, 0.3) == pytest.approx(expected, 1e-10)


def test_a_prior_that_is_no_beta():
    expected, _ = enumerated([6], [5], 0.8, 0.3, threshold=0.8, prior=bp.LogitNormal(2))
    found = bp.design(6, 5, threshold=0.8, prior=bp.LogitNormal(2)).power(0.8, 0.3)
    assert found == pytest.approx(expected, rel=1e-10)


def test_the_boundary_of_a_large_design_separates_the_tables():
    table = bp.design(3000, 2000, margin=0.02, prior=["uniform", EARLIER]).boundary
    found = ~table.success_at_least.mask
    x1, x2 = table.success_at_least.data[found], table.x2[found]
    chance = bp.compare([x1 - 1, x1], 3000, x2, 2000, ["uniform", EARLIER]).difference.sf(0.02)
    assert (chance[0] <= 0.975).all()
    assert (chance[1] > 0.975).all()


def test_leaving_out_unlikely_counts_changes_nothing():
    study, rates = bp.design(3000, 2000), np.array([0, 0.003, 0.33, 0.97])
    cut = study.boundary.success_at_least.filled(3001)
    for p1, p2, power in zip(rates + 0.01, rates, study.power(rates + 0.01, rates), strict=True):
        expected = stats.binom.pmf(range(2001), 2000, p2) @ stats.binom.sf(cut - 1, 3000, p1)
        assert power == pytest.approx(expected, abs=1e-12)


def test_a_tie_is_neither_success_nor_futility():
    # Under uniform priors, 2 of 2 against 0 of 2 gives 19/20, and equal counts give 1/2.
    assert bp.design(2, 2, threshold=0.95, prior="uniform").power(1, 0) == 0
    assert bp.design(2, 2, threshold=0.95, prior="uniform", direction="less").power(0, 1) == 0
    assert bp.design(2, 2, threshold=0.9499999, prior="uniform").power(1, 0) == 1
    assert bp.design(2, margin=0.5, threshold=Fraction(7, 8), prior="uniform").power(1) == 0
    table = bp.design([40, 1500], [40, 1500], threshold=0.5).boundary
    assert (table.success_at_least == table.x2 + 1).all()
    table = bp.design([40, 41], [40, 41], futility=0.5).boundary
    assert (table.futility_at_most[:41] == table.x2[:41] - 1).all()


def test_lee_and_liu():
    study = bp.design(40, threshold=0.9, margin=0.6, prior=bp.Beta(0.6, 0.4))
    assert round(study.predictive(16, 23), 4) == 0.5656
    assert study.boundary.success_at_least.tolist() == [28]


def test_assurance_and_prediction_with_looks_to_come():
    rule = {"threshold": 0.9, "futility": 0.3}
    study = bp.design([3, 7, 12], [3, 6, 9], **rule)
    assert study.assurance(bp.Beta(6, 4), "beta(2, 5)") == pytest.approx(
        averaged(study.power, (6, 4), (2, 5)), rel=1e-10
    )
    expected = averaged(
        lambda *p: enumerated([7, 12], [6, 9], *p, start=(3, 5, 1, 4), **rule)[0],
        (3.5, 2.5),
        (1.5, 3.5),
    )
    assert study.predictive(3, 5, 1, 4) == pytest.approx(expected, rel=1e-10)
    assert study.predictive([7, 0], 7, [0, 6], 6).tolist() == pytest.approx([1, 0])
    assert study.predictive(0, 0, 0, 0) == pytest.approx(study.assurance("jeffreys", "jeffreys"))


def test_assurance_over_a_mixture_and_a_known_rate():
    study = bp.design(400, 350)
    assert study.assurance(0.4, 0.3) == pytest.approx(study.power(0.4, 0.3), rel=1e-12)
    cut = study.boundary.success_at_least.filled(401)
    parts = stats.betabinom.pmf(np.arange(351)[:, None], 350, EARLIER.a, EARLIER.b)
    expected = stats.binom.sf(cut - 1, 400, 0.4) @ parts @ EARLIER.weights
    assert study.assurance(0.4, EARLIER) == pytest.approx(expected, rel=1e-10)


@pytest.mark.parametrize(
    ("rule", "controls", "null"),
    [
        ({"prior": ["uniform", EARLIER]}, (0, 1), lambda p: p),
        ({"margin": -0.1}, (0.1, 1), lambda p: p - 0.1),
        ({"measure": "efficacy", "margin": -0.25}, (0, 0.8), lambda p: 1.25 * p),
        ({"measure": "odds_ratio", "margin": 3}, (0, 1), lambda p: 3 * p / (1 + 2 * p)),
    ],
)
def test_the_worst_type_one_error(rule, controls, null):
    study, p2 = bp.design([30, 60], [20, 40], **rule), np.linspace(*controls, 4001)
    errors = study.power(np.clip(null(p2), 0, 1), p2)
    assert study.type_one_error(p2) == pytest.approx(errors, abs=1e-12)
    assert errors.max() - 1e-12 <= study.type_one_error() < errors.max() + 1e-5
    assert study.type_one_error(study.worst_control_rate) == pytest.approx(study.type_one_error())
    assert f"at worst {study.type_one_error():.4g}" in repr(study)


@pytest.mark.parametrize("sizes", [20, 35, 60, 94, [40, 80, 120]])
@pytest.mark.parametrize("rule", [{}, {"direction": "less"}, {"margin": -0.1}])
def test_of_two_equally_bad_control_rates_the_lower_is_named(sizes, rule):
    # Swapping the arms, and success with failure, takes p2 to 1 - p1 and leaves the design alone.
    study = bp.design(sizes, sizes, **rule)
    rate = study.worst_control_rate
    assert rate <= 1 - (rate + rule.get("margin", 0))
    assert study.type_one_error(rate) == pytest.approx(study.type_one_error(), rel=1e-9)
    assert f"at a rate of {rate:.4g}" in repr(study)


@pytest.mark.parametrize("p2", [None, 0.3])
def test_calibrate_finds_the_lowest_threshold(p2):
    sizes, prior = ([15, 30], [10, 20]), ["uniform", EARLIER]
    held = bp.design(*sizes, prior=prior, futility=0.2).calibrate(0.05, p2)
    step = 10 ** (np.floor(np.log10(1 - held.threshold)) - 3)
    lower = bp.design(*sizes, prior=prior, futility=0.2, threshold=held.threshold - step)
    assert held.type_one_error(p2) <= 0.05 < lower.type_one_error(p2)


def test_results_print_and_pickle():
    study, size = bp.design([10, 20], [10, 20], prior=EARLIER), bp.sample_size(0.43, margin=0.3)
    for result in study, size:
        assert "Type I error" in repr(result)
        assert "Type I error" in result._repr_html_()
        assert repr(pickle.loads(pickle.dumps(result))) == repr(result)
    table = study.summary([0.3, 0.6], 0.3).to_pandas()
    assert table.power.tolist() == pytest.approx(study.power([0.3, 0.6], 0.3))
    assert table.power.tolist() == pytest.approx(table.success_at_1 + table.success_at_2)
    assert study.power([], 0.3).shape == (0,)
