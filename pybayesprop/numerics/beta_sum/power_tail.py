"""The generalised exponential integral on the imaginary axis, for real orders (DLMF 8.19)."""

import numpy as np
from numpy.polynomial import polynomial
from scipy import special

from pybayesprop._typing import Floats
from pybayesprop.numerics.beta_sum.transform import Complexes

_SERIES_PHASE = 2.0
_TERMS = np.arange(28)
# log Gamma(1 - e) / e, in powers of e.
_LOG_GAMMA = np.append(np.euler_gamma, special.zeta(np.arange(2, 54)) / np.arange(2, 54))


def power_tail(power: Floats, phase: Floats) -> Complexes:
    """The integral of ``y ** -power * exp(i phase (y - 1))`` from 1 on; 0 if it diverges."""
    power = np.broadcast_to(power, phase.shape)
    result = np.zeros(phase.shape, dtype=complex)
    still = (phase == 0) & (power > 1)
    result[still] = 1 / (power[still] - 1)
    if (fast := np.abs(phase) > _SERIES_PHASE).any():
        result[fast] = _continued_fraction(power[fast], -1j * phase[fast])
    if (slow := ~fast & (phase != 0)).any():
        result[slow] = _series(power[slow], -1j * phase[slow])
    return result


def _continued_fraction(power: Floats, z: Complexes) -> Complexes:
    rest, shift = np.zeros_like(z), z + power
    for k in range(int(8 + 220 / np.abs(z).min()), 0, -1):
        rest = k * (power + (k - 1)) / (shift + 2 * k - rest)
    return np.asarray(1 / (shift - rest))


def _series(power: Floats, z: Complexes) -> Complexes:
    """Gamma(1 - power) z^(power - 1), less a power series of which term n cancels its pole."""
    n = np.round(power)[:, None] - 1
    offsets = _TERMS - (power[:, None] - 1)
    offsets[:, 0] = 1 - power
    terms = (-z[:, None]) ** _TERMS / special.factorial(_TERMS)
    paired = n == _TERMS
    total = -(terms / np.where(paired, np.inf, offsets)).sum(axis=1)

    # At a whole power the expression below is 0 / 0, and this offset gives its limit.
    e = np.where(power == np.round(power), 1e-30, power - np.round(power))
    rising = (np.log1p(e[:, None] / _TERMS[1:]) * (n >= _TERMS[1:])).sum(axis=1)
    exponent = e * (np.log(z) + polynomial.polyval(e, _LOG_GAMMA)) - rising
    total -= (terms * paired).sum(axis=1) * special.expm1(exponent) / e
    unpaired = n[:, 0] < 0
    total[unpaired] += np.exp(exponent - np.log(z), where=unpaired, out=exponent)[unpaired]
    return np.asarray(total * np.exp(z))
