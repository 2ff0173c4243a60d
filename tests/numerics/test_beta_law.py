"""Each branch of the beta law and of its cumulants, against mpmath."""

import mpmath
import numpy as np
import pytest
from scipy import special

from pybayesprop.numerics.beta import BetaLaw, _continued_fraction, stirling_remainder
from pybayesprop.numerics.binomial import binomial_masses, likely_counts, log_choose
from pybayesprop.numerics.cumulants import beta_cumulants


def log_tails(a, b, logit):
    law, logit = BetaLaw.of(np.array([a], float), np.array([b], float)), np.array([logit], float)
    return [law.log_tail(logit, upper, law.log_kernel(logit))[0] for upper in (False, True)]


@pytest.mark.parametrize(("a", "b"), [(1.1e9, 1e12), (9e11, 1.5e9), (2e9, 5e9)])
@pytest.mark.parametrize("z", [-25, -2, 0.3, 6])
def test_huge_unequal_shapes_keep_their_skew(a, b, z):
    spread = np.sqrt(1 / a + 1 / b)
    logit = np.log(a / b) + z * spread
    with mpmath.workdps(32):
        scale = mpmath.loggamma(a + b) - mpmath.loggamma(a) - mpmath.loggamma(b) + z * z / 2
        step = mpmath.mpf(np.sign(z) * spread / (1 + abs(z) / 4))
        mass = mpmath.quad(
            lambda u: mpmath.exp(scale + a * u - (a + b) * mpmath.log1p(mpmath.exp(u))),
            [logit + step * k for k in (0, 1, 3, 7, 14)],
            method="gauss-legendre",
            maxdegree=3,
        )
        expected = float(mpmath.log(abs(mass)) - z * z / 2)
    # The centre is a rounded logit, which moves z by up to 1e-10.
    assert log_tails(a, b, logit)[z > 0] == pytest.approx(expected, abs=2e-10 * (1 + abs(z)))


@pytest.mark.parametrize(
    ("a", "b", "logit"),
    [
        (3.5, 2, -1.0),
        (0.05, 40, -9.0),
        (30.5, 0.3, -25.0),  # below 1e-200, where the continued fraction takes over
        (900, 700.5, -1.9),
        (400.5, 0.5, -1.0),
        (0.05, 0.5, -720.0),  # x itself is no double
        (2.5, 7, -5000.0),
    ],
)
def test_both_tails_keep_their_digits(a, b, logit):
    with mpmath.workdps(30):
        below = mpmath.betainc(a, b, 0, 1 / (1 + mpmath.exp(-logit)), regularized=True)
        expected = [float(mpmath.log(below)), float(mpmath.log1p(-below))]
    assert log_tails(a, b, logit) == pytest.approx(expected, rel=1e-13, abs=1e-14)
    assert log_tails(b, a, -logit) == pytest.approx(expected[::-1], rel=1e-13, abs=1e-14)


SHAPES = np.array([(0.05, 0.5), (0.5, 30), (3, 2), (7, 7), (900, 0.3), (4000, 1e6)]).T


def exact_log_kernel(a, b, logit):
    with mpmath.workdps(30):
        a, b, logit = map(mpmath.mpf, (a, b, logit))
        rest = (a + b) * mpmath.log1p(mpmath.exp(logit)) + mpmath.log(mpmath.beta(a, b))
        return float(a * logit - rest)


@pytest.mark.parametrize("offset", [-5000, -720, -0.01, 0.02, 720, 5000])
def test_the_log_kernel_near_its_peak_and_beyond_overflow(offset):
    law = BetaLaw.of(*SHAPES)
    expected = list(map(exact_log_kernel, *SHAPES, law.centre + offset))
    assert law.log_kernel(law.centre + offset) == pytest.approx(expected, rel=1e-13)


@pytest.mark.parametrize("z", [-3, 0.1, 2])
def test_the_kernel_from_the_odds(z):
    law = BetaLaw.of(*SHAPES)
    logit = law.centre + z * np.sqrt((1 / SHAPES).sum(axis=0))
    expected = np.exp(list(map(exact_log_kernel, *SHAPES, logit)))
    assert law.kernel_of_odds(np.exp(logit)) == pytest.approx(expected, rel=1e-12, abs=0)


@pytest.mark.parametrize("drop", [33, 800])
def test_the_bulk_ends_where_the_kernel_has_fallen_enough(drop):
    law = BetaLaw.of(*np.hstack([SHAPES, SHAPES[::-1], [[1e8], [1e-3]]]))
    ends = law.bulk(drop)
    assert (ends[0] < law.centre).all()
    assert (ends[1] > law.centre).all()
    fall = law.log_peak - law.log_kernel(ends)
    assert (fall > drop - 1e-9).all()
    assert (fall < 1.01 * drop).all()


@pytest.mark.parametrize("logit", [-6, -0.3, 0, 2])
def test_either_tail_on_either_side_of_the_mean(logit):
    law, logits = BetaLaw.of(*SHAPES), np.full(6, logit, float)
    kernel = np.exp(law.log_kernel(logits))
    below, above = (law.tail(logits, upper, kernel) for upper in (False, True))
    assert below == pytest.approx(special.betainc(*SHAPES, special.expit(logit)), 1e-11, 0)
    assert above == pytest.approx(special.betainc(*SHAPES[::-1], special.expit(-logit)), 1e-11, 0)


def test_each_row_of_an_array_takes_its_own_route():
    rows = [(3.5, 2, -1), (900, 700.5, -1.9), (0.05, 0.5, -720), (2e9, 5e9, -0.9163)]
    a, b, logit = np.array(rows, float).T
    law = BetaLaw.of(a, b)
    together = np.transpose(law.log_tails(logit, law.log_kernel(logit)))
    np.testing.assert_allclose(together, [log_tails(*row) for row in rows], rtol=1e-13, atol=1e-15)


@pytest.mark.parametrize("a", [1, 3])
@pytest.mark.parametrize("b", [1e6, 1e9, 1e12])
@pytest.mark.parametrize("times_the_mean", [0.5, 1, 4])
def test_a_small_shape_beside_a_huge_one(a, b, times_the_mean):
    logit = np.log(times_the_mean * a / b)
    with mpmath.workdps(30):
        x, trials = 1 / (1 + mpmath.exp(-logit)), int(a + b - 1)
        above = sum(mpmath.binomial(trials, k) * x**k * (1 - x) ** (trials - k) for k in range(a))
        expected = [float(mpmath.log1p(-above)), float(mpmath.log(above))]
    # The first Taylor term leaves the square of b times epsilon.
    allowed = 1e-12 + (b * 1e-16) ** 2
    assert log_tails(a, b, logit) == pytest.approx(expected, abs=allowed)


def test_a_tiny_shape_leaves_a_small_upper_tail_that_is_not_found_by_subtraction():
    with mpmath.workdps(30):
        above = mpmath.betainc(20, 1e-6, 0, 1 / (1 + mpmath.exp(-2.5)), regularized=True)
    assert log_tails(1e-6, 20, -2.5)[1] == pytest.approx(float(mpmath.log(above)), abs=1e-12)


def test_a_tail_that_rounds_to_one_has_a_finite_log_complement():
    law, logit = BetaLaw.of(np.array([1e-20]), np.array([1.0])), np.array([-1.0])
    assert np.isfinite(law.log_tails(logit, law.log_kernel(logit))).all()


@pytest.mark.parametrize(("a", "b"), [(1e6, 1e9), (1e6, 3e6), (5e6, 1e6)])
def test_the_series_for_huge_shapes_is_already_close_at_a_million(a, b):
    law, z = BetaLaw.of(np.array([a]), np.array([b])), np.array([-30, -8, -1])
    logit = law.centre + z * np.sqrt(1 / a + 1 / b)
    expected = special.ndtri(special.betainc(a, b, special.expit(logit)))
    # The first terms that it lacks are in z^2 shape^-1.5 and z^5 shape^-2.
    allowed = (1 + z * z) * 1e-9 / 20 + np.abs(z) ** 5 * 1e-12 / 300
    assert (np.abs(law._probit(logit) - expected) < allowed).all()


@pytest.mark.parametrize(("p", "q", "x"), [(2.5, 7.3, 0.1), (0.4, 0.6, 0.3), (30, 2.5, 0.6)])
def test_the_continued_fraction_is_the_hypergeometric_function(p, q, x):
    # DLMF 8.17.8.
    found = _continued_fraction(np.array([p]), np.array([q]), np.array([x]), terms=12)
    assert 1 / found == pytest.approx(special.hyp2f1(p + q, 1, p + 1, x), rel=1e-13)


@pytest.mark.parametrize("z", [1e-6, 0.5, 1, 3, 14.9, 15.1, 40, 1e9])
def test_stirlings_remainder(z):
    with mpmath.workdps(40):
        x = mpmath.mpf(z)
        expected = (
            mpmath.loggamma(x) - (x - 0.5) * mpmath.log(x) + x - mpmath.log(2 * mpmath.pi) / 2
        )
    allowed = 2e-14 if z < 15 else 3e-16
    assert stirling_remainder(np.array([z], float)) == pytest.approx(float(expected), abs=allowed)


@pytest.mark.parametrize("link", ["identity", "log", "logit"])
@pytest.mark.parametrize(("a", "b"), [(0.5, 3), (7, 2.5), (400, 1), (600, 0.5), (1e8, 0.05)])
def test_cumulants(link, a, b):
    with mpmath.workdps(70):
        p, q = mpmath.mpf(a), mpmath.mpf(b)
        if link == "identity":
            m1, m2, m3, m4 = (mpmath.rf(p, k) / mpmath.rf(p + q, k) for k in (1, 2, 3, 4))
            fourth = m4 - 4 * m3 * m1 - 3 * m2**2 + 12 * m2 * m1**2 - 6 * m1**4
            expected = [m1, m2 - m1**2, m3 - 3 * m2 * m1 + 2 * m1**3, fourth]
        elif link == "log":
            expected = [mpmath.psi(k, p) - mpmath.psi(k, p + q) for k in range(4)]
        else:
            expected = [mpmath.psi(k, p) - (-1) ** k * mpmath.psi(k, q) for k in range(4)]
    found = beta_cumulants(link, np.array([a], float), np.array([b], float))[:, 0]
    assert found == pytest.approx([float(value) for value in expected], rel=1e-11, abs=0)


@pytest.mark.parametrize(("trials", "p"), [(1, 0.3), (12, 0.9), (400, 0.4), (10**8, 2e-7)])
def test_binomial_masses_on_the_likely_counts(trials, p):
    counts = likely_counts(trials, p)
    with mpmath.workdps(30):
        q = mpmath.mpf(p)

        def mass(k):
            return float(mpmath.binomial(trials, k) * q**k * (1 - q) ** (trials - k))

        expected = [mass(int(k)) for k in counts]
        left_out = mass(int(counts[0]) - 1) + mass(int(counts[-1]) + 1)
    found = binomial_masses(counts, trials, np.array([p]))[0]
    assert found == pytest.approx(expected, rel=1e-11, abs=0)
    assert left_out < np.exp(-40)
    assert 0 <= counts[0] <= counts[-1] <= trials


def test_a_sure_outcome_has_all_the_mass():
    masses = binomial_masses(np.arange(4.0), 3, np.array([0.0, 1.0]))
    assert masses.tolist() == [[1, 0, 0, 0], [0, 0, 0, 1]]


def test_the_shared_coefficients_cannot_be_overwritten():
    assert np.exp(log_choose(4)) == pytest.approx([1, 4, 6, 4, 1], rel=1e-14)
    with pytest.raises(ValueError, match="read-only"):
        log_choose(4)[0] = 1
