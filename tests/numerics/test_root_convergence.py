"""How quickly the root finders close in, and when they stop."""

import numpy as np
import pytest
from scipy import special, stats
from scipy.optimize import elementwise

from pybayesprop import AccuracyWarning, _progress
from pybayesprop.numerics import roots
from pybayesprop.numerics.roots import newton, solve_bracketed, solve_tail

# Increasing functions with a root at 0 and a slope of 1 there, with their slopes.
CURVES = {
    "convex": lambda d: (np.expm1(d), np.exp(d)),
    "concave": lambda d: (-np.expm1(-d), np.exp(-d)),
    "inflected": lambda d: (np.sinh(d), np.cosh(d)),
    "levelling off": lambda d: (np.arctan(d), 1 / (1 + d * d)),
    "bent both ways": lambda d: (2 * np.arctan(d + 1) - np.pi / 2, 2 / (1 + (d + 1) ** 2)),
}


class Watched:
    """A function that remembers the points at which each equation was tried."""

    def __init__(self, function, equations=1):
        self.function, self.points = function, [[] for _ in range(equations)]

    def __call__(self, points, rows):
        for row, point in zip(rows.tolist(), points.tolist(), strict=True):
            self.points[row].append(point)
        return self.function(points, rows)

    @property
    def counts(self):
        return [len(points) for points in self.points]


def by_newton(function, starts, scale=1.0):
    watched = Watched(lambda x, _: function(x), len(starts))
    return newton(watched, np.array(starts, float), np.full(len(starts), scale)), watched


def by_bracket(function, ends, **options):
    ends = tuple(np.atleast_1d(end).astype(float) for end in ends)
    watched = Watched(function, ends[0].size)
    values = tuple(function(end, np.arange(end.size)) for end in ends)
    return solve_bracketed(watched, ends, values, **options), watched


@pytest.mark.parametrize("curve", CURVES)
@pytest.mark.parametrize("unit", [1, 1e-2, 1e-4, 1e-6, 1e-8])
def test_newtons_method_stops_only_when_it_is_accurate(curve, unit):
    def function(x, _):
        value, slope = CURVES[curve](x / unit)
        return unit * value, slope

    starts = unit * np.outer([-1, 1], np.geomspace(1e-5, 2, 300)).ravel()
    assert np.abs(newton(function, starts, np.full(starts.size, unit))).max() < 1e-11


@pytest.mark.parametrize("slope", [0.01, 1, 40])
def test_newtons_method_is_of_third_order_after_its_first_step(slope):
    def function(x):
        return slope * np.expm1(x - 5), slope * np.exp(x - 5)

    _, watched = by_newton(function, [5.1])
    _, second, third = np.abs(np.array(watched.points[0][:3]) - 5)
    assert third < second**3


@pytest.mark.parametrize("slope", [0.01, 1, 40])
def test_newtons_method_does_not_try_a_point_that_it_knows_to_be_right(slope):
    # Two steps from a start within 1e-3 leave an error of about 1e-19.
    def function(x):
        return slope * np.expm1(x - 5), slope * np.exp(x - 5)

    found, watched = by_newton(function, [5.001, 4.999, 5, 5.9])
    assert found == pytest.approx(5, abs=1e-11)
    assert watched.counts[:3] == [2, 2, 1]


def test_a_first_step_is_a_few_times_the_scale():
    _, watched = by_newton(lambda x: (x - 100, np.ones(x.size)), [0], scale=2)
    assert 2 <= watched.points[0][1] <= 6


def test_bisection_takes_over_where_newtons_steps_barely_shrink():
    # Each Newton step lands on the other side, and 0.96 times as far from the root.
    def function(x):
        return np.sign(x) * np.abs(x) ** 0.51, 0.51 * np.maximum(np.abs(x), 1e-300) ** -0.49

    found, watched = by_newton(function, [1, -0.3, 1e-20])
    assert np.abs(found).max() ** 0.51 < 1e-11
    assert max(watched.counts) < 64


def test_without_slopes_a_root_is_found_whatever_its_exponent():
    places = np.array([1e-200, -3e-77, 0.3, 7.0, -0.7, 1 / 3])

    def step(x, rows):
        return np.where(x >= places[rows], 1.0, -1.0), np.full(x.size, np.nan)

    watched = Watched(step, places.size)
    assert newton(watched, np.zeros(6), np.ones(6)) == pytest.approx(places, rel=1e-15, abs=0)
    assert max(watched.counts) <= 2 * 64 + 3


def test_one_equation_may_need_bisection_while_another_does_not():
    def function(x, rows):
        return np.expm1(x - 0.3), np.where(rows == 0, np.exp(x - 0.3), np.nan)

    assert newton(function, np.ones(2), np.ones(2)) == pytest.approx(0.3, abs=1e-11)


def test_a_normal_quantile_takes_one_step():
    mass, upper = np.array([0.3, 1e-5, 1e-200, 0.01]), np.array([False, True, False, True])

    def logs(x, rows):
        return special.log_ndtr(np.where(upper[rows], -x, x)), stats.norm.logpdf(x)

    watched = Watched(logs, 4)
    found = solve_tail(watched, mass, upper, np.array([1, -1, -29, 0.0]), np.full(4, 10.0))
    assert found == pytest.approx(np.where(upper, -1, 1) * special.ndtri(mass), abs=1e-11)
    assert watched.counts == [2] * 4


def test_a_tail_that_rounds_above_one_still_tells_the_side_of_the_root():
    def logs(x, _):
        return special.log_ndtr(x) + 1e-15, stats.norm.logpdf(x)

    found = solve_tail(logs, np.array([0.1]), np.array([False]), np.array([20.0]), np.ones(1))
    assert found == pytest.approx(special.ndtri(0.1), abs=1e-11)


@pytest.mark.parametrize("power", [0.2, 0.45, 0.7, 1.5, 2, 3, 6, 15])
@pytest.mark.parametrize("ends", [(2, 5), (5, 2)])
def test_a_bracket_closes_by_chandrupatlas_steps(power, ends):
    # With opposite values at the ends, the first secant is the midpoint that SciPy starts from.
    def function(x, _=None):
        return 14 * ((x - 2) / 3) ** power - 7

    tried = []
    elementwise.find_root(lambda x: tried.append(x.item()) or function(x), (2.0, 5.0))
    found, watched = by_bracket(function, ends)
    assert found == pytest.approx(2 + 3 * 0.5 ** (1 / power), rel=1e-15)
    assert watched.points[0][:5] == pytest.approx(tried[2:7], rel=1e-10)
    assert watched.counts[0] <= len(tried)


def test_a_straight_line_takes_one_secant_and_is_then_left_alone():
    powers = np.array([1, 3])
    found, watched = by_bracket(lambda x, rows: 4 * x ** powers[rows] - 3, ([0, 0], [2, 2]))
    assert found == pytest.approx([0.75, 0.75 ** (1 / 3)], rel=1e-15)
    assert watched.points[0] == [0.75]


@pytest.mark.parametrize("ends", [(0, 8), (8, 0)])
def test_an_infinite_value_at_an_end_is_met_by_bisection(ends):
    found, watched = by_bracket(lambda x, _: np.where(x == 8, np.inf, x - 1), ends)
    assert found == pytest.approx(1, rel=1e-15)
    assert watched.points[0][0] == 4


@pytest.mark.parametrize("ends", [(1, 2), (2, 1)])
def test_a_root_beside_an_end_is_pinned_by_one_step_of_the_tolerance(ends):
    found, watched = by_bracket(lambda x, _: np.log(x) - 1e-9, ends, tolerance=1e-3)
    assert found == pytest.approx(1, abs=1e-3)
    assert watched.counts == [1]


def test_a_tolerance_spares_the_last_bisections():
    found, watched = by_bracket(lambda x, _: np.sign(x - 0.3), (0, 1), tolerance=1e-3)
    assert found == pytest.approx(0.3, abs=1e-3)
    assert watched.counts == [10]


def test_a_bracket_that_does_not_close_in_time_says_so(monkeypatch):
    monkeypatch.setattr(roots, "_MAX_STEPS", 5)
    with pytest.warns(AccuracyWarning, match="1 limit.* did not converge"):
        by_bracket(lambda x, _: np.sign(x - 0.3), (0, 1))


@pytest.mark.parametrize(
    "search",
    [lambda: by_newton(CURVES["convex"], [1]), lambda: by_bracket(lambda x, _: x, (-1, 2))],
    ids=["newton", "bracket"],
)
def test_a_search_shows_that_it_goes_on(search, watched, capsys):
    with _progress.progress(description="Solving"):
        search()
    assert "Solving" in capsys.readouterr().err
