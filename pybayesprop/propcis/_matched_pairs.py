"""The intervals of PropCIs for matched pairs."""

from __future__ import annotations

import numpy as np
from numpy.typing import ArrayLike

from pybayesprop._door import door
from pybayesprop.inference.intervals.matched_pairs import net_change, odds_limits, tango_limits
from pybayesprop.inference.intervals.normal import critical_square
from pybayesprop.propcis import _arguments, interval_faults
from pybayesprop.rcompat import grids
from pybayesprop.rcompat.htest import HTest, HTestWithEstimate, htest
from pybayesprop.rcompat.vectors import vectorised


@door
@vectorised("b", "c", "n", "conf_level")
def diffpropci_Wald_mp(
    b: ArrayLike, c: ArrayLike, n: ArrayLike, conf_level: ArrayLike
) -> HTestWithEstimate:
    """The Wald interval for the change in a proportion, which (c - b) / n estimates.

    As in R, the limits may lie beyond -1 and 1.

    For vectors, ``conf_int`` has all the lower limits and then all the upper ones, as in R.

    Parameters
    ----------
    b, c : float or array
        The pairs that succeeded only the first time, and only the second time.
    n : float or array
        All pairs.
    conf_level : float or array
        The confidence level.

    Returns
    -------
    HTestWithEstimate
        The limits are in ``conf_int``, and the centre in ``estimate``.

    Examples
    --------
    >>> import pybayesprop as bp
    >>> bp.diffpropci_Wald_mp(6, 17, 70, 0.95).conf_int.round(4)
    array([0.028 , 0.2863])
    """
    (b, c, n), level = _arguments.pairs(b, c, n), _arguments.level(conf_level)
    _arguments.not_empty("n", n)
    change = net_change(b, c, n)
    limits = change.wald_limits(critical_square(level))
    return HTestWithEstimate(np.array(limits), level, change.value)


@door
def diffpropci_mp(b: float, c: float, n: float, conf_level: float) -> HTestWithEstimate:
    """Agresti and Min's interval for the change: Wald's, after adding half a pair to each cell.

    Parameters
    ----------
    b, c : float
        The pairs that succeeded only the first time, and only the second time.
    n : float
        All pairs.
    conf_level : float
        The confidence level.

    Returns
    -------
    HTestWithEstimate
        The limits are in ``conf_int``, and the centre in ``estimate``.

    Examples
    --------
    >>> import pybayesprop as bp
    >>> bp.diffpropci_mp(6, 17, 70, 0.95).conf_int.round(4)
    array([0.0242, 0.2814])
    """
    change, level = net_change(*_arguments.pairs(b, c, n), 0.5), _arguments.level(conf_level)
    low, high = change.wald_limits(critical_square(level))
    return HTestWithEstimate(np.array([max(low, -1.0), min(high, 1.0)]), level, change.value)


@door
def scoreci_mp(b: float, c: float, n: float, conf_level: float, *, exact: bool = False) -> HTest:
    """Tango's score interval for the change in a proportion, which (c - b) / n estimates.

    To agree with R, the limits are moved by about 1e-7 to where its bisection ends, unless that is
    too coarse for this interval.

    Parameters
    ----------
    b, c : float
        The pairs that succeeded only the first time, and only the second time.
    n : float
        All pairs.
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
    >>> bp.scoreci_mp(6, 17, 70, 0.95).conf_int.round(4)
    array([0.0244, 0.2891])
    """
    (b, c, n), level = _arguments.pairs(b, c, n), _arguments.level(conf_level)
    z2 = critical_square(level)
    limits = tango_limits(b, c, n, z2)
    if not exact:
        limits = grids.settle(limits, grids.tango_grid(b, c, n, z2, limits), "short-bisection")
    return htest(limits, level)


@door
@vectorised("b", "c", "conf_level")
def oddsratioci_mp(b: ArrayLike, c: ArrayLike, conf_level: ArrayLike) -> HTest:
    """The score interval for the odds ratio within pairs, which c / b estimates.

    For vectors, ``conf_int`` has all the lower limits and then all the upper ones, as in R.

    Parameters
    ----------
    b, c : float or array
        The pairs that succeeded only the first time, and only the second time.
    conf_level : float or array
        The confidence level.

    Returns
    -------
    HTest
        The limits are in ``conf_int``.

    Examples
    --------
    >>> import pybayesprop as bp
    >>> bp.oddsratioci_mp(6, 17, 0.95).conf_int.round(4)
    array([1.1519, 6.969 ])
    """
    losses, gains = _arguments.count("b", b), _arguments.count("c", c)
    level = _arguments.level(conf_level)
    z2 = critical_square(level)
    limits = odds_limits(losses, gains, z2)
    if _arguments.is_nearly_zero(b) or _arguments.is_nearly_zero(c):
        interval_faults.announce("nearly-whole-count")
    else:
        interval_faults.announce(interval_faults.paired_odds_fault(losses, gains, z2, limits))
    return htest(limits, level)
