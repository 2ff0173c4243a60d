"""Binomial coefficients."""

from functools import lru_cache

import numpy as np
from scipy import special

from pybayesprop._typing import Floats


@lru_cache(maxsize=8)
def log_choose(n: int) -> Floats:
    """log C(n, x) for x from 0 to n. The array is shared, so it is read-only."""
    x = np.arange(n + 1)
    logs = np.asarray(-np.log1p(n) - special.betaln(x + 1, n - x + 1))
    logs.flags.writeable = False
    return logs
