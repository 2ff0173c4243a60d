"""Read-only arrays for frozen dataclasses."""

from typing import Any

import numpy as np


class FrozenArrays:
    """Gives a result its own read-only copy of each array field."""

    def __post_init__(self) -> None:
        for name, value in vars(self).items():
            if isinstance(value, np.ndarray):
                frozen = value.copy()
                frozen.flags.writeable = False
                object.__setattr__(self, name, frozen)

    def __setstate__(self, state: dict[str, Any]) -> None:
        # Unpickled and deep-copied arrays come back writeable.
        vars(self).update(state)
        FrozenArrays.__post_init__(self)
