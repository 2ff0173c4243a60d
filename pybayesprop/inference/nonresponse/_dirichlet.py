"""What follows from Dirichlet priors on the four cells: Albert's equations 2.3 to 2.5 and 2.9."""

from typing import NamedTuple

import numpy as np
from scipy import special

from pybayesprop._typing import Bools, Floats, Indices
from pybayesprop.numerics.beta import BetaLaw
from pybayesprop.numerics.beta_mixture import BetaMixture, jacobi_rules

_NODES_PER_PANEL = 32
_DEVIATIONS_PER_PANEL = 10.0
# Up to here a difference of two log gamma values keeps ten decimals.
_PLAIN_LOG_GAMMA = 5e4


class Counts(NamedTuple):
    favorable: float
    unfavorable: float
    missing: float


class Shapes(NamedTuple):
    """Dirichlet shapes: favorable or unfavorable, and responding or silent."""

    fr: Floats
    fs: Floats
    ur: Floats
    us: Floats

    def take(self, which: Indices | Bools | slice) -> "Shapes":
        return Shapes(*(shape[which] for shape in self))


def log_multisets(shape: Floats, count: Floats | float) -> Floats:
    """log of Gamma(shape + count) / (Gamma(shape) count!), for any count from 0."""
    if np.max(shape) + np.max(count) < _PLAIN_LOG_GAMMA:
        rising = special.gammaln(shape + count) - special.gammaln(shape)
        return np.asarray(rising - special.gammaln(count + 1))
    a, b = np.broadcast_arrays(shape, np.maximum(count, 1))
    inverse_beta = BetaLaw.of(a, b).log_peak + a * np.log1p(b / a) + b * np.log1p(a / b)
    return np.where(count > 0, inverse_beta - np.log(b), 0)


def moments(counts: Counts, shapes: Shapes, weights: Floats) -> Floats:
    """The mean, its complement, the variance, and the mean share among nonrespondents."""
    weights, silent = weights / weights.sum(), shapes.fs + shapes.us
    share, rest = shapes.fs / silent, shapes.us / silent
    gains = (
        shapes.fr + shapes.fs + counts.missing * share,
        shapes.ur + shapes.us + counts.missing * rest,
    )
    a, b = counts.favorable + weights @ gains[0], counts.unfavorable + weights @ gains[1]
    # The two gains have a constant sum, and the smaller keeps more digits of their variance.
    gain = min(gains, key=lambda values: float(weights @ values))
    between = weights @ (gain - weights @ gain) ** 2
    within = weights @ (counts.missing * share * rest * (counts.missing + silent) / (1 + silent))
    total = a + b
    variance = (a * b / total + within + between) / (total * (total + 1))
    return np.array([a / total, b / total, variance, weights @ share])


class HiddenCounts(NamedTuple):
    """A rule for sums over j, the number of nonrespondents who are favorable.

    A summand varies no faster than a binomial law, so away from the two ends the Gauss rules of
    runs of integers need only about 10 sqrt(missing) values of j, which are not whole numbers.
    """

    favorable: Floats
    unfavorable: Floats
    log_weights: Floats

    @classmethod
    def of(cls, missing: float) -> "HiddenCounts":
        panels = int(np.pi * np.sqrt(missing) / _DEVIATIONS_PER_PANEL) + 1
        edges = np.round((missing + 1) * np.sin(np.linspace(0, np.pi / 2, panels + 1)) ** 2)
        order = np.arange(1.0, _NODES_PER_PANEL)
        nodes, weights = [], []
        for start, length in zip(edges, np.diff(edges), strict=False):
            if length <= _NODES_PER_PANEL:  # the panels at the two ends are always this short
                nodes.append(start + np.arange(length))
                weights.append(np.ones(int(length)))
                continue
            coupling = order * np.sqrt((length**2 - order**2) / (4 * order**2 - 1)) / 2
            offsets, shares = jacobi_rules(np.zeros((1, _NODES_PER_PANEL)), coupling[None])
            nodes.append(start + (length - 1) / 2 + offsets[0])
            weights.append(length * shares[0])
        favorable = np.concatenate(nodes)
        return cls(favorable, missing - favorable, np.log(np.concatenate(weights)))

    def take(self, which: Indices | slice) -> "HiddenCounts":
        return HiddenCounts(*(field[which] for field in self))

    def log_masses(self, shapes: Shapes, missing: float) -> Floats:
        """The beta-binomial law of j times the rule's weights, a line for each prior."""
        favorable = log_multisets(shapes.fs[:, None], self.favorable)
        unfavorable = log_multisets(shapes.us[:, None], self.unfavorable)
        log_total = log_multisets(shapes.fs + shapes.us, missing)
        return favorable + unfavorable + (self.log_weights - log_total[:, None])


def plain_mixture(counts: Counts, shapes: Shapes) -> BetaMixture:
    """The posterior under one Dirichlet prior."""
    hidden = HiddenCounts.of(counts.missing)
    weights = np.exp(hidden.log_masses(shapes, counts.missing)[0])
    a = counts.favorable + hidden.favorable + (shapes.fr + shapes.fs)
    b = counts.unfavorable + hidden.unfavorable + (shapes.ur + shapes.us)
    used = weights / weights.sum() > 0
    return BetaMixture(BetaLaw.of(a[used], b[used]), weights[used] / weights.sum())
