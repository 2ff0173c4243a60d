"""The highest-density interval of a law with a single peak."""

from collections.abc import Callable
from fractions import Fraction
from functools import cache
from typing import TypeAlias

from mpmath import mp

from pybayesprop.oracle._intervals import (
    ROUGH_DIGITS,
    LawWithDensity,
    lower_tail,
    quantile,
    upper_tail,
)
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

Height: TypeAlias = Callable[[Number], Number]


def hpd_interval(law: LawWithDensity, height: Height, level: Fraction) -> tuple[Number, Number]:
    """Limits of equal ``height`` that hold the mass ``level``, unless one is an end of the support.

    ``height(t)`` is the density on the scale that the interval is to be shortest on.
    """
    digits, (bottom, top), alpha = target_digits(), law.support(), 1 - level
    # At a small level the limits lie close together, and their heights differ little.
    lost = int(-mp.log10(real(level)))
    for side, edge, sign in ((law.mirrored(), bottom, -1), (law, top, 1)):
        if height(edge) > 0:
            with accuracy(digits + lost):
                inner = sign * quantile(side, real(alpha))
                reaches_edge = height(edge) >= height(inner) * (1 - 10 * tolerance())
            if reaches_edge:
                low, high = sorted((edge, inner))
                _check_single_peak(law, height, low, high)
                return low, high

    @cache
    def limits(z: Number) -> tuple[Number, Number]:
        """The interval that leaves the share logistic(z) of alpha below it."""
        below, above = (share * real(alpha) for share in logistic(z))
        return quantile(law, below), negated(quantile(law.mirrored(), above))

    def imbalance(z: Number) -> Number:
        low, high = limits(z)
        return mp.log(height(low) / height(high))

    with accuracy(6 + lost):
        z, _ = solve(imbalance, mp.zero, mp.one, real(level) / 1000, mp.inf)
        low, high = limits(z)
        _check_single_peak(law, height, low, high)
    for attempt in range(1, 6 + digits.bit_length()):
        goal = min(4 * 2**attempt, digits)
        with accuracy(goal + lost + 2 * attempt):
            steps = _newton_steps(law, height, real(alpha), low, high)
            low, high = low + steps[0], high + steps[1]
            moves = (step / min(abs(t), 1) for step, t in zip(steps, (low, high), strict=True))
            if goal == digits and max(map(abs, moves)) * 10**digits <= 1:
                return low, high
    raise ConvergenceError(f"the highest-density limits did not settle to {digits} digits")


def _newton_steps(
    law: LawWithDensity, height: Height, alpha: Number, low: Number, high: Number
) -> tuple[Number, Number]:
    """Corrections towards F(low) + 1 - F(high) = alpha and height(low) = height(high)."""

    def log_height_and_slope(t: Number) -> tuple[Number, Number]:
        room = min(high - low, *(abs(t - end) for end in (0, *law.support())))
        here, h = mp.log(height(t)), room * mp.sqrt(tolerance())
        return here, (mp.log(height(t + h)) - here) / h

    (log_low, slope_low), (log_high, slope_high) = map(log_height_and_slope, (low, high))
    excess, imbalance = lower_tail(law, low) + upper_tail(law, high) - alpha, log_low - log_high
    f_low, f_high = law.pdf(low), law.pdf(high)
    determinant = f_high * slope_low - f_low * slope_high
    return (
        (excess * slope_high - imbalance * f_high) / determinant,
        (excess * slope_low - imbalance * f_low) / determinant,
    )


def _check_single_peak(law: LawWithDensity, height: Height, low: Number, high: Number) -> None:
    """Refuse if the density dips inside the interval or rises outside, on a grid and at 0."""
    bottom, top = law.support()
    width = high - low if mp.isfinite(high - low) else mp.sqrt(law.moments()[1])
    start = low if mp.isfinite(low) else high - width
    grid = [start + width * (k + 0.5) / 8 for k in range(-8, 16)]
    with accuracy(ROUGH_DIGITS):
        cuts = [height(t) for t in (low, high) if bottom < t < top]
        heights = {t: height(t) for t in (bottom, mp.zero, top, *grid) if bottom <= t <= top}
    if cuts and any(
        value < min(cuts) * 0.999 if low <= t <= high else value > max(cuts) * 1.001
        for t, value in heights.items()
    ):
        raise ValueError(
            "kind must be 'tail' here, got 'hpd': the density has more than one peak, and "
            "its highest-density region is not one interval"
        )
