"""R's samplers: long calls, and the short ones of a power study."""

from collections.abc import Iterator
from functools import partial

import pybayesprop as bp
from benchmarks import Case

DRAWS = 2_000_000
SHORT_CALLS = 2_000
LAWS: tuple[tuple[str, tuple[float, ...]], ...] = (
    ("rnorm", ()),
    ("rexp", ()),
    ("rbeta", (22.5, 18.5)),
    ("rbeta", (0.5, 18.5)),
    ("rf", (45, 37)),
    ("rf", (3, 19)),
    ("rf", (1, 21)),
)


def cases() -> Iterator[Case]:
    stream = bp.RStream(1)
    for name, parameters in LAWS:
        call = f"{name}({', '.join(map(str, (DRAWS, *parameters)))})"
        yield Case(
            f"{call}, a draw",
            partial(getattr(stream, name), DRAWS, *parameters),
            call,
            items=DRAWS,
            r_items=DRAWS,
        )

    yield Case(
        "rnorm(40) and rchisq(40, 4), a pair of calls",
        lambda: [(stream.rnorm(40), stream.rchisq(40, 4)) for _ in range(SHORT_CALLS)],
        f"for (i in 1:{SHORT_CALLS}) {{ rnorm(40); rchisq(40, 4) }}",
        items=SHORT_CALLS,
        r_items=SHORT_CALLS,
    )
