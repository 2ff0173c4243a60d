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

# The bounds and frequencies here were fitted against the general rule; a test holds them to it.
_MIN_SHAPE = 3.0
_MIN_MASS = 1e-5
_KINK_ERROR = 1e-13
_STEP_ERROR = 1e-13
_MAX_NODES = 200
_MAX_SHIFT = 100.0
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
    frequency = 1.1 * _kink_frequency(pair, ends, mass, start)
    frequency = np.maximum(frequency, _bulk_frequency(pair, mass))
    needed = (ends[1] - ends[0]) * frequency / (2 * np.pi) + 1
    suits = needed <= _MAX_NODES
    if not suits.any():
        return quantile
    blocks = np.ceil(np.where(suits, needed, 0) / _NODE_BLOCK).astype(np.intp)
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
    quantile[rows] = np.where(_kink_frequency(pair, ends, mass, found) <= frequency, found, np.nan)
    return quantile


def _bulk(law: BetaLaw, drop: Floats) -> Floats:
    """Logits on each side at which the log density has fallen by ``drop``, or a little more."""
    ends: Floats = law.centre + _SIDES * np.sqrt(2 * drop * (1 / law.a + 1 / law.b))
    for _ in range(2):  # Newton's method; concavity makes it land outside
        slope = law.a - (law.a + law.b) * special.expit(ends)
        ends = ends - (law.log_kernel(ends) - law.log_peak + drop) / slope
    return ends


def _bulk_frequency(pair: Pair, mass: Floats) -> Floats:
    """2 pi over the spacing that resolves Y's density and X's distribution function."""
    ratio, variance = pair.variance_ratio, 1 / pair.y.a + 1 / pair.y.b
    frequency: Floats = 7.8 * np.sqrt((1 + ratio) / variance)
    if pair.link == "logit":
        frequency += 8.5 + 8 * ratio - 0.4 * np.log(mass)
        return frequency
    # Out in a skewed Y's long tail, a step in logit Y crosses more of X.
    frequency += 12 + 20 * ratio - 5 * np.sqrt(ratio * variance) * np.log(mass)
    return frequency


def _shifted(link: Link, y: Floats, y_rest: Floats, t: Floats) -> tuple[Floats, Floats]:
    """x and 1 - x, where link(x) = link(y) + t. They may fall outside (0, 1)."""
    if link == "identity":
        return y + t, y_rest - t
    scaled = y * np.exp(t)
    if link == "log":
        return scaled, y_rest - y * np.expm1(t)
    return scaled / (scaled + y_rest), y_rest / (scaled + y_rest)


def _kink_frequency(pair: Pair, ends: Floats, mass: Floats, t: Floats) -> Floats:
    """The frequency that hides the kink where x leaves (0, 1); 0 if Y's bulk does not reach it.

    There X's tail is like x^a / (a B(a, b)), and the trapezoid rule errs by its Fourier transform:
    about 2 weight Gamma(a + b) / Gamma(b) (dx / frequency)^a / frequency.
    """
    if pair.link == "logit":
        return np.zeros(t.size)
    near, far = np.where(t < 0, [pair.x.a, pair.x.b], [pair.x.b, pair.x.a])
    with np.errstate(all="ignore"):
        if pair.link == "identity":
            size = np.abs(t)
            kink, speed = np.sign(t) * np.log((1 - size) / size), size * (1 - size)
        else:
            kink, speed = -np.log(np.expm1(t)), -np.expm1(-t)
        matters = (kink > ends[0]) & (kink < ends[1])
        if not matters.any():
            return np.zeros(t.size)
        strength = special.gammaln(near + far) - special.gammaln(far) + near * np.log(speed)
        excess = pair.y.log_kernel(kink) + strength - np.log(_KINK_ERROR * mass)
        return np.where(matters, np.exp(excess / (near + 1)), 0)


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
        done = (error < _STEP_ERROR) & (np.abs(t) < _MAX_SHIFT)
        found[active[done]] = t[done]
        keep = np.flatnonzero(error >= _STEP_ERROR)
        if not keep.size:
            break
        active, t, goal, upper, law = active[keep], t[keep], goal[keep], upper[keep], law.take(keep)
        y, y_rest, weights = y[keep], y_rest[keep], weights[keep]
    return found


def _step(
    link: Link, law: BetaLaw, x: Floats, x_rest: Floats, weights: Floats, goal: Floats, upper: Bools
) -> tuple[Floats, Floats]:
    """A fourth-order step on the tail's probit, and a bound on the probit error that it leaves."""
    inside = (x > 0) & (x_rest > 0)
    x, x_rest = np.maximum(x, 1e-60), np.maximum(x_rest, 1e-60)
    logit = np.log(x / x_rest)
    kernel = np.exp(law.log_kernel(logit))
    tails = np.where(inside, law.tail(logit, upper[:, None], kernel), (logit > 0) != upper[:, None])
    tail = np.vecdot(weights, tails)

    i, j = JACOBIAN_POWERS[link]
    jacobian = 1 / (x**i * x_rest**j)
    score = (law.a - i) * x_rest - (law.b - j) * x
    bend = score * (score + j * x - i * x_rest) - (law.a + law.b - i - j) * x * x_rest
    terms = weights * kernel * jacobian * inside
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
    quartic += 100 * cubic * cubic  # a node beside a kink can inflate the cubic term
    return step, quartic * gap**4
