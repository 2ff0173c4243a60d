"""Arguments, results, plots and the subcommand."""

import json
import pickle
from pathlib import Path

import numpy as np
import pytest
from scipy import stats

import pybayesprop as bp
from pybayesprop.cli import main

ALBERT = {"favorable": 70, "unfavorable": 48, "missing": 78, "odds_ratio": 4, "precision": 25}
EXAMPLE = Path(__file__).parents[3] / "examples" / "survey.csv"


def plain(*survey):
    return bp.nonresponse_dirichlet(*survey, guess=[0.25] * 4, precision=4)


@pytest.mark.parametrize(
    ("name", "value"),
    [
        ("favorable", -1),
        ("unfavorable", 1.5),
        ("missing", 1e6 + 1),
        ("odds_ratio", 0),
        ("odds_ratio", 9e-13),
        ("odds_ratio", 1e12 + 1),
        ("precision", 9e-7),
        ("precision", 1e7 + 1),
        ("odds_ratio", np.inf),
        ("precision", None),
        ("precision", [4, 1e9]),
    ],
)
def test_bad_values_are_named(name, value):
    with pytest.raises(ValueError, match=rf"^{name}\S* must"):
        bp.nonresponse(**{**ALBERT, name: value})


def test_the_ends_of_each_range_are_accepted():
    shares = bp.nonresponse(1, 2, 1e6, odds_ratio=[1e-12, 1e12], precision=[1e-6, 1e7])
    assert shares.shape == (2,)
    share = bp.nonresponse_dirichlet(0, 0, 0, guess=[1, 1e-12, 1e-12, 1e-12], precision=1)
    assert share.mean() == pytest.approx(1)


@pytest.mark.parametrize(
    ("guess", "rule"),
    [
        ([0.5, 0.5], "be four probabilities"),
        ([0.25, 0.25, 0.25, 0.2499999], "have a sum of 1"),
        ([0.3] * 4, "have a sum of 1"),
        ([0.5, 0.5, 0, 0], "be a positive number from 1e-12 to 1,"),
    ],
)
def test_a_guess_is_four_positive_probabilities(guess, rule):
    with pytest.raises(ValueError, match=rf"^guess\S* must {rule}"):
        bp.nonresponse_dirichlet(1, 2, 3, guess=guess, precision=4)


def test_what_cannot_be_given_is_refused_or_flagged():
    share = bp.nonresponse(0, 0, 10**6, odds_ratio=2, precision=1e7)
    with pytest.raises(ValueError, match="too large"):
        share.interval()
    with pytest.raises(ValueError, match="respondents-only"):
        share.respondents_only()
    assert "too large for exact intervals\n  mean" in repr(share)
    assert "respondents only" not in repr(share)


@pytest.mark.parametrize("method", ["ppf", "isf"])
def test_only_a_limit_with_a_tail_below_1e_300_is_flagged(method):
    limit = getattr(plain(7, 4, 8), method)
    assert sorted(limit([0, 1e-300, 1])[[0, 2]]) == [0, 1]
    with pytest.warns(bp.AccuracyWarning, match="tail below 1e-300"):
        limit([0.5, 1e-305])


def test_a_survey_in_print():
    # With nobody missing, the posterior is Beta(9, 6).
    law = stats.beta(9, 6)
    exact, normal = law.interval(0.95), stats.norm(0.6, law.std()).interval(0.95)
    assert repr(plain(7, 4, 0)).split("\n  ") == [
        "Posterior of the favorable share",
        "prior: Dirichlet, means (0.25, 0.25, 0.25, 0.25), precision 4",
        "method: finite mixture of betas",
        f"median {law.median():.4g}, 95% tail interval ({exact[0]:.4g}, {exact[1]:.4g})",
        "mean 0.6, standard deviation 0.1225, "
        f"95% normal approximation ({normal[0]:.4g}, {normal[1]:.4g})",
        "respondents only: 7/11 = 0.6364, with 0 missing",
    ]


@pytest.mark.parametrize(
    ("ratios", "text"), [([4, 1, 2], "1 to 4"), ([4, 1], "1 to 4"), ([2, 2], "2"), ([], "none")]
)
def test_several_settings_are_named_by_their_range(ratios, text):
    label = bp.nonresponse(7, 4, 8, odds_ratio=ratios, precision=5)._prior_label
    assert label == f"Albert's Dirichlet mixture, odds ratio {text}, precision 5"


def test_each_survey_of_an_array_has_its_own_results():
    # With nobody missing, the posteriors are Beta(2, 1) and Beta(9, 6).
    shares = bp.nonresponse_dirichlet([1, 7], [0, 4], 0, guess=[0.25] * 4, precision=[2, 4])
    laws, t = stats.beta([2, 9], [1, 6]), np.array([[0.3], [0.8], [1]])
    assert shares.cdf(t) == pytest.approx(laws.cdf(t))
    assert shares.pdf(t) == pytest.approx(laws.pdf(t))
    assert shares.isf(t / 2) == pytest.approx(laws.isf(t / 2))
    assert shares[1].var() == pytest.approx(laws.var()[1])
    normal = stats.norm(laws.mean(), laws.std()).interval(0.8)
    assert np.array(shares.normal_interval(0.8)) == pytest.approx(np.array(normal))
    assert np.array(shares.respondents_only()) == pytest.approx(
        np.array([[1, 7 / 11], [0, 7 / 11 * 4 / 11 / 11]])
    )


def test_one_survey_of_an_array_keeps_its_settings():
    shares = bp.nonresponse(0, 0, 0, odds_ratio=[1, 4], precision=[1, 5])
    # Without data, the variance is 1/12 + 1 / (6 (precision + 1)).
    assert shares[1].var() == pytest.approx(1 / 12 + 1 / 36)


def test_the_default_grid_is_that_of_alberts_table(monkeypatch):
    monkeypatch.setattr(bp.NonresponsePosterior, "interval", lambda self, level, kind: (0, 1))
    grid = plain(7, 4, 8).sensitivity()
    assert grid.odds_ratio.tolist() == [0.0625, 0.25, 1, 4, 16]
    assert grid.precision.tolist() == [4, 25, 100]
    assert (grid.counts, grid.level, grid.kind) == ((7, 4, 8), 0.95, "tail")


def test_a_grid_in_print():
    grid = plain(70, 48, 0).sensitivity([4, 1], 3, level=0.9)
    title, _, method, _, *rows = repr(grid).split("\n  ", 4)
    assert title.endswith("70 favorable, 48 unfavorable, 0 missing")
    assert method == "method: quadrature, 90% tail intervals"
    expected = np.vstack([[3, 3], [4, 1], grid.mean, grid.var, grid.low, grid.high]).T
    assert np.loadtxt(rows[0].splitlines()) == pytest.approx(expected, rel=5e-4)


@pytest.mark.parametrize(
    ("favorable", "settings", "message"),
    [
        ([7, 8], {}, "sensitivity needs one survey"),
        (7, {"odds_ratio": []}, "odds_ratio must be a list of one or more"),
        (7, {"precision": [[4]]}, "precision must be a list of one or more"),
        (7, {"level": 95}, "level must"),
    ],
)
def test_bad_grids(favorable, settings, message):
    with pytest.raises(ValueError, match=message):
        plain(favorable, 4, 8).sensitivity(**settings)


@pytest.mark.parametrize(("favorable", "shown"), [(7, False), ([7, 8], True)])
def test_progress_counts_the_surveys_only_if_there_are_several(favorable, shown, watched, capsys):
    plain(favorable, 4, 8).cdf(0.5)
    assert ("surveys" in capsys.readouterr().err) == shown


def test_arguments_broadcast_and_results_pickle():
    shares = bp.nonresponse([[7], [70]], 48, 78, odds_ratio=[1, 4], precision=25)
    one = bp.nonresponse(**ALBERT)
    assert shares.interval().high[1, 1] == one.interval().high
    shares.mean()[:] = 0
    assert pickle.loads(pickle.dumps(shares)).mean()[1, 1] == one.mean()
    assert shares.normal_interval([[0.9], [0.95]]).low[1, 1] == one.normal_interval().low
    assert bp.nonresponse([], 1, 1, odds_ratio=1, precision=1).interval().low.shape == (0,)


def test_the_grid_has_a_row_for_each_precision():
    share = bp.nonresponse(**ALBERT)
    grid = share.sensitivity([4, 1], [25, 100, 4], level=0.9)
    assert grid.mean.shape == (3, 2)
    assert (grid.low[0, 0], grid.high[0, 0]) == share.interval(0.9)
    lines = grid.plot().lines
    assert lines[0].get_ydata().tolist() == grid.mean[0, ::-1].tolist()
    assert lines[-1].get_ydata()[0] == 70 / 118


@pytest.fixture
def command(capsys):
    def run(line, *more):
        return main(["nonresponse", *map(str, more), *line.split()]), *capsys.readouterr()

    return run


def test_counts_give_a_row_for_each_prior(command):
    _, out, _ = command("70 48 78 --odds-ratio 1/4 4 --precision 25 100 --format json")
    rows, share = json.loads(out), bp.nonresponse(**ALBERT)
    assert [row["odds_ratio"] for row in rows] == [0.25, 4, 0.25, 4]
    assert rows[1].items() >= ALBERT.items()
    assert (rows[1]["low"], rows[1]["high"]) == share.interval()
    assert (rows[1]["normal_low"], rows[1]["normal_high"]) == share.normal_interval()


def test_a_file_mixes_with_flags(command, tmp_path):
    path = tmp_path / "in.csv"
    path.write_text("town,favorable,unfavorable,missing,Odds Ratio\nA,7,4,8,2\nB,0,0,3,1\n")
    rows = json.loads(command("--precision 1 4 --format json", path)[1])
    assert [(row["town"], row["odds_ratio"]) for row in rows] == [("A", 2)] * 2 + [("B", 1)] * 2
    assert [row["respondents_only"] for row in rows[1:3]] == [7 / 11, None]
    assert "not both" in command("--precision 1 --odds-ratio 2", path)[2]
    assert "error: --precision must be a positive" in command("--precision 1 -4", path)[2]
    path.write_text("favorable,unfavorable,missing,odds_ratio\n7,4,8,2\n1,1,3,0\n")
    assert "row 2 (line 3), column odds_ratio" in command("--precision 1 4", path)[2]


@pytest.mark.parametrize(
    ("line", "message"),
    [
        ("70 48 --odds-ratio 4 --precision 25", "three counts"),
        ("70 48 78 --precision 25", "--odds-ratio is required"),
        ("70 48 -1 --odds-ratio 4 --precision 25", "missing must be a whole number"),
        ("70 48 78 --odds-ratio four --precision 25", "--odds-ratio must be a number"),
    ],
)
def test_bad_commands_are_explained(command, line, message):
    status, _, err = command(line)
    assert status == 2
    assert message in err


@pytest.mark.parametrize("ratios", ["4", "1 4", None])
def test_each_plot_is_written(command, tmp_path, ratios):
    words = f"70 48 78 --precision 25 --odds-ratio {ratios}".split() if ratios else [EXAMPLE]
    _, out, _ = command("", *words, "--plot", tmp_path / "plot.svg")
    assert "(0.338, 0.649)" in out
    assert "favorable share" in (tmp_path / "plot.svg").read_text()
