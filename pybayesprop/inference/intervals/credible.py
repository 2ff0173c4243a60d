"""Credible intervals, as formulas of the catalogue."""

from typing import Any

import numpy as np

from pybayesprop.inference.compare import compare
from pybayesprop.inference.effect_measures import gap_measure
from pybayesprop.inference.hpd import Regions
from pybayesprop.inference.intervals.method import Request
from pybayesprop.inference.proportion import proportion


def of_kind(kind: str, request: Request) -> Regions:
    prior: Any = request.prior
    if request.measure.groups == 1:
        x, n = request.counts
        law = proportion(x, n, prior)
    else:
        x1, n1, x2, n2 = request.counts
        law = compare(x1, n1, x2, n2, prior)._law(request.measure)
    return law._regions(request.levels, np.arange(request.levels.size), kind)


def hpd_of_log(request: Request) -> Regions:
    limits, split = of_kind("hpd", request._replace(measure=gap_measure(request.measure)))
    convert = request.measure.from_gaps
    return Regions(convert(limits), {row: convert(pieces) for row, pieces in split.items()})
