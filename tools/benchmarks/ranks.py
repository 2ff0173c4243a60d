"""The rank tests: exact against R's simulation, on R's stream, and in large samples."""

from collections.abc import Iterator
from functools import partial

import numpy as np

import pybayesprop as bp
from benchmarks import Case, r_vector

SEEDED_SAMPLES = 3000


def cases() -> Iterator[Case]:
    generator = np.random.default_rng(1)
    x, y = generator.normal(size=(2, 1_000_000))
    data = f"{r_vector(x[:10])}, {r_vector(y[:10])}, hide_progress = TRUE"
    for name in ("dfba_mann_whitney", "dfba_wilcoxon"):
        test = partial(getattr(bp, name), hide_progress=True)
        yield Case(f"{name}, 10 a group", partial(test, x[:10], y[:10]), f"{name}({data})", 1000)
        yield Case(
            f"{name}, seeded, {SEEDED_SAMPLES} samples",
            partial(test, x[:10], y[:10], samples=SEEDED_SAMPLES, seed=1),
            f"suppressMessages({name}({data}, samples = {SEEDED_SAMPLES}))",
            target=1,
        )
        yield Case(f"{name}, a million a group", partial(test, x, y))

    test = partial(bp.dfba_mann_whitney, hide_progress=True)
    yield Case("10 against 300", partial(test, x[:10], y[:300]))
    yield Case("10 against 300, tied", partial(test, x[:10].round(1), y[:300].round(1)))
    yield Case("9 against 100,000, simulated", partial(test, x[:9], y[:100_000]))
