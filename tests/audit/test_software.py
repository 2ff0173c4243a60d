"""How far the programs of docs/reference/verify-a-table.md may depart from the textbook."""

import math

import pytest
from audit.typed import recipe, row

import pybayesprop as bp
from pybayesprop.audit import methods, software
from pybayesprop.audit.fits import find_fits
from pybayesprop.audit.recompute import recompute
from pybayesprop.audit.rows import Design
from pybayesprop.inference.effect_measures import ODDS_RATIO

TABLE, NO_FAILURES = (56, 70, 48, 80), (70, 70, 48, 80)
UNIROOT = (2.0**-52) ** 0.25
Z = 1.959963984540054


def versions(stated, **fields):
    return list(software.versions(stated, row(stated, "", "", **fields)))


def formulas(stated):
    """The programs that print another interval, and not the same one less exactly."""
    found = versions(stated)[1:]
    return [each for each in found if not each.leeway and each.recipe.level == stated.level]


@pytest.mark.parametrize(
    ("counts", "measure", "method", "program", "distance"),
    [
        ((7, 30), "proportion", "mid-p", "midPci", 0.0005),
        ((7, 30), "proportion", "blaker", "blakerci", 0.00001),
        ((7, 30), "proportion", "score", "scoreci", 0.00005),
        (TABLE, "odds_ratio", "fisher", "fisher.test", UNIROOT),
        (TABLE, "odds_ratio", "mid-p", "as R prints it", UNIROOT),
        (TABLE, "odds_ratio", "score-corrected", "PropCIs' orscoreci", 2 * 0.001 * 0.25),
        (TABLE, "odds_ratio", "score", "Agresti's orscoreci", 2 * 0.001 * 0.25),
        (TABLE, "odds_ratio", "likelihood-ratio", "confint", 0.001 * 0.25),
        (NO_FAILURES, "risk_ratio", "score", "riskscoreci", 2 * 0.0001 * 0.25),
        (TABLE, "difference", "score-corrected", "diffscoreci", 2e-7),
        (TABLE, "difference", "wald", "RevMan", 2e-7),
        (TABLE, "risk_ratio", "wald", "RevMan", 2e-7 * 0.25),
    ],
)
def test_how_far_a_program_may_miss_a_limit_of_one_quarter(
    counts, measure, method, program, distance
):
    (found,) = (each for each in versions(recipe(counts, measure, method)) if each.leeway)
    assert program in found.words
    least, greatest = found.leeway(0.25)
    assert (0.25 - least, greatest - 0.25) == pytest.approx((distance, distance), rel=1e-5, abs=0)


@pytest.mark.parametrize(
    "stated",
    [
        recipe((7, 30), "proportion", "wald"),
        recipe(TABLE, "risk_ratio", "score"),
        recipe(NO_FAILURES, "risk_ratio", "score-corrected"),
        recipe(TABLE, "difference", "newcombe"),
        recipe(TABLE, "risk_ratio", methods.FOR_RATES["score"], design=Design.PERSON_TIME),
        recipe(TABLE, "odds_ratio", methods.STRATIFIED_SCORE, design=Design.STRATA),
    ],
)
def test_other_methods_have_no_leeway(stated):
    assert not any(each.leeway for each in versions(stated))


@pytest.mark.parametrize(
    ("ratio", "expected"),
    [
        (0, (0, 0)),
        (1e-5, (0, 1e-5 + UNIROOT)),
        (0.5, (0.5 - UNIROOT, 0.5 + UNIROOT)),
        (1.5, (1 / (2 / 3 + UNIROOT), 1 / (2 / 3 - UNIROOT))),
        (1e5, (1 / (1e-5 + UNIROOT), math.inf)),
        (math.inf, (math.inf, math.inf)),
    ],
)
def test_r_seeks_the_odds_ratio_or_its_reciprocal_between_0_and_1(ratio, expected):
    assert software.root_search(ODDS_RATIO)(ratio) == pytest.approx(expected, rel=1e-10)


def test_rounded_person_time_widens_the_limits_of_rates_alone():
    of_rates = recipe(TABLE, "risk_ratio", methods.FOR_RATES["exact"], design=Design.PERSON_TIME)
    _, rounded = versions(of_rates, time_rounding=0.01)
    assert rounded.leeway(2) == pytest.approx((1.98, 2.02))
    assert len(versions(recipe(TABLE, "risk_ratio", "tail", "uniform"), time_rounding=0.01)) == 1


@pytest.mark.parametrize(
    ("counts", "method", "is_capped"),
    [
        ((10, 20), "wilson-cc", True),
        ((9, 20), "wilson-cc", False),
        ((10, 20), "wald", False),
        # The correction is 30.5 / 930, and the differences are 30 / 930 and 32 / 930.
        ((0, 30, 1, 31), "yates", True),
        ((2, 30, 1, 31), "yates", False),
    ],
)
def test_prop_test_caps_its_correction_at_the_difference(counts, method, is_capped):
    measure = "proportion" if len(counts) == 2 else "difference"
    assert len(formulas(recipe(counts, measure, method))) == is_capped


def test_the_capped_interval_is_that_of_prop_test():
    (capped,) = formulas(recipe((5, 30, 6, 31), "difference", "yates"))
    assert recompute([capped.recipe])[0] == pytest.approx((-0.246446017269, 0.192682576409))


def test_meta_adds_a_half_to_the_events_and_the_totals():
    ratio, error = (0.5 / 73.5) / (8.5 / 74.5), math.sqrt(2 - 1 / 73.5 + 1 / 8.5 - 1 / 74.5)
    limits = (f"{ratio * math.exp(z * error):.7f}" for z in (-Z, Z))
    (fit,), _ = find_fits([row(recipe((0, 73, 8, 74), "risk_ratio", "wald"), *limits)])
    assert fit.best.gives_all
    assert "R's meta" in fit.best.version.words


def test_revman_weighs_the_strata_of_each_total_apart():
    # A stratum taken twice keeps its difference, and its Wald variance is halved.
    totals = [(5, 10, 2, 10) * 2, (20, 40, 8, 40) * 2]
    stated = [
        recipe(c, "difference", methods.MANTEL_HAENSZEL, design=Design.STRATA) for c in totals
    ]
    found = recompute([formulas(each)[0].recipe for each in stated])
    for limits, n in zip(found, (10, 40), strict=True):
        half = Z * math.sqrt((0.25 + 0.16) / n / 2)
        assert limits == pytest.approx((0.3 - half, 0.3 + half))


@pytest.mark.parametrize(
    ("level", "z"),
    [(95, 1.96), (90, 1.645), (90, 1.64), (90, 1.65), (99, 2.576), (99, 2.58), (80, 1.28)],
)
def test_each_rounded_z_of_the_manual_matches_and_is_named(level, z):
    row = {"group": "50/100", "low": f"{0.5 - z / 20:.8f}", "high": f"{0.5 + z / 20:.8f}"}
    for record in bp.verify_table([row], method="wald", level=f"{level}%"):
        assert record["verdict"] == "matches"
        assert record["cause"].endswith(f"z = {z}")


# Table2x2, and confint_proportions_2indep with "log-adjusted", of statsmodels 0.15.0
@pytest.mark.parametrize(
    ("counts", "measure", "method", "limits"),
    [
        ((0, 19, 3, 12), "odds_ratio", "wald", ("0.00134773", "4.62459")),
        ((0, 19, 3, 12), "risk_ratio", "wald", ("0.00225022", "4.67482")),
        ((36, 104, 31, 100), "risk_ratio", "wald+0.5", ("0.667350", "1.86085")),
    ],
)
def test_the_halves_of_statsmodels_are_named_only_if_they_give_a_limit(
    counts, measure, method, limits
):
    stated, nearly = recipe(counts, measure, method, level=0.99), (f"{each}999" for each in limits)
    (right, wrong), _ = find_fits([row(stated, *limits), row(stated, *nearly)])
    assert right.best.gives_all
    assert "statsmodels" in right.best.version.words
    assert "statsmodels" not in wrong.best.version.words
