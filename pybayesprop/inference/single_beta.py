"""One beta law in plain floats, and the evidence that its updating gives for a hypothesis."""

import math
from typing import NamedTuple

import numpy as np
from scipy import special

from pybayesprop.inference.proportion import BetaPosterior, beta_posterior
from pybayesprop.numerics.beta import BetaLaw
from pybayesprop.numerics.quadrature import log_adaptive

# Between these shapes, SciPy's inverse is tried first: it is far quicker than our search.
_ORDINARY_SHAPES = (0.05, 1e9)
# Once a shape is this many times the root of the other, the rounding of 1 - x shows in a tail.
_LOPSIDED = 1e10
# A highest-density interval this small, beside the law's own scale, is centred on the mode.
_SLIVER = 1e-4
_LOG_HALF = math.log(0.5)
# A difference of two tails that are closer than this would lose digits.
_LARGEST_LOG_EXCESS = math.log(0.99)


class Odds(NamedTuple):
    """The logs of the probability of a hypothesis and of its complement, each found directly."""

    log_for: float
    log_against: float

    @property
    def probability(self) -> float:
        return math.exp(self.log_for)

    @property
    def complement(self) -> float:
        return math.exp(self.log_against)

    @property
    def log_odds(self) -> float:
        return self.log_for - self.log_against


class SingleBeta(NamedTuple):
    """Beta(a, b), without the cost of arrays."""

    a: float
    b: float

    def distribution(self) -> BetaPosterior:
        return beta_posterior(np.array(self.a, float), np.array(self.b, float), "")

    def mean(self) -> float:
        return self.a / (self.a + self.b)

    def median(self) -> float:
        return 0.5 if self.a == self.b else self.quantile(0.5)

    def variance(self) -> float:
        return float(self.distribution().var())

    def mode(self) -> float:
        """NaN where the density is flat or unbounded."""
        if min(self) < 1 or max(self) == 1:
            return math.nan
        return (self.a - 1) / ((self.a - 1) + (self.b - 1))

    def quantile(self, mass: float, upper: bool = False) -> float:
        """The point that leaves ``mass`` below it, or above it."""
        if mass > 0.5:
            mass, upper = 1 - mass, not upper
        if mass == 0:
            return float(upper)
        a, b = self
        if _ORDINARY_SHAPES[0] <= min(a, b) and max(a, b) <= _ORDINARY_SHAPES[1]:
            x = float((special.betainccinv if upper else special.betaincinv)(a, b, mass))
            found = (special.betaincc if upper else special.betainc)(a, b, x)
            # The distance to the nearer end is right to about 1e-13, or x to its last place.
            allowed = math.sqrt(max(min(a, b), 1)) * (1e-13 + 1e-15 / max(1 - x, 1e-9))
            if abs(found / mass - 1) < allowed:
                return x
        if max(a, b) > 2 * _LOPSIDED * math.sqrt(max(min(a, b), 1)) and min(a, b) < 1e10:
            return self._lopsided_quantile(mass, upper)
        law = self.distribution()
        return float(law.isf(mass) if upper else law.ppf(mass))

    def limits(self, below: float, above: float) -> tuple[float, float]:
        """The interval that leaves out the two masses."""
        return self.quantile(below), self.quantile(above, upper=True)

    def equal_tails(self, level: float) -> tuple[float, float]:
        if level == 0:
            return self.median(), self.median()
        return self.limits((1 - level) / 2, (1 - level) / 2)

    def highest_density(self, level: float) -> tuple[float, float]:
        """For a law with a mode, and a level below 1."""
        mode = self.mode()
        if mode > 0.5 and self.mean() > 0.99:  # Numbers are denser near 0 than near 1.
            low, high = SingleBeta(self.b, self.a).highest_density(level)
            return 1 - high, 1 - low
        if level < _SLIVER:  # The density is too flat there to tell the limits apart.
            reach = level / 2 / self.density(mode) if level else 0.0
            if reach <= _SLIVER * min(mode, 1 - mode):
                return mode - reach, mode + reach
        low, high = self.distribution().interval(level, "hpd")
        return low, high

    def density(self, point: float) -> float:
        return float(self.distribution().pdf(point))

    def log_kernel(self, point: float) -> float:
        """The log density of the logit, at a point strictly between 0 and 1."""
        return float(self._law(1).log_kernel(special.logit([point]))[0])

    def odds_above(self, point: float) -> Odds:
        """For a value above ``point``."""
        if point in (0, 1):
            return Odds(0.0, -math.inf) if point == 0 else Odds(-math.inf, 0.0)
        if point == 0.5 and self.a == self.b:
            return Odds(_LOG_HALF, _LOG_HALF)
        logit = np.full(2, special.logit(point))
        law = self._law(2)
        above, below = law.log_tail(logit, np.array([True, False]), law.log_kernel(logit))
        return Odds(float(above), float(below))

    def odds_outside(self, low: float, high: float) -> Odds:
        """For a value below ``low`` or above ``high``."""
        above_low, below_low = self.odds_above(low)
        above_high, below_high = self.odds_above(high)
        outside = min(float(np.logaddexp(below_low, above_high)), 0.0)
        # Of the two tails that hold the interval, the smaller loses less by subtraction.
        whole, excess = min((below_high, below_low), (above_low, above_high))
        if excess - whole < _LARGEST_LOG_EXCESS:
            return Odds(outside, whole + math.log1p(-math.exp(excess - whole)))
        return Odds(outside, self._log_integral(low, high))

    def log_beta_function(self) -> float:
        a, b = self
        log_peak = float(self._law(1).log_peak[0])
        return -a * math.log1p(b / a) - b * math.log1p(a / b) - log_peak

    def _lopsided_quantile(self, mass: float, upper: bool) -> float:
        """For b far above a, the law of -(b + (a - 1) / 2) log(1 - X) no longer depends on b."""
        small, large = sorted(self)
        milder, shift = _LOPSIDED * math.sqrt(max(small, 1)), (small - 1) / 2
        x = SingleBeta(small, milder).quantile(mass, upper != (self.a > self.b))
        log_rest = math.log1p(-x) * (milder + shift) / (large + shift)
        return math.exp(log_rest) if self.a > self.b else -math.expm1(log_rest)

    def _log_integral(self, low: float, high: float) -> float:
        """The log of the mass between two inner points, as an integral over the logit."""
        start, gap = special.logit(low), high - low
        span = math.log1p(gap / low) + math.log1p(gap / (1 - high))
        law = self._law(1)
        integral = log_adaptive(
            lambda offset, _: law.log_kernel(start + offset),
            np.array([[0, span]]),
            np.array([1e-9]),
        )
        return float(integral[0])

    def _law(self, copies: int) -> BetaLaw:
        return BetaLaw.of(np.full(copies, self.a, float), np.full(copies, self.b, float))


def log_density_ratio(prior: SingleBeta, posterior: SingleBeta, point: float) -> float:
    """The log of Savage and Dickey's Bayes factor against ``point``; at 0 and 1, of its limit."""
    if 0 < point < 1:
        return prior.log_kernel(point) - posterior.log_kernel(point)
    contradicted = posterior.a > prior.a if point == 0 else posterior.b > prior.b
    return math.inf if contradicted else posterior.log_beta_function() - prior.log_beta_function()
