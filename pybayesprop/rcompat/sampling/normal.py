"""Normal draws by inversion, with the quantile of Wichura (1988), Algorithm AS 241."""

import math
from statistics import NormalDist

import numpy as np

from pybayesprop._typing import Floats
from pybayesprop.rcompat.sampling.elementary import horner, log
from pybayesprop.rcompat.sampling.twister import NextUniform

# One uniform has too few bits for the tails: it picks a cell, and a second a place in the cell.
_CELLS = 2.0**27
_FEW = 200
_PIECE = 2**14  # The polynomials make some forty passes, which should stay in the cache.

# The standard library's quantile is AS 241 too, for one number at a time.
_inverse_cdf = NormalDist().inv_cdf

# fmt: off
_CENTRE_NUMERATOR = (
    2.5090809287301226727e3, 3.3430575583588128105e4, 6.7265770927008700853e4,
    4.5921953931549871457e4, 1.3731693765509461125e4, 1.9715909503065514427e3,
    1.3314166789178437745e2, 3.3871328727963666080,
)
_CENTRE_DENOMINATOR = (
    5.2264952788528545610e3, 2.8729085735721942674e4, 3.9307895800092710610e4,
    2.1213794301586595867e4, 5.3941960214247511077e3, 6.8718700749205790830e2,
    4.2313330701600911252e1, 1.0,
)
_TAIL_NUMERATOR = (
    7.74545014278341407640e-4, 2.27238449892691845833e-2, 2.41780725177450611770e-1,
    1.27045825245236838258, 3.64784832476320460504, 5.76949722146069140550,
    4.63033784615654529590, 1.42343711074968357734,
)
_TAIL_DENOMINATOR = (
    1.05075007164441684324e-9, 5.47593808499534494600e-4, 1.51986665636164571966e-2,
    1.48103976427480074590e-1, 6.89767334985100004550e-1, 1.67638483018380384940,
    2.05319162663775882187, 1.0,
)
# fmt: on


def _quantile(p: float) -> float:
    return _inverse_cdf(p) if p < 1 else math.inf


def quantiles(p: Floats) -> Floats:
    if p.size <= _FEW:
        return np.fromiter(map(_quantile, p.tolist()), np.float64, p.size)
    q = p - 0.5
    r = 0.180625 - q * q
    z = horner(_CENTRE_NUMERATOR, r)
    z *= q
    z /= horner(_CENTRE_DENOMINATOR, r)

    tails = (np.abs(q) > 0.425).nonzero()[0]
    outer = p[tails]
    depth = np.sqrt(-log(np.minimum(outer, 1 - outer)))
    r = depth - 1.6
    z[tails] = np.copysign(horner(_TAIL_NUMERATOR, r) / horner(_TAIL_DENOMINATOR, r), outer - 0.5)
    for remote in tails[depth > 5]:
        z[remote] = _quantile(float(p[remote]))
    return z


def normal(uniform: NextUniform) -> float:
    return _quantile((int(uniform() * _CELLS) + uniform()) / _CELLS)


def normals(first: Floats, second: Floats) -> Floats:
    """The draws that these pairs of uniforms give."""
    if first.size > _PIECE:
        pieces = (slice(start, start + _PIECE) for start in range(0, first.size, _PIECE))
        return np.concatenate([normals(first[piece], second[piece]) for piece in pieces])
    p = np.floor(first * _CELLS)
    p += second
    p *= 1 / _CELLS
    return quantiles(p)
