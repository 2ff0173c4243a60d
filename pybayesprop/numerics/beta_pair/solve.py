"""Quantiles and HPD limits on the direct rule. A row that it cannot finish is left as NaN."""

import numpy as np
from scipy import special

from pybayesprop._typing import Bools, Floats, Indices
from pybayesprop.numerics.beta import LOG_ROOT_TWO_PI
from pybayesprop.numerics.beta_pair import direct
from pybayesprop.numerics.beta_pair.pair import Pair
from pybayesprop.numerics.cumulants import cornish_fisher

_QUANTILE_STEPS, _HPD_STEPS = 8, 30
_STEP_ERROR = 2e-13  # that a last step may leave, relative to the tail
_QUANTILE_ERROR = 1e-11  # in standard deviations, or for a log measure in units if that is less
_LAST_PLACE = 1e-15  # of a probability near one half
_DENSITY_ERROR = 1e-10
_NEAR = 0.1


def start_for(pair: Pair, mass: Floats, upper: Bools) -> Floats:
    """Near the quantile, and inside the support."""
    z, cumulants = special.ndtri(mass), pair.cumulants
    start = cornish_fisher(cumulants, np.where(upper, -z, z))
    if pair.link != "identity":
        return start
    least, most = 0.02 * cumulants[0] - 0.98, 0.02 * cumulants[0] + 0.98
    return np.asarray(np.minimum(np.maximum(start, least), most))


def quantiles(pair: Pair, mass: Floats, upper: Bools) -> Floats:
    """The points that leave ``mass`` above or below them. Most take one step from the start."""
    found = np.full(mass.size, np.nan)
    active: Indices = np.flatnonzero(mass >= direct.SMALLEST_TAIL)
    pair, mass, upper = pair.take(active), mass[active], upper[active]
    t, sizes = start_for(pair, mass, upper), direct.first_sizes(pair)
    for _ in range(_QUANTILE_STEPS):
        if not active.size:
            break
        local = direct.evaluate(pair, t, sizes)
        with np.errstate(all="ignore"):
            step, is_final = _step(local, mass, upper, _reach(pair, t))
        # Where the density is low, even the tail's last place would move the quantile too far.
        allowed = _QUANTILE_ERROR * local.density * np.minimum(np.sqrt(pair.cumulants[1]), 1)
        is_resolved = local.error <= np.minimum(allowed - _LAST_PLACE, direct.TOLERANCE)
        t, sizes, done = t + step, sizes + ~is_resolved, is_final & is_resolved
        found[active[done]] = t[done]
        keep = np.flatnonzero(~done & np.isfinite(t) & (sizes < len(direct.SIZES)))
        active, t, sizes = active[keep], t[keep], sizes[keep]
        pair, mass, upper = pair.take(keep), mass[keep], upper[keep]
    return found


def _reach(pair: Pair, t: Floats) -> Floats:
    """The distance to the nearest point at which the density may not be smooth."""
    if pair.link == "logit":
        return np.full(t.size, np.inf)
    return np.minimum(np.abs(t), 1 - np.abs(t)) if pair.link == "identity" else np.abs(t)


def _step(local: direct.Local, mass: Floats, upper: Bools, reach: Floats) -> tuple[Floats, Bools]:
    """A step towards the quantile, and whether it leaves a negligible error."""
    tail, sign = np.where(upper, local.above, local.below), np.where(upper, -1.0, 1.0)
    first, second, third = local.derivatives

    # From afar: Halley's method on the tail's probit, which is nearly a straight line.
    z = special.ndtri(tail)
    slope = sign * local.density * np.exp(z * z / 2 + LOG_ROOT_TWO_PI)
    newton = (special.ndtri(mass) - z) / slope
    step = newton / np.clip(1 + newton * (first + z * slope) / 2, 0.5, 2)

    # From near: the root of the tail's Taylor polynomial, which takes one more Newton step.
    value = step * (1 + step * (first / 2 + step * (second / 6 + step * third / 24)))
    derivative = 1 + step * (first + step * (second / 2 + step * third / 6))
    polished = step - (value - sign * (mass - tail) / local.density) / derivative
    # The step's size, in units over which the density changes, tells that of the next term.
    rates = [np.abs(first), np.sqrt(np.abs(second)), np.cbrt(np.abs(third))]
    size = np.abs(step) * np.max(rates, axis=0)
    share_of_reach = np.abs(polished) / reach
    next_term = size**3 * np.maximum(size, share_of_reach) / 6
    gap, is_near = np.abs(mass - tail), size < _NEAR
    is_accurate = gap * (next_term + local.density_error) < _STEP_ERROR * mass
    # However flat the density is here, it may have a kink, or fall off where the tail runs out.
    is_short = (share_of_reach < 1) & (gap < _NEAR * mass)
    is_final = is_near & is_accurate & is_short
    is_there = gap < _LAST_PLACE
    return np.where(is_there, 0, np.where(is_near, polished, step)), is_there | is_final


def equal_densities(pair: Pair, outside: Floats, tilt: float) -> Floats:
    """Limits that leave out the mass ``outside``, with one value of density(t) exp(-tilt t).

    Newton's method finds both at once. For a law with one peak they are its HPD interval, and with
    ``tilt = 1`` the logs of that of exp(t). The result has the shape (2, rows).
    """
    found = np.full((2, outside.size), np.nan)
    active: Indices = np.flatnonzero(outside >= 2 * direct.SMALLEST_TAIL)
    outside, both = outside[active], pair.take(np.tile(active, 2))
    upper = np.arange(2 * active.size) >= active.size
    t = start_for(both, np.tile(outside / 2, 2), upper)
    _, variance, third, _ = both.cumulants
    spread = np.sqrt(variance)
    # Skew moves both limits towards the mode by a third of itself, and so does a tilt.
    t -= np.clip(third / (3 * variance) + tilt * variance, -spread / 2, spread / 2)
    t, sizes = t.reshape(2, -1), direct.first_sizes(both).reshape(2, -1)
    step = np.zeros(t.shape)
    for _ in range(_HPD_STEPS):
        if not active.size:
            break
        local = direct.evaluate(both, t.ravel(), sizes.ravel())
        with np.errstate(all="ignore"):
            proposed, is_final = _hpd_step(local, t, outside, tilt)
        # A row that has left the law's bulk, or crossed its peak, goes half of its step back.
        is_lost = ~np.isfinite(proposed).all(axis=0)
        t, step = np.where(is_lost, [t - step / 2, step / 2], [t + proposed, proposed])
        is_accurate = (local.error <= direct.TOLERANCE) & (local.density_error < _DENSITY_ERROR)
        is_resolved = is_accurate.reshape(2, -1)
        done = is_final & is_resolved.all(axis=0)
        found[:, active[done]] = t[:, done]
        sizes = sizes + (is_final & ~is_resolved)
        is_stuck = (is_lost & ~step.any(axis=0)) | (sizes >= len(direct.SIZES)).any(axis=0)
        keep = ~(done | is_stuck)
        active, outside = active[keep], outside[keep]
        t, step, sizes = t[:, keep], step[:, keep], sizes[:, keep]
        both = both.take(np.flatnonzero(np.tile(keep, 2)))
    return found


def _hpd_step(local: direct.Local, t: Floats, outside: Floats, tilt: float) -> tuple[Floats, Bools]:
    """Newton's step on the log of the mass left out, and on the gap between the log densities."""
    density, slope = local.density.reshape(2, -1), local.derivatives[0].reshape(2, -1) - tilt
    left_out = local.below.reshape(2, -1)[0] + local.above.reshape(2, -1)[1]
    mass_gap = left_out * np.log(outside / left_out)
    height_gap = np.log(density[1] / density[0]) - tilt * (t[1] - t[0])
    determinant = density[0] * slope[1] - density[1] * slope[0]
    step = (mass_gap * slope[::-1] - height_gap * density[::-1]) / determinant
    # The step is trusted as far as it changes a log density by 1.5, and keeps the limits apart.
    size = (np.abs(step) * np.maximum(np.abs(slope), 3 / (t[1] - t[0]))).max(axis=0)
    straddles_peak = (slope[0] > 0) & (slope[1] < 0)
    curvature = np.abs(local.derivatives[1].reshape(2, -1) * step * step).max(axis=0)
    is_final = straddles_peak & (size * size + curvature < _STEP_ERROR * 10)
    return np.where(straddles_peak, step * np.minimum(1, 1.5 / size), np.nan), is_final
