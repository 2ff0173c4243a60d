"""The posterior comparison of two proportions."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from pybayesprop import _checks
from pybayesprop._typing import FloatOrArray, Floats
from pybayesprop.inference import priors
from pybayesprop.inference.beta_measures import BetaGap, BetaRatio
from pybayesprop.inference.distribution import Distribution
from pybayesprop.numerics.cumulants import Link


@dataclass(frozen=True, eq=False, repr=False)
class Comparison:
    """Group 1 against group 2, as `compare` returns it.

    Attributes
    ----------
    difference, risk_ratio, odds_ratio, log_risk_ratio, log_odds_ratio : Distribution
        The posteriors of p1 - p2, p1 / p2, p1 (1 - p2) / (p2 (1 - p1)), and the logs of the ratios.

    Examples
    --------
    >>> low, high = bp.compare(1, 10, 5, 10, prior="uniform").odds_ratio.interval()
    >>> print(f"{low:.3f} {high:.2f}")
    0.017 1.10
    """

    difference: Distribution
    risk_ratio: Distribution
    odds_ratio: Distribution
    log_risk_ratio: Distribution
    log_odds_ratio: Distribution

    def prob_greater(self) -> FloatOrArray:
        """P(p1 > p2), with full relative accuracy however small it is."""
        return self.log_odds_ratio.sf(0.0)

    def prob_less(self) -> FloatOrArray:
        """P(p1 < p2), computed directly and not as ``1 - prob_greater()``."""
        return self.log_odds_ratio.cdf(0.0)

    def __repr__(self) -> str:
        lines = ["Posterior comparison of p1 with p2", *self.difference._provenance()]
        if not self.difference.shape:
            measures = self.difference, self.risk_ratio, self.odds_ratio
            lines += [f"{measure.name}: {measure._headline()}" for measure in measures]
            greater, less = self.prob_greater(), self.prob_less()
            lines.append(f"P(p1 > p2) = {greater:.4g}, P(p1 < p2) = {less:.4g}")
        return "\n  ".join(lines)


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
) -> Comparison:
    """The comparison under Beta(a, b) and Beta(c, d) priors, for checked arrays."""
    first = priors.posterior_shapes("x1", x1, n1, a, b)
    second = priors.posterior_shapes("x2", x2, n2, c, d)
    opposite = ((x1 == n1) & (x2 == 0)) | ((x1 == 0) & (x2 == n2))
    *shapes, at_boundary = np.broadcast_arrays(*first, *second, opposite & (n1 > 0) & (n2 > 0))
    shape, flat = at_boundary.shape, np.array(shapes).reshape(4, -1)

    def gap(name: str, link: Link) -> BetaGap:
        return BetaGap(
            name=name,
            shape=shape,
            _prior_label=prior_label,
            _link=link,
            _shapes=flat,
            _at_boundary=at_boundary.ravel(),
        )

    log_risk, log_odds = gap("log risk ratio", "log"), gap("log odds ratio", "logit")
    return Comparison(
        gap("difference", "identity"),
        BetaRatio(name="risk ratio", shape=shape, _prior_label=prior_label, _log=log_risk),
        BetaRatio(name="odds ratio", shape=shape, _prior_label=prior_label, _log=log_odds),
        log_risk,
        log_odds,
    )


def compare(
    x1: ArrayLike,
    n1: ArrayLike,
    x2: ArrayLike,
    n2: ArrayLike,
    prior: priors.BetaPriorLike = "jeffreys",
) -> Comparison:
    """Compare ``x1`` successes in ``n1`` trials with ``x2`` in ``n2``, without simulation.

    Parameters
    ----------
    x1, n1, x2, n2 : int or array
        The counts; they broadcast. Zero and full cells and ``n = 0`` are allowed.
    prior : {"jeffreys", "uniform"}, Beta, or a pair of these
        Independent priors for the two proportions.

    Returns
    -------
    Comparison

    References
    ----------
    Agresti, A. and Min, Y. (2005). Frequentist performance of Bayesian confidence intervals for
    comparing proportions in 2x2 contingency tables. Biometrics 61, 515-523.

    Examples
    --------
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
    counts = _checks.two_binomials(x1, n1, x2, n2)
    first, second = priors.beta_priors(prior, 2)
    shapes = first.a, first.b, second.a, second.b
    label = priors.describe([first, second])
    return compare_betas(counts[0], counts[1], counts[2], counts[3], *shapes, label)
