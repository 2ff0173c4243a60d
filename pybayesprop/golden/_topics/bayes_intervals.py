"""The Bayesian intervals of PropCIs, which R finds by numerical integration."""

from functools import partial
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from pybayesprop.golden._rules import Rule, Run, r_fails, refused, warned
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


def _has_full_second_group(run: Run) -> bool:
    return np.array_equal(run.arguments["x2"], run.arguments["n2"])


_SHARED = (
    warned("missed-peak"),
    r_fails("failed-integral", lambda run: True),
    refused("bad-input", "whole number", "be at most", "prior shape", "strictly between"),
)

RULES = {
    "PropCIs::diffci.bayes": Rule(diffci_bayes, partial(_integration_error, "difference"), _SHARED),
    "PropCIs::rrci.bayes": Rule(rrci_bayes, partial(_integration_error, "risk_ratio"), _SHARED),
    "PropCIs::orci.bayes": Rule(
        orci_bayes,
        partial(_integration_error, "odds_ratio"),
        (r_fails("full-second-group", _has_full_second_group), warned("far-odds-ratio"), *_SHARED),
    ),
    "PropCIs::diffci.bayes.hpd": Rule(
        diffci_bayes_hpd,
        partial(_integration_error, "difference"),
        (
            warned("mirrored-priors"),
            *_SHARED,
            warned("stalled-hpd-search"),
            refused("split-hpd-region", "not one interval"),
        ),
    ),
}
