"""The posterior of the mean effect d and the spread tau, and the marginals that follow from it.

Given tau, the posterior of d is log-concave, and is tabulated on a range of its own: a slice. The
slices stand at even steps of w, where tau = unit sinh(w). The posterior is an even, smooth function
of w, so the trapezoid rule converges quickly, and the step is halved until it has.
"""

import math
from collections.abc import Callable
from typing import NamedTuple

import numpy as np
from scipy import special

from pybayesprop._errors import AccuracyWarning, warn
from pybayesprop._progress import progress
from pybayesprop._typing import Floats, Indices
from pybayesprop.numerics.quadrature import edges_around, log_trapezoid
from pybayesprop.numerics.random_effects import concave
from pybayesprop.numerics.random_effects.log_table import DEPTH, LogFunction, LogTable, joined
from pybayesprop.numerics.random_effects.trials import Trials

_FIRST_STEPS, _MOST_ROUNDS, _MOST_SLICES = 12, 40, 1500
_MOST_WIDENINGS = 8
_PRIOR_REACH = 9.0  # of tau, in units of its scale, before the data are heard
_SPLINE_DEGREE, _SPLINE_ERROR, _ROUGHNESS = 9, 2e-7, 1e-6
# A slice must overlap its neighbour: a move of one standard deviation leaves an error of 1e-8.
_LARGEST_MOVE = 0.8
_ERROR_AT_ZERO = 1e-7
_OFFSETS = np.array([-1e4, -1e3, -100, -27, -9, -3, 3, 9, 27, 100, 1e3, 1e4])
_INTEGRALS_AT_ONCE, _TRIALS_AT_ONCE = 200_000, 25


class Posterior(NamedTuple):
    trials: Trials
    tau: Floats
    log_weights: Floats
    slices: LogTable  # the density of d, given each tau
    guess: Floats  # (2, slices): their means and standard deviations
    spread: LogTable | None  # the density of tau; None for a common effect

    def mean_effect(self) -> LogTable:
        return self._mixed(np.zeros(self.tau.size))

    def new_effect(self) -> LogTable:
        return self._mixed(self.tau)

    def own_effects(self) -> LogTable:
        """Each trial's effect: its likelihood, times what all the others say of a new trial."""
        count = self.trials.guess.shape[1]
        starts = progress(range(0, count, _TRIALS_AT_ONCE), description="Shrinking")
        return joined([self._own(np.arange(s, min(s + _TRIALS_AT_ONCE, count))) for s in starts])

    def _average(
        self, function: LogFunction, first: Indices, at: Floats, tau: Floats, log_factor: Floats
    ) -> Floats:
        """A log density: a factor, times the mean over the slices of ``function`` blurred by tau.

        For a line of ``at``, the functions of the slices are numbered from ``first``.
        """
        factors = log_factor[..., None] + self.log_weights
        owner, points, taus = np.broadcast_arrays(
            first[:, None, None] + np.arange(tau.size), at[..., None], tau
        )
        guess = np.tile(self.guess, first.max() // tau.size + 1)
        # A term counts by its size beside the density's peak, which is above this.
        level = -factors.ravel() - np.log(10 * np.hypot(self.guess[1], tau).max())
        logs = concave.blurred(function, owner.ravel(), guess, points.ravel(), taus.ravel(), level)
        return np.asarray(special.logsumexp(logs.reshape(owner.shape) + factors, axis=2))

    def _ends(self, tau: Floats) -> tuple[float, float]:
        reach = np.sqrt(2 * np.maximum(DEPTH + self.log_weights, 1)) * tau
        return float(np.min(self.slices.ends[0] - reach)), float(
            np.max(self.slices.ends[1] + reach)
        )

    def _mixed(self, tau: Floats) -> LogTable:
        edges = self._edges(self.guess[0], np.hypot(self.guess[1], tau), self._ends(tau))

        def log_density(at: Floats, rows: Indices) -> Floats:
            return self._average(self.slices.at, rows, at, tau, np.zeros(at.shape))

        return _density(log_density, [edges])

    def _edges(self, means: Floats, spreads: Floats, ends: tuple[float, float]) -> Floats:
        """Around the heaviest slice, and the narrowest of those that count."""
        counts = self.log_weights > self.log_weights.max() - DEPTH / 2
        chosen = [self.log_weights.argmax(), np.where(counts, spreads, np.inf).argmin()]
        return edges_around(means[chosen], spreads[chosen], _OFFSETS, *ends)

    def _own(self, trials: Indices) -> LogTable:
        count, likelihood = self.tau.size, self.trials.log_likelihood

        def log_without_trial(d: Floats, rows: Indices) -> Floats:
            trial, own = np.divmod(rows, count)
            owner, tau = np.repeat(trials[trial], d.shape[1]), np.repeat(self.tau[own], d.shape[1])
            blurred = concave.blurred(likelihood, owner, self.trials.guess, d.ravel(), tau)
            return np.asarray(self.slices.at(d, own) - blurred.reshape(d.shape))

        others = LogTable.of(log_without_trial, self.slices.edges() * trials.size, is_density=False)

        def log_density(effect: Floats, rows: Indices) -> Floats:
            own = likelihood(effect, trials[rows])
            return self._average(others.at, rows * count, effect, self.tau, own)

        edges, ends = [], self._ends(self.tau)
        shrunken = _shrunken(self.trials.guess[:, trials], self.guess, self.tau)
        for means, spreads in zip(*shrunken, strict=True):
            own = (
                min(ends[0], (means - 10 * spreads).min()),
                max(ends[1], (means + 10 * spreads).max()),
            )
            edges.append(self._edges(means, spreads, own))
        return _density(log_density, edges)


def _shrunken(trial_guesses: Floats, slice_guesses: Floats, tau: Floats) -> Floats:
    """Roughly the mean and the spread of each trial's effect, as (2, trials, slices)."""
    (estimates, errors), (mean, spread) = trial_guesses[..., None], slice_guesses
    share = tau**2 / (tau**2 + errors**2)
    spreads = np.sqrt(share * errors**2 + ((1 - share) * spread) ** 2)
    return np.array([mean + share * (estimates - mean), spreads])


def _density(function: LogFunction, edges: list[Floats]) -> LogTable:
    """A normalised density on the real line. The edges are widened until they hold all of it."""
    for _ in range(_MOST_WIDENINGS):
        table = _normalised(LogTable.of(function, edges, is_density=True))
        at_ends = table.at(table.ends.T, np.arange(len(edges))) + np.log(
            table.moments()[2, :, None]
        )
        if not (is_open := at_ends > -0.7 * DEPTH).any():
            return table
        for row in np.flatnonzero(is_open.any(axis=1)):
            (first, *_, last), width = edges[row], np.ptp(edges[row])
            edges[row] = np.union1d(
                edges[row], np.array([first - width, last + width])[is_open[row]]
            )
    warn("the range of a pooled density was not found, so it may be wrong", AccuracyWarning)
    return table


def _normalised(table: LogTable) -> LogTable:
    return table.shifted(-table.moments()[0])


def _slices(trials: Trials, mean_sd: float, tau: Floats) -> LogTable:
    """The prior of d times the likelihood of (d, tau), for each tau."""
    estimates, errors = trials.guess
    everyone = np.arange(estimates.size)

    def log_density(d: Floats, rows: Indices) -> Floats:
        points, taus = d.reshape(-1, 1), np.repeat(tau[rows], d.shape[1])[:, None]
        logs, step = (
            -((points[:, 0] / mean_sd) ** 2) / 2,
            max(_INTEGRALS_AT_ONCE // everyone.size, 1),
        )
        for start in range(0, len(points), step):
            part = slice(start, start + step)
            owner, at, spread = np.broadcast_arrays(everyone, points[part], taus[part])
            flat = owner.ravel(), trials.guess, at.ravel(), spread.ravel()
            logs[part] += (
                concave.blurred(trials.log_likelihood, *flat).reshape(owner.shape).sum(axis=1)
            )
        return np.asarray(logs.reshape(d.shape))

    weights = 1 / (errors**2 + tau[:, None] ** 2)
    precision = weights.sum(axis=1) + mean_sd**-2
    ends = concave.ranges(log_density, weights @ estimates / precision, precision**-0.5, DEPTH)
    return LogTable.of(log_density, list(ends.T), is_density=True)


def fit(trials: Trials, mean_sd: float, tau_scale: float) -> Posterior:
    if tau_scale == 0:
        table = _slices(trials, mean_sd, np.zeros(1))
        moments = table.moments()
        return Posterior(
            trials, np.zeros(1), np.zeros(1), table.shifted(-moments[0]), moments[1:], None
        )

    # The sharpest trial's likelihood is singular at tau = i times its standard error, and a new
    # trial's law at no more than i times mean_sd.
    unit = min(trials.guess[1].min(), mean_sd, tau_scale, 1.0)
    step = math.asinh(_PRIOR_REACH * tau_scale / unit) / _FIRST_STEPS
    w, wanted, tables = np.empty(0), np.arange(_FIRST_STEPS + 1) * step, []
    for _ in progress(range(_MOST_ROUNDS), total=0, description="Pooling"):
        tables.append(_slices(trials, mean_sd, unit * np.sinh(wanted)))
        table, w = joined(tables), np.append(w, wanted)
        log_totals, *guess = table.moments()
        logs = log_totals - (unit * np.sinh(w) / tau_scale) ** 2 / 2 + np.log(np.cosh(w))
        order = np.argsort(w)
        matters = np.flatnonzero(logs[order] > logs.max() - DEPTH)
        if matters[-1] == w.size - 1:  # the data ask for more than the prior expected
            wanted = w.max() + step * np.arange(1, 4)
            continue
        kept = order[max(matters[0] - 1, 0) : matters[-1] + 2]
        of_d, tau = np.array(guess)[:, kept], unit * np.sinh(w[kept])
        if (
            _is_resolved(w[kept], logs[kept], of_d, step)
            and _overlap(logs[kept], _shrunken(trials.guess, of_d, tau))
            and _error_at_zero(logs[kept], tau, of_d[1]) < _ERROR_AT_ZERO
        ):
            break
        step /= 2
        grid = np.arange(round(w[kept[0]] / step), round(w[kept[-1]] / step)) * step
        wanted = grid[~np.isin(np.round(grid / step), np.round(w / step))]
        if w.size + wanted.size > _MOST_SLICES:
            warn("the posterior of tau was not resolved, so it may be inaccurate", AccuracyWarning)
            break

    log_weights = special.log_softmax(logs[kept] - np.where(w[kept] == 0, math.log(2), 0))
    spline = _spline(w[kept], logs[kept] - logs.max(), _SPLINE_DEGREE)

    def log_density(tau: Floats, _: Indices) -> Floats:
        return np.asarray(spline(np.arcsinh(tau / unit)) - np.log(np.hypot(tau, unit)))

    slices = table.shifted(-log_totals).take(kept)
    return Posterior(
        trials,
        tau,
        log_weights,
        slices,
        np.array(guess)[:, kept],
        _normalised(LogTable.of(log_density, [tau], is_density=True)),
    )


def _mirrored(w: Floats, values: Floats) -> tuple[Floats, Floats]:
    """An even function, continued to negative w if it starts at 0."""
    if w[0] > 0:
        return w, values
    return np.append(-w[:0:-1], w), np.append(values[:0:-1], values)


def _spline(w: Floats, logs: Floats, degree: int) -> Callable[[Floats], Floats]:
    from scipy.interpolate import make_interp_spline

    spline: Callable[[Floats], Floats] = make_interp_spline(*_mirrored(w, logs), k=degree)
    return spline


def _is_resolved(w: Floats, logs: Floats, guess: Floats, step: float) -> bool:
    """Whether these slices give the weights, the density of tau, and how d depends on tau."""
    if w.size < 2 * _SPLINE_DEGREE or (np.diff(w) > 1.5 * step).any():
        return False
    logs, middle = logs - logs.max(), (w[1:] + w[:-1]) / 2
    fine, coarse = (_spline(w, logs, _SPLINE_DEGREE - less)(middle) for less in (0, 2))
    means, spreads = guess
    moves = np.maximum(np.abs(np.diff(means)) / spreads[1:], 4 * np.abs(np.diff(np.log(spreads))))
    return bool(
        log_trapezoid(_mirrored(w, logs)[1])[1] < _ROUGHNESS
        and (np.abs(fine - coarse) * np.exp(np.minimum(fine, 0) / 2)).max() < _SPLINE_ERROR
        and moves[fine > -DEPTH / 2].max() < _LARGEST_MOVE
    )


def _overlap(logs: Floats, of_trials: Floats) -> bool:
    """Whether each trial's effect moves little between slices, or its far tails would be wrong."""
    means, spreads = of_trials
    moves = np.abs(np.diff(means)) / spreads[:, 1:]
    counts = np.maximum(logs[1:], logs[:-1]) > logs.max() - 0.75 * DEPTH  # a tail of 1e-13
    return bool(moves[:, counts].max() < _LARGEST_MOVE)


def _error_at_zero(logs: Floats, tau: Floats, spreads: Floats) -> float:
    """The error of the mean over the slices, in the law of a trial's effect.

    That law has the variance spread^2 + tau^2, and so is singular at tau = i spread.
    """
    weight = special.softmax(logs)[0]
    return float(weight * np.exp(-2 * np.pi * spreads[0] / (tau[1] - tau[0])))
