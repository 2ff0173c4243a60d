"""The intervals of PropCIs for one proportion."""

from __future__ import annotations

import math

import numpy as np
from numpy.typing import ArrayLike

from pybayesprop import _checks
from pybayesprop._door import door
from pybayesprop.inference.intervals.binomial import LowerLimits, binomial_limits
from pybayesprop.inference.intervals.normal import critical_square, share, wilson_limits
from pybayesprop.propcis import _arguments, binomial_grids, interval_faults
from pybayesprop.rcompat import arguments as r_arguments
from pybayesprop.rcompat.grids import settle
from pybayesprop.rcompat.htest import HTest, HTestWithEstimate, htest
from pybayesprop.rcompat.vectors import vectorised


def _adjusted_wald(x: float, n: float, added: float, level: float) -> HTestWithEstimate:
    estimate = share(x, n, added)
    low, high = estimate.wald_limits(critical_square(level))
    return HTestWithEstimate(np.array([max(low, 0.0), min(high, 1.0)]), level, estimate.value)


@door
def add4ci(x: float, n: float, conf_level: float) -> HTestWithEstimate:
    """The Wald interval for a proportion after adding two successes and two failures.

    Parameters
    ----------
    x, n : float
        Successes and trials.
    conf_level : float
        The confidence level.

    Returns
    -------
    HTestWithEstimate
        The limits are in ``conf_int``, and the centre in ``estimate``.

    Examples
    --------
    >>> import pybayesprop as bp
    >>> bp.add4ci(7, 30, 0.95).conf_int.round(4)
    array([0.1164, 0.413 ])
    """
    return _adjusted_wald(*_arguments.group(x, n), 2.0, _arguments.level(conf_level))


@door
def addz2ci(x: float, n: float, conf_level: float) -> HTestWithEstimate:
    """The Agresti-Coull interval: Wald's, after adding z²/2 successes and as many failures.

    Parameters
    ----------
    x, n : float
        Successes and trials.
    conf_level : float
        The confidence level.

    Returns
    -------
    HTestWithEstimate
        The limits are in ``conf_int``, and the centre in ``estimate``.

    Examples
    --------
    >>> import pybayesprop as bp
    >>> bp.addz2ci(7, 30, 0.95).conf_int.round(4)
    array([0.1152, 0.412 ])
    """
    (x, n), level = _arguments.group(x, n), _arguments.level(conf_level)
    return _adjusted_wald(x, n, critical_square(level) / 2, level)


@door
@vectorised("x", "n", "conf_level")
def scoreci(x: ArrayLike, n: ArrayLike, conf_level: ArrayLike, *, exact: bool = False) -> HTest:
    """Wilson's score interval for a proportion.

    The limits are rounded to four decimals as in R, unless that is too coarse for this interval.

    For vectors, ``conf_int`` has all the lower limits and then all the upper ones, as in R.

    Parameters
    ----------
    x, n : float or array
        Successes and trials.
    conf_level : float or array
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
    >>> bp.scoreci(7, 30, 0.95).conf_int.round(4)
    array([0.1179, 0.4093])
    """
    (x, n), level = _arguments.group(x, n), _arguments.level(conf_level)
    low, high = limits = wilson_limits(x, n, critical_square(level))
    return htest(limits if exact else settle(limits, (round(low, 4), round(high, 4))), level)


@door
@vectorised("conf_level")
def exactci(x: float, n: float, conf_level: ArrayLike) -> HTest:
    """The Clopper-Pearson interval for a proportion.

    For vectors, ``conf_int`` has all the lower limits and then all the upper ones, as in R.

    Parameters
    ----------
    x, n : float
        Successes and trials.
    conf_level : float or array
        The confidence level.

    Returns
    -------
    HTest
        The limits are in ``conf_int``.

    Examples
    --------
    >>> import pybayesprop as bp
    >>> bp.exactci(7, 30, 0.95).conf_int.round(4)
    array([0.0993, 0.4228])
    """
    (x, n), level = _arguments.group(x, n), _arguments.level(conf_level)
    limits = binomial_limits(LowerLimits.clopper_pearson, x, n, level)
    interval_faults.announce(interval_faults.f_quantile_fault(x, n, level, limits))
    return htest(limits, level)


@door
def midPci(x: float, n: float, conf_level: float, *, exact: bool = False) -> HTest:
    """The mid-P interval for a proportion, whose tails count half of the observed outcome.

    To agree with R, the limits are moved inwards onto its grid of step 0.0005, unless the grid is
    too coarse for this interval.

    Parameters
    ----------
    x, n : int
        Successes and trials.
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
    >>> bp.midPci(7, 30, 0.95).conf_int.round(4)
    array([0.1086, 0.4076])
    """
    (successes, trials), level = _arguments.group(x, n, whole=True), _arguments.level(conf_level)
    limits = binomial_limits(LowerLimits.mid_p, successes, trials, level)
    interval_faults.announce(interval_faults.empty_cell_fault((x, n)))
    if not exact and 0 < successes < trials:
        limits = settle(limits, binomial_grids.mid_p_grid(limits))
    return htest(limits, level)


@door
def blakerci(
    x: float, n: float, conf_level: float, tolerance: float = 1e-5, *, exact: bool = False
) -> HTest:
    """Blaker's exact interval for a proportion, which lies within Clopper and Pearson's.

    To agree with R, the limits are moved onto the grid that it searches, unless the grid is too
    coarse for this interval.

    Parameters
    ----------
    x, n : int
        Successes and trials.
    conf_level : float
        The confidence level.
    tolerance : float
        The step of R's grid. A smaller one takes no longer.
    exact : bool
        If true, return the exact limits in place of R's approximations to them.

    Returns
    -------
    HTest
        The limits are in ``conf_int``.

    Examples
    --------
    >>> import pybayesprop as bp
    >>> bp.blakerci(7, 30, 0.95).conf_int.round(4)
    array([0.1062, 0.4143])
    """
    (x, n), level = _arguments.group(x, n, whole=True), _arguments.level(conf_level)
    step = r_arguments.number("tolerance", tolerance)
    _checks.require(0 < step < math.inf, "tolerance", "be positive and finite", step)
    limits = binomial_limits(LowerLimits.blaker, x, n, level)
    if not exact:
        limits = settle(limits, binomial_grids.blaker_grid(x, n, level, step, limits))
    return htest(limits, level)
