"""Which mistakes are tried on which rows. The figures are R 4.2.2's, or closed forms."""

import math
from dataclasses import replace

import pytest
from audit.typed import recipe, row
from scipy import special

import pybayesprop as bp
from pybayesprop.audit import causes, methods
from pybayesprop.audit.rows import Design

TABLE = 56, 70, 48, 80
WALD = recipe((50, 100), "proportion", "wald")  # 0.4020018 and 0.5979982
RATES = recipe((14, 420, 28, 421), "risk_ratio", methods.FOR_RATES["wald"])
RATES = replace(RATES, design=Design.PERSON_TIME)  # 0.26386 and 0.95197


def explained(printed, table=()):
    return causes.explain([printed], table)[0]


@pytest.mark.parametrize(
    ("stated", "tried", "not_tried"),
    [
        (WALD, ["success and failure", "percentages"], ["groups swapped", "as the measure"]),
        (
            recipe(TABLE, "difference", "wald"),
            ["groups swapped", "the risk ratio as", "the odds ratio as"],
            ["the difference as", "by odds ratio"],
        ),
        (recipe(TABLE, "difference", "newcombe"), ["a level of 90%"], ["as the measure"]),
        (recipe(TABLE, "efficacy", "wald"), ["by odds ratio"], ["a level of 95%"]),
        (RATES, ["groups swapped"], ["success and failure", "percentages", "odds ratio"]),
    ],
)
def test_only_mix_ups_that_make_sense_are_tried(stated, tried, not_tried):
    words = "; ".join(guess.words for guess in causes._mix_ups(stated))
    assert [each for each in (*tried, *not_tried) if each in words] == tried


@pytest.mark.parametrize(
    ("low", "high", "cause"),
    [
        ("0.40200", "0.59799", "truncation in place of rounding"),
        ("0.59800", "0.40200", "the limits in reverse order"),
        ("40.200", "59.800", "the limits read as percentages (type them with %)"),
    ],
)
def test_a_right_interval_that_was_written_down_wrongly(low, high, cause):
    assert explained(row(WALD, low, high)) == [cause]


@pytest.mark.parametrize(
    ("value", "truncated", "other"),
    [(0.127, "0.12", "0.13"), (-0.127, "-0.12", "-0.13"), (0, "0.00", "0.01"), (0, "0", "-1")],
)
def test_truncation_moves_a_limit_towards_zero(value, truncated, other):
    right, wrong = row(WALD, truncated, other).limits
    assert (causes._truncated(right, value), causes._truncated(wrong, value)) == (True, False)


def test_an_odds_ratio_is_never_read_in_percent():
    def reads_so(measure):
        printed = row(WALD, "127.6", "557.2", may_be_in_percent=True)
        guess = causes.Guess("", recipe(TABLE, measure, "wald"))
        return causes._gives(printed, guess, (1.276, 5.572))

    assert (reads_so("lift"), reads_so("odds_ratio")) == (True, False)


@pytest.mark.parametrize(
    ("counts", "measure", "is_tried"),
    [((9, 9, 4, 8), "risk_ratio", 1), (TABLE, "risk_ratio", 0), ((9, 9, 4, 8), "difference", 0)],
)
def test_riskscoreci_searches_only_where_a_group_has_no_failures(counts, measure, is_tried):
    assert len(list(causes._overshoots(recipe(counts, measure, "score")))) == is_tried


def test_one_overshot_limit_is_enough_to_blame_the_grid():
    assert causes._if_far(lambda _: (1.0, 2.1), (1.0, 2.0)) == (1.0, 2.1)
    assert all(map(math.isnan, causes._if_far(lambda _: (1.0, 2.002), (1.0, 2.0))))


@pytest.mark.parametrize(
    ("stated", "kind"), [(WALD, "tail"), (recipe((7, 30), "proportion", "hpd", "uniform"), "hpd")]
)
def test_a_rare_prior_is_tried_with_the_stated_kind_of_interval(stated, kind):
    guesses = causes._rare_priors(stated, [])
    assert [g.recipe.method.name for g in guesses if g.recipe.prior == bp.Beta(2, 2)] == [kind]


def test_the_reversed_prior_is_the_first_of_the_rare_ones():
    stated = recipe((7, 30), "proportion", "tail", bp.Beta(3, 20))
    assert next(causes._rare_priors(stated, [])).recipe.prior == bp.Beta(20, 3)


@pytest.mark.parametrize(("others", "is_found"), [(7, True), (8, False)])
def test_the_eight_commonest_priors_of_the_table_are_tried(others, is_found):
    priors = [bp.Beta(50 + i, 1) for i in range(others)] * 2 + [bp.Beta(900, 1)]
    table = [row(replace(WALD, prior=prior), "", "") for prior in priors]
    printed = row(WALD, f"{special.betaincinv(950, 51, 0.025):.3f}", "")
    assert ("beta(900,1)" in "".join(explained(printed, table))) == is_found


def test_rates_get_the_first_stage():
    assert explained(row(RATES, "1.050", "3.790")) == ["the groups swapped"]
    # Wald's limits for 140 in 560 against 280 in 701: person-time is no count of failures.
    failures = replace(RATES, counts=(140, 420, 280, 421))
    assert explained(row(failures, "0.511", "0.767")) == []


@pytest.mark.parametrize(
    ("stated", "low", "high"), [(WALD, "0.60", "0.40"), (RATES, "0.95", "0.26")]
)
def test_under_any_a_cause_needs_four_digits(stated, low, high):
    found = explained(row(stated, low, high, takes_any_method=True))
    assert found
    assert all(" and " in cause for cause in found)
    assert explained(row(stated, low, high[:-1], takes_any_method=True)) == []


def test_under_any_the_three_commonest_methods_stand_for_all():
    assert len({guess.recipe.method for guess in causes._any_method_mixed_up(WALD, [])}) == 3


def test_swapped_groups_are_named_as_the_cause():
    printed = row(recipe(TABLE, "risk_ratio", "wald"), "0.606", "0.929")
    assert "the groups swapped" in explained(printed)
