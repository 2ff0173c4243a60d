"""The frequentist intervals of PropCIs."""

import math
from collections.abc import Callable
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from pybayesprop.golden._rules import (
    OUTCOME,
    REPORT,
    Difference,
    Rule,
    Run,
    Tolerance,
    r_fails,
    refused,
    rounding,
    warned,
)
from pybayesprop.propcis import _matched_pairs, _one_proportion, _two_proportions
from pybayesprop.propcis._interval_faults import LARGEST_F_DEGREES, NOTICEABLE
from pybayesprop.rcompat.grids import is_far

# R's report departs from ours where it shows a missing limit.
_LIMITS = ("conf_int", REPORT)


def _within(relative: float = 0.0, absolute: float = 1e-15) -> Tolerance:
    def tolerance(run: Run, field: str, ours: Any) -> ArrayLike:
        allowed: ArrayLike = relative * np.abs(ours) + absolute
        return allowed

    return tolerance


def _blaker_steps(run: Run, field: str, ours: Any) -> ArrayLike:
    """R adds its step up to 1e5 times. With one trial, rounding may add one more."""
    return 1e-11 + float(run.arguments["tolerance"]) * bool(run.arguments["n"] == 1)


def _r_limits(run: Run) -> tuple[float, float]:
    if run.call.error is not None:
        return math.nan, math.nan
    low, high = run.call.result["conf.int"][:2]
    return float(low), float(high)


def _is_slight(run: Run) -> bool:
    """Whether R is off by too little for a warning."""
    return not is_far(tuple(run.result.conf_int), _r_limits(run), NOTICEABLE)


def _has_no_trials(run: Run) -> bool:
    sizes = [run.arguments[name] for name in ("n", "n1", "n2") if name in run.arguments]
    return run.refusal is None and 0 in (sizes or [run.arguments["b"] + run.arguments["c"]])


def _f_is_approximate(run: Run) -> bool:
    x, n = run.arguments["x"], run.arguments["n"]
    return bool(2 * (max(x, n - x) + 1) > LARGEST_F_DEGREES)


def _paired_odds_cancel(run: Run) -> bool:
    return run.arguments["b"] == 0 or _LOST_DIGITS.applies(run)


def _could_overflow(run: Run) -> bool:
    """A log does not tell integers from doubles, so this goes by the missing limit."""
    return bool(np.isnan(_r_limits(run)).any())


def _anywhere(kind: str, applies: Callable[[Run], bool]) -> Difference:
    return Difference(kind, lambda run: run.refusal is None and applies(run), (*_LIMITS, OUTCOME))


def _announced(kind: str) -> Difference:
    return warned(kind, *_LIMITS, OUTCOME)


_BAD_INPUT = refused("bad-input", " must ")
_NO_TRIALS = _anywhere("no-trials", _has_no_trials)
_COARSE_GRID = _announced("coarse-grid")
_LOST_DIGITS = _anywhere("lost-digits", lambda run: run.warned_of("lost-digits") or _is_slight(run))
_SHORT_BISECTION = _announced("short-bisection")
_FAILED_SEARCH = r_fails("failed-search", lambda run: True)

# R stops halving below 1e-7, and the formulas that steer it are no better than that at the edges.
_BISECTION = _within(absolute=1e-6)
# R multiplies by its step up to 1e5 times, and its closed forms cancel a little on any table.
_RATIO = _within(relative=1e-9, absolute=0.0)


def _rule(face: Callable[..., Any], tolerance: Tolerance, *differences: Difference) -> Rule:
    return Rule(face, tolerance, (_BAD_INPUT, _NO_TRIALS, *differences))


RULES = {
    "PropCIs::add4ci": _rule(_one_proportion.add4ci, rounding),
    "PropCIs::addz2ci": _rule(_one_proportion.addz2ci, rounding),
    "PropCIs::scoreci": _rule(_one_proportion.scoreci, rounding, _COARSE_GRID),
    "PropCIs::midPci": _rule(_one_proportion.midPci, rounding, _COARSE_GRID),
    "PropCIs::blakerci": _rule(_one_proportion.blakerci, _blaker_steps, _COARSE_GRID),
    "PropCIs::exactci": _rule(
        _one_proportion.exactci,
        _within(relative=1e-10),  # qf() subtracts 1 from the reciprocal of a beta quantile
        _anywhere("approximate-f-quantile", _f_is_approximate),
    ),
    "PropCIs::wald2ci": _rule(
        _two_proportions.wald2ci,
        rounding,
        r_fails("default-adjust", lambda run: "adjust" not in run.call.arguments),
    ),
    "PropCIs::diffscoreci": _rule(
        _two_proportions.diffscoreci, _BISECTION, _SHORT_BISECTION, _FAILED_SEARCH
    ),
    "PropCIs::riskscoreci": _rule(
        _two_proportions.riskscoreci,
        _RATIO,
        _COARSE_GRID,
        _announced("wrong-cubic-root"),
        _LOST_DIGITS,
        _anywhere("integer-overflow", _could_overflow),
    ),
    "PropCIs::orscoreci": _rule(
        _two_proportions.orscoreci,
        _RATIO,
        _COARSE_GRID,
        _announced("start-at-one"),
        _LOST_DIGITS,
        _FAILED_SEARCH,
    ),
    "PropCIs::diffpropci.mp": _rule(_matched_pairs.diffpropci_mp, rounding),
    "PropCIs::diffpropci.Wald.mp": _rule(_matched_pairs.diffpropci_Wald_mp, rounding),
    "PropCIs::scoreci.mp": _rule(
        _matched_pairs.scoreci_mp, _BISECTION, _SHORT_BISECTION, _FAILED_SEARCH
    ),
    "PropCIs::oddsratioci.mp": _rule(
        _matched_pairs.oddsratioci_mp, _RATIO, _anywhere("lost-digits", _paired_odds_cancel)
    ),
}
