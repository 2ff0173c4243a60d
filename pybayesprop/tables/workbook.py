"""The table on one sheet of an xlsx workbook."""

from collections.abc import Iterator
from dataclasses import replace
from itertools import takewhile
from typing import TYPE_CHECKING

from pybayesprop._errors import InputWarning, warn
from pybayesprop.tables import cells
from pybayesprop.tables.cells import Row
from pybayesprop.tables.grid import Grid, gather, has_text
from pybayesprop.tables.header import SEARCH_LINES, Header, Request, find_header, has_header
from pybayesprop.tables.table import row_name

if TYPE_CHECKING:
    from pybayesprop.tables.xlsx import Book, Tab

MOST_CELLS = 20_000_000  # of a table, empty ones included


def read_workbook(data: bytes, request: Request, source: str, sheet: str | None) -> Grid:
    book = _open(data, source)
    tab = _only_table(book, request) if sheet is None else _chosen(book, sheet)
    grid = _read_sheet(book, tab, request)
    if book.has_stale_results:
        warn(
            f"{source} was saved without calculating its formulas, whose results may be out of "
            "date: recalculate and save it",
            InputWarning,
        )
    return grid


def _open(data: bytes, source: str) -> "Book":
    try:
        import openpyxl  # noqa: F401
    except ImportError as error:
        raise ImportError(
            'workbooks need openpyxl: run pip install ".[excel]" in a checkout of pybayesprop, '
            "or save the sheet as CSV",
            name="openpyxl",
        ) from error
    from pybayesprop.tables.xlsx import Book

    return Book(data, source)


def _quoted(tabs: "list[Tab]") -> str:
    return ", ".join(repr(tab.title) for tab in tabs)


def _chosen(book: "Book", sheet: str) -> "Tab":
    """The tab of this name, or else of this number."""
    same = [tab for tab in book.tabs if tab.title == sheet]
    alike = [tab for tab in book.tabs if tab.title.strip().casefold() == sheet.strip().casefold()]
    named = same or alike
    tab = named[0] if len(named) == 1 else _numbered(book, sheet)
    if tab.part is None:
        sheets = _quoted([other for other in book.tabs if other.part])
        raise ValueError(
            f"{book.source}: the tab {tab.title!r} is a chart or has no cells; choose from {sheets}"
        )
    return tab


def _numbered(book: "Book", sheet: str) -> "Tab":
    if not (sheet.isdecimal() and 1 <= int(sheet) <= len(book.tabs)):
        raise ValueError(f"{book.source} has no sheet {sheet!r}; it has {_quoted(book.tabs)}")
    counted = book.tabs[: int(sheet)]
    if hidden := [tab for tab in counted if tab.is_hidden]:
        warn(
            f"{book.source}: sheet {sheet} is {counted[-1].title!r}, since the hidden "
            f"{_quoted(hidden)} counts too",
            InputWarning,
        )
    return counted[-1]


def _only_table(book: "Book", request: Request) -> "Tab":
    """The one sheet that can be meant."""
    filled = [tab for tab in book.tabs if any(has_text(_labels(row)) for row in book.rows(tab))]
    if not filled:
        raise ValueError(f"{book.source} is empty")
    if len(filled) == 1:
        return filled[0]
    # A sheet with the usual names goes before one in another layout, which may be its raw data.
    fitting = [tab for tab in filled if _has_header(book, tab, replace(request, fallbacks=()))]
    fitting = fitting or [tab for tab in filled if _has_header(book, tab, request)]
    if len(fitting) != 1:
        raise ValueError(f"{book.source} has the sheets {_quoted(filled)}: choose one with --sheet")
    others = _quoted([tab for tab in filled if tab not in fitting])
    warn(
        f"{book.source}: only the sheet {fitting[0].title!r} was read, since the columns are not "
        f"in {others}; --sheet chooses one",
        InputWarning,
    )
    return fitting[0]


def _labels(row: Row) -> list[str]:
    texts = [""] * (max(row.cells) + 1)
    for index, cell in row.cells.items():
        texts[index] = cells.label(cell).strip()
    return texts


def _candidates(book: "Book", tab: "Tab") -> list[Header]:
    top = takewhile(lambda row: row.line <= SEARCH_LINES, book.rows(tab))
    return [Header(row.line - 1, _labels(row)) for row in top]


def _has_header(book: "Book", tab: "Tab", request: Request) -> bool:
    return has_header(_candidates(book, tab), request)


def _read_sheet(book: "Book", tab: "Tab", request: Request) -> Grid:
    source = f"{book.source}, sheet {tab.title!r}" if len(book.tabs) > 1 else book.source
    header, layout = find_header(_candidates(book, tab), request, source)
    width = len(header.names)
    wanted = {
        index: name
        for name, indices in request.places(header.names, layout).items()
        for index in indices
    }

    def text(row: Row, index: int, count: int) -> str:
        if index not in wanted:
            return cells.label(row.cells[index])
        try:
            return cells.entry(row.cells[index], printed=wanted[index] in request.printed)
        except ValueError as error:
            place = f"{row_name(source, count, row.line)}, column {header.names[index]}"
            raise ValueError(f"{place}: {wanted[index]} {error}") from None

    def records() -> Iterator[tuple[int, list[str]]]:
        count = 0
        for row in book.rows(tab):
            if row.line <= header.index + 1:
                continue
            texts = {index: text(row, index, count) for index in sorted(row.cells)}
            if not has_text(texts.values()):
                continue
            count += 1
            if count * width > MOST_CELLS:
                raise ValueError(
                    f"{source} has {width:,} columns, and passes the limit of {MOST_CELLS:,} "
                    f"cells on line {row.line}: remove columns, or save the sheet as CSV"
                )
            named = [""] * width
            # No cell can slide along in a sheet, so those past the header are only unnamed.
            beyond = []
            for index, value in texts.items():
                if index < width:
                    named[index] = value
                elif value.strip():
                    beyond.append(value)
            yield row.line, [*named, " ".join(beyond)]

    return gather(source, [*header.names, ""], layout, records(), None)
