"""The five measures of association, for two proportions with independent beta posteriors."""

from dataclasses import dataclass

import numpy as np

from pybayesprop._errors import AccuracyWarning, warn
from pybayesprop._typing import Bools, Floats, Indices
from pybayesprop.inference.distribution import Distribution
from pybayesprop.numerics import beta_pair
from pybayesprop.numerics.cumulants import Link, beta_cumulants

METHOD = "exact, by numerical integration"
_LOG_RANGE = 708.0


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class BetaGap(Distribution):
    """link(p1) - link(p2): the difference, the log risk ratio or the log odds ratio."""

    _link: Link
    _shapes: Floats  # the rows a, b, c, d
    _at_boundary: Bools  # where the sample difference is -1 or 1

    def _method(self) -> str:
        return METHOD

    def _support(self, rows: Indices) -> tuple[Floats, Floats]:
        high = np.full(rows.size, 1.0 if self._link == "identity" else np.inf)
        return -high, high

    def _density(self, t: Floats, rows: Indices) -> Floats:
        return beta_pair.density(self._link, self._shapes[:, rows], t)

    def _tail(self, t: Floats, upper: Bools, rows: Indices) -> Floats:
        return beta_pair.tail(self._link, self._shapes[:, rows], t, upper)

    def _quantile(self, mass: Floats, upper: Bools, rows: Indices) -> Floats:
        return beta_pair.quantile(self._link, self._shapes[:, rows], mass, upper)

    def _mean(self) -> Floats:
        a, b, c, d = self._shapes
        if self._link == "identity":  # keeps its digits when both means are near 1
            return np.asarray((a * d - b * c) / ((a + b) * (c + d)))
        first, second = beta_cumulants(self._link, self._shapes[::2], self._shapes[1::2])[0]
        return np.asarray(first - second)

    def _variance(self) -> Floats:
        first, second = beta_cumulants(self._link, self._shapes[::2], self._shapes[1::2])[1]
        return np.asarray(first + second)

    def _known_unimodal(self, rows: Indices) -> Bools:
        # One peak survives convolution with a log-concave density (Ibragimov), and two densities
        # that slope the same way give a difference that peaks at 0. On the log and logit scales
        # one of the two always applies.
        if self._link != "identity":
            return np.ones(rows.size, dtype=bool)
        a, b, c, d = self._shapes[:, rows] >= 1
        return np.asarray((a | b) & (c | d) & ((a & c) | (b & d)))

    def _rough_points(self, row: int) -> Floats:
        return np.zeros(1)

    def _adjusts_to_hpd(self, rows: Indices) -> Bools:
        return self._at_boundary[rows] & (self._link == "identity")


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class BetaRatio(Distribution):
    """The risk ratio or the odds ratio, as the exponential of its log."""

    _log: BetaGap

    def _method(self) -> str:
        return METHOD

    def _support(self, rows: Indices) -> tuple[Floats, Floats]:
        return np.zeros(rows.size), np.full(rows.size, np.inf)

    def _density(self, t: Floats, rows: Indices) -> Floats:
        shapes, log_t = self._log._shapes[:, rows], np.log(np.where(t > 0, t, 1))
        with np.errstate(over="ignore"):
            density = np.exp(beta_pair.log_density(self._log._link, shapes, log_t) - log_t)
        return np.where(t > 0, density, self._density_at_zero(shapes))

    def _density_at_zero(self, shapes: Floats) -> Floats:
        a, b, c, d = shapes
        if self._log._link == "log":
            order, finite = a, b * c / (c + d)
        else:
            with np.errstate(divide="ignore"):
                order, finite = np.minimum(a, d), b * c / (np.maximum(a, d) - 1)
        return np.where(order < 1, np.inf, np.where(order == 1, finite, 0))

    def _tail(self, t: Floats, upper: Bools, rows: Indices) -> Floats:
        return self._log._tail(np.log(t), upper, rows)

    def _quantile(self, mass: Floats, upper: Bools, rows: Indices) -> Floats:
        logs = self._log._quantile(mass, upper, rows)
        if (np.abs(logs) > _LOG_RANGE).any():
            warn(
                f"a quantile of the {self.name} lies beyond the range of floating point and is "
                f"given as 0 or inf; the {self._log.name} has it in full",
                AccuracyWarning,
            )
        with np.errstate(over="ignore"):
            return np.exp(logs)

    def _mean(self) -> Floats:
        a, b, c, d = self._log._shapes
        if self._log._link == "log":
            return np.asarray(a / (a + b) * _over(c + d - 1, c - 1))
        return _over(a, b - 1) * _over(d, c - 1)

    def _variance(self) -> Floats:
        # The ratio is a product of two independent factors; these are their variances / mean^2.
        a, b, c, d = self._log._shapes
        if self._log._link == "log":
            first, second = b / (a * (a + b + 1)), _over(d, np.abs(c + d - 1) * (c - 2))
        else:
            first, second = _over(a + b - 1, a * (b - 2)), _over(c + d - 1, d * (c - 2))
        return np.asarray(self._mean() ** 2 * (first + second + first * second))

    def _known_unimodal(self, rows: Indices) -> Bools:
        a, b = self._log._shapes[:2, rows]
        return np.asarray((np.maximum(a, b) >= 1) | (self._log._link == "logit"))

    def _rough_points(self, row: int) -> Floats:
        return np.ones(1)


def _over(numerator: Floats, denominator: Floats) -> Floats:
    """A quotient in a moment, which does not exist unless the denominator is positive."""
    infinite = np.full(numerator.shape, np.inf)
    return np.asarray(np.divide(numerator, denominator, out=infinite, where=denominator > 0))
