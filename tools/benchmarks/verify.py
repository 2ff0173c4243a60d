"""Recomputing the printed figures of the sources, which has no counterpart in R."""

from collections.abc import Iterator

import pybayesprop as bp
from benchmarks import Case


def cases() -> Iterator[Case]:
    yield Case("every source (aim 45 s)", lambda: bp.verify(hide_progress=True))
