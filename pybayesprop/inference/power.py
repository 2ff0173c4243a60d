"""The one-sided t test beside the Bayesian rank test, on many simulated data sets at once."""

from collections.abc import Callable, Sequence
from enum import Enum, auto
from typing import NamedTuple

import numpy as np
from scipy.special import betainc, stdtr

from pybayesprop._typing import Floats
from pybayesprop.inference.power_models import Experiment, Sampler
from pybayesprop.inference.ranks import large

# Scores of one condition held at once. Batches this small stay in the processor's cache.
_BATCH = 2**14
_LARGEST_SCORE = 1e300
# Differences below this share of the scores' size have under five digits left.
_RESOLUTION = 1e-11
# Outside this range, the square of a standard deviation is infinite or has next to no digits.
_SQUARABLE = (1e-161, np.sqrt(np.finfo(float).max))
_TOLERABLE_TIES = 0.01


class Event(Enum):
    """Something about a data set that the user may need to hear of."""

    EXTREME_VARIANCE = auto()  # it is beyond the doubles, though the t statistic is not
    IMPROPER_POSTERIOR = auto()  # a shape of the approximation is not positive
    ROUNDING_TIES = auto()  # the models are continuous, so only rounding makes ties
    ON_CRITERION = auto()  # a posterior probability of exactly a half meets that criterion


class Evidence(NamedTuple):
    """For each data set, what the two tests say of the treated scores being the higher."""

    pvalue: Floats
    probability: Floats
    events: set[Event]


class Power(NamedTuple):
    """For each setting, the share of data sets in which each test detects an effect."""

    bayes: Floats
    t: Floats
    events: set[Event]


def analyse(treated: Floats, control: Floats, paired: bool, a0: float, b0: float) -> Evidence:
    """Apply both tests to each row: Wilcoxon's if ``paired``, and otherwise Mann and Whitney's."""
    n = treated.shape[-1]
    t, deviation = _t_statistics(treated, control, paired)
    if paired:
        a, b = large.wilcoxon_shapes(*large.signed_rank_statistics(treated - control), a0, b0)
        tied = 0.0
    else:
        wins, losses = large.u_statistics(treated, control)
        a, b = large.mann_whitney_shapes(wins, losses, n, n, a0, b0)
        tied = 1 - np.mean(wins + losses) / n**2
    unsquarable = (deviation > _SQUARABLE[1]) | ((deviation > 0) & (deviation < _SQUARABLE[0]))
    happened = {
        Event.EXTREME_VARIANCE: unsquarable.any(),
        Event.IMPROPER_POSTERIOR: min(a.min(), b.min()) <= 0,
        Event.ROUNDING_TIES: tied > _TOLERABLE_TIES,
    }
    return Evidence(
        pvalue=stdtr(n - 1 if paired else 2 * n - 2, -t),
        probability=_mass_above_half(a, b),
        events={event for event, seen in happened.items() if seen},
    )


def _t_statistics(treated: Floats, control: Floats, paired: bool) -> tuple[Floats, Floats]:
    """Student's t, and the estimated standard deviation of a difference between two scores."""
    size = np.maximum(np.abs(treated), np.abs(control)).max(axis=-1)
    if not (size < _LARGEST_SCORE).all():
        raise FloatingPointError(f"scores of {_LARGEST_SCORE:.0e} or more")
    # Scaling by a power of two is exact, and keeps the squares from leaving the doubles.
    exponent = np.frexp(size)[1]
    first, second = (np.ldexp(scores, -exponent[:, None]) for scores in (treated, control))
    differences = first - second
    shift = differences.mean(axis=-1)
    parts = [differences] if paired else [first, second]
    deviation = np.sqrt(np.sum([part.var(axis=-1, ddof=1) for part in parts], axis=0))
    if not (np.maximum(np.abs(shift), deviation) > _RESOLUTION).all():
        raise FloatingPointError("scores whose differences are lost to rounding")
    with np.errstate(divide="ignore"):
        return np.sqrt(treated.shape[-1]) * shift / deviation, np.ldexp(deviation, exponent)


def _mass_above_half(a: Floats, b: Floats) -> Floats:
    """Of Beta(a, b). As a shape falls to zero, all the mass goes to one end, and it stays there."""
    # The shapes follow from a whole-number statistic, so most of them recur.
    distinct, where = np.unique(a + 1j * b, return_inverse=True)
    a, b = distinct.real, distinct.imag
    mass = np.select([a == b, b <= 0, a <= 0], [0.5, 1.0, 0.0], betainc(b, a, 0.5))
    return mass[where]


def estimate_power(
    experiment: Experiment,
    settings: Sequence[tuple[int, float]],
    source: Sampler,
    *,
    samples: int,
    criterion: float,
    a0: float = 1.0,
    b0: float = 1.0,
    advance: Callable[[int], object] = lambda done: None,
) -> Power:
    """Simulate ``samples`` data sets at each (n, delta), telling ``advance`` of each batch's size.

    A detection is a posterior probability above ``criterion``, or a p-value below its complement.
    """
    bayes, t = np.zeros((2, len(settings)))
    events: set[Event] = set()
    for index, (n, delta) in enumerate(settings):
        batch = max(_BATCH // n, 1)
        for start in range(0, samples, batch):
            rows = min(batch, samples - start)
            found = analyse(*experiment.draw(source, rows, n, delta), experiment.paired, a0, b0)
            bayes[index] += np.count_nonzero(found.probability > criterion)
            t[index] += np.count_nonzero(found.pvalue < 1 - criterion)
            events |= found.events
            if criterion == 0.5 and (found.probability == criterion).any():
                events.add(Event.ON_CRITERION)
            advance(rows)
    return Power(bayes / samples, t / samples, events)
