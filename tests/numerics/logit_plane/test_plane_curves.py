"""The curves of equal difference or ratio, and the integrals along them."""

import mpmath
import numpy as np
import pytest
from numerics.logit_plane.planes import (
    LINKS,
    every_factor,
    gap_between,
    log_kernel,
    normal_plane,
    plane_of,
    together,
)
from numpy.testing import assert_allclose
from scipy import special

from pybayesprop import AccuracyWarning
from pybayesprop._progress import progress
from pybayesprop.numerics.logit_plane import curves as module
from pybayesprop.numerics.logit_plane.curves import Curves, _window
from pybayesprop.numerics.logit_plane.plane import Normal

FIRST = np.zeros(1, dtype=int)


def curves_at(link, plane, s, far=False):
    s = np.atleast_1d(np.array(s, dtype=float))
    return Curves.of(link, plane, Normal.near(plane), far).at(s, np.zeros(s.size, dtype=int))


@pytest.mark.parametrize("link", LINKS)
@pytest.mark.parametrize("a", [(9, 3), (3, 9)])
def test_every_point_lies_on_its_curve(link, a):
    s, u = [-40, -0.7, 3, 30], np.tile([-50, -1, 0.3, 45.0], (4, 1))
    found = curves_at(link, plane_of(a, (20, 20)), s).logits(u, np.arange(4))
    with mpmath.workdps(60):
        for row, column in np.ndindex(u.shape):
            x, y, gap = (mpmath.mpf(each[row, column]) for each in np.broadcast_arrays(*found))
            assert float(x - y) == pytest.approx(float(gap), abs=1e-13)
            size = special.expit(s[row]) if link == "identity" else np.logaddexp(0, s[row])
            assert float(gap_between(link, y + gap, y)) == pytest.approx(size, rel=1e-12, abs=0)


@pytest.mark.parametrize(("a", "sharper"), [((9, 3), 0), ((3, 9), 1)])
def test_a_straight_line_is_followed_by_the_logit_that_the_data_fix_best(a, sharper):
    logits = curves_at("logit", plane_of(a, (20, 20)), 1e9).logits(np.array([[0.1]]), FIRST)
    assert logits[sharper] == 0.1


@pytest.mark.parametrize("link", LINKS)
def test_the_integrand_is_the_density_times_the_jacobian(link):
    planes = [every_factor(), plane_of((30, 2), (4, 2), precision=(0, 2)), plane_of((1, 2), (3, 4))]
    both = together(*planes)
    rows, u, h = np.arange(3), np.tile([-3, 0.4, 2], (3, 1)), 1e-5
    start = Curves.of(link, both, Normal.near(both), False)

    def logits(s, u):
        return np.array(start.at(np.full(3, s), rows).logits(u, rows)[:2])

    constants = []
    for s in -2.0, 1.0:
        along = (logits(s, u + h) - logits(s, u - h)) / (2 * h)
        across = (logits(s + h, u) - logits(s - h, u)) / (2 * h)
        stretch = special.expit(s) * (special.expit(-s) if link == "identity" else 1)
        jacobian = np.abs(along[0] * across[1] - along[1] * across[0]) / stretch
        expected = log_kernel(both, *logits(s, u).transpose(0, 2, 1)).T + np.log(jacobian)
        constants.append(start.at(np.full(3, s), rows).log_integrand(u, rows) - expected)
    assert_allclose(np.ptp(np.hstack(constants), axis=1), 0, atol=1e-8)


@pytest.mark.parametrize("far", [650.0, 705.0, 5000.0])
def test_the_integrand_holds_where_the_odds_overflow(far):
    plane, u = plane_of((2, 7), (5, 3), zellner=(1, 0)), np.array([[-far, 0, far]])
    curves = curves_at("logit", plane, 1.0)
    logs = curves.log_integrand(u, FIRST) - log_kernel(plane, *curves.logits(u, FIRST)[:2])
    assert_allclose(logs, logs[0, 1], atol=1e-10)


@pytest.mark.parametrize(
    ("a", "b"), [((1e12, 3), (1e9, 2)), ((3, 1e6), (2, 1e14)), ((1e14, 1e14), (3e14, 3e14))]
)
def test_the_stated_noise_is_about_what_rounding_the_logits_does(a, b):
    curves = curves_at("logit", plane_of(a, b), -np.inf)
    peak, deviation = np.log(sum(a) / sum(b)), np.sqrt(1 / sum(a) + 1 / sum(b))
    u = peak + deviation * np.array([[-6, -1, 1, 6.0]])
    logs = curves.log_integrand(u, FIRST)[0]
    with mpmath.workdps(40):
        slopes = [float(sum(a) - (sum(a) + sum(b)) / (1 + mpmath.exp(-z))) for z in u[0]]
    by_rounding = np.abs(slopes) * np.spacing(np.abs(u[0]))
    noise = curves.noise(logs, np.zeros(4, dtype=int))
    assert (by_rounding < noise).all()
    assert (noise < 100 * by_rounding).all()


def test_the_stated_noise_allows_for_a_tight_sum_of_two_large_logits():
    # The second logit has no data, and is held at minus the first, which is near 18.
    curves = curves_at("logit", plane_of((1e8, 0), (1, 0), sum_precision=1e12), 36)
    by_rounding = 1e6 * np.spacing(18.0)
    assert by_rounding < curves.noise(np.array([-0.5]), FIRST) < 20 * by_rounding


def test_the_stated_noise_covers_the_last_digit_of_a_large_log():
    logs = np.array([-1e5, -1e12, 3e9])
    noise = curves_at("logit", every_factor(), 0).noise(logs, np.zeros(3, dtype=int))
    assert (noise > 4 * np.spacing(np.abs(logs))).all()
    assert (noise < 20 * np.spacing(np.abs(logs))).all()


@pytest.mark.parametrize("a", [(9, 3), (3, 9)])
def test_a_straight_line_bends_where_each_logit_passes_its_estimate(a):
    curves = curves_at("logit", plane_of(np.array(a) * 1e6, (2e7, 5e6)), 4.0)
    x, y, _ = curves.logits(curves.bends(FIRST), FIRST)
    assert_allclose([x[0, 0], y[0, 1]], np.log(np.array(a) / [20, 5]), atol=1e-6)


def test_a_curve_of_equal_difference_bends_where_it_meets_the_edges_of_the_square():
    curves = curves_at("identity", plane_of((3e6, 9e6), (2e7, 5e6)), -30.0)
    x, y, _ = curves.logits(curves.bends(FIRST), FIRST)
    # At the turns, p2 and then q1 are as large as the difference itself.
    assert_allclose([y[0, 0], x[0, 1]], [-30, 30], atol=1e-6)
    assert_allclose([x[0, 2], y[0, 3]], np.log([3 / 20, 9 / 5]), atol=1e-6)


def located(log_function, low, high):
    """The windows of a function from many starts, and the rounds that the search took."""
    rounds = []

    def counted(u, _):
        rounds.append(len(u))
        return log_function(u)

    return _window(counted, np.array(low, dtype=float), np.array(high, dtype=float)), len(rounds)


@pytest.mark.parametrize("height", [0, -1e4, 1e9])
def test_a_window_fits_its_peak_from_any_start(height):
    starts = [(-9, 9), (-1, 1), (-1e6, 3e6), (1e4, 1e4 + 1), (-1e4, -9999), (0, 1e-5), (-7, 30)]
    (low, summit, high, peak), rounds = located(lambda u: height - u * u / 2, *np.transpose(starts))
    # Outside, the function is below 1e-12 of its peak. Inside, no half is wasted.
    assert (np.minimum(-low, high) > np.sqrt(-2 * np.log(1e-12))).all()
    assert (high - low < 32).all()
    assert (np.abs(summit) < 1.6).all()
    assert_allclose(peak, height - summit**2 / 2, rtol=1e-14, atol=1e-12)
    assert rounds < 20


def test_a_window_that_fits_is_found_at_once():
    (low, summit, high, _), rounds = located(lambda u: -u * u / 2, [-12], [12])
    # The probes lie 2 apart, and 8 is the first beyond the drop.
    assert_allclose([low, summit, high], [[-8], [0], [8]], atol=1e-12)
    assert rounds == 1


@pytest.mark.parametrize("side", [-1, 1])
def test_a_window_holds_a_cliff_beside_a_long_slope(side):
    (low, _, high, _), _ = located(
        lambda u: np.minimum(1e3 * side * u, -1e-3 * side * u), [-1, -1e6], [1, 1e6]
    )
    near, far = (low, high) if side == 1 else (-high, -low)
    assert (near < -0.027).all()
    assert ((far > 27e3) & (far - near < 1e5)).all()


def test_a_window_is_not_narrowed_beyond_the_doubles():
    (low, _, high, _), _ = located(lambda u: -1e30 * np.abs(u - 1e3), [0], [3e3 + 1])
    assert low < 1e3 < high
    assert 1e-12 < high - low < 1e-9


def test_a_window_ignores_the_last_digits_of_huge_logs():
    _, rounds = located(lambda u: -1e18 - 1e3 * np.cos(7 * u) - 1e3 * u * u, [-6], [6])
    assert rounds == 1


def test_a_function_without_a_peak_comes_with_a_warning():
    with pytest.warns(AccuracyWarning, match="not located"):
        located(lambda u: np.zeros(u.shape), [0], [1])


def by_brute_force(curves, reach, step):
    u = np.arange(-reach, reach, step)
    rows = np.arange(curves.terms.shape[1])
    logs = curves.log_integrand(np.tile(u, (rows.size, 1)), rows)
    assert (logs[:, [0, -1]].max(axis=1) < logs.max(axis=1) - 30).all()
    return special.logsumexp(logs, axis=1) + np.log(step)


@pytest.mark.parametrize("link", LINKS)
@pytest.mark.parametrize("far", [False, True])
@pytest.mark.parametrize(
    ("plane", "reach", "step"),
    [
        (every_factor(), 90, 0.04),
        (plane_of((0.5, 0.7), (0.6, 3), gap_precision=0.1), 200, 0.1),
        (plane_of((0.05, 0.05), (0.05, 0.05), gap_precision=1), 1000, 0.2),
        (plane_of((0.05, 0.05), (30, 0.05)), 1000, 0.1),
        (normal_plane(60, 30), 800, 0.2),
    ],
    ids=["every factor", "small shapes", "tiny shapes", "a cliff", "wide"],
)
def test_integrals_along_curves_match_a_fine_grid(plane, reach, step, far, link):
    curves = curves_at(link, plane, [-60, -6, 0, 5], far)
    assert_allclose(curves.log_density(), by_brute_force(curves, reach, step), rtol=0, atol=2e-10)


@pytest.mark.parametrize(
    ("a", "b"), [((0.3, 0.05), (0.3, 0.05)), ((0.45, 0.45), (0.4, 0.5)), ((0.1, 0.1), (0.5, 0.4))]
)
def test_both_corners_count_when_there_are_no_data(a, b):
    s = -np.array([300, 3e3, 2e4, 1e5])
    small_p = (sum(a) - 1) * s + special.betaln(a[1], 1 - sum(a))
    small_q = (sum(b) - 1) * s + special.betaln(b[0], 1 - sum(b))
    # The constant of the plane cancels against the density at 1 - t = exp(-40).
    near_one = (a[1] + b[0] - 1) * -40 + special.betaln(a[1], b[0])
    *found, last = curves_at("identity", plane_of(a, b), [*s, 40]).log_density()
    assert_allclose(found - last, np.logaddexp(small_p, small_q) - near_one, rtol=0, atol=1e-8)


@pytest.mark.parametrize(
    ("link", "plane", "s", "reach", "step"),
    [
        ("identity", plane_of((0.05, 0.5), (0.5, 0.05), gap_precision=1), -4000, 4100, 0.2),
        ("logit", plane_of((0.5, 0.5), (12, 0.05), gap_precision=1), 0, 50, 0.1),
        ("logit", plane_of((12, 12), (1e8, 0.5)), -3, 30, 0.02),
        ("log", plane_of((1e8, 1), (0, 0), sum_precision=0.5, gap_precision=2.5e-7), 20, 50, 0.05),
        ("log", plane_of((0.05, 0.5), (1e8, 3), gap_precision=0.04), 0, 100, 0.05),
    ],
    ids=["two spikes", "a late bend", "first low", "first high", "pieces of unlike height"],
)
def test_awkward_curves_match_a_fine_grid(link, plane, s, reach, step):
    curves = curves_at(link, plane, s, far=True)
    assert_allclose(curves.log_density(), by_brute_force(curves, reach, step), rtol=0, atol=2e-10)


def test_a_stiff_curve_is_cut_into_pieces_whose_logs_are_huge():
    plane = plane_of((0, 3), (300, 7), sum_precision=5e9, gap_precision=2500)
    curves = curves_at("log", plane, -3000, far=True)
    assert_allclose(curves.log_density(), by_brute_force(curves, 1e-4, 1e-6), rtol=0, atol=1e-8)


def test_many_curves_give_what_each_gives_alone(monkeypatch):
    s = np.linspace(-30, 9, 7)
    curves = curves_at("identity", plane_of((0.5, 0.7), (0.6, 3), gap_precision=0.1), s)
    at_once = curves.log_density()
    monkeypatch.setattr(module, "_CURVE_CHUNK", 3)
    monkeypatch.setattr(module, "_CACHED_POINTS", 30)
    assert_allclose(curves.log_density(), at_once, rtol=0, atol=1e-12)


@pytest.fixture
def points_used(monkeypatch):
    sizes, log_integrand = [], Curves.log_integrand

    def counted(self, u, rows):
        sizes.append(u.size)
        return log_integrand(self, u, rows)

    monkeypatch.setattr(Curves, "log_integrand", counted)
    return sizes


@pytest.mark.parametrize("link", LINKS)
@pytest.mark.parametrize("count", [300, 1e12])
def test_a_nearly_normal_curve_takes_a_window_and_one_trapezoid_rule(link, count, points_used):
    plane = plane_of((count, count), (2 * count, 2 * count), gap_precision=1)
    curves_at(link, plane, -30).log_density()
    assert sum(points_used) < 100


@pytest.mark.parametrize("shape", [3, 1, 0.5, 0.25])
def test_halved_steps_serve_a_smooth_curve_without_panels(shape, monkeypatch):
    monkeypatch.delattr(module, "log_adaptive")
    curves = curves_at("logit", plane_of((shape, shape), (shape, 2 * shape)), 0)
    assert_allclose(curves.log_density(), by_brute_force(curves, 90, 0.1), rtol=0, atol=1e-11)


def test_the_integrand_shows_that_work_goes_on(watched, capsys):
    with progress(description="Waiting"):
        curves_at("log", every_factor(), 0).log_integrand(np.zeros((1, 1)), FIRST)
    assert "Waiting" in capsys.readouterr().err
