"""The nine models of a two-condition experiment, written once for any source of random numbers."""

from collections.abc import Callable
from typing import NamedTuple, Protocol

import numpy as np

from pybayesprop._typing import Floats

# Pareto's index when a fifth of the people hold four fifths of the income.
_PARETO_INDEX = 1.16
# The Gumbel and Pareto laws lose this much of each tail.
_TRIMMED = (0.00001, 0.99999)


class Sampler(Protocol):
    """Vectors of independent draws, under R's names and with R's order of parameters."""

    def runif(self, n: int, low: float, high: float, /) -> Floats: ...
    def rnorm(self, n: int, mean: float, sd: float, /) -> Floats: ...
    def rlnorm(self, n: int, meanlog: float, sdlog: float, /) -> Floats: ...
    def rcauchy(self, n: int, location: float, scale: float, /) -> Floats: ...
    def rlogis(self, n: int, location: float, scale: float, /) -> Floats: ...
    def rweibull(self, n: int, shape: float, /) -> Floats: ...
    def rchisq(self, n: int, df: float, /) -> Floats: ...
    def rexp(self, n: int, rate: float, /) -> Floats: ...


class NumpySampler:
    """A `Sampler` on a NumPy generator."""

    def __init__(self, generator: np.random.Generator) -> None:
        self._generator = generator

    def runif(self, n: int, low: float, high: float) -> Floats:
        return self._generator.uniform(low, high, n)

    def rnorm(self, n: int, mean: float, sd: float) -> Floats:
        return mean + sd * self._generator.standard_normal(n)

    def rlnorm(self, n: int, meanlog: float, sdlog: float) -> Floats:
        return np.exp(self.rnorm(n, meanlog, sdlog))

    def rcauchy(self, n: int, location: float, scale: float) -> Floats:
        return location + scale * np.tan(np.pi * self._generator.random(n))

    def rlogis(self, n: int, location: float, scale: float) -> Floats:
        return self._generator.logistic(location, scale, n)

    def rweibull(self, n: int, shape: float) -> Floats:
        return self._generator.standard_exponential(n) ** (1 / shape)

    def rchisq(self, n: int, df: float) -> Floats:
        if df == 1:  # the default, at which NumPy's gamma sampler is slowest
            return self._generator.standard_normal(n) ** 2
        return self._generator.chisquare(df, n)

    def rexp(self, n: int, rate: float) -> Floats:
        return self._generator.standard_exponential(n) / rate


def _gumbel(source: Sampler, n: int, delta: float, scale: float) -> Floats:
    return delta - scale * np.log(np.log(1 / source.runif(n, *_TRIMMED)))


def _pareto(source: Sampler, n: int, delta: float, shape: float) -> Floats:
    return (1 + delta) / (1 - source.runif(n, *_TRIMMED)) ** (1 / (_PARETO_INDEX * shape))


# Each gives the n scores of a condition, from that condition's offset and shape.
MODELS: dict[str, Callable[[Sampler, int, float, float], Floats]] = {
    "normal": lambda source, n, delta, sd: source.rnorm(n, delta, sd),
    "weibull": lambda source, n, delta, shape: delta + source.rweibull(n, shape),
    "cauchy": lambda source, n, delta, scale: source.rcauchy(n, delta, scale),
    "lognormal": lambda source, n, delta, sdlog: source.rlnorm(n, delta, sdlog),
    "chisquare": lambda source, n, delta, df: delta + source.rchisq(n, df),
    "logistic": lambda source, n, delta, scale: source.rlogis(n, delta, scale),
    "exponential": lambda source, n, delta, rate: delta + source.rexp(n, rate),
    "gumbel": _gumbel,
    "pareto": _pareto,
}


class Experiment(NamedTuple):
    """All that defines a simulated experiment, apart from its size and its offset."""

    model: str
    paired: bool
    control_shape: float = 1.0
    treated_shape: float = 1.0
    block_max: float = 0.0

    def draw(self, source: Sampler, rows: int, n: int, delta: float) -> tuple[Floats, Floats]:
        """Treated and control scores, a data set to a row. Scores that overflow are not finite."""
        with np.errstate(all="ignore"):
            if isinstance(source, NumpySampler):
                treated, control = self._scores(source, rows * n, delta)
                return treated.reshape(rows, n), control.reshape(rows, n)
            # To reproduce another program's stream, finish each data set before the next.
            scores = np.array([self._scores(source, n, delta) for _ in range(rows)])
        return scores[:, 0], scores[:, 1]

    def _scores(self, source: Sampler, n: int, delta: float) -> tuple[Floats, Floats]:
        control = MODELS[self.model](source, n, 0.0, self.control_shape)
        treated = MODELS[self.model](source, n, delta, self.treated_shape)
        if self.block_max == 0:
            return treated, control
        blocks = source.runif(n, 0.0, self.block_max)
        control_blocks = blocks if self.paired else source.runif(n, 0.0, self.block_max)
        return treated + blocks, control + control_blocks
