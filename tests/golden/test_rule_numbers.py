"""The recomputations give R's numbers where R is right, and the tolerances are as documented."""

import dataclasses
import itertools

import numpy as np
import pytest
from golden.cases import FIRST, PLAIN, invented, rule_and_case
from scipy import stats

import pybayesprop as bp
from pybayesprop.golden._habits import NEARLY_WHOLE
from pybayesprop.golden._replay import _run, replay
from pybayesprop.golden._rules import Near, Run
from pybayesprop.golden._topics._beta_laws import highest_density
from pybayesprop.golden._topics._rank_posteriors import expected_hits
from pybayesprop.golden.packages import PACKAGES
from pybayesprop.inference.single_beta import SingleBeta
from pybayesprop.rcompat.results import python_name

pytestmark = pytest.mark.filterwarnings("ignore::RuntimeWarning")

SOME = {
    f"{function}-{'seeded' if seeded else 'unseeded'}": [
        (call, seeded) for call, _ in itertools.islice(calls, 2 if seeded else 4)
    ]
    for (function, seeded), calls in itertools.groupby(
        sorted(PLAIN, key=lambda each: (each[0].function, each[1])),
        key=lambda each: (each[0].function, each[1]),
    )
}


def rule_and_run(call, seeded=False):
    rule, case = rule_and_case(call, seeded)
    face = PACKAGES[call.package].face(call.function)
    given = {name: case[name] for name in map(python_name, call.arguments)}
    return rule, _run(case, face, given)


def field_of(result, field):
    for name in filter(None, field.split("$")):
        result = {python_name(key): result[key] for key in result.keys()}[name]  # noqa: SIM118
    return result


@pytest.mark.parametrize("group", SOME)
def test_a_recomputation_matches_r_where_r_is_right(group):
    for call, seeded in SOME[group]:
        rule, run = rule_and_run(call, seeded)
        recomputed = rule.recompute(run.case)
        assert recomputed
        for field, value in recomputed.items():
            value, slack = value if isinstance(value, Near) else (value, 0)
            if field == "estimate" and field not in call.result:
                continue
            theirs = field_of(call.result, field)
            if isinstance(value, str):
                assert value == theirs
                continue
            value, theirs = (np.ravel(np.array(each, float)) for each in (value, theirs))
            allowed = slack + np.asarray(rule.tolerance(run, field, value)) + 1e-9 * np.abs(value)
            if field.startswith("hdi"):  # R reads these off a grid
                allowed = allowed + 2e-3
            if seeded and call.function.endswith(".bayes"):  # and these from its own quadrature
                allowed = allowed + 5e-3 * np.abs(value).max()
            close = (np.abs(value - theirs) <= allowed) | np.isclose(value, theirs, 0, 0, True)
            assert close.all(), (call.line, field, value, theirs)


@pytest.mark.parametrize("function", sorted({call.function for call, _ in PLAIN}))
def test_every_field_of_rs_result_is_recomputed_or_repeats_an_argument(function):
    """Otherwise any value of it would pass where R fails."""
    layouts = {
        tuple(call.result): call
        for call, seeded in reversed(PLAIN)
        if call.function == function and isinstance(call.result, dict) and not seeded
    } or {("",): FIRST[function]}
    for names, call in layouts.items():
        rule, case = rule_and_case(call)
        known = {field.partition("$")[0] for field in rule.recompute(case)}
        known |= {name for name, value in case.arguments.items() if np.isscalar(value)}
        curves = {"outputdf"} if function == "dfba_beta_descriptive" else set()
        assert set(map(python_name, names)) - known == curves


def is_noticed(call, field, change, seeded=False):
    result = call.result | {field: change(call.result[field])} if field else change(call.result)
    spoilt = dataclasses.replace(call, result=result, report=None)
    return replay(spoilt, seeded=seeded).verdict == "unexplained"


@pytest.mark.parametrize(
    ("function", "field", "relative", "absolute"),
    [
        ("scoreci", "conf.int", 1e-12, 0),
        ("add4ci", "conf.int", 1e-12, 0),
        ("exactci", "conf.int", 1e-10, 0),
        ("blakerci", "conf.int", 0, 1e-11),
        ("diffscoreci", "conf.int", 0, 1e-15),
        ("scoreci.mp", "conf.int", 1e-12, 1e-15),
        ("riskscoreci", "conf.int", 1e-9, 0),
        ("orscoreci", "conf.int", 1e-9, 0),
        ("oddsratioci.mp", "conf.int", 1e-9, 0),
        ("dfba_binomial", "eti_upper", 1e-12, 0),
        ("dfba_mcnemar", "BF10point", 1e-12, 0),
        ("dfba_gamma", "post_median", 1e-12, 0),
        ("dfba_sim_data", "pvalue", 1e-12, 1e-15),
        ("dfba_beta_contrast", "mean", 1e-12, 1e-15),
    ],
)
def test_a_deterministic_field_has_its_documented_tolerance(function, field, relative, absolute):
    def moved(times):
        return lambda value: value * (1 + times * relative) + times * absolute

    calls = (call for call, _ in PLAIN if call.function == function)
    # With a nearly whole count, the recomputation judges a field, and R's value does not.
    calls = (call for call in calls if not NEARLY_WHOLE.applies(rule_and_case(call)[1]))
    call = next(call for call in calls if 0 < np.abs(call.result[field]).max() < np.inf)
    assert not is_noticed(call, field, moved(0.4))
    assert is_noticed(call, field, moved(2))


@pytest.mark.parametrize("group", [group for group in SOME if ".bayes" not in group])
def test_no_tolerance_is_wide_unless_r_simulates_without_our_seed(group):
    for call, seeded in SOME[group]:
        is_noisy = call.random is not None and not rule_and_case(call, seeded)[1].seeded
        if is_noisy or call.function in ("diffscoreci", "blakerci"):
            continue
        rule, run = rule_and_run(call, seeded)
        for field in map(python_name, call.result):
            value = np.atleast_1d(run.result[field])
            if value.dtype.kind == "f" and np.isfinite(value).all():
                share = 5e-3 if field.startswith("BF") else 1e-6
                allowed = np.asarray(rule.tolerance(run, field, value))
                assert (allowed >= 0).all()
                assert (allowed <= share * np.abs(value) + 1e-12).all(), (call.line, field)


@pytest.mark.parametrize("function", ["diffci.bayes", "rrci.bayes", "diffci.bayes.hpd"])
def test_a_bayesian_limit_may_be_off_by_the_mass_that_r_integrates_to(function):
    rule, run = rule_and_run(FIRST[function])
    case, limits = run.case, np.asarray(run.result)
    prior = bp.Beta(case["a"], case["b"]), bp.Beta(case["c"], case["d"])
    both = bp.compare(*(case[name] for name in ("x1", "n1", "x2", "n2")), prior=prior)
    density = (both.risk_ratio if function == "rrci.bayes" else both.difference).pdf(limits)
    assert rule.tolerance(run, "", limits) * density == pytest.approx(2**-13, rel=0.02)


def test_a_seeded_bayesian_limit_must_have_rs_digits():
    call, _ = SOME["diffci.bayes-seeded"][0]
    assert is_noticed(call, None, lambda limits: limits * (1 + 1e-10), seeded=True)


def test_the_noise_of_a_contrast_is_about_five_standard_errors():
    call = FIRST["dfba_beta_contrast"]
    rule, run = rule_and_run(call)
    result, draws = run.result, run.case["samples"]

    def allowed(field):
        return rule.tolerance(run, field, np.atleast_1d(result[field]))

    chances = result.prob_positive_delta, result.prior_positive_delta
    for field, p in zip(("prob_positive_delta", "prior_positive_delta"), chances, strict=True):
        low, high = stats.binom.interval(1 - 6e-7, draws, p)
        assert allowed(field) == pytest.approx(max(p - low / draws, high / draws - p), rel=0.1)
    log_error = np.sqrt(sum(1 / (draws * p * (1 - p)) for p in chances))
    assert np.log1p(allowed("bayes_factor") / result.bayes_factor) == pytest.approx(5 * log_error)
    # The standard error of a sample quantile is that of its share, over the density.
    slopes, shares = np.gradient(result.delta_quantiles, 0.01), np.arange(101) / 100
    errors = slopes * np.sqrt(shares * (1 - shares) / draws)
    assert allowed("delta_quantiles")[10:91] == pytest.approx(5 * errors[10:91], rel=0.08)
    for field, place in ("eti_lower", 2), ("eti_upper", 97):
        assert allowed(field) == pytest.approx(5 * errors[place : place + 2].mean(), rel=0.15)


@pytest.mark.parametrize(
    ("function", "grid", "mass", "mean", "limits"),
    [
        ("dfba_wilcoxon", "phiv", "phipost", "phibar", "hdi"),
        ("dfba_mann_whitney", "omega_E", "omegapost", "omegabar", "eti"),
    ],
)
def test_the_noise_of_a_rank_test_is_about_five_standard_errors(function, grid, mass, mean, limits):
    call = next(c for c, _ in PLAIN if c.function == function and mass in c.result)
    rule, run = rule_and_run(call)
    result, hits = run.result, expected_hits(run.case)
    weights = np.random.default_rng(0).poisson(hits, (3000, hits.size)) * result.priorvector
    masses = weights / weights.sum(axis=1, keepdims=True)
    cumulative, above = masses.cumsum(axis=1), masses[:, 100:].sum(axis=1)
    edges, peak = np.arange(1, 201) / 200, np.argmax(result[mass])
    outside = (1 - result.prob_interval) / 2
    simulated = {
        mean: masses @ result[grid],
        "prH1": above,
        "BF10": above / (1 - above) * (1 - result.priorprH1) / result.priorprH1,
        mass: masses,
        f"cumulative_{mean.removesuffix('bar')}": cumulative,
        f"{limits}_lower": np.array([np.interp(outside, row, edges) for row in cumulative]),
        f"{limits}_upper": np.array([np.interp(1 - outside, row, edges) for row in cumulative]),
    }
    for field, values in simulated.items():
        ratio = rule.tolerance(run, field, np.atleast_1d(result[field])) / values.std(axis=0)
        assert 4.7 < (ratio[peak] if values.ndim == 2 else ratio) < 6, field
    assert rule.tolerance(run, "priorvector", result.priorvector).max() < 1e-12


@pytest.mark.parametrize(
    ("a", "b", "level", "limits"),
    [
        (3, 5, 1, (0, 1)),
        (1, 2, 0.75, (0, 0.5)),
        (2, 1, 0.75, (0.5, 1)),
        (2, 2, 11 / 16, (0.25, 0.75)),
    ],
)
@pytest.mark.parametrize(("error", "share"), [(None, 1e-8), ("it stopped", 0.05)])
def test_the_recomputed_densest_interval_has_its_closed_form(a, b, level, limits, error, share):
    _, case = invented("dfba_beta_descriptive", {"prob_interval": level}, error=error)
    found = highest_density(case, SingleBeta(a, b)).values()
    assert [near.value for near in found] == pytest.approx(limits, abs=1e-9)
    assert [near.allowed for near in found] == pytest.approx([share * np.ptp(limits)] * 2, 1e-3, 0)


@pytest.mark.parametrize("a0", [1.0, 8.0])
def test_a_seeded_rank_test_is_allowed_only_what_rs_subtractions_lose(a0):
    rising = np.arange(1.0, 7)
    arguments = {"Y1": rising * [1, -1, -1, 1, -1, -1], "Y2": 0 * rising, "a0": 1.0, "b0": a0}
    rule, case = invented("dfba_wilcoxon", arguments, seeded=True)
    result = bp.dfba_wilcoxon(**arguments)
    run = Run(case, result, None, ())
    # A prior cell is a difference of two values of the distribution function, each good to 1e-15.
    lost = 1e-15 * np.cumsum(result.priorvector) / np.maximum(result.priorvector, 1e-12)
    overall = np.average(lost, weights=result.phipost)
    above_half = np.average(lost[100:], weights=result.phipost[100:])
    for field, own in ("phibar", overall), ("prH1", above_half):
        allowed = rule.tolerance(run, field, result[field])
        assert allowed == pytest.approx((1e-12 + overall + own) * result[field] + 1e-15, 1e-6, 0)


@pytest.mark.parametrize(("changes", "lost"), [(3, 2.0**-46), (30, 2.0**-19), (60, 4e-3)])
def test_a_bayes_factor_may_lose_four_epsilons_of_its_smallest_tail(changes, lost):
    arguments = {"n_01": changes, "n_10": 0, "a0": 1, "b0": 1}  # that tail is 2^-(changes + 1)
    rule, case = invented("dfba_mcnemar", arguments)
    allowed = rule.tolerance(Run(case, None, None, ()), "BF10interval", 3.0)
    assert allowed == pytest.approx(3 * (1e-12 + lost), rel=1e-6, abs=0)
