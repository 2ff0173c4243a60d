"""The options and the output that ``proportion`` and ``compare`` share."""

import re

import pytest
from matplotlib.figure import Figure
from scipy import stats

MANY = """\
event,x1,n1,x2,n2
rash,4,240,0,238
nausea,31,240,19,238
unknown,,,3,238
fever,120,240,7,238
"""


def test_proportion(run):
    (row,) = run("proportion 16/58 --margin 30% --level 0.9 --format json").rows
    law = stats.beta(16.5, 42.5)
    expected = [16, 58, law.median(), *law.interval(0.9), law.mean(), law.std(), law.sf(0.3)]
    assert list(row) == ["x", "n", "median", "low", "high", "mean", "std", "prob_above"]
    assert list(row.values()) == pytest.approx(expected)
    text = run("proportion 16/58 --margin 0.3 --percent").out
    assert re.search(r"proportion +27.7% +17.4% +40.0%", text)
    assert "P(p > 30%) = 0.3504" in text


@pytest.mark.parametrize(
    ("options", "title"),
    [
        ("difference --margin -0.07 --percent", "P(difference > -7%)"),
        ("difference --margin -7%", "P(difference > -0.07)"),
        ("risk_ratio --margin 0.8 --percent", "P(risk ratio > 0.8)"),
    ],
)
def test_the_margin_is_written_in_the_unit_of_its_measure(run, options, title):
    assert title in run(f"compare 22/40 15/40 --measure {options}").out
    assert title in run(f"compare in.csv --measure {options}", data=MANY).out


@pytest.mark.parametrize(
    ("line", "margin", "is_near"),
    [
        ("proportion 16/58", 0.05, True),
        ("proportion 1600/5800", 0.9, False),
        ("compare 212/250 215/248 --measure difference", -0.15, True),
        ("compare 212/250 215/248 --measure risk_ratio", 0.8, True),
        ("proportion 16/58 20/50", 0.1, True),
    ],
)
def test_a_plot_marks_a_margin_that_is_near(run, monkeypatch, line, margin, is_near):
    figures = []
    monkeypatch.setattr(Figure, "savefig", lambda figure, *_, **__: figures.append(figure))
    assert run(f"{line} --margin {margin} --plot margin.png").status == 0
    (ax,) = figures[0].axes
    marks = [each.get_xdata()[0] for each in ax.lines if each.get_linestyle() == ":"]
    left, right = ax.get_xlim()
    assert marks == ([margin] if is_near else [])
    assert (left < margin < right) == is_near


def test_a_bound_for_no_events(run):
    rows = run("proportion 0/120 3/10 --kind upper --prior uniform --format json").rows
    assert (rows[0]["low"], rows[0]["high"]) == (0, pytest.approx(1 - 0.05 ** (1 / 121)))


def test_measures_and_margin(run):
    # With no data and uniform priors, P(ratio < t) is t / 2 below 1.
    line = "compare 0/0 0/0 --prior uniform --measure efficacy --margin 0.5 --format json"
    (row,) = run(line).rows
    assert (row["prob_above"], row["efficacy_high"]) == pytest.approx((0.25, 0.95))
    assert "difference_low" not in row
    (row,) = run("compare --measure lift risk-ratio 3/9 4/8 --format json").rows
    assert row["lift_low"] == pytest.approx(row["risk_ratio_low"] - 1)


def test_missing_rows_keep_their_place_and_their_number(run):
    rows = run("compare in.csv --format json", data=MANY).rows
    assert [row["empty_cell"] for row in rows] == [True, False, None, False]
    assert run("compare in.csv --format csv").out.splitlines()[3].strip(",") == "unknown"
    assert "row 5" in run("compare in.csv", data=MANY + "bad,9,5,1,5\n").refusal


def test_a_column_keeps_its_decimals_and_marks_empty_cells(run):
    text = run("compare in.csv --names drug,placebo", data=MANY).out
    assert "Group 1: drug   Group 2: placebo" in text
    assert re.search(r"rash +4/240 +0/238 +\* ", text)
    assert "(1.25, 8580)" in text
    differences = re.findall(r"/238[ *]+(\S+) \((\S+), (\S+)\)", text)
    assert len({len(number.partition(".")[2]) for row in differences for number in row}) == 1


def test_markdown(run):
    lines = run("compare in.csv --measure difference --percent --format markdown", data=MANY).out
    assert "| event | x1/n1 | x2/n2 | difference | P(p1 > p2) |\n|:---|---:|" in lines
    assert re.search(r"\| nausea \| 31/240 \| 19/238 \| 4.9\d% \(-0.\d+%, 10.\d+%\) \|", lines)
    assert run("equality 3/12 8/14 --format markdown").out.startswith("| x1 | n1 |")


@pytest.mark.parametrize(
    ("line", "message"),
    [
        ("compare 1/4 2/5 --margin 0.1", "needs one --measure"),
        ("compare 1/4 2/5 --measure difference --margin -5", "--margin must lie strictly between"),
        ("compare 1/4 2/5 --measure hazard", "--measure must be one of"),
        ("compare 1/4 2/5 --names drug", "two names"),
        ("proportion 1/4 --prior howard(1)", "for two compared groups"),
        ("proportion 1/4 5/4", "2: x must be at most"),
    ],
)
def test_bad_input(run, line, message):
    assert message in run(line).refusal


def test_the_probability_below_a_margin(run):
    (row,) = run("proportion 160/580 --margin 0.1 --direction less --format json").rows
    assert row["prob_below"] == pytest.approx(stats.beta(160.5, 420.5).cdf(0.1), rel=1e-10, abs=0)
    # Without data, the difference of two uniform rates is triangular.
    command = "compare 0/0 0/0 --prior uniform --measure difference --margin 0.5 --direction less"
    assert "P(difference < 0.5) = 0.8750" in run(command).out
    assert "--direction applies to a margin" in run("proportion 3/9 --direction less").err


@pytest.mark.parametrize("more", ["", "--stratified"])
def test_a_file_keeps_its_own_column_named_empty_cell(run, more):
    data = "empty_cell,x1,n1,x2,n2\nyes,1,10,0,10\nno,3,10,2,10\n"
    rows = run(f"compare in.csv --format json {more}", data=data).rows
    assert [row["empty_cell"] for row in rows[:2]] == ["yes", "no"]
    assert re.search(r"yes +1/10 +0/10 +\* ", run(f"compare in.csv {more}").out)
