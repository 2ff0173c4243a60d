"""The counts of a command: typed as words, or in a file that options describe."""

import os
import re
from argparse import ArgumentParser, Namespace
from collections.abc import Sequence

from pybayesprop.tables.header import Choices, key

_TYPED_COUNTS = re.compile(r"\s*([^/]*)/([^/]*)")
_NEXT_PAIR = re.compile(r"[,;](?=[^,;=]*=)")  # a comma may also stand inside a column's name


def add_file_options(parser: ArgumentParser, example: str) -> None:
    parser.add_argument(
        "--columns",
        action="append",
        metavar="NAME=COLUMN,...",
        help=f"the file's own names for the columns, such as {example}",
    )
    parser.add_argument("--sheet", help="the sheet of an xlsx workbook, by name or from 1")


def choices(arguments: Namespace) -> Choices:
    columns: dict[str, str] = {}
    for text in arguments.columns or ():
        for pair in _NEXT_PAIR.split(text):
            name, _, title = (part.strip() for part in pair.partition("="))
            if not (key(name) and key(title)):
                raise ValueError(
                    f"--columns must be pairs such as x1=events,n1=total, got {text!r}"
                )
            if key(name) in map(key, columns):
                raise ValueError(f"--columns names {name} twice")
            columns[name] = title
    return Choices(columns, arguments.sheet)


def refuse_file_options(arguments: Namespace) -> None:
    if arguments.columns or arguments.sheet is not None:
        raise ValueError("--columns and --sheet describe a file, and none was given")


def typed_counts(arguments: Namespace) -> list[tuple[str, str]] | None:
    """The pairs in words such as ``22/40 15/40``, or None where one word names a file."""
    words: Sequence[str] = arguments.data
    if len(words) == 1 and (os.path.exists(words[0]) or not re.match(r"[\s\d+-]+/\d", words[0])):
        return None
    pairs = []
    for word in words:
        if not (match := _TYPED_COUNTS.fullmatch(word)) or os.path.isfile(word):
            raise ValueError(
                f"give one file, or counts as successes/trials such as 22/40, got {word.strip()!r}"
            )
        pairs.append((match[1], match[2]))
    refuse_file_options(arguments)
    return pairs
