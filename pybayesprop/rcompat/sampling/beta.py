"""Beta draws by Cheng's (1978) algorithms BB and BC, which reject from a log-logistic law.

Of a trial's two uniforms, the first gives v, a multiple of its logit, and w, a multiple of
exp(v). The second takes part in the tests. The rounded constants are those of R's draws.
"""

import math
import sys

import numpy as np

from pybayesprop._typing import Bools, Floats
from pybayesprop.rcompat.sampling.elementary import Values, exp, log
from pybayesprop.rcompat.sampling.sampler import Constant, Sampler, StridedSampler
from pybayesprop.rcompat.sampling.twister import NextUniform

_LARGEST = sys.float_info.max
_LOG_LARGEST = math.log(_LARGEST)
_LOG_4 = 1.3862944
_ONE_PLUS_LOG_5 = 2.609438


def _log(x: float) -> float:
    return math.log(x) if x else -math.inf


class _Cheng(StridedSampler):
    """w stands for the shape ``own``, and the draw is its share, or the other shape's."""

    stride = 2

    def __init__(self, own: float, other: float, spread: float, *, mirrored: bool) -> None:
        self.own, self.other, self.total = own, other, own + other
        self.spread, self.mirrored = spread, mirrored

    def proposal(self, u: float) -> tuple[float, float]:
        v = self.spread * math.log(u / (1 - u))
        return v, min(self.own * math.exp(v), _LARGEST) if v <= _LOG_LARGEST else _LARGEST

    def proposals(self, u: Floats) -> tuple[Floats, Floats]:
        v = self.spread * log(u / (1 - u))
        return v, np.fmin(self.own * exp(v), _LARGEST)

    def share(self, w: Values) -> Values:
        return (self.other if self.mirrored else w) / (self.other + w)


class BothAboveOne(_Cheng):
    """Algorithm BB."""

    def __init__(self, shape1: float, shape2: float) -> None:
        a, b = sorted((shape1, shape2))
        denominator = 2 * a * b - (a + b)
        spread = math.sqrt((a + b - 2) / denominator)
        super().__init__(a, b, spread, mirrored=shape1 != a)
        self.slope = a + 1 / spread if spread else math.inf

    def one(self, uniform: NextUniform) -> float:
        while True:
            u1, u2 = uniform(), uniform()
            v, w = self.proposal(u1)
            z = u1 * u1 * u2
            r = self.slope * v - _LOG_4
            s = self.own + r - w
            # The last test is a negation so that NaN, from enormous shapes, passes it.
            if (
                s + _ONE_PLUS_LOG_5 >= 5 * z
                or s > (t := math.log(z))
                or not r + self.total * _log(self.total / (self.other + w)) < t
            ):
                return self.share(w)

    def trials(self, uniforms: Floats) -> tuple[Floats, Bools]:
        u1, u2 = uniforms[::2].copy(), uniforms[1::2]
        v, w = self.proposals(u1)
        z = u1 * u1 * u2
        r = self.slope * v - _LOG_4
        s = self.own + r - w
        accepted = s + _ONE_PLUS_LOG_5 >= 5 * z
        rest = (~accepted).nonzero()[0]
        t = log(z[rest])
        bound = r[rest] + self.total * log(self.total / (self.other + w[rest]))
        accepted[rest] = (s[rest] > t) | ~(bound < t)
        return self.share(w), accepted


class OneAtMostOne(_Cheng):
    """Algorithm BC."""

    def __init__(self, shape1: float, shape2: float) -> None:
        a, b = sorted((shape1, shape2))
        super().__init__(b, a, 1 / a, mirrored=shape1 == a)
        delta = 1 + b - a
        self.low_limit = delta * (0.0138889 + 0.0416667 * a) / (b * self.spread - 0.777778)
        self.high_limit = 0.25 + (0.5 + 0.25 / delta) * a

    def one(self, uniform: NextUniform) -> float:
        while True:
            u1, u2 = uniform(), uniform()
            if u1 < 0.5:
                y = u1 * u2
                z = u1 * y
                if 0.25 * u2 + z - y >= self.low_limit:
                    continue
            elif (z := u1 * u1 * u2) <= 0.25:
                return self.share(self.proposal(u1)[1])
            elif z >= self.high_limit:
                continue
            v, w = self.proposal(u1)
            if self.total * (_log(self.total / (self.other + w)) + v) - _LOG_4 >= math.log(z):
                return self.share(w)

    def trials(self, uniforms: Floats) -> tuple[Floats, Bools]:
        u1, u2 = uniforms[::2].copy(), uniforms[1::2].copy()
        low, y = u1 < 0.5, u1 * u2
        z_low, z_high = u1 * y, u1 * u1 * u2
        accepted = ~low & (z_high <= 0.25)
        hopeless = low & (0.25 * u2 + z_low - y >= self.low_limit)
        hopeless |= ~low & ~accepted & (z_high >= self.high_limit)

        live = (~hopeless).nonzero()[0]
        v, w = self.proposals(u1[live])
        candidates = np.empty(u1.size)
        candidates[live] = self.share(w)

        undecided = (~accepted[live]).nonzero()[0]
        rest = live[undecided]
        bound = self.total * (log(self.total / (self.other + w[undecided])) + v[undecided])
        accepted[rest] = bound - _LOG_4 >= log(np.where(low[rest], z_low[rest], z_high[rest]))
        return candidates, accepted


class BothZero(StridedSampler):
    """The limit as both shapes vanish: 0 or 1, with equal chances."""

    stride = 1

    def one(self, uniform: NextUniform) -> float:
        return float(uniform() >= 0.5)

    def trials(self, uniforms: Floats) -> tuple[Floats, Bools]:
        return (uniforms >= 0.5).astype(np.float64), np.ones(uniforms.size, bool)


def beta(shape1: float, shape2: float) -> Sampler:
    if shape1 == shape2 == math.inf:
        return Constant(0.5)
    if shape1 == shape2 == 0:
        return BothZero()
    if shape1 == math.inf or shape2 == 0:
        return Constant(1.0)
    if shape2 == math.inf or shape1 == 0:
        return Constant(0.0)
    method = BothAboveOne if min(shape1, shape2) > 1 else OneAtMostOne
    return method(shape1, shape2)
