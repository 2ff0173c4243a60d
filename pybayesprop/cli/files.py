"""Text in, in whatever encoding it was saved; files out, whole or not at all."""

import codecs
import os
import shutil
import sys
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import BinaryIO

from pybayesprop._errors import warn

STANDARD_STREAM = "-"

# UTF-32 comes first, since its little-endian mark starts with that of UTF-16.
_BYTE_ORDER_MARKS = {
    codecs.BOM_UTF32_LE: "UTF-32",
    codecs.BOM_UTF32_BE: "UTF-32",
    codecs.BOM_UTF16_LE: "UTF-16",
    codecs.BOM_UTF16_BE: "UTF-16",
    codecs.BOM_UTF8: "UTF-8",
}
_SIGNATURES = {
    b"PK\x03\x04": "a spreadsheet or a zip archive: save the sheet as CSV",
    b"\xd0\xcf\x11\xe0": "a spreadsheet: save the sheet as CSV",
    b"\x1f\x8b": "compressed: unpack it first",
}


def source_name(path: str) -> str:
    return "standard input" if path == STANDARD_STREAM else path


def read_text(path: str) -> str:
    """The text of a file, or of standard input for "-"."""
    try:
        data = sys.stdin.buffer.read() if path == STANDARD_STREAM else Path(path).read_bytes()
    except OSError as error:
        raise ValueError(f"cannot read {source_name(path)}: {error.strerror}") from None
    return _decode(data, source_name(path))


def _decode(data: bytes, source: str) -> str:
    for signature, problem in _SIGNATURES.items():
        if data.startswith(signature):
            raise ValueError(f"{source} is {problem}")
    encoding = _evident_encoding(data)
    try:
        text = data.decode(encoding or "UTF-8")
    except UnicodeDecodeError as error:
        if encoding:
            raise ValueError(f"{source} is not valid {encoding} at byte {error.start}") from None
        try:
            text = data.decode("Windows-1252")
        except UnicodeDecodeError:
            raise ValueError(f"{source} is in an unknown encoding: save it as UTF-8") from None
        warn(f"{source} is not UTF-8, and was read as Windows-1252: check the labels", UserWarning)
    if "\0" in text:
        raise ValueError(f"{source} is not a text file: save it as CSV")
    return text.lstrip("\ufeff").removesuffix("\x1a")  # DOS programs end a file with Ctrl-Z


def _evident_encoding(data: bytes) -> str | None:
    for mark, encoding in _BYTE_ORDER_MARKS.items():
        if data.startswith(mark):
            return encoding
    # Without its mark, UTF-16 shows in the zero byte beside every digit and separator.
    even, odd = data[0:4096:2].count(0), data[1:4096:2].count(0)
    if max(even, odd) > min(len(data), 4096) / 8:
        return "UTF-16-BE" if even > odd else "UTF-16-LE"
    return None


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
            draft.replace(target)
        finally:
            draft.unlink(missing_ok=True)
    except BrokenPipeError:
        raise
    except OSError as error:
        raise ValueError(f"cannot write {path}: {error.strerror}") from None
