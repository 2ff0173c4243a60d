"""Integrals over the real line of exp(g), for a smooth g that falls away from its peaks."""

from collections.abc import Iterable
from functools import cache, lru_cache

from mpmath import mp

from pybayesprop.oracle._precision import ConvergenceError, Number, target_digits, tolerance
from pybayesprop.oracle._quadrature import Integrand, integrate_line

MAX_MOVES = 1000
MAX_HEIGHT = 1e21  # A larger logarithm would use up the guard digits.
NODES_A_DIGIT = 50  # Beyond this, the adaptive rule is the cheaper one.


def climb(g: Integrand, start: Number = 0) -> tuple[Number, Number]:
    """A point close to a peak of g, and a power of 2 within which g falls by at most 4."""
    x, step, narrowing = mp.nint(start), mp.one, False
    for _ in range(MAX_MOVES):
        left, here, right = g(x - step), g(x), g(x + step)
        if max(left, right) > here:
            x += step if right > left else -step
            step *= 1 if narrowing else 2
        elif here - min(left, right) > 4:
            step, narrowing = step / 2, True
        elif here - min(left, right) < 1 and not narrowing:
            step *= 2
        else:
            return x, step
    raise ConvergenceError("the peak of an integrand was not found")


def log_integral(g: Integrand, bends: Iterable[Number], starts: Iterable[Number] = (0,)) -> Number:
    """The logarithm of the integral of exp(g), with an error of tolerance().

    g may turn sharply at ``bends``, and each of its peaks lies uphill from one of ``starts``.
    """
    g = cache(g)
    peaks = dict(climb(g, start) for start in starts)
    top = max(map(g, peaks))
    if abs(top) > MAX_HEIGHT:
        raise ConvergenceError("t is too far in the tail for these counts and this prior")
    peaks = {x: step for x, step in peaks.items() if g(x) - top > 2 * mp.ln(tolerance())}
    step = min(peaks.values())

    def f(x: Number) -> Number:
        return mp.exp(g(x) - top)

    area = _trapezoid(f, min(peaks), max(peaks), step)
    if area is None:
        area = integrate_line(f, [*peaks, *bends], min(step, 1))
    return top + mp.ln(area)


def _trapezoid(f: Integrand, low: Number, high: Number, h: Number) -> Number | None:
    """The trapezoid rule with its step halved until it settles; None if that takes too long."""
    most, allowed = NODES_A_DIGIT * target_digits(), tolerance() / 100
    if high - low > most * h:
        return None
    low = mp.floor(low / h) * h  # Nodes are multiples of h, so that integrals share them.
    values = [f(low + k * h) for k in range(int((high - low) / h) + 2)]
    for leftwards in (True, False):
        values.reverse()
        # What lies beyond is at most a geometric series.
        while values[-1] * values[-2] > allowed * (values[-2] - values[-1]):
            if len(values) > most:
                return None
            if leftwards:
                low -= h
            values.append(f(low if leftwards else low + len(values) * h))
    while True:
        # The error is the Fourier transform of f at one cycle a step. The nodes show it at 4/9 of
        # that; at 1/2, which is the usual change on halving, an unlucky phase can hide it.
        ninths = [mp.fsum(values[k::9]) for k in range(9)]
        total = mp.fsum(ninths)
        seen = 2 * abs(mp.fdot(ninths, _wave(mp.prec))) / total
        # The transform falls at least geometrically. A faint, sharp feature may lag behind, but it
        # is analytic within pi/2 of the real line, so that it falls by about exp(-5 pi^2 / 9h).
        if seen * max(seen**1.25, mp.exp(-5 / h)) <= allowed:
            return h * total
        if 2 * len(values) > most:
            return None
        values = [v for k, value in enumerate(values) for v in (value, f(low + (k + 0.5) * h))]
        h /= 2


@lru_cache(maxsize=16)
def _wave(_precision: int) -> list[Number]:
    return [mp.expjpi(mp.mpf(8 * k) / 9) for k in range(9)]
