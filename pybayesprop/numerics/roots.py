"""Root finding for many equations at once.

A function takes the points and the indices of the equations that are still open. SciPy's
elementwise solver does the same, but costs more per step than our integrals do.
"""

from collections.abc import Callable
from typing import TypeAlias

import numpy as np
from scipy import special

from pybayesprop._errors import AccuracyWarning, warn
from pybayesprop._progress import pulse
from pybayesprop._typing import Bools, Floats, Indices
from pybayesprop.numerics.beta import LOG_ROOT_TWO_PI

Function: TypeAlias = Callable[[Floats, Indices], Floats]
PairFunction: TypeAlias = Callable[[Floats, Indices], tuple[Floats, Floats]]

_MAX_STEPS = 250
_EPSILON = float(np.finfo(float).eps)


def _warn_unsolved(count: int) -> None:
    warn(f"the search for {count} limit(s) did not converge; they may be wrong", AccuracyWarning)


def _halfway_by_exponent(low: Floats, high: Floats) -> Floats:
    """The double with as many doubles on each side, which closes any bracket in 64 steps."""
    ranks = np.abs(np.array([low, high])).view(np.int64) // 2 * np.sign([low, high]).astype(int)
    middle = ranks[0] + ranks[1]
    halfway: Floats = np.copysign(np.abs(middle).view(np.float64), middle)
    return halfway


def newton(function: PairFunction, start: Floats, scale: Floats, has_cusps: bool = False) -> Floats:
    """Roots of increasing functions, given with their slopes, to 1e-11 in the function's units.

    ``scale`` bounds the first steps. Bisection takes over wherever Newton's method strays.
    With ``has_cusps``, the slope may change as much within a short step as over a long one.
    """
    roots, active, point = np.empty_like(start), np.arange(start.size), start
    low, high = np.full(start.size, -np.inf), np.full(start.size, np.inf)
    previous = np.full((3, start.size), np.nan)
    for count in range(_MAX_STEPS):
        pulse()
        value, slope = function(point, active)
        low, high = np.where(value < 0, point, low), np.where(value > 0, point, high)
        with np.errstate(all="ignore"):
            step = -value / slope
            # The cubic through the last two points corrects the step and tells its error.
            last_step = point - previous[0]
            secant_gap = 1 - (value - previous[1]) / (last_step * slope)
            slope_gap = 1 - previous[2] / slope
            shrinkage = step / last_step
            bend = np.abs(secant_gap) + np.abs(slope_gap)
            error = bend * np.abs(value)
            if not has_cusps:
                error *= np.minimum(1, 20 * bend) * np.abs(shrinkage)
            closing = np.abs(shrinkage) < 0.1
            correction = np.where(closing, (3 * secant_gap - slope_gap) * shrinkage, 0)
            reach = scale * 3.0 ** (count + 1)
            target = point + np.minimum(np.maximum(step * (1 - correction), -reach), reach)
            # On a pole of the slope the step is tiny too, but no cubic fits, and the bend is 2.
            is_last_step = closing & (bend < 1) & (error < 2e-11) & (np.abs(value) < 1e-4)
            done = (np.abs(value) < 1e-11) | is_last_step
            inside = (target > low) & (target < high)
            # Near a pole of the slope, Newton's steps stay inside the bracket but barely shrink.
            stalled = (np.abs(shrinkage) > 0.6) & (count > 4) & np.isfinite(high - low)
            if (strayed := ~inside | (stalled & ~done)).any():
                done |= (target == point) & np.isfinite(slope)
                middle = _halfway_by_exponent(low, high) if count % 2 else (low + high) / 2
                outward = point - np.sign(value) * reach
                middle = np.where(np.isfinite(high - low), middle, outward)
                done |= (middle <= low) | (middle >= high)
                target = np.where(strayed, np.where(done, point, middle), target)
        roots[active] = target
        if done.all():
            return roots
        previous, point = np.array([point, value, slope]), target
        if done.any():
            keep = ~done
            active, point, low, high = active[keep], point[keep], low[keep], high[keep]
            previous, scale = previous[:, keep], scale[keep]
    _warn_unsolved(active.size)
    return roots


def solve_tail(
    log_tail_and_density: PairFunction,
    mass: Floats,
    upper: Bools,
    start: Floats,
    scale: Floats,
    has_cusps: bool = False,
) -> Floats:
    """The points that leave ``mass`` above or below them; a tail's probit is nearly linear."""
    goal, direction = special.ndtri(mass), np.where(upper, -1.0, 1.0)

    def probit_gap(point: Floats, active: Indices) -> tuple[Floats, Floats]:
        log_tail, log_density = log_tail_and_density(point, active)
        probit = special.ndtri_exp(np.minimum(log_tail, 0))
        with np.errstate(over="ignore", invalid="ignore"):
            slope = np.exp(log_density + probit * probit / 2 + LOG_ROOT_TWO_PI)
        # Far beyond underflow a tail tells the side of the root, and no more.
        return direction[active] * (probit - goal[active]), np.where(probit > -40, slope, np.nan)

    return newton(probit_gap, start, scale, has_cusps)


def solve_bracketed(
    function: Function,
    ends: tuple[Floats, Floats],
    values: tuple[Floats, Floats],
    tolerance: Floats | float = 0.0,
) -> Floats:
    """Roots between ``ends``, whose ``values`` differ in sign, by Chandrupatla's method (1997).

    Values may be infinite. A root is within ``tolerance`` plus a few units in the last place.
    """
    (newest, across), (f_newest, f_across) = ends, values
    roots, active = np.empty_like(newest), np.arange(newest.size)
    oldest, f_oldest = np.full((2, newest.size), np.nan)
    slack = np.broadcast_to(np.maximum(tolerance, 1e-300), newest.shape)
    for count in range(_MAX_STEPS):
        pulse()
        best = np.where(np.abs(f_newest) < np.abs(f_across), newest, across)
        roots[active] = best
        with np.errstate(all="ignore"):
            margin = (_EPSILON * np.abs(best) + slack[active] / 2) / np.abs(across - newest)
            keep = (margin < 0.5) & (f_newest != 0) & (f_across != 0)
            if not keep.any():
                return roots
            position = (newest - across) / (oldest - across)
            height = (f_newest - f_across) / (f_oldest - f_across)
            smooth = (height * height < position) & ((1 - height) ** 2 < 1 - position)
            quadratic = (
                f_newest
                / (f_across - f_oldest)
                * (
                    f_oldest / (f_across - f_newest)
                    - (oldest - newest) / (across - newest) * f_across / (f_oldest - f_newest)
                )
            )
            share = np.where(smooth, quadratic, 0.5)
            if count == 0:
                secant = f_newest / (f_newest - f_across)
                share = np.where((secant > 0) & (secant < 1), secant, share)
            point = newest + np.minimum(np.maximum(share, margin), 1 - margin) * (across - newest)
        if count > 12 and count % 2:
            point = np.where(smooth, point, _halfway_by_exponent(newest, across))
        if not keep.all():
            active, point = active[keep], point[keep]
            newest, across, f_newest, f_across = (
                array[keep] for array in (newest, across, f_newest, f_across)
            )
        value = function(point, active)
        same_side = (value > 0) == (f_newest > 0)
        oldest, across = np.where(same_side, [newest, across], [across, newest])
        f_oldest, f_across = np.where(same_side, [f_newest, f_across], [f_across, f_newest])
        newest, f_newest = point, value
    _warn_unsolved(active.size)
    return roots
