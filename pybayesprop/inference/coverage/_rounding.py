"""Credible limits that a double cannot hold.

Under small shapes much probability lies within a rounding error of a few values of the measure,
such as a difference of 1. A limit next to a difference of 1 or -1 gets back what rounding took from
it. Any other such limit is noted, so that a summary can tell whether it matters.
"""

import numpy as np
from scipy import special

from pybayesprop._errors import AccuracyWarning, warn
from pybayesprop._typing import Floats
from pybayesprop.inference import priors
from pybayesprop.inference.compare import compare
from pybayesprop.inference.coverage._averaging import beta_binomial
from pybayesprop.inference.coverage._model import NEAR_END, Doubts, Regions
from pybayesprop.inference.effect_measures import Measure

_TINY, _HUGE = 1e-300, 1e300
_ROUNDING = 5e-16
_HARMLESS = 2e-5  # a fifth of what a summary promises


def with_rounding(
    regions: Regions, measure: Measure, prior: priors.PairPrior, level: float, method: str
) -> Regions:
    """The regions of a credible method, with the rests of their limits and the doubts that stay."""
    limits = np.array([regions.low, regions.high])
    rests, settled = np.zeros(limits.shape), np.zeros(limits.shape, dtype=bool)
    hpd = method == "hpd"
    if hpd or method == "adjusted":  # These may truly reach an end of the range.
        settled = (limits == np.array(measure.range)[:, None]) & (regions.low < regions.high)
    if hpd:
        settled &= np.isfinite(limits)
    two_betas = priors.is_two_betas(prior)
    if measure.link == "identity" and two_betas and method in ("tail", "hpd"):
        for end, x1, x2 in (1, regions.n1, 0), (-1, 0, regions.n2):
            rows = np.flatnonzero((regions.x1 == x1) & (regions.x2 == x2))
            if rows.size > 1 or (np.abs(limits[:, rows] - end) > NEAR_END).all():
                continue
            table = x1, regions.n1, x2, regions.n2
            distances = _distances(table, end, limits[:, rows[0]], prior, level, hpd)
            for side in np.flatnonzero(~np.isnan(distances)):
                place, distance = (side, rows[0]), distances[side]
                limits[place] = end * (1 - distance)
                rests[place] = (end - limits[place]) - end * distance
                settled[place] = distance != _TINY

    start, stop = _windows(limits, measure)
    doubtful = ~np.isnan(start) & ~settled
    row = np.nonzero(doubtful)[1]
    doubts = Doubts(regions.x1[row], regions.x2[row], start[doubtful], stop[doubtful])
    return regions._replace(
        low=limits[0], high=limits[1], rests=rests if rests.any() else None, doubts=doubts
    )


def _distances(
    table: tuple[int, int, int, int],
    end: int,
    limits: Floats,
    prior: priors.PairPrior,
    level: float,
    hpd: bool,
) -> Floats:
    """How far the two limits of a corner table are from the difference ``end``; NaN if not near.

    The distance is the sum of two betas that are both near 0, so the probability of a distance
    below d is factor * d ** power.
    """
    x1, n1, x2, n2 = table
    first, second = priors.pair_factor(prior)[:2]
    shapes = np.array([[first.b + n1 - x1, second.a + x2], [first.a + x1, second.b + n2 - x2]])
    near, far = shapes[::end]
    power = near.sum()
    log_factor = (special.gammaln(near) - special.betaln(near, far)).sum()
    log_factor -= special.gammaln(power + 1)
    if not hpd:
        logs = (np.log([(1 + level) / 2, (1 - level) / 2]) - log_factor) / power
    elif power <= 1:  # The density is highest at the end.
        logs = np.array([(np.log(level) - log_factor) / power, -np.inf])
    else:  # It is the same at both limits.
        betas = priors.Beta(first.a, first.b), priors.Beta(second.a, second.b)
        height = compare(*table, betas).difference.pdf(limits[::end][0])
        with np.errstate(divide="ignore"):
            logs = np.array([0, (np.log(height / power) - log_factor) / (power - 1)])
    distances = np.where(logs == -np.inf, 0, np.maximum(np.exp(np.minimum(logs, 0)), _TINY))
    valid = (distances < NEAR_END) & (distances * far.sum() < 1e-5)
    return np.where(valid, distances, np.nan)[::end]


def _windows(limits: Floats, measure: Measure) -> tuple[Floats, Floats]:
    """Where each limit may truly be, if that is beside a value at which mass gathers; else NaN."""
    start, stop = np.full((2, *limits.shape), np.nan)
    if measure.is_ratio:
        start[limits < _TINY], stop[limits < _TINY] = 0, _TINY
        start[limits > _HUGE], stop[limits > _HUGE] = _HUGE, np.inf
    if measure.link == "identity":
        poles = [-1.0, 0.0, 1.0]
    else:  # A risk ratio is next to 1 whenever both proportions are.
        poles = [float(measure.is_ratio)] if measure.link == "log" else []
    for pole in poles:
        beside = np.abs(limits - pole) < NEAR_END
        reach = np.maximum(_ROUNDING * np.abs(limits[beside]), _TINY)
        start[beside], stop[beside] = limits[beside] - reach, limits[beside] + reach
    return start, stop


def check_rounding(
    regions: Regions,
    measure: Measure,
    laws: tuple[priors.Beta, ...],
    within: float | None,
    band_probability: float,
) -> None:
    """Warn if the truth too often falls where a rounded limit cannot tell whether it is covered."""
    if regions.doubts is None or not regions.doubts.x1.size:
        return
    x1, x2, start, stop = regions.doubts
    first, second = laws
    chances = beta_binomial(regions.n1, first)[x1] * beta_binomial(regions.n2, second)[x2]
    if within is not None and measure.link == "identity":
        chances *= (start < within) & (stop > -within)
    posterior = compare(x1, regions.n1, x2, regions.n2, (first, second))._law(measure)
    moved = chances @ (posterior.cdf(stop) - posterior.cdf(start)) / band_probability
    if moved > _HARMLESS:
        warn(
            f"the average coverage may be off by {min(moved, 1):.1g}: under shapes this small, the "
            f"{measure.title} is often within a rounding error of a limit",
            AccuracyWarning,
        )
