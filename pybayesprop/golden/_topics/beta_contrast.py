"""``dfba_beta_contrast``. R simulates, so each field may miss ours by the noise of its draws."""

import math
from typing import Any

import numpy as np
from numpy.typing import ArrayLike
from scipy.special import betaincinv

from pybayesprop._typing import Floats
from pybayesprop.dfba import dfba_beta_contrast
from pybayesprop.dfba._contrast_summary import PERCENTILES
from pybayesprop.golden._rules import REPORT, Difference, Rule, Run, r_fails, refused, rounding
from pybayesprop.inference.contrast import contrast_of_betas

# The chance that a right value is rejected, and its size in standard errors.
FALSE_ALARM = 3e-7
STANDARD_ERRORS = 5


def _plausible_shares(share: Any, draws: float) -> tuple[Floats, Floats]:
    """The range of the mass below an order statistic, and likewise of a sample proportion."""
    below, above = share * draws, (1 - share) * draws
    low = betaincinv(np.maximum(below - 1, 1e-3), above + 2, FALSE_ALARM)
    high = betaincinv(below + 2, np.maximum(above - 1, 1e-3), 1 - FALSE_ALARM)
    return low, high


def _one_sign_only(run: Run) -> bool:
    theirs = run.call.result
    return isinstance(theirs, dict) and any(
        np.array_equal(theirs.get(field, math.nan), share)
        for field in ("prob_positive_delta", "prior_positive_delta")
        for share in (0, 1)
    )


def _simulation_error(run: Run, field: str, ours: Any) -> ArrayLike:
    result = run.result
    outside = (1 - result.prob_interval) / 2
    shares = {"eti_lower": outside, "eti_upper": 1 - outside, "delta_quantiles": PERCENTILES}
    if field in shares:
        posterior = contrast_of_betas(result.a_vec, result.b_vec, result.contrast_vec, "")
        # Farther out than this, a tolerance would only cost time.
        ends = np.clip(_plausible_shares(shares[field], result.samples), 1e-12, 1 - 1e-12)
        low, high = posterior.ppf(ends)
    elif field in ("prob_positive_delta", "prior_positive_delta"):
        low, high = _plausible_shares(ours, result.samples)
    elif field == "bayes_factor" and not _one_sign_only(run):
        signs = (result.prob_positive_delta, result.prior_positive_delta)
        log_variance = sum(1 / max(result.samples * p * (1 - p), 0.2) for p in signs)
        low, high = ours, ours * math.exp(STANDARD_ERRORS * math.sqrt(log_variance))
    else:
        return rounding(run, field, ours)
    allowed: ArrayLike = np.maximum(ours - low, high - ours)
    return allowed


def _has_one_prior_shape(run: Run) -> bool:
    return any(isinstance(run.arguments[name], float) for name in ("a0_vec", "b0_vec"))


def _has_fractional_weights(run: Run) -> bool:
    """Sums of multiples of 2**-20 are exact, and R cannot stumble over them."""
    return bool(np.any(run.result.contrast_vec * 2**20 % 1))


_INPUT = (
    r_fails("one-prior-shape", _has_one_prior_shape),
    r_fails("rounded-weights", _has_fractional_weights),
    refused("bad-input", "0_vec must have the length", "must be a prior shape"),
)

RULES = {
    "DFBA::dfba_beta_contrast": Rule(
        dfba_beta_contrast,
        _simulation_error,
        (Difference("unresolved-bayes-factor", _one_sign_only, ("bayes_factor", REPORT)), *_INPUT),
        seeded=Rule(dfba_beta_contrast, rounding, _INPUT),
    )
}
