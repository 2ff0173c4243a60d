"""Distributions from tabulated densities."""

import math
from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property
from typing import Any, NamedTuple, NoReturn

import numpy as np
from scipy import special

from pybayesprop._errors import AccuracyWarning, warn
from pybayesprop._typing import Bools, Floats, Indices
from pybayesprop.inference.distribution import Distribution
from pybayesprop.inference.hpd import Regions
from pybayesprop.numerics.random_effects.log_table import LogTable
from pybayesprop.numerics.roots import solve_bracketed
from pybayesprop.tables import digits

SMALLEST_TAIL = 1e-12


class _Scale(NamedTuple):
    """How a quantity follows from the tabulated x."""

    of_x: Callable[[Floats], Floats]
    to_x: Callable[[Floats], Floats]
    slope: Callable[[Floats], Floats]  # of the quantity against x, given the quantity
    support: tuple[float, float]
    style: digits.Style


_SCALES = {
    "real": _Scale(np.asarray, np.asarray, np.ones_like, (-np.inf, np.inf), digits.PLAIN),
    "size": _Scale(np.asarray, np.asarray, np.ones_like, (0, np.inf), digits.Style(np.nan)),
    "ratio": _Scale(np.exp, np.log, np.asarray, (0, np.inf), digits.RATIO),
    "share": _Scale(special.expit, special.logit, lambda p: p * (1 - p), (0, 1), digits.SHARE),
}


def _warn_of_far_tails(masses: Floats) -> None:
    if (masses < SMALLEST_TAIL).any():
        message = f"a pooled tail below {SMALLEST_TAIL:g} is known only to be that small"
        warn(message, AccuracyWarning)


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class Tabulated(Distribution):
    _table: LogTable  # normalised densities of x
    _functions: Indices  # which of them each table has
    _scale: str

    def _method(self) -> str:
        return "exact, by numerical integration"

    def _style(self) -> digits.Style:
        return _SCALES[self._scale].style

    def _parts(self, rows: Indices) -> dict[str, Any]:
        wanted = self._functions[rows.ravel()]
        return {"_table": self._table.take(wanted), "_functions": np.arange(wanted.size)}

    def _support(self, rows: Indices) -> tuple[Floats, Floats]:
        low, high = _SCALES[self._scale].support
        return np.full(rows.size, float(low)), np.full(rows.size, float(high))

    @cached_property
    def _cell_masses(self) -> Floats:
        """Within its own function, the mass before each cell, and after it."""
        masses = np.exp(self._table.whole_rule()[1]).sum(axis=1)
        each = np.split(masses, self._table.first_cells[1:-1])
        before = [np.append(0, own[:-1].cumsum()) for own in each]
        after = [np.append(own[:0:-1].cumsum()[::-1], 0) for own in each]
        return np.array([np.concatenate(before), np.concatenate(after)])

    def _density(self, t: Floats, rows: Indices) -> Floats:
        scale, owner = _SCALES[self._scale], self._functions[rows]
        with np.errstate(divide="ignore"):
            x = scale.to_x(t)
        density, (low, high) = np.zeros(t.size), self._table.ends[:, owner]
        inside = (x >= low) & (x <= high)
        density[inside] = np.exp(self._table.at(x[inside, None], owner[inside])[:, 0])
        density[inside] /= scale.slope(t[inside])
        return density

    def _tail_of_x(self, x: Floats, upper: Bools, owner: Indices) -> Floats:
        x = np.clip(x, *self._table.ends[:, owner])
        cells, positions = self._table.locate(x[:, None], owner)
        cell, position = cells[:, 0], np.clip(positions[:, 0], -1, 1)
        low, high = np.where(upper, position, -1), np.where(upper, 1, position)
        part = np.exp(self._table.gauss_rule(cell, low, high)[1]).sum(axis=1)
        return np.asarray(part + self._cell_masses[upper.astype(np.intp), cell])

    def _tail(self, t: Floats, upper: Bools, rows: Indices) -> Floats:
        masses = self._tail_of_x(_SCALES[self._scale].to_x(t), upper, self._functions[rows])
        _warn_of_far_tails(masses)
        return masses

    def _quantile(self, mass: Floats, upper: Bools, rows: Indices) -> Floats:
        _warn_of_far_tails(mass)
        owner, direction = self._functions[rows], np.where(upper, -1, 1)

        def excess(x: Floats, active: Indices) -> Floats:
            tail = np.minimum(self._tail_of_x(x, upper[active], owner[active]), 1)
            return np.asarray(
                direction[active] * (special.ndtri(tail) - special.ndtri(mass[active]))
            )

        (low, high), infinite = self._table.ends[:, owner], np.full(mass.size, np.inf)
        x = solve_bracketed(excess, (low, high), (-infinite, infinite), 1e-15 * (high - low))
        with np.errstate(over="ignore"):
            return _SCALES[self._scale].of_x(x)

    def _expected(self, function: Callable[[Floats, Indices], Floats]) -> Floats:
        x, logs, owner = self._table.whole_rule()
        with np.errstate(over="ignore", invalid="ignore"):
            terms = np.vecdot(function(_SCALES[self._scale].of_x(x), owner), np.exp(logs))
        totals = np.bincount(owner, terms)
        # The moments of a ratio may come from beyond the table's end.
        is_whole = terms[self._table.first_cells[1:] - 1] < 1e-8 * totals
        if self._scale == "ratio" and not is_whole.all():
            warn(f"a moment of the {self.name} may be far too small", AccuracyWarning)
        return np.asarray(totals)

    def _means(self) -> Floats:
        return self._expected(lambda values, _: values)

    def _mean(self) -> Floats:
        return self._means()[self._functions]

    def _variance(self) -> Floats:
        means = self._means()
        return self._expected(lambda values, owner: (values - means[owner, None]) ** 2)[
            self._functions
        ]


def tabulated(
    table: LogTable, name: str, scale: str, prior: str, *, each: bool = False, labels: Any = None
) -> Tabulated:
    """The law of the table's one function, or with ``each`` an array of laws."""
    functions = np.arange(table.first.size - 1)
    return Tabulated(
        name=name,
        shape=functions.shape if each else (),
        _prior_label=prior,
        _labels=labels,
        _table=table,
        _functions=functions,
        _scale=scale,
    )


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class Zero(Distribution):
    """The law of tau when the effect is common to all trials."""

    def _method(self) -> str:
        return "fixed at 0"

    def _parts(self, rows: Indices) -> dict[str, Any]:
        return {}

    def _support(self, rows: Indices) -> tuple[Floats, Floats]:
        return np.zeros(rows.size), np.zeros(rows.size)

    def _density(self, t: Floats, rows: Indices) -> Floats:
        return np.full(t.size, np.inf)

    def _tail(self, t: Floats, upper: Bools, rows: Indices) -> Floats:
        return np.asarray((t < 0) == upper, dtype=np.float64)

    def _quantile(self, mass: Floats, upper: Bools, rows: Indices) -> Floats:
        return np.zeros(mass.size)

    def _regions(self, levels: Floats, rows: Indices, kind: str) -> Regions:
        return Regions(np.zeros((2, rows.size)), {})

    def _mean(self) -> Floats:
        return np.zeros(math.prod(self.shape))

    def _variance(self) -> Floats:
        return self._mean()

    def plot(self, *_: object, **__: object) -> NoReturn:
        """There is no density to draw."""
        raise ValueError("tau is 0 under a common effect, and has no density to draw")
