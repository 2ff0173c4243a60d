"""The one reader of tables: delimited text as people and their programs save it."""

import csv
import io
import math
import os
import re
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from itertools import islice

from pybayesprop.cli import files, numbers
from pybayesprop.cli.table import Table, row_name

DELIMITERS = ",;\t| "
HEADER_SEARCH_LINES = 100

_TYPED_COUNTS = re.compile(r"\s*([^/]*)/([^/]*)")


@dataclass(frozen=True)
class _Header:
    index: int  # among the lines of the file
    names: list[str]
    delimiter: str
    padded: bool  # a space follows each delimiter, and is no part of the cell


def typed_counts(words: Sequence[str]) -> list[tuple[str, str]] | None:
    """The pairs in words such as ``22/40 15/40``, or None where one word names a file."""
    if len(words) == 1 and (os.path.exists(words[0]) or not re.match(r"[\s\d+-]+/\d", words[0])):
        return None
    pairs = []
    for word in words:
        if not (match := _TYPED_COUNTS.fullmatch(word)) or os.path.isfile(word):
            raise ValueError(
                f"give one file, or counts as successes/trials such as 22/40, got {word.strip()!r}"
            )
        pairs.append((match[1], match[2]))
    return pairs


def read_table(path: str, required: Sequence[str], optional: Sequence[str] = ()) -> Table:
    """Read a file, or standard input for "-". Columns that were not asked for become labels."""
    source = files.source_name(path)
    lines = io.StringIO(files.read_text(path), newline="").readlines()
    header = _find_header(lines, required, source)
    starts, rows = _records(lines, header, source)
    if not rows:
        raise ValueError(f"{source} has a header, but no rows below it")
    names = header.names
    if _has_r_row_names(lines[header.index], lines[starts[0] - 1], names, rows):
        names = ["", *names]
    header_width = len(names)
    while not names[-1]:
        if any(len(row) >= len(names) and row[len(names) - 1].strip() for row in rows):
            break
        names = names[:-1]
    wanted = {_key(name): name for name in (*required, *optional)}
    # Empty cells past the header are harmless, unless one may be a last label pushed along.
    longest = math.inf if _key(names[-1]) in wanted else header_width
    _check_widths(rows, starts, names, longest, source)

    cells: dict[str, Sequence[str]] = {}
    labels: dict[str, Sequence[str]] = {}
    for index, name in enumerate(names):
        column = [row[index] for row in rows]
        if not name and not any(cell.strip() for cell in column):
            continue
        group, name = (cells, wanted[_key(name)]) if _key(name) in wanted else (labels, name)
        name = name or ("row" if index == 0 and "row" not in names else f"column_{index + 1}")
        if name in group:
            raise ValueError(f"{source}, column {name}: the header has this name twice")
        group[name] = column
    return Table(source, cells, labels, starts)


def _key(name: str) -> str:
    """A column's name without regard to case, padding, or a separator as in "X_1"."""
    return re.sub(r"[\s_\u200b\ufeff]", "", name).casefold()


def _candidates(lines: list[str]) -> Iterator[_Header]:
    for index, line in enumerate(lines[:HEADER_SEARCH_LINES]):
        for delimiter in DELIMITERS:
            padded = line.count(delimiter) == line.count(f"{delimiter} ") or delimiter == " "
            # A quoted name may hold a line break, so the header can run on.
            rest = islice(lines, index, index + HEADER_SEARCH_LINES)
            try:
                names = next(csv.reader(rest, delimiter=delimiter, skipinitialspace=padded), [])
            except csv.Error:
                continue
            yield _Header(index, [name.strip() for name in names], delimiter, padded)


def _find_header(lines: list[str], required: Sequence[str], source: str) -> _Header:
    def missing(header: _Header) -> list[str]:
        present = set(map(_key, header.names))
        return [name for name in required if _key(name) not in present]

    if not any(line.strip() for line in lines):
        raise ValueError(f"{source} is empty")
    candidates = list(_candidates(lines))
    # A title may mention the columns, so words apart count as a header only as a last resort.
    header = min(candidates, key=lambda h: (len(missing(h)), h.delimiter == " "), default=None)
    if header is None or len(missing(header)) == len(required):
        first = next(line.strip() for line in lines if line.strip())
        raise ValueError(
            f"{source} needs a header with the columns {', '.join(required)}, "
            f"but starts with {first[:60]!r}"
        )
    if absent := missing(header):
        raise ValueError(
            f"{source}, line {header.index + 1}: the header has no column {' or '.join(absent)}; "
            f"it has {', '.join(filter(None, header.names))[:200]}"
        )
    for above in candidates:
        if above.index < header.index and above.delimiter == header.delimiter:
            pairs = zip(above.names, header.names, strict=False)
            counts = (cell for cell, name in pairs if _key(name) in map(_key, required))
            if sum(map(numbers.is_plain, counts)) == len(required):
                raise ValueError(
                    f"{source}, line {above.index + 1}: counts stand above the header, "
                    f"which is on line {header.index + 1}"
                )
    return header


def _records(lines: list[str], header: _Header, source: str) -> tuple[list[int], list[list[str]]]:
    """The rows below the header that are not empty, after the line on which each starts."""
    reader = csv.reader(
        lines[header.index :],
        delimiter=header.delimiter,
        skipinitialspace=header.padded,
        strict=True,  # or a stray quotation mark would swallow the rows after it
    )
    starts: list[int] = []
    rows: list[list[str]] = []
    start = header.index + 1
    try:
        for row in reader:
            if start > header.index + 1 and "".join(row).strip():
                starts.append(start)
                rows.append(row)
            start = header.index + reader.line_num + 1
    except csv.Error as error:
        raise ValueError(
            f"{row_name(source, len(rows), start)}: a quotation mark is out of place, "
            f"or a cell is too long ({error})"
        ) from None
    return starts, rows


def _has_r_row_names(header: str, first: str, names: list[str], rows: list[list[str]]) -> bool:
    """R's write.table starts each row with a quoted name that has no place in the header."""
    return (
        header.startswith('"')
        and first.startswith('"')
        and all(len(row) == len(names) + 1 for row in rows)
        and any(row[-1].strip() for row in rows)
        and len({row[0] for row in rows}) == len(rows)
    )


def _check_widths(
    rows: list[list[str]], starts: list[int], names: list[str], longest: float, source: str
) -> None:
    """Refuse a row whose cells may have slid into the wrong columns."""
    width = len(names)
    for index, row in enumerate(rows):
        if len(row) == width:
            continue
        place = row_name(source, index, starts[index])
        if len(row) < width:
            raise ValueError(
                f"{place}, column {names[len(row)] or len(row) + 1}: the row ends before it, "
                f"after {len(row)} of {width} cells"
            )
        if "".join(row[width:]).strip() or len(row) > longest:
            raise ValueError(
                f"{place}: the row has {len(row)} cells and the header {width}; "
                "look for a separator inside a label or a number, or a column without a name"
            )
