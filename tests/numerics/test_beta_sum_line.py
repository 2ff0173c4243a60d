"""Inversion along one line, and the two ways to finish it where the vertices are too many."""

from collections import Counter
from fractions import Fraction

import numpy as np
import pytest
from beta_sums import dirichlet_law, fourier_series, moment_function, rational_law
from numpy.polynomial import legendre
from scipy import stats

from pybayesprop.numerics.beta_sum import line, rays, remainder
from pybayesprop.numerics.beta_sum.line import Line, TiltedSum
from pybayesprop.numerics.beta_sum.rays import Rays
from pybayesprop.numerics.beta_sum.remainder import Remainder

# A group is (weight, a, b).
WHOLE = [(1.0, 1, 2), (-0.75, 1, 1), (1.0, 1, 2)]
POWERS = [(1.0, 0.3, 1), (1.5, 0.2, 1), (1.25, 0.1, 1)]
SHARP = [(1.0, 0.1, 1), (1.5, 0.15, 1)]
BELLS = [(1.0, 14, 20), (-0.5, 13, 12)]
SMOOTH = [(1.0, 2, 3), (-0.75, 3, 2), (1.0, 2, 3), (0.3, 2, 2)]


def tilted(groups, tilt=0.0):
    counts = Counter(groups)
    return TiltedSum(counts, tilt, TiltedSum(counts))


def cdf_and_pdf(groups, t):
    weights, a, b = zip(*groups, strict=True)
    if min(a) < 1:
        return dirichlet_law(a, weights, t)
    exact = rational_law(a, b, weights)
    return np.array([[exact(point, derivative) for point in t] for derivative in (0, 1)], float)


class NoRemainder:
    def __init__(self, *_):
        pass

    def integrate(self, t, _):
        return np.full((2, t.size, 2), np.inf)


@pytest.fixture
def without_remainder(monkeypatch):
    monkeypatch.setattr(line, "Remainder", NoRemainder)


def assert_within_errors(estimate, cdf, pdf, upper, most):
    assert (np.abs(estimate.tail - np.abs(upper - cdf)) <= estimate.tail_error).all()
    assert (np.abs(estimate.density - pdf) <= estimate.density_error + 1e-12 * pdf).all()
    assert estimate.tail_error.max() < most
    assert (estimate.density_error < most * (10 + pdf)).all()


@pytest.mark.parametrize("tilt", [-7.0, 2.5])
def test_a_tilted_sum_has_the_moments_and_bounds_of_its_moment_function(tilt):
    law, t = tilted(WHOLE, tilt), np.array([-0.3, 1.2])
    # Cauchy's formula gives the derivatives.
    circle = 0.5 * np.exp(2j * np.pi * np.arange(32) / 32)
    values = moment_function(WHOLE, tilt + circle)
    total, first, half_second = (np.mean(values / circle**k).real for k in range(3))
    mean = first / total
    assert (law.mean, law.sd**2) == pytest.approx((mean, 2 * half_second / total - mean**2))
    assert law.mean_past(t) == pytest.approx(mean - t)
    assert law.log_bound(t) == pytest.approx(np.log(total) - tilt * t)
    assert law.log_bound_at_mean() == pytest.approx(np.log(total) - tilt * mean)
    assert law.point_with_bound(np.log(total) - tilt * t) == pytest.approx(t)


def test_a_steeply_tilted_sum_keeps_its_distance_from_an_end_that_is_no_float():
    law, end = tilted([(0.1, 1, 1), (0.7, 1, 1)], 1e17), Fraction(0.1) + Fraction(0.7)
    t = float(end) - np.arange(4) * np.spacing(0.8)
    distances = np.array([end - Fraction(point) for point in t], float)
    log_bound = 1e17 * distances - np.log(0.07 * 1e34)
    assert law.log_bound(t) == pytest.approx(log_bound, abs=1e-10)
    assert law.point_with_bound(log_bound).tolist() == t.tolist()


@pytest.mark.usefixtures("without_remainder")
@pytest.mark.parametrize("tilt", [0.0, -0.5])
@pytest.mark.parametrize(
    ("groups", "t"),
    [
        (WHOLE, [-0.5, 0, 0.3, 1, 1.9]),
        (POWERS, [1e-15, 1e-9, 0.3, 0.99]),
        (BELLS, [-0.1, 0.2, 0.5]),
    ],
    ids=["whole", "powers", "bells"],
)
def test_any_line_gives_the_law_within_its_small_errors(groups, t, tilt):
    t = np.array(t)
    upper = np.full(t.size, tilt > 0) if tilt else t > 0.25
    found = Line(tilted(groups, tilt)).at(t, upper)
    assert_within_errors(found, *cdf_and_pdf(groups, t), upper, 1e-10)


@pytest.mark.parametrize("shape", [0.02, 0.7])
def test_a_line_reaches_right_up_to_a_pole(shape):
    t = np.array([1e-200, 1e-30, 1e-15, 1e-14, 1e-13])
    found = Line(tilted([(1.0, shape, 1)])).at(t, False)
    assert found.tail == pytest.approx(t**shape, abs=1e-12)
    assert found.density == pytest.approx(shape * t ** (shape - 1), rel=1e-9)


@pytest.mark.usefixtures("without_remainder")
@pytest.mark.parametrize(
    ("a", "b", "tilt", "t"),
    [
        (1.5, 5, 0, 1e-12),
        (0.5, 1, 35, 1e-12),
        (0.5, 1, 35, 1e-5),
        (5, 600, 1500, 0.6),
        (4e4, 6e4, 0, 0.4),
    ],
    ids=["cusp", "faint pole", "near a faint pole", "narrow by its tilt", "narrow"],
)
def test_a_line_follows_one_group_until_the_rest_is_rounding_error(a, b, tilt, t):
    law, exact = tilted([(1.0, a, b)], tilt), stats.beta(a, b)
    found, scale = Line(law).at(np.array([t]), True), np.exp(law.log_bound(t))
    assert abs(found.tail - exact.sf(t)) < found.tail_error + 1e-12 * exact.sf(t)
    assert abs(found.density - exact.pdf(t)) < found.density_error + 1e-12 * exact.pdf(t)
    assert found.tail_error < 5e-13 * scale


def test_panels_are_halved_until_they_follow_a_peak_that_a_tilt_draws_far_from_its_end(monkeypatch):
    law = tilted([(1.0, 5, 1e5)], 2.5e5)
    monkeypatch.setattr(law, "log_bound", np.zeros_like)  # which leaves the tilted density
    found = Line(law).at(np.array([law.mean]), True)
    assert found.density == pytest.approx(stats.norm(scale=law.sd).pdf(0), rel=1e-4)
    assert found.density_error < 1e-9 * found.density


def test_a_line_gives_an_infinite_density_where_doubles_end():
    assert Line(tilted([(1.0, 0.001, 1)])).at(np.array([5e-324]), False).density == np.inf


def test_a_line_knows_that_it_is_useless_far_on_its_wrong_side():
    assert Line(tilted(BELLS, 2000.0)).at(np.array([0.0]), True).tail_error > 1


def test_points_are_served_alike_in_batches(monkeypatch):
    monkeypatch.setattr(line, "_PAIRS_AT_ONCE", 1)
    t = np.array([0.1, 0.2, 0.3])
    found = Line(tilted(BELLS)).at(t, False)
    assert_within_errors(found, *cdf_and_pdf(BELLS, t), False, 1e-10)


def test_a_line_does_not_miss_the_echoes_of_many_u_shaped_groups():
    weights, shape = np.ones(400), 0.02
    cdf, pdf = fourier_series(weights, shape, 203.1, highest=200)
    found = Line(tilted([(1.0, shape, shape)] * weights.size)).at(np.array([203.1]), False)
    assert np.ravel(found[:2]) == pytest.approx([cdf, pdf], abs=1e-12)


@pytest.mark.usefixtures("without_remainder")
@pytest.mark.parametrize(("panels", "most"), [(3, 1e3), (32, 0.1)])
@pytest.mark.parametrize(("groups", "t"), [(WHOLE, [-0.5, 0, 0.3, 1]), (POWERS, [0.01, 0.3, 0.9])])
def test_a_line_that_is_cut_short_owns_up_to_it(groups, t, panels, most, monkeypatch):
    monkeypatch.setattr(line, "_MAX_PANELS", panels)
    t = np.array(t)
    found = Line(tilted(groups)).at(t, False)
    assert_within_errors(found, *cdf_and_pdf(groups, t), False, most)


@pytest.mark.usefixtures("without_remainder")
def test_a_line_that_is_cut_short_owns_up_to_the_slow_decay_at_a_pole(monkeypatch):
    monkeypatch.setattr(line, "_MAX_PANELS", 25)
    t = np.array([1e-100, 1e-7, 1e-5, 0.5])
    found, (cdf, pdf) = Line(tilted(SHARP)).at(t, False), cdf_and_pdf(SHARP, t)
    assert (np.abs(found.tail - cdf) < found.tail_error).all()
    assert (np.abs(found.density - pdf) < found.density_error)[2:].all()
    assert found.tail_error[-1] < 0.01


@pytest.mark.parametrize(
    ("limit", "value", "tilt"), [("_MAX_PANELS", 5, 0.0), ("_MAX_STORED_TERMS", 3, -3.0)]
)
def test_the_remainder_finishes_a_line_that_is_cut_short(limit, value, tilt, monkeypatch):
    monkeypatch.setattr(line, limit, value)
    t, short = np.array([0.2, 0.9]), Line(tilted(POWERS, tilt))
    assert_within_errors(short.at(t, False, True), *cdf_and_pdf(POWERS, t), False, 1e-9)
    assert "_remainder" in vars(short)


def test_a_tail_is_finished_on_a_pole_where_the_density_cannot_be(monkeypatch):
    monkeypatch.setattr(line, "_MAX_PANELS", 4)
    # With U uniform, P(U^2 < V^4) = E V^2.
    found = Line(tilted([(1.0, 0.5, 1), (-1.0, 0.25, 1)])).at(np.zeros(1), False)
    assert abs(found.tail - 1 / 3) < found.tail_error < 1e-10


@pytest.mark.parametrize("unit", [2.0**-30, 2.0**30])
@pytest.mark.parametrize("panels", [3, 100])
def test_a_change_of_unit_changes_neither_the_values_nor_their_errors(panels, unit, monkeypatch):
    monkeypatch.setattr(line, "_MAX_PANELS", panels)

    def in_units_of(unit):
        groups = [(weight * unit, a, b) for weight, a, b in SMOOTH]
        found = Line(tilted(groups)).at(np.array([0.3 * unit]), False, True)
        return np.ravel(found) * [1, unit, 1, unit]

    found, expected = in_units_of(unit), in_units_of(1)
    assert found[:2] == pytest.approx(expected[:2], rel=1e-12)
    assert found[2:] == pytest.approx(expected[2:], rel=0.3, abs=0)


def test_tabulating_and_integrating_show_progress(monkeypatch):
    pulses = []
    monkeypatch.setattr(line, "pulse", lambda: pulses.append(True))
    tabulated = Line(tilted(BELLS))
    so_far = len(pulses)
    tabulated.at(np.zeros(1), False)
    assert 0 < so_far < len(pulses)


def integrals_beyond(start, groups, tilt, t, law=None):
    """The whole integrals, known from the law, less their parts up to ``start``."""
    nodes, weights = legendre.leggauss(100)
    s, at_tilt = tilt + 0.5j * start * (1 + nodes), moment_function(groups, tilt)
    terms = start / 2 * weights * moment_function(groups, s) * np.exp(-np.outer(t, s - tilt))
    cdf, pdf = law or cdf_and_pdf(groups, t)
    whole = np.pi * np.exp(tilt * t) * np.array([(1 + np.sign(tilt)) / 2 - cdf, pdf])
    return (whole - np.array([terms @ (1 / s), terms.sum(axis=1)]).real).T / at_tilt


@pytest.mark.parametrize(
    ("groups", "t", "start", "tilt"),
    [
        (WHOLE, [-0.5, 0, 0.3, 1, 1.25 + 1e-9, 1.9], 12.0, 0.0),
        (WHOLE, [-0.5, 0.25], 20.0, 4.0),
        (POWERS, [1e-6, 0.3, 0.99], 8.0, -1.5),
        (POWERS, [0.3], 0.01, 0.0),
        ([(1.0, 0.25, 1)] * 2, [1e-10], 70.0, 19.0),
    ],
)
def test_rays_give_the_integrals_from_their_start_on(groups, t, start, tilt):
    law, t = tilted(groups, tilt), np.array(t)
    found, error = Rays(law.groups, tilt, law.sd, start).integrate(t, column=1)
    expected = integrals_beyond(start, groups, tilt, t)
    assert (np.abs(found - expected) < error + 2e-12).all()
    assert (error < 1e-10 * (1 + np.abs(expected))).all()


@pytest.mark.parametrize(
    ("groups", "t", "start", "tilt"),
    [(POWERS, [0.3], 3.0, -1.5), ([(1.0, 2, 42), (-1.0, 1, 1)], [-0.5, 0.001], 88.0, 0.0)],
    ids=["steep tilt", "faint end"],
)
def test_rays_keep_nine_digits_from_the_lowest_start_that_they_accept(groups, t, start, tilt):
    law, t = tilted(groups, tilt), np.array(t)
    found, _ = Rays(law.groups, tilt, law.sd, start).integrate(t, column=1)
    assert found == pytest.approx(integrals_beyond(start, groups, tilt, t), rel=1e-9)


@pytest.mark.parametrize(
    ("groups", "start", "tilt", "size"),
    [
        ([(1.0, 1, 1), (2.0, 1, 1), (4.0, 1, 1)], 0.1, 0.0, 4),
        ([(2.0**-k, 0.1, 0.1) for k in range(14)], 9.0, 0.0, 2**7),
        ([(1.0, 1, 1)] * 6, 4.0, -2.0, 4),
        ([(1.0, 1, 1)] * 6, 3.9, -2.0, np.inf),
        ([(-0.5, 1, 2), (1.0, 1, 1)], 14.0, 1.0, 2),
        ([(-0.5, 1, 2), (1.0, 1, 1)], 13.9, 1.0, np.inf),
        ([(1.0, 50, 60), (1.0, 1, 1)], 1e3, 0.0, np.inf),
        ([(1.0, 1, 1)], 10.0, 0.0, np.inf),
    ],
)
def test_rays_apply_only_where_the_terms_of_the_ends_do_not_cancel(groups, start, tilt, size):
    law = tilted(groups, tilt)
    assert Rays(law.groups, tilt, law.sd, start).size == size


@pytest.mark.parametrize("groups", [[(1.0, 0.1, 0.1)] * 12, [(1.0, 12, 12), (1.0, 0.5, 0.5)]])
def test_rays_from_two_starts_differ_by_the_integral_between_them(groups):
    law, t, (nodes, weights) = tilted(groups), np.array([1.3]), legendre.leggauss(30)
    first, second = (Rays(law.groups, 0.0, law.sd, start).integrate(t, 1)[0] for start in (60, 62))
    s = 1j * (61 + nodes)
    between = weights @ (moment_function(groups, s) * np.exp(-s * t)).real
    assert (first - second)[0, 1] == pytest.approx(between, abs=1e-13)


def test_rays_and_a_whole_line_agree_among_vertices_that_round_to_one_float():
    groups = [(1.0, 0.05, 0.03), (1.0, 0.05, 0.03), (3e-17, 0.03, 0.05), (-2e-17, 0.02, 0.01)]
    law, t = tilted(groups), np.array([1.0])
    expected = integrals_beyond(3.0, groups, 0.0, t, Line(law).at(t, False)[:2])
    found, _ = Rays(law.groups, 0.0, law.sd, 3.0).integrate(t, column=0)
    assert found[:, 0] == pytest.approx(expected[:, 0], abs=1e-10)


@pytest.mark.parametrize("blocks", [1, 3])
def test_rays_that_are_cut_short_own_up_to_it(blocks, monkeypatch):
    monkeypatch.setattr(rays, "_MAX_BLOCKS", blocks)
    law, t = tilted(POWERS), np.array([1e-9, 0.3])
    found, error = Rays(law.groups, 0.0, law.sd, 3.0).integrate(t, column=0)
    assert (np.abs(found - integrals_beyond(3.0, POWERS, 0.0, t)) < error + 2e-12)[:, 0].all()


@pytest.fixture
def without_rays(monkeypatch):
    monkeypatch.setattr(rays, "_MAX_HALF", 0)


@pytest.mark.usefixtures("without_rays")
@pytest.mark.parametrize(
    ("groups", "start", "tilt", "density"),
    [
        (SMOOTH, 2.0, 0.0, True),
        (SMOOTH, 25.0, -3.0, False),
        ([(1.0, 1, 1), (-0.75, 1, 1)], 25.0, 0.0, False),
        ([(2.0, 1, 130), (-1.0, 1, 2), (0.5, 2, 2)], 20.0, 0.0, False),
    ],
)
def test_octaves_are_added_until_every_point_settles(groups, start, tilt, density, monkeypatch):
    monkeypatch.setattr(remainder, "_PANELS_AT_ONCE", 128)
    law, t = tilted(groups, tilt), np.array([-0.5, 0, 0.25])
    rest = Remainder(law.groups, tilt, law.sd, start)
    rest.integrate(t[:1], density)  # whose octaves serve again
    found, error = rest.integrate(t, density)
    miss, column = np.abs(found - integrals_beyond(start, groups, tilt, t)), int(density)
    assert (miss < error + 1e-12)[:, column].all()
    assert error[:, column].max() < (1e-8 / law.sd if density else 1e-10)


@pytest.mark.usefixtures("without_rays")
@pytest.mark.parametrize("panels", [2, 16, 64])
@pytest.mark.parametrize("groups", [WHOLE, SHARP])
def test_octaves_that_are_cut_short_own_up_to_it(groups, panels, monkeypatch):
    monkeypatch.setattr(remainder, "_MAX_PANELS", panels)
    law, t = tilted(groups), np.append(np.geomspace(1e-9, 0.9, 40), np.linspace(0.01, 1, 20))
    found, error = Remainder(law.groups, 0.0, law.sd, 20.0).integrate(t, density=False)
    miss = np.abs(found - integrals_beyond(20.0, groups, 0.0, t))
    assert (miss < error + 1e-12).all()
    assert error[:, 0].max() < 100 * miss[:, 0].max()


@pytest.mark.usefixtures("without_rays")
def test_octaves_that_stop_before_an_echo_allow_for_it(monkeypatch):
    monkeypatch.setattr(remainder, "_MAX_PANELS", 32)
    groups, t = [(1.0, 0.01, 0.01)] * 400, np.array([200, 200.25])
    law = tilted(groups)
    series = [fourier_series(np.ones(400), 0.01, point, highest=50) for point in t]
    found, error = Remainder(law.groups, 0.0, law.sd, 3.3).integrate(t, density=False)
    miss = np.abs(found - integrals_beyond(3.3, groups, 0.0, t, tuple(np.transpose(series))))
    assert (miss < error).all()
    assert (error < 6 * miss.max(axis=0)).all()


@pytest.mark.usefixtures("without_rays")
@pytest.mark.parametrize("sizes", [[1e-3, 0, 0], [0, 1e-3, 0], [0, 0, 1e-3]])
def test_two_quiet_octaves_of_three_are_put_down_to_chance(sizes):
    law = tilted(WHOLE)
    rest = Remainder(law.groups, 0.0, law.sd, 20.0)
    rest._echo = np.zeros(2)
    assert (rest._left_out([np.full((1, 2), size) for size in sizes], points=1) > 1e-4).all()


def test_rays_finish_only_the_points_that_octaves_leave_unsettled(monkeypatch):
    finished = []

    class CostlyRays(Rays):
        def __init__(self, *arguments):
            super().__init__(*arguments)
            self.size = 10**6

        def integrate(self, t, column):
            finished.extend(t)
            return super().integrate(t, column)

    monkeypatch.setattr(remainder, "Rays", CostlyRays)
    monkeypatch.setattr(remainder, "_MAX_PANELS", 512)
    law, t = tilted(WHOLE), np.array([0, 0.6])
    found, error = Remainder(law.groups, 0.0, law.sd, 20.0).integrate(t, density=True)
    assert (np.abs(found - integrals_beyond(20.0, WHOLE, 0.0, t)) < error + 1e-12).all()
    assert finished == [0]


def test_octaves_and_rays_show_progress_for_each_group_and_point(monkeypatch):
    def pulses(module, groups, points):
        seen, law = [], tilted(groups)
        monkeypatch.setattr(module, "pulse", lambda: seen.append(True))
        Remainder(law.groups, 0.0, law.sd, 20.0).integrate(np.zeros(points), density=False)
        return len(seen)

    monkeypatch.setattr(remainder, "_MAX_PANELS", 2)
    assert pulses(rays, WHOLE, 1) > 0
    assert pulses(remainder, WHOLE, 2) > pulses(remainder, WHOLE, 1) > 1
