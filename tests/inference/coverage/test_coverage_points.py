"""The enumerated intervals, and the coverage at given proportions."""

import dataclasses
import math
import pickle

import numpy as np
import pytest
from scipy import stats

import pybayesprop as bp
from pybayesprop import _progress
from pybayesprop.inference.coverage import check_size
from pybayesprop.inference.hpd import Regions
from pybayesprop.inference.intervals.catalogue import METHODS

MEASURES = {
    "difference": lambda p, q: p - q,
    "risk_ratio": lambda p, q: p / q,
    "odds_ratio": lambda p, q: p * (1 - q) / (q * (1 - p)),
    "log_risk_ratio": lambda p, q: np.log(p / q),
    "log_odds_ratio": lambda p, q: np.log(p * (1 - q) / (q * (1 - p))),
}


def wald(x1, n1, x2, n2):
    p, q = x1 / n1, x2 / n2
    half = 1.96 * np.sqrt(p * (1 - p) / n1 + q * (1 - q) / n2)
    return p - q - half, p - q + half


def chances(n1, n2, p1, p2):
    return np.outer(stats.binom.pmf(range(n1 + 1), n1, p1), stats.binom.pmf(range(n2 + 1), n2, p2))


@pytest.mark.parametrize("measure", MEASURES)
@pytest.mark.parametrize("method", ["tail", "score"])
def test_at_is_the_plain_sum(measure, method):
    result = bp.coverage(17, 12, measure, method, level=0.9)
    low, high = result.intervals
    p1, p2 = np.random.default_rng(1).random((2, 600))
    truth = MEASURES[measure](p1, p2)[:, None, None]
    first = stats.binom.pmf(range(18), 17, p1[:, None])
    second = stats.binom.pmf(range(13), 12, p2[:, None])
    expected = np.einsum("ki,kj,kij->k", first, second, (low <= truth) & (truth <= high))
    assert result.at(p1, p2) == pytest.approx(expected, abs=1e-13)
    assert result.at(p1[0], p2[0]) == pytest.approx(expected[0], abs=1e-13)


@pytest.mark.parametrize("measure", ["difference", "risk_ratio", "odds_ratio"])
@pytest.mark.parametrize(
    ("n2", "kind", "prior"),
    [
        (3, "tail", "jeffreys"),
        (3, "adjusted", "jeffreys"),
        (3, "hpd", bp.Beta(2, 2)),
        (2, "hpd", bp.Beta(2, 2)),
        (2, "tail", ["uniform", "jeffreys"]),
        (3, "tail", bp.Beta(1, 3)),
        (3, "tail", [bp.Beta(1, 3), bp.Beta(3, 1)]),
        (3, "tail", bp.LogitNormal(2, 0.5)),
        (3, "tail", bp.Howard(1, 1, 2, 2, 1)),
        (3, "tail", "zellner"),
    ],
)
def test_symmetries_give_each_table_its_own_interval(measure, n2, kind, prior):
    posterior = bp.compare(np.arange(4)[:, None], 3, np.arange(n2 + 1), n2, prior)
    expected = getattr(posterior, measure).interval(kind=kind)
    intervals = bp.coverage(3, n2, measure, kind, prior).intervals
    np.testing.assert_allclose(intervals, expected, rtol=1e-7, atol=1e-9)


def test_a_region_in_pieces_does_not_cover_its_gap():
    prior, level = bp.LogitNormal(10, rho=0.9), 0.9
    regions = [
        [bp.compare(a, 1, b, 2, prior).difference.hpd_region(level) for b in range(3)]
        for a in range(2)
    ]
    result = bp.coverage(1, 2, method="hpd", prior=prior, level=level)
    gaps = [(r[0].high + r[1].low) / 2 for row in regions for r in row if len(r) > 1]
    assert gaps
    for truth in gaps:
        p1, p2 = (1 + truth) / 2, (1 - truth) / 2
        covers = [[any(a <= truth <= b for a, b in r) for r in row] for row in regions]
        assert result.at(p1, p2) == pytest.approx((chances(1, 2, p1, p2) * covers).sum())
    lengths = np.array([[sum(b - a for a, b in r) for r in row] for row in regions])
    assert result.summary().length == pytest.approx(lengths.mean())
    assert result.intervals.high - result.intervals.low == pytest.approx(
        np.array([[r[-1].high - r[0].low for r in row] for row in regions])
    )


def test_every_piece_of_a_region_is_mirrored_with_its_table(monkeypatch):
    def three_pieces(request):
        x1, _, x2, _ = request.counts
        pieces = np.array([[0, 0.1], [0.3, 0.4], [0.6, 0.8]])
        split = dict.fromkeys(np.flatnonzero(x1 < x2), -pieces[::-1, ::-1])
        return Regions(np.where(x1 < x2, [[-0.8], [-0.6]], 0.0), split)

    method = dataclasses.replace(METHODS["wald"], _formulas={"difference": three_pieces})
    monkeypatch.setitem(METHODS, "wald", method)
    result, p1 = bp.coverage(1, 1, method="wald"), np.array([0.05, 0.2, 0.35, 0.5, 0.7, 0.9])
    # With p2 = 0, the table (1, 0) has the chance p1.
    assert result.at(p1, 0) == pytest.approx(p1 * [1, 0, 1, 0, 1, 0])


def test_an_interval_holds_its_limits_and_nothing_beyond():
    result = bp.coverage(2, 2, method=lambda *table: (-0.25, 0.5))
    p1 = [0, 0, 0.5, np.nextafter(0.5, 1)]
    assert result.at(p1, [0.25, np.nextafter(0.25, 1), 0, 0]) == pytest.approx([1, 0, 1, 0])


def test_a_ratio_of_equal_proportions_is_one():
    result = bp.coverage(2, 2, "odds_ratio", lambda *table: (1, 1))
    assert result.at([0, 0.3, 1, 0.3], [0, 0.3, 1, 0.4]) == pytest.approx([1, 1, 1, 0])


def test_an_unbounded_interval_always_covers_and_rounding_adds_nothing():
    result = bp.coverage(9, 7, "risk_ratio", lambda *table: (0, np.inf))
    values = result.at(np.linspace(0, 1, 30)[:, None], np.linspace(0, 1, 9))
    assert 1 - 1e-13 < values.min() <= values.max() <= 1


def test_edges_of_the_square():
    corners = [0, 0, 1, 1], [0, 1, 0, 1]
    for measure in MEASURES:
        assert bp.coverage(5, 4, measure, "score").at(*corners).tolist() == [1, 1, 1, 1]
        assert bp.coverage(5, 4, measure).at(*corners).tolist() == [1, 0, 0, 1]
    assert bp.coverage(5, 4, method="adjusted").at(1, 0) == 1
    assert bp.coverage(5, 4, method=wald).at(*corners).tolist() == [1, 1, 1, 1]
    assert bp.coverage(5, 4, "risk_ratio", "score").at(0.3, -0.0) == pytest.approx(1)


def test_at_broadcasts():
    result = bp.coverage(4, 4)
    assert type(result.at(0.2, 0.3)) is float
    assert result.at([[0.1], [0.2]], [0.1, 0.2, 0.3]).shape == (2, 3)
    assert result.at([], 0.5).shape == (0,)


def test_functions_for_one_table_or_for_arrays():
    def scalars_only(x1, n1, x2, n2):
        return [math.fsum([limit]) for limit in wald(x1, n1, x2, n2)]

    def arrays_only(x1, n1, x2, n2):
        return wald(x1[:], n1, x2, n2)

    def mixes_arrays_up(x1, n1, x2, n2):
        return wald(x1 * 0 + np.max(x1), n1, x2, n2)

    expected = wald(np.arange(7)[:, None], 6, np.arange(5), 4)
    for function in (wald, scalars_only, arrays_only, mixes_arrays_up):
        result = bp.coverage(6, 4, method=function)
        np.testing.assert_allclose(result.intervals, expected, atol=1e-15)
        assert result.method == function.__name__


def test_a_function_fit_for_arrays_is_not_called_for_every_table():
    calls = []
    bp.coverage(20, 20, method=lambda *table: calls.append(table) or wald(*table))
    assert len(calls) < 20


@pytest.mark.parametrize("total", [0, 10])
def test_a_special_case_at_a_corner_that_arrays_miss_is_noticed(total):
    def widened(x1, n1, x2, n2):
        return -0.5, 0.5 + 1e-6 * np.all(x1 + x2 == total)

    def for_arrays(x1, n1, x2, n2):
        return [limit + 0 * x1 for limit in widened(x1, n1, x2, n2)]

    assert bp.coverage(6, 4, method=for_arrays).intervals.high.max() == 0.5 + 1e-6


def test_the_label_names_a_prior_only_where_one_is_used():
    assert bp.coverage(1, 1, prior="uniform").method == "tail, uniform Beta(1, 1)"
    assert bp.coverage(1, 1, method="Mee", prior="uniform").method == "score"


def test_the_largest_designs_are_accepted():
    for n1, n2, slow in (1000, 1000, False), (200, 200, True), (5000, 199, False):
        check_size(n1, n2, slow)
        for larger in (n1 + 1, n2), (n1, n2 + 1):
            with pytest.raises(ValueError, match="small enough to enumerate"):
                check_size(*larger, slow)
    assert bp.coverage(201, 201, method=wald).n1 == 201


def test_every_progress_bar_ends_full(monkeypatch):
    stages, leave = {}, _progress.Stage.__exit__

    def note(stage, *error):
        stages[stage.description] = stage.done, stage.total
        leave(stage, *error)

    monkeypatch.setattr(_progress.Stage, "__exit__", note)
    bp.coverage(1, 1, method=lambda x1, n1, x2, n2: (0 * x1 - 1, 0 * x1 + 1)).summary()
    bp.coverage(99, 49, method=wald).at(np.linspace(0.4, 0.41, 300), 0.5)
    assert (stages["intervals"], stages["coverage"]) == ((5000, 5000), (300, 300))
    assert stages["summary"][0] == stages["summary"][1] > 0


def test_plot_draws_the_kind_that_is_asked_for(monkeypatch):
    drawing = "pybayesprop.plotting.coverage"
    monkeypatch.setattr(f"{drawing}.draw_curves", lambda results, p2, ax: ("curves", p2))
    monkeypatch.setattr(f"{drawing}.draw_heat_map", lambda result, ax: "heat map")
    result = bp.coverage(1, 1, method=wald)
    assert (result.plot(), result.plot("heatmap")) == (("curves", [0.1, 0.5]), "heat map")


@pytest.mark.parametrize(
    ("answer", "rule"),
    [
        ((np.nan, 1), "no NaN"),
        ((1, 0), "low <= high"),
        ((0, 1, 2), "two numbers"),
        (None, "two numbers"),
        (("a", "b"), "two numbers"),
    ],
)
def test_a_bad_return_names_its_table(answer, rule):
    with pytest.raises(ValueError, match=f"{rule}.*x1 = 2, n1 = 3, x2 = 1, n2 = 4"):
        bp.coverage(3, 4, method=lambda x1, n1, x2, n2: answer if (x1, x2) == (2, 1) else (0, 1))


def test_an_exception_names_its_table():
    with pytest.raises(ZeroDivisionError, match="x1 = 0, n1 = 3, x2 = 0"):
        bp.coverage(3, 4, method=lambda x1, n1, x2, n2: (0, int(x1) / int(x2)))


@pytest.mark.parametrize(
    ("call", "error", "message"),
    [
        (lambda: bp.coverage(0, 5), ValueError, "n1 must be a whole number"),
        (lambda: bp.coverage(5, 2.5), ValueError, "n2 must be a whole number"),
        (lambda: bp.coverage([5, 6], 5), TypeError, "n1 must be one number"),
        (lambda: bp.coverage(10**6, 10**6), ValueError, "1,002,001 tables"),
        (lambda: bp.coverage(5001, 1), ValueError, "5,000 trials"),
        (lambda: bp.coverage(300, 300, prior=bp.Howard(1)), ValueError, "40,401 tables"),
        (lambda: bp.coverage(5, 5, "ratio"), ValueError, "measure must"),
        (lambda: bp.coverage(5, 5, method="blaker"), ValueError, "method must.*'score'"),
        (lambda: bp.coverage(5, 5, method=1), TypeError, "method must.*or a function"),
        (lambda: bp.coverage(5001, 1, method=wald), ValueError, "5,000 trials"),
        (lambda: bp.coverage(2, 2, method="score", level=1e-13), ValueError, r"^level.* at least"),
        (lambda: bp.coverage(5, 5, level=95), ValueError, "level must"),
        (lambda: bp.coverage(5, 5, prior=bp.Beta(0, 0)), ValueError, "prior must.*x1 = 0, x2 = 0"),
        (lambda: bp.coverage(2, 2).at(1.5, 0), ValueError, "p1 must"),
        (lambda: bp.coverage(2, 2).plot("pie"), ValueError, "kind must"),
        (lambda: bp.coverage(2, 2).summary("zellner"), ValueError, "over must"),
        (lambda: bp.coverage(2, 2).summary(bp.Beta(0, 1)), ValueError, "over must"),
        (lambda: bp.coverage(2, 2).summary(["uniform", bp.Beta(1, 0)]), ValueError, "over must"),
        (lambda: bp.coverage(2, 2).summary(within=0), ValueError, "within must lie"),
        (lambda: bp.coverage(2, 2).summary(within=1.01), ValueError, "within must lie"),
        (lambda: bp.coverage(2, 2).summary(floor=1), ValueError, "floor must"),
        (lambda: bp.coverage(2, 2).summary(floor=93), ValueError, "floor must"),
        (
            lambda: bp.coverage(2, 2).summary([bp.Beta(1, 99), bp.Beta(99, 1)], within=0.1),
            ValueError,
            "within must leave a probability",
        ),
    ],
)
def test_refusals(call, error, message):
    with pytest.raises(error, match=message):
        call()


def test_results_are_immutable_and_picklable():
    result = bp.coverage(4, 3, method=lambda *table: wald(*table))
    summary, before = result.summary(), result.at(0.3, 0.6)
    result.intervals.low[:] = 5
    assert pickle.loads(pickle.dumps(result)).at(0.3, 0.6) == before
    assert pickle.loads(pickle.dumps(summary)) == summary
    for frozen, name in ((result, "level"), (summary, "below")):
        with pytest.raises(dataclasses.FrozenInstanceError):
            setattr(frozen, name, 0)
