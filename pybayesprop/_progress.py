"""The one progress bar."""

from collections.abc import Iterable
from typing import Any

_QUIET_SECONDS = 0.5


def progress(
    iterable: Iterable[Any] | None = None,
    *,
    total: float | None = None,
    description: str,
    hidden: bool = False,
) -> Any:
    """A tqdm bar on standard error, which appears only if the work takes a while."""
    from tqdm import tqdm

    return tqdm(
        iterable,
        total=total,
        desc=description,
        disable=hidden,
        delay=_QUIET_SECONDS,
        leave=False,
        bar_format="{l_bar}{bar}| {remaining} left",
    )
