"""`coverage`, and the results that it leads to."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass, field
from typing import TYPE_CHECKING, Any

import numpy as np
from numpy.typing import ArrayLike

from pybayesprop import _checks
from pybayesprop._door import Doors, door
from pybayesprop._typing import FloatOrArray
from pybayesprop.inference import priors
from pybayesprop.inference.coverage import _enumerate
from pybayesprop.inference.coverage._model import Regions
from pybayesprop.inference.coverage._pointwise import coverage_at
from pybayesprop.inference.coverage._summary import summarise
from pybayesprop.inference.coverage._user_method import IntervalFunction, user_regions
from pybayesprop.inference.distribution import Interval
from pybayesprop.inference.effect_measures import MEASURES, Measure, ratio_measure
from pybayesprop.inference.intervals.catalogue import checked_method
from pybayesprop.tables.aligned import Column
from pybayesprop.tables.summary import Summary

if TYPE_CHECKING:
    from matplotlib.axes import Axes

_UNIFORM = priors.Beta(1, 1)
# A narrower band, or a floor nearer to 0 or 1, would be lost in rounding.
_RESOLUTION = 1e-6


class _Figure(float):
    """A float that is also a column of one row: ``pandas.DataFrame`` refuses a dict of floats."""

    def __iter__(self) -> Iterator[float]:
        yield float(self)


@dataclass(frozen=True, repr=False)
class CoverageSummary(Summary):
    """Averages of the coverage over (p1, p2), as `Coverage.summary` returns them.

    Each is a float, as an attribute or by its name. The result is also a `Summary` with one row.

    Attributes
    ----------
    coverage : float
        The mean coverage.
    distance : float
        The mean of ``|coverage - level|``.
    below : float
        The share of (p1, p2) at which the coverage is below the floor.
    length : float
        The mean length, on the scale of the measure; ``inf`` if any interval is unbounded.

    Examples
    --------
    >>> import pybayesprop as bp
    >>> summary = bp.coverage(10, 10, prior="uniform").summary()
    >>> print(f"{summary.coverage:.4f} {summary.length:.3f}")
    0.9500 0.645
    """

    coverage: float
    distance: float
    below: float
    length: float
    _heading: tuple[str, ...] = field()
    _floor: float

    def __post_init__(self) -> None:
        names = "coverage", "distance", "below", "length"
        figures: dict[str, Any] = {name: _Figure(getattr(self, name)) for name in names}
        self.update(figures)

    def _shown(self, *, percent: bool = False) -> list[Column]:
        return self._with_columns(self)._shown(percent=percent)

    __ne__ = object.__ne__  # the opposite of ==, and not a comparison of the columns

    def __setstate__(self, state: dict[str, Any]) -> None:
        vars(self).update(state)
        self.__post_init__()  # one that was stored as plain figures has no columns yet

    def __repr__(self) -> str:
        figures = (
            f"mean coverage {self.coverage:.4f}, mean distance from the level {self.distance:.4f}",
            f"share below {_checks.show(self._floor)}: {self.below:.3f}",
            f"mean length {self.length:.4g}",
        )
        return "\n  ".join(self._heading + figures)


@dataclass(frozen=True, eq=False, repr=False)
class Coverage(Doors):
    """How often one kind of interval holds the truth in one design, as `coverage` returns it.

    Attributes
    ----------
    n1, n2 : int
        The sizes of the groups.
    measure : str
        The measure that the intervals are for.
    method : str
        A short label, which names the prior where there is one.
    level : float
        The nominal level.

    Examples
    --------
    >>> import pybayesprop as bp
    >>> bp.coverage(20, 10, "odds_ratio")
    Exact coverage of 95% intervals for the odds ratio, n1 = 20, n2 = 10
      method: tail, Jeffreys Beta(0.5, 0.5)
    """

    n1: int
    n2: int
    measure: str
    method: str
    level: float
    _regions: Regions
    # A relative change rounds a tiny ratio away, so a named method's limits stay as ratios.
    _as_ratios: bool = False

    @property
    def intervals(self) -> Interval:
        """The limits of every table, as two new arrays indexed by ``[x1, x2]``.

        An HPD region in several pieces is shown by its outermost limits.
        """
        regions, shape = self._regions, (self.n1 + 1, self.n2 + 1)
        low, high = np.full(shape, np.inf), np.full(shape, -np.inf)
        np.minimum.at(low, (regions.x1, regions.x2), regions.low)
        np.maximum.at(high, (regions.x1, regions.x2), regions.high)
        if self._as_ratios:
            with np.errstate(divide="ignore"):
                low, high = MEASURES[self.measure].from_gaps(np.log([low, high]))
        return Interval(low, high)

    def at(self, p1: ArrayLike, p2: ArrayLike) -> FloatOrArray:
        """The probability that the interval holds the true measure, given the true proportions.

        Parameters
        ----------
        p1, p2 : float or array
            From 0 to 1; they broadcast. Intervals include their limits, even 0 and infinity.
            Where a ratio is 0 / 0 the proportions are equal, and it counts as 1.

        Examples
        --------
        >>> import pybayesprop as bp
        >>> bp.coverage(10, 10).at([0.1, 0.3, 0.5], 0.5).round(4)
        array([0.943 , 0.9489, 0.9477])
        """
        first, second = _checks.broadcast(
            p1=_checks.probabilities("p1", p1), p2=_checks.probabilities("p2", p2)
        )
        values = coverage_at(self._regions, self._held_measure(), first.ravel(), second.ravel())
        return _checks.unwrap(values.reshape(first.shape))

    def summary(
        self,
        over: priors.BetaPriorLike = _UNIFORM,
        within: float | None = None,
        floor: float = 0.93,
    ) -> CoverageSummary:
        """Average the coverage over (p1, p2), to within 1e-4 (5e-4 for the share below the floor).

        Parameters
        ----------
        over : {"uniform", "jeffreys"}, Beta, or a pair of these
            The distributions from which p1 and p2 are drawn, independently.
        within : float, optional
            Average only over the proportions with ``|p1 - p2| < within``, still weighted by
            ``over``.
        floor : float
            The coverage below which a point counts in ``below``. It does not change with the level.

        Examples
        --------
        >>> import pybayesprop as bp
        >>> bp.coverage(10, 10, method="score").summary(within=0.1)
        Exact coverage of 95% intervals for the difference, n1 = 10, n2 = 10
          method: score
          averaged over: uniform Beta(1, 1), where |p1 - p2| < 0.1
          mean coverage 0.9585, mean distance from the level 0.0156
          share below 0.93: 0.036
          mean length 0.7065
        """
        laws = _averaging_laws(over)
        where = ""
        if within is not None:
            within = _checks.number("within", within)
            _checks.require(_RESOLUTION <= within <= 1, "within", "lie from 1e-06 to 1", within)
            where = f", where |p1 - p2| < {_checks.show(within)}"
        floor = _checks.number("floor", floor)
        valid = _RESOLUTION <= floor <= 1 - _RESOLUTION
        _checks.require(valid, "floor", "lie from 1e-06 to 0.999999, as 0.93 does", floor)
        figures = summarise(self._regions, self._held_measure(), self.level, laws, within, floor)
        heading = (*self._heading(), f"averaged over: {priors.describe(laws)}{where}")
        return CoverageSummary(*figures, heading, floor)

    def plot(
        self, kind: str = "curves", p2: ArrayLike = (0.1, 0.5), ax: Axes | None = None
    ) -> Axes:
        """Draw the coverage, and return the axes.

        Parameters
        ----------
        kind : {"curves", "heatmap"}
            "curves" draws the coverage against p1, with a curve for each value in ``p2``. "heatmap"
            shows it at every p1 and p2.
        p2 : float or sequence of float
            The second proportion of each curve.
        ax : matplotlib.axes.Axes, optional
            Where to draw.
        """
        _checks.choice("kind", kind, ("curves", "heatmap"))
        fixed = _checks.probabilities("p2", p2).ravel().tolist()
        from pybayesprop.plotting.coverage import draw_curves, draw_heat_map

        return draw_curves([self], fixed, ax) if kind == "curves" else draw_heat_map(self, ax)

    def __repr__(self) -> str:
        return "\n  ".join(self._heading())

    def _held_measure(self) -> Measure:
        measure = MEASURES[self.measure]
        return ratio_measure(measure) if self._as_ratios else measure

    def _heading(self) -> tuple[str, str]:
        title = (
            f"Exact coverage of {100 * self.level:.10g}% intervals for the "
            f"{MEASURES[self.measure].title}, n1 = {self.n1}, n2 = {self.n2}"
        )
        return title, f"method: {self.method}"


def _averaging_laws(over: object) -> tuple[priors.Beta, ...]:
    rule = "over must be 'uniform', 'jeffreys', Beta(a, b) with positive shapes, or a pair of these"
    try:
        laws = priors.beta_priors(over, 2)
    except (TypeError, ValueError) as error:
        raise type(error)(f"{rule}, got {over!r}") from None
    if not all(law.a and law.b for law in laws):
        raise ValueError(f"{rule}, got {over!r}")
    return laws


def _trials(name: str, value: object) -> int:
    n = _checks.number(name, value)
    _checks.require(n >= 1 and n.is_integer(), name, "be a whole number, at least 1", n)
    return int(n)


@door
def coverage(
    n1: int,
    n2: int,
    measure: str = "difference",
    method: str | IntervalFunction = "tail",
    prior: priors.PriorLike = "jeffreys",
    level: float = 0.95,
) -> Coverage:
    """The exact coverage of an interval for two proportions, by enumerating every outcome.

    Parameters
    ----------
    n1, n2 : int
        The sizes of the groups. A design may have as many tables as 1,000 against 1,000 (200
        against 200 under priors other than betas), and up to 5,000 trials in one group.
    measure : str
        "difference", "risk_ratio", "odds_ratio", or another measure of a `Comparison`.
    method : str or callable
        A name from `interval_methods`, such as "tail", "hpd", "score" or "wald"; or a function
        ``(x1, n1, x2, n2) -> (low, high)``, which need not accept arrays.
    prior : str, Beta, LogitNormal, Howard, or a pair
        As in `compare`. Only the credible intervals use it.
    level : float
        The nominal level. A function given as ``method`` does not receive it, but its coverage is
        compared with it.

    Returns
    -------
    Coverage

    References
    ----------
    Agresti, A. and Min, Y. (2005). Frequentist performance of Bayesian confidence intervals for
    comparing proportions in 2x2 contingency tables. Biometrics 61, 515-523.

    Examples
    --------
    >>> import pybayesprop as bp
    >>> jeffreys = bp.coverage(20, 20, "odds_ratio")
    >>> print(f"{jeffreys.at(0.3, 0.1):.4f} {jeffreys.summary().coverage:.4f}")
    0.9464 0.9513
    """
    n1, n2 = _trials("n1", n1), _trials("n2", n2)
    target = MEASURES[_checks.choice("measure", measure, MEASURES)]
    level = _checks.level("level", level)
    pair = priors.pair_prior(prior)
    if callable(method):
        _enumerate.check_size(n1, n2, slow=False)
        name = getattr(method, "__name__", "")
        label = name if name.isidentifier() else "custom function"
        return Coverage(n1, n2, measure, label, level, user_regions(n1, n2, method))
    if not isinstance(method, str):
        raise TypeError(f"method must be a name such as 'tail', or a function, got {method!r}")
    chosen = checked_method("method", method, target)
    _enumerate.check_size(n1, n2, _enumerate.is_slow(chosen, pair))
    label = f"{chosen.name}, {priors.describe(pair)}" if chosen.takes_prior else chosen.name
    held = ratio_measure(target) if target.is_relative_change else target
    regions = _enumerate.method_regions(n1, n2, held, chosen, pair, level)
    return Coverage(n1, n2, measure, label, level, regions, target.is_relative_change)
