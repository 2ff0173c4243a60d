"""Sums and products with their rounding errors, for positions and phases that must be exact."""

import math
from collections.abc import Iterable

import numpy as np

from pybayesprop._typing import Floats
from pybayesprop.numerics.beta_sum.transform import Complexes


def exact_sum(addends: Iterable[float]) -> tuple[float, float]:
    """The rounded sum, and what the rounding left out."""
    addends = list(addends)
    rounded = math.fsum(addends)
    return rounded, math.fsum([*addends, -rounded])


def two_sum(x: Floats, y: Floats) -> tuple[Floats, Floats]:
    """The same for two arrays (Knuth)."""
    rounded = x + y
    taken = rounded - x
    return rounded, (x - (rounded - taken)) + (y - taken)


def _halves(x: Floats) -> tuple[Floats, Floats]:
    """Two parts of 26 bits, whose products are exact (Dekker)."""
    scaled = x * (2.0**27 + 1)
    head = scaled - (scaled - x)
    return head, x - head


def wave(omega: Floats, lead: Floats, residue: Floats) -> Complexes:
    """exp(i omega (lead + residue)), also where the phase is too large for a float to hold."""
    phase = omega * lead
    rough: Complexes = np.exp(1j * phase)
    if np.abs(phase).max() < 1e3:
        return rough
    (p, q), (r, s) = _halves(omega), _halves(lead)
    lost = ((p * r - phase) + p * s + q * r) + q * s
    correction: Complexes = np.exp(1j * (lost + omega * residue))
    return rough * correction
