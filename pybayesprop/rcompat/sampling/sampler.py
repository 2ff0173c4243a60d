"""Two ways to run a rejection method on arrays while spending uniforms as a plain loop would."""

from abc import ABC, abstractmethod
from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from pybayesprop._typing import Bools, Floats, Indices
from pybayesprop.rcompat.sampling.twister import NextUniform, Tape

BLOCK = 2**15  # uniforms at a time, so that the work stays in the cache
LONGEST_WINDOW = 2**18
MARGIN = 24  # more uniforms than any one trial reads

POSITIONS = np.arange(LONGEST_WINDOW + MARGIN)
POSITIONS.flags.writeable = False


class Sampler(ABC):
    """A distribution with its parameters fixed."""

    @abstractmethod
    def one(self, uniform: NextUniform) -> float:
        """One draw. Every faster route must agree with this."""

    def many(self, tape: Tape, count: int) -> Floats:
        uniform, one = iter(tape).__next__, self.one
        return np.fromiter((one(uniform) for _ in range(count)), np.float64, count)


class StridedSampler(Sampler):
    """A method whose every trial spends ``stride`` uniforms."""

    stride: int
    few = 25  # up to this many draws, the plain loop is faster

    @abstractmethod
    def trials(self, uniforms: Floats) -> tuple[Floats, Bools]:
        """Each trial's candidate, and whether it is accepted."""

    def many(self, tape: Tape, count: int) -> Floats:
        if count <= self.few:
            return super().many(tape, count)
        draws, done = np.empty(count), 0
        while wanted := count - done:
            tried = min(wanted + wanted // 2 + 16, BLOCK // self.stride)
            candidates, accepted = self.trials(tape.peek(tried * self.stride))
            kept = accepted.nonzero()[0][:wanted]
            draws[done : done + kept.size] = candidates[kept]
            done += kept.size
            tape.skip(self.stride * (int(kept[-1]) + 1 if done == count else tried))
        return draws


class Scan(NamedTuple):
    """What a draw would do if it began at each position of a window.

    ``ends[i]`` is where the next draw would begin. The last position stands for all that lie
    beyond the window: a draw that ends there or later is unfinished.
    """

    ends: Indices
    values: Callable[[Indices], Floats]  # of finished draws, given their starts


class ChainedSampler(Sampler):
    """A method whose draws spend varying numbers of uniforms, ``appetite`` or so on average."""

    appetite: float
    few: int  # up to this many draws, the plain loop is faster
    window = BLOCK

    @abstractmethod
    def scan(self, uniforms: Floats) -> Scan:
        """Scan all but the last MARGIN of these uniforms."""

    def many(self, tape: Tape, count: int) -> Floats:
        if count <= self.few:
            return super().many(tape, count)
        draws, done = np.empty(count), 0
        while (wanted := count - done) > self.few:
            window = min(int(wanted * self.appetite) + 64, self.window)
            ends, values = self.scan(tape.peek(window + MARGIN))
            starts = follow(ends)[: wanted + 1]
            finished = starts.size - 1
            if not finished:  # one draw is longer than the window
                break
            draws[done : done + finished] = values(starts[:-1])
            done += finished
            tape.skip(int(starts[-1]))
        draws[done:] = super().many(tape, count - done)
        return draws


class Constant(ChainedSampler):
    """A point mass, which spends nothing."""

    appetite = 0.0

    def __init__(self, value: float) -> None:
        self.value = value

    def one(self, uniform: NextUniform) -> float:
        return self.value

    def many(self, tape: Tape, count: int) -> Floats:
        return np.full(count, self.value)

    def scan(self, uniforms: Floats) -> Scan:
        ends = POSITIONS[: uniforms.size - MARGIN]
        return Scan(ends, lambda starts: np.full(starts.size, self.value))


def follow(ends: Indices) -> Indices:
    """The chain 0, ends[0], ends[ends[0]], ... short of the last position.

    Composing the map with itself lets the Python loop take eight links at a step.
    """
    last = ends.size - 1
    leaps = ends
    for _ in range(3):
        leaps = leaps.take(leaps, mode="clip")
    leap, position, visited = leaps.data, 0, []
    while position < last:
        visited.append(position)
        position = leap[position]
    links = np.empty((8, len(visited)), np.intp)
    links[0] = visited
    for row in range(1, 8):
        ends.take(links[row - 1], mode="clip", out=links[row])
    chain = links.T.ravel()
    return chain[: chain.size - np.count_nonzero(links[:, -1] >= last)]
