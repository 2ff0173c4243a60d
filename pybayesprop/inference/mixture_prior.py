"""A mixture of beta priors, which is how a prior is borrowed from earlier studies."""

from __future__ import annotations

import math
from dataclasses import dataclass, field
from typing import TYPE_CHECKING, NamedTuple, NoReturn

import numpy as np
from numpy.typing import ArrayLike
from scipy import special

from pybayesprop import _checks
from pybayesprop._door import Doors
from pybayesprop._typing import Floats, Indices
from pybayesprop.numerics.beta import BetaLaw, softplus
from pybayesprop.numerics.quadrature import log_adaptive

if TYPE_CHECKING:
    from matplotlib.axes import Axes

MOST_PARTS = 20
_MIN_SHAPE = 1e-6
_ROUNDED_SUM = 0.011  # weights copied from a report may miss 1 by this much
# In standard deviations around each part, and then out to where the slowest tail has died.
_NEAR, _FAR = np.array([-8, -4, -2, 0, 2, 4, 8]), 4.0 ** np.arange(1, 30)


class Parts(NamedTuple):
    """Mixtures of beta laws, with the parts on the last axis."""

    log_weights: Floats
    a: Floats
    b: Floats

    def updated(self, successes: Floats, trials: Floats) -> Parts:
        """The posterior of one mixture after each of these counts, which must leave it proper."""
        x, failures = successes[..., None], (trials - successes)[..., None]
        a, b = self.a + x, self.b + failures
        if self.a.size == 1:
            return Parts(np.zeros(a.shape), a, b)
        # A part's evidence is its prior over its posterior at any point, times the likelihood
        # there, which all parts share. Near the data nothing large cancels.
        logit = np.log((x + 0.5) / (failures + 0.5))
        evidence = BetaLaw.of(self.a, self.b).log_kernel(logit) - BetaLaw.of(a, b).log_kernel(logit)
        return Parts(special.log_softmax(self.log_weights + evidence, axis=-1), a, b)


@dataclass(frozen=True, init=False, repr=False)
class BetaMixture(Doors):
    """The prior whose density is a weighted sum of beta densities.

    The data move weight towards the parts that predicted them. So with a vague part, which
    `robustify` adds, a prior from earlier studies gives way when the new data conflict with it.

    Parameters
    ----------
    weights : sequence of float
        One for each of at most 20 parts. They must add to 1 within 0.01, and are then rescaled.
    a, b : sequence of float
        The shapes of each part, above 0.

    Attributes
    ----------
    distance : float or None
        If the mixture was fitted to a distribution, the largest gap between their distribution
        functions.

    Examples
    --------
    >>> import pybayesprop as bp
    >>> prior = bp.BetaMixture([0.62, 0.38], [19.2, 3.5], [57.8, 9.4]).robustify(0.2)
    >>> bp.proportion(9, 12, prior).posterior_weights.round(2)
    array([0.02, 0.14, 0.84])
    """

    weights: tuple[float, ...]
    a: tuple[float, ...]
    b: tuple[float, ...]
    distance: float | None = field(default=None, compare=False)

    def __init__(self, weights: ArrayLike, a: ArrayLike, b: ArrayLike) -> None:
        given = {"weights": weights, "a": a, "b": b}
        arrays = {name: np.atleast_1d(_checks.numbers(name, each)) for name, each in given.items()}
        shares = arrays["weights"]
        if shares.ndim > 1 or any(array.shape != shares.shape for array in arrays.values()):
            shapes = ", ".join(f"{name} {array.shape}" for name, array in arrays.items())
            raise ValueError(f"weights, a and b must have one entry for each part, got {shapes}")
        rule = f"have from 1 to {MOST_PARTS} parts"
        _checks.require(1 <= shares.size <= MOST_PARTS, "weights", rule, shares.size)
        total = math.fsum(_checks.probabilities("weights", shares))
        _checks.require(abs(total - 1) <= _ROUNDED_SUM, "weights", "add to 1", total)
        rule = f"be a shape from {_MIN_SHAPE:.0e} to {_checks.MAX_COUNT:.0e}"
        for name in "ab":
            valid = (arrays[name] >= _MIN_SHAPE) & (arrays[name] <= _checks.MAX_COUNT)
            _checks.require(valid, name, rule, arrays[name])
        if abs(total - 1) > 1e-14:
            arrays["weights"] = shares / total
        for name, array in arrays.items():
            object.__setattr__(self, name, tuple(array.tolist()))

    def robustify(self, weight: float) -> BetaMixture:
        """This mixture with an added part Beta(1, 1), which has the given ``weight``.

        The weights of the other parts shrink in proportion.
        """
        weight = float(_checks.probabilities("weight", _checks.number("weight", weight)))
        kept = [share * (1 - weight) for share in self.weights]
        return BetaMixture([*kept, weight], [*self.a, 1], [*self.b, 1])

    def ess(self, method: str = "elir") -> float:
        """The effective sample size: how many subjects the prior is worth.

        Parameters
        ----------
        method : {"elir", "moment"}
            "elir" is the expected local-information ratio of Neuenschwander, Weber, Schmidli and
            O'Hagan (2020), which needs shapes of at least 1. "moment" is a + b for the single beta
            distribution with the same mean and variance.

        Examples
        --------
        >>> import pybayesprop as bp
        >>> prior = bp.BetaMixture([0.62, 0.38], [19.2, 3.5], [57.8, 9.4])
        >>> print(f"{prior.ess():.0f} {prior.ess(method='moment'):.0f}")
        37 26
        """
        _checks.choice("method", method, ("elir", "moment"))
        weights, a, b = np.array([self.weights, self.a, self.b])[:, np.array(self.weights) > 0]
        if method == "moment":
            means, rests = a / (a + b), b / (a + b)
            mean = weights @ means
            variance = weights @ (means * rests / (a + b + 1) + (means - mean) ** 2)
            return float(mean * (weights @ rests) / variance - 1)
        if min(a.min(), b.min()) < 1:
            raise ValueError(
                "the expected local-information ratio needs shapes of at least 1, got "
                f"{_checks.show(min(a.min(), b.min()))}; use method='moment'"
            )
        # Each part is worth b from the factor p^(a-1), and a from the other, where they bend.
        return float(weights @ (b * (a > 1) + a * (b > 1)) - _disagreement(weights, a, b))

    def plot(self, ax: Axes | None = None) -> Axes:
        """Draw the prior's density, and return the axes."""
        from pybayesprop.inference.proportion import proportion

        ax = proportion(0, 0, self).plot(ax)
        ax.set_ylabel("prior density")
        return ax

    def __repr__(self) -> str:
        lists = (", ".join(f"{v:.6g}" for v in each) for each in (self.weights, self.a, self.b))
        fit = "" if self.distance is None else f" (fitted to within {self.distance:.2g})"
        return "BetaMixture([{}], [{}], [{}])".format(*lists) + fit

    def _spelling(self) -> str:
        """As the command line takes it."""
        parts = zip(self.weights, self.a, self.b, strict=True)
        return f"mixture({'; '.join(','.join(f'{v:.6g}' for v in part) for part in parts)})"

    def _with_distance(self, distance: float) -> BetaMixture:
        fitted = BetaMixture(self.weights, self.a, self.b)
        object.__setattr__(fitted, "distance", distance)
        return fitted

    def _beta_parts(self) -> Parts:
        with np.errstate(divide="ignore"):
            return Parts(np.log(self.weights), np.array(self.a), np.array(self.b))

    def _factor(self) -> NoReturn:
        raise ValueError(
            "prior must not be a BetaMixture here: a mixture works in proportion, compare (beside "
            "a beta prior or another mixture), best, coverage, design and verify_table"
        )

    def _reflected(self) -> BetaMixture:
        return BetaMixture(self.weights, self.b, self.a)

    def _ties_groups(self) -> bool:
        return False


def _disagreement(weights: Floats, a: Floats, b: Floats) -> float:
    """The information that mixing loses: the expected variance of the score over the parts.

    It is in units of one subject's information, and is summed over the pairs of parts.
    """
    first, second = np.triu_indices(weights.size, 1)
    if not (differs := (a[first] != a[second]) | (b[first] != b[second])).any():
        return 0.0
    first, second, laws = first[differs], second[differs], BetaLaw.of(a, b)

    def log_integrand(logit: Floats, _: Indices) -> Floats:
        u = logit[..., None]
        logs = np.log(weights) + laws.log_kernel(u)
        log_p, log_q = -softplus(-u), -softplus(u)
        with np.errstate(divide="ignore"):
            gaps = np.log(np.abs([a[first] - a[second], b[first] - b[second]]))
            # The two scores differ by (gap in a) q - (gap in b) p, over p q.
            signs = np.sign([a[first] - a[second], b[second] - b[first]])[:, None, None]
            terms = np.array([gaps[0] + log_q, gaps[1] + log_p])
            scores = special.logsumexp(terms, axis=0, b=signs, return_sign=True)[0]
        pairs = logs[..., first] + logs[..., second] + 2 * scores - log_p - log_q
        return np.asarray(special.logsumexp(pairs, axis=-1) - special.logsumexp(logs, axis=-1))

    near = laws.centre[:, None] + np.sqrt(1 / a + 1 / b)[:, None] * _NEAR
    # The integrand falls at least as fast as this, in either tail.
    shapes = np.append(a, b)
    slowest = np.min(shapes[shapes > 1] - 1, initial=1.0)
    far = _FAR[: np.searchsorted(_FAR, 50 / slowest) + 1]
    edges = np.sort(np.concatenate([near.min() - far, near.ravel(), near.max() + far]))
    return float(np.exp(log_adaptive(log_integrand, edges[None], np.array([1e-11]))[0]))
