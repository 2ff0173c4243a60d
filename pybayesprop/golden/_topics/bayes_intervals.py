"""The Bayesian intervals of PropCIs, which R finds by numerical integration."""

from collections.abc import Callable
from functools import partial
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from pybayesprop.golden._rules import (
    Difference,
    Rule,
    Run,
    r_fails,
    r_stops_in,
    refused,
    rounding,
    warned,
)
from pybayesprop.propcis import diffci_bayes, diffci_bayes_hpd, orci_bayes, rrci_bayes
from pybayesprop.rcompat.beta_tables import BetaTables, beta_tables

# R's integrate() promises a probability only to the fourth root of machine epsilon, 1.2e-4.
INTEGRATION_ERROR = 2.0**-13


def _integration_error(measure: str, run: Run, field: str, limits: Any) -> ArrayLike:
    """How far each limit moves when the mass beyond it is off by that much."""
    tables = beta_tables(*(run.arguments[name] for name in BetaTables._fields))
    posterior = tables.posterior(measure)
    limits = np.moveaxis(limits, -1, 0)
    mass = posterior.cdf(limits)
    shifted = np.clip([mass - INTEGRATION_ERROR, mass + INTEGRATION_ERROR], 1e-12, 1 - 1e-12)
    allowed: ArrayLike = np.moveaxis(np.abs(posterior.ppf(shifted) - limits).max(axis=0), 0, -1)
    return allowed


def _search_error(run: Run, field: str, limits: Any) -> ArrayLike:
    """A seeded search ends on R's bits, unless a hard integrand lets rounding turn a late step."""
    x1, n1, x2, n2, a, b, c, d = (
        run.arguments[name] for name in ("x1", "n1", "x2", "n2", "a", "b", "c", "d")
    )
    shapes = np.hstack([a + x1, b + n1 - x1, c + x2, d + n2 - x2])
    is_hard = shapes.min() < 1 or shapes.max() > 1e4
    return 1e-8 * np.abs(limits) if is_hard else rounding(run, field, limits)


def _holds_its_mass(run: Run) -> bool:
    """Whether R's interval, although not the shortest, has the right probability."""
    tables = beta_tables(*(run.arguments[name] for name in BetaTables._fields))
    low, high = tables.posterior("difference").cdf(run.call.result)
    return bool(abs(high - low - run.arguments["conf_level"]) <= INTEGRATION_ERROR)


def _has_full_second_group(run: Run) -> bool:
    return np.array_equal(run.arguments["x2"], run.arguments["n2"])


def _has_too_few_draws(run: Run) -> bool:
    return bool(run.arguments["nsim"] * (1 - run.arguments["conf_level"]) / 2 < 1)


_FAILURES = (
    r_stops_in("failed-integral", "integrate", "optim"),
    refused("bad-input", "whole number", "be at most", "prior shape", "strictly between"),
)
_SHARED = (warned("missed-peak"), *_FAILURES)


def _tail_rule(face: Callable[..., Any], measure: str, *own: Difference) -> Rule:
    own = (*own, r_fails("too-few-draws", _has_too_few_draws))
    return Rule(
        face,
        partial(_integration_error, measure),
        (*own, *_SHARED),
        seeded=Rule(face, _search_error, (*own, warned("misplaced-limit"), *_FAILURES)),
    )


RULES = {
    "PropCIs::diffci.bayes": _tail_rule(diffci_bayes, "difference"),
    "PropCIs::rrci.bayes": _tail_rule(rrci_bayes, "risk_ratio"),
    "PropCIs::orci.bayes": _tail_rule(
        orci_bayes,
        "odds_ratio",
        r_fails("full-second-group", _has_full_second_group),
        warned("far-odds-ratio"),
    ),
    "PropCIs::diffci.bayes.hpd": Rule(
        diffci_bayes_hpd,
        partial(_integration_error, "difference"),
        (
            warned("mirrored-priors"),
            *_SHARED,
            warned("stalled-hpd-search"),
            Difference("stalled-hpd-search", _holds_its_mass),
            refused("split-hpd-region", "not one interval"),
        ),
    ),
}
