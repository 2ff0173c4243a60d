"""Quantiles and intervals of any law on the real line."""

from fractions import Fraction
from typing import Protocol

from mpmath import mp

from pybayesprop.oracle._precision import (
    ConvergenceError,
    Number,
    accuracy,
    logistic,
    negated,
    real,
    target_digits,
    tolerance,
)
from pybayesprop.oracle._roots import solve

ROUGH_DIGITS = 8
SEARCH_DIGITS = 3  # What the search for a quantile usually asks of F beyond its own digits.


class Law(Protocol):
    """The law of a quantity T. Its upper tail is the lower tail of its mirror image."""

    def support(self) -> tuple[Number, Number]: ...

    def moments(self) -> tuple[Number, Number]:
        """The mean and the variance; rough values will do."""

    def mirrored(self) -> "Law":
        """The law of -T."""

    def cdf(self, t: Number) -> Number:
        """P(T <= t) for t inside the support, to a relative error of tolerance()."""


class LawWithDensity(Law, Protocol):
    def pdf(self, t: Number) -> Number: ...


def lower_tail(law: Law, t: Number) -> Number:
    low, high = law.support()
    return min(law.cdf(t), mp.one) if low < t < high else mp.mpf(t >= high)


def upper_tail(law: Law, t: Number) -> Number:
    return lower_tail(law.mirrored(), negated(t))


class _Side:
    """The support from ``origin`` to ``edge``, as the image of a variable z on the real line.

    An absolute error in z is a relative error in the distance to either end, however small.
    """

    def __init__(self, origin: Number, edge: Number) -> None:
        self.origin, self.edge, self.sign = origin, edge, mp.sign(edge - origin)

    def point(self, z: Number) -> Number:
        if mp.isinf(self.edge):
            return self.origin + self.sign * mp.log1p(mp.exp(z))
        near, far = logistic(z)
        length = self.edge - self.origin
        if z < 0:
            return mp.fadd(self.origin, length * near, exact=True)
        return mp.fsub(self.edge, length * far, exact=True)

    def limit(self) -> Number:
        """The z beyond which a point cannot be told from the edge."""
        return mp.inf if mp.isinf(self.edge) else -mp.log(tolerance())

    def start(self, guess: Number, spread: Number) -> tuple[Number, Number]:
        """The z of a point near ``guess``, and a step in z of at most one ``spread``."""
        length = abs(self.edge - self.origin)
        margin = min(spread, length) / 4
        distance = min(max(self.sign * (guess - self.origin), margin), length - margin)
        if mp.isinf(length):
            return mp.log(mp.expm1(distance)), spread / min(distance, 1) / 2
        step = spread / min(distance, length - distance) / 2
        return mp.log(distance / (length - distance)), step


def quantile(law: Law, mass: Number) -> Number:
    """The t with P(T <= t) = ``mass``, to a relative error of tolerance()."""
    digits = target_digits()
    low, high = law.support()
    origin = min(max(mp.zero, low), high)
    # A quantile close to 0 is ill-conditioned: the digits that F(0) shares with the mass are lost.
    for probe in (ROUGH_DIGITS, 2 * digits + ROUGH_DIGITS):
        with accuracy(probe):
            excess = lower_tail(law, origin) / mass - 1
            if abs(excess) > 1000 * tolerance():
                break
    else:
        return origin
    lost = max(0, int(-mp.log10(abs(excess))))
    side = _Side(origin, low if excess > 0 else high)
    mean, variance = law.moments()
    deviate = -mp.sqrt(2) * mp.erfinv(1 - 2 * max(mass, mp.mpf("1e-15")))
    z, step = side.start(mean + deviate * mp.sqrt(variance), mp.sqrt(variance))
    precise_step = min(step, 1)

    def gap(z: Number) -> Number:
        return side.sign * mp.log(lower_tail(law, side.point(z)) / mass)

    with accuracy(ROUGH_DIGITS + lost):
        within = precise_step / 10 ** (ROUGH_DIGITS - 2)
        z, slope = solve(gap, z, step, within, side.limit())
    if digits <= ROUGH_DIGITS - 2 and slope > 0.01:
        return side.point(z)
    for _ in range(3):
        lost = int(mp.ceil(-mp.log10(min(abs(slope), 1)))) if slope else digits
        if lost > digits + 100:
            break
        with accuracy(digits + lost + 1):
            step = max(within, mp.mpf(10) ** (lost - ROUGH_DIGITS) * precise_step / 100)
            z, slope = solve(gap, z, min(step, 1), precise_step / 10**digits, side.limit())
            if tolerance() <= slope / 10**digits:
                return side.point(z)
    raise ConvergenceError(f"the law is too flat to fix a quantile to {digits} digits")


def tail_interval(law: Law, level: Fraction) -> tuple[Number, Number]:
    """(L, U) with F(L) = alpha/2 and F(U) = 1 - alpha/2."""
    with accuracy(3 * target_digits()):
        mass = real((1 - level) / 2)
    return quantile(law, mass), negated(quantile(law.mirrored(), mass))
