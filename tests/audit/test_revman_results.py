"""The printed results of a RevMan export. The estimates are closed forms."""

import pytest
from audit.typed import claims, columns

import pybayesprop as bp

pytestmark = pytest.mark.filterwarnings("ignore::pybayesprop.InputWarning")

WEB = (
    "Analysis number|Experimental cases|Experimental N|Control cases|Control N|Mean|CI start|CI end"
)
FIVE = (
    "Outcome Number|Name|Data Type|Statistical Method|Effect Measure|Analysis Model|"
    "Events 1|Total 1|Events 2|Total 2|Effect Estimate|CI Start|CI End"
)
RISK_RATIO, ODDS_RATIO = "56|70|48|80|1.333333", "56|70|48|80|2.666667"


def web(*studies, **defaults):
    return claims("\n".join([WEB, *(f"1|{study}" for study in studies)]), **defaults)


@pytest.mark.parametrize(
    ("studies", "measure"),
    [
        ([RISK_RATIO], "risk_ratio"),
        (["56|70|48|80|1,333"], "risk_ratio"),
        # With 0.5 added to each cell, this is (0.5 / 10) / (4.5 / 20).
        (["0|9|4|19|0.222222"], "risk_ratio"),
        (["56|70|48|80|high", RISK_RATIO], "risk_ratio"),
        (["56|70|48|80||1|2", RISK_RATIO], "risk_ratio"),
        (["0|9|0|9|0|0|0", RISK_RATIO], "risk_ratio"),
        ([RISK_RATIO, ODDS_RATIO, ODDS_RATIO], "odds_ratio"),
        ([RISK_RATIO, ODDS_RATIO], None),
    ],
)
def test_the_measure_is_the_one_that_gives_most_estimates(studies, measure):
    found = web(*studies)[0]
    assert (None if found.row.obstacle else found.row.measure_name) == measure
    assert "measure" in found.assumed


def test_the_users_measure_comes_before_a_guess():
    found = web(RISK_RATIO, measure="OR")[0]
    assert (found.row.measure_name, found.assumed) == ("odds_ratio", ("level",))


def test_only_a_result_of_three_zeros_is_not_estimable():
    found = web("0|9|0|9|0|0|0", "3|9|3|9|0|-0.44|0.44", measure="RD")
    assert (found[0].row.estimate, found[0].row.limits) == (None, (None, None))
    assert found[1].row.limits[1].text == "0.44"


def test_an_export_is_never_in_percent_and_may_have_an_empty_group():
    found = web("8|9|1|9|0.78|0.49|1.07", "0|0|3|9|0|0|0", measure="RD")
    assert not found[0].row.may_be_in_percent
    assert found[1].row.obstacle == "a group has no subjects"


@pytest.mark.parametrize(
    ("method", "model", "is_open"), [("MH", "Fixed", False), ("MH", "", True), ("", "Fixed", True)]
)
def test_a_total_needs_both_its_method_and_its_model(method, model, is_open):
    total = f"1|Death|DIC|{method}|OR|{model}|{ODDS_RATIO}|1.3|5.6"
    found = claims(f"{FIVE}\n{total}\n1|A|||||{ODDS_RATIO}")[0]
    assert (found.row.takes_any_method, found.assumed) == (is_open, ("level",))


@pytest.mark.parametrize(
    ("method", "model", "verdict"), [("MH", "Fixed", "differs"), ("MH", "", "skipped")]
)
def test_an_exported_total_is_accused_only_if_its_model_is_stated(tmp_path, method, model, verdict):
    export = tmp_path / "export.csv"
    export.write_text(
        "Comparison Number,Outcome Number,Subgroup Number,Name,Data Type,Statistical Method,"
        "Effect Measure,Analysis Model,Events 1,Total 1,Events 2,Total 2,"
        "Effect Estimate,CI Start,CI End\n"
        f"1,1,0,Death,DIC,{method},OR,{model},42,130,27,130,1.814358,0.900000,3.900000\n"
        "1,1,0,A,,,,,12,40,6,42,2.571429,0,0\n"
        "1,1,0,C,,,,,30,90,21,88,1.595238,0,0\n"
    )
    assert bp.verify_table(export)[0]["verdict"] == verdict


def test_an_export_by_petos_method_is_checked_in_its_studies_and_its_total():
    # escalc and rma.peto of R's metafor
    export = f"""{FIVE}
        1|Death|DIC|PETO|PETO_OR|Fixed|51|205|51|200|0.967268|0.617772|1.51448
        1|A|||||12|40|6|42|0|0|0
        1|B|||||30|90|21|88|0|0|0
        1|C|||||9|75|24|70|0.283938|0.130917|0.625820"""
    found = bp.verify_table(columns(export))
    assert [found[i]["verdict"] for i in (0, 1, -2, -1)] == [*["matches"] * 3, "differs"]
