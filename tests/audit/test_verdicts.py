"""verify --table. Expected limits are Agresti and Min's (2005), R 4.2.2's, or closed forms."""

import io
import json
from decimal import Decimal
from pathlib import Path

import numpy as np
import pytest
from scipy import optimize, special

import pybayesprop as bp
from pybayesprop.audit import words
from pybayesprop.audit.rows import Recipe, Row
from pybayesprop.audit.slips import find_slip
from pybayesprop.cli import main
from pybayesprop.inference.effect_measures import PROPORTION
from pybayesprop.inference.intervals.catalogue import METHODS

ROOT = Path(__file__).parents[2]
HEADER = "x1,n1,x2,n2,measure,method,prior,level,low,high"


@pytest.fixture
def verify(capsys, monkeypatch, tmp_path):
    monkeypatch.chdir(tmp_path)
    monkeypatch.setenv("COLUMNS", "132")

    def verify(*rows, header=HEADER, options="--format json"):
        Path("in.csv").write_text("\n".join([header, *rows]), encoding="utf-8")
        status = main(["verify", "--table", "in.csv", *options.split()])
        out, err = capsys.readouterr()
        return status, err if status == 2 else json.loads(out) if "json" in options else out

    return verify


def verdicts(records):
    return [record["verdict"] for record in records]


@pytest.mark.parametrize(
    "row",
    [
        "1,10,5,10,OR,tail,uniform,0.95,0.017,1.10",
        "5,10,1,10,Odds Ratio,Uniform,,95%,0.91,57.93",
        '1,10,5,10,ln(OR),HDI,"Beta(1, 1)",95,-3.94,0.19',
        "1,10,5,10,odds_ratio,Bayesian HPD (uniform prior),,,0.0006,0.82",
        "1,10,5,10,OR,log HPD,flat,,0.019,1.21",
        # PropCIs, prop.test and glm; Newcombe's from the Wilson limits of prop.test.
        "56,70,48,80,RD,Miettinen & Nurminen,,,0.052830,0.338173",
        "56,70,48,80,risk difference,Wald,,,0.05750490,0.34249510",
        "56,70,48,80,diff,Agresti-Caffo,,,0.05245293,0.33575846",
        "56,70,48,80,,Yates,,,0.04411204,0.35588796",
        "56,70,48,80,,Newcombe's method,,,0.05243147,0.33387265",
        "56,70,48,80,relative risk,,score,,1.07982151,1.67080558",
        "56,70,48,80,p1/p2,score without N/(N-1),,,1.0798,1.6708",
        "56,70,48,80,RR,Katz,,,1.076626,1.651249",
        "56,70,48,80,OR,Woolf,,,1.276218,5.572020",
        "56,70,48,80,OR,wald+0.5,,,1.260534,5.408657",
        # binom.test, prop.test, PropCIs, qbeta, and uniroot on the mid-P tail.
        "7,30,,,,exact,,,0.09933786,0.42283652",
        "7,30,,,,Wilson,,,0.11792388,0.40928326",
        "7,30,,,,plus four,,,0.11641277,0.41299899",
        "7,30,,,,Agresti-Coull,,,0.11516217,0.41204497",
        "7,30,,,,mid-P,,,0.1081841,0.4078921",
        "7,30,,,,Blaker,,,0.106,0.414",
        "7,30,,,proportion,Jeffreys' prior,,,0.11092091,0.40439991",
        # Ends of the range. Wald's lower limit is 0.1 - 1.96 sqrt(0.009) = -0.086.
        "1,10,,,,Wald,,,0.000,0.286",
        "1,10,,,,Wald,,,-0.086,0.286",
        "5,10,0,10,RR,score,,,>1,\N{INFINITY}",
        "5,10,0,10,log OR,wald,,,-Inf,Inf",
        "10,10,0,10,RD,adjusted,,,<0.9,1.0000000",
    ],
)
def test_right_rows_match(verify, row):
    status, records = verify(row)
    assert (status, verdicts(records)) == (0, ["matches"] * 2)


def test_precision_is_that_of_the_digits_typed(verify):
    # R's upper limit is 1.6708.
    status, records = verify(*(f"56,70,48,80,RR,score,,,,{high}" for high in ("1.7", "1.70")))
    assert (status, verdicts(records)) == (1, ["skipped", "matches", "skipped", "differs"])
    assert records[3]["printed"] == "1.70"
    assert records[3]["recomputed"] == pytest.approx(1.670805578)


@pytest.mark.parametrize(
    ("text", "meaning"),
    [
        ("\N{MINUS SIGN} .350", "-0.350"),
        ("17.50 %", "0.1750"),
        ("6.0E-04", "0.00060"),
        ("6.0 \N{MULTIPLICATION SIGN} 10⁻⁴", "0.00060"),
        ("6.0 x 10^-4", "0.00060"),
        ("0,170", "0.170"),
        ("1,234.50", "1234.50"),
        ("1 234", "1234"),
        ("1\N{MIDDLE DOT}10", "1.10"),
    ],
)
def test_typography_keeps_the_digits(text, meaning):
    assert words.limit(text).number.decimal.as_tuple() == Decimal(meaning).as_tuple()


def test_one_plain_decimal_comma_settles_the_others(verify):
    header = "X1;N1;X2;N2;Method;Measure;Lower;Upper"
    rows = "56;70;48;80;wald;RR;1,077;1,651", "56;70;48;80;wald;RD;0,058;0,342"
    assert verify(*rows, header=header)[0] == 0
    assert "column lower: lower is ambiguous" in verify(rows[0], header=header)[1]


@pytest.mark.parametrize(
    ("row", "cause"),
    [
        ("1,10,5,10,OR,tail,jeffreys,,0.017,1.10", "the uniform prior"),
        ("5,10,1,10,OR,tail,uniform,,0.17,38.23", "the HPD interval"),
        ("1,10,5,10,OR,tail,uniform,,0.91,57.93", "the groups swapped"),
        ("14,70,32,80,RR,score,,,1.0798,1.6708", "success and failure swapped"),
        ("56,70,48,80,RD,score,,,0.05283,0.33817", "the score interval with N/(N-1)"),
        ("56,70,48,80,OR,wald,,90%,1.276,5.572", "a level of 95%"),
        ("56,70,48,80,RR,score,,,1.079,1.670", "truncation"),
        ("56,70,48,80,RR,wald,,,1.276,5.572", "the odds ratio as the measure"),
        ("56,70000,48,80000,RD,wald,,,-0.0070,0.0470", "percentages"),
        ("56,70,48,80,OR,wald,,,5.572,1.276", "reverse order"),
        ("48,80,56,70,RR,wald,,,1.0798,1.6708", "without N/(N-1) and the groups swapped"),
        ("56,70,48,80,OR,wald,,,1.276,5.752", "transposed"),
        ("56,70,48,80,OR,wald,,,1.276,5.573", "off by one"),
        ("56,70,48,80,RD,wald,,,-0.0575,0.3425", "sign"),
        ("56,70,48,80,OR,wald,,,1.276,55.72", "decimal point"),
        ("56,70,48,80,OR,wald,,,12.76,55.72", "decimal point"),
        ("81,263,,,,Wilson,,,0.2535,0.3682", "Wilson interval with continuity correction"),
    ],
)
def test_a_cause_is_found(verify, row, cause):
    status, records = verify(row)
    assert status == 1
    assert cause in next(r["cause"] for r in records if r["verdict"] == "differs")


def test_no_cause_is_made_up(verify):
    status, records = verify("56,70,48,80,OR,wald,,,1.913,7.148")
    assert (status, [record["cause"] for record in records]) == (1, [None, None])


@pytest.mark.parametrize(
    "row",
    [
        "56,70,48,80,OR,wald,,,1.913,5.752",  # a slip in one limit leaves the other unexplained
        "56,70,48,80,OR,wald,,,1.267,5.752",  # two accidents
        "56,70,48,80,OR,wald,,,1.275,5.573",
        "56,70,48,80,OR,wald,,,12.76,5.752",
        "56,70,48,80,RD,wald,,,0.06,0.43",  # at two decimals, one miss in twenty looks transposed
        "56,70,48,80,RD,wald,,,0.06,0.33",
    ],
)
def test_a_slip_must_explain_the_whole_row_and_be_no_coincidence(verify, row):
    status, records = verify(row)
    assert status == 1
    assert all((r["cause"] or "would match").startswith("would match") for r in records)


@pytest.mark.parametrize("places", [2, 3, 4])
@pytest.mark.parametrize("moved", [[0, 1], [1, 0], [1, 1]])
def test_limits_moved_at_random_are_rarely_called_slips(places, moved):
    generator = np.random.default_rng(places)
    n = generator.integers(20, 500, 1000)
    x = generator.binomial(n, generator.uniform(0.1, 0.9, n.size))
    limits = np.transpose(bp.confint(x, n, method="score"))
    spoiled = limits + moved * np.diff(limits) * generator.uniform(-0.3, 0.3, limits.shape)
    named = 0
    for counts, values, typed in zip(zip(x, n, strict=True), limits, spoiled, strict=True):
        recipe = Recipe(counts, PROPORTION, METHODS["score"], None, 0.95)
        row = Row(recipe, tuple(words.limit(f"{limit:.{places}f}") for limit in typed))
        named += find_slip(row, values.tolist()) is not None
    assert named <= 20


@pytest.mark.parametrize(
    ("high", "typed", "is_named"), [(0.65, "0.651", False), (0.75, "0.751", True)]
)
def test_a_slip_is_named_up_to_a_chance_of_one_in_a_hundred(high, typed, is_named):
    # Rivals reach width / sqrt(1 + 24) either way, which takes in 180 or 220 values at three
    # decimals. Two of those are off by one.
    recipe = Recipe((24, 100), PROPORTION, METHODS["score"], None, 0.95)
    row = Row(recipe, (words.limit("0.200"), words.limit(typed)))
    assert (find_slip(row, [0.2, high]) is not None) == is_named


def test_a_shared_cause_and_the_defaults_are_stated(verify):
    rows = "a,1,10,5,10,OR,0.017,1.10", "b,5,10,1,10,OR,0.91,57.93"
    status, text = verify(*rows, header="study,x1,n1,x2,n2,measure,low,high", options="")
    assert status == 1
    assert "method tail, prior jeffreys, level 95%" in text
    assert "2 of the 2 that differ would match with the uniform prior" in text
    assert "Row 2 (b) differs" in text


def test_simulation_error_depends_on_the_draws(verify):
    # qbeta gives 0.1109 and 0.4044.
    rows = "a,7,30,0.112,0.402,10000", "b,7,30,0.112,0.402,1e8"
    _, records = verify(*rows, header="study,x,n,low,high,draws")
    assert verdicts(records) == ["simulation_error"] * 2 + ["differs"] * 2
    assert [record["study"] for record in records] == list("aabb")


def test_the_oracle_judges_more_digits_than_a_double_has(verify):
    # The posterior has F(p) = p², so the limits are the roots of 1/4 and 3/4.
    right, wrong = "0.8660254037844386467637232", "0.8660254037844386467637239"
    rows = (f"1,1,,,,tail,uniform,0.5,0.5,{high}" for high in (right, wrong))
    assert verdicts(verify(*rows)[1]) == ["matches"] * 3 + ["differs"]


def test_digits_uses_the_oracle_where_there_is_one(verify):
    rows = "1,1,,,,tail,uniform,0.5,0.5,0.866", "7,30,,,,exact,,,0.10,0.42"
    status, records = verify(*rows, options="--format json --digits 20")
    assert status == 0
    assert [record["oracle"] for record in records[1:]] == ["0.86602540378443864676", None, None]


def test_an_hpd_region_in_pieces_is_skipped(verify):
    _, records = verify("0,0,,,,hpd,,,0,1", "7,30,,,,hpd,,,<0.2,>0.3")
    assert verdicts(records) == ["skipped"] * 2 + ["matches"] * 2
    assert "not one interval" in records[0]["cause"]


@pytest.mark.parametrize(
    ("row", "column"),
    [
        ("11,10,5,10,OR,,,,1,2", "x1"),
        ("1,10,0,0,OR,wald,,,1,2", "n2"),
        ("1,10,5,10,OR,jeffreys,uniform,,1,2", "prior"),
        ("1,10,5,10,OR,,beta(1),,1,2", "prior"),
        ("1,10,,,,,howard(1),,0,1", "prior"),
        ('0,10,5,10,OR,,"beta(0,0)",,1,2', "x1"),
        ("1,10,5,10,OR,,,150%,1,2", "level"),
        ("1,10,5,10,OR,,,,1.O,2", "low"),
        ("1,10,5,10,OR,,,,1,2 3", "high"),
    ],
)
def test_bad_input_is_located(verify, row, column):
    status, message = verify("1,10,5,10,OR,,,,1,2", row)
    assert (status, message.count("\n")) == (2, 1)
    assert f"row 2 (line 3), column {column}:" in message


def test_a_table_without_limits_is_refused(verify):
    assert "low and high" in verify("1,10,5,10", header="x1,n1,x2,n2")[1]
    assert "no limit to check" in verify("1,10,5,10,,,,,,")[1]


def test_the_manual_shows_what_the_example_prints(capsys, monkeypatch):
    example = (ROOT / "examples/printed.csv").read_bytes()
    monkeypatch.setattr("sys.stdin", io.TextIOWrapper(io.BytesIO(example)))
    monkeypatch.setenv("COLUMNS", "132")
    assert main(["verify", "--table", "-"]) == 1
    assert capsys.readouterr().out in (ROOT / "docs/reference/verify-a-table.md").read_text(
        encoding="utf-8"
    )


@pytest.mark.parametrize("digits", [None, 20])
def test_a_row_may_state_a_mixture_prior(digits):
    # After 3 of 9, the two parts are Beta(4, 7) and Beta(6, 9), weighted by their evidence.
    evidence = special.beta([4, 6], [7, 9]) / special.beta([1, 3], [1, 3])

    def excess(p, mass):
        return np.average(special.betainc([4, 6], [7, 9], p), weights=evidence) - mass

    low, high = (optimize.brentq(excess, 0, 1, args=(mass,)) for mass in (0.025, 0.975))
    row = {"group": "3/9", "prior": "mixture(0.5,1,1; 0.5,3,3)", "low": f"{low:.6f}"}
    records = bp.verify_table([row | {"high": f"{high + 1e-4:.6f}"}], digits=digits).records
    assert [record["verdict"] for record in records] == ["matches", "differs"]
    assert records[0]["prior"] == "mixture(0.5,1,1;0.5,3,3)"
