"""Large batches, in chunks that bound the memory in use."""

from collections.abc import Callable

import numpy as np

from pybayesprop._typing import Floats


def in_chunks(work: Callable[[slice], Floats], count: int, size: int) -> Floats:
    """Join ``work`` on consecutive slices of ``range(count)`` along the last axis."""
    if count <= size:
        return work(slice(0, count))
    parts = [work(slice(start, start + size)) for start in range(0, count, size)]
    return np.concatenate(parts, axis=-1)
