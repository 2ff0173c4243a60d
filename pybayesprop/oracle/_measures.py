"""Laws of g(X) - g(Y), for independent beta variables X and Y and g = identity, log or logit.

Agresti and Min (2005, section 3) write F(t) as the integral of f(p1) f(p2) over the part of the
unit square where the measure is at most t. That part is x <= x(y) for a rising curve x(y), so

    F(t) = integral of f_Y(y) F_X(x(y)) dy  +  P(Y lies beyond the end of the curve).

Each measure supplies its curve, traced by a variable u that runs over the whole real line.
"""

from abc import ABC, abstractmethod
from collections.abc import Callable
from dataclasses import dataclass
from typing import ClassVar, NamedTuple, Self, TypeAlias

from mpmath import mp

from pybayesprop.oracle._beta import BetaLaw
from pybayesprop.oracle._precision import ConvergenceError, Number, logistic, negated, real
from pybayesprop.oracle._quadrature import integrate_line

Point: TypeAlias = tuple[Number, Number]  # p and 1 - p


class _Path(NamedTuple):
    """A proportion p = below + length * logistic(u + shift), where below + length + above = 1."""

    below: Number = 0
    length: Number = 1
    above: Number = 0
    shift: Number = 0

    def at(self, u: Number) -> tuple[Point, Number]:
        """The point, and dp/du."""
        rising, falling = logistic(u + self.shift)
        covered, left = self.length * rising, self.length * falling
        return (self.below + covered, self.above + left), covered * falling

    def landmarks(self, law: BetaLaw) -> list[Number]:
        """Values of u at which the path bends, or passes the mean of ``law``."""
        marks = [mp.log(self.below / self.length)] if 0 < self.below < self.length else []
        if 0 < self.above < self.length:
            marks.append(mp.log(self.length / self.above))
        before, after = real(law.mean) - self.below, real(1 - law.mean) - self.above
        marks.append(mp.log(before / after) if before > 0 and after > 0 else 0)
        return [mark - self.shift for mark in marks]


@dataclass(frozen=True)
class Measure(ABC):
    """The law of a measure that rises with X and falls with Y."""

    X: BetaLaw
    Y: BetaLaw

    # The largest |t| (a + b + c + d): on a log scale, that product eats into the guard digits.
    _reach: ClassVar[float] = 1e21

    @abstractmethod
    def _curve(self, t: Number) -> tuple[_Path, _Path]:
        """The paths of x and y along which the measure equals t."""

    @abstractmethod
    def _dx_dt(self, x: Point) -> Number: ...

    @abstractmethod
    def moments(self) -> tuple[Number, Number]: ...

    def support(self) -> tuple[Number, Number]:
        return -mp.inf, mp.inf

    def mirrored(self) -> Self:
        return type(self)(self.Y, self.X)

    def cdf(self, t: Number) -> Number:
        _, y = self._curve(t)
        beyond = self.Y.sf(y.below + y.length, y.above)
        return self._average(t, self.X.cdf) + beyond

    def pdf(self, t: Number) -> Number:
        if mp.isinf(t):
            return mp.zero
        return self._average(t, lambda *x: self.X.pdf(*x) * self._dx_dt(x))

    def _average(self, t: Number, h: Callable[..., Number]) -> Number:
        """The integral of f_Y(y) h(x(y)) dy along the curve."""
        if abs(t) * real(self.X.a + self.X.b + self.Y.a + self.Y.b) > self._reach:
            raise ConvergenceError(f"t = {mp.nstr(t)} is too far in the tail for these counts")
        x_path, y_path = self._curve(t)

        def integrand(u: Number) -> Number:
            (x, _), (y, dy_du) = x_path.at(u), y_path.at(u)
            return self.Y.pdf(*y) * h(*x) * dy_du

        landmarks = x_path.landmarks(self.X) + y_path.landmarks(self.Y)
        logit_variance = min(1 / law.a + 1 / law.b for law in (self.X, self.Y))
        return integrate_line(integrand, landmarks, min(mp.sqrt(real(logit_variance)), 1))


@dataclass(frozen=True)
class Difference(Measure):
    """v X - w Y, for whole v, w > 0. The curve is v x = t + w y."""

    v: int = 1
    w: int = 1

    _reach = float("inf")

    def support(self) -> tuple[Number, Number]:
        return mp.convert(-self.w), mp.convert(self.v)

    def mirrored(self) -> Self:
        return type(self)(self.Y, self.X, self.w, self.v)

    def moments(self) -> tuple[Number, Number]:
        X, Y, v, w = self.X, self.Y, self.v, self.w
        return real(v * X.mean - w * Y.mean), real(v**2 * X.variance + w**2 * Y.variance)

    def _curve(self, t: Number) -> tuple[_Path, _Path]:
        v, w = self.v, self.w
        rest = mp.fsub(v - w, t)
        length = mp.mpf(min(v, w, mp.fsub(v, t), mp.fadd(w, t)))
        x = _Path(max(t, mp.zero) / v, length / v, max(rest, mp.zero) / v)
        return x, _Path(max(-t, mp.zero) / w, length / w, max(-rest, mp.zero) / w)

    def _dx_dt(self, x: Point) -> Number:
        return mp.one / self.v

    def pdf(self, t: Number) -> Number:
        X, Y, v, w = self.X, self.Y, self.v, self.w
        if (t == 0 and X.a + Y.a <= 1) or (t == v - w and X.b + Y.b <= 1):
            return mp.inf
        if -w < t < v:
            return super().pdf(t)
        if t == -w:
            return self.mirrored().pdf(negated(t))
        # Towards the top of the support the density is of order (v - t)^(b + c - 1).
        if t > v or X.b + Y.a != 1:
            return mp.inf if t == v and X.b + Y.a < 1 else mp.zero
        corner = mp.exp(BetaLaw(X.b, Y.a).log_beta - X.log_beta - Y.log_beta)
        return corner / (v ** real(X.b) * w ** real(Y.a))


class LogRatio(Measure):
    """The logarithm T of a ratio."""

    @abstractmethod
    def _ratio_pdf_at_zero(self) -> Number: ...

    def ratio_pdf(self, t: Number) -> Number:
        """The density of the ratio itself at exp(t)."""
        return self._ratio_pdf_at_zero() if t == -mp.inf else self.pdf(t) / mp.exp(t)


class LogRiskRatio(LogRatio):
    """log X - log Y. The curve is x = y exp(t)."""

    def moments(self) -> tuple[Number, Number]:
        (mean_x, var_x), (mean_y, var_y) = self.X.log_moments(), self.Y.log_moments()
        return mean_x - mean_y, var_x + var_y

    def _curve(self, t: Number) -> tuple[_Path, _Path]:
        smaller = _Path(length=mp.exp(-abs(t)), above=-mp.expm1(-abs(t)))
        return (smaller, _Path()) if t < 0 else (_Path(), smaller)

    def _dx_dt(self, x: Point) -> Number:
        return x[0]

    def _ratio_pdf_at_zero(self) -> Number:
        """The density is of order r^(a - 1); for a = 1 it tends to b E[Y]."""
        if self.X.a == 1:
            return real(self.X.b * self.Y.mean)
        return mp.inf if self.X.a < 1 else mp.zero

    def pdf(self, t: Number) -> Number:
        return mp.inf if t == 0 and self.X.b + self.Y.b <= 1 else super().pdf(t)


class LogOddsRatio(LogRatio):
    """logit X - logit Y. The curve is logit x = t + logit y."""

    def _curve(self, t: Number) -> tuple[_Path, _Path]:
        return _Path(shift=t), _Path()

    def _dx_dt(self, x: Point) -> Number:
        return x[0] * x[1]

    def _ratio_pdf_at_zero(self) -> Number:
        """The density is of order r^(min(a, d) - 1), with a factor log(1/r) if a = d."""
        smaller, larger = sorted((self.X.a, self.Y.b))
        if smaller == 1 < larger:
            return real(self.X.b * self.Y.a / (larger - 1))
        return mp.inf if smaller <= 1 else mp.zero

    def moments(self) -> tuple[Number, Number]:
        a, b, c, d = map(real, (self.X.a, self.X.b, self.Y.a, self.Y.b))
        mean = mp.psi(0, a) - mp.psi(0, b) - mp.psi(0, c) + mp.psi(0, d)
        return mean, sum(mp.psi(1, shape) for shape in (a, b, c, d))
