"""DFBA's deterministic functions."""

from collections.abc import Iterator

import numpy as np

import pybayesprop as bp
from benchmarks import Case, r_vector

CALLS = 50


def cases() -> Iterator[Case]:
    yield Case(
        "dfba_binomial",
        lambda: [bp.dfba_binomial(n1, 12) for n1 in range(1, CALLS + 1)],
        f"for (n1 in 1:{CALLS}) dfba_binomial(n1, 12)",
        target=10,
        items=CALLS,
        r_items=CALLS,
    )

    x, noise = np.random.default_rng(1).normal(size=(2, 1_000_000))
    y = x + noise
    yield Case(
        "dfba_bivariate_concordance, 2,000 values",
        lambda: bp.dfba_bivariate_concordance(x[:2000], y[:2000]),
        "dfba_bivariate_concordance(x, y)",
        r_setup="x <- rnorm(2000); y <- x + rnorm(2000)",
    )
    yield Case(
        "dfba_bivariate_concordance, a million values", lambda: bp.dfba_bivariate_concordance(x, y)
    )

    table = np.array([[500, 250, 100], [300, 400, 200], [100, 350, 800]])
    yield Case(
        "dfba_gamma, 3,000 observations",
        lambda: bp.dfba_gamma(table),
        f"dfba_gamma(matrix({r_vector(table.flat)}, 3, byrow = TRUE))",
    )
    yield Case("dfba_gamma, 3 billion observations", lambda: bp.dfba_gamma(table * 10**6))
