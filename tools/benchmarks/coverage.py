"""Exact coverage, which R's packages do not offer. Summaries include their intervals."""

from collections.abc import Iterator

import numpy as np

import pybayesprop as bp
from benchmarks import Case


def cases() -> Iterator[Case]:
    yield Case("summary, Jeffreys, n = 30 (aim 1 s)", lambda: bp.coverage(30, 30).summary())
    yield Case("summary, Jeffreys, n = 200 (aim 20 s)", lambda: bp.coverage(200, 200).summary())
    for prior in (bp.LogitNormal(2, rho=0.5), bp.Howard(1)):
        yield Case(
            f"summary, {type(prior).__name__}, n = 20 (aim 5 s)",
            lambda prior=prior: bp.coverage(20, 20, prior=prior).summary(),
        )
    known, grid = bp.coverage(30, 30), np.linspace(0, 1, 501)
    yield Case("summary alone, n = 30", known.summary)
    yield Case("501 x 501 points, n = 30", lambda: known.at(grid[:, None], grid))
