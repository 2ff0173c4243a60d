"""Each limit solves the equation that defines it, written here as in the papers."""

import itertools

import numpy as np
import pytest
from mpmath import mp
from numpy.testing import assert_allclose
from scipy import special, stats

import pybayesprop as bp
from pybayesprop.inference.effect_measures import ALL_MEASURES
from pybayesprop.inference.intervals.catalogue import METHODS, look_up, methods_for
from pybayesprop.inference.intervals.conditional import conditional_odds_ratio
from pybayesprop.inference.intervals.normal import wilson_limits
from pybayesprop.inference.intervals.p_values import chi_square_p, exact_p_values
from pybayesprop.inference.intervals.skewness import scas_limits
from pybayesprop.numerics.beta import BetaLaw

Z, BIG = stats.norm.ppf(0.975), 10**8
ONE_GROUP = [(1, 1), (1, 7), (81, 263), (20, 20), (1, BIG), (BIG // 3, BIG), (3, BIG)]
TWO_GROUPS = [(7, 34, 1, 34), (1, 1, 0, 1), (9, 9, 0, 5), (3, BIG, 40, BIG), (BIG, BIG, 5, 9)]
TWO_GROUPS += [(90, 200, 70, 210), (1, 300, 299, 300)]


def conditional_masses(x1, n1, x2, n2, odds):
    total = x1 + x2
    support = range(max(0, total - n2), min(n1, total) + 1)
    terms = {
        k: mp.binomial(n1, k) * mp.binomial(n2, total - k) * mp.mpf(odds) ** k for k in support
    }
    whole = mp.fsum(terms.values())
    return {k: term / whole for k, term in terms.items()}


@pytest.mark.parametrize(("method", "own"), [("fisher", 1), ("mid-p", 0.5)])
@pytest.mark.parametrize("level", [0.2, 0.95, 1 - 1e-12])
@pytest.mark.parametrize("table", TWO_GROUPS)
def test_conditional_tails(table, level, method, own):
    low, _ = bp.confint(*table, method=method, measure="odds_ratio", level=level)
    with mp.workdps(40):
        masses = conditional_masses(*table, low)
        tail = own * masses[table[0]] + sum(mass for k, mass in masses.items() if k > table[0])
    assert float(tail) == pytest.approx((1 - level) / 2, rel=1e-9, abs=0)


@pytest.mark.parametrize("table", [TWO_GROUPS[0], TWO_GROUPS[3], *TWO_GROUPS[-2:]])
def test_the_conditional_estimate_makes_the_mean_the_observed_count(table):
    (odds,) = conditional_odds_ratio(*np.array(table, float)[:, None])
    with mp.workdps(40):
        mean = sum(k * mass for k, mass in conditional_masses(*table, odds).items())
    assert float(mean) == pytest.approx(table[0], rel=1e-10)


@pytest.mark.parametrize(("method", "own"), [("baptista-pike", 1), ("baptista-pike-mid-p", 0.5)])
@pytest.mark.parametrize(("n1", "n2", "level"), [(6, 9, 0.95), (14, 14, 0.9), (40, 5, 0.99)])
def test_baptista_pike_s_limit_is_the_least_odds_ratio_not_rejected(n1, n2, level, method, own):
    x1, x2 = np.array(list(itertools.product(range(1, n1 + 1), range(n2)))).T
    lows, _ = bp.confint(x1, n1, x2, n2, method=method, measure="odds_ratio", level=level)
    shifts = np.concatenate([[1e-8], -np.geomspace(1e-8, 5, 600)])
    for x, total, low in zip(x1, x1 + x2, lows, strict=True):
        k = np.arange(max(0, total - n2), min(n1, total) + 1)
        logs = np.log(special.comb(n1, k) * special.comb(n2, total - k))
        masses = special.softmax(logs + k * (np.log(low) + shifts[:, None]), axis=1)
        observed = masses[:, k == x]
        p = (masses * (masses <= observed)).sum(axis=1) - (1 - own) * observed[:, 0]
        assert p[0] > 1 - level > p[1:].max()


@pytest.mark.parametrize("method", ["fisher", "mid-p", "baptista-pike", "scas"])
@pytest.mark.parametrize("table", [(3e7, BIG, 6e7, BIG), (BIG - 4e6, BIG, 2e6, BIG)])
def test_huge_tables_give_wald_s_limits(table, method):
    found, wald = (
        np.log(bp.confint(*table, method=m, measure="odds_ratio")) for m in (method, "wald")
    )
    assert_allclose(found, wald, rtol=0, atol=1e-3 * (wald[1] - wald[0]))


@pytest.mark.parametrize("measure", ["difference", "risk_ratio", "odds_ratio"])
@pytest.mark.parametrize("cases", [(0, 0), (0, 3), (4, 1), (30, 55)])
def test_scas_for_rare_events_settles_on_its_poisson_limit(cases, measure):
    def scaled(n):
        found = bp.confint(cases[0], n, cases[1], n, method="scas", measure=measure)
        return np.array(found) * (n if measure == "difference" else 1)

    assert_allclose(scaled(BIG), scaled(BIG // 10), rtol=1e-5)


def scas_statistic(x1, n1, x2, n2, measure, value):
    """Laud's score and skewness term, with the fit found by a plain search of the likelihood."""
    theta = mp.mpf(value)
    first, least, most = {
        "difference": (lambda p: p + theta, max(0, -theta), min(1, 1 - theta)),
        "risk_ratio": (lambda p: p * theta, 0, min(1, 1 / theta)),
        "odds_ratio": (lambda p: p * theta / (1 - p + p * theta), 0, 1),
    }[measure]

    def likelihood(p):
        cells = (x1, first(p)), (n1 - x1, 1 - first(p)), (x2, p), (n2 - x2, 1 - p)
        return sum(count * mp.log(share) for count, share in cells)

    for _ in range(170):
        third = mp.mpf(most - least) / 3
        rising = likelihood(least + third) < likelihood(most - third)
        least, most = (least + third, most) if rising else (least, most - third)
    p2 = (least + most) / 2
    p1 = first(p2)
    v1, v2 = p1 * (1 - p1), p2 * (1 - p2)
    weights = {"difference": (1, 1), "risk_ratio": (1, theta), "odds_ratio": (1 / v1, 1 / v2)}
    w1, w2 = weights[measure]
    score = w1 * (mp.mpf(x1) / n1 - p1) - w2 * (mp.mpf(x2) / n2 - p2)
    if measure == "odds_ratio":
        score -= (p1 - p2) / (n1 * v1 + n2 * v2)
    variance = (w1**2 * v1 / n1 + w2**2 * v2 / n2) * (n1 + n2) / (n1 + n2 - 1)
    moment = w1**3 * v1 * (1 - 2 * p1) / n1**2 - w2**3 * v2 * (1 - 2 * p2) / n2**2
    return float(score / mp.sqrt(variance)), float(moment / (6 * variance**1.5))


@pytest.mark.parametrize(
    ("table", "measure", "level"),
    [
        ((0, 400, 0, 3), "difference", 0.95),
        ((1, 709, 0, 28), "risk_ratio", 0.99),
        *itertools.product(
            [(7, 34, 1, 34), (3, BIG, 40, BIG), (BIG // 2, BIG, BIG // 3, BIG)],
            ["difference", "risk_ratio", "odds_ratio"],
            [0.95],
        ),
    ],
)
def test_scas_solves_laud_s_equation(table, measure, level):
    z = stats.norm.ppf((1 + level) / 2)
    limits = bp.confint(*table, method="scas", measure=measure, level=level)
    for limit, sign in zip(limits, (1, -1), strict=True):
        if np.isfinite(limit):
            with mp.workdps(60):
                score, skew = scas_statistic(*table, measure, limit)
            # Laud's quadratic in the corrected score has no root beyond its vertex.
            reach = min(z, abs(0.5 / skew)) if sign * skew < 0 else z
            assert score - skew * (reach**2 - 1) == pytest.approx(sign * reach, rel=1e-9)


def test_p_values_of_huge_tables():
    table = np.array([[5e7, 5e7], [BIG, BIG], [5e7 + 15000, 1e7], [BIG, BIG]])
    exact = exact_p_values(*table)
    assert_allclose(exact.fisher, chi_square_p(*table, yates=True), rtol=1e-6)
    assert_allclose(exact.mid_p, chi_square_p(*table), rtol=1e-6)


@pytest.mark.parametrize(("method", "own"), [("clopper-pearson", 1), ("mid-p", 0.5)])
@pytest.mark.parametrize(("x", "n"), ONE_GROUP)
def test_binomial_tails(x, n, method, own):
    low, high = bp.confint(x, n, method=method)
    assert stats.binom.sf(x, n, low) + own * stats.binom.pmf(x, n, low) == pytest.approx(
        0.025, 1e-8
    )
    if x < n:
        tail = stats.binom.cdf(x - 1, n, high) + own * stats.binom.pmf(x, n, high)
        assert tail == pytest.approx(0.025, 1e-8)


@pytest.mark.parametrize("method", ["clopper-pearson", "mid-p"])
@pytest.mark.parametrize(("x", "n"), ONE_GROUP[1:4])
def test_binomial_tails_converge_as_newton_s_method_does(x, n, method, monkeypatch):
    calls, log_tail = [], BetaLaw.log_tail
    monkeypatch.setattr(BetaLaw, "log_tail", lambda *given: calls.append(1) or log_tail(*given))
    bp.confint(x, n, method=method)
    # From one right digit, four doublings give sixteen.
    assert 0 < len(calls) <= 5


@pytest.mark.parametrize("level", [0.3, 0.95])
@pytest.mark.parametrize(("x", "n"), [*ONE_GROUP, (0, 9), (0, BIG)])
def test_the_deviance_at_a_likelihood_ratio_limit(x, n, level):
    limits = [p for p in bp.confint(x, n, method="profile likelihood", level=level) if 0 < p < 1]
    assert len(limits) == (x > 0) + (x < n)
    with mp.workdps(40):
        for p in map(mp.mpf, limits):
            terms = [k * mp.log(k / (n * share)) for k, share in ((x, p), (n - x, 1 - p)) if k]
            assert float(2 * sum(terms)) == pytest.approx(stats.chi2.ppf(level, 1), rel=1e-10)


@pytest.mark.parametrize("level", [0.3, 0.95])
@pytest.mark.parametrize(("x", "n"), [(1, 2), (1, 7), (30, 50)])
def test_the_deviance_at_a_profile_limit_of_the_odds_ratio(x, n, level):
    limits = bp.confint(x, n, n - x, n, method="profile", measure="log_odds_ratio", level=level)
    # By symmetry, the fitted logits of such a table are plus and minus half the log odds ratio.
    fitted = special.expit(np.array(limits) / 2)
    deviance = 4 * (stats.binom.logpmf(x, n, x / n) - stats.binom.logpmf(x, n, fitted))
    assert_allclose(deviance, stats.chi2.ppf(level, 1), rtol=1e-10)
    assert fitted[0] < x / n < fitted[1]


@pytest.mark.parametrize(
    ("counts", "method", "limits"),
    [  # Newcombe (1998), Statistics in Medicine 17: table I on p. 861, and table II on p. 877
        ((81, 263), "Wald with continuity correction", (0.2503, 0.3657)),
        ((0, 20), "wald-cc", (0, 0.025)),
        ((15, 148), "likelihood-ratio", (0.0596, 0.1567)),
        ((56, 70, 48, 80), "newcombe", (0.0524, 0.3339)),
        ((56, 70, 48, 80), "Newcombe with continuity correction", (0.0428, 0.3422)),
        ((0, 10, 0, 20), "newcombe-cc", (-0.2005, 0.3445)),
        ((10, 10, 0, 20), "newcombe-cc", (0.6014, 1)),
    ],
)
def test_published_limits(counts, method, limits):
    assert bp.confint(*counts, method=method) == pytest.approx(limits, abs=5e-5)


def test_closed_forms():
    signs = np.array([-1, 1])
    logits = np.log(3 / 6) + signs * Z * np.sqrt(1 / 3 + 1 / 6)
    assert_allclose(bp.confint(3, 9, method="logit"), special.expit(logits))
    margin = Z * np.sqrt(0.8 * 0.2 / 69 + 0.6 * 0.4 / 79) + 1 / 140
    assert_allclose(bp.confint(56, 70, 48, 80, method="hauck-anderson"), 0.2 + signs * margin)
    high = bp.confint(0, 2, 30, 40, method="hauck-anderson").high
    assert high == pytest.approx(-0.75 + Z * np.sqrt(0.75 * 0.25 / 39) + 1 / 4)


@pytest.mark.parametrize("level", [0.5, 0.95])
@pytest.mark.parametrize("method", ["wilson", "wilson-cc"])
@pytest.mark.parametrize(("x", "n"), [(0, 1), (1, 1), (0, 9), (4, 9), (9, 9)])
def test_wilson_s_limits_are_scipy_s(x, n, method, level):
    expected = stats.binomtest(x, n).proportion_ci(level, method.replace("-", ""))
    assert_allclose(bp.confint(x, n, method=method, level=level), expected, rtol=1e-12)


def test_wilson_s_limits_without_trials_are_the_ends_at_any_level():
    assert wilson_limits(0.0, 0.0, 1.0) == bp.confint(0, 0, method="wilson") == (0, 1)


def test_scas_leaves_no_difference_beyond_the_range():
    limits = scas_limits(
        "identity", np.array([[0.0, 5], [5, 0], [5, 0], [0, 5]]), np.full(2, Z * Z)
    )
    assert (limits[0, 0], limits[1, 1]) == (-1, 1)


def test_an_undefined_variance_gives_the_whole_range():
    assert_allclose(bp.confint([0, 9], 9, method="logit"), [[0, 0], [1, 1]])
    assert bp.confint(1, 1, 3, 9, method="hauck-anderson") == (-1, 1)


@pytest.mark.parametrize("measure", ["risk_ratio", "odds_ratio"])
def test_a_half_is_added_only_where_any_of_the_four_cells_is_empty(measure):
    def limits(method):
        return bp.confint([3, 0, 9, 0], 9, [2, 2, 2, 0], 7, method=method, measure=measure)

    expected = np.where([True, False, False, False], limits("wald"), limits("wald+0.5"))
    assert_allclose(limits("wald+0.5-if-zero"), expected)


@pytest.mark.parametrize("measure", ALL_MEASURES.values(), ids=list(ALL_MEASURES))
def test_no_name_means_two_methods_for_one_measure(measure):
    for method in methods_for(measure):
        for name in (method.name, *method._aliases_for(measure)):
            assert look_up(name, measure) is method


@pytest.mark.parametrize("name", [name for name in METHODS if not METHODS[name].takes_prior])
def test_no_tables_give_no_limits(name):
    measure = METHODS[name].measures[-1]
    counts = ([], 5, [], 5)[: 2 * ALL_MEASURES[measure].groups]
    assert bp.confint(*counts, method=name, measure=measure).low.shape == (0,)
