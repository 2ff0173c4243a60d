"""Score intervals on many tables, and the frequentist faces of PropCIs on one."""

from collections.abc import Iterator
from functools import partial

import numpy as np

import pybayesprop as bp
from benchmarks import Case, r_vector

TABLES = 10_000
# Each measure's R function, and whether that has the factor N / (N - 1).
LOOPS = {
    "difference": ("diffscoreci", True),
    "risk_ratio": ("riskscoreci", False),
    "odds_ratio": ("orscoreci", True),
}
ONE_TABLE = {
    "diffscoreci": (22, 40, 15, 40),
    "riskscoreci": (22, 40, 15, 40),
    "orscoreci": (22, 40, 15, 40),
    "scoreci.mp": (6, 17, 70),
    "add4ci": (7, 30),
    "scoreci": (7, 30),
    "exactci": (7, 30),
    "midPci": (7, 30),
    "blakerci": (7, 30),
}


def cases() -> Iterator[Case]:
    generator = np.random.default_rng(1)
    n1, n2 = generator.integers(10, 1000, size=(2, TABLES), endpoint=True)
    x1, x2 = generator.binomial([n1, n2], generator.uniform(0.05, 0.95, size=(2, TABLES)))
    columns = {"x1": x1, "n1": n1, "x2": x2, "n2": n2}
    setup = "\n".join(f"{name} <- {r_vector(counts)}" for name, counts in columns.items())
    for measure, (function, correction) in LOOPS.items():
        yield Case(
            f"score_interval, {measure}, {TABLES:,} tables",
            partial(bp.score_interval, x1, n1, x2, n2, measure, correction=correction),
            f"for (i in seq_along(x1)) {function}(x1[i], n1[i], x2[i], n2[i], 0.95)",
            target=20,
            r_setup=setup,
        )
    for function, counts in ONE_TABLE.items():
        name = function.replace(".", "_")
        call = partial(getattr(bp, name), *counts, 0.95)
        yield Case(f"{name}, one table", call, f"{function}{(*counts, 0.95)}")
    for face in bp.midPci, bp.blakerci:
        call = partial(face, 3 * 10**7, 10**8, 0.95, exact=True)
        yield Case(f"{face.__name__}, exact, n = 1e8", call)
