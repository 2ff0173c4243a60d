"""Results as arrays of tables: their length, their items, and the labels that they came with."""

import sys
from abc import ABC, abstractmethod
from collections.abc import Iterator
from typing import Any, Self

import numpy as np

from pybayesprop._door import Doors
from pybayesprop._errors import InputWarning, warn
from pybayesprop._typing import Indices
from pybayesprop.tables.summary import Excerpt, Summary, label_column, rows_to_show


def pandas_index(shape: tuple[int, ...], *arguments: object) -> Any:
    """The index of the first pandas column among the arguments, if the result has its shape."""
    if (pandas := sys.modules.get("pandas")) is None or len(shape) != 1:
        return None
    columns = [each for each in arguments if isinstance(each, pandas.Series | pandas.DataFrame)]
    indexes = [column.index for column in columns if len(column) == shape[0]]
    for other in indexes[1:]:
        if _is_reordered(other, indexes[0]):
            warn(
                "the columns have the same labels in another order, and are paired by position; "
                "to pair them by label, align them first",
                InputWarning,
            )
            break
    return indexes[0] if indexes else None


def _is_reordered(index: Any, original: Any) -> bool:
    return not index.equals(original) and index.isin(original).all()


class Tables(Doors, ABC):
    """A result for one table, or for an array of them."""

    _labels: Any  # the pandas index of the tables, or None

    @abstractmethod
    def _shape(self) -> tuple[int, ...]: ...

    @abstractmethod
    def _take(self, rows: Indices, labels: Any = None) -> Self:
        """The flattened tables ``rows``, as a result with the shape of ``rows``."""

    @abstractmethod
    def _heading(self) -> list[str]: ...

    @abstractmethod
    def _overview(self) -> Summary:
        """What printing shows of each table."""

    @property
    def ndim(self) -> int:
        """The number of axes of the array of tables; 0 for one table."""
        # By this 0, pandas knows to keep the result whole in a cell, though it has __iter__.
        return len(self._shape())

    def __bool__(self) -> bool:
        return True

    def __len__(self) -> int:
        if not self._shape():
            raise TypeError("a result for one table has no length")
        return self._shape()[0]

    def __iter__(self) -> Iterator[Self]:
        return (self[index] for index in range(len(self)))

    def __getitem__(self, key: Any) -> Self:
        shape = self._shape()
        if not shape:
            raise TypeError("a result for one table cannot be indexed")
        if isinstance(key, str):
            raise TypeError(f"tables are indexed by position, got {key!r}; see also summary()")
        if len(shape) == 1 and isinstance(key, int | np.integer) and not isinstance(key, bool):
            # Iteration must not number all the tables again at each step.
            if not -shape[0] <= key < shape[0]:
                raise IndexError(f"index {key} is out of range for {shape[0]} tables")
            return self._take(np.array(key % shape[0]))
        if self._is_misaligned_mask(key):
            warn(
                "the mask has the tables' labels in another order, and is used by position; "
                "to use it by label, align it first",
                InputWarning,
            )
        rows = np.asarray(np.arange(np.prod(shape)).reshape(shape)[key])
        has_labels = self._labels is not None and rows.ndim == 1
        return self._take(rows, self._labels[rows] if has_labels else None)

    def _is_misaligned_mask(self, key: Any) -> bool:
        index = pandas_index(self._shape(), key)
        is_mask = index is not None and np.asarray(key).dtype == bool
        return is_mask and self._labels is not None and _is_reordered(index, self._labels)

    def _repr_html_(self) -> str:
        return self._excerpt().html(self._heading())

    def _index(self) -> Any:
        """The labels of the flattened tables; None where their positions will do."""
        return list(np.ndindex(self._shape())) if len(self._shape()) > 1 else self._labels

    def _excerpt(self) -> Excerpt:
        """Only the tables that are shown are computed."""
        shape = self._shape()
        if not shape:
            return Excerpt(self._overview(), [], 1)
        rows = rows_to_show(count := int(np.prod(shape)))
        if len(shape) > 1:
            positions = list(zip(*np.unravel_index(rows, shape), strict=True))
            labels = label_column(positions, range(rows.size))
        else:
            labels = label_column(self._labels, rows)
        return Excerpt(self._take(rows)._overview(), [labels], count)
