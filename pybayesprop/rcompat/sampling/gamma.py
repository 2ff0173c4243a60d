"""Gamma draws by Ahrens and Dieter's algorithms GS (1974) and GD (1982), and F draws from them."""

import itertools
import math
from contextlib import suppress
from functools import cached_property, lru_cache

import numpy as np

from pybayesprop._typing import Floats, Indices
from pybayesprop.rcompat.sampling.elementary import Values, exp, horner, log
from pybayesprop.rcompat.sampling.exponential import exponential, exponentials
from pybayesprop.rcompat.sampling.normal import normal, normals, quantiles
from pybayesprop.rcompat.sampling.sampler import (
    LONGEST_WINDOW,
    MARGIN,
    POSITIONS,
    ChainedSampler,
    Constant,
    Scan,
)
from pybayesprop.rcompat.sampling.twister import NextUniform

# GD's series for the log quotient of densities: at t = 0 in 1 / shape, and elsewhere in t / 2s.
_AT_ZERO = (2.424e-4, 2.4511e-4, -7.388e-5, 0.00144121, 0.00801191, 0.02083148, 0.04166669, 0.0)
_NEAR_ZERO = (0.1233795, -0.1367177, 0.1423657, -0.1662921, 0.2000062, -0.250003, 0.3333333)
_LOWEST_T = -0.71874483771719
_BINS = 2048
_STRAGGLERS = 10  # So few unfinished draws are faster one by one.


class SmallShape(ChainedSampler):
    """Algorithm GS, for shapes below 1: a power law up to 1, and an exponential beyond."""

    few = 120

    def __init__(self, shape: float, scale: float) -> None:
        self.shape, self.scale = shape, scale
        self.area = 1 + math.exp(-1) * shape
        self.appetite = 2.75 * self.area / math.gamma(shape + 1)

    def one(self, uniform: NextUniform) -> float:
        while True:
            p = self.area * uniform()
            if p >= 1:
                x = -math.log((self.area - p) / self.shape)
                hurdle = (1 - self.shape) * math.log(x)
            else:
                hurdle = x = math.exp(math.log(p) / self.shape)
            if exponential(uniform) >= hurdle:
                return self.scale * x

    def scan(self, uniforms: Floats) -> Scan:
        size = uniforms.size - MARGIN
        p = self.area * uniforms[:size]
        # NumPy's faster functions will do for the test, which the last bit does not sway.
        hurdle = np.exp(np.log(p) / self.shape)
        beyond = (p >= 1).nonzero()[0]
        hurdle[beyond] = (1 - self.shape) * np.log(-np.log((self.area - p[beyond]) / self.shape))
        jumps, ends = exponentials(uniforms, slice(1, size + 1))
        rejected = jumps < hurdle
        rejected[-1] = False

        # A rejected trial hands over to the one that begins where it ends.
        winner = POSITIONS[:size].copy()
        retried = pending = rejected.nonzero()[0]
        following = np.minimum(ends[pending], size - 1)
        while pending.size:
            winner[pending] = following
            again = rejected[following].nonzero()[0]
            pending, following = pending[again], np.minimum(ends[following[again]], size - 1)
        ends[retried] = ends[winner[retried]]
        return Scan(ends, lambda starts: self._candidates(p[winner[starts]]))

    def _candidates(self, p: Floats) -> Floats:
        x = exp(log(p) / self.shape)
        beyond = (p >= 1).nonzero()[0]
        x[beyond] = -log((self.area - p[beyond]) / self.shape)
        return self.scale * x


class LargeShape(ChainedSampler):
    """Algorithm GD, for shapes from 1. The draw is (s + t/2)^2, where t is nearly normal.

    A normal t is tried once. If it fails, t comes from under a Laplace hat.
    """

    few = 700
    window = LONGEST_WINDOW  # The hat takes many passes over few positions.

    def __init__(self, shape: float, scale: float) -> None:
        self.scale = scale
        self.appetite = 2.55 + 0.4 / shape
        self.s2 = s2 = shape - 0.5
        self.s = s = math.sqrt(s2)
        self.squeeze = 5.656854 - 12 * s
        self.q0 = horner(_AT_ZERO, 1 / shape)
        if shape <= 3.686:
            hat = 0.463 + s + 0.178 * s2, 1.235, 0.195 / s - 0.079 + 0.16 * s
        elif shape <= 13.022:
            hat = 1.654 + 0.0076 * s2, 1.68 / s + 0.275, 0.062 / s + 0.024
        else:
            hat = 1.77, 0.75, 0.1515 / s
        self.centre, self.width, self.height = hat

    def _near(self, t: Values, v: Values) -> Values:
        return self.q0 + 0.5 * t * t * horner(_NEAR_ZERO, v) * v

    def _far(self, t: Values, logarithm: Values) -> Values:
        return self.q0 - self.s * t + 0.25 * t * t + 2 * self.s2 * logarithm

    def _log_quotient(self, t: float) -> float:
        v = t / (2 * self.s)
        return self._near(t, v) if abs(v) <= 0.25 else self._far(t, math.log(1 + v))

    def _log_quotients(self, t: Floats) -> Floats:
        """NaN or -inf where s + t/2 is not positive, so that no test passes."""
        v = t / (2 * self.s)
        return np.where(np.abs(v) <= 0.25, self._near(t, v), self._far(t, np.log(1 + v)))

    def one(self, uniform: NextUniform) -> float:
        t = normal(uniform)
        x = self.s + 0.5 * t
        if (
            t >= 0
            or self.squeeze * (u := uniform()) <= t * t * t
            or (x > 0 and math.log(1 - u) <= self._log_quotient(t))
        ):
            return self.scale * (x * x)
        x = self.s + 0.5 * self._one_from_hat(uniform)
        return self.scale * x * x

    def _one_from_hat(self, uniform: NextUniform) -> float:
        while True:
            e, u = exponential(uniform), 2 * uniform() - 1
            t = self.centre + math.copysign(self.width * e, u)
            if t >= _LOWEST_T and (q := self._log_quotient(t)) > 0:
                # The cap only keeps expm1 from overflowing, at t above 50.
                excess = math.expm1(min(q, 700)) * math.exp(e - 0.5 * t * t)
                if self.height * abs(u) <= excess:
                    return t

    @cached_property
    def _doubt(self) -> Floats:
        """For each bin of a draw's first uniform, a third uniform above this is sure to pass.

        The quotient rises with t, so the bin's lower edge is its worst case.
        """
        t = quantiles(np.arange(1, _BINS // 2) / _BINS)
        failing = np.fmax(-np.expm1(self._log_quotients(t)), 0)
        failing[self.s + 0.5 * t <= 0] = 1
        return np.concatenate([[1], 1.001 * failing, np.zeros(_BINS // 2)])

    @cached_property
    def _largest_doubtful_product(self) -> float:
        return float((self._doubt * np.arange(1, _BINS + 1)).max() / _BINS)

    def scan(self, uniforms: Floats) -> Scan:
        size = uniforms.size - MARGIN
        first, third = uniforms[:size], uniforms[2 : size + 2]
        ends = (first < 0.5).astype(np.intp)  # Only a negative t is put to a test.
        ends += POSITIONS[2 : size + 2]
        # Two sieves leave few draws to be tested in earnest: a hyperbola, then the bins under it.
        doubtful = (first * third <= self._largest_doubtful_product).nonzero()[0]
        bins = (first[doubtful] * _BINS).astype(np.intp)
        doubtful = doubtful.compress(third[doubtful] <= self._doubt[bins])
        t, u = normals(first[doubtful], uniforms[doubtful + 1]), third[doubtful]
        passes = (self.squeeze * u <= t * t * t) | (np.log(1 - u) <= self._log_quotients(t))
        failed = doubtful.compress(~passes)
        hat_t, ends[failed] = self._from_hat(uniforms, failed + 3)

        def values(starts: Indices) -> Floats:
            x = self.s + 0.5 * normals(uniforms[starts], uniforms[1:][starts])
            draws = self.scale * (x * x)
            places = np.minimum(starts.searchsorted(failed), starts.size - 1)
            drawn = starts[places] == failed
            x = self.s + 0.5 * hat_t[drawn]
            draws[places[drawn]] = self.scale * x * x
            return draws

        return Scan(ends, values)

    def _from_hat(self, uniforms: Floats, starts: Indices) -> tuple[Floats, Indices]:
        """The first t accepted from each start, and where that trial ends."""
        size = uniforms.size - MARGIN
        accepted, ends = np.empty(starts.size), starts.copy()
        pending = (ends < size).nonzero()[0]
        while pending.size > _STRAGGLERS:
            e, after = exponentials(uniforms, ends[pending])
            u = 2 * uniforms[after] - 1
            accepted[pending] = t = self.centre + np.copysign(self.width * e, u)
            ends[pending] = after + 1
            q = self._log_quotients(t)
            excess = np.expm1(np.minimum(q, 700)) * np.exp(e - 0.5 * t * t)
            passes = (t >= _LOWEST_T) & (q > 0) & (self.height * np.abs(u) <= excess)
            pending = pending.compress(~passes & (after + 1 < size))
        for index in pending.tolist():
            positions = itertools.count(int(ends[index]))
            with suppress(IndexError):  # It ends beyond the window, and so is unfinished.
                accepted[index] = self._one_from_hat(map(uniforms.item, positions).__next__)
            ends[index] = next(positions)
        return accepted, ends


@lru_cache(maxsize=64)
def gamma(shape: float, scale: float) -> ChainedSampler:
    if shape == 0 or scale == 0:
        return Constant(0.0)
    if math.inf in (shape, scale):
        return Constant(math.inf)
    return SmallShape(shape, scale) if shape < 1 else LargeShape(shape, scale)


def _mean_square(df: float) -> tuple[ChainedSampler, float]:
    """A chi-square and its divisor."""
    return (gamma(df / 2, 2.0), df) if df < math.inf else (Constant(1.0), 1.0)


class VarianceRatio(ChainedSampler):
    """The F distribution: the numerator is drawn first."""

    few = 600

    def __init__(self, df1: float, df2: float) -> None:
        self.top, self.top_df = _mean_square(df1)
        self.bottom, self.bottom_df = _mean_square(df2)
        self.appetite = self.top.appetite + self.bottom.appetite
        self.window = max(self.top.window, self.bottom.window)

    def one(self, uniform: NextUniform) -> float:
        top = self.top.one(uniform) / self.top_df
        bottom = self.bottom.one(uniform) / self.bottom_df
        return top / bottom if bottom else top * math.inf

    def scan(self, uniforms: Floats) -> Scan:
        top = self.top.scan(uniforms)
        bottom = top if self.bottom is self.top else self.bottom.scan(uniforms)

        def values(starts: Indices) -> Floats:
            numerator = top.values(starts) / self.top_df
            return numerator / (bottom.values(top.ends[starts]) / self.bottom_df)

        return Scan(bottom.ends.take(top.ends, mode="clip"), values)


def variance_ratio(df1: float, df2: float) -> ChainedSampler:
    sampler = VarianceRatio(df1, df2)
    # A chain of draws that spend nothing would never leave its window.
    return sampler if sampler.appetite else Constant(sampler.one(float))
