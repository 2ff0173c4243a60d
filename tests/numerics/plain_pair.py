"""The law of link(X) - link(Y) for two betas, by one long trapezoid sum of SciPy's functions.

It has about twelve digits for shapes from 0.05 to 1,000, and is far quicker than the oracle.
"""

from typing import NamedTuple

import numpy as np
from scipy import special

LINKS = ("identity", "log", "logit")

_STEP = 1 / 128
_GRID = np.arange(-6.125, 6.125, _STEP)
_LOGITS, _WEIGHTS = 3 * np.sinh(_GRID), 3 * np.cosh(_GRID) * _STEP


class Plain(NamedTuple):
    below: float
    above: float
    density: float


def _tails(a, b, x, rest):
    below, above = special.betainc(a, b, x), special.betainc(b, a, rest)
    return np.where(below < above, [below, 1 - below], [1 - above, above])


def _log_density(a, b, log_x, log_rest):
    return (a - 1) * log_x + (b - 1) * log_rest - special.betaln(a, b)


def _at_point(link, a, b, c, d, t):
    if t < 0:
        above, below, density = _at_point(link, c, d, a, b, -t)
        return below, above, density
    if link == "logit" and min(c, d) < min(a, b):  # the nodes suit the narrower law
        a, b, c, d = d, c, b, a
    # y runs over the share s of (0, top), which is where x = inverse(link(y) + t) is below 1.
    top, gap = {"identity": (1 - t, t), "log": (np.exp(-t), -np.expm1(-t)), "logit": (1, 0)}[link]
    s, rest = special.log_expit(_LOGITS), special.log_expit(-_LOGITS)
    log_top, log_gap = np.log(top), np.log(gap) if gap else -np.inf
    y = log_top + s, np.logaddexp(log_gap, log_top + rest)
    if link == "identity":
        x, log_slope = (np.logaddexp(log_gap, log_top + s), log_top + rest), 0
    elif link == "log":
        x, log_slope = (s, rest), s
    else:
        x = special.log_expit([_LOGITS + t, -_LOGITS - t])
        log_slope = x[0] + x[1]
    log_masses = _log_density(c, d, *y) + log_top + s + rest
    below, above = _tails(a, b, *np.exp(x)) @ (np.exp(log_masses) * _WEIGHTS)
    density = np.exp(log_masses + _log_density(a, b, *x) + log_slope) @ _WEIGHTS
    return below + _tails(c, d, top, gap)[1], above, density


def plain(link, shapes, t):
    """For the rows a, b, c, d of ``shapes``, and a point for each of its columns."""
    columns = np.broadcast_arrays(*np.reshape(shapes, (4, -1)), t)
    return Plain(*np.transpose([_at_point(link, *row) for row in np.transpose(columns)]))
