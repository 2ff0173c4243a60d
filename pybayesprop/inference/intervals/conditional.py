"""Inference on an odds ratio that conditions on all four margins of the table.

Given the margins, the table (a, b, c, d) can only become (a + k, b - k, c - k, d + k), and the
move k has the noncentral hypergeometric law. Only lower limits are derived: an upper one comes
from exchanging the groups.
"""

from collections.abc import Callable, Iterator
from typing import NamedTuple, Self, TypeAlias

import numpy as np
from scipy import special

from pybayesprop._progress import progress
from pybayesprop._typing import Floats, Indices
from pybayesprop.numerics.roots import newton, solve_bracketed, solve_tail

# The weight of the observed table in its own tail.
WHOLE, MID_P = 1.0, 0.5

_SPARE_DEVIATIONS = 9.0  # a normal law has 1e-19 beyond this
_TERMS_AT_ONCE = 60_000  # work arrays of this size stay in the processor's cache
_FAR_TILT = 60.0


class Moves(NamedTuple):
    """The law of the move for some tables, each in a row, near the move 0."""

    moves: Floats  # consecutive, and the same for every table
    log_weights: Floats  # at the log odds ratio ``centre``, and 0 for the move 0
    centre: Floats
    spread: Floats  # roughly the standard deviation of the move

    @classmethod
    def of(cls, cells: Floats, reach: int) -> Self:
        a, b, c, d = cells[:, :, None]
        odds = (a + 0.5) * (d + 0.5) / ((b + 0.5) * (c + 0.5))
        up = _log_weights_upward(a, b, c, d, odds, reach)
        down = _log_weights_upward(b, a, d, c, 1 / odds, reach)
        log_weights = np.hstack([down[:, ::-1], np.zeros_like(odds), up])
        moves = np.arange(-down.shape[1], up.shape[1] + 1.0)
        return cls(moves, log_weights, np.log(odds[:, 0]), _spread(cells))

    def masses(self, tilt: Floats, rows: Indices) -> Floats:
        """The probabilities of the moves when the log odds ratio is ``centre + tilt``."""
        terms: Floats = self.log_weights[rows] + tilt[:, None] * self.moves
        terms -= terms.max(axis=1, keepdims=True)
        np.exp(terms, out=terms)
        terms /= terms.sum(axis=1, keepdims=True)
        return terms

    def upper_tail(self, own_weight: float) -> Floats:
        """The weight of each move in the tail from the observed table upward."""
        return np.where(self.moves == 0, own_weight, self.moves > 0)


def _log_weights_upward(
    a: Floats, b: Floats, c: Floats, d: Floats, odds: Floats, reach: int
) -> Floats:
    # Ratios of neighbours keep their digits at any size, as log factorials do not.
    k = np.arange(min(reach, np.minimum(b, c).max()))
    ratios = odds * np.maximum(b - k, 0) * np.maximum(c - k, 0) / ((a + k + 1) * (d + k + 1))
    with np.errstate(divide="ignore"):
        return np.cumsum(np.log(ratios), axis=1)


def _spread(cells: Floats) -> Floats:
    return np.asarray((1 / (cells + 0.5)).sum(axis=0) ** -0.5)


def cells_of(x1: Floats, n1: Floats, x2: Floats, n2: Floats) -> Floats:
    return np.array([x1, n1 - x1, x2, n2 - x2], dtype=float)


def half_where_empty(cells: Floats) -> Floats:
    """What the usual correction adds to every cell: 0.5 in a table with an empty one, else 0."""
    return np.where(cells.all(axis=0), 0.0, 0.5)


def in_batches(cells: Floats, deviations: Floats | float) -> Iterator[tuple[Indices, Moves]]:
    """Tables of like size and their laws, with the moves of up to ``deviations`` each way."""
    # The square allows for a law as skew as Poisson's.
    reach = np.ceil(deviations * _spread(cells) + deviations**2 / 2)
    reach = np.minimum(reach, np.maximum(cells[[0, 3]].min(axis=0), cells[1:3].min(axis=0)))
    order, batches = np.argsort(-reach), []
    while order.size:
        count = max(int(_TERMS_AT_ONCE / (2 * reach[order[0]] + 1)), 1)
        batches.append(order[:count])
        order = order[count:]
    for rows in progress(batches, description="Conditional laws"):
        yield rows, Moves.of(cells[:, rows], int(reach[rows[0]]))


# From a law, each table's 1 - level, and the observed table's weight: the lower limit's tilt.
LowerTilt: TypeAlias = Callable[[Moves, Floats, float], Floats]


def equal_tails(law: Moves, alpha: Floats, own_weight: float) -> Floats:
    """Where the tail from the observed table upward is alpha / 2 (Cornfield 1956)."""
    weights = law.upper_tail(own_weight)

    def log_tail_and_slope(tilt: Floats, rows: Indices) -> tuple[Floats, Floats]:
        masses = law.masses(tilt, rows)
        tail, mean, part = (
            np.einsum("ij,j->i", masses, each) for each in (weights, law.moves, weights * law.moves)
        )
        with np.errstate(divide="ignore", invalid="ignore"):
            return np.log(tail), np.log(part - tail * mean)

    start, below = special.ndtri(alpha / 2) / law.spread, np.zeros(alpha.size, dtype=bool)
    return solve_tail(log_tail_and_slope, alpha / 2, below, start, 0.5 / law.spread)


def by_probability(law: Moves, alpha: Floats, own_weight: float) -> Floats:
    """The least tilt not rejected by the tables no likelier than ours (Baptista and Pike 1977).

    As the tilt rises, the downward moves join that set one by one, the farthest first. The p-value
    jumps each time, to more than the time before. Between jumps it falls and then rises, so it
    crosses alpha at most once before the first jump that ends above alpha.
    """
    every, downward = np.arange(alpha.size), law.moves < 0
    joins_at = law.log_weights[:, downward] / -law.moves[downward]
    upper_tail, places = law.upper_tail(own_weight), np.arange(law.moves.size)

    def excess(tilt: Floats, joined: Indices, rows: Indices) -> Floats:
        weights = upper_tail + (places < joined[:, None])
        with np.errstate(divide="ignore"):
            return np.asarray(np.log((law.masses(tilt, rows) * weights).sum(axis=1) / alpha[rows]))

    farthest = np.isinf(joins_at).sum(axis=1)
    first, last = farthest, np.full(alpha.size, joins_at.shape[1] - 1)
    while (first < last).any():
        middle = (first + last) // 2
        accepted = excess(joins_at[every, middle], middle + 1, every) > 0
        first = np.where(accepted, first, np.minimum(middle + 1, last))
        last = np.where(accepted, middle, last)

    limit: Floats = joins_at[every, last]
    before_jump = excess(limit, last, every)
    if (early := np.flatnonzero(before_jump > 0)).size:
        joined, right = last[early], limit[early]
        left = np.where(joined > farthest[early], joins_at[early, joined - 1], right - _FAR_TILT)
        limit[early] = solve_bracketed(
            lambda tilt, active: excess(tilt, joined[active], early[active]),
            (left, right),
            (excess(left, joined, early), before_jump[early]),
            1e-14,
        )
    return limit


def log_odds_ratio_limits(
    lower_tilt: LowerTilt, own_weight: float, cells: Floats, levels: Floats
) -> Floats:
    """Both limits, on the first axis, for the flat arrays of `cells_of`."""
    both, alpha = np.hstack([cells, cells[[2, 3, 0, 1]]]), np.tile(1 - levels, 2)
    low = np.full(alpha.size, -np.inf)
    bounded = np.flatnonzero((both[0] > 0) & (both[3] > 0))
    # At the limit the law's centre is z deviations away, and the opposite tail twice as far.
    deviations = _SPARE_DEVIATIONS - 2 * special.ndtri(alpha[bounded] / 2)
    for rows, law in in_batches(both[:, bounded], deviations):
        low[bounded[rows]] = law.centre + lower_tilt(law, alpha[bounded[rows]], own_weight)
    return np.array([low[: levels.size], 0.0 - low[levels.size :]])


def _tilt_of_best_fit(law: Moves) -> Floats:
    def mean_and_slope(tilt: Floats, rows: Indices) -> tuple[Floats, Floats]:
        masses = law.masses(tilt, rows)
        mean, square = (masses * law.moves).sum(axis=1), (masses * law.moves**2).sum(axis=1)
        return mean / law.spread[rows], (square - mean**2) / law.spread[rows]

    return newton(mean_and_slope, np.zeros(law.spread.size), 0.5 / law.spread)


def conditional_odds_ratio(x1: Floats, n1: Floats, x2: Floats, n2: Floats) -> Floats:
    """The conditional maximum-likelihood estimates for flat arrays; NaN at an empty margin."""
    a, b, c, d = cells = cells_of(x1, n1, x2, n2)
    with np.errstate(divide="ignore", invalid="ignore"):
        estimates: Floats = a * d / (b * c)  # already right where a cell is empty
    inner = np.flatnonzero(cells.all(axis=0))
    for rows, law in in_batches(cells[:, inner], _SPARE_DEVIATIONS):
        estimates[inner[rows]] = np.exp(law.centre + _tilt_of_best_fit(law))
    return estimates
