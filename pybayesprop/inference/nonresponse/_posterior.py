"""The posterior of the favorable share, under either prior."""

from __future__ import annotations

from abc import abstractmethod
from collections.abc import Callable
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import TYPE_CHECKING, Any, ClassVar, NamedTuple, Self

import numpy as np
from numpy.typing import ArrayLike
from scipy import special

from pybayesprop import _checks
from pybayesprop._errors import AccuracyWarning, TooLargeError, warn
from pybayesprop._progress import progress
from pybayesprop._typing import Bools, FloatOrArray, Floats, Indices
from pybayesprop.inference.distribution import Distribution, Interval
from pybayesprop.inference.nonresponse._dirichlet import Counts
from pybayesprop.inference.nonresponse._quadrature import LAST_QUICK_TAIL, SMALLEST_TAILS
from pybayesprop.numerics.beta import BetaLaw
from pybayesprop.numerics.beta_mixture import BetaMixture
from pybayesprop.tables.digits import SHARE, Style

if TYPE_CHECKING:
    from pybayesprop.inference.nonresponse._sensitivity import NonresponseSensitivity

_LOG_UNDERFLOW = -746.0


class RespondentsOnly(NamedTuple):
    """The favorable share among respondents, and its binomial variance."""

    estimate: FloatOrArray
    variance: FloatOrArray


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class NonresponsePosterior(Distribution):
    """The `Distribution` of the favorable share of a population, beside simpler estimates.

    `nonresponse` and `nonresponse_dirichlet` return it.

    Examples
    --------
    >>> import pybayesprop as bp
    >>> share = bp.nonresponse(70, 48, 78, odds_ratio=4, precision=25)
    >>> print(f"{share.mean():.4f} {share.respondents_only().estimate:.4f}")
    0.4718 0.5932
    """

    _counts: Floats  # a line for each survey
    _mixtures: dict[tuple[int, float], BetaMixture | TooLargeError] = field(default_factory=dict)
    _least_wanted_tail: float = 0.0  # no mixture is built for the sake of a smaller one
    _smallest_tails: ClassVar[tuple[float, ...]] = SMALLEST_TAILS

    @abstractmethod
    def _moments_of(self, row: int) -> Floats: ...

    @abstractmethod
    def _mixture_of(self, row: int, smallest_tail: float) -> BetaMixture: ...

    @abstractmethod
    def _end_densities(self, row: int) -> Floats:
        """The limits of the density at 0 and at 1."""

    def normal_interval(self, level: ArrayLike = 0.95) -> Interval:
        """Albert's approximate interval (2.10): the mean plus and minus z standard deviations.

        It can extend beyond 0 or 1.

        Examples
        --------
        >>> import numpy as np
        >>> import pybayesprop as bp
        >>> share = bp.nonresponse(70, 48, 78, odds_ratio=4, precision=25)
        >>> np.round(share.normal_interval(), 4)
        array([0.3132, 0.6304])
        """
        levels, rows, shape = self._align("level", _checks.levels("level", level))
        reach = -special.ndtri((1 - levels) / 2) * np.sqrt(self._variance()[rows])
        limits = self._mean()[rows] + np.array([-reach, reach])
        return Interval(*(_checks.unwrap(limit.reshape(shape)) for limit in limits))

    def respondents_only(self) -> RespondentsOnly:
        """The usual ``estimate``, which ignores nonrespondents, and its ``variance``.

        Raises
        ------
        ValueError
            If nobody responded.

        Examples
        --------
        >>> import pybayesprop as bp
        >>> usual = bp.nonresponse(70, 48, 78, odds_ratio=4, precision=25).respondents_only()
        >>> print(f"{usual.estimate:.4f} {usual.variance:.6f}")
        0.5932 0.002045
        """
        favorable, unfavorable = (self._counts[:, k].reshape(self.shape) for k in (0, 1))
        total = favorable + unfavorable
        rule = "be at least 1 for the respondents-only estimate"
        _checks.require(total > 0, "favorable + unfavorable", rule, total)
        variance = favorable * unfavorable / total**3
        return RespondentsOnly(_checks.unwrap(favorable / total), _checks.unwrap(variance))

    def nonrespondent_mean(self) -> FloatOrArray:
        """The posterior mean of the favorable share among nonrespondents, as in Albert's (3.5).

        Examples
        --------
        >>> import pybayesprop as bp
        >>> share = bp.nonresponse(50, 50, 80, odds_ratio=1, precision=25)
        >>> print(f"{share.nonrespondent_mean():.4f}")
        0.5000
        """
        return _checks.unwrap(self._moments[:, 3].reshape(self.shape).copy())

    def sensitivity(
        self,
        odds_ratio: ArrayLike = (1 / 16, 1 / 4, 1, 4, 16),
        precision: ArrayLike = (4, 25, 100),
        *,
        level: float = 0.95,
        kind: str = "tail",
    ) -> NonresponseSensitivity:
        """The same survey under Albert's mixture prior, for every pair of these values.

        Parameters
        ----------
        odds_ratio, precision : float or sequence of float
            The columns and the rows of the grid.
        level : float
            The probability inside each interval.
        kind : {"tail", "hpd"}
            The kind of interval.

        Examples
        --------
        >>> import pybayesprop as bp
        >>> share = bp.nonresponse(70, 48, 78, odds_ratio=4, precision=25)
        >>> share.sensitivity([0.25, 1, 4], 100).mean.round(4)
        array([[0.6923, 0.5904, 0.4664]])
        """
        from pybayesprop.inference.nonresponse._sensitivity import sensitivity

        if self.shape:
            raise ValueError(f"sensitivity needs one survey, got an array of shape {self.shape}")
        return sensitivity(self._survey(0), odds_ratio, precision, level, kind)

    def ppf(self, q: ArrayLike) -> FloatOrArray:
        """The value with probability ``q`` below it."""
        self._check_tails(_checks.probabilities("q", q))
        return super().ppf(q)

    def isf(self, q: ArrayLike) -> FloatOrArray:
        """The value with probability ``q`` above it."""
        self._check_tails(_checks.probabilities("q", q))
        return super().isf(q)

    def _check_tails(self, masses: Floats) -> None:
        least = self._smallest_tails[-1]  # no double is this near to 1
        if ((masses > 0) & (masses < least)).any():
            warn(f"a limit with a tail below {least:g} may be inaccurate", AccuracyWarning)

    def _survey(self, row: int) -> Counts:
        return Counts(*self._counts[row].tolist())

    @cached_property
    def _moments(self) -> Floats:
        rows = progress(range(len(self._counts)), description="surveys")
        return np.reshape([self._moments_of(row) for row in rows], (-1, 4))

    def _mixture(self, row: int, smallest_tail: float) -> BetaMixture:
        if (row, smallest_tail) not in self._mixtures:
            try:
                self._mixtures[row, smallest_tail] = self._mixture_of(row, smallest_tail)
            except TooLargeError as refusal:  # kept too, since it may have taken seconds
                self._mixtures[row, smallest_tail] = TooLargeError(*refusal.args)
        found = self._mixtures[row, smallest_tail]
        if isinstance(found, TooLargeError):
            raise TooLargeError(*found.args)
        return found

    def _deepening(
        self,
        row: int,
        count: int,
        evaluate: Callable[[BetaMixture, Indices], tuple[Floats, Floats]],
    ) -> Floats:
        """Take each value from the first mixture that is deep enough for it.

        ``evaluate`` gives the values at some of the points, and the size of the tail at each;
        that is infinite where no deeper mixture could change the value.
        """
        values, pending, reached = np.empty(count), np.arange(count), None
        for smallest_tail in self._smallest_tails:
            if not pending.size:
                break
            try:
                mixture = self._mixture(row, smallest_tail)
            except TooLargeError:
                if reached is None:
                    raise
                message = f"for this survey and prior, tails below {reached:g} may be inaccurate"
                warn(message, AccuracyWarning)
                break
            values[pending], tails = evaluate(mixture, pending)
            wanted = np.maximum(tails, self._least_wanted_tail)
            pending, reached = pending[wanted < smallest_tail], smallest_tail
        return values

    def _vanishes(self, row: int, mixture: BetaMixture, t: Floats) -> Bools:
        """Where even the most extreme component possible leaves no tail and no density."""
        total, logit = mixture.laws.a[0] + mixture.laws.b[0], special.logit(t)
        vanishes = np.zeros(t.shape, dtype=bool)
        for count, outward in zip(self._counts[row, :2], (-logit, logit), strict=True):
            if 0 < count < total:
                extreme = BetaLaw.of(total - count, count)
                log_density = extreme.log_kernel(outward) - np.log(t) - np.log1p(-t)
                vanishes |= (outward > extreme.centre) & (log_density < _LOG_UNDERFLOW)
        return vanishes

    def _by_survey(self, rows: Indices, compute: Callable[[int, Indices], Floats]) -> Floats:
        values, distinct = np.empty(rows.size), np.unique(rows).tolist()
        for row in progress(distinct, description="surveys") if len(distinct) > 1 else distinct:
            mine = np.flatnonzero(rows == row)
            values[mine] = compute(row, mine)
        return values

    def _parts(self, rows: Indices) -> dict[str, Any]:
        return {"_counts": self._counts[rows.ravel()], "_mixtures": {}}

    def _for_hpd_search(self) -> Self:
        return replace(self, _least_wanted_tail=LAST_QUICK_TAIL)

    def _style(self) -> Style:
        return SHARE

    def _support(self, rows: Indices) -> tuple[Floats, Floats]:
        return np.zeros(rows.shape), np.ones(rows.shape)

    def _density(self, t: Floats, rows: Indices) -> Floats:
        def compute(row: int, mine: Indices) -> Floats:
            points = t[mine]
            density = self._end_densities(row)[(points >= 1).astype(np.intp)]
            inside = (points > 0) & (points < 1)
            inner = points[inside]

            def evaluate(mixture: BetaMixture, some: Indices) -> tuple[Floats, Floats]:
                values = mixture.density(inner[some])
                # The density of the logit is of the order of the tail.
                tails = values * inner[some] * (1 - inner[some])
                return values, np.where(self._vanishes(row, mixture, inner[some]), np.inf, tails)

            density[inside] = self._deepening(row, inner.size, evaluate)
            return density

        return self._by_survey(rows, compute)

    def _tail(self, t: Floats, upper: Bools, rows: Indices) -> Floats:
        def compute(row: int, mine: Indices) -> Floats:
            def evaluate(mixture: BetaMixture, some: Indices) -> tuple[Floats, Floats]:
                tails = mixture.tail_and_kernel(special.logit(t[mine[some]]), upper[mine[some]])[0]
                return tails, np.where(self._vanishes(row, mixture, t[mine[some]]), np.inf, tails)

            return self._deepening(row, mine.size, evaluate)

        return self._by_survey(rows, compute)

    def _quantile(self, mass: Floats, upper: Bools, rows: Indices) -> Floats:
        def compute(row: int, mine: Indices) -> Floats:
            def evaluate(mixture: BetaMixture, some: Indices) -> tuple[Floats, Floats]:
                return mixture.quantile(mass[mine[some]], upper[mine[some]]), mass[mine[some]]

            return self._deepening(row, mine.size, evaluate)

        return self._by_survey(rows, compute)

    def _mean(self) -> Floats:
        return self._moments[:, 0].copy()

    def _variance(self) -> Floats:
        return self._moments[:, 2].copy()

    def _headline(self) -> str:
        low, high = self.normal_interval()
        try:
            exact = super()._headline()
        except TooLargeError:
            exact = "too large for exact intervals"
        lines = [
            exact,
            f"mean {self.mean():.4g}, standard deviation {self.std():.4g}, "
            f"95% normal approximation ({low:.4g}, {high:.4g})",
        ]
        favorable, unfavorable, missing = self._survey(0)
        if respondents := favorable + unfavorable:
            lines.append(
                f"respondents only: {favorable:.0f}/{respondents:.0f} = "
                f"{self.respondents_only().estimate:.4g}, with {missing:.0f} missing"
            )
        return "\n  ".join(lines)
