"""The law of link(X) - link(Y) for independent X ~ Beta(a, b) and Y ~ Beta(c, d).

``shapes`` has the four rows a, b, c, d and a column for each problem; the rest is flat. The direct
rule does most of the work. What it cannot vouch for goes to the general rule.
"""

import numpy as np
from scipy import special

from pybayesprop._typing import Bools, Floats, Indices
from pybayesprop.numerics.batches import in_chunks
from pybayesprop.numerics.beta import softplus
from pybayesprop.numerics.beta_pair import direct, ordering, solve
from pybayesprop.numerics.beta_pair.curve import Curve
from pybayesprop.numerics.beta_pair.general import log_integral
from pybayesprop.numerics.beta_pair.pair import Pair
from pybayesprop.numerics.cumulants import Link
from pybayesprop.numerics.roots import solve_tail

_CHUNK = 4096
_CHUNK_WITH_NODES = 256  # for work arrays with a line of nodes for each row
# The slowest tail of a log measure, exp(-1e-6 t), is 0 long before this. Further out, rounding
# can put the start of an integral beyond its end.
_FARTHEST = 1e12
_LOG_HALF = float(np.log(0.5))


def tail(link: Link, shapes: Floats, t: Floats, upper: Bools) -> Floats:
    """The mass above or below points strictly inside the support.

    Only the smaller tail is integrated, and the larger is its complement.
    """

    def work(part: slice) -> Floats:
        smaller, is_upper = _smaller_tail(Pair.of(link, shapes[:, part]), t[part])
        return np.where(is_upper == upper[part], smaller, 1 - smaller)

    return in_chunks(work, t.size, _CHUNK)


def greater_and_less(shapes: Floats) -> Floats:
    """P(X > Y) and P(X < Y), stacked."""
    both = in_chunks(
        lambda part: ordering.greater_and_less(shapes[:, part]), shapes.shape[1], _CHUNK_WITH_NODES
    )
    if (rest := np.flatnonzero(np.isnan(both[0]))).size:
        sides = np.arange(2 * rest.size) < rest.size
        tails = tail("logit", np.tile(shapes[:, rest], 2), np.zeros(sides.size), sides)
        both[:, rest] = tails.reshape(2, -1)
    return both


def log_density(link: Link, shapes: Floats, t: Floats) -> Floats:
    """The log density at points strictly inside the support."""

    def work(part: slice) -> Floats:
        return _general(Pair.of(link, shapes[:, part]), _stretched(link, t[part]), upper=None)

    return in_chunks(work, t.size, _CHUNK)


def density(link: Link, shapes: Floats, t: Floats) -> Floats:
    """The density at finite points of the support; at the ends of a difference, its limit."""
    at_end = (np.abs(t) == 1) & (link == "identity")
    logs = np.empty(t.size)
    if not at_end.all():
        logs[~at_end] = log_density(link, shapes[:, ~at_end], t[~at_end])
    if at_end.any():
        a, b, c, d = shapes[:, at_end]
        corner = np.where(t[at_end] > 0, [b, c], [a, d])
        finite = special.betaln(*corner) - special.betaln(a, b) - special.betaln(c, d)
        power = corner.sum(axis=0) - 1
        logs[at_end] = np.where(power == 0, finite, np.copysign(np.inf, -power))
    with np.errstate(over="ignore"):
        return np.exp(logs)


def quantile(link: Link, shapes: Floats, mass: Floats, upper: Bools) -> Floats:
    """The points that leave ``mass``, in (0, 1/2], above or below them."""

    def work(part: slice) -> Floats:
        pair = Pair.of(link, shapes[:, part])
        found = solve.quantiles(pair, mass[part], upper[part])
        if (rest := np.flatnonzero(np.isnan(found))).size:
            found[rest] = general_quantile(pair.take(rest), mass[part][rest], upper[part][rest])
        return found

    return in_chunks(work, mass.size, _CHUNK)


def equal_densities(link: Link, shapes: Floats, outside: Floats, tilt: float) -> Floats:
    """See `solve.equal_densities`; NaN where a slower search is needed."""

    def work(part: slice) -> Floats:
        return solve.equal_densities(Pair.of(link, shapes[:, part]), outside[part], tilt)

    return in_chunks(work, outside.size, _CHUNK // 2)


def general_quantile(pair: Pair, mass: Floats, upper: Bools) -> Floats:
    """Quantiles by a safeguarded Newton's method on the general rule."""
    start, scale = solve.start_for(pair, mass, upper), np.sqrt(pair.cumulants[1])
    bounded = pair.link == "identity"
    if bounded:
        start = np.clip(start, 1e-15 - 1, 1 - 1e-15)
        start, scale = np.arctanh(start), scale / (1 - start * start)

    def log_tail_and_density(v: Floats, active: Indices) -> tuple[Floats, Floats]:
        rows = pair.take(active)
        log_slope = _general(rows, v, upper=None)
        if bounded:  # dt/dv = 4 / (exp(v) + exp(-v))^2
            log_slope += np.log(4) + 2 * (v - softplus(2 * v))
        return _general(rows, v, upper[active]), log_slope

    has_cusps = pair.link != "logit"  # at no effect
    found = solve_tail(log_tail_and_density, mass, upper, start, scale, has_cusps)
    return np.tanh(found) if bounded else found


def _smaller_tail(pair: Pair, t: Floats) -> tuple[Floats, Bools]:
    """That tail, and whether it is the upper one."""
    local = direct.resolved(pair, t)
    smaller = np.minimum(local.below, local.above)
    is_upper = np.where(np.isnan(smaller), t > pair.cumulants[0], local.above < local.below)
    trusted = (local.error <= direct.TOLERANCE) & (smaller >= direct.SMALLEST_TAIL)
    if (rest := np.flatnonzero(~trusted)).size:
        v = _stretched(pair.link, t)
        logs = _general(pair.take(rest), v[rest], is_upper[rest])
        if (larger := logs > _LOG_HALF).any():  # the guess at the side was wrong
            again = rest[larger]
            is_upper[again] = ~is_upper[again]
            logs[larger] = _general(pair.take(again), v[again], is_upper[again])
        smaller[rest] = np.exp(logs)
    return smaller, is_upper


def _stretched(link: Link, t: Floats) -> Floats:
    """The coordinate of a `Curve`."""
    return np.arctanh(t) if link == "identity" else np.clip(t, -_FARTHEST, _FARTHEST)


def _general(pair: Pair, v: Floats, upper: Bools | None) -> Floats:
    """The log of the tail on the side ``upper``; without one, the log density."""
    sides = np.zeros(v.size, dtype=bool) if upper is None else upper

    def work(part: slice) -> Floats:
        curve = Curve.of(pair.take(part), v[part], sides[part])
        return log_integral(curve, is_tail=upper is not None)

    return in_chunks(work, v.size, _CHUNK_WITH_NODES)
