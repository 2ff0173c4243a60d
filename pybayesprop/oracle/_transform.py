"""The Laplace transform E[exp(-z p)] = 1F1(a; a + b; -z) of a beta law, for complex z.

It is written as a sum of pieces, factor(z) exp(-z knot), whose factors do not oscillate. mpmath's
own 1F1 does not give the pieces, and cannot reach large shapes.
"""

from collections.abc import Callable
from fractions import Fraction
from functools import lru_cache
from typing import TypeAlias

from mpmath import mp

from pybayesprop.oracle._beta import BetaLaw
from pybayesprop.oracle._precision import ConvergenceError, Number, real, target_digits

Pieces: TypeAlias = dict[Fraction | int, Number]  # The factor at each knot.


def _depth() -> float:
    """Minus the logarithm of what counts as negligible in a factor."""
    return 2.31 * (target_digits() + 8)


def _series(
    recurrence: Callable[[int], tuple[int, int, int]], x: Number, terms: int, extra_bits: int = 0
) -> Number | None:
    """The sum of T(0) = 1, T(k+1) = (p x T(k) + q x^2 T(k-1)) / r with p, q, r = recurrence(k).

    None if that many terms are not enough. The terms are complex numbers held as pairs of scaled
    integers, and the sum is repeated with more bits if they cancel.
    """
    needed = int(_depth() / 0.69)
    shift = mp.prec + 8 + max(0, -int(mp.mag(x)))
    x_re, x_im = int(mp.ldexp(x.real, shift)), int(mp.ldexp(x.imag, shift))
    bits = needed + 64 + extra_bits
    re, im, last_re, last_im = 1 << bits, 0, 0, 0
    sum_re, sum_im, peak, last_size = re, 0, bits, bits
    for k in range(terms):
        p, q, r = recurrence(k)
        inner_re = (p * re + (q * (x_re * last_re - x_im * last_im) >> shift)) // r
        inner_im = (p * im + (q * (x_re * last_im + x_im * last_re) >> shift)) // r
        last_re, last_im = re, im
        re = x_re * inner_re - x_im * inner_im >> shift
        im = x_re * inner_im + x_im * inner_re >> shift
        sum_re, sum_im = sum_re + re, sum_im + im
        size = max(re.bit_length(), im.bit_length())
        peak, total = max(peak, size), max(sum_re.bit_length(), sum_im.bit_length())
        if max(size, last_size) <= max(total - needed, 24):
            cancelled = peak - total
            if cancelled > extra_bits + 24:
                return _series(recurrence, x, terms, max(cancelled, 2 * extra_bits))
            return mp.mpc(mp.ldexp(sum_re, -bits), mp.ldexp(sum_im, -bits))
        last_size = size
    return None


def _most_terms() -> int:
    return int(200 * _depth())


def _summed(total: Number | None) -> Number:
    if total is None:
        raise ConvergenceError("the transform of a group is out of reach so far in the tail")
    return total


def _about_mean(law: BetaLaw, z: Number) -> Number:
    """E[exp(-z (p - m))], the power series whose coefficients are the central moments.

    With n = a + b they obey mu(k+1) = k ((1 - 2m) mu(k) + m (1 - m) mu(k-1)) / (n + k).
    """
    A, B, unit = law.whole_shapes
    N = A + B

    def recurrence(k: int) -> tuple[int, int, int]:
        return k * (B - A) * N * unit, A * B * unit, N * N * (N + k * unit) * (k + 1)

    cancelling = 1.5 * min(abs(z), 2 * abs(z) ** 2 * real(law.variance), 5000)
    return _summed(_series(recurrence, -z, _most_terms(), int(cancelling)))


@lru_cache(maxsize=64)
def _log_gamma_ratio(law: BetaLaw, _precision: int) -> Number:
    return mp.loggamma(real(law.a + law.b)) - mp.loggamma(real(law.b))


def _from_zero(law: BetaLaw, z: Number, terms: int, *, absorb: bool = False) -> Number | None:
    """What the end p = 0 contributes, by Watson's lemma.

    With (1 - p)^(b-1) = exp(-h p) sum c(k) p^k, it is the asymptotic series
    Gamma(a + b) / Gamma(b) sum c(k) (a)_k / (z + h)^(a+k). Either h = 0, which needs a large z, or
    (``absorb``) h = b - 1, which serves for small z too if b is large.
    """
    A, B, unit = law.whole_shapes
    H = B - unit if absorb else 0

    def recurrence(k: int) -> tuple[int, int, int]:
        K = k * unit
        return (K + H - B + unit) * (A + K) * unit, -H * (A + K) * (A + K - unit), (k + 1) * unit**3

    w = z + real(Fraction(H, unit))
    total = _series(recurrence, 1 / w, min(terms, _most_terms()))
    front = mp.exp(_log_gamma_ratio(law, mp.prec) - real(law.a) * mp.ln(w))
    return None if total is None else front * total


def _hugs_zero(law: BetaLaw, tilt: Number) -> bool:
    """Whether the law, tilted by exp(-tilt p), has no mass to speak of away from p = 0."""
    # The contour comes closer to z = 1 - b than its start does, by less than this factor.
    rate = 0.8 * (tilt + real(law.b - 1))
    if rate < 2.5 * _depth() + 8 * real(law.a):
        return False
    terms = int(min(rate / 2, 10 * _depth()))
    return _from_zero(law, rate - real(law.b - 1), terms, absorb=True) is not None


class Transform:
    """The transform along a contour that leaves the real axis at z = ``tilt`` > 0.

    From ``|z| = self.radius`` on, no piece grows exponentially, so the contour may lean.
    """

    def __init__(self, law: BetaLaw, tilt: Number) -> None:
        self.law, self.radius = law, mp.zero
        self.pieces: Callable[[Number], Pieces]
        if min(law.a, law.b) > 40 * _depth() and tilt**2 * real(law.variance) < 1:
            self.pieces = self._bell
        elif _hugs_zero(law, tilt):
            self.pieces = lambda z: {0: self._one_end(law, z)}
        elif _hugs_zero(law.flipped(), -tilt):
            self.pieces = lambda z: {1: self._one_end(law.flipped(), -z)}
        else:
            self.pieces = self._both_ends
            n = real(law.a + law.b)
            self.radius = mp.ceil(n + mp.sqrt(2 * n * _depth()) + _depth() + 10)

    def __call__(self, z: Number) -> Number:
        return sum(factor * mp.exp(-z * real(knot)) for knot, factor in self.pieces(z).items())

    def _bell(self, z: Number) -> Pieces:
        """A nearly normal law: its transform has died away long before the ends matter."""
        if abs(z) ** 2 * real(self.law.variance) > 8 * _depth():
            return {}
        return {self.law.mean: _about_mean(self.law, z)}

    @staticmethod
    def _one_end(law: BetaLaw, z: Number) -> Number:
        return _summed(_from_zero(law, z, _most_terms(), absorb=True))

    def _both_ends(self, z: Number) -> Pieces:
        if abs(z) < self.radius - 1:
            return {self.law.mean: _about_mean(self.law, z)}
        terms = 2 * int(self.radius)
        return {
            0: _summed(_from_zero(self.law, z, terms)),
            1: _summed(_from_zero(self.law.flipped(), -z, terms)),
        }
