"""What `verify_table` takes, and the records that it gives."""

import numpy as np
import pytest
from audit.typed import columns

import pybayesprop as bp

ROW = {"x": "50", "n": "100", "method": "wald", "low": "0.40"}


def records(text, **options):
    return bp.verify_table(columns(text), **options).records


@pytest.mark.parametrize(
    ("table", "options", "error", "message"),
    [
        ([], {}, bp.InputError, "at least one row"),
        ([ROW, "50/100"], {}, TypeError, "table must be a path"),
        (ROW | {1: "a", "1": "b"}, {}, bp.InputError, "two columns of one name"),
        (ROW | {"verdict": "fine"}, {}, ValueError, "a result has this name"),
        (ROW | {"x": 0, "n": 0}, {}, ValueError, "column n: n must"),
        (ROW, {"digits": 101}, bp.InputError, "digits must be .* from 1 to 100"),
        (ROW, {"method": "anny"}, bp.InputError, "method must be 'any'"),
    ],
)
def test_bad_input(table, options, error, message):
    with pytest.raises(error, match=message):
        bp.verify_table(table, **options)


def test_a_dict_of_single_cells_is_one_row():
    found = bp.verify_table(ROW | {"x": 50}, method="wilson")
    assert [(r["row"], r["x"], r["n"], r["verdict"]) for r in found] == [
        (1, 50, 100, "matches"),
        (1, 50, 100, "skipped"),
    ]
    assert "oracle" not in found[0]
    assert bp.verify_table(ROW, digits=1)[0]["oracle"] is None


def test_a_row_without_a_count_keeps_its_place():
    with pytest.warns(bp.InputWarning):
        found = bp.verify_table(columns("x|n|low\n|100|0.4\n50|100|0.4"), method="wald")
    assert [(r["row"], r["limit"], r["verdict"]) for r in found][:3] == [
        (1, "low", None),
        (1, "high", None),
        (2, "low", "matches"),
    ]
    summary = found.summary()
    np.testing.assert_equal(summary["x"], [np.nan, np.nan, 50, 50])
    assert list(summary["verdict"]) == ["", "", "matches", "skipped"]
    assert list(summary["row_remarks"]) == [""] * 4
    assert "1 row not checked, for lack of a count" in repr(found)


@pytest.mark.parametrize("times", [("120", "130"), ("12", "13")])
def test_person_time_is_recorded_beside_the_group_sizes(times):
    row = {"group1": "3/9", "group2": "4/9", "measure": "IRR", "p": ">0"}
    found = bp.verify_table(
        row | dict(zip("ab", times, strict=True)), columns={"t1": "a", "t2": "b"}
    )
    assert [found[0][name] for name in ("n1", "t1", "t2")] == [9, *map(float, times)]
    assert " 3/9 4/9 " in repr(found)


@pytest.mark.parametrize(
    ("cells", "verdict"),
    [
        ("0.50", "matches"),
        ("0.50 (0.40 to NR)", "matches"),
        ("0.51 (0.40 to 0.60)", "differs"),
        ("0.50 (0.1 to NR)", "differs"),
        ("0.50|bootstrap", "skipped"),
        ("NR||0.3", "skipped"),
    ],
)
def test_the_verdict_on_a_whole_row(cells, verdict):
    found = bp.verify_table(columns(f"x|n|result|method|p\n50|100|{cells}"), method="wald")
    assert repr(found).startswith(f"1 row checked ({verdict}: 1)")


@pytest.mark.parametrize(
    ("share", "verdict"),
    [("0.9", "matches"), ("90", "matches"), ("1", "differs"), ("<1.0", "differs")],
)
def test_a_share_is_read_as_a_proportion_only_if_it_has_decimals(share, verdict):
    assert records(f"group|method\n9/10 ({share})|wald\n1/2 (50%)")[0]["percent_verdict"] == verdict


@pytest.mark.parametrize(
    ("cells", "remarks"),
    [
        ("RD|Wald|0.06 to 0.34", None),
        ("RD|Wilson|0.0524 to 0.3339", "the method was read as newcombe"),
        ("RD|Wald|see text", None),
        ("RD|Wald|see text|0.06", "result must be like 20.0 (5.2 to 33.4), got 'see text'"),
        (
            "RD|Wald|0.06 to 0.34||>0.5",
            "p: two-sided tests of no effect give 0.0059 to 0.013; "
            "the 95% interval excludes 0, but the p-value is above 0.05",
        ),
    ],
)
def test_the_remarks_on_a_row(cells, remarks):
    found = records(f"group1|group2|measure|method|result|low|p\n56/70|48/80|{cells}")
    assert found[0]["row_remarks"] == remarks


def test_a_total_may_be_that_of_the_summed_counts():
    found = records(
        """study|group1|group2|result
        A|50/50|8/20
        B|6/20|40/60
        Total|56/70|48/80|0.0575 to 0.3425""",
        method="any",
    )
    assert found[-1]["row_remarks"] == "computed from the summed counts, without strata"
    assert (found[-1]["method"], found[-1]["methods_that_fit"][:4]) == ("any", "wald")


@pytest.mark.parametrize(
    ("method", "measure"), [("any", "efficacy"), ("Woolf", "efficacy_by_odds_ratio")]
)
def test_under_any_the_measure_is_recorded_as_it_was_stated(method, measure):
    found = records(
        "group1|group2|result\n56/70|48/80|-457.2 to -27.6", measure="VE", method=method
    )
    assert (found[0]["verdict"], found[0]["measure"]) == ("matches", measure)


def test_under_an_unknown_method_the_estimate_settles_that_numbers_are_percentages():
    row = {"group1": "3/10", "group2": "6/12", "result": "-20.0 (-53.0 to 20.0)"}
    record = bp.verify_table([row | {"method": "bootstrap"}]).records[0]
    assert (record["verdict"], record["estimate_verdict"]) == ("skipped", "matches")


def test_a_prior_of_any_leaves_the_method_open():
    # Wald's limits are -0.2 -+ 1.96 sqrt(0.021 + 0.25 / 12).
    row = {"group1": "3/10", "group2": "6/12", "low": "-0.601", "high": "0.201", "prior": "any"}
    assert [record["verdict"] for record in bp.verify_table([row]).records] == ["matches"] * 2


def test_a_row_without_a_count_is_passed_over_unless_strict():
    rows = [ROW, ROW | {"x": ""}]
    with pytest.warns(bp.InputWarning, match="a count is missing in 1 of 2 rows"):
        assert bp.verify_table(rows)[0]["verdict"] == "matches"
    with pytest.raises(ValueError, match="column x"):
        bp.verify_table(rows, strict=True)
