"""The likelihood of Omega_E given the Mann-Whitney statistic, for exponential scores.

C's scores have rate 1 and E's have rate k = (1 - omega) / omega. Exponentials have no memory, so
among i scores of E and j of C the smallest is E's with chance ik / (ik + j), whatever came before.
That gives a recursion on (i, j), in which every term is positive.
"""

import math
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view
from scipy.special import gammaln

from pybayesprop._progress import progress
from pybayesprop._typing import Floats, Indices
from pybayesprop.inference.ranks.grid import CELLS, MIDPOINTS, Likelihood, log_of

RATES = (1 - MIDPOINTS) / MIDPOINTS

# Cost is counted in values of (i, j, U), of which about two million take a second.
MAX_COST = 15e6
_COST_OF_A_BAND = 25
_MAX_LATTICE = 2e6
_BLOCK = 32
# Probabilities are carried times this, which keeps most of them clear of slow subnormal numbers.
_SCALE = 2.0**960
_LOG_FLOOR = -650.0


class Pairs(NamedTuple):
    """The pairs that count: ``rows`` scores of E against all of C, and one against ``rest`` of C.

    Continuous scores cannot tie, so as many pairs are left out as were tied: the last, row by row.
    """

    rows: int
    columns: int
    rest: int

    @classmethod
    def first(cls, count: int, n_c: int) -> "Pairs":
        rows, rest = divmod(count, n_c)
        return cls(rows, n_c, rest) if rows else cls(1, rest, 0)

    @property
    def total(self) -> int:
        return self.rows * self.columns + self.rest


class _Band(NamedTuple):
    """The chances of U = low, low + 1, ... (rows), at each midpoint (columns)."""

    low: int
    chances: Floats

    def add(self, source: "_Band | None", weight: Floats, shift: int = 0) -> None:
        if source is not None:
            offset = source.low + shift - self.low
            start, stop = max(offset, 0), min(offset + len(source.chances), len(self.chances))
            if start < stop:
                self.chances[start:stop] += weight * source.chances[start - offset : stop - offset]


def exact_likelihood(u_e: int, pairs: Pairs, hide_progress: bool = True) -> Likelihood | None:
    """P(U_E = u_e) at each midpoint, or None where that would cost too much."""
    rows, columns, rest = pairs
    if not rest and u_e in (0, pairs.total):
        return Likelihood(_log_separation(u_e > 0, rows, columns))
    if (rows + 1) * (columns + 1) > _MAX_LATTICE:
        return None
    i, j = np.indices((rows + 1, columns + 1)).reshape(2, -1)
    # U among the i and j largest scores matters only if the other scores can make up u_e.
    least, most = u_e - (columns - j) * rows, u_e - (columns - j) * i
    low = np.maximum([least - rest, least], 0)
    widths = np.maximum(np.minimum([i * j, i * j + rest], most) - low + 1, 0)
    widths[1] *= rest > 0
    spread = np.minimum(np.minimum(j, columns - j), min(rest, columns - rest))
    convolution = (widths[1] > 0) * (4 * _COST_OF_A_BAND + widths.min(0) * (1 + spread / 60))
    costs = (widths + _COST_OF_A_BAND * (widths > 0)).sum(0) + convolution
    if costs.sum() > MAX_COST:
        return None
    order = np.flatnonzero(costs)
    order = order[np.argsort((i + j)[order], kind="stable")]
    states = np.column_stack([i, j, low[0], widths[0], low[1], widths[1]])[order]
    log = log_of(_recurse(pairs, _paced(states, costs[order], hide_progress))) - math.log(_SCALE)
    return Likelihood(log, floor=_LOG_FLOOR) if log.max() > _LOG_FLOOR / 2 else None


def _log_separation(e_above: bool, rows: int, columns: int) -> Floats:
    """Every score of one group is above every score of the other: one order, and one product."""
    inverse = 1 / np.arange(1, (columns if e_above else rows) + 1)
    rivals = rows * RATES if e_above else columns / RATES
    return np.array([-np.log1p(rate * inverse).sum() for rate in rivals])


def _paced(states: Indices, costs: Floats, hidden: bool) -> Iterator[list[int]]:
    """The states one by one, with a progress bar."""
    with progress(total=math.ceil(costs.sum()), description="Likelihood", hidden=hidden) as bar:
        for state, cost in zip(states, costs, strict=True):
            yield state.tolist()
            bar.update(int(cost))


def _recurse(pairs: Pairs, states: Iterator[list[int]]) -> Floats:
    """Add scores from the largest down, keeping only the bands with one score fewer.

    A band is keyed by i, and by whether E's score with the short row of pairs is present too.
    """
    log_factorials = gammaln(np.arange(pairs.columns + 1) + 1)
    size = 0
    fewer: dict[tuple[int, int], _Band] = {}
    bands: dict[tuple[int, int], _Band] = {}
    for i, j, *limits in states:
        if i + j > size:
            fewer, bands, size = bands if i + j == size + 1 else {}, {}, i + j
        for short in (0, 1):
            low, width = limits[2 * short : 2 * short + 2]
            if not width:
                continue
            band = bands[i, short] = _Band(low, np.zeros((width, CELLS)))
            if size + short == 0:
                band.chances[:] = _SCALE
                continue
            share = 1 / ((i + short) * RATES + j)
            band.add(fewer.get((i - 1, short)), i * RATES * share)
            band.add(fewer.get((i, short)), j * share, shift=i)
            if short:
                wins = _short_row_wins(pairs, pairs.columns - j, log_factorials)
                band.add(_convolve(bands[i, 0], *wins, band), RATES * share)
    final: Floats = bands[pairs.rows, int(pairs.rest > 0)].chances[0]
    return final


def _short_row_wins(pairs: Pairs, below: int, log_factorials: Floats) -> tuple[int, Floats]:
    """How many of the ``below`` smallest of C are in the short row: the least, and the chances."""
    others = pairs.columns - pairs.rest
    wins = np.arange(max(0, below - others), min(below, pairs.rest) + 1)
    logs = -log_factorials[[wins, pairs.rest - wins, below - wins, others - below + wins]].sum(0)
    weights = np.exp(logs - logs.max())
    return int(wins[0]), weights / weights.sum()


def _convolve(source: _Band, least: int, kernel: Floats, wanted: _Band) -> _Band | None:
    """The law of a sum, over the range of ``wanted``, as products with a banded matrix."""
    first, length = source.low + least, len(source.chances)
    low = max(wanted.low, first)
    width = min(wanted.low + len(wanted.chances), first + length + kernel.size - 1) - low
    if width <= 0:
        return None
    block = min(_BLOCK, width)
    padded = np.concatenate([np.zeros(block - 1), kernel, np.zeros(block - 1)])
    matrix = np.ascontiguousarray(sliding_window_view(padded, block + kernel.size - 1)[:, ::-1])
    sums = np.empty((width, CELLS))
    for start in range(0, width, block):
        origin = low + start - first - (kernel.size - 1)
        begin, end = max(origin, 0), min(origin + matrix.shape[1], length)
        out = sums[start : start + block]
        np.matmul(
            matrix[: len(out), begin - origin : end - origin], source.chances[begin:end], out=out
        )
    return _Band(low, sums)
