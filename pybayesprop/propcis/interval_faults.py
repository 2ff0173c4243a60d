"""Where the frequentist intervals of PropCIs are silently wrong.

Each forecast gives the kind of R's fault on a table, or None. The faces warn of it, and the golden
check expects it.
"""

import math

import numpy as np
from scipy import special

from pybayesprop._typing import Floats
from pybayesprop.rcompat import arguments, grids
from pybayesprop.rcompat.differences import warn_of_difference
from pybayesprop.rcompat.grids import Limits, Table

# Beyond this many degrees of freedom, R's qf() treats the larger of the two as infinite.
LARGEST_F_DEGREES = 400_000
NOTICEABLE = 0.001  # of the width
LARGE_TABLE = 20_000
# With no upper limit, R walks down from an odds ratio of 100 n1, where its formula cancels sooner.
_FAR_START = 1e5
_EPSILON = math.ulp(1.0)

_WHAT_R_DOES = {
    "approximate-f-quantile": "R's interval is too narrow at this size",
    "lost-digits": "Rounding errors spoil R's formula on counts like these",
    "nearly-whole-count": "R misses an empty cell where rounding has left it not quite empty",
    "start-at-one": "R's search stops where it starts, at 1",
    "no-trials": "R takes a group with no trials for a full one",
    "wrong-cubic-root": "R's lower limit is too high",
}


def announce(kind: str | None) -> None:
    if kind is not None:
        warn_of_difference(kind, _WHAT_R_DOES[kind])


def empty_cell_fault(*groups: tuple[object, ...]) -> str | None:
    """Each group is its successes and its trials as they were given, before any rounding."""
    is_missed = any(arguments.has_nearly_empty_cell(*group) for group in groups)
    return "nearly-whole-count" if is_missed else None


def f_quantile_fault(x: float, n: float, level: float, exact: Limits) -> str | None:
    """A beta quantile is G / (G + H) for two gamma variables, of which R holds the larger fixed."""
    if not 0 < x < n or 2 * (max(x, n - x) + 1) <= LARGEST_F_DEGREES:
        return None

    def limit(a: float, b: float, mass: float, right: float) -> float:
        if 2 * max(a, b) <= LARGEST_F_DEGREES:
            return right
        if a <= b:
            a = float(special.gammaincinv(a, mass))
        else:
            b = float(special.gammainccinv(b, mass))
        return a / (a + b)

    tail = (1 - level) / 2
    theirs = limit(x, n - x + 1, tail, exact[0]), limit(x + 1, n - x, 1 - tail, exact[1])
    return "approximate-f-quantile" if grids.is_far(exact, theirs, NOTICEABLE) else None


# Whether cancellation ruins a textbook formula depends on the last bits of the table. For a
# quadratic, the forecast is to evaluate it in doubles; for the cubic, it is an error bound.


def _textbook_odds_statistic(table: Table, ratios: Floats, corrected: bool) -> Floats:
    """The score statistic for these odds ratios, by the quadratic formula."""
    x1, n1, x2, n2 = table
    successes, total = x1 + x2, n1 + n2
    square, linear = n2 * (ratios - 1), n1 * ratios + n2 - successes * (ratios - 1)
    with np.errstate(all="ignore"):
        p2 = (np.sqrt(linear * linear + 4 * square * successes) - linear) / (2 * square)
        p1 = p2 * ratios / (1 + p2 * (ratios - 1))
        precision = 1 / (n1 * p1 * (1 - p1)) + 1 / (n2 * p2 * (1 - p2))
        statistic: Floats = (x1 - n1 * p1) ** 2 * precision
    return statistic * (total - 1) / total if corrected else statistic


def odds_quadratic_fault(
    table: Table, z2: float, on_grid: Limits, corrected: bool = True
) -> str | None:
    """The formula is 0 / 0 at an odds ratio of 1, and cancels on large tables."""
    if on_grid == (0, math.inf):
        return None
    starts = grids.odds_ratio_starts(table)
    at_one = any(abs(start - 1) < 1e-12 for start in starts)
    starts_far_out = on_grid[1] == math.inf and starts[0] >= _FAR_START
    if not (at_one or starts_far_out) and table[1] + table[3] < LARGE_TABLE:
        return None

    def stop(start: float, limit: float, step: np.ufunc) -> float:
        if not 0 < limit < math.inf:
            return limit
        factors = np.full(round(abs(math.log(limit / start)) * 1000) + 100, grids.ODDS_RATIO_STEP)
        factors[0] = start
        ratios = step.accumulate(factors)
        statistic = _textbook_odds_statistic(table, ratios, corrected)
        first = np.argmin(np.append(statistic[:-1] < z2, False))
        return limit if np.isnan(statistic[first]) else float(ratios[first])  # NaN is an error in R

    theirs = stop(starts[0], on_grid[0], np.divide), stop(starts[1], on_grid[1], np.multiply)
    if not grids.is_far(on_grid, theirs, NOTICEABLE):
        return None
    return "start-at-one" if at_one else "lost-digits"


def risk_cubic_errors(table: Table, z2: float, exact: Limits) -> Limits:
    """About how far rounding can move each limit of a solution through Nam's (1995) cubic.

    Two of its roots are the fitted p2 at the limits. A closed form finds them to epsilon times the
    largest root cubed, over the cubic's slope; and the third root is huge when p2 dwarfs p1.
    """
    x1, n1, x2, n2 = table
    successes, total = x1 + x2, n1 + n2

    def fitted_p2(ratio: float) -> float:
        if ratio == math.inf:
            return 0.0
        linear = ratio * (n1 + x2) + x1 + n2
        root = math.sqrt(max(linear * linear - 4 * total * ratio * successes, 0))
        return 2 * successes / (linear + root)

    fits = fitted_p2(exact[0]), fitted_p2(exact[1])
    third = n1 * successes / (total * x1 + n1 * z2)
    largest = max(third, *fits)

    def error(ratio: float, p2: float) -> float:
        if not 0 < ratio < math.inf:
            return 0.0
        slope = abs(fits[0] - fits[1]) * max(abs(third - p2), 1e-8 * largest)
        q1 = 1 - ratio * p2
        p1_per_p2 = q1 / max(1 - p2, _EPSILON) * (1 - total * q1 / (n1 - x1)) if x1 < n1 else 0
        return _EPSILON * largest**3 / slope * abs(p1_per_p2 - ratio) / p2 if slope else math.inf

    # A cell that holds a fraction of one count brings the roots closer than this allows for.
    least_cell = min(cell for cell in (x1, n1 - x1, x2, n2 - x2, 1) if cell > 0)
    crowding = 1 / max(least_cell, _EPSILON) ** 2
    return crowding * error(exact[0], fits[0]), crowding * error(exact[1], fits[1])


def risk_cubic_fault(table: Table, z2: float, exact: Limits) -> str | None:
    x1, n1, x2, n2 = table
    if x1 == n1 and x2 == n2 and (n1 == 0) != (n2 == 0):
        return "no-trials"
    if x2 == n2 or exact == (0, math.inf):  # R has no use for the cubic
        return None
    if x1 == n1 < z2 and x2 == 0:
        if grids.is_far(exact, (1 + n2 / n1, math.inf), NOTICEABLE):
            return "wrong-cubic-root"
        return None
    below, above = risk_cubic_errors(table, z2, exact)
    if x1 == n1 and x2:  # R searches for this lower limit
        below = 0.0
    if grids.is_far(exact, (exact[0] + below, exact[1] + above), NOTICEABLE):
        return "lost-digits"
    return None


def textbook_paired_odds(b: float, c: float, z2: float) -> Limits:
    """Wilson's limits by the quadratic formula, and then as odds."""
    square, linear = b + c + z2, 2 * c + z2
    discriminant = linear * linear - 4 * square * (c * c / (b + c))
    root = math.sqrt(discriminant) if discriminant >= 0 else math.nan
    shares = (linear - root) / (2 * square), (linear + root) / (2 * square)
    low, high = (math.inf if share == 1 else share / (1 - share) for share in shares)
    return low, high


def paired_odds_fault(b: float, c: float, z2: float, exact: Limits) -> str | None:
    if b + c and grids.is_far(exact, textbook_paired_odds(b, c, z2), NOTICEABLE):
        return "lost-digits"
    return None
