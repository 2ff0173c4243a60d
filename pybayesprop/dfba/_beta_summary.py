"""What DFBA reports of a beta posterior: its highest-density interval and its Bayes factors."""

import math
import sys
from collections.abc import Iterable

from pybayesprop._errors import AccuracyWarning, warn
from pybayesprop.inference.single_beta import Odds, SingleBeta, log_density_ratio
from pybayesprop.rcompat.differences import warn_of_difference
from pybayesprop.rcompat.formatting import cat, paste

# R tries this many steps of the mass below the interval, and keeps the shortest interval.
GRID_STEPS = 1000
LARGEST_GRID_MOVE = 0.05  # of the interval's width
# A relative error of R's above this deserves a warning.
MATERIAL_ERROR = 1e-3
# The search of the grid tries this many informed guesses, and then bisects.
_GUESSES = 7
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
        return law.highest_density(level)
    left, right = _grid_cell(law, outside)
    on_grid = min(left, right, key=lambda limits: limits[1] - limits[0])
    # The exact limits lie between the two, so a small cell settles the matter.
    if max(right[0] - left[0], right[1] - left[1]) <= LARGEST_GRID_MOVE * (left[1] - right[0]):
        return on_grid
    low, high = law.highest_density(level)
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


def _grid_cell(law: SingleBeta, outside: float) -> tuple[tuple[float, float], tuple[float, float]]:
    """The two neighbours on R's grid between which the limits come to have equal density."""

    def limits(step: int) -> tuple[float, float]:
        if step not in tried:
            tried[step] = law.limits(
                outside * step / GRID_STEPS, outside * (GRID_STEPS - step) / GRID_STEPS
            )
        return tried[step]

    tried: dict[int, tuple[float, float]] = {}
    first, last, step = 0, GRID_STEPS, GRID_STEPS // 2
    while last - first > 1:
        rise = _log_rise(law, *limits(step))
        first, last = (step, last) if rise > 0 else (first, step)
        if len(tried) < _GUESSES and abs(rise) < 100:
            # Out in a tail, the density is about proportional to the mass beyond.
            odds = step / (GRID_STEPS - step) * math.exp(rise)
            step = min(max(round(GRID_STEPS * odds / (1 + odds)), first + 1), last - 1)
        else:
            step = (first + last) // 2
    return limits(first), limits(last)


def _log_rise(law: SingleBeta, low: float, high: float) -> float:
    """The log of the density at ``high`` over that at ``low``."""
    if high == 1 or low == 0:
        return -math.inf if high == 1 else math.inf
    width = max(high - low, 0)
    return (law.a - 1) * math.log1p(width / low) - (law.b - 1) * math.log1p(width / (1 - high))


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
    masses = after.probability, after.complement, before.probability, before.complement
    rounded = any(map(_is_rounded, subtracted)) or min(masses) < sys.float_info.min
    # Beyond the range of floating point, R's 0 or Inf is ours, unless it has lost the prior too.
    if rounded and (abs(log_factor) < _LOG_RANGE or min(masses[2:]) < sys.float_info.epsilon):
        warn_of_difference(
            "rounded-tail",
            "R loses a tiny probability to rounding, "
            f"so that its {name} is 0, Inf, NaN or short of digits",
        )
    return exp_factor(name, log_factor)


def _is_rounded(mass: float) -> bool:
    """Whether a probability fails to survive beside 1, on either side of it."""
    error = max(abs(1 - (1 - mass) - mass), abs((1 + mass) - 1 - mass))
    return error >= MATERIAL_ERROR * mass


def point_factor(name: str, prior: SingleBeta, posterior: SingleBeta, point: float) -> float:
    """The Bayes factor against a point."""
    factor = exp_factor(name, log_density_ratio(prior, posterior, point))
    before, after = prior.density(point), posterior.density(point)
    if not all(sys.float_info.min < density < math.inf for density in (before, after)):
        in_r = (before / after if after else math.inf, after / before if before else math.inf)
        if not all(
            math.isclose(theirs, ours, rel_tol=MATERIAL_ERROR, abs_tol=1e-300)
            for theirs, ours in zip(in_r, (factor, reciprocal(factor)), strict=True)
        ):
            warn_of_difference(
                "degenerate-density",
                "R divides densities that are 0 or infinite in floating point, "
                "and so gives a wrong Bayes factor for the point",
            )
    return factor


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
