"""The highest-density interval of a law with a single peak."""

from collections.abc import Callable
from fractions import Fraction
from functools import cache

from mpmath import mp

from pybayesprop.oracle._intervals import ROUGH_DIGITS, quantile
from pybayesprop.oracle._measures import Measure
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


def hpd_interval(
    law: Measure, height: Callable[[Number], Number], level: Fraction
) -> tuple[Number, Number]:
    """Limits of equal ``height`` that hold the mass ``level``, unless one is an end of the support.

    ``height(t)`` is the density on the scale that the interval is to be shortest on.
    """
    # At a small level the limits lie close together, and their heights differ little.
    with accuracy(target_digits() + int(-mp.log10(real(level)))):
        low, high = _limits(law, height, 1 - level)
    with accuracy(ROUGH_DIGITS):
        _check_single_peak(law, height, low, high)
    return low, high


def _limits(
    law: Measure, height: Callable[[Number], Number], alpha: Fraction
) -> tuple[Number, Number]:
    digits, (bottom, top) = target_digits(), law.support()
    if (edge := height(bottom)) > 0:
        high = negated(quantile(law.mirrored(), real(alpha)))
        if edge >= height(high) * (1 - 10 * tolerance()):
            return bottom, high
    if (edge := height(top)) > 0:
        low = quantile(law, real(alpha))
        if edge >= height(low) * (1 - 10 * tolerance()):
            return low, top

    @cache
    def limits(z: Number, _precision: int) -> tuple[Number, Number]:
        """The interval that leaves the share logistic(z) of alpha below it."""
        below, above = (share * real(alpha) for share in logistic(z))
        return quantile(law, below), negated(quantile(law.mirrored(), above))

    def imbalance(z: Number) -> Number:
        low, high = limits(z, mp.prec)
        return mp.log(height(low) / height(high))

    # The root is polished until its remaining error no longer moves the limits.
    z, step = mp.zero, mp.one
    for goal in (4, digits, digits + 5, 2 * digits + 10):
        with accuracy(goal + 4):
            within = mp.mpf(10) ** -goal
            z, slope = solve(imbalance, z, step, within, mp.inf)
            if goal >= digits:
                found, nearby = (
                    limits(z, mp.prec),
                    limits(z + within / min(slope * 100, 1), mp.prec),
                )
                if all(_agree(x, y, digits - 1) for x, y in zip(found, nearby, strict=True)):
                    return found
        step = within
    raise ConvergenceError(f"the highest-density limits did not settle to {digits} digits")


def _agree(x: Number, y: Number, digits: int) -> bool:
    return bool(abs(x - y) * 10**digits <= min(abs(x), 1))


def _check_single_peak(
    law: Measure, height: Callable[[Number], Number], low: Number, high: Number
) -> None:
    """Refuse if the density dips inside the interval or rises outside, on a grid and at 0."""
    bottom, top = law.support()
    width = high - low if mp.isfinite(high - low) else mp.sqrt(law.moments()[1])
    start = low if mp.isfinite(low) else high - width
    grid = [start + width * (k + 0.5) / 8 for k in range(-8, 16)]
    cuts = [height(t) for t in (low, high) if bottom < t < top]
    for t in (bottom, mp.zero, top, *grid):
        if cuts and bottom <= t <= top:
            inside = low <= t <= high
            if height(t) < min(cuts) * 0.9999 if inside else height(t) > max(cuts) * 1.0001:
                raise ValueError(
                    "kind must be 'tail' here, got 'hpd': the density has more than one peak, and "
                    "its highest-density region is not one interval"
                )
