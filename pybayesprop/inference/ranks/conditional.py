"""The Mann-Whitney likelihood by conditional Monte Carlo, where the recursion costs too much.

Divide each group's exponential scores by their sum. What is left does not depend on omega or on the
sums, whose log ratio is the logit of a beta variable. U_E rises with that ratio in steps of one, so
it equals the observed value on one interval, whose probability is known for every omega. Each draw
thus adds to all 200 midpoints, the tails included, and the estimate is unbiased.
"""

import math

import numpy as np

from pybayesprop._progress import progress
from pybayesprop._typing import Floats
from pybayesprop.inference.ranks.grid import CELLS, Likelihood
from pybayesprop.inference.ranks.mann_whitney import RATES, Pairs
from pybayesprop.numerics.beta import BetaLaw

_BATCHES = 20
_LOG_RATES = np.log(RATES)

# The ratios c / e of a rectangle of pairs are the products of a short vector and a long one.
# The long one ascends from 0 to infinity; those two ends stand for no pair.
_Rectangle = tuple[Floats, Floats]


def simulated_likelihood(
    u_e: int, pairs: Pairs, effort: float, hide_progress: bool = True
) -> Likelihood:
    """P(U_E = u_e) at each midpoint. An ``effort`` of 30,000 takes a few seconds.

    The generator's seed is fixed, so the same call gives the same numbers.
    """
    n_e, n_c = pairs.rows + (pairs.rest > 0), pairs.columns
    cost_of_a_draw = 3 + (n_e + n_c + 100 * min(n_e, n_c)) / 1e4
    per_batch = max(2, round(effort / cost_of_a_draw / _BATCHES))
    generator = np.random.default_rng([u_e, *pairs])
    law = BetaLaw.of(np.full(CELLS, float(n_e)), np.full(CELLS, float(n_c)))
    sums = np.full((_BATCHES, CELLS), -math.inf)
    guess, step = float(law.centre[0]), math.sqrt(1 / n_e + 1 / n_c)
    draws = _BATCHES * per_batch
    for draw in progress(range(draws), description="Simulating", hidden=hide_progress):
        low, high = _interval(_draw(pairs, generator), u_e, guess, step)
        if math.isinf(high - low):
            guess = high if u_e == 0 else low
            ends = guess + _LOG_RATES
            log_chance = law.log_tail(ends, u_e > 0, law.log_kernel(ends))
        else:
            width = max(high - low, math.ulp(low))
            guess = low + width * generator.random()
            log_chance = math.log(width) + law.log_kernel(guess + _LOG_RATES)
        batch = sums[draw % _BATCHES]
        np.logaddexp(batch, log_chance, out=batch)
    jackknife = tuple(np.logaddexp.reduce(np.delete(sums, left, 0)) for left in range(_BATCHES))
    log = np.logaddexp.reduce(sums) - math.log(draws)
    return Likelihood(log, "simulated", jackknife, draws=draws)


def _ascending_scores(count: int, generator: np.random.Generator) -> Floats:
    """Sorted exponentials without a sort, from their independent spacings (Renyi)."""
    return np.cumsum(generator.standard_exponential(count) / np.arange(count, 0, -1.0))


def _draw(pairs: Pairs, generator: np.random.Generator) -> list[_Rectangle]:
    counts = pairs.rows, int(pairs.rest > 0), pairs.rest, pairs.columns - pairs.rest
    full, short, shared, others = (_ascending_scores(count, generator) for count in counts)
    scale = (full.sum() + short.sum()) / (shared.sum() + others.sum())
    rectangles = []
    for e, c in ((full, others), (full, shared), (short, shared)):
        if c.size:
            few, many = sorted((scale / e[::-1], c), key=len)
            rectangles.append((few[::-1], np.concatenate([[0], many, [math.inf]])))
    return rectangles


def _interval(
    rectangles: list[_Rectangle], u_e: int, point: float, step: float
) -> tuple[float, float]:
    """The logs of the u_e-th smallest ratio and of the next, by bisection from ``point``."""
    low, high = -math.inf, math.inf
    while True:
        places = [many.searchsorted(math.exp(point) / few) for few, many in rectangles]
        wins = sum(int(place.sum()) - place.size for place in places)
        if wins == u_e or point in (low, high):
            break
        low, high = (point, high) if wins < u_e else (low, point)
        if math.isinf(high - low):
            point, step = point + math.copysign(step, u_e - wins), 2 * step
        else:
            point = (low + high) / 2
    found = list(zip(rectangles, places, strict=True))
    last = max((few * many[place - 1]).max() for (few, many), place in found)
    following = min((few * many[place]).min() for (few, many), place in found)
    return math.log(last) if last else -math.inf, math.log(following)
