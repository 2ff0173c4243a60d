"""Each threshold and each cause in docs/reference/verify-a-table.md, from both sides."""

import math
from dataclasses import replace
from decimal import Decimal

import mpmath
import pytest
from audit.typed import recipe, row
from scipy import special

import pybayesprop as bp
from pybayesprop.audit import causes, names, words
from pybayesprop.audit.recompute import oracle_limits, prior_name, recompute
from pybayesprop.audit.rows import Row, as_printed
from pybayesprop.audit.slips import SLIPS, _chance, _rivals_reach, find_slip
from pybayesprop.audit.verdicts import check_rows
from pybayesprop.inference.effect_measures import ALL_MEASURES
from pybayesprop.inference.intervals.catalogue import METHODS

TABLE = 56, 70, 48, 80


def verdicts(row, digits=None):
    return [finding.verdict for finding in check_rows([row], digits).rows[0].findings]


def beta_row(recipe, a, b, level=0.95, digits=6):
    """A row that prints the tail interval of Beta(a, b), whatever its recipe says."""
    limits = special.betaincinv(a, b, [(1 - level) / 2, (1 + level) / 2])
    return row(recipe, *(f"{limit:#.{digits}g}" for limit in limits))


JEFFREYS = recipe((7, 30), "proportion", "tail", "jeffreys")
WALD = recipe(TABLE, "difference", "wald")  # R gives 0.05750490 and 0.34249510


@pytest.mark.parametrize(
    ("text", "digits"),
    [("0.0120", 3), ("1.2e3", 2), ("-7%", 1), ("0.00", 0), ("Inf", 0), ("<0.001", 0)],
)
def test_significant_digits(text, digits):
    assert words.limit(text).digits == digits


@pytest.mark.parametrize(
    ("text", "least", "greatest", "meets"),
    [
        ("0.30", 0.1, 0.296, True),
        ("0.30", 0.1, 0.294, False),
        ("0.30", 0.304, 0.9, True),
        ("0.30", 0.306, 0.9, False),
        ("0.30", 0.1, 0.9, True),
        ("<0.3", 0.1, 0.9, True),
        ("<0.3", 0.3, 0.9, False),
        (">0.3", 0.1, 0.9, True),
        (">0.3", 0.1, 0.3, False),
        (">0.3", 0.301, 0.301, True),
        ("≥0.3", 0.1, 0.251, True),
        ("≥0.3", 0.1, 0.249, False),
    ],
)
def test_a_range_of_values_meets_a_printed_limit(text, least, greatest, meets):
    assert words.limit(text).meets(least, greatest) == meets


@pytest.mark.parametrize(
    ("text", "value", "compared"),
    [("1.00", 1.2, 1), ("-1.00", -1.2, -1), ("1.20", 1.2, 1.2), ("1.00", 1.004, 1.004)],
)
def test_a_limit_is_cut_back_only_if_the_paper_did(text, value, compared):
    assert as_printed(words.limit(text), value, WALD) == compared
    assert as_printed(words.limit("0.5"), value, WALD) == as_printed(None, value, WALD) == value


@pytest.mark.parametrize(
    ("text", "name"),
    [
        ("log of the odds ratio", "log_odds_ratio"),
        ("lnRR", "log_risk_ratio"),
        ("P_1 / P_2", "risk_ratio"),
        ("log difference", None),
        ("log hazard", None),
    ],
)
def test_names_of_measures(text, name):
    named = names.measure(text)
    assert (named and named.measure) is ALL_MEASURES.get(name)


def test_commas():
    assert [words.shows_decimal_comma(text) for text in ("0,91", "1,234", "1,2.5", "12")] == [
        True,
        False,
        False,
        False,
    ]
    assert words.limit("1,234,567").number.decimal == 1234567
    assert words.limit("1,234", decimal_comma=True).number.decimal == Decimal("1.234")
    assert words.limit("Inf%").number.decimal.is_infinite()
    with pytest.raises(ValueError, match="ambiguous"):
        words.limit("1,234")


@pytest.mark.parametrize("level", [0.8, 0.9, 0.95, 0.975, 0.99])
def test_each_usual_level_is_tried(level):
    printed = beta_row(replace(JEFFREYS, level=0.5), 7.5, 23.5, level)
    assert causes.explain([printed], []) == [[f"a level of {100 * level:g}%"]]


@pytest.mark.parametrize(
    ("stated", "shapes", "level", "needed", "cause"),
    [
        ("jeffreys", (8, 24), 0.95, 2, "the uniform prior"),
        ("jeffreys", (9, 25), 0.95, 4, "the beta(2,2) prior"),
        (bp.Beta(40, 40), (7, 23), 0.95, 4, "the beta(0,0) prior"),
        (bp.Beta(3, 20), (27, 26), 0.95, 4, "the beta(20,3) prior"),
        (bp.Beta(40, 40), (24, 8), 0.95, 6, "the uniform prior and success and failure swapped"),
    ],
)
def test_a_wider_search_needs_more_digits(stated, shapes, level, needed, cause):
    claimed = replace(JEFFREYS, prior=bp.Beta(40, 40) if needed == 2 else stated)
    enough, fewer = (beta_row(claimed, *shapes, level, n) for n in (needed // 2, needed // 2 - 1))
    one_short = Row(claimed, (enough.limits[0], fewer.limits[1] if needed > 2 else None))
    precise = beta_row(claimed, *shapes, level, digits=5)
    found, with_enough, with_fewer = causes.explain([precise, enough, one_short], [])
    assert found == [cause]
    assert with_enough
    assert cause not in with_fewer
    if needed != 4:  # with so few digits, an earlier stage can forestall the rarer priors
        assert cause in with_enough


@pytest.mark.parametrize(
    ("prior", "name"),
    [("zellner", "zellner"), *((bp.LogitNormal(s), f"logitnormal({s})") for s in (1, 2, 3))],
)
def test_the_rarer_priors_are_tried(prior, name):
    limits = bp.oracle.proportion_interval(7, 30, prior, digits=8)
    printed = row(JEFFREYS, *(f"{float(limit):.6f}" for limit in limits))
    assert causes.explain([printed], []) == [[f"the {name} prior"]]


def test_the_priors_for_two_groups_that_are_tried():
    first, second = bp.Beta(2, 9), bp.Beta(5, 1)
    guesses = causes._rare_priors(recipe(TABLE, "odds_ratio", "tail", (first, second)), [])
    tried = [guess.recipe.prior for guess in guesses]
    assert tried[0] == (second, first)
    assert {bp.Howard(1), *(bp.LogitNormal(sigma, 0.5) for sigma in (1, 2, 3))} <= set(tried)
    alone = causes._rare_priors(JEFFREYS, [bp.Howard(1), (first, second)])
    assert not {bp.Howard(1), bp.LogitNormal(1, 0.5), (first, second)} & {
        guess.recipe.prior for guess in alone
    }


@pytest.mark.parametrize(
    ("printed", "cause"),
    [
        (row(recipe((48, 80, 56, 70), "difference", "wald"), "-0.34249", "-0.05750"), "truncation"),
        (row(WALD, "<0.06", "0.34249"), "truncation"),
        (row(WALD, "", "34.25"), "percentages"),
        (beta_row(JEFFREYS, 7.5, 30.5), "n read as the failures"),
        (beta_row(recipe((7, 30), "proportion", "wald"), 7.5, 23.5), "equal-tail interval under"),
        (beta_row(replace(JEFFREYS, method=METHODS["hpd"]), 7.5, 23.5), "the equal-tail interval"),
        (beta_row(replace(JEFFREYS, method=METHODS["hpd"]), 8, 24), "under the uniform prior"),
        (row(JEFFREYS, "0.09933786", "0.42283652"), "Clopper-Pearson"),
    ],
)
def test_one_cause_and_no_other(printed, cause):
    ((found,),) = causes.explain([printed], [])
    assert cause in found


def test_a_prior_of_another_row_is_tried_and_the_commonest_cause_leads():
    other = row(replace(JEFFREYS, prior=bp.Beta(6, 3)), "0", "1")
    precise = beta_row(JEFFREYS, 13, 26)
    assert causes.explain([precise], [other, row(WALD, "0", "1")]) == [["the beta(6,3) prior"]]
    wilson = row(JEFFREYS, "0.11792388", "0.40928326")
    rough = row(JEFFREYS, "0.12", "0.41")
    *_, found = causes.explain([wilson] * 120 + [rough], [])
    assert len(found) > 1
    assert found[0] == METHODS["score"].title


def test_at_most_three_causes_are_shown_and_few_digits_are_admitted():
    four, three = row(WALD, "0.11", "0.22"), row(WALD, "0.1", "0.22")
    assert causes.in_words(four, "abc") == "would match with a, or b, or c"
    assert causes.in_words(four, "abcde") == "would match with a, or b, or c (and 2 more)"
    assert causes.in_words(four, "abcd").endswith("(and 1 more)")
    assert "chance" in causes.in_words(three, "a")


@pytest.mark.parametrize(
    ("slip", "typed", "meant"),
    [
        (0, "-1.20", ["1.20"]),
        (1, "1.20", ["1.19", "1.21"]),
        (2, "1.2", ["0.012", "0.12", "12", "1.2E+2"]),
        (2, "0.05", []),
        (3, "-1.22", ["-10.22", "-2.12"]),
        (3, "0.137", ["1.037", "0.317", "0.173"]),
    ],
)
def test_what_a_slip_may_stand_for(slip, typed, meant):
    assert list(map(str, SLIPS[slip].intended(words.limit(typed).number))) == meant


@pytest.mark.parametrize(
    ("counts", "measure", "values", "width"),
    [
        ((3, 20, 9, 20), "difference", (-0.5, 0.1), 0.6),
        ((9, 20, 17, 20), "odds_ratio", (0.5, 4), 4 * math.log(8)),
        ((3, 20, 9, 20), "odds_ratio", (0, 4), 4),
        ((3, 20, 9, 20), "odds_ratio", (4, 4), 4),
        ((3, 20, 9, 20), "risk_ratio", (math.inf, math.inf), math.inf),
        ((3, 20, 9, 20), "log_odds_ratio", (-math.inf, 4), 1),
    ],
)
def test_sound_methods_differ_by_the_width_over_the_root_of_the_least_count(
    counts, measure, values, width
):
    printed = row(recipe(counts, measure, "wald"), "1", "2")
    assert _rivals_reach(printed, values, values[1]) == pytest.approx(width / 2)


def test_beside_an_infinite_limit_sound_methods_differ_by_the_size_of_the_other():
    printed = row(recipe((3, 20, 9, 20), "odds_ratio", "wald"), "1", "Inf")
    assert _rivals_reach(printed, (4, math.inf), 4) == pytest.approx(4 / 2)


@pytest.mark.parametrize(
    ("slip", "typed", "value", "reach", "chance"),
    [
        (1, "0.124", 0.125, 0.1, 0.01),  # two windows of 0.001 in a span of 0.2
        (1, "0.124", 0.125, 1e-9, 1),
        (3, "0.137", 0.173, 0.01, 0.0005 / 0.036),  # the miss is larger than the reach
        (3, "0.137", 0.173, 0.2, 0.001 / 0.2),
        (3, "0.137", 0.174, 0.2, None),
        (0, "<0.137", -0.137, 0.2, None),
        (0, "0.137", math.inf, 0.2, None),
    ],
)
def test_the_chance_of_a_coincidence(slip, typed, value, reach, chance):
    assert _chance(SLIPS[slip], words.limit(typed), value, reach) == pytest.approx(chance)


@pytest.mark.parametrize(("width", "is_named"), [(0.21, True), (0.19, False)])
def test_a_slip_may_be_a_coincidence_once_in_100_times(width, is_named):
    printed = row(recipe((3, 20), "proportion", "wald"), "0.124", "")
    assert (find_slip(printed, [0.125, 0.125 + width]) is SLIPS[1]) == is_named


def test_a_habit_may_strike_both_limits_and_a_right_row_has_no_slip():
    values = [0.0575, 0.3425]
    assert find_slip(row(WALD, "-0.0575", "-0.3425"), values) is SLIPS[0]
    assert find_slip(row(WALD, "0.575", "3.425"), values) is SLIPS[2]
    assert find_slip(row(WALD, "0.0575", "0.3425"), values) is None


@pytest.mark.parametrize("limits", [("0.0576", "0.3424"), ("0.0755", "0.3452")])
def test_an_accident_does_not_strike_both_limits(limits):
    assert find_slip(row(WALD, *limits), [0.0575, 0.3425]) is None


@pytest.mark.parametrize("errors", [-4.05, -3.95, 3.95, 4.05])
@pytest.mark.parametrize(("level", "draws"), [(0.95, 10_000), (0.5, 1000)])
def test_a_simulation_may_be_four_standard_errors_off(errors, level, draws):
    tail = (1 - level) / 2
    moved = tail + errors * math.sqrt(tail * (1 - tail) / draws)
    printed = beta_row(replace(JEFFREYS, level=level), 7.5, 23.5, 1 - 2 * moved)
    expected = "simulation_error" if abs(errors) < 4 else "differs"
    assert verdicts(replace(printed, draws=draws)) == [expected] * 2


def test_simulation_error_is_for_posterior_limits_that_differ():
    assert verdicts(row(JEFFREYS, "0.1109", "0.402", 10_000)) == ["matches", "simulation_error"]
    assert verdicts(row(JEFFREYS, "", "0.402", 10_000)) == ["skipped", "simulation_error"]
    assert verdicts(row(WALD, "0.0576", "0.3424", 100)) == ["differs"] * 2
    # In a small simulation a limit can lie far out, or near the median, but not anywhere.
    assert verdicts(row(JEFFREYS, "0.04", "0.8", 100)) == ["simulation_error", "differs"]
    narrow = replace(JEFFREYS, level=0.1)
    assert verdicts(row(narrow, "0.230", "0.230", 100)) == ["simulation_error", "differs"]


def test_a_closed_form_is_judged_only_to_the_digits_of_a_double():
    # 1/2 plus and minus z / 20, with z = 1.959963984540054235...
    half = recipe((50, 100), "proportion", "wald")
    assert verdicts(row(half, "0.4020018007729972882", "0.59799819923")) == ["skipped", "matches"]
    assert verdicts(row(half, "0.402001800772", "0.59799819922")) == ["differs", "differs"]


def test_only_a_near_miss_goes_to_the_oracle():
    root = recipe((1, 1), "proportion", "tail", "uniform", 0.5)  # its upper limit is 0.86602540378
    rows = [row(root, "0.5", high) for high in ("0.866025406", "0.86602543", "0.866", "Inf")]
    kinds = [type(item.findings[1].recomputed) for item in check_rows(rows).rows]
    assert kinds == [Decimal, float, float, float]


@pytest.mark.parametrize(
    ("counts", "measure", "method", "kind"),
    [
        ((4, 4, 0, 6), "difference", "adjusted", "hpd"),
        ((0, 4, 6, 6), "difference", "adjusted", "hpd"),
        ((1, 1, 0, 1), "difference", "adjusted", "hpd"),
        ((1, 1, 1, 1), "difference", "adjusted", "tail"),
        ((1, 3, 4, 4), "difference", "adjusted", "tail"),
        ((4, 4, 1, 6), "difference", "adjusted", "tail"),
        ((1, 2, 3, 6), "difference", "adjusted", "tail"),
        ((0, 0, 0, 6), "difference", "adjusted", "tail"),
        ((4, 4, 0, 6), "odds_ratio", "adjusted", "tail"),
        ((4, 4, 0, 6), "odds_ratio", "hpd", "hpd"),
        ((4, 4, 0, 6), "odds_ratio", "log-hpd", "hpd"),
    ],
)
def test_the_oracle_is_asked_for_the_right_interval(monkeypatch, counts, measure, method, kind):
    asked = []

    def interval(*arguments, digits, **settings):
        asked.append((arguments, settings))
        assert digits >= 12
        return mpmath.mpf(0), mpmath.mpf(0)

    monkeypatch.setattr("pybayesprop.oracle.interval", interval)
    prior = bp.Beta(0.1, 2), "uniform"
    limits = oracle_limits(recipe(counts, measure, method, prior, 0.9), 12)
    is_log = method == "log-hpd"
    ((arguments, settings),) = asked
    assert limits == (is_log, is_log)
    assert arguments == (*counts, f"log_{measure}" if is_log else measure)
    assert settings == {"prior": prior, "level": "0.9", "kind": kind}
    assert str(settings["prior"][0]._exact[0]) == "1/10"


@pytest.mark.parametrize(
    ("measure", "method", "limits"),
    [
        ("risk_ratio", "score", "1.07982 1.67081"),
        ("difference", "score-corrected", "0.0528297 0.338173"),
    ],
)
def test_the_oracles_score_intervals_are_those_of_r(measure, method, limits):
    assert " ".join(map(str, oracle_limits(recipe(TABLE, measure, method), 6))) == limits
    assert oracle_limits(recipe((7, 30), "proportion", "score"), 6) is None


def test_a_recipe_that_fails_costs_the_others_nothing():
    improper = replace(JEFFREYS, prior=bp.Beta(0, 0))
    counts = [1, 0, 1, 2, 0]
    found = recompute([replace(improper, counts=(x, 2 + i)) for i, x in enumerate(counts)])
    assert [isinstance(each, ValueError) for each in found] == [x == 0 for x in counts]
    assert found[0] == pytest.approx((0.025, 0.975))
    assert prior_name((bp.Beta(2, 3), "uniform")) == "beta(2,3):uniform"
