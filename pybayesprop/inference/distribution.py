"""The interface that every posterior shares."""

from __future__ import annotations

import math
from abc import abstractmethod
from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import TYPE_CHECKING, Any, NamedTuple, Self

import numpy as np
from numpy.typing import ArrayLike

from pybayesprop import _checks
from pybayesprop._errors import SplitRegionError, TooLargeError
from pybayesprop._progress import progress
from pybayesprop._typing import Bools, FloatOrArray, Floats, Indices
from pybayesprop.inference import hpd
from pybayesprop.inference.indexing import Tables
from pybayesprop.inference.kinds import INTERVAL_KINDS
from pybayesprop.inference.summaries import distribution_summary, weight_columns, weight_lines
from pybayesprop.tables.digits import Style
from pybayesprop.tables.summary import Summary

if TYPE_CHECKING:
    from matplotlib.axes import Axes

_DRAWS_AT_ONCE = 100_000


class Interval(NamedTuple):
    """The two limits of an interval: floats for one table, arrays for many.

    Examples
    --------
    >>> import pybayesprop as bp
    >>> low, high = bp.proportion(3, 10).interval()
    >>> print(f"{low:.4f} {high:.4f}")
    0.0927 0.6058
    """

    low: FloatOrArray
    high: FloatOrArray


def refuse_pieces(name: str, split: dict[int, Floats], shape: tuple[int, ...]) -> None:
    """Raise for the first region that is not one interval; the keys index a flattened array."""
    for index, pieces in split.items():
        position = tuple(map(int, np.unravel_index(index, shape)))
        raise SplitRegionError(name, position, tuple(map(tuple, pieces.tolist())))


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class Distribution(Tables):
    """The posterior distribution of one quantity, for one table or for an array of tables.

    Arguments of the methods broadcast against ``shape``. Scalars give floats. A result for an
    array has a ``len``, and can be indexed, sliced, masked and iterated like that array.

    Attributes
    ----------
    name : str
        The quantity.
    shape : tuple of int
        The shape of the array of tables; ``()`` for one table.

    Examples
    --------
    >>> import pybayesprop as bp
    >>> difference = bp.compare(22, 40, 15, 40).difference
    >>> print(f"{difference.median():.4f} {difference.sf(0.1):.4f}")
    0.1721 0.7460
    """

    name: str
    shape: tuple[int, ...]
    _prior_label: str
    _labels: Any = None

    # A family supplies what follows. Every array is flat, and `rows` indexes the flattened tables.

    @abstractmethod
    def _method(self) -> str:
        """How the numbers are computed, in a few words."""

    @abstractmethod
    def _support(self, rows: Indices) -> tuple[Floats, Floats]: ...

    @abstractmethod
    def _density(self, t: Floats, rows: Indices) -> Floats:
        """The density at finite points of the support; at its ends, the limit."""

    @abstractmethod
    def _tail(self, t: Floats, upper: Bools, rows: Indices) -> Floats:
        """The mass above or below points strictly inside the support."""

    @abstractmethod
    def _quantile(self, mass: Floats, upper: Bools, rows: Indices) -> Floats:
        """The points that leave ``mass``, in (0, 1/2], above or below them."""

    @abstractmethod
    def _mean(self) -> Floats: ...

    @abstractmethod
    def _variance(self) -> Floats: ...

    @abstractmethod
    def _parts(self, rows: Indices) -> dict[str, Any]:
        """The fields that differ in a result for only these tables. ``rows`` has its shape."""

    def _draws(self, count: int, generator: np.random.Generator) -> Floats:
        """Independent draws, of shape (count, tables). Inversion serves any family."""
        tables = math.prod(self.shape)
        masses = (1 - generator.random(count * tables)) / 2
        upper = generator.random(masses.size) < 0.5
        rows = np.tile(np.arange(tables), count)

        def invert(part: slice) -> Floats:
            return self._any_quantile(masses[part], upper[part], rows[part])

        starts = progress(range(0, rows.size, _DRAWS_AT_ONCE), description="Drawing")
        parts = [invert(slice(start, start + _DRAWS_AT_ONCE)) for start in starts]
        return np.concatenate([np.empty(0), *parts]).reshape(count, tables)

    def _style(self) -> Style:
        """How its values are rounded and drawn, and which of them means no effect."""
        return Style()

    def _group_weights(self) -> tuple[Floats | None, ...]:
        """Under a mixture prior, each group's posterior weights, as (tables, parts), or None."""
        return ()

    def _known_unimodal(self, rows: Indices) -> Bools:
        """Where one peak is proved, so that the HPD search need not look for others."""
        return np.zeros(rows.shape, dtype=bool)

    def _quick_hpd(self, levels: Floats, rows: Indices) -> Floats:
        """The HPD limits of laws with one peak, by a search of the family's own; else NaN."""
        return np.full((2, rows.size), np.nan)

    def _for_hpd_search(self) -> Distribution:
        """The same law, which may skip the digits of tails that are too small for any level."""
        return self

    def _rough_points(self, row: int) -> Floats:
        """Inner points at which the density may have a pole or a cusp."""
        return np.empty(0)

    def _adjusts_to_hpd(self, rows: Indices) -> Bools:
        """Where the adjusted interval is the HPD one."""
        return np.zeros(rows.shape, dtype=bool)

    @property
    def posterior_weights(self) -> Any:
        """Under a `BetaMixture` prior, the weight of each part after the data; otherwise None.

        The parts are on the last axis. For two groups there is a pair, with None for a group whose
        prior is no mixture.
        """
        groups = tuple(
            None if each is None else each.reshape(*self.shape, each.shape[1]).copy()
            for each in self._group_weights()
        )
        return groups[0] if len(groups) == 1 else groups or None

    def pdf(self, t: ArrayLike) -> FloatOrArray:
        """The density at ``t``; ``inf`` at a pole."""
        points, rows, shape = self._align("t", self._points(t))
        low, high = self._support(rows)
        inside = (points >= low) & (points <= high) & np.isfinite(points)
        density = np.zeros(points.shape)
        if inside.any():
            density[inside] = self._density(points[inside], rows[inside])
        return _checks.unwrap(density.reshape(shape))

    def cdf(self, t: ArrayLike) -> FloatOrArray:
        """The probability of a value below ``t``."""
        points, rows, shape = self._align("t", self._points(t))
        return _checks.unwrap(self._any_tail(points, False, rows).reshape(shape))

    def sf(self, t: ArrayLike) -> FloatOrArray:
        """The probability of a value above ``t``, computed directly and not as ``1 - cdf``."""
        points, rows, shape = self._align("t", self._points(t))
        return _checks.unwrap(self._any_tail(points, True, rows).reshape(shape))

    def ppf(self, q: ArrayLike) -> FloatOrArray:
        """The value with probability ``q`` below it."""
        mass, rows, shape = self._align("q", _checks.probabilities("q", q))
        return _checks.unwrap(self._any_quantile(mass, False, rows).reshape(shape))

    def isf(self, q: ArrayLike) -> FloatOrArray:
        """The value with probability ``q`` above it."""
        mass, rows, shape = self._align("q", _checks.probabilities("q", q))
        return _checks.unwrap(self._any_quantile(mass, True, rows).reshape(shape))

    def mean(self) -> FloatOrArray:
        """The mean, or ``inf`` where it does not exist."""
        return _checks.unwrap(self._mean().reshape(self.shape))

    def var(self) -> FloatOrArray:
        """The variance, or ``inf`` where it does not exist."""
        return _checks.unwrap(self._variance().reshape(self.shape))

    def std(self) -> FloatOrArray:
        """The standard deviation, or ``inf`` where it does not exist."""
        return _checks.unwrap(np.sqrt(self._variance()).reshape(self.shape))

    def median(self) -> FloatOrArray:
        """The median."""
        return self.ppf(0.5)

    def interval(self, level: ArrayLike = 0.95, kind: str = "tail") -> Interval:
        """A credible interval.

        Parameters
        ----------
        level : float or array
            The probability inside the interval.
        kind : {"tail", "hpd", "adjusted", "lower", "upper"}
            "tail" leaves the same probability on each side, and "hpd" is the interval of highest
            posterior density. "adjusted" is Agresti and Min's rule, which takes the HPD interval
            for a difference whose sample value is -1 or 1, and equal tails otherwise. "lower" and
            "upper" are one-sided bounds, with the end of the support as the other limit.

        Raises
        ------
        SplitRegionError
            If an HPD region is not one interval. `hpd_region` gives its pieces.
        """
        _checks.choice("kind", kind, INTERVAL_KINDS)
        levels, rows, shape = self._align("level", _checks.levels("level", level))
        limits, split = self._regions(levels, rows, kind)
        refuse_pieces(self.name, split, shape)
        return Interval(*(_checks.unwrap(limit.reshape(shape)) for limit in limits))

    def hpd_region(self, level: float = 0.95) -> tuple[Interval, ...]:
        """The highest-density region of one table, as its pieces from left to right."""
        if self.shape:
            raise ValueError(f"hpd_region needs one table, got an array of shape {self.shape}")
        levels = np.array([_checks.level("level", level)])
        limits, split = self._regions(levels, np.zeros(1, dtype=np.intp), "hpd")
        return tuple(Interval(float(low), float(high)) for low, high in split.get(0, limits.T))

    def rvs(self, size: int | tuple[int, ...], rng: Any = None) -> Floats:
        """Independent random draws, of shape ``(size, *shape)``.

        Parameters
        ----------
        size : int or tuple of int
            The number of draws for each table.
        rng : int or numpy.random.Generator, optional
            A seed or a generator, as ``numpy.random.default_rng`` takes.

        Examples
        --------
        >>> import pybayesprop as bp
        >>> bp.proportion([3, 9], 20).rvs(1000, rng=1).shape
        (1000, 2)
        """
        sizes = [_checks.whole_number("size", each) for each in np.ravel(np.array(size, object))]
        total = math.prod([*sizes, *self.shape])
        rule = f"give at most {_checks.MAX_DRAWS:.0e} draws in all"
        _checks.require(total <= _checks.MAX_DRAWS, "size", rule, total)
        draws = self._draws(math.prod(sizes), np.random.default_rng(rng))
        return draws.reshape((*sizes, *self.shape))

    def summary(
        self,
        level: float = 0.95,
        kind: str = "tail",
        *,
        margin: float | None = None,
        direction: str = "greater",
    ) -> Summary:
        """A table with a row for each table of input: median, low, high, mean and std.

        Parameters
        ----------
        level, kind
            As for `interval`.
        margin : float, optional
            Add the column ``prob_above``, the probability of a value above this one.
        direction : {"greater", "less"}
            With "less", the margin gives ``prob_below``, the probability of a value below it.

        Examples
        --------
        >>> import pybayesprop as bp
        >>> bp.proportion([3, 9], 20).summary()
        Prior: Jeffreys Beta(0.5, 0.5)
        Posterior medians and 95% equal-tail intervals
             median (low, high)    mean      std
        0  0.156 (0.044, 0.349)  0.1667  0.07946
        1  0.451 (0.251, 0.662)  0.4524   0.1061
        """
        return distribution_summary(self, level, kind, margin, direction)

    def plot(
        self,
        ax: Axes | None = None,
        *,
        labels: Sequence[object] | None = None,
        level: float = 0.95,
    ) -> Axes:
        """Draw the densities of a few tables, or a forest plot of many, and return the axes.

        Parameters
        ----------
        ax : matplotlib.axes.Axes, optional
            Where to draw.
        labels : sequence, optional
            A name for each table; by default the index of a pandas input.
        level : float
            The probability inside the equal-tail intervals that are shown.
        """
        from pybayesprop.plotting.posterior import draw_distribution

        return draw_distribution(self, ax, labels, _checks.level("level", level))

    def __repr__(self) -> str:
        if not self.shape:
            return "\n  ".join([f"Posterior of {self.name}", *self._provenance(), self._headline()])
        try:
            table = self._excerpt().lines()
        except TooLargeError as error:
            table = [str(error)]
        return "\n  ".join([*self._heading(), *table])

    def _shape(self) -> tuple[int, ...]:
        return self.shape

    def _take(self, rows: Indices, labels: Any = None) -> Self:
        return replace(self, shape=rows.shape, _labels=labels, **self._parts(rows))

    def _heading(self) -> list[str]:
        return [f"Posterior of {self.name}", *self._provenance(), "95% equal-tail intervals"]

    def _overview(self) -> Summary:
        return distribution_summary(self, 0.95, "tail", margin=None, moments=False)

    def _provenance(self) -> list[str]:
        tables = [f"tables: {' x '.join(map(str, self.shape))}"] if self.shape else []
        weights = [] if self.shape else weight_lines(weight_columns(self))
        return [f"prior: {self._prior_label}", *weights, f"method: {self._method()}", *tables]

    def _headline(self) -> str:
        low, median, high = self.ppf([0.025, 0.5, 0.975])
        # Narrow intervals get the digits that tell their limits apart.
        narrowness = abs(median) / (high - low) if low < high < np.inf else 1
        digits = int(np.clip(np.log10(max(narrowness, 1)) + 4, 4, 16))
        limits = f"({low:.{digits}g}, {high:.{digits}g})"
        return f"median {median:.{digits}g}, 95% tail interval {limits}"

    @staticmethod
    def _points(t: ArrayLike) -> Floats:
        points = _checks.numbers("t", t)
        _checks.require(~np.isnan(points), "t", "be a number", points)
        return points

    def _align(self, name: str, values: Floats) -> tuple[Floats, Indices, tuple[int, ...]]:
        """Pair each value with its table: flat values, their rows, and the shape of the answer."""
        tables = np.arange(np.prod(self.shape, dtype=np.intp)).reshape(self.shape)
        if values.shape != self.shape:
            values, _ = _checks.broadcast(**{name: values, "tables": np.empty(self.shape)})
            tables = np.broadcast_to(tables, values.shape)
        return values.ravel(), tables.ravel(), values.shape

    def _regions(self, levels: Floats, rows: Indices, kind: str) -> hpd.Regions:
        chosen_kind = INTERVAL_KINDS[kind]
        by_density = np.full(rows.size, chosen_kind.by_density == "always")
        if chosen_kind.by_density == "at the boundary":
            by_density = self._adjusts_to_hpd(rows)
        limits, split = np.empty((2, rows.size)), {}
        if not by_density.all():
            outside = 1 - levels[~by_density]
            below, above = (
                outside * chosen_kind.share_below,
                outside * (1 - chosen_kind.share_below),
            )
            limits[:, ~by_density] = self._limits(below, above, rows[~by_density])
        if (chosen := np.flatnonzero(by_density)).size:
            limits[:, chosen], pieces = hpd.regions(self, levels[chosen], rows[chosen])
            split = {int(chosen[index]): region for index, region in pieces.items()}
        # On a pole, both limits may be within a rounding error of it, in either order.
        return hpd.Regions(np.sort(limits, axis=0), split)

    def _any_tail(self, t: Floats, upper: bool, rows: Indices) -> Floats:
        low, high = self._support(rows)
        mass = (t < high if upper else t >= high).astype(np.float64)
        if (inside := (t > low) & (t < high)).any():
            sides = np.full(np.count_nonzero(inside), upper)
            mass[inside] = np.clip(self._tail(t[inside], sides, rows[inside]), 0, 1)
        return mass

    def _any_quantile(self, mass: Floats, upper: Bools | bool, rows: Indices) -> Floats:
        # The smaller tail carries the digits, and 1 - mass is exact above one half.
        sides = (mass > 0.5) != upper
        mass = np.minimum(mass, 1 - mass)
        if (inside := mass > 0).all() and mass.size:
            return self._quantile(mass, sides, rows)
        low, high = self._support(rows)
        points = np.where(sides, high, low)
        if inside.any():
            points[inside] = self._quantile(mass[inside], sides[inside], rows[inside])
        return points

    def _limits(self, below: Floats, above: Floats, rows: Indices) -> Floats:
        """The intervals that leave out the two masses, as an array of shape (2, rows)."""
        upper = np.arange(2 * rows.size) >= rows.size
        masses = np.concatenate([below, above])
        return self._any_quantile(masses, upper, np.concatenate([rows, rows])).reshape(2, -1)
