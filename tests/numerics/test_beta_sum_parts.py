"""The parts of the Laplace inversion, each against exact arithmetic or mpmath."""

import itertools
from collections import defaultdict
from fractions import Fraction

import mpmath
import numpy as np
import pytest
from numpy.polynomial import legendre
from scipy import special

from pybayesprop.numerics.beta_sum import filon, vertices
from pybayesprop.numerics.beta_sum.exact import exact_sum, two_sum, wave
from pybayesprop.numerics.beta_sum.power_tail import power_tail
from pybayesprop.numerics.beta_sum.transform import Factor


@pytest.mark.parametrize(("x", "y"), [(0.1, 0.7), (1e-20, -1 / 3), (1e9 + 0.1, -1e-3)])
def test_a_sum_and_its_residue_are_exact(x, y):
    for parts in two_sum(x, y), exact_sum([x, y]):
        assert sum(map(Fraction, parts)) == Fraction(x) + Fraction(y)


@pytest.mark.parametrize("omega", [0.7, 1e5 / 3, 1e13 / 7, 1e17 / 3])
def test_a_wave_keeps_its_phase(omega):
    lead, residue = 1 / 3, 2e-17
    with mpmath.workdps(50):
        expected = complex(mpmath.expj(omega * (mpmath.mpf(lead) + residue)))
    assert wave(*np.array([omega, lead, residue])) == pytest.approx(expected, abs=1e-14)


def test_waves_of_all_sizes_keep_their_phases_in_one_array():
    rng = np.random.default_rng(1)
    omega, lead = np.geomspace(0.1, 1e17, 200), rng.uniform(-2, 2, 200) / 3
    with mpmath.workdps(50):
        expected = [
            complex(mpmath.expj(mpmath.mpf(x) * y)) for x, y in zip(omega, lead, strict=True)
        ]
    assert wave(omega, lead, np.zeros(200)) == pytest.approx(expected, abs=1e-14)


@pytest.mark.parametrize("power", [0.1, 0.5, 0.9, 1, 1 + 1e-9, 1.6, 2, 3.3, 11, 40.5])
def test_the_power_tail_is_an_exponential_integral(power):
    phases = np.array([-300, -2.1, -1.9, -1e-9, 1e-3, 0.8, 2, 2.001, 9])
    with mpmath.workdps(30):
        expected = [complex(mpmath.expint(power, -1j * x) * mpmath.expj(-x)) for x in phases]
    assert power_tail(np.array(float(power)), phases) == pytest.approx(expected, rel=1e-12, abs=0)
    without_wave = 1 / (power - 1) if power > 1 else 0
    assert power_tail(np.array(float(power)), np.zeros(1)) == pytest.approx(without_wave)


def test_oscillating_integrals_and_their_error_bounds():
    start, stop, rate = np.array([0.5, 2.0]), np.array([2.0, 5.0]), -0.7 + 0.4j
    values = np.exp(rate * np.array([filon.nodes(*ends) for ends in zip(start, stop, strict=True)]))
    leads = np.array([0, -3, 7.9, 8.1, 15, -17, 40, 1e6])
    both = np.repeat(leads[:, None], 2, axis=1)
    found, error = filon.Panels(start, stop, values[:, None]).integrate(both, 0 * both)
    growth = rate + 1j * leads
    expected = ((np.exp(5 * growth) - np.exp(0.5 * growth)) / growth).real
    assert found[:, 0] == pytest.approx(expected, abs=1e-13)
    assert ((error > 0) & (error < 1e-12)).all()


def test_the_nodes_of_a_panel_integrate_and_interpolate():
    nodes, shares = filon.nodes(1.5, 4), np.array([0, 0.1, 0.77, 1])
    assert filon.weights(1.5, 4) @ np.cos(nodes) == pytest.approx(
        np.sin(4) - np.sin(1.5), rel=1e-13
    )
    found = filon.interpolation(shares) @ np.cos(nodes)
    assert found == pytest.approx(np.cos(1.5 + 2.5 * shares), abs=1e-13)


def test_roughness_is_the_size_of_the_two_highest_terms():
    values = -3j * legendre.legvander(filon.nodes(-1, 1), filon.ORDER - 1).T
    assert filon.roughness(values)[::-1] == pytest.approx(
        [3, 3] + [0] * (filon.ORDER - 2), abs=1e-12
    )


def one_panel(start, stop, functions):
    values = np.array([[function(filon.nodes(start, stop)) for function in functions]], complex)
    return filon.Panels(np.array([start]), np.array([stop]), values)


@pytest.mark.parametrize("lead", [0, 5, -11.9, 12.5, 60, -500])
def test_a_panel_integrates_legendre_polynomials_to_bessel_functions(lead):
    degrees = np.array([0, 1, 6, 11])
    panel = one_panel(-1.0, 1.0, [(1 - 2j) * legendre.Legendre.basis(n) for n in degrees])
    found, _ = panel.integrate(np.array([[lead]], float), np.zeros((1, 1)))
    expected = (
        (1 - 2j) * 2 * (1j * np.sign(lead)) ** degrees * special.spherical_jn(degrees, abs(lead))
    )
    assert found[0] == pytest.approx(expected.real, abs=1e-12)


def test_the_error_of_a_panel_covers_a_rough_function_and_falls_as_the_wave_quickens():
    leads, rate = np.array([[0.0], [0.1], [0.5], [10], [1e4]]), 0.44j
    panel = one_panel(0.0, 100.0, [lambda omega: np.exp(rate * omega), lambda omega: omega / 1e9])
    found, error = panel.integrate(leads, 0 * leads)
    growth = rate + 1j * leads[:, 0]
    assert (np.abs(found[:, 0] - (np.expm1(100 * growth) / growth).real) < error[:, 0]).all()
    assert (error[:, 1] < 1e-18).all()
    assert error[1] == pytest.approx(error[0], rel=1e-9, abs=0)
    assert error[4] == pytest.approx(error[3] / 1000, rel=1e-9, abs=0)


def test_a_panel_keeps_the_phase_that_lies_in_the_residue_of_the_lead():
    start, stop, lead, residue = 1e16, 3e16, 1 / 3, 2e-17
    found, _ = one_panel(start, stop, [np.ones_like]).integrate(*np.array([[[lead]], [[residue]]]))
    with mpmath.workdps(50):
        whole = mpmath.mpf(lead) + residue
        expected = float((mpmath.sin(stop * whole) - mpmath.sin(start * whole)) / whole)
    assert found[0, 0] == pytest.approx(expected, abs=1e-11)


def factor(positions, exponents, values):
    values = np.array(values, complex)
    return Factor(positions, exponents, values, np.abs(values).sum(axis=0))


def fork(weight, values, exponents=(0.5, 0.25)):
    return factor(((0.0,), (weight,)), exponents, values)


def places(terms):
    pairs = zip(terms.position, terms.residue, strict=True)
    return [Fraction(position) + Fraction(residue) for position, residue in pairs]


def test_a_product_has_one_term_for_each_exact_vertex_and_exponent():
    factors = [
        fork(0.1, [[1, 2j], [3, -1]], (0.1, 0.2)),
        factor(((0.7, 1e-20),), (1.5,), [[2, 1j]]),
        fork(0.2, [[1j, 1], [2, 5]]),
        fork(0.1, [[4, 1], [1, 1j]], (0.6, 0.7)),
        factor(((-3.0,),), (0.25,), [[-3, 2]]),
        fork(-0.3, [[1, 3], [2j, 1]]),
    ]
    expected = defaultdict(complex)
    for choice in itertools.product(*(zip(*each[:3], strict=True) for each in factors)):
        positions, exponents, values = zip(*choice, strict=True)
        place = sum(map(Fraction, itertools.chain(*positions)))
        expected[round(place, 28), round(sum(exponents), 9)] += np.prod(values, axis=0)
    terms = vertices.expand(factors, 0.0)
    keys = [(round(x, 28), round(y, 9)) for x, y in zip(places(terms), terms.exponent, strict=True)]
    assert keys == sorted(expected)
    assert terms.values == pytest.approx(np.array([expected[key] for key in keys]))


def test_the_lead_of_a_term_over_a_point_is_exact():
    terms, t = vertices.Terms.single([0.1, 0.7], 0.0, np.ones((1, 1))), np.array([0.8, 1e-3, -5.3])
    for point, lead, residue in zip(t, *terms.lead_over(t), strict=True):
        exact = Fraction(0.1) + Fraction(0.7) - Fraction(point)
        assert (lead[0], Fraction(lead[0]) + Fraction(residue[0])) == (float(exact), exact)


@pytest.mark.parametrize(
    ("negligible", "positions"),
    [(1e-12, [0, 1, 2, 3]), (1e-7, [0, 1, 2]), (1e-3, [0, 2]), (1e9, [0])],
)
def test_a_product_drops_the_terms_that_stay_negligible_at_every_frequency(negligible, positions):
    # The second factor lifts a term that the first leaves small.
    factors = [fork(1.0, [[1, 1], [1e-20, 1e-9]]), fork(2.0, [[1e-20, 1e4], [1, 1]])]
    assert vertices.expand(factors, negligible).position.tolist() == positions


def test_a_product_of_too_many_terms_is_given_up(monkeypatch):
    pulses = []
    monkeypatch.setattr(vertices, "pulse", lambda: pulses.append(True))
    factors = [fork(weight, [[1], [1]]) for weight in (1.0, 2.0, 4.0)]
    assert vertices.expand(factors, 0.0, most=8).position.size == 8
    assert vertices.expand(factors, 0.0, most=7) is None
    assert pulses


@pytest.mark.parametrize("up_to", [0.5, 0.6, 1.2, 2, 9])
def test_the_singular_vertices_are_all_those_up_to_an_exponent(up_to):
    weights, shapes = np.array([1.0, -2, 4]), np.array([[0.1, 0.9, 0.3], [0.7, 0.2, 1.1]])
    corners = np.array(list(itertools.product([0, 1], repeat=3)))
    exponents = np.choose(corners, shapes).sum(axis=1).round(9)
    expected = sorted(
        each for each in zip(corners @ weights, exponents, strict=True) if each[1] <= up_to
    )
    terms = vertices.singular(weights, *shapes, up_to)
    assert list(zip(terms.position, terms.exponent.round(9), strict=True)) == expected


def test_of_too_many_singular_vertices_the_sharpest_are_kept(monkeypatch):
    monkeypatch.setattr(vertices, "MAX_TERMS", 3)
    terms = vertices.singular(np.array([1.0, 2, 4]), np.array([0.5, 0.2, 0.3]), np.full(3, 0.1), 2)
    assert terms.position.tolist() == [3, 5, 7]
