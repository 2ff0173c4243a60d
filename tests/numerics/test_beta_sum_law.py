"""Tails, densities and quantiles of a sum of beta variables, and their error estimates."""

from fractions import Fraction

import numpy as np
import pytest
from beta_sums import dirichlet_law, rational_law
from scipy import special

from pybayesprop.numerics.beta_sum import BetaSum, law as law_module
from pybayesprop.numerics.beta_sum.line import Estimate

BOTH_SIDES = np.array([False, True])


def beta_sum(weights, a, b):
    return BetaSum(*np.array(np.broadcast_arrays(weights, a, b), float))


@pytest.mark.parametrize("unit", [1, 2.0**-200, 3e50])
@pytest.mark.parametrize(("a", "b"), [(0.3, 2.5), (40, 15)])
def test_one_group_in_any_unit_with_honest_errors(unit, a, b):
    law, mass = beta_sum([unit], a, b), np.array([0.4, 1e-3, 1e-7, 1e-12, 1e-40])
    x, lower = special.betaincinv(a, b, mass), np.zeros(5, dtype=bool)
    density = x ** (a - 1) * (1 - x) ** (b - 1) / special.beta(a, b) / unit
    results = law.tail(unit * x, lower), law.density(unit * x), law.quantile(mass, lower)
    truths, error_units = (mass, density, unit * x), (mass, density, mass)
    for (found, error), expected, scale in zip(results, truths, error_units, strict=True):
        assert found == pytest.approx(expected, rel=1e-8, abs=0)
        assert ((error >= 0) & (error < 1e-8 * scale)).all()


@pytest.mark.parametrize(
    ("weights", "a", "b", "points"),
    [
        ([4, -3], 0.5, 0.5, [0, 1]),
        ([4, -3], 0.5, [0.5, 9], [0]),
        ([1, -1], 1, 1, [0]),
        ([1, 2, -8], 0.5, [0.5, 5, 0.5], [-7, 0, 1]),
        ([1, -1], 2, 2, []),
        ([1, 2], 1, 1.5, []),
    ],
)
def test_the_density_is_rough_at_vertices_whose_shapes_add_to_at_most_two(weights, a, b, points):
    assert beta_sum(weights, a, b).rough_points().tolist() == points


@pytest.mark.parametrize(
    ("weights", "a", "b", "centre"),
    [([3, 1], 0.05, 0.05, 2), ([2, -2], 0.05, 7, 0), ([1, 1], [0.05, 3], [3, 0.05], 1)],
)
def test_a_symmetric_sum_is_halved_at_its_centre(weights, a, b, centre):
    law, sides = beta_sum(weights, a, b), np.array([False, True])
    assert np.ravel(law.tail(np.full(2, float(centre)), sides)).tolist() == [0.5, 0.5, 0, 0]
    assert np.ravel(law.quantile(np.full(2, 0.5), sides)).tolist() == [centre, centre, 0, 0]


WHOLE_SHAPES = pytest.mark.parametrize(
    ("a", "b", "weights"),
    [([2, 1, 3], [1, 4, 2], [3, -1, 0.5]), ([12, 12], [14, 13], [-0.125, -0.75])],
    ids=["small", "bell-shaped"],
)


@WHOLE_SHAPES
def test_one_call_serves_the_bulk_both_tails_and_both_ends(a, b, weights):
    exact, law = rational_law(a, b, weights), beta_sum(weights, a, b)
    low, high = sum(min(w, 0) for w in weights), sum(max(w, 0) for w in weights)
    steps = (high - low) * np.array([2.0**-54 * 3, 1e-7, 0.01, 0.0101, 0.2, 0.45])
    t = np.append(low + steps, high - steps)
    below = [exact(point) for point in t]
    expected = np.array([below, [1 - mass for mass in below], [exact(x, 1) for x in t]], float)
    tails = np.reshape(law.tail(np.tile(t, 2), BOTH_SIDES.repeat(t.size)), (2, 2, -1))
    found, error = np.hstack([tails, np.array(law.density(t))[:, None]])
    assert (np.abs(found - expected) <= error + 1e-12 * expected).all()
    assert (error <= 1e-9 * expected).all()


@WHOLE_SHAPES
def test_one_call_finds_quantiles_near_and_far_on_both_sides(a, b, weights):
    exact, law = rational_law(a, b, weights), beta_sum(weights, a, b)
    mass = np.tile([0.5, 0.3, 0.005, 1.01e-5, 1e-7, 1e-8, 1e-20], 2)
    upper = BOTH_SIDES.repeat(mass.size // 2)
    t, error = law.quantile(mass, upper)
    left = [float(abs(int(side) - exact(point))) for point, side in zip(t, upper, strict=True)]
    assert left == pytest.approx(mass, rel=1e-9, abs=0)
    assert (error <= 1e-9 * mass).all()


@pytest.mark.parametrize("sign", [1, -1])
def test_next_to_an_end_the_law_is_a_power_of_the_distance(sign):
    a, weights, t = [0.01, 0.03], np.array([3, 0.25]), np.array([1e-300, 1e-30, 1e-16])
    cdf, pdf = dirichlet_law(a, weights, t)
    law, near_side = beta_sum(sign * weights, a, 1), np.full(3, sign < 0)
    results = [
        (law.tail(sign * t, near_side), cdf),
        (law.tail(sign * t, ~near_side), 1 - cdf),
        (law.density(sign * t), pdf),
        (law.quantile(cdf, near_side), sign * t),
    ]
    for (found, error), expected in results:
        assert found == pytest.approx(expected, rel=1e-11, abs=0)
        assert not error.any()


@pytest.mark.parametrize(
    ("weights", "a", "b", "t"),
    [
        ([1], 0.5, 1e8, 1e-8),
        ([1, 1e-30], 3, 1, 1e-16),
        ([1e100, 1e-100], 40, 15, 0.7),
        ([1, 1e-315], 40, 15, 0.2),
    ],
)
def test_the_power_at_an_end_is_used_only_within_the_scale_of_every_group(weights, a, b, t):
    law, mass = beta_sum(weights, a, b), special.betainc(a, b, np.array([t]))
    point, side = np.array([t * weights[0]]), mass > 0.5
    assert law.tail(point, BOTH_SIDES[:1])[0] == pytest.approx(mass, rel=1e-9, abs=0)
    assert law.quantile(np.minimum(mass, 1 - mass), side)[0] == pytest.approx(
        point, rel=1e-9, abs=0
    )


def test_quantiles_are_found_where_chernoffs_bound_is_close_to_the_tail():
    mass = np.geomspace(3e-6, 9e-6, 5)
    t, _ = beta_sum([1], 0.4, 1).quantile(mass, np.zeros(5, dtype=bool))
    assert t == pytest.approx(mass**2.5, rel=1e-9, abs=0)


def test_an_end_and_the_bulk_are_served_together():
    t = np.array([2.0**-50, 0.25])
    mass, error = beta_sum([1], 1, 1).tail(t, np.ones(2, dtype=bool))
    assert 1 - mass == pytest.approx(t, rel=1e-9, abs=0)
    assert error[0] == 0


@pytest.mark.parametrize("weights", [[0.1, 0.7], [0.1, 0.2], [-0.1, -0.7], [-0.1, -0.2]])
def test_an_end_that_is_no_float_is_held_exactly(weights):
    end, shapes, upper = sum(map(Fraction, weights)), [0.05, 0.1], np.full(2, weights[0] > 0)
    t = float(end) - np.array([1, 2]) * np.spacing(float(end))
    distances = np.array([abs(end - Fraction(point)) for point in t], float)
    mass, _ = dirichlet_law(shapes, np.abs(weights), distances)
    law = beta_sum(weights, 1, shapes)
    assert law.tail(t, upper)[0] == pytest.approx(mass, rel=1e-12)
    assert law.quantile(mass, upper)[0].tolist() == t.tolist()
    at_the_end, error = law.density(np.array([float(end)]))
    assert (at_the_end, error) == (np.inf, 0)


@pytest.mark.parametrize(
    ("weights", "a", "b", "t", "infinite"),
    [
        ([1, -1], 0.5, 0.5, 0, True),
        ([4, -4], 0.3, 0.3, 0, True),
        ([1, 1, -1], [0.34, 0.56, 0.1], 5, 0, True),
        ([1, -1], 0.6, 5, 0, False),
        ([0.1, 0.2, 1], [5, 5, 0.3], [0.3, 0.3, 5], 0.1 + 0.2, False),
    ],
)
def test_the_density_is_infinite_only_right_on_a_pole(weights, a, b, t, infinite):
    density, error = beta_sum(weights, a, b).density(np.array([t], float))
    assert np.isinf(density) == infinite
    assert error == 0 if infinite else error < 1e-9 * density


def test_a_density_beyond_every_double_is_infinite():
    assert beta_sum([2.0**-100], 0.001, 1).density(np.array([1e-320]))[0] == np.inf


def test_what_underflows_is_zero_without_error_and_what_does_not_keeps_its_digits():
    law, t = beta_sum([1], 1000, 1), np.array([0.01, 0.3, 0.4, 0.5, 0.9])
    mass, error = law.tail(t, np.zeros(5, dtype=bool))
    assert mass == pytest.approx(t**1000, rel=1e-10, abs=0)
    assert not error[:3].any()
    assert law.tail(t[:4], np.ones(4, dtype=bool))[0].tolist() == [1] * 4


def test_a_probability_just_short_of_one_keeps_what_is_known_of_its_remainder():
    law, remainders = beta_sum([1], 20, 30), np.array([1e-9, 1e-12])
    mass, _ = law.tail(special.betaincinv(20, 30, remainders), np.ones(2, dtype=bool))
    assert 1 - mass == pytest.approx(remainders, rel=0, abs=5e-14)


@pytest.mark.parametrize("unit", [1, 2.0**-30])
@pytest.mark.parametrize(("excess", "symmetric"), [(2.0**-51, True), (2.0**-49, False)])
def test_weights_are_taken_to_add_to_zero_only_within_rounding(unit, excess, symmetric):
    law = beta_sum(unit * np.array([1 + excess, -1]), 0.05, 0.05)
    assert law.quantile(np.array([0.5]), BOTH_SIDES[:1])[0] == (
        0 if symmetric else unit * excess / 2
    )


def test_a_symmetric_sum_answers_for_its_centre_and_other_points_together():
    law, lower = beta_sum([1, 1], 1, 1), np.zeros(2, dtype=bool)
    t, mass = np.array([1, 0.5]), np.array([0.5, 0.125])
    for (found, error), expected in (law.tail(t, lower), mass), (law.quantile(mass, lower), t):
        assert found == pytest.approx(expected, abs=1e-12)
        assert error[0] == 0 < error[1]


def test_a_quantile_is_found_beside_a_pole_and_on_it():
    # Each variable is within 1e-16 of an end with probability 0.16.
    law, lower = beta_sum([1, 1], 0.05, [0.05, 0.1]), np.zeros(3, dtype=bool)
    mass = np.array([0.3, 0.42, 0.5])
    t, error = law.quantile(mass, lower)
    below, above = (law.tail(t + steps * np.spacing(t), lower)[0] for steps in (-4, 4))
    assert ((below - 1e-10 < mass) & (mass < above + 1e-10)).all()
    assert (error < 1e-10).all()


@pytest.fixture
def built(monkeypatch):
    """The tilts that were tried, and those of the lines that were tabulated."""
    tilts, lines = [], []

    class TiltedSum(law_module.TiltedSum):
        def __init__(self, *arguments):
            super().__init__(*arguments)
            tilts.append(self.tilt)

    class Line(law_module.Line):
        def __init__(self, law):
            super().__init__(law)
            lines.append(law.tilt)
            assert len(lines) < 20, "the search for a better line does not end"

    monkeypatch.setattr(law_module, "TiltedSum", TiltedSum)
    monkeypatch.setattr(law_module, "Line", Line)
    return tilts, lines


def test_the_bulk_needs_no_tilt(built):
    law, sides = beta_sum([1, -1], 20, [30, 50]), BOTH_SIDES.repeat(2)
    t, _ = law.quantile(np.array([0.4, 1e-3, 0.4, 1e-3]), sides)
    law.tail(t, sides)
    law.density(t)
    assert built == ([0], [0])


@pytest.mark.parametrize("upper", [False, True])
@pytest.mark.parametrize(("shape", "mass"), [(1e6, 1e-12), (1e6, 1e-200), (30, 1e-40), (2, 1e-20)])
def test_far_neighbours_share_one_line_through_their_saddle_point(built, shape, mass, upper):
    (tilts, lines), sign = built, -1 if upper else 1
    masses, sides = mass * np.array([1, 0.1, 10]), np.full(3, upper)
    x = special.betaincinv(shape, 2 * shape, masses)
    # The tilted variable has its mode at the saddle point.
    saddle = sign * (2 * shape / (1 - x[0]) - shape / x[0])
    sd = (shape / x[0] ** 2 + 2 * shape / (1 - x[0]) ** 2) ** -0.5
    law = beta_sum([sign], shape, 2 * shape)
    for method, given, expected in (law.tail, sign * x, masses), (law.quantile, masses, sign * x):
        tilts.clear()
        assert method(given, sides)[0] == pytest.approx(expected, rel=1e-8, abs=0)
        assert abs(lines.pop() - saddle) * sd < 2
        assert lines == [0]
        assert len(tilts) < 14


def test_an_aim_out_of_reach_costs_one_line_for_each_far_point(built, monkeypatch):
    monkeypatch.setattr(law_module, "_AIM", 0.0)
    law, (_, lines), lower = beta_sum([1], 40, 50), built, np.zeros(4, dtype=bool)
    mass = np.array([1e-30, 1e-4, 1.001e-4, 0.4])
    t = special.betaincinv(40, 50, [*mass[:3], 0.9])
    assert law.tail(t, lower)[0][:3] == pytest.approx(mass[:3], rel=1e-10, abs=0)
    assert len(lines) == 3
    assert law.quantile(mass, lower)[0][:3] == pytest.approx(t[:3], rel=1e-10)
    assert len(lines) == 5


@pytest.mark.parametrize(("goal", "most"), [(1e-30, 25), (0.01, 15), (0.9, 8), (2, 10), (1e40, 25)])
def test_the_search_for_a_tilt_strides_out_and_then_bisects(built, goal, most):
    law = beta_sum([1], 40, 50)._search(False, 1.0, lambda law: 50 * np.log(-law.tilt / goal))
    assert abs(50 * np.log(-law.tilt / goal)) <= 1
    assert len(built[0]) <= most


def test_the_search_for_a_tilt_stops_short_of_overflow(built):
    assert 1e250 < beta_sum([1], 40, 50)._search(True, 1.0, lambda _: -2).tilt < 1e300
    assert len(built[0]) < 50


class NormalLine:
    """A line for a normal law with this mean and a deviation of 1/100, and its points so far."""

    def __init__(self, mean):
        self.mean, self.points = mean, []

    def at(self, t, upper):
        self.points.extend(t)
        z = 100 * (t - self.mean)
        density = 100 * np.exp(-z * z / 2) / np.sqrt(2 * np.pi)
        return Estimate(special.ndtr(np.where(upper, -z, z)), density, 1e-15 + 0 * t, 0 * t)


def solve(line, mass, upper, inner, outer, start):
    guesses = np.array([[inner], [outer], [start]], float)
    return np.ravel(law_module._solve(line, np.array([mass]), np.array([upper]), guesses))


@pytest.mark.parametrize("sign", [1, -1])
@pytest.mark.parametrize("start", [0, 0.01, 0.025, 0.06])
def test_a_quantile_is_solved_in_a_few_steps_where_its_line_is_trusted(sign, start):
    line, guesses = NormalLine(50), 50 + sign * np.array([0.01, 0.05, start])
    t, error = solve(line, special.ndtr(-3), sign > 0, *guesses)
    assert (t, error) == (pytest.approx(50 + sign * 0.03, rel=1e-14), 1e-15)
    assert len(line.points) <= 4
    assert all(min(guesses[:2]) <= point <= max(guesses[:2]) for point in line.points)


def test_a_quantile_short_of_where_its_line_is_trusted_is_not_vouched_for():
    assert solve(NormalLine(0), 0.1, True, 0.03, 0.05, 0.04)[1] == np.inf


def test_a_quantile_between_neighbouring_floats_has_no_error():
    t, error = solve(NormalLine(0), 0.1, True, 1, np.nextafter(1, 2), 1)
    assert (t, error) == (pytest.approx(1, rel=1e-14), 0)


def test_a_quantile_is_not_taken_to_lie_on_the_pole_at_which_its_search_starts():
    class PoleAtOne:
        def at(self, t, _):
            distance = np.abs(t - 1) + 1e-300
            beside = 0.3 * distance**0.05
            return Estimate(0.3 + np.sign(t - 1) * beside, 0.05 * beside / distance, 0 * t, 0 * t)

    for start in 1, np.nextafter(1, 2):
        t, _ = solve(PoleAtOne(), 0.3 + 0.3 * 0.001**0.05, False, 2, 0, start)
        assert t == pytest.approx(1.001, rel=1e-12)
