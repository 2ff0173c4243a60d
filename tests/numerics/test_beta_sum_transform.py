"""The transform of one tilted beta variable, against Kummer's function and its limits."""

import mpmath
import numpy as np
import pytest
from scipy import special

from pybayesprop.numerics.beta_sum.transform import TiltedTerm


def assembled(factor, omega):
    positions = np.array([sum(addends) for addends in factor.positions])
    return (factor.values * np.exp(1j * np.outer(positions, omega))).sum(axis=0)


def kummer(weight, a, b, tilt, omega):
    with mpmath.workdps(20):
        at_zero = mpmath.hyp1f1(a, a + b, tilt * weight)
        return [complex(mpmath.hyp1f1(a, a + b, (tilt + 1j * x) * weight) / at_zero) for x in omega]


@pytest.mark.parametrize(("a", "b"), [(0.05, 0.3), (0.5, 40), (7, 1), (30, 14)])
@pytest.mark.parametrize(("weight", "tilt"), [(1.0, 0.0), (-0.75, 9.0), (1.5, 60.0)])
def test_the_transform_of_one_group_is_kummers_function(a, b, weight, tilt):
    term, omega = TiltedTerm(weight, a, b, tilt), np.array([1e-5, 0.4, 6, 45])
    with mpmath.workdps(25):
        at_zero = mpmath.hyp1f1(a, a + b, tilt * weight)
        expected = [mpmath.hyp1f1(a, a + b, (tilt + 1j * x) * weight) / at_zero for x in omega]
        mean = weight * a / (a + b) * mpmath.hyp1f1(a + 1, a + b + 1, tilt * weight) / at_zero
    factor = term.factor(omega, split=False)
    found = factor.values[0] * np.exp(1j * omega * sum(factor.positions[0]))
    assert found == pytest.approx([complex(value) for value in expected], abs=1e-12)
    assert term.base + term.centre + term.mean_past_centre == pytest.approx(float(mean), rel=1e-11)
    gain = term.log_gain(TiltedTerm(weight, a, b, 0.0)) + tilt * (term.base + term.centre)
    assert gain == pytest.approx(float(mpmath.log(at_zero)), abs=1e-11)


@pytest.mark.parametrize("tilt", [-3e5, 5e4, 1.5e5, 2.5e5])
def test_a_tilted_group_is_centred_where_the_slope_of_its_log_density_vanishes(tilt):
    a, b = 20, 1e5
    term = TiltedTerm(1.0, a, b, tilt)
    x = term.base + term.centre
    assert a / x - b / (1 - x) == pytest.approx(-tilt, rel=1e-12)
    assert abs(term.mean_past_centre) < term.sd


@pytest.mark.parametrize(("a", "b"), [(0.001, 0.002), (0.5, 1e8), (3, 2), (1e8, 0.05), (4e7, 6e7)])
def test_an_untilted_group_has_the_moments_of_its_beta_law(a, b):
    term = TiltedTerm(-3.0, a, b, 0.0)
    mean = term.base + term.centre + term.mean_past_centre
    sd = 3 * np.sqrt(a * b / (a + b + 1)) / (a + b)
    assert (mean, term.sd) == pytest.approx((-3 * a / (a + b), sd), rel=1e-10, abs=0)


@pytest.mark.parametrize("a", [0.05, 2, 11, 300])
@pytest.mark.parametrize("tilt", [-1e20, 1e20, -1e280])
def test_a_steep_tilt_leaves_a_gamma_variable_at_one_end(a, tilt):
    shapes = (a, 3) if tilt < 0 else (3, a)
    term, scale = TiltedTerm(1.0, *shapes, tilt), -1 / tilt
    assert term.base == (tilt > 0)
    moments = term.centre + term.mean_past_centre, term.sd
    assert moments == pytest.approx((a * scale, np.sqrt(a) * abs(scale)), rel=1e-11, abs=0)
    omega = np.array([1e-4, 0.3, 2, 50]) / term.sd
    found = term.factor(omega, split=False).values[0] * np.exp(1j * omega * term.centre)
    assert found == pytest.approx((1 - 1j * omega * scale) ** -a, abs=1e-12)


@pytest.mark.parametrize(
    ("weight", "a", "b", "tilt"),
    [
        (1.0, 0.05, 0.3, 0.0),
        (1.0, 0.05, 0.05, 0.1),
        (0.01, 11, 200, 3.7e4),
        (-0.01, 2.5, 0.5, 0.0),
        (64.0, 1, 1, 0.1),
        (0.5, 11, 11.5, -30.0),
        (1.0, 0.5, 300, 0.0),
        (1.0, 0.05, 20, 35.0),
        (1.0, 0.5, 60, 110.0),
        (-1.0, 0.001, 0.002, 12.0),
    ],
)
def test_the_ends_add_up_to_the_transform_and_are_smooth_once_it_splits(weight, a, b, tilt):
    term = TiltedTerm(weight, a, b, tilt)
    omega = term.splits_at * np.array([1, 1.5, 4])
    expected = kummer(weight, a, b, tilt, omega)
    for split in False, True:
        factor = term.factor(omega, split)
        assert assembled(factor, omega) == pytest.approx(expected, abs=2e-13)
        assert (np.abs(expected) < factor.envelope + 2e-13).all()

    def ends(shares):
        return term.factor(term.splits_at * (1.5 + shares / 2), split=True).values.T

    shares = np.polynomial.chebyshev.chebpts1(40)
    assert np.abs(np.polynomial.chebyshev.chebfit(shares, ends(shares), 39)[30:]).max() < 1e-13


@pytest.mark.parametrize(
    ("weight", "a", "b"), [(1.0, 0.05, 0.3), (-1e-5, 0.5, 0.25), (40.0, 0.1, 1)]
)
@pytest.mark.parametrize("past_onset", [0.01, 0.9, 1.1, 1e100])
def test_each_end_decays_as_the_power_of_its_shape(weight, a, b, past_onset):
    term = TiltedTerm(weight, a, b, 0.0)
    omega = term.power_law_at * past_onset * np.array([1, 3])
    factor = term.factor(omega, split=True)
    expected = {
        (0.0,): (a, special.poch(b, a) * (-1j * omega * weight) ** -a),
        (weight,): (b, special.poch(a, b) * (1j * omega * weight) ** -b),
    }
    assert set(factor.positions) == set(expected)
    for position, exponent, values in zip(*factor[:3], strict=True):
        assert exponent == expected[position][0]
        assert values == pytest.approx(expected[position][1], rel=1e-10, abs=0)


@pytest.mark.parametrize(("a", "b"), [(0.05, 0.05), (2, 3), (11, 11), (40, 15)])
def test_a_whole_transform_stays_within_one_and_has_no_power(a, b):
    omega = np.array([1e-9, 1e-4, 9e-4, 3e-3, 0.5, 2, 5])
    for part in omega[:3], omega[3:4], omega:
        factor = TiltedTerm(1.0, a, b, 0.0).factor(part, split=False)
        assert assembled(factor, part) == pytest.approx(kummer(1, a, b, 0, part), abs=3e-14)
        assert (np.abs(factor.values[0]) - 1e-14 < factor.envelope).all()
        assert factor.envelope.max() <= 1
        assert factor.exponents == (0,)


@pytest.mark.parametrize(
    ("a", "b", "tilt"), [(0.5, 1000, 1000), (0.5, 1000, 1100), (0.05, 100, 100)]
)
def test_a_tilt_that_flattens_the_slope_of_the_density_keeps_its_digits(a, b, tilt):
    term = TiltedTerm(1.0, a, b, tilt)
    with mpmath.workdps(25):
        total, first, second = (
            mpmath.rf(a, k) / mpmath.rf(a + b, k) * mpmath.hyp1f1(a + k, a + b + k, tilt)
            for k in range(3)
        )
        sd = float(mpmath.sqrt(second / total - (first / total) ** 2))
    assert term.sd == pytest.approx(sd, rel=1e-10)
    omega = np.array([0.3, 3]) / sd
    found = assembled(term.factor(omega, split=False), omega)
    assert found == pytest.approx(kummer(1, a, b, tilt, omega), abs=1e-11)
