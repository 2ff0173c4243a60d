"""What a row is taken to claim: its level, measure and method, and the scale of its numbers."""

import pytest
from audit.typed import claims

from pybayesprop.audit import methods, words
from pybayesprop.audit.rows import Design
from pybayesprop.inference.intervals.catalogue import METHODS

GROUPS = {"group1": "56/70", "group2": "48/80"}
WITH_TIME = {"t1": "120", "t2": "130"}


def claim(counts=GROUPS, defaults=None, **cells):
    cells = {**counts, "p": "0.01", **cells}
    return claims(f"{'|'.join(cells)}\n{'|'.join(cells.values())}", **defaults or {})[0]


def labels(found):
    return [methods.label(recipe) for recipe in (found.row.recipe, *found.row.rivals)]


@pytest.mark.parametrize(
    ("cells", "stated", "two_sided"),
    [
        ({}, 0.95, 0.95),
        ({"level": "50"}, 0.5, 0.5),
        ({"level": "one-sided 95%"}, 0.95, 0.9),
        ({"level": "one-sided"}, 0.95, 0.9),
        ({"method": "Wald 90% CI"}, 0.9, 0.9),
        ({"method": "one-sided Wald", "level": "97.5"}, 0.975, 0.95),
        ({"level": "90", "result": "(90% CI 5 to 9)"}, 0.9, 0.9),
    ],
)
def test_the_level_may_stand_in_any_cell(cells, stated, two_sided):
    found = claim(**cells)
    assert (found.level, found.row.recipe.level, found.row.obstacle) == (stated, two_sided, "")
    assert found.row.is_one_sided == (stated != two_sided)


@pytest.mark.parametrize(
    ("cells", "assumed"),
    [
        ({}, "measure method prior level"),
        ({"counts": {"group": "7/30"}}, "method prior level"),
        ({"measure": "OR", "method": "Wald"}, "level"),
        ({"method": "HPD", "level": "90"}, "measure prior"),
        ({"prior": "uniform"}, "measure method level"),
        ({"method": "HPD", "prior": "HPD, uniform"}, "measure level"),
        ({"measure": "HR"}, "level"),
    ],
)
def test_what_is_assumed(cells, assumed):
    assert " ".join(claim(**cells).assumed) == assumed


@pytest.mark.parametrize(
    ("cells", "measure"),
    [
        ({"Odds ratio (95% CI)": "1 to 2"}, "odds_ratio"),
        ({"Effect (95% CI)": "1 to 2"}, "difference"),
        ({"Odds ratio (95% CI)": "1 to 2", "defaults": {"measure": "RR"}}, "risk_ratio"),
        ({"measure": "OR", "defaults": {"measure": "RR"}}, "odds_ratio"),
        ({"counts": {"group": "7/30"}, "measure": "sensitivity"}, "proportion"),
        ({"measure": "IRR", **WITH_TIME}, "rate_ratio"),
        ({"measure": "RR", **WITH_TIME}, "risk_ratio"),
    ],
)
def test_the_measure_comes_from_the_row_then_the_option_then_the_heading(cells, measure):
    found = claim(**cells).row
    assert (found.measure_name, found.obstacle) == (measure, "")


@pytest.mark.parametrize(
    ("cells", "reason", "unknown"),
    [
        ({"level": "90", "method": "Wald 99% CI"}, "different levels", {}),
        ({"measure": "HR", "method": "Cox"}, "'HR'", {"measure": "HR", "method": "Cox"}),
        ({"method": "Cox"}, "'Cox'", {"method": "Cox"}),
        ({"measure": "IRR"}, "needs person-time", {"measure": "IRR", "method": ""}),
        ({"measure": "1-IRR"}, "needs person-time", {"measure": "1-IRR", "method": ""}),
        (
            {"counts": {"x1": "3", "x2": "4", **WITH_TIME}, "measure": "OR"},
            "and no odds ratio",
            {"measure": "odds_ratio", "method": ""},
        ),
        (
            {"counts": {"x1": "3", "x2": "4", **WITH_TIME}, "method": "HPD"},
            "'HPD' is not one that we know for the rate ratio",
            {"method": "HPD"},
        ),
        ({"group2": "0/0", "method": "any"}, "a group has no subjects", {"method": "any"}),
    ],
)
def test_what_keeps_a_row_from_being_recomputed(cells, reason, unknown):
    found = claim(**cells)
    assert reason in found.row.obstacle
    assert found.unknown == unknown


@pytest.mark.parametrize(
    ("cells", "message"),
    [
        ({"counts": {"group": "7/30"}, "measure": "OR"}, "must be proportion for one group"),
        ({"measure": "proportion"}, "must be difference, .* for two groups"),
        ({"method": "Wald", "prior": "Newcombe"}, "contradicts the method 'Wald'"),
        ({"method": "HPD", "prior": "tail"}, "contradicts the method 'HPD'"),
        ({"level": "100"}, "got 100$"),
    ],
)
def test_settings_that_cannot_hold(cells, message):
    with pytest.raises(ValueError, match=message):
        claim(**cells)


@pytest.mark.parametrize(
    ("cells", "meanings"),
    [
        ({"method": "Wald", "prior": "Wald interval"}, ["wald"]),
        ({"method": "HPD (uniform prior)"}, ["hpd (uniform)"]),
        ({"method": "Bayes (beta(2,3))"}, ["tail (beta(2,3))"]),
        ({"method": "beta(2,3)"}, ["tail (beta(2,3))"]),
        ({"method": "Wald", "measure": "VE"}, ["wald"]),
        ({"method": "Wald", "measure": "VE", **WITH_TIME}, ["wald for rates", "wald"]),
        ({"method": "Wald", "measure": "RR", **WITH_TIME}, ["wald"]),
        ({"method": "mid-P", "measure": "VE"}, ["mid-p of the odds ratio", "mid-p for rates"]),
    ],
)
def test_what_a_method_may_mean(cells, meanings):
    assert labels(claim(**cells)) == meanings


def test_any_means_the_classical_methods_and_the_tail_interval_under_a_few_priors():
    found = claim(method="any", prior="2,3")
    assert found.row.takes_any_method
    assert {"wald", "newcombe", "score"} < set(labels(found))
    credible = [label for label in labels(found) if "(" in label]
    assert credible == ["tail (jeffreys)", "tail (uniform)", "tail (beta(2,3))"]


@pytest.mark.parametrize("text", ["Newcombe", "uniform", "exact Poisson", "CMH", "not stated"])
def test_a_default_method_need_be_known_for_one_design_only(text):
    assert methods.is_known(text)


def test_person_time_counts_as_rounded_only_where_it_was_printed_and_is_used():
    assert claim(measure="VE", method="Wald", **WITH_TIME).row.time_rounding > 0
    assert claim(measure="RD", method="Wald", **WITH_TIME).row.time_rounding == 0
    by_group_size = claim(measure="VE", method="exact Poisson").row
    assert (by_group_size.recipe.design, by_group_size.time_rounding) == (Design.PERSON_TIME, 0)


@pytest.mark.parametrize(
    ("cells", "is_percent"),
    [
        ({"result": "0.2 (-1.00 to 1.00)"}, False),
        ({"low": "0.1", "high": "0.3"}, False),
        ({"result": "0.2 (-1.01 to 0.5)"}, True),
        ({"result": "0.2 (-Inf to 0.5)"}, False),
        ({"result": "0.2% (0.1 to 0.3)"}, True),
        ({"result": "0.2 pp (0.1 to 0.3)"}, True),
        ({"result": "0.2 (0.1 to 0.3)", "measure": "difference, %"}, True),
        ({"result": "0.2 (0.1 to 0.3)", "group1": "56/70 (80%)"}, True),
        ({"Difference (95% CI)": "0.2 (0.1 to 0.3)"}, False),
        ({"result": "2.7 (1.3 to 5.6)", "measure": "OR"}, False),
    ],
)
def test_what_shows_that_a_measure_is_in_percent(cells, is_percent):
    assert claim(**cells).row.may_be_in_percent == is_percent


@pytest.mark.parametrize(
    ("result", "scales"),
    [
        ("0.1 to 0.3", [[0.1, 0.3]]),
        ("10 to 30", [[10, 30], [0.1, 0.3]]),
        ("10 to 30%", [[10, 0.3], [0.1, 0.3]]),
        ("10% to 30%", [[0.1, 0.3]]),
    ],
)
def test_numbers_are_read_as_typed_and_perhaps_as_percentages(result, scales):
    def values(rows):
        return [[limit.number.value for limit in row.limits] for row in rows]

    readings = list(words.readings(claim(result=result).row))
    assert values(readings) == scales
    assert list(words.readings(readings[-1])) == readings


@pytest.mark.parametrize("name", [*METHODS, "uniform", "jeffreys", "beta(2, 3)"])
def test_every_method_and_prior_can_be_the_default(name):
    assert methods.is_known(name)
