"""The totals of a forest plot. The figures are those of R's metafor 4.8.0 and meta 8.2.1."""

import pytest
from audit.typed import columns

import pybayesprop as bp

FULL = "A|12/40|6/42\nB|30/90|21/88\nC|9/75|24/70"
WITH_EMPTY_CELLS = f"{FULL}\nD|0/25|4/24\nE|0/10|0/12"
IV, DL, MH_RANDOM = "IV, Fixed", "DerSimonian-Laird", "M-H, Random"
LABELS = {
    IV: "inverse-variance",
    DL: "dersimonian-laird",
    MH_RANDOM: "mantel-haenszel-random",
    "Peto": "peto",
    "M-H": "mantel-haenszel",
}


def total(studies, measure, method, result, p=""):
    table = columns(f"study|group1|group2|result|p\n{studies}\nTotal|||{result}|{p}")
    return bp.verify_table(table, measure=measure, method=method)[-1]


def verdicts(record):
    return [record[name] for name in ("verdict", "estimate_verdict", "p_verdict")]


# rma with the method EE or DL, rma.peto, and metabin with RR.Cochrane and Q.Cochrane
@pytest.mark.parametrize(
    ("measure", "method", "result", "p"),
    [
        ("OR", IV, "1.00507 (0.627810 to 1.60903)", "0.98320"),
        ("RR", IV, "1.03434 (0.723455 to 1.47881)", "0.85315"),
        ("RD", IV, "-0.0143717 (-0.0972566 to 0.0685132)", "0.73397"),
        ("OR", DL, "1.00623 (0.269213 to 3.76097)", "0.99263"),
        ("RR", DL, "0.997248 (0.366946 to 2.71022)", "0.99569"),
        ("RD", DL, "0.00583016 (-0.229799 to 0.241460)", "0.96132"),
        ("OR", MH_RANDOM, "1.00626 (0.268922 to 3.76523)", "0.99261"),
        ("RR", MH_RANDOM, "0.997313 (0.365574 to 2.72074)", "0.99581"),
        ("RD", MH_RANDOM, "0.00583879 (-0.230065 to 0.241743)", "0.96131"),
        ("OR", "Peto", "0.967268 (0.617772 to 1.51448)", "0.88433"),
    ],
)
def test_a_right_total_matches_whether_or_not_its_method_is_named(measure, method, result, p):
    for stated in (method, "any"):
        found = total(FULL, measure, stated, result, p)
        assert verdicts(found) == ["matches"] * 3
        assert found["methods_that_fit"].split(", ")[0] == LABELS[method]


@pytest.mark.parametrize(
    ("measure", "method", "result", "p", "program"),
    [
        ("OR", IV, "0.947555 (0.595305 to 1.50824)", "0.82030", None),
        ("RD", IV, "-0.0386987 (-0.105638 to 0.0282404)", "0.25718", None),
        ("RR", DL, "0.818416 (0.305364 to 2.19346)", "0.69035", None),
        ("OR", MH_RANDOM, "0.754804 (0.211226 to 2.69724)", "0.66507", None),
        ("OR", "Peto", "0.875004 (0.564804 to 1.35557)", "0.54994", None),
        ("OR", DL, "0.788160 (0.243022 to 2.55613)", "0.69169", "as metafor prints it,"),
        ("RD", IV, "-0.0364596 (-0.103399 to 0.0304795)", "0.28573", "as metafor prints it,"),
        ("RD", DL, "-0.0356869 (-0.218897 to 0.147523)", "0.70263", "drop00"),
        ("RR", IV, "0.999034 (0.700683 to 1.42442)", "0.99574", "R's meta"),
        ("RD", "M-H", "-0.0230219 (-0.0957394 to 0.0496956)", "0.53492", "R's meta"),
    ],
)
def test_each_program_has_its_way_with_empty_cells(measure, method, result, p, program):
    found = total(WITH_EMPTY_CELLS, measure, method, result, p)
    assert verdicts(found) == ["matches"] * 3
    assert found["methods_that_fit"] == LABELS[method]
    assert program in found["cause"] if program else found["cause"] is None


def test_random_effects_add_nothing_to_one_study_or_to_studies_that_agree():
    # Woolf's interval for 56/70 against 48/80, and the same with half the variance
    study = "A|56/70|48/80"
    assert total(study, "OR", DL, "1.276218 to 5.572020")["verdict"] == "matches"
    assert total(f"{study}\n{study}", "OR", DL, "1.5837 to 4.4903")["verdict"] == "matches"


@pytest.mark.parametrize(
    ("studies", "method", "verdict"),
    [
        (FULL, IV, "differs"),
        (FULL, DL, "differs"),
        (FULL, "Peto", "differs"),
        (FULL, "fixed effect", "differs"),
        (FULL, "any", "skipped"),
        (FULL, "random effects", "skipped"),
        (FULL, "inverse variance", "skipped"),
        (FULL, "DerSimonian-Laird, Hartung-Knapp", "skipped"),
        (WITH_EMPTY_CELLS, "Peto", "differs"),
        (WITH_EMPTY_CELLS, IV, "skipped"),
        (WITH_EMPTY_CELLS, DL, "skipped"),
    ],
)
def test_a_total_is_accused_only_if_its_name_leaves_no_other_estimator(studies, method, verdict):
    by_reml = "1.00691 (0.261018 to 3.88427)", "0.99203"
    assert verdicts(total(studies, "OR", method, *by_reml)) == [verdict] * 3


def test_a_fixed_effect_may_have_any_of_the_usual_weights():
    found = total(FULL, "OR", "fixed effect", "1.005 (0.628 to 1.609)")
    assert found["methods_that_fit"] == "inverse-variance"


def test_another_way_of_pooling_is_named_as_the_cause():
    found = total(FULL, "OR", IV, "1.006 (0.269 to 3.761)")
    assert found["cause"] == "would match with the DerSimonian-Laird interval"


def test_a_total_without_an_interval_may_have_the_estimate_and_test_of_any_model():
    assert verdicts(total(FULL, "OR", "any", "1.00623", "0.99263"))[1:] == ["matches"] * 2


@pytest.mark.parametrize(
    ("method", "estimate", "p", "verdict"),
    [
        ("any", "1.00691", "0.99203", "skipped"),
        ("any", "1.4", "0.5", "differs"),
        (DL, "1.00691", "0.99203", "differs"),
    ],
)
def test_coarse_limits_do_not_settle_the_model_of_the_other_figures(method, estimate, p, verdict):
    # REML gives 0.261 to 3.88, and DerSimonian and Laird 0.269 to 3.76.
    found = total(FULL, "OR", method, f"{estimate} (0.3 to 4)", p)
    assert verdicts(found) == ["matches", verdict, verdict]


# escalc with the measure PETO; the last adds 0.5 to each cell
@pytest.mark.parametrize("method", ["Peto, Fixed", "any"])
@pytest.mark.parametrize(
    ("groups", "result", "p"),
    [
        ("9/75|24/70", "0.283938 (0.130917 to 0.615820)", "0.0014361"),
        ("0/25|4/24", "0.113293 (0.0149590 to 0.858032)", "0.035015"),
        ("0/25|4/24", "0.168227 (0.0270392 to 1.04664)", "0.055993"),
    ],
)
def test_one_study_may_have_petos_odds_ratio(groups, result, p, method):
    table = columns(f"group1|group2|result|p\n{groups}|{result}|{p}")
    found = bp.verify_table(table, measure="OR", method=method)[-1]
    assert (verdicts(found), found["methods_that_fit"]) == (["matches"] * 3, "peto")


def test_petos_method_gives_no_risk_ratio():
    odds_ratio = "0.967268 (0.617772 to 1.51448)"
    assert "for the risk ratio" in total(FULL, "RR", "Peto", odds_ratio)["cause"]
    assert total(FULL, "RR", "any", odds_ratio)["verdict"] == "skipped"
    assert total(FULL, "RR", "fixed effect", odds_ratio)["verdict"] == "differs"


def test_a_study_without_one_of_its_groups_leaves_the_total_to_be_checked():
    found = total(f"{FULL}\nD|0/0|3/20", "RD", IV, "-0.0143717 (-0.0972566 to 0.0685132)")
    assert found["verdict"] == "matches"


@pytest.mark.filterwarnings("error")
def test_walds_difference_refuses_an_empty_group_without_a_warning():
    with pytest.raises(ValueError, match="n1 must be at least 1"):
        bp.verify_table(columns("group1|group2|result\n0/0|3/20|0.1 to 0.2"), method="wald")


def test_the_two_centres_of_q_agree_for_a_difference_if_the_weights_are_equal():
    # The differences are -1/4 and 3/4 with one variance, so the total is 1/4 with the variance 1/4.
    found = total("A|0/20|5/20\nB|20/20|5/20", "RD", DL, "-0.729982 to 1.229982")
    assert found["methods_that_fit"] == f"{LABELS[DL]}, {LABELS[MH_RANDOM]}"


def test_one_limit_does_not_settle_the_model_either():
    found = total(FULL, "OR", "any", "1.00691 (0.3 to NR)", "0.3")
    assert verdicts(found)[1:] == ["skipped"] * 2


@pytest.mark.parametrize("method", [MH_RANDOM, DL])
def test_a_wrong_study_differs_although_its_total_would_be_skipped(method):
    text = "study|group1|group2|result\nA|12/40|6/42\nD|0/25|4/24|0.01 to 5.00\nTotal|||0.1 to 9"
    assert bp.verify_table(columns(text), measure="OR", method=method)[3]["verdict"] == "differs"
