"""The rules for integrals in logs, against closed forms."""

import numpy as np
import pytest

from pybayesprop import AccuracyWarning
from pybayesprop.numerics import quadrature
from pybayesprop.numerics.quadrature import (
    edges_around,
    log_adaptive,
    log_adaptive_together,
    log_outward,
    log_trapezoid,
)

UNIT = np.array([0.0, 1.0])


def log_normal(u, centre, sd):
    return -(((u - centre) / sd) ** 2) / 2 - np.log(sd * np.sqrt(2 * np.pi))


def noise(u):
    assert u.size < 10**6, "the halving does not stop"
    return np.sin(1e9 * u)


def each_alone(log_functions, edges, tolerance):
    def log_function(u, rows):
        return np.choose(rows, [function(u) for function in log_functions])

    count = len(log_functions)
    return log_adaptive(log_function, np.tile(edges, (count, 1)), np.full(count, tolerance))


def together(log_functions, edges, tolerance):
    return log_adaptive_together(
        lambda u: np.array([function(u) for function in log_functions]), edges, tolerance
    )


both_rules = pytest.mark.parametrize("integrate", [each_alone, together])


def test_a_trapezoid_sum_runs_along_the_last_axis_and_weighs_its_two_ends():
    terms = np.arange(1.0, 31).reshape(2, 3, 5) ** 2
    logs, _, end_share = log_trapezoid(np.log(terms))
    assert np.exp(logs) == pytest.approx(terms.sum(axis=2))
    assert end_share == pytest.approx((terms[..., 0] + terms[..., 4]) / terms.sum(axis=2))


def test_the_roughness_of_a_peak_does_not_depend_on_where_it_lies_among_the_nodes():
    centres = np.linspace(20, 22, 9)[:, None]
    _, roughness, _ = log_trapezoid(log_normal(np.arange(40), centres, 2))
    assert roughness.max() < 1.01 * roughness.min()


@both_rules
@pytest.mark.parametrize("level", [-650, 0, 900])
def test_each_function_is_resolved_relative_to_its_own_integral(integrate, level):
    functions = [
        lambda u: level + 3 * u,
        lambda u: level - 40 + log_normal(u, 0.3137, 1e-3),
        lambda u: level + np.logaddexp(log_normal(u, 0.8, 0.01), log_normal(u, 0.5, 1e-4)),
        lambda u: level - np.log1p((50 * (u - 0.5)) ** 2),
    ]
    expected = np.log([np.expm1(3) / 3, np.exp(-40), 2, np.arctan(25) / 25])
    assert integrate(functions, UNIT, 1e-12) - level == pytest.approx(expected, abs=3e-12)


@both_rules
def test_a_function_may_vanish_on_whole_panels_or_everywhere(integrate):
    def log_ramp(u):
        with np.errstate(divide="ignore"):
            return np.log(np.maximum(u - 1, 0)) - 720

    found = integrate([log_ramp, lambda u: u - np.inf], np.array([0.0, 1, 3]), 1e-12)
    assert found == pytest.approx([np.log(2) - 720, -np.inf], abs=1e-12)


def test_adaptive_panels_keep_an_integral_that_is_far_below_every_double():
    found = each_alone([lambda u: log_normal(u, 0.3, 0.01) - 1400], UNIT, 1e-12)
    assert found == pytest.approx([-1400], abs=1e-10)


@both_rules
def test_no_effort_or_warning_is_spent_on_a_function_that_underflows_by_far(integrate):
    assert integrate([lambda u: noise(u) - 5000], UNIT, 1e-12) == pytest.approx([-5000], abs=1)


@both_rules
def test_one_function_that_cannot_be_resolved_gives_a_warning_and_spoils_no_other(integrate):
    with pytest.warns(AccuracyWarning, match="did not converge"):
        found = integrate([noise, lambda u: u], UNIT, 1e-12)
    assert found[1] == pytest.approx(np.log(np.e - 1), abs=1e-12)


@both_rules
def test_a_pole_gives_a_warning(integrate):
    with pytest.warns(AccuracyWarning, match="did not converge"):
        integrate([lambda u: -0.9 * np.log(u + 1e-100)], UNIT, 1e-12)


def test_a_narrow_peak_on_an_edge_does_not_excuse_the_other_panels():
    # The first panel sees only the top of the peak, and takes its area for 1e11 times too large.
    def log_function(u):
        return np.logaddexp(log_normal(u, 0, 1e-14), log_normal(u, 1.4, 0.03))

    found = together([log_function], np.array([0.0, 1, 2]), 1e-10)
    assert found == pytest.approx([np.log(1.5)], abs=1e-10)


def test_adaptive_panels_show_progress(monkeypatch):
    pulses = []
    monkeypatch.setattr(quadrature, "pulse", lambda: pulses.append(True))
    each_alone([lambda u: u], UNIT, 1e-12)
    assert pulses


@pytest.mark.parametrize(
    ("peaks", "spreads", "first", "last", "edges"),
    [
        ([10], [2], 0, 30, [0, 4, 8, 10, 14, 22, 30]),
        ([10], [2], 5, 14, [5, 8, 10, 14]),
        ([0], [1 / 64], -1, 1, [-1, -3 / 64, -1 / 64, 0, 2 / 64, 6 / 64, 1]),
        ([50, 10], [1, 2], 0, 60, [0, 4, 8, 10, 14, 22, 47, 49, 50, 52, 56, 60]),
        ([100, 130], [20, 20], 0, 300, [0, 40, 70, 100, 130, 170, 220, 300]),
    ],
    ids=["one", "cut by the ends", "narrow", "apart", "overlapping"],
)
def test_first_edges_stand_around_each_peak(peaks, spreads, first, last, edges):
    offsets = np.array([-3.0, -1, 0, 2, 6])
    found = edges_around(np.array(peaks, float), np.array(spreads, float), offsets, first, last)
    assert found.tolist() == edges


def test_an_outward_integral_passes_a_peak_far_from_its_start():
    centres, steps = np.array([0.0, 30, -700, 1e6]), np.array([1.0, 1, -1, 1])
    sds = np.array([1e-3, 2, 50, 1e4])
    found = log_outward(
        lambda u, rows: log_normal(u, centres[rows], sds[rows]),
        np.zeros(4),
        steps,
        np.full(4, 1e-12),
    )
    assert np.exp(found) == pytest.approx([0.5, 1, 1, 1], abs=1e-11)


def test_an_outward_integral_has_no_panels_where_its_function_is_negligible():
    rates, farthest = np.array([1.0, 0.01]), []

    def log_function(u, rows):
        farthest.append((rates[rows] * u).max())
        return -rates[rows] * u

    found = log_outward(log_function, np.zeros(2), np.ones(2), np.full(2, 1e-12))
    assert found == pytest.approx(-np.log(rates), abs=1e-12)
    assert 36 < max(farthest[1:]) < 120  # the first call looks for the end


def test_an_outward_integral_reaches_two_billion_steps():
    found = log_outward(lambda u, _: -1.2e-8 * u, np.zeros(1), np.ones(1), np.full(1, 1e-12))
    assert found == pytest.approx([-np.log(1.2e-8)], abs=1e-10)
