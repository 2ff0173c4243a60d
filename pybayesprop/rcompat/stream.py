"""R's default random number generator."""

import math
import numpy as np
from pybayesprop._typing import Floats
from pybayesprop.rcompat.sampling import first as f
from pybayesprop.rcompat.sampling.twister import Tape, seeded_key

__all__ = ["RStream"]


class RStream:
    def __init__(self, seed: int) -> None:
        self._tape = Tape(seeded_key(int(seed)), 624)

    @classmethod
    def from_random_seed(cls, state: object) -> "RStream":
        s = np.nan_to_num(np.array(state, dtype=float), nan=-(2**31)).astype(np.int64)
        self = cls(0)
        self._tape = Tape(s[2:].astype(np.uint32), int(s[1]))
        return self

    @property
    def random_seed(self):
        key, used = self._tape.state()
        return np.concatenate([[10403, used], key.view(np.int32)])

    def _each(self, n, one, *ps) -> Floats:
        U = iter(self._tape).__next__
        return np.array(
            [
                one(U, *p)
                for p in zip(*(np.resize(np.asarray(p, float), int(n)).tolist() for p in ps))
            ]
        )

    def runif(self, n, min=0, max=1) -> Floats:
        return self._each(n, lambda U, a, b: a if a == b else a + (b - a) * U(), min, max)

    def rnorm(self, n, mean=0, sd=1) -> Floats:
        return self._each(n, lambda U, a, b: a + b * f.normal(U) if b else a, mean, sd)

    def rlnorm(self, n, meanlog=0, sdlog=1) -> Floats:
        return np.exp(self.rnorm(n, meanlog, sdlog))

    def rexp(self, n, rate=1) -> Floats:
        return self._each(n, lambda U, r: 1 / r * f.exponential(U), rate)

    def rbeta(self, n, shape1, shape2) -> Floats:
        return self._each(n, f.beta, shape1, shape2)

    def rgamma(self, n, shape, rate=1, scale=None) -> Floats:
        return self._each(n, f.gamma, shape, 1 / np.asarray(rate) if scale is None else scale)

    def rchisq(self, n, df) -> Floats:
        return self.rgamma(n, np.asarray(df) / 2, scale=2)

    def rf(self, n, df1, df2) -> Floats:
        return self._each(
            n, lambda U, a, b: (f.gamma(U, a / 2, 2) / a) / (f.gamma(U, b / 2, 2) / b), df1, df2
        )

    def rweibull(self, n, shape, scale=1) -> Floats:
        return self._each(n, lambda U, a, b: b * (-math.log(U())) ** (1 / a), shape, scale)

    def rcauchy(self, n, location=0, scale=1) -> Floats:
        return self._each(n, lambda U, a, b: a + b * math.tan(math.pi * U()), location, scale)

    def rbinom(self, n, size, prob):
        assert size == 1
        return self._each(
            n, lambda U, p: p if p in (0, 1) else (U() >= 1 - min(p, 1 - p)) != (p > 0.5), prob
        ).astype(np.int64)

    def rlogis(self, n, location=0, scale=1) -> Floats:
        return self._each(
            n, lambda U, a, b: a + b * math.log((u := U()) / (1 - u)), location, scale
        )


def as_stream(seed: object) -> RStream | None:
    return seed if seed is None or isinstance(seed, RStream) else RStream(seed)
