"""Columns of text, lined up and folded to the width of the terminal."""

import unicodedata
from collections.abc import Iterator, Mapping, Sequence
from typing import NamedTuple

GAP = "  "


class Column(NamedTuple):
    title: str
    cells: Sequence[str]
    flush_left: bool = False


def one_line(text: str) -> str:
    """Text without line breaks, or control codes that a terminal would obey."""
    if text.isprintable():
        return text.strip()
    words = " ".join(text.split())
    return "".join(ascii(c)[1:-1] if unicodedata.category(c) == "Cc" else c for c in words)


def label_columns(labels: Mapping[str, Sequence[str]]) -> list[Column]:
    return [
        Column(one_line(name), [one_line(cell) for cell in cells], flush_left=True)
        for name, cells in labels.items()
    ]


def grid(columns: Sequence[Column], width: int, key: Column | None = None) -> Iterator[str]:
    """The lines of a table. Columns that do not fit go to further blocks, each led by ``key``."""
    padded = [_pad(column, limit=max(width // 2, 20)) for column in columns]
    blocks = [padded[:1]]
    for cells in padded[1:]:
        if sum(_width(other[0]) + len(GAP) for other in blocks[-1]) + _width(cells[0]) > width:
            blocks.append([_pad(key, limit=max(width // 3, 20))] if key else [])
        blocks[-1].append(cells)
    for index, block in enumerate(blocks):
        if index:
            yield ""
        yield from (GAP.join(row).rstrip() for row in zip(*block, strict=True))


def _pad(column: Column, limit: int) -> list[str]:
    cells = [column.title, *column.cells]
    if column.flush_left:  # only text is ever cut, never a number
        cells = [_shorten(cell, limit) for cell in cells]
    widths = [_width(cell) for cell in cells]
    widest = max(widths)
    return [
        cell + " " * (widest - width) if column.flush_left else " " * (widest - width) + cell
        for cell, width in zip(cells, widths, strict=True)
    ]


def _shorten(text: str, limit: int) -> str:
    """Cut the middle, since long labels tend to differ at either end."""
    if _width(text) <= limit:
        return text
    keep = (limit - 3) // 2
    while _width(short := f"{text[:keep]}...{text[-keep:]}") > limit:
        keep -= 1
    return short


def _width(text: str) -> int:
    if text.isascii():
        return len(text)
    return sum(
        0 if unicodedata.combining(c) else 1 + (unicodedata.east_asian_width(c) in "WF")
        for c in text
    )
