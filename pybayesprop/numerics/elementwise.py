"""Arithmetic that serves one float and an array alike.

NumPy costs a microsecond a step however small the array, which is most of the time that one table
takes. A formula written with these functions exists once, and is quick for both.
"""

import math
from collections.abc import Callable
from typing import TypeAlias

import numpy as np

from pybayesprop._errors import AccuracyWarning, warn
from pybayesprop._typing import FloatOrArray

Real: TypeAlias = FloatOrArray

# Added to a divisor that is 0 only where the quotient does not matter: floats raise on 0 / 0.
TINY = 1e-140
_MAX_STEPS = 100


def sqrt(x: Real) -> Real:
    return math.sqrt(x) if type(x) is float else np.sqrt(x)


def minimum(x: Real, y: Real) -> Real:
    return (x if x < y else y) if type(x) is float else np.minimum(x, y)


def where(condition: Real, x: Real, y: Real) -> Real:
    return (x if condition else y) if type(condition) is bool else np.where(condition, x, y)


def convex_root(
    function: Callable[..., tuple[Real, Real]],
    start: Real,
    ceiling: Real,
    parameters: tuple[Real, ...],
    tolerance: float,
    steps: int = _MAX_STEPS,
) -> Real:
    """The positive root of an increasing convex function, or ``ceiling`` if that is lower.

    ``function(point, *parameters)`` gives the value and the slope. On such a function Newton's
    method falls steadily to the root after its first step, and so needs no bracket. It stops after
    a relative step below ``tolerance``, so a root does not depend on its neighbours in the array.
    """
    point, moving = start, True
    for step in range(1, steps + 1):
        value, slope = function(point, *parameters)
        target = minimum(point - moving * value / (slope + TINY), ceiling)
        point, moving = target, abs(target - point) > tolerance * point
        if type(moving) is bool:
            if not moving:
                return point
        elif 2 * np.count_nonzero(moving) <= moving.size:
            if (rows := np.flatnonzero(moving)).size:
                rest = tuple(p[rows] if np.ndim(p) else p for p in parameters)
                point[rows] = convex_root(
                    function, point[rows], ceiling[rows], rest, tolerance, steps - step
                )
            return point
    warn("the search for a limit did not converge; it may be wrong", AccuracyWarning)
    return point
