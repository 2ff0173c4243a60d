"""The posterior comparison of two rates, from cases and person-time."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import TYPE_CHECKING, Any, Self

import numpy as np
from numpy.typing import ArrayLike

from pybayesprop import _checks
from pybayesprop._door import door
from pybayesprop._errors import InputError
from pybayesprop._typing import Bools, FloatOrArray, Floats, Indices
from pybayesprop.inference import priors
from pybayesprop.inference.distribution import Distribution
from pybayesprop.inference.effect_measures import RISK_RATIO
from pybayesprop.inference.indexing import Tables, pandas_index
from pybayesprop.inference.kinds import interval_name
from pybayesprop.inference.proportion import BetaPosterior, beta_posterior
from pybayesprop.inference.relative_change import RelativeChange
from pybayesprop.inference.summaries import style_of
from pybayesprop.numerics.beta import logit_draws
from pybayesprop.tables.digits import Style
from pybayesprop.tables.display import Display, Estimate, Plain, Probability
from pybayesprop.tables.summary import Summary

if TYPE_CHECKING:
    from matplotlib.axes import Axes

_DATA = ("x1", "t1", "x2", "t2")
_TIMES = (1e-50, 1e50)  # the square of their ratio stays far from overflow


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class RateRatio(Distribution):
    """The odds of group 1's share of the cases, times t2 / t1: a scaled beta-prime law."""

    _share: BetaPosterior
    _scale: Floats

    def _method(self) -> str:
        return "exact beta law of group 1's share of the cases"

    def _parts(self, rows: Indices) -> dict[str, Any]:
        return {"_share": self._share._take(rows), "_scale": self._scale[rows.ravel()]}

    def _style(self) -> Style:
        return style_of(RISK_RATIO)

    def _support(self, rows: Indices) -> tuple[Floats, Floats]:
        return np.zeros(rows.size), np.full(rows.size, np.inf)

    def _logit(self, t: Floats, rows: Indices) -> Floats:
        return np.asarray(np.log(t) - np.log(self._scale[rows]))

    def _from_logit(self, logit: Floats, rows: Indices | slice) -> Floats:
        with np.errstate(over="ignore"):
            return np.asarray(np.exp(logit + np.log(self._scale[rows])))

    def _density(self, t: Floats, rows: Indices) -> Floats:
        law, inner = self._share._law.take(rows), np.where(t > 0, t, 1.0)
        at_zero = self._share._density_at_end(law, np.zeros(t.size, bool)) / self._scale[rows]
        with np.errstate(over="ignore"):
            density = np.exp(law.log_kernel(self._logit(inner, rows)) - np.log(inner))
        return np.where(t > 0, density, at_zero)

    def _tail(self, t: Floats, upper: Bools, rows: Indices) -> Floats:
        law, logit = self._share._law.take(rows), self._logit(t, rows)
        return np.exp(law.log_tail(logit, upper, law.log_kernel(logit)))

    def _quantile(self, mass: Floats, upper: Bools, rows: Indices) -> Floats:
        logit = self._share._logit_quantile(self._share._law.take(rows), mass, upper)
        return self._from_logit(logit, rows)

    def _draws(self, count: int, generator: np.random.Generator) -> Floats:
        law = self._share._law
        return self._from_logit(logit_draws(law.a, law.b, count, generator), slice(None))

    def _mean(self) -> Floats:
        law = self._share._law
        with np.errstate(divide="ignore"):
            return np.asarray(self._scale * law.a / np.maximum(law.b - 1, 0))

    def _variance(self) -> Floats:
        a, b = self._share._law.a, self._share._law.b
        with np.errstate(divide="ignore", invalid="ignore"):
            return np.where(b > 2, self._mean() ** 2 * (a + b - 1) / (a * (b - 2)), np.inf)

    def _known_unimodal(self, rows: Indices) -> Bools:
        return np.ones(rows.shape, dtype=bool)


@dataclass(frozen=True, eq=False, repr=False)
class RateComparison(Tables):
    """The rate of group 1 against that of group 2, as `compare_rates` returns it.

    A result for an array has a ``len``, and can be indexed, sliced, masked and iterated.

    Attributes
    ----------
    rate_ratio : Distribution
        The posterior of group 1's rate divided by group 2's.
    """

    rate_ratio: Distribution
    _data: tuple[Floats, ...]  # x1, t1, x2 and t2
    _labels: Any = None

    @property
    def efficacy(self) -> Distribution:
        """The posterior of 1 minus the rate ratio, where group 1 is the vaccinated one."""
        return RelativeChange.of(self.rate_ratio, "efficacy", -1)

    def prob_greater(self) -> FloatOrArray:
        """The probability that group 1 has the higher rate."""
        return self.rate_ratio.sf(1)

    def prob_less(self) -> FloatOrArray:
        """The probability that group 1 has the lower rate, computed directly."""
        return self.rate_ratio.cdf(1)

    def summary(self, level: float = 0.95, kind: str = "tail") -> Summary:
        """A table with a row for each comparison; the arguments are as for `Distribution.interval`.

        The columns are ``x1``, ``t1``, ``x2`` and ``t2``; ``rate_ratio_low``, ``rate_ratio_high``,
        ``rate_ratio_median`` and the same for ``efficacy``; and ``prob_greater`` and ``prob_less``.
        """
        level = _checks.level("level", level)
        columns: dict[str, Any] = dict(zip(_DATA, self._data, strict=True))
        columns |= {name: columns[name].astype(np.int64) for name in ("x1", "x2")}
        displays: list[Display] = [Plain(name) for name in _DATA]
        for name, law in (("rate_ratio", self.rate_ratio), ("efficacy", self.efficacy)):
            low, high, median = (f"{name}_{part}" for part in ("low", "high", "median"))
            columns[low], columns[high] = law.interval(level, kind)
            columns[median] = law.median()
            displays.append(Estimate(law.name, (median, low, high), law._style()))
        columns |= {"prob_greater": self.prob_greater(), "prob_less": self.prob_less()}
        displays.append(Probability("P(rate 1 > rate 2)", "prob_greater", "prob_less"))
        heading = [
            f"Prior: {self.rate_ratio._prior_label}",
            f"Posterior medians and {interval_name(level, kind)} intervals, group 1 against 2",
        ]
        return Summary(columns, heading=heading, index=self._index(), _displays=displays)

    def plot(
        self,
        ax: Axes | None = None,
        *,
        labels: Sequence[object] | None = None,
        level: float = 0.95,
    ) -> Axes:
        """Draw the rate ratio, as `Distribution.plot` does."""
        return self.rate_ratio.plot(ax, labels=labels, level=level)

    def __repr__(self) -> str:
        if self._shape():
            return "\n  ".join([*self._heading(), *self._excerpt().lines()])
        lines = [f"{law.name}: {law._headline()}" for law in (self.rate_ratio, self.efficacy)]
        greater, less = self.prob_greater(), self.prob_less()
        lines.append(f"P(rate 1 > rate 2) = {greater:.4g}, P(rate 1 < rate 2) = {less:.4g}")
        return "\n  ".join([*self._provenance(), *lines])

    def _shape(self) -> tuple[int, ...]:
        return self.rate_ratio.shape

    def _take(self, rows: Indices, labels: Any = None) -> Self:
        data = tuple(np.asarray(each.flat[rows]) for each in self._data)
        ratio = self.rate_ratio._take(rows, labels)
        return replace(self, rate_ratio=ratio, _data=data, _labels=labels)

    def _provenance(self) -> list[str]:
        return ["Posterior comparison of rate 1 with rate 2", *self.rate_ratio._provenance()]

    def _heading(self) -> list[str]:
        return [*self._provenance(), "medians and 95% equal-tail intervals"]

    def _overview(self) -> Summary:
        return self.summary()


def person_time(name: str, value: object) -> Floats:
    times, (least, most) = _checks.numbers(name, value), _TIMES
    _checks.require((times > 0) & np.isfinite(times), name, "be a positive, finite time", times)
    _checks.require((times >= least) & (times <= most), name, f"lie from {least} to {most}", times)
    return times


@door
def compare_rates(
    x1: ArrayLike,
    t1: ArrayLike,
    x2: ArrayLike,
    t2: ArrayLike,
    prior: priors.GroupPriorLike = "jeffreys",
) -> RateComparison:
    """The posterior of a rate ratio, and of efficacy, from cases and person-time.

    It conditions on the total of cases. Group 1's share of them is then a proportion, whose odds
    are the rate ratio times ``t1 / t2``.

    Parameters
    ----------
    x1, t1, x2, t2 : number or array
        The cases and the person-time of each group, in any one unit. They broadcast.
    prior : {"jeffreys", "uniform"} or Beta
        The prior on group 1's share of the cases.

    Returns
    -------
    RateComparison

    Examples
    --------
    >>> import pybayesprop as bp
    >>> trial = bp.compare_rates(8, 2.214, 162, 2.222, prior=bp.Beta(0.700102, 1))
    >>> low, high = trial.efficacy.interval()
    >>> print(f"{low:.1%} {high:.1%}")
    90.3% 97.6%
    """
    data = cases1, time1, cases2, time2 = _checks.broadcast(
        x1=_checks.counts("x1", x1),
        t1=person_time("t1", t1),
        x2=_checks.counts("x2", x2),
        t2=person_time("t2", t2),
    )
    (chosen,) = priors.group_priors(prior, 1)
    factor, label = chosen._factor(), priors.describe((chosen,))
    if not factor.is_beta:
        raise InputError("prior", (), f"must be a beta prior on the share of cases, got {label}")
    a, b = np.asarray(cases1 + factor.a), np.asarray(cases2 + factor.b)
    for name, shape, cases in (("x1", a, cases1), ("x2", b, cases2)):
        _checks.require(shape > 0, name, f"be above 0 under the improper prior {label}", cases)
    labels = pandas_index(a.shape, x1, t1, x2, t2)
    ratio = RateRatio(
        name="rate ratio",
        shape=a.shape,
        _prior_label=f"{label} on group 1's share of the cases",
        _labels=labels,
        _share=beta_posterior(a, b, label),
        _scale=np.ravel(time2 / time1),
    )
    return RateComparison(ratio, data, labels)
