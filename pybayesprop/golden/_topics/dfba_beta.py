"""DFBA's deterministic functions, each of which ends in a beta posterior."""

import sys
from collections.abc import Callable
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from pybayesprop.dfba import (
    dfba_beta_bayes_factor,
    dfba_beta_descriptive,
    dfba_binomial,
    dfba_bivariate_concordance,
    dfba_gamma,
    dfba_mcnemar,
    dfba_median_test,
    dfba_sign_test,
)
from pybayesprop.dfba._beta_summary import MATERIAL_ERROR
from pybayesprop.golden._rules import (
    REPORT,
    Difference,
    Rule,
    Run,
    r_fails,
    refused,
    rounding,
    warned,
)
from pybayesprop.inference.single_beta import SingleBeta

_FACTORS = ("BF10", "BF01", "BF10interval", "BF10E", "BF10C")
_MASSES = (
    *("pH0", "pH1", "postH0", "postH1", "post_H1", "prior_H1"),
    *("postEhi", "postChi", "priorEhi", "priorChi"),
)
_PAIR_FIELDS = (
    *("tau", "nd", "sample_p", "b_post", "post_median", "eti_lower", "eti_upper"),
    *("tau_star", "nd_star", "sample_p_star", "b_post_star", "post_median_star"),
    *("eti_lower_star", "eti_upper_star"),
)


def _tolerance(run: Run, field: str, ours: Any) -> ArrayLike:
    """R's odds rest on differences from 1, and so err by a few epsilons over the smaller mass."""
    allowed = np.asarray(rounding(run, field, ours))
    if field in _FACTORS:
        masses = [run.result[name] for name in _MASSES if name in run.result]
        if "BF10interval" in run.result:  # its prior masses are not among the fields
            masses.append(SingleBeta(run.result.a0, run.result.b0).odds_above(0.5).probability)
        smallest = max(min(masses, default=1.0), sys.float_info.min)
        lost = min(4 * sys.float_info.epsilon / smallest, 4 * MATERIAL_ERROR)
        allowed = (1e-12 + lost) * np.abs(ours)
    return allowed


def _has_small_shape(run: Run) -> bool:
    return bool(min(run.result.a_post, run.result.b_post) < 1)


def _has_infinite_data(run: Run) -> bool:
    return bool(np.isinf([run.result.Y1, run.result.Y2]).any())


_BAD_INPUT = refused(
    "bad-input",
    "must be a positive beta shape",
    "must be a whole number",
    "their lengths must agree",
    "must hold at least",
    "must lie from 0 to 1",
    "must leave some values",
    "fitting_parameters must",
)
_COARSE_GRID = warned("coarse-hdi-grid", "hdi_lower", "hdi_upper")
_ROUNDED_TAIL = warned("rounded-tail", *_FACTORS, REPORT)

_DIFFERENCES: dict[Callable[..., Any], tuple[Difference, ...]] = {
    dfba_beta_descriptive: (_COARSE_GRID,),
    dfba_binomial: (_COARSE_GRID,),
    dfba_beta_bayes_factor: (_ROUNDED_TAIL, warned("degenerate-density", *_FACTORS, REPORT)),
    dfba_mcnemar: (_ROUNDED_TAIL, warned("degenerate-density", "BF10point", REPORT)),
    dfba_sign_test: (
        _COARSE_GRID,
        _ROUNDED_TAIL,
        warned("ignored-prior", *_FACTORS, REPORT),
        r_fails("small-posterior-shape", _has_small_shape),
        r_fails("infinite-difference", _has_infinite_data),
    ),
    dfba_median_test: (_ROUNDED_TAIL,),
    dfba_bivariate_concordance: (warned("near-ties", *_PAIR_FIELDS, REPORT),),
    dfba_gamma: (),
}

RULES = {
    f"DFBA::{face.__name__}": Rule(face, _tolerance, (*differences, _BAD_INPUT))
    for face, differences in _DIFFERENCES.items()
}
