"""The one way out: a table for a person, CSV or JSON for a program, and a plot."""

import io
import shutil
import sys
from argparse import ArgumentParser, Namespace
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import TYPE_CHECKING, Any, TypeAlias

import numpy as np
from numpy.typing import NDArray

from pybayesprop._errors import warn
from pybayesprop._progress import progress
from pybayesprop.cli import files
from pybayesprop.plotting.axes import require_matplotlib
from pybayesprop.plotting.saving import PLOT_FORMATS, save_figure
from pybayesprop.tables import markup
from pybayesprop.tables.records import Block, csv_text, json_text
from pybayesprop.tables.sources import STANDARD_STREAM
from pybayesprop.tables.summary import Summary

if TYPE_CHECKING:
    from matplotlib.figure import Figure

FORMATS = ("table", "csv", "json", "markdown")
WIDTH_WITHOUT_TERMINAL = 132
ROWS_AT_ONCE = 10_000

Columns: TypeAlias = Mapping[str, Sequence[str] | NDArray[Any]]


@dataclass(frozen=True)
class Report:
    """What a command found. The text and the figure are made only if they are asked for."""

    columns: Columns
    text: Callable[[int], Iterable[str]]  # the lines for a terminal of this width
    figure: "Callable[[], Figure] | None" = None
    markdown: Callable[[], Iterable[str]] | None = None  # by default, every column, rounded


def add_output_options(parser: ArgumentParser, plot: str | None = None) -> None:
    """``plot`` says what ``--plot`` draws; without it the command has no such option."""
    parser.add_argument(
        "--format",
        type=str.casefold,
        choices=FORMATS,
        help="table and markdown are rounded for reading, csv and json keep every digit "
        "(default: table, or what the name of --output ends in)",
    )
    parser.add_argument("--output", "-o", metavar="FILE", help="write here, not to the terminal")
    parser.set_defaults(plot=None)
    if plot:
        parser.add_argument("--plot", metavar="FILE", help=f"draw {plot}, as .png, .pdf or .svg")


def check_output_options(arguments: Namespace, sources: list[str]) -> None:
    files.check_destinations({"--output": arguments.output, "--plot": arguments.plot}, sources)
    _check_file_type(arguments.output or "")
    if arguments.plot is not None:
        if _extension(arguments.plot) not in PLOT_FORMATS:
            endings = ", ".join(f".{ending}" for ending in PLOT_FORMATS)
            raise ValueError(f"--plot must end in one of {endings}, got {arguments.plot!r}")
        require_matplotlib()


def _check_file_type(path: str) -> None:
    """Text under such a name is a file that its program cannot open."""
    extension = _extension(path)
    if extension in ("xlsx", "xls", "ods"):
        raise ValueError(f"--output writes no workbooks, got {path!r}: use .csv")
    # Scripts may rely on the other names being accepted, so those are not refused.
    problem = f"{path!r} will hold plain text, since --output writes nothing else"
    if extension in ("docx", "odt", "pptx", "html", "htm"):
        warn(f"{problem}: for a document, use --format markdown and then Pandoc", UserWarning)
    elif extension in PLOT_FORMATS:
        warn(f"{problem}: for a picture, use --plot", UserWarning)


def deliver(report: Report, arguments: Namespace) -> None:
    # The plot goes first, so that it is drawn even if a pager closes the pipe.
    if arguments.plot is not None and report.figure:
        with files.replacing(arguments.plot) as stream:
            save_figure(report.figure, stream, _extension(arguments.plot))
    path = None if arguments.output == STANDARD_STREAM else arguments.output
    form = arguments.format or _implied_format(path or "", report)
    if form in ("csv", "json"):
        on_screen = path is None and sys.stdout.isatty()
        blocks = _blocks(report.columns, hidden=on_screen)
        pieces = (csv_text if form == "csv" else json_text)(list(report.columns), blocks)
    elif form == "markdown":
        lines = report.markdown() if report.markdown else _plain_markdown(report.columns)
        pieces = (f"{line}\n" for line in lines)
    else:
        width = shutil.get_terminal_size((WIDTH_WITHOUT_TERMINAL, 0)).columns
        pieces = (f"{line}\n" for line in report.text(WIDTH_WITHOUT_TERMINAL if path else width))
    if path:
        with files.replacing(path) as stream:
            stream.writelines(piece.encode() for piece in pieces)
        return
    if isinstance(sys.stdout, io.TextIOWrapper):
        if form in ("csv", "json"):
            sys.stdout.reconfigure(encoding="utf-8", newline="")
        else:
            sys.stdout.reconfigure(errors="backslashreplace")
    sys.stdout.writelines(pieces)


def _implied_format(path: str, report: Report) -> str:
    extension = _extension(path)
    # Bare columns would lose what only the table says, such as the prior and the level.
    if extension in ("md", "markdown") and report.markdown:
        return "markdown"
    return extension if extension in ("csv", "json") else "table"


def _plain_markdown(columns: Columns) -> Iterator[str]:
    arrays = {
        name: cells if isinstance(cells, np.ndarray) else np.array(cells[:], dtype=object)
        for name, cells in columns.items()
    }
    return markup.markdown([], Summary(arrays)._shown())


def _extension(path: str) -> str:
    return Path(path).suffix[1:].casefold()


def _blocks(columns: Columns, hidden: bool) -> Iterator[Block]:
    starts = range(0, len(next(iter(columns.values()))), ROWS_AT_ONCE)
    with progress(starts, description="Writing", hidden=hidden) as bar:
        for start in bar:
            yield [column[start : start + ROWS_AT_ONCE] for column in columns.values()]
