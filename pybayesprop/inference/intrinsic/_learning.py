"""The mean posterior probability of the null over all data sets, summed rather than simulated."""

import numpy as np
from scipy import special

from pybayesprop._typing import Floats
from pybayesprop.inference.intrinsic import _mixture
from pybayesprop.numerics.beta import BetaLaw
from pybayesprop.numerics.binomial import likely_counts

MAX_N = {1: 100_000_000, 2: 10_000}  # by the number of groups
_NEGLIGIBLE = 1e-15


def _likely_outcomes(n: float, theta: float) -> tuple[Floats, Floats]:
    """The counts that hold all but about 1e-14 of a binomial law, and their probabilities."""
    if theta in (0, 1):
        return np.array([n * theta]), np.ones(1)
    x = likely_counts(n, theta)
    log_mass = BetaLaw.of(x + 1, n - x + 1).log_kernel(special.logit(theta))
    mass = np.exp(log_mass - log_mass.max())
    likely = mass > _NEGLIGIBLE
    return x[likely], mass[likely] / mass.sum()


def mean_prob_null(
    trials: Floats, truths: Floats, theta0: float | None, h: int, t: int, b: float
) -> float:
    """``trials`` and ``truths`` have an entry for each group."""
    values, masses = zip(*map(_likely_outcomes, trials, truths), strict=True)
    successes = np.reshape(np.meshgrid(*values), (len(trials), -1))
    mass = np.prod(np.meshgrid(*masses), axis=0).ravel()
    likely = mass > _NEGLIGIBLE * mass.max()
    counts = np.array([successes, trials[:, None] - successes])[:, :, likely]
    null = None if theta0 is None else np.full(counts.shape[-1], theta0)
    return float(mass[likely] @ special.expit(-_mixture.log_bf10(counts, null, h, t, b)))
