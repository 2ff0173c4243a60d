"""One effect that several strata share, with a classical interval."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass, replace
from typing import Any, NamedTuple, Self

import numpy as np
from numpy.typing import ArrayLike

from pybayesprop import _checks
from pybayesprop._door import door
from pybayesprop._errors import InputError, InputWarning, warn
from pybayesprop._typing import FloatOrArray, Floats, Indices
from pybayesprop.inference.effect_measures import MEASURES
from pybayesprop.inference.indexing import Tables, pandas_index
from pybayesprop.inference.intervals import strata
from pybayesprop.inference.intervals.catalogue import METHODS, letters
from pybayesprop.inference.intervals.conditional import cells_of
from pybayesprop.inference.intervals.normal import checked_levels, critical_square
from pybayesprop.inference.summaries import style_of
from pybayesprop.numerics.batches import in_chunks
from pybayesprop.numerics.cumulants import Link
from pybayesprop.tables.display import Estimate
from pybayesprop.tables.summary import Summary

_STRATA_AT_ONCE = 10_000


class Pooling(NamedTuple):
    title: str
    aliases: tuple[str, ...]
    gaps: Callable[[Link, Floats, Floats], Floats]


POOLINGS = {
    "mantel-haenszel": Pooling(
        "Mantel-Haenszel", ("MH", "CMH", "Cochran-Mantel-Haenszel"), strata.mantel_haenszel
    ),
    "score-corrected": Pooling(
        "Miettinen-Nurminen", METHODS["score-corrected"].aliases, strata.corrected_score
    ),
}


@dataclass(frozen=True, eq=False, repr=False)
class StratifiedEstimate(Tables):
    """The effect that the strata share, as `stratified` returns it.

    A result for an array of analyses has a ``len``, and can be indexed and iterated.

    Attributes
    ----------
    estimate, low, high : float or array
        The estimate and its confidence limits.
    measure, method : str
        What was estimated, and how.
    level : float
        The confidence level.
    strata : int
        The length of the last axis of the counts.
    """

    estimate: FloatOrArray
    low: FloatOrArray
    high: FloatOrArray
    measure: str
    method: str
    level: float
    strata: int
    _labels: Any = None

    def summary(self) -> Summary:
        """A table with a row for each analysis: estimate, low and high."""
        measure = MEASURES[self.measure]
        columns = {"estimate": self.estimate, "low": self.low, "high": self.high}
        display = Estimate(measure.title, ("estimate", "low", "high"), style_of(measure))
        return Summary(columns, heading=self._heading(), index=self._index(), _displays=[display])

    def __repr__(self) -> str:
        return "\n  ".join([*self._heading(), *self._excerpt().lines()])

    def _shape(self) -> tuple[int, ...]:
        return np.shape(self.estimate)

    def _take(self, rows: Indices, labels: Any = None) -> Self:
        parts = (self.estimate, self.low, self.high)
        estimate, low, high = (_checks.unwrap(np.ravel(part)[rows]) for part in parts)
        return replace(self, estimate=estimate, low=low, high=high, _labels=labels)

    def _heading(self) -> list[str]:
        over = "1 stratum" if self.strata == 1 else f"{self.strata:,} strata"
        method, percent = POOLINGS[self.method].title, f"{100 * self.level:.12g}%"
        return [f"Pooled over {over}: {method} estimate and {percent} confidence interval"]

    def _overview(self) -> Summary:
        return self.summary()


def _checked_pooling(text: object) -> str:
    for name, pooling in POOLINGS.items():
        if isinstance(text, str) and letters(text) in map(letters, (name, *pooling.aliases)):
            return name
    return _checks.choice("method", text, POOLINGS)


@door
def stratified(
    x1: ArrayLike,
    n1: ArrayLike,
    x2: ArrayLike,
    n2: ArrayLike,
    *,
    measure: str = "difference",
    method: str = "mantel-haenszel",
    level: float = 0.95,
) -> StratifiedEstimate:
    """Group 1 against group 2 in several strata, such as centres or trials, with one effect.

    Parameters
    ----------
    x1, n1, x2, n2 : array
        Successes and trials; they broadcast. The strata are on the last axis, and any other axes
        hold separate analyses. A stratum that lacks a group has no weight.
    measure : str
        "difference", "risk_ratio", "odds_ratio", or another measure of a `Comparison`.
    method : {"mantel-haenszel", "score-corrected"}
        The second is Miettinen and Nurminen's interval with Mantel-Haenszel weights. Neither adds
        anything to an empty cell.
    level : float
        The confidence level.

    Returns
    -------
    StratifiedEstimate
        If no stratum says anything about a ratio, as when there is no success at all, the estimate
        is NaN, the interval is the whole range, and an `InputWarning` says so.

    Examples
    --------
    >>> import pybayesprop as bp
    >>> bp.stratified([35, 21], [86, 35], [10, 16], [43, 24], measure="risk_ratio")
    Pooled over 2 strata: Mantel-Haenszel estimate and 95% confidence interval
           risk ratio
      1.25 (0.880, 1.78)
    """
    counts = np.atleast_1d(*_checks.two_binomials(x1, n1, x2, n2))
    target, method = (
        MEASURES[_checks.choice("measure", measure, MEASURES)],
        _checked_pooling(method),
    )
    level = float(checked_levels("level", _checks.number("level", level)))
    shape, count = counts[0].shape[:-1], counts[0].shape[-1]
    if (lacking := ~(counts[1] * counts[3]).any(axis=-1)).any():
        problem = "and n2 must both be above 0 in at least one stratum, got no such stratum"
        raise InputError("n1", _checks.first_position(np.asarray(lacking)), problem)
    cells = cells_of(*counts).reshape(4, -1, max(count, 1))
    z2 = np.full(cells.shape[1], critical_square(level))
    gaps = in_chunks(
        lambda part: POOLINGS[method].gaps(target.link, cells[:, part], z2[part]),
        z2.size,
        max(_STRATA_AT_ONCE // cells.shape[2], 1),
    )
    if undefined := np.isnan(gaps[0]).sum():
        where = f" in {undefined} of {z2.size} analyses" if shape else ""
        warn(
            f"no stratum says anything about the {target.title}{where}, so it has no estimate",
            InputWarning,
        )
    values = np.clip([*target.from_gaps(gaps[:1]), *target.from_gaps(gaps[1:])], *target.range)
    estimate, low, high = (_checks.unwrap(each.reshape(shape)) for each in values)
    frames = [each for each in (x1, n1, x2, n2) if np.ndim(each) == 2]
    labels = pandas_index(shape, *frames)
    return StratifiedEstimate(estimate, low, high, measure, method, level, count, labels)
