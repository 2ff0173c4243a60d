"""The check of a printed estimate. The figures are closed forms, SciPy's or R 4.2.2's."""

from dataclasses import replace

import pytest
from audit.typed import claims
from scipy import optimize, special, stats

from pybayesprop.audit.estimates import check_estimates
from pybayesprop.audit.fits import find_fits


def typed(groups, measure, method, result):
    header = "group1|group2" if "|" in groups else "group"
    return claims(f"{header}|measure|method|result\n{groups}|{measure}|{method}|{result}")[0].row


def judged(row):
    (fit,), _ = find_fits([row])
    return check_estimates([fit.best.row], [fit])[0]


@pytest.mark.parametrize(
    ("groups", "measure", "method", "result", "words"),
    [
        ("7/30", "", "Wald", "0.2333", ""),
        ("5/10|0/10", "RR", "score", "Inf", ""),
        ("7/30", "", "any", "0.2647 (0.12 to 0.41)", "plus-four"),  # 9 / 34
        ("7/30", "", "Agresti-Coull", "0.2636", "centre"),  # (7 + z²/2) / (30 + z²)
        ("1/1", "", "uniform HPD", "0.707", "posterior median"),
        ("0/73|8/74", "OR", "score", "0.05322", "wald+0.5"),
        ("5/7|1/6", "RD", "uniform", "0.41667", "posterior mean"),  # 6/9 - 2/8
        ("5/7|1/6", "VE (1-OR)", "uniform", "-17.000", "posterior mean"),  # 1 - 6/2 * 6/1
    ],
)
def test_an_estimate_that_belongs_to_the_row(groups, measure, method, result, words):
    found = judged(typed(groups, measure, method, result))
    assert found.verdict == "matches"
    assert words in found.cause if words else not found.cause


@pytest.mark.parametrize(
    ("groups", "measure", "method", "result", "recomputed"),
    [
        ("7/30", "", "Wilson", "0.2636", 7 / 30),
        ("7/30", "", "plus four", "0.30", 7 / 30),
        ("5/10|0/10", "RR", "score", "7", 5.5 / 0.5),
        ("0/30", "", "exact", "0.3", 0),
        ("1/34|7/34", "OR", "Wald", "0.11698", 27 / 231),
        # The estimate of R's meta, beside the textbook's interval.
        ("0/73|8/74", "RR", "Wald", "0.059624 (0 to Inf)", (0.5 / 74) / (8.5 / 75)),
        # 1 less the risk ratio, beside Woolf's interval for 1 less the odds ratio.
        ("56/70|48/80", "VE", "any", "-33.3 (-457.2 to -27.6)", 1 - 8 / 3),
    ],
)
def test_an_estimate_that_does_not(groups, measure, method, result, recomputed):
    found = judged(typed(groups, measure, method, result))
    assert (found.verdict, found.recomputed) == ("differs", pytest.approx(recomputed))


@pytest.mark.parametrize("n", [30, 30_000])
def test_an_exact_interval_closes_in_on_no_estimate_of_its_own(n):
    middle = special.betaincinv([7, 8], [n - 6, n - 7], 0.5).mean()
    assert judged(typed(f"7/{n}", "", "exact", f"{middle:.7g}")).verdict == "differs"


def test_r_finds_the_median_unbiased_odds_ratio_to_four_decimals():
    def excess(ratio):
        mass = stats.hypergeom.pmf(range(9), 68, 8, 34) * [ratio**x for x in range(9)]
        return (mass[0] + mass[1] / 2) / mass.sum() - 0.5

    root = optimize.brentq(excess, 0.01, 1)
    near, far = (judged(typed("1/34|7/34", "OR", "mid-P", f"{root + e:.6f}")) for e in (1e-4, 2e-4))
    assert (near.cause, far.verdict) == ("as R prints the median-unbiased estimate", "differs")


def test_rounded_person_time_excuses_only_an_estimate_from_rates():
    of_rates = claims("x1|t1|x2|t2|method|estimate\n3|100|6|100|Wald|0.502")[0].row
    assert judged(of_rates).cause == "within the rounding of the person-time"
    of_risks = replace(typed("3/100|6/100", "RR", "Wald", "0.502"), time_rounding=0.01)
    assert judged(of_risks).verdict == "differs"


def test_a_wrong_total_is_compared_with_the_estimate_of_its_own_method():
    found = claims(
        """group1|group2|measure|method|result
        12/50|20/50
        5/50|9/50
        30/100|41/100
        47/200|70/200|OR|stratified Miettinen-Nurminen|0.7 (0.344 to 0.876)"""
    )
    assert judged(found[3].row).recomputed == pytest.approx(0.550, abs=0.0005)


@pytest.mark.parametrize(
    ("groups", "measure", "result", "cause"),
    [
        ("56/70|48/80", "RR", "0.75", "would match with the groups swapped"),
        ("56/70|48/80", "OR", "0.4", ""),
        ("56/70|48/80", "OR", "267", ""),
        ("7/30", "", "0.77", ""),
    ],
)
def test_the_cause_of_a_wrong_estimate(groups, measure, result, cause):
    found = judged(typed(groups, measure, "Wald", result))
    assert (found.verdict, found.cause) == ("differs", cause)


def test_the_estimate_may_come_from_any_program_that_gives_the_interval():
    # metafor adds 0.5 to each cell, and gives -0.4002888. The observed difference is -0.4005994.
    def verdict(estimate):
        return judged(
            typed("0/1219|401/1001", "RD", "Wald", f"{estimate} (-0.431 to -0.370)")
        ).verdict

    assert list(map(verdict, ("-0.4003", "-0.4006", "-0.4009"))) == [
        "matches",
        "matches",
        "differs",
    ]


def test_rounded_person_time_moves_the_median_unbiased_estimate_too():
    # rateratio of R's epitools gives 3.70851, and the observed ratio is 3.70409.
    def verdict(estimate):
        text = (
            f"x1|t1|x2|t2|method|level|result\n41|114.2|58|598.4|mid-P|99|{estimate} (2.17 to 6.25)"
        )
        return judged(claims(text)[0].row).verdict

    assert (verdict("3.709"), verdict("3.712")) == ("matches", "differs")
