"""The adaptive analysis, which R's packages do not offer."""

from collections.abc import Iterator

import numpy as np

import pybayesprop as bp
from benchmarks import Case


def cases() -> Iterator[Case]:
    grid = np.linspace(0, 1, 101)
    yield Case(
        "power at 101 points, n = (50, 50) (aim 0.2 s)",
        lambda: bp.adaptive_power(50, 50, 0.5, grid),
    )
    yield Case("the same, beside Fisher's test", lambda: bp.adaptive_power_curve(50, 50, 0.5))
    for prior in ("jeffreys", "zellner"):
        for n in (100, 10**8):
            analysis = bp.adaptive([n // 4, n // 3], n, prior)
            yield Case(f"shift and false-alarm rate, {prior}, n = {n:,}", analysis.shifts)
