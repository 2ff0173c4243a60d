"""The counts at which a rule's verdict changes.

Under independent priors, the probability of a gap above the margin rises with x1. So for each x2
there is one *cut*: the least x1 on the high side of the verdict, from 0 to n1 + 1.
"""

from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np
from scipy import special

from pybayesprop._errors import TooLargeError
from pybayesprop._progress import progress
from pybayesprop._typing import Floats, Indices
from pybayesprop.inference import priors
from pybayesprop.inference.design._rule import INVERSE_LINKS, LINKS, Rule, link_variance

MOST_COLUMNS = 1_000_001
_TIE = 1e-10  # of the smaller tail; a probability this near a level is equal to it
_SECANT_ROUNDS = 4
_MANY_COLUMNS, _STRIDE = 64, 16
_COLUMNS_AT_ONCE = 20_000


class Traced(NamedTuple):
    cuts: Indices
    crossings: Floats  # between cut - 1 and cut, where the probability would meet the level


def trace(
    rule: Rule, n1: Indices, x2: Indices, n2: Indices, *, for_futility: bool = False
) -> Traced:
    """The cut of each column. It is quickest when neighbours in the flat arrays are alike."""
    level = rule.futility if for_futility else rule.threshold
    assert level is not None
    # The smaller tail keeps its digits. A tie neither succeeds nor stops for futility.
    small = min(level, 1 - level)
    slack = small * _TIE + (2.0**-53 if level > 0.5 else 0)
    small += slack if (level > 0.5) == for_futility else -slack
    upper = (level <= 0.5) == rule.rises
    parts = []
    for start in progress(range(0, x2.size, _COLUMNS_AT_ONCE), description="Tracing the boundary"):
        columns = np.array([each[start : start + _COLUMNS_AT_ONCE] for each in (n1, x2, n2)], float)
        guess = _first_guess(rule, columns, special.ndtri(small) * (1 if upper else -1))
        if guess.size > _MANY_COLUMNS:
            some = np.append(np.arange(0, guess.size - 1, _STRIDE), guess.size - 1)
            found = _search(rule, columns[:, some], guess[some], small, upper).crossings
            guess += np.interp(np.arange(guess.size), some, found - guess[some])
        parts.append(_search(rule, columns, guess, small, upper))
    return Traced(*map(np.concatenate, zip(*parts, strict=True)))


def _first_guess(rule: Rule, columns: Floats, z: float) -> Floats:
    """From normal laws on the measure's link.

    A vague beta stands in for any other prior. The guess affects only the length of the search.
    """
    n1, x2, n2 = columns
    link, first = rule.measure.link, rule.priors[0]
    a, b = (first.a, first.b) if isinstance(first, priors.Beta) else (0.5, 0.5)
    centre, spread, size1 = np.full(n1.shape, rule.gap), np.zeros(n1.shape), n1 + a + b
    if rule.arms == 2:
        p2, size2 = _mean_and_size(rule.priors[1], x2, n2)
        centre, spread = centre + LINKS[link](p2), link_variance(link, p2) / (size2 + 1)
    p1, edge = INVERSE_LINKS[link](centre), 0.5 / (size1 + 1)
    for _ in range(4):
        variance = spread + link_variance(link, np.clip(p1, edge, 1 - edge)) / (size1 + 1)
        p1 = INVERSE_LINKS[link](centre + z * np.sqrt(variance))
    return np.asarray(np.clip(p1 * size1 - a, -1, n1 + 1))


def _mean_and_size(prior: priors.GroupPrior, x: Floats, n: Floats) -> tuple[Floats, Floats]:
    """Those of a beta law that resembles the posterior, with the mean kept away from 0 and 1."""
    has_parts = isinstance(prior, priors.Beta | priors.BetaMixture)
    log_weights, a, b = priors.beta_parts(prior if has_parts else priors.Beta(1, 1)).updated(x, n)
    a, b, weights = np.maximum(a, 0.5), np.maximum(b, 0.5), np.exp(log_weights)
    means = a / (a + b)
    mean = np.vecdot(weights, means)
    variance = np.vecdot(weights, means * (1 - means) / (a + b + 1) + (means - mean[:, None]) ** 2)
    return mean, mean * (1 - mean) / variance - 1


def _search(rule: Rule, columns: Floats, guess: Floats, small: float, upper: bool) -> Traced:
    """Each round tries the two counts around each guess, and draws a line through their scores."""
    low, high = np.full(guess.size, -1.0), columns[0] + 1
    at_low, at_high = np.full((2, guess.size), np.nan)
    active, rounds = np.arange(guess.size), 0
    while active.size:
        left = np.clip(np.floor(guess), low[active], high[active] - 1)
        tried = np.array([left, left + 1])
        is_new = (tried > low[active]) & (tried < high[active])
        n1, x2, n2 = columns[:, active[np.nonzero(is_new)[1]]]
        tails = np.full(tried.shape, np.nan)
        tails[is_new] = rule.tail(tried[is_new], n1, x2, n2, upper)
        is_high = tails > small if upper else tails < small
        scores = (special.ndtri(tails) - special.ndtri(small)) * (1 if upper else -1)
        scores = np.where(is_new, scores, [at_low[active], at_high[active]])
        for x1, score, passed in zip(tried, scores, is_high, strict=True):
            is_open = (x1 > low[active]) & (x1 < high[active])
            for end, at_end, moves in (high, at_high, passed), (low, at_low, ~passed):
                chosen = is_open & moves
                end[active[chosen]], at_end[active[chosen]] = x1[chosen], score[chosen]
        rounds += 1
        with np.errstate(divide="ignore", invalid="ignore"):
            guess = left - scores[0] / (scores[1] - scores[0])
        trusted = np.isfinite(guess) & (rounds <= _SECANT_ROUNDS or rounds % 2 == 0)
        guess = np.where(trusted, guess, (low[active] + high[active]) / 2)
        unfinished = high[active] - low[active] > 1
        active, guess = active[unfinished], guess[unfinished]
    with np.errstate(divide="ignore", invalid="ignore"):
        share = at_low / (at_low - at_high)
    return Traced(high.astype(np.intp), low + np.where(np.isfinite(share), share, 0.5))


class Boundary:
    """The cuts of a design's looks, each traced when it is first needed."""

    def __init__(self, rule: Rule, n1: Sequence[int], n2: Sequence[int]) -> None:
        self.rule, self.n1, self.n2 = rule, tuple(n1), tuple(n2)
        self._starts = np.cumsum([0, *(size + 1 for size in n2)])
        # For success and for futility, each cut plus 1, so that 0 marks one that is not known.
        self._known = np.zeros((2, self._starts[-1]), dtype=np.int32)

    def __reduce__(self) -> tuple[Any, ...]:
        return Boundary, (self.rule, self.n1, self.n2)

    def cuts(self, columns: dict[int, Indices]) -> dict[int, Indices]:
        """For these x2 of these looks, the cuts of success and of futility, stacked."""
        if (count := sum(x2.size for x2 in columns.values())) > MOST_COLUMNS:
            raise TooLargeError(
                f"this needs the boundary at {count:,} counts of the second arm, and the limit is "
                f"{MOST_COLUMNS:,}"
            )
        looks = np.repeat(list(columns), [x2.size for x2 in columns.values()])
        x2, n1, n2 = np.concatenate([*columns.values()]), *np.array([self.n1, self.n2])[:, looks]
        places = self._starts[looks] + x2
        may_stop = (looks < len(self.n1) - 1) & (self.rule.futility is not None)
        self._known[1, places[~may_stop]] = 1 if self.rule.rises else n1[~may_stop] + 2
        for known, for_futility in zip(self._known, (False, True), strict=True):
            if (new := known[places] == 0).any():
                found = trace(self.rule, n1[new], x2[new], n2[new], for_futility=for_futility)
                known[places[new]] = found.cuts + 1
        return {
            look: self._known[:, self._starts[look] + x2].astype(np.intp) - 1
            for look, x2 in columns.items()
        }
