"""The posterior of a weighted sum of proportions from independent groups."""

from __future__ import annotations

import math
from dataclasses import dataclass, field, fields, replace
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from pybayesprop import _checks
from pybayesprop._door import door
from pybayesprop._errors import AccuracyWarning, InputError, warn
from pybayesprop._progress import progress
from pybayesprop._typing import Bools, Floats, Indices
from pybayesprop.inference import priors
from pybayesprop.inference.distribution import Distribution
from pybayesprop.inference.indexing import pandas_index
from pybayesprop.numerics.beta_sum import BetaSum

_WEIGHT_RANGE = 1e-100, 1e100
_LAWS_KEPT = 16


def _by_row(rows: Indices) -> list[tuple[int, Indices]]:
    """Each table among ``rows``, with the places at which it stands."""
    order = np.argsort(rows, kind="stable")
    runs = np.split(order, np.flatnonzero(np.diff(rows[order])) + 1)
    return [(int(rows[run[0]]), run) for run in runs if run.size]


def _check_accuracy(what: str, value: Floats, error: Floats, allowed: Floats | float) -> None:
    doubtful = ~(error <= np.maximum(np.minimum(allowed, 1e-6 * value), 1e-300))
    if doubtful.any():
        worst = np.flatnonzero(doubtful)[np.argmax(error[doubtful])]
        warn(
            f"the contrast's {what} {value[worst]:.6g} may be off by {error[worst]:.1g}: "
            "the posterior is too rough there for full accuracy",
            AccuracyWarning,
        )


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class Contrast(Distribution):
    """The law of ``sum(weights * p)`` for independent betas. Arrays are (tables, groups)."""

    _weights: Floats
    _a: Floats
    _b: Floats
    _laws: dict[int, BetaSum] = field(default_factory=dict)

    def __getstate__(self) -> dict[str, Any]:
        return {item.name: getattr(self, item.name) for item in fields(self)} | {"_laws": {}}

    def _law(self, row: int) -> BetaSum:
        """The law of one table. A few are kept, since each holds its tabulated transform."""
        law = self._laws.get(row) or BetaSum(self._weights[row], self._a[row], self._b[row])
        if len(self._laws) < _LAWS_KEPT:
            self._laws[row] = law
        return law

    def _parts(self, rows: Indices) -> dict[str, Any]:
        flat = rows.ravel()
        return {
            "_weights": self._weights[flat],
            "_a": self._a[flat],
            "_b": self._b[flat],
            "_laws": {},
        }

    def _draws(self, count: int, generator: np.random.Generator) -> Floats:
        total = np.zeros((count, len(self._a)))
        for weight, a, b in zip(self._weights.T, self._a.T, self._b.T, strict=True):
            total += weight * generator.beta(a, b, total.shape)
        return total

    def _method(self) -> str:
        return "exact, by inverting the Laplace transform"

    def _support(self, rows: Indices) -> tuple[Floats, Floats]:
        ends = np.empty((2, rows.size))
        for row, places in _by_row(rows):
            weights = self._weights[row]
            ends[0, places] = math.fsum(weights[weights < 0])
            ends[1, places] = math.fsum(weights[weights > 0])
        return ends[0], ends[1]

    def _density(self, t: Floats, rows: Indices) -> Floats:
        density, error = np.empty((2, t.size))
        for row, places in progress(_by_row(rows), description="contrasts"):
            density[places], error[places] = self._law(row).density(t[places])
        typical = 1 / np.sqrt(self._variance()[rows])
        _check_accuracy("density", density, error, 1e-8 * np.maximum(density, typical))
        return density

    def _tail(self, t: Floats, upper: Bools, rows: Indices) -> Floats:
        mass, error = np.empty((2, t.size))
        for row, places in progress(_by_row(rows), description="contrasts"):
            mass[places], error[places] = self._law(row).tail(t[places], upper[places])
        _check_accuracy("tail probability", mass, error, 1e-8)
        return mass

    def _quantile(self, mass: Floats, upper: Bools, rows: Indices) -> Floats:
        t, error = np.empty((2, mass.size))
        for row, places in progress(_by_row(rows), description="contrasts"):
            t[places], error[places] = self._law(row).quantile(mass[places], upper[places])
        _check_accuracy("quantile for the tail probability", mass, error, 1e-8)
        return t

    def _mean(self) -> Floats:
        mean: Floats = (self._weights * (self._a / (self._a + self._b))).sum(axis=1)
        return mean

    def _variance(self) -> Floats:
        total = self._a + self._b
        each = self._a * self._b / (total**2 * (total + 1))
        variance: Floats = (self._weights**2 * each).sum(axis=1)
        return variance

    def _known_unimodal(self, rows: Indices) -> Bools:
        # A log-concave density keeps any unimodal one unimodal (Ibragimov), and sums of
        # log-concave variables are log-concave. So one group may be merely unimodal.
        a, b, used = self._a[rows], self._b[rows], self._weights[rows] != 0
        not_concave = (used & (np.minimum(a, b) < 1)).sum(axis=1)
        two_peaks = (used & (np.maximum(a, b) < 1)).any(axis=1)
        unimodal: Bools = (not_concave <= 1) & ~two_peaks
        return unimodal

    def _rough_points(self, row: int) -> Floats:
        return self._law(row).rough_points()


def contrast_of_betas(a: Floats, b: Floats, weights: Floats, prior_label: str) -> Distribution:
    """The law of ``sum(weights * p)`` for independent p ~ Beta(a, b), along the last axis.

    The arrays have one shape, the shapes are positive, and no row of weights is all zero.
    """
    groups = np.shape(weights)[-1]
    a, b, flat = (np.array(v, dtype=np.float64).reshape(-1, groups) for v in (a, b, weights))
    return Contrast(
        name="the contrast",
        shape=np.shape(weights)[:-1],
        _prior_label=prior_label,
        _weights=flat,
        _a=a,
        _b=b,
    )


def _checked_weights(weights: ArrayLike) -> Floats:
    array = _checks.numbers("weights", weights)
    if array.ndim == 0 or array.shape[-1] == 0:
        raise ValueError(f"weights must be a sequence with one entry a group, got {weights!r}")
    size, (least, most) = np.abs(array), _WEIGHT_RANGE
    valid = (size == 0) | ((size >= least) & (size <= most))
    _checks.require(valid, "weights", f"be 0, or of a size from {least:g} to {most:g}", array)
    if (empty := np.asarray(~array.any(axis=-1))).any():
        position = _checks.first_position(empty)
        raise InputError("weights", position, "must have an entry other than 0, got all zeros")
    return array


@door
def contrast(
    successes: ArrayLike,
    trials: ArrayLike,
    weights: ArrayLike,
    prior: priors.BetaPriorLike = "jeffreys",
) -> Distribution:
    """The exact posterior of ``sum(weights * p)``, for the proportions p of independent groups.

    Parameters
    ----------
    successes, trials : array_like
        Counts, with the groups along the last axis. One number of trials serves all groups.
    weights : array_like
        One real weight for each group. They must not all be zero, and need not add to zero. Leading
        axes of the three arrays broadcast, and give an array of contrasts.
    prior : {"jeffreys", "uniform"}, Beta, or a sequence with one of these for each group

    Returns
    -------
    Distribution
        Its ``sf(0)`` is the probability that the contrast is positive.

    Examples
    --------
    The interaction in a two-by-two design with 40 trials a cell:

    >>> import pybayesprop as bp
    >>> interaction = bp.contrast([22, 15, 13, 21], 40, [0.5, -0.5, -0.5, 0.5], prior="uniform")
    >>> low, high = interaction.interval()
    >>> print(f"{low:.4f} {high:.4f} {interaction.sf(0):.4f}")
    0.0308 0.3226 0.9910
    """
    x, n = _checks.binomial("successes", successes, "trials", trials)
    w = _checked_weights(weights)
    # Broadcasting along the groups would hide a forgotten entry.
    given = np.shape(_checks.numbers("successes", successes))[-1:] or (1,)
    if not given[0] == w.shape[-1] == (x.shape[-1] if x.ndim else 1):
        raise ValueError(
            "successes, trials and weights must have one entry a group, got shapes "
            f"{np.shape(successes)}, {np.shape(trials)} and {w.shape}"
        )
    betas = priors.beta_priors(prior, w.shape[-1])
    prior_a, prior_b = np.array([(beta.a, beta.b) for beta in betas]).T
    a, b = priors.posterior_shapes("successes", x, n, prior_a, prior_b)
    a, w = _checks.broadcast(successes=a, weights=w)
    law = contrast_of_betas(a, np.broadcast_to(b, a.shape), w, priors.describe(betas))
    # A DataFrame has a row for each contrast, but a Series runs over the groups.
    frames = [each for each in (successes, trials, weights) if len(getattr(each, "shape", ())) == 2]
    return replace(law, _labels=pandas_index(law.shape, *frames))
