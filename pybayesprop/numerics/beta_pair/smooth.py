"""Quantiles of link(X) - link(Y) where the integrand is smooth: the fast path for most tables.

The tail E_Y[I_x(a, b)] is a trapezoid sum over logit Y with a few dozen nodes. Its first three
derivatives are elementary, so one or two fourth-order steps finish a Cornish-Fisher start.
"""

import numpy as np
from scipy import special

from pybayesprop._typing import Bools, Floats, Indices
from pybayesprop.numerics.beta import LOG_ROOT_TWO_PI, BetaLaw
from pybayesprop.numerics.beta_pair.pair import JACOBIAN_POWERS, Pair
from pybayesprop.numerics.cumulants import Link

# These bounds and the step below were fitted against the general rule; a test holds them to it.
_MIN_SHAPE = 3.0
_MIN_MASS = 1e-7
_HARMLESS_KINK_SHAPE = 20.0
_MAX_STEPS = 3
_NODE_BLOCK = 4
_SIDES = np.array([[-1.0], [1.0]])


def smooth_quantile(pair: Pair, mass: Floats, upper: Bools, start: Floats) -> Floats:
    """The quantiles, with NaN in the rows that this rule does not suit."""
    quantile = np.full(mass.size, np.nan)
    rows = np.flatnonzero((np.minimum(pair.y.a, pair.y.b) >= _MIN_SHAPE) & (mass >= _MIN_MASS))
    if not rows.size:
        return quantile
    pair, mass, upper, start = pair.take(rows), mass[rows], upper[rows], start[rows]
    ends = _bulk(pair.y, 26 - np.log(mass))
    suits = _clear_of_kinks(pair, ends, start)
    if not suits.any():
        return quantile
    blocks = np.ceil(((ends[1] - ends[0]) / _spacing(pair) + 1) / _NODE_BLOCK).astype(np.intp)
    found = np.full(rows.size, np.nan)
    for block in np.flatnonzero(np.bincount(blocks[suits])):
        group = np.flatnonzero(suits & (blocks == block))
        column = group[:, None]
        nodes = np.arange(block * _NODE_BLOCK) / (block * _NODE_BLOCK - 1)
        logits = ends[0, column] + (ends[1, column] - ends[0, column]) * nodes
        weights = np.exp(pair.y.take(column).log_kernel(logits))
        weights /= weights.sum(axis=1, keepdims=True)
        found[group] = _solve(
            pair.link, pair.x.take(column), logits, weights, mass[group], upper[group], start[group]
        )
    quantile[rows] = np.where(_clear_of_kinks(pair, ends, found), found, np.nan)
    return quantile


def _bulk(law: BetaLaw, drop: Floats) -> Floats:
    """Logits on each side at which the log density has fallen by ``drop``, or a little more."""
    ends: Floats = law.centre + _SIDES * np.sqrt(2 * drop * (1 / law.a + 1 / law.b))
    for _ in range(2):  # Newton's method; concavity makes it land outside
        slope = law.a - (law.a + law.b) * special.expit(ends)
        ends = ends - (law.log_kernel(ends) - law.log_peak + drop) / slope
    return ends


def _spacing(pair: Pair) -> Floats:
    ratio = pair.variance_ratio
    precision = (1 + ratio) / (1 / pair.y.a + 1 / pair.y.b)
    excess = 10 + 8 * ratio if pair.link == "logit" else 12 + 26 * ratio
    spacing: Floats = 2 * np.pi / (7.8 * np.sqrt(precision) + excess)
    return spacing


def _shifted(link: Link, y: Floats, y_rest: Floats, t: Floats) -> tuple[Floats, Floats]:
    """x and 1 - x, where link(x) = link(y) + t. They may fall outside (0, 1)."""
    if link == "identity":
        return y + t, y_rest - t
    t = np.minimum(t, 300)
    scaled = y * np.exp(t)
    if link == "log":
        return scaled, y_rest - y * np.expm1(t)
    return scaled / (scaled + y_rest), y_rest / (scaled + y_rest)


def _clear_of_kinks(pair: Pair, ends: Floats, t: Floats) -> Bools:
    """Whether x stays inside (0, 1) over Y's bulk, or leaves it where X's density is flat zero."""
    x, x_rest = _shifted(pair.link, special.expit(ends), special.expit(-ends), t)
    clear: Bools = (
        ((x[0] > 0) | (pair.x.a > _HARMLESS_KINK_SHAPE))
        & ((x_rest[1] > 0) | (pair.x.b > _HARMLESS_KINK_SHAPE))
        & (np.abs(t) < 100)
    )
    return clear


def _solve(
    link: Link, law: BetaLaw, logits: Floats, weights: Floats, mass: Floats, upper: Bools, t: Floats
) -> Floats:
    odds = np.exp(logits)
    y_rest = 1 / (1 + odds)
    y = odds * y_rest
    goal = special.ndtri(mass)
    found = np.full(t.size, np.nan)
    active: Indices = np.arange(t.size)
    for _ in range(_MAX_STEPS):
        with np.errstate(all="ignore"):  # a wild start ends as NaN, and goes to the general rule
            x, x_rest = _shifted(link, y, y_rest, t[:, None])
            step, error = _step(link, law, x, x_rest, weights, goal, upper)
        t = t + step
        done = error < 1e-12
        found[active[done]] = t[done]
        keep = np.flatnonzero(error >= 1e-12)
        if not keep.size:
            break
        active, t, goal, upper, law = active[keep], t[keep], goal[keep], upper[keep], law.take(keep)
        y, y_rest, weights = y[keep], y_rest[keep], weights[keep]
    return found


def _step(
    link: Link, law: BetaLaw, x: Floats, x_rest: Floats, weights: Floats, goal: Floats, upper: Bools
) -> tuple[Floats, Floats]:
    """A fourth-order step on the tail's probit, and a bound on the probit error that it leaves."""
    x, x_rest = np.maximum(x, 1e-60), np.maximum(x_rest, 1e-60)
    logit = np.log(x / x_rest)
    kernel = np.exp(law.log_kernel(logit))
    tail = np.vecdot(weights, law.tail(logit, upper[:, None], kernel))

    i, j = JACOBIAN_POWERS[link]
    jacobian = 1 / (x**i * x_rest**j)
    score = (law.a - i) * x_rest - (law.b - j) * x
    bend = score * (score + j * x - i * x_rest) - (law.a + law.b - i - j) * x * x_rest
    terms = weights * kernel * jacobian
    density = terms.sum(axis=1)
    terms *= jacobian
    second = np.vecdot(terms, score) / density
    third = np.vecdot(terms, jacobian * bend) / density

    # Taylor coefficients of the probit z, as a function of the probit that a straight line gives.
    z = special.ndtri(tail)
    slope = np.where(upper, -density, density) * np.exp(z * z / 2 + LOG_ROOT_TWO_PI)
    quadratic = (second / slope + z) / 2
    cubic = (third / (slope * slope) + 1 - z * z) / 6 + z * quadratic
    gap = goal - z
    step = gap * (1 - gap * (quadratic - gap * (2 * quadratic * quadratic - cubic))) / slope
    smallest_shape = np.minimum(law.a, law.b)[:, 0]
    quartic = 0.05 / np.sqrt(smallest_shape) + np.abs(quadratic) + np.abs(cubic)
    return step, quartic * gap**4
