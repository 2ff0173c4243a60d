"""What ``compare`` and ``proportion`` share: a summary beside the labels of a file."""

from argparse import ArgumentParser
from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any

import numpy as np

from pybayesprop._errors import InputError
from pybayesprop.cli import options, output
from pybayesprop.cli.classical import PooledRow
from pybayesprop.inference.distribution import Distribution
from pybayesprop.inference.effect_measures import Measure
from pybayesprop.tables import aligned, digits, markup
from pybayesprop.tables.aligned import Column
from pybayesprop.tables.display import (
    BeyondMargin,
    Estimate,
    Fraction,
    Limits,
    Probability,
    Weights,
)
from pybayesprop.tables.summary import Summary
from pybayesprop.tables.table import Table

if TYPE_CHECKING:
    from matplotlib.figure import Figure


def add_options(parser: ArgumentParser, margin: str) -> None:
    parser.add_argument("--margin", type=options.share, metavar="M", help=margin)
    options.add_direction_option(parser, "with less, --margin gives the probability below M")
    parser.add_argument(
        "--percent",
        action="store_true",
        help="show proportions, differences, efficacy and lift as percentages; "
        "csv and json keep fractions",
    )


@contextmanager
def naming_margin() -> Iterator[None]:
    """Restate a complaint about the margin as one about its option, which belongs to no row."""
    try:
        yield
    except InputError as error:
        if error.argument in ("margin", "direction"):
            raise ValueError(f"--{error.argument} {error.problem}") from None
        raise


def with_gaps(summary: Summary, rows: Sequence[int], count: int) -> Summary:
    """The summary of some ``rows`` as one of ``count`` rows, of which the others are masked."""
    if len(rows) == count:
        return summary
    columns, places = {}, np.asarray(rows)
    for name, values in summary.items():
        columns[name] = np.ma.masked_array(np.zeros(count, values.dtype), mask=True)
        columns[name][places] = values
    return summary._with_columns(columns)


@dataclass(frozen=True)
class PosteriorReport:
    table: Table
    summary: Summary  # a row for each of the table's
    laws: Mapping[Measure, Distribution]
    percent: bool
    group_names: tuple[str, str] | None = None
    legend: Sequence[str] = ()  # what the classical intervals are
    pooled: PooledRow | None = None

    def report(self) -> output.Report:
        results = dict(self.summary)
        if "empty_cell" in self.table.labels:  # which scripts may rely on being passed through
            results.pop("empty_cell", None)
        self.table.refuse_labels_named(results)
        columns: output.Columns = {**self.table.labels, **results}
        if self.pooled:
            self.table.refuse_labels_named(self.pooled.values())
            columns = self.pooled.below(self.table.labels, Summary(results))
        return output.Report(columns, self.text, self.figure, self.markdown)

    def text(self, width: int) -> Iterator[str]:
        if len(self.table) == 1:
            yield from self._one_table(width)
        else:
            key = aligned.key_column(self.table.labels, len(self.table))
            yield from (*self._heading(), "")
            labels = self._label_columns() or [key]
            yield from aligned.grid(
                [*labels, *self.summary._shown(percent=self.percent)], width, key
            )
        if notes := self._notes():
            yield from ("", *notes)
        if self.pooled:
            yield from ("", *self.pooled.heading(), "")
            yield from aligned.grid(self.pooled.shown(self.percent), width)
        if self.table.is_paired and self.table.group_names is None:
            yield from ("", "To ask which of all the arms is best, use 'pybayesprop best'.")

    def markdown(self) -> Iterator[str]:
        columns = self._label_columns()
        columns += self.summary._shown(percent=self.percent)
        yield from markup.markdown(self._heading(), columns, self._notes())
        if self.pooled:
            yield ""
            yield from markup.markdown(self.pooled.heading(), self.pooled.shown(self.percent))

    def figure(self) -> "Figure":
        from pybayesprop.plotting.posterior import report_figure

        title = self._heading() if len(self.table) > 1 else [self._counts(), *self.summary._heading]
        labels = aligned.key_column(self.table.labels, len(self.table)).cells
        return report_figure(
            list(self.laws.values()),
            self.summary,
            labels,
            title,
            group_names=self.group_names,
            percent=self.percent,
            pooled=self.pooled.for_plot() if self.pooled else None,
        )

    def _heading(self) -> list[str]:
        if self.group_names is None:
            return list(self.summary._heading)
        first, second = map(aligned.one_line, self.group_names)
        return [f"Group 1: {first}   Group 2: {second}", *self.summary._heading]

    def _label_columns(self) -> list[Column]:
        """The file's labels, without those that only repeat an arm that the heading names."""
        labels = self.table.labels
        if self.table.is_paired and self.group_names:
            labels = {
                title: cells
                for title, cells in labels.items()
                if title in self.table.by
                or not any(set(cells) == {name} for name in self.group_names)
            }
        return aligned.label_columns(labels)

    def _notes(self) -> list[str]:
        return [*self.legend, *self.summary._notes()]

    def _cells(self, kind: type) -> list[tuple[Any, str]]:
        """Each display of one kind, with its text in the first row."""
        displays = [each for each in self.summary._displays if isinstance(each, kind)]
        return [(each, each.column(self.summary, self.percent).cells[0]) for each in displays]

    def _counts(self) -> str:
        fractions = [text for _, text in self._cells(Fraction)]
        if len(fractions) == 1:
            return f"Successes/trials: {fractions[0]}"
        if self.group_names:
            names = map(aligned.one_line, self.group_names)
            fractions = [f"{name}, {text}" for name, text in zip(names, fractions, strict=True)]
        mark = " *" if self.summary._notes() else ""
        return "Group 1: {}   Group 2: {}".format(*fractions) + mark

    def _one_table(self, width: int) -> Iterator[str]:
        for label in self._label_columns():
            yield f"{label.title}: {label.cells[0]}"
        yield from (self._counts(), *self.summary._heading, "")
        estimates = [each for each in self.summary._displays if isinstance(each, Estimate | Limits)]
        rows = (next(each.rounded(self.summary, self.percent)) for each in estimates)
        columns = map(Column, ("median", "low", "high"), zip(*rows, strict=True))
        titles = [f"  {e.title}" if isinstance(e, Limits) else e.title for e in estimates]
        names = Column("", titles, flush_left=True)
        yield from aligned.grid([names, *columns], width, key=names)
        yield from (f"{each.title.capitalize()}: {text}" for each, text in self._cells(Weights))
        chances = [
            each.column(self.summary, self.percent)
            for each in self.summary._displays
            if isinstance(each, Probability | BeyondMargin)
        ]
        if shown := [(each.title, each.cells[0]) for each in chances if each.cells[0]]:
            yield from ("", *(digits.equation(*pair) for pair in shown))
