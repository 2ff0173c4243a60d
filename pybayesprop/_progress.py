"""The one progress bar."""

import sys
from collections.abc import Iterable
from typing import Any

_QUIET_SECONDS = 0.5


def _on_terminal() -> bool:
    return sys.stderr is not None and sys.stderr.isatty()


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
        disable=hidden or sys.stderr is None,
        delay=_QUIET_SECONDS,
        leave=False,
        mininterval=0.1 if _on_terminal() else 2,  # a log file keeps every redraw
        bar_format="{l_bar}{bar}| {remaining} left",
    )
