"""Vectors of draws, for parameters that are floats or have one value for each draw."""

import math
from collections.abc import Callable
from typing import TypeAlias

import numpy as np

from pybayesprop._typing import Bools, FloatOrArray, Floats
from pybayesprop.rcompat.sampling.elementary import log, tan
from pybayesprop.rcompat.sampling.exponential import Exponential
from pybayesprop.rcompat.sampling.normal import normals
from pybayesprop.rcompat.sampling.sampler import BLOCK, Sampler
from pybayesprop.rcompat.sampling.twister import Tape

# A distribution without parameters: it gives a fresh array of so many draws.
Law: TypeAlias = Callable[[Tape, int], Floats]


def _by_inversion(transform: Callable[[Floats], Floats], stride: int = 1) -> Law:
    def law(tape: Tape, count: int) -> Floats:
        draws = np.empty(count)
        for start in range(0, count, BLOCK // stride):
            block = draws[start : start + BLOCK // stride]
            block[:] = transform(tape.take(stride * block.size))
        return draws

    return law


uniform = _by_inversion(lambda u: u)
normal = _by_inversion(lambda u: normals(u[::2], u[1::2]), stride=2)
cauchy = _by_inversion(lambda u: tan(math.pi * u))
logistic = _by_inversion(lambda u: log(u / (1 - u)))
minus_log = _by_inversion(lambda u: -log(u))
exponential: Law = Exponential().many


def standard(law: Law, tape: Tape, count: int, random: bool | Bools) -> Floats:
    """Draws where ``random`` holds. Elsewhere zeros, which spend nothing."""
    if isinstance(random, bool):
        return law(tape, count) if random else np.zeros(count)
    draws = np.zeros(count)
    draws[random] = law(tape, int(np.count_nonzero(random)))
    return draws


def located(
    law: Law, tape: Tape, count: int, location: FloatOrArray, scale: FloatOrArray
) -> Floats:
    draws = standard(law, tape, count, (scale != 0) & (abs(location) < math.inf))
    draws *= scale
    draws += location
    return draws


def shaped(
    family: Callable[[float, float], Sampler],
    tape: Tape,
    count: int,
    first: FloatOrArray,
    second: FloatOrArray,
) -> Floats:
    """Draws from a family whose parameters decide how many uniforms are spent."""
    if isinstance(first, float) and isinstance(second, float):
        return family(first, second).many(tape, count)
    next_uniform = iter(tape).__next__
    pairs = np.broadcast(first, second)
    draws = (family(float(a), float(b)).one(next_uniform) for a, b in pairs)
    return np.fromiter(draws, np.float64, count)
