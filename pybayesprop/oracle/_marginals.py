"""Laws under priors that are not beta: of one logit, and of a measure of two groups.

The density of a measure at t is the integral of the joint density along the curve on which the
measure equals t. A tail is the area under that density. The density may have a cusp or a pole at
t = 0, so each side is taken alone; t < 0 is t > 0 with the groups swapped.
"""

from abc import ABC, abstractmethod
from dataclasses import dataclass, replace
from fractions import Fraction
from functools import lru_cache
from typing import Self

from mpmath import mp

from pybayesprop.oracle._densities import Group, Pair, logs
from pybayesprop.oracle._peaks import log_integral
from pybayesprop.oracle._precision import (
    ConvergenceError,
    Number,
    accuracy,
    logistic,
    negated,
    target_digits,
    tolerance,
)
from pybayesprop.oracle._table import Table

CHECKED_DIGITS = 6
MAX_LOGARITHM = 1e9  # A beta shape of 1e-6 puts the bulk of a log ratio within 1e7.


def _table_digits(least: int) -> int:
    """Enough for the working accuracy, in coarse steps so that one table serves a whole search."""
    return least + 8 * max(0, -((least - target_digits()) // 8))


@lru_cache(maxsize=16)
def _logit_table(group: Group, digits: int) -> Table:
    with accuracy(digits):
        return Table(group.log_density_of_logit(), digits)


@dataclass(frozen=True)
class Logit:
    """The law of the logit of one proportion, tabulated to at least ``digits`` digits."""

    group: Group
    digits: int

    def support(self) -> tuple[Number, Number]:
        return -mp.inf, mp.inf

    def mirrored(self) -> "Logit":
        return Logit(self.group.flipped(), self.digits)

    def moments(self) -> tuple[Number, Number]:
        table = _logit_table(self.group, self.digits)
        return table.peak, table.width**2 / 4

    def cdf(self, t: Number) -> Number:
        table = _logit_table(self.group, _table_digits(self.digits))
        return table.area(-mp.inf, t) / table.area(-mp.inf, mp.inf)


@dataclass(frozen=True)
class Marginal(ABC):
    """The law of a measure T, tabulated to at least ``digits`` digits in a variable z(t), t > 0."""

    pair: Pair
    digits: int

    @abstractmethod
    def z(self, t: Number) -> Number: ...

    @abstractmethod
    def t(self, z: Number) -> tuple[Number, Number]:
        """t, and the logarithm of dt/dz."""

    @abstractmethod
    def log_density(self, z: Number) -> Number:
        """The logarithm of the density of T at t(z), before division by the total mass."""

    def support(self) -> tuple[Number, Number]:
        return -mp.inf, mp.inf

    def mirrored(self) -> Self:
        return replace(self, pair=self.pair.swapped())

    def moments(self) -> tuple[Number, Number]:
        sides = _sides(self, self.digits)
        heights = [table.log_f(table.peak) + mp.ln(table.width) for table in sides]
        table, sign = (sides[0], -1) if heights[0] > heights[1] else (sides[1], 1)
        (mode, _), (beside, _) = self.t(table.peak), self.t(table.peak + table.width / 2)
        return sign * mode, max(beside - mode, tolerance()) ** 2

    def cdf(self, t: Number) -> Number:
        self._check_reach(t)
        digits = _table_digits(self.digits)
        negative, positive = _sides(self, digits)
        if t <= 0:
            area = negative.area(self.z(negated(t)), mp.inf)
        else:
            with accuracy(3):  # The side that has next to no mass needs next to no digits.
                rough = positive.area(self.z(mp.zero), self.z(t))
            area = negative.area(self.z(mp.zero), mp.inf, rough)
            area += positive.area(self.z(mp.zero), self.z(t), area)
        return area / self._mass()

    def pdf(self, t: Number) -> Number:
        if t < 0:
            return self.mirrored().pdf(negated(t))
        # Even at the end of a difference the density is 0, since one prior is not a beta.
        if t >= self.support()[1]:
            return mp.zero
        self._check_reach(t)
        if t == 0 and self._has_pole():
            return mp.inf
        return mp.exp(self.log_density(self.z(t))) / self._mass()

    def _has_pole(self) -> bool:
        return False

    def _mass(self) -> Number:
        with accuracy(_table_digits(self.digits)):
            return mp.exp(self.pair.log_mass())

    def _check_reach(self, t: Number) -> None:
        if abs(t) > MAX_LOGARITHM:
            raise ConvergenceError(f"t = {mp.nstr(t)} is too far in the tail for this prior")

    def _diverges_on_diagonal(self, power: Fraction) -> bool:
        """Whether p^(power - 2), with no normal factor to tame it, fails to be integrable."""
        X, Y = self.pair.X, self.pair.Y
        tamed = X.sigma or Y.sigma or (self.pair.spread and self.pair.rho != 1)
        return power <= 1 and not tamed

    def _starts(self, bends: list[Number]) -> list[Number]:
        """With next to no data, the density along a curve may peak towards both of its ends."""
        X, Y = self.pair.X, self.pair.Y
        return [0] if X.a + X.b + Y.a + Y.b >= 3 else [-2, 2, *bends]


@lru_cache(maxsize=16)
def _side(law: Marginal, digits: int) -> Table:
    return Table(lambda z: law.log_density(z) + law.t(z)[1], digits)


@lru_cache(maxsize=16)
def _sides(law: Marginal, digits: int) -> tuple[Table, Table]:
    """The tables for t < 0 and t > 0, once they are seen to hold the whole mass."""
    sides = _side(law.mirrored(), digits), _side(law, digits)
    with accuracy(digits):
        mass = mp.exp(law.pair.log_mass())
    with accuracy(CHECKED_DIGITS):
        found = sum(table.area(law.z(mp.zero), mp.inf, mass) for table in sides)
        if abs(found / mass - 1) > 10 * tolerance():
            raise ConvergenceError("two routes to the total posterior mass disagree")
    return sides


class Difference(Marginal):
    """p1 - p2 = t = logistic(z), along p2 = (1 - t) logistic(s)."""

    def support(self) -> tuple[Number, Number]:
        return -mp.one, mp.one

    def z(self, t: Number) -> Number:
        with accuracy(_table_digits(self.digits)):
            return mp.ln(t / mp.fsub(1, t))

    def t(self, z: Number) -> tuple[Number, Number]:
        return logistic(z)[0], sum(logs(z))

    def log_density(self, z: Number) -> Number:
        (t, length), (log_t, log_length) = logistic(z), logs(z)
        log_f = self.pair.log_density()

        def along(s: Number) -> Number:
            rising, falling, log_rising, log_falling = _shares(s, mp.prec)
            log_p1, log_q2 = mp.ln(t + length * rising), mp.ln(t + length * falling)
            log_p2, log_q1 = log_length + log_rising, log_length + log_falling
            return log_f(log_p1, log_q1, log_p2, log_q2) + log_p2 + log_falling

        bends = [log_t, -log_t] if t else []
        return log_integral(along, [0, *bends], self._starts(bends))

    def _has_pole(self) -> bool:
        X, Y = self.pair.X, self.pair.Y
        return self._diverges_on_diagonal(min(X.a + Y.a, X.b + Y.b))


class LogRatio(Marginal):
    """The logarithm T of a ratio."""

    @abstractmethod
    def _ratio_pdf_at_zero(self) -> Number:
        """The limit for independent groups."""

    def ratio_pdf(self, t: Number) -> Number:
        """The density of the ratio itself at exp(t)."""
        if t > -mp.inf:
            return self.pdf(t) / mp.exp(t)
        return mp.zero if self.pair.spread else self._ratio_pdf_at_zero()


def _order_at_zero(group: Group) -> Fraction | float:
    """The k for which P(p < x) is of order x^k."""
    return float("inf") if group.sigma else group.a


class LogRiskRatio(LogRatio):
    """log p1 - log p2 = t = log(1 + exp(z)), along p1 = logistic(s)."""

    def z(self, t: Number) -> Number:
        with accuracy(_table_digits(self.digits)):
            return mp.ln(mp.expm1(t))

    def t(self, z: Number) -> tuple[Number, Number]:
        return mp.log1p(mp.exp(z)), logs(z)[0]

    def log_density(self, z: Number) -> Number:
        (above, length), (log_above, log_length) = logistic(z), logs(z)  # length = exp(-t)
        log_f = self.pair.log_density()

        def along(s: Number) -> Number:
            _, q1, log_p1, log_q1 = _shares(s, mp.prec)
            log_p2, log_q2 = log_length + log_p1, mp.ln(above + length * q1)
            return log_f(log_p1, log_q1, log_p2, log_q2) + log_p1 + log_q1 + log_p2

        bends = [-log_above] if above else []
        return log_integral(along, [0, *bends], self._starts(bends))

    def _has_pole(self) -> bool:
        return self._diverges_on_diagonal(self.pair.X.b + self.pair.Y.b)

    def _ratio_pdf_at_zero(self) -> Number:
        """If f_X(0) is finite and not 0, it is f_X(0) E[p2]."""
        order = _order_at_zero(self.pair.X)
        if order == 1:
            return mp.exp(self.pair.Y.times(p=1).log_mass()) / self._mass()
        return mp.inf if order < 1 else mp.zero


class LogOddsRatio(LogRatio):
    """logit p1 - logit p2 = t = z."""

    def z(self, t: Number) -> Number:
        return t

    def t(self, z: Number) -> tuple[Number, Number]:
        return z, mp.zero

    def log_density(self, z: Number) -> Number:
        return self.pair.log_density_of_log_odds_ratio()(z)

    def _ratio_pdf_at_zero(self) -> Number:
        """The ratio is the product of the odds of p1 and of q2; the one likelier to be 0 rules."""
        ruling, other = sorted((self.pair.X, self.pair.Y.flipped()), key=_order_at_zero)
        if _order_at_zero(ruling) == 1 < _order_at_zero(other):
            return mp.exp(other.times(p=-1, q=1).log_mass()) / self._mass()
        return mp.inf if _order_at_zero(ruling) <= 1 else mp.zero


@lru_cache(maxsize=8192)
def _shares(s: Number, _precision: int) -> tuple[Number, Number, Number, Number]:
    """logistic(s), one minus that, and their logarithms."""
    return *logistic(s), *logs(s)
