"""A long column of text in little memory."""

from array import array
from collections.abc import Iterable, Iterator, Sequence
from itertools import accumulate, islice, pairwise
from typing import overload

_CELLS_AT_ONCE = 4096


class PackedText(Sequence[str]):
    """Cells end to end in one buffer: 8 bytes a cell beside its text, where a list takes 60."""

    def __init__(self, cells: Iterable[str] = ()) -> None:
        self._bytes = bytearray()
        self._edges = array("q", [0])
        self.extend(cells)

    def extend(self, cells: Iterable[str]) -> None:
        remaining = iter(cells)
        while block := [cell.encode() for cell in islice(remaining, _CELLS_AT_ONCE)]:
            self._edges.extend(accumulate(map(len, block), initial=self._edges.pop()))
            self._bytes += b"".join(block)

    def __len__(self) -> int:
        return len(self._edges) - 1

    def __iter__(self) -> Iterator[str]:
        return self._between(self._edges)

    @overload
    def __getitem__(self, index: int) -> str: ...
    @overload
    def __getitem__(self, index: slice) -> list[str]: ...
    def __getitem__(self, index: int | slice) -> str | list[str]:
        rows = range(len(self))[index]
        if isinstance(rows, int):
            return self._bytes[self._edges[rows] : self._edges[rows + 1]].decode()
        if rows.step != 1:
            return [self[row] for row in rows]
        return list(self._between(self._edges[rows.start : rows.stop + 1]))

    def _between(self, edges: Iterable[int]) -> Iterator[str]:
        return (self._bytes[start:end].decode() for start, end in pairwise(edges))


def packed_columns(rows: Iterable[Sequence[str]], width: int) -> list[PackedText]:
    """The columns of rows that have ``width`` cells each."""
    columns = [PackedText() for _ in range(width)]
    remaining = iter(rows)
    while block := list(islice(remaining, _CELLS_AT_ONCE)):
        for column, cells in zip(columns, zip(*block, strict=True), strict=True):
            column.extend(cells)
    return columns
