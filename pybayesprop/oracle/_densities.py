"""Posterior densities under any prior, up to a constant, and the moments that follow from them.

A proportion is passed as log p and log q, with q = 1 - p, so that both ends keep their digits.
"""

from collections.abc import Callable
from dataclasses import dataclass, replace
from fractions import Fraction
from functools import lru_cache
from typing import TypeAlias

from mpmath import mp

from pybayesprop.oracle._beta import BetaLaw
from pybayesprop.oracle._peaks import log_integral
from pybayesprop.oracle._precision import (
    ConvergenceError,
    Number,
    accuracy,
    real,
    target_digits,
)

LogDensity: TypeAlias = Callable[..., Number]


def logs(logit: Number) -> tuple[Number, Number]:
    """log p and log q at this logit."""
    return _logs(logit, mp.prec)


@lru_cache(maxsize=8192)
def _logs(logit: Number, _precision: int) -> tuple[Number, Number]:
    larger = -mp.ln(1 + mp.exp(-abs(logit)))
    return (larger, larger - logit) if logit > 0 else (larger + logit, larger)


@dataclass(frozen=True)
class Group:
    """The density p^(a-1) q^(b-1) of one proportion, perhaps with a further factor.

    That is exp(-logit(p)^2 / (2 sigma^2)) if there is a ``sigma``, and p^p q^q if ``zellner``.
    """

    a: Fraction
    b: Fraction
    sigma: Fraction | None = None
    zellner: bool = False

    def as_beta(self) -> BetaLaw | None:
        return None if self.sigma or self.zellner else BetaLaw(self.a, self.b)

    def times(self, p: int = 0, q: int = 0) -> "Group":
        """The density multiplied by these powers of p and q."""
        return replace(self, a=self.a + p, b=self.b + q)

    def flipped(self) -> "Group":
        """The density of q."""
        return replace(self, a=self.b, b=self.a)

    def log_density(self) -> LogDensity:
        """A function of log p and log q, at the working precision."""
        powers = real(self.a - 1), real(self.b - 1)
        if self.zellner:
            return lambda *x: mp.fdot(powers, x) + mp.fdot(map(mp.exp, x), x)
        if self.sigma:
            twice_variance = real(2 * self.sigma**2)
            return lambda *x: mp.fdot(powers, x) - (x[0] - x[1]) ** 2 / twice_variance
        return lambda *x: mp.fdot(powers, x)

    def log_density_of_logit(self) -> LogDensity:
        log_f = self.times(p=1, q=1).log_density()  # dp = p q d(logit)
        return lambda logit: log_f(*logs(logit))

    def log_mass(self) -> Number:
        return log_integral(self.log_density_of_logit(), bends=[0])

    def moments(self) -> tuple[Number, Number]:
        """The mean and the variance."""
        if self.a > self.b:  # Near 1, it is q whose moments do not cancel.
            mean, variance = self.flipped().moments()
            return 1 - mean, variance

        def attempt() -> tuple[tuple[Number, Number], Number]:
            total, first, second = (mp.exp(self.times(p=k).log_mass()) for k in range(3))
            mean, square = first / total, second / total
            return (mean, square - mean**2), 1 - mean**2 / square

        mean, variance = despite_cancellation(attempt, self.a)
        return mean, variance


@dataclass(frozen=True)
class Pair:
    """The density f_X(p1) f_Y(p2) exp(-(u^2 - 2 rho u v + v^2) / (2 spread)), with logits u and v.

    The bivariate logit-normal prior has spread = sigma^2 (1 - rho^2). Howard's has rho = 1 and
    spread = sigma^2. Without a ``spread``, the groups are independent.
    """

    X: Group
    Y: Group
    spread: Fraction | None = None
    rho: Fraction = Fraction(0)

    def swapped(self) -> "Pair":
        return replace(self, X=self.Y, Y=self.X)

    def log_density(self) -> LogDensity:
        """A function of log p1, log q1, log p2 and log q2, at the working precision."""
        if not self.spread:
            log_fx, log_fy = self.X.log_density(), self.Y.log_density()
            return lambda *x: log_fx(*x[:2]) + log_fy(*x[2:])
        powers = [real(shape - 1) for shape in (self.X.a, self.X.b, self.Y.a, self.Y.b)]
        # u^2 - 2 rho u v + v^2 = (u - v)^2 + 2 (1 - rho) u v, which does not cancel at rho = 1.
        square, cross = real(-1 / (2 * self.spread)), real((self.rho - 1) / self.spread)

        def log_f(*x: Number) -> Number:
            u, v = x[0] - x[1], x[2] - x[3]
            return mp.fdot([*powers, square, cross], [*x, (u - v) ** 2, u * v])

        return log_f

    def log_density_of_log_odds_ratio(self) -> LogDensity:
        """The integral along u = v + t. Every density here is log-concave in the two logits."""
        log_f = replace(self, X=self.X.times(p=1, q=1), Y=self.Y.times(p=1, q=1)).log_density()
        return lambda t: log_integral(lambda v: log_f(*logs(v + t), *logs(v)), bends=[0, -t])

    def log_mass(self) -> Number:
        return _log_mass(self, mp.prec)

    def correlation(self) -> Number:
        if not self.spread:
            return mp.zero
        # Near 1, it is the moments of q that do not cancel.
        flip_x, flip_y = (group.a > group.b for group in (self.X, self.Y))

        def moment(i: int, j: int) -> Number:
            X = self.X.times(q=i) if flip_x else self.X.times(p=i)
            Y = self.Y.times(q=j) if flip_y else self.Y.times(p=j)
            return mp.exp(replace(self, X=X, Y=Y).log_mass() - self.log_mass())

        def attempt() -> tuple[Number, Number]:
            x, y = moment(1, 0), moment(0, 1)
            excess = moment(1, 1) / (x * y) - 1
            excess_x, excess_y = moment(2, 0) / x**2 - 1, moment(0, 2) / y**2 - 1
            kept = min(abs(excess), excess_x, excess_y)
            return (excess / mp.sqrt(excess_x * excess_y) if kept > 0 else 0), kept

        size = max(min(group.a, group.b) for group in (self.X, self.Y))
        value = despite_cancellation(attempt, size**2)
        return value if flip_x == flip_y else -value


@lru_cache(maxsize=64)
def _log_mass(pair: Pair, _precision: int) -> Number:
    if not pair.spread:
        return pair.X.log_mass() + pair.Y.log_mass()
    return log_integral(pair.log_density_of_log_odds_ratio(), bends=[0])


def despite_cancellation(attempt: Callable[[], tuple[Number, Number]], loss: Fraction) -> Number:
    """Repeat ``attempt`` with more digits, until they make up for those that cancel.

    It returns a result and the share that survives cancellation; 1 / ``loss`` is a guess at that.
    """
    digits, spare = target_digits(), len(str(int(loss))) + 1
    for _ in range(4):
        with accuracy(digits + spare):
            result, kept = attempt()
            if kept * 10**spare >= 1:
                return result
            spare = int(-mp.log10(kept)) + 2 if kept > 0 else digits + 2 * spare
    raise ConvergenceError(f"a moment cancels too far to be fixed to {digits} digits")
