"""The intervals of PropCIs that invert a test: score intervals, and those from binomial tails."""

import dataclasses
import math
from collections.abc import Callable
from contextlib import suppress
from functools import partial
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from pybayesprop.golden import _ranges
from pybayesprop.golden._habits import has_nearly_empty_cell, over_vectors
from pybayesprop.golden._rules import (
    OUTCOME,
    REPORT,
    Case,
    Difference,
    Rule,
    Run,
    Test,
    Tolerance,
    r_stops_in,
    rounding,
)
from pybayesprop.inference.intervals.binomial import LowerLimits, binomial_limits
from pybayesprop.inference.intervals.matched_pairs import odds_limits, tango_limits
from pybayesprop.inference.intervals.normal import critical_square, wilson_limits
from pybayesprop.inference.intervals.score import score_limits
from pybayesprop.propcis import binomial_grids, interval_faults as faults
from pybayesprop.rcompat import grids
from pybayesprop.rcompat.grids import Limits, Table

# R's report departs from ours where it shows a missing limit.
_ANYWHERE = ("conf_int", REPORT, OUTCOME)
# The error of the proportions that R fits by its cubic, in which pi has ten digits.
_FITTED_ERROR = 1e-9


def _z2(case: Case) -> float:
    return float(critical_square(case["conf_level"]))


def _table(case: Case) -> Table:
    return case["x1"], case["n1"], case["x2"], case["n2"]


def _is_corrected(case: Case) -> bool:
    """Whether the variance has the factor N / (N - 1), which Agresti's functions leave out."""
    return case.call.package == "PropCIs"


class _Method(NamedTuple):
    """An interval's exact limits, and the nearby ones that R's grid has."""

    exact: Callable[[Case], Limits]
    grid: Callable[[Case, Limits], Limits] = lambda case, exact: exact
    coarse_kind: str = "coarse-grid"

    def grid_is_coarse(self, case: Case) -> bool:
        exact = self.exact(case)
        return grids.is_far(exact, self.grid(case, exact))

    def limits(self, case: Case) -> Limits:
        exact = self.exact(case)
        return exact if self.grid_is_coarse(case) else self.grid(case, exact)


def _tails(lower: Callable[[LowerLimits], float], case: Case) -> Limits:
    return binomial_limits(lower, case["x"], case["n"], case["conf_level"])


def _score(measure: str, case: Case, *, corrected: bool) -> Limits:
    return score_limits(*_table(case), _z2(case), measure, corrected)


_WILSON = _Method(
    lambda case: wilson_limits(case["x"], case["n"], _z2(case)),
    lambda case, exact: (round(exact[0], 4), round(exact[1], 4)),
)
_CLOPPER_PEARSON = _Method(partial(_tails, LowerLimits.clopper_pearson))
_MID_P = _Method(
    partial(_tails, LowerLimits.mid_p),
    lambda case, exact: binomial_grids.mid_p_grid(exact) if 0 < case["x"] < case["n"] else exact,
)
_BLAKER = _Method(
    partial(_tails, LowerLimits.blaker),
    lambda case, exact: binomial_grids.blaker_grid(
        case["x"], case["n"], case["conf_level"], case["tolerance"], exact
    ),
)
_DIFFERENCE = _Method(
    lambda case: _score("difference", case, corrected=_is_corrected(case)),
    lambda case, exact: grids.difference_grid(_table(case), _z2(case), _is_corrected(case), exact),
    "short-bisection",
)
_RISK_RATIO = _Method(
    partial(_score, "risk_ratio", corrected=False),
    lambda case, exact: grids.risk_ratio_grid(_table(case), exact),
)
_ODDS_RATIO = _Method(
    lambda case: _score("odds_ratio", case, corrected=_is_corrected(case)),
    lambda case, exact: grids.odds_ratio_grid(_table(case), exact),
)
_TANGO = _Method(
    lambda case: tango_limits(case["b"], case["c"], case["n"], _z2(case)),
    lambda case, exact: grids.tango_grid(case["b"], case["c"], case["n"], _z2(case), exact),
    "short-bisection",
)
_PAIRED_ODDS = _Method(lambda case: odds_limits(case["b"], case["c"], _z2(case)))


def _within(relative: float, absolute: float = 1e-15) -> Tolerance:
    def tolerance(run: Run, field: str, ours: Any) -> ArrayLike:
        allowed: ArrayLike = relative * np.abs(ours) + absolute
        return allowed

    return tolerance


def _blaker_steps(run: Run, field: str, ours: Any) -> ArrayLike:
    """R adds its step up to 1e5 times. With one trial, rounding may add one more."""
    return 1e-11 + float(run.case["tolerance"]) * bool(run.case["n"] == 1)


def _bisection_error(run: Run, field: str, ours: Any) -> ArrayLike:
    """The midpoints match to rounding, unless the error of R's cubic can turn one of its steps."""
    case, allowed = run.case, np.full(2, 1e-15)
    table, corrected = _table(case), _is_corrected(case)
    x1, n1, x2, n2 = table
    if not (n1 and n2):
        return allowed
    z2, exact = _z2(case), _DIFFERENCE.exact(case)
    on_grid = _DIFFERENCE.grid(case, exact)
    for side, limit in enumerate(exact):
        if variance := (limit - (x1 / n1 - x2 / n2)) ** 2 / z2:
            factor = 1 + _FITTED_ERROR * (1 / n1 + 1 / n2) / variance
            for moved in (z2 / factor, z2 * factor):
                limits = score_limits(*table, moved, "difference", corrected)
                if grids.difference_grid(table, moved, corrected, limits)[side] != on_grid[side]:
                    allowed[side] = 10 * grids.SHORTEST_STEP
    return allowed


def _r_limits(case: Case) -> Limits:
    if case.r_failed:
        return math.nan, math.nan
    low, high = case.call.result["conf.int"][:2]
    return float(low), float(high)


def _r_has_no_limit(case: Case) -> bool:
    return bool(np.isnan(_r_limits(case)).any())


def _is_slight(case: Case, right: Limits, allowed: ArrayLike) -> bool:
    """Whether R is off by too little for a warning, and by no more than its fault can cause."""
    theirs = _r_limits(case)
    error = np.abs(np.subtract(right, theirs))
    near = np.equal(right, theirs) | (error <= np.add(allowed, 1e-9 * np.abs(right)))
    return bool(near.all()) and not grids.is_far(right, theirs, faults.NOTICEABLE)


def _has_no_trials(case: Case) -> bool:
    sizes = [case[name] for name in ("n", "n1", "n2") if name in case.arguments]
    return 0 in (sizes or [case["b"] + case["c"]]) and _r_has_no_limit(case)


def _f_is_approximate(case: Case) -> bool:
    right = _CLOPPER_PEARSON.limits(case)
    return bool(faults.f_quantile_fault(case["x"], case["n"], case["conf_level"], right))


def _f_is_slightly_off(case: Case) -> bool:
    x, n = case["x"], case["n"]
    if 2 * (max(x, n - x) + 1) <= faults.LARGEST_F_DEGREES:
        return False
    right = _CLOPPER_PEARSON.limits(case)
    return _is_slight(case, right, faults.NOTICEABLE * np.array(right))


def _difference_cubic_cancels(case: Case) -> bool:
    """Beside a far larger group, the roots of R's cubic nearly meet, and keep half their digits."""
    smaller, larger = sorted((case["n1"], case["n2"]))
    is_lopsided = larger >= max(faults.LARGE_TABLE, 1000 * smaller)
    return is_lopsided and _is_slight(case, _DIFFERENCE.limits(case), 1e-4)


def _risk_fault_is(kind: str, case: Case) -> bool:
    return faults.risk_cubic_fault(_table(case), _z2(case), _RISK_RATIO.exact(case)) == kind


def _risk_cubic_cancels(case: Case) -> bool:
    right = _RISK_RATIO.limits(case)
    if right == (0, math.inf):
        return False
    errors = faults.risk_cubic_errors(_table(case), _z2(case), right)
    return _is_slight(case, right, 10 * np.array(errors))


def _integers_overflow(case: Case) -> bool:
    """R's cubic has products of up to four counts, and gives NA for an integer of 2**31."""
    has_integer = any(each.storage == "integer" for each in case.call.types.values())
    return has_integer and 4 * (case["n1"] + case["n2"]) ** 4 >= 2**31 and _r_has_no_limit(case)


def _odds_fault_is(kind: str, case: Case) -> bool:
    if _ODDS_RATIO.grid_is_coarse(case):
        return False
    limits, corrected = _ODDS_RATIO.limits(case), _is_corrected(case)
    return faults.odds_quadratic_fault(_table(case), _z2(case), limits, corrected) == kind


def _odds_quadratic_cancels(case: Case) -> bool:
    """On a large table, R's walk can end a few of its steps of 0.1% away."""
    right = _ODDS_RATIO.limits(case)
    is_large = case["n1"] + case["n2"] >= faults.LARGE_TABLE
    return is_large and _is_slight(case, right, 0.005 * np.array(right))


def _paired_odds_are_spoilt(case: Case) -> bool:
    return bool(faults.paired_odds_fault(case["b"], case["c"], _z2(case), _PAIRED_ODDS.exact(case)))


def _paired_odds_cancel(case: Case) -> bool:
    b, c, z2, right = case["b"], case["c"], _z2(case), _PAIRED_ODDS.limits(case)
    # What the textbook formula can lose, going by how it errs as the last bits of z² change.
    lost = np.zeros(2)
    for step in range(-16, 17):
        with suppress(ValueError, ZeroDivisionError):
            textbook = faults.textbook_paired_odds(b, c, z2 * (1 + step * 1e-11))
            lost = np.fmax(lost, 10 * np.abs(np.subtract(textbook, right)))
    if b > 0:
        return _is_slight(case, right, lost)
    # The last bits of z² decide whether R's upper limit is infinite, or just huge.
    low, high = _r_limits(case)
    return math.isclose(low, right[0], abs_tol=lost[0]) and abs(high) > 100 * low


def _announced(kind: str, applies: Test) -> Difference:
    return Difference(kind, applies, _ANYWHERE)


def _silent(kind: str, applies: Test) -> Difference:
    """R's error is too slight for a warning, or plain to see."""
    return Difference(kind, applies, _ANYWHERE, announced=False)


def _rule(counts: Test, method: _Method, tolerance: Tolerance, *differences: Difference) -> Rule:
    return Rule(
        _ranges.takes(counts, conf_level=_ranges.confidence_level),
        lambda case: {"conf_int": method.limits(case)},
        tolerance,
        (
            _silent("no-trials", _has_no_trials),
            _announced(method.coarse_kind, method.grid_is_coarse),
            *differences,
        ),
    )


_NEARLY_EMPTY = _announced("nearly-whole-count", has_nearly_empty_cell)
_FAILED_SEARCH = r_stops_in("failed-search", "if", "while")
# R multiplies by its step up to 1e5 times, and its closed forms cancel a little on any table.
_RATIO = _within(relative=1e-9, absolute=0.0)

RULES = {
    "scoreci": _rule(_ranges.one_count, _WILSON, rounding),
    "midPci": _rule(_ranges.whole_count, _MID_P, rounding, _NEARLY_EMPTY),
    "blakerci": _rule(
        _ranges.takes(_ranges.whole_count, tolerance=_ranges.positive), _BLAKER, _blaker_steps
    ),
    "exactci": _rule(
        _ranges.one_count,
        _CLOPPER_PEARSON,
        _within(relative=1e-10),  # qf() subtracts 1 from the reciprocal of a beta quantile
        _announced("approximate-f-quantile", _f_is_approximate),
        _silent("approximate-f-quantile", _f_is_slightly_off),
    ),
    "diffscoreci": _rule(
        _ranges.two_counts,
        _DIFFERENCE,
        _bisection_error,
        _FAILED_SEARCH,
        _silent("lost-digits", _difference_cubic_cancels),
    ),
    "riskscoreci": _rule(
        _ranges.two_counts,
        _RISK_RATIO,
        _RATIO,
        _NEARLY_EMPTY,
        _announced("no-trials", partial(_risk_fault_is, "no-trials")),
        _announced("wrong-cubic-root", partial(_risk_fault_is, "wrong-cubic-root")),
        _announced("lost-digits", partial(_risk_fault_is, "lost-digits")),
        _silent("lost-digits", _risk_cubic_cancels),
        _silent("integer-overflow", _integers_overflow),
    ),
    "orscoreci": _rule(
        _ranges.two_counts,
        _ODDS_RATIO,
        _RATIO,
        _NEARLY_EMPTY,
        _announced("start-at-one", partial(_odds_fault_is, "start-at-one")),
        _announced("lost-digits", partial(_odds_fault_is, "lost-digits")),
        _silent("lost-digits", _odds_quadratic_cancels),
        _FAILED_SEARCH,
    ),
    "scoreci.mp": _rule(_ranges.changed_pairs, _TANGO, rounding, _FAILED_SEARCH),
    "oddsratioci.mp": _rule(
        _ranges.takes(b=_ranges.weighted_count, c=_ranges.weighted_count),
        _PAIRED_ODDS,
        _RATIO,
        _NEARLY_EMPTY,
        _announced("lost-digits", _paired_odds_are_spoilt),
        _silent("lost-digits", _paired_odds_cancel),
    ),
}
RULES |= over_vectors(RULES, "scoreci", "x", "n", "conf_level")
RULES |= over_vectors(RULES, "exactci", "conf_level")
RULES |= over_vectors(RULES, "oddsratioci.mp", "b", "c", "conf_level")


def _distance_to_bisection(run: Run, field: str, ours: Any) -> ArrayLike:
    moved = np.subtract(_DIFFERENCE.limits(run.case), _DIFFERENCE.exact(run.case))
    allowed: ArrayLike = np.abs(moved) + _bisection_error(run, field, ours)
    return allowed


# Agresti's diffscoreci returns the roots themselves, and so lies as far from R as the grid does.
UNMOVED_DIFFERENCE = dataclasses.replace(
    RULES["diffscoreci"],
    recompute=lambda case: {"conf_int": _DIFFERENCE.exact(case)},
    tolerance=_distance_to_bisection,
)
