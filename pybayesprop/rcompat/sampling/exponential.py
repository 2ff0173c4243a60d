"""Exponential draws by Algorithm SA of Ahrens and Dieter (1972).

The leading zero bits of a uniform count whole multiples of log 2. The rest of it is either the
remainder itself, or says of how many further uniforms the remainder is the least.
"""

import math
from itertools import accumulate, repeat

import numpy as np

from pybayesprop._typing import Floats, Indices
from pybayesprop.rcompat.sampling.sampler import MARGIN, POSITIONS, ChainedSampler, Scan
from pybayesprop.rcompat.sampling.twister import NextUniform

_LOG_2 = math.log(2)
# The chance that at most 1, 2, ... uniforms are needed. The sixteenth is 1 to double precision.
_ENOUGH = (*accumulate(_LOG_2**k / math.factorial(k) for k in range(1, 15)), 1 - 2.0**-53, 1.0)
# Repeated addition rounds as R does, and a product would not.
_MULTIPLES = np.array([0.0, *accumulate(repeat(_LOG_2, 33))])


def exponential(uniform: NextUniform) -> float:
    whole, rest = 0.0, 2 * uniform()
    while rest <= 1:
        rest += rest
        whole += _LOG_2
    rest -= 1
    if rest <= _LOG_2:
        return whole + rest
    least = uniform()
    for enough in _ENOUGH:
        if rest <= enough:
            break
        least = min(least, uniform())
    return whole + least * _LOG_2


def exponentials(uniforms: Floats, starts: Indices | slice) -> tuple[Floats, Indices]:
    """The draws that would begin at these positions, and where they would end."""
    rest, exponent = np.frexp(uniforms[starts])
    rest += rest
    rest -= 1
    if not rest.all():  # A power of two counts as the top of the octave below it.
        exponent -= rest == 0
        rest[rest == 0] = 1

    long = rest > _LOG_2
    ends = (2 * long.view(np.int8) + 1).astype(np.intp)
    ends += POSITIONS[starts] if isinstance(starts, slice) else starts
    least = np.minimum(uniforms[1:][starts], uniforms[2:][starts])
    longer, level = (rest > _ENOUGH[1]).nonzero()[0], 1
    while longer.size:
        least[longer] = np.minimum(least[longer], uniforms[ends[longer]])
        ends[longer] += 1
        level += 1
        longer = longer.compress(rest[longer] > _ENOUGH[level])
    least *= _LOG_2

    # This picks least where long, since least <= log 2 < rest there. np.where is far slower.
    least += ~long
    draws = np.minimum(least, rest, out=least)
    draws += _MULTIPLES.take(np.negative(exponent, dtype=np.intp))
    return draws, ends


class Exponential(ChainedSampler):
    appetite = 1.72
    few = 100
    one = staticmethod(exponential)

    def scan(self, uniforms: Floats) -> Scan:
        draws, ends = exponentials(uniforms, slice(uniforms.size - MARGIN))
        return Scan(ends, draws.take)
