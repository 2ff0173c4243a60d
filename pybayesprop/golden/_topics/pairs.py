"""DFBA's functions that count concordant and discordant pairs."""

import math
from typing import Any

import numpy as np

from pybayesprop._typing import Floats
from pybayesprop.golden import _ranges
from pybayesprop.golden._rules import OUTCOME, REPORT, Case, Difference, Rule, r_may_err
from pybayesprop.golden._topics import _beta_laws
from pybayesprop.inference.concordance import Pairs, count_pairs, count_table_pairs, pairs_fitted
from pybayesprop.rcompat.formatting import PASTE_DIGITS

_REST_ON_ND = ("tau", "nd", "sample_p", "b_post", "post_median", "eti_lower", "eti_upper")


def _fields(case: Case, pairs: Pairs, association: str) -> dict[str, Any]:
    law, total = _beta_laws.updated(case, *pairs), sum(pairs) or math.nan
    return _beta_laws.posterior_fields(case, law) | {
        association: (pairs.concordant - pairs.discordant) / total,
        "nc": pairs.concordant,
        "nd": pairs.discordant,
        "sample_p": pairs.concordant / total,
        "post_median": law.median(),
    }


def _complete_rows(case: Case) -> tuple[Floats, Floats]:
    x, y = np.ravel(case["x"]), np.ravel(case["y"])
    complete = ~(np.isnan(x) | np.isnan(y))
    return x[complete], y[complete]


def _unfitted_pairs(case: Case) -> Pairs:
    x, y = _complete_rows(case)
    concordant, discordant = count_pairs(x, y)
    return Pairs(concordant - pairs_fitted(x.size, int(case["fitting_parameters"])), discordant)


def _recompute_concordance(case: Case) -> dict[str, Any]:
    fields = _fields(case, count_pairs(*_complete_rows(case)), "tau")
    if case["fitting_parameters"] is not None:
        adjusted = _fields(case, _unfitted_pairs(case), "tau")
        fields |= {f"{name}_star": value for name, value in adjusted.items()}
    return fields


def _has_near_ties(case: Case) -> bool:
    """Whether R prints two unequal values alike."""
    return any(
        len({f"{value:.{PASTE_DIGITS}g}" for value in distinct}) < distinct.size
        for distinct in map(np.unique, _complete_rows(case))
    )


def _has_enough_rows(case: Case) -> bool:
    if np.size(case["x"]) != np.size(case["y"]) or not (rows := _complete_rows(case)[0].size):
        return False
    fitted = case["fitting_parameters"]
    if fitted is None:
        return True
    return _ranges.count(fitted) and fitted <= rows and _unfitted_pairs(case).concordant >= 0


def _is_table(value: Any) -> bool:
    is_matrix = isinstance(value, np.ndarray) and value.ndim == 2
    return is_matrix and all(map(_ranges.count, value.ravel().tolist())) and bool(value.any())


def _has_short_count(case: Case) -> bool:
    return bool(np.any(case.call.arguments["x"] < case["x"]))


_PRIOR_AND_LEVEL = _ranges.takes(_ranges.beta_prior, prob_interval=_ranges.probability)
_NEAR_TIES = Difference(
    "near-ties", _has_near_ties, (*_REST_ON_ND, *(f"{name}_star" for name in _REST_ON_ND), REPORT)
)
_REST_ON_BOTH = (*_REST_ON_ND, "nc", "a_post")
_ORDERED_FACTOR = Difference(
    "ordered-factor",
    lambda case: any(each.ordered_levels for each in case.call.types.values()),
    (*_REST_ON_BOTH, *(f"{name}_star" for name in _REST_ON_BOTH), REPORT, OUTCOME),
    announced=False,
)

RULES = {
    "dfba_bivariate_concordance": Rule(
        _ranges.takes(_PRIOR_AND_LEVEL, _has_enough_rows, x=_ranges.vector, y=_ranges.vector),
        _recompute_concordance,
        differences=(_NEAR_TIES, _ORDERED_FACTOR),
    ),
    "dfba_gamma": Rule(
        _ranges.takes(_PRIOR_AND_LEVEL, x=_is_table),
        lambda case: _fields(case, count_table_pairs(case["x"]), "gamma"),
        differences=(r_may_err("nearly-whole-count", _has_short_count),),
        tables=("x",),
    ),
}
