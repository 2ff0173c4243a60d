"""Each rule reaches as far as docs/r-differences.md says, and no farther."""

import math

import numpy as np
import pytest
from golden.cases import FIRST, PLAIN, STOPS, invented, rule_and_case

from pybayesprop.golden._judge import _holds

NAN, INF = math.nan, math.inf
NEVER = [NAN, INF, -INF, "1"]
COUNT = [0, 1, 1e12], [-1, 0.5, 1e12 + 1, *NEVER]
WEIGHTED = [0, 0.5, 1e12], [-1, 1e12 + 1, *NEVER]
SHAPE = [1e-6, 1, 1e12], [0, -1, 9e-7, 1e12 + 1, *NEVER]
SHAPE_OR_ZERO = [0, *SHAPE[0]], SHAPE[1][1:]
LEVEL = [1e-15, 0.5, 1 - 2**-53], [0, 1, -0.5, 1.5, *NEVER]
CONFIDENCE = [1e-12, 0.5, 1 - 2**-53], [9e-13, *LEVEL[1]]
PROBABILITY = [0, 0.5, 1], [-1e-9, 1 + 1e-9, *NEVER]
POSITIVE = [1e-9, 1, 50], [0, -1, *NEVER]
FROM_ZERO = [0, 0.5, 50], [-1e-9, *NEVER]
SIZE = [20, 10**7], [19, 20.5, 10**7 + 1, *NEVER]
SAMPLES = [1, 1e8], [0.9, 0, *NEVER]
PRIOR = {"a0": SHAPE, "b0": SHAPE}
EXPERIMENT = PRIOR | {"shape1": POSITIVE, "shape2": POSITIVE, "block_max": FROM_ZERO}
STUDY = EXPERIMENT | {"samples": ([1, 1e8], [0.9, 1e8 + 1]), "effect_crit": PROBABILITY}
RANKS = PRIOR | {"prob_interval": PROBABILITY, "samples": SAMPLES}
ONE_GROUP = ["scoreci", "midPci", "blakerci", "exactci", "add4ci", "addz2ci"]
TWO_GROUPS = ["diffscoreci", "riskscoreci", "orscoreci", "wald2ci"]
MATCHED = ["scoreci.mp", "diffpropci.mp", "diffpropci.Wald.mp"]
TAILS = ["diffci.bayes", "rrci.bayes", "orci.bayes"]
TABLE = {"x1": 3.0, "n1": 10.0, "x2": 4.0, "n2": 12.0}
BETAS = dict.fromkeys("abcd", SHAPE_OR_ZERO) | {"conf_level": LEVEL}
SUCCESSES = {"x1": ([0, 0.5, 10], [-1, 11]), "x2": ([0, 0.5, 12], [-1, 13])}
TRIALS = {"n1": ([3, 1e12], [2, 1e12 + 1]), "n2": ([4, 1e12], [3, 1e12 + 1])}
WIDE_SHAPE = [2, 1e13], [1e13 + 1, 0, *NEVER]


def vectors(valid, invalid):
    return tuple([np.array(values, float) for values in group] for group in (valid, invalid))


RISING, FALLING = np.array([1.0, 2, 3, 4]), np.array([4.5, 3.5, 2.5, 1.5])
GROUP = vectors([[1], [NAN, 2], [[1], [2]]], [[], [NAN], [[1, 2], [3, 4]]])
PAIRED = vectors([[1, 2, 3, NAN], [[1, 2, 3, 4]]], [[1, 2, 3], [1, 2, NAN, NAN], FALLING])

# Functions, the arguments to start from, and for each argument the values to accept and to refuse.
RANGES = [
    (
        ONE_GROUP,
        {"x": 3.0, "n": 10.0},
        {"x": ([0, 10], [-1, 11]), "n": ([3, 1e12], [2, 1e12 + 1]), "conf_level": CONFIDENCE},
    ),
    (["scoreci", "exactci", "add4ci", "addz2ci"], {"x": 0.25}, {"n": ([1, 9.5], [0.5])}),
    (["midPci", "blakerci"], {"x": 3.0, "n": 10.0}, {"x": ([3], [0.5]), "n": ([9], [9.5])}),
    (
        ["scoreci"],
        {"n": np.array([10.0, 20])},
        {"x": vectors([[1, 20], [1, 2, 3, 4]], [[11, 1], [1, 2, 3], [], np.eye(2)])},
    ),
    (["exactci"], {"n": 10.0}, {"x": vectors([], [[1, 2]])}),
    (["blakerci"], {}, {"tolerance": POSITIVE}),
    (TWO_GROUPS, TABLE, SUCCESSES | TRIALS | {"conf_level": CONFIDENCE}),
    (["wald2ci"], TABLE | {"x2": 0.0, "adjust": "Wald"}, {"n2": ([1], [0])}),
    (["wald2ci"], TABLE | {"x2": 0.0, "n2": 0.0}, {"adjust": (["AC"], ["Wald", "ac", None])}),
    (MATCHED, {"b": 2.0, "c": 3.0, "n": 9.0}, {"b": ([0, 6], [-1, 7]), "n": ([5, 9.5], [4])}),
    (["diffpropci.Wald.mp"], {"b": 0.0, "c": 0.0}, {"n": ([1], [0])}),
    (["oddsratioci.mp"], {}, {"b": WEIGHTED, "c": WEIGHTED, "conf_level": CONFIDENCE}),
    ([*TAILS, "diffci.bayes.hpd"], TABLE, SUCCESSES | TRIALS | BETAS),
    ([*TAILS, "diffci.bayes.hpd"], TABLE | {"a": 0.0}, {"x1": ([1], [0])}),
    (TAILS, {}, {"nsim": ([1, 1e9], [0.9, *NEVER])}),
    (["dfba_binomial"], {}, PRIOR | {"n1": COUNT, "n2": COUNT, "prob_interval": LEVEL}),
    (["dfba_mcnemar"], {}, PRIOR | {"n_01": COUNT, "n_10": COUNT, "prob_interval": LEVEL}),
    (
        ["dfba_beta_descriptive"],
        {},
        {"a": WIDE_SHAPE, "b": WIDE_SHAPE, "prob_interval": PROBABILITY},
    ),
    (
        ["dfba_beta_bayes_factor"],
        {"a0": 2.0, "b0": 2.0, "a_post": 5.0, "b_post": 6.0, "method": "point", "H0": 0.5},
        {
            "a_post": ([2, 1e13], [1.9, 1e13 + 1]),
            "b_post": ([2, 1e13], [1.9, 1e13 + 1]),
            "H0": vectors([[0], [1]], [[1.1], [0.2, 0.4]]),
        },
    ),
    (
        ["dfba_beta_bayes_factor"],
        {"method": "interval"},
        {"H0": vectors([[0, 0.5], [0.5, 1]], [[0, 1], [0.5, 0.5], [0.6, 0.4], [0.5], [0, 0.1, 1]])},
    ),
    (["dfba_sign_test", "dfba_wilcoxon"], {"Y2": FALLING}, {"Y1": PAIRED}),
    (["dfba_sign_test"], {}, PRIOR | {"prob_interval": PROBABILITY}),
    (["dfba_wilcoxon"], {"Y2": FALLING}, {"Y1": vectors([RISING], [[1, 2, 3, INF]])}),
    (["dfba_median_test", "dfba_mann_whitney"], {}, {"E": GROUP, "C": GROUP}),
    (["dfba_median_test"], {"C": np.array([-INF])}, PRIOR | {"E": vectors([RISING], [[INF]])}),
    (["dfba_mann_whitney", "dfba_wilcoxon"], {"method": "small"}, RANKS),
    (["dfba_mann_whitney", "dfba_wilcoxon"], {}, {"method": ([None, "small", "large"], ["s", 1])}),
    (
        ["dfba_mann_whitney"],
        {"E": np.arange(60.0) + 99, "C": np.arange(60.0), "method": "large"},
        {"b0": ([1], [0.5])},
    ),
    (
        ["dfba_bivariate_concordance"],
        {"x": RISING, "y": RISING, "fitting_parameters": None},
        PRIOR
        | {
            "fitting_parameters": ([0, 3, 4], [-1, 0.5, 5]),
            "y": vectors([[1, NAN, NAN, NAN]], [[1, 2, 3], [NAN] * 4]),
        },
    ),
    (
        ["dfba_bivariate_concordance"],
        {"x": RISING, "y": FALLING},
        {"fitting_parameters": ([0], [1])},
    ),
    (
        ["dfba_gamma"],
        {},
        {"x": vectors([[[1, 0], [0, 0]]], [[1, 2], np.zeros((2, 2)), [[1, 0.5], [1, 1]]])},
    ),
    (
        ["dfba_beta_contrast"],
        {"n1_vec": RISING, "n2_vec": RISING, "contrast_vec": np.array([1, 0, -0.5, -0.5])}
        | {"a0_vec": None, "b0_vec": None},
        {
            "contrast_vec": vectors(
                [[0.5, 0.5 + 9e-10, -1, 0]], [[0.5, 0.5 + 2e-9, -1, 0], [1, 0, 0, -2], [1, -1]]
            ),
            "n2_vec": vectors([[0] * 4], [[1, 1, 1, 0.5], [1] * 3]),
            "b0_vec": vectors([[1e-6], RISING], [[0], [1, 1]]),
            "samples": ([10_000, 1e9], [9999]),
            "prob_interval": PROBABILITY,
        },
    ),
    (["dfba_sim_data"], {"model": "normal"}, EXPERIMENT | {"n": SIZE, "delta": FROM_ZERO}),
    (["dfba_sim_data"], {"model": "pareto"}, {"shape1": ([1], [0.9]), "shape2": ([1], [0.9])}),
    (["dfba_bayes_vs_t_power"], {"model": "normal"}, STUDY | {"n_min": SIZE, "delta": FROM_ZERO}),
    (
        ["dfba_power_curve"],
        {"model": "normal"},
        STUDY | {"n": ([19.6, 20.5, 1e7], [19.4, 1e7 + 1, *NEVER]), "delta_step": FROM_ZERO},
    ),
]


def accepts(function, arguments, seeded=False):
    rule, case = invented(function, arguments, seeded=seeded)
    with np.errstate(invalid="ignore"):
        return bool(rule.accepts(case))


@pytest.mark.parametrize("function", FIRST)
def test_the_ends_of_each_range(function):
    rows = [(start, ranges) for functions, start, ranges in RANGES if function in functions]
    assert rows
    for start, ranges in rows:
        for name, (valid, invalid) in ranges.items():
            for value in valid:
                assert accepts(function, start | {name: value}), (name, value)
            for value in invalid:
                assert not accepts(function, start | {name: value}), (name, value)


@pytest.mark.parametrize(
    ("function", "arguments", "name", "most"),
    [
        ("diffci.bayes", {}, "nsim", 1e8),
        ("dfba_wilcoxon", {"method": "small"}, "samples", 1e8),
        ("dfba_wilcoxon", {"method": "large"}, "samples", 1e300),
        (
            "dfba_beta_contrast",
            {},
            "samples",
            1e8 / FIRST["dfba_beta_contrast"].arguments["n1_vec"].size,
        ),
    ],
)
def test_the_number_of_draws_is_bounded_only_if_they_are_made(function, arguments, name, most):
    assert accepts(function, arguments | {name: most}, seeded=True)
    assert accepts(function, arguments | {name: most + 1}, seeded=True) == (most == 1e300)
    assert accepts(function, arguments | {name: most * 2})


@pytest.mark.parametrize("function", FIRST)
@pytest.mark.filterwarnings("ignore::RuntimeWarning")
def test_no_fault_is_imputed_to_a_call_that_r_gets_right(function):
    for call, seeded in PLAIN:
        if call.function == function and not seeded:
            rule, case = rule_and_case(call)
            announced = {
                each.kind
                for each in rule.differences
                if each.announced and _holds(each.applies, case)
            }
            assert rule.accepts(case), call.line
            # R's rounding can be at risk and still come out right.
            assert announced <= {"rounded-tail", "degenerate-density"}, call.line


SIGNS = {"Y1": RISING + 5, "Y2": RISING, "a0": 1.0, "b0": 1.0}
SEPARATED = {"E": np.arange(60.0) + 99, "C": np.arange(60.0), "method": None}
SMALL = SIGNS | {"method": "small", "samples": 30_000.0, "prob_interval": 0.95}
CONTRAST = {"n1_vec": RISING[:2], "n2_vec": RISING[:2], "contrast_vec": np.array([1.0, -1])}
THIRDS = {"n1_vec": RISING, "n2_vec": RISING, "contrast_vec": np.array([1, 1, 1, -3]) / 3}


def with_limits(*limits):
    return {"result": {"conf.int": np.array(limits)}}


# A function, a kind, arguments that provoke it, R's outcome, and changes that each take it away.
FAULTS = [
    ("orci.bayes", "full-second-group", TABLE | {"x2": 12.0}, STOPS, [{"x2": 11.0}]),
    ("rrci.bayes", "too-few-draws", {"nsim": 7.0, "conf_level": 0.75}, STOPS, [{"nsim": 8.0}]),
    ("dfba_power_curve", "zero-delta-step", {"delta_step": 0.0}, STOPS, [{"delta_step": 0.1}]),
    ("dfba_sign_test", "ignored-prior", SIGNS | {"a0": 2.0}, {}, [{"b0": 2.0}]),
    ("dfba_sign_test", "small-posterior-shape", SIGNS | {"b0": 0.9}, STOPS, [{"b0": 1.0}]),
    (
        "dfba_sign_test",
        "infinite-difference",
        SIGNS | {"Y1": np.array([1, 5, 7, -INF])},
        STOPS,
        [{"Y1": FALLING}],
    ),
    (
        "dfba_mcnemar",
        "rounded-tail",  # the smaller tail is 2^-(n + 1)
        {"n_01": 42.0, "n_10": 0.0, "a0": 1.0, "b0": 1.0},
        {},
        [{"n_01": 41.0}],
    ),
    (
        "dfba_mcnemar",
        "degenerate-density",
        {"n_01": 1100.0, "n_10": 0.0, "a0": 1.0, "b0": 1.0},
        {},
        [{"n_01": 1000.0}],
    ),
    (
        "dfba_beta_bayes_factor",
        "degenerate-density",
        {"method": "point", "H0": 0.0, "a0": 0.5, "b0": 1.0, "a_post": 0.5, "b_post": 9.0},
        {},
        [{"H0": 0.1}, {"a0": 1.0, "a_post": 1.0}, {"method": "interval", "H0": np.array([0, 0.5])}],
    ),
    (
        "dfba_beta_descriptive",
        "coarse-hdi-grid",
        {"a": 3.0, "b": 3.0, "prob_interval": 0.049},
        STOPS,
        [{"prob_interval": 0.05}],
    ),
    (
        "dfba_beta_descriptive",
        "coarse-hdi-grid",  # the density 2 x has its densest 1% above the root of 0.99
        {"a": 2.0, "b": 1.0, "prob_interval": 0.02},
        {"result": {"hdi_lower": 0.99**0.5, "hdi_upper": 1.0}},
        [{"prob_interval": 0.01}],
    ),
    (
        "dfba_beta_descriptive",
        "coarse-hdi-grid",
        {"a": 1.0, "b": 2.0, "prob_interval": 0.02},
        {"result": {"hdi_lower": 0.0, "hdi_upper": 1 - 0.99**0.5}},
        [{"prob_interval": 0.01}],
    ),
    (
        "dfba_bivariate_concordance",
        "near-ties",
        {"x": RISING, "y": np.array([0.1 + 0.2, 0.3, 1, 2])},
        {},
        [{"y": np.array([0.3, 0.3, 1, 2])}],
    ),
    ("dfba_beta_contrast", "rounded-weights", THIRDS, STOPS, [CONTRAST]),
    ("dfba_beta_contrast", "one-prior-shape", {"b0_vec": 2.0}, STOPS, [{"b0_vec": None}]),
    (
        "dfba_beta_contrast",
        "unresolved-bayes-factor",  # 1 / C(2 n + 2, n + 1) is 2.1e-5 for n = 8, and 7.8e-5 for 7
        CONTRAST
        | {"n1_vec": np.array([8.0, 0]), "n2_vec": np.array([0, 8.0]), "samples": 30_000.0}
        | {"a0_vec": None, "b0_vec": None},
        {},
        [{"samples": 60_000.0}, {"n1_vec": np.array([7.0, 0]), "n2_vec": np.array([0, 7.0])}],
    ),
    (
        "dfba_wilcoxon",
        "whole-interval",
        SMALL | {"prob_interval": 1.0},
        {},
        [SMALL, {"method": "large"}],
    ),
    (
        "dfba_wilcoxon",
        "short-last-cell",
        SMALL | {"b0": 0.2},
        {},
        [{"b0": 0.25}, {"method": "large", "Y1": FALLING}],
    ),
    (
        "dfba_wilcoxon",
        "no-simulated-hit",  # each sample has 200 / 5 hits to be expected
        SMALL | {"samples": 0.37},
        STOPS,
        [{"samples": 0.38}, {"method": "large"}],
    ),
    (
        "dfba_wilcoxon",
        "unresolved-bayes-factor",  # and 200 / 160 of them lie below a half
        SMALL | {"samples": 0.79},
        {"result": {"prH1": 0.5}},
        [{"samples": 0.81}, {"method": "large"}],
    ),
    ("dfba_wilcoxon", "rounded-tail", SMALL | {"a0": 43.0}, {}, [{"a0": 30.0}]),
    (
        "dfba_mann_whitney",
        "negative-rank-shape",
        SEPARATED | {"a0": 0.5, "b0": 0.5},
        STOPS,
        [{"b0": 1.0}, {"method": "small"}],
    ),
    (
        "dfba_mann_whitney",
        "all-pairs-tied",
        {"E": np.ones(20), "C": np.ones(20), "method": None},
        STOPS,
        [
            {"E": np.ones(19)},
            {"E": np.zeros(20)},
            {"C": np.zeros(20)},
            {"E": np.arange(20.0) % 2 * 2},
        ],
    ),
    ("diffscoreci", "no-trials", TABLE | {"x2": 0.0, "n2": 0.0}, STOPS, [{"n2": 1.0}]),
    (
        "oddsratioci.mp",
        "no-trials",
        {"b": 0.0, "c": 0.0},
        STOPS,
        [{"b": 1.0}, {"b": 2.0, "c": 2.0}],
    ),
    ("scoreci", "no-trials", {"x": 0.0, "n": 0.0}, with_limits(NAN, 1), [{"n": 1.0}]),
    (
        "scoreci.mp",
        "short-bisection",
        {"b": 1.0, "c": 2.0, "n": 1e8},
        {},
        [{"n": 1e4}, {"b": 0.0, "c": 0.0, "n": 0.0}],
    ),
    (
        "diffscoreci",
        "short-bisection",
        {"x1": 1.0, "n1": 1e8, "x2": 2.0, "n2": 1e8},
        {},
        [{"n1": 1e4}, {"x2": 0.0, "n2": 0.0}],
    ),
    (
        "diffscoreci",
        "short-bisection",
        {"x1": 1e8 - 1, "n1": 1e8, "x2": 1e8 - 2, "n2": 1e8},
        {},
        [{"x1": 1e8 - 1e4}],
    ),
    (
        "riskscoreci",
        "wrong-cubic-root",
        {"x1": 3.0, "n1": 3.0, "x2": 0.0, "n2": 5.0, "conf_level": 0.95},
        {},
        [{"x1": 4.0, "n1": 4.0}, {"x2": 1.0}],
    ),
]


@pytest.mark.parametrize(
    ("function", "kind", "arguments", "outcome", "cures"),
    FAULTS,
    ids=[f"{function}-{kind}" for function, kind, *_ in FAULTS],
)
@pytest.mark.filterwarnings("ignore::RuntimeWarning")
def test_a_fault_applies_on_its_own_side_of_the_line(function, kind, arguments, outcome, cures):
    def applies(arguments, outcome):
        rule, case = invented(function, arguments, **outcome)
        return any(_holds(each.applies, case) for each in rule.differences if each.kind == kind)

    assert applies(arguments, outcome)
    for cure in cures:
        assert not applies(arguments | cure, outcome), cure
