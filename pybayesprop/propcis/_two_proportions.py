"""The Wald and score intervals of PropCIs for two independent proportions."""

from __future__ import annotations

import numpy as np
from numpy.typing import ArrayLike

from pybayesprop import _checks
from pybayesprop._door import door
from pybayesprop._errors import RDifferenceWarning, warn
from pybayesprop.inference.intervals.large_sample import gap
from pybayesprop.inference.intervals.normal import critical_square
from pybayesprop.inference.intervals.score import score_limits
from pybayesprop.propcis import _arguments, interval_faults
from pybayesprop.rcompat import grids
from pybayesprop.rcompat.htest import HTest, HTestWithEstimate, htest
from pybayesprop.rcompat.vectors import vectorised


class _Unstated(str):
    """A default, which can be told from the same word given by the caller."""

    __slots__ = ()


_UNSTATED_AC = _Unstated("AC")


def _warn_of_missing_adjust() -> None:
    warning = RDifferenceWarning(
        "wald2ci was given no adjust, so this is the Agresti-Caffo interval; PropCIs stops with an "
        "error here. Agresti's own wald2ci, which has these five arguments, is the plain Wald "
        "interval: for that, call bp.agresti.wald2ci. Otherwise pass adjust='AC' or adjust='Wald' "
        "(see 'default-adjust' in docs/r-differences.md)"
    )
    warning.kind = "default-adjust"
    warn(warning, RDifferenceWarning)


@door
@vectorised("x1", "n1", "x2", "n2", "conf_level")
def wald2ci(
    x1: ArrayLike,
    n1: ArrayLike,
    x2: ArrayLike,
    n2: ArrayLike,
    conf_level: ArrayLike,
    adjust: str = _UNSTATED_AC,
) -> HTestWithEstimate:
    """The Wald interval for the difference p1 - p2.

    As in R, the limits may lie beyond -1 and 1.

    This is PropCIs' function. Agresti's function of this name has no ``adjust``, and gives the
    plain Wald interval; it is `pybayesprop.agresti.wald2ci`.

    For vectors, ``conf_int`` has all the lower limits and then all the upper ones, as in R.

    Parameters
    ----------
    x1, n1, x2, n2 : float or array
        Successes and trials of the two groups.
    conf_level : float or array
        The confidence level.
    adjust : {"AC", "Wald"}
        "AC" is Agresti and Caffo's: it adds one success and one failure to each group. It is
        the default, with an `RDifferenceWarning`.

    Returns
    -------
    HTestWithEstimate
        The limits are in ``conf_int``, and the centre in ``estimate``.

    Examples
    --------
    >>> import pybayesprop as bp
    >>> bp.wald2ci(22, 40, 15, 40, 0.95, "AC").conf_int.round(4)
    array([-0.0436,  0.377 ])
    """
    (x1, n1, x2, n2), level = _arguments.table(x1, n1, x2, n2), _arguments.level(conf_level)
    if isinstance(adjust, _Unstated):
        _warn_of_missing_adjust()
    added = float(_checks.choice("adjust", adjust, ("AC", "Wald")) == "AC")
    _arguments.not_empty("n1", n1 + added)
    _arguments.not_empty("n2", n2 + added)
    estimate = gap(x1, n1, x2, n2, added)
    limits = np.array(estimate.wald_limits(critical_square(level)))
    return HTestWithEstimate(limits, level, estimate.value)


@door
def diffscoreci(
    x1: float, n1: float, x2: float, n2: float, conf_level: float, *, exact: bool = False
) -> HTest:
    """The score interval for the difference p1 - p2, with the factor N / (N - 1).

    To agree with R, the limits are moved by about 1e-7 to where its bisection ends, unless that is
    too coarse for this interval. For arrays of tables, use `score_interval` with
    ``correction=True``.

    Parameters
    ----------
    x1, n1, x2, n2 : float
        Successes and trials of the two groups.
    conf_level : float
        The confidence level.
    exact : bool
        If true, return the exact limits in place of R's approximations to them.

    Returns
    -------
    HTest
        The limits are in ``conf_int``.

    Examples
    --------
    >>> import pybayesprop as bp
    >>> bp.diffscoreci(22, 40, 15, 40, 0.95).conf_int.round(4)
    array([-0.0447,  0.3786])
    """
    (x1, n1, x2, n2), level = _arguments.table(x1, n1, x2, n2), _arguments.level(conf_level)
    table, z2 = (x1, n1, x2, n2), critical_square(level)
    limits = score_limits(*table, z2, "difference", True)
    if not exact:
        on_grid = grids.difference_grid(table, z2, True, limits)
        limits = grids.settle(limits, on_grid, "short-bisection")
    return htest(limits, level)


@door
def riskscoreci(
    x1: float, n1: float, x2: float, n2: float, conf_level: float, *, exact: bool = False
) -> HTest:
    """The score interval for the risk ratio p1 / p2, without the factor N / (N - 1).

    When exactly one group has no failures, R searches a grid of step 0.01%. To agree with R, the
    limits are then moved outwards onto that grid, unless it is too coarse for this interval. For
    arrays of tables, use `score_interval`.

    Parameters
    ----------
    x1, n1, x2, n2 : float
        Successes and trials of the two groups.
    conf_level : float
        The confidence level.
    exact : bool
        If true, return the exact limits in place of R's approximations to them.

    Returns
    -------
    HTest
        The limits are in ``conf_int``.

    Examples
    --------
    >>> import pybayesprop as bp
    >>> bp.riskscoreci(22, 40, 15, 40, 0.95).conf_int.round(4)
    array([0.9105, 2.4266])
    """
    table, level = _arguments.table(x1, n1, x2, n2), _arguments.level(conf_level)
    z2 = critical_square(level)
    limits = score_limits(*table, z2, "risk_ratio", False)
    interval_faults.announce(interval_faults.empty_cell_fault((x1, n1), (x2, n2)))
    if not exact:
        interval_faults.announce(interval_faults.risk_cubic_fault(table, z2, limits))
        limits = grids.settle(limits, grids.risk_ratio_grid(table, limits))
    return htest(limits, level)


@door
def orscoreci(
    x1: float, n1: float, x2: float, n2: float, conf_level: float, *, exact: bool = False
) -> HTest:
    """The score interval for the odds ratio, with the factor N / (N - 1).

    To agree with R, the limits are moved outwards onto its grid of step 0.1%, unless the grid is
    too coarse for this interval. For arrays of tables, use `score_interval` with
    ``correction=True``.

    Parameters
    ----------
    x1, n1, x2, n2 : float
        Successes and trials of the two groups.
    conf_level : float
        The confidence level.
    exact : bool
        If true, return the exact limits in place of R's approximations to them.

    Returns
    -------
    HTest
        The limits are in ``conf_int``.

    Examples
    --------
    >>> import pybayesprop as bp
    >>> bp.orscoreci(22, 40, 15, 40, 0.95).conf_int.round(4)
    array([0.8349, 4.9699])
    """
    table, level = _arguments.table(x1, n1, x2, n2), _arguments.level(conf_level)
    z2 = critical_square(level)
    limits = score_limits(*table, z2, "odds_ratio", True)
    interval_faults.announce(interval_faults.empty_cell_fault((x1, n1), (x2, n2)))
    if not exact:
        on_grid = grids.odds_ratio_grid(table, limits)
        if (limits := grids.settle(limits, on_grid)) == on_grid:
            interval_faults.announce(interval_faults.odds_quadratic_fault(table, z2, on_grid))
    return htest(limits, level)
