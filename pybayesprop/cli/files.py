"""Files out, whole or not at all."""

import os
import shutil
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import BinaryIO

from pybayesprop.tables.sources import STANDARD_STREAM


def check_destinations(destinations: dict[str, str | None], sources: list[str]) -> None:
    """Refuse, before any work is done, an option whose file would be lost or destroy another."""
    taken = {os.path.realpath(path): "the input" for path in sources if os.path.isfile(path)}
    for option, path in destinations.items():
        if path is None or path == STANDARD_STREAM:
            continue
        target = os.path.realpath(path)
        if target in taken:
            raise ValueError(f"{option} {path} would overwrite {taken[target]}")
        if os.path.isdir(target):
            raise ValueError(f"{option} must name a file, got the folder {path!r}")
        if not os.path.isdir(os.path.dirname(target)):
            raise ValueError(f"{option} {path}: its folder does not exist")
        taken[target] = f"the file of {option}"


@contextmanager
def replacing(path: str) -> Iterator[BinaryIO]:
    """A stream whose content takes the place of ``path`` only once it is complete."""
    try:
        if os.path.exists(path) and not os.path.isfile(path):  # a pipe or a device
            with open(path, "wb") as stream:
                yield stream
            return
        target = Path(os.path.realpath(path))
        draft = target.with_name(f".pybayesprop-{os.urandom(6).hex()}.tmp")
        try:
            with draft.open("xb") as stream:
                if target.exists():
                    shutil.copymode(target, draft)
                yield stream
                stream.flush()
                os.fsync(stream.fileno())
            draft.replace(target)
        finally:
            draft.unlink(missing_ok=True)
    except BrokenPipeError:
        raise
    except OSError as error:
        raise ValueError(f"cannot write {path}: {error.strerror}") from None
