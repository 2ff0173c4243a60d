"""``dfba_mann_whitney`` and ``dfba_wilcoxon``, with and without R's random stream."""

import numpy as np

from pybayesprop.golden import _ranges
from pybayesprop.golden._rules import (
    OUTCOME,
    REPORT,
    Case,
    Difference,
    Rule,
    Test,
    r_fails,
    r_may_err,
)
from pybayesprop.golden._topics import _beta_laws, _rank_posteriors as posteriors
from pybayesprop.golden._topics._rank_tolerances import (
    LIMITS,
    POSTERIOR,
    one_side_only,
    r_rounding,
    simulation_error,
)
from pybayesprop.inference.ranks.grid import CELLS, HALF, log_prior

_UPPER_LIMITS = ("eti_upper", "hdi_upper")
# With this many hits expected, R has none in fewer than one run in a million.
_SURE_OF_A_HIT = 15


def _limit_is_empty(case: Case) -> bool:
    return any(np.size(case.call.result.get(field)) == 0 for field in _UPPER_LIMITS)


def _asks_for_the_whole_grid(case: Case) -> bool:
    return case["prob_interval"] == 1 and posteriors.is_small(case)


def _last_cell_is_short(case: Case) -> bool:
    is_material = posteriors.lost_from_last_cell(case) > posteriors.MATERIAL_LOSS
    return is_material and posteriors.is_small(case)


def _has_rounded_tail(case: Case) -> bool:
    after, before = posteriors.evidence(case)
    # A side without a hit has no mass at all, and none that rounding could lose.
    return _beta_laws.has_rounded_tail(after if np.isfinite(after).all() else before, before)


def _has_rounded_cells(case: Case) -> bool:
    """Whether a seeded run has its hits above a half in cells whose prior R knows only roughly."""
    if not posteriors.is_small(case) or posteriors.likelihood(case).computation != "seeded":
        return False
    cells = np.exp(log_prior(*_beta_laws.prior(case)))
    hits = np.exp(posteriors.likelihood(case).log)[HALF:]
    errors = 1e-15 * np.cumsum(cells)
    return bool(hits @ errors[HALF:] > posteriors.MATERIAL_LOSS * (hits @ cells[HALF:]))


def _expects_one_side_only(case: Case) -> bool:
    if not posteriors.is_small(case) or posteriors.likelihood(case).computation == "seeded":
        return False
    sides = np.exp(posteriors.likelihood(case).log).reshape(2, HALF).sum(axis=1)
    return bool(case["samples"] * sides.min() < 1)


def _has_no_hit(case: Case) -> bool:
    """Without a seed, whether R may well have had none."""
    if not posteriors.is_small_in_r(case):
        return False
    found = posteriors.likelihood(case)
    if case.stream() is not None:
        return found.computation != "seeded"
    return bool(case["samples"] * np.exp(found.log).sum() < _SURE_OF_A_HIT)


def _hits_have_no_prior_in_r(case: Case) -> bool:
    """R's upper cells are differences of numbers near 1, and so can be 0 wherever it has a hit."""
    if not posteriors.is_small_in_r(case):
        return False
    first_hit = np.argmax(posteriors.likelihood(case).log > -np.inf)
    return _beta_laws.prior(case).odds_above(first_hit / CELLS).probability < 1e-15


def _has_negative_shape(case: Case) -> bool:
    return not posteriors.is_small_in_r(case) and not posteriors.has_beta_posterior(case)


def _all_pairs_are_tied(case: Case) -> bool:
    found = posteriors.statistics(case)
    is_tied = isinstance(found, posteriors.Wins) and found.U_E == found.U_C == 0
    return is_tied and not posteriors.is_small(case)


def _method_can_run(case: Case) -> bool:
    if case["method"] == "large":
        return posteriors.has_beta_posterior(case)
    simulates = case.stream() is not None and posteriors.is_small_in_r(case)
    return not simulates or case["samples"] <= _ranges.MOST_DRAWS


_DIFFERENCES = (
    _beta_laws.coarse_grid(posteriors.beta_posterior, where=lambda c: not posteriors.is_small(c)),
    Difference(
        "whole-interval", _asks_for_the_whole_grid, (*LIMITS, REPORT, OUTCOME), announced=False
    ),
    Difference("short-last-cell", _last_cell_is_short, ("priorvector", *POSTERIOR)),
    Difference("rounded-tail", _has_rounded_tail, ("BF10", REPORT), blurred=("prH1", "priorprH1")),
    Difference(
        "rounded-tail",
        lambda case: posteriors.is_small(case) and _has_rounded_tail(case),
        POSTERIOR,
    ),
    Difference("rounded-tail", _has_rounded_cells, POSTERIOR),
    Difference("first-cell-limit", _limit_is_empty, (*_UPPER_LIMITS, REPORT), announced=False),
    r_may_err("unresolved-bayes-factor", _expects_one_side_only),
    r_fails("negative-rank-shape", _has_negative_shape),
    r_fails("all-pairs-tied", _all_pairs_are_tied),
    r_fails("no-simulated-hit", _has_no_hit),
    r_fails("rounded-tail", _hits_have_no_prior_in_r),
)
# A seeded call returns R's stand-in for a Bayes factor, which must then agree.
_UNRESOLVED = Difference("unresolved-bayes-factor", one_side_only, ("BF10", REPORT))


def _rule(scores: Test) -> Rule:
    accepts = _ranges.takes(
        scores,
        _ranges.beta_prior,
        _method_can_run,
        prob_interval=_ranges.probability,
        samples=_ranges.number(1),
        method=_ranges.one_of(None, "small", "large"),
    )
    return Rule(
        accepts,
        posteriors.recompute,
        simulation_error,
        (*_DIFFERENCES, _UNRESOLVED),
        seeded=Rule(accepts, posteriors.recompute, r_rounding, _DIFFERENCES),
    )


def _has_finite_differences(case: Case) -> bool:
    return bool(np.isfinite(_ranges.differences(case)).all())


RULES = {
    "dfba_mann_whitney": _rule(_ranges.takes(E=_ranges.group, C=_ranges.group)),
    "dfba_wilcoxon": _rule(_ranges.takes(_ranges.paired_scores, _has_finite_differences)),
}
