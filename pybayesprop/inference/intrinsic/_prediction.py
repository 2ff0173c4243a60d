"""Posterior means, and the cross-validation score that is built from them.

The mean of a proportion is the chance that one more trial succeeds: a ratio of two likelihoods.
Arrays are laid out as in `_mixture`.
"""

import numpy as np
from scipy import special

from pybayesprop._typing import Floats
from pybayesprop.inference.intrinsic import _mixture


def _one_case(counts: Floats, outcome: int, group: int) -> Floats:
    case = np.zeros((*counts.shape[:2], 1))
    case[outcome, group] = 1
    return case


def null_chance(counts: Floats, theta0: Floats | None, b: float, outcome: int) -> Floats:
    """The chance under M0 that the next trial is a success (outcome 0) or a failure (1)."""
    if theta0 is not None:
        return 1 - theta0 if outcome else theta0.copy()
    shapes = counts.sum(axis=1) + b
    chance: Floats = shapes[outcome] / shapes.sum(axis=0)
    return chance


def alternative_chance(
    counts: Floats, theta0: Floats | None, h: int, t: int, b: float, outcome: int, group: int
) -> Floats:
    """The same under M1, for one group."""
    before = _mixture.log_adjustment(counts, theta0, h, t, b)
    after = _mixture.log_adjustment(counts + _one_case(counts, outcome, group), theta0, h, t, b)
    shapes = counts[:, group] + b
    chance: Floats = np.minimum(shapes[outcome] / shapes.sum(axis=0) * np.exp(after - before), 1)
    return chance


def average(null: Floats, alternative: Floats, log_bf10: Floats) -> Floats:
    chance: Floats = special.expit(-log_bf10) * null + special.expit(log_bf10) * alternative
    return chance


def cross_validation(
    counts: Floats, theta0: Floats | None, h: int, t: int, b: float, whole_table: bool
) -> Floats:
    """Equation 21: the mean log chance of each case, predicted from the others."""
    total = np.zeros(counts.shape[-1])
    for outcome, group in np.ndindex(counts.shape[:2]):
        # An empty cell has no case to leave out, and no weight in the mean.
        rest = np.maximum(counts - _one_case(counts, outcome, group), 0)
        log_bf10 = _mixture.log_bf10(counts if whole_table else rest, theta0, h, t, b)
        hit, miss = (
            average(
                null_chance(rest, theta0, b, event),
                alternative_chance(rest, theta0, h, t, b, event, group),
                log_bf10,
            )
            for event in (outcome, 1 - outcome)
        )
        # A chance close to 1 has its digits in the complement.
        log_chance = np.where(miss < 0.5, np.log1p(-np.minimum(miss, 0.5)), np.log(hit))
        total += counts[outcome, group] * log_chance
    score: Floats = total / counts.sum(axis=(0, 1))
    return score
