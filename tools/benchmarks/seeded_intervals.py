"""Seeded contrasts and Bayesian intervals, which repeat R's simulation draw for draw."""

from collections.abc import Iterator
from functools import partial

import pybayesprop as bp
from benchmarks import Case, r_vector

TABLE = (22, 40, 15, 40, 0.5, 0.5, 0.5, 0.5)


def cases() -> Iterator[Case]:
    groups = [22, 15, 13, 21], [18, 25, 27, 19], [0.5, -0.5, 0.5, -0.5]
    yield Case(
        "dfba_beta_contrast, four groups",
        partial(bp.dfba_beta_contrast, *groups, seed=1),
        f"set.seed(1); dfba_beta_contrast({', '.join(map(r_vector, groups))})",
        target=1,
    )
    for nsim in (10**4, 10**5, 10**7):
        for face in (bp.diffci_bayes, bp.rrci_bayes, bp.orci_bayes):
            r_name = face.__name__.replace("_", ".")
            yield Case(
                f"{face.__name__}, nsim={nsim:,}",
                partial(face, *TABLE, nsim=nsim, seed=1),
                f"set.seed(1); {r_name}({', '.join(map(str, TABLE))}, nsim = {nsim})",
                target=1,
            )
