"""Agresti's score intervals for two proportions. None has the factor N / (N - 1)."""

from __future__ import annotations

from collections.abc import Callable
from typing import TypeAlias

import numpy as np
from numpy.typing import ArrayLike

from pybayesprop._door import door
from pybayesprop._typing import Floats
from pybayesprop.inference.intervals.normal import checked_levels, critical_square
from pybayesprop.inference.intervals.score import score_limits
from pybayesprop.propcis import interval_faults
from pybayesprop.rcompat import arguments as r_arguments, grids
from pybayesprop.rcompat.grids import Limits, Table

# R's last step can spoil only an interval narrower than this.
_NARROW = 100 * grids.SHORTEST_STEP

# R's limits for one table, given z² and the exact limits. It warns where R is wrong.
_AsInR: TypeAlias = Callable[[Table, float, Limits], Limits]


def _difference_as_in_r(table: Table, z2: float, exact: Limits) -> Limits:
    return grids.settle(exact, grids.difference_grid(table, z2, False, exact), "short-bisection")


def _exact_difference(table: Table, z2: float, exact: Limits) -> Limits:
    if exact[1] - exact[0] < _NARROW:
        _difference_as_in_r(table, z2, exact)  # for its warning
    return exact


def _risk_ratio_as_in_r(table: Table, z2: float, exact: Limits) -> Limits:
    interval_faults.announce(interval_faults.risk_cubic_fault(table, z2, exact))
    return grids.settle(exact, grids.risk_ratio_grid(table, exact))


def _odds_ratio_as_in_r(table: Table, z2: float, exact: Limits) -> Limits:
    on_grid = grids.odds_ratio_grid(table, exact)
    if (limits := grids.settle(exact, on_grid)) == on_grid:
        interval_faults.announce(interval_faults.odds_quadratic_fault(table, z2, on_grid, False))
    return limits


def _limits(
    counts: tuple[ArrayLike, ArrayLike, ArrayLike, ArrayLike],
    conflev: float,
    measure: str,
    as_in_r: _AsInR | None,
) -> Floats:
    z2 = float(critical_square(checked_levels("conflev", r_arguments.number("conflev", conflev))))
    given = r_arguments.aligned(*counts)
    columns = r_arguments.two_binomials(*given)
    if measure != "difference":
        interval_faults.announce(interval_faults.empty_cell_fault(given[:2], given[2:]))
    x1, n1, x2, n2 = (column.ravel() for column in columns)
    limits = np.stack(score_limits(x1, n1, x2, n2, z2, measure, False), axis=-1)
    if as_in_r is not None:
        rows = np.column_stack([x1, n1, x2, n2, limits]).tolist()
        limits = np.array([as_in_r(tuple(row[:4]), z2, tuple(row[4:])) for row in rows])
    return limits.reshape(*columns[0].shape, 2)


@door
def diffscoreci(
    x1: ArrayLike,
    n1: ArrayLike,
    x2: ArrayLike,
    n2: ArrayLike,
    conflev: float,
    *,
    exact: bool = True,
) -> Floats:
    """Mee's score interval for the difference p1 - p2.

    Parameters
    ----------
    x1, n1, x2, n2 : int or array
        Successes and trials of the two groups.
    conflev : float
        The confidence level.
    exact : bool
        If true, return the exact limits. Otherwise they are moved by about 1e-7, to where the
        bisection in Agresti's function ends.

    Returns
    -------
    ndarray
        The lower and upper limit; for arrays of tables, along the last axis.

    Examples
    --------
    >>> import pybayesprop as bp
    >>> bp.agresti.diffscoreci(22, 40, 15, 40, 0.95).round(4)
    array([-0.0433,  0.3774])
    """
    return _limits(
        (x1, n1, x2, n2), conflev, "difference", _exact_difference if exact else _difference_as_in_r
    )


@door
def riskscoreci(
    x1: ArrayLike,
    n1: ArrayLike,
    x2: ArrayLike,
    n2: ArrayLike,
    conflev: float,
    *,
    exact: bool = False,
) -> Floats:
    """Koopman's score interval for the risk ratio p1 / p2.

    To agree with R, the limits are moved onto the same grid as in `pybayesprop.riskscoreci`.

    Parameters
    ----------
    x1, n1, x2, n2 : int or array
        Successes and trials of the two groups.
    conflev : float
        The confidence level.
    exact : bool
        If true, return the exact limits in place of R's approximations to them.

    Returns
    -------
    ndarray
        The lower and upper limit; for arrays of tables, along the last axis.

    Examples
    --------
    >>> import pybayesprop as bp
    >>> bp.agresti.riskscoreci(22, 40, 15, 40, 0.95).round(4)
    array([0.9105, 2.4266])
    """
    return _limits((x1, n1, x2, n2), conflev, "risk_ratio", None if exact else _risk_ratio_as_in_r)


@door
def orscoreci(
    x1: ArrayLike,
    n1: ArrayLike,
    x2: ArrayLike,
    n2: ArrayLike,
    conflev: float,
    *,
    exact: bool = False,
) -> Floats:
    """Cornfield's score interval for the odds ratio.

    To agree with R, the limits are moved onto the same grid as in `pybayesprop.orscoreci`.

    Parameters
    ----------
    x1, n1, x2, n2 : int or array
        Successes and trials of the two groups.
    conflev : float
        The confidence level.
    exact : bool
        If true, return the exact limits in place of R's approximations to them.

    Returns
    -------
    ndarray
        The lower and upper limit; for arrays of tables, along the last axis.

    Examples
    --------
    >>> import pybayesprop as bp
    >>> bp.agresti.orscoreci(22, 40, 15, 40, 0.95).round(4)
    array([0.8399, 4.9402])
    """
    return _limits((x1, n1, x2, n2), conflev, "odds_ratio", None if exact else _odds_ratio_as_in_r)
