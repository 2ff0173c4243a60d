"""What DFBA reports of a beta posterior: its highest-density interval and its Bayes factors."""

import math
import sys
from collections.abc import Iterable

from pybayesprop._errors import AccuracyWarning, warn
from pybayesprop.inference.single_beta import Odds, SingleBeta
from pybayesprop.rcompat.differences import warn_of_difference
from pybayesprop.rcompat.formatting import cat, paste

# R tries this many steps of the mass below the interval, and keeps the shortest interval.
GRID_STEPS = 1000
LARGEST_GRID_MOVE = 0.05  # of the interval's width
# A relative error of R's above this deserves a warning.
MATERIAL_ERROR = 1e-3
_LOG_RANGE = -math.log(sys.float_info.min)


def highest_density(law: SingleBeta, level: float, *, exact: bool = False) -> tuple[float, float]:
    """The shortest interval that holds ``level``, on R's grid unless ``exact`` or that is wrong."""
    outside = 1 - level
    if level == 1:
        return 0.0, 1.0
    # The density is highest at an end, where the grid has a point. At level 0, R takes the first.
    if min(law) <= 1 and not (level == 0 and law.a > law.b == 1):
        return law.limits(0, outside) if law.a <= law.b else law.limits(outside, 0)
    if exact:
        return _exact_limits(law, level)
    left, right = _grid_cell(law, outside)
    on_grid = min(left, right, key=lambda limits: limits[1] - limits[0])
    # The exact limits lie between the two, so a small cell settles the matter.
    if max(right[0] - left[0], right[1] - left[1]) <= LARGEST_GRID_MOVE * (left[1] - right[0]):
        return on_grid
    low, high = _exact_limits(law, level)
    if max(abs(on_grid[0] - low), abs(on_grid[1] - high)) <= LARGEST_GRID_MOVE * (high - low):
        return on_grid
    warn_of_difference(
        "coarse-hdi-grid",
        "R's grid is too coarse for this highest-density interval, "
        f"and misplaces it by over {LARGEST_GRID_MOVE:.0%} of its width",
    )
    return low, high


def highest_density_or_na(law: SingleBeta, level: float, exact: bool) -> tuple[float, float]:
    """R's descriptive functions give no interval for a law without a mode."""
    if math.isnan(law.mode()):
        return math.nan, math.nan
    return highest_density(law, level, exact=exact)


def _exact_limits(law: SingleBeta, level: float) -> tuple[float, float]:
    if level == 0:
        return law.mode(), law.mode()
    low, high = law.distribution().interval(level, "hpd")
    return low, high


def _grid_cell(law: SingleBeta, outside: float) -> tuple[tuple[float, float], tuple[float, float]]:
    """The two neighbours on R's grid between which the limits come to have equal density."""

    def limits(step: int) -> tuple[float, float]:
        return law.limits(outside * step / GRID_STEPS, outside * (GRID_STEPS - step) / GRID_STEPS)

    first, last = 0, GRID_STEPS
    while last - first > 1:
        middle = (first + last) // 2
        low, high = limits(middle)
        width = high - low
        rising = high < 1 and (
            low == 0
            or (law.a - 1) * math.log1p(width / low) > (law.b - 1) * math.log1p(width / (1 - high))
        )
        first, last = (middle, last) if rising else (first, middle)
    return limits(first), limits(last)


def exp_factor(name: str, log_factor: float) -> float:
    """A Bayes factor from its log, with a warning if floating point cannot hold it."""
    factor = math.exp(log_factor) if log_factor < math.log(sys.float_info.max) else math.inf
    if math.isfinite(log_factor) and not sys.float_info.min <= factor < math.inf:
        warn(
            f"{name} is given as {factor:g}: its log10 is {log_factor / math.log(10):.8g}, "
            "beyond the range of floating point",
            AccuracyWarning,
        )
    return factor


def reciprocal(factor: float) -> float:
    return 1 / factor if factor else math.inf


def bayes_factor(name: str, after: Odds, before: Odds, *, subtracted: Iterable[float]) -> float:
    """Posterior odds over prior odds.

    ``subtracted`` are the probabilities that R finds by taking a number from 1, which rounds them.
    """
    log_factor = after.log_odds - before.log_odds
    rounded = any(not abs(1 - (1 - mass) - mass) < MATERIAL_ERROR * mass for mass in subtracted)
    if rounded and abs(log_factor) < _LOG_RANGE:
        warn_of_difference(
            "rounded-tail",
            "R finds a tiny probability by subtraction from 1, "
            f"so that its {name} is 0, Inf, NaN or short of digits",
        )
    return exp_factor(name, log_factor)


def limit_lines(level: float, kind: str, low: float, high: float) -> list[str]:
    """R's three lines for an interval; ``kind`` is "Equal-tail" or "Highest-density"."""
    missing = math.isnan(low)
    return [
        paste("  ", round(level * 100), f"% {kind} interval limits:", sep=""),
        columns(12, "Lower Limit", "Upper Limit"),
        columns(12, "NA*", "NA*") if missing else columns(12, low, high),
    ]


def columns(width: int, left: str | float, right: str | float, gap: str = "\t") -> str:
    """R's line of two columns, in which a number on the left has six digits."""
    return cat(" ", (left if isinstance(left, str) else six_digits(left)).ljust(width), gap, right)


def six_digits(value: float) -> str:
    """R's ``sprintf("%g")``."""
    return f"{value:g}" if math.isfinite(value) else cat(value)
