"""The five measures of association, for two proportions with independent beta posteriors."""

from dataclasses import dataclass
from functools import cached_property
from typing import Any, ClassVar

import numpy as np

from pybayesprop import _checks
from pybayesprop._typing import Bools, FloatOrArray, Floats, Indices
from pybayesprop.inference.measures import Gap
from pybayesprop.numerics import beta_pair
from pybayesprop.numerics.beta import logit_draws
from pybayesprop.numerics.cumulants import LINK_OF_LOGIT, beta_cumulants


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class BetaGap(Gap):
    """link(p1) - link(p2), for independent betas."""

    _shapes: Floats  # the rows a, b, c, d
    _tables_at_once: ClassVar[int] = 2048

    def _parts(self, rows: Indices) -> dict[str, Any]:
        return super()._parts(rows) | {"_shapes": self._shapes[:, rows.ravel()]}

    def _draws(self, count: int, generator: "np.random.Generator") -> Floats:
        logits = logit_draws(self._shapes[::2], self._shapes[1::2], count, generator)
        first, second = LINK_OF_LOGIT[self._link](logits).swapaxes(0, 1)
        return np.asarray(first - second)

    def _density(self, t: Floats, rows: Indices) -> Floats:
        return beta_pair.density(self._link, self._shapes[:, rows], t)

    def _tail(self, t: Floats, upper: Bools, rows: Indices) -> Floats:
        return beta_pair.tail(self._link, self._shapes[:, rows], t, upper)

    def _quantile(self, mass: Floats, upper: Bools, rows: Indices) -> Floats:
        return beta_pair.quantile(self._link, self._shapes[:, rows], mass, upper)

    def _quick_hpd(self, levels: Floats, rows: Indices) -> Floats:
        return beta_pair.equal_densities(self._link, self._shapes[:, rows], 1 - levels, tilt=0)

    def _ratio_quick_hpd(self, levels: Floats, rows: Indices) -> Floats:
        return beta_pair.equal_densities(self._link, self._shapes[:, rows], 1 - levels, tilt=1)

    def _sign_probability(self, positive: bool) -> FloatOrArray:
        return _checks.unwrap(
            self._greater_and_less[0 if positive else 1].reshape(self.shape).copy()
        )

    @cached_property
    def _greater_and_less(self) -> Floats:
        return beta_pair.greater_and_less(self._shapes)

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
        return np.asarray((a & c) | (b & d))

    def _correlation(self) -> Floats:
        return np.zeros(self._at_boundary.size)

    def _log_density(self, t: Floats, rows: Indices) -> Floats:
        return beta_pair.log_density(self._link, self._shapes[:, rows], t)

    def _ratio_density_at_zero(self, rows: Indices) -> Floats:
        a, b, c, d = self._shapes[:, rows]
        if self._link == "log":
            order, finite = a, b * c / (c + d)
        else:
            with np.errstate(divide="ignore"):
                order, finite = np.minimum(a, d), b * c / (np.maximum(a, d) - 1)
        return np.where(order < 1, np.inf, np.where(order == 1, finite, 0))

    def _ratio_mean(self) -> Floats:
        a, b, c, d = self._shapes
        if self._link == "log":
            return np.asarray(a / (a + b) * _over(c + d - 1, c - 1))
        return _over(a, b - 1) * _over(d, c - 1)

    def _ratio_variance(self) -> Floats:
        # The ratio is a product of two independent factors; these are their variances / mean^2.
        a, b, c, d = self._shapes
        if self._link == "log":
            first, second = b / (a * (a + b + 1)), _over(d, np.abs(c + d - 1) * (c - 2))
        else:
            first, second = _over(a + b - 1, a * (b - 2)), _over(c + d - 1, d * (c - 2))
        return np.asarray(self._ratio_mean() ** 2 * (first + second + first * second))

    def _ratio_known_unimodal(self, rows: Indices) -> Bools:
        a, b = self._shapes[:2, rows]
        return np.asarray((np.maximum(a, b) >= 1) | (self._link == "logit"))


def _over(numerator: Floats, denominator: Floats) -> Floats:
    """A quotient in a moment, which does not exist unless the denominator is positive."""
    infinite = np.full(numerator.shape, np.inf)
    return np.asarray(np.divide(numerator, denominator, out=infinite, where=denominator > 0))
