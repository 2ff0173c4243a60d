"""What a design accepts and refuses, on both sides of each limit."""

import numpy as np
import pytest
from scipy import stats

import pybayesprop as bp

MIXTURE = bp.BetaMixture([0.5, 0.5], [2, 8], [8, 2])


def test_a_design_keeps_its_sizes():
    one, two = bp.design([1, 2], margin=0.3), bp.design(1, 7)
    assert (one.n1, one.n2, one.threshold, one.worst_control_rate) == ((1, 2), None, 0.975, None)
    assert (two.n1, two.n2) == ((1,), (7,))


@pytest.mark.parametrize(
    ("looks", "most"), [(1, 10_000_000), (2, 50_000), (25, 40_000), (101, 9900)]
)
def test_the_largest_size_depends_on_the_looks(looks, most):
    earlier = range(1, looks)
    assert bp.design([*earlier, most], margin=0.3).n1[-1] == most
    scope = f" with {looks} looks" if looks > 1 else ""
    with pytest.raises(ValueError, match=f"n1 must be at most {most:,}{scope}, got {most + 1:,}"):
        bp.design([*earlier, most + 1], margin=0.3)


def test_only_several_looks_limit_the_likely_counts():
    # Under a uniform belief every count is as likely as any other. The first look cannot succeed.
    for looks in [1, 3199], [3200]:
        study = bp.design(looks, margin=0.5, prior="uniform")
        failing = stats.binom.ppf(0.975, looks[-1] + 1, 0.5)
        assert study.assurance("uniform") == pytest.approx(1 - failing / (looks[-1] + 1), abs=1e-9)
    with pytest.raises(ValueError, match=r"3,201 likely counts here.* the limit is 3,200"):
        bp.design([1, 3200], margin=0.5).assurance("uniform")


def test_the_boundary_has_a_limit_on_its_rows():
    with pytest.raises(ValueError, match=r"1,000,002 counts .* the limit is 1,000,001"):
        print(bp.design(2, 1_000_001).boundary)


def test_the_worst_error_is_found_up_to_a_size():
    study = bp.design([1, 5000], [1, 2])
    assert study.type_one_error() >= study.type_one_error(0.5)
    assert bp.design([1, 5001], margin=0.5).type_one_error() == pytest.approx(0.025, abs=0.002)


def test_a_margin_may_stand_for_a_ratio_of_up_to_exp_30():
    assert bp.design(3, 3, measure="log_odds_ratio", margin=30).power(1, 0) == 0


def test_rounding_does_not_exclude_the_last_control_rate():
    assert 1 - 0.9 < 0.1 < 0.3 < 0.1 + 0.2
    study = bp.design(30, 30, margin=0.9, threshold=0.5)
    assert study.type_one_error(0.1) == pytest.approx(study.power(1, 0.1))
    study = bp.design(30, 30, margin=-(0.1 + 0.2))
    assert study.type_one_error(0.3) == pytest.approx(study.power(0, 0.3))
    with pytest.raises(ValueError, match=r"p2 must lie from 0\.3 to 1,"):
        study.type_one_error(0.2999999)


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ({"n1": []}, r"n1 must be a size, or a list .* shape \(0,\)"),
        ({"n2": [[4, 5]]}, r"n2 must be a size, or a list .* shape \(1, 2\)"),
        ({"n1": [5, 5], "n2": [4, 5]}, r"n1\[1\] must increase"),
        ({"n1": [4, 5]}, "n2 must have a size for each of 2 looks"),
        ({"n2": None}, "margin is required"),
        ({"n2": None, "margin": 0.3, "measure": "odds_ratio"}, "needs two arms"),
        ({"n2": None, "margin": 0.3, "prior": ["uniform", "jeffreys"]}, "prior"),
        ({"measure": "efficacy", "margin": 1}, "margin must lie"),
        ({"prior": bp.Beta(0, 1)}, "must be proper in a design"),
        ({"n2": 0}, "n2 must be at least 1"),
        ({"n2": [4, 5]}, "n2 must have a size for each of 1 looks"),
        ({"threshold": 1}, "threshold must"),
        ({"futility": 0}, "futility must"),
        ({"futility": 0.975}, "futility must be below threshold = 0.975"),
        ({"margin": -1}, "margin must lie strictly between -1 and 1"),
        ({"margin": 1}, "margin must lie strictly between -1 and 1"),
        ({"n2": None, "margin": 0}, "margin must lie strictly between 0 and 1"),
        ({"measure": "log_odds_ratio", "margin": -30.5}, r"from exp\(-30\) to exp\(30\)"),
        ({"measure": "ratio of odds"}, "measure must"),
        ({"direction": "two-sided"}, "direction must"),
        ({"prior": bp.Howard(1)}, r"must not correlate the arms .*Howard\(1\)"),
        ({"prior": ["uniform", bp.Beta(1, 0)]}, "must be proper in a design"),
        ({"prior": [bp.LogitNormal(1), MIXTURE]}, "LogitNormal"),
    ],
)
def test_bad_designs(arguments, message):
    with pytest.raises(ValueError, match=message):
        bp.design(**{"n1": 5, "n2": 5} | arguments)


@pytest.mark.parametrize(
    ("method", "arguments", "message"),
    [
        ("power", (0.3,), "p2 is required"),
        ("assurance", (bp.LogitNormal(1), 0.3), "over1 must be a beta prior"),
        ("power", (1.5, 0.3), "p1 must"),
        ("expected_size", (0.3, -1), "p2 must"),
        ("type_one_error", (0.95,), "p2 must lie from 0 to 0.9,"),
        ("calibrate", (0.05, []), "p2 must have at least one rate"),
        ("calibrate", (5,), "alpha must"),
        ("assurance", (0.3,), "over2 is required"),
        ("assurance", (1.5, 0.3), "over1 must"),
        ("assurance", (bp.Beta(0, 1), 0.3), "over1 must be a proper prior"),
        ("assurance", (0.3, bp.Beta(1, 0)), "over2 must be a proper prior"),
        ("assurance", (0.3, "zellner"), "over2 must be a beta prior"),
        ("predictive", (1, 2), "x2 is required"),
        ("predictive", (1, 2, 1), "m2 is required"),
        ("predictive", (1, 10, 1, 8), "m1 must be at most the design's size of 9"),
        ("predictive", (1, 9, 1, 9), "m2 must be at most the design's size of 8"),
        ("predictive", (1, 4, 1, 5), "the same side as m2 of the look at 5 and 4"),
    ],
)
def test_bad_questions(method, arguments, message):
    with pytest.raises(ValueError, match=message):
        getattr(bp.design([5, 7, 9], [4, 6, 8], margin=0.1), method)(*arguments)


@pytest.mark.parametrize(
    ("method", "arguments"),
    [
        ("power", (0.5, 0.3)),
        ("type_one_error", (0.3,)),
        ("summary", (0.5, 0.3)),
        ("assurance", (0.5, 0.3)),
        ("predictive", (1, 2, 1, 2)),
    ],
)
def test_one_arm_takes_nothing_about_a_second(method, arguments):
    with pytest.raises(ValueError, match="2 must be left out, since the design has one arm"):
        getattr(bp.design(9, margin=0.3), method)(*arguments)


@pytest.mark.parametrize(
    "sizes", [([1, 5001], [1, 2]), ([1, 2], [1, 5001]), (1_000_001, 2), (2, 1_000_001)]
)
def test_a_larger_design_needs_a_control_rate(sizes):
    study, size = bp.design(*sizes), np.max(sizes)
    for call in study.type_one_error, lambda: study.calibrate(0.05):
        with pytest.raises(ValueError, match=f"up to {size - 1:,} an arm, got {size:,}"):
            call()
