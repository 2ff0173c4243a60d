"""The columns of a printed table, and the numbers in their cells."""

import pytest
from audit.typed import claims, columns
from openpyxl import Workbook

import pybayesprop as bp
from pybayesprop.audit.claims import Defaults
from pybayesprop.audit.reading import read
from pybayesprop.audit.rows import Design
from pybayesprop.tables.header import Choices


def figures(row):
    return [each and str(each.number.decimal) for each in (row.estimate, *row.limits)]


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        ("x|n|Sensitivity (95% CI)\n7|30|0.23 (0.1-0.4)", ["0.23", "0.1", "0.4"]),
        ("x|n|low|Adjusted (95% CI)\n7|30|0.1|0.3 (0.2-0.5)", [None, "0.1", None]),
        ("x|n|low|high\n7|30|0,11|1,000", [None, "0.11", "1.000"]),
        ("x|n|result\n7|30|1,000\n7|30|0,23 (0,1-0,4)", ["1.000", None, None]),
        ("x|n|result|high\n7|30|0.23 (0.1 to NR)|0.4", ["0.23", "0.1", "0.4"]),
    ],
)
def test_where_the_figures_are_found(text, expected):
    assert figures(claims(text)[0].row) == expected


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("x|n|study\n7|30|a", "the header needs the column result"),
        ("x|n|low|lower\n7|30|0.1|0.1", "keep only one"),
        ("x|n|A (95% CI)|B (95% CI)\n7|30|1-2|1-2", "several columns of results"),
        ("x1|n1|x2|n2|p\n11|10|4|20|0.1", "column x1: x1 must be at most n1 = 10"),
        ("x1|n1|x2|n2|p\n1|10|4|20.5|0.1", "column n2: n2 must be"),
        ("x|n|low\n8|18,198|0", "column n: n is ambiguous"),
        ("x1|t1|x2|t2|p\n1.5|10|4|20|0.1", "column x1: x1 must be"),
        ("x1|t1|x2|t2|p\n1|0|4|20|0.1", "column t1: t1 must be"),
        ("x1|t1|x2|t2|p\n1|10|4|>20|0.1", "column t2: t2 must be a number, got '>20'"),
        ("x1|t1|x2|t2|estimate\n3|1,200|4|800|2", "column t1: t1 is ambiguous"),
    ],
)
def test_a_table_that_is_refused(text, message):
    with pytest.raises(ValueError, match=message):
        claims(text)


def test_a_renamed_column_is_read():
    renamed = Choices({"p": "chance"})
    found = read(columns("x1|n1|x2|n2|chance\n1|9|4|9|0.11"), renamed, Defaults())
    assert found.claims[0].row.p.text == "0.11"


@pytest.mark.parametrize("side", ["low", "high"])
def test_a_workbook_must_fix_the_digits_of_a_limit_but_not_those_of_a_level(tmp_path, side):
    def saved(limit):
        book = Workbook()
        book.active.append(["x", "n", "level", side])
        book.active.append([7, 12, 0.9, limit])
        book.save(tmp_path / "in.xlsx")
        return read(tmp_path / "in.xlsx", Choices(), Defaults())

    assert saved("0.30").claims[0].level == 0.9
    with pytest.raises(ValueError, match=f"{side} is the number 0.3"):
        saved(0.3)


@pytest.mark.parametrize(
    ("cells", "counts", "design"),
    [
        ("3|10|4|20|50|60", (3, 10, 4, 20), Design.TABLE),
        ("3||4||50|60", (3, 50, 4, 60), Design.PERSON_TIME),
        ("3|10||||", (3, 10), Design.TABLE),
    ],
)
def test_the_filled_counts_settle_the_design(cells, counts, design):
    found = claims(f"p|x1|n1|x2|n2|t1|t2\n0.1|{cells}")[0].row.recipe
    assert (found.counts, found.design) == (counts, design)


@pytest.mark.parametrize(
    "cells", ["3|10|4|", "3|10||20", "3||4|20", "3||4|", "3|10|none|20", "3|10|NE|20"]
)
@pytest.mark.parametrize("times", ["", "|t1|t2"])
def test_a_row_that_lacks_a_count_is_left_out_and_the_others_are_read(cells, times):
    with pytest.warns(bp.InputWarning, match="missing in 1 of 2 rows"):
        assert list(claims(f"p|x1|n1|x2|n2{times}\n0.1|{cells}\n0.1|3|10|4|20")) == [1]


def test_person_time_does_not_replace_one_missing_group_size():
    with pytest.warns(bp.InputWarning, match="missing in 1 of 2 rows"):
        claims("p|x1|n1|x2|n2|t1|t2\n0.1|3|10|4||50|60\n0.1|3|10|4|20")


@pytest.mark.parametrize(
    ("times", "most"),
    [("100|20", 100 / 99.5), ("20|10.0", 10 / 9.95), ("99|20", 1)],
)
def test_a_time_of_three_digits_may_have_been_rounded(times, most):
    found = claims(f"x1|x2|p|t1|t2\n3|4|0.1|{times}")[0].row
    assert 1 + found.time_rounding == pytest.approx(most, rel=1e-12)


def test_the_percentage_beside_each_count_is_kept():
    def shares(text):
        return [(share.printed.number.value, share.x, share.n) for share in claims(text)[0].shares]

    assert shares("x1|n1|x2|n2|p\n1 (12,500)|8|3 (75.0)|4|0.1") == [(12.5, 1, 8), (75, 3, 4)]
    assert shares("x1|t1|x2|t2|p\n1 (12.5)|80|3 (7.5)|40|0.1") == []


@pytest.mark.parametrize(
    ("p", "value"), [("0.000", 0), ("1.00", 1), ("1,000", 1), ("1.01", None), ("-0.01", None)]
)
def test_a_p_value_lies_between_0_and_1(p, value):
    found = claims(f"group1|group2|p\n1/9|4/9|{p}")[0].row
    assert (found.p and found.p.number.value) == value
    assert ("p" in found.unread) == (value is None)


def test_an_unreadable_result_is_no_obstacle_where_a_limit_has_its_own_column():
    found = claims("x|n|result|low\n7|30|see text|0.1\n7|30|see text|")
    assert not found[0].row.obstacle
    assert "result must be like" in found[1].row.obstacle


def test_the_columns_and_the_result_are_compared():
    found = claims("x|n|result|low\n7|30|0.1 to 0.4|0.1\n7|30|0.1 to 0.4|0.2")
    assert found[0].row.unread == {}
    assert found[1].row.unread == {"result": "result has 0.1 where low has 0.2"}


@pytest.mark.parametrize(
    ("name", "same"), [("estimate", "1.33"), ("low", "1.08"), ("high", "1.65")]
)
def test_a_column_that_disagrees_with_the_result_is_pointed_out(name, same):
    def remarks(figure):
        row = {"group1": "56/70", "group2": "48/80", "result": "1.33 (1.08 to 1.65)", name: figure}
        return str(bp.verify_table([row], measure="RR", method="wald")[1]["row_remarks"])

    assert "result has" not in remarks(same)
    assert f"result has {same} where {name} has 1.40" in remarks("1.40")
