"""Posterior intervals for two groups, and a contrast of four."""

from collections.abc import Iterator

import numpy as np

import pybayesprop as bp
from benchmarks import Case, r_vector

TABLES = 10_000
# R's default draws ten million values from each posterior; a patient user lowers that.
R_SETTINGS = (("", "", 2), (", R with nsim=1e5", ", nsim = 1e5", 20))


def cases() -> Iterator[Case]:
    generator = np.random.default_rng(1)
    n1, n2 = generator.integers(10, 1000, size=(2, TABLES), endpoint=True)
    x1, x2 = generator.binomial([n1, n2], generator.uniform(0.05, 0.95, size=(2, TABLES)))

    for label, nsim, sample in R_SETTINGS:
        yield Case(
            f"diffci_bayes, one table{label}",
            lambda: bp.diffci_bayes(22, 40, 15, 40, 0.5, 0.5, 0.5, 0.5),
            f"diffci.bayes(22, 40, 15, 40, 0.5, 0.5, 0.5, 0.5{nsim})",
            target=None if nsim else 2_000,
        )
        columns = ", ".join(r_vector(counts[:sample]) for counts in (x1, n1, x2, n2))
        yield Case(
            f"{TABLES:,} tables, a table{label}",
            lambda: bp.compare(x1, n1, x2, n2).difference.interval(),
            f"mapply(diffci.bayes, {columns}, 0.5, 0.5, 0.5, 0.5{nsim})",
            target=None if nsim else 30_000,
            items=TABLES,
            r_items=sample,
        )

    groups = [22, 15, 13, 21], [18, 25, 27, 19], [0.5, -0.5, 0.5, -0.5]
    yield Case(
        "dfba_beta_contrast, four groups",
        lambda: bp.dfba_beta_contrast(*groups),
        f"dfba_beta_contrast({', '.join(map(r_vector, groups))})",
        target=20,
    )
