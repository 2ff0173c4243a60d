"""The posterior comparison of two proportions."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any

import numpy as np
from numpy.typing import ArrayLike

from pybayesprop import _checks
from pybayesprop._door import door
from pybayesprop._typing import Bools, FloatOrArray, Floats, Indices
from pybayesprop.inference import priors
from pybayesprop.inference.beta_measures import BetaGap
from pybayesprop.inference.distribution import Distribution
from pybayesprop.inference.effect_measures import EFFICACY, LIFT, LINEAR, Measure
from pybayesprop.inference.indexing import Tables, pandas_index
from pybayesprop.inference.measures import Gap, Ratio
from pybayesprop.inference.mixture_prior import BetaMixture, Parts
from pybayesprop.inference.mixtures import MixtureGap
from pybayesprop.inference.relative_change import RelativeChange
from pybayesprop.inference.summaries import checked_measures, comparison_summary
from pybayesprop.numerics.cumulants import Link
from pybayesprop.tables.summary import Summary

if TYPE_CHECKING:
    from matplotlib.axes import Axes

_TITLE = "Posterior comparison of p1 with p2"


@dataclass(frozen=True, eq=False, repr=False)
class Comparison(Tables):
    """Group 1 against group 2, as `compare` returns it.

    A result for an array has a ``len``, and can be indexed, sliced, masked and iterated.

    Attributes
    ----------
    difference, risk_ratio, odds_ratio, log_risk_ratio, log_odds_ratio : Distribution
        The posteriors of p1 - p2, p1 / p2, p1 (1 - p2) / (p2 (1 - p1)), and the logs of the ratios.

    Examples
    --------
    >>> import pybayesprop as bp
    >>> low, high = bp.compare(1, 10, 5, 10, prior="uniform").odds_ratio.interval()
    >>> print(f"{low:.3f} {high:.2f}")
    0.017 1.10
    """

    difference: Distribution
    risk_ratio: Distribution
    odds_ratio: Distribution
    log_risk_ratio: Distribution
    log_odds_ratio: Distribution
    _counts: tuple[Floats, ...] | None = None  # x1, n1, x2 and n2
    _labels: Any = None

    @property
    def efficacy(self) -> Distribution:
        """The posterior of 1 - p1 / p2, where group 1 is the treated or vaccinated one."""
        return self._law(EFFICACY)

    @property
    def lift(self) -> Distribution:
        """The posterior of p1 / p2 - 1, the change relative to group 2."""
        return self._law(LIFT)

    def _law(self, measure: Measure) -> Distribution:
        """The posterior of any measure, which follows from its link and its scale."""
        gaps = {"identity": self.difference, "log": self.log_risk_ratio, "logit": self._gap}
        ratios = {"log": self.risk_ratio, "logit": self.odds_ratio}
        if measure.scale is LINEAR:
            return gaps[measure.link]
        if measure.is_ratio and measure.link in ratios:
            return ratios[measure.link]
        if measure.is_relative_change and measure.link in ratios:
            return RelativeChange.of(ratios[measure.link], measure.title, measure.scale.direction)
        raise ValueError(f"the {measure.title} has a scale for which no posterior is defined")

    @property
    def _gap(self) -> Gap:
        assert isinstance(self.log_odds_ratio, Gap)
        return self.log_odds_ratio

    @property
    def posterior_weights(self) -> Any:
        """Each group's posterior weights under a `BetaMixture` prior; None for other priors."""
        return self._gap.posterior_weights or (None, None)

    def prob_greater(self) -> FloatOrArray:
        """P(p1 > p2), with full relative accuracy however small it is."""
        return self._gap._sign_probability(positive=True)

    def prob_less(self) -> FloatOrArray:
        """P(p1 < p2), computed directly and not as ``1 - prob_greater()``."""
        return self._gap._sign_probability(positive=False)

    def correlation(self) -> FloatOrArray:
        """The posterior correlation of p1 and p2, which is 0 under independent priors.

        Examples
        --------
        >>> import pybayesprop as bp
        >>> print(f"{bp.compare(0, 0, 0, 0, prior=bp.Howard(1)).correlation():.2f}")
        0.84
        """
        return _checks.unwrap(self._gap._correlation().reshape(self.difference.shape))

    def summary(
        self,
        level: float = 0.95,
        kind: str = "tail",
        *,
        measures: str | Sequence[str] = ("difference", "risk_ratio", "odds_ratio"),
        margin: float | None = None,
        direction: str = "greater",
    ) -> Summary:
        """A table with a row for each table of input, and the columns of ``pybayesprop compare``.

        They are the counts; ``difference_low``, ``difference_high``, ``difference_median`` and the
        same for each other measure; ``prob_greater`` and ``prob_less``; and ``empty_cell``, which
        marks the tables whose ratios depend mostly on the prior.

        Parameters
        ----------
        level, kind
            As for `Distribution.interval`.
        measures : str or sequence of str
            The names of attributes, such as "risk_ratio", "efficacy" or "lift".
        margin : float, optional
            With one measure, add ``prob_above``, the probability that it exceeds this value.
        direction : {"greater", "less"}
            With "less", the margin gives ``prob_below``, the probability of a value below it.

        Examples
        --------
        >>> import pybayesprop as bp
        >>> summary = bp.compare([22, 9], 40, 15, 40).summary(measures="risk_ratio")
        >>> summary["risk_ratio_low"].round(3)
        array([0.912, 0.288])
        """
        chosen = checked_measures("measures", measures)
        return comparison_summary(self, level, kind, chosen, margin, direction)

    def plot(
        self,
        ax: Axes | None = None,
        *,
        labels: Sequence[object] | None = None,
        level: float = 0.95,
    ) -> Axes:
        """Draw the three usual measures, or on a given ``ax`` the difference alone.

        A few tables are drawn as densities, and many as a forest plot. The arguments are those of
        `Distribution.plot`. The axes of the difference are returned.
        """
        from pybayesprop.plotting.posterior import draw_comparison

        return draw_comparison(self, ax, labels, _checks.level("level", level))

    def __repr__(self) -> str:
        if self._shape():
            return "\n  ".join([*self._heading(), *self._excerpt().lines()])
        lines = [_TITLE, *self.difference._provenance()]
        measures = self.difference, self.risk_ratio, self.odds_ratio
        lines += [f"{measure.name}: {measure._headline()}" for measure in measures]
        greater, less = self.prob_greater(), self.prob_less()
        lines.append(f"P(p1 > p2) = {greater:.4g}, P(p1 < p2) = {less:.4g}")
        return "\n  ".join(lines)

    def _shape(self) -> tuple[int, ...]:
        return self.difference.shape

    def _take(self, rows: Indices, labels: Any = None) -> Comparison:
        laws = self.difference, self.log_risk_ratio, self.log_odds_ratio
        gaps = {law._link: law._take(rows, labels) for law in laws if isinstance(law, Gap)}
        counts = self._counts and tuple(np.asarray(each.flat[rows]) for each in self._counts)
        return _assemble(lambda _, link: gaps[link], counts)

    def _heading(self) -> list[str]:
        return [_TITLE, *self.difference._provenance(), "medians and 95% equal-tail intervals"]

    def _overview(self) -> Summary:
        return self.summary()


def _assemble(gap: Callable[[str, Link], Gap], counts: tuple[Floats, ...] | None) -> Comparison:
    def ratio(name: str, log: Gap) -> Ratio:
        label, index = log._prior_label, log._labels
        return Ratio(name=name, shape=log.shape, _prior_label=label, _labels=index, _log=log)

    log_risk, log_odds = gap("log risk ratio", "log"), gap("log odds ratio", "logit")
    ratios = ratio("risk ratio", log_risk), ratio("odds ratio", log_odds)
    difference = gap("difference", "identity")
    return Comparison(difference, *ratios, log_risk, log_odds, counts, difference._labels)


def _at_boundary(x1: Floats, n1: Floats, x2: Floats, n2: Floats) -> Bools:
    """Where the sample difference is -1 or 1."""
    corner = np.minimum(x1 + (n2 - x2), x2 + (n1 - x1)) == 0
    return np.asarray(corner & (n1 * n2 > 0))


def compare_betas(
    x1: Floats,
    n1: Floats,
    x2: Floats,
    n2: Floats,
    a: Floats | float,
    b: Floats | float,
    c: Floats | float,
    d: Floats | float,
    prior_label: str,
    labels: Any = None,
) -> Comparison:
    """The comparison under Beta(a, b) and Beta(c, d) priors, for checked arrays."""
    first = priors.posterior_shapes("x1", x1, n1, a, b)
    second = priors.posterior_shapes("x2", x2, n2, c, d)
    parts = *first, *second, _at_boundary(x1, n1, x2, n2)
    *shapes, at_boundary = np.broadcast_arrays(*parts) if any(p.ndim for p in parts) else parts
    shape, flat = at_boundary.shape, np.array(shapes).reshape(4, -1)

    def gap(name: str, link: Link) -> BetaGap:
        return BetaGap(
            name=name,
            shape=shape,
            _prior_label=prior_label,
            _labels=labels,
            _link=link,
            _shapes=flat,
            _at_boundary=at_boundary.ravel(),
        )

    return _assemble(gap, (x1, n1, x2, n2) if np.shape(x1) == shape else None)


def _compare_mixtures(
    counts: tuple[Floats, ...], pair: tuple[priors.GroupPrior, priors.GroupPrior], labels: Any
) -> Comparison:
    """Each pair of the groups' parts is a comparison of two betas."""
    posteriors = []
    for name, prior, x, n in zip(("x1", "x2"), pair, counts[::2], counts[1::2], strict=True):
        parts = priors.beta_parts(prior)
        priors.posterior_shapes(name, x, n, parts.a[0], parts.b[0])  # refuses an improper one
        posteriors.append(parts.updated(x.ravel(), n.ravel()))
    first = Parts(*(field[:, :, None] for field in posteriors[0]))
    second = Parts(*(field[:, None, :] for field in posteriors[1]))
    shares = np.exp(first.log_weights + second.log_weights)
    shapes = np.reshape(np.broadcast_arrays(first.a, first.b, second.a, second.b), (4, -1))
    by_group = tuple(
        np.exp(parts.log_weights) if isinstance(prior, BetaMixture) else None
        for prior, parts in zip(pair, posteriors, strict=True)
    )

    def gap(name: str, link: Link) -> MixtureGap:
        shared: dict[str, Any] = {
            "name": name,
            "_prior_label": priors.describe(pair),
            "_link": link,
        }
        nowhere = np.zeros(shares.size, dtype=bool)
        return MixtureGap(
            shape=counts[0].shape,
            _labels=labels,
            _at_boundary=_at_boundary(*counts).ravel(),
            _each=BetaGap(shape=(shares.size,), _shapes=shapes, _at_boundary=nowhere, **shared),
            _shares=shares.reshape(len(shares), shares.shape[1] * shares.shape[2]),
            _by_group=by_group,
            **shared,
        )

    return _assemble(gap, counts)


def _compare_on_plane(
    x1: Floats, n1: Floats, x2: Floats, n2: Floats, prior: priors.PairPrior, labels: Any = None
) -> Comparison:
    # Imported here, since most programs use beta priors and need none of this.
    from pybayesprop.inference.plane_measures import PlaneGap, posterior_plane
    from pybayesprop.numerics.logit_plane.marginal import Marginal

    x1, n1, x2, n2 = np.broadcast_arrays(x1, n1, x2, n2)
    plane = posterior_plane(x1, n1, x2, n2, priors.pair_factor(prior))
    at_boundary = _at_boundary(x1, n1, x2, n2)

    def gap(name: str, link: Link) -> PlaneGap:
        return PlaneGap(
            name=name,
            shape=x1.shape,
            _prior_label=priors.describe(prior),
            _labels=labels,
            _link=link,
            _marginal=Marginal(link, plane),
            _at_boundary=at_boundary.ravel(),
        )

    return _assemble(gap, (x1, n1, x2, n2))


@door
def compare(
    x1: ArrayLike,
    n1: ArrayLike,
    x2: ArrayLike,
    n2: ArrayLike,
    prior: priors.PriorLike = "jeffreys",
) -> Comparison:
    """Compare ``x1`` successes in ``n1`` trials with ``x2`` in ``n2``, without simulation.

    Parameters
    ----------
    x1, n1, x2, n2 : int or array
        The counts; they broadcast. Zero and full cells and ``n = 0`` are allowed.
    prior : {"jeffreys", "uniform", "zellner"}, Beta, BetaMixture, LogitNormal, a pair, or Howard
        A pair gives each group its own prior. `Howard`, and a `LogitNormal` with a ``rho``,
        correlate the two proportions.

    Returns
    -------
    Comparison

    References
    ----------
    Agresti, A. and Min, Y. (2005). Frequentist performance of Bayesian confidence intervals for
    comparing proportions in 2x2 contingency tables. Biometrics 61, 515-523.

    Examples
    --------
    >>> import pybayesprop as bp
    >>> bp.compare(22, 40, 15, 40)
    Posterior comparison of p1 with p2
      prior: Jeffreys Beta(0.5, 0.5)
      method: exact, by numerical integration
      difference: median 0.1721, 95% tail interval (-0.04265, 0.3765)
      risk ratio: median 1.457, 95% tail interval (0.9115, 2.444)
      odds ratio: median 2.03, 95% tail interval (0.8405, 5.022)
      P(p1 > p2) = 0.942, P(p1 < p2) = 0.05798
    >>> bp.compare([1, 7], [10, 20], [5, 12], [10, 20]).prob_greater().round(4)
    array([0.0232, 0.0562])
    """
    given = x1, n1, x2, n2
    x1, n1, x2, n2 = _checks.two_binomials(*given)
    labels = pandas_index(x1.shape, *given)
    pair = priors.pair_prior(prior)
    if isinstance(pair, tuple) and priors.has_mixture(pair):
        return _compare_mixtures((x1, n1, x2, n2), pair, labels)
    factor = priors.pair_factor(pair)
    if factor.is_two_betas:
        shapes = factor.first.a, factor.first.b, factor.second.a, factor.second.b
        return compare_betas(x1, n1, x2, n2, *shapes, priors.describe(pair), labels)
    return _compare_on_plane(x1, n1, x2, n2, pair, labels)
