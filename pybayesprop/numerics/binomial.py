"""Binomial coefficients and probabilities."""

import math
from functools import lru_cache

import numpy as np
from scipy import special

from pybayesprop._typing import Floats

_LEFT_OUT = 40.0


@lru_cache(maxsize=8)
def log_choose(n: int) -> Floats:
    """log C(n, x) for x from 0 to n. The array is shared, so it is read-only."""
    x = np.arange(n + 1)
    logs = np.asarray(-np.log1p(n) - special.betaln(x + 1, n - x + 1))
    logs.flags.writeable = False
    return logs


def binomial_masses(counts: Floats, trials: float, p: Floats) -> Floats:
    """A row for each ``p``, over consecutive counts that hold all of the mass that matters."""
    # Ratios of neighbours keep their digits at any size, as log factorials do not.
    logs = np.zeros((p.size, counts.size))
    logs[:, 1:] = np.log((trials - counts[:-1]) / counts[1:])
    logs[:, 1:] += np.clip(special.logit(p), -800, 800)[:, None]
    np.cumsum(logs, axis=1, out=logs)
    logs -= logs.max(axis=1, keepdims=True)
    np.exp(logs, out=logs)
    logs /= logs.sum(axis=1, keepdims=True)
    return logs


def likely_counts(trials: float, p: float) -> Floats:
    """The counts that leave under exp(-_LEFT_OUT) in each tail, by Bernstein's inequality."""
    third = _LEFT_OUT / 3
    reach = third + math.sqrt(third**2 + 2 * _LEFT_OUT * trials * p * (1 - p))
    low, high = math.floor(trials * p - reach), math.ceil(trials * p + reach)
    return np.arange(max(low, 0), min(high, trials) + 1, dtype=float)
