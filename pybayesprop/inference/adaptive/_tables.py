"""Posterior summaries at every count of successes, from a few of them when there are many."""

from collections.abc import Callable

import numpy as np
from numpy.polynomial import chebyshev

from pybayesprop._typing import Floats

# Counts this near to either end are computed one by one, since HPD limits have corners there.
_EDGE = 64
_NODES = (1 + chebyshev.chebpts2(17)) / 2


class CountTable:
    """A function of the successes in ``trials``, which gives a row for each count.

    Away from the ends it is analytic, so a polynomial on each doubling of the distance from the
    nearer end holds it to its own rounding error. Panels are computed when first needed.
    """

    def __init__(self, function: Callable[[Floats], Floats], trials: float) -> None:
        self._function = function
        self._edges = np.array([0, trials + 1])
        if trials > 4 * _EDGE:
            doublings = int(np.ceil(np.log2(trials / 2 / _EDGE)))
            left = np.round(np.geomspace(_EDGE, trials / 2, doublings + 1))
            self._edges = np.concatenate([[0], left, trials + 1 - left[-2::-1], [trials + 1]])
        self._panels: dict[int, Floats] = {}

    def __call__(self, counts: Floats) -> Floats:
        """The rows at rising ``counts``."""
        cuts = np.searchsorted(counts, self._edges)
        used = np.flatnonzero(np.diff(cuts)).tolist()
        self._fill([panel for panel in used if panel not in self._panels])
        return np.concatenate([self._read(k, counts[cuts[k] : cuts[k + 1]]) for k in used])

    def _is_end(self, panel: int) -> bool:
        return panel in (0, self._edges.size - 2)

    def _nodes(self, panel: int) -> Floats:
        start, end = self._edges[panel : panel + 2]
        if self._is_end(panel):
            return np.arange(start, end, dtype=float)
        return np.unique(np.round(start + (end - start) * _NODES))

    def _scaled(self, panel: int, counts: Floats) -> Floats:
        start, end = self._edges[panel : panel + 2]
        return np.asarray(2 * (counts - start) / (end - start) - 1)

    def _fill(self, panels: list[int]) -> None:
        if not panels:
            return
        nodes = [self._nodes(panel) for panel in panels]
        rows = np.split(self._function(np.concatenate(nodes)), np.cumsum([x.size for x in nodes]))
        for panel, counts, values in zip(panels, nodes, rows, strict=False):
            if not self._is_end(panel):
                basis = chebyshev.chebvander(self._scaled(panel, counts), counts.size - 1)
                values = np.asarray(np.linalg.solve(basis, values), dtype=float)
            self._panels[panel] = values

    def _read(self, panel: int, counts: Floats) -> Floats:
        if self._is_end(panel):
            return np.asarray(self._panels[panel][(counts - self._edges[panel]).astype(np.intp)])
        return np.asarray(chebyshev.chebval(self._scaled(panel, counts), self._panels[panel]).T)
