"""The fields of a contrast that R estimates from draws: exactly, or from the same draws."""

import math
import sys
from typing import TypedDict

import numpy as np

from pybayesprop._errors import AccuracyWarning, warn
from pybayesprop._typing import Floats
from pybayesprop.inference.contrast import contrast_of_betas
from pybayesprop.inference.distribution import Distribution
from pybayesprop.rcompat.differences import warn_of_difference
from pybayesprop.rcompat.stream import RStream

PERCENTILES = np.arange(101) / 100

Shapes = tuple[Floats, Floats]


class Summary(TypedDict):
    eti_lower: float
    eti_upper: float
    prob_positive_delta: float
    prior_positive_delta: float
    bayes_factor: float
    delta_quantiles: Floats


def contrast(shapes: Shapes, weights: Floats) -> Distribution:
    return contrast_of_betas(*shapes, weights, "Beta(a0_vec, b0_vec)")


def exact_summary(
    shapes: Shapes, prior_shapes: Shapes, weights: Floats, level: float, samples: float
) -> Summary:
    posterior, prior = contrast(shapes, weights), contrast(prior_shapes, weights)
    outside = (1 - level) / 2
    quantiles = posterior.ppf(np.append(PERCENTILES, outside))
    after, before = _sign_probabilities(posterior), _sign_probabilities(prior)
    if samples * min(*after, *before) < math.log(2):
        warn_of_difference(
            "unresolved-bayes-factor",
            f"R's {samples:.0f} draws would most likely all have one sign, "
            "and its bayes_factor would then be 0 or the number of draws",
        )
    return Summary(
        eti_lower=float(quantiles[-1]),
        eti_upper=posterior.isf(outside),
        prob_positive_delta=after[0],
        prior_positive_delta=before[0],
        bayes_factor=_bayes_factor(after, before),
        delta_quantiles=quantiles[:-1],
    )


def simulated_summary(
    shapes: Shapes,
    prior_shapes: Shapes,
    weights: Floats,
    level: float,
    samples: float,
    stream: RStream,
) -> Summary:
    posterior = _draws(shapes, weights, int(samples), stream)
    prior = _draws(prior_shapes, weights, int(samples), stream)
    outside = (1 - level) / 2
    quantiles = np.quantile(np.sort(posterior), np.append(PERCENTILES, [outside, 1 - outside]))
    after, before = (int(np.count_nonzero(draws > 0)) / samples for draws in (posterior, prior))
    unbounded = after == 1 or before == 0
    factor = samples if unbounded else after * (1 - before) / (before * (1 - after))
    if unbounded or factor == 0:
        warn(
            f"bayes_factor, given as {factor:g} as in R, is not an estimate: the prior or "
            "posterior draws all have one sign. Leave out seed for the exact value",
            AccuracyWarning,
        )
    return Summary(
        eti_lower=float(quantiles[-2]),
        eti_upper=float(quantiles[-1]),
        prob_positive_delta=after,
        prior_positive_delta=before,
        bayes_factor=factor,
        delta_quantiles=quantiles[:-2],
    )


def _draws(shapes: Shapes, weights: Floats, count: int, stream: RStream) -> Floats:
    """R draws from every group in turn, even one of weight zero, for each value."""
    proportions = stream.rbeta(count * weights.size, *shapes).reshape(count, weights.size)
    total = np.zeros(count)
    for weight, column in zip(weights, proportions.T, strict=True):
        total += weight * column
    return total


def _sign_probabilities(contrast: Distribution) -> tuple[float, float]:
    """The mass above and below zero. The smaller is computed directly, to keep its digits."""
    above = contrast.sf(0)
    return above, 1 - above if above <= 0.5 else contrast.cdf(0)


def _bayes_factor(after: tuple[float, float], before: tuple[float, float]) -> float:
    """Posterior odds over prior odds."""
    with np.errstate(all="ignore"):
        factor = float(np.divide(*after) / np.divide(*before))
    if min(*after, *before, factor) < sys.float_info.min or factor == math.inf:
        warn(
            f"bayes_factor, given as {factor:g}, is not accurate: "
            "the prior or posterior odds are beyond the range of floating point",
            AccuracyWarning,
        )
    return factor
