"""The classical formulas, as functions from a `Request` to its low and high limits."""

from collections.abc import Callable
from typing import Any, TypeAlias

import numpy as np

from pybayesprop.inference.intervals import conditional, large_sample, normal, one_group
from pybayesprop.inference.intervals.binomial import blaker_limits
from pybayesprop.inference.intervals.method import Request
from pybayesprop.inference.intervals.profile import profile_limits
from pybayesprop.inference.intervals.score import score_interval
from pybayesprop.inference.intervals.skewness import scas_limits

Limits: TypeAlias = Callable[[Request], Any]
# What is added to each cell: a number, or a rule that gives one for each table.
Added: TypeAlias = float | Callable[[Request], Any]


def closed(formula: Callable[..., Any]) -> Limits:
    """For a formula that takes the counts and z²."""
    return lambda request: formula(*request.counts, request.z2)


def one_group_wald(added: Added) -> Limits:
    def limits(request: Request) -> Any:
        x, n = request.counts
        extra = added(request) if callable(added) else added
        return normal.share(x, n, extra).wald_limits(request.z2)

    return limits


def two_group_wald(added: Added) -> Limits:
    def limits(request: Request) -> Any:
        x1, n1, x2, n2 = request.counts
        extra = added(request) if callable(added) else added
        estimate = large_sample.gap_on(request.measure.link, x1, n1, x2, n2, extra)
        return request.measure.from_gaps(np.array(estimate.wald_limits(request.z2)))

    return limits


def half_if_a_cell_is_empty(request: Request) -> Any:
    return conditional.half_where_empty(conditional.cells_of(*request.counts))


def score(correction: bool) -> Limits:
    def limits(request: Request) -> Any:
        x1, n1, x2, n2 = request.counts
        return score_interval(x1, n1, x2, n2, request.measure.name, request.levels, correction)

    return limits


def scas(request: Request) -> Any:
    cells = conditional.cells_of(*request.counts)
    return request.measure.from_gaps(scas_limits(request.measure.link, cells, request.z2))


def profile(request: Request) -> Any:
    cells = conditional.cells_of(*request.counts)
    return request.measure.from_gaps(profile_limits(cells, request.z2))


def from_lower_logit(lower_logit: one_group.LowerLogit) -> Limits:
    def limits(request: Request) -> Any:
        x, n = request.counts
        return one_group.proportion_limits(lower_logit, x, n, request.levels)

    return limits


def blaker(request: Request) -> Any:
    x, n = request.counts
    return blaker_limits(x, n, request.levels)


def given_margins(lower_tilt: conditional.LowerTilt, own_weight: float) -> Limits:
    def limits(request: Request) -> Any:
        cells = conditional.cells_of(*request.counts)
        gaps = conditional.log_odds_ratio_limits(lower_tilt, own_weight, cells, request.levels)
        return request.measure.from_gaps(gaps)

    return limits
