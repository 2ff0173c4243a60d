"""Tabulated functions against closed forms, and the error that a table owns up to."""

import numpy as np
import pytest
from numpy.testing import assert_allclose
from scipy import special

from pybayesprop._progress import progress
from pybayesprop.numerics import panels as module
from pybayesprop.numerics.panels import DEGREE, Panels, log_sum, tabulate


def log_normal(x):
    return -x * x / 2 - np.log(2 * np.pi) / 2


def log_logistic(x):
    return special.log_expit(x) + special.log_expit(-x)


def log_gumbel(x):
    return -x - np.exp(-x)


def table_of(log_function, edges, depths=(20, 20), noise=0.0):
    """The panels from left to right, the estimated error, and the panels tried in each round."""
    rounds = []

    def counted(x, _):
        rounds.append(len(x))
        return log_function(x)

    found, (doubt,) = tabulate(
        counted,
        np.array([edges], dtype=float),
        lambda top: (top - depths[0], top - depths[1]),
        lambda logs, _: np.full(logs.shape, noise),
    )
    return found.take(np.argsort(found.start)), doubt, rounds


def log_masses(found):
    return special.logsumexp(found.gauss_rule()[1], axis=1)


def exponential_panels(start, end):
    """Panels that hold exp(x)."""
    start, end = np.array(start, dtype=float), np.array(end, dtype=float)
    series = np.zeros((start.size, DEGREE + 1))
    series[:, 0], series[:, 1] = (start + end) / 2, (end - start) / 2
    return Panels(np.arange(start.size), start, end, series, np.zeros(start.size))


def test_a_panel_may_run_in_either_direction():
    panels = exponential_panels([2, 5], [5, 2])
    x = np.array([[-1, 0, 1.0]] * 2)
    assert_allclose(panels.point(x), [[2, 3.5, 5], [5, 3.5, 2]])
    assert_allclose(panels.log_value(x), [[2, 3.5, 5], [5, 3.5, 2]])
    points, logs = panels.gauss_rule()
    assert_allclose(np.exp(logs).sum(axis=1), np.exp(5) - np.exp(2), rtol=1e-13)
    assert_allclose((points * np.exp(logs)).sum(axis=1), 4 * np.exp(5) - np.exp(2), rtol=1e-13)


def test_the_mass_on_a_share_of_a_panel():
    panels = exponential_panels([2, 2, 5, 2, 2], [6, 6, 1, 6, 6])
    share, from_end = np.array([0.25, 0.25, 0.25, 0, 1e-30]), np.array([0, 1, 0, 0, 1], bool)
    e = np.e
    expected = [e**3 - e**2, e**6 - e**5, e**5 - e**4, 0, 4e-30 * e**6]
    assert_allclose(np.exp(panels.log_part(share, from_end)), expected, rtol=1e-12)


def test_a_sum_of_logs_does_not_overflow():
    logs = np.array([[1000, 1000, -1000.0], [-2000, -2000, -2000]])
    assert_allclose(log_sum(logs), [1000 + np.log(2), -2000 + np.log(3)], rtol=1e-14)


@pytest.mark.parametrize(
    "edges", [(-1, 1), (-300, 200), (30, 31), (-31, -30), (0, 1e-6), (-2, -2, 0, 0, 3, 3)]
)
@pytest.mark.parametrize(
    ("log_density", "log_cdf"), [(log_normal, special.log_ndtr), (log_logistic, special.log_expit)]
)
def test_tails_keep_their_digits_wherever_the_search_starts(log_density, log_cdf, edges):
    found, doubt, _ = table_of(log_density, edges)
    assert doubt < 1e-9
    assert (found.start < found.end).all()
    assert_allclose(found.start[1:], found.end[:-1], rtol=1e-14, atol=1e-14)
    masses = log_masses(found)
    for tails, expected in [
        (np.logaddexp.accumulate(masses), log_cdf(found.end)),
        (np.logaddexp.accumulate(masses[::-1])[::-1], log_cdf(-found.start)),
    ]:
        assert_allclose(np.exp(tails), np.exp(expected), rtol=1e-9, atol=1e-9 * np.exp(-20))


@pytest.mark.parametrize("scale", [1e-12, 1, 1e12])
@pytest.mark.parametrize("depths", [(10, 300), (300, 10)])
def test_each_side_is_followed_to_its_own_depth_in_any_unit(depths, scale):
    found, _, rounds = table_of(lambda x: log_logistic(x / scale), [-scale, scale], depths)
    # The logistic law leaves exp(-x) beyond x.
    reached = np.array([-found.start[0], found.end[-1]]) / scale
    assert (reached > np.array(depths) + 20).all()
    assert (reached < np.array(depths) + 120).all()
    assert sum(rounds) < 60


def test_functions_are_tabulated_side_by_side():
    centres, heights = np.array([-40, 0, 7.0]), np.array([500, -500, 0.0])
    found, doubts = tabulate(
        lambda x, owner: log_gumbel((x - centres[owner, None]) / 3) + heights[owner, None],
        np.array([[-41, -39, -30], [0, 0, 1], [2, 7, 8.0]]),
        lambda top: (top - 5, top - 5),
        lambda logs, _: np.zeros(logs.shape),
    )
    totals = [special.logsumexp(log_masses(found)[found.owner == each]) for each in range(3)]
    assert_allclose(totals, heights + np.log(3), rtol=0, atol=1e-10)
    assert (doubts < 1e-9).all()


def test_a_parabola_needs_no_second_round():
    _, doubt, rounds = table_of(log_normal, [-11, 0, 11])
    assert rounds == [2]
    assert doubt < 1e-12


@pytest.mark.parametrize("rate", [1e2, 1e8, 1e25])
def test_a_steep_straight_log_is_split_until_the_gauss_rule_holds(rate):
    found, doubt, rounds = table_of(lambda x: -rate * np.abs(x), [-1, 0, 1])
    assert special.logsumexp(log_masses(found)) == pytest.approx(np.log(2 / rate), abs=1e-12)
    assert doubt < 1e-12
    # Only the panels next to the peak matter, and each round cuts them in four.
    assert len(rounds) < np.log(rate) / np.log(4)
    assert max(rounds) <= 8


def test_a_kink_is_closed_in_on():
    found, doubt, _ = table_of(lambda x: -np.abs(x - 0.3), [-50, 50], depths=(0, 0))
    assert special.logsumexp(log_masses(found)) == pytest.approx(np.log(2), abs=1e-9)
    assert doubt < 1e-9


def test_panels_too_light_to_need_digits_still_get_the_first_two():
    def log_function(x):
        return -np.abs(x) + (np.abs(x) > 16) * 1e-1 * np.sin(np.pi * x) ** 8

    found, _, _ = table_of(log_function, [-32, -16, 0, 16, 32], depths=(0, 0))
    assert found.error.max() < 0.011


def test_a_panel_reports_its_error():
    found, _, _ = table_of(log_logistic, [-9, 6], depths=(0, 0), noise=1)
    x = np.tile(np.linspace(-1, 1, 201), (found.start.size, 1))
    miss = np.abs(found.log_value(x) - log_logistic(found.point(x))).max(axis=1)
    assert miss.max() > 1e-7
    assert (miss < found.error + 1e-12).all()
    assert found.error.max() < 30 * miss.max()


def noisy_normal(size):
    rng = np.random.default_rng(1)
    return lambda x: log_normal(x) + size * rng.standard_normal(x.shape)


@pytest.mark.parametrize("size", [1e-6, 0.1])
def test_known_noise_is_reported_and_not_chased(size):
    found, doubt, rounds = table_of(noisy_normal(size), [-11, 0, 11], noise=10 * size)
    assert doubt == found.error.max()
    assert rounds == [2]
    assert size / 10 < doubt < 10 * size


def test_unknown_noise_is_reported_after_bounded_work():
    _, doubt, rounds = table_of(noisy_normal(1e-6), [-11, 0, 11])
    assert 1e-7 < doubt < 1e-5
    assert sum(rounds) < 5000


@pytest.mark.parametrize("side", [-1, 1])
def test_a_function_without_a_finite_mass_is_wholly_in_doubt(side):
    _, doubt, _ = table_of(lambda x: -np.maximum(side * x, 0), [-50, 0, 50])
    assert doubt == 1


def test_a_peak_too_narrow_for_the_doubles_is_wholly_in_doubt():
    _, doubt, rounds = table_of(lambda x: -1e20 * np.abs(x - 5), [4, 5, 6], noise=1e30)
    assert doubt == 1
    # Quarters of a unit reach the spacing of the doubles in 25 rounds.
    assert len(rounds) <= 25


def test_a_peak_too_narrow_for_the_rounds_allowed_is_wholly_in_doubt():
    found, doubt, _ = table_of(lambda x: -1e60 * np.abs(x), [-1, 0, 1], noise=1e70)
    assert doubt == 1
    assert found.end[0] == found.start[1] == 0


@pytest.mark.parametrize(("reach", "is_held"), [(15, True), (18, False)])
def test_a_panel_left_too_steep_for_the_gauss_rule_is_in_doubt(reach, is_held, monkeypatch):
    monkeypatch.setattr(module, "_MAX_ROUNDS", 0)
    found, doubt, _ = table_of(log_normal, [-reach, reach])
    assert (abs(log_masses(found)[0]) < 1e-8) == (doubt < 1e-8) == is_held


def test_tabulating_shows_that_it_goes_on(watched, capsys):
    with progress(description="Waiting"):
        table_of(log_normal, [-11, 0, 11])
    assert "Waiting" in capsys.readouterr().err
