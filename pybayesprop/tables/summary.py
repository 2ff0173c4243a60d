"""A result as a table: columns by name, which also know how to show themselves."""

from __future__ import annotations

from collections.abc import Iterable, Mapping, Sequence
from typing import TYPE_CHECKING, Any, NoReturn

import numpy as np
from numpy.typing import ArrayLike, NDArray

from pybayesprop._door import Doors
from pybayesprop.tables import aligned, markup
from pybayesprop.tables.aligned import Column
from pybayesprop.tables.display import Display, Plain

if TYPE_CHECKING:
    import pandas

_MOST_ROWS, _ROWS_AT_EACH_END = 40, 10
_WIDTH = 132


def rows_to_show(count: int) -> NDArray[np.intp]:
    """All the rows of a short table, and the first and last of a long one."""
    if count <= _MOST_ROWS:
        return np.arange(count)
    return np.concatenate(
        [np.arange(_ROWS_AT_EACH_END), np.arange(count - _ROWS_AT_EACH_END, count)]
    )


class Summary(Doors, dict[str, NDArray[Any]]):
    """A table of results: ``summary["low"]`` and ``summary.low`` are arrays, one entry per row.

    It prints as a table, shows as HTML in a notebook, and ``pandas.DataFrame(summary)`` and
    ``polars.DataFrame(summary)`` read it. Like any dict, its ``len`` counts the columns.

    Examples
    --------
    >>> import pybayesprop as bp
    >>> summary = bp.proportion([3, 9], 20).summary()
    >>> list(summary)
    ['median', 'low', 'high', 'mean', 'std']
    >>> summary["low"].round(3)
    array([0.044, 0.251])
    """

    _heading: Sequence[str] = ()
    _displays: Sequence[Display] = ()
    _index: Any = None  # a pandas index, or any sequence of labels

    def __init__(
        self,
        columns: Mapping[str, ArrayLike],
        *,
        heading: Sequence[str] = (),
        index: Any = None,
        _displays: Sequence[Display] = (),
    ) -> None:
        super().__init__((name, np.ravel(column)) for name, column in columns.items())
        self._heading, self._displays, self._index = tuple(heading), tuple(_displays), index

    def to_pandas(self) -> pandas.DataFrame:
        """The table as a DataFrame, with the index of the pandas columns that went in, if any."""
        import pandas

        return pandas.DataFrame(dict(self), index=self._index)

    def to_markdown(self, *, percent: bool = False) -> str:
        """Every row, rounded for reading, as a Markdown table below its heading.

        With ``percent``, proportions, differences, efficacy and lift are shown as percentages.
        """
        rows = np.arange(self._count)
        columns = [*self._labels(rows), *self._shown(percent=percent)]
        return "\n".join(markup.markdown(self._heading, columns, self._notes()))

    def __repr__(self) -> str:
        return "\n".join([*self._heading, *self._excerpt().lines()])

    def _repr_html_(self) -> str:
        return self._excerpt().html(self._heading)

    def __missing__(self, name: object) -> NoReturn:
        raise KeyError(f"no column {name!r}; the columns are {', '.join(self)}")

    def __getattr__(self, name: str) -> Any:
        if name in self:
            return self[name]
        raise AttributeError(f"no column or method {name!r}; the columns are {', '.join(self)}")

    @property
    def _count(self) -> int:
        return int(np.size(next(iter(self.values()), ())))

    def _with_columns(self, columns: Mapping[str, ArrayLike]) -> Summary:
        return Summary(columns, heading=self._heading, _displays=self._displays)

    def _shown(self, *, percent: bool = False) -> list[Column]:
        displays = self._displays or [Plain(name) for name in self]
        return [display.column(self, percent) for display in displays]

    def _notes(self) -> list[str]:
        return [note for display in self._displays if (note := display.note(self))]

    def _labels(self, rows: NDArray[np.intp]) -> list[Column]:
        return [] if self._index is None and self._count == 1 else [label_column(self._index, rows)]

    def _excerpt(self) -> Excerpt:
        rows = rows_to_show(self._count)
        part = self._with_columns({name: np.take(column, rows) for name, column in self.items()})
        return Excerpt(part, self._labels(rows), self._count)


def stacked(parts: Sequence[Summary], rows: Sequence[Sequence[int]]) -> Summary:
    """One table in which each part has its ``rows``. A value that a part lacks is masked."""
    count, widest = sum(map(len, rows)), max(parts, key=len)
    columns = {}
    for name, example in widest.items():
        column = np.ma.masked_array(np.zeros(count, example.dtype), mask=True)
        for part, own in zip(parts, rows, strict=True):
            if name in part:
                column[own] = part[name]
        columns[name] = np.ma.masked_where(np.isnan(column.data), column)
    return widest._with_columns(columns)


def label_texts(index: Any, rows: Iterable[int]) -> list[str]:
    """The labels of these rows as text; without an index, their positions."""
    labels = rows if index is None else (index[row] for row in rows)
    parts = (label if isinstance(label, tuple) else (label,) for label in labels)
    return [aligned.one_line(", ".join(map(str, each))) for each in parts]


def label_column(index: Any, rows: Iterable[int]) -> Column:
    title = ", ".join(str(name) for name in getattr(index, "names", ()) if name is not None)
    return Column(aligned.one_line(title), label_texts(index, rows), flush_left=True)


class Excerpt:
    """The rows that `rows_to_show` picks from a table of ``count`` rows."""

    def __init__(self, part: Summary, labels: Sequence[Column], count: int) -> None:
        self.columns, self.notes = [*labels, *part._shown()], part._notes()
        if part._count < count:
            self.columns = [self._with_gap(column) for column in self.columns]
            self.notes.append(f"{part._count} of {count:,} rows are shown.")

    @staticmethod
    def _with_gap(column: Column) -> Column:
        cells = list(column.cells)
        cells.insert(_ROWS_AT_EACH_END, "...")
        return column._replace(cells=cells)

    def lines(self) -> list[str]:
        return [*aligned.grid(self.columns, _WIDTH, key=self.columns[0]), *self.notes]

    def html(self, heading: Sequence[str]) -> str:
        return markup.html(heading, self.columns, self.notes)
