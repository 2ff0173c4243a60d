"""Delimited text: commas, semicolons, tabs, bars or spaces."""

import csv
import re
from collections.abc import Iterator
from dataclasses import replace
from itertools import islice

from pybayesprop.tables.grid import Grid, gather, has_text
from pybayesprop.tables.header import SEARCH_LINES, Header, Request, find_header
from pybayesprop.tables.table import row_name

DELIMITERS = ",;\t| "

_LINE = re.compile(r"[^\r\n]*(?:\r\n?|\n)|[^\r\n]+")


def read_delimited(text: str, request: Request, source: str) -> Grid:
    if not text or text.isspace():
        raise ValueError(f"{source} is empty")
    top = list(islice(_lines(text), 2 * SEARCH_LINES))
    header, layout = find_header(list(_candidates(top)), request, source)
    breaks = max(text.count("\n"), text.count("\r"))
    grid = gather(source, header.names, layout, _records(text, header, source), breaks)
    first = next(islice(_lines(text), grid.lines[0] - 1, None))
    if _has_r_row_names(top[header.index], first, grid):
        return replace(grid, names=["", *grid.names])
    return grid


def _lines(text: str) -> Iterator[str]:
    return (match[0] for match in _LINE.finditer(text))


def _candidates(lines: list[str]) -> Iterator[Header]:
    for index, line in enumerate(lines[:SEARCH_LINES]):
        for delimiter in DELIMITERS:
            padded = line.count(delimiter) == line.count(f"{delimiter} ") or delimiter == " "
            # A quoted name may hold a line break, so the header can run on.
            rest = islice(lines, index, index + SEARCH_LINES)
            try:
                names = next(csv.reader(rest, delimiter=delimiter, skipinitialspace=padded), [])
            except csv.Error:
                continue
            yield Header(index, [name.strip() for name in names], delimiter, padded)


def _records(text: str, header: Header, source: str) -> Iterator[tuple[int, list[str]]]:
    reader = csv.reader(
        islice(_lines(text), header.index, None),
        delimiter=header.delimiter,
        skipinitialspace=header.padded,
        strict=True,  # or a stray quotation mark would swallow the rows after it
    )
    count, start = 0, header.index + 1
    try:
        for row in reader:
            if start > header.index + 1 and has_text(row):
                yield start, row
                count += 1
            start = header.index + reader.line_num + 1
    except csv.Error as error:
        raise ValueError(
            f"{row_name(source, count, start)}: a quotation mark is out of place, "
            f"or a cell is too long ({error})"
        ) from None


def _has_r_row_names(header: str, first: str, grid: Grid) -> bool:
    """R's write.table starts each row with a quoted name that has no place in the header."""
    return (
        header.startswith('"')
        and first.startswith('"')
        and set(grid.widths) == {len(grid.names) + 1}
        and has_text(grid.columns[len(grid.names)])
        and len(set(grid.columns[0])) == len(grid.lines)
    )
