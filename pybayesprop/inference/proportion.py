"""The posterior of one proportion."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike
from scipy import special

from pybayesprop import _checks
from pybayesprop._typing import Bools, Floats, Indices
from pybayesprop.inference import priors
from pybayesprop.inference.distribution import Distribution
from pybayesprop.numerics.beta import BetaLaw
from pybayesprop.numerics.cumulants import beta_cumulants
from pybayesprop.numerics.roots import solve_tail

# With both shapes above this, a normal law of the logit is a better start than SciPy's inverse.
_NEARLY_NORMAL = 1e9


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class BetaPosterior(Distribution):
    _law: BetaLaw

    def _method(self) -> str:
        return "exact beta law"

    def _support(self, rows: Indices) -> tuple[Floats, Floats]:
        return np.zeros(rows.size), np.ones(rows.size)

    def _density(self, t: Floats, rows: Indices) -> Floats:
        law, at_end = self._law.take(rows), (t == 0) | (t == 1)
        x = np.where(at_end, 0.5, t)
        with np.errstate(over="ignore"):
            density = np.exp(law.log_kernel(special.logit(x)) - np.log(x) - np.log1p(-x))
        near, far = np.where(t == 0, law.a, law.b), np.where(t == 0, law.b, law.a)
        limit = np.where(near < 1, np.inf, np.where(near == 1, far, 0))
        return np.where(at_end, limit, density)

    def _tail(self, t: Floats, upper: Bools, rows: Indices) -> Floats:
        law, logit = self._law.take(rows), special.logit(t)
        return np.exp(law.log_tail(logit, upper, law.log_kernel(logit)))

    def _quantile(self, mass: Floats, upper: Bools, rows: Indices) -> Floats:
        laws = self._law.take(rows)

        def log_tail_and_density(logit: Floats, active: Indices) -> tuple[Floats, Floats]:
            law = laws.take(active)
            log_kernel = law.log_kernel(logit)
            return law.log_tail(logit, upper[active], log_kernel), log_kernel

        # SciPy's inverse is only a start: it loses digits at extreme shapes and near 1.
        near, far = np.where(upper, laws.b, laws.a), np.where(upper, laws.a, laws.b)
        huge = np.minimum(near, far) > _NEARLY_NORMAL
        inverse = special.logit(special.betaincinv(np.where(huge, 1, near), far, mass))
        normal = np.log(near / far) + special.ndtri(mass) * np.sqrt(1 / near + 1 / far)
        start = np.where(huge, normal, inverse) * np.where(upper, -1, 1)
        start = np.where(np.isfinite(start), start, laws.centre)
        scale = np.hypot(np.sqrt(1 / near + 1 / far), 1 / near + 1 / far)
        logit = solve_tail(log_tail_and_density, mass, upper, start, scale)
        smaller: Floats = special.expit(-np.abs(logit))
        return np.where(logit > 0, 1 - smaller, smaller)

    def _mean(self) -> Floats:
        return np.asarray(self._law.a / (self._law.a + self._law.b))

    def _variance(self) -> Floats:
        variance: Floats = beta_cumulants("identity", self._law.a, self._law.b)[1]
        return variance

    def _known_unimodal(self, rows: Indices) -> Bools:
        return np.maximum(self._law.a[rows], self._law.b[rows]) >= 1


def beta_posterior(a: Floats, b: Floats, prior_label: str, name: str = "p") -> BetaPosterior:
    """Beta(a, b) as a Distribution, for positive shapes in arrays of the same form."""
    law = BetaLaw.of(a.ravel(), b.ravel())
    return BetaPosterior(name=name, shape=a.shape, _prior_label=prior_label, _law=law)


def proportion(
    x: ArrayLike, n: ArrayLike, prior: priors.BetaPriorLike = "jeffreys"
) -> Distribution:
    """The posterior of a proportion, after ``x`` successes in ``n`` trials.

    Parameters
    ----------
    x, n : int or array
        Successes and trials; they broadcast. With ``n = 0`` the result is the prior.
    prior : {"jeffreys", "uniform"} or Beta
        The prior.

    Returns
    -------
    Distribution

    Examples
    --------
    >>> bp.proportion(3, 10)
    Posterior of p
      prior: Jeffreys Beta(0.5, 0.5)
      method: exact beta law
      median 0.3068, 95% tail interval (0.09269, 0.6058)
    >>> bp.proportion([0, 5, 10], 10, prior="uniform").mean().round(4)
    array([0.0833, 0.5   , 0.9167])
    """
    successes, trials = _checks.binomial("x", x, "n", n)
    (beta,) = priors.beta_priors(prior, 1)
    a, b = priors.posterior_shapes("x", successes, trials, beta.a, beta.b)
    return beta_posterior(a, b, priors.describe([beta]))
