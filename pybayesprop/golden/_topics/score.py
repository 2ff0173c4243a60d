"""The frequentist intervals of PropCIs."""

import math
from collections.abc import Callable
from contextlib import suppress
from functools import partial
from typing import Any

import numpy as np
from numpy.typing import ArrayLike
from scipy.special import ndtri

from pybayesprop import propcis
from pybayesprop._typing import Floats
from pybayesprop.golden._rules import (
    OUTCOME,
    REPORT,
    Difference,
    Rule,
    Run,
    Tolerance,
    r_fails,
    r_stops_in,
    refused,
    rounding,
    warned,
)
from pybayesprop.propcis._interval_faults import (
    LARGE_TABLE,
    LARGEST_F_DEGREES,
    NOTICEABLE,
    risk_cubic_errors,
    textbook_paired_odds,
)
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


def _is_slight(run: Run, allowed: ArrayLike) -> bool:
    """Whether R is off by too little for a warning, and by no more than its fault can cause."""
    ours, theirs = run.result.conf_int, _r_limits(run)
    with np.errstate(invalid="ignore"):
        near = (ours == theirs) | (np.abs(ours - theirs) <= allowed + 1e-9 * np.abs(ours))
    return bool(near.all()) and not is_far(tuple(ours), theirs, NOTICEABLE)


def _z2(run: Run) -> float:
    return float(ndtri((1 + run.arguments["conf_level"]) / 2)) ** 2


def _cancellation(run: Run, formula: Callable[[float], tuple[float, float]]) -> Floats:
    """What a textbook formula in z² can lose, going by how it errs as the last bits change."""
    z2, errors = _z2(run), np.zeros(2)
    for step in range(-16, 17):
        with np.errstate(invalid="ignore"), suppress(ValueError, ZeroDivisionError):
            errors = np.fmax(errors, np.abs(formula(z2 * (1 + step * 1e-11)) - run.result.conf_int))
    return 10 * errors


def _table(run: Run) -> tuple[float, float, float, float]:
    x1, n1, x2, n2 = (float(run.arguments[name]) for name in ("x1", "n1", "x2", "n2"))
    return x1, n1, x2, n2


def _risk_cubic_cancels(run: Run) -> bool:
    if run.warned_of("lost-digits"):
        return True
    low, high = map(float, run.result.conf_int)
    if (low, high) == (0, math.inf):
        return False
    errors = risk_cubic_errors(_table(run), _z2(run), (low, high))
    return _is_slight(run, 10 * np.array(errors))


def _odds_quadratic_cancels(run: Run) -> bool:
    """On a large table, R's walk can end a few of its steps of 0.1% away."""
    is_large = run.arguments["n1"] + run.arguments["n2"] >= LARGE_TABLE
    steps = 0.005 * run.result.conf_int
    return run.warned_of("lost-digits") or (is_large and _is_slight(run, steps))


def _has_no_trials(run: Run) -> bool:
    sizes = [run.arguments[name] for name in ("n", "n1", "n2") if name in run.arguments]
    is_empty = 0 in (sizes or [run.arguments["b"] + run.arguments["c"]])
    return is_empty and (run.warned_of("no-trials") or bool(np.isnan(_r_limits(run)).any()))


def _f_is_approximate(run: Run) -> bool:
    x, n = run.arguments["x"], run.arguments["n"]
    is_large = 2 * (max(x, n - x) + 1) > LARGEST_F_DEGREES
    return run.warned_of("approximate-f-quantile") or bool(
        is_large and _is_slight(run, NOTICEABLE * run.result.conf_int)
    )


def _difference_cubic_cancels(run: Run) -> bool:
    """Beside a far larger group, the roots of R's cubic nearly meet, and keep half their digits."""
    _, n1, _, n2 = _table(run)
    return max(n1, n2) >= max(LARGE_TABLE, 1000 * min(n1, n2)) and _is_slight(run, 1e-4)


def _paired_odds_cancel(run: Run) -> bool:
    b, c = float(run.arguments["b"]), float(run.arguments["c"])
    lost = _cancellation(run, partial(textbook_paired_odds, b, c))
    if b > 0:
        return run.warned_of("lost-digits") or _is_slight(run, lost)
    # The last bits of z² decide whether R's upper limit is infinite, or just huge.
    low, high = _r_limits(run)
    return math.isclose(low, run.result.conf_int[0], abs_tol=lost[0]) and (
        abs(high) > 100 * low or run.warned_of("lost-digits")
    )


def _could_overflow(run: Run) -> bool:
    """A call does not tell integers from doubles, so this goes by size and the missing limit."""
    _, n1, _, n2 = _table(run)
    return 4 * (n1 + n2) ** 4 >= 2**31 and bool(np.isnan(_r_limits(run)).any())


def _anywhere(kind: str, applies: Callable[[Run], bool]) -> Difference:
    return Difference(kind, lambda run: run.refusal is None and applies(run), (*_LIMITS, OUTCOME))


def _announced(kind: str) -> Difference:
    return warned(kind, *_LIMITS, OUTCOME)


_BAD_INPUT = refused("bad-input", " must ")
_NO_TRIALS = _anywhere("no-trials", _has_no_trials)
_COARSE_GRID = _announced("coarse-grid")
_SHORT_BISECTION = _announced("short-bisection")
_FAILED_SEARCH = r_stops_in("failed-search", "if", "while")

# R stops halving below 1e-7, and the formulas that steer it are no better than that at the edges.
_BISECTION = _within(absolute=1e-6)
# R multiplies by its step up to 1e5 times, and its closed forms cancel a little on any table.
_RATIO = _within(relative=1e-9, absolute=0.0)


def _rule(face: Callable[..., Any], tolerance: Tolerance, *differences: Difference) -> Rule:
    return Rule(face, tolerance, (_BAD_INPUT, _NO_TRIALS, *differences))


RULES = {
    "PropCIs::add4ci": _rule(propcis.add4ci, rounding),
    "PropCIs::addz2ci": _rule(propcis.addz2ci, rounding),
    "PropCIs::scoreci": _rule(propcis.scoreci, rounding, _COARSE_GRID),
    "PropCIs::midPci": _rule(propcis.midPci, rounding, _COARSE_GRID),
    "PropCIs::blakerci": _rule(propcis.blakerci, _blaker_steps, _COARSE_GRID),
    "PropCIs::exactci": _rule(
        propcis.exactci,
        _within(relative=1e-10),  # qf() subtracts 1 from the reciprocal of a beta quantile
        _anywhere("approximate-f-quantile", _f_is_approximate),
    ),
    "PropCIs::wald2ci": _rule(
        propcis.wald2ci,
        rounding,
        r_fails("default-adjust", lambda run: "adjust" not in run.call.arguments),
    ),
    "PropCIs::diffscoreci": _rule(
        propcis.diffscoreci,
        _BISECTION,
        _SHORT_BISECTION,
        _FAILED_SEARCH,
        _anywhere("lost-digits", _difference_cubic_cancels),
    ),
    "PropCIs::riskscoreci": _rule(
        propcis.riskscoreci,
        _RATIO,
        _COARSE_GRID,
        _announced("wrong-cubic-root"),
        _anywhere("lost-digits", _risk_cubic_cancels),
        _anywhere("integer-overflow", _could_overflow),
    ),
    "PropCIs::orscoreci": _rule(
        propcis.orscoreci,
        _RATIO,
        _COARSE_GRID,
        _announced("start-at-one"),
        _anywhere("lost-digits", _odds_quadratic_cancels),
        _FAILED_SEARCH,
    ),
    "PropCIs::diffpropci.mp": _rule(propcis.diffpropci_mp, rounding),
    "PropCIs::diffpropci.Wald.mp": _rule(propcis.diffpropci_Wald_mp, rounding),
    "PropCIs::scoreci.mp": _rule(propcis.scoreci_mp, _BISECTION, _SHORT_BISECTION, _FAILED_SEARCH),
    "PropCIs::oddsratioci.mp": _rule(
        propcis.oddsratioci_mp, _RATIO, _anywhere("lost-digits", _paired_odds_cancel)
    ),
}
