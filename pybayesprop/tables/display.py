"""How the columns of a result are shown to a person. A missing value is None, NaN or masked."""

from abc import ABC, abstractmethod
from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from typing import Any, TypeAlias

import numpy as np
from numpy.typing import NDArray

from pybayesprop._checks import show
from pybayesprop._progress import progress
from pybayesprop.tables import digits
from pybayesprop.tables.aligned import Column, one_line
from pybayesprop.tables.packed import PackedText, packed_columns

Columns: TypeAlias = Mapping[str, NDArray[Any]]

_ROWS_AT_ONCE = 10_000


def _rows(*columns: Any) -> Iterator[tuple[Any, ...]]:
    for start in range(0, len(columns[0]), _ROWS_AT_ONCE):
        parts = (column[start : start + _ROWS_AT_ONCE] for column in columns)
        yield from zip(*(with_none(part) for part in parts), strict=True)


def with_none(column: NDArray[Any]) -> list[Any]:
    """The values as a list, with None for each that is missing."""
    if column.dtype.kind == "f" and np.isnan(column).any():
        column = np.ma.masked_where(np.isnan(column), column)
    return list(column.tolist())


class Display(ABC):
    """One column as it is shown, which may draw on several columns of numbers."""

    @abstractmethod
    def column(self, columns: Columns, percent: bool) -> Column: ...

    def note(self, columns: Columns) -> str:
        """What must be said below the table, if anything."""
        return ""


@dataclass(frozen=True)
class Plain(Display):
    name: str
    is_share: bool = False  # and so may be shown as a percentage
    title: str = ""  # by default the name
    significant: int = 4

    def column(self, columns: Columns, percent: bool) -> Column:
        def text(value: object) -> str:
            if isinstance(value, float):
                if percent and self.is_share and np.isfinite(value):
                    return f"{100 * value:z.{self.significant}g}%"
                return f"{value:z.{self.significant}g}"
            return "" if value is None else one_line(str(value))

        values = columns[self.name]
        is_text = any(isinstance(value, str) for value in values[:_ROWS_AT_ONCE].tolist())
        cells = PackedText(text(value) for (value,) in _rows(values))
        return Column(self.title or self.name, cells, is_text)


@dataclass(frozen=True)
class Fixed(Display):
    """A number with a fixed count of decimals."""

    title: str
    name: str
    decimals: int

    def column(self, columns: Columns, percent: bool) -> Column:
        rows = _rows(columns[self.name])
        return Column(self.title, PackedText(f"{value:.{self.decimals}f}" for (value,) in rows))


@dataclass(frozen=True)
class Fraction(Display):
    title: str
    successes: str
    trials: str

    def column(self, columns: Columns, percent: bool) -> Column:
        rows = _rows(columns[self.successes], columns[self.trials])
        return Column(self.title, PackedText("-" if n is None else f"{x}/{n}" for x, n in rows))


@dataclass(frozen=True)
class Probability(Display):
    """Near 1, the digits come from the column ``complement`` if there is one."""

    title: str
    name: str
    complement: str | None = None
    smallest: float = digits.SMALLEST_PROBABILITY  # below which only a bound is shown

    def column(self, columns: Columns, percent: bool) -> Column:
        def text(mass: float | None, rest: float) -> str:
            if mass is None:
                return ""
            return (
                digits.probability(mass, rest, self.smallest)
                if self.complement
                else digits.share(mass)
            )

        rows = _rows(columns[self.name], columns[self.complement or self.name])
        return Column(self.title, PackedText(text(*row) for row in rows))


@dataclass(frozen=True)
class BeyondMargin(Display):
    """The probability on one side of a margin, which is written in the quantity's unit."""

    quantity: str
    margin: float
    is_share: bool
    is_above: bool

    @property
    def name(self) -> str:
        return "prob_above" if self.is_above else "prob_below"

    def column(self, columns: Columns, percent: bool) -> Column:
        as_percentage = percent and self.is_share
        margin = f"{100 * self.margin:z.14g}%" if as_percentage else show(self.margin)
        title = f"P({self.quantity} {'>' if self.is_above else '<'} {margin})"
        return Probability(title, self.name).column(columns, percent)


@dataclass(frozen=True)
class Estimate(Display):
    """An estimate and its interval, as in 0.172 (-0.043, 0.377)."""

    title: str
    names: tuple[str, str, str]  # of the estimate, the low limit and the high limit
    style: digits.Style

    def column(self, columns: Columns, percent: bool) -> Column:
        rounded = progress(
            self.rounded(columns, percent),
            total=len(columns[self.names[0]]),
            description=f"Rounding the {self.title}",
        )
        pairs = ((value, value and f"({low}, {high})") for value, low, high in rounded)
        values, brackets = packed_columns(pairs, 2)
        widest = max(map(len, brackets), default=0)
        cells = (f"{v} {b:<{widest}}" for v, b in zip(values, brackets, strict=True))
        return Column(f"{self.title:<{widest}}", PackedText(cells))

    def rounded(self, columns: Columns, percent: bool) -> Iterator[list[str]]:
        """The three numbers of each row, with one number of decimals where that does no harm."""
        factor, sign = (100, "%") if percent and self.style.is_share else (1, "")
        values, lows, highs = (factor * columns[name] for name in self.names)
        style = self.style._replace(no_effect=factor * self.style.no_effect, unit=factor)
        place = None
        if len(values) > 1:
            place = digits.common_place(np.ma.filled(highs, np.nan) - np.ma.filled(lows, 0), style)
        for value, low, high in _rows(values, lows, highs):
            if value is None:
                yield ["", "", ""]
            else:
                texts = digits.estimate(value, low, high, style, place)
                yield [text if text.endswith("inf") else text + sign for text in texts]


@dataclass(frozen=True)
class Limits(Display):
    """An interval without an estimate, as in (-0.043, 0.377)."""

    title: str
    names: tuple[str, str]
    style: digits.Style

    def column(self, columns: Columns, percent: bool) -> Column:
        rows = self.rounded(columns, percent)
        return Column(self.title, PackedText(low and f"({low}, {high})" for _, low, high in rows))

    def rounded(self, columns: Columns, percent: bool) -> Iterator[list[str]]:
        """As for an `Estimate`, with a blank in the first place."""
        low, high = self.names
        rows = Estimate(self.title, (low, low, high), self.style).rounded(columns, percent)
        return (["", *limits] for _, *limits in rows)


@dataclass(frozen=True)
class Weights(Display):
    """Those of the parts of a mixture, in one cell."""

    title: str
    names: tuple[str, ...]

    def column(self, columns: Columns, percent: bool) -> Column:
        rows = _rows(*(columns[name] for name in self.names))
        cells = (", ".join(f"{share:.3f}" for share in row if share is not None) for row in rows)
        return Column(self.title, PackedText(cells))


@dataclass(frozen=True)
class EmptyCells(Display):
    """A mark for the rows in which a ratio depends mostly on the prior."""

    of_failures: bool  # whether a group without failures counts, as it does for the odds ratio

    def marked(self, columns: Columns) -> NDArray[np.bool_]:
        no_success = (columns["x1"] == 0) | (columns["x2"] == 0)
        return np.ma.filled(columns["empty_cell"] if self.of_failures else no_success, False)

    def column(self, columns: Columns, percent: bool) -> Column:
        return Column(
            "", PackedText("*" if is_marked else "" for is_marked in self.marked(columns))
        )

    def note(self, columns: Columns) -> str:
        if not self.marked(columns).any():
            return ""
        return "* A cell is empty, so a ratio depends mostly on the prior."
