"""``pybayesprop compare``: two proportions, in one table or in a file of many."""

from argparse import ArgumentParser, Namespace
from collections.abc import Iterator
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any

import numpy as np
from numpy.typing import NDArray

import pybayesprop as bp
from pybayesprop.cli import digits, layout, options, output, reader
from pybayesprop.cli.layout import Column
from pybayesprop.cli.priors import parse_prior
from pybayesprop.cli.table import Table

if TYPE_CHECKING:
    from matplotlib.figure import Figure

COUNTS = ("x1", "n1", "x2", "n2")
MEASURES = {"difference": "difference", "risk_ratio": "risk ratio", "odds_ratio": "odds ratio"}
RESULTS = (
    *(f"{measure}_{part}" for measure in MEASURES for part in ("low", "high", "median")),
    "prob_greater",
    "prob_less",
)

DESCRIPTION = """\
Compare two proportions: exact posterior medians and intervals for the
difference, the risk ratio and the odds ratio of group 1 against group 2,
and the probability that p1 > p2."""

EXAMPLES = """\
examples:
  %(prog)s 22/40 15/40
  %(prog)s 22/40 15/40 --prior uniform --level 0.9 --plot posterior.png
  %(prog)s 22/40 15/40 --prior jeffreys 'beta(3,7)'
  %(prog)s trials.csv --plot forest.png
  %(prog)s trials.csv --format json"""


def configure(parser: ArgumentParser) -> None:
    parser.usage = "%(prog)s (X1/N1 X2/N2 | FILE) [options]"
    parser.description, parser.epilog = DESCRIPTION, EXAMPLES
    parser.add_argument(
        "data",
        nargs="*",
        metavar="X1/N1 X2/N2 | FILE",
        help="successes/trials of the two groups, or a CSV file (- for standard input) with the "
        "columns x1, n1, x2, n2; its other columns pass through",
    )
    options.add_posterior_options(parser)
    output.add_output_options(parser, plot="densities for one table or a forest plot for many")


def run(arguments: Namespace) -> int:
    prior = parse_prior(arguments.prior)
    output.check_output_options(arguments, arguments.data)
    table = _read(arguments.data)
    table.refuse_labels_named(RESULTS)
    x1, n1, x2, n2 = counts = table.counts(*COUNTS)
    with table.locating():
        comparison = bp.compare(x1, n1, x2, n2, prior=prior)
        posteriors = {measure: getattr(comparison, measure) for measure in MEASURES}
        results: list[NDArray[Any]] = []
        for posterior in posteriors.values():
            results += [*posterior.interval(arguments.level, arguments.kind), posterior.median()]
        results += [comparison.prob_greater(), comparison.prob_less()]
    results = [*(column.astype(np.int64) for column in counts), *results]
    columns = dict(zip((*COUNTS, *RESULTS), results, strict=True))
    view = _View(table, columns, posteriors, arguments.level, arguments.kind)
    output.deliver(output.Report({**table.labels, **columns}, view.text, view.figure), arguments)
    return 0


def _read(words: list[str]) -> Table:
    pairs = reader.typed_counts(words)
    if pairs is None:
        return reader.read_table(words[0], COUNTS)
    if len(pairs) != 2:
        advice = "; for more groups use 'pybayesprop contrast'" if len(pairs) > 2 else ""
        raise ValueError(
            f"compare needs a file, or two groups such as 22/40 15/40, got {len(pairs)}{advice}"
        )
    cells = {name: [text] for name, text in zip(COUNTS, (*pairs[0], *pairs[1]), strict=True)}
    return Table(" ".join(word.strip() for word in words), cells, labels={})


@dataclass(frozen=True)
class _View:
    """The results as a person sees them."""

    table: Table
    columns: dict[str, NDArray[Any]]
    posteriors: dict[str, bp.Distribution]
    level: float
    kind: str

    def text(self, width: int) -> Iterator[str]:
        return self._one_table(width) if len(self.table) == 1 else self._many_tables(width)

    def figure(self) -> "Figure":
        from pybayesprop.plotting import density, forest

        if len(self.table) == 1:
            intervals = [self._limits(measure)[1:] for measure in MEASURES]
            panels = list(zip(self.posteriors.values(), intervals, strict=True))
            return density.density_figure(panels, "\n".join([self._groups(), *self._settings()]))
        strips = [
            forest.Panel(name, *self._limits(measure), ratio=measure != "difference")
            for measure, name in MEASURES.items()
        ]
        counts = zip(self._key().cells, self._fractions(1), self._fractions(2), strict=True)
        return forest.forest_figure(strips, list(counts), "\n".join(self._settings()))

    def _one_table(self, width: int) -> Iterator[str]:
        for label in layout.label_columns(self.table.labels):
            yield f"{label.title}: {label.cells[0]}"
        yield from (self._groups(), *self._settings(), "")
        shown = zip(*(self._estimates(measure)[0] for measure in MEASURES), strict=True)
        columns = map(Column, ("median", "low", "high"), shown)
        names = Column("", list(MEASURES.values()), flush_left=True)
        yield from layout.grid([names, *columns], width, key=names)
        yield from ("", digits.equation("P(p1 > p2)", self._probabilities()[0]))

    def _many_tables(self, width: int) -> Iterator[str]:
        yield from (*self._settings(), "")
        columns = layout.label_columns(self.table.labels) or [self._key()]
        columns += [Column(f"x{group}/n{group}", self._fractions(group)) for group in (1, 2)]
        for measure, name in MEASURES.items():
            shown = self._estimates(measure)
            brackets = [f"({low}, {high})" for _, low, high in shown]
            widest = max(map(len, brackets))
            cells = [f"{row[0]} {b:<{widest}}" for row, b in zip(shown, brackets, strict=True)]
            columns.append(Column(f"{name:<{widest}}", cells))
        columns.append(Column("P(p1 > p2)", self._probabilities()))
        yield from layout.grid(columns, width, key=self._key())

    def _settings(self) -> list[str]:
        return [
            options.prior_line(self.posteriors["difference"]),
            f"Posterior medians and {options.interval_name(self.level, self.kind)} intervals, "
            "group 1 against 2",
        ]

    def _groups(self) -> str:
        return f"Group 1: {self._fractions(1)[0]}   Group 2: {self._fractions(2)[0]}"

    def _key(self) -> Column:
        """What names a row: the fewest leading labels that tell the rows apart, or its number."""
        labels = layout.label_columns(self.table.labels)
        for used in range(1, len(labels) + 1):
            rows = zip(*(label.cells for label in labels[:used]), strict=True)
            names = [", ".join(filter(None, row)) for row in rows]
            if len(set(names)) == len(names):
                return Column(", ".join(label.title for label in labels[:used]), names, True)
        numbers = range(1, len(self.table) + 1)
        if not labels:
            return Column("row", [str(number) for number in numbers])
        names = [f"{number}: {cell}" for number, cell in zip(numbers, labels[0].cells, strict=True)]
        return Column(f"row: {labels[0].title}", names, flush_left=True)

    def _fractions(self, group: int) -> list[str]:
        successes, trials = (self.columns[f"{name}{group}"].tolist() for name in "xn")
        return [f"{x}/{n}" for x, n in zip(successes, trials, strict=True)]

    def _limits(self, measure: str) -> tuple[NDArray[Any], NDArray[Any], NDArray[Any]]:
        median, low, high = (self.columns[f"{measure}_{p}"] for p in ("median", "low", "high"))
        return median, low, high

    def _estimates(self, measure: str) -> list[list[str]]:
        rows = zip(*(column.tolist() for column in self._limits(measure)), strict=True)
        return [digits.estimate(*row, ratio=measure != "difference") for row in rows]

    def _probabilities(self) -> list[str]:
        greater, less = self.columns["prob_greater"], self.columns["prob_less"]
        return list(map(digits.probability, greater.tolist(), less.tolist()))
