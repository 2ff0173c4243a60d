"""How a table is read, and what its report says, line by line."""

from decimal import Decimal

import pytest

from pybayesprop.audit import words
from pybayesprop.audit.printed import Printed
from pybayesprop.audit.rows import Finding
from pybayesprop.audit.wording import like


@pytest.fixture
def verify(run):
    def verify(header, *rows, options=""):
        return run(f"verify --table in.csv {options}", data="\n".join([header, *rows]))

    return verify


def settings(verify, **cells):
    """What is made of a row of two groups with these cells."""
    header, values = ",".join(cells), ",".join(f'"{value}"' for value in cells.values())
    outcome = verify(
        f"x1,n1,x2,n2,low,high,{header}", f"3,9,4,9,<1,,{values}", options="--format json"
    )
    return outcome.rows[0] if outcome.status == 0 else outcome.refusal


@pytest.mark.parametrize(
    ("cells", "understood"),
    [
        ({"level": "50"}, {"level": 0.5, "assumed": "measure method prior"}),
        ({"level": "99.9"}, {"level": 0.999}),
        ({"level": "5%"}, {"level": 0.05}),
        ({"level": "1e-12", "method": "wald"}, {"level": 1e-12, "assumed": "measure"}),
        ({"draws": "100"}, {"level": 0.95, "prior": "jeffreys", "method": "tail", "row": 1}),
        ({"method": "score", "prior": "uniform"}, {"method": "score", "prior": ""}),
        ({"method": "uniform", "prior": "tail"}, {"method": "tail", "prior": "uniform"}),
        ({"method": "tail, uniform", "prior": "flat"}, {"prior": "uniform"}),
        (
            {"method": "Bayes (beta(2,3))"},
            {"prior": "beta(2,3)", "assumed": "measure method level"},
        ),
        ({"prior": "beta(2,3)"}, {"prior": "beta(2,3)"}),
        ({"prior": "1,1:uniform"}, {"prior": "uniform"}),
        ({"prior": "1,1:2,3"}, {"prior": "uniform:beta(2,3)"}),
        ({"method": "credible HPD interval"}, {"method": "hpd", "prior": "jeffreys"}),
    ],
)
def test_settings_as_understood(verify, cells, understood):
    assert settings(verify, **cells).items() >= understood.items()


@pytest.mark.parametrize(
    ("cells", "message"),
    [
        ({"level": "49"}, "column level"),
        ({"level": "100"}, "got 100"),
        ({"level": "9e-13"}, "column level"),
        ({"draws": "99"}, "column draws"),
        ({"draws": "100.5"}, "column draws"),
        ({"prior": "bootstrap"}, "must be a method"),
        ({"level": "one-sided 50%"}, "above 50%"),
        ({"method": "hpd", "prior": "tail"}, "contradicts the method 'hpd', got 'tail'"),
        ({"prior": "1,1:1,1:1,1"}, "one for each group (2)"),
        ({"prior": "beta(1)"}, "prior must be written"),
        ({"measure": "proportion"}, "for two groups"),
        ({"lower": "1"}, "keep only one"),
        ({"verdict": "fine"}, "verdict"),
    ],
)
def test_settings_that_are_refused(verify, cells, message):
    assert message in settings(verify, **cells)


def test_one_group_has_its_own_columns_and_measure(verify):
    (record, _) = verify("x,n,high", "7,30,0.40", options="--format json").rows
    assert record.items() >= {"x": 7, "n": 30, "assumed": "method prior level"}.items()
    assert (record["limit"], record["printed"], record["verdict"]) == ("low", "", "skipped")
    assert "oracle" not in record
    assert verify("x,n,low", "7,30,0.11").status == 0
    assert "for one group" in verify("x,n,low,measure", "7,30,0.11,OR").refusal
    assert "column x:" in verify("x,n,low,prior", '0,30,0.1,"0,0"').refusal
    assert "column n:" in verify("x,n,low,method", "0,0,0.1,wald").refusal
    assert "column x2:" in verify("x1,n1,x2,n2,low", "1,2,5,4,0").refusal


@pytest.mark.parametrize(
    ("printed", "value", "shown"),
    [
        ("1.10", 1.23456789, "1.2346"),
        ("12.3%", 0.12345678, "12.346%"),
        ("1.2e3", 1234.5, "1234"),
        ("1.23e3", 1234.56, "1234.6"),
        ("0.5", 0.00012345, "0.00012"),
        ("0.5", 0.000012345, "0.000012"),
        ("0.5", 0.0000012345, "1.23e-6"),
        ("1.2e3", 12345.6, "12346"),
        ("0." + "1" * 98, 0.5, "0.5" + "0" * 99),
        ("0." + "1" * 99, 0.5, "5." + "0" * 100 + "e-1"),
        ("12", 987654321.0, "987654321.00"),
        ("12", 1e9, "1.000e+9"),
        ("1.2e3", 0.0, "0"),
        ("5%", 0.0, "0%"),
        ("<5%", 0.0123456, "1.235%"),
        ("0", -0.123456, "-0.1235"),
        ("", 0.123456, "0.1235"),
        ("1", float("inf"), "Inf"),
        ("1", -float("inf"), "-Inf"),
        ("1", None, "-"),
    ],
)
def test_a_recomputed_limit_has_the_printed_style_and_two_more_digits(printed, value, shown):
    assert like(words.limit(printed), Finding(value, "differs")) == shown


def test_a_whole_report(verify):
    # qbeta gives (0.1109, 0.4044) under Jeffreys' prior and (0.1186, 0.4110) under the uniform one.
    outcome = verify(
        "study,x,n,low,high,level,draws",
        "a,7,30,0.11,0.40,95,",
        ",7,30,0.11,0.9731,,",
        "c,7,30,,0.402,,10000",
        "d,7,30,0.11856,0.41096,,",
    )
    lines = [" ".join(line.split()) for line in outcome.out.splitlines()]
    assert lines == [
        "4 rows checked (differs: 2, simulation_error: 1, matches: 1)",
        "Columns not checked: study",
        "Assumed where not given: method tail, prior jeffreys, level 95% (3 rows)",
        "If the paper does not state its method, use --method any",
        "",
        "Row 2 differs",
        "printed (0.11, 0.9731), recomputed (0.1109, 0.404400)",
        "high: no cause found",
        "",
        "Row 4 (d) differs",
        "printed (0.11856, 0.41096), recomputed (0.1109209, 0.4043999)",
        "would match with the uniform prior",
        "",
        "row study counts measure method prior level verdict printed recomputed",
        "1 a 7/30 proportion tail jeffreys 95% matches (0.11, 0.40) (0.1109, 0.4044)",
        "2 7/30 proportion tail jeffreys 95% differs (0.11, 0.9731) (0.1109, 0.404400)",
        "3 c 7/30 proportion tail jeffreys 95% simulation_error (-, 0.402) (0.1109, 0.40440)",
        "4 d 7/30 proportion tail jeffreys 95% differs (0.11856, 0.41096) (0.1109209, 0.4043999)",
        "Row 3, low: no limit was typed",
        "Row 3, high: within 4 standard errors of a simulation of 10,000 draws",
    ]


def test_the_report_says_which_rows_the_oracle_gave(verify):
    header, root, wald = "x,n,method,level,low,high", "1,1,uniform,0.5,0.5,0.87", "1,2,wald,,<0,>1"
    alone = verify(header, root, options="--digits 5").out
    assert "1 row checked" in alone
    assert "The oracle gave 1 row to 5 digits\n" in alone
    assert "(0.50000, 0.86603)" in alone
    mixed = verify(header, root, wald, options="--digits 5").out
    assert "The oracle gave 1 row to 5 digits; the rest are in floating point" in mixed


def test_the_edges_of_a_printed_number():
    number = Printed.parse("0.14")
    assert [number.gap(value) for value in (0.145, 0.16, 0.1)] == pytest.approx([0, 0.015, 0.035])
    assert number.matches(Decimal("0.14500000001"))
    assert not number.matches(Decimal("0.145000000011"))
    assert (Printed.parse("Inf").places, Printed.parse("Inf").half_unit) == (0, 0)
    assert [Printed.parse(text).show(-0.26) for text in ("0.14", "1e3")] == ["-0.260", "0"]
