"""The parts of the integral over the prior: its grids, its error estimates and its limits."""

import numpy as np
import pytest
from scipy import special, stats

import pybayesprop as bp
from pybayesprop.inference.nonresponse import _quadrature
from pybayesprop.inference.nonresponse._dirichlet import Counts, HiddenCounts, Shapes
from pybayesprop.inference.nonresponse._quadrature import TwoStage, _Axis, _Nodes

MODEL = TwoStage(Counts(70, 48, 5), 4, 25)


@pytest.mark.parametrize(
    "axis", [_Axis(-9, 12, [(1, 2)]), _Axis(-9, 12, [(1, 0.5), (-6, 4)], (0, 2), 3)]
)
def test_the_nodes_span_their_axis_and_integrate_a_normal_density(axis):
    nodes, log_weights = axis.nodes(0.05)
    assert nodes[0] == pytest.approx(-9)
    assert nodes[-2] < 12 <= nodes[-1]
    assert 0.05 * np.exp(log_weights) @ stats.norm.pdf(nodes, 1.5) == pytest.approx(1, rel=1e-12)


def test_nodes_crowd_at_a_peak_and_at_an_arc():
    for axis in _Axis(-9, 9, [(3, 0.5)]), _Axis(-9, 9, [(0, 100)], (3,), 5):
        nodes, _ = axis.nodes(0.05)
        assert nodes[np.diff(nodes).argmin()] == pytest.approx(3, abs=0.05)


def test_an_axis_is_widened_by_its_length_up_to_the_last_node():
    assert _Axis(1, 4, []).widened(np.array([True, False]))[:2] == (-2, 4)
    assert _Axis(1, 4, []).widened(np.array([False, True]))[:2] == (1, 7)
    assert _Axis(-100, 100, []).widened(np.array([True, True]))[:2] == (-180, 180)


@pytest.mark.parametrize(
    "model", [MODEL, TwoStage(Counts(7e7, 2e7, 1e6), 4, 1e7), TwoStage(Counts(0, 9, 0), 1e-6, 3)]
)
def test_the_box_holds_the_mass_closely_and_knows_its_peak(model):
    axes = model._axes()
    u, v = (np.linspace(axis.low, axis.high, 120) for axis in axes)
    logs = model._log_density(u[:, None], v)
    for axis, line, profile in zip(axes, (u, v), (logs.max(axis=1), logs.max(axis=0)), strict=True):
        fall = logs.max() - profile
        assert min(fall[0], fall[-1]) > 50
        assert np.mean(fall < 60) > 0.4
        centre, width = axis.peaks[0]
        assert np.interp(centre, line, fall) < 1
        assert 0.3 < width / min(np.ptp(line[fall < 2]), 5) < 1.1


@pytest.mark.parametrize(("ratio", "ridges"), [(4, []), (1e6, [1e6]), (1e-6, [1e-6])])
def test_nodes_also_crowd_where_the_nonrespondents_are_evenly_split(ratio, ridges):
    peaks = TwoStage(Counts(1, 1, 3), ratio, 2)._axes()[0].peaks
    assert [centre for centre, _ in peaks[1:]] == pytest.approx(np.log(ridges))


def test_a_ridge_that_leaves_the_box_is_followed():
    model = TwoStage(Counts(700, 480, 300), 2, 1000, smallest_tail=1e-300)
    axes = model._axes()
    shapes = model._refine(lambda nodes: (nodes.shapes, np.zeros(2)), axes, 0.1, 3e-6, 1)
    assert np.log(shapes.fr / shapes.ur).min() < axes[0].low - 20


def test_a_widened_axis_keeps_its_nodes_around_a_narrow_peak():
    model = TwoStage(Counts(7e6, 2e6, 1e6), 4, 1e7)
    share, response = model._axes()
    halved = share._replace(high=share.peaks[0][0]), response
    nodes = model._refine(lambda nodes: (nodes, np.zeros(2)), halved, 0.1, 3e-6, 1)
    logits = np.log(nodes.shapes.fr / nodes.shapes.ur)
    assert np.exp(nodes.log_weights) @ logits == pytest.approx(np.log(7 / 2), abs=1e-5)


def refined(errors, terms_per_node=1):
    """The numbers of nodes in u and in v at each attempt, if attempts report these errors."""
    sizes, errors = [], iter(errors)

    def attempt(nodes):
        fr, fs, ur, us = nodes.shapes
        logits = np.log([fr / ur, (fr + ur) / (fs + us)]).round(7)
        sizes.append([np.unique(each).size for each in logits])
        assert np.exp(nodes.log_weights).sum() == pytest.approx(1)
        return len(sizes), np.array(next(errors), dtype=float)

    assert MODEL._refine(attempt, MODEL._axes(), 0.2, 1e-6, terms_per_node) == len(sizes)
    return np.array(sizes)


def test_only_a_step_whose_error_is_too_large_is_shortened_and_as_far_as_that_calls_for():
    # The logarithm of the error is proportional to the number of nodes.
    sizes = refined([(2e-6, 0), (5e-7, 1e-4), (3, 0), (5e-7, 5e-7)])
    expected = [[1.25, 1], [1, 1.15 * 6 / 4], [2, 1]]
    assert sizes[1:] / sizes[:-1] == pytest.approx(np.array(expected), rel=0.06)


def test_an_integral_that_does_not_settle_reports_its_larger_error():
    with pytest.warns(bp.AccuracyWarning, match="did not converge.* may reach 2e-06"):
        refined([(1e-9, 2e-6)] * 20)


def test_a_grid_that_grows_too_large_ends_the_refinement(monkeypatch):
    nodes = np.prod([axis.nodes(0.2)[0].size for axis in MODEL._axes()])
    with pytest.warns(bp.AccuracyWarning, match="may reach 3e-01"):
        assert len(refined([(0.3, 0.1)] * 2, _quadrature._MAX_TERMS / (2 * nodes))) == 1
    monkeypatch.setattr(_quadrature, "_MAX_NODES", nodes - 1)
    with pytest.raises(ValueError, match="missing = 5 with precision = 25 is too large"):
        refined([])


def test_the_moments_show_that_they_go_on(watched, capsys, monkeypatch):
    monkeypatch.setattr(_Axis, "nodes", None)
    with pytest.raises(TypeError):
        bp.nonresponse(7, 4, 8, odds_ratio=2, precision=5).mean()
    assert "so far" in capsys.readouterr().err


def errors_of_a_fault(method, is_faulty, monkeypatch):
    """The estimates in u and in v, in tolerances, if some nodes weigh too much on a fine grid."""
    refine = TwoStage._refine

    def spoiled(self, attempt, axes, step, tolerance, cost):
        def once(nodes):
            logit = np.log(nodes.shapes.fr / nodes.shapes.ur)
            logs = nodes.log_weights + 0.01 * is_faulty(nodes, logit)
            return attempt(nodes._replace(log_weights=logs))[1] / tolerance, np.zeros(2)

        return refine(self, once, axes, step, tolerance, cost)

    monkeypatch.setattr(TwoStage, "_refine", spoiled)
    return method()


@pytest.mark.parametrize("method", ["moments", "mixture"])
@pytest.mark.parametrize(("odd", "variable"), [([1, 3], 0), ([2, 3], 1)])
def test_the_error_estimate_blames_the_variable_at_fault(method, odd, variable, monkeypatch):
    # By symmetry the fault leaves the mean alone, and shows only in the spread.
    def is_faulty(nodes, logit):
        return np.isin(nodes.classes, odd) * np.tanh(logit) ** 2

    model = TwoStage(Counts(20, 20, 5), 1, 30)
    errors = errors_of_a_fault(getattr(model, method), is_faulty, monkeypatch)
    assert errors[variable] > 1 > errors[1 - variable]


@pytest.mark.parametrize("side", [-1, 1])
@pytest.mark.parametrize(
    ("smallest_tail", "weights"),
    [(1e-10, (1e-99, 1e-9)), (1e-30, (1e-99, 1e-28)), (1e-100, (1e-33, 1e-28))],
)
def test_the_error_estimate_sees_a_fault_in_a_far_tail(smallest_tail, weights, side, monkeypatch):
    def is_faulty(nodes, logit):
        is_far = np.digitize(nodes.log_weights, np.log(weights)) == 1
        return is_far * (side * logit > 0) * (nodes.classes % 2)

    model = TwoStage(Counts(200, 200, 0), 1, 1000, smallest_tail)
    assert errors_of_a_fault(model.mixture, is_faulty, monkeypatch)[0] > 1


def test_the_first_grid_suits_a_firm_prior_with_few_respondents(monkeypatch):
    monkeypatch.setattr(_quadrature, "_MAX_ROUNDS", 1)
    monkeypatch.setattr(_quadrature, "_MAX_NODES", 1e5)
    assert bp.nonresponse(9, 9, 0, odds_ratio=1, precision=3000).median() == pytest.approx(0.5)


def condensed(missing, hidden_shapes, log_weights):
    """Nodes of one precision whose nonrespondents have these shapes, in a survey of 7 and 4."""
    fs, us = np.transpose(hidden_shapes)
    shapes = Shapes(np.ones(fs.size), fs, np.ones(fs.size), us)
    nodes = _Nodes(shapes, np.array(log_weights), np.arange(fs.size) % 4)
    model = TwoStage(Counts(7, 4, missing), 1, 2 + fs[0] + us[0])
    return model._condense(nodes, HiddenCounts.of(missing))


@pytest.mark.parametrize(
    ("missing", "hidden_shapes", "t"),
    [
        (40, [(600, 1400), (1400, 600)], [0.24, 0.3, 0.7, 0.76]),
        (2000, [(600, 1400), (1400, 600)], [0.24, 0.3, 0.7, 0.76]),
        (400, [(0.5, 0.5)], [0.002, 0.3, 0.7, 0.999]),
    ],
)
def test_condensing_keeps_the_tails_of_narrow_and_of_wide_laws(missing, hidden_shapes, t):
    count, t, j = len(hidden_shapes), np.array(t), np.arange(missing + 1)[:, None]
    expected = 0
    for fs, us in hidden_shapes:
        a, b = 8 + fs + j, 5 + us + missing - j
        tails = np.where(t < 0.5, special.betainc(a, b, t), special.betainc(b, a, 1 - t))
        expected += stats.betabinom.pmf(j[:, 0], missing, fs, us) @ tails / count
    mixture = condensed(missing, hidden_shapes, [-np.log(count)] * count).mixture([0, 1, 2, 3])
    found = mixture.tail_and_kernel(special.logit(t), t > 0.5)[0]
    assert found == pytest.approx(expected, rel=1e-9, abs=0)


def test_a_node_may_be_too_light_and_too_wide_to_leave_any_term():
    assert not condensed(20_000, [(1, 1)], [-52.0]).moments.any()


@pytest.mark.parametrize(
    ("missing", "precision", "shares"),
    [(1e5, 1e5, (0.125, 0.2)), (1e5, 4, (1, 1)), (0, 1e5, (1, 1))],
)
def test_a_node_is_charged_for_the_hidden_counts_that_it_visits(
    missing, precision, shares, monkeypatch
):
    # It probes one in eight, and a narrow law then visits few more.
    monkeypatch.setattr(TwoStage, "_refine", lambda *arguments: arguments[-1])
    terms = TwoStage(Counts(70, 48, missing), 4, precision).mixture()
    assert shares[0] <= terms / HiddenCounts.of(missing).favorable.size <= shares[1]


def test_only_mixtures_for_the_farthest_tails_are_given_up_for_their_work(monkeypatch):
    def mixture(smallest_tail, missing=0):
        return TwoStage(Counts(70, 48, missing), 4, 3, smallest_tail).mixture()

    monkeypatch.setattr(_quadrature, "_MAX_DEEP_WORK", 1)
    assert mixture(1e-30).weights.sum() == pytest.approx(1)
    # The work of checking many components counts, and so does that of summing many terms.
    for work, per_component, missing in (1e6, 1e5, 0), (1e5, 0, 100):
        monkeypatch.setattr(_quadrature, "_MAX_DEEP_WORK", work)
        monkeypatch.setattr(_quadrature, "_WORK_PER_COMPONENT", per_component)
        with pytest.raises(ValueError, match="tails down to 1e-100 would take too long"):
            mixture(1e-100, missing)
