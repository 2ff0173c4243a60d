"""Areas under a density that is costly to evaluate, from polynomial pieces that are kept."""

from collections.abc import Callable
from functools import cache

from mpmath import mp

from pybayesprop.oracle import _quadrature
from pybayesprop.oracle._peaks import climb
from pybayesprop.oracle._precision import ConvergenceError, Number, accuracy, tolerance
from pybayesprop.oracle._quadrature import Panel


class Table:
    """The function exp(``log_f``) on the real line, good to ``digits`` digits.

    The line is cut into cells that double in length away from the peak. A cell is filled with
    panels, and these are refined, only as far as the areas asked for need.
    """

    def __init__(self, log_f: Callable[[Number], Number], digits: int) -> None:
        self.log_f, self.digits = cache(log_f), digits
        self._cells: dict[int, list[Panel]] = {}
        with accuracy(digits):
            self.peak, self.width = climb(self.log_f)

    def area(self, low: Number, high: Number, scale: Number = 0) -> Number:
        """The integral from low to high, with an error of tolerance() times (it + ``scale``)."""
        allowed = tolerance()
        with accuracy(self.digits):
            first = last = self._cell_of(min(max(self.peak, low), high))
            for _ in range(_quadrature.MAX_REFINEMENTS):
                panels = {
                    panel: k
                    for k in range(first, last + 1)
                    for panel in self._cell(k)
                    if panel.low < high and low < panel.high
                }
                total = mp.fsum(panel.between(low, high) for panel in panels)
                budget = allowed * (abs(total) + scale)
                if mp.fsum(panel.error for panel in panels) > budget:
                    worst = max(panels, key=lambda panel: panel.error)
                    self._refine(self._cells[panels[worst]], worst, low, high)
                elif low < self._edge(first) and self._goes_on(first, first + 1, budget):
                    first -= 1
                elif self._edge(last + 1) < high and self._goes_on(last + 1, last, budget):
                    last += 1
                else:
                    return total
        raise ConvergenceError("the area under a density did not settle")

    def _f(self, z: Number) -> Number:
        return mp.exp(self.log_f(z))

    def _edge(self, k: int) -> Number:
        return self.peak + mp.sign(k) * 2 * self.width * (2 ** abs(k) - 1)

    def _cell_of(self, z: Number) -> int:
        if abs(z - self.peak) > self.width * 2**_quadrature.MAX_STRIDES:
            raise ConvergenceError("t is too far in the tail for these counts")
        k = 0
        while not self._edge(k) <= z < self._edge(k + 1):
            k += 1 if z > self.peak else -1
        return k

    def _cell(self, k: int) -> list[Panel]:
        if k not in self._cells:
            self._cells[k] = [Panel(self._f, self._edge(k), self._edge(k + 1))]
        return self._cells[k]

    def _goes_on(self, outer: int, inner: int, budget: Number) -> bool:
        """Whether the area beyond an edge may matter, at the rate of fall across its cell."""
        z, before = self._edge(outer), self._edge(inner)
        fall = self.log_f(before) - self.log_f(z)
        return bool(100 * self._f(z) * abs(z - before) > budget * min(fall, 1))

    def _refine(self, cell: list[Panel], panel: Panel, low: Number, high: Number) -> None:
        # A polynomial cannot give the far tail of its panel to relative accuracy: cut that off.
        cuts = [z for z in (low, high) if panel.low < z < panel.high]
        if cuts and abs(panel.between(low, high)) < max(panel.size / 10**6, panel.error / 100):
            pieces = [Panel(self._f, panel.low, cuts[0]), Panel(self._f, cuts[0], panel.high)]
        else:
            pieces = panel.refined()
        cell.remove(panel)
        cell += pieces
