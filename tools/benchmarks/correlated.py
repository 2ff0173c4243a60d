"""Intervals under correlated priors, which R's packages do not offer."""

from collections.abc import Iterator
from functools import partial

import numpy as np

import pybayesprop as bp
from benchmarks import Case

TRIALS = 20


def _interval(table: tuple, prior: object, measure: str) -> object:
    return getattr(bp.compare(*table, prior=prior), measure).interval()


def cases() -> Iterator[Case]:
    outcomes = np.arange(TRIALS + 1)
    everything = outcomes[:, None], TRIALS, outcomes, TRIALS
    for prior in bp.LogitNormal(3, rho=0.5), bp.Howard(2):
        for measure in "difference", "risk_ratio", "odds_ratio":
            run = partial(_interval, prior=prior, measure=measure)
            label = f"{type(prior).__name__}, {measure}"
            yield Case(f"{label} (aim 20 ms)", partial(run, (1, 10, 5, 10)))
            yield Case("  with two zero cells", partial(run, (0, 10, 0, 10)))
            yield Case(
                "  all 441 tables, a table", partial(run, everything), items=outcomes.size**2
            )
