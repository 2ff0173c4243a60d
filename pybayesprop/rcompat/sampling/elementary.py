"""Elementary functions of arrays that round as R's do.

R calls the C library. NumPy's own log, exp, power and tan have SIMD versions that differ from it
in the last bit, so these reach the library by other routes.
"""

import math
from collections.abc import Sequence
from typing import TypeVar

import numpy as np
from scipy import special

from pybayesprop._typing import Floats

Values = TypeVar("Values", float, Floats)


def log(x: Floats) -> Floats:
    logarithm: Floats = special.boxcox(x, 0.0)
    return logarithm


def exp(x: Floats) -> Floats:
    exponential: Floats = special.inv_boxcox(x, 0.0)
    return exponential


def power(x: Floats, exponent: float | Floats) -> Floats:
    return np.float_power(x, exponent)


def tan(x: Floats) -> Floats:
    return np.fromiter(map(math.tan, x.tolist()), np.float64, x.size)


def horner(coefficients: Sequence[float], x: Values) -> Values:
    """A polynomial, highest power first. Unlike ``np.polyval``, it works in place."""
    total = coefficients[0] * x
    for coefficient in coefficients[1:-1]:
        total += coefficient
        total *= x
    total += coefficients[-1]
    return total
