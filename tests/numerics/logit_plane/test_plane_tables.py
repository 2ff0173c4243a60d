"""Tails, quantiles, densities and moments of link(p1) - link(p2), against closed forms."""

import numpy as np
import pytest
from numerics.logit_plane.planes import (
    LINKS,
    every_factor,
    log_kernel,
    normal_plane,
    plane_of,
    together,
)
from numpy.testing import assert_allclose
from scipy import special, stats

from pybayesprop import AccuracyWarning
from pybayesprop.numerics import panels
from pybayesprop.numerics.logit_plane import marginal as marginal_module, moments
from pybayesprop.numerics.logit_plane.marginal import Marginal
from pybayesprop.numerics.logit_plane.plane import Normal
from pybayesprop.numerics.logit_plane.table import (
    Table,
    _first_edges,
    from_size,
    log_stretch,
    to_size,
)

FIRST = np.zeros(1, dtype=int)
UNIFORM = plane_of((1, 1), (1, 1))


def arguments(values, upper):
    values = np.array(values, dtype=float)
    return values, np.full(values.size, upper), np.zeros(values.size, dtype=int)


def density(law, t):
    return np.exp(law.log_density(np.array(t, dtype=float), np.zeros(len(t), dtype=int)))


@pytest.mark.parametrize("link", LINKS)
def test_the_coordinate_its_inverse_and_its_stretch_agree(link):
    s, h = np.array([-300, -3, 0, 4.0]), 1e-5
    assert_allclose(from_size(link, to_size(link, s)), s, atol=1e-12)
    slope = (to_size(link, s + h) - to_size(link, s - h)) / (2 * h)
    assert_allclose(np.exp(log_stretch(link, s)), slope, rtol=1e-7)
    assert from_size(link, np.zeros(1)) == -np.inf


@pytest.mark.parametrize(
    ("link", "plane", "exact", "points"),
    [
        ("identity", UNIFORM, stats.triang(0.5, -1, 2), [-1 + 2**-20, -0.3, 0, 1e-9, 0.8]),
        # Minus the log of a Beta(a, 1) variable is exponential with rate a.
        (
            "log",
            plane_of((4, 1), (1, 1)),
            stats.laplace_asymmetric(0.5, scale=0.5),
            [-170, -20, -1, 0, 1e-30, 2, 60],
        ),
        ("logit", normal_plane(3, 2), stats.norm(0, 2), [-74, -25, -1, 0, 1e-9, 3, 16]),
    ],
)
def test_laws_with_closed_forms(link, plane, exact, points):
    law, points = Marginal(link, plane), np.array(points)
    assert_allclose(density(law, points), exact.pdf(points), rtol=1e-9)
    for upper, tails in (False, exact.cdf(points)), (True, exact.sf(points)):
        assert_allclose(law.tail(*arguments(points, upper)), tails, rtol=1e-9)
        small = tails <= 0.5
        assert_allclose(law.quantile(*arguments(tails[small], upper)), points[small], 1e-10, 1e-11)
    found = moments.mean_and_variance(law, FIRST)
    assert_allclose(np.ravel(found), exact.stats(), rtol=1e-10, atol=1e-12)


def test_beyond_the_last_panel_the_tails_are_0_and_1_and_the_density_is_still_found():
    law, points = Marginal("logit", normal_plane(1, 1)), np.array([-1e300, -60, -15, 15, 60, 1e300])
    assert_allclose(law.tail(*arguments(points, True)), special.ndtr(-points), rtol=1e-9)
    assert_allclose(law.tail(*arguments(points, False)), special.ndtr(points), rtol=1e-9)
    logs = law.log_density(points, np.zeros(6, dtype=int))
    assert_allclose(logs[1:-1], stats.norm.logpdf(points[1:-1]), rtol=1e-12)
    assert (logs[[0, -1]] < -1e9).all()


def test_the_density_keeps_its_digits_in_panels_too_light_to_have_them():
    # The log ratio of Beta(a, 1) to Beta(1, b) has the density a b exp(a t) B(a + 1, b) below 0.
    t = np.linspace(-12, -0.01, 40)
    found = density(Marginal("log", plane_of((9, 1), (1, 30))), t)
    assert_allclose(found, 9 * 30 * np.exp(9 * t) * special.beta(10, 30), rtol=2e-9)


@pytest.mark.parametrize("side", [-1, 1])
def test_the_density_on_a_side_that_is_too_light_for_any_panel(side):
    plane = plane_of((200, 1), (1, 200)).swap(np.array([side > 0]))
    (found,) = Marginal("log", plane).log_density(np.array([side * 0.5]), FIRST)
    assert found == pytest.approx(2 * np.log(200) - 100 + special.betaln(201, 200), abs=1e-9)


def test_a_small_tail_that_ends_at_zero_keeps_its_digits():
    # Beta(a, 1) lies below Beta(1, b) with probability b B(a + 1, b).
    shapes, rows = np.array([3, 8, 14.0]), np.arange(3)
    law = Marginal("logit", together(*(plane_of((each, 1), (1, each)) for each in shapes)))
    found = law.tail(np.zeros(3), np.zeros(3, dtype=bool), rows)
    assert_allclose(found, shapes * special.beta(shapes + 1, shapes), rtol=2e-11)


def test_a_far_density_finds_the_second_peak_of_its_curve():
    # Near a log ratio of 15.8, each curve has a narrow peak that outweighs its broad one.
    plane = plane_of((1, 0), (0, 1e9), sum_precision=0.5, gap_precision=2.5e-7)
    t, x = np.array([15.7, 15.8, 15.9, 22]), np.arange(-20, 70, 0.02)
    log_p2 = special.log_expit(x) - t[:, None]
    log_q2 = np.log1p(-np.exp(log_p2))
    expected = special.logsumexp(log_kernel(plane, x, log_p2 - log_q2) - log_q2, axis=1)
    found = Marginal("log", plane).log_density(t, np.zeros(4, dtype=int))
    assert_allclose(found - found[-1], expected - expected[-1], rtol=0, atol=1e-8)


def test_planes_with_unequal_numbers_of_panels_are_read_together():
    law, rows = Marginal("log", together(plane_of((200, 1), (1, 200)), UNIFORM)), np.array([0, 1])
    assert np.ptp(np.diff(law.table(rows)[0].first)) > 2
    # Uniform proportions have a Laplace law for their log ratio.
    found = law.tail(np.array([0, 9.0]), np.ones(2, dtype=bool), rows)
    assert_allclose(found, [1, np.exp(-9) / 2], rtol=1e-9)


@pytest.mark.parametrize("link", LINKS)
def test_the_median_of_a_symmetric_law_is_zero_itself(link):
    law = Marginal(link, plane_of((4, 4), (9, 9), gap_precision=1))
    for upper in False, True:
        median, beside = law.quantile(*arguments([0.5, 0.5 - 1e-9], upper))
        assert (median, np.signbit(median)) == (0, False)
        assert beside * density(law, [0])[0] == pytest.approx(1e-9 if upper else -1e-9, rel=1e-4)


@pytest.mark.parametrize(
    ("link", "a", "b", "has_pole"),
    [
        ("identity", 0.5, 2, True),
        ("identity", 2, 0.5, True),
        ("log", 2, 0.5, True),
        ("log", 0.5, 2, False),
        ("logit", 0.5, 0.5, False),
    ],
)
def test_the_density_at_no_difference(link, a, b, has_pole):
    at_zero, beside = density(Marginal(link, plane_of((a, a), (b, b))), [0, 1e-12])
    assert np.isfinite(beside)
    assert at_zero == (np.inf if has_pole else pytest.approx(beside, rel=1e-9))


@pytest.fixture
def built(monkeypatch):
    """The number of planes in each table that is built, and its depth."""
    calls, build = [], Table.of

    def counted(link, plane, depth, tilt):
        calls.append((plane.gap_precision.size, depth))
        return build(link, plane, depth, tilt)

    monkeypatch.setattr(Table, "of", counted)
    return calls


def test_each_plane_is_tabulated_once_in_whatever_order_it_is_asked_for(built, monkeypatch):
    monkeypatch.setattr(marginal_module, "_PLANE_CHUNK", 2)
    monkeypatch.setattr(marginal_module, "_POINT_CHUNK", 2)
    deviations = np.array([0.1, 1, 30, 4, 0.5, 7])
    law = Marginal("logit", together(*(normal_plane(2, each) for each in deviations)))
    for rows in np.array([3]), np.array([5, 0, 3, 5, 1]), np.array([4, 1]), np.array([0, 3, 4]):
        t, upper = deviations[rows], np.ones(rows.size, dtype=bool)
        assert_allclose(law.tail(t, upper, rows), special.ndtr(-1), rtol=1e-10)
        assert_allclose(law.quantile(special.ndtr(-t / t), upper, rows), t, rtol=1e-10)
        assert_allclose(law.log_density(30 * t, rows), stats.norm.logpdf(30 * t, 0, t), rtol=1e-12)
        assert_allclose(moments.mean_and_variance(law, rows)[1], t * t, rtol=1e-10)
    assert [count for count, _ in built] == [1, 2, 1, 1]


def test_only_a_deep_tail_pays_for_a_deep_table(built, monkeypatch):
    monkeypatch.delattr(marginal_module, "both_sides")
    law = Marginal("logit", normal_plane(1, 1))
    law.tail(*arguments([3], True))
    law.quantile(*arguments([1e-6], True))
    assert density(law, [1]) == pytest.approx(stats.norm.pdf(1), rel=1e-10)
    assert len(built) == 1
    law.quantile(*arguments([1e-300], True))
    assert len(built) == 2
    assert built[1][1] > -np.log(1e-300)


@pytest.mark.parametrize("doubts", [(0, 2e-8), (2e-8, 0), (0, np.nan)])
def test_doubt_on_either_side_of_zero_is_reported_for_its_own_plane(doubts, monkeypatch):
    tabulate = panels.tabulate
    stated = np.array([5e-9, 5e-9, *doubts])
    monkeypatch.setattr(panels, "tabulate", lambda *given: (tabulate(*given)[0], stated))
    law = Marginal("logit", together(normal_plane(1, 1), normal_plane(1, 2)))
    with pytest.warns(AccuracyWarning, match="relative error of (2e-08|nan)"):
        law.table(np.arange(2))
    assert law.table(FIRST)[0].doubt[0] < 1e-8


def test_a_table_doubts_the_last_digit_of_its_normaliser():
    table = Table.of("logit", plane_of((1e7, 0), (0, 1e7), gap_precision=1e7), 21, tilt=0)
    assert table.doubt >= np.spacing(np.abs(table.log_total)) > 1e-10


@pytest.mark.parametrize("link", LINKS)
@pytest.mark.parametrize(("first", "second"), [(0.7, 0.2), (0.3, 0.2999), (0.3, 0.6)])
def test_the_first_edges_enclose_the_bulk_of_a_sharp_posterior(link, first, second):
    p, n = np.array([first, second]), np.array([1e6, 3e6])
    logits, covariance = special.logit(p), np.diag(1 / (n * p * (1 - p)))
    covariance += 0.4 * np.sqrt(covariance[0, 0] * covariance[1, 1]) * (1 - np.eye(2))
    normal = Normal(logits[:, None], np.diag(covariance)[:, None], covariance[:1, 1])
    (edges,) = _first_edges(link, normal)
    assert (np.diff(edges) >= 0).all()

    draws = special.expit(np.random.default_rng(1).multivariate_normal(logits, covariance, 4000))
    linked = {"identity": np.array, "log": np.log, "logit": special.logit}[link](draws)
    t, sizes = linked[:, 0] - linked[:, 1], to_size(link, edges)
    z = (sizes - t.mean()) / t.std()
    if first - second > 0.1:
        assert -11.5 < z[0] < -9.5
        assert 9.5 < z[-1] < 11.5
    elif first > second:
        assert sizes[0] < 1e-13 * t.std()
        assert 20 < z[-1] < 30
    else:
        assert 0 < sizes[0] < sizes[-1] < 100 * t.std()


def test_moments_and_the_correlation_match_a_plain_grid():
    planes = [every_factor(), plane_of((40, 9), (5, 30), gap_precision=2)]
    x, y = np.meshgrid(*[np.arange(-9, 9, 0.1)] * 2)
    p1, p2 = special.expit([x, y])
    laws = {link: Marginal(link, together(*planes)) for link in LINKS}
    rows = np.array([1, 0])
    weights = [np.exp(log_kernel(planes[row], x, y)).ravel() for row in rows]

    def on_grid(values):
        means = [np.average(values.ravel(), weights=each) for each in weights]
        return means, [np.cov(values.ravel(), aweights=each, ddof=0) for each in weights]

    for link, t in ("identity", p1 - p2), ("log", np.log(p1 / p2)), ("logit", x - y):
        assert_allclose(moments.mean_and_variance(laws[link], rows), on_grid(t), rtol=1e-9)
    mean, variance = on_grid(p1 / p2)
    assert_allclose(moments.log_ratio_moment(laws["log"], rows, 1), np.log(mean), atol=1e-9)
    assert_allclose(moments.log_ratio_variance(laws["log"], rows), np.log(variance), atol=1e-9)
    covariances = [np.cov(p1.ravel(), p2.ravel(), aweights=each) for each in weights]
    expected = [each[0, 1] / np.sqrt(each[0, 0] * each[1, 1]) for each in covariances]
    assert_allclose(moments.correlation(laws["logit"], rows), expected, atol=1e-10)


def test_the_variance_of_a_difference_keeps_its_digits_at_both_ends_and_in_the_middle():
    shapes = np.array([[1e13, 2, 3, 1e13], [2, 1e13, 1e13, 3], [5, 2, 1e13, 1e13], [6, 1, 1, 6]])
    law = Marginal("identity", together(*(plane_of(each[:2], each[2:]) for each in shapes)))
    a, b = shapes[:, :2], shapes[:, 2:]
    mean, variance = moments.mean_and_variance(law, np.arange(4))
    assert_allclose(mean, a / (a + b) @ [1, -1], rtol=1e-9)
    assert_allclose(variance, (a * b / ((a + b) ** 2 * (a + b + 1))).sum(axis=1), rtol=1e-9)


def test_the_variance_of_a_ratio_whether_narrow_or_wide():
    deviations = np.array([1e-6, 0.3, 0.33, 0.9, 20])
    law = Marginal("logit", together(*(normal_plane(1, each) for each in deviations)))
    expected = 2 * deviations**2 + np.log(-np.expm1(-(deviations**2)))
    assert_allclose(moments.log_ratio_variance(law, np.arange(5)), expected, rtol=0, atol=1e-9)


def test_the_variance_of_a_narrow_ratio_with_a_heavy_tail():
    # Beta(c, 1) has E p^k = c / (c + k), so the second moment of the ratio lies far out.
    a, c = 50, np.array([2.01, 6, 30])
    law = Marginal("log", together(*(plane_of((a, each), (1, 1)) for each in c)))
    expected = a / (a + 2) * c / (c - 2) - (a / (a + 1) * c / (c - 1)) ** 2
    assert_allclose(moments.log_ratio_variance(law, np.arange(3)), np.log(expected), atol=1e-9)


def test_a_correlation_keeps_its_digits_next_to_one():
    # Exchanging success and failure in both groups leaves the correlation as it is.
    near_zero = plane_of((30, 50), (1e13, 1e13), gap_precision=20)
    mirrored = near_zero._replace(a=near_zero.b, b=near_zero.a)
    law = Marginal("logit", together(near_zero, mirrored))
    found = moments.correlation(law, np.array([0, 1, 1]))
    assert 0.2 < found[0] < 0.5
    assert found[1:] == pytest.approx(found[0], abs=1e-9)
