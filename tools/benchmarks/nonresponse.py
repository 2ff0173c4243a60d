"""Survey nonresponse, which R's packages do not offer."""

from collections.abc import Iterator

import pybayesprop as bp
from benchmarks import Case


def _survey(missing: int = 78, precision: float = 25) -> bp.NonresponsePosterior:
    return bp.nonresponse(70, 48, missing, odds_ratio=4, precision=precision)


def cases() -> Iterator[Case]:
    yield Case("moments, Albert's data (aim 50 ms)", lambda: _survey().var())
    yield Case("interval, Albert's data (aim 0.5 s)", lambda: _survey().interval())
    yield Case("interval, 10,000 missing (aim 30 s)", lambda: _survey(10_000).interval())
    yield Case("interval, precision 1e6", lambda: _survey(precision=1e6).interval())
    yield Case("sensitivity grid, 3 x 5", lambda: _survey().sensitivity())
