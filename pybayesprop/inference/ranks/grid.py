"""The posterior of a rank test's parameter, on 200 equal cells from 0 to 1."""

import math
from typing import Literal, NamedTuple

import numpy as np
from scipy.special import logit

from pybayesprop._typing import Floats
from pybayesprop.inference.single_beta import Odds
from pybayesprop.numerics.beta import BetaLaw

CELLS = 200
HALF = CELLS // 2
MIDPOINTS = 1 / (2 * CELLS) + np.arange(CELLS) * (1 / CELLS)

Computation = Literal["exact", "seeded", "simulated", "saddlepoint"]


class Likelihood(NamedTuple):
    """The log probability of the observed statistic at each midpoint, and how it was found."""

    log: Floats
    computation: Computation = "exact"
    # Rougher versions of `log`. The root sum of squares of what they change is a result's error.
    variants: tuple[Floats, ...] = ()
    # Underflow may have eaten into any value of `log` below this.
    floor: float = -math.inf
    draws: int = 0


def log_of(values: Floats) -> Floats:
    with np.errstate(divide="ignore"):
        logs: Floats = np.log(values)
    return logs


def log_total(logs: Floats) -> float:
    top = float(logs.max(initial=-math.inf))
    return top if top == -math.inf else top + math.log(np.exp(logs - top).sum())


def log_prior(a: float, b: float) -> Floats:
    """The log of the mass of Beta(a, b) in each cell, from whichever tail is smaller."""
    edges = logit(np.arange(1, CELLS) / CELLS)
    law = BetaLaw.of(np.full_like(edges, a), np.full_like(edges, b))
    kernel = law.log_kernel(edges)
    below = np.concatenate([[-math.inf], law.log_tail(edges, False, kernel), [0]])
    above = np.concatenate([[0], law.log_tail(edges, True, kernel), [-math.inf]])
    from_below = below[1:] < above[:-1]
    with_cell = np.where(from_below, below[1:], above[:-1])
    without = np.where(from_below, below[:-1], above[1:])
    masses: Floats = with_cell + log_of(-np.expm1(np.minimum(without - with_cell, 0)))
    return masses


class GridPosterior(NamedTuple):
    """A mass for each cell, spread evenly over it."""

    mass: Floats
    above_half: Odds

    @classmethod
    def of(cls, log_weights: Floats) -> "GridPosterior":
        relative = log_weights - log_weights.max()
        above, below = log_total(relative[HALF:]), log_total(relative[:HALF])
        total = float(np.logaddexp(above, below))
        return cls(np.exp(relative - total), Odds(above - total, below - total))

    def mean(self) -> float:
        return float(MIDPOINTS @ self.mass)

    def equal_tails(self, level: float) -> tuple[float, float]:
        if level == 1:  # Cells are empty only by underflow, or by chance in a simulation.
            return 0.0, 1.0
        outside = (1 - level) / 2
        low = _quantile(self.mass, outside, "left")
        return low, max(low, 1 - _quantile(self.mass[::-1], outside, "right"))


def _quantile(mass: Floats, share: float, side: Literal["left", "right"]) -> float:
    """``side`` picks an end, where the distribution function is flat at ``share``."""
    cumulative = np.concatenate([[0], np.cumsum(mass)])
    cell = int(np.searchsorted(cumulative, share, side)) - 1
    return float(cell + min((share - cumulative[cell]) / mass[cell], 1)) / CELLS
